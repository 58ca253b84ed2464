"""Looking up the segments and events that a network refers to by name.

A name is an id. In a timed network, `ID.arr` is also the arrival of a segment, and `ID@2` is its second copy.
"""

from itertools import repeat
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Counts, Indices, Labels, Mask
from maxplan.errors import FileLine, Problems, suggest
from maxplan.timetable.network import Network, Table

ARRIVAL = ".arr"


def copy_name(name: str, copy: int) -> str:
    """Returns the name of a copy, counted from 0: NAME, NAME@2, NAME@3 and so on."""
    return f"{name}@{copy + 1}" if copy else name


class References(NamedTuple):
    """What each name of a column refers to."""

    row: Indices  # counted through the segments and then the events; -1 for none
    copy: Indices  # 1 for `ID@2`, and so on; 0 for the bare id, which means every copy
    arrival: Mask  # the name ends in `.arr`

    def take(self, which: Indices) -> "References":
        return References(self.row[which], self.copy[which], self.arrival[which])


class Ends(NamedTuple):
    """What the columns `from` and `to` of the transfers, or of the constraints, refer to."""

    source: References
    target: References


class _Reference(NamedTuple):
    """One item of `References`."""

    row: int
    copy: int = 0
    arrival: bool = False


_UNKNOWN = _Reference(-1)


def rows_by_id(tables: list[Table], problems: Problems) -> dict[str, int]:
    """Returns each id's row, counted through all the tables. Repeated ids go to `problems`."""
    ids = [name for table in tables for name in table["id"].tolist()]
    rows = dict(zip(ids, range(len(ids))))
    if len(rows) < len(ids):
        rows = {}
        for row, name in enumerate(ids):
            first = rows.setdefault(name, row)
            if name and first != row:
                message = f"id {name} is used twice, first at {_place_among(tables, first)}"
                problems.add(_place_among(tables, row, "id"), message)
    rows.pop("", None)
    return rows


def rows_of(names: Labels, rows: dict[str, int]) -> Indices:
    """Returns each name's value in `rows`; -1 for a name that is not there."""
    return np.fromiter(map(rows.get, names.tolist(), repeat(-1)), np.int64, len(names))


def _place_among(tables: list[Table], row: int, key: str = "") -> FileLine:
    """Returns where a row stands that is counted through all the tables."""
    first, *others = tables
    return first.place(row, key) if row < len(first) else _place_among(others, row - len(first), key)


class NameIndex:
    """The names of one network. Repeated, ambiguous and unknown ones go to `problems`."""

    def __init__(self, network: Network, copies: Counts, problems: Problems) -> None:
        self._problems = problems
        self._copies = copies
        self._timed = network.timed
        self._segment_count = len(network.segments)
        self._rows = rows_by_id([network.segments, network.events], problems)
        if self._timed and (copies.max() > 1 or ARRIVAL in "".join(self._rows)):
            self._check_clashes(network)

    def is_id(self, name: str) -> bool:
        return name in self._rows

    def find_segments(self, table: Table, key: str, *, ignore: Mask | None = None) -> References:
        """Returns the segments that a column names, except in the rows to `ignore`."""
        wanted = table.given(key) if ignore is None else table.given(key) & ~ignore
        references = self._look_up(table[key], wanted, many_arrivals=False)
        references.row[references.arrival | (references.row >= self._segment_count)] = -1
        for row in np.flatnonzero(wanted & (references.row < 0)).tolist():
            name = table[key][row]
            ids = (known for known in self._rows if self._is_segment(known))
            self._problems.add(
                table.place(row, key), f"{key}: there is no segment {name}", suggest(name, ids)
            )
        return references

    def find_events(self, table: Table, key: str) -> References:
        """Returns the departures, arrivals and other events that a column names."""
        wanted = table.given(key)
        references = self._look_up(table[key], wanted, many_arrivals=self._timed)
        for row in np.flatnonzero(wanted & (references.row < 0)).tolist():
            name = table[key][row]
            hint = suggest(name, self._rows)
            self._problems.add(table.place(row, key), f"{key}: there is no event {name}", hint)
        return references

    def _look_up(self, names: Labels, wanted: Mask, *, many_arrivals: bool) -> References:
        """Returns what the `wanted` names refer to.

        Nearly all are ids, or with `many_arrivals` their arrivals. Those are found in bulk, and the rest one
        by one.
        """
        row = np.full(len(names), -1)
        copy = np.zeros(len(names), dtype=np.int64)
        arrival = np.zeros(len(names), dtype=bool)
        ids = names[wanted]
        if many_arrivals:
            ids = np.array([name.removesuffix(ARRIVAL) for name in ids.tolist()], dtype=object)
            arrival[wanted] = ids != names[wanted]
        row[wanted] = rows_of(ids, self._rows)
        is_open = (row < 0) | (arrival & (row >= self._segment_count))  # only a segment has an arrival
        for at in np.flatnonzero(wanted & is_open).tolist():
            name = names[at]
            reference = _Reference(self._rows[name]) if name in self._rows else self._copy_or_arrival(name)
            row[at], copy[at], arrival[at] = reference
        return References(row, copy, arrival)

    def _is_segment(self, name: str) -> bool:
        return name in self._rows and self._rows[name] < self._segment_count

    def _copy_or_arrival(self, name: str) -> _Reference:
        """Returns what a name such as `ID@2`, `ID.arr` or `ID@2.arr` refers to; else `_UNKNOWN`."""
        arrival = self._timed and name.endswith(ARRIVAL)
        if arrival:
            name = name.removesuffix(ARRIVAL)
            if self._is_segment(name):
                return _Reference(self._rows[name], arrival=True)
        segment, _, number = name.rpartition("@")
        is_number = number.isascii() and number.isdigit() and number[0] != "0" and len(number) < 9
        if is_number and self._is_segment(segment):
            row = self._rows[segment]
            if 2 <= int(number) <= self._copies[row]:
                return _Reference(row, int(number) - 1, arrival)
        return _UNKNOWN

    def _check_clashes(self, network: Network) -> None:
        """Reports each id that is also the name of another segment's copy or arrival."""
        for name, row in self._rows.items():
            other = self._copy_or_arrival(name).row
            if other >= 0:
                self._problems.add(
                    _place_among([network.segments, network.events], row),
                    f"id {name} is taken by a copy or the arrival of {network.segments['id'][other]}",
                )
