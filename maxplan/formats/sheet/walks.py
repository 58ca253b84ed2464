"""Matching a table of walking times to the imported stations, lines and trains.

A walk holds both ways, unless the way back has its own row.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from maxplan.derive.trips import ImportLog, Interchange, Leg, Trip, Walk
from maxplan.errors import count_of, some_of
from maxplan.files.decoding import folded_name
from maxplan.formats.sheet.twins import name_stem
from maxplan.formats.sheet.walk_table import WalkRow

_AROUND_LINE_NAME = re.compile(r"(?i)^(line|linie|ligne|línea) *0*|^0+(?=\d)|호선$|号線$| line$")
_MOST_COMPARED = 200  # rows that fit no trains


def walks_between(rows: list[WalkRow], trips: Sequence[Trip]) -> list[Walk]:
    """Returns a walk for each direction, with the names that the trips use. Rows about other stations or lines give none."""
    stations = _StationFinder((station, station) for trip in trips for station in trip.stations)
    lines_by_key = defaultdict(list)
    for line in dict.fromkeys(trip.line for trip in trips):
        lines_by_key[_line_key(line)].append(line)

    def lines_called(name: str) -> list[str]:
        return lines_by_key[_line_key(name)] if name else [""]

    walks = {}
    for _, way in _ways_by_precedence(rows):
        start = stations.find(way.station)
        end = stations.find(way.to_station)
        if start and end:
            for line, to_line in product(lines_called(way.line), lines_called(way.to_line)):
                walks[start, end, line, to_line] = Walk(start, end, way.time, line, to_line)
    return list(walks.values())


def interchanges(rows: list[WalkRow], trips: Sequence[Trip], log: ImportLog) -> Iterator[Interchange]:
    """Returns the interchanges that the rows allow.

    They are worked out only when they are first asked for, since the trips' stations may be joined until then.
    """
    written_routes = [tuple(trip.stations) for trip in trips]
    return _match_interchanges(rows, trips, written_routes, log)


def _line_key(name: str) -> str:
    """Returns a key that is the same for "Line 01", "1호선" and "1"."""
    return folded_name(_AROUND_LINE_NAME.sub("", name))


def _ways_by_precedence(rows: list[WalkRow]) -> Iterator[tuple[WalkRow, WalkRow]]:
    """Yields each row twice: with its way back, and with its way as written. A later way overrides an earlier one.

    Rows for all lines come before those that name a line. Within each kind, ways back come first.
    """
    for_all_lines = [row for row in rows if not row.line and not row.to_line]
    for_named_lines = [row for row in rows if row.line or row.to_line]
    for group in (for_all_lines, for_named_lines):
        for row in group:
            yield row, row.way_back()
        for row in group:
            yield row, row


class _StationFinder:
    """Finds a station by its name as the timetable writes it, or by its stem where only one station has that."""

    def __init__(self, names_and_stations: Iterable[tuple[str, str]]) -> None:
        by_name = dict(names_and_stations)
        by_stem = defaultdict(set)
        for name, station in by_name.items():
            by_stem[name_stem(name)].add(station)
        self._stations = {stem: stations.pop() for stem, stations in by_stem.items() if len(stations) == 1}
        self._stations |= by_name

    def find(self, name: str) -> str:
        """Returns the station, or "" if there is none."""
        return self._stations.get(name) or self._stations.get(name_stem(name), "")


class _Branch(NamedTuple):
    """One line at one station, in one direction."""

    station: str
    line: str
    neighbour: str  # the station that its trains come from, or go to


class _Branches:
    """The legs that arrive at some stations and that leave them, by station and branch."""

    def __init__(self, trips: Sequence[Trip], stations: set[str]) -> None:
        self.arriving = defaultdict[str, dict[_Branch, list[Leg]]](lambda: defaultdict(list))
        self.leaving = defaultdict[str, dict[_Branch, list[Leg]]](lambda: defaultdict(list))
        self._through: set[tuple[str, str, str]] = set()  # three stations that a train calls at in turn
        for trip in trips:
            for leg, (here, there) in enumerate(zip(trip.stations, trip.stations[1:])):
                if here in stations:
                    self.leaving[here][_Branch(here, trip.line, there)].append((trip, leg))
                    self._through.add((trip.stations[max(leg - 1, 0)], here, there))
                if there in stations:
                    self.arriving[there][_Branch(there, trip.line, here)].append((trip, leg))

    def is_change(self, feeder: _Branch, connection: _Branch) -> bool:
        """Returns whether anyone would change so: it does not lead back, and they could not stay on their train."""
        if feeder.neighbour == connection.neighbour:
            return False
        runs_through = (feeder.neighbour, feeder.station, connection.neighbour) in self._through
        return not (runs_through and feeder.line == connection.line)


def _on_line(branches: Iterable[_Branch], line: str) -> list[_Branch]:
    return [branch for branch in branches if not line or _line_key(branch.line) == _line_key(line)]


def _match_interchanges(
    rows: list[WalkRow], trips: Sequence[Trip], written_routes: list[tuple[str, ...]], log: ImportLog
) -> Iterator[Interchange]:
    stations = _StationFinder(
        pair for written, trip in zip(written_routes, trips) for pair in zip(written, trip.stations)
    )
    branches = _Branches(
        trips, {stations.find(name) for row in rows for name in (row.station, row.to_station)}
    )
    times: dict[tuple[_Branch, _Branch], int] = {}
    matched = set()
    for row, way in _ways_by_precedence(rows):
        feeders = _on_line(branches.arriving[stations.find(way.station)], way.line)
        connections = _on_line(branches.leaving[stations.find(way.to_station)], way.to_line)
        for feeder, connection in product(feeders, connections):
            if branches.is_change(feeder, connection):
                times[feeder, connection] = way.time
                matched.add(row)
    unmatched = [row for row in rows if row not in matched]
    _report(len(rows), unmatched, {feeder.station for feeder, _ in times}, trips, log)
    for (feeder, connection), time in times.items():
        yield Interchange(
            branches.arriving[feeder.station][feeder], branches.leaving[connection.station][connection], time
        )


def _report(
    all_rows: int, unmatched: list[WalkRow], stations: set[str], trips: Sequence[Trip], log: ImportLog
) -> None:
    """Notes how many rows fit, and doubts those that fit no trains although their lines are imported."""
    imported = {_line_key(trip.line) for trip in trips} | {""}
    unexplained = [row for row in unmatched if {_line_key(row.line), _line_key(row.to_line)} <= imported]
    other_lines = [
        line for row in unmatched for line in (row.line, row.to_line) if _line_key(line) not in imported
    ]
    log.left_out["rows of --transfers that match no imported trains"] = len(unmatched)
    note = (
        f"Walking times (--transfers): {count_of(all_rows - len(unmatched), 'row')} fit, "
        f"at {count_of(len(stations), 'station')}, and {len(unmatched):,} match nothing"
    )
    if other_lines:
        examples = some_of(dict.fromkeys(other_lines), 4)
        note += (
            f", {len(unmatched) - len(unexplained):,} of them for lines that are not here, such as {examples}"
        )
    log.notes.append(f"{note}. Only --hold makes trains wait for each other.")
    if unexplained:
        log.doubts.append(_describe_unexplained(unexplained))


def _describe_unexplained(rows: list[WalkRow]) -> str:
    places = some_of((f"{row.station} ({row.place})" for row in rows), 4)
    text = f"No trains fit the walk at {places}."
    options = [
        f"--same {first.station}={second.station}"
        for first, second in combinations(rows[:_MOST_COMPARED], 2)
        if first.station != second.station and _mirror_each_other(first, second)
    ]
    if options:
        text += f" One station may have two names: {' '.join(options[:4])}"
    return text


def _mirror_each_other(first: WalkRow, second: WalkRow) -> bool:
    """Returns whether two rows give one time for the two directions between the same lines."""
    return (
        first.time == second.time
        and _line_key(first.line) == _line_key(second.to_line)
        and _line_key(first.to_line) == _line_key(second.line)
    )
