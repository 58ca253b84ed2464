"""Punctuality under random delays."""

import heapq

from maxplan.analysis.delay.hotspots import Hotspots
from maxplan.analysis.delay.punctuality import Punctuality, Score
from maxplan.errors import count_of
from maxplan.present.delay import day
from maxplan.present.delay.hotspots import line_name
from maxplan.present.page import (
    Cell,
    Facts,
    Page,
    RowFilter,
    Sheet,
    TextTable,
    length,
    length_heading,
    percent,
)

UNBOUNDED = (
    "Warning: delays grow without bound. The slack is too small for these random delays, so the figures only "
    "describe the time simulated, and a longer one gives worse figures. Try a smaller --mean-delay, or let trains "
    "leave without late feeders: --max-wait."
)


def source_sentence(result: Punctuality) -> str:
    order = (
        ""
        if result.overtake_after is None
        else f" A train passes a late one rather than wait over {result.graph.text(result.overtake_after)}."
    )
    if result.measured:
        return f"The delays are drawn from the file's measured disturbances.{order}"
    return f"The delays are assumed, not measured, and real punctuality may be far lower. `maxplan import observed` measures them.{order}"


def page(result: Punctuality, shown: RowFilter, found: Hotspots | None = None) -> Page:
    graph, (low, high) = result.graph, result.mean_delay_ci
    chosen, scope = shown.events(graph), f" in {result.window}" if result.window else ""
    method = f"These figures are over {result.runs:,} runs of {count_of(result.periods, graph.period_word)}"
    method += ", " if graph.is_day else f" at {graph.text(result.tau)}, "
    method += f"after a warm-up of {result.warm_up:,}."
    if result.missed_transfers is not None:
        method += f" {percent(result.missed_transfers)} of the held transfers are missed."
    lines = set(graph.lines[chosen].tolist())
    hours = sorted(
        (item for item in result.hours.items() if item[0][0] in lines), key=lambda item: -item[1].mean_delay
    )
    rows: list[list[Cell]] = [
        [line, day.hour_name(hour), length(graph, round(score.mean_delay, 3)), percent(score.on_time)]
        for (line, hour), score in hours
    ]
    latest = ""
    if hours and hours[0][1].mean_delay:
        where = ", ".join(filter(None, [line_name(hours[0][0][0]), day.hour_name(hours[0][0][1])]))
        latest = f" The latest are on {where}: {graph.text(hours[0][1].mean_delay)}."
    blocks: list[str | TextTable] = [
        UNBOUNDED if result.unbounded else "",
        "\n".join(
            filter(
                None,
                [
                    day.conflict_sentence(graph) * graph.is_day,
                    day.weakest_sentence(found, shown),
                    source_sentence(result),
                    method,
                ],
            )
        ),
        shown.brief().grid("The tightest hours", ["Line", "Hour", "Mean delay", "On time"], rows, list),
    ]
    for heading, scores, labels in (
        ("Line", result.lines, graph.lines),
        ("Station", result.stations, graph.stations),
    ):
        name = graph.station_name if heading == "Station" else str
        wanted = None if chosen.all() else set(labels[chosen].tolist())
        worst = [
            (-score.mean_delay, key)
            for key, score in scores.items()
            if key and (wanted is None or key in wanted)
        ]
        rows = [
            [name(key), length(graph, round(scores[key].mean_delay, 3)), percent(scores[key].on_time)]
            for _, key in heapq.nsmallest(shown.cut(len(worst)), worst)
        ]
        blocks.append(
            shown.grid(
                f"By {heading.lower()}, worst first",
                [heading, length_heading(graph, "Mean delay"), "On time"],
                rows,
                list,
            )._replace(left_out=len(worst) - len(rows))
        )
    return Page(
        f"{'Departures' if result.measured else 'With assumed delays, departures'}{scope} are {graph.text(result.mean_delay)} late on average (95% interval {graph.text(low)} to {graph.text(high)}), "
        f"and {percent(result.on_time)} leave within {graph.text(result.threshold)}.{latest}",
        blocks,
    )


def facts(result: Punctuality, shown: RowFilter) -> Facts:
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
        "measured",
        "overtake_after",
    )
    hours = Sheet.of(
        ["line", "hour", *Score._fields], ((*key, *score) for key, score in result.hours.items())
    )
    groups = {"line": result.lines, "station": result.stations}
    return Facts(
        {key: getattr(result, key) for key in keys} | {"unit": result.graph.unit},
        {"mean_delay_ci": result.mean_delay_ci, "hours": hours}
        | {
            f"{key}s": {name: score._asdict() for name, score in scores.items()}
            for key, scores in groups.items()
        },
        {
            key: Sheet.of([key, *Score._fields], ((name, *score) for name, score in scores.items()))
            for key, scores in groups.items()
        }
        | {"mean_delay_ci": Sheet.of(["low", "high"], [result.mean_delay_ci]), "hour": hours},
    )
