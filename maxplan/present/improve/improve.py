"""Advice on lowering the cycle time."""

from fractions import Fraction

from maxplan.analysis.improve.improve import Change, Improvement
from maxplan.errors import count_of
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import describe_event
from maxplan.present.cycle.circuits import circuit_blocks
from maxplan.present.events import line_cell
from maxplan.present.page import (
    Cell,
    Facts,
    Page,
    RowFilter,
    Sheet,
    TextTable,
    capital,
    length,
    length_heading,
)


def _place(graph: EventGraph, change: Change) -> int:
    """The event at which a change acts."""
    event = graph.index[change.connection or change.segment]
    return int(graph.arrivals[graph.segment_of[event]]) if change.action == "add_train" else event


def _wording(graph: EventGraph, change: Change) -> str:
    trains, place = count_of(int(change.amount), "train"), describe_event(graph, _place(graph, change))
    if change.action == "drop_transfer":
        feeder = describe_event(graph, graph.arrivals[graph.segment_of[graph.index[change.segment]]])
        return f"drop the transfer {feeder} → {place}"
    return {
        "add_train": f"add {trains} {'at the turnaround of' if graph.timed else 'on'} {place}",
        "remove_train": f"take {trains} off {place}",
        "shorten_run": f"cut {graph.text(change.amount)} from the run of {place}",
    }[change.action]


def _reaching(graph: EventGraph, value: Fraction | None) -> str:
    return "no limit at all" if value is None else graph.text(value)


def answer(result: Improvement) -> str:
    graph = result.graph
    if result.cycle_time_before is None:
        return "There is nothing to improve: the network has no circuit."
    before = graph.text(result.cycle_time_before)
    lowers = f"the cycle time from {before} to {_reaching(graph, result.cycle_time)}"
    if result.target is None and result.changes:
        return f"The best single change is to {_wording(graph, result.changes[0])}: it lowers {lowers}."
    if result.target is None and not result.optimal:
        return f"No single change that lowers the cycle time of {before} was found within the time limit."
    if result.target is None:
        why = (
            "circuits are tied at it"
            if len(result.critical_circuits) > 1
            else "another circuit is tied with it, or it has nothing to change"
        )
        return f"No single change lowers the cycle time of {before}: {why}. --target finds changes that work together."
    if not result.changes:
        return f"Nothing needs to change: the cycle time of {before} already meets the target of {graph.text(result.target)}."
    done = {
        "moving": result.trains_moved,
        "adding": result.trains_added,
        "dropping": result.transfers_dropped,
    }
    parts = [
        f"{verb} {count_of(n, 'transfer' if verb == 'dropping' else 'train')}"
        for verb, n in done.items()
        if n
    ]
    return f"{capital(' and '.join(parts))} lowers {lowers}, which meets the target of {graph.text(result.target)}."


def change_grid(result: Improvement, shown: RowFilter) -> TextTable:
    graph, chosen = result.graph, shown.events(result.graph)

    def row(change: Change) -> list[Cell]:
        event = _place(graph, change)
        after = length(graph, change.cycle_time) if result.target is None else ""
        return [
            capital(_wording(graph, change)),
            line_cell(graph, event),
            "" if graph.timed else graph.station_of(event),
            after,
            change.location,
        ]

    changes = [
        change for change in result.changes if chosen[graph.index[change.connection or change.segment]]
    ]
    title = "Single changes, best first" if result.target is None else "Changes"
    return shown.grid(
        title, ["Change", "Line", "Station", length_heading(graph, "Cycle time"), "Where"], changes, row
    )


def notes(result: Improvement) -> str:
    graph, lines = result.graph, []
    if result.target is None and not result.optimal:
        lines.append("The time limit ended the search before every change on the critical circuit was tried.")
    elif result.target is not None and result.changes:
        unproven = (
            f"The search stopped at its time limit: a better answer could save up to {result.gap or 0:.0%}."
        )
        if result.gap is None:
            unproven = (
                "Turnarounds whose platforms would be overfull were passed over; a cheaper answer may exist."
            )
        lines.append("No cheaper answer exists." if result.optimal else unproven)
    waits = result.transfer_wait_before, result.transfer_wait
    if result.changes and any(waits) and waits[0] is not None and waits[1] is not None:
        lines.append(
            f"Transfer waiting goes from {graph.text(waits[0])} to {graph.text(waits[1])} "
            f"a {graph.period_word}, each in the eigenvector timetable at its cycle time."
        )
    if graph.timed and any(change.action == "add_train" for change in result.changes):
        lines.append(
            f"An added train waits at the turnaround, so each arrival there takes the departure one {graph.period_word} later."
        )
    return "\n".join(lines)


def page(result: Improvement, shown: RowFilter) -> Page:
    stuck = result.target is None and not result.changes
    circuits = circuit_blocks(result.critical_circuits, shown) if stuck else []
    return Page(answer(result), [notes(result), change_grid(result, shown), *circuits])


def facts(result: Improvement, shown: RowFilter) -> Facts:
    keys = ["target", "cycle_time_before", "cycle_time", "trains_added", "trains_moved", "transfers_dropped"]
    keys += ["optimal", "gap", "transfer_wait_before", "transfer_wait"]
    changes = Sheet.of(Change._fields, result.changes)
    return Facts(
        {key: getattr(result, key) for key in keys} | {"unit": result.graph.unit},
        {"changes": changes},
        {"change": changes},
    )
