"""Merging a study's rows into a table of its source. Each value keeps the place where it was written."""

from collections.abc import Callable, Hashable
from dataclasses import replace

import numpy as np

from maxplan.arrays import Indices
from maxplan.timetable.network import WHOLE_ROW, Table

Identities = Callable[[Table], list[Hashable]]  # says what each row of a table is about


def merge(source: Table, added: Table, identities: Identities, *, named_by: tuple[str, ...]) -> Table:
    """Returns `source` with the values of `added`. A row about something new goes at the end.

    An existing row keeps its own cells under the keys `named_by`.
    """
    if not len(added):
        return source
    if not len(source):
        return replace(added, fields=source.fields)
    row_of = {identity: row for row, identity in enumerate(identities(source))}
    rows = np.array([row_of.get(identity, -1) for identity in identities(added)])
    is_new = rows < 0
    rows[is_new] = len(source) + np.arange(is_new.sum())
    merged = source.with_rows_of(added.take(np.flatnonzero(is_new)))
    for key in added.columns.keys() - named_by:
        is_given = added.given(key)
        column = merged[key].copy()
        column[rows[is_given]] = added[key][is_given]
        merged = merged.with_columns({key: column})
    return _with_places_of(added, merged, rows)


def _with_places_of(added: Table, merged: Table, rows: Indices) -> Table:
    """Returns `merged`, in which these rows point to those of `added`, but for the values that they had before."""
    key_lines = np.full(len(merged), None) if merged.key_lines is None else merged.key_lines.copy()
    is_given = {key: added.given(key) for key in merged.columns}
    for added_row, row in enumerate(rows.tolist()):
        places = {WHOLE_ROW: added.place(added_row)}
        for key in merged.columns:
            places[key] = added.place(added_row, key) if is_given[key][added_row] else merged.place(row, key)
        key_lines[row] = places
    return replace(merged, key_lines=key_lines)
