"""Which trains share a track, and how close they are planned to follow each other.

A hop is the way from one station to the next, in one direction.
"""

from collections import Counter
from itertools import pairwise

import numpy as np

from maxplan.arrays import (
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
from maxplan.timetable.numbering import event_of
from maxplan.timetable.values import MINUTE

_MOST_LINES = 12  # that are compared on one hop
_CLOSE = MINUTE
# Two lines are unrelated if their trains leave close together so often, and at least this share of what chance gives.
_FEWEST_CLOSE = 4
_SHARE_OF_CHANCE = 0.4


def assign_tracks(way: Indices, line: Indices, departs: Ticks, run: Ticks, period: int) -> Indices:
    """Returns a track number for each leg, such that no train overtakes another on its track.

    `way` numbers the legs with the same stations and platforms.
    """
    track = way.copy()
    departs = departs % period
    order, bounds = group_by(way, int(way.max()) + 1)
    unused_number = len(bounds)
    for key in distinct(way[_overtaken_legs(way, departs, run, period)]).tolist():
        legs = order[bounds[key] : bounds[key + 1]]
        for further in _split_into_tracks(line[legs], departs[legs], run[legs], period)[1:]:
            track[legs[further]] = unused_number
            unused_number += 1
    renumbered, _ = encode(track.tolist())
    return renumbered


def track_labels(track: Indices, hop: Indices) -> Labels:
    """Returns each track's label. The first on a hop needs none, and the others are "2", "3" and so on."""
    tracks_so_far = Counter[int]()
    labels = []
    for key in hop[first_of_each(track, int(track.max()) + 1)].tolist():
        tracks_so_far[key] += 1
        labels.append(str(tracks_so_far[key]) if tracks_so_far[key] > 1 else "")
    return np.array(labels, dtype=object)


def planned_gaps(track: Indices, departs: Ticks, arrives: Ticks, period: int) -> tuple[Ticks, Between]:
    """Returns each leg's gap behind the train before, on leaving or on arriving, whichever is less; and its events."""
    gaps = np.full(len(track), period + 1)
    between = Between(np.empty_like(track), np.empty_like(track))
    for is_arrival, time in ((False, departs % period), (True, arrives % period)):
        later, earlier, wraps = in_cyclic_order(track, time)
        gap = time[later] - time[earlier] + wraps * period
        is_less = gap < gaps[later]
        rows = later[is_less]
        gaps[rows] = gap[is_less]
        between.first[rows] = event_of(earlier[is_less], is_arrival)
        between.then[rows] = event_of(rows, is_arrival)
    return gaps, between


def _overtaken_legs(track: Indices, departs: Ticks, run: Ticks, period: int) -> Indices:
    """Returns the legs that arrive after the one that left behind them."""
    by_run = np.argsort(run, kind="stable")  # of two that leave together, the faster is ahead
    later, earlier, wraps = in_cyclic_order(track[by_run], departs[by_run])
    arrives = (departs + run)[by_run]
    is_overtaken = arrives[later] + wraps * period < arrives[earlier]
    legs: Indices = by_run[earlier[is_overtaken]]
    return legs


def _split_into_tracks(line: Indices, departs: Ticks, run: Ticks, period: int) -> list[Indices]:
    """Returns the legs of each track. Each line goes on the first track where it fits.

    A line that overtakes itself is split by speed.
    """
    tracks: list[Indices] = []

    def fit_one_track(legs: Indices) -> bool:
        return not len(_overtaken_legs(np.zeros(len(legs)), departs[legs], run[legs], period))

    def put_on_a_track(legs: Indices) -> None:
        for number, others in enumerate(tracks):
            together = np.append(others, legs)
            if fit_one_track(together):
                tracks[number] = together
                return
        tracks.append(legs)

    for key in distinct(line).tolist():
        legs = np.flatnonzero(line == key)
        if fit_one_track(legs):
            put_on_a_track(legs)
        else:
            for time in distinct(run[legs]):
                put_on_a_track(legs[run[legs] == time])
    return tracks


def on_own_track(hop: Indices, line: Indices, departs: Ticks) -> Mask:
    """Returns which legs are of a line that has the same hop as another line, but plainly not its track.

    Trains on one track are planned apart. Those of unrelated lines leave within a minute of each other as often as
    chance has it.
    """
    is_apart = np.zeros(len(hop), dtype=bool)
    order, bounds = group_by(hop, int(hop.max()) + 1)
    for start, end in pairwise(bounds.tolist()):
        rows = order[start:end]
        by_line = [rows[line[rows] == key] for key in np.unique(line[rows])[:_MOST_LINES]]
        staying = by_line[:1]
        for legs in by_line[1:]:
            # A line goes apart only if it shares with none of those that have stayed.
            if all(_meet_by_chance(departs[legs], np.sort(departs[others])) for others in staying):
                is_apart[legs] = True
            else:
                staying.append(legs)
    return is_apart


def _meet_by_chance(times: Ticks, others: Ticks) -> bool:
    """Returns whether these departures fall close to the sorted `others` about as often as random ones would."""
    following = others.searchsorted(times)
    is_inside = (following > 0) & (following < len(others))
    behind = times[is_inside] - others[following[is_inside] - 1]
    ahead = others[following[is_inside]] - times[is_inside]
    nearest = np.minimum(behind, ahead)
    # At the very same time they may be portions of one train.
    close = np.count_nonzero((nearest > 0) & (nearest <= _CLOSE))
    by_chance = np.minimum(2 * _CLOSE / (behind + ahead), 1).sum()
    return bool(close >= _FEWEST_CLOSE and close >= _SHARE_OF_CHANCE * by_chance)
