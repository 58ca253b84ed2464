"""A feed's tables, as rows of text."""

import io
from collections.abc import Callable, Iterable, Iterator
from operator import itemgetter
from pathlib import Path

from maxplan.errors import InputError, Place, error_at
from maxplan.files.bundle import Bundle
from maxplan.files.csv_rows import lines_of, read_rows, split_lines
from maxplan.files.decoding import Reading, tidy
from maxplan.network.values import duration

_REQUIRED = ("stop_times", "trips", "routes", "stops")
_OPTIONAL = ("agency", "calendar", "calendar_dates", "frequencies", "transfers")


def is_gtfs(bundle: Bundle) -> bool:
    return bundle.has(*(f"{table}.txt" for table in _REQUIRED))


class Feed:
    def __init__(self, path: Path, reading: Reading) -> None:
        self.path, self.bundle = path, Bundle(path, reading)
        anchor = next(filter(None, (self.bundle.find(f"{table}.txt") for table in _REQUIRED)), None)
        found = {table: self.bundle.find(f"{table}.txt", beside=anchor) for table in _REQUIRED + _OPTIONAL}
        self.files = {table: name for table, name in found.items() if name}
        missing = [f"{table}.txt" for table in _REQUIRED if table not in self.files]
        if not self.files.keys() & {"calendar", "calendar_dates"}:
            missing.append("calendar.txt or calendar_dates.txt")
        if missing:
            raise InputError(f"{path}: not a whole GTFS feed: it has no {', '.join(missing)}")
        self.bundle.check_sizes(list(self.files.values()))

    def label(self, table: str) -> str:
        return self.bundle.label(self.files[table])

    def rows(self, table: str, required: str, optional: str = "") -> Iterator[tuple[Place, list[str]]]:
        """The named columns of each row, tidied. An absent optional table has no rows, and column no text."""
        text = self.bundle.text(self.files[table]) if table in self.files else ""
        if text.strip() or table in _REQUIRED:
            label = self.label(table)
            for line, cells in _columns(split_lines(text), label, required, optional):
                yield Place(label, line), list(map(tidy, cells))

    def stream(
        self, table: str, required: str, optional: str, progress: Callable[[int, int], None]
    ) -> Iterator[tuple[int, tuple[str, ...]]]:
        """The same for a table too large to hold: untidied, and with bare line numbers."""
        name, label = self.files[table], self.label(table)
        with self.bundle.open(name) as stream:
            head = stream.read(2**20)
        sample = head[: head.rfind(b"\n") + 1] or head
        if sample.isascii() and b"\0" not in sample:
            # Any letters further down are in the encoding of the ids that they must match.
            for other in ("stops", "trips"):
                with self.bundle.open(self.files[other]) as stream:
                    sample += b"".join(
                        line for line in stream.readlines(2**24) if not line.isascii() and b"\0" not in line
                    )
        encoding = self.bundle.reading._replace(notify=lambda _: None).encoding_of(sample, label)
        size = self.bundle.size(name)
        with self.bundle.open(name) as stream:
            text = io.TextIOWrapper(stream, encoding, errors="replace", newline="")
            lines = lines_of(text, label, lambda: progress(stream.tell(), size))
            yield from _columns(lines, label, required, optional)


def _columns(
    lines: Iterable[str], label: str, required: str, optional: str
) -> Iterator[tuple[int, tuple[str, ...]]]:
    wanted = required.split() + optional.split()
    source = read_rows(lines, label, wanted)
    if absent := [key for key in required.split() if key not in source.header]:
        raise error_at(source.place, f"the column {', '.join(absent)} is missing")
    width = len(source.header)
    pick = itemgetter(*(source.header.index(key) if key in source.header else -1 for key in wanted))
    for line, cells in source.rows:
        if len(cells) > width and "".join(cells[width:]).strip():
            raise error_at(
                Place(label, line), f"{len(cells)} cells under {width} headings", "Quote a name with a comma."
            )
        cells.append("")
        yield line, pick(cells)


def time_of_day(text: str, what: str, place: Place) -> int:
    """H:MM:SS, which may pass 24:00:00, in milliseconds."""
    try:
        if ":" in text and (time := duration(text, "min", clock=True)) >= 0:
            return time
    except ValueError:
        pass
    raise error_at(place, f"{what}: '{text[:60]}' is not a time such as 08:15:00")
