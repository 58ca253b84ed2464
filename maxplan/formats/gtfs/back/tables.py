"""Changing some rows of a feed's table. All else keeps its quotes, spaces, line ends and encoding.

A table that is too large to hold is read once for the rows that may change, and again to be written.
"""

import codecs
import io
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import count, groupby, repeat

from maxplan.errors import FileLine
from maxplan.files.csv_rows import read_rows, split_lines
from maxplan.files.decoding import tidy_name
from maxplan.formats.back.request import CannotHold
from maxplan.formats.gtfs.feed import Feed

_BATCH_CHARACTERS = 2**20
_HEAD_BYTES = 2**20
_HELD_BYTES = 2**26
_LINE_END = "\r\n"
_BLANKS = " \t\r\n\x1a"
# These codecs would drop a byte order mark. With the ones given here, it stays as a character of the text.
_EXACT_CODECS = {
    "utf-8-sig": {b"": "utf-8"},
    "utf-16": {codecs.BOM_UTF16_BE: "utf-16-be", b"": "utf-16-le"},
    "utf-32": {codecs.BOM_UTF32_BE: "utf-32-be", b"": "utf-32-le"},
}


def value_of(cell: str) -> str:
    """Returns what a cell says, as the reader takes it."""
    text = cell.strip()
    if text.startswith('"'):
        quoted, _, rest = text[1:].rpartition('"')
        text = quoted.replace('""', '"') + rest
    return text.strip() if text.isascii() else tidy_name(text)


class Row:
    """A row's cells as they are written. A change counts once the row is given to its table's `put` or `add`."""

    __slots__ = ("cells", "number", "table")

    def __init__(self, table: "TableText", number: int, cells: list[str]) -> None:
        self.table = table
        self.number = number  # its place in the file, from 0. A copy has that of its original
        self.cells = cells

    def __getitem__(self, key: str) -> str:
        column = self.table.columns.get(key)
        return "" if column is None or column >= len(self.cells) else value_of(self.cells[column])

    def __setitem__(self, key: str, value: str) -> None:
        """Puts the value between the spaces and quotes of the old one. The table gains the column if it must."""
        if self[key] == value:
            return
        column = self.table.need_column(key)
        self.cells += [""] * (column + 1 - len(self.cells))
        old = self.cells[column]
        inner = old.strip()
        if inner.startswith('"') or self.table.needs_quotes(value):
            value = '"' + value.replace('"', '""') + '"'
        self.cells[column] = old.replace(inner, value, 1) if inner else old + value

    @property
    def place(self) -> FileLine:
        return FileLine(self.table.label, self.number + 1)

    def copy(self, **values: str) -> "Row":
        """Returns a copy, with these values."""
        row = Row(self.table, self.number, self.cells.copy())
        for key, value in values.items():
            row[key] = value
        return row


