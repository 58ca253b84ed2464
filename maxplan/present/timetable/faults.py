"""What is wrong or doubtful in a timetable: conflicts, violations, slips, and how full the track is."""

from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from maxplan.analysis.timetable.occupancy import Occupancy
from maxplan.analysis.timetable.stability import Stability
from maxplan.graph.conflicts import conflict_of, conflicts
from maxplan.graph.constraints import Constraints, constraint_locations
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import describe_event, planned_time, section_name, train_or_event_name
from maxplan.graph.window import constraints_in_window
from maxplan.present.events import shown_arcs, step_text_columns
from maxplan.present.page import (
    Cell,
    LateCell,
    RowFilter,
    TextTable,
    cell_text,
    length,
    length_heading,
    more_left_out,
    percent,
)
from maxplan.present.records import constraint_columns, constraint_records, with_more_records
from maxplan.present.tables import Column, ResultTable
from maxplan.present.text import visible
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import DAY, HOUR, say_clock


def constraint_text_columns(
    constraints: Constraints, *, short: bool = False, located: bool = False
) -> list[Column]:
    """Returns the columns for people, for a table whose rows are the `arcs` of these constraints.

    With `short` they are violations, and what each lacks stands in place of its slack.
    With `short` or `located`, the first column says where each is written.
    """
    graph = constraints.graph

    def where(arc: int) -> str:
        return ", for ".join(map(str, dict.fromkeys(constraint_locations(graph, int(arc)) or ())))

    def minimum(arc: int) -> Cell:
        return length(graph, Fraction(int(graph.arcs.time[arc]), graph.scale))

    def slack(arc: int) -> Cell:
        if constraints.slack is None:
            return None
        value = Fraction(int(constraints.slack[arc]), constraints.scale)
        return LateCell(cell_text(length(graph, -value))) if short else length(graph, value)

    return [
        Column(heading="Where" if short or located else "", text=where),
        *step_text_columns(graph),
        Column(heading="Minimum", text=minimum),
        Column(heading=length_heading(graph, "Short by" if short else "Slack"), text=slack),
    ]


def constraint_grid(
    title: str, constraints: Constraints, shown: RowFilter, *, short: bool = False, located: bool = False
) -> TextTable:
    """Returns a table of some constraints that only people see."""
    columns = constraint_text_columns(constraints, short=short, located=located)
    arcs = shown_arcs(constraints.graph, constraints.arcs, shown)
    return ResultTable("", "", arcs, columns, title).text_table(shown)


def violation_table(result: Stability) -> ResultTable:
    """Returns the violations. For programs, the upper bounds that are exceeded follow them."""
    violations = result.violations
    columns = [
        *constraint_text_columns(violations, short=True),
        *with_more_records(constraint_columns(violations), partial(_too_long_records, result)),
    ]
    return ResultTable("violations", "violation", violations.arcs, columns, "Violations, worst first")


def _too_long_records(result: Stability) -> list[dict[str, Any]]:
    """Returns each exceeded bound as a violation.

    Its kind is the bound's key, its time is the bound, and what is over is negative slack.
    """
    if not result.too_long:
        return []
    arcs = np.array([bound.arc for bound in result.too_long])
    records = constraint_records(Constraints(result.graph, arcs))
    for record, bound in zip(records, result.too_long):
        record["kind"] = bound.kind
        record["time"] = bound.longest
        record["slack"] = bound.longest - bound.planned
        record["location"] = bound.location
    return records


def other_violations(result: Stability) -> Constraints:
    return result.other_violations


def conflict_table(result: Stability) -> ResultTable:
    """Returns the conflicts, for programs. People get `conflict_lines`."""
    keys = ["place", "trains", "kind", "time", "short_by", "location"]
    return ResultTable("conflicts", "conflict", list(result.conflicts), [Column(key) for key in keys])


def conflict_lines(result: Stability, shown: RowFilter) -> str:
    """Returns the conflicts, the exceeded bounds and the early departures, as a compiler would list them."""
    lines = [
        *_track_conflict_lines(result, shown),
        *_too_long_lines(result, shown),
        *_early_departure_lines(result, shown),
    ]
    return "\n".join(map(visible, lines))


def _track_conflict_lines(result: Stability, shown: RowFilter) -> list[str]:
    if not result.conflicts:
        return []
    graph = result.graph
    in_window = conflicts(graph).among(constraints_in_window(graph, result.window))
    arcs = shown_arcs(graph, in_window.arcs, shown)
    first = [conflict_of(graph, arc) for arc in arcs[: shown.cut(len(arcs))].tolist()]
    lines = [f"{conflict.location}: {conflict.sentence}" for conflict in first]
    if len(first) < len(arcs):
        lines.append(more_left_out(len(arcs) - len(first), "conflict"))
    return lines


def _too_long_lines(result: Stability, shown: RowFilter) -> list[str]:
    first = result.too_long[: shown.cut(len(result.too_long))]
    lines = [f"{bound.location}: {bound.sentence}" for bound in first]
    if len(first) < len(result.too_long):
        lines.append(more_left_out(len(result.too_long) - len(first), "upper bound"))
    return lines


