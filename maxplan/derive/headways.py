"""Which of an import's trains share a track, and the headways between them."""

from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Mask, encode, first_of_each
from maxplan.derive import tracks
from maxplan.derive.constraints import ConstraintRow
from maxplan.derive.minimums import Between, FittedTime, Minimums
from maxplan.derive.segments import SegmentRows
from maxplan.derive.skipping import Legs, shared_tracks
from maxplan.derive.stopping import StoppingPatterns
from maxplan.derive.trips import Assumptions
from maxplan.timetable.network import MISSING
from maxplan.timetable.numbering import segment_of

_FURTHER_TRACKS = "further tracks, by platforms, overtaking or unrelated times (--shared-tracks)"
_COMMON_GROUP = -1  # of the lines that may share a track; each other line is a group by itself


class Headways(NamedTuple):
    further_tracks: int  # beside the first between each two stations
    constraints: list[ConstraintRow]  # between trains that skip stops and those that do not


def add_headways(segments: SegmentRows, minimums: Minimums, patterns: StoppingPatterns) -> Headways:
    """Sets each segment's track and headway. Returns what those columns cannot hold."""
    source = segments.source
    assumptions = minimums.assumptions
    hop, _ = encode(list(zip(segments.origins.tolist(), segments.destinations.tolist())))
    legs = _legs_on_tracks(segments, hop, assumptions)

    gaps, between = tracks.planned_gaps(legs.track, legs.departs, legs.arrives, source.period)
    # A stated headway is the one that the train behind must keep.
    stated = segments.by_trip([trip.min_headway for trip in segments.trips])[segment_of(between.first)]
    headway = minimums.choose("headway", stated, gaps, between)
    segments.columns["headway"] = np.where(headway.time == assumptions.headway, MISSING, headway.time)
    segments.columns["real_headway"] = headway.real
    segments.is_stated["headway"] = headway.is_stated

    labels = tracks.track_labels(legs.track, hop)
    segments.columns["track"] = labels[legs.track]
    is_further = labels != ""
    further_tracks = int(is_further.sum())
    if not assumptions.separate_tracks:
        first_legs = first_of_each(legs.track, len(labels))
        source.guess(_FURTHER_TRACKS, segments.origins[first_legs[is_further]])
    if source.lists_passes:
        return Headways(further_tracks, [])
    return Headways(further_tracks, _skipping_constraints(segments, legs, minimums, patterns))


def _legs_on_tracks(segments: SegmentRows, hop: Indices, assumptions: Assumptions) -> Legs:
    """Returns the legs, each with its track. `hop` numbers those between the same two stations."""
    source = segments.source
    line, line_names = encode(segments.lines.tolist())

    def is_on(lines: tuple[str, ...]) -> Mask:
        mask: Mask = np.array([name in lines for name in line_names])[line]
        return mask

    # If a line shares its track, then so does every train that runs beside it.
    is_shared = np.isin(hop, hop[is_on(assumptions.shared_tracks)])
    is_apart = is_on(assumptions.separate_tracks)
    if source.on_clock and not any(trip.platforms for trip in segments.trips):
        is_apart |= tracks.on_own_track(hop, line, segments.departs) & ~is_shared
    group = np.where(is_apart, line, _COMMON_GROUP)

    # Neither platforms nor overtaking part a track that is said to be shared.
    leaves = np.where(is_shared, segments.origins, segments.origin_platforms)
    reaches = np.where(is_shared, segments.destinations, segments.destination_platforms)
    runs = np.where(is_shared, 0, segments.arrives - segments.departs)
    way, _ = encode(list(zip(hop.tolist(), group.tolist(), leaves.tolist(), reaches.tolist())))
    return Legs(
        origin=segments.origins,
        destination=segments.destinations,
        origin_platform=leaves,
        destination_platform=reaches,
        departs=segments.departs,
        arrives=segments.arrives,
        track=tracks.assign_tracks(way, line, segments.departs, runs, source.period),
        trip=np.arange(len(segments.trips)).repeat(segments.leg_counts),
        group=group,
        is_shared=is_shared,
    )


def _skipping_constraints(
    segments: SegmentRows, legs: Legs, minimums: Minimums, patterns: StoppingPatterns
) -> list[ConstraintRow]:
    """Returns the headways between the trains that skip stops and the stopping trains on their track."""
    source = segments.source
    shared, apart_from = shared_tracks(legs, patterns, source.period)
    none_stated = np.full(len(shared.gap), MISSING)
    headway = minimums.choose("headway", none_stated, shared.gap, Between(shared.first, shared.then))
    source.guess(
        "headways of trains that skip stops (--separate-tracks)", segments.event_stations(shared.then)
    )
    source.guess(_FURTHER_TRACKS, apart_from)
    times = map(FittedTime, headway.time.tolist(), headway.real.tolist())
    rows = zip(shared.first.tolist(), shared.then.tolist(), shared.gap.tolist(), times)
    return [ConstraintRow("headway", first, then, gap, minimum) for first, then, gap, minimum in rows]
