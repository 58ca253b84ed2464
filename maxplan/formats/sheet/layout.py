"""Trains as a timetable: for each line and direction, a column for each train and the stations down the side."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property, partial
from typing import NamedTuple, TypeAlias

from maxplan.timetable.train import Call, Train

ARRIVAL = "arr"
DEPARTURE = "dep"
PASSES = "|"

_Way: TypeAlias = tuple[str, ...]  # the ids of stations, in running order
_RowsOfWay: TypeAlias = dict[_Way, list[int]]  # for each way, where its stations stand in the table


class StationRow(NamedTuple):
    station: str
    label: str
    cells: list[int | str]  # a time, the mark of a passing train, or ""
    calls: list[Call | None]  # that the cells are of


@dataclass(frozen=True)
class TrainTable:
    line: str
    ends: tuple[str, str]  # of its longest way
    trains: list[Train]
    make_rows: Callable[[], list[StationRow]]

    @cached_property
    def rows(self) -> list[StationRow]:
        """Made only when asked for, since a page shows few of a day's tables."""
        return self.make_rows()


class _Column(NamedTuple):
    train: Train
    way: _Way


@dataclass
class _Direction:
    """The ways that share one table."""

    stations: _Way  # of them all, from top to bottom
    ways: list[_Way]  # the longest first


def tables_of(trains: list[Train]) -> list[TrainTable]:
    """Returns a table for each line and direction."""
    by_line = defaultdict[str, list[_Column]](list)
    for train in trains:
        by_line[train.line].append(_Column(train, tuple([call.station_id for call in train.calls])))
    tables = []
    for line in sorted(by_line, key=_line_order):
        of_line = [_table(line, direction, by_line[line]) for direction in _directions(by_line[line])]
        tables += sorted(of_line, key=lambda table: min(train.start_ticks for train in table.trains))
    return tables


def _line_order(line: str) -> tuple[int, str]:
    """Returns a key that sorts named lines first, and then line 2 before line 10."""
    return (len(line) if line.isdigit() else 0, line)


def _common_places(one: _Way, other: _Way) -> list[tuple[int, int]]:
    """Returns the places in each way of the stations that both have in the same order."""
    blocks = SequenceMatcher(None, one, other, autojunk=False).get_matching_blocks()
    return [(block.a + step, block.b + step) for block in blocks for step in range(block.size)]


def _directions(columns: list[_Column]) -> list[_Direction]:
    """Returns the ways of a line in groups. A way joins the group with which it shares most, if that is a section."""
    directions: list[_Direction] = []
    for way in sorted(dict.fromkeys(column.way for column in columns), key=len, reverse=True):
        shared = [_stations_in_same_direction(direction.stations, way) for direction in directions]
        if max(shared, default=0) < 2:
            directions.append(_Direction(way, [way]))
            continue
        best = directions[shared.index(max(shared))]
        best.stations = _union_in_order(best.stations, way)
        best.ways.append(way)
    return directions


def _stations_in_same_direction(stations: _Way, way: _Way) -> int:
    """Returns how many stations the two share; 0 if they share more when one is turned round."""
    forwards = len(_common_places(stations, way))
    backwards = len(_common_places(stations, way[::-1]))
    return forwards if forwards >= backwards else 0


def _union_in_order(stations: _Way, way: _Way) -> _Way:
    """Returns the stations of both, in an order that fits each."""
    union: list[str] = []
    done_of_stations = 0
    done_of_way = 0
    for in_stations, in_way in [*_common_places(stations, way), (len(stations), len(way))]:
        union += stations[done_of_stations:in_stations]
        union += way[done_of_way:in_way]
        union += stations[in_stations : in_stations + 1]
        done_of_stations = in_stations + 1
        done_of_way = in_way + 1
    return tuple(union)


def _table(line: str, direction: _Direction, columns_of_line: list[_Column]) -> TrainTable:
    rows_of_way = {way: _rows_of(way, direction.stations) for way in direction.ways}
    columns = _left_to_right([column for column in columns_of_line if column.way in rows_of_way], rows_of_way)
    longest = direction.ways[0]
    make_rows = partial(_station_rows, direction.stations, columns, rows_of_way)
    return TrainTable(line, (longest[0], longest[-1]), [column.train for column in columns], make_rows)


def _rows_of(way: _Way, stations: _Way) -> list[int]:
    """Returns where a way's stops stand among the stations: as close together as the last one allows."""
    row = -1
    for station in way:
        row = stations.index(station, row + 1)
    rows = [row]
    for station in reversed(way[:-1]):
        row -= 1
        while stations[row] != station:
            row -= 1
        rows.append(row)
    return rows[::-1]


def _left_to_right(columns: list[_Column], rows_of_way: _RowsOfWay) -> list[_Column]:
    """Returns the trains by when each would leave the top row, so that one that starts halfway stands in its turn."""
    one_of_each_way = {column.way: column for column in columns}.values()
    time_from_top: dict[int, int] = {}  # by row
    for train, way in sorted(one_of_each_way, key=lambda column: -len(column.way)):
        calls = zip(rows_of_way[way], train.calls)
        times = {row: call.departure_ticks or call.arrival_ticks or 0 for row, call in calls}
        offsets = [time_from_top[row] - time for row, time in times.items() if row in time_from_top]
        offset = offsets[0] if offsets else -train.start_ticks
        for row, time in times.items():
            time_from_top.setdefault(row, time + offset)
    return sorted(
        columns, key=lambda column: column.train.start_ticks - time_from_top[rows_of_way[column.way][0]]
    )


def _station_rows(stations: _Way, columns: list[_Column], rows_of_way: _RowsOfWay) -> list[StationRow]:
    """Returns a row of departures for each station, after one of arrivals where those differ."""
    calls_by_row = [dict(zip(rows_of_way[column.way], column.train.calls)) for column in columns]
    spans = [range(min(of_train), max(of_train)) for of_train in calls_by_row]
    rows = []
    for row, station in enumerate(stations):
        calls = [of_train.get(row) for of_train in calls_by_row]
        is_within = [row in span for span in spans]
        for label in _labels([call for call in calls if call]):
            cells = [_cell(call, label, within) for call, within in zip(calls, is_within)]
            rows.append(StationRow(station, label, cells, calls))
    return rows


def _labels(calls: list[Call]) -> list[str]:
    labels = []
    if any(call.arrival_ticks not in (None, call.departure_ticks) for call in calls):
        labels.append(ARRIVAL)
    if any(call.departure_ticks is not None for call in calls):
        labels.append(DEPARTURE)
    return labels


def _cell(call: Call | None, label: str, is_within_way: bool) -> int | str:
    if call is None:
        return PASSES if is_within_way else ""
    time = call.arrival_ticks if label == ARRIVAL else call.departure_ticks
    return "" if time is None else time
