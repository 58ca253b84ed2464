"""What differs between a table as it was read and as it is now, and how a new value is spelt."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from maxplan.arrays import Indices, Mask
from maxplan.files.editing import CannotEditError, ColumnEdit, RowsEdit
from maxplan.formats.network.writer import number_text
from maxplan.timetable.network import MISSING, NEW_ROW, Table
from maxplan.timetable.schema import Kind

_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2},\d{3}")


def source_rows(old: Table, new: Table) -> Indices:
    """Returns the row of `old` that each row of `new` comes from, or NEW_ROW.

    A wrong answer would still give the right values, but would move comments and ignored cells to other rows.
    """
    if new.source_rows is not None and new.source_rows.max(initial=NEW_ROW) < len(old):
        return new.source_rows
    if len(old) == len(new):
        return np.arange(len(new))
    if len(old) and len(new):
        raise CannotEditError
    return np.full(len(new), NEW_ROW)


def rows_edit(old: Table, new: Table, sources: Indices, unit: str) -> RowsEdit:
    """Returns the edit that makes `new` of `old`. Raises CannotEditError if the old rows have changed places."""
    added = int(np.count_nonzero(sources == NEW_ROW))
    kept = sources[: len(sources) - added]
    if (kept == NEW_ROW).any() or (np.diff(kept) < 0).any():
        raise CannotEditError
    columns = {}
    for key, field in new.fields.items():
        if key not in old.columns and key not in new.columns:
            continue
        differs: Mask = new.given(key)
        differs[: len(kept)] = old[key][kept] != new[key][: len(kept)]
        if field.kind is Kind.MOMENT and old.on_clock and not new.on_clock:
            differs |= new.given(key)  # one time with a colon would put the table on the clock again
        if differs.any():
            values = dict(zip(np.flatnonzero(differs).tolist(), new[key][differs].tolist()))
            columns[key] = ColumnEdit(values, _speller(old, new, key, unit), field.is_text)
    return RowsEdit(len(old), kept.tolist(), added, columns)


def name_edit(name: str) -> ColumnEdit:
    """Returns the edit that gives a setting this text."""
    return ColumnEdit({0: name}, _as_it_is, is_name=True)


def _as_it_is(name: str, _: str) -> str:
    return name


def _speller(old: Table, new: Table, key: str, unit: str) -> Callable[[Any, str], str]:
    """Returns a function from a value, and the text that it replaces, to a text of the same manner."""
    field = new.fields[key]
    if field.is_text:
        return _as_it_is
    has_commas = key in old.decimal_commas

    @cache
    def plain(value: int) -> str:
        text = "" if value == MISSING else number_text(value, field.kind, unit, on_clock=False)
        return _with_decimal_comma(text) if has_commas else text

    if field.kind is not Kind.MOMENT or not new.on_clock:
        return lambda value, _: plain(value)

    @cache
    def clock(value: int) -> str:
        return number_text(value, field.kind, unit, on_clock=True)

    def moment(value: int, old_text: str) -> str:
        colons = old_text.count(":")
        if value == MISSING or (old.on_clock and old_text and not colons):
            return plain(value)
        text = clock(value)
        if colons > text.count(":"):
            text += ":00"
        return text.removeprefix("0") if old_text[1:2] == ":" else text

    return moment


def _with_decimal_comma(text: str) -> str:
    """Returns 1,5 for 1.5. It adds a 0 to 1,125, which could be read as over a thousand."""
    text = text.replace(".", ",")
    return text + "0" if _LIKE_THOUSANDS.fullmatch(text) else text
