"""One table of a network, from a CSV file."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from maxplan import limits
from maxplan.errors import FileLine, Problems, error_at, nearest
from maxplan.files.csv_rows import Rows, read_rows, split_lines, unguard
from maxplan.files.decoding import Reading
from maxplan.timetable.cells import NOTHING, convert, parse
from maxplan.timetable.network import Table
from maxplan.timetable.schema import TEXTS, Fields

_MOST_SHARED = 16_000


def read_table(
    path: Path, fields: Fields, unit: str, reading: Reading, problems: Problems, *, release: int
) -> Table:
    """Returns the table. A column that `release` ignored is still ignored where it does not fit its key."""
    text = reading.file(path, limits.CSV_BYTES)
    if max(text.count("\n"), text.count("\r")) > limits.ROWS:
        raise error_at(FileLine(str(path)), f"more rows than the limit of {limits.ROWS:,}")
    source = read_rows(split_lines(text), str(path), fields)
    used = _used_columns(source, fields, reading, problems, release)
    width = len(source.header)
    cells: list[str] = []
    lines, wide = list[int](), []
    # One string for equal cells saves memory; a small table of them stays in the cache.
    shared: dict[str, str] = {}

    def take(numbers: Iterable[int], more: list[str]) -> None:
        lines.extend(numbers)
        cells.extend(map(shared.setdefault, more, more))
        if len(shared) > _MOST_SHARED:
            shared.clear()

    for line, row in source.plain_batches(take).rows:
        if len(row) > width:
            wide.append((line, row))
        take((line,), row[:width])
    _check_widths(source, wide, len(lines), problems)

    texts: dict[str, Sequence[str]] = {key: cells[column::width] for key, column in used.items()}
    if "'" in text:
        texts = {key: [unguard(cell) for cell in column] for key, column in texts.items()}
    for column, heading in enumerate(source.header):
        if not heading and "".join(cells[column::width]).strip():
            reading.notify(f"{source.place}: column {column + 1} has no heading and is ignored.")
    for key in [key for key in texts if fields[key].since > release and fields[key].kind not in TEXTS]:
        try:
            for cell in {cell.strip() for cell in texts[key]}.difference(NOTHING):
                parse(cell, fields[key].kind, unit)
        except ValueError as error:
            reading.notify(f"{source.place}: the column '{key}' is ignored, because {cell[:60]} {error}.")
            del texts[key]
    return convert(Table(fields, {}, str(path), np.array(lines, dtype=int)), texts, unit, problems)


def _used_columns(
    source: Rows, fields: Fields, reading: Reading, problems: Problems, release: int
) -> dict[str, int]:
    used = {key: source.header.index(key) for key in fields if key in source.header}
    unused = sorted(fields.keys() - used.keys())
    for column, heading in enumerate(source.header):
        if heading and heading not in fields:
            # Ignoring a slip such as "dwel", or a "dwell (s)", would change the result without a word.
            word, absent = (
                re.split(r"\s*[(\[]", heading)[0],
                [key for key in unused if fields[key].since <= release],
            )
            same_stem = (key for key in absent if word.isalpha() and len(key) > 5 and key[:5] == word[:5])
            meant = nearest(word, absent, 0.8) or next(same_stem, None)
            if meant:
                hint = f"Did you mean {meant}? If not, give it a less similar heading and it is ignored."
                problems.add(source.place, f"unknown column {heading}", hint)
                used[meant] = column
            else:
                near = nearest(word, unused, 0.7)
                reading.notify(
                    f"{source.place}: the column '{heading}' is not part of the format and is ignored."
                    + (f" Did you mean {near}?" if near and fields[near].since > 1 else "")
                )
    if lacking := [key for key, field in fields.items() if field.required and key not in used]:
        problems.add(source.place, f"no column {', '.join(lacking)}", f"Found: {', '.join(source.header)}")
        problems.raise_any()
    return used


def _check_widths(source: Rows, wide: list[tuple[int, list[str]]], rows: int, problems: Problems) -> None:
    width = len(source.header)
    for line, row in wide:
        # Empty cells at the end are harmless, unless a decimal comma may have pushed them there.
        split = source.delimiter == "," and len(wide) < rows
        if split or "".join(row[width:]).strip():
            hint = 'Write a decimal comma as 11.5 or "11,5", and put quotes around a name with a comma.'
            problems.add(FileLine(source.place.file, line), f"{len(row)} cells under {width} headings", hint)
