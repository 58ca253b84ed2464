"""Changing some cells and rows in the text of a CSV file. All else keeps its quotes, spaces and line ends."""

import re
from collections.abc import Collection
from typing import NamedTuple

from maxplan.files.csv_rows import guard, read_rows, split_lines
from maxplan.files.editing import ColumnEdit, RowsEdit

_LINE_END = re.compile(r"\r\n|\r|\n|")


class EditedCsv(NamedTuple):
    text: str
    excerpt: str  # a CSV text of its own: the header, and the rows that have new values, cut from `text`
    excerpt_rows: list[int]  # which rows of the new table those are


class _Record(NamedTuple):
    cells: list[str]  # as they are written, with their quotes and spaces
    tail: str  # its line end, and perhaps blank rows


class CsvEditor:
    """Makes one edit. `row_lines` are the lines, from 1, at which the rows start."""

    def __init__(self, text: str, known: Collection[str], row_lines: list[int]) -> None:
        self._lines = split_lines(text)
        source = read_rows(self._lines, "", known)
        self.header = source.header
        self._delimiter = source.delimiter
        self._header_line = source.place.line - 1
        self._starts = [line - 1 for line in row_lines] + [len(self._lines)]
        self._tails: dict[int, str] = {}  # of the rows that were edited, by their line
        header = self._lines[self._header_line]
        self._newline = header[len(header.rstrip("\r\n")) :] or "\n"
        others = f"[^{re.escape(self._delimiter)}\r\n]*"
        self._cell = re.compile(f' *"[^"]*(?:""[^"]*)*"{others}|{others}')
        self._needs_quotes = re.compile(f'["\r\n{re.escape(self._delimiter)}]').search

    def apply(self, edit: RowsEdit) -> EditedCsv:
        """Returns the edited text. A key that has no column gets one, after the last heading."""
        lines = self._lines
        new_keys = [key for key in edit.columns if key not in self.header]
        columns = [((self.header + new_keys).index(key), column) for key, column in edit.columns.items()]
        width = len(self.header)
        header = self._record(self._header_line, self._header_line + 1)
        header_text = self._delimiter.join(header.cells + new_keys)
        lines[self._header_line] = header_text + header.tail

        # A new row is as wide as the last: only some rows with spare cells would look like a mistake.
        last_width = len(self._record(*self._starts[-2:]).cells) if edit.old_count else 0
        new_width = max(width, last_width) + len(new_keys)
        texts: dict[int, str] = {}  # of the rows that have new values
        for old_row, rows in edit.successors(of_all=bool(new_keys)).items():
            start = self._starts[old_row]
            cells, tail = self._record(start, self._starts[old_row + 1])
            self._tails[start] = tail
            if len(cells) >= width:
                cells[width:width] = [""] * len(new_keys)
            copies = [self._row_text(cells.copy(), row, columns, texts) for row in rows]
            lines[start] = self._newline.join(copies) + tail if copies else _LINE_END.sub("", tail, count=1)
        if edit.added:
            added = [self._row_text([""] * new_width, row, columns, texts) for row in edit.added_rows]
            self._append(added, edit.sources[-1] if edit.sources else None)
        return EditedCsv("".join(lines), self._newline.join([header_text, *texts.values()]), list(texts))

    def _record(self, start: int, end: int) -> _Record:
        """Returns the row that starts at line `start`. If it may be on several, all up to `end` are made one."""
        text = self._lines[start]
        if '"' not in text:
            body = text.rstrip("\r\n")
            return _Record(body.split(self._delimiter), text[len(body) :])
        text = "".join(self._lines[start:end])
        self._lines[start:end] = [text] + [""] * (end - start - 1)
        cells = []
        position = 0
        while True:
            cell = self._cell.match(text, position)
            assert cell  # it matches the empty text too
            cells.append(cell[0])
            if not text.startswith(self._delimiter, cell.end()):
                return _Record(cells, text[cell.end() :])
            position = cell.end() + 1

    def _row_text(
        self, cells: list[str], row: int, columns: list[tuple[int, ColumnEdit]], texts: dict[int, str]
    ) -> str:
        """Returns a row with its new values. If it has any, it is also put in `texts`."""
        has_new_values = False
        for position, column in columns:
            if row in column.values:
                if position >= len(cells):
                    cells += [""] * (position + 1 - len(cells))
                cells[position] = self._cell_text(cells[position], column, row)
                has_new_values = True
        text = self._delimiter.join(cells)
        if has_new_values:
            texts[row] = text
        return text

    def _cell_text(self, old: str, column: ColumnEdit, row: int) -> str:
        """Returns a cell with its new value, between the spaces and quotes of the old one."""
        inner = old.strip()
        text = column.spell(column.values[row], inner.strip('"'))
        if column.is_name:
            text = guard(text)
        if inner[:1] == '"' or self._needs_quotes(text):
            text = '"' + text.replace('"', '""') + '"'
        return old.replace(inner, text, 1) if inner else old + text

    def _append(self, rows: list[str], after: int | None) -> None:
        """Puts rows after an old one with its copies, or after the header. Blank rows stay below them."""
        line = self._header_line if after is None else self._starts[after]
        tail = self._tails.get(line)
        if tail is None:
            tail = self._record(line, line + 1 if after is None else self._starts[after + 1]).tail
        self._lines[line] = self._newline.join([self._lines[line].removesuffix(tail), *rows]) + tail
