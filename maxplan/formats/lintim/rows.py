"""Rows as LinTim writes them: cells between semicolons, and comments after #. PESPlib's files are alike."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from maxplan.errors import FileLine, error_at
from maxplan.files.bundle import Bundle
from maxplan.files.csv_rows import split_lines
from maxplan.files.decoding import tidy_name

_BLANKS = ' \t\r\n;,"\xa0\x1a'
_DELIMITERS = ";\t,"  # the first that a line has is its own
_DELIMITER_HINT = re.compile(r"sep=.\s*")  # a first line for Excel
_SPREADSHEET_ERROR = re.compile(r'(#(?:N/A|REF!|VALUE!|NAME\?|NUM!|DIV/0!))"?\s*[;,\t]')
_WHOLE_WITH_POINT = re.compile(r"^(\d+)\.0+$")


class Row(NamedTuple):
    place: FileLine
    cells: list[str]

    @property
    def is_header(self) -> bool:
        """Whether it has no number. Only a first row can be a header."""
        return not any(cell[-1:].isdigit() for cell in self.cells)


def read_table(bundle: Bundle, name: str | None, width: int) -> Iterator[Row]:
    """Yields the rows of one file of a data set, without a header. With no name, there are none."""
    if name is None:
        return
    for index, row in enumerate(split_rows(bundle.text(name), bundle.label(name), width)):
        if index > 0 or not row.is_header:
            yield row


def split_rows(text: str, file: str, width: int) -> Iterator[Row]:
    """Yields the rows that are neither blank nor comments. Each must have at least `width` cells."""
    for number, line in enumerate(split_lines(text), 1):
        place = FileLine(file, number)
        if not _has_data(line, place):
            continue
        cells = _split_cells(line, place)
        if len(cells) < width:
            raise error_at(place, f"expected at least {width} fields separated by ;, but found {len(cells)}")
        yield Row(place, cells)


def _has_data(line: str, place: FileLine) -> bool:
    """Returns whether the line is a row. Raises InputError for a row that only looks like a comment."""
    start = line.lstrip(' \t"')
    if start.startswith("#"):
        if error := _SPREADSHEET_ERROR.match(start):
            raise error_at(
                place, f"this row starts with {error[1]}, a spreadsheet's error, in place of a value"
            )
        return False
    is_hint = place.line == 1 and _DELIMITER_HINT.fullmatch(line)
    return bool(line.strip(_BLANKS)) and not is_hint


def _split_cells(line: str, place: FileLine) -> list[str]:
    delimiter = next((mark for mark in _DELIMITERS if mark in line), ";")
    try:
        cells = next(csv.reader([_without_comment(line)], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise error_at(place, f"this row cannot be read: {error}") from None
    return [_tidy_cell(cell) for cell in cells]


def _without_comment(line: str) -> str:
    """Returns the line up to the first # that does not stand inside quotes."""
    if "#" not in line:
        return line
    is_quoted = False
    for index, character in enumerate(line):
        if character == '"':
            is_quoted = not is_quoted
        elif character == "#" and not is_quoted:
            return line[:index]
    return line


def _tidy_cell(cell: str) -> str:
    """Returns the cell without the doubled quotes and the .0 that a spreadsheet leaves."""
    text = tidy_name(cell).strip('"')
    return _WHOLE_WITH_POINT.sub(r"\1", text) if "." in text else text
