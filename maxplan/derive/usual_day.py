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
_WEIGHT_AGAINST = 0.2  # of a day that lacks a train, where one that has it weighs 1


class Usual(NamedTuple):
    timetable: SourceTrips  # each trip's `source_id` is its place in the list
    trip_of: Indices  # for each journey; -1 for none


def usual_day(records: Records) -> Usual:
    """Returns the plan of the day that shares most of its trains' plans with the other days."""
    way, plan = _ways_and_plans(records)
    days, day = np.unique(records.day, return_inverse=True)
    # A train counts for its day by the share of days that have it, and against it by the share that do not.
    share = np.bincount(plan)[plan] / len(days)
    chosen = int(np.bincount(day, share - _WEIGHT_AGAINST * (1 - share)).argmax())
    on_chosen_day = np.flatnonzero(day == chosen)
    _, first_with_plan = np.unique(plan[on_chosen_day], return_index=True)
    usual_journeys = on_chosen_day[first_with_plan]
    trip_of = _nearest_trips(records, way, usual_journeys)

    usual_date = date.fromordinal(int(days[chosen]))
    span = f"{date.fromordinal(int(days[0]))} to {date.fromordinal(int(days[-1]))}"
    with_its_times = np.isin(plan, plan[usual_journeys]).mean()
    with_its_stops = (trip_of >= 0).mean()
    records.tally.notes.append(
        f"Records (--from, --until): {count_of(len(day), 'train')} on {count_of(len(days), 'day')}, {span}. "
        f"The usual plan is that of {usual_date:%A} {usual_date}: {with_its_times:.0%} of them have its very times, "
        f"and {with_its_stops:.0%} its stops, within {_NEAR // 60} min."
    )
    # An id that is new each day is no train's number.
    has_numbers = 2 * len(set(records.train.tolist())) <= len(day) or len(days) == 1
    trips = [
        _trip(records, journey, index, has_numbers) for index, journey in enumerate(usual_journeys.tolist())
    ]
    source = SourceTrips(
        name=f"{span}, as observed",
        source=f"the records {records.source}",
        period=DAY,
        stations={station: SourceStation() for trip in trips for station in trip.stations},
        trips=trips,
        tally=records.tally,
        on_clock=True,
        lists_passes=False,
        format=RECORDS,
        date=usual_date,
    )
    return Usual(source, trip_of)


def _ways_and_plans(records: Records) -> tuple[Indices, Indices]:
    """Returns two numbers for each journey: one for its line and stations, and one for those with its times."""
    journey_rows = [slice(start, end) for start, end in pairwise(records.bounds.tolist())]
    stations = [records.station[rows].tobytes() for rows in journey_rows]
    way, _ = encode(list(zip(records.line.tolist(), stations)))
    all_times = np.column_stack([records.arrives, records.departs])
    times = [all_times[rows].tobytes() for rows in journey_rows]
    plan, _ = encode(list(zip(way.tolist(), times)))
    return way, plan


def _nearest_trips(records: Records, way: Indices, usual_journeys: Indices) -> Indices:
    """Returns, for each journey, the place of the usual one on its way that starts nearest; -1 if none is near."""
    start = records.departs[records.bounds[:-1]]
    trips_by_way = defaultdict(list)
    for index, journey in enumerate(usual_journeys.tolist()):
        trips_by_way[way[journey]].append(index)
    trip_of = np.full(len(way), -1)
    for key, trips in trips_by_way.items():
        journeys = np.flatnonzero(way == key)
        apart = abs(start[journeys, None] - start[usual_journeys[trips]])
        nearest = np.array(trips)[apart.argmin(axis=1)]
        trip_of[journeys] = np.where(apart.min(axis=1) <= _NEAR, nearest, -1)
    return trip_of


def _trip(records: Records, journey: int, index: int, has_number: bool) -> Trip:
    """Returns the plan of this journey, as the trip at `index` in the usual day."""
    rows = slice(records.bounds[journey], records.bounds[journey + 1])
    line = records.names["line"][records.line[journey]]
    departs = (records.departs[rows][:-1] * SECOND).tolist()
    return Trip(
        name=trip_name(line, departs[0]),
        line=line,
        stations=[records.names["station"][station] for station in records.station[rows].tolist()],
        departs=departs,
        arrives=(records.arrives[rows][1:] * SECOND).tolist(),
        number=records.names["train"][records.train[journey]] if has_number else "",
        source_id=str(index),
    )
