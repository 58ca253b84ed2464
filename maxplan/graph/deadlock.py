"""Circuits that take time but span no period: in them, every event waits for itself."""

from dataclasses import replace

import numpy as np

from maxplan.arrays import Indices, Mask, holding, magnitude, where
from maxplan.errors import InfeasibleError, InputError, some_of
from maxplan.graph.conflicts import conflict_of
from maxplan.graph.constraints import Circuit, Constraints, describe_step
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import train_or_event_name
from maxplan.solver.choice import running_order
from maxplan.solver.components import inner_arcs
from maxplan.solver.ratio import settle


def without_forward_constraints(graph: EventGraph) -> EventGraph:
    """The graph with no constraint that looks into a later period, as every analysis needs.

    In a conflict or a slip, an event waits for one that is planned after it, perhaps in the next period.
    Counting some events to another period mends that and changes nothing else. Where no counting can, the
    trains block each other, and the graph is marked as a deadlock. Raises InputError on any other deadlock.
    """
    arcs = graph.arcs
    if not graph.timed or not (graph.is_track.any() or arcs.periods.min() < 0):
        refuse_deadlock(graph)
        return graph
    assert graph.planned is not None and graph.row is not None and graph.period
    plain = ~graph.is_track & (arcs.periods >= 0)
    refuse_deadlock(replace(graph, arcs=arcs.take(plain), rule=graph.rule[plain], row=graph.row[plain]))
    if arcs.periods.min() < 0:
        later, circuits = settle(arcs, -arcs.periods, np.zeros(arcs.size, dtype=np.int64))
        if circuits:
            return replace(graph, deadlock=circuits[0])
        arcs = arcs._replace(periods=arcs.periods + later[arcs.target] - later[arcs.source])
        graph = replace(graph, arcs=arcs, planned=graph.planned - later * graph.period)
    return replace(graph, deadlock=_deadlock(graph))


def need_runnable(graph: EventGraph) -> None:
    """Raises InfeasibleError where trains block each other, so that no times at all keep their order."""
    if graph.deadlock is not None:
        raise InfeasibleError(f"{why_blocked(graph)}\n  `maxplan stability` lists all that is wrong.")


def why_blocked(graph: EventGraph) -> str:
    assert graph.deadlock is not None
    arcs = np.array(running_order(graph.deadlock, graph.arcs))
    trains = some_of(dict.fromkeys(train_or_event_name(graph, event) for event in graph.arcs.source[arcs]), 6)
    worst = int(arcs[np.argmin(graph.planned_spans(arcs) - graph.arcs.time[arcs])])
    found = conflict_of(graph, worst) if graph.is_track[worst] else None
    cause = (
        f"{found.location}: {found.sentence}"
        if found
        else f"{Constraints(graph, np.array([worst]))[0].location}: {describe_step(graph, worst)} is too short"
    )
    return (
        f"No retiming can help: in the planned order, {trains} would wait for each other for ever. "
        f"They have to cross or pass somewhere else{', which `maxplan schedule --reorder` can find' * (not graph.is_day)}.\n  {cause}."
    )


def refuse_deadlock(graph: EventGraph) -> None:
    found = _deadlock(graph)
    if found is None:
        return
    circuit = Circuit.of(graph, running_order(found, graph.arcs))
    cure = (
        "These events are planned at one instant: move one of them, or lower the minimum times."
        if graph.timed
        else "Each event waits for the one before it. Put a train on one of the segments, or add a skip."
    )
    place = f"{circuit.steps[0].location}: " if graph.railway else ""
    message = f"{place}deadlock: the circuit {circuit.route()} takes {graph.text(circuit.time)} and has no train on it"
    raise InputError(f"{message}\n  {cure}")


def _deadlock(graph: EventGraph) -> Indices | None:
    arcs = graph.arcs
    if graph.planned is not None:
        planned = holding(graph.planned, magnitude(graph.planned))

        def broken(part: slice) -> Mask:
            span = planned.take(arcs.target[part]) - planned.take(arcs.source[part])
            return np.asarray((span < arcs.time[part]) & (arcs.periods[part] == 0))

        # Times that keep every same-period arc prove that no circuit of them takes time.
        if not len(where(len(arcs.time), broken)):
            return None
    instant = arcs.periods == 0
    if not (instant & (arcs.target <= arcs.source)).any():  # a circuit has to come back
        return None
    same_period = np.flatnonzero(instant)
    suspects = same_period[inner_arcs(arcs.take(same_period)).arcs]
    _, circuits = settle(arcs.take(suspects), arcs.time[suspects], np.zeros(arcs.size, dtype=np.int64))
    return suspects[circuits[0]] if circuits else None
