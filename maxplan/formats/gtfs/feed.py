"""A feed's tables, as rows of text."""

import io
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from maxplan.derive.trips import ImportLog
from maxplan.errors import FileLine, InputError, error_at, some_of
from maxplan.files.bundle import Bundle
from maxplan.files.csv_rows import lines_of, picked, read_rows, split_lines
from maxplan.files.decoding import Reading, foreign_lines, tidy_name
from maxplan.timetable.values import duration

TooWide = Callable[[str, InputError], None] | None
_REQUIRED = ("stop_times", "trips", "routes", "stops")
_OPTIONAL = ("agency", "calendar", "calendar_dates", "frequencies", "transfers")


def is_gtfs(bundle: Bundle) -> bool:
    return bundle.has(*(f"{table}.txt" for table in _REQUIRED))


def open_feed(path: Path, reading: Reading, is_wanted: Callable[["Feed"], bool], tally: ImportLog) -> "Feed":
    """Some operators pack a feed for each mode into one archive. Of those, the only wanted one is taken."""
    bundle = Bundle(path, reading)
    if is_gtfs(bundle) or not (names := bundle.archives()):
        return Feed(bundle)
    feeds = [Feed(inner) for inner in map(bundle.inner, names) if is_gtfs(inner)]
    wanted = feeds if len(feeds) == 1 else list(filter(is_wanted, feeds))
    if len(wanted) != 1:
        fit = f"{len(wanted)} of them have" if wanted else "none of them is a feed with"
        raise InputError(
            f"{path}: it holds the archives {some_of(names)}, and {fit} the routes asked for. Unpack the one that you mean."
        )
    tally.notes.append(f"The feed is {wanted[0].path.relative_to(path)}, inside the archive.")
    return wanted[0]


class Feed:
    def __init__(self, bundle: Bundle) -> None:
        self.path, self.bundle = bundle.path, bundle
        anchor = next(filter(None, (self.bundle.find(f"{table}.txt") for table in _REQUIRED)), None)
        found = {table: self.bundle.find(f"{table}.txt", beside=anchor) for table in _REQUIRED + _OPTIONAL}
        self.files = {table: name for table, name in found.items() if name}
        missing = [f"{table}.txt" for table in _REQUIRED if table not in self.files]
        if not self.files.keys() & {"calendar", "calendar_dates"}:
            missing.append("calendar.txt or calendar_dates.txt")
        if missing:
            raise InputError(f"{self.path}: not a whole GTFS feed: it has no {', '.join(missing)}")
        self.bundle.check_sizes(list(self.files.values()))
        # One guess for all tables: it has more to go on, and their ids must match.
        named = [self.files[table] for table in ("stops", "routes", "trips", "agency") if table in self.files]
        bundle.reading = bundle.reading.settled(map(bundle.head, named), str(self.path))

    def label(self, table: str) -> str:
        return self.bundle.label(self.files[table])

    def rows(self, table: str, required: str, optional: str = "") -> Iterator[tuple[FileLine, list[str]]]:
        """The named columns of each row, tidied. An absent optional table has no rows, and column no text."""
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
        progress: Callable[[int, int], None],
        too_wide: TooWide,
    ) -> Iterator[tuple[Any, ...]]:
        """The same for a table too large to hold: untidied, and each row after its bare line number."""
        name, label = self.files[table], self.label(table)
        sample = self.bundle.head(name, 2**20)
        if sample.isascii() and b"\0" not in sample:
            # Any letters further down are in the encoding of the ids that they must match.
            others = (self.bundle.head(self.files[other]) for other in ("stops", "trips"))
            sample += b"".join(line for head in others for line in foreign_lines(head) if b"\0" not in line)
        encoding = self.bundle.reading._replace(notify=lambda _: None).encoding_of(sample, label)
        size = self.bundle.size(name)
        with self.bundle.open(name) as stream:
            text = io.TextIOWrapper(stream, encoding, errors="replace", newline="")
            lines = lines_of(text, label, lambda: progress(stream.tell(), size))
            yield from _columns(lines, label, required, optional, too_wide)


def _columns(
    lines: Iterable[str], label: str, required: str, optional: str, too_wide: TooWide = None
) -> Iterator[tuple[Any, ...]]:
    wanted = required.split() + optional.split()
    source = read_rows(lines, label, wanted)
    if absent := [key for key in required.split() if key not in source.header]:
        raise error_at(source.place, f"the column {', '.join(absent)} is missing")
    return picked(source, wanted, too_wide)


def time_of_day(text: str, what: str, place: FileLine) -> int:
    """H:MM:SS, which may pass 24:00:00, in milliseconds."""
    try:
        if ":" in text and (time := duration(text, "min", clock=True)) >= 0:
            return time
    except ValueError:
        pass
    raise error_at(place, f"{what}: '{text[:60]}' is not a time such as 08:15:00")
