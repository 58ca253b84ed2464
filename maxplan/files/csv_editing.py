"""Changing some cells and rows in the text of a CSV file. All else keeps its quotes, spaces and line ends."""

import re
from collections.abc import Collection
from itertools import islice, pairwise
from typing import NamedTuple

from maxplan.files.csv_rows import guard, read_rows, split_lines
from maxplan.files.editing import ColumnEdit, RowsEdit

_LINE_END = re.compile(r"\r\n|\r|\n|")
# Rows that have no quotes and gain only numbers are all edited alike. The excerpt has so many of them.
_PLAIN_ROWS_IN_EXCERPT = 1000

_Cells = list[str]  # of a row, as they are written: with their quotes and spaces


class EditedCsv(NamedTuple):
    text: str
    excerpt: str  # a CSV text of its own, to check the edit by: the header, and rows that have new values
    excerpt_rows: list[int]  # which rows of the new table those are


class CsvEditor:
    """Makes one edit. `row_lines` are the lines, from 1, at which the rows start."""

    def __init__(self, text: str, known: Collection[str], row_lines: list[int]) -> None:
        self._lines = split_lines(text)
        source = read_rows(self._lines, "", known)
        self.header = source.header
        self._delimiter = source.delimiter
        self._header_line = source.place.line - 1
        self._starts = [line - 1 for line in row_lines] + [len(self._lines)]
        # What follows each row that was split, by its line: its line end, and perhaps blank rows.
        self._tails: dict[int, str] = {}
        header = self._lines[self._header_line]
        self._newline = header[len(header.rstrip("\r\n")) :] or "\n"
        others = f"[^{re.escape(self._delimiter)}\r\n]*"
        self._cell = re.compile(f' *"[^"]*(?:""[^"]*)*"{others}|{others}')
        self._needs_quotes = re.compile(f'["\r\n{re.escape(self._delimiter)}]').search

    def apply(self, edit: RowsEdit) -> EditedCsv:
        """Returns the edited text. A key that has no column gets one, after the last heading."""
        new_keys = [key for key in edit.columns if key not in self.header]
        header = self._delimiter.join(self._split(self._header_line, self._header_line + 1) + new_keys)
        self._lines[self._header_line] = header + self._tails[self._header_line]
        if new_keys:
            self._add_blank_columns(len(new_keys))

        successors = edit.successors()
        cells_by_row = self._cells_by_row(edit, successors, width=len(self.header) + len(new_keys))
        for key, column in edit.columns.items():
            self._set_column(cells_by_row, (self.header + new_keys).index(key), column)
        texts = {row: self._delimiter.join(cells) for row, cells in cells_by_row.items()}

        for old_row, rows in successors.items():
            self._replace_row(self._starts[old_row], [texts[row] for row in rows])
        if edit.added:
            self._append([texts[row] for row in edit.added_rows], edit.sources[-1] if edit.sources else None)
        excerpt_rows = _rows_to_check(edit, texts)
        excerpt = self._newline.join([header, *(texts[row] for row in excerpt_rows)])
        return EditedCsv("".join(self._lines), excerpt, excerpt_rows)

    def _split(self, start: int, end: int) -> _Cells:
        """Returns the row that starts at line `start`. If it may be on several, all up to `end` are made one."""
        text = self._lines[start]
        if '"' not in text:
            body = text.rstrip("\r\n")
            self._tails[start] = text[len(body) :]
            return body.split(self._delimiter)
        text = "".join(self._lines[start:end])
        self._lines[start:end] = [text] + [""] * (end - start - 1)
        cells = []
        position = 0
        while True:
            cell = self._cell.match(text, position)
            assert cell  # it matches the empty text too
            cells.append(cell[0])
            if not text.startswith(self._delimiter, cell.end()):
                self._tails[start] = text[cell.end() :]
                return cells
            position = cell.end() + 1

    def _add_blank_columns(self, count: int) -> None:
        """Adds blank cells after the last heading, in each row that reaches so far."""
        lines = self._lines
        width = len(self.header)
        new_ending = self._delimiter * count + self._newline
        for start, end in pairwise(self._starts):
            line = lines[start]
            if '"' not in line and line.count(self._delimiter) == width - 1:
                body = line.rstrip("\r\n")
                if line == body + self._newline:  # the usual row, which need not be split
                    lines[start] = body + new_ending
                    continue
            cells = self._split(start, end)
            if len(cells) >= width:
                cells[width:width] = [""] * count
                lines[start] = self._delimiter.join(cells) + self._tails[start]

    def _cells_by_row(self, edit: RowsEdit, successors: dict[int, range], width: int) -> dict[int, _Cells]:
        """Returns the cells that each new or changing row starts with, by its row in the new table."""
        cells_by_row = {}
        for old_row, rows in successors.items():
            cells = self._split(self._starts[old_row], self._starts[old_row + 1])
            for row in rows:
                cells_by_row[row] = cells.copy()
        if edit.added and edit.old_count:
            # A new row is as wide as the last: only some rows with spare cells would look like a mistake.
            width = max(width, len(self._split(*self._starts[-2:])))
        return cells_by_row | {row: [""] * width for row in edit.added_rows}

    def _set_column(self, cells_by_row: dict[int, _Cells], position: int, column: ColumnEdit) -> None:
        """Puts each new value between the spaces and quotes of the old one."""
        for row, value in column.values.items():
            cells = cells_by_row[row]
            if position >= len(cells):
                cells += [""] * (position + 1 - len(cells))
            old = cells[position]
            inner = old.strip()
            text = column.spell(value, inner.strip('"'))
            if column.is_name:
                text = guard(text)
            if inner[:1] == '"' or self._needs_quotes(text):
                text = '"' + text.replace('"', '""') + '"'
            cells[position] = old.replace(inner, text, 1) if inner else old + text

    def _replace_row(self, line: int, rows: list[str]) -> None:
        """Puts any number of rows in place of one. Blank rows below it stay."""
        tail = self._tails[line]
        self._lines[line] = self._newline.join(rows) + tail if rows else _LINE_END.sub("", tail, count=1)

    def _append(self, rows: list[str], after: int | None) -> None:
        """Puts rows after an old one with its copies, or after the header. Blank rows stay below them."""
        line = self._header_line if after is None else self._starts[after]
        if after is not None and line not in self._tails:
            self._split(line, self._starts[after + 1])
        tail = self._tails[line]
        self._lines[line] = self._newline.join([self._lines[line].removesuffix(tail), *rows]) + tail


def _rows_to_check(edit: RowsEdit, texts: dict[int, str]) -> list[int]:
    """Returns the edited rows that have quotes or new names, and the first of the others."""
    rows = {row for row, text in texts.items() if '"' in text}
    rows.update(islice(texts, _PLAIN_ROWS_IN_EXCERPT))
    for column in edit.columns.values():
        if column.is_name:
            rows.update(column.values)
    return sorted(rows)
