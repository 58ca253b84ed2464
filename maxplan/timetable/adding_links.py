"""Adding a transfer or a turnaround between two trains of a network."""

import numpy as np

from maxplan.errors import InputError
from maxplan.files.decoding import tidy_name
from maxplan.timetable import schema, values
from maxplan.timetable.adding_stations import station_called
from maxplan.timetable.from_python import Time, table_of
from maxplan.timetable.network import MISSING, Network
from maxplan.timetable.train import Train, Trains


def with_transfer(
    network: Network, trains: Trains, names: tuple[str, str], at: str, time: Time | None
) -> Network:
    """Returns the network in which the second of the named trains waits for the first."""
    what = f"the transfer from {names[0]} to {names[1]}"
    station = station_called(network, tidy_name(at))
    ends = {}
    for key, name, end, verb in (("from", names[0], "to", "reach"), ("to", names[1], "from", "leave")):
        segments = trains.railway.network.segments.take(trains.index.segments(trains[name].number))
        fitting = segments["id"][segments[end] == station]
        if len(fitting) != 1:
            how = f"does not {verb} {at}" if not len(fitting) else f"calls at {at} more than once"
            raise InputError(f"{what}: {name} {how}")
        ends[key] = fitting[0]
    _refuse_if_gone(network, trains[names[0]], trains[names[1]], station or at, what)
    has_time = network.default("transfer") != MISSING or (
        station in network.stations["id"][network.stations.given("transfer")]
    )
    if time is None and not has_time:
        raise InputError(
            f"{what}: give the time that passengers need, since neither {at} nor `defaults` has a transfer"
        )
    is_stated = True if network.is_imported and time is not None else None
    row = table_of(
        [{**ends, "time": time, "stated": is_stated}], schema.TABLES["transfers"], network.unit, what
    )
    return network._replace(transfers=network.transfers.with_rows_of(row))


def _refuse_if_gone(network: Network, feeder: Train, onward: Train, station: str, what: str) -> None:
    """Raises InputError if, in a day, a train has left before its feeder comes. It would pass for tomorrow's."""
    arrival = next(call for call in feeder.calls[1:] if call.station_id == station)
    departure = next(call for call in onward.calls[:-1] if call.station_id == station)
    wait = ((departure.departure_ticks or 0) - (arrival.arrival_ticks or 0)) % values.DAY
    if network.period == values.DAY and wait > values.DAY // 2:
        raise InputError(
            f"{what}: the one arrives at {arrival.arrives}, but the other leaves at {departure.departs}"
        )


def with_turnaround(
    network: Network, trains: Trains, names: tuple[str, str], time: Time | None, *, overnight: bool
) -> Network:
    """Returns the network in which the vehicle of the first of the named trains goes on as the second."""
    what = f"the turnaround from {names[0]} to {names[1]}"
    before = trains[names[0]]
    after = trains[names[1]]
    if time is None and before.calls[-1].station_id != after.calls[0].station_id:
        raise InputError(
            f"{what}: the one ends at {before.calls[-1].station}, and the other starts at {after.calls[0].station}.\n"
            "  For an empty run between them, give the time that it needs."
        )
    if network.period == values.DAY and after.start_ticks < before.end_ticks and not overnight:
        raise InputError(
            f"{what}: the one arrives at {before.calls[-1].arrives}, but the other leaves at {after.calls[0].departs}.\n"
            "  If the next day's is meant, give overnight=True."
        )
    ids = trains.railway.network.segments["id"]
    is_last = network.segments["id"] == ids[trains.index.last[before.number]]
    if not is_last.any():
        raise InputError(
            f"{what}: {before.name} is a copy, made by every. Name the first, which links them all."
        )
    row = {"next": ids[trains.index.first[after.number]], "terminus": True, "turnaround": time, "skip": None}
    if network.is_imported and time is not None:  # then no new default replaces it
        marks = network.segments["stated"][is_last][0].split()
        row |= {"stated": " ".join(dict.fromkeys([*marks, "stop"])), "real_stop": None}
    fields = {key: schema.TABLES["segments"][key] for key in row}
    given = table_of([row], fields, network.unit, what)
    columns = {key: np.where(is_last, given[key], network.segments[key]) for key in row}
    return network._replace(segments=network.segments.with_columns(dict(columns)))
