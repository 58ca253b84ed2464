"""A file with a row for each train's stop, as columns of numbers."""

import csv
import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime, tzinfo
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import Array
from maxplan.errors import FileLine, InputError, error_at, some_of
from maxplan.files.csv_rows import Rows, lines_of, read_rows
from maxplan.files.decoding import Reading, tidy_name, undecodable

# TIDES stop_visits, National Rail's HSP, and plain words.
NAMES = {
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
TIMES = tuple(role for role in NAMES if role.endswith(("_arrival", "_departure")))
NONE, WRONG = -1, -2  # in place of a time
OFFSETS = 256  # a time is its local second times this, plus its offset from UTC in quarters of an hour
SECONDS_A_DAY = 86_400
_CLOCK = re.compile(r"(\d\d?):([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?|(\d\d)([0-5]\d)")
_DATE = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4}|\d\d)")
_NOTHING = ("", "-", "na", "n/a", "nan", "nat", "null", "none")
_CANCELLED = ("skipped", "canceled", "cancelled", "missing", "true", "1", "yes")
_RAN = (*_NOTHING, "scheduled", "added", "ran", "false", "0", "no")
_NEEDED = ("train", "station", "planned_departure", "actual_departure")
_KEPT = 300_000  # texts whose value is remembered


class Selection(NamedTuple):
    columns: Mapping[str, str] = {}
    first: date | None = None
    last: date | None = None
    zone: tzinfo | None = None


class Columns(NamedTuple):
    values: dict[str, Array]  # by role
    lines: Array  # each row's number in the file


class Codes(dict[str, int]):
    """Numbers for names, as they come."""

    def __init__(self) -> None:
        self.names: dict[str, int] = {}

    def __missing__(self, text: str) -> int:
        self[text] = self.names.setdefault(tidy_name(text), len(self.names))
        return self[text]


class _Known(dict[str, int]):
    def __init__(self, read: Callable[[str], int]) -> None:
        self.read = read

    def __missing__(self, text: str) -> int:
        self[text] = value = self.read(text)
        return value


def _time(text: str, zone: tzinfo | None) -> int:
    """With no date, it lies in the first days of the calendar."""
    if len(text) > 15 and text[4] == "-":
        try:
            at = datetime.fromisoformat(text)
            if zone and at.tzinfo:
                at = at.astimezone(zone)
        except (ValueError, OverflowError):
            return _time(text.strip(), zone) if text != text.strip() else WRONG
        offset = at.utcoffset()
        second = at.toordinal() * SECONDS_A_DAY + at.hour * 3600 + at.minute * 60 + at.second
        return second * OFFSETS + OFFSETS // 2 + (offset.days * 96 + offset.seconds // 900 if offset else 0)
    # The date of 31.12.2026 23:59 is left to the service date.
    if match := _CLOCK.fullmatch(re.sub(rf"^{_DATE.pattern}[ T]", "", text.strip())):
        hour, minute, second = (
            int(part or 0) for part in (match[1] or match[4], match[2] or match[5], match[3])
        )
        return (hour * 3600 + minute * 60 + second) * OFFSETS + OFFSETS // 2 if hour < 48 else WRONG
    return NONE if text.strip().lower() in _NOTHING else WRONG


def read_columns(
    path: Path, selection: Selection, reading: Reading, codes: dict[str, Codes], room: int
) -> Columns:
    """`codes` number the trains, lines and stations of all files alike. At most `room` rows are read."""
    try:
        with path.open("rb") as raw:
            is_packed = raw.read(2) == b"\x1f\x8b"
            raw.seek(0)
            stream: IO[bytes] = gzip.GzipFile(fileobj=raw) if is_packed else raw  # type: ignore[assignment]
            head = stream.read(2**22)
            encoding = reading.encoding_of(
                head if len(head) < 2**22 else head[: head.rfind(b"\n") + 1], str(path)
            )
            stream.seek(0)

            def check_size() -> None:
                if stream.tell() > limits.UNPACKED_BYTES:
                    raise InputError(
                        f"{path}: larger than the limit of {limits.UNPACKED_BYTES // 2**20:,} MB"
                    )

            lines = lines_of(io.TextIOWrapper(stream, encoding, newline=""), str(path), check_size)
            # A heading that is repeated does no harm unless it is one of these.
            known = [*(name.lower() for name in selection.columns.values()), *chain(*NAMES.values())]
            return _Reader(_header(lines, path, known), selection, codes, room).read(reading)
    except UnicodeError:
        raise undecodable(FileLine(str(path)), encoding) from None
    except (OSError, EOFError, zlib.error, csv.Error) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _header(lines: Iterable[str], path: Path, known: list[str]) -> Rows:
    try:
        return read_rows(lines, str(path), known)
    except InputError as error:
        if "no header row" not in str(error):
            raise
        raise error_at(
            FileLine(str(path), 1),
            "its headings are not known",
            f"Name them with --column ROLE=NAME. Needed: {', '.join(_NEEDED)}. "
            f"Used if named: {', '.join(role for role in NAMES if role not in _NEEDED)}.",
        ) from None


