"""What a fresh GTFS feed must say beyond the trains: who runs them, on which days, and where the stations lie."""

import datetime
import re
import zoneinfo
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from maxplan.errors import InputError, Problems, option, some_of
from maxplan.files.decoding import Reading
from maxplan.formats.format import Values
from maxplan.formats.network.csv_table import read_table
from maxplan.graph.graph import EventGraph
from maxplan.timetable import schema
from maxplan.timetable.network import MISSING
from maxplan.timetable.train import Train
from maxplan.timetable.values import MILLION

# The options that must have a value, each with an example of one.
_NEEDED = {
    "agency": "Valley Rail",
    "url": "https://example.org",
    "timezone": "Europe/Zurich",
    "date": "2026-12-14",
}


class Position(NamedTuple):
    """In millionths of a degree."""

    lat: int
    lon: int


class Publisher(NamedTuple):
    agency: str
    url: str
    timezone: str
    first_day: datetime.date
    last_day: datetime.date
    mode: str
    positions: Mapping[str, Position]  # by station


def publisher_of(graph: EventGraph, trains: list[Train], options: Values, reading: Reading) -> Publisher:
    """Returns what the options say, and else what the timetable's source said. Asks for all that is missing at once."""
    origin = graph.network.origin
    values = {key: options[key] or getattr(origin, key) for key in _NEEDED}
    positions = _known_positions(graph)
    if options["stations"] is not None:
        positions |= _read_positions(graph, Path(options["stations"]), reading)
    missing = [f"{option(key)}, as in {option(key, _NEEDED[key])}" for key in _NEEDED if not values[key]]
    stations = dict.fromkeys(call.station_id for train in trains for call in train.calls)
    if unplaced := [graph.station_name(station) for station in stations if station not in positions]:
        missing.append(
            f"where {some_of(unplaced, 5)} lie: give them lat and lon in the network, "
            f"or {option('stations', 'FILE')} with the columns id, lat and lon"
        )
    if missing:
        raise InputError("\n  ".join(["A GTFS feed needs what the network does not say:", *missing]))
    publisher = Publisher(
        agency=values["agency"],
        url=values["url"],
        timezone=values["timezone"],
        first_day=values["date"],
        last_day=options["last_date"] or values["date"],
        mode=options["mode"] or origin.mode or "train",
        positions=positions,
    )
    _check(publisher)
    return publisher


def _check(publisher: Publisher) -> None:
    """Raises InputError for what would make the feed invalid."""
    if not re.fullmatch(r"https?://[\w-]+(\.[\w-]+)+\S*", publisher.url):
        raise InputError(f"{option('url')}: write it as https://example.org, not '{publisher.url}'")
    zones = zoneinfo.available_timezones()  # empty on a machine that has no list of them
    if zones and publisher.timezone not in zones:
        raise InputError(
            f"{option('timezone')}: there is no zone {publisher.timezone}. Write it as Europe/Zurich or Asia/Seoul."
        )
    if publisher.last_day < publisher.first_day:
        raise InputError(f"{option('last_date')} lies before {option('date')}")


def _known_positions(graph: EventGraph) -> dict[str, Position]:
    stations = graph.network.stations
    positions = map(Position, stations["lat"].tolist(), stations["lon"].tolist())
    return {key: place for key, place in zip(stations["id"].tolist(), positions) if MISSING not in place}


def _read_positions(graph: EventGraph, path: Path, reading: Reading) -> dict[str, Position]:
    """Returns the positions in a table of stations, as a network file has it. A name may stand for an id."""
    problems = Problems()
    table = read_table(path, schema.TABLES["stations"], "min", reading, problems, release=1)
    id_of_name = {name: key for key, name in graph.station_names.items()}
    positions = {}
    for row, key in enumerate(table["id"].tolist()):
        position = Position(int(table["lat"][row]), int(table["lon"][row]))
        if abs(position.lat) > 90 * MILLION or abs(position.lon) > 180 * MILLION:
            problems.add(table.place(row), f"{key} needs a lat and a lon, in degrees")
        positions[key] = position
        positions[id_of_name.get(key, key)] = position
    problems.raise_any()
    return positions
