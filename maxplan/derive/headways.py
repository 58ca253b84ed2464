"""Which of an import's trains share a track, and the headways between them."""

from itertools import repeat
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Array, encode, first_of_each
from maxplan.derive import tracks
from maxplan.derive.minimums import Between, Minimums
from maxplan.derive.skipping import Legs, shared_headways
from maxplan.derive.stopping import StoppingPatterns
from maxplan.derive.trips import Assumptions, SourceTrips, Trip, by_leg
from maxplan.timetable.names import ARRIVAL
from maxplan.timetable.network import MISSING

_OWN_TRACK = "further tracks, by platforms, overtaking or unrelated times (--shared-tracks)"
_Constraint = tuple[str, str, int, int, str]  # from, to, time, skip, kind


class Headways(NamedTuple):
    headway: Array  # by leg, where it is not the default
    real_headway: Array  # by leg, where the headway was lowered to the plan
    track: Array
    further_tracks: int
    constraints: list[_Constraint]


def headways(
    timetable: SourceTrips,
    trips: list[Trip],
    columns: dict[str, Array],
    assume: Assumptions,
    minimums: Minimums,
    patterns: StoppingPatterns,
) -> Headways:
    """`columns` have the legs of `trips`, one trip after another."""
    separate, legs = assume.separate_tracks, [len(trip.departs) for trip in trips]
    departs, arrives = columns["departs"], columns["arrives"]
    pair, _ = encode(list(zip(columns["from"].tolist(), columns["to"].tolist())))
    leaves = by_leg(trips, lambda trip: (trip.platforms or trip.stations)[:-1], object)
    reaches = by_leg(trips, lambda trip: (trip.platforms or trip.stations)[1:], object)
    line, names = encode(columns["line"].tolist())
    group = np.where(np.array([name in separate for name in names])[line], line, -1)
    is_shared = np.array([name in assume.shared_tracks for name in names])[line]
    is_shared = np.isin(pair, pair[is_shared])  # then so is every train that runs beside it
    if timetable.on_clock and not any(trip.platforms for trip in trips):
        group = np.where(tracks.on_own_track(pair, line, departs) & ~is_shared, line, group)
    leaves, reaches = (
        np.where(is_shared, columns["from"], leaves),
        np.where(is_shared, columns["to"], reaches),
    )
    way, _ = encode(list(zip(pair.tolist(), group.tolist(), leaves.tolist(), reaches.tolist())))
    track = tracks.assign_tracks(
        way, line, departs, np.where(is_shared, 0, arrives - departs), timetable.period
    )
    gaps, between = tracks.planned_gaps(track, departs, arrives, timetable.period)
    stated = np.repeat([trip.min_headway for trip in trips], legs)[between.first // 2]
    headway = minimums.chosen("headway", stated, gaps, between)
    real = minimums.wanted("headway", stated, gaps)
    real = np.where(real > headway, real, MISSING)
    headway = np.where(headway == assume.headway, MISSING, headway)
    labels, further = tracks.labels(track, pair)
    example = first_of_each(track, int(track.max()) + 1)
    timetable.guess(_OWN_TRACK, columns["from"][example[(labels[example] != "") & (not separate)]])
    constraints = []
    if not timetable.lists_passes:
        trip = np.arange(len(trips)).repeat(legs)
        constraints = _of_skipping_trains(
            timetable,
            columns["id"],
            minimums,
            patterns,
            Legs(
                columns["from"],
                columns["to"],
                (leaves, reaches),
                departs,
                arrives,
                track,
                trip,
                group,
                is_shared,
            ),
        )
    return Headways(headway, real, labels, further, constraints)


def _of_skipping_trains(
    timetable: SourceTrips, ids: Array, minimums: Minimums, patterns: StoppingPatterns, legs: Legs
) -> list[_Constraint]:
    first, then, gap, own_tracks = shared_headways(legs, patterns, timetable.period)
    times = minimums.chosen("headway", np.full(len(gap), MISSING), gap, Between(first, then))
    source, target = (
        [ids[event // 2] + ARRIVAL * (event % 2) for event in end.tolist()] for end in (first, then)
    )
    timetable.guess(
        "headways of trains that skip stops (--separate-tracks)",
        np.where(then % 2, legs.destination[then // 2], legs.origin[then // 2]),
    )
    timetable.guess(_OWN_TRACK, own_tracks)
    return list(zip(source, target, times.tolist(), (gap // timetable.period).tolist(), repeat("headway")))
