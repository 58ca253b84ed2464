"""Punctuality under random delays."""

from maxplan.analysis.delay.punctuality import Punctuality, Score
from maxplan.errors import count_of
from maxplan.present.page import Facts, Grid, Page, Sheet, Shown, length, length_heading, percent

UNBOUNDED = (
    "Warning: delays grow without bound. The slack is too small for these random delays, so the figures only "
    "describe the time simulated, and a longer one gives worse figures. Try a smaller --mean-delay, or let trains "
    "leave without late feeders: --max-wait."
)


def page(result: Punctuality, shown: Shown) -> Page:
    graph, (low, high) = result.graph, result.mean_delay_ci
    chosen = shown.events(graph)
    method = f"That is over {result.runs:,} runs of {count_of(result.periods, graph.period_word)}"
    method += ", " if graph.is_day else f" at {graph.text(result.tau)}, "
    method += f"after a warm-up of {result.warm_up:,}."
    if result.missed_transfers is not None:
        method += f" {percent(result.missed_transfers)} of the held transfers are missed."
    blocks: list[str | Grid] = [UNBOUNDED if result.unbounded else "", method]
    for heading, scores, labels in (
        ("Line", result.lines, graph.lines),
        ("Station", result.stations, graph.stations),
    ):
        name = graph.station_name if heading == "Station" else str
        worst = sorted(
            scores.keys() & set(labels[chosen].tolist()) - {""},
            key=lambda key: (-scores[key].mean_delay, key),
        )
        rows = [
            [name(key), length(graph, round(scores[key].mean_delay, 3)), percent(scores[key].on_time)]
            for key in worst
        ]
        blocks.append(
            shown.grid(
                f"By {heading.lower()}, worst first",
                [heading, length_heading(graph, "Mean delay"), "On time"],
                rows,
                list,
            )
        )
    return Page(
        f"Departures are {graph.text(result.mean_delay)} late on average (95% interval {graph.text(low)} to {graph.text(high)}), "
        f"and {percent(result.on_time)} leave within {graph.text(result.threshold)}.",
        blocks,
    )


def facts(result: Punctuality, shown: Shown) -> Facts:
    keys = (
        "mean_delay",
        "on_time",
        "missed_transfers",
        "unbounded",
        "tau",
        "threshold",
        "runs",
        "periods",
        "warm_up",
    )
    groups = {"line": result.lines, "station": result.stations}
    return Facts(
        {key: getattr(result, key) for key in keys} | {"unit": result.graph.unit},
        {"mean_delay_ci": result.mean_delay_ci}
        | {
            f"{key}s": {name: score._asdict() for name, score in scores.items()}
            for key, scores in groups.items()
        },
        {
            key: Sheet.of([key, *Score._fields], ((name, *score) for name, score in scores.items()))
            for key, scores in groups.items()
        }
        | {"mean_delay_ci": Sheet.of(["low", "high"], [result.mean_delay_ci])},
    )
