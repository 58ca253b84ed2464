"""A timetable as a workbook or a CSV file, in a form that `import sheet` reads again."""

import csv
import io
import re
from datetime import timedelta

from maxplan.errors import InputError
from maxplan.files.csv_rows import guard
from maxplan.files.grids import need_workbooks
from maxplan.formats.sheet.layout import TrainTable, tables_of
from maxplan.graph.graph import EventGraph
from maxplan.graph.runs import Run, distinct_names
from maxplan.timetable.values import MINUTE, SECOND, write_clock

_WIDEST = 16_000  # trains on a sheet, which has 16,384 columns
_Cells = list[list[int | str]]


def _cells(table: TrainTable, names: dict[str, str]) -> _Cells:
    lines: _Cells = [["Line", "", *[table.line] * len(table.runs)]] if table.line else []
    return [
        *lines,
        ["Station", "Train", *(run.name for run in table.runs)],
        *([names[row.station], row.label, *row.cells] for row in table.rows),
    ]


def _text(cell: str) -> str:
    """Neither format can hold control characters safely."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", cell)


def as_csv(graph: EventGraph, runs: list[Run]) -> bytes:
    """The tables stand one below the other. The mark at the start tells Excel that this is UTF-8."""
    out, names = io.StringIO(), distinct_names(graph)
    writer = csv.writer(out)
    for table in tables_of(runs):
        for row in _cells(table, names):
            writer.writerow(
                guard(_text(cell)) if isinstance(cell, str) else write_clock(round(cell / SECOND) * SECOND)
                for cell in row
            )
        writer.writerow([])
    return out.getvalue().encode("utf-8-sig")


def as_workbook(graph: EventGraph, runs: list[Run]) -> bytes:
    """A sheet for each line and direction."""
    need_workbooks()
    from openpyxl import Workbook
    from openpyxl.cell import Cell, WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    book, names, bold, centred = (
        Workbook(write_only=True),
        distinct_names(graph),
        Font(bold=True),
        Alignment("center", wrap_text=True),
    )
    seconds = any((time or 0) % MINUTE for run in runs for stop in run.stops for time in stop[1:])
    for number, table in enumerate(tables_of(runs), 1):
        if len(table.runs) > _WIDEST:
            raise InputError(
                f"line {table.line} has more trains than the {_WIDEST:,} that fit on a sheet: write CSV"
            )
        title = re.sub(r"[\[\]:*?/\\']", " ", _text(f"{number}. {table.line[:12]} to {names[table.ends[1]]}"))
        sheet, rows = book.create_sheet(" ".join(title.split())[:31]), _cells(table, names)
        heads = len(rows) - len(table.rows)
        sheet.freeze_panes = f"C{heads + 1}"
        widths = [min(max(len(str(row[0]).encode()) for row in rows), 40) + 2, 6, *[11] * len(table.runs)]
        for column, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(column)].width = width
        for at, row in enumerate(rows):
            cells: list[Cell | None] = []
            for column, value in enumerate(row):
                cell = WriteOnlyCell(sheet)
                cell.value = (
                    _text(value) if isinstance(value, str) else timedelta(seconds=round(value / SECOND))
                )
                if isinstance(value, str):
                    cell.data_type = "s"  # whatever it starts with, it is no formula
                else:
                    cell.number_format = "[hh]:mm:ss" if seconds else "[hh]:mm"
                if at < heads:
                    cell.font = bold
                if column > 1 and isinstance(value, str):
                    cell.alignment = centred
                cells.append(None if value == "" else cell)
            sheet.append(cells)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
