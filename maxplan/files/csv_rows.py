"""CSV as spreadsheets save it: any usual delimiter, a title above the header, blank rows, loose headings."""

import csv
import re
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import chain, filterfalse, islice, repeat
from operator import itemgetter
from typing import IO, Any, NamedTuple

from maxplan import limits
from maxplan.errors import FileLine, InputError, error_at

_DELIMITERS = ",;\t|"
_BLANKS = " \t\xa0\x1a"  # the last ends a file from DOS
_HEADER_WITHIN = 50  # lines
_BATCH = 2000  # lines
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def guard(text: str) -> str:
    """Returns the text so written that a spreadsheet does not take it for a formula."""
    return "'" + text if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    """Returns the text exactly as it was before `guard`."""
    return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text


class Rows(NamedTuple):
    """A table whose header is read, and whose rows are not yet."""

    header: list[str]  # trimmed and in lower case
    place: FileLine  # of the header
    delimiter: str
    lines: Iterator[str]  # those after the header, to be read once

    @property
    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Yields each line number with its cells, at least as many as there are headings."""
        return _parse_lines(self.lines, self.place, self.delimiter, len(self.header))

    def plain_batches(self, take: Callable[[range, list[str]], None]) -> "Rows":
        """Hands over the line numbers and cells of the first rows, while they need no parsing. Returns the rest."""
        line = self.place.line
        while True:
            batch = list(islice(self.lines, _BATCH))
            cells = _plain_cells(batch, self.delimiter, len(self.header))
            if not cells:
                return self._after(line, batch)
            take(range(line + 1, line + 1 + len(batch)), cells)
            line += len(batch)

    def _after(self, line: int, put_back: list[str]) -> "Rows":
        """Returns the rows after this line, of which some were taken from `lines` already."""
        return self._replace(place=self.place._replace(line=line), lines=chain(put_back, self.lines))


def lines_of(stream: IO[str], file: str, after_block: Callable[[], None]) -> Iterator[str]:
    """Yields a stream's lines, without ever holding an endless one."""
    while block := stream.read(limits.LINE_CHARACTERS):
        rest = stream.readline(limits.LINE_CHARACTERS)
        if len(rest) == limits.LINE_CHARACTERS:
            raise error_at(
                FileLine(file), f"a line is longer than the limit of {limits.LINE_CHARACTERS:,} characters"
            )
        yield from split_lines(block + rest)
        after_block()


def split_lines(text: str) -> list[str]:
    """Returns the lines with their ends. Only CR and LF end a line, unlike in `str.splitlines`."""
    if any(odd in text for odd in "\v\f\x1c\x1d\x1e\x85\u2028\u2029"):
        return re.findall(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+", text)
    return text.splitlines(keepends=True)


def read_rows(lines: Iterable[str], file: str, known: Collection[str]) -> Rows:
    """Returns the table whose header is the early line that names the most `known` columns, under the best delimiter."""
    lines = iter(lines)
    head = list(islice(lines, _HEADER_WITHIN))
    best = None
    most_known = 0
    for number, line in enumerate(head, 1):
        for delimiter in _DELIMITERS:
            header = [cell.strip().strip("\ufeff").lower() for cell in _split_line(line, delimiter)]
            known_count = len(set(header).intersection(known))
            if known_count > most_known:
                most_known = known_count
                best = Rows(header, FileLine(file, number), delimiter, chain(head[number:], lines))
    if best is None:
        raise error_at(FileLine(file, 1), "no header row found", f"The columns are: {', '.join(known)}")
    for key in known:
        if best.header.count(key) > 1:
            raise error_at(best.place, f"the column {key} is given twice")
    return best


def _plain_cells(lines: list[str], delimiter: str, width: int) -> list[str]:
    """Returns all cells, row after row, if the lines have no quote, padding or missing cell. Else returns none.

    Such lines need no parsing, and splitting many at a time is several times faster.
    """
    if width == 1 or set(map(str.count, lines, repeat(delimiter))) != {width - 1}:
        return []
    text = delimiter.join(map(str.rstrip, lines, repeat("\r\n")))
    if any(special in text for special in '"\r\n\0'):
        return []
    if " " in text and f"{delimiter} " in text:  # the first search is much the faster
        return []
    first_characters = set(map(itemgetter(0), lines))
    if not first_characters.isdisjoint(_BLANKS + delimiter):  # a row may be blank
        return []
    return text.split(delimiter)


def rows_by_headings(
    source: Rows, keys: list[str], too_wide: Callable[[str, InputError], None] | None = None
) -> Iterator[tuple[Any, ...]]:
    """Yields each row's line number, then its cells under these headings; "" under one that is absent.

    A row with too many cells raises InputError, unless `too_wide` takes its first picked cell and the error.
    """
    width = len(source.header)
    absent = -1  # the index of a blank cell that is added to each parsed row
    columns = [source.header.index(key) if key in source.header else absent for key in keys]
    line = source.place.line
    while True:
        batch = list(islice(source.lines, _BATCH))
        cells = _plain_cells(batch, source.delimiter, width)
        if not cells:
            break
        by_column = [repeat("") if column == absent else cells[column::width] for column in columns]
        yield from zip(range(line + 1, line + 1 + len(batch)), *by_column)
        line += len(batch)
    pick = itemgetter(*columns, absent)  # with one more, it gives a tuple even for one column
    for number, cells in source._after(line, batch).rows:
        if len(cells) > width and "".join(cells[width:]).strip():
            place = FileLine(source.place.file, number)
            error = error_at(
                place, f"{len(cells)} cells under {width} headings", "Quote a name with a comma."
            )
            if too_wide is None:
                raise error
            too_wide(cells[columns[0]], error)
            continue
        cells.append("")
        yield number, *pick(cells)[:-1]


def _split_line(line: str, delimiter: str) -> list[str]:
    """Returns the cells of one line, and forgives what it can."""
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _parse_lines(
    lines: Iterable[str], header: FileLine, delimiter: str, width: int
) -> Iterator[tuple[int, list[str]]]:
    """Yields the line number and the cells of each row that is not blank, filled up to `width`."""
    latest_line: deque[str] = deque(maxlen=1)
    # `append` returns None, so this lets every line through, and remembers it at no cost in Python code.
    watched_lines = filterfalse(latest_line.append, lines)
    reader = csv.reader(watched_lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: Iterable[list[str]] = reader
    first_line = header.line + 1
    line = first_line
    while True:
        try:
            for cells in rows:
                if len(cells) < width:
                    cells += [""] * (width - len(cells))
                if cells[0].strip(_BLANKS) or "".join(cells[1:]).strip():
                    yield line, cells
                line = first_line + reader.line_num
            return
        except csv.Error as error:
            # Text after a closing quote is harmless within one line; over several, rows would be swallowed.
            is_text_after_quote = "expected after" in str(error)
            is_one_line = first_line + reader.line_num <= line + 1
            if not (is_text_after_quote and is_one_line and latest_line[0].count('"') % 2 == 0):
                hint = 'Look for a " that is not closed.'
                raise error_at(FileLine(header.file, line), f"not valid CSV: {error}", hint) from None
            rows = chain([_split_line(latest_line[0], delimiter)], reader)
