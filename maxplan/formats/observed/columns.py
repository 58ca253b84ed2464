"""A file with a row for each train's stop, as columns of numbers."""

import csv
import gzip
import io
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date, tzinfo
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import Array
from maxplan.errors import FileLine, InputError, error_at, option, some_of
from maxplan.files.csv_rows import Rows, lines_of, read_rows
from maxplan.files.decoding import Reading, tidy_name, undecodable
from maxplan.formats.observed import cells

# For each role of a column: its headings in TIDES stop_visits, in National Rail's HSP, and in plain words.
HEADINGS = {
    "date": ("service_date", "date_of_service", "date"),
    "train": ("trip_id_performed", "rid", "trip_id", "train"),
    "line": ("route_id", "line", "route"),
    "sequence": ("trip_stop_sequence", "stop_sequence", "sequence"),
    "station": ("stop_id", "location", "station"),
    "planned_arrival": ("schedule_arrival_time", "gbtt_pta", "planned_arrival_time", "planned_arrival"),
    "planned_departure": (
        "schedule_departure_time",
        "gbtt_ptd",
        "planned_departure_time",
        "planned_departure",
    ),
    "actual_arrival": ("actual_arrival_time", "actual_ta", "actual_arrival"),
    "actual_departure": ("actual_departure_time", "actual_td", "actual_departure"),
    "status": ("schedule_relationship", "status", "cancelled"),
}
_PLANNED_ROLES = ("planned_arrival", "planned_departure")
_ACTUAL_ROLES = ("actual_arrival", "actual_departure")
TIME_ROLES = _PLANNED_ROLES + _ACTUAL_ROLES
_NEEDED_ROLES = ("train", "station", "planned_departure", "actual_departure")

_GZIP_MARK = b"\x1f\x8b"
_SAMPLE_BYTES = 2**22  # from which the encoding is guessed
_BATCH = 2000  # rows
_MOST_CACHED_TIMES = 300_000
_SAMPLE_TIMES = 20_000  # from which it is seen whether the times are in UTC


class Selection(NamedTuple):
    """What the user says of the records."""

    headings: Mapping[str, str] = {}  # by role
    first: date | None = None
    last: date | None = None
    zone: tzinfo | None = None


class Columns(NamedTuple):
    by_role: dict[str, Array]  # only the roles that the file has
    lines: Array  # each row's line in the file


class NameNumbers(dict[str, int]):
    """Gives each name a number when it is first looked up. Spellings that tidy to one name share its number."""

    def __init__(self) -> None:
        self.by_tidy_name: dict[str, int] = {}

    def __missing__(self, text: str) -> int:
        self[text] = self.by_tidy_name.setdefault(tidy_name(text), len(self.by_tidy_name))
        return self[text]

    @property
    def names(self) -> list[str]:
        """By their numbers."""
        return list(self.by_tidy_name)


class _CellCache(dict[str, int]):
    """Reads each distinct text only once."""

    def __init__(self, read: Callable[[str], int]) -> None:
        self._read = read

    def __missing__(self, text: str) -> int:
        value = self._read(text)
        self[text] = value
        return value


def read_columns(
    path: Path, selection: Selection, reading: Reading, numbers: dict[str, NameNumbers], most_rows: int
) -> Columns:
    """Returns the columns of one file. `numbers` are those of the trains, lines and stations, shared by all files."""
    with _open_lines(path, reading) as lines:
        rows = _find_header(lines, path, selection.headings)
        return _ColumnReader(rows, selection, numbers, most_rows).read(reading.notify)


@contextmanager
def _open_lines(path: Path, reading: Reading) -> Iterator[Iterable[str]]:
    """Gives the lines of a file, which may be gzipped. A failure while they are read becomes an InputError."""
    try:
        with path.open("rb") as raw:
            is_gzipped = raw.read(2) == _GZIP_MARK
            raw.seek(0)
            stream: IO[bytes] = gzip.GzipFile(fileobj=raw) if is_gzipped else raw  # type: ignore[assignment]
            encoding = reading.encoding_of(_first_lines(stream), str(path))
            text = io.TextIOWrapper(stream, encoding, newline="")
            yield lines_of(text, str(path), partial(_check_size, stream, path))
    except UnicodeError:
        raise undecodable(FileLine(str(path)), encoding) from None
    except (OSError, EOFError, zlib.error, csv.Error) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _first_lines(stream: IO[bytes]) -> bytes:
    """Returns whole lines, so that no letter is cut in two. The stream goes back to its start."""
    sample = stream.read(_SAMPLE_BYTES)
    stream.seek(0)
    return sample if len(sample) < _SAMPLE_BYTES else sample[: sample.rfind(b"\n") + 1]


def _check_size(stream: IO[bytes], path: Path) -> None:
    if stream.tell() > limits.UNPACKED_BYTES:
        raise InputError(f"{path}: larger than the limit of {limits.UNPACKED_BYTES // 2**20:,} MB")


def _usual_headings(role: str) -> list[str]:
    """Returns the headings that are known to hold this role, the surest first. People write spaces for _."""
    return [*HEADINGS[role], *(heading.replace("_", " ") for heading in HEADINGS[role] if "_" in heading)]


