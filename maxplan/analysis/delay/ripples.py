"""Many single delays, each followed alone, side by side in arrays.

A delay reaches an event less the least slack on the way, so each is a search for shortest paths that stops at
the delay's size. Events lie in a row, train after train. A delay that enters a train runs down it as far as the
slack allows, so only the places where it enters are kept, and a round takes it from one train to the next.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maxplan.arrays import SAFE, Counts, Indices, Mask, Ticks, group_by, ranges, run_starts
from maxplan.errors import InputError
from maxplan.solver.arcs import Arcs

_AT_ONCE = 2_000_000  # entries and arcs, beyond which the trials go on in two halves


class Entries(NamedTuple):
    """Where delays enter a train. None is outdone by another of its trial."""

    trial: Indices
    event: Indices
    level: Ticks  # the delay, plus `Ripples.used` there; so it is the same all down the train
    lap: Counts  # the period, less `Ripples.laps` there
    arc: Indices  # by which it comes; -1 at the start

    def take(self, which: Indices | Mask | slice) -> "Entries":
        return Entries(*(column[which] for column in self))


class TooMuchWork(Exception):
    """The caller's budget is spent."""


class Ripples:
    """For delays of `size`. `own` marks the arcs from an event to the next of its train; no slack is negative."""

    def __init__(self, arcs: Arcs, slack: Ticks, own: Mask, size: int) -> None:
        if size * (arcs.size + 1) >= SAFE:
            raise InputError("this delay is too long, or too finely given, for a network of this size")
        self.size, tight = size, slack < size
        links = np.flatnonzero(tight & own)
        step, turns = np.full(arcs.size, size), np.zeros(arcs.size, dtype=np.int64)
        step[arcs.target[links]], turns[arcs.target[links]] = slack[links], arcs.periods[links]
        self.used, self.laps = step.cumsum(), turns.cumsum()  # the slack and the periods up to each event

        jumps = np.flatnonzero(tight & ~own)
        order, self.bounds = group_by(arcs.source[jumps], arcs.size)
        self.jumps = jumps = jumps[order]
        source, self.target = arcs.source[jumps], arcs.target[jumps]
        self.need = self.used[source] + slack[jumps].astype(np.int64)
        self.cost = self.need - self.used[self.target]
        self.turn = self.laps[source] + arcs.periods[jumps].astype(np.int64) - self.laps[self.target]

        # Two trains meet at every station. A jump tells nothing new to a delay that came by the one before.
        stretch = (step == size).cumsum()
        pair = stretch[source] * (arcs.size + 1) + stretch[self.target]
        order = pair.argsort(kind="stable")
        one, two = order[:-1], order[1:]
        same = (pair[one] == pair[two]) & (self.turn[one] == self.turn[two])
        same &= (self.target[one] <= self.target[two]) & (self.cost[one] <= self.cost[two])
        self.outdone_from = np.full(len(jumps), -1)
        self.outdone_from[two[same]] = source[one[same]]

    def delays(self, entries: Entries) -> Ticks:
        return np.asarray(entries.level - self.used.take(entries.event))

    def ends(self, entries: Entries) -> Indices:
        """For each entry, the event after the last one that it makes late."""
        return self.used.searchsorted(entries.level)

    def follow(
        self, starts: Indices, *, by_period: bool = False, budget: float = np.inf
    ) -> Iterator[Entries]:
        """The entries of each trial, some whole trials at a time.

        Unless `by_period`, an event's periods count as one, so that a delay that circulates ends too.
        """
        batch = max(1, 4 * SAFE // int(self.used[-1] + self.size))
        stack = []
        for trials in np.split(np.arange(len(starts)), range(batch, len(starts), batch)):
            events = starts[trials]
            first = Entries(
                trials, events, self.used[events] + self.size, -self.laps[events], np.full(len(events), -1)
            )
            stack.append((first, np.ones(len(trials), dtype=bool)))
        while stack:
            known, fresh = stack.pop()
            busy = np.isin(known.trial, known.trial[fresh], kind="table")
            if not busy.all():
                yield known.take(~busy)
                known, fresh = known.take(busy), fresh[busy]
            if not len(fresh):
                continue
            first_arc, count = self._ways_on(known, fresh, by_period)
            work = int(count.sum()) + len(fresh)
            if work > _AT_ONCE and known.trial[0] != known.trial[-1]:
                half = known.trial.searchsorted((known.trial[0] + known.trial[-1]) // 2, "right")
                stack += [(known.take(part), fresh[part]) for part in (slice(half, None), slice(half))]
            elif (budget := budget - work) < 0:
                raise TooMuchWork
            else:
                stack.append(
                    self._merged(known, self._jumped(known.take(fresh), first_arc, count), by_period)
                )

    def _ways_on(self, known: Entries, fresh: Mask, by_period: bool) -> tuple[Indices, Counts]:
        """The jumps that each fresh entry reaches before the next entry takes over: the first, and how many."""
        rows = np.flatnonzero(fresh)
        after = np.minimum(rows + 1, len(fresh) - 1)
        takes_over = (after > rows) & (known.trial[after] == known.trial[rows])
        takes_over &= known.lap[after] == known.lap[rows] if by_period else True
        end = self.used.searchsorted(known.level[rows])
        end = np.where(takes_over, np.minimum(end, known.event[after]), end)
        first = self.bounds[known.event[rows]]
        return first, self.bounds[end] - first

    def _jumped(self, entries: Entries, first: Indices, count: Counts) -> Entries:
        jump, row = ranges(first, count), np.arange(len(count)).repeat(count)
        new = np.flatnonzero(self.outdone_from.take(jump) < entries.event.take(row))
        jump, row = jump.take(new), row.take(new)
        late = np.flatnonzero(entries.level.take(row) > self.need.take(jump))
        jump, row = jump.take(late), row.take(late)
        level, lap = entries.level[row] - self.cost[jump], entries.lap[row] + self.turn[jump]
        return Entries(entries.trial[row], self.target[jump], level, lap, self.jumps[jump])

    def _merged(self, known: Entries, more: Entries, by_period: bool) -> tuple[Entries, Mask]:
        """All that no other outdoes, in order; and which of them are new."""
        every = Entries(*map(np.concatenate, zip(known, more)))
        if by_period:
            order = np.lexsort((every.event, every.lap, every.trial))
        else:
            order = (every.trial * len(self.used) + every.event).argsort(kind="stable")
        opens = run_starts(every.trial[order]) | (run_starts(every.lap[order]) if by_period else False)
        lane, room = opens.cumsum(), int(self.used[-1] + self.size)
        if int(lane[-1]) * room > 8 * SAFE:
            raise TooMuchWork
        # Levels rise from train to train, and are made to from lane to lane. So one running maximum serves all.
        kept = np.flatnonzero(run_starts(np.maximum.accumulate(every.level[order] + lane * room)))
        lane, order = lane[kept], order[kept]
        is_last = np.append((np.diff(lane) != 0) | (np.diff(every.event[order]) != 0), True)
        return every.take(order[is_last]), order[is_last] >= len(known.trial)
