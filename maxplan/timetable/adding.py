"""Adding a train to a network, from its calls."""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count, pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from maxplan.errors import InputError
from maxplan.timetable import schema, values
from maxplan.timetable.adding_stations import with_known_station
from maxplan.timetable.from_python import Time, table_of, text_of
from maxplan.timetable.network import MISSING, Network, Table
from maxplan.timetable.train import Call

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
