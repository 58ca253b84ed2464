"""A timetable as a GTFS feed."""

import csv
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from maxplan.errors import Problems
from maxplan.files.csv_rows import guard
from maxplan.files.decoding import Reading
from maxplan.formats.network.csv_table import read_table
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.graph.runs import Run, next_runs
from maxplan.timetable import schema
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import MILLION, SECOND, write_colour, write_decimal

ROUTE_TYPES = {"tram": 0, "metro": 1, "train": 2, "bus": 3, "ferry": 4}
_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_TIMED = 1


class Publisher(NamedTuple):
    """What a feed needs, and a network does not say."""

    agency: str
    url: str
    timezone: str
    first: date
    last: date
    mode: str
    places: Mapping[str, tuple[int, int]]  # each station's latitude and longitude, in millionths


def known_places(graph: EventGraph) -> dict[str, tuple[int, int]]:
    stations = graph.network.stations
    rows = zip(stations["id"].tolist(), stations["lat"].tolist(), stations["lon"].tolist())
    return {key: (lat, lon) for key, lat, lon in rows if MISSING not in (lat, lon)}


def feed(graph: EventGraph, runs: list[Run], publisher: Publisher) -> bytes:
    """Every train runs on every day from the first to the last."""
    stops, routes = _ids(stop.station for run in runs for stop in run.stops), _ids(run.line for run in runs)
    colours, blocks = (
        dict(zip(graph.network.lines["id"], graph.network.lines["colour"].tolist())),
        _blocks(graph, runs),
    )
    tables: dict[str, tuple[str, Iterable[Iterable[object]]]] = {
        "agency": (
            "agency_id agency_name agency_url agency_timezone",
            [(1, _name(publisher.agency), publisher.url, publisher.timezone)],
        ),
        "calendar": (
            f"service_id {' '.join(_WEEK)} start_date end_date",
            [(1, *[1] * 7, *(day.isoformat().replace("-", "") for day in publisher[3:5]))],
        ),
        "stops": (
            "stop_id stop_name stop_lat stop_lon",
            (
                (key, _name(graph.station_name(station)), *map(write_decimal, publisher.places[station]))
                for station, key in stops.items()
            ),
        ),
        "routes": (
            "route_id agency_id route_short_name route_type route_color",
            (
                (
                    key,
                    1,
                    _name(line or publisher.agency),
                    ROUTE_TYPES[publisher.mode],
                    write_colour(colours[line])[1:] if line in colours else "",
                )
                for line, key in routes.items()
            ),
        ),
        "trips": (
            "route_id service_id trip_id trip_short_name block_id",
            (
                (routes[run.line], 1, at + 1, _name(run.name), blocks.get(at, ""))
                for at, run in enumerate(runs)
            ),
        ),
        "stop_times": (
            "trip_id arrival_time departure_time stop_id stop_sequence",
            (
                (
                    at,
                    _time(stop.arrives, stop.departs),
                    _time(stop.departs, stop.arrives),
                    stops[stop.station],
                    number,
                )
                for at, run in enumerate(runs, 1)
                for number, stop in enumerate(run.stops, 1)
            ),
        ),
    }
    if transfers := list(_transfers(graph, runs, stops)):
        tables["transfers"] = (
            "from_stop_id to_stop_id from_trip_id to_trip_id transfer_type min_transfer_time",
            transfers,
        )
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, (header, rows) in tables.items():
            text = io.StringIO()
            csv.writer(text).writerows([header.split(), *rows])
            # With no date of its own, the same network gives the same bytes.
            archive.writestr(
                zipfile.ZipInfo(f"{name}.txt"),
                text.getvalue().encode("utf-8", "replace"),
                zipfile.ZIP_DEFLATED,
            )
    return out.getvalue()


def _name(text: str) -> str:
    return guard(" ".join(re.sub(r"[\x00-\x1f]", " ", text).split()))


def _ids(names: Iterable[str]) -> dict[str, str]:
    """The names themselves, where all are plain; else numbers."""
    distinct = list(dict.fromkeys(names))
    is_plain = all(re.fullmatch(r"\w[\w .:/()-]*", name) for name in distinct)
    return {name: name if is_plain else str(number) for number, name in enumerate(distinct, 1)}


def _time(own: int | None, other: int | None) -> str:
    minutes, seconds = divmod(round(((other or 0) if own is None else own) / SECOND), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def _blocks(graph: EventGraph, runs: list[Run]) -> dict[int, int]:
    onward, blocks = next_runs(graph, runs), dict[int, int]()
    for at in range(len(runs)):
        blocks.setdefault(at, at + 1)
        if at in onward:
            blocks[onward[at]] = blocks[at]
    return blocks


def _transfers(graph: EventGraph, runs: list[Run], stops: dict[str, str]) -> Iterator[tuple[object, ...]]:
    arcs, trains = np.flatnonzero(graph.rule == Rule.TRANSFER), graph.trains
    leg = np.empty(len(trains.order), dtype=np.int64)
    leg[trains.order] = np.arange(len(leg)) - trains.bounds[trains.of_segment[trains.order]]
    by_train, seen = defaultdict(list), set()
    for at, run in enumerate(runs):
        by_train[run.train].append(at)
    _, sources, targets, times, _ = graph.arcs.take(arcs)
    for source, target, time, wait in zip(
        sources, targets, times.tolist(), graph.planned_spans(arcs).tolist()
    ):
        leaving = {
            runs[at].stops[leg[graph.segment_of[target]]].departs: at
            for at in by_train[graph.train_of[target]]
        }
        for at in by_train[graph.train_of[source]]:
            then = leaving.get((runs[at].stops[leg[graph.segment_of[source]] + 1].arrives or 0) + wait)
            if (
                then is not None
                and (key := (stops[graph.stations[source]], stops[graph.stations[target]], at + 1, then + 1))
                not in seen
            ):
                seen.add(key)
                yield *key, _TIMED, -(-time // SECOND)


def read_places(graph: EventGraph, path: Path, reading: Reading) -> dict[str, tuple[int, int]]:
    """From a table of stations, as a network file has it. A row may give the station's name as its id."""
    problems = Problems()
    table = read_table(path, schema.TABLES["stations"], "min", reading, problems, release=1)
    places, ids = {}, {name: key for key, name in graph.station_names.items()}
    for row, (key, lat, lon) in enumerate(zip(*(table[column].tolist() for column in ("id", "lat", "lon")))):
        if abs(lat) > 90 * MILLION or abs(lon) > 180 * MILLION:
            problems.add(table.place(row), f"{key} needs a lat and a lon, in degrees")
        places[key] = places[ids.get(key, key)] = lat, lon
    problems.raise_any()
    return places
