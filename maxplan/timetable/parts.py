"""The parts of a timetable beside its trains, as users see them. Times are in the timetable's unit."""

from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np

from maxplan.timetable import schema
from maxplan.timetable.network import MISSING, Network, Table, first_given
from maxplan.timetable.schema import Kind
from maxplan.timetable.train import Train, Trains
from maxplan.timetable.values import MILLION, UNITS

Basis = Literal["stated", "measured", "assumed"]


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

    kind: Literal["run", "stop", "headway"]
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
    rows = trains.index.segments(train.number)
    segments = network.segments.take(rows)
    steps: list[tuple[Literal["run", "stop", "headway"], str, Any]] = [
        ("headway", "from", first_given(segments["headway"], network.default("headway"))),
        ("run", "from", network.shortest_runs()[rows]),
        ("stop", "to", np.where(railway.onward >= 0, railway.shortest_stops(), MISSING)[rows]),
    ]
    scale = UNITS[network.unit]
    minimums = []
    for leg in range(len(rows)):
        for kind, end, times in steps:
            if times[leg] == MISSING:
                continue
            real = int(segments[f"real_{kind}"][leg])
            minimums.append(
                MinimumTime(
                    kind=kind,
                    station=segments[end][leg],
                    time=Fraction(int(times[leg]), scale),
                    basis=_basis(network, segments, leg, kind),
                    lowered_from=None if real == MISSING else Fraction(real, scale),
                )
            )
    return minimums


def _basis(network: Network, segments: Table, row: int, kind: str) -> Basis:
    if kind in segments["measured"][row].split():
        return "measured"
    if network.is_imported:
        return "stated" if kind in segments["stated"][row].split() else "assumed"
    # In a file that a person wrote, only a run with no minimum of its own is taken as planned.
    return "assumed" if kind == "run" and not segments.given("run")[row] else "stated"
