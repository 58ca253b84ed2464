"""From columns of text to a table, by the declared kind of each column."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from maxplan import limits
from maxplan.arrays import Array, Labels
from maxplan.errors import Problems
from maxplan.files.decoding import tidy_name
from maxplan.timetable import values
from maxplan.timetable.network import MISSING, Table
from maxplan.timetable.schema import TIMES, Kind

NOTHING = ("", "~", "null", "Null", "NULL")  # the ways to write that a number is not given
UNREADABLE = 1  # stands in for a wrong value, so that it is not reported again as a missing one

_FLAGS = {"true": 1, "yes": 1, "1": 1, "false": 0, "no": 0, "0": 0}
_LARGEST_TOTAL = 10**12
_LARGEST_DECIMAL = 10**9
_POINT_MAY_GROUP_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")  # such as 1.250


def convert(blank: Table, texts: dict[str, Sequence[str]], unit: str, problems: Problems) -> Table:
    """Returns `blank` with a column for each of `texts`. Wrong and missing values go to `problems`.

    `blank` has no columns yet, but knows each row's place in its file.
    """
    columns: dict[str, Array | None] = {}
    on_clock = False
    for key, cells in texts.items():
        field = blank.fields[key]
        if field.is_text:
            columns[key] = _text_column(cells)
        else:
            columns[key] = _number_column(blank, key, cells, unit, problems)
        if field.kind is Kind.MOMENT and not on_clock:
            on_clock = ":" in "".join(cells)
    table = replace(blank.with_columns(columns), on_clock=on_clock)
    _check_required(table, problems)
    return table


def parse(text: str, kind: Kind, unit: str) -> int:
    """Returns the whole number that a table holds for this text.

    A mistake raises ValueError, whose message is worded to follow the text: "is negative".
    """
    if kind in TIMES:
        return _time(text, kind, unit)
    return _PARSERS[kind](text)


def _check_required(table: Table, problems: Problems) -> None:
    for key, field in table.fields.items():
        if field.required:
            for row in np.flatnonzero(~table.given(key)).tolist():
                problems.add(table.place(row), f"{key} is missing", f"{key}: {field.about}")


def _text_column(cells: Sequence[str]) -> Labels:
    trim = str.strip if "".join(cells).isascii() else tidy_name  # the same for ASCII, and much faster
    return np.array(list(map(trim, cells)), dtype=object)


def _number_column(table: Table, key: str, cells: Sequence[str], unit: str, problems: Problems) -> Array:
    """Returns the numbers of one column. Each distinct text is read once, as real columns repeat a few."""
    kind = table.fields[key].kind
    number_of = dict.fromkeys(cells, MISSING)
    mistakes: dict[str, str] = {}  # by the cell's text
    has_decimal_commas = "," in "".join(number_of)
    for cell in number_of:
        text = cell.strip()
        try:
            if has_decimal_commas and _POINT_MAY_GROUP_THOUSANDS.fullmatch(text):
                raise ValueError("is ambiguous in a column with decimal commas: use one decimal mark")
            if text not in NOTHING:
                number_of[cell] = parse(text, kind, unit)
        except ValueError as error:
            number_of[cell] = UNREADABLE
            mistakes[cell] = f"{key}: {text[:60]} {error}"
    if mistakes:
        for row, cell in enumerate(cells):
            if cell in mistakes:
                problems.add(table.place(row, key), mistakes[cell])
    return np.fromiter(map(number_of.__getitem__, cells), np.int64, len(cells))


def _time(text: str, kind: Kind, unit: str) -> int:
    ticks = values.duration(text, unit, clock=kind is Kind.MOMENT)
    if ticks <= 0 and kind is Kind.INTERVAL:
        raise ValueError("is negative" if ticks < 0 else "must be above 0")
    return _zero_or_more(ticks) if kind is Kind.DURATION else ticks


def _zero_or_more(value: int) -> int:
    if value < 0:
        raise ValueError("is negative; it must be 0 or more")
    return value


def _millionths(text: str) -> int:
    millionths = round(values.number(text) * values.MILLION)
    if abs(millionths) > _LARGEST_DECIMAL * values.MILLION:
        raise ValueError(f"is above the limit of {_LARGEST_DECIMAL:,}")
    return millionths


def _places(text: str) -> int:
    count = values.whole(text)
    if not 1 <= count <= limits.PLATFORMS:
        raise ValueError(f"must be from 1 to {limits.PLATFORMS:,}")
    return count


def _skip(text: str) -> int:
    if text.startswith("-") and text[1:].isdecimal():
        return -values.whole(text[1:])
    return values.whole(text)


def _flag(text: str) -> int:
    if text.lower() not in _FLAGS:
        raise ValueError("is neither true nor false")
    return _FLAGS[text.lower()]


# For each kind that is neither a text nor a time.
_PARSERS: dict[Kind, Callable[[str], int]] = {
    Kind.COUNT: values.whole,
    Kind.SKIP: _skip,
    Kind.TOTAL: lambda text: values.whole(text, limit=_LARGEST_TOTAL),
    Kind.PLACES: _places,
    Kind.WEIGHT: lambda text: _zero_or_more(_millionths(text)),
    Kind.COORDINATE: _millionths,
    Kind.FLAG: _flag,
    Kind.COLOUR: values.colour,
    Kind.DATE: lambda text: values.date(text).toordinal(),
}
