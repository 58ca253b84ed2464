"""From columns of text to a table, by the declared kind of each column."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from maxplan import limits
from maxplan.arrays import Array, Labels
from maxplan.errors import Problems
from maxplan.files.decoding import tidy_name
from maxplan.timetable import values
from maxplan.timetable.network import MISSING, Table
from maxplan.timetable.schema import TEXTS, TIMES, Kind

NOTHING = ("", "~", "null", "Null", "NULL")
_FLAGS = {"true": 1, "yes": 1, "1": 1, "false": 0, "no": 0, "0": 0}
UNREADABLE = 1  # stands in for a wrong value, so that it is not reported again as a missing one


def convert(blank: Table, texts: dict[str, Sequence[str]], unit: str, problems: Problems) -> Table:
    """Fill `blank`, which has the rows' places, and report wrong and missing values."""
    columns: dict[str, Array | None] = {}
    for key, column in texts.items():
        is_text = blank.fields[key].kind in TEXTS
        columns[key] = _names(column) if is_text else _numbers(blank, key, column, unit, problems)
    moments = (column for key, column in texts.items() if blank.fields[key].kind is Kind.MOMENT)
    table = replace(blank.changed(columns), on_clock=any(":" in "".join(column) for column in moments))
    for key, field in table.fields.items():
        if field.required:
            for row in np.flatnonzero(~table.given(key)).tolist():
                problems.add(table.place(row), f"{key} is missing", f"{key}: {field.about}")
    return table


def parse(text: str, kind: Kind, unit: str) -> int:
    """One value. A mistake raises ValueError, worded to follow the value."""
    if kind is Kind.COUNT:
        return values.whole(text)
    if kind is Kind.TOTAL:
        return values.whole(text, limit=10**12)
    if kind is Kind.DATE:
        return values.date(text).toordinal()
    if kind is Kind.PLACES:
        if not 1 <= (count := values.whole(text)) <= limits.PLATFORMS:
            raise ValueError(f"must be from 1 to {limits.PLATFORMS:,}")
        return count
    if kind is Kind.COLOUR:
        return values.colour(text)
    if kind is Kind.FLAG:
        if text.lower() not in _FLAGS:
            raise ValueError("is neither true nor false")
        return _FLAGS[text.lower()]
    if kind in TIMES:
        value = values.duration(text, unit, clock=kind is Kind.MOMENT)
    elif abs(value := round(values.number(text) * values.MILLION)) > 10**15:
        raise ValueError("is above the limit of 1,000,000,000")
    if value < 0 and kind in (Kind.DURATION, Kind.INTERVAL, Kind.WEIGHT):
        raise ValueError("is negative; it must be 0 or more" if kind is not Kind.INTERVAL else "is negative")
    if value == 0 and kind is Kind.INTERVAL:
        raise ValueError("must be above 0")
    return value


def _names(column: Sequence[str]) -> Labels:
    trim = str.strip if "".join(column).isascii() else tidy_name
    return np.array(list(map(trim, column)), dtype=object)


def _numbers(table: Table, key: str, column: Sequence[str], unit: str, problems: Problems) -> Array:
    # Each distinct text is read once: real columns repeat a few values.
    read, wrong = dict.fromkeys(column, MISSING), {}
    decimal_commas = "," in "".join(read)
    for text in read:
        try:
            if decimal_commas and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text.strip()):
                raise ValueError("is ambiguous in a column with decimal commas: use one decimal mark")
            if text.strip() not in NOTHING:
                read[text] = parse(text.strip(), table.fields[key].kind, unit)
        except ValueError as error:
            read[text], wrong[text] = UNREADABLE, str(error)
    if wrong:
        for row, text in enumerate(column):
            if text in wrong:
                problems.add(table.place(row, key), f"{key}: {text.strip()[:60]} {wrong[text]}")
    return np.fromiter(map(read.__getitem__, column), np.int64, len(column))
