"""From a program's values to rows of a table. They pass the same checks as the text of a file."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from maxplan.errors import InputError, Problems, suggest
from maxplan.timetable import cells, schema
from maxplan.timetable.network import Table
from maxplan.timetable.train import TimeOfDay

BUILT = "<timetable>"  # stands for the file of what a program made

# A number is in the timetable's unit. Text is read as in a file: "90s", "24h", "08:15".
Time: TypeAlias = str | float | Fraction | datetime.time | datetime.timedelta


def text_of(value: Any) -> str:
    """Returns a value as a file would write it.

    >>> [text_of(value) for value in (None, True, Fraction(3, 2), datetime.timedelta(seconds=90))]
    ['', 'true', '1.5', '90.0s']
    """
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()}s"
    if isinstance(value, Fraction) and not isinstance(value, TimeOfDay):
        return str(value.numerator if value.denominator == 1 else float(value))
    return str(value)


def table_of(rows: Sequence[Mapping[str, Any]], fields: schema.Fields, unit: str, what: str) -> Table:
    """Returns a table of these rows. `what` starts each error, in place of a file and its line."""
    for row in rows:
        if not isinstance(row, Mapping):
            raise InputError(f"{what}: expected a dictionary, not {row!r}")
        for key in row:
            if key not in fields:
                raise InputError(
                    f"{what}: unknown key {key}. {suggest(str(key), fields, 'The keys here are')}"
                )
    keys = [key for key in fields if any(key in row for row in rows)]
    texts: dict[str, Sequence[str]] = {key: [text_of(row.get(key)) for row in rows] for key in keys}
    problems = Problems()
    table = cells.convert(Table(fields, {}, what, np.zeros(len(rows), dtype=int)), texts, unit, problems)
    problems.raise_any()
    return replace(table, file=BUILT)
