"""Trains as a timetable: for each line and direction, a column for each train and the stations down the side."""

from collections import defaultdict
from difflib import SequenceMatcher
from typing import NamedTuple

from maxplan.graph.runs import Run, Stop

ARRIVAL, DEPARTURE, PASSES = "arr", "dep", "|"
_Way = tuple[str, ...]


class StationRow(NamedTuple):
    station: str
    label: str
    cells: list[int | str]  # a time, the mark of a passing train, or ""


class TrainTable(NamedTuple):
    line: str
    ends: tuple[str, str]  # of its longest way
    runs: list[Run]
    rows: list[StationRow]


def tables_of(runs: list[Run]) -> list[TrainTable]:
    by_line = defaultdict[str, list[Run]](list)
    for run in runs:
        by_line[run.line].append(run)
    return [
        table
        for line in sorted(by_line, key=lambda line: (len(line) * line.isdigit(), line))
        for table in _directions(line, by_line[line])
    ]


def _way(run: Run) -> _Way:
    return tuple(stop.station for stop in run.stops)


def _shared(one: _Way, other: _Way) -> list[tuple[int, int]]:
    """The places in each of the stations that both have in the same order."""
    blocks = SequenceMatcher(None, one, other, autojunk=False).get_matching_blocks()
    return [(here + at, there + at) for here, there, size in blocks for at in range(size)]


def _directions(line: str, runs: list[Run]) -> list[TrainTable]:
    orders: list[_Way] = []
    members: list[list[_Way]] = []
    for way in sorted(dict.fromkeys(map(_way, runs)), key=len, reverse=True):
        fits = [
            len(_shared(order, way)) * (len(_shared(order, way)) >= len(_shared(order, way[::-1])))
            for order in orders
        ]
        if max(fits, default=0) < 2:
            orders.append(way)
            members.append([way])
        else:
            at = fits.index(max(fits))
            orders[at] = _merged(orders[at], way)
            members[at].append(way)
    tables = []
    for order, ways in zip(orders, members):
        places = {way: _places(order, way) for way in ways}
        own = _in_order([run for run in runs if _way(run) in places], places)
        tables.append(TrainTable(line, (ways[0][0], ways[0][-1]), own, _rows(order, own, places)))
    return sorted(tables, key=lambda table: min(run.start for run in table.runs))


def _merged(order: _Way, way: _Way) -> _Way:
    merged: list[str] = []
    here = there = 0
    for one, other in [*_shared(order, way), (len(order), len(way))]:
        merged += [*order[here:one], *way[there:other], *order[one : one + 1]]
        here, there = one + 1, other + 1
    return tuple(merged)


def _places(order: _Way, way: _Way) -> list[int]:
    """Where its stops stand in the order: as close together as the last one allows."""
    at = -1
    for station in way:
        at = order.index(station, at + 1)
    places = [at]
    for station in way[-2::-1]:
        places.append(next(place for place in range(places[-1] - 1, -1, -1) if order[place] == station))
    return places[::-1]


def _in_order(runs: list[Run], places: dict[_Way, list[int]]) -> list[Run]:
    """By when each would leave the top of the table, so that one that starts halfway stands among its neighbours."""
    lead: dict[int, int] = {}
    for run in sorted({_way(run): run for run in runs}.values(), key=lambda run: -len(run.stops)):
        times = {
            place: stop.departs or stop.arrives or 0 for place, stop in zip(places[_way(run)], run.stops)
        }
        offset = next((lead[place] - time for place, time in times.items() if place in lead), -run.start)
        lead = {place: time + offset for place, time in times.items()} | lead
    return sorted(runs, key=lambda run: run.start - lead[places[_way(run)][0]])


def _rows(order: _Way, runs: list[Run], places: dict[_Way, list[int]]) -> list[StationRow]:
    columns = [dict(zip(places[_way(run)], run.stops)) for run in runs]
    spans = [range(min(column), max(column)) for column in columns]
    rows = []
    for place, station in enumerate(order):
        stops: list[Stop | None] = [column.get(place) for column in columns]
        leaves = any(stop and stop.departs is not None for stop in stops)
        arrives = any(stop and stop.arrives not in (None, stop.departs) for stop in stops)
        for label in [ARRIVAL] * arrives + [DEPARTURE] * leaves:
            times = [stop and (stop.arrives if label == ARRIVAL else stop.departs) for stop in stops]
            cells = [
                PASSES * (stop is None and place in span) if time is None else time
                for time, stop, span in zip(times, stops, spans)
            ]
            rows.append(StationRow(station, label, cells))
    return rows
