"""What the source says of each call, kept though no analysis needs it: platforms, passes and boarding rules."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Mask
from maxplan.derive.segments import SegmentRows, flag_column
from maxplan.derive.trips import Trip


class _AtBothEnds(NamedTuple):
    """For each segment, a flag of the station that it leaves and of the one that it reaches."""

    origin: Mask
    destination: Mask


def add_platforms(segments: SegmentRows) -> None:
    """Sets the platforms whose id is not just that of their station."""
    leaves = segments.origin_platforms
    segments.columns["platform"] = np.where(leaves == segments.origins, "", leaves)

    last = segments.last_rows
    ends = segments.destination_platforms[last]
    segments.columns["end_platform"] = segments.blank_texts()
    segments.columns["end_platform"][last] = np.where(ends == segments.destinations[last], "", ends)


def add_boarding_rules(segments: SegmentRows) -> None:
    """Sets where a train passes, and where it stops but nobody may board or alight."""
    passes = _flags(segments, lambda trip: trip.passes)
    no_pickup = _flags(segments, lambda trip: trip.no_pickup)
    no_drop_off = _flags(segments, lambda trip: trip.no_drop_off)
    segments.columns["passes"] = flag_column(passes.destination)
    segments.columns["no_pickup"] = flag_column(no_pickup.origin & ~passes.origin)
    segments.columns["no_drop_off"] = flag_column(no_drop_off.destination & ~passes.destination)


def _flags(segments: SegmentRows, by_station: Callable[[Trip], Sequence[bool]]) -> _AtBothEnds:
    """Returns a flag of each trip's stations by segment. It is false where the source does not say."""
    origin = np.zeros(len(segments), dtype=bool)
    destination = np.zeros(len(segments), dtype=bool)
    for trip, first_row in zip(segments.trips, segments.first_rows.tolist()):
        flags = by_station(trip)
        if any(flags):
            rows = slice(first_row, first_row + trip.leg_count)
            origin[rows] = flags[:-1]
            destination[rows] = flags[1:]
    return _AtBothEnds(origin, destination)
