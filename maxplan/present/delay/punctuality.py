"""Punctuality under random delays."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from maxplan.analysis.delay.punctuality import Punctuality, Score
from maxplan.arrays import Labels
from maxplan.graph.graph import EventGraph
from maxplan.present.delay import day
from maxplan.present.delay.style import style_of
from maxplan.present.delay.words import hour_name, join_given, line_name
from maxplan.present.page import Page, RowFilter, TextTable, length, length_heading, percent
from maxplan.present.tables import Column, Facts, ResultTable

UNBOUNDED = (
    "Warning: delays grow without bound. The slack is too small for these random delays, so the figures only "
    "describe the time simulated, and a longer one gives worse figures. Try a smaller --mean-delay, or let trains "
    "leave without late feeders: --max-wait."
)


class _ScoreRow(NamedTuple):
    name: str  # of a line or a station
    score: Score
    hour: int = 0  # in the table of hours


def page(result: Punctuality, shown: RowFilter) -> Page:
    graph = result.graph
    chosen_lines = set(graph.lines[shown.events(graph)].tolist())
    hour_table = _hour_table(result)
    hours = [row for row in hour_table.rows if row.name in chosen_lines]
    hours.sort(key=lambda row: -row.score.mean_delay)
    notes = [*_day_sentences(result, shown), source_sentence(result), _method_sentence(result)]
    return Page(
        join_given(" ", [_answer(result), _latest_sentence(graph, hours)]),
        [
            UNBOUNDED if result.unbounded else "",
            join_given("\n", notes),
            hour_table.text_table(shown.brief(), hours),
            _worst_first(_line_table(result), graph, graph.lines, shown),
            _worst_first(_station_table(result), graph, graph.stations, shown),
        ],
    )


def facts(result: Punctuality, shown: RowFilter) -> Facts:
    summary = {
        "mean_delay": result.mean_delay,
        "on_time": result.on_time,
        "missed_transfers": result.missed_transfers,
        "unbounded": result.unbounded,
        "tau": result.tau,
        "threshold": result.threshold,
        "runs": result.runs,
        "periods": result.periods,
        "warm_up": result.warm_up,
        "measured": result.measured,
        "overtake_after": result.overtake_after,
        "unit": result.graph.unit,
    }
    low, high = result.mean_delay_ci
    bounds = [Column("low", values=lambda: [low]), Column("high", values=lambda: [high])]
    interval = ResultTable("mean_delay_ci", "mean_delay_ci", [result.mean_delay_ci], bounds)
    return Facts(
        summary,
        [_line_table(result), _station_table(result), interval, _hour_table(result)],
        {
            "mean_delay_ci": result.mean_delay_ci,
            "lines": {name: score._asdict() for name, score in result.lines.items()},
            "stations": {name: score._asdict() for name, score in result.stations.items()},
        },
    )


def source_sentence(result: Punctuality) -> str:
    """Returns where the random delays come from, and when trains overtake."""
    if result.measured:
        text = "The delays are drawn from the file's measured disturbances."
    else:
        text = (
            "The delays are assumed, not measured, and real punctuality may be far lower. "
            "`maxplan import observed` measures them."
        )
    if result.overtake_after is not None:
        text += (
            f" A train passes a late one rather than wait over {result.graph.text(result.overtake_after)}."
        )
    return text


def _answer(result: Punctuality) -> str:
    graph = result.graph
    departures = "Departures" if result.measured else "With assumed delays, departures"
    if result.window:
        departures += f" in {result.window}"
    low, high = result.mean_delay_ci
    return (
        f"{departures} are {graph.text(result.mean_delay)} late on average "
        f"(95% interval {graph.text(low)} to {graph.text(high)}), "
        f"and {percent(result.on_time)} leave within {graph.text(result.threshold)}."
    )


def _latest_sentence(graph: EventGraph, hours: list[_ScoreRow]) -> str:
    """Returns where the first of these hours is, unless it has no delay."""
    if not hours or not hours[0].score.mean_delay:
        return ""
    worst = hours[0]
    where = join_given(", ", [line_name(worst.name), hour_name(worst.hour)])
    return f"The latest are on {where}: {graph.text(worst.score.mean_delay)}."


def _day_sentences(result: Punctuality, shown: RowFilter) -> list[str]:
    if not style_of(result.plan).leads_with_hotspots:
        return []
    hotspots = day.leading_hotspots(result.plan, result.window)
    return [day.conflict_sentence(result.graph), day.weakest_sentence(hotspots, shown)]


def _method_sentence(result: Punctuality) -> str:
    periods = style_of(result.plan).some_periods(result.periods)
    text = f"These figures are over {result.runs:,} runs of {periods}, after a warm-up of {result.warm_up:,}."
    if result.missed_transfers is not None:
        text += f" {percent(result.missed_transfers)} of the held transfers are missed."
    return text


def _score_columns(graph: EventGraph) -> list[Column]:
    return [
        Column(
            "mean_delay",
            length_heading(graph, "Mean delay"),
            value=lambda row: row.score.mean_delay,
            text=lambda row: length(graph, round(row.score.mean_delay, 3)),
        ),
        Column("on_time", "On time", lambda row: row.score.on_time, lambda row: percent(row.score.on_time)),
    ]


def _hour_table(result: Punctuality) -> ResultTable:
    rows = [_ScoreRow(line, score, hour) for (line, hour), score in result.hours.items()]
    columns = [
        Column("line", "Line", lambda row: row.name),
        Column("hour", "Hour", text=lambda row: hour_name(row.hour)),
        *_score_columns(result.graph),
    ]
    return ResultTable("hours", "hour", rows, columns, "The tightest hours")


def _line_table(result: Punctuality) -> ResultTable:
    return _score_table(result.graph, "line", result.lines, str)


def _station_table(result: Punctuality) -> ResultTable:
    return _score_table(result.graph, "station", result.stations, result.graph.station_name)


def _score_table(
    graph: EventGraph, by: Literal["line", "station"], scores: dict[str, Score], name_of: Callable[[str], str]
) -> ResultTable:
    rows = [_ScoreRow(name, score) for name, score in scores.items()]
    name = Column(by, by.capitalize(), lambda row: row.name, lambda row: name_of(row.name))
    return ResultTable(f"{by}s", by, rows, [name, *_score_columns(graph)], f"By {by}, worst first")


def _worst_first(table: ResultTable, graph: EventGraph, labels: Labels, shown: RowFilter) -> TextTable:
    """Returns the rows of the lines or stations, the `labels` of the events, that the filter chooses."""
    wanted = set(labels[shown.events(graph)].tolist()) - {""}
    rows = [row for row in table.rows if row.name in wanted]
    rows.sort(key=lambda row: (-row.score.mean_delay, row.name))
    return table.text_table(shown, rows)
