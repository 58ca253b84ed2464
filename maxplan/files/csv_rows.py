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

_HEADER_WITHIN = 50
_BATCH = 2000  # lines
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def guard(text: str) -> str:
    """Keep a spreadsheet from taking a name for a formula. `unguard` undoes it exactly."""
    return "'" + text if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text


class Rows(NamedTuple):
    header: list[str]  # trimmed and in lower case
    place: FileLine  # of the header
    delimiter: str
    lines: Iterator[str]  # those after the header, to be read once

    @property
    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each line number with its cells, at least as many as there are headings."""
        return _cells(self.lines, self.place, self.delimiter, len(self.header))

    def plain_batches(self, take: Callable[[range, list[str]], None]) -> "Rows":
        """Hands over the line numbers and cells of the first rows, while they need no parsing. Returns the rest."""
        line = self.place.line
        while cells := _plain_cells(
            batch := list(islice(self.lines, _BATCH)), self.delimiter, len(self.header)
        ):
            take(range(line + 1, line + 1 + len(batch)), cells)
            line += len(batch)
        return self._replace(place=self.place._replace(line=line), lines=chain(batch, self.lines))


def lines_of(stream: IO[str], file: str, after_block: Callable[[], None]) -> Iterator[str]:
    """A stream's lines, without ever holding an endless one."""
    while block := stream.read(limits.LINE_CHARACTERS):
        rest = stream.readline(limits.LINE_CHARACTERS)
        if len(rest) == limits.LINE_CHARACTERS:
            raise error_at(
                FileLine(file), f"a line is longer than the limit of {limits.LINE_CHARACTERS:,} characters"
            )
        yield from split_lines(block + rest)
        after_block()


def split_lines(text: str) -> list[str]:
    """Lines with their ends. Only CR and LF end a line, unlike in `str.splitlines`."""
    if any(odd in text for odd in "\v\f\x1c\x1d\x1e\x85\u2028\u2029"):
        return re.findall(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+", text)
    return text.splitlines(keepends=True)


def read_rows(lines: Iterable[str], file: str, known: Collection[str]) -> Rows:
    """The header is the early line that names the most `known` columns, under the best delimiter."""
    lines = iter(lines)
    head = list(islice(lines, _HEADER_WITHIN))
    best, index, delimiter, header = 0, 0, ",", list[str]()
    for number, line in enumerate(head):
        for candidate in ",;\t|":
            cells = [cell.strip().strip("\ufeff").lower() for cell in _split(line, candidate)]
            if (score := len(set(cells).intersection(known))) > best:
                best, index, delimiter, header = score, number, candidate, cells
    if not best:
        raise error_at(FileLine(file, 1), "no header row found", f"The columns are: {', '.join(known)}")
    place = FileLine(file, index + 1)
    for key in known:
        if header.count(key) > 1:
            raise error_at(place, f"the column {key} is given twice")
    return Rows(header, place, delimiter, chain(head[index + 1 :], lines))


def _plain_cells(lines: list[str], delimiter: str, width: int) -> list[str]:
    """All cells, row after row, of lines with no quote, padding or missing cell; else none.

    Such lines need no parsing, and splitting many at a time is several times faster.
    """
    text = delimiter.join(map(str.rstrip, lines, repeat("\r\n")))
    if width == 1 or set(map(str.count, lines, repeat(delimiter))) != {width - 1}:
        return []
    blank = f" \t\xa0\x1a{delimiter}"
    if (
        any(odd in text for odd in '"\r\n\0')
        or (" " in text and f"{delimiter} " in text)
        or set(map(itemgetter(0), lines)) & {*blank}
    ):
        return []
    return text.split(delimiter)


def picked(
    source: Rows, keys: list[str], too_wide: Callable[[str, InputError], None] | None = None
) -> Iterator[tuple[Any, ...]]:
    """Each row's line number, then its cells under these headings; "" under one that is absent.

    A row with too many cells raises InputError, unless `too_wide` takes its first picked cell and the error.
    """
    width, delimiter, line = len(source.header), source.delimiter, source.place.line
    columns = [source.header.index(key) if key in source.header else -1 for key in keys]
    while cells := _plain_cells(batch := list(islice(source.lines, _BATCH)), delimiter, width):
        yield from zip(
            range(line + 1, line + 1 + len(batch)),
            *(cells[at::width] if at >= 0 else repeat("") for at in columns),
        )
        line += len(batch)
    pick = itemgetter(*columns, -1)
    for number, cells in _cells(
        chain(batch, source.lines), source.place._replace(line=line), delimiter, width
    ):
        if len(cells) > width and "".join(cells[width:]).strip():
            error = error_at(
                FileLine(source.place.file, number),
                f"{len(cells)} cells under {width} headings",
                "Quote a name with a comma.",
            )
            if too_wide is None:
                raise error
            too_wide(cells[columns[0]], error)
            continue
        cells.append("")
        yield number, *pick(cells)[:-1]


def _split(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _cells(
    lines: Iterable[str], header: FileLine, delimiter: str, width: int
) -> Iterator[tuple[int, list[str]]]:
    latest: deque[str] = deque(maxlen=1)
    reader = csv.reader(
        filterfalse(latest.append, lines), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    rows: Iterable[list[str]] = reader
    first = line = header.line + 1
    while True:
        try:
            for cells in rows:
                if len(cells) < width:
                    cells += [""] * (width - len(cells))
                if cells[0].strip(" \t\xa0\x1a") or "".join(cells[1:]).strip():
                    yield line, cells
                line = first + reader.line_num
            return
        except csv.Error as error:
            # Text after a closing quote is harmless within one line; over several, rows would be swallowed.
            if (
                "expected after" not in str(error)
                or first + reader.line_num > line + 1
                or latest[0].count('"') % 2
            ):
                hint = 'Look for a " that is not closed.'
                raise error_at(FileLine(header.file, line), f"not valid CSV: {error}", hint) from None
            rows = chain([_split(latest[0], delimiter)], reader)