class TableText:
    """One file of a feed, and the changes that are to be made in it."""

    def __init__(self, feed: Feed, name: str, known: Sequence[str]) -> None:
        """`known` are some of its headings. If the file is absent or empty, it starts with just those."""
        self.name = name
        self.label = feed.bundle.label(name)
        self._bundle = feed.bundle
        head = feed.bundle.head(name, _HEAD_BYTES) if name in feed.bundle.names else b""
        self._encoding = _exact_codec(feed.encoding_of(name), head) if head else "utf-8"
        self.head = head.decode(self._encoding, "replace")  # its first lines
        self._is_new = not self.head.strip(_BLANKS + "\ufeff")
        if self._is_new:
            self.head = ",".join(known) + "\n"
        lines = split_lines(self.head)
        source = read_rows([lines[0].lstrip("\ufeff"), *lines[1:]], self.label, known)
        self.columns = {key: column for column, key in enumerate(source.header)}
        self.added_columns: list[str] = []
        self._old_width = len(source.header)
        self._header_number = source.place.line - 1
        header = lines[self._header_number]
        self._newline = header[len(header.rstrip(_LINE_END)) :] or "\n"
        self._delimiter = source.delimiter
        delimiter = re.escape(source.delimiter)
        self._find_cells = re.compile(
            f'( *"[^"]*(?:""[^"]*)*"[^{delimiter}]*|[^{delimiter}]*){delimiter}'
        ).findall
        self.needs_quotes = re.compile(f'["\r\n{delimiter}]').search
        self._replacements: dict[int, list[Row]] = {}  # by the number of the row that they replace
        self._added: list[Row] = []

    @property
    def is_changed(self) -> bool:
        return bool(self._replacements or self._added)

    def need_column(self, key: str) -> int:
        """Returns a column's position. One that is absent is added after the last."""
        if key not in self.columns:
            self.columns[key] = self._old_width + len(self.added_columns)
            self.added_columns.append(key)
        return self.columns[key]

    def blank_row(self, **values: str) -> Row:
        return Row(self, -1, [""] * self._old_width).copy(**values)

    def put(self, old: Row, rows: list[Row]) -> None:
        """Puts any number of rows in place of one."""
        self._replacements[old.number] = rows

    def put_each(self, rows: list[Row]) -> None:
        """Puts each row in place of the one that it is a copy of."""
        self._replacements.update({row.number: [row] for row in rows})

    def add(self, rows: list[Row]) -> None:
        """Adds rows after the last."""
        self._added += rows

    def rows_by(self, key: str, wanted: Collection[str]) -> dict[str, list[Row]]:
        """Returns the rows that have one of these values in a column, by that value."""
        rows: defaultdict[str, list[Row]] = defaultdict(list)
        if key not in self.columns:
            return {}
        value_in = cache(value_of)
        first = 0
        for batch in self._batches():
            start = 0
            for cell, run in groupby(self._column_of(batch, self.columns[key])):
                end = start + len(list(run))
                if value_in(cell) in wanted and first + start > self._header_number:
                    cells = self._cells_of_each(batch[start:end])
                    rows[value_in(cell)] += map(Row, repeat(self), count(first + start), cells)
                start = end
            first += len(batch)
        return dict(rows)

    def pieces(self) -> Iterator[bytes]:
        """Yields the file's new content."""
        numbers = sorted(self._replacements, reverse=True)
        first = 0
        previous: list[str] = []
        for batch in map(list.copy, self._batches()):
            yield self._encode(previous)
            if self.added_columns:
                self._widen(batch, first)
            while numbers and numbers[-1] < first + len(batch):
                number = numbers.pop()
                batch[number - first] = self._in_place_of(batch[number - first], self._replacements[number])
            first += len(batch)
            previous = batch
        yield self._encode(self._with_added_rows(previous))

    def _batches(self) -> Iterable[list[str]]:
        """Returns the text of each row with its line end, some thousands at a time."""
        if self._is_new:
            return [[self.head]]
        return self._held_batches if self._bundle.size(self.name) <= _HELD_BYTES else self._read_batches()

    @cached_property
    def _held_batches(self) -> list[list[str]]:
        return list(self._read_batches())

    def _read_batches(self) -> Iterator[list[str]]:
        self._bundle.check_sizes([self.name])
        with self._bundle.open(self.name) as stream:
            text = io.TextIOWrapper(stream, self._encoding, errors="surrogateescape", newline="")
            while block := text.read(_BATCH_CHARACTERS):
                block += text.readline()
                lines = split_lines(block)
                yield self._whole_rows(iter(lines), text) if '"' in block else lines

    def _whole_rows(self, lines: Iterator[str], rest: Iterator[str]) -> list[str]:
        """Returns the lines, with those joined that a quoted cell runs over. The last may need some of the `rest`."""
        rows = []
        for text in lines:
            while text.count('"') % 2 and self._has_open_quote(text):
                more = next(lines, "") or next(rest, "")
                if not more:
                    break
                text += more
            rows.append(text)
        return rows

    def _has_open_quote(self, text: str) -> bool:
        return any(cell.lstrip(" ").startswith('"') and cell.count('"') % 2 for cell in self._cells_of(text))

    def _cells_of(self, text: str) -> list[str]:
        body = text.rstrip(_LINE_END)
        return self._find_cells(body + self._delimiter) if '"' in body else body.split(self._delimiter)

    def _cells_of_each(self, texts: list[str]) -> Iterator[list[str]]:
        if '"' in "".join(texts):
            return map(self._cells_of, texts)
        return map(str.split, map(str.rstrip, texts, repeat(_LINE_END)), repeat(self._delimiter))

    def _column_of(self, batch: list[str], column: int) -> list[str]:
        """Returns each row's cell in one column."""
        delimiter = self._delimiter
        if column == 0:  # the usual case, which is several times faster
            cells = [text.partition(delimiter)[0] for text in batch]
            if all(cell.count('"') % 2 == 0 for cell in set(cells)):
                return cells
        return [cells[column] if column < len(cells) else "" for cells in map(self._cells_of, batch)]

    def _text_of(self, row: Row) -> str:
        if not self.added_columns:
            return self._delimiter.join(row.cells)
        width = self._old_width + len(self.added_columns)
        return self._delimiter.join(row.cells + [""] * (width - len(row.cells)))

    def _in_place_of(self, old: str, rows: list[Row]) -> str:
        line_end = old[len(old.rstrip(_LINE_END)) :]
        if len(rows) == 1 and not self.added_columns:
            return self._delimiter.join(rows[0].cells) + line_end
        return (line_end or self._newline).join(map(self._text_of, rows)) + line_end if rows else ""

    def _widen(self, batch: list[str], first: int) -> None:
        """Gives the header and each row the added columns."""
        for index, text in enumerate(batch):
            if first + index >= self._header_number and text.strip(_BLANKS):
                cells = self._cells_of(text)
                if first + index == self._header_number:
                    cells += self.added_columns
                batch[index] = self._in_place_of(text, [Row(self, first + index, cells)])

    def _with_added_rows(self, batch: list[str]) -> list[str]:
        """Returns the last batch with the added rows. What follows the last row stays at the end."""
        if not self._added:
            return batch
        end = len(batch)
        while end and not batch[end - 1].strip(_BLANKS):
            end -= 1
        added = self._newline.join(map(self._text_of, self._added))
        has_line_end = not end or batch[end - 1][-1] in _LINE_END
        return [*batch[:end], added + self._newline if has_line_end else self._newline + added, *batch[end:]]

    def _encode(self, batch: list[str]) -> bytes:
        try:
            return "".join(batch).encode(self._encoding, "surrogateescape")
        except UnicodeEncodeError as error:
            letters = error.object[error.start : error.end]
            raise CannotHold(f"{self.label}: its encoding, {self._encoding}, has no '{letters}'.") from None


