"""Which trains share a track, and how close they are planned to follow each other."""

from collections import Counter
from itertools import pairwise

import numpy as np

from maxplan.arrays import (
    Array,
    Indices,
    Labels,
    Mask,
    Ticks,
    distinct,
    encode,
    first_of_each,
    group_by,
    in_cyclic_order,
)
from maxplan.derive.minimums import Between
from maxplan.timetable.values import MINUTE

_MOST_LINES = 12  # between two stations, that are compared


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


def on_own_track(pair: Indices, line: Indices, departs: Ticks) -> Mask:
    """The legs of lines that link the same two stations as another line, but plainly not on its track.

    Trains on one track are planned apart. Those of unrelated lines leave within a minute of each other as often as
    chance has it.
    """
    own, (order, bounds) = np.zeros(len(pair), dtype=bool), group_by(pair, int(pair.max()) + 1)
    for low, high in pairwise(bounds.tolist()):
        rows = order[low:high]
        lines = np.unique(line[rows]).tolist()
        for at, one in enumerate(lines[1:_MOST_LINES], 1):
            times = departs[rows[line[rows] == one]]
            # A line goes apart only if it shares with none of those that have stayed.
            others = [other for other in lines[:at] if not own[rows[line[rows] == other][0]]]
            if all(_meet_by_chance(times, np.sort(departs[rows[line[rows] == other]])) for other in others):
                own[rows[line[rows] == one]] = True
    return own


def _meet_by_chance(times: Ticks, others: Ticks) -> bool:
    after = others.searchsorted(times)
    inside = (after > 0) & (after < len(others))
    behind, ahead = times[inside] - others[after[inside] - 1], others[after[inside]] - times[inside]
    nearest = np.minimum(behind, ahead)
    # At the very same time they may be portions of one train.
    close = np.count_nonzero((nearest > 0) & (nearest <= MINUTE))
    return bool(close >= 4 and close >= 0.4 * np.minimum(2 * MINUTE / (behind + ahead), 1).sum())
