"""Headways between a train that skips stops and the stopping trains on its track."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Labels, Mask, Ticks, first_of_each, group_by, in_cyclic_order
from maxplan.derive.stopping import StoppingPatterns, Way
from maxplan.timetable.values import MINUTE, SECOND

_TOGETHER = 30 * SECOND  # trains that are planned as close as this are not on one track
_BY_CHANCE = 0.02  # but rounding does that to so many
_TYPICAL = 0.2  # a track's trains that must take a way, for the track to count as on it
_PASSING_LOOP = 2 * MINUTE  # a train that stands so long can be overtaken at that station


class Legs(NamedTuple):
    """All legs, each trip's in running order."""

    origin: Labels
    destination: Labels
    platforms: tuple[Labels, Labels]  # at both ends
    departs: Ticks
    arrives: Ticks
    track: Indices  # legs with the same one have plain headways between them
    trip: Indices
    group: Indices  # legs of different groups never share a track
    is_shared: Mask  # the user says that its track is shared


class Shared(NamedTuple):
    """Events that follow each other on one track. Leg l has the events 2l and 2l + 1."""

    first: Indices
    then: Indices
    gap: Ticks
    own_tracks: list[str]  # where each run starts that skips stops, and is seen to have a track of its own


def shared_headways(legs: Legs, patterns: StoppingPatterns, period: int) -> Shared:
    """Such trains meet only where both stop: on leaving one station, and on reaching a later one."""
    count = int(legs.track.max()) + 1
    (order, bounds), example = group_by(legs.track, count), first_of_each(legs.track, count)
    rows = [order[start:end] for start, end in zip(bounds, bounds[1:])]
    tracks = defaultdict(list)
    for track, row in enumerate(example.tolist()):
        tracks[legs.origin[row], legs.destination[row]].append(track)
    beside: defaultdict[tuple[int, int], set[int]] = defaultdict(set)  # by end and stopping track
    own = []
    for (start, end), fast_tracks in tracks.items():
        for way in sorted(patterns.ways(start, end)):
            first = _running(legs, np.concatenate([rows[track] for track in tracks[way[0], way[1]]]), way)
            for fast in fast_tracks:
                slow = first[legs.group[first] == legs.group[example[fast]]]
                is_shared = legs.is_shared[example[fast]] or legs.is_shared[slow].any()
                if not is_shared and _overtake(legs, rows[fast], slow, len(way) - 2, period):
                    own.append(start)
                    continue
                for side, ends in enumerate((slow, slow + len(way) - 2)):
                    same_platform = legs.platforms[side][ends] == legs.platforms[side][example[fast]]
                    for track, trains in Counter(
                        legs.track[ends[same_platform | is_shared]].tolist()
                    ).items():
                        if trains >= _TYPICAL * len(rows[track]):
                            beside[side, track].add(fast)

    found = [(np.zeros(0, dtype=np.int64),) * 3]
    pairs = {
        (side, *pair)
        for (side, slow), fast in beside.items()
        for pair in combinations(sorted({slow, *fast}), 2)
    }
    for side, one, other in sorted(pairs):
        if (
            legs.origin[example[one]] != legs.origin[example[other]]
            or legs.destination[example[one]] != legs.destination[example[other]]
        ):
            found += _in_turn(legs, rows[one], rows[other], side, period)
    first, then, gap = map(np.concatenate, zip(*found))
    return Shared(first, then, gap, own)


def _running(legs: Legs, first: Indices, way: Way) -> Indices:
    """Of these legs, those whose trip goes on along the whole way."""
    first = first.compress(first + len(way) - 2 < len(legs.trip))
    for step, station in enumerate(way[2:], 1):
        first = first[
            (legs.trip[first + step] == legs.trip[first]) & (legs.destination[first + step] == station)
        ]
    return first


def _overtake(legs: Legs, fast: Indices, slow: Indices, stops: int, period: int) -> bool:
    """Whether one kind ever passes the other, except while that stands at a station for it."""
    stands = [legs.departs[slow + step + 1] - legs.arrives[slow + step] for step in range(stops)]
    slow = slow[np.max(stands, axis=0) < _PASSING_LOOP]
    departs = np.append(legs.departs[fast], legs.departs[slow])
    run = np.append(legs.arrives[fast], legs.arrives[slow + stops]) - departs
    is_fast, departs = np.arange(len(run)) < len(fast), departs % period
    later, earlier, wraps = in_cyclic_order(np.zeros(len(run)), departs)
    passes = (departs + run)[later] + wraps * period < (departs + run)[earlier]
    return bool((passes & (is_fast[later] != is_fast[earlier])).any())


def _in_turn(
    legs: Legs, one: Indices, other: Indices, side: int, period: int
) -> Iterator[tuple[Indices, Indices, Ticks]]:
    rows = np.append(one, other)
    time, is_one = (legs.arrives if side else legs.departs)[rows] % period, np.arange(len(rows)) < len(one)
    later, earlier, wraps = in_cyclic_order(np.zeros(len(rows)), time)
    gap, mixed = time[later] - time[earlier] + wraps * period, is_one[later] != is_one[earlier]
    if legs.is_shared[rows].any() or np.count_nonzero(
        gap[mixed] <= _TOGETHER
    ) <= _BY_CHANCE * np.count_nonzero(mixed):
        yield 2 * rows[earlier[mixed]] + side, 2 * rows[later[mixed]] + side, gap[mixed]
