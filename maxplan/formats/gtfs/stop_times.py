"""The rows of stop_times.txt, and the times that they give a trip."""

from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from maxplan.derive.trips import ImportLog
from maxplan.errors import FileLine, InputError, error_at
from maxplan.files.decoding import tidy_name
from maxplan.formats.fields import integer, scaled_number
from maxplan.formats.gtfs.feed import Feed, ReportBytes, time_of_day
from maxplan.formats.gtfs.stops import Stops
from maxplan.timetable.values import DAY, SECOND

_REQUIRED = "trip_id stop_sequence stop_id arrival_time departure_time"
_OPTIONAL = "pickup_type drop_off_type shape_dist_traveled start_pickup_drop_off_window"
_NOT_AVAILABLE = "1"  # as pickup_type or drop_off_type


class Call(NamedTuple):
    """A row of stop_times.txt. Calls sort by their sequence, and then by their line in the file."""

    sequence: int
    line: int
    stop: str
    arrives: int | None
    departs: int | None
    no_pickup: bool
    no_drop_off: bool
    distance: str


class CallReader:
    """Reads the calls of some trips. Millions of rows share a few thousand texts, so each text is read once."""

    def __init__(self, feed: Feed, stops: Stops, listed_trips: Collection[str], tally: ImportLog) -> None:
        self.feed = feed
        self.label = feed.label("stop_times")
        self.stops = stops
        self.listed_trips = listed_trips  # all that trips.txt has
        self.tally = tally
        self._first_faults: dict[str, InputError] = {}  # by trip
        # What each text means.
        self._times: dict[str, int | None] = {}
        self._sequences: dict[str, int] = {}
        self._stop_ids: dict[str, str] = {}

    def read(self, wanted: set[str], progress: ReportBytes) -> dict[str, list[Call]]:
        """Returns the calls of each wanted trip. One with a broken row is left out, and named in the log."""
        calls = {trip: list[Call]() for trip in sorted(wanted)}
        rows = self.feed.stream("stop_times", _REQUIRED, _OPTIONAL, progress, self._note_too_wide)
        for line, trip, sequence, stop, arrives, departs, pickup, drop_off, distance, on_demand in rows:
            if trip not in calls and trip not in self.listed_trips:
                trip = self._tidy_trip(trip)
            if trip not in calls:
                continue
            if on_demand and on_demand.strip():
                self.tally.left_out["stop times that are served on demand"] += 1
                continue
            if not (
                sequence in self._sequences
                and stop in self._stop_ids
                and arrives in self._times
                and departs in self._times
            ):
                try:
                    self._learn_texts(FileLine(self.label, line), sequence, stop, arrives, departs)
                except InputError as error:
                    self._first_faults.setdefault(trip, error)
                    continue
            calls[trip].append(
                Call(
                    self._sequences[sequence],
                    line,
                    self._stop_ids[stop],
                    self._times[arrives],
                    self._times[departs],
                    pickup == _NOT_AVAILABLE,
                    drop_off == _NOT_AVAILABLE,
                    distance,
                )
            )
        for trip, fault in self._first_faults.items():
            if trip in wanted:
                self.tally.drop(trip, "broken trips", str(fault))
                del calls[trip]
        return calls

    def _note_too_wide(self, text: str, error: InputError) -> None:
        """Counts a row with too many cells as a fault of its trip."""
        trip = tidy_name(text)
        if trip not in self.listed_trips:  # then it cannot be told whose row it is
            raise error
        self._first_faults.setdefault(trip, error)

    def _tidy_trip(self, text: str) -> str:
        """Returns the id that this text means, and counts the row if even that is not listed."""
        trip = tidy_name(text)
        if trip not in self.listed_trips:
            self.tally.left_out["stop times of trips that trips.txt does not list"] += 1
        return trip

    def _learn_texts(self, place: FileLine, sequence: str, stop: str, arrives: str, departs: str) -> None:
        stop_id = tidy_name(stop)
        if stop_id not in self.stops.details:
            raise error_at(place, f"stop_id: there is no stop '{stop[:60]}' in stops.txt")
        self._stop_ids[stop] = stop_id
        self._sequences[sequence] = integer(sequence, "stop_sequence", place)
        for column, text in (("arrival_time", arrives), ("departure_time", departs)):
            if text not in self._times:
                self._times[text] = time_of_day(text, column, place) if text.strip() else None


def in_sequence(calls: list[Call], trip: str, label: str) -> list[Call]:
    """Returns the calls by stop_sequence, without rows that only repeat another."""
    calls = sorted(calls)
    ordered = calls[:1]
    for before, call in pairwise(calls):
        if call.sequence != before.sequence:
            ordered.append(call)
        elif (call.stop, call.arrives, call.departs) != (before.stop, before.arrives, before.departs):
            raise error_at(
                FileLine(label, call.line),
                f"trip {trip} has stop_sequence {call.sequence} twice, first on line {before.line}",
            )
    return ordered


def leg_times(calls: list[Call], trip: str, label: str, tally: ImportLog) -> list[int]:
    """Returns each leg's departure and arrival in turn."""
    for call in (calls[0], calls[-1]):
        if call.arrives is None and call.departs is None:
            raise error_at(FileLine(label, call.line), f"trip {trip} needs a time at its first and last stop")
    given: list[int | None] = []
    for call in calls:  # one time of a stop stands for both
        given.append(call.departs if call.arrives is None else call.arrives)
        given.append(call.arrives if call.departs is None else call.departs)
    given = given[1:-1]  # the first stop's arrival and the last one's departure belong to no leg

    known = [time for time in given if time is not None]
    if known != sorted(known):
        known = _carry_past_midnight(given, calls, trip, label)
        tally.repaired["trips whose times start again at midnight"] += 1
    if len(known) == len(given):
        return known
    tally.repaired["blank times, spread between the timepoints"] += given.count(None) // 2
    return _fill_blanks(given, known, _positions(calls, label))


def _carry_past_midnight(given: list[int | None], calls: list[Call], trip: str, label: str) -> list[int]:
    """Returns the known times, with 24:05 where the feed writes 00:05. Any other step back in time is a mistake."""
    known = []
    latest = 0
    for index, time in enumerate(given):
        if time is None:
            continue
        if latest - time > DAY // 2:
            time += DAY
        if time < latest:
            call = calls[(index + 1) // 2]
            raise error_at(FileLine(label, call.line), f"the times of trip {trip} run backwards here")
        known.append(time)
        latest = time
    return known


def _fill_blanks(given: list[int | None], known: list[int], stop_positions: list[int]) -> list[int]:
    """Returns the `known` times, and in each blank of `given` the whole second that its stop's position suggests."""
    positions = np.repeat(stop_positions, 2)[1:-1]
    is_blank = np.array([time is None for time in given])
    times = np.zeros(len(given), dtype=np.int64)
    times[~is_blank] = known
    times[is_blank] = np.rint(np.interp(positions[is_blank], positions[~is_blank], known) / SECOND) * SECOND
    rising: list[int] = np.maximum.accumulate(times).tolist()
    return rising


def _positions(calls: list[Call], label: str) -> list[int]:
    """Returns the distances along the trip, if all are given and rise. Else the stops count as evenly spaced."""
    if all(call.distance.strip() for call in calls):
        distances = [
            scaled_number(call.distance, 1000, "shape_dist_traveled", FileLine(label, call.line))
            for call in calls
        ]
        if all(near < far for near, far in pairwise(distances)):
            return distances
    return list(range(len(calls)))
