"""What each result is turned into: a page for people, and facts for programs.

Every presenter module has `page(result, shown)` and `facts(result, shown)`.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from maxplan.arrays import Indices, Mask
from maxplan.errors import count_of
from maxplan.graph.graph import EventGraph
from maxplan.graph.picking import at_station, line_called
from maxplan.present.style import page_style
from maxplan.timetable.values import SECOND, show

_LONGEST_WHOLE = 40  # rows of a table that is still shown whole
_USUAL_TOP = 20  # rows shown of a longer one
_BRIEF_TOP = 10


class NumericCell(str):
    """Text that lines up like a number."""


class LateCell(NumericCell):
    """A number that stands out, such as a delay."""


Cell: TypeAlias = str | Fraction | float | None  # None is shown as a dash


class TextTable(NamedTuple):
    """A table for people."""

    title: str
    header: list[str]
    rows: list[list[Cell]]
    left_out: int = 0  # further rows, which are not shown

    def is_numeric(self, column: int) -> bool:
        """Returns whether a column holds no words, and so lines up on the right."""
        # By its exact type, as a NumericCell is a str too.
        return not any(type(row[column]) is str and row[column] for row in self.rows)


class Page(NamedTuple):
    """A result for people: the answer first, and then its evidence as sentences and tables."""

    answer: str
    blocks: Sequence[str | TextTable]  # empty ones are passed over


class RecordColumns(dict[str, Sequence[Any]]):
    """Records for JSON, CSV or a frame, held as a column of values for each key."""

    @classmethod
    def of(cls, keys: Sequence[str], rows: Iterable[Sequence[Any]]) -> "RecordColumns":
        """Returns the records of these rows, each of which has a value for each key."""
        columns = list(zip(*rows))
        if not columns:
            return cls(dict.fromkeys(keys, ()))
        return cls(zip(keys, columns))


class LazyColumn(Sequence[Any]):
    """A column of records that is worked out a slice at a time, as it is written."""

    def __init__(self, length: int, cells: Callable[[Indices], list[Any]]) -> None:
        """`cells` returns the values of the rows that it is given."""
        self.length = length
        self.cells = cells

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, at: Any) -> Any:
        rows = range(self.length)[at]
        if isinstance(rows, range):
            return self.cells(np.arange(rows.start, rows.stop))
        return self.cells(np.array([rows]))[0]


class RowFilter(NamedTuple):
    """Which rows the tables show."""

    top: int | None = None  # 0 for all
    line: str | None = None
    station: str | None = None
    details: bool = False  # also the tables that a page leaves out by default

    def cut(self, count: int) -> int:
        """Returns how many of `count` rows to show. By default a table is whole, unless it is long."""
        if self.top is None:
            return count if count <= _LONGEST_WHOLE else _USUAL_TOP
        return min(self.top or count, count)

    def brief(self) -> "RowFilter":
        """Returns the filter for a table of which only the first few rows matter, unless `top` was given."""
        return self._replace(top=_BRIEF_TOP) if self.top is None else self

    def events(self, graph: EventGraph) -> Mask:
        """Returns, for each event, whether it is on the chosen line and at the chosen station."""
        chosen = np.ones(graph.arcs.size, dtype=bool)
        if self.line is not None:
            chosen &= graph.lines == line_called(graph, self.line)
        if self.station is not None:
            chosen &= at_station(graph, self.station)
        return chosen

    def grid(
        self, title: str, header: list[str], items: Any, row: Callable[[Any], Iterable[Cell]]
    ) -> TextTable:
        """Returns a table of the first items, with `row` giving each one's cells. Columns with nothing in them are left out."""
        rows = [list(row(item)) for item in items[: self.cut(len(items))]]
        columns = [column for column in range(len(header)) if any(cells[column] != "" for cells in rows)]
        return TextTable(
            title,
            header=[header[column] for column in columns],
            rows=[[cells[column] for column in columns] for cells in rows],
            left_out=len(items) - len(rows),
        )


def more_left_out(count: int, noun: str) -> str:
    """Returns the sentence below a table or a list that is cut short."""
    return f"{count_of(count, f'more {noun}')} left out; --top 0 shows all."


def cell_text(cell: Cell) -> str:
    if cell is None:
        return "-"
    return cell if isinstance(cell, str) else show(cell)


def percent(share: Fraction | float | None) -> NumericCell:
    return NumericCell("-" if share is None else f"{float(share):.1%}")


def in_unit(graph: EventGraph, heading: str) -> str:
    """Returns a column's heading with the network's unit, as "Time (min)"."""
    return f"{heading} ({graph.unit})" if graph.unit else heading


def length(graph: EventGraph, value: Fraction | float | None) -> Cell:
    """Returns a length of time for a table: in words, but a bare number in a counted file, as in the paper."""
    if value is None or not page_style(graph).tells_lengths_in_words:
        return value
    return NumericCell(graph.text(value))


def length_heading(graph: EventGraph, heading: str) -> str:
    """Returns the heading for cells from `length`: with the unit where they are bare numbers."""
    return heading if page_style(graph).tells_lengths_in_words else in_unit(graph, heading)


def exact_text(graph: EventGraph, value: Fraction) -> str:
    """Returns a time for a sentence, with its exact value where the words are rounded."""
    in_words = page_style(graph).tells_lengths_in_words
    rounded_to = Fraction(SECOND, graph.scale) if in_words else Fraction(1, 100)
    if value % rounded_to == 0:
        return graph.text(value)
    fits_three_decimals = 1000 % value.denominator == 0
    exact = show(value) if fits_three_decimals else str(value)
    return f"{graph.text(value)} (exactly {exact})"


def capital(text: str) -> str:
    """Returns the text with a capital first letter. Unlike `str.capitalize`, it leaves the rest as it is."""
    return text[:1].upper() + text[1:]
