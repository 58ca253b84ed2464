"""The parts of a timetable beside its trains, as users see them. Times are in the timetable's unit."""

from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np

from maxplan.timetable import schema
from maxplan.timetable.links import Railway
from maxplan.timetable.network import MISSING, Network, Table, first_given
from maxplan.timetable.schema import Kind
from maxplan.timetable.train import Train, Trains
from maxplan.timetable.values import MILLION, UNITS

Basis = Literal["stated", "measured", "assumed"]
StepKind = Literal["run", "stop", "turnaround", "headway"]

# The keys that may give each step its minimum time, in the order in which they count.
_KEYS_OF_STEP = {
    "run": ["run"],
    "stop": ["dwell"],
    "turnaround": ["turnaround", "dwell"],
    "headway": ["headway"],
}


class Station(NamedTuple):
    """None stands for what the timetable does not say."""

    id: str
    name: str
    platforms: int | None
    lat: float | None
    lon: float | None


class Section(NamedTuple):
    """The declared track between two stations, which are given by their ids."""

    source: str
    target: str
    tracks: int
    headway: Fraction | None
    clearance: Fraction | None


class Transfer(NamedTuple):
    """A connection that is held: `to_train` waits for `from_train`."""

    from_train: str
    to_train: str
    station: str  # the id of the one that `from_train` reaches
    time: Fraction
    basis: Basis
    lowered_from: Fraction | None  # the real minimum, if an import lowered it to the plan


class WalkingTime(NamedTuple):
    """The time that passengers need to change. No train waits for them."""

    source: str
    target: str
    from_line: str  # "" for any
    to_line: str
    time: Fraction


class MinimumTime(NamedTuple):
    """The least that a train needs for one step of its way."""

    kind: StepKind
    station: str  # the id of the one at which the step starts
    time: Fraction
    basis: Basis
    lowered_from: Fraction | None  # the real minimum, if an import lowered it to the plan


def user_values(table: Table, key: str, unit: str) -> list[Any]:
    """Returns a column as a user gets it: times in the unit, and None where nothing is given."""
    kind = table.fields[key].kind

    def convert(value: int) -> Any:
        if value == MISSING:
            return None
        if kind in schema.TIMES:
            return Fraction(value, UNITS[unit])
        return value / MILLION if kind in (Kind.WEIGHT, Kind.COORDINATE) else value

    column: list[Any] = table[key].tolist()
    return column if table.fields[key].is_text else list(map(convert, column))


def _user_rows(table: Table, unit: str, *keys: str) -> "zip[tuple[Any, ...]]":
    return zip(*(user_values(table, key, unit) for key in keys))


def station_ids(network: Network) -> list[str]:
    """Returns the listed stations; with no list, those that trains or sections use."""
    if len(network.stations):
        return list(network.stations["id"].tolist())
    ends = [np.column_stack([table["from"], table["to"]]) for table in (network.segments, network.sections)]
    return list(dict.fromkeys(np.concatenate(ends).ravel().tolist()))


def stations_of(network: Network) -> dict[str, Station]:
    stations = {key: Station(key, key, None, None, None) for key in station_ids(network)}
    for key, name, *details in _user_rows(network.stations, network.unit, *Station._fields):
        stations[key] = Station(key, name or key, *details)
    return stations


def sections_of(network: Network) -> list[Section]:
    rows = _user_rows(network.sections, network.unit, "from", "to", "tracks", "headway", "clearance")
    return [Section(*row) for row in rows]


def walks_of(network: Network) -> list[WalkingTime]:
    rows = _user_rows(network.walks, network.unit, "from", "to", "from_line", "to_line", "time")
    return [WalkingTime(*row) for row in rows]


def transfers_of(trains: Trains) -> list[Transfer]:
    railway = trains.railway
    network = railway.network
    train_of_segment = trains.index.names[trains.index.of_segment]
    is_stated = (network.transfers["stated"] == 1) | (not network.is_imported)
    is_stated |= railway.transfer_times() == railway.at_station("transfer")[railway.feeder]
    if _is_default_from_user(network, "transfer"):
        is_stated |= railway.transfer_times() == network.default("transfer")
    columns = (
        train_of_segment[railway.feeder].tolist(),
        train_of_segment[railway.connection].tolist(),
        network.segments["to"][railway.feeder].tolist(),
        [Fraction(time, UNITS[network.unit]) for time in railway.transfer_times().tolist()],
        np.where(is_stated, "stated", "assumed").tolist(),
        user_values(network.transfers, "real_time", network.unit),
    )
    return [Transfer(*row) for row in zip(*columns)]


def minimum_times_of(trains: Trains, train: Train) -> list[MinimumTime]:
    """Returns, for each run of the train in turn: its headway if it has one, the run, and the stop after it."""
    railway = trains.railway
    network = railway.network
    headways = first_given(network.segments["headway"], network.default("headway"))
    runs = network.shortest_runs()
    stops = railway.shortest_stops()
    turns = railway.turns()
    minimums = []
    for row in trains.index.segments(train.number).tolist():
        if headways[row] != MISSING:
            minimums.append(_minimum_time(railway, row, "headway", headways[row]))
        minimums.append(_minimum_time(railway, row, "run", runs[row]))
        if railway.onward[row] >= 0:
            minimums.append(_minimum_time(railway, row, "turnaround" if turns[row] else "stop", stops[row]))
    return minimums


def _minimum_time(railway: Railway, row: int, kind: StepKind, time: int) -> MinimumTime:
    segments = railway.network.segments
    scale = UNITS[railway.network.unit]
    word = (
        "stop" if kind == "turnaround" else kind
    )  # as the columns `stated`, `measured` and `real_stop` have it
    real = int(segments[f"real_{word}"][row])
    basis: Basis = "assumed"
    if word in segments["measured"][row].split():
        basis = "measured"
    elif word in segments["stated"][row].split() or _is_from_user(railway, row, kind):
        basis = "stated"
    return MinimumTime(
        kind=kind,
        station=segments["to" if word == "stop" else "from"][row],
        time=Fraction(int(time), scale),
        basis=basis,
        lowered_from=None if real == MISSING else Fraction(real, scale),
    )


def _is_from_user(railway: Railway, row: int, kind: StepKind) -> bool:
    """Returns whether a person gave this minimum time: in its row, for its station, or as a default."""
    network = railway.network
    keys = _KEYS_OF_STEP[kind]
    own_times = [network.segments[key][row] for key in keys if network.segments.given(key)[row]]
    defaults = [key for key in keys if key in schema.DEFAULTS and network.default(key) != MISSING]
    if own_times and not network.is_imported:
        return True
    if own_times:  # the import wrote it, unless it is a copy of a default that was set since
        return any(own_times[0] == network.edited_defaults().get(key) for key in defaults)
    if kind in ("stop", "turnaround") and any(railway.at_station(key)[row] != MISSING for key in keys):
        return True
    return bool(defaults) and _is_default_from_user(network, defaults[0])


def _is_default_from_user(network: Network, key: str) -> bool:
    return not network.is_imported or key in network.edited_defaults()
