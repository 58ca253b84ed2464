"""The rules by which delay passes on, for every kind of simulation.

In terms of delay against the plan, the paper's equation 8 reads: an event is as late as the latest push,
and never early. A constraint pushes with its source's delay less its own slack. Period 0 is pushed only
from within itself, and earlier periods ran to plan; but a train of theirs still holds its track.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from maxplan.analysis.timetable.plan import Plan
from maxplan.arrays import Indices, Mask
from maxplan.errors import InputError
from maxplan.model.deadlock import need_runnable
from maxplan.model.graph import EventGraph
from maxplan.model.rules import Rule
from maxplan.solver.components import strong_components


class Propagation(NamedTuple):
    plan: Plan
    max_wait: int | None  # in the plan's steps
    droppable: Mask  # by constraint
    rank: Indices  # within a period, no event waits for one of higher rank

    @classmethod
    def of(cls, plan: Plan, max_wait: Fraction | float | None = None) -> "Propagation":
        graph, limit = plan.graph, None
        need_runnable(graph)
        if max_wait is not None:
            ticks = non_negative(graph, max_wait, "the longest wait")
            plan = plan.refined(ticks)
            limit = int(ticks * plan.fineness)
        droppable = (graph.rule == Rule.TRANSFER) & (limit is not None)
        return cls(plan, limit, droppable, strong_components(graph.arcs.take(graph.arcs.periods == 0)).label)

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


def is_dropped(push: Any, ready: Any, max_wait: Any) -> Any:
    """Whether a transfer is given up, where all but transfers would make the train `ready` late.

    Takes numbers or arrays.
    """
    return push - ready > max_wait


def non_negative(graph: EventGraph, value: Fraction | float, what: str) -> Fraction:
    """In ticks."""
    ticks = graph.ticks(value, what)
    if ticks < 0:
        raise InputError(f"{what} must be 0 or more")
    return ticks
