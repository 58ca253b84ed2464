"""An import's smaller tables: defaults, stations, lines, transfers, walks, repeats, and what was lowered."""

from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from maxplan import limits
from maxplan.derive.holding import held_transfers
from maxplan.derive.minimums import Between, Minimums, Undercut
from maxplan.derive.running import fit_upper_bounds
from maxplan.derive.segments import SegmentRows, flag_column, lean_table
from maxplan.derive.train_names import day_train_names
from maxplan.derive.trips import Assumptions, SourceLine, SourceStation, SourceTrips, Walk
from maxplan.errors import InputError, option
from maxplan.timetable import schema
from maxplan.timetable.network import MISSING, Table
from maxplan.timetable.numbering import arrival_event, departure_event, is_arrival_event, segment_of
from maxplan.timetable.values import DAY


class _TransferRow(NamedTuple):
    feeder: int  # a row of the segments
    connection: int
    wait: int
    stated: int
    longest: int
    passengers: int


def default_table(assumptions: Assumptions) -> Table:
    return Table.of(schema.DEFAULTS, {kind: [time] for kind, time in assumptions.assumed_times().items()})


def station_table(source: SourceTrips, station_ids: list[str]) -> Table:
    stations = [source.station(key) for key in station_ids]
    details = {key: [getattr(station, key) for station in stations] for key in SourceStation._fields}
    return Table.of(schema.TABLES["stations"], {"id": station_ids, **details})


def line_table(source: SourceTrips, lines: set[str]) -> Table:
    """Returns a row for each of these lines of which the source says anything."""
    known = {key: line for key, line in source.lines.items() if key in lines and line != SourceLine()}
    details = {key: [getattr(line, key) for line in known.values()] for key in SourceLine._fields}
    return lean_table("lines", {"id": list(known), **details})


def transfer_table(segments: SegmentRows, minimums: Minimums) -> Table:
    """Returns the held transfers, in the order of their segments."""
    source = segments.source
    assumptions = minimums.assumptions
    held = held_transfers(source, assumptions)
    if len(held) > limits.ROWS:
        raise InputError(
            f"{len(held):,} held transfers are over the limit of {limits.ROWS:,}. Lower {option('hold')}."
        )
    rows = sorted(
        _TransferRow(
            feeder=segments.row_of(feeder),
            connection=segments.row_of(connection),
            wait=wait,
            stated=interchange.minimum,
            longest=interchange.longest,
            passengers=interchange.passengers,
        )
        for (feeder, connection), (wait, interchange) in held.items()
    )
    feeders, connections, waits, stated, longest, passengers = np.array(rows, dtype=np.int64).reshape(-1, 6).T
    between = Between(arrival_event(feeders), departure_event(connections))
    minimum = minimums.choose("transfer", stated, waits, between)
    at_one_station = segments.destinations[feeders] == segments.origins[connections]
    is_default = (minimum.time == assumptions.transfer) & at_one_station
    columns = {
        "from": segments.ids[feeders],
        "to": segments.ids[connections],
        "time": np.where(is_default, MISSING, minimum.time),
        "skip": waits // source.period,
        "max": fit_upper_bounds(longest, waits, assumptions, source.tally),
        "passengers": passengers,
        "stated": flag_column(minimum.is_stated),
        "real_time": minimum.real,
    }
    return lean_table("transfers", columns)


def walk_table(source: SourceTrips, stations: set[str], lines: set[str]) -> Table:
    """Returns the walks between these stations and lines. Of several for the same change, the longest counts."""
    lines_or_any = lines | {""}
    longest: dict[Walk, int] = {}  # by the walk without its time
    for walk in source.walks:
        has_stations = {walk.from_station, walk.to_station} <= stations
        has_lines = {walk.from_line, walk.to_line} <= lines_or_any
        if has_stations and has_lines:
            change = walk._replace(time=0)
            longest[change] = max(walk.time, longest.get(change, 0))
    columns = {
        "from": [walk.from_station for walk in longest],
        "to": [walk.to_station for walk in longest],
        "from_line": [walk.from_line for walk in longest],
        "to_line": [walk.to_line for walk in longest],
        "time": list(longest.values()),
    }
    return lean_table("walks", columns)


def repeat_table(segments: SegmentRows) -> Table:
    """Returns a row for each train of the day that a trip stands for. It has none unless a day was folded."""
    names = day_train_names(segments.source)
    name_of_trip = dict(zip(segments.trips, segments.trains[segments.first_rows]))
    repeats = defaultdict(list)
    for train in segments.source.day_trains:
        repeats[train.trip].append(train)
    columns: defaultdict[str, list[Any]] = defaultdict(list)
    for trip in segments.trips:
        for train in repeats[trip]:
            columns["of"].append(name_of_trip[trip])
            columns["train"].append(names[train])
            columns["trip"].append(train.source_id)
            columns["own_name"].append(names[train] == train.number)
            columns["departs"].append(train.start)
    return replace(lean_table("repeats", columns), on_clock=bool(columns))


def lowered_table(segments: SegmentRows, undercuts: list[Undercut]) -> Table:
    """Returns where the source breaks its own minimum times. The file keeps these, for `stability` to tell."""
    lap = DAY if segments.source.on_clock else segments.source.period
    columns: defaultdict[str, list[Any]] = defaultdict(list)
    for undercut in undercuts:
        if not undercut.is_stated:
            continue
        row = segment_of(undercut.then)
        train = segments.trains[row]
        train_before = segments.trains[segment_of(undercut.first)]
        is_arrival = is_arrival_event(undercut.then)
        cells = {
            "kind": undercut.kind,
            "train": train,
            "after": "" if train_before == train else train_before,
            "station": segments.destinations[row] if is_arrival else segments.origins[row],
            "at": (segments.arrives[row] if is_arrival else segments.departs[row]) % lap,
            "minimum": undercut.minimum,
            "planned": undercut.planned,
        }
        for key, cell in cells.items():
            columns[key].append(cell)
    return Table.of(schema.TABLES["lowered"], columns)
