"""A matrix's text as rows of cells: from CSV, from columns between spaces, or from Python, MATLAB or LaTeX."""

import re
from typing import NamedTuple

from maxplan.files.decoding import tidy_name
from maxplan.files.grids import text_grid
from maxplan.formats.matrix.entries import is_entry

_DELIMITERS = ",;\t|"
_COMMENT = re.compile(r"^ *[#%].*", re.MULTILINE)
_CODE_WORDS = re.compile(r"\\(begin|end)\{\w+\}|\b(np|numpy|math)\.")
_PYTHON_INFINITY = re.compile(r"-?float\(.-?inf.\)")
_BRACKET_BEFORE_ENTRY = re.compile(r"\[[\s\[]*[-+\dε.\\]")


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def is_blank(self) -> bool:
        return not any(self.cells)

    def columns(self, start: int, end: int | None = None) -> "Row":
        return Row(self.line, self.cells[start:end])


def without_code(text: str) -> str:
    """Returns the text without comments, and with Python's and LaTeX's spellings made plain. No line moves."""
    text = _CODE_WORDS.sub("", _COMMENT.sub("", text))
    text = _PYTHON_INFINITY.sub("-inf", text)
    if "&" in text and "\\\\" in text:  # from LaTeX to MATLAB's form
        return "[" + text.replace("&", " ").replace("\\\\", ";") + "]"
    return text


def split_rows(text: str, file: str) -> list[Row]:
    """Returns the rows, with any title and headings still among them."""
    text = without_code(text)
    if _BRACKET_BEFORE_ENTRY.search(text):
        return _rows_in_brackets(text)
    lines = text.splitlines()
    has_delimiter = any(mark in text for mark in _DELIMITERS)
    if not has_delimiter or any(map(_is_spaced_row, lines)):
        rows = (Row(number, list(map(tidy_name, line.split()))) for number, line in enumerate(lines, 1))
        return [row for row in rows if row.cells]
    return _rows_of_csv(text, file)


def _rows_in_brackets(text: str) -> list[Row]:
    """Returns the rows of [[1, 2], [3, 4]] or of [1 2; 3 4]. The end of a line ends a row too."""
    start = text.index("[")
    end = text.rfind("]") + 1 or len(text)
    first_line = text.count("\n", 0, start) + 1
    rows = []
    for number, line in enumerate(text[start:end].splitlines(), first_line):
        for piece in re.split(r"[;\]]", line):
            if cells := re.findall(r"[^\s,\[]+", piece):
                rows.append(Row(number, cells))
    return rows


def _is_spaced_row(line: str) -> bool:
    """Returns whether the line is entries between spaces, so that any comma in it is a decimal mark."""
    if "\t" in line or re.search(r", | ,|,$", line):
        return False
    cells = line.split()
    return len(cells) > 1 and all(map(is_entry, cells))


def _rows_of_csv(text: str, file: str) -> list[Row]:
    """Returns each row with just the cells that its line has. A blank cell is an entry, but an absent one is not."""
    lines = text.splitlines()
    grid = text_grid(text, file)
    rows = []
    for number, cells in zip(grid.lines, grid.rows):
        line = lines[number - 1] if number <= len(lines) else ""
        width = max(map(line.count, _DELIMITERS)) + 1 if number <= len(lines) else len(cells)
        is_all_epsilon = width > 1 and not line.startswith("sep=")
        if any(cells) or is_all_epsilon:
            rows.append(Row(number, cells[:width]))
    return rows
