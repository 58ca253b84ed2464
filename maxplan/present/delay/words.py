"""Small phrases and cells that the pages on delay share."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from maxplan.graph.graph import EventGraph
from maxplan.present.page import NumericCell, RowFilter, TextTable
from maxplan.present.tables import Column, ResultTable
from maxplan.timetable.values import MINUTE

_WHOLE_MINUTES_FROM = 10


def amount(graph: EventGraph, value: Fraction | float) -> NumericCell:
    """Returns a sum of delays: in minutes however large, and to the second only while it is small."""
    minutes = float(value) * graph.scale / MINUTE
    if graph.unit == "min" and abs(minutes) >= _WHOLE_MINUTES_FROM:
        return NumericCell(f"{round(minutes):,} min")
    return NumericCell(graph.text(value))


def line_name(line: str) -> str:
    """Returns a line for a sentence, such as "line 2" or "Blue Line"."""
    return line if not line or "line" in line.lower() else f"line {line}"


def hour_name(hour: int) -> str:
    """Returns such as "08:00-09:00"."""
    return f"{hour:02}:00-{hour + 1:02}:00"


def kind_word(kind: str) -> str:
    """Returns the kind of a constraint between two trains. A dwell there means that one runs on as the other."""
    return "running on" if kind == "dwell" else kind


def join_given(separator: str, parts: Iterable[str | None]) -> str:
    """Returns the parts that are not empty, joined."""
    return separator.join(filter(None, parts))


def table_for_people(title: str, rows: Any, columns: Sequence[Column], shown: RowFilter) -> TextTable:
    """Returns a table whose rows are on the page only, and in no list for programs."""
    return ResultTable("", "", rows, columns, title).text_table(shown)
