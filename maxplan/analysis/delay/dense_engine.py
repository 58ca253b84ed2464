"""Propagation through all events at once, for many runs side by side."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from maxplan.analysis.delay.propagation import Propagation, is_dropped
from maxplan.arrays import Array, Counts, Indices, Mask, group_by
from maxplan.graph.rules import Rule


class _Level(NamedTuple):
    """Events that do not wait for one another, except round circuits that take no time."""

    events: slice
    pushes: slice
    starts: Indices  # of each event's pushes, within the level's
    owner: Indices  # each push's event, within the level's
    droppable: Mask | None  # by push; None if none is
    is_transfer: Mask
    passes: int


class DenseEngine:
    """Each event takes the largest of its pushes: one for each constraint, and a last one for the plan.

    Delays lie in a history of rows, one column a run. An event has a ring of as many rows as its
    constraints look back. The last row stays 0: it belongs to `plan_event`, which stands for the plan.
    """

    def __init__(self, rules: Propagation, periods: int) -> None:
        arcs = rules.plan.graph.arcs
        self.plan_event = arcs.size
        lag = np.minimum(arcs.periods, periods)  # any further back is on plan too
        self._ring_size = np.ones(arcs.size + 1, dtype=np.int64)
        np.maximum.at(self._ring_size, arcs.source, lag + 1)
        self._ring_start = self._ring_size.cumsum() - self._ring_size
        self.rows = int(self._ring_size.sum())

        # The events are sorted by depth, and the pushes by the place of their event in that order.
        depth = _depths(rules)
        self._events, level_bounds = group_by(depth, int(depth.max(initial=0)) + 1)
        place = np.argsort(self._events)
        owner = np.append(place[arcs.target], place)
        self._push_order, push_bounds = group_by(owner, arcs.size)

        self.lag = self.by_push(lag, 0)  # how many periods each push looks back
        self._rows_to_read = self.rows_of(self.by_push(arcs.source, self.plan_event), self.lag)
        self._rows_to_write = self.rows_of(self._events)
        self._levels = self._cut_into_levels(rules, level_bounds, push_bounds, owner[self._push_order])

    def _cut_into_levels(
        self, rules: Propagation, level_bounds: Indices, push_bounds: Indices, owner: Indices
    ) -> list[_Level]:
        """Returns the levels in order. `level_bounds` cuts the events, and `push_bounds` each event's pushes."""
        droppable = self.by_push(rules.droppable, False)
        is_transfer = self.by_push(rules.plan.graph.rule == Rule.TRANSFER, False)
        passes = _passes_needed(rules)[self._events]
        levels = []
        for low, high in pairwise(level_bounds.tolist()):
            if high == low:
                continue
            pushes = slice(push_bounds[low], push_bounds[high])
            level = _Level(
                events=slice(low, high),
                pushes=pushes,
                starts=push_bounds[low:high] - push_bounds[low],
                owner=owner[pushes] - low,
                droppable=droppable[pushes, None] if droppable[pushes].any() else None,
                is_transfer=is_transfer[pushes, None],
                passes=int(passes[low:high].max()),
            )
            levels.append(level)
        return levels

    def by_push(self, by_constraint: Array, for_plan: Any) -> Array:
        """Returns values for the constraints and for each event's plan, in the order of the pushes."""
        by_event = np.broadcast_to(np.asarray(for_plan, dtype=by_constraint.dtype), len(self._events))
        return np.asarray(np.append(by_constraint, by_event)[self._push_order])

    def rows_of(self, events: Indices, lag: Array | int = 0) -> Callable[[int], Indices]:
        """Returns a function from a period to the rows that hold these events' delays of `lag` periods before.

        Each call of it overwrites the array that the last one gave.
        """
        rows = self._ring_start[events]
        # Most events are looked at within their period only, so their row never changes.
        turning = np.flatnonzero(self._ring_size[events] > 1)
        ring_start = rows[turning]
        ring_size = self._ring_size[events[turning]]
        turning_lag = np.broadcast_to(lag, len(events))[turning]

        def rows_in(period: int) -> Indices:
            rows[turning] = ring_start + (period - turning_lag) % ring_size
            return np.asarray(rows)

        return rows_in

    def step(
        self,
        history: Array,
        period: int,
        offset: Array,
        max_wait: Any = None,
        disturb: Callable[[Indices, Array], Array] | None = None,
    ) -> int:
        """Fills in a period of the history, and returns how many transfers are dropped.

        A push is its source's delay plus its `offset`. `max_wait` has a value for each push.
        `disturb` changes some events' delays once those are known.
        """
        reads = self._rows_to_read(period)
        writes = self._rows_to_write(period)
        dropped = 0
        for level in self._levels:
            read = reads[level.pushes]
            write = writes[level.events]
            level_offset = offset[level.pushes]
            if level.passes > 1:
                # A circuit reads its own rows. They start from the plan's push, which is each event's last.
                history[write] = level_offset[np.append(level.starts[1:], len(read)) - 1]
            dropped_in_level = 0  # only the last pass counts
            for passes_done in range(level.passes):
                push = history.take(read, axis=0)
                push += level_offset
                if level.droppable is not None:
                    dropped_in_level = _drop_long_waits(level, level.droppable, push, max_wait[level.pushes])
                delay = np.maximum.reduceat(push, level.starts)
                history[write] = np.maximum(delay, history[write]) if passes_done else delay
            if disturb:
                history[write] = disturb(self._events[level.events], history[write])
            dropped += dropped_in_level
        return dropped


def _drop_long_waits(level: _Level, droppable: Mask, push: Array, max_wait: Array) -> int:
    """Sets the pushes that are given up to 0. Returns how many of them are transfers."""
    ready = np.maximum.reduceat(np.where(droppable, 0, push), level.starts)
    is_given_up = droppable & is_dropped(push, ready[level.owner], max_wait)
    push[is_given_up] = 0
    return int(np.count_nonzero(is_given_up & level.is_transfer))


def _passes_needed(rules: Propagation) -> Counts:
    """Returns, for each event, how often its level must be worked through.

    Round a circuit, delay needs a pass for each event; and even a self-loop needs its row cleared first.
    """
    by_rank = np.bincount(rules.rank)
    by_rank[rules.rank[rules.plan.graph.arcs.source[rules.in_instant_circuit]]] += 1
    return by_rank[rules.rank]


def _depths(rules: Propagation) -> Indices:
    """Returns, for each event, the longest chain of same-period constraints that leads to it."""
    arcs = rules.plan.graph.arcs
    source_rank = rules.rank[arcs.source]
    target_rank = rules.rank[arcs.target]
    between_ranks = np.flatnonzero((arcs.periods == 0) & (source_rank != target_rank))
    in_order = between_ranks[np.argsort(source_rank[between_ranks])]
    depth = [0] * arcs.size  # by rank
    for source, target in zip(source_rank[in_order].tolist(), target_rank[in_order].tolist()):
        if depth[target] <= depth[source]:
            depth[target] = depth[source] + 1
    return np.array(depth, dtype=np.int64)[rules.rank]
