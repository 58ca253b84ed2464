"""Many single delays, each followed alone, side by side in arrays.

A delay reaches an event less the least slack on the way, so each is a search for shortest paths that stops at
the delay's size. Events lie in a row, train after train. A delay that enters a train runs down it as far as the
slack allows, so only the places where it enters are kept, and a round takes it from one train to the next.
A constraint that does not lead along a train is a jump. No constraint is ever dropped here.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maxplan.arrays import SAFE, Counts, Indices, Mask, Ticks, group_by, ranges, run_starts
from maxplan.errors import InputError
from maxplan.solver.arcs import Arcs

_AT_ONCE = 2_000_000  # entries and arcs, beyond which the trials go on in two halves


class Entries(NamedTuple):
    """Where delays enter a train, in order of their trial. None is outdone by another of its trial."""

    trial: Indices
    event: Indices
    level: Ticks  # the delay, plus `Ripples.slack_before` there; so it is the same all down the train
    lap: Counts  # the period, less `Ripples.laps_before` there
    arc: Indices  # by which it comes; -1 at the start

    def take(self, which: Indices | Mask | slice) -> "Entries":
        return Entries(*(column[which] for column in self))


class _Search(NamedTuple):
    """The state of some trials."""

    entries: Entries
    is_fresh: Mask  # the entries whose jumps are still to be followed

    def take(self, which: Mask | slice) -> "_Search":
        return _Search(self.entries.take(which), self.is_fresh[which])


class TooMuchWork(Exception):
    """The caller's budget is spent."""


