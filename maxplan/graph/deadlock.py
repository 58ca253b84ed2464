"""Circuits that take time but span no period: in them, every event waits for itself."""

from dataclasses import replace

import numpy as np

from maxplan.arrays import Indices, Ticks, blocks, holding, magnitude
from maxplan.errors import InfeasibleError, InputError, command, some_of
from maxplan.graph.conflicts import conflict_of
from maxplan.graph.constraints import Circuit, Constraints, describe_step
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import train_or_event_name
from maxplan.solver.arcs import Arcs
from maxplan.solver.choice import running_order
from maxplan.solver.components import inner_arcs
from maxplan.solver.ratio import settle

_MOST_TRAINS_NAMED = 6


def without_forward_constraints(graph: EventGraph) -> EventGraph:
    """Returns the graph with no constraint that looks into a later period, as every analysis needs.

    In a conflict or a slip, an event waits for one that is planned after it, perhaps in the next period.
    Counting some events to another period mends that and changes nothing else. Where no counting can, the
    trains block each other, and the graph is marked as a deadlock. Raises InputError on any other deadlock.
    """
    arcs = graph.arcs
    has_negative_skip = graph.timed and _has_negative_skip(graph)
    if not graph.timed or not (graph.is_track.any() or arcs.periods.min() < 0 or has_negative_skip):
        refuse_deadlock(graph)
        return graph
    assert graph.planned is not None and graph.row is not None and graph.period
    plain = ~graph.is_track & (arcs.periods >= 0)
    if has_negative_skip:
        plain &= graph.planned_spans(np.arange(len(plain))) >= 0
    refuse_deadlock(replace(graph, arcs=arcs.take(plain), rule=graph.rule[plain], row=graph.row[plain]))
    if arcs.periods.min() < 0:
        # Each event is counted `later` periods on, so that no arc spans fewer than 0 periods.
        later, circuits = settle(arcs, -arcs.periods, np.zeros(arcs.size, dtype=np.int64))
        if circuits:
            return replace(graph, deadlock=circuits[0])
        arcs = arcs._replace(periods=arcs.periods + later[arcs.target] - later[arcs.source])
        graph = replace(graph, arcs=arcs, planned=graph.planned - later * graph.period)
    return replace(graph, deadlock=_find_deadlock(graph))


def _has_negative_skip(graph: EventGraph) -> bool:
    """Returns whether some row says that the event which waits is planned before the one that it waits for."""
    tables = (graph.network.segments, graph.network.transfers, graph.network.constraints)
    return any((table.given("skip") & (table["skip"] < 0)).any() for table in tables)


def need_runnable(graph: EventGraph) -> None:
    """Raises InfeasibleError where trains block each other, so that no times at all keep their order."""
    if graph.deadlock is not None:
        hint = f"{command('stability', 'stability(timetable)')} lists all that is wrong."
        raise InfeasibleError(f"{why_blocked(graph)}\n  {hint}")


def why_blocked(graph: EventGraph) -> str:
    """Returns two lines about a graph's deadlock: which trains block each other, and the worst place."""
    assert graph.deadlock is not None
    arcs = np.array(running_order(graph.deadlock, graph.arcs))
    trains = dict.fromkeys(train_or_event_name(graph, event) for event in graph.arcs.source[arcs])
    cure = "They have to cross or pass somewhere else"
    if not graph.is_day:
        cure += f", which {command('schedule --reorder', 'reorder(timetable)')} can find"
    return (
        f"No retiming can help: in the planned order, {some_of(trains, _MOST_TRAINS_NAMED)} "
        f"would wait for each other for ever. {cure}.\n  {_describe_worst_step(graph, arcs)}."
    )


def refuse_deadlock(graph: EventGraph) -> None:
    """Raises InputError if some circuit takes time but spans no period."""
    arcs = _find_deadlock(graph)
    if arcs is None:
        return
    circuit = Circuit.of(graph, running_order(arcs, graph.arcs))
    cure = (
        "These events are planned at one instant: move one of them, or lower the minimum times."
        if graph.timed
        else "Each event waits for the one before it. Put a train on one of the segments, or add a skip."
    )
    place = f"{circuit.steps[0].location}: " if graph.has_network else ""
    message = f"{place}deadlock: the circuit {circuit.route()} takes {graph.text(circuit.time)} and has no train on it"
    raise InputError(f"{message}\n  {cure}")


def _describe_worst_step(graph: EventGraph, arcs: Indices) -> str:
    """Returns the place and the fault of the constraint, of these, that the plan breaks most."""
    worst = int(arcs[np.argmin(graph.planned_spans(arcs) - graph.arcs.time[arcs])])
    conflict = conflict_of(graph, worst) if graph.is_track[worst] else None
    if conflict:
        return f"{conflict.location}: {conflict.sentence}"
    constraint = Constraints(graph, np.array([worst]))[0]
    return f"{constraint.location}: {describe_step(graph, worst)} is too short"


def _find_deadlock(graph: EventGraph) -> Indices | None:
    """Returns the arcs of a circuit that takes time but spans no period; None if there is none."""
    arcs = graph.arcs
    if graph.planned is not None and _keeps_arcs_within_period(arcs, graph.planned):
        return None
    is_within_period = arcs.periods == 0
    if not (is_within_period & (arcs.target <= arcs.source)).any():  # a circuit has to come back
        return None
    within_period = np.flatnonzero(is_within_period)
    suspects = within_period[inner_arcs(arcs.take(within_period)).arcs]
    circuits = settle(arcs.take(suspects), arcs.time[suspects], np.zeros(arcs.size, dtype=np.int64)).circuits
    return suspects[circuits[0]] if circuits else None


def _keeps_arcs_within_period(arcs: Arcs, planned: Ticks) -> bool:
    """Returns whether these times keep every arc that spans no period. Then no circuit of such arcs takes time."""
    planned = holding(planned, magnitude(planned))
    for part in blocks(len(arcs.time)):
        span = planned.take(arcs.target[part]) - planned.take(arcs.source[part])
        if ((span < arcs.time[part]) & (arcs.periods[part] == 0)).any():
            return False
    return True
