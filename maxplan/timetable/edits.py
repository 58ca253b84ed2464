"""Edits to the tables of a network, as plain records, and the one function that applies them."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from maxplan.arrays import Indices
from maxplan.timetable import schema
from maxplan.timetable.network import MISSING, Network, Table

DEFAULTS = "defaults"  # for an edit, it is a table with one row


class SetValues(NamedTuple):
    """Gives one key new values. MISSING, or "" for a text, takes a value out."""

    table: str
    key: str
    values: Any  # one for all the rows, or one for each. Times are ticks
    rows: Indices | None = None  # None for all


class SetClock(NamedTuple):
    """Says whether a table's planned times are times of day."""

    table: str
    on_clock: bool


class AddRows(NamedTuple):
    """Adds rows at the end of a table."""

    table: str
    columns: dict[str, Any]  # by key: a value for each new row


class DropRows(NamedTuple):
    table: str
    rows: Indices


class SetPeriod(NamedTuple):
    period: int | None


TableEdit: TypeAlias = SetValues | SetClock | AddRows | DropRows
Edit: TypeAlias = TableEdit | SetPeriod


def apply_edits(network: Network, edits: Iterable[Edit]) -> Network:
    """Returns the network with these edits, made in turn. Whether it is sound is for `link` to say."""
    for edit in edits:
        if isinstance(edit, SetPeriod):
            network = network._replace(period=edit.period)
        else:
            table = _apply_to_table(table_named(network, edit.table), edit)
            network = network.with_tables({edit.table: table})
    return network


def table_named(network: Network, name: str) -> Table:
    """Returns one of the network's tables, or its `defaults` as a table with exactly one row."""
    if name != DEFAULTS:
        return network.tables()[name]
    return network.defaults if len(network.defaults) else Table.of(schema.DEFAULTS, {"dwell": [MISSING]})


def _apply_to_table(table: Table, edit: TableEdit) -> Table:
    """Returns the table with this edit."""
    if isinstance(edit, AddRows):
        return table.with_rows_of(Table.of(table.fields, edit.columns))
    if isinstance(edit, DropRows):
        return table.take(np.delete(np.arange(len(table)), edit.rows))
    if isinstance(edit, SetClock):
        return replace(table, on_clock=edit.on_clock)
    column = table[edit.key].copy()
    column[slice(None) if edit.rows is None else edit.rows] = edit.values
    table = table.with_columns({edit.key: column})
    # As in a file, a key that no row has is no column.
    return table if table.given(edit.key).any() else table.with_columns({edit.key: None})
