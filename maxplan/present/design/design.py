"""A timetable that was made afresh; or why there is none."""

from collections import defaultdict
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from maxplan.analysis.cycle.critical import critical_circuits
from maxplan.analysis.design.blame import Requirement
from maxplan.analysis.design.measures import Measures, Wait
from maxplan.analysis.design.orders import Order
from maxplan.analysis.design.reorder import Design
from maxplan.analysis.timetable.unchecked import unchecked
from maxplan.errors import count_of, some_of
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import planned_time
from maxplan.present.page import (
    Cell,
    Facts,
    NumericCell,
    Page,
    RowFilter,
    Sheet,
    TextTable,
    capital,
    more_left_out,
)
from maxplan.present.text import visible
from maxplan.present.timetable import schedule
from maxplan.present.timetable.period_tables import event_grids
from maxplan.present.timetable.train_tables import timetable_grids

_ENDS = {
    "time limit": "at its time limit",
    "sweeps": "after its sweeps",
    "interrupt": "when it was interrupted",
    "no more gain": "when it had long found nothing better",
}
_PARTS = {
    "transfers": "Transfer waiting",
    "runs": "Slack in runs",
    "stops": "Slack in stops",
    "turnarounds": "Slack in turnarounds",
    "constraints": "Slack in constraints",
}


class Result(NamedTuple):
    design: Design
    timetable: schedule.ScheduleView | None


def page(result: Result, shown: RowFilter) -> Page:
    design, timetable = result
    if timetable is None:
        return _impossible(design, shown) if design.status == "impossible" else _undecided(design)
    graph, periods = timetable.result.graph, range(len(timetable.result.times))
    times = (
        timetable_grids(graph, timetable.runs(), shown)
        if graph.timed
        else event_grids("Times by period", graph, periods, timetable.cell, shown)
    )
    return Page(
        _answer(design, graph),
        [
            "\n".join(_notes(design, timetable)),
            _measure_grid(design, graph),
            _line_grid(design, graph, shown),
            _wait_grid(design, graph, shown),
            _order_grid(design, shown),
            *times,
        ],
    )


def _weighted(graph: EventGraph, value: Fraction) -> str:
    """A sum over passengers is no time that anybody waits, so it is not told in hours."""
    return f"{float(value):,.2f}".rstrip("0").rstrip(".") + f" {graph.unit}"


def _has_fleet(graph: EventGraph) -> bool:
    """Only where some train's vehicle goes on as another, or as itself, is there more to count than trains under way."""
    return graph.timed and bool(graph.links_trains.any())


def _answer(design: Design, graph: EventGraph) -> str:
    before, after = design.before, design.after
    assert after is not None
    slack = _weighted(graph, after.weighted_slack)
    if design.is_unchanged:
        return f"No better timetable was found than the one given, whose weighted slack is {slack}. It is unchanged."
    text = f"This timetable repeats every {graph.text(Fraction(graph.period or 0, graph.scale))} and keeps every requirement"
    text += ", which the given one does not" * (before is not None and not design.held_before)
    text += f". Its weighted slack is {slack}"
    if before and design.held_before:
        change = (
            f" ({float(after.weighted_slack / before.weighted_slack - 1):+.0%})"
            if before.weighted_slack
            else ""
        )
        text += f", against {_weighted(graph, before.weighted_slack)} before{change}"
    if _has_fleet(graph):
        text += f", and it needs {count_of(after.fleet, 'train')}"
        counted = design.brief.source.segments["trains"]
        had = before.fleet if before else int(counted.sum()) if counted.min() >= 0 else after.fleet
        text += f" ({had} before)" * (had != after.fleet)
    return text + "."


