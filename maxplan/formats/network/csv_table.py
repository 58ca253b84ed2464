"""One table of a network, from a CSV file."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.errors import FileLine, Problems, error_at, nearest
from maxplan.files.csv_rows import Rows, read_rows, split_lines, unguard
from maxplan.files.decoding import Reading
from maxplan.formats.network.text_columns import table_of_texts
from maxplan.timetable.cells import NOTHING, parse
from maxplan.timetable.network import Table
from maxplan.timetable.schema import Fields, Kind

_MOST_SHARED = 16_000  # texts
_SLIP_LIKENESS = 0.8  # a heading that is this like a key is an error
_HINT_LIKENESS = 0.7  # and one that is this like it gets a hint
_STEM = 5  # letters. A heading that starts as a longer key does is an error too


def read_table(
    path: Path, fields: Fields, unit: str, reading: Reading, problems: Problems, *, release: int
) -> Table:
    """Returns the table. A column that `release` ignored is still ignored where it does not fit its key."""
    text = reading.file(path, limits.CSV_BYTES)
    return TableParser(fields, unit, reading, problems, release).parse(text, str(path))


class TableParser(NamedTuple):
    """Reads the text of a table. Its fields are the parameters of `read_table`."""

    fields: Fields
    unit: str
    reading: Reading
    problems: Problems
    release: int

    def parse(self, text: str, file: str) -> Table:
        """Returns the table of this text. Its mistakes go to `problems`."""
        if max(text.count("\n"), text.count("\r")) > limits.ROWS:
            raise error_at(FileLine(file), f"more rows than the limit of {limits.ROWS:,}")
        source = read_rows(split_lines(text), file, self.fields)
        columns = self._columns_by_key(source)
        lines, cells = _read_cells(source, self.problems)
        width = len(source.header)
        texts: dict[str, Sequence[str]] = {key: cells[column::width] for key, column in columns.items()}
        if "'" in text:
            texts = {key: [unguard(cell) for cell in column] for key, column in texts.items()}
        for column, heading in enumerate(source.header):
            if not heading and "".join(cells[column::width]).strip():
                self.reading.notify(f"{source.place}: column {column + 1} has no heading and is ignored.")
        for key in list(texts):
            field = self.fields[key]
            if field.since <= self.release or field.is_text:
                continue
            if misfit := _first_misfit(texts[key], field.kind, self.unit):
                self.reading.notify(f"{source.place}: the column '{key}' is ignored, because {misfit}.")
                del texts[key]
        blank = Table(self.fields, {}, file, np.array(lines, dtype=int))
        return table_of_texts(blank, texts, self.unit, self.problems)

    def _columns_by_key(self, source: Rows) -> dict[str, int]:
        """Returns the column of each key that has one, and reports the other columns."""
        header = source.header
        columns = {key: header.index(key) for key in self.fields if key in header}
        unused = sorted(self.fields.keys() - columns.keys())
        for column, heading in enumerate(header):
            if not heading or heading in self.fields:
                continue
            if meant := self._report_unknown_heading(source.place, heading, unused):
                columns[meant] = column
        lacking = [key for key, field in self.fields.items() if field.required and key not in columns]
        if lacking:
            self.problems.add(source.place, f"no column {', '.join(lacking)}", f"Found: {', '.join(header)}")
            self.problems.raise_any()
        return columns

    def _report_unknown_heading(self, place: FileLine, heading: str, unused: list[str]) -> str | None:
        """Reports a heading as a slip, or as ignored. Returns the key that a slip was meant to be.

        Ignoring a slip such as "dwel", or a "dwell (s)", would change the result without a word.
        """
        word = re.split(r"\s*[(\[]", heading)[0]
        keys = [key for key in unused if self.fields[key].since <= self.release]
        same_stem = (
            key for key in keys if word.isalpha() and len(key) > _STEM and key[:_STEM] == word[:_STEM]
        )
        meant = nearest(word, keys, _SLIP_LIKENESS) or next(same_stem, None)
        if meant:
            hint = f"Did you mean {meant}? If not, give it a less similar heading and it is ignored."
            self.problems.add(place, f"unknown column {heading}", hint)
            return meant
        notice = f"{place}: the column '{heading}' is not part of the format and is ignored."
        near = nearest(word, unused, _HINT_LIKENESS)
        if near and self.fields[near].since > 1:
            notice += f" Did you mean {near}?"
        self.reading.notify(notice)
        return None


def _read_cells(source: Rows, problems: Problems) -> tuple[list[int], list[str]]:
    """Returns each row's line, and all cells, row after row. Rows with too many cells are reported."""
    width = len(source.header)
    lines: list[int] = []
    cells: list[str] = []
    wide_rows: dict[int, list[str]] = {}  # by line
    # One string for equal cells saves memory; a small table of them stays in the cache.
    shared: dict[str, str] = {}

    def take(numbers: Iterable[int], more: list[str]) -> None:
        lines.extend(numbers)
        cells.extend(map(shared.setdefault, more, more))
        if len(shared) > _MOST_SHARED:
            shared.clear()

    for line, row in source.plain_batches(take).rows:
        if len(row) > width:
            wide_rows[line] = row
        take((line,), row[:width])

    # Empty cells at the end are harmless, unless a decimal comma may have pushed them there.
    may_be_split = source.delimiter == "," and len(wide_rows) < len(lines)
    for line, row in wide_rows.items():
        if may_be_split or "".join(row[width:]).strip():
            hint = 'Write a decimal comma as 11.5 or "11,5", and put quotes around a name with a comma.'
            problems.add(FileLine(source.place.file, line), f"{len(row)} cells under {width} headings", hint)
    return lines, cells


def _first_misfit(cells: Sequence[str], kind: Kind, unit: str) -> str | None:
    """Returns why the first cell that is not of this kind is not; None if all are."""
    for cell in dict.fromkeys(cells):
        text = cell.strip()
        try:
            if text not in NOTHING:
                parse(text, kind, unit)
        except ValueError as error:
            return f"{text[:60]} {error}"
    return None
