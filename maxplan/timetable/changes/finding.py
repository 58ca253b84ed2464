"""Finding the trains and stations that a change names."""

from collections.abc import Collection

import numpy as np

from maxplan.arrays import Indices
from maxplan.errors import InputError, some_of, suggest
from maxplan.timetable.adding_stations import station_called
from maxplan.timetable.changes.draft import Draft
from maxplan.timetable.changes.records import Where
from maxplan.timetable.network import Network
from maxplan.timetable.parts import station_ids

_PLAIN_DASHES = str.maketrans("–—", "--")


def train_or_none(draft: Draft, name: str) -> str | None:
    """Returns the name of the train with this name, or else with this id in the source."""
    if (meant := _as_spelled(name, draft.trains)) in draft.trains:
        return meant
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
    line = _as_spelled(line, set(lines.tolist()))
    return [name for name, rows in draft.trains.items() if lines[rows[0]] == line]


def _as_spelled(name: str, known: Collection[str]) -> str:
    """Returns the one known name that differs only in its dashes, which are hard to type; else `name`."""
    if name in known:
        return name
    plain = name.translate(_PLAIN_DASHES)
    alike = [other for other in known if other.translate(_PLAIN_DASHES) == plain]
    return alike[0] if len(alike) == 1 else name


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
