"""The rules by which delay passes on, for every kind of simulation.

In terms of delay against the plan, the paper's equation 8 reads: an event is as late as the latest push,
and never early. A constraint pushes with its source's delay less its own slack. Period 0 is pushed only
from within itself, and earlier periods ran to plan; but a train of theirs still holds its track.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from maxplan.analysis.timetable.plan import Plan
from maxplan.arrays import Indices, Mask, Ticks
from maxplan.errors import InputError
from maxplan.graph.deadlock import need_runnable
from maxplan.graph.graph import EventGraph, once_per_graph
from maxplan.graph.rules import Rule
from maxplan.solver.components import strong_components


class Propagation(NamedTuple):
    plan: Plan
    max_wait: Ticks | None  # by constraint, in the plan's steps; None if none can be dropped
    droppable: Mask  # by constraint
    rank: Indices  # within a period, no event waits for one of higher rank

    @classmethod
    def of(
        cls,
        plan: Plan,
        max_wait: Fraction | float | None = None,
        overtake_after: Fraction | float | None = None,
    ) -> "Propagation":
        graph = plan.graph
        need_runnable(graph)
        waits = [
            (
                non_negative(graph, wait, "the longest wait"),
                may_overtake(graph) if at else graph.rule == Rule.TRANSFER,
            )
            for at, wait in enumerate((max_wait, overtake_after))
            if wait is not None
        ]
        plan, droppable = plan.refined(*(ticks for ticks, _ in waits)), np.zeros(len(graph.rule), dtype=bool)
        limit = np.zeros(len(graph.rule) * bool(waits), dtype=object)
        for ticks, which in waits:
            limit[which], droppable[which] = int(ticks * plan.fineness), True
        return cls(
            plan,
            limit if waits else None,
            droppable,
            strong_components(graph.arcs.take(graph.arcs.periods == 0)).label,
        )

    @property
    def in_instant_circuit(self) -> Mask:
        """The constraints that lie on a circuit within one period, which takes no time."""
        arcs = self.plan.graph.arcs
        result: Mask = (arcs.periods == 0) & (self.rank[arcs.source] == self.rank[arcs.target])
        return result

    def binding(self, period: int) -> Mask:
        """The constraints that push in this period."""
        periods = self.plan.graph.arcs.periods
        return np.asarray((periods == 0) | self.plan.graph.is_track | (period > 0))


@once_per_graph
def may_overtake(graph: EventGraph) -> Mask:
    """The headways between two trains where no declared section forbids passing."""
    found = graph.rule == Rule.HEADWAY
    if graph.row is not None and len(own := np.flatnonzero(graph.rule == Rule.CONSTRAINT)):
        covered = (
            False
            if graph.passages is None
            else graph.passages.covered[graph.segment_of[graph.arcs.target[own]]]
        )
        found[own] = (graph.network.constraints["kind"][graph.row[own]] == "headway") & ~np.asarray(covered)
    return np.asarray(found & graph.timed)


def is_dropped(push: Any, ready: Any, max_wait: Any) -> Any:
    """Whether a transfer or an order is given up, where all other constraints would make the train `ready` late.

    Takes numbers or arrays.
    """
    return push - ready > max_wait


def non_negative(graph: EventGraph, value: Fraction | float, what: str) -> Fraction:
    """In ticks."""
    ticks = graph.ticks(value, what)
    if ticks < 0:
        raise InputError(f"{what} must be 0 or more")
    return ticks
