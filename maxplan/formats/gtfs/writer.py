"""A timetable as a fresh GTFS feed."""

import csv
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np

from maxplan.files.csv_rows import guard
from maxplan.formats.gtfs.publisher import Publisher
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.graph.runs import next_trains
from maxplan.timetable.train import Train
from maxplan.timetable.values import SECOND, write_colour, write_decimal

ROUTE_TYPES = {"tram": 0, "metro": 1, "train": 2, "bus": 3, "ferry": 4}
_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_AGENCY_ID = 1
_SERVICE_ID = 1
_TIMED_TRANSFER = 1

_Rows: TypeAlias = Iterator[Iterable[object]]  # the headings first


def feed(graph: EventGraph, trains: list[Train], publisher: Publisher) -> bytes:
    """Returns a zip archive, in which every train runs on every day from the first to the last."""
    tables = _Tables(graph, trains, publisher)
    files: dict[str, Iterable[Iterable[object]]] = {
        "agency.txt": tables.agency(),
        "calendar.txt": tables.calendar(),
        "stops.txt": tables.stops(),
        "routes.txt": tables.routes(),
        "trips.txt": tables.trips(),
        "stop_times.txt": tables.stop_times(),
    }
    transfers = list(tables.transfers())
    if len(transfers) > 1:
        files["transfers.txt"] = transfers
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, rows in files.items():
            text = io.StringIO()
            csv.writer(text).writerows(rows)
            entry = zipfile.ZipInfo(name)  # it has no date, so the same network gives the same bytes
            archive.writestr(entry, text.getvalue().encode("utf-8", "replace"), zipfile.ZIP_DEFLATED)
    return out.getvalue()


class _Tables:
    """The rows of each file. A trip's id is its place in the list of trains, from 1."""

    def __init__(self, graph: EventGraph, trains: list[Train], publisher: Publisher) -> None:
        self._graph = graph
        self._trains = trains
        self._publisher = publisher
        self._stop_ids = _ids(call.station_id for train in trains for call in train.calls)
        self._route_ids = _ids(train.line for train in trains)

    def agency(self) -> _Rows:
        publisher = self._publisher
        yield "agency_id", "agency_name", "agency_url", "agency_timezone"
        yield _AGENCY_ID, _safe_name(publisher.agency), publisher.url, publisher.timezone

    def calendar(self) -> _Rows:
        days = (self._publisher.first_day, self._publisher.last_day)
        yield "service_id", *_WEEK, "start_date", "end_date"
        yield _SERVICE_ID, *(1 for _ in _WEEK), *(day.isoformat().replace("-", "") for day in days)

    def stops(self) -> _Rows:
        yield "stop_id", "stop_name", "stop_lat", "stop_lon"
        for station, stop_id in self._stop_ids.items():
            name = _safe_name(self._graph.station_name(station))
            position = self._publisher.positions[station]
            yield stop_id, name, write_decimal(position.lat), write_decimal(position.lon)

    def routes(self) -> _Rows:
        lines = self._graph.network.coloured_lines()
        colours = dict(zip(lines["id"], lines["colour"].tolist()))
        yield "route_id", "agency_id", "route_short_name", "route_type", "route_color"
        for line, route_id in self._route_ids.items():
            name = _safe_name(line or self._publisher.agency)
            colour = write_colour(colours[line]).removeprefix("#") if line in colours else ""
            yield route_id, _AGENCY_ID, name, ROUTE_TYPES[self._publisher.mode], colour

    def trips(self) -> _Rows:
        blocks = _block_ids(self._graph, self._trains)
        yield "route_id", "service_id", "trip_id", "trip_short_name", "block_id"
        for place, train in enumerate(self._trains):
            yield self._route_ids[train.line], _SERVICE_ID, place + 1, _safe_name(train.name), blocks[place]

    def stop_times(self) -> _Rows:
        yield "trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"
        for trip_id, train in enumerate(self._trains, 1):
            for sequence, call in enumerate(train.calls, 1):
                arrives = train.start_ticks if call.arrival_ticks is None else call.arrival_ticks
                departs = train.end_ticks if call.departure_ticks is None else call.departure_ticks
                yield trip_id, _clock(arrives), _clock(departs), self._stop_ids[call.station_id], sequence

    def transfers(self) -> _Rows:
        """Yields a row for each pair of trips that a held transfer joins."""
        graph = self._graph
        yield "from_stop_id", "to_stop_id", "from_trip_id", "to_trip_id", "transfer_type", "min_transfer_time"
        written = set()
        for arc, feeder, onward in _transfers_between_trips(graph, self._trains):
            from_stop = self._stop_ids[graph.stations[graph.arcs.source[arc]]]
            to_stop = self._stop_ids[graph.stations[graph.arcs.target[arc]]]
            key = (from_stop, to_stop, feeder + 1, onward + 1)
            if key not in written:
                written.add(key)
                seconds = -(-int(graph.arcs.time[arc]) // SECOND)  # rounded up
                yield *key, _TIMED_TRANSFER, seconds


def _safe_name(text: str) -> str:
    """Returns the text on one line, and such that no spreadsheet takes it for a formula."""
    return guard(" ".join(re.sub(r"[\x00-\x1f]", " ", text).split()))


def _ids(names: Iterable[str]) -> dict[str, str]:
    """Returns an id for each name: the names themselves if all are plain, and else numbers."""
    distinct = list(dict.fromkeys(names))
    is_plain = all(re.fullmatch(r"\w[\w .:/()-]*", name) for name in distinct)
    return {name: name if is_plain else str(number) for number, name in enumerate(distinct, 1)}


def _clock(ticks: int) -> str:
    minutes, seconds = divmod(round(ticks / SECOND), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def _block_ids(graph: EventGraph, trains: list[Train]) -> dict[int, int]:
    """Returns each train's block, by its place in the list. A block has the id of its first trip."""
    onward = next_trains(graph, trains)
    blocks: dict[int, int] = {}
    for place in range(len(trains)):
        blocks.setdefault(place, place + 1)
        if place in onward:
            blocks[onward[place]] = blocks[place]
    return blocks


def _transfers_between_trips(graph: EventGraph, trains: list[Train]) -> Iterator[tuple[int, int, int]]:
    """Yields each transfer's constraint, with the places in the list of a feeder and of the train that waits."""
    index = graph.trains
    leg_of_segment = np.empty(len(index.order), dtype=np.int64)
    leg_of_segment[index.order] = np.arange(len(index.order)) - index.bounds[index.of_segment[index.order]]
    repeats = defaultdict(list)
    for place, train in enumerate(trains):
        repeats[train.number].append(place)
    arcs = np.flatnonzero(graph.rule == Rule.TRANSFER)
    for arc, wait in zip(arcs.tolist(), graph.planned_spans(arcs).tolist()):
        arrival = graph.arcs.source[arc]
        departure = graph.arcs.target[arc]
        arriving_call = leg_of_segment[graph.segment_of[arrival]] + 1
        leaving_call = leg_of_segment[graph.segment_of[departure]]
        leaving_at = {
            trains[place].calls[leaving_call].departure_ticks: place
            for place in repeats[graph.train_of[departure]]
        }
        for feeder in repeats[graph.train_of[arrival]]:
            leaves = (trains[feeder].calls[arriving_call].arrival_ticks or 0) + wait
            if leaves in leaving_at:
                yield arc, feeder, leaving_at[leaves]
