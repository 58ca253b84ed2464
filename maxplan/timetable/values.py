"""Durations and numbers, read exactly from text and written back. A mistake raises ValueError."""

import datetime
import re
import unicodedata
from fractions import Fraction
from itertools import pairwise

from maxplan import limits
from maxplan.errors import InputError, option

SECOND, MINUTE, HOUR, DAY = 1000, 60_000, 3_600_000, 86_400_000
UNITS = {"min": MINUTE, "s": SECOND}
MILLION = 10**6  # weights and coordinates are kept in millionths

_SUFFIXES = {
    name: size
    for size, names in {
        1: "ms",
        SECOND: "s sec secs second seconds",
        MINUTE: "m min mins minute minutes",
        HOUR: "h hr hrs hour hours",
    }.items()
    for name in names.split()
}
_NUMBER = r"[+-]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[+-]?\d{1,2})?"
_PLAIN_CLOCK = re.compile(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?")  # most of a large file's times
_CLOCK = r"([+-]?)(\d+):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?"


def _tidy(text: str) -> str:
    if len(text) > 60:
        raise ValueError("is too long for a number")
    # Full-width digits are digits; NFKC would also turn 1½ into 11⁄2, so it is not used wholesale.
    wide = "".join(unicodedata.normalize("NFKC", c) if "！" <= c <= "～" else c for c in text)
    return wide.replace("−", "-").strip().lower()


def number(text: str) -> Fraction:
    """A decimal number, with a point or a comma.

    >>> number("11,5"), number("010")
    (Fraction(23, 2), Fraction(10, 1))
    """
    text = _tidy(text)
    if not re.fullmatch(_NUMBER, text, re.ASCII):
        raise ValueError("is not a finite number" if text else "is empty, but needs a number")
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        raise ValueError(f"is ambiguous: write {text.replace(',', '')} or {text.replace(',', '.')}")
    return Fraction(text.replace(",", "."))


def whole(text: str, limit: int = limits.TRAINS) -> int:
    value = number(text)
    if value.denominator != 1 or value < 0:
        raise ValueError("is not a whole number of 0 or more")
    if value > limit:
        raise ValueError(f"is above the limit of {limit:,}")
    return int(value)


def unit_named(text: str) -> str:
    for unit, size in UNITS.items():
        if _SUFFIXES.get(_tidy(text)) == size:
            return unit
    raise ValueError("is not a unit: write min or s")


def duration(text: str, unit: str, *, clock: bool = False) -> int:
    """Milliseconds. Two parts are m:ss, or h:mm on the `clock`.

    >>> duration("1:30", "min"), duration("1:30", "min", clock=True), duration("90s", "min")
    (90000, 5400000, 90000)
    """
    if clock and len(text) == 4 and re.fullmatch(r"0\d[0-5]\d", text):
        raise ValueError(f"is ambiguous: write {text[:2]}:{text[2:]} for the clock time, or {int(text)}")
    if text.isascii() and text.isdigit() and len(text) < 10:
        return int(text) * UNITS[unit]
    if clock and (match := _PLAIN_CLOCK.fullmatch(text)):
        return int(match[1]) * HOUR + int(match[2]) * MINUTE + int(match[3] or 0) * SECOND
    text = _tidy(text)
    if match := re.fullmatch(rf"({_NUMBER})\s*([a-z]*)", text):
        if match[2] and match[2] not in _SUFFIXES:
            raise ValueError("has an unknown unit: write s, min or h")
        value = number(match[1]) * _SUFFIXES.get(match[2], UNITS[unit])
    elif (parts := _parts(text)) is not None:
        value = Fraction(parts)
    elif match := re.fullmatch(_CLOCK, text):
        sign, first, second, third, rest = match.groups()
        sixtieths = int(first) * 60 + int(second)
        sixtieths = sixtieths * 60 + int(third) if third else sixtieths
        value = sixtieths + Fraction("0." + (rest or ".0")[1:])
        value *= (MINUTE if clock and not third else SECOND) * (-1 if sign == "-" else 1)
    else:
        raise ValueError(f"is not a finite time: write it as 7.5, 90s, 2h or {'08:15' if clock else '1:30'}")
    if abs(value) > limits.MILLISECONDS:
        raise ValueError(f"is above the limit of {limits.MILLISECONDS // SECOND:,} s")
    return round(value)


def clock_span(text: str, unit: str) -> tuple[int, int]:
    """FROM-TO in milliseconds, with bare numbers in `unit`. An end before its start lies in the next day."""
    ends, times = [end.strip() for end in text.replace("–", "-").split("-")], []
    if len(ends) != 2:
        raise InputError(f"{option('window')}: write it as 10:00-14:00, not '{text}'")
    for end in ends:
        if unit == "h" and end.isdecimal() and len(end) > 2:
            raise InputError(
                f"{option('window')}: '{end}' is ambiguous: write a time of day as {end[:-2]}:{end[-2:]}"
            )
        try:
            times.append(duration(end + unit * end.isdecimal(), "min", clock=True))
        except ValueError as error:
            raise InputError(f"{option('window')}: '{end}' {error}") from None
    if times[1] <= times[0] - DAY:
        raise InputError(f"{option('window')}: '{text}' ends before it starts")
    return times[0], times[1] + DAY * (times[1] <= times[0])


def _parts(text: str) -> int | None:
    """Milliseconds of a time as `say_duration` prints it, such as 1 min 47 s."""
    if not re.fullmatch(r"([0-9]+ ?[a-z]+ ?){2,3}", text):
        return None
    counts, sizes = zip(
        *((int(n), _SUFFIXES.get(unit, 0)) for n, unit in re.findall(r"(\d+) ?([a-z]+)", text))
    )
    falling = all(larger > smaller for larger, smaller in pairwise((*sizes, 0)))
    return sum(count * size for count, size in zip(counts, sizes)) if falling else None


def date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text.strip())
    except ValueError:
        raise ValueError("is not a date such as 2024-01-31") from None


