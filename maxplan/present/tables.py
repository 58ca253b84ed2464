"""The tables of a result, each declared once for text, JSON, CSV and frames."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from maxplan.present.page import Cell, RecordColumns, RowFilter, TextTable


@dataclass(frozen=True)
class Column:
    """Programs get the columns that have a `key`, and people those that have a `heading`."""

    key: str = ""
    heading: str = ""
    value: Callable[[Any], Any] | None = None  # from a row; by default its attribute `key`
    text: Callable[[Any], Cell] | None = None  # from a row, for people; by default the value
    values: Callable[[], Sequence[Any]] | None = None  # all values at once, where row by row is too slow
    in_json: bool = True
    in_csv: bool = True

    def value_of(self, row: Any) -> Any:
        return self.value(row) if self.value else getattr(row, self.key)

    def cell_of(self, row: Any) -> Cell:
        cell: Cell = self.text(row) if self.text else self.value_of(row)
        return cell


@dataclass(frozen=True, eq=False)
class ResultTable:
    """Nothing is worked out until it is asked for. So a page pays only for the rows that it shows."""

    name: str  # its key in JSON, and its name in `to_frame`
    record: str  # what CSV calls one row; "" if CSV leaves the table out
    rows: Any  # a sequence or an array
    columns: Sequence[Column]
    title: str = ""  # for people
    in_json: bool = True

    def text_table(self, shown: RowFilter, rows: Any = None) -> TextTable:
        """Returns the first rows for people. `rows` replaces the table's own, to show a choice or another order."""
        columns = [column for column in self.columns if column.heading]
        return shown.grid(
            self.title,
            [column.heading for column in columns],
            self.rows if rows is None else rows,
            lambda row: [column.cell_of(row) for column in columns],
        )

    def json_records(self) -> RecordColumns:
        return self._records([column for column in self.columns if column.in_json])

    def csv_records(self) -> RecordColumns:
        return self._records([column for column in self.columns if column.in_csv])

    def _records(self, columns: list[Column]) -> RecordColumns:
        records = RecordColumns()
        for column in columns:
            if column.key:
                records[column.key] = (
                    column.values() if column.values else list(map(column.value_of, self.rows))
                )
        return records


@dataclass(frozen=True, eq=False)
class Facts:
    """A result for programs."""

    summary: dict[str, Any]  # single values, for JSON and CSV
    tables: Sequence[ResultTable] = ()  # the main one first
    # What JSON has in another shape than a list of records. What is dear may be a function that gives it.
    # It goes before a table of the same name, which then serves CSV and frames only.
    nested: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def json(self) -> dict[str, Any]:
        """All but the summary, by key."""
        tables = [table for table in self.tables if table.in_json and table.name not in self.nested]
        return {table.name: table.json_records() for table in tables} | self.nested

    @cached_property
    def csv(self) -> dict[str, RecordColumns]:
        """All but the summary, by kind of record."""
        return {table.record: table.csv_records() for table in self.tables if table.record}
