"""The trains of a feed that needs no repair, read by whole columns. That is twice as fast as the reader."""

from collections.abc import Callable
from datetime import date
from functools import cache
from itertools import groupby
from operator import and_

from maxplan.errors import FileLine, InputError
from maxplan.formats.back.runs import Run
from maxplan.formats.gtfs.feed import time_of_day
from maxplan.formats.gtfs.reader import FeedReader

_NEEDED = ["trip_id", "stop_sequence", "stop_id", "arrival_time", "departure_time"]
_OPTIONAL = ["pickup_type", "drop_off_type"]

_Columns = dict[str, list[str]]  # one trip's cells, by their headings


class _NotPlain(Exception):
    """The feed has something that only the reader knows how to take."""


def plain_runs(reader: FeedReader, day: date) -> list[Run] | None:
    """Returns the day's trains; None if the feed has frequencies, quotes, blank times, rows out of order or faults."""
    if reader.frequencies.trips:
        return None
    time_in = cache(lambda text: time_of_day(text, "time", FileLine("")))
    runs = {}
    try:
        for trip, columns in _columns_by_trip(reader, reader.trips_on(day) & reader.chosen_trips).items():
            run = _run_of(trip, columns, reader, time_in)
            runs[run.line, run.times, tuple(columns["stop_id"])] = run  # a duplicate counts once
    except (_NotPlain, InputError, KeyError, ValueError):  # the last two: an unknown stop, or no number
        return None
    return list(runs.values())


def _columns_by_trip(reader: FeedReader, wanted: set[str]) -> dict[str, _Columns]:
    trips: dict[str, _Columns] = {}

    def take(header: list[str], cells: list[str]) -> None:
        if "start_pickup_drop_off_window" in header:
            raise _NotPlain
        width = len(header)
        positions = {key: header.index(key) for key in _NEEDED[1:] + _OPTIONAL if key in header}
        start = 0
        for trip, rows in groupby(cells[header.index("trip_id") :: width]):
            end = start + width * len(list(rows))
            if trip not in reader.headers:
                raise _NotPlain
            if trip in wanted:
                columns = trips.setdefault(trip, {key: [] for key in positions})
                for key, position in positions.items():
                    columns[key] += cells[start + position : end : width]
            start = end

    if not reader.feed.plain_batches("stop_times", _NEEDED, take):
        raise _NotPlain
    return trips


def _run_of(trip: str, columns: _Columns, reader: FeedReader, time_in: Callable[[str], int]) -> Run:
    sequences = list(map(int, columns["stop_sequence"]))
    times = [0] * (2 * len(sequences))
    times[::2] = map(time_in, columns["arrival_time"])
    times[1::2] = map(time_in, columns["departure_time"])
    times = times[1:-1]
    if not times or times != sorted(times) or sequences != sorted(set(sequences)):
        raise _NotPlain
    blanks = [""] * len(sequences)
    no_pickup = map("1".__eq__, columns.get("pickup_type", blanks)[1:-1])
    no_drop_off = map("1".__eq__, columns.get("drop_off_type", blanks)[1:-1])
    return Run(
        line=reader.line_of[reader.headers[trip].route],
        stations=tuple(map(reader.stops.station_of.__getitem__, columns["stop_id"])),
        times=tuple(times),
        passes=tuple(map(and_, no_pickup, no_drop_off)),
    )
