"""A feed's tables, as rows of text."""

import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from maxplan.derive.trips import ImportLog
from maxplan.errors import FileLine, InputError, error_at, some_of
from maxplan.files.bundle import Bundle
from maxplan.files.csv_rows import lines_of, read_rows, rows_by_headings, split_lines
from maxplan.files.decoding import Reading, foreign_lines, tidy_name
from maxplan.timetable.values import duration

ReportBytes = Callable[[int, int], None]  # is told how many bytes are read, and of how many
_OnTooWide = Callable[[str, InputError], None]  # is given the first wanted cell of a row with too many cells

_SAMPLE_BYTES = 2**20  # of a large table, to tell its encoding by
_REQUIRED = ("stop_times", "trips", "routes", "stops")
_OPTIONAL = ("agency", "calendar", "calendar_dates", "frequencies", "transfers")


def is_gtfs(bundle: Bundle) -> bool:
    return bundle.has(*(f"{table}.txt" for table in _REQUIRED))


def open_feed(path: Path, reading: Reading, is_wanted: Callable[["Feed"], bool], tally: ImportLog) -> "Feed":
    """Returns the feed in a folder or an archive.

    Some operators pack a feed for each mode into one archive. Of those, the only wanted one is taken.
    """
    bundle = Bundle(path, reading)
    if is_gtfs(bundle):
        return Feed(bundle)
    archives = bundle.archives()
    if not archives:
        return Feed(bundle)  # which says what is missing
    feeds = [Feed(inner) for inner in map(bundle.inner, archives) if is_gtfs(inner)]
    wanted = feeds if len(feeds) == 1 else list(filter(is_wanted, feeds))
    if len(wanted) != 1:
        how_many = f"{len(wanted)} of them have" if wanted else "none of them is a feed with"
        raise InputError(
            f"{path}: it holds the archives {some_of(archives)}, and {how_many} the routes asked for. "
            "Unpack the one that you mean."
        )
    tally.notes.append(f"The feed is {wanted[0].path.relative_to(path)}, inside the archive.")
    return wanted[0]


def _find_tables(bundle: Bundle) -> dict[str, str]:
    """Returns the file of each table that the feed has. They all lie in one folder, and none that is needed lacks."""
    anchor = None
    for table in _REQUIRED:
        anchor = anchor or bundle.find(f"{table}.txt")
    files = {}
    for table in _REQUIRED + _OPTIONAL:
        if name := bundle.find(f"{table}.txt", beside=anchor):
            files[table] = name
    missing = [f"{table}.txt" for table in _REQUIRED if table not in files]
    if "calendar" not in files and "calendar_dates" not in files:
        missing.append("calendar.txt or calendar_dates.txt")
    if missing:
        raise InputError(f"{bundle.path}: not a whole GTFS feed: it has no {', '.join(missing)}")
    return files


class Feed:
    """The tables of one feed, which are read only when they are asked for."""

    def __init__(self, bundle: Bundle) -> None:
        self.path = bundle.path
        self.bundle = bundle
        self.files = _find_tables(bundle)
        self.bundle.check_sizes(list(self.files.values()))
        # One guess for all tables: it has more to go on, and their ids must match.
        named = [self.files[table] for table in ("stops", "routes", "trips", "agency") if table in self.files]
        bundle.reading = bundle.reading.with_one_encoding(map(bundle.head, named), str(self.path))

    def label(self, table: str) -> str:
        """Returns what a message calls this table's file."""
        return self.bundle.label(self.files[table])

    def rows(self, table: str, required: str, optional: str = "") -> Iterator[tuple[FileLine, list[str]]]:
        """Yields each row's place, and its tidied cells in these columns, whose names are parted by spaces.

        An optional table that is absent has no rows. An optional column that is absent has empty cells.
        """
        text = self.bundle.text(self.files[table]) if table in self.files else ""
        if text.strip() or table in _REQUIRED:
            label = self.label(table)
            for line, *cells in _columns(split_lines(text), label, required, optional):
                yield FileLine(label, line), list(map(tidy_name, cells))

    def stream(
        self,
        table: str,
        required: str,
        optional: str,
        progress: ReportBytes,
        on_too_wide: _OnTooWide,
    ) -> Iterator[tuple[Any, ...]]:
        """Yields the rows of a table that is too large to hold: each one's line number, and then its untidied cells."""
        name = self.files[table]
        label = self.label(table)
        encoding = self.encoding_of(name)
        size = self.bundle.size(name)
        with self.bundle.open(name) as stream:
            text = io.TextIOWrapper(stream, encoding, errors="replace", newline="")
            lines = lines_of(text, label, lambda: progress(stream.tell(), size))
            yield from _columns(lines, label, required, optional, on_too_wide)

    def encoding_of(self, name: str) -> str:
        """Returns the encoding of a member, judging by its start."""
        sample = self.bundle.head(name, _SAMPLE_BYTES)
        if sample.isascii() and b"\0" not in sample:
            # Any letters further down are in the encoding of the ids that they must match.
            for other in ("stops", "trips"):
                lines = foreign_lines(self.bundle.head(self.files[other]))
                sample += b"".join(line for line in lines if b"\0" not in line)
        quiet_reading = self.bundle.reading._replace(notify=lambda _: None)
        return quiet_reading.encoding_of(sample, self.bundle.label(name))


def _columns(
    lines: Iterable[str], label: str, required: str, optional: str, on_too_wide: _OnTooWide | None = None
) -> Iterator[tuple[Any, ...]]:
    wanted = required.split() + optional.split()
    source = read_rows(lines, label, wanted)
    if absent := [key for key in required.split() if key not in source.header]:
        raise error_at(source.place, f"the column {', '.join(absent)} is missing")
    return rows_by_headings(source, wanted, on_too_wide)


def time_of_day(text: str, what: str, place: FileLine) -> int:
    """Returns the milliseconds of H:MM:SS, which may pass 24:00:00."""
    if ":" in text:
        with suppress(ValueError):
            time = duration(text, "min", clock=True)
            if time >= 0:
                return time
    raise error_at(place, f"{what}: '{text[:60]}' is not a time such as 08:15:00")