class Ripples:
    """Follows delays of one `size` through a row of events in which no slack is negative."""

    def __init__(self, arcs: Arcs, slack: Ticks, is_along_train: Mask, size: int) -> None:
        """`is_along_train` marks the arcs from an event to the next of its train."""
        if size * (arcs.size + 1) >= SAFE:
            raise InputError("this delay is too long, or too finely given, for a network of this size")
        self.size = size
        can_pass = slack < size

        # Between two trains, and wherever the delay cannot pass, the slack counts as the whole delay.
        links = np.flatnonzero(can_pass & is_along_train)
        slack_into = np.full(arcs.size, size)
        slack_into[arcs.target[links]] = slack[links]
        laps_into = np.zeros(arcs.size, dtype=np.int64)
        laps_into[arcs.target[links]] = arcs.periods[links]
        self.slack_before = slack_into.cumsum()  # along the whole row, up to each event
        self.laps_before = laps_into.cumsum()  # the same for periods
        self._highest_level = int(self.slack_before[-1] + size)

        # The jumps, by their source.
        jumps = np.flatnonzero(can_pass & ~is_along_train)
        order, self._jump_bounds = group_by(arcs.source[jumps], arcs.size)
        jumps = jumps[order]
        source = arcs.source[jumps]
        self._arc = jumps
        self._target = arcs.target[jumps]
        self._level_needed = self.slack_before[source] + slack[jumps].astype(np.int64)
        self._level_lost = self._level_needed - self.slack_before[self._target]
        periods = arcs.periods[jumps].astype(np.int64)
        self._laps_gained = self.laps_before[source] + periods - self.laps_before[self._target]
        self._outdone_from = self._sources_of_better_jumps(source, stretch=(slack_into == size).cumsum())

    def _sources_of_better_jumps(self, source: Indices, stretch: Indices) -> Indices:
        """Returns, for each jump, the source of the one before it if that does at least as much; else -1.

        Two trains meet at every station. A jump tells nothing new to a delay that came by the one before.
        `stretch` numbers the parts of the row along which a delay can run.
        """
        pair = stretch[source] * (len(stretch) + 1) + stretch[self._target]
        order = pair.argsort(kind="stable")
        earlier = order[:-1]
        later = order[1:]
        is_outdone = pair[earlier] == pair[later]
        is_outdone &= self._laps_gained[earlier] == self._laps_gained[later]
        is_outdone &= self._target[earlier] <= self._target[later]
        is_outdone &= self._level_lost[earlier] <= self._level_lost[later]
        sources = np.full(len(source), -1)
        sources[later[is_outdone]] = source[earlier[is_outdone]]
        return sources

    def delays(self, entries: Entries) -> Ticks:
        """Returns each entry's delay at its event."""
        return np.asarray(entries.level - self.slack_before.take(entries.event))

    def ends(self, entries: Entries) -> Indices:
        """Returns, for each entry, the event after the last one that it makes late."""
        return self.slack_before.searchsorted(entries.level)

    def follow(
        self, starts: Indices, *, by_period: bool = False, budget: float = np.inf
    ) -> Iterator[Entries]:
        """Yields the entries of a delay at each of the `starts`, some whole trials at a time.

        Unless `by_period`, an event's periods count as one, so that a delay that circulates ends too.
        """
        stack = self._first_searches(starts)
        while stack:
            search = stack.pop()
            trial = search.entries.trial
            is_busy = np.isin(trial, trial[search.is_fresh], kind="table")
            if not is_busy.all():
                yield search.entries.take(~is_busy)
                search = search.take(is_busy)
                trial = search.entries.trial
            if not len(trial):
                continue
            first_jump, jump_count = self._jumps_in_reach(search, by_period)
            work = int(jump_count.sum()) + len(trial)
            if work > _AT_ONCE and trial[0] != trial[-1]:
                half = trial.searchsorted((trial[0] + trial[-1]) // 2, "right")
                stack += [search.take(slice(half, None)), search.take(slice(half))]
                continue
            budget -= work
            if budget < 0:
                raise TooMuchWork
            arrivals = self._entries_after_jumps(search.entries.take(search.is_fresh), first_jump, jump_count)
            stack.append(self._merge(search.entries, arrivals, by_period))

    def _first_searches(self, starts: Indices) -> list[_Search]:
        """Returns each trial's first entry, in batches so small that the sums of `_merge` cannot overflow."""
        batch = max(1, 4 * SAFE // self._highest_level)
        searches = []
        for trials in np.split(np.arange(len(starts)), range(batch, len(starts), batch)):
            events = starts[trials]
            entries = Entries(
                trial=trials,
                event=events,
                level=self.slack_before[events] + self.size,
                lap=-self.laps_before[events],
                arc=np.full(len(events), -1),
            )
            searches.append(_Search(entries, np.ones(len(trials), dtype=bool)))
        return searches

    def _jumps_in_reach(self, search: _Search, by_period: bool) -> tuple[Indices, Counts]:
        """Returns the jumps that each fresh entry reaches before the next entry takes over: the first, and how many."""
        entries = search.entries
        fresh = np.flatnonzero(search.is_fresh)
        following = np.minimum(fresh + 1, len(entries.trial) - 1)
        takes_over = (following > fresh) & (entries.trial[following] == entries.trial[fresh])
        if by_period:
            takes_over &= entries.lap[following] == entries.lap[fresh]
        end = self.slack_before.searchsorted(entries.level[fresh])
        end = np.where(takes_over, np.minimum(end, entries.event[following]), end)
        first = self._jump_bounds[entries.event[fresh]]
        return first, self._jump_bounds[end] - first

    def _entries_after_jumps(self, entries: Entries, first_jump: Indices, jump_count: Counts) -> Entries:
        """Returns the entries that these make in other trains, by the jumps in their reach."""
        jump = ranges(first_jump, jump_count)
        row = np.arange(len(jump_count)).repeat(jump_count)

        tells_more = np.flatnonzero(self._outdone_from.take(jump) < entries.event.take(row))
        jump = jump.take(tells_more)
        row = row.take(tells_more)

        late_enough = np.flatnonzero(entries.level.take(row) > self._level_needed.take(jump))
        jump = jump.take(late_enough)
        row = row.take(late_enough)
        return Entries(
            trial=entries.trial[row],
            event=self._target[jump],
            level=entries.level[row] - self._level_lost[jump],
            lap=entries.lap[row] + self._laps_gained[jump],
            arc=self._arc[jump],
        )

    def _merge(self, known: Entries, arrivals: Entries, by_period: bool) -> _Search:
        """Returns all entries that no other outdoes, in order. Those among the `arrivals` are fresh.

        Entries compete within a lane: one trial, or if `by_period` one period of a trial.
        """
        entries = Entries(*map(np.concatenate, zip(known, arrivals)))
        if by_period:
            order = np.lexsort((entries.event, entries.lap, entries.trial))
            opens_lane = run_starts(entries.trial[order]) | run_starts(entries.lap[order])
        else:
            order = (entries.trial * len(self.slack_before) + entries.event).argsort(kind="stable")
            opens_lane = run_starts(entries.trial[order])
        lane = opens_lane.cumsum()
        if int(lane[-1]) * self._highest_level > 8 * SAFE:
            raise TooMuchWork

        # Levels rise from train to train. An offset for each lane makes them rise across lanes too.
        # One running maximum then drops every entry that an earlier one outdoes.
        highest_so_far = np.maximum.accumulate(entries.level[order] + lane * self._highest_level)
        kept = np.flatnonzero(run_starts(highest_so_far))
        order = order[kept]
        # Of several that remain at one event, the last is the highest.
        is_last = np.append((np.diff(lane[kept]) != 0) | (np.diff(entries.event[order]) != 0), True)
        order = order[is_last]
        return _Search(entries.take(order), order >= len(known.trial))
