"""A CSV file, or the sheets of a workbook, as rectangles of clean text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from maxplan import limits
from maxplan.errors import FileLine, InputError, error_at
from maxplan.files.csv_rows import unguard
from maxplan.files.decoding import OLD_WORKBOOK_SIGNATURE, ZIP_SIGNATURE, Reading, tidy_name
from maxplan.files.workbooks import check_cell_count, open_workbook, read_sheets

_DELIMITERS = "\t;,|"  # ties go to the first: in a timetable, | is more often a passing train
_DECLARATION = re.compile(r"sep=(.)\r?\n")
_SAMPLE_LINES = 60  # that decide the delimiter
_SAMPLE_CHARACTERS = 2**20


class Grid(NamedTuple):
    """The cells of one sheet."""

    file: str
    sheet: str  # "" in a CSV file
    rows: list[list[str]]  # all of one length
    lines: Sequence[int]  # each row's number, as its user counts

    @property
    def name(self) -> str:
        return f"{self.file}, sheet {self.sheet}" if self.sheet else self.file

    def distinct_texts(self) -> set[str]:
        return set[str]().union(*self.rows)

    def text_at(self, row: int, column: int) -> str:
        """Returns a cell's text. Beyond the last row or column, all is blank."""
        return self.rows[row][column] if row < len(self.rows) and column < len(self.rows[row]) else ""

    def address(self, row: int, column: int) -> str:
        """Returns such as "C5"."""
        return f"{column_letters(column)}{self.lines[row]}"

    def cell_in_file(self, row: int, column: int) -> str:
        """Returns such as "cell C5", or "cell Sunday!C5" in a workbook."""
        sheet = f"{self.sheet}!" if self.sheet else ""
        return f"cell {sheet}{self.address(row, column)}"

    def cell(self, row: int, column: int) -> str:
        """Returns such as "plan.csv:5, cell C5"."""
        return f"{self.file}:{self.lines[row]}, {self.cell_in_file(row, column)}"


def column_letters(column: int) -> str:
    """Returns what a spreadsheet calls a column.

    >>> [column_letters(column) for column in (0, 25, 26, 702)]
    ['A', 'Z', 'AA', 'AAA']
    """
    rounds, letter = divmod(column, 26)
    start = column_letters(rounds - 1) if rounds else ""
    return start + chr(ord("A") + letter)


def need_workbooks() -> None:
    """Refuses to go on if the package for workbooks is not installed."""
    if not find_spec("openpyxl"):
        raise InputError(
            "Workbooks need openpyxl, which the extra maxplan[sheets] brings.\n"
            "  In maxplan's folder, run: pip install '.[sheets]'. Or use CSV."
        )


def read_grids(path: Path, reading: Reading) -> list[Grid]:
    """Returns the one grid of a CSV file, or one for each visible sheet of a workbook."""
    if not path.is_file():
        raise InputError(f"{path}: there is no such file")
    with path.open("rb") as stream:
        signature = stream.read(4)
    if signature == ZIP_SIGNATURE:
        return _workbook_grids(path, reading)
    if signature == OLD_WORKBOOK_SIGNATURE:
        raise error_at(
            FileLine(str(path), 1), "this is an old or a locked workbook", "Save it as .xlsx or CSV."
        )
    return [text_grid(reading.file(path, limits.CSV_BYTES), str(path))]


def _workbook_grids(path: Path, reading: Reading) -> list[Grid]:
    workbook = open_workbook(path, reading)
    need_workbooks()
    return [
        _clean_grid(str(path), title, rows, range(1, len(rows) + 1), guarded=False)
        for title, rows in read_sheets(workbook)
    ]


def text_grid(text: str, file: str) -> Grid:
    """Returns the grid of CSV text. Its delimiter is guessed, unless a first line such as "sep=;" declares it."""
    delimiter = delimiter_of(text)
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    rows = []
    lines = []
    cells = 0
    try:
        for row in reader:
            rows.append(row)
            lines.append(reader.line_num)
            cells += len(row) + 1  # an empty row counts too
            check_cell_count(cells, file)
    except csv.Error as error:
        raise error_at(FileLine(file, reader.line_num), f"not valid CSV: {error}") from None
    for line_before, line, row in zip([0, *lines], lines, rows):
        if line > line_before + 1 and any(_has_swallowed_rows(cell, delimiter) for cell in row):
            place = FileLine(file, line_before + 1)
            raise error_at(place, "a cell runs over several rows", 'Look for a " that is not closed.')
    if _DECLARATION.match(text):
        rows[0] = []
    return _clean_grid(file, "", rows, lines, guarded=True)


def _has_swallowed_rows(cell: str, delimiter: str) -> bool:
    """Returns whether a cell holds more than a label of a few lines would."""
    line_ends = cell.count("\n")
    return line_ends > 3 or (line_ends > 0 and cell.count(delimiter) > 2)


def delimiter_of(text: str) -> str:
    declared = _DECLARATION.match(text)
    return declared[1] if declared and declared[1] in _DELIMITERS else _guess_delimiter(text)


def _guess_delimiter(text: str) -> str:
    """Returns the delimiter that most lines have, and have equally often."""
    unquoted = re.sub(r'"[^"\n]*"', "", text[:_SAMPLE_CHARACTERS])
    lines = unquoted.splitlines()[:_SAMPLE_LINES]

    def score(delimiter: str) -> int:
        lines_by_count = Counter(line.count(delimiter) for line in lines if delimiter in line)
        return lines_by_count.total() + max(lines_by_count.values(), default=0)

    return max(_DELIMITERS, key=score)


def _clean_grid(file: str, sheet: str, rows: list[list[str]], lines: Sequence[int], *, guarded: bool) -> Grid:
    """Returns the rows with tidy text, filled up to one length. If they may be `guarded` against formulas, that is undone."""
    width = max(map(len, rows), default=0)
    check_cell_count(width * len(rows), file)
    # Each distinct text is cleaned once, and then shared.
    clean = {cell: _clean_text(cell) for cell in set[str]().union(*rows)}
    if guarded:
        clean = {cell: unguard(text) for cell, text in clean.items()}
    clean_rows = [list(map(clean.__getitem__, row)) + [""] * (width - len(row)) for row in rows]
    return Grid(file, sheet, clean_rows, lines)


def _clean_text(cell: str) -> str:
    text = tidy_name(cell).replace("\ufeff", "").strip("\0")
    return " ".join(text.split())
