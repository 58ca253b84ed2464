"""The cells of records as numbers: times, dates, sequence numbers and statuses.

A time is packed into one integer, so that millions of them fit into an array. It holds the second on the local
clock, counted from the start of the calendar, and the offset from UTC. A time with no date lies in the first days.
"""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta, tzinfo
from functools import cache

from maxplan.arrays import Array, Mask

BLANK = -1  # in place of a value
UNREADABLE = -2
SECONDS_A_DAY = 86_400

_OFFSETS = 256  # how many offsets from UTC can be packed, in quarters of an hour. The middle one is UTC
_QUARTER_HOUR = 900  # seconds
_FIRST_DATED_SECOND = 10 * SECONDS_A_DAY
_SHORTEST_ISO_TIME = len("2026-12-31T08:05")

_CLOCK = re.compile(r"(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:\.\d+)?)?")
_FOUR_DIGIT_CLOCK = re.compile(r"(?P<hour>\d\d)(?P<minute>[0-5]\d)(?P<second>)")
_YEAR_LAST = re.compile(r"(?P<first>\d\d?)(?P<mark>[./-])(?P<second>\d\d?)(?P=mark)(?P<year>\d{4}|\d\d)")
_DATE_BEFORE_TIME = re.compile(rf"^{_YEAR_LAST.pattern}[ T]")

_NOTHING = ("", "-", "na", "n/a", "nan", "nat", "null", "none")
_CANCELLED = ("skipped", "canceled", "cancelled", "missing", "true", "1", "yes")
_SERVED = (*_NOTHING, "scheduled", "added", "ran", "false", "0", "no")


def read_time(text: str, zone: tzinfo | None) -> int:
    """Returns the packed time, or BLANK or UNREADABLE. A time with an offset from UTC is turned into `zone`."""
    text = text.strip()
    if len(text) >= _SHORTEST_ISO_TIME and text[4] in "-/":
        return _read_iso_time(text.replace("/", "-"), zone)
    clock = _DATE_BEFORE_TIME.sub("", text)  # the service date stands in for the date of 31.12.2026 23:59
    match = _CLOCK.fullmatch(clock) or _FOUR_DIGIT_CLOCK.fullmatch(clock)
    if not match:
        return BLANK if text.lower() in _NOTHING else UNREADABLE
    second = int(match["hour"]) * 3600 + int(match["minute"]) * 60 + int(match["second"] or 0)
    return second * _OFFSETS + _packed_offset(None) if second < 2 * SECONDS_A_DAY else UNREADABLE


def _read_iso_time(text: str, zone: tzinfo | None) -> int:
    """Returns the packed time of such as 2026-12-31T08:05:00+01:00, or UNREADABLE."""
    try:
        moment = datetime.fromisoformat(text)
        if zone and moment.tzinfo:
            moment = moment.astimezone(zone)
    except (ValueError, OverflowError):
        return UNREADABLE
    second = moment.toordinal() * SECONDS_A_DAY + moment.hour * 3600 + moment.minute * 60 + moment.second
    return second * _OFFSETS + _packed_offset(moment.utcoffset())


@cache
def _packed_offset(from_utc: timedelta | None) -> int:
    return _OFFSETS // 2 + (from_utc or timedelta()) // timedelta(seconds=_QUARTER_HOUR)


def local_seconds(times: Array) -> Array:
    """Returns the second of each packed time on its own clock. It is below 0 where there is no time."""
    return times // _OFFSETS


def utc_offsets(times: Array) -> Array:
    """Returns each packed time's offset from UTC, in seconds."""
    seconds: Array = (times % _OFFSETS - _OFFSETS // 2) * _QUARTER_HOUR
    return seconds


def has_date(times: Array) -> Mask:
    return times >= _FIRST_DATED_SECOND * _OFFSETS


def read_sequence(text: str) -> int:
    """Returns a stop's number along its journey, or BLANK."""
    return int(text) if text.strip().isdecimal() and len(text) < 10 else BLANK


def is_cancelled(status: str) -> bool:
    return status.strip().lower() in _CANCELLED


def unknown_statuses(statuses: Iterable[str]) -> list[str]:
    """Returns those that say neither that a stop was served nor that it was cancelled."""
    return sorted({status.strip().lower() for status in statuses}.difference(_SERVED, _CANCELLED))


def read_dates(texts: list[str], notify: Callable[[str], None]) -> list[int]:
    """Returns each date's ordinal, or UNREADABLE. All dates together show whether the day or the month is first."""
    matches = [match for match in map(_YEAR_LAST.match, texts) if match]
    is_month_first = any(int(match["second"]) > 12 for match in matches)
    is_day_first = any(int(match["first"]) > 12 for match in matches)
    if not is_month_first and not is_day_first and any(match["mark"] == "/" for match in matches):
        notify("its dates are read with the day first. If the month is, write them as 2026-12-31.")
    return [_read_date(text, is_month_first) for text in texts]


def _read_date(text: str, is_month_first: bool) -> int:
    """Returns the date's ordinal, or UNREADABLE. A time after the date is passed over."""
    match = _YEAR_LAST.match(text)
    try:
        if not match:
            year_first, _, _ = text[:10].replace("/", "-").partition(" ")
            return date.fromisoformat(year_first).toordinal()
        century = 2000 if len(match["year"]) == 2 else 0
        month = match["first" if is_month_first else "second"]
        day = match["second" if is_month_first else "first"]
        return date(century + int(match["year"]), int(month), int(day)).toordinal()
    except ValueError:
        return UNREADABLE
