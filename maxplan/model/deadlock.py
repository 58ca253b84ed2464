"""Refusing a circuit that takes time but has no train on it."""

import numpy as np

from maxplan.arrays import Indices, Mask, holding, magnitude, where
from maxplan.errors import InputError
from maxplan.model.constraints import Circuit
from maxplan.model.graph import EventGraph
from maxplan.solver.choice import running_order
from maxplan.solver.components import inner_arcs
from maxplan.solver.ratio import settle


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
