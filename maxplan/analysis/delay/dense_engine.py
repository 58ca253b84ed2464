"""Propagation through all events at once, for many runs side by side."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from maxplan.analysis.delay.propagation import Propagation, is_dropped
from maxplan.arrays import Array, Indices, Mask, group_by
from maxplan.graph.rules import Rule


class _Level(NamedTuple):
    """Events that do not wait for one another, except round circuits that take no time."""

    events: slice
    pushes: slice
    starts: Indices  # of each event's pushes, within the level's
    owner: Indices  # each push's event, within the level's
    droppable: Mask | None
    passes: int
    is_transfer: Mask


class Sweep:
    """Each event takes the largest of its pushes: one for each constraint, and a last one for the plan.

    Delays lie in a history of rows, one column a run. An event has a ring of as many rows as its
    constraints look back; the last row stays 0 and stands for the plan.
    """

    def __init__(self, rules: Propagation, periods: int) -> None:
        arcs = rules.plan.graph.arcs
        self.rules = rules
        lag = np.minimum(arcs.periods, periods)  # any further back is on plan too
        self.ring = np.ones(arcs.size + 1, dtype=np.int64)
        np.maximum.at(self.ring, arcs.source, lag + 1)
        self.ring_start = self.ring.cumsum() - self.ring
        self.rows = int(self.ring.sum())

        depth = _depths(rules)
        self.events, event_bounds = group_by(depth, int(depth.max(initial=0)) + 1)
        place = np.argsort(self.events)
        owner = np.append(place[arcs.target], place)
        self.order, bounds = group_by(owner, arcs.size)
        self.source = self.arrange(arcs.source, arcs.size)
        self.lag = self.arrange(lag, 0)
        self._reads, self._writes = self.rows_of(self.source, self.lag), self.rows_of(self.events)
        droppable, owner = self.arrange(rules.droppable, False), owner[self.order]
        # Round a circuit, delay needs a pass for each event; and even a self-loop needs its row cleared first.
        needs = np.bincount(rules.rank)
        needs[rules.rank[arcs.source[rules.in_instant_circuit]]] += 1
        needs = needs[rules.rank[self.events]]
        is_transfer = self.arrange(rules.plan.graph.rule == Rule.TRANSFER, False)
        self.levels = []
        for low, high in zip(event_bounds.tolist(), event_bounds[1:].tolist()):
            if high > low:
                pushes = slice(bounds[low], bounds[high])
                drops = droppable[pushes, None] if droppable[pushes].any() else None
                starts, passes = bounds[low:high] - bounds[low], int(needs[low:high].max())
                self.levels.append(
                    _Level(
                        slice(low, high),
                        pushes,
                        starts,
                        owner[pushes] - low,
                        drops,
                        passes,
                        is_transfer[pushes, None],
                    )
                )

    def arrange(self, by_constraint: Array, for_plan: Any) -> Array:
        """Values for the constraints and for each event's plan, in the order of the pushes."""
        floors = np.broadcast_to(np.asarray(for_plan, dtype=by_constraint.dtype), len(self.events))
        result: Array = np.append(by_constraint, floors)[self.order]
        return result

    def rows_of(self, events: Indices, lag: Array | int = 0) -> Callable[[int], Indices]:
        """For a period: where these events' delays of `lag` periods before it lie in the history, until the next call."""
        start, ring = self.ring_start[events], self.ring[events]
        turning = np.flatnonzero(ring > 1)  # most events are looked at within their period only
        first, ring, lag = start[turning], ring[turning], np.broadcast_to(lag, len(events))[turning]

        def rows(period: int) -> Indices:
            start[turning] = first + (period - lag) % ring
            return np.asarray(start)

        return rows

    def step(
        self,
        history: Array,
        period: int,
        offset: Array,
        max_wait: Any = None,
        disturb: Callable[[Indices, Array], Array] | None = None,
    ) -> int:
        """Fill in a period. A push is its source's delay plus its `offset`. Returns the transfers dropped.

        `max_wait` has a value for each push. `disturb` changes some events' delays once those are known.
        """
        reads, writes = self._reads(period), self._writes(period)
        dropped = 0
        for level in self.levels:
            read, write = reads[level.pushes], writes[level.events]
            if level.passes > 1:
                history[write] = offset[level.pushes][np.append(level.starts[1:], len(read)) - 1]
            for done in range(level.passes):
                push = history.take(read, axis=0)
                push += offset[level.pushes]
                drops = 0
                if level.droppable is not None:
                    ready = np.maximum.reduceat(np.where(level.droppable, 0, push), level.starts)
                    gone = level.droppable & is_dropped(push, ready[level.owner], max_wait[level.pushes])
                    push[gone], drops = 0, int(np.count_nonzero(gone & level.is_transfer))
                delay = np.maximum.reduceat(push, level.starts)
                history[write] = np.maximum(delay, history[write]) if done else delay
            if disturb:
                history[write] = disturb(self.events[level.events], history[write])
            dropped += drops
        return dropped


def _depths(rules: Propagation) -> Indices:
    """For each event, the longest chain of same-period constraints that leads to it."""
    arcs, rank = rules.plan.graph.arcs, rules.rank
    before, after = rank[arcs.source], rank[arcs.target]
    between = np.flatnonzero((arcs.periods == 0) & (before != after))
    between = between[np.argsort(before[between])]
    depth = [0] * arcs.size
    for first, second in zip(before[between].tolist(), after[between].tolist()):
        if depth[second] <= depth[first]:
            depth[second] = depth[first] + 1
    result: Indices = np.array(depth, dtype=np.int64)[rank]
    return result
