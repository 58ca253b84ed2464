"""Exact propagation that visits only the events that are late."""

import heapq
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from maxplan.analysis.delay.propagation import Propagation, is_dropped
from maxplan.analysis.timetable.plan import Plan
from maxplan.arrays import group_by

Pushes = dict[int, dict[int, int]]  # event -> constraint -> how late it would make the event


class PeriodDelays(NamedTuple):
    """What happens in one period, in the plan's steps."""

    delay: dict[int, int]  # of the late events
    cause: dict[int, int]  # the constraint that made each of them late, if one did
    dropped: dict[int, int]  # the constraints given up, with the wait that each would have needed


class OutgoingArcs:
    """A graph's constraints by source, as Python numbers, fetched when an event is first late."""

    def __init__(self, plan: Plan) -> None:
        self._arcs = plan.graph.arcs
        self._slack = plan.slack
        self._order, self._bounds = group_by(self._arcs.source, self._arcs.size)
        self._fetched: dict[int, list[tuple[int, int, int, int]]] = {}

    def leaving(self, event: int) -> list[tuple[int, int, int, int]]:
        """Returns each constraint from an event with its target, periods and slack; for speed, as plain tuples."""
        if event not in self._fetched:
            arcs = self._order[self._bounds[event] : self._bounds[event + 1]]
            columns = (arcs, self._arcs.target[arcs], self._arcs.periods[arcs], self._slack[arcs])
            self._fetched[event] = list(zip(*(column.tolist() for column in columns)))
        return self._fetched[event]


class SparseEngine:
    """One run, period by period. `pending`, the pushes on later periods, is all that it remembers."""

    def __init__(self, rules: Propagation, outgoing: OutgoingArcs) -> None:
        self._rules = rules
        self._outgoing = outgoing
        self._first_violations = _pushes_of_violations(rules, period=0)
        self._later_violations = _pushes_of_violations(rules, period=1)
        self.pending: defaultdict[int, Pushes] = defaultdict(lambda: defaultdict(dict))

    def step(self, period: int, injected: dict[int, int]) -> PeriodDelays:
        """Returns the delays of the next period. `injected` adds a delay to some of its events."""
        pushes = self.pending[period]
        violations = self._later_violations if period else self._first_violations
        for arc, target, push in violations:
            pushes[target].setdefault(arc, push)

        # Events of one rank form a circuit that takes no time. They settle first, and only then get
        # their injected delay, which would otherwise come round and be added again.
        rank = self._rules.rank.item
        queue = [(rank(event), False, event) for event in pushes]
        queue += [(rank(event), True, event) for event, amount in injected.items() if amount]
        heapq.heapify(queue)
        waiting = set(pushes)
        result = PeriodDelays({}, {}, {})
        while queue:
            _, is_injection, event = heapq.heappop(queue)
            if is_injection:
                result.delay[event] = result.delay.get(event, 0) + injected[event]
            else:
                waiting.discard(event)
                if not self._settle(event, pushes[event], result):
                    continue
            delay = result.delay[event]
            for arc, target, periods, slack in self._outgoing.leaving(event):
                if delay > slack:
                    self.pending[period + periods][target][arc] = delay - slack
                    if not periods and target not in waiting:
                        waiting.add(target)
                        heapq.heappush(queue, (rank(target), False, target))
        del self.pending[period]
        return result

    def _settle(self, event: int, pushes: dict[int, int], result: PeriodDelays) -> bool:
        """Lets the strongest push that is kept act on an event. Returns whether that makes it later."""
        max_wait = self._rules.max_wait
        if max_wait is not None:
            droppable = self._rules.droppable
            ready = max((push for arc, push in pushes.items() if not droppable[arc]), default=0)
            kept = {}
            for arc, push in pushes.items():
                if droppable[arc] and is_dropped(push, ready, max_wait[arc]):
                    result.dropped[arc] = push - ready
                else:
                    kept[arc] = push
                    result.dropped.pop(arc, None)
            pushes = kept
        cause = max(pushes, key=pushes.__getitem__, default=None)
        if cause is None or pushes[cause] <= result.delay.get(event, 0):
            return False
        result.delay[event] = pushes[cause]
        result.cause[event] = cause
        return True

    def outlook(self, period: int) -> dict[int, Pushes]:
        """Returns the pending pushes, counted from `period`. Two runs with one outlook have one future."""
        return {
            later - period: {event: dict(by_arc) for event, by_arc in pushes.items()}
            for later, pushes in self.pending.items()
        }


def _pushes_of_violations(rules: Propagation, period: int) -> list[tuple[int, int, int]]:
    """Returns each violated constraint with its target and its push. It pushes even when its source is on time."""
    slack = rules.plan.slack
    arcs = np.flatnonzero((slack < 0) & rules.binding(period))
    targets = rules.plan.graph.arcs.target[arcs]
    return list(zip(arcs.tolist(), targets.tolist(), (-slack[arcs]).tolist()))