def _find_header(lines: Iterable[str], path: Path, given: Mapping[str, str]) -> Rows:
    """Returns the table whose header has known headings, or those that the user has given."""
    known = [heading.lower() for heading in given.values()]
    known += [heading for role in HEADINGS for heading in _usual_headings(role)]
    try:
        return read_rows(lines, str(path), known)
    except InputError as error:
        if "no header row" not in str(error):
            raise
        other_roles = [role for role in HEADINGS if role not in _NEEDED_ROLES]
        raise error_at(
            FileLine(str(path), 1),
            "its headings are not known",
            f"Name them with {option('column', 'ROLE=NAME')}. Needed: {', '.join(_NEEDED_ROLES)}. "
            f"Used if named: {', '.join(other_roles)}.",
        ) from None


def _column_of_each_role(rows: Rows, given: Mapping[str, str]) -> dict[str, int]:
    """Returns the place in the header of each role that the file has. Raises InputError if it lacks a needed one."""
    header = rows.header
    column_of = {}
    for role in HEADINGS:
        wanted = [given[role].lower()] if role in given else _usual_headings(role)
        if present := [heading for heading in wanted if heading in header]:
            column_of[role] = header.index(present[0])

    if lacking := [role for role in dict.fromkeys([*_NEEDED_ROLES, *given]) if role not in column_of]:
        example = option("column", f"{lacking[0]}=NAME")
        hint = f"Name one as in {example}. The headings are: {', '.join(header[:30])}"
        raise error_at(rows.place, f"no column is known to hold the {', '.join(lacking)}", hint)

    planned = {header[column_of[role]] for role in _PLANNED_ROLES if role in column_of}
    actual = {header[column_of[role]] for role in _ACTUAL_ROLES if role in column_of}
    if both := planned & actual:
        raise error_at(rows.place, f"the column {min(both)} cannot hold both planned and actual times")
    return column_of


class _ColumnReader:
    """Turns the rows of one file into numbers, a batch at a time."""

    def __init__(
        self, rows: Rows, selection: Selection, numbers: dict[str, NameNumbers], most_rows: int
    ) -> None:
        self._rows = rows
        self._zone = selection.zone
        self._rows_left = most_rows
        self._column_of = _column_of_each_role(rows, selection.headings)
        self._dates = NameNumbers()  # they can be read only when all are known
        self._times = _CellCache(partial(cells.read_time, zone=selection.zone))
        self._statuses = _CellCache(cells.is_cancelled)
        self._lookups: dict[str, dict[str, int]] = {
            **numbers,
            **dict.fromkeys(TIME_ROLES, self._times),
            "date": self._dates,
            "sequence": _CellCache(cells.read_sequence),
            "status": self._statuses,
        }
        no_rows = np.zeros(0, dtype=np.int64)
        self._line_batches: list[Array] = [no_rows]
        self._batches: dict[str, list[Array]] = {role: [no_rows] for role in self._column_of}

    def read(self, notify: Callable[[str], None]) -> Columns:
        """Returns the columns of all rows."""

        def notify_of_file(notice: str) -> None:
            notify(f"{self._rows.place.file}: {notice}")

        width = len(self._rows.header)
        parsed_rows = self._rows.plain_batches(self._add_plain_batch).rows
        while batch := list(islice(parsed_rows, _BATCH)):
            lines = np.array([line for line, _ in batch], dtype=np.int64)
            self._add_batch(lines, [cell for _, row in batch for cell in row[:width]])
        for doubt in self._doubts():
            notify_of_file(doubt)

        by_role = {role: np.concatenate(batches) for role, batches in self._batches.items()}
        if "date" in by_role:
            ordinals = np.array(cells.read_dates(self._dates.names, notify_of_file), dtype=np.int64)
            by_role["date"] = ordinals[by_role["date"]]
        return Columns(by_role, np.concatenate(self._line_batches))

    def _add_plain_batch(self, lines: range, texts: list[str]) -> None:
        self._add_batch(np.arange(lines.start, lines.stop), texts)

    def _add_batch(self, lines: Array, texts: list[str]) -> None:
        """Adds the rows of these lines. `texts` are all their cells, row after row."""
        self._rows_left -= len(lines)
        if self._rows_left < 0:
            raise error_at(FileLine(self._rows.place.file), f"more rows than the limit of {limits.RECORDS:,}")
        width = len(self._rows.header)
        self._line_batches.append(lines)
        for role, column in self._column_of.items():
            values = map(self._lookups[role].__getitem__, texts[column::width])
            self._batches[role].append(np.fromiter(values, np.int64, len(lines)))
        if len(self._times) > _MOST_CACHED_TIMES:
            self._times.clear()

    def _doubts(self) -> Iterator[str]:
        """Yields what may have been misread, each with its cure."""
        if statuses := cells.unknown_statuses(self._statuses):
            yield (
                f"stops with the status {some_of(statuses, 5)} count as served. "
                "Write cancelled for any that was not."
            )
        times = list(islice((text for text, time in self._times.items() if time >= 0), _SAMPLE_TIMES))
        if not self._zone and times and all(text.endswith(("Z", "+00:00")) for text in times):
            yield (
                "its times are in UTC, and so will the plan's be. "
                f"For local times, give {option('timezone')}, as in Europe/Zurich."
            )
