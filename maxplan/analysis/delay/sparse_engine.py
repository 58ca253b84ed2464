"""Exact propagation that visits only the events that are late."""

import heapq
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from maxplan.analysis.delay.propagation import Propagation, is_dropped
from maxplan.analysis.timetable.plan import Plan
from maxplan.arrays import group_by

Pushes = dict[int, dict[int, int]]  # event -> constraint -> how late it would make the event


class Period(NamedTuple):
    delay: dict[int, int]  # of the late events
    cause: dict[int, int]  # the constraint that made each of them late, if one did
    dropped: dict[int, int]  # the transfers given up, with the wait that each would have needed


class Wiring:
    """A graph's constraints by source, as Python numbers, fetched when an event is first late."""

    def __init__(self, plan: Plan) -> None:
        self.arcs, self.slack = plan.graph.arcs, plan.slack
        self.order, self.bounds = group_by(self.arcs.source, self.arcs.size)
        self.known: dict[int, list[tuple[int, int, int, int]]] = {}

    def leaving(self, event: int) -> list[tuple[int, int, int, int]]:
        """Each constraint with its target, periods and slack."""
        if event not in self.known:
            arcs = self.order[self.bounds[event] : self.bounds[event + 1]]
            columns = (arcs, self.arcs.target[arcs], self.arcs.periods[arcs], self.slack[arcs])
            self.known[event] = list(zip(*(column.tolist() for column in columns)))
        return self.known[event]


class Spread:
    """One run, period by period. `pending`, the pushes on later periods, is all that it remembers."""

    def __init__(self, rules: Propagation, wiring: Wiring) -> None:
        self.rules, self.wiring = rules, wiring
        # A violated constraint pushes even when its source is on time.
        self.violated = []
        for period in (0, 1):
            arcs = np.flatnonzero((wiring.slack < 0) & rules.binding(period))
            columns = (arcs, wiring.arcs.target[arcs], -wiring.slack[arcs])
            self.violated.append(list(zip(*(column.tolist() for column in columns))))
        self.pending: defaultdict[int, Pushes] = defaultdict(lambda: defaultdict(dict))

    def step(self, period: int, injected: dict[int, int]) -> Period:
        pushes, rank = self.pending[period], self.rules.rank.item
        for arc, target, push in self.violated[min(period, 1)]:
            pushes[target].setdefault(arc, push)
        result = Period({}, {}, {})
        # Events of one rank form a circuit that takes no time. They settle first, and only then get
        # their injected delay, which would otherwise come round and be added again.
        queue = [(rank(event), False, event) for event in pushes]
        queue += [(rank(event), True, event) for event, amount in injected.items() if amount]
        heapq.heapify(queue)
        waiting = set(pushes)
        while queue:
            _, inject, event = heapq.heappop(queue)
            if inject:
                result.delay[event] = result.delay.get(event, 0) + injected[event]
            else:
                waiting.discard(event)
                if not self._settle(event, pushes[event], result):
                    continue
            for arc, target, periods, slack in self.wiring.leaving(event):
                if (push := result.delay[event] - slack) > 0:
                    self.pending[period + periods][target][arc] = push
                    if not periods and target not in waiting:
                        waiting.add(target)
                        heapq.heappush(queue, (rank(target), False, target))
        del self.pending[period]
        return result

    def _settle(self, event: int, pushes: dict[int, int], result: Period) -> bool:
        """Let the strongest push that is kept act. Says whether the event became later."""
        if self.rules.max_wait is not None:
            droppable = self.rules.droppable
            ready = max((push for arc, push in pushes.items() if not droppable[arc]), default=0)
            kept = {}
            for arc, push in pushes.items():
                if droppable[arc] and is_dropped(push, ready, self.rules.max_wait[arc]):
                    result.dropped[arc] = push - ready
                else:
                    kept[arc] = push
                    result.dropped.pop(arc, None)
            pushes = kept
        cause = max(pushes, key=pushes.__getitem__, default=None)
        if cause is None or pushes[cause] <= result.delay.get(event, 0):
            return False
        result.delay[event], result.cause[event] = pushes[cause], cause
        return True

    def outlook(self, period: int) -> dict[int, Pushes]:
        """The pending pushes, counted from `period`. Two runs with one outlook have one future."""
        return {
            later - period: {event: dict(arcs) for event, arcs in pushes.items()}
            for later, pushes in self.pending.items()
        }
