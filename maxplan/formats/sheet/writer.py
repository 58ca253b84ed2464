"""A timetable as a workbook or a CSV file, in a form that `import sheet` reads again."""

import csv
import io
import re
from datetime import timedelta
from functools import cache
from typing import Any, TypeAlias

from maxplan.errors import InputError
from maxplan.files.csv_rows import guard
from maxplan.files.grids import need_workbooks
from maxplan.formats.sheet.layout import TrainTable, tables_of
from maxplan.graph.graph import EventGraph
from maxplan.graph.runs import distinct_names, has_times_between
from maxplan.timetable.train import Call, Train
from maxplan.timetable.values import MINUTE, SECOND, write_clock

_MOST_TRAINS = 16_000  # on a sheet, which has 16,384 columns
_LONGEST_TITLE = 31  # of a sheet, as Excel allows
_LABEL_COLUMNS = 2

_Rows: TypeAlias = list[list[int | str]]  # a number is a time, in ticks


def with_one_call_in_a_row(train: Train) -> Train:
    """Returns the train with its moves within a station left out, which a sheet cannot tell from a stop."""
    calls = [train.calls[0]]
    for call in train.calls[1:]:
        before = calls[-1]
        if call.station_id == before.station_id:
            calls[-1] = before._replace(
                departure_ticks=call.departure_ticks, stops=before.stops or call.stops
            )
        else:
            calls.append(call)
    return train._replace(calls=tuple(calls)) if 1 < len(calls) < len(train.calls) else train


def as_csv(graph: EventGraph, trains: list[Train]) -> bytes:
    """Returns the tables one below the other. The mark at the start tells Excel that this is UTF-8."""
    names = distinct_names(graph)
    out = io.StringIO()
    writer = csv.writer(out)
    text_of = cache(_csv_text)  # a day has each time many times over
    for table in tables_of(trains):
        for row in _heading_rows(table) + _time_rows(table, names):
            writer.writerow(map(text_of, row))
        writer.writerow([])
    return out.getvalue().encode("utf-8-sig")


def as_workbook(graph: EventGraph, trains: list[Train]) -> bytes:
    """Returns a workbook with a sheet for each line and direction."""
    need_workbooks()
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    names = distinct_names(graph)
    time_format = "[hh]:mm:ss" if has_times_between(trains, MINUTE) else "[hh]:mm"
    for number, table in enumerate(tables_of(trains), 1):
        if len(table.trains) > _MOST_TRAINS:
            raise InputError(
                f"line {table.line} has more trains than the {_MOST_TRAINS:,} that fit on a sheet: write CSV"
            )
        sheet = book.create_sheet(_sheet_title(f"{number}. {table.line[:12]} to {names[table.ends[1]]}"))
        _fill(sheet, _heading_rows(table), _time_rows(table, names), time_format)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def _heading_rows(table: TrainTable) -> _Rows:
    rows: _Rows = []
    if table.line:
        rows.append(["Line", "", *(table.line for _ in table.trains)])
    rows.append(["Station", "Train", *(train.name for train in table.trains)])
    return rows


def _time_rows(table: TrainTable, names: dict[str, str]) -> _Rows:
    return [[names[row.station], row.label, *map(_as_written, row.cells, row.calls)] for row in table.rows]


def _as_written(cell: int | str, call: Call | None) -> int | str:
    """Returns the cell, with a passing time as 08/58."""
    if call is None or call.stops or isinstance(cell, str):
        return cell
    return _csv_text(cell).replace(":", "/", 1)


def _without_controls(text: str) -> str:
    """Returns the text with spaces for control characters, which neither format holds safely."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", text)


def _csv_text(value: int | str) -> str:
    if isinstance(value, str):
        return guard(_without_controls(value))
    return write_clock(round(value / SECOND) * SECOND)


def _sheet_title(text: str) -> str:
    allowed = re.sub(r"[\[\]:*?/\\']", " ", _without_controls(text))
    return " ".join(allowed.split())[:_LONGEST_TITLE]


def _fill(sheet: Any, headings: _Rows, times: _Rows, time_format: str) -> None:
    """Writes the rows into an empty sheet. The headings and the stations stay in view when it scrolls."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    rows = headings + times
    sheet.freeze_panes = f"C{len(headings) + 1}"
    longest_name = max(len(str(row[0]).encode()) for row in rows)
    widths = [min(longest_name, 40) + 2, 6, *(11 for _ in rows[0][_LABEL_COLUMNS:])]
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    bold = Font(bold=True)
    centred = Alignment("center", wrap_text=True)

    def cell_of(value: int | str, row: int, column: int) -> Any:
        """Returns a cell with its look."""
        cell = WriteOnlyCell(sheet)
        if isinstance(value, str):
            cell.value = _without_controls(value)
            cell.data_type = "s"  # whatever it starts with, it is no formula
        else:
            cell.value = timedelta(seconds=round(value / SECOND))
            cell.number_format = time_format
        if row < len(headings):
            cell.font = bold
        if column >= _LABEL_COLUMNS and isinstance(value, str):
            cell.alignment = centred
        return cell

    for row, values in enumerate(rows):
        sheet.append([None if value == "" else cell_of(value, row, at) for at, value in enumerate(values)])
