"""What is wrong or doubtful in a timetable: conflicts, violations, slips, and how full the track is."""

from fractions import Fraction

import numpy as np

from maxplan.analysis.timetable.occupancy import Occupancy
from maxplan.analysis.timetable.plan import OWN_TIMES
from maxplan.analysis.timetable.slips import head_on
from maxplan.analysis.timetable.stability import Stability
from maxplan.errors import some_of
from maxplan.graph.conflicts import Conflict, conflict_of, conflicts
from maxplan.graph.constraints import Constraints, constraint_locations
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import describe_event, planned_time, section_name, train_or_event_name
from maxplan.graph.rules import Rule
from maxplan.graph.window import constraints_in_window
from maxplan.present.events import STEP_HEADER, step_cells, touching
from maxplan.present.page import (
    Cell,
    LateCell,
    RowFilter,
    Sheet,
    TextTable,
    cell_text,
    length,
    length_heading,
    more_left_out,
    percent,
)
from maxplan.present.records import constraint_sheet
from maxplan.present.text import visible
from maxplan.timetable.network import MISSING
from maxplan.timetable.origin import lowered_sentences
from maxplan.timetable.values import DAY, HOUR, say_clock


def constraint_grid(
    title: str, constraints: Constraints, shown: RowFilter, *, short: bool = False, located: bool = False
) -> TextTable:
    graph, chosen = constraints.graph, touching(constraints, shown)

    def row(at: int) -> list[Cell]:
        arc, constraint = int(chosen.arcs[at]), chosen[at]
        slack = length(graph, constraint.slack)
        if short:
            slack = LateCell(cell_text(length(graph, -(constraint.slack or 0))))
        where = (
            ", for ".join(map(str, dict.fromkeys(constraint_locations(graph, arc) or ())))
            if short or located
            else ""
        )
        return [where, *step_cells(graph, chosen.arcs[at : at + 1]), length(graph, constraint.time), slack]

    header = ["Where", *STEP_HEADER, "Minimum", length_heading(graph, "Short by" if short else "Slack")]
    return shown.grid(title, header, range(len(chosen)), row)


def other_violations(result: Stability) -> Constraints:
    """Those that are not told as conflicts."""
    violations = result.violations
    return violations[~result.graph.is_track[violations.arcs]] if result.conflicts else violations


def conflict_lines(result: Stability, shown: RowFilter) -> str:
    """As a compiler would list them."""
    graph, lines = result.graph, []
    if result.conflicts:
        arcs = conflicts(graph).among(constraints_in_window(graph, result.window)).arcs
        arcs = touching(Constraints(graph, arcs), shown).arcs
        found = [conflict_of(graph, arc) for arc in arcs[: shown.cut(len(arcs))].tolist()]
        lines = [f"{conflict.location}: {conflict.sentence}" for conflict in found]
        if more := len(arcs) - len(found):
            lines.append(more_left_out(more, "conflict"))
    long = result.too_long[: shown.cut(len(result.too_long))]
    lines += [f"{one.location}: {one.sentence}" for one in long]
    if more := len(result.too_long) - len(long):
        lines.append(more_left_out(more, "upper bound"))
    return "\n".join(map(visible, [*lines, *_early_departures(result, shown)]))


def rough_conflicts(result: Stability) -> list[str]:
    """Says so where conflicts rest on trains with no passing times."""
    graph = result.graph
    if not result.conflicts or graph.passages is None:
        return []
    arcs = graph.arcs.take(conflicts(graph).arcs)
    rows = np.intersect1d(graph.segment_of[np.append(arcs.source, arcs.target)], graph.passages.skipping)
    trains = some_of(dict.fromkeys(graph.train_names[graph.departures[rows]]), 5)
    return [
        f"The file has no times for {trains} at the stations passed, so those are estimated, and single track counts as held for "
        "the whole run. If the trains do keep apart, split that segment at a station, with a passing time and dwell: 0."
    ] * bool(trains)


def _early_departures(result: Stability, shown: RowFilter) -> list[str]:
    graph, arcs = result.graph, result.violations.arcs
    if not graph.timed or result.timetable != OWN_TIMES:
        return []
    arcs = arcs[graph.rule[arcs] == Rule.DWELL]
    arcs, lines = arcs[graph.planned_spans(arcs) < 0], []
    for arc in arcs[: shown.cut(len(arcs))].tolist():
        event, early = graph.arcs.target[arc], -int(graph.planned_spans(np.array([arc]))[0])
        lines.append(
            f"{graph.network.segments.place(graph.segment_of[event], 'departs')}: {train_or_event_name(graph, event)} leaves "
            f"{graph.station_of(event)} at {graph.clock.phrase(planned_time(graph, event))}, {graph.text(early / graph.scale)} before it arrives. "
            f"If it is meant to wait for the next {graph.period_word}, write skip: 0 on the segment {graph.events[graph.departures[graph.segment_of[graph.arcs.source[arc]]]]}."
        )
    return lines


