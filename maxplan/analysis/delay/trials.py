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
from maxplan.analysis.delay.sparse_engine import OutgoingArcs, SparseEngine
from maxplan.analysis.timetable.plan import Plan
from maxplan.arrays import Indices, Mask, Ticks, run_starts, weighted_sum
from maxplan.errors import InfeasibleError, InputError, command, option
from maxplan.graph.deadlock import need_runnable
from maxplan.solver.arcs import Arcs
from maxplan.solver.components import inner_arcs

# These stand in place of the time after which a delay is over.
NEVER = -1
UNKNOWN = -2
_CLEARING_WORK = 10**8  # constraints looked at, after which the remaining times are unknown


class Hits(NamedTuple):
    """For each trial, each other train that becomes late."""

    trial: Indices
    train: Indices
    delay: Ticks  # its worst, in the plan's steps
    arc: Indices  # the constraint by which that comes


class Trials:
    """A plan, laid out for `Ripples`: its events in a row, train after train.

    Violations make trains late with no delay given, and a delay counts beyond that baseline. So there is a
    layer of all events for each period until the baseline is steady, each with the slack that it leaves.
    `arcs` links the positions in that row, and the other arrays go by its positions or its constraints.
    """

    def __init__(self, plan: Plan) -> None:
        graph = plan.graph
        need_runnable(graph)
        self.plan = plan
        baseline = _baseline(plan)
        layers = len(baseline)
        on_trains = graph.train_events()
        events = np.append(on_trains, np.arange(len(on_trains), graph.arcs.size))
        self._position = np.empty_like(events)  # of each event, in the first layer
        self._position[events] = np.arange(graph.arcs.size)

        self.arcs = _layered_arcs(graph.arcs, self._position, layers)
        source = self.arcs.source
        target = self.arcs.target
        self.events = np.tile(events, layers)
        self.train = graph.train_of[self.events]
        self.behind = baseline[:, events].ravel()  # the baseline's delay
        self.slack = np.tile(plan.slack, layers)
        if self.behind.any():
            self.slack = weighted_sum((1, self.slack), (1, self.behind[target]), (-1, self.behind[source]))
        self._is_along_train = np.tile(graph.is_vehicle, layers) & (target == source + 1)
        self._is_along_train &= self.train[source] == self.train[target]
        self._latest_ripples: Ripples | None = None

    def hits(
        self,
        starts: Indices,
        size: int,
        progress: Callable[[int, int], None] | None = None,
        budget: float = np.inf,
    ) -> Hits:
        """Returns the trains that a delay of `size` steps makes late, for each of these departures in turn.

        Raises TooMuchWork beyond the `budget`, which counts the constraints looked at.
        """
        ripples = self._ripples(size)
        delayed_train = self.plan.graph.train_of[starts]
        nothing = np.zeros(0, dtype=np.int64)
        parts = [Hits(nothing, nothing, nothing, nothing)]
        trials_done = 0
        hit_count = 0
        for entries in ripples.follow(self._position[starts], budget=budget):
            parts.append(self._worst_hits(ripples, entries, delayed_train))
            hit_count += len(parts[-1].trial)
            if hit_count > limits.HITS:
                raise InputError(
                    f"these delays reach too many trains: the limit is {limits.HITS:,} in all. "
                    f"Try a smaller {option('late')}, or fewer trains with {option('window')} or {option('at')}."
                )
            if progress:
                trials_done += int(run_starts(entries.trial).sum())
                progress(trials_done, len(starts))
        return Hits(*map(np.concatenate, zip(*parts)))

    def clearing_times(self, starts: Indices, size: int) -> list[int]:
        """Returns the steps from each start's planned time to the last late event; or NEVER, or UNKNOWN."""
        ripples = self._ripples(size)
        times = np.full(len(starts), UNKNOWN, dtype=object)
        if self._is_trap.any():
            traps_before = np.append(0, self._is_trap.cumsum())
            for entries in ripples.follow(self._position[starts]):
                meets_trap = traps_before[ripples.ends(entries)] > traps_before[entries.event]
                times[entries.trial[meets_trap]] = NEVER
        dying_out = np.flatnonzero(times != NEVER)
        positions = self._position[starts[dying_out]]
        with suppress(TooMuchWork):
            for entries in ripples.follow(positions, by_period=True, budget=_CLEARING_WORK):
                first_entries = np.flatnonzero(run_starts(entries.trial))
                trials = dying_out[entries.trial[first_entries]]
                last_late = np.maximum.reduceat(self._last_late_times(ripples, entries), first_entries)
                times[trials] = (last_late - self.plan.times[starts[trials]]).tolist()
        return list(times)

    def _ripples(self, size: int) -> Ripples:
        if self._latest_ripples is None or self._latest_ripples.size != size:
            self._latest_ripples = Ripples(self.arcs, self.slack, self._is_along_train, size)
        return self._latest_ripples

    def _worst_hits(self, ripples: Ripples, entries: Entries, delayed_train: Indices) -> Hits:
        """Returns, for each trial and each other train, the entry with the most delay."""
        train = self.train[entries.event]
        delay = ripples.delays(entries)
        rows = np.flatnonzero((train >= 0) & (train != delayed_train[entries.trial]))
        pair = entries.trial[rows] * len(self.train) + train[rows]
        order = np.lexsort((-delay[rows], pair))
        worst = rows[order[run_starts(pair[order])]]
        constraint = entries.arc[worst] % len(self.plan.slack)  # each layer repeats the graph's
        return Hits(entries.trial[worst], train[worst], delay[worst], constraint)

    def _last_late_times(self, ripples: Ripples, entries: Entries) -> Ticks:
        """Returns, for each entry, the actual time of the last event that it makes late."""
        last = ripples.ends(entries) - 1
        return weighted_sum(
            (1, self.plan.times[self.events[last]]),
            (self.plan.period, entries.lap + ripples.laps_before[last]),
            (1, self.behind[last]),
            (1, entries.level - ripples.slack_before[last]),
        )

    @cached_property
    def _is_trap(self) -> Mask:
        """The positions on circuits with no slack, round which a delay goes for ever."""
        tight = self.arcs.take(self.slack == 0)
        is_trap = np.zeros(self.arcs.size, dtype=bool)
        if tight.periods.any():
            circling = tight.take(inner_arcs(tight).arcs)
            is_trap[circling.source[circling.periods > 0]] = True
        return is_trap


