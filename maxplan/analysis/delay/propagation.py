"""The rules by which delay passes on, for the sparse engine and the dense one.

In terms of delay against the plan, the paper's equation 8 reads: an event is as late as the latest push,
and never early. A constraint pushes with its source's delay less its own slack. Period 0 is pushed only
from within itself, and earlier periods ran to plan; but a train of theirs still holds its track.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from maxplan.analysis.timetable.plan import Plan
from maxplan.analysis.timetable.style_settings import style_settings
from maxplan.arrays import Indices, Mask, Ticks
from maxplan.errors import InputError
from maxplan.graph.deadlock import need_runnable
from maxplan.graph.graph import EventGraph, once_per_graph
from maxplan.graph.rules import Rule
from maxplan.solver.components import strong_components


class _WaitLimit(NamedTuple):
    """How long a train waits for some constraints before it gives them up."""

    applies_to: Mask
    ticks: Fraction


class Propagation(NamedTuple):
    """A plan, with all that an engine needs to pass delay through it."""

    plan: Plan
    max_wait: Ticks | None  # by constraint, in the plan's steps; None if none can be dropped
    droppable: Mask  # by constraint
    rank: Indices  # within a period, no event waits for one of higher rank

    @classmethod
    def of(
        cls,
        plan: Plan,
        max_wait: Fraction | float | str | None = None,
        overtake_after: Fraction | float | str | None = None,
    ) -> "Propagation":
        """Returns the rules under which a transfer is dropped after `max_wait`, and an order after `overtake_after`."""
        graph = plan.graph
        need_runnable(graph)
        limits = []
        if max_wait is not None:
            ticks = non_negative(graph, max_wait, "the longest wait")
            limits.append(_WaitLimit(graph.rule == Rule.TRANSFER, ticks))
        if overtake_after is not None:
            ticks = non_negative(graph, overtake_after, "the longest wait")
            limits.append(_WaitLimit(may_overtake(graph), ticks))
        plan = plan.in_finer_steps(*(limit.ticks for limit in limits))

        rank = strong_components(graph.arcs.take(graph.arcs.periods == 0)).label
        droppable = np.zeros(len(graph.rule), dtype=bool)
        if not limits:
            return cls(plan, None, droppable, rank)
        longest_wait = np.zeros(len(graph.rule), dtype=object)
        for limit in limits:
            longest_wait[limit.applies_to] = int(limit.ticks * plan.fineness)
            droppable[limit.applies_to] = True
        return cls(plan, longest_wait, droppable, rank)

    @property
    def in_instant_circuit(self) -> Mask:
        """The constraints that lie on a circuit within one period, which takes no time."""
        arcs = self.plan.graph.arcs
        return np.asarray((arcs.periods == 0) & (self.rank[arcs.source] == self.rank[arcs.target]))

    def binding(self, period: int) -> Mask:
        """Returns which constraints push in this period."""
        graph = self.plan.graph
        return np.asarray((graph.arcs.periods == 0) | graph.is_track | (period > 0))


@once_per_graph
def may_overtake(graph: EventGraph) -> Mask:
    """Returns which constraints are headways between two trains, where no declared section forbids passing."""
    if not style_settings(graph).allows_overtaking:
        return np.zeros(len(graph.rule), dtype=bool)
    may_pass: Mask = graph.rule == Rule.HEADWAY
    written = np.flatnonzero(graph.rule == Rule.CONSTRAINT)
    if graph.row is not None and len(written):
        may_pass[written] = graph.network.constraints["kind"][graph.row[written]] == "headway"
        if graph.passages is not None:
            may_pass[written] &= ~graph.passages.covered[graph.segment_of[graph.arcs.target[written]]]
    return may_pass


def is_dropped(push: Any, ready: Any, max_wait: Any) -> Any:
    """Returns whether a transfer or an order is given up. It takes numbers or arrays.

    `ready` is how late all other constraints would make the train.
    """
    return push - ready > max_wait


def non_negative(graph: EventGraph, value: Fraction | float | str, what: str) -> Fraction:
    """Returns a length of time in ticks, and refuses a negative one. `what` names it in the error."""
    ticks = graph.ticks(value, what)
    if ticks < 0:
        raise InputError(f"{what} must be 0 or more")
    return ticks


def tau_in_unit(graph: EventGraph, tau: Fraction | float | str | None) -> Fraction | None:
    """Returns a period that may be text, such as "90s", as a number in the network's unit."""
    return None if tau is None else graph.ticks(tau, "the period") / graph.scale
