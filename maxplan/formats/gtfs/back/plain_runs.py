"""The trains of a feed that needs no repair, read by whole columns. That is twice as fast as the reader."""

import io
from collections.abc import Callable, Iterator
from datetime import date
from functools import cache
from itertools import groupby
from operator import and_

from maxplan.errors import FileLine, InputError
from maxplan.files.csv_rows import read_rows
from maxplan.formats.back.runs import Run
from maxplan.formats.gtfs.feed import Feed, time_of_day
from maxplan.formats.gtfs.reader import FeedReader

_NEEDED = ["trip_id", "stop_sequence", "stop_id", "arrival_time", "departure_time"]
_OPTIONAL = ["pickup_type", "drop_off_type"]
_BLOCK_CHARACTERS = 2**16
_ROW_END = "\n"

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
    for header, cells in _blocks_of_cells(reader.feed):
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
    return trips


def _blocks_of_cells(feed: Feed) -> Iterator[tuple[list[str], list[str]]]:
    """Yields the header of stop_times.txt with the cells of many rows. Each row's end is a last cell of its own."""
    name = feed.files["stop_times"]
    with feed.bundle.open(name) as stream:
        text = io.TextIOWrapper(stream, feed.encoding_of(name), errors="replace")
        table = read_rows([text.readline()], feed.label("stop_times"), _NEEDED)
        header = [*table.header, _ROW_END]
        while block := text.read(_BLOCK_CHARACTERS):
            block += text.readline()
            yield header, _cells_of(block.removesuffix(_ROW_END), table.delimiter, len(header))


def _cells_of(block: str, delimiter: str, width: int) -> list[str]:
    """Returns the cells of whole rows. It never cuts the block into lines, which would take as long again."""
    is_padded = " " in block and f"{delimiter} " in block  # the first search is much the faster
    if is_padded or '"' in block or "\0" in block:
        raise _NotPlain
    cells = block.replace(_ROW_END, delimiter + _ROW_END + delimiter).split(delimiter)
    cells.append(_ROW_END)
    row_count = block.count(_ROW_END) + 1
    if len(cells) != row_count * width or set(cells[width - 1 :: width]) != {_ROW_END}:
        raise _NotPlain
    return cells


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
