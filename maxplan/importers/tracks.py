"""Which trains share a track, and how close they are planned to follow each other."""

from collections import Counter

import numpy as np

from maxplan.arrays import (
    Array,
    Indices,
    Labels,
    Ticks,
    distinct,
    encode,
    first_of_each,
    group_by,
    in_cyclic_order,
)
from maxplan.importers.minimums import Between


def assign_tracks(way: Indices, line: Indices, departs: Ticks, run: Ticks, period: int) -> Indices:
    """A track number for each leg, such that no train overtakes another on its track.

    `way` numbers the legs with the same stations and platforms.
    """
    track, departs = way.copy(), departs % period
    order, bounds = group_by(way, int(way.max()) + 1)
    spare = len(bounds)
    for key in distinct(way[_overtaken(way, departs, run, period)]).tolist():
        legs = order[bounds[key] : bounds[key + 1]]
        for further in _split(line[legs], departs[legs], run[legs], period)[1:]:
            track[legs[further]], spare = spare, spare + 1
    return encode(track.tolist())[0]


def labels(track: Indices, pair: Indices) -> tuple[Labels, int]:
    """Each leg's label, and how many there are. Tracks are 2, 3, … between two stations; the first needs none."""
    seen, names = Counter[int](), []
    for key in pair[first_of_each(track, int(track.max()) + 1)].tolist():
        seen[key] += 1
        names.append(str(seen[key]) if seen[key] > 1 else "")
    return np.array(names, dtype=object)[track], sum(map(bool, names))


def planned_gaps(track: Indices, departs: Ticks, arrives: Ticks, period: int) -> tuple[Ticks, Between]:
    """For each leg, the shorter of its planned gaps behind the train before: on leaving or on arriving."""
    gaps, first, then = np.full(len(track), period + 1), np.empty_like(track), np.empty_like(track)
    for is_arrival, time in enumerate((departs % period, arrives % period)):
        later, earlier, wraps = in_cyclic_order(track, time)
        gap = time[later] - time[earlier] + wraps * period
        shorter = gap < gaps[later]
        later, earlier = later[shorter], earlier[shorter]
        gaps[later], first[later], then[later] = (
            gap[shorter],
            2 * earlier + is_arrival,
            2 * later + is_arrival,
        )
    return gaps, Between(first, then)


def _overtaken(track: Indices, departs: Ticks, run: Ticks, period: int) -> Indices:
    """The legs that arrive after the one that left behind them."""
    by_run = np.argsort(run, kind="stable")  # of two that leave together, the faster is ahead
    later, earlier, wraps = in_cyclic_order(track[by_run], departs[by_run])
    arrives = (departs + run)[by_run]
    result: Indices = by_run[earlier[arrives[later] + wraps * period < arrives[earlier]]]
    return result


def _split(line: Indices, departs: Ticks, run: Ticks, period: int) -> list[Indices]:
    """Put each line on the first track where it fits. A line that overtakes itself is split by speed."""

    def fits(legs: Indices) -> bool:
        return not len(_overtaken(np.zeros(len(legs)), departs[legs], run[legs], period))

    tracks: list[Array] = []
    for key in distinct(line).tolist():
        legs = np.flatnonzero(line == key)
        for unit in [legs] if fits(legs) else [legs[run[legs] == time] for time in distinct(run[legs])]:
            at = next((at for at, others in enumerate(tracks) if fits(np.append(others, unit))), len(tracks))
            tracks[at : at + 1] = [np.concatenate([*tracks[at : at + 1], unit])]
    return tracks
