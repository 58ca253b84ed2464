"""Finding the trains and stations that a change names."""

import numpy as np

from maxplan.arrays import Indices
from maxplan.errors import InputError, some_of, suggest
from maxplan.timetable.adding import station_called
from maxplan.timetable.changes.draft import Draft
from maxplan.timetable.changes.records import Where
from maxplan.timetable.network import Network
from maxplan.timetable.parts import station_ids


def train_or_none(draft: Draft, name: str) -> str | None:
    """Returns the name of the train with this name, or else with this id in the source."""
    if name in draft.trains:
        return name
    rows = np.flatnonzero((draft.segments["trip"] == name) & draft.is_kept)
    return draft.train_of(int(rows[0])) if len(rows) == 1 else None


def train_named(draft: Draft, name: str, where: Where, key: str) -> str:
    """Returns what `train_or_none` does. Raises InputError if there is no such train."""
    if train := train_or_none(draft, name):
        return train
    if name in draft.cancelled:
        raise where.error(key, f"{name} is cancelled by an earlier change")
    if of_line := trains_of_line(draft, name):
        raise where.error(key, f"{name} is a line, not a train", f"Its trains are: {some_of(of_line, 5)}")
    raise where.error(key, f"there is no train {name}", suggest(name, draft.trains, "The trains are"))


def trains_of_line(draft: Draft, line: str) -> list[str]:
    lines = draft.segments["line"]
    return [name for name, rows in draft.trains.items() if lines[rows[0]] == line]


def station_named(network: Network, name: str, where: Where, key: str) -> str:
    """Returns the id of the station with this id or name. Raises InputError if there is none."""
    try:
        station = station_called(network, name)
    except InputError as error:
        raise where.error(key, str(error)) from None
    if station is None:
        known = station_names(network, station_ids(network))
        raise where.error(key, f"there is no station {name}", suggest(name, known, "The stations are"))
    return station


def station_on_way(draft: Draft, rows: Indices, name: str, where: Where, key: str) -> str:
    """Returns what `station_named` does. Of several stations with one name, the train's own is meant."""
    way = draft.stations_of(rows)
    fitting = {
        station for station, its_name in zip(way, station_names(draft.network, way)) if its_name == name
    }
    return (
        fitting.pop()
        if len(fitting) == 1 and name not in way
        else station_named(draft.network, name, where, key)
    )


def station_names(network: Network, ids: list[str]) -> list[str]:
    name_of = dict(zip(network.stations["id"].tolist(), network.stations["name"].tolist()))
    return [name_of.get(station) or station for station in ids]


def calls_hint(draft: Draft, rows: Indices) -> str:
    return f"It calls at {some_of(station_names(draft.network, draft.stations_of(rows)), 14)}."
