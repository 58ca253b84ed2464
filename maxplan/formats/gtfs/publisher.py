"""What a fresh GTFS feed must say beyond the trains: who runs them, on which days, and where the stations lie."""

import datetime
import re
import zoneinfo
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from maxplan.derive.trips import Agency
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
    agencies: Mapping[str, Agency]  # by line
    first_day: datetime.date
    last_day: datetime.date
    mode: str | None  # of all lines, whatever their own is
    positions: Mapping[str, Position]  # by station


def publisher_of(graph: EventGraph, trains: list[Train], options: Values, reading: Reading) -> Publisher:
    """Returns what the options say, and else what the timetable's source said. Asks for all that is missing at once."""
    by_line = _needed_values(graph, trains, options)
    lacking = [key for key in _NEEDED if not all(values[key] for values in by_line.values())]
    positions = _known_positions(graph)
    if options["stations"] is not None:
        positions |= _read_positions(graph, Path(options["stations"]), reading)
    missing = [f"{option(key)}, as in {option(key, _NEEDED[key])}" for key in lacking]
    stations = dict.fromkeys(call.station_id for train in trains for call in train.calls)
    if unplaced := [graph.station_name(station) for station in stations if station not in positions]:
        missing.append(
            f"where {some_of(unplaced, 5)} lie: give them lat and lon in the network, "
            f"or {option('stations', 'FILE')} with the columns id, lat and lon"
        )
    if missing:
        raise InputError("\n  ".join(["A GTFS feed needs what the network does not say:", *missing]))
    first_day = by_line[trains[0].line]["date"]
    publisher = Publisher(
        agencies={
            line: Agency(values["agency"], values["url"], values["timezone"])
            for line, values in by_line.items()
        },
        first_day=first_day,
        last_day=options["last_date"] or first_day,
        mode=options["mode"],
        positions=positions,
    )
    _check(publisher)
    return publisher


def _needed_values(graph: EventGraph, trains: list[Train], options: Values) -> dict[str, Values]:
    """Returns each line's value for each needed option: the one given, else the line's own, else the source's."""
    lines = graph.network.lines
    of_source = {key: getattr(graph.network.origin, key) for key in _NEEDED}
    given = {key: options[key] for key in _NEEDED if options[key]}
    of_line = {
        line: {key: lines[key][row] for key in ("agency", "url") if lines[key][row]}
        for row, line in enumerate(lines["id"])
    }
    return {
        line: of_source | of_line.get(line, {}) | given
        for line in dict.fromkeys(train.line for train in trains)
    }


def _check(publisher: Publisher) -> None:
    """Raises InputError for what would make the feed invalid."""
    for agency in dict.fromkeys(publisher.agencies.values()):
        _check_agency(agency)
    if publisher.last_day < publisher.first_day:
        raise InputError(f"{option('last_date')} lies before {option('date')}")


def _check_agency(agency: Agency) -> None:
    if not re.fullmatch(r"https?://[\w-]+(\.[\w-]+)+\S*", agency.url):
        raise InputError(f"{option('url')}: write it as https://example.org, not '{agency.url}'")
    zones = zoneinfo.available_timezones()  # empty on a machine that has no list of them
    if zones and agency.timezone not in zones:
        raise InputError(
            f"{option('timezone')}: there is no zone {agency.timezone}. Write it as Europe/Zurich or Asia/Seoul."
        )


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
