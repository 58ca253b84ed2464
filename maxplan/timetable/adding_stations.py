"""Adding stations, and the track between them, to a network."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from maxplan.errors import InputError, some_of, suggest
from maxplan.files.decoding import folded_name, tidy_name
from maxplan.timetable import schema
from maxplan.timetable.from_python import BUILT, table_of
from maxplan.timetable.network import Network, Table
from maxplan.timetable.parts import station_ids


def station_called(network: Network, name: str) -> str | None:
    """Returns the id of the station with this id, else with this name; None if there is none."""
    ids = station_ids(network)
    if name in ids:
        return name
    names = network.stations["name"].tolist() or ids
    fitting = [key for key, own_name in zip(ids, names) if folded_name(own_name or key) == folded_name(name)]
    if len(fitting) > 1:
        raise InputError(f"several stations are called {name}. Give one of their ids: {some_of(fitting)}")
    return fitting[0] if fitting else None


def with_station(network: Network, name: str, details: Mapping[str, Any]) -> Network:
    """Returns the network with this station listed. If it is there already, the details go before its own."""
    key = station_called(network, name) or name
    given = table_of([{**details, "id": key}], schema.TABLES["stations"], network.unit, f"station {name}")
    stations = network.stations
    if not len(stations):  # a list of stations must name them all
        stations = stations.with_rows_of(Table.of(stations.fields, {"id": station_ids(network)}))
    is_it = stations["id"] == key
    if not is_it.any():
        return network._replace(stations=stations.with_rows_of(given))
    columns = {column: np.where(is_it, given[column], stations[column]) for column in given.columns}
    return network._replace(stations=stations.with_columns(dict(columns)))


def with_known_station(network: Network, name: str, what: str) -> tuple[Network, str]:
    """Returns a network that has this station, and its id there.

    In a file that lists its stations, an unknown name is most likely a slip, and is refused.
    """
    name = tidy_name(str(name))
    if key := station_called(network, name):
        return network, key
    if not len(network.stations):
        return network, name
    if network.file == BUILT:
        return with_station(network, name, {}), name
    known = [own_name or key for key, own_name in zip(network.stations["id"], network.stations["name"])]
    hint = suggest(name, known, "The stations are")
    raise InputError(f"{what}: there is no station {name}. {hint}\n  `add_station` adds a new one.")


def with_section(network: Network, start: str, end: str, details: Mapping[str, Any]) -> Network:
    what = f"section {start}–{end}"
    network, start = with_known_station(network, start, what)
    network, end = with_known_station(network, end, what)
    row = table_of([{"from": start, "to": end, **details}], schema.TABLES["sections"], network.unit, what)
    return network._replace(sections=network.sections.with_rows_of(row))