def _notes(design: Design, timetable: schedule.ScheduleView) -> list[str]:
    result, graph = timetable.result, timetable.result.graph
    steps = f" Times are in steps of {graph.text(design.step)}." * (not design.is_unchanged)
    found = f"It is the best found, not proven best: the search ended {_ENDS[design.ended]}."
    notes = [(found if design.weighted_slack else "No timetable can have less.") + steps]
    if design.reordered:
        notes.append(f"The order changes for {some_of(design.reordered)}.")
    elif design.before and graph.timed and not design.is_unchanged:
        notes.append("No train changes its order, or where it crosses or overtakes.")
    if graph.timed and (loose := np.flatnonzero(graph.train_of < 0).tolist()):
        times = (
            f"{graph.events[event]} {'stays' if event in design.pinned else 'is'} at {graph.clock.phrase(planned_time(graph, event))}"
            for event in loose
        )
        notes.append(visible(f"{some_of(times)}."))
    if design.buffer:
        notes.append(
            f"Every minimum time between two trains has a buffer of {graph.text(design.buffer)}, which counts as slack."
        )
    if result.cycle_time == result.tau:
        notes.append(
            f"It has no reserve: a delay on {critical_circuits(graph)[0].title()} never dies out. So `maxplan stability` "
            "passes it only with --require feasible."
            + " --buffer keeps time in hand between trains."
            * (not design.buffer)
        )
    if graph.network.is_imported and graph.network.segments.on_clock and not design.is_unchanged:
        notes.append("Trains keep their names, also where a name tells the old time.")
    notes += map(visible, design.doubts)
    return notes + [
        f"Not kept, as the file does not say: {'; '.join(loose)}." for loose in [unchecked(graph)] if loose
    ]


def _both(design: Design) -> list[Measures]:
    return [own for own in (design.before, design.after) if own]


def _measure_grid(design: Design, graph: EventGraph) -> TextTable:
    both, rows = _both(design), list[list[Cell]]()
    for key, name in _PARTS.items():
        if key in both[-1].slack:
            rows.append([name, *(NumericCell(_weighted(graph, own.slack[key])) for own in both)])
    rows.append(
        ["Weighted slack, in all", *(NumericCell(_weighted(graph, own.weighted_slack)) for own in both)]
    )
    if graph.timed:
        rows.append(
            ["Journey time of all trains", *(NumericCell(graph.text(sum(own.journeys))) for own in both)]
        )
        rows.append(["Fleet" if _has_fleet(graph) else "Most trains under way", *(own.fleet for own in both)])
    return TextTable(
        "A period's slack and waiting, weighted by passengers",
        ["Measure", *["Before", "Now"][-len(both) :]],
        rows,
    )


def _journeys(design: Design, graph: EventGraph) -> list[tuple[Any, ...]]:
    """For each line and pair of ends: the mean of its trains' shortest times, of those before, and of those now."""
    assert design.after
    segments, trains, routes = graph.network.segments, graph.trains, defaultdict(list)
    for train, route in enumerate(
        zip(segments["line"][trains.first], segments["from"][trains.first], segments["to"][trains.last])
    ):
        routes[route].append(train)
    columns = design.after.shortest, design.before and design.before.journeys, design.after.journeys
    return [
        (*route, *(times and sum(times[train] for train in own) / len(own) for times in columns))
        for route, own in routes.items()
    ]


def _line_grid(design: Design, graph: EventGraph, shown: RowFilter) -> TextTable:
    lines, both = set(graph.lines[shown.events(graph)].tolist()), _both(design)

    def row(journey: tuple[Any, ...]) -> list[Cell]:
        line, start, end, *times = journey
        fleet = " → ".join(dict.fromkeys(str(own.fleets.get(line, "")) for own in both))
        way = f"{graph.station_name(start)} to {graph.station_name(end)}"
        return [
            line,
            way,
            *("" if time is None else NumericCell(graph.text(time)) for time in times),
            NumericCell(fleet),
        ]

    header = [
        "Line",
        "Journey",
        "Shortest",
        "Before",
        "Now",
        "Line's fleet" if _has_fleet(graph) else "Under way",
    ]
    return shown.grid(
        "Journey times", header, [own for own in _journeys(design, graph) if own[0] in lines], row
    )


