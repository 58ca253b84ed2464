"""The `origin` of a network file: from its row of values to an `Origin`, and back."""

import datetime
from dataclasses import asdict
from fractions import Fraction
from typing import Any

from maxplan.timetable import schema
from maxplan.timetable.network import Table
from maxplan.timetable.origin import Origin
from maxplan.timetable.schema import Kind
from maxplan.timetable.values import MILLION


def origin_of_row(row: Table) -> Origin:
    """Returns the origin that a table of one row gives."""
    values: dict[str, Any] = {}
    for key, field in schema.ORIGIN.items():
        if not row.given(key).any():
            continue
        value = row[key].tolist()[0]
        if field.kind is Kind.DATE:
            value = datetime.date.fromordinal(value)
        elif field.kind is Kind.WEIGHT:
            value = Fraction(value, MILLION)
        elif field.kind is Kind.FLAG:
            value = bool(value)
        values[key] = value
    return Origin(**values)


def row_of_origin(origin: Origin) -> Table:
    """Returns a table of one row, with only the fields that say something."""
    usual = asdict(Origin())
    columns = {}
    for key, value in asdict(origin).items():
        if value == usual[key]:
            continue
        if isinstance(value, datetime.date):
            value = value.toordinal()
        elif isinstance(value, Fraction):
            value = round(value * MILLION)
        columns[key] = [value]
    return Table.of(schema.ORIGIN, columns)
