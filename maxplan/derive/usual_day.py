"""The day whose plan is the usual one, and which of its trains each recorded journey is."""

from collections import defaultdict
from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, encode
from maxplan.derive.records import Records
from maxplan.derive.trips import SourceStation, SourceTrips, Trip, trip_name
from maxplan.errors import count_of
from maxplan.timetable.origin import RECORDS
from maxplan.timetable.values import DAY, SECOND

_NEAR = 600  # seconds by which a train's plan may differ from day to day


class Usual(NamedTuple):
    timetable: SourceTrips  # each trip's `source_id` is its place in the list
    trip_of: Indices  # for each journey; -1 for none


def usual_day(records: Records) -> Usual:
    """That is the day which shares most of its trains' plans with the other days."""
    spans = list(pairwise(records.bounds.tolist()))
    way, _ = encode(
        [
            (line, records.station[low:high].tobytes())
            for line, (low, high) in zip(records.line.tolist(), spans)
        ]
    )
    times = np.column_stack([records.arrives, records.departs])
    plan, _ = encode([(key, times[low:high].tobytes()) for key, (low, high) in zip(way.tolist(), spans)])
    days, day = np.unique(records.day, return_inverse=True)
    # A train counts for its day by the share of days that have it, and against it by a part of the share that do not.
    share = np.bincount(plan)[plan] / len(days)
    chosen = int(np.bincount(day, share - 0.2 * (1 - share)).argmax())
    own = np.flatnonzero(day == chosen)
    own = own[np.unique(plan[own], return_index=True)[1]]

    start, trip_of, alike = records.departs[records.bounds[:-1]], np.full(len(day), -1), defaultdict(list)
    for at, journey in enumerate(own.tolist()):
        alike[way[journey]].append(at)
    for key, near in alike.items():
        journeys = np.flatnonzero(way == key)
        apart = abs(start[journeys, None] - start[own[near]])
        trip_of[journeys] = np.where(apart.min(axis=1) <= _NEAR, np.array(near)[apart.argmin(axis=1)], -1)

    first, last, usual = (date.fromordinal(int(days[at])) for at in (0, -1, chosen))
    records.tally.notes.append(
        f"Records (--from, --until): {count_of(len(day), 'train')} on {count_of(len(days), 'day')}, {first} to {last}. The usual plan is that of {usual:%A} {usual}: "
        f"{np.isin(plan, plan[own]).mean():.0%} of them have its very times, and {(trip_of >= 0).mean():.0%} its stops, within 10 min."
    )
    # An id that is new each day is no train's number.
    is_number = 2 * len(set(records.train.tolist())) <= len(day) or len(days) == 1
    trips = [_trip(records, journey, at, is_number) for at, journey in enumerate(own.tolist())]
    stations = {station: SourceStation() for trip in trips for station in trip.stations}
    name, source = f"{first} to {last}, as observed", f"the records {records.source}"
    return Usual(
        SourceTrips(
            name,
            source,
            DAY,
            stations,
            trips,
            records.tally,
            on_clock=True,
            lists_passes=False,
            format=RECORDS,
            date=usual,
        ),
        trip_of,
    )


def _trip(records: Records, journey: int, at: int, is_number: bool) -> Trip:
    rows, names = slice(*records.bounds[journey : journey + 2]), records.names
    line, departs = names["line"][records.line[journey]], (records.departs[rows][:-1] * SECOND).tolist()
    return Trip(
        trip_name(line, departs[0]),
        line,
        [names["station"][station] for station in records.station[rows].tolist()],
        departs,
        (records.arrives[rows][1:] * SECOND).tolist(),
        number=names["train"][records.train[journey]] * is_number,
        source_id=str(at),
    )
