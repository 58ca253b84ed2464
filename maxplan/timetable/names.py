"""Looking up the segments and events that a network refers to by name."""

from itertools import repeat
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Counts, Indices, Labels, Mask
from maxplan.errors import Problems, suggest
from maxplan.timetable.network import Network, Table

ARRIVAL = ".arr"


class References(NamedTuple):
    """For each reference: a row of the segments (then of the events), or -1; and what is meant of it."""

    row: Indices
    copy: Indices  # 1 for `ID@2`, and so on; 0 for the bare id, which means every copy
    arrival: Mask


def index_of(tables: list[Table], problems: Problems) -> dict[str, int]:
    """Each id's row, counted through the tables. Repeated ids are reported."""
    ids = [name for table in tables for name in table["id"].tolist()]
    index = dict(zip(ids, range(len(ids))))
    if len(index) < len(ids):
        index = {}
        places = [(table, row) for table in tables for row in range(len(table))]
        for at, name in enumerate(ids):
            if name and (first := index.setdefault(name, at)) != at:
                (table, row), (first_table, first_row) = places[at], places[first]
                problems.add(
                    table.place(row, "id"),
                    f"id {name} is used twice, first at {first_table.place(first_row)}",
                )
    index.pop("", None)
    return index


def rows_of(names: Labels, index: dict[str, int]) -> Indices:
    return np.fromiter(map(index.get, names.tolist(), repeat(-1)), np.int64, len(names))


class Names:
    def __init__(self, network: Network, copies: Counts, problems: Problems) -> None:
        self.problems, self.copies, self.timed = problems, copies, network.timed
        self.segments = len(network.segments)
        self.index = index_of([network.segments, network.events], problems)
        if self.timed and (copies.max() > 1 or ARRIVAL in "".join(self.index)):
            self._check_clashes(network)

    def _derived(self, name: str) -> tuple[int, int, bool]:
        """Row, copy and arrival of a name such as `ID@2` or `ID.arr`."""
        arrival = self.timed and name.endswith(ARRIVAL)
        name = name.removesuffix(ARRIVAL) if arrival else name
        if arrival and self.index.get(name, self.segments) < self.segments:
            return self.index[name], 0, True
        stem, _, number = name.rpartition("@")
        row = self.index.get(stem, self.segments)
        is_number = number.isascii() and number.isdigit() and number[0] != "0" and len(number) < 9
        if row < self.segments and is_number and 2 <= int(number) <= self.copies[row]:
            return row, int(number) - 1, arrival
        return -1, 0, False

    def _check_clashes(self, network: Network) -> None:
        for name, at in self.index.items():
            if (row := self._derived(name)[0]) >= 0:
                place = (
                    network.segments.place(at)
                    if at < self.segments
                    else network.events.place(at - self.segments)
                )
                self.problems.add(
                    place, f"id {name} is taken by a copy or the arrival of {network.segments['id'][row]}"
                )

    def find(self, table: Table, key: str, wanted: Mask, *, events: bool = False) -> References:
        """Look up the `wanted` rows of a column, among the segments or among all `events`."""
        names = table[key]
        row, copy = np.full(len(names), -1), np.zeros(len(names), dtype=np.int64)
        arrival, stems = np.zeros(len(names), dtype=bool), names[wanted]
        if self.timed and events:
            stems = np.array([name.removesuffix(ARRIVAL) for name in stems.tolist()], dtype=object)
            arrival[wanted] = stems != names[wanted]
        row[wanted] = rows_of(stems, self.index)
        # Ids and their arrivals are nearly all; the rest go one by one.
        for at in np.flatnonzero(wanted & ((row < 0) | (arrival & (row >= self.segments)))).tolist():
            name = names[at]
            row[at], copy[at], arrival[at] = (
                (self.index[name], 0, False) if name in self.index else self._derived(name)
            )
        if not events:
            row[arrival | (row >= self.segments)] = -1
        for at in np.flatnonzero(wanted & (row < 0)).tolist():
            known = (name for name, found in self.index.items() if events or found < self.segments)
            message = f"{key}: there is no {'event' if events else 'segment'} {names[at]}"
            self.problems.add(table.place(at, key), message, suggest(names[at], known))
        return References(row, copy, arrival)
