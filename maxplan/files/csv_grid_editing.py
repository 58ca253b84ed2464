"""Making a `GridEdit` in the text of a CSV file. All else keeps its quotes, spaces and line ends."""

import re
from itertools import pairwise

from maxplan.files.csv_rows import guard, split_lines
from maxplan.files.grid_edit import GridEdit, LineShift, NewCell
from maxplan.files.grids import Grid, delimiter_of


def edited_csv(text: str, grid: Grid, edit: GridEdit) -> str:
    """Returns the text, from which the grid was read, with the edit."""
    return _CsvGrid(text, grid).apply(edit)


class _CsvGrid:
    def __init__(self, text: str, grid: Grid) -> None:
        lines = split_lines(text)
        self._rows = ["".join(lines[start:end]) for start, end in pairwise([0, *grid.lines])]
        self._width = len(grid.rows[0])
        self._declares_delimiter = text.startswith("sep=") and not any(grid.rows[0])
        self._delimiter = delimiter_of(text)
        self._newline = _line_end(lines[0]) or "\n"
        self._ends_with_newline = bool(_line_end(lines[-1]))
        others = f"[^{re.escape(self._delimiter)}\r\n]*"
        self._cell = re.compile(f' *"[^"]*(?:""[^"]*)*"{others}|{others}')
        self._needs_quotes = re.compile(f'["\r\n{re.escape(self._delimiter)}]').search
        self._cells: dict[int, list[str]] = {}  # of the rows that were split

    def apply(self, edit: GridEdit) -> str:
        rows = LineShift(edit.rows)
        columns = LineShift(edit.columns)
        changes = edit.cells_by_row()
        texts = []
        for row in rows.order([*range(len(self._rows)), *changes]):
            is_old = 0 <= row < len(self._rows)
            is_declaration = row == 0 and self._declares_delimiter
            if is_old and row not in changes and (is_declaration or not edit.columns):
                text = self._rows[row]
            else:
                text = self._new_row(row, rows.model(row), columns, changes.get(row, {}))
            texts.append(text if text.endswith(("\r", "\n")) else text + self._newline)
        if texts and not self._ends_with_newline:
            texts[-1] = texts[-1].rstrip("\r\n")
        return "".join(texts)

    def _new_row(self, row: int, model: int, columns: LineShift, changes: dict[int, NewCell]) -> str:
        """Returns the text of a changed or a new row, with the line end of its model."""
        old = self._split(model)
        cells = {column: text if row >= 0 else "" for column, text in enumerate(old)}
        for group in columns.edit.insertions:
            # A short row, such as a title, gets no blank cells at its end.
            if group.before < len(old) or len(old) == self._width:
                cells.update(dict.fromkeys(group.lines, ""))
        for column, cell in changes.items():
            text = self._text_of(cell)
            if text or column in cells:
                cells[column] = text
        placed = {
            columns.index(column): text
            for column, text in cells.items()
            if column not in columns.edit.removed
        }
        body = self._delimiter.join(placed.get(index, "") for index in range(max(placed, default=0) + 1))
        return body + (_line_end(self._rows[model]) if model < len(self._rows) else "")

    def _split(self, row: int) -> list[str]:
        """Returns a row's cells as they are written: with their quotes and spaces."""
        if row >= len(self._rows):
            return [""] * self._width
        if row not in self._cells:
            text = self._rows[row]
            cells = self._cells[row] = []
            position = 0
            while cell := self._cell.match(text, position):
                cells.append(cell[0])
                if not text.startswith(self._delimiter, cell.end()):
                    break
                position = cell.end() + 1
        return self._cells[row]

    def _written(self, row: int, column: int) -> str:
        cells = self._split(row)
        return cells[column] if column < len(cells) else ""

    def _text_of(self, cell: NewCell) -> str:
        """Returns a new cell's text, between the spaces and quotes of the one that it looks like."""
        old = self._written(*cell.look)
        if cell.text is None:
            return old
        if not old.strip() and cell.stored_like:
            old = self._written(*cell.stored_like)
        inner = old.strip()
        # Marks such as "-" and "--" are no formulas.
        text = guard(cell.text) if any(map(str.isalnum, cell.text)) else cell.text
        if inner.startswith('"') or self._needs_quotes(text):
            text = '"' + text.replace('"', '""') + '"'
        return old.replace(inner, text, 1) if inner else old + text


def _line_end(line: str) -> str:
    return line[len(line.rstrip("\r\n")) :]
