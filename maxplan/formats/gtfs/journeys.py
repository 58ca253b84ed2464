"""One day's journeys: the trips of stop_times.txt, as often as frequencies.txt repeats them."""

from collections import defaultdict
from typing import NamedTuple

from maxplan import limits
from maxplan.derive.journey import Journey
from maxplan.derive.trips import ImportLog, Leg, Trip, arrival_time, departure_time
from maxplan.errors import FileLine, InputError, error_at
from maxplan.formats.fields import integer
from maxplan.formats.gtfs.feed import Feed, time_of_day
from maxplan.formats.gtfs.stop_times import Call, in_sequence, leg_times
from maxplan.formats.gtfs.stops import Stops
from maxplan.timetable.values import SECOND

Series = dict[Trip, list[Journey]]  # the journeys that each imported trip stands for, its own first


class TripHeader(NamedTuple):
    """A row of trips.txt."""

    route: str
    service: str
    block: str
    number: str


def folded_wait(arriving: Leg, departing: Leg, real_wait: int, period: int) -> int:
    """Returns the wait between two imported legs that is nearest to that between two journeys that they stand for."""
    gap = (departure_time(departing) - arrival_time(arriving)) % period
    return gap + max(round((real_wait - gap) / period), 0) * period


class Frequencies:
    """The rows of frequencies.txt. A band is the start times that one row gives."""

    def __init__(self, feed: Feed) -> None:
        self.bands: dict[str, set[range]] = {}  # by trip
        self.faults: dict[str, InputError] = {}  # of the trips that have a broken row, and so no bands
        rows = feed.rows("frequencies", "trip_id start_time end_time headway_secs")
        for place, (trip, start, end, headway) in rows:
            try:
                band = read_band(start, end, headway, place)
            except InputError as error:
                self.faults[trip] = error
                self.bands.pop(trip, None)
                continue
            if trip not in self.faults:
                self.bands.setdefault(trip, set()).add(band)

    @property
    def trips(self) -> set[str]:
        return self.bands.keys() | self.faults.keys()

    def count_starts(self, trip: str) -> int:
        """Returns at most how often a trip runs, without listing its starts: they may be far too many."""
        return sum(map(len, self.bands[trip])) if trip in self.bands else 1


def read_band(start: str, end: str, headway: str, place: FileLine) -> range:
    """Returns a row's start times. `end_time` itself is not one, unless it is also `start_time`."""
    first = time_of_day(start, "start_time", place)
    last = time_of_day(end, "end_time", place)
    if last < first:
        raise error_at(
            place, f"end_time {end} is before start_time {start}; past midnight, it is written 25:00:00"
        )
    return range(first, max(last, first + 1), integer(headway, "headway_secs", place, 1) * SECOND)


def make_journeys(
    feed: Feed,
    calls_by_trip: dict[str, list[Call]],
    *,
    headers: dict[str, TripHeader],
    frequencies: Frequencies,
    stops: Stops,
    tally: ImportLog,
) -> list[Journey]:
    """Returns the journeys of these trips, in the order of their starts.

    A user cannot mend an operator's feed, so a broken trip is left out and named.
    """
    label = feed.label("stop_times")
    journeys: list[Journey] = []
    events = 0
    for trip, unordered_calls in calls_by_trip.items():
        try:
            if trip in frequencies.faults:
                raise frequencies.faults[trip]
            calls = in_sequence(unordered_calls, trip, label)
            if len(calls) < 2:
                tally.left_out["trips with fewer than two stops"] += 1
                continue
            times = leg_times(calls, trip, label, tally)
        except InputError as error:
            tally.drop(trip, "broken trips", str(error))
            continue
        events += len(times) * frequencies.count_starts(trip)
        if events > 2 * limits.EVENTS:
            raise InputError(
                f"{feed.path}: this day is far over the limit of {limits.EVENTS:,} events. Choose fewer routes."
            )
        journey = _journey(trip, headers[trip], calls, times, stops)
        if trip in frequencies.bands:
            starts = set[int]().union(*frequencies.bands[trip])
            # One block cannot hold all of a trip's vehicles.
            journeys += (journey._replace(start=start, block="") for start in starts)
        else:
            journeys.append(journey)
    return sorted(journeys, key=lambda journey: journey.key)


def _journey(trip: str, header: TripHeader, calls: list[Call], times: list[int], stops: Stops) -> Journey:
    """Returns the trip as it stands in stop_times.txt. `times` has each leg's departure and arrival in turn."""
    start = times[0]
    return Journey(
        start=start,
        trip_id=trip,
        route=header.route,
        block=header.block,
        stops=tuple([call.stop for call in calls]),
        stations=tuple([stops.station_of[call.stop] for call in calls]),
        offsets=[time - start for time in times],
        no_pickup=tuple([call.no_pickup for call in calls]),
        no_drop_off=tuple([call.no_drop_off for call in calls]),
    )


def without_duplicates(
    journeys: list[Journey], label: str, tally: ImportLog
) -> tuple[list[Journey], dict[str, str]]:
    """Returns each journey once; and for the trip of each copy, the trip of its original.

    Two trains of a route cannot be at the same stops in the same seconds.
    """
    kept: list[Journey] = []
    original = {}
    similar: defaultdict[tuple[int, str, int], list[int]] = defaultdict(list)  # places in `kept`
    for journey in journeys:
        places = similar[journey.start, journey.route, journey.end]
        for index in places:
            first = kept[index]
            if first.stops == journey.stops and first.offsets == journey.offsets:
                original[journey.trip_id] = first.trip_id
                kept[index] = first._replace(block=first.block or journey.block)
                reason = f"{label}: trip {journey.trip_id} has the stops and times of trip {first.trip_id}"
                tally.drop(journey.trip_id, "duplicate trips", reason)
                break
        else:
            places.append(len(kept))
            kept.append(journey)
    return kept, original