def _layered_arcs(arcs: Arcs, position: Indices, layers: int) -> Arcs:
    """Returns the constraints once for each layer. Those that would lead beyond the last layer end in it."""
    layer = np.arange(layers)[:, None]
    target_layer = np.minimum(layer + np.minimum(arcs.periods, layers).astype(np.int64), layers - 1)
    source = layer * arcs.size + position[arcs.source]
    target = target_layer * arcs.size + position[arcs.target]
    times = np.tile(arcs.time, layers)
    return Arcs(layers * arcs.size, source.ravel(), target.ravel(), times, np.tile(arcs.periods, layers))


def _baseline(plan: Plan) -> Ticks:
    """Returns the delay that violations cause, by period and event. The last period stands for all later ones."""
    graph = plan.graph
    if not (plan.slack < 0).any():
        return np.zeros((1, graph.arcs.size), dtype=np.int64)
    if (critical_of(graph).cycle_time or 0) > plan.tau:
        raise InfeasibleError(
            "This timetable cannot be kept even with no delay: its trains run later and later.\n"
            f"  {command('stability', 'stability(timetable)')} says why."
        )
    periods = _delays_until_steady(plan)
    baseline = np.zeros((len(periods), graph.arcs.size), dtype=plan.slack.dtype)
    for row, delay in zip(baseline, periods):
        row[list(delay)] = list(delay.values())
    return baseline


def _delays_until_steady(plan: Plan) -> list[dict[int, int]]:
    """Returns the late events of each period of an undisturbed run, up to the one that all later ones repeat."""
    engine = SparseEngine(Propagation.of(plan), OutgoingArcs(plan))
    periods: list[dict[int, int]] = []
    last_outlook = None
    while True:
        outlook = engine.outlook(len(periods))
        if outlook == last_outlook and len(periods) >= 2:  # period 0 has rules of its own
            break
        if len(periods) > limits.PERIODS // 100 or len(periods) * plan.graph.arcs.size > limits.CELLS:
            raise InputError(
                "the delay from this timetable's violations takes too many periods to settle: mend them first"
            )
        periods.append(engine.step(len(periods), {}).delay)
        last_outlook = outlook
    while len(periods) > 1 and periods[-1] == periods[-2]:
        periods.pop()
    return periods
