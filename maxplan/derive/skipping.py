"""Headways between a train that skips stops and the stopping trains on its track.

Such trains meet only where both stop: on leaving one station, and on reaching a later one.
"""

from collections import Counter, defaultdict
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Labels, Mask, Ticks, group_by, in_cyclic_order
from maxplan.derive.stopping import StoppingPatterns, Way
from maxplan.timetable.numbering import event_of
from maxplan.timetable.values import MINUTE, SECOND

_TOGETHER = 30 * SECOND  # trains that are planned as close as this are not on one track
_BY_CHANCE = 0.02  # but rounding does that to this share of them
_TYPICAL = 0.2  # the share of a track's trains that must take a way, for the track to count as on it
_PASSING_LOOP = 2 * MINUTE  # a train that stands so long can be overtaken at that station


class Legs(NamedTuple):
    """All legs, each trip's in running order."""

    origin: Labels
    destination: Labels
    origin_platform: Labels
    destination_platform: Labels
    departs: Ticks
    arrives: Ticks
    track: Indices  # legs with the same one have plain headways between them
    trip: Indices
    group: Indices  # legs of different groups never share a track
    is_shared: Mask  # the user says that its track is shared


class Successions(NamedTuple):
    """Pairs of events that follow each other on one track."""

    first: Indices
    then: Indices
    gap: Ticks


class SharedTracks(NamedTuple):
    successions: Successions
    # The first station of each run that skips stops, and is seen to have a track of its own.
    apart_from: list[str]


def shared_tracks(legs: Legs, patterns: StoppingPatterns, period: int) -> SharedTracks:
    """Returns where the trains that skip stops follow, or lead, trains that stop."""
    finder = _Finder(legs, period)
    for (start, end), fast_tracks in finder.tracks_between.items():
        for way in sorted(patterns.ways(start, end)):
            finder.compare(fast_tracks, way)
    return SharedTracks(finder.successions(), finder.apart_from)


class _Finder:
    """Collects which tracks are really one where they leave a station, or where they reach one."""

    def __init__(self, legs: Legs, period: int) -> None:
        self.legs = legs
        self.period = period
        order, bounds = group_by(legs.track, int(legs.track.max()) + 1)
        self.rows_of = [order[start:end] for start, end in pairwise(bounds)]  # by track
        self.hop_of = [(legs.origin[rows[0]], legs.destination[rows[0]]) for rows in self.rows_of]
        self.tracks_between: dict[tuple[str, str], list[int]] = {}
        for track, hop in enumerate(self.hop_of):
            self.tracks_between.setdefault(hop, []).append(track)
        # By whether it is on arriving, and by a track of stopping trains: the fast tracks that are one with it.
        self.beside: defaultdict[tuple[bool, int], set[int]] = defaultdict(set)
        self.apart_from: list[str] = []

    def compare(self, fast_tracks: list[int], way: Way) -> None:
        """Notes which of these tracks, from one end of the way to the other, its stopping trains use too."""
        legs = self.legs
        stops = len(way) - 2
        starting = np.concatenate([self.rows_of[track] for track in self.tracks_between[way[0], way[1]]])
        stopping = _legs_along(legs, starting, way)
        for fast_track in fast_tracks:
            fast = self.rows_of[fast_track]
            slow = stopping[legs.group[stopping] == legs.group[fast[0]]]
            is_shared = bool(legs.is_shared[fast[0]] or legs.is_shared[slow].any())
            if not is_shared and _any_overtakes(legs, fast, slow, stops, self.period):
                self.apart_from.append(way[0])
                continue
            self.join(fast_track, slow, is_arrival=False, is_shared=is_shared)
            self.join(fast_track, slow + stops, is_arrival=True, is_shared=is_shared)

    def join(self, fast_track: int, slow: Indices, *, is_arrival: bool, is_shared: bool) -> None:
        """Puts a fast track beside the tracks of the `slow` legs that have its platform at this end."""
        if not is_shared:
            platform = self.legs.destination_platform if is_arrival else self.legs.origin_platform
            slow = slow[platform[slow] == platform[self.rows_of[fast_track][0]]]
        for track, trains in Counter(self.legs.track[slow].tolist()).items():
            if trains >= _TYPICAL * len(self.rows_of[track]):
                self.beside[is_arrival, track].add(fast_track)

    def successions(self) -> Successions:
        """Returns the events that follow each other, over all pairs of tracks that are one."""
        pairs = set()
        for (is_arrival, slow_track), fast_tracks in self.beside.items():
            for track, other in combinations(sorted({slow_track, *fast_tracks}), 2):
                if self.hop_of[track] != self.hop_of[other]:
                    pairs.add((is_arrival, track, other))
        parts = [_no_successions()]
        for is_arrival, track, other in sorted(pairs):
            these = self.rows_of[track]
            those = self.rows_of[other]
            parts.append(_successions_between(self.legs, these, those, is_arrival, self.period))
        return Successions(
            first=np.concatenate([part.first for part in parts]),
            then=np.concatenate([part.then for part in parts]),
            gap=np.concatenate([part.gap for part in parts]),
        )


def _no_successions() -> Successions:
    empty = np.zeros(0, dtype=np.int64)
    return Successions(empty, empty, empty)


def _legs_along(legs: Legs, rows: Indices, way: Way) -> Indices:
    """Returns, of these legs on the way's first hop, those whose trip goes on along the whole way."""
    rows = rows.compress(rows + len(way) - 2 < len(legs.trip))
    for step, station in enumerate(way[2:], 1):
        is_same_trip = legs.trip[rows + step] == legs.trip[rows]
        rows = rows[is_same_trip & (legs.destination[rows + step] == station)]
    return rows


def _any_overtakes(legs: Legs, fast: Indices, slow: Indices, stops: int, period: int) -> bool:
    """Returns whether one kind of train ever passes the other, except while that stands at a station for it.

    `slow` has the first leg of each train that makes the `stops` on the way.
    """
    stands = [legs.departs[slow + step + 1] - legs.arrives[slow + step] for step in range(stops)]
    slow = slow[np.max(stands, axis=0) < _PASSING_LOOP]
    departs = np.append(legs.departs[fast], legs.departs[slow])
    run = np.append(legs.arrives[fast], legs.arrives[slow + stops]) - departs
    is_fast = np.arange(len(run)) < len(fast)
    departs %= period
    arrives = departs + run
    later, earlier, wraps = in_cyclic_order(np.zeros(len(run)), departs)
    passes = arrives[later] + wraps * period < arrives[earlier]
    return bool((passes & (is_fast[later] != is_fast[earlier])).any())


def _successions_between(
    legs: Legs, these: Indices, those: Indices, is_arrival: bool, period: int
) -> Successions:
    """Returns where one of these legs and one of those follow each other; nothing if too many run together."""
    rows = np.append(these, those)
    is_of_these = np.arange(len(rows)) < len(these)
    time = (legs.arrives if is_arrival else legs.departs)[rows] % period
    later, earlier, wraps = in_cyclic_order(np.zeros(len(rows)), time)
    is_mixed = is_of_these[later] != is_of_these[earlier]
    gap = (time[later] - time[earlier] + wraps * period)[is_mixed]
    run_together = np.count_nonzero(gap <= _TOGETHER) > _BY_CHANCE * len(gap)
    if run_together and not legs.is_shared[rows].any():
        return _no_successions()
    events = event_of(rows, is_arrival)
    return Successions(events[earlier[is_mixed]], events[later[is_mixed]], gap)
