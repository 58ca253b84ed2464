"""A max-plus matrix in CSV or plain text: row i, column j is the time from event j to event i."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import Indices, Mask, Ticks
from maxplan.errors import FileLine, error_at
from maxplan.formats.matrix.entries import ambiguous_numbers, exact_ticks, is_entry
from maxplan.formats.matrix.layout import Matrix, find_matrix
from maxplan.formats.matrix.rows import Row, split_rows, without_code
from maxplan.timetable import schema
from maxplan.timetable.network import Network, Table
from maxplan.timetable.origin import MATRIX, Origin

_SAMPLE = 20_000  # characters, by which a matrix is recognised
_MOST_HEADING_LINES = 4
_WORDS_OF_CODE = {"A", "=", "array("}
_MOST_CHARACTERS_AN_ENTRY = 12  # on average, in the largest matrix


class _Entries(NamedTuple):
    """Those that are not ε."""

    source: Indices  # the column
    target: Indices  # the row
    time: Ticks


def looks_like_one(text: str) -> bool:
    """Returns whether the text's first lines are mostly plain numbers and ε."""
    sample = without_code(text[:_SAMPLE])
    if re.search(r"\d:\d\d", sample):
        return False
    rows = []
    headings = []
    for line in sample.splitlines():
        if cells := re.findall(r"[^\s,;|\[\]\"]+", line):
            if 2 * sum(map(is_entry, cells)) >= len(cells):
                rows.append(cells)
            else:
                headings.append(cells)
    return bool(rows) and len(headings) <= _MOST_HEADING_LINES and not _has_station_names(rows, headings)


def _has_station_names(rows: list[list[str]], headings: list[list[str]]) -> bool:
    """Returns whether the rows start with names that head no column. Then 802 or 8.02 is a time in a timetable.

    One such word may be a slip in a matrix, unless it starts a row below headings.
    """
    known = _WORDS_OF_CODE.union(*headings)
    first_words = {cells[0] for cells in rows if not is_entry(cells[0])} - known
    later_words = {cell for cells in rows for cell in cells[1:3] if not is_entry(cell)} - known
    return bool(first_words and headings) or len(first_words) + len(later_words) > 1


def read(text: str, file: str, notify: Callable[[str], None]) -> Network:
    """Returns a counted network whose recurrence is x(k+1) = A ⊗ x(k). The entries are taken as minutes."""
    most_rows = limits.DENSE_STATES
    if text.count("\n") > 2 * most_rows or len(text) > _MOST_CHARACTERS_AN_ENTRY * most_rows**2:
        raise error_at(FileLine(file, 1), f"a matrix may have up to the limit of {most_rows:,} rows")
    matrix = find_matrix(split_rows(text, file), file, notify)
    _check_decimal_marks(matrix.rows, file)
    return _network(file, matrix, _read_entries(matrix.rows, file, notify))


def _check_decimal_marks(rows: list[Row], file: str) -> None:
    ambiguous = ambiguous_numbers(set[str]().union(*(row.cells for row in rows)))
    if ambiguous:
        row = next(row for row in rows if ambiguous.intersection(row.cells))
        message = f"{min(ambiguous.intersection(row.cells))} is ambiguous"
        raise error_at(FileLine(file, row.line), message, "Use one decimal mark, and none between thousands.")


def _read_entries(rows: list[Row], file: str, notify: Callable[[str], None]) -> _Entries:
    """Returns the entries, row after row. Each distinct text is read only once."""
    ticks_of: dict[str, int | None] = {}
    entries = []
    for target, row in enumerate(rows):
        for source, cell in enumerate(row.cells):
            if cell not in ticks_of:
                ticks_of[cell] = _ticks(cell, FileLine(file, row.line), source, notify)
            if (time := ticks_of[cell]) is not None:
                entries.append((source, target, time))
    return _Entries(*np.array(entries, dtype=np.int64).reshape(-1, 3).T)


def _ticks(cell: str, place: FileLine, column: int, notify: Callable[[str], None]) -> int | None:
    """Returns an entry in whole ticks; None for ε."""
    try:
        exact = exact_ticks(cell)
    except ValueError as error:
        hint = "Write ε or -inf where there is no entry, and 0 for e."
        raise error_at(place, f"column {column + 1}: '{cell[:40]}' {error}", hint) from None
    if exact is None:
        return None
    if abs(exact - round(exact)) > 0.01:
        notify(f"{place}: {cell} is rounded to a multiple of 1/60,000.")
    return round(exact)


def _network(file: str, matrix: Matrix, entries: _Entries) -> Network:
    """Returns a network in which each event is a train, so that every analysis has trains to work on.

    An entry is the run of its column's train plus a transfer. A negative one cannot be that, and is a constraint.
    """
    names = np.array(matrix.names, dtype=object)
    lines = np.array([row.line for row in matrix.rows])
    runs = _least_of_each_column(entries, len(names))
    is_negative = entries.time < 0

    def table(name: str, row_lines: Indices, columns: dict[str, object]) -> Table:
        return replace(Table.of(schema.TABLES[name], columns), file=file, lines=row_lines)

    def links(name: str, is_chosen: Mask, columns: dict[str, Ticks]) -> Table:
        columns = {"from": names[entries.source], "to": names[entries.target], **columns}
        chosen: dict[str, object] = {key: column[is_chosen] for key, column in columns.items()}
        return table(name, lines[entries.target[is_chosen]], chosen)

    trains: dict[str, object] = {
        "id": names,
        "from": names,
        "to": names,
        "run": runs,
        "trains": np.ones_like(runs),
        "next": ["none"] * len(names),
    }
    return Network(
        file=file,
        unit="min",
        origin=Origin(format=MATRIX),
        segments=table("segments", lines, trains),
        transfers=links("transfers", ~is_negative, {"time": entries.time - runs[entries.source]}),
        constraints=links(
            "constraints", is_negative, {"time": entries.time, "skip": np.ones_like(entries.time)}
        ),
    )


def _least_of_each_column(entries: _Entries, size: int) -> Ticks:
    """Returns the least entry that is not negative; 0 for a column with none."""
    above_all = limits.MILLISECONDS + 1
    least = np.full(size, above_all)
    counts = entries.time >= 0
    np.minimum.at(least, entries.source[counts], entries.time[counts])
    return np.where(least == above_all, 0, least)