def doubts(result: Stability, shown: RowFilter) -> list[str | TextTable]:
    graph, arcs = result.graph, head_on(result.graph)
    lines = list(map(str, result.twins[: shown.brief().cut(len(result.twins))]))
    for arc in arcs[: shown.brief().cut(len(arcs))].tolist():
        lines.append(
            f"{Constraints(graph, np.array([arc]))[0].location}: {describe_event(graph, graph.arcs.target[arc])} meets "
            f"{train_or_event_name(graph, graph.arcs.source[arc])} on the way. If that is single track, declare it in `sections`."
        )
    title = f"Worth a check: planned to last nearly a {graph.period_word} or far longer than the minimum, or two trains going on as one"
    slips = result.slips[~np.isin(result.slips.arcs, arcs)]
    return [
        "\n".join(["Worth a check:", *map(visible, lines)]) if lines else "",
        constraint_grid(title, slips, shown.brief(), located=True),
        lowered_grid(graph, shown.brief()),
    ]


def lowered_sentence(graph: EventGraph) -> str:
    """What the import said about it, if it lowered any."""
    said = lowered_sentences(graph.network.origin)
    cure = " `maxplan import --strict` keeps the source's own." if len(graph.network.lowered) else ""
    return f"The import made this timetable fit. {text}{cure}" if (text := " ".join(said)) else ""


def lowered_grid(graph: EventGraph, shown: RowFilter) -> TextTable:
    table = graph.network.lowered

    def row(at: int) -> list[Cell]:
        times = (length(graph, Fraction(int(table[key][at]), graph.scale)) for key in ("minimum", "planned"))
        return [
            table["kind"][at],
            table["train"][at],
            table["after"][at],
            graph.station_name(table["station"][at]),
            "" if table["at"][at] == MISSING else graph.clock.cell(int(table["at"][at])),
            *times,
        ]

    header = ["Kind", "Train", "After", "Station", "Time", "Minimum", "Planned"]
    return shown.grid(
        "Planned below the source's own minimum, which the import lowered", header, range(len(table)), row
    )


def occupancy_grid(result: Stability, shown: RowFilter) -> TextTable:
    graph = result.graph

    # Name the hours as they are written, where the period lets the same hours come round again.
    first = planned_time(graph, 0) if result.sections and graph.period and DAY % graph.period == 0 else 0
    zero = first - first % (graph.period or 1)

    def row(section: Occupancy) -> list[Cell]:
        hour = (
            ""
            if HOUR % (graph.period or 1) == 0
            else "-".join(say_clock(zero + (section.hour + end) * HOUR) for end in (0, 1))
        )
        return [
            section_name(graph, section.row),
            section.tracks,
            hour,
            section.trains,
            percent(section.occupancy),
        ]

    title = "The busiest sections: the share of an hour that their trains need, at the least gaps"
    return shown.grid(title, ["Section", "Tracks", "Worst hour", "Trains", "Occupancy"], result.sections, row)


def _violations(result: Stability) -> Sheet:
    """An upper bound that is exceeded has its key as its kind, the bound as its time, and what is over as negative slack."""
    sheet = constraint_sheet(result.violations)
    if not result.too_long:
        return sheet
    arcs = np.array([one.arc for one in result.too_long])
    more = constraint_sheet(Constraints(result.graph, arcs))
    rows = ((one.kind, one.longest, one.longest - one.planned, one.location) for one in result.too_long)
    more |= Sheet.of(["kind", "time", "slack", "location"], rows)
    return Sheet({key: [*column, *more[key]] for key, column in sheet.items()})


def sheets(result: Stability) -> dict[str, Sheet]:
    """By kind of record."""
    doubtful = constraint_sheet(result.slips)
    for twin in result.doubtful[len(result.slips) :] if result.twins else ():
        known = {"from": twin.source, "to": twin.target, "row_location": twin.location, **twin._asdict()}
        doubtful = Sheet({key: [*column, known.get(key)] for key, column in doubtful.items()})
    return {
        "violation": _violations(result),
        "doubtful": doubtful,
        "conflict": Sheet.of(Conflict._fields[:6], (conflict[:6] for conflict in result.conflicts)),
        "section": Sheet.of(
            ["from", "to", *Occupancy._fields[2:6]], (section[:6] for section in result.sections)
        ),
    }