def _exact_codec(encoding: str, head: bytes) -> str:
    by_mark = _EXACT_CODECS.get(codecs.lookup(encoding).name, {b"": encoding})
    return next(codec for mark, codec in by_mark.items() if head.startswith(mark))


class FeedTables:
    """The files of a feed that are opened for changes."""

    def __init__(self, feed: Feed) -> None:
        self.feed = feed
        self._folder = feed.files["trips"][: -len("trips.txt")]
        self._opened: dict[str, TableText] = {}

    def names(self) -> list[str]:
        """Returns the names of all tables, also of those that GTFS does not define: "trips" for trips.txt."""
        files = [
            name.removeprefix(self._folder)
            for name in self.feed.bundle.names
            if name.startswith(self._folder)
        ]
        return [file[: -len(".txt")].lower() for file in files if re.fullmatch(r"[^/\\]+\.txt", file, re.I)]

    def member_of(self, table: str) -> str:
        file = f"{table}.txt"
        return self.feed.bundle.find(file, beside=self.feed.files["trips"]) or self._folder + file

    def open(self, table: str, known: str) -> TableText:
        """Returns a table, which need not exist yet. `known` are some of its headings, parted by spaces."""
        if table not in self._opened:
            self._opened[table] = TableText(self.feed, self.member_of(table), known.split())
        return self._opened[table]

    def changed(self) -> list[TableText]:
        return [table for table in self._opened.values() if table.is_changed]
