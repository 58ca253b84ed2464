"""Adding trains, stations and the links between trains to a network."""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count, pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from maxplan.errors import InputError, some_of, suggest
from maxplan.files.decoding import folded_name, tidy_name
from maxplan.timetable import schema, values
from maxplan.timetable.from_python import BUILT, Time, table_of, text_of
from maxplan.timetable.network import MISSING, Network, Table
from maxplan.timetable.parts import station_ids
from maxplan.timetable.train import Call, Train, Trains

# (station, arrives, departs), a `Call` of another train, or a dictionary with the keys of `_CALL_KEYS`.
GivenCall: TypeAlias = Call | Sequence[Any] | Mapping[str, Any]

_CALL_KEYS = ("station", "arrives", "departs", "stops", "platform", "picks_up", "sets_down")
_FRAME_KEYS = ("train", "line", "station_id")  # a row of `to_frame("calls")` has these too


class NewTrain(NamedTuple):
    name: str
    line: str
    calls: Sequence[GivenCall]
    every: Time | None
    supplement: Fraction | float | None  # in percent


class _Stop(NamedTuple):
    station: str
    arrives: int
    departs: int
    stops: bool
    platform: str
    picks_up: bool
    sets_down: bool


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


def with_train(network: Network, train: NewTrain) -> Network:
    """Returns the network with one more train, whose vehicle goes on to no other."""
    what = f"train {train.name}"
    if not network.period or (len(network.segments) and not network.timed):
        raise InputError(
            f"{what}: a train with calls needs a timed timetable, with a period, departures and arrivals"
        )
    taken = (network.segments["train"], network.segments["id"], network.repeats["train"])
    if not train.name or any(train.name in names for names in taken):
        raise InputError(f"{what}: give it a name that no other train has")
    calls = [call_as_dictionary(call, what) for call in train.calls]
    for call in calls:
        network, call["station"] = with_known_station(network, call["station"], what)
    on_clock = network.period == values.DAY or any(
        ":" in text_of(call.get(key)) for call in calls for key in ("arrives", "departs")
    )
    segments = segments_of_train(network, train._replace(calls=calls))
    return network._replace(
        segments=_with_line_closed(network.segments, train.line).with_rows_of(
            replace(segments, on_clock=on_clock)
        )
    )


def segments_of_train(network: Network, train: NewTrain) -> Table:
    """Returns the rows of a new train, whose calls name stations by their ids."""
    what = f"train {train.name}"
    calls = [call_as_dictionary(call, what) for call in train.calls]
    if len(calls) < 2:
        raise InputError(f"{what}: it needs calls at two stations or more")
    return _segments_of(network, train, _stops_of(network, calls, what))


def call_as_dictionary(call: GivenCall, what: str) -> dict[str, Any]:
    """Returns a call, in any form that a user may give, with keys of `_CALL_KEYS`."""
    if isinstance(call, Call):
        return {key: getattr(call, key) for key in _CALL_KEYS} | {"station": call.station_id}
    if isinstance(call, Mapping) and "station" in call and call.keys() <= {*_CALL_KEYS, *_FRAME_KEYS}:
        return {**call, "station": call.get("station_id") or call["station"]}
    if isinstance(call, tuple | list) and len(call) == 3:
        return dict(zip(_CALL_KEYS, call))
    raise InputError(
        f"{what}: write each call as (station, arrives, departs), or as a dictionary of {', '.join(_CALL_KEYS)}; not {call!r}"
    )


def _stops_of(network: Network, calls: list[dict[str, Any]], what: str) -> list[_Stop]:
    """Returns the calls with times in ticks, which never fall. One time of a call stands for both."""
    stops = []
    latest = None
    for number, call in enumerate(calls):
        where = f"{what}, at {call['station']}"
        arrives = _time_text(network, call.get("arrives"), where)
        departs = _time_text(network, call.get("departs"), where) or arrives
        arrives = arrives or departs
        if number == 0:
            arrives = departs
        elif number == len(calls) - 1:
            departs = arrives
        arrival = _ticks_after(network, arrives, latest, where)
        latest = _ticks_after(network, departs, arrival, where)
        stops.append(
            _Stop(
                station=call["station"],
                arrives=arrival,
                departs=latest,
                stops=call.get("stops", True),
                platform=text_of(call.get("platform")),
                picks_up=call.get("picks_up", True),
                sets_down=call.get("sets_down", True),
            )
        )
    return stops


def _time_text(network: Network, time: Any, where: str) -> str:
    """Returns a call's time as a file would write it; "" for none."""
    if time != time:  # pandas' way to say that there is none
        return ""
    if isinstance(time, datetime.datetime):
        return text_of(time.time())
    is_on_clock = network.period == values.DAY or network.segments.on_clock
    if is_on_clock and isinstance(time, str):
        values.refuse_dotted_time(time, where)
    return text_of(time)


