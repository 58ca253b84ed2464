"""A CSV file, or the sheets of a workbook, as rows of text. No formula is ever worked out."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from maxplan import limits
from maxplan.errors import FileLine, InputError, error_at
from maxplan.files.bundle import Bundle
from maxplan.files.csv_rows import unguard
from maxplan.files.decoding import Reading, tidy_name

_SAMPLE = 60  # lines that decide the delimiter
_NAMED_STYLES = re.compile(rb"<(cellStyleXfs|cellStyles)\b[^>]*(?<!/)>.*</\1>", re.DOTALL)
_UNSAVED_FORMULA = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


class Grid(NamedTuple):
    file: str
    sheet: str  # "" in a CSV file
    rows: list[list[str]]  # all of one length
    lines: Sequence[int]  # each row's number, as its user counts

    @property
    def name(self) -> str:
        return f"{self.file}, sheet {self.sheet}" if self.sheet else self.file

    def cell(self, row: int, column: int) -> str:
        """Such as "plan.csv:5, cell C5"."""
        line = self.lines[row]
        return (
            f"{self.file}:{line}, cell {self.sheet + '!' if self.sheet else ''}{column_letters(column)}{line}"
        )


def column_letters(column: int) -> str:
    """
    >>> [column_letters(column) for column in (0, 25, 26, 702)]
    ['A', 'Z', 'AA', 'AAA']
    """
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def need_workbooks() -> None:
    if not find_spec("openpyxl"):
        raise InputError(
            "Workbooks need openpyxl, which the extra maxplan[sheets] brings.\n"
            "  In maxplan's folder, run: pip install '.[sheets]'. Or use CSV."
        )


def read_grids(path: Path, reading: Reading) -> list[Grid]:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file")
    with path.open("rb") as stream:
        opening = stream.read(4)
    if opening == b"PK\x03\x04":
        return _workbook(path, reading)
    if opening == b"\xd0\xcf\x11\xe0":
        raise error_at(
            FileLine(str(path), 1), "this is an old or a locked workbook", "Save it as .xlsx or CSV."
        )
    return [text_grid(reading.file(path, limits.CSV_BYTES), str(path))]


def text_grid(text: str, file: str) -> Grid:
    declared = re.match(r"sep=(.)\r?\n", text)
    delimiter = declared[1] if declared and declared[1] in ",;\t|" else _delimiter(text)
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    rows, lines, cells = [], [], 0
    try:
        for row in reader:
            rows.append(row)
            lines.append(reader.line_num)
            _check_size(cells := cells + len(row) + 1, file)
    except csv.Error as error:
        raise error_at(FileLine(file, reader.line_num), f"not valid CSV: {error}") from None
    for before, line, row in zip([0, *lines], lines, rows):
        if line - before > 1 and any(
            cell.count("\n") > 3 or ("\n" in cell and cell.count(delimiter) > 2) for cell in row
        ):
            raise error_at(
                FileLine(file, before + 1),
                "a cell runs over several rows",
                'Look for a " that is not closed.',
            )
    if declared:
        rows[0] = []
    return _grid(file, "", rows, lines, guarded=True)


def _delimiter(text: str) -> str:
    """The one that most lines have equally often. In a timetable, | is more often a passing train."""
    lines = re.sub(r'"[^"\n]*"', "", text[: 2**20]).splitlines()[:_SAMPLE]

    def agreeing(delimiter: str) -> int:
        counts = Counter(filter(None, (line.count(delimiter) for line in lines)))
        return counts.total() + max(counts.values(), default=0)

    return max("\t;,|", key=agreeing)


def _check_size(cells: int, name: str) -> None:
    if cells > limits.SHEET_CELLS:
        raise InputError(f"{name}: more cells than the limit of {limits.SHEET_CELLS:,}")


def _grid(file: str, sheet: str, rows: list[list[str]], lines: Sequence[int], *, guarded: bool) -> Grid:
    width = max(map(len, rows), default=0)
    _check_size(width * len(rows), file)
    # Each distinct text is cleaned once, and then shared.
    clean = {
        cell: " ".join(tidy_name(cell).replace("\ufeff", "").strip("\0").split())
        for cell in set[str]().union(*rows)
    }
    clean = {cell: unguard(text) for cell, text in clean.items()} if guarded else clean
    return Grid(
        file, sheet, [[*map(clean.__getitem__, row), *[""] * (width - len(row))] for row in rows], lines
    )


def _workbook(path: Path, reading: Reading) -> list[Grid]:
    bundle = Bundle(path, reading)
    if not bundle.has("workbook.xml"):
        raise error_at(FileLine(str(path), 1), "this is not an .xlsx workbook", "Save it as .xlsx or CSV.")
    need_workbooks()
    parts = [name for name in bundle.names if name.endswith((".xml", ".rels"))]
    bundle.check_sizes(parts)
    if sum(map(bundle.size, parts)) > limits.WORKBOOK_BYTES:
        raise InputError(f"{path}: it unpacks to more than the limit of {limits.WORKBOOK_BYTES // 2**20} MB")
    lean = zipfile.ZipFile(packed := io.BytesIO(), "w")
    for name in dict.fromkeys(parts):
        with bundle.open(name) as stream:
            content = stream.read()
        # Workbooks that have been copied for years hold megabytes of named styles, which take seconds to load.
        lean.writestr(name, _NAMED_STYLES.sub(b"", content) if name.endswith("styles.xml") else content)
        if b"<!DOCTYPE" in content or b"<!ENTITY" in content:
            raise InputError(f"{path}: {name} declares XML entities, which no workbook needs")
        if formula := _UNSAVED_FORMULA.search(content):
            raise InputError(
                f"{path}: the formula in cell {formula[1].decode()} of {Path(name).stem} has no saved value, and formulas are never run\n"
                "  Open the workbook in a spreadsheet program, and save it."
            )
    lean.close()
    try:
        return _sheets(path, packed, reading)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(f"{path}: this workbook cannot be read: {error}") from None


def _sheets(path: Path, stream: io.BytesIO, reading: Reading) -> list[Grid]:
    from openpyxl import load_workbook

    grids, cells = [], 0
    with warnings.catch_warnings(action="ignore"):
        sheets: Iterable[Any] = load_workbook(
            stream, read_only=True, data_only=True, keep_links=False
        ).worksheets
        for sheet in sheets:
            if sheet.sheet_state != "visible":
                reading.notify(f"{path}: the hidden sheet {sheet.title} is not read.")
                continue
            sheet.reset_dimensions()  # the size that a sheet declares is often wrong
            rows = []
            for values in sheet.iter_rows(values_only=True):
                _check_size(cells := cells + len(values) + 1, str(path))
                rows.append(row := list(map(_text, values)))
                while row and not row[-1]:
                    row.pop()
            while rows and not rows[-1]:
                rows.pop()
            grids.append(_grid(str(path), sheet.title, rows, range(1, len(rows) + 1), guarded=False))
    return grids


def _text(value: Any) -> str:
    if (
        isinstance(value, datetime.datetime) and value.year <= 1904
    ):  # a time of over 24 h, in a format for dates
        value -= datetime.datetime(1904, 1, 1) if value.year == 1904 else datetime.datetime(1899, 12, 31)
        value = max(value, value % datetime.timedelta(1))
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value)
