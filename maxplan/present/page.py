"""What each result is turned into: a page for people, and facts for programs.

Every presenter module has `page(result, shown)` and `facts(result, shown)`.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from maxplan.arrays import Array
from maxplan.errors import InputError, suggest
from maxplan.files.decoding import tidy
from maxplan.model.graph import EventGraph
from maxplan.network.values import DAY, SECOND, show, write_clock

_LONGEST_WHOLE, _USUAL_TOP, _BRIEF_TOP = 40, 20, 10  # rows


class Figure(str):
    """Text that lines up like a number."""


class Late(Figure):
    """A figure that stands out."""


Cell: TypeAlias = str | Fraction | float | None


class Grid(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[Cell]]
    left_out: int = 0

    def is_numeric(self, column: int) -> bool:
        return all(type(row[column]) is not str or not row[column] for row in self.rows)


class Page(NamedTuple):
    answer: str
    blocks: Sequence[str | Grid]  # empty ones are passed over


class Sheet(dict[str, Sequence[Any]]):
    """Records, held as columns."""

    @classmethod
    def of(cls, keys: Sequence[str], rows: Iterable[Sequence[Any]]) -> "Sheet":
        return cls(zip(keys, list(zip(*rows)) or [()] * len(keys)))


class Facts(NamedTuple):
    summary: dict[str, Any]  # single values, for both formats
    json: dict[str, Any]  # the rest, as JSON has it
    csv: dict[str, Sheet]  # the same, by kind of record


class Shown(NamedTuple):
    """Which rows the tables show."""

    top: int | None = None  # 0 for all
    line: str | None = None
    station: str | None = None

    def cut(self, count: int) -> int:
        """How many of `count` rows to show. By default a table is whole, unless it is long."""
        if self.top is None:
            return count if count <= _LONGEST_WHOLE else _USUAL_TOP
        return min(self.top or count, count)

    def brief(self) -> "Shown":
        """For a table of which only the head is of interest."""
        return self._replace(top=_BRIEF_TOP) if self.top is None else self

    def events(self, graph: EventGraph) -> Array:
        """For each event, whether it is on the chosen line and at the chosen station."""
        chosen = np.ones(graph.arcs.size, dtype=bool)
        by_name = {name: key for key, name in graph.station_names.items()}
        for what, wanted, labels in (("line", self.line, "lines"), ("station", self.station, "stations")):
            if wanted is not None:
                values, name = getattr(graph, labels), tidy(wanted)
                match = values == name
                if not match.any() and what == "station":
                    match = values == by_name.get(name)
                if not match.any():
                    known = filter(None, dict.fromkeys(values.tolist()))
                    raise InputError(
                        f"there is no {what} {name}. {suggest(name, known, f'The {labels} are')}"
                    )
                chosen &= match
        return chosen

    def grid(self, title: str, header: list[str], items: Any, row: Callable[[Any], Iterable[Cell]]) -> Grid:
        """A table of the first items. Columns with nothing in them are left out."""
        rows = [list(row(item)) for item in items[: self.cut(len(items))]]
        used = [at for at in range(len(header)) if any(cells[at] != "" for cells in rows)]
        return Grid(
            title,
            [header[at] for at in used],
            [[cells[at] for at in used] for cells in rows],
            len(items) - len(rows),
        )


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else "-" if cell is None else show(cell)


def percent(share: Fraction | float | None) -> Figure:
    return Figure("-" if share is None else f"{float(share):.1%}")


def in_unit(graph: EventGraph, heading: str) -> str:
    return f"{heading} ({graph.unit})" if graph.unit else heading


def exact_text(graph: EventGraph, value: Fraction) -> str:
    """A time for a sentence, with its fraction where the decimal is rounded."""
    return graph.text(value) + ("" if 1000 % value.denominator == 0 else f" ({value})")


def moment(graph: EventGraph, time: Fraction | None) -> Figure:
    """A point in time: on the clock in a timetable of a whole day, else in the unit."""
    if time is None or graph.period != DAY:
        return Figure(cell_text(time))
    return time_of_day(time * graph.scale, seconds=True)


def time_of_day(milliseconds: Fraction | float, *, seconds: bool) -> Figure:
    """To the second. With `seconds`, whole minutes show theirs too, so that a column lines up."""
    text = write_clock(round(milliseconds / SECOND) * SECOND % DAY)
    return Figure((text + ":00")[:8] if seconds else text)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
