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
from maxplan.timetable.values import SECOND, show

_LONGEST_WHOLE, _USUAL_TOP, _BRIEF_TOP = 40, 20, 10  # rows


class NumericCell(str):
    """Text that lines up like a number."""


class LateCell(NumericCell):
    """A figure that stands out."""


Cell: TypeAlias = str | Fraction | float | None


class TextTable(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[Cell]]
    left_out: int = 0

    def is_numeric(self, column: int) -> bool:
        return all(type(row[column]) is not str or not row[column] for row in self.rows)


class Page(NamedTuple):
    answer: str
    blocks: Sequence[str | TextTable]  # empty ones are passed over


class Sheet(dict[str, Sequence[Any]]):
    """Records, held as columns."""

    @classmethod
    def of(cls, keys: Sequence[str], rows: Iterable[Sequence[Any]]) -> "Sheet":
        return cls(zip(keys, list(zip(*rows)) or [()] * len(keys)))


class Lazy(Sequence[Any]):
    """A column of a sheet that is worked out a slice at a time, as it is written."""

    def __init__(self, length: int, cells: Callable[[Indices], list[Any]]) -> None:
        self.length, self.cells = length, cells

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, at: Any) -> Any:
        rows = range(self.length)[at]
        return (
            self.cells(np.arange(rows.start, rows.stop))
            if isinstance(rows, range)
            else self.cells(np.array([rows]))[0]
        )


class RowFilter(NamedTuple):
    """Which rows the tables show."""

    top: int | None = None  # 0 for all
    line: str | None = None
    station: str | None = None
    details: bool = False  # also the tables that a page leaves out by default

    def cut(self, count: int) -> int:
        """How many of `count` rows to show. By default a table is whole, unless it is long."""
        if self.top is None:
            return count if count <= _LONGEST_WHOLE else _USUAL_TOP
        return min(self.top or count, count)

    def brief(self) -> "RowFilter":
        """For a table of which only the head is of interest."""
        return self._replace(top=_BRIEF_TOP) if self.top is None else self

    def events(self, graph: EventGraph) -> Mask:
        """For each event, whether it is on the chosen line and at the chosen station."""
        chosen = np.ones(graph.arcs.size, dtype=bool)
        if self.line is not None:
            chosen &= graph.lines == line_called(graph, self.line)
        if self.station is not None:
            chosen &= at_station(graph, self.station)
        return chosen

    def grid(
        self, title: str, header: list[str], items: Any, row: Callable[[Any], Iterable[Cell]]
    ) -> TextTable:
        """A table of the first items. Columns with nothing in them are left out."""
        rows = [list(row(item)) for item in items[: self.cut(len(items))]]
        used = [at for at in range(len(header)) if any(cells[at] != "" for cells in rows)]
        return TextTable(
            title,
            [header[at] for at in used],
            [[cells[at] for at in used] for cells in rows],
            len(items) - len(rows),
        )


def more_left_out(count: int, noun: str) -> str:
    return f"{count_of(count, f'more {noun}')} left out; --top 0 shows all."


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else "-" if cell is None else show(cell)


def percent(share: Fraction | float | None) -> NumericCell:
    return NumericCell("-" if share is None else f"{float(share):.1%}")


def in_unit(graph: EventGraph, heading: str) -> str:
    return f"{heading} ({graph.unit})" if graph.unit else heading


def length(graph: EventGraph, value: Fraction | float | None) -> Cell:
    """A length of time for a table: in words, but a bare number in a counted file, as in the paper."""
    return NumericCell(graph.text(value)) if graph.timed and value is not None else value


def length_heading(graph: EventGraph, heading: str) -> str:
    return heading if graph.timed else in_unit(graph, heading)


def exact_text(graph: EventGraph, value: Fraction) -> str:
    """A time for a sentence, with its exact value where the words are rounded."""
    step = Fraction(SECOND, graph.scale) if graph.timed else Fraction(1, 100)
    return graph.text(value) + (
        f" (exactly {value if 1000 % value.denominator else show(value)})" if value % step else ""
    )


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