def _early_departure_lines(result: Stability, shown: RowFilter) -> list[str]:
    graph = result.graph
    arcs = result.early_departures.arcs
    lines = []
    for arc in arcs[: shown.cut(len(arcs))].tolist():
        departure = graph.arcs.target[arc]
        place = graph.network.segments.place(graph.segment_of[departure], "departs")
        time = graph.clock.phrase(planned_time(graph, departure))
        early = graph.text(-int(graph.planned_spans(np.array([arc]))[0]) / graph.scale)
        arriving_segment = graph.events[graph.departures[graph.segment_of[graph.arcs.source[arc]]]]
        lines.append(
            f"{place}: {train_or_event_name(graph, departure)} leaves {graph.station_of(departure)} at {time}, "
            f"{early} before it arrives. "
            f"If it is meant to wait for the next {graph.period_word}, write skip: 0 on the segment {arriving_segment}."
        )
    return lines


def doubtful_table(result: Stability) -> ResultTable:
    """Returns the likely slips. For programs, the names that are nearly the same follow them."""

    def name_records() -> list[dict[str, Any]]:
        return [
            {"from": pair.source, "to": pair.target, "row_location": pair.location, **pair._asdict()}
            for pair in result.doubtful_names
        ]

    columns = [
        *constraint_text_columns(result.slips, located=True),
        *with_more_records(constraint_columns(result.slips), name_records),
    ]
    title = (
        f"Worth a check: planned to last nearly a {result.graph.period_word} or far longer than the minimum, "
        "or two trains going on as one"
    )
    return ResultTable("doubtful", "doubtful", result.slips.arcs, columns, title)


def doubts(result: Stability, shown: RowFilter) -> list[str | TextTable]:
    """Returns the blocks of a page about all that is doubtful."""
    graph = result.graph
    shown = shown.brief()
    head_on = result.head_on
    lines = [str(pair) for pair in result.twins[: shown.cut(len(result.twins))]]
    first = head_on[: shown.cut(len(head_on))]
    for arc, constraint in zip(first.arcs.tolist(), first):
        lines.append(
            f"{constraint.location}: {describe_event(graph, graph.arcs.target[arc])} meets "
            f"{train_or_event_name(graph, graph.arcs.source[arc])} on the way. "
            "If that is single track, declare it in `sections`."
        )
    other_slips = result.slips.arcs[~np.isin(result.slips.arcs, head_on.arcs)]
    return [
        "\n".join(["Worth a check:", *map(visible, lines)]) if lines else "",
        doubtful_table(result).text_table(shown, shown_arcs(graph, other_slips, shown)),
        _lowered_grid(graph, shown),
    ]


def _lowered_grid(graph: EventGraph, shown: RowFilter) -> TextTable:
    lowered = graph.network.lowered

    def cells(row: int) -> list[Cell]:
        time = lowered["at"][row]
        return [
            lowered["kind"][row],
            lowered["train"][row],
            lowered["after"][row],
            graph.station_name(lowered["station"][row]),
            "" if time == MISSING else graph.clock.cell(int(time)),
            length(graph, Fraction(int(lowered["minimum"][row]), graph.scale)),
            length(graph, Fraction(int(lowered["planned"][row]), graph.scale)),
        ]

    title = "Planned below the source's own minimum, which the import lowered"
    header = ["Kind", "Train", "After", "Station", "Time", "Minimum", "Planned"]
    return shown.grid(title, header, range(len(lowered)), cells)


def section_table(result: Stability) -> ResultTable:
    """Returns how full each section is in its worst hour."""
    graph = result.graph
    columns = [
        Column("from", value=lambda section: section.source),
        Column("to", value=lambda section: section.target),
        Column(heading="Section", text=lambda section: section_name(graph, section.row)),
        Column(heading="Tracks", text=lambda section: section.tracks),
        Column("hour", "Worst hour", text=partial(_worst_hour, graph)),
        Column("trains", "Trains"),
        Column("occupancy", "Occupancy", text=lambda section: percent(section.occupancy)),
        Column("tracks"),
    ]
    title = "The busiest sections: the share of an hour that their trains need, at the least gaps"
    return ResultTable("sections", "section", result.sections, columns, title)


def occupancy_grid(result: Stability, shown: RowFilter) -> TextTable:
    return section_table(result).text_table(shown)


def _worst_hour(graph: EventGraph, section: Occupancy) -> str:
    """Returns such as "08:00-09:00"; "" where all hours are alike."""
    assert graph.period
    if HOUR % graph.period == 0:
        return ""
    start = section.hour * HOUR
    if DAY % graph.period == 0:
        # The same hours come round again, so name them as the file does: from the period of its first event.
        start += planned_time(graph, 0) // graph.period * graph.period
    return f"{say_clock(start)}-{say_clock(start + HOUR)}"