class _Reader:
    def __init__(self, source: Rows, selection: Selection, codes: dict[str, Codes], room: int) -> None:
        self.source, self.room, header = source, room, source.header
        named, self.zone = selection.columns, selection.zone
        wanted = {role: (named[role].lower(),) if role in named else names for role, names in NAMES.items()}
        found = {role: next((name for name in names if name in header), "") for role, names in wanted.items()}
        self.at = {role: header.index(name) for role, name in found.items() if name}
        if lacking := [role for role in dict.fromkeys([*_NEEDED, *named]) if role not in self.at]:
            hint = f"Name one as in --column {lacking[0]}=NAME. The headings are: {', '.join(header[:30])}"
            raise error_at(source.place, f"no column is known to hold the {', '.join(lacking)}", hint)
        if both := ({found[role] for role in TIMES[:2]} & {found[role] for role in TIMES[2:]}) - {""}:
            raise error_at(source.place, f"the column {min(both)} cannot hold both planned and actual times")
        self.dates, self.times = Codes(), _Known(partial(_time, zone=self.zone))
        self.readers: dict[str, dict[str, int]] = {
            **codes,
            **dict.fromkeys(TIMES, self.times),
            "date": self.dates,
            "sequence": _Known(
                lambda text: int(text) if text.strip().isdecimal() and len(text) < 10 else NONE
            ),
            "status": _Known(lambda text: text.strip().lower() in _CANCELLED),
        }
        self.parts: dict[str, list[Array]] = {role: [np.zeros(0, dtype=np.int64)] for role in [*self.at, ""]}

    def take(self, lines: Iterable[int], cells: list[str]) -> None:
        width, numbers = (
            len(self.source.header),
            np.arange(lines.start, lines.stop) if isinstance(lines, range) else np.fromiter(lines, np.int64),
        )
        if (room := self.room - len(numbers)) < 0:
            raise error_at(
                FileLine(self.source.place.file), f"more rows than the limit of {limits.RECORDS:,}"
            )
        self.room = room
        self.parts[""].append(numbers)
        for role, column in self.at.items():
            self.parts[role].append(
                np.fromiter(map(self.readers[role].__getitem__, cells[column::width]), np.int64, len(numbers))
            )
        if len(self.times) > _KEPT:
            self.times.clear()

    def doubt(self, reading: Reading) -> None:
        file = self.source.place.file
        words = {text.strip().lower() for text in self.readers["status"]}.difference(_RAN, _CANCELLED)
        if words:
            reading.notify(
                f"{file}: stops with the status {some_of(sorted(words), 5)} count as served. Write cancelled for any that was not."
            )
        stamps = (text for text, time in self.times.items() if time >= 0)
        if not self.zone and {text.endswith(("Z", "+00:00")) for text in islice(stamps, 20_000)} == {True}:
            reading.notify(
                f"{file}: its times are in UTC, and so will the plan's be. For local times, give --timezone, as in Europe/Zurich."
            )

    def read(self, reading: Reading) -> Columns:
        rows, width = self.source.plain_batches(self.take).rows, len(self.source.header)
        while batch := list(islice(rows, 2000)):
            self.take((line for line, _ in batch), [cell for _, row in batch for cell in row[:width]])
        self.doubt(reading)
        values = {role: np.concatenate(parts) for role, parts in self.parts.items()}
        lines = values.pop("")
        if "date" in values:
            values["date"] = np.array(
                _days(list(self.dates.names), self.source.place, reading), dtype=np.int64
            )[values["date"]]
        return Columns(values, lines)


def _days(texts: list[str], place: FileLine, reading: Reading) -> list[int]:
    """Each date's number in the calendar, or WRONG. Whether the day or the month comes first is seen from all of them."""
    matches = [_DATE.match(text) for text in texts]
    is_american = any(int(match[3]) > 12 for match in matches if match)
    if (
        not is_american
        and any(match and match[2] == "/" for match in matches)
        and all(int(match[1]) <= 12 for match in matches if match)
    ):
        reading.notify(
            f"{place.file}: its dates are read with the day first. If the month is, write them as 2026-12-31."
        )
    days = []
    for text, match in zip(texts, matches):
        try:
            if match:
                day, month = (int(match[at]) for at in ((3, 1) if is_american else (1, 3)))
                days.append(date(int(match[4]) + 2000 * (len(match[4]) == 2), month, day).toordinal())
            else:
                days.append(date.fromisoformat(text[:10].replace("/", "-").partition(" ")[0]).toordinal())
        except ValueError:
            days.append(WRONG)
    return days