def _wait_grid(design: Design, graph: EventGraph, shown: RowFilter) -> TextTable:
    def row(wait: Wait) -> list[Cell]:
        return [*wait[:4], *("" if time is None else NumericCell(graph.text(time)) for time in wait[4:])]

    header = ["From", "To", "At", "Passengers", "Shortest", "Before", "Now"]
    return shown.brief().grid("Connections, those with most waiting first", header, design.waits, row)


def _order_grid(design: Design, shown: RowFilter) -> TextTable:
    def row(order: Order) -> list[Cell]:
        before = some_of(order.before) or "none" if design.before else ""
        return [order.place, order.kind, before, some_of(order.after) or "none"]

    title = "Changes of order" if design.before else "Where trains meet"
    header = ["Place", "What", "Before", "Now" if design.before else "Trains"]
    return shown.brief().grid(title, header, design.order_changes, row)


def _impossible(design: Design, shown: RowFilter) -> Page:
    graph, conflict = design.brief.graph, design.conflict
    listed = conflict[: shown.cut(len(conflict))]
    lines = [visible(f"{own.location}: {own.text}") for own in listed]
    if more := len(conflict) - len(listed):
        lines.append(more_left_out(more, "requirement"))
    which = (
        "This requirement cannot hold"
        if len(conflict) == 1
        else f"These {len(conflict):,} requirements cannot hold together"
    )
    notes = [
        f"Loosen {'it' if len(conflict) == 1 else 'one of them'}, or change the running times or the period. There may be further conflicts."
    ]
    if design.buffer:
        notes.append(f"The times include the buffer of {graph.text(design.buffer)}.")
    if design.is_coarse:
        notes.append(f"That is with times in steps of {graph.text(design.step)}; a finer --step may help.")
    return Page(
        f"No timetable exists. {capital(design.blame.sentence) or which + ':'}",
        ["\n".join(lines), "\n".join(notes)],
    )


def _undecided(design: Design) -> Page:
    cure = (
        f"Give it more {'--sweeps' if design.ended == 'sweeps' else 'time with --time-limit'}, or loosen the tightest bounds."
        if design.can_prove
        else "Telling which takes python-sat, which the extra maxplan[sat] brings. In maxplan's folder, run: pip install '.[sat]'"
    )
    return Page(
        f"Undecided: the search ended {_ENDS[design.ended]} with no timetable, and no proof that there is none.",
        [
            cure,
            visible(f"The fullest places, even in the best order: {some_of(design.fullest)}.")
            * bool(design.fullest),
        ],
    )


def facts(result: Result, shown: RowFilter) -> Facts:
    design, timetable = result
    graph = design.timetable or design.brief.graph
    known = (
        schedule.facts(timetable, shown)
        if timetable
        else Facts({"tau": Fraction(graph.period or 0, graph.scale), "unit": graph.unit}, {"times": None}, {})
    )
    summary: dict[str, Any] = {
        "status": design.status,
        "ended": design.ended,
        "step": design.step,
        "buffer": design.buffer,
    }
    for suffix, own in ("", design.after), ("_before", design.before):
        summary |= {
            f"weighted_slack{suffix}": own and own.weighted_slack,
            f"transfer_wait{suffix}": own and own.transfer_wait,
            f"journey_time{suffix}": own and sum(own.journeys),
            f"fleet{suffix}": own and own.fleet,
        }
    summary |= {
        "reason": design.blame.sentence or None,
        "reordered": design.reordered,
        "doubts": design.doubts,
    }
    conflict, orders = (
        Sheet.of(Requirement._fields, design.conflict),
        Sheet.of(Order._fields, design.order_changes),
    )
    journeys = Sheet.of(
        ["line", "from", "to", "shortest", "before", "after"],
        _journeys(design, graph) if design.after else [],
    )
    waits = Sheet.of(Wait._fields, design.waits)
    return Facts(
        known.summary | summary,
        {"conflict": conflict, "order_changes": orders, "journeys": journeys, "connections": waits}
        | known.json,
        {"conflict": conflict, "order_change": orders, "journey": journeys, "connection": waits} | known.csv,
    )
