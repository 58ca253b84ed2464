"""Delaying departures one at a time: whom each delay hits, and when it is over. `simulate_delay` gives the same."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.analysis.cycle.critical import critical_of
from maxplan.analysis.delay.propagation import Propagation
from maxplan.analysis.delay.ripples import Entries, Ripples, TooMuchWork
from maxplan.analysis.delay.sparse_engine import Spread, Wiring
from maxplan.analysis.timetable.plan import Plan
from maxplan.arrays import Indices, Mask, Ticks, run_starts, weighted_sum
from maxplan.errors import InfeasibleError, InputError
from maxplan.graph.deadlock import need_runnable
from maxplan.solver.arcs import Arcs
from maxplan.solver.components import inner_arcs

NEVER, UNKNOWN = -1, -2  # in place of the time after which a delay is over
_CLEARING_WORK = 10**8


class Hits(NamedTuple):
    """For each trial, each other train that becomes late."""

    trial: Indices
    train: Indices
    delay: Ticks  # its worst, in the plan's steps
    arc: Indices  # the constraint by which that comes


class Trials:
    """Violations make trains late with no delay given, and a delay counts beyond that baseline.

    So the events are laid out once for each period until the baseline is steady, each with the slack that it leaves.
    """

    def __init__(self, plan: Plan) -> None:
        graph, arcs = plan.graph, plan.graph.arcs
        need_runnable(graph)
        self.plan, self.baseline = plan, _baseline(plan)
        on_trains = graph.train_events()
        events = np.append(on_trains, np.arange(len(on_trains), arcs.size))
        self.place = np.empty_like(events)
        self.place[events] = np.arange(arcs.size)

        count, layer = len(self.baseline), np.arange(len(self.baseline))[:, None]
        later = np.minimum(layer + np.minimum(arcs.periods, count).astype(np.int64), count - 1)
        source, target = (
            (layer * arcs.size + self.place[arcs.source]).ravel(),
            (later * arcs.size + self.place[arcs.target]).ravel(),
        )
        self.arcs = Arcs(
            count * arcs.size, source, target, np.tile(arcs.time, count), np.tile(arcs.periods, count)
        )
        self.events, self.behind = np.tile(events, count), self.baseline[:, events].ravel()
        self.train, self.slack = graph.train_of[self.events], np.tile(plan.slack, count)
        if self.behind.any():
            self.slack = weighted_sum((1, self.slack), (1, self.behind[target]), (-1, self.behind[source]))
        self._own = np.tile(graph.is_vehicle, count) & (target == source + 1)
        self._own &= self.train[source] == self.train[target]
        self._ripples: dict[int, Ripples] = {}

    def ripples(self, size: int) -> Ripples:
        if size not in self._ripples:
            self._ripples = {size: Ripples(self.arcs, self.slack, self._own, size)}
        return self._ripples[size]

    def hits(
        self,
        starts: Indices,
        size: int,
        progress: Callable[[int, int], None] | None = None,
        budget: float = np.inf,
    ) -> Hits:
        """Raises TooMuchWork beyond the `budget`, which counts the constraints looked at."""
        ripples, own = self.ripples(size), self.plan.graph.train_of[starts]
        parts, done, found = [Hits(*[np.zeros(0, dtype=np.int64)] * 4)], 0, 0
        for entries in ripples.follow(self.place[starts], budget=budget):
            train, delay = self.train[entries.event], ripples.delays(entries)
            rows = np.flatnonzero((train >= 0) & (train != own[entries.trial]))
            key = entries.trial[rows] * len(self.train) + train[rows]
            order = np.lexsort((-delay[rows], key))
            rows = rows[order[run_starts(key[order])]]
            parts.append(
                Hits(entries.trial[rows], train[rows], delay[rows], entries.arc[rows] % len(self.plan.slack))
            )
            if (found := found + len(rows)) > limits.HITS:
                raise InputError(
                    f"these delays reach too many trains: the limit is {limits.HITS:,} in all. "
                    "Try a smaller --late, or fewer trains with --window or --at."
                )
            if progress:
                progress(done := done + int(run_starts(entries.trial).sum()), len(starts))
        return Hits(*map(np.concatenate, zip(*parts)))

    def clearing(self, starts: Indices, size: int) -> list[int]:
        """From each start's planned time to the last late event, in the plan's steps; or NEVER, or UNKNOWN."""
        ripples, plan, over = self.ripples(size), self.plan, np.full(len(starts), UNKNOWN, dtype=object)
        if self._traps.any():
            before = np.append(0, self._traps.cumsum())
            for entries in ripples.follow(self.place[starts]):
                over[entries.trial[before[ripples.ends(entries)] > before[entries.event]]] = NEVER
        passing = np.flatnonzero(over != NEVER)
        with suppress(TooMuchWork):
            for entries in ripples.follow(self.place[starts[passing]], by_period=True, budget=_CLEARING_WORK):
                first = np.flatnonzero(run_starts(entries.trial))
                trials = passing[entries.trial[first]]
                last = np.maximum.reduceat(self._last_times(ripples, entries), first)
                over[trials] = (last - plan.times[starts[trials]]).tolist()
        return list(over)

    def _last_times(self, ripples: Ripples, entries: Entries) -> Ticks:
        last = ripples.ends(entries) - 1
        return weighted_sum(
            (1, self.plan.times[self.events[last]]),
            (self.plan.period, entries.lap + ripples.laps[last]),
            (1, self.behind[last]),
            (1, entries.level - ripples.used[last]),
        )

    @cached_property
    def _traps(self) -> Mask:
        """The events on circuits with no slack, round which a delay goes for ever."""
        tight, traps = self.arcs.take(self.slack == 0), np.zeros(self.arcs.size, dtype=bool)
        if tight.periods.any():
            circling = tight.take(inner_arcs(tight).arcs)
            traps[circling.source[circling.periods > 0]] = True
        return traps


def _baseline(plan: Plan) -> Ticks:
    """By period and event, the delay that violations cause. The last period stands for all later ones."""
    graph = plan.graph
    if not (plan.slack < 0).any():
        return np.zeros((1, graph.arcs.size), dtype=np.int64)
    if (critical_of(graph).cycle_time or 0) > plan.tau:
        raise InfeasibleError(
            "This timetable cannot be kept even with no delay: its trains run later and later.\n  `maxplan stability` says why."
        )
    spread, periods, before = Spread(Propagation.of(plan), Wiring(plan)), list[dict[int, int]](), None
    while (outlook := spread.outlook(len(periods))) != before or len(periods) < 2:
        if len(periods) > limits.PERIODS // 100 or len(periods) * graph.arcs.size > limits.CELLS:
            raise InputError(
                "the delay from this timetable's violations takes too many periods to settle: mend them first"
            )
        periods.append(spread.step(len(periods), {}).delay)
        before = outlook
    while len(periods) > 1 and periods[-1] == periods[-2]:
        periods.pop()
    baseline = np.zeros((len(periods), graph.arcs.size), dtype=plan.slack.dtype)
    for row, delay in zip(baseline, periods):
        row[list(delay)] = list(delay.values())
    return baseline