def colour(text: str) -> int:
    if not re.fullmatch(r"#?[0-9A-Fa-f]{6}", text):
        raise ValueError('is not a colour: write six hexadecimal digits, as in "#E31E24"')
    return int(text[-6:], 16)


def write_colour(value: int) -> str:
    return f"#{value:06X}"


def write_decimal(millionths: int) -> str:
    whole_part, rest = divmod(abs(millionths), MILLION)
    return f"{'-' if millionths < 0 else ''}{whole_part}.{rest:06d}".rstrip("0").rstrip(".")


def write_duration(milliseconds: int, unit: str) -> str:
    """Text that reads back as exactly this time.

    >>> [write_duration(ms, "min") for ms in (450_000, 100_000, 886_667)]
    ['7.5', '100s', '14.777783']
    """
    millionths, rest = divmod(milliseconds * MILLION, UNITS[unit])
    if rest and milliseconds % SECOND == 0:
        return f"{milliseconds // SECOND}s"
    return write_decimal(millionths + (2 * rest >= UNITS[unit]))


def write_clock(milliseconds: int) -> str:
    """hh:mm, with seconds where there are some."""
    minutes, rest = divmod(abs(milliseconds), MINUTE)
    seconds = f":{rest // SECOND:02d}.{rest % SECOND:03d}".rstrip("0").rstrip(".") if rest else ""
    return f"{'-' if milliseconds < 0 else ''}{minutes // 60:02d}:{minutes % 60:02d}{seconds}"


def show(value: Fraction | float) -> str:
    """A number for people: three decimals at most, but never 0 for what is not."""
    if value and -0.001 < value < 0.001:
        return f"{float(value):.1e}" if -1e-9 < value < 1e-9 else f"{float(value):.10f}".rstrip("0")
    return write_decimal(round(value * 1000) * 1000)


def say_duration(milliseconds: Fraction | float) -> str:
    """A length of time for people: to the second, or from three hours on to the minute.

    >>> [say_duration(ms) for ms in (107_350, 3_600_000, 19_560_000, -30_000, 200, 0)]
    ['1 min 47 s', '60 min', '5 h 26 min', '-30 s', '0.2 s', '0 min']
    """
    sign, size = "-" if milliseconds < 0 else "", abs(Fraction(milliseconds))
    if size < SECOND:
        return f"{sign}{show(size / SECOND)} s" if size else "0 min"
    if size < 3 * HOUR:
        parts = zip(divmod(round(size / SECOND), 60), ("min", "s"))
    else:
        parts = zip(divmod(round(size / MINUTE), 60), ("h", "min"))
    return sign + " ".join(f"{count} {unit}" for count, unit in parts if count)


def say_clock(milliseconds: Fraction | float, *, seconds: bool = False) -> str:
    """A time of day, to the second. With `seconds`, whole minutes show theirs too.

    >>> say_clock(25 * HOUR), say_clock(25 * HOUR, seconds=True), say_clock(90_400)
    ('01:00', '01:00:00', '00:01:30')
    """
    text = write_clock(round(milliseconds / SECOND) * SECOND % DAY)
    return (text + ":00")[:8] if seconds else text