def _ticks_after(network: Network, text: str, before: int | None, where: str) -> int:
    """Returns a time in ticks. It may lie past midnight, or a minute of the period in a later period."""
    if not text:
        raise InputError(f"{where}: the call has no time")
    try:
        time = values.duration(text, network.unit, clock=True)
    except ValueError as error:
        raise InputError(f"{where}: '{text}' {error}") from None
    if before is None or time >= before:
        return time
    period = network.period or values.DAY
    if ":" not in text and period < values.DAY:
        return before + (time - before) % period
    if before - time > values.DAY // 2:
        return before + (time - before) % values.DAY
    raise InputError(f"{where}: {text} lies before the train's time before it, {values.write_clock(before)}")


def _segments_of(network: Network, train: NewTrain, stops: list[_Stop]) -> Table:
    """Returns the train's rows. In an import, it gets the minimum times that were assumed for the others."""
    every = _interval_of(network, train)
    supplement = network.origin.supplement if train.supplement is None else train.supplement
    if supplement is not None and not 0 <= supplement < 100:
        raise InputError(f"train {train.name}: supplement must be from 0 to below 100 percent")
    stops_as_planned = network.is_imported and network.default("dwell") == MISSING
    repeat = every if every != MISSING else network.period or 1

    rows = []
    for key, (start, end) in zip(unused_ids(network, train.name, len(stops) - 1), pairwise(stops)):
        row: dict[str, Any] = {
            "id": key,
            "line": train.line,
            "train": train.name,
            "from": start.station,
            "to": end.station,
            "departs": start.departs,
            "arrives": end.arrives,
            "every": every,
            "platform": start.platform,
            "no_pickup": 1 if start.stops and not start.picks_up else MISSING,
            "no_drop_off": 1 if end.stops and not end.sets_down else MISSING,
        }
        rows.append(row | _minimums_and_stop(start, end, supplement, stops_as_planned, repeat))
    rows[-1] |= {"next": "none", "end_platform": stops[-1].platform}
    rows[-1] |= dict.fromkeys(("dwell", "passes", "skip"), MISSING)
    return _table_of_segments(rows)


def _interval_of(network: Network, train: NewTrain) -> int:
    """Returns the train's `every` in ticks, or MISSING."""
    what = f"train {train.name}"
    fields = {"every": schema.TABLES["segments"]["every"]}
    every = int(table_of([{"every": train.every}], fields, network.unit, what)["every"][0])
    if every != MISSING and (network.period or 0) % every:
        raise InputError(f"{what}: every must divide the period")
    return every


def _table_of_segments(rows: list[dict[str, Any]]) -> Table:
    """Returns these rows, with a column for each key that one of them gives."""
    fields = schema.TABLES["segments"]
    keys = [key for key in fields if any(row.get(key, MISSING) not in ("", MISSING) for row in rows)]
    blank = {key: "" if fields[key].is_text else MISSING for key in keys}
    return Table.of(fields, {key: [row.get(key, blank[key]) for row in rows] for key in keys})


def _minimums_and_stop(
    start: _Stop, end: _Stop, supplement: Fraction | float | None, stops_as_planned: bool, repeat: int
) -> dict[str, Any]:
    """Returns the keys of a segment that tell of its minimum run, and of the stop after it."""
    row = {}
    stop = end.departs - end.arrives
    if supplement is not None:
        row["run"] = round((end.arrives - start.departs) * (100 - supplement) / 100)
    if not end.stops:
        row["passes"] = 1
        row["dwell"] = 0
    elif stops_as_planned:
        row["dwell"] = stop
    if 2 * stop > repeat:  # without a skip, so long a stop would be taken for a slip, or for a shorter one
        row["skip"] = stop // repeat
    return row


def unused_ids(network: Network, name: str, wanted: int) -> list[str]:
    """Returns ids for a train's segments, made from its name."""
    taken = {*network.segments["id"].tolist(), *network.events["id"].tolist()}
    base = re.sub(r"[^\w-]+", "-", name).strip("-") or "train"
    for attempt in count(1):
        stem = base if attempt == 1 else f"{base}-{attempt}"
        ids = [f"{stem}_{leg}" for leg in range(1, wanted + 1)]
        if taken.isdisjoint(ids):
            break
    return ids


def _with_line_closed(segments: Table, line: str) -> Table:
    """Returns the segments with a `next` in the line's last row.

    That row goes on to its first, unless it says otherwise. That must hold when rows follow it.
    """
    rows = np.flatnonzero(segments["line"] == line)
    if not len(rows) or segments["next"][rows[-1]]:
        return segments
    onward = segments["next"].copy()
    onward[rows[-1]] = segments["id"][rows[0]]
    return segments.with_columns({"next": onward})


def with_section(network: Network, start: str, end: str, details: Mapping[str, Any]) -> Network:
    what = f"section {start}–{end}"
    network, start = with_known_station(network, start, what)
    network, end = with_known_station(network, end, what)
    row = table_of([{"from": start, "to": end, **details}], schema.TABLES["sections"], network.unit, what)
    return network._replace(sections=network.sections.with_rows_of(row))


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
