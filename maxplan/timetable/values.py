"""Times and numbers, read exactly from text and written back.

A time is a whole number of ticks, which here are milliseconds. A reader raises ValueError on a mistake, with
a message that is worded to follow the text: "is not a finite number". The functions `write_...` give text for
a file, which reads back exactly. `show` and `say_...` give rounded text for people.
"""

import datetime
import re
import unicodedata
from fractions import Fraction
from itertools import pairwise

from maxplan import limits
from maxplan.errors import InputError, option

SECOND = 1000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
UNITS = {"min": MINUTE, "s": SECOND}  # those that a network can have
MILLION = 10**6  # weights and coordinates are kept in millionths

_TICKS_OF_SUFFIX = {
    "ms": 1,
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), SECOND),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), MINUTE),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), HOUR),
}
_NUMBER = r"[+-]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[+-]?\d{1,2})?"  # 7, 7.5, 7,5 or 1e3
_COMMA_MAY_GROUP_THOUSANDS = r"[+-]?[1-9]\d{0,2},\d{3}"  # 1,250
_PLAIN_CLOCK = re.compile(r"([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?")  # 08:15 or 08:15:30
_WITH_COLONS = r"([+-]?)(\d+):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?"  # also -1:30 or 1:30.5


def _tidy(text: str) -> str:
    """Returns the text in lower case, with plain digits and a plain minus sign."""
    if len(text) > 60:
        raise ValueError("is too long for a number")
    # Full-width digits are digits; NFKC would also turn 1½ into 11⁄2, so it is not used wholesale.
    narrow = "".join(unicodedata.normalize("NFKC", char) if "！" <= char <= "～" else char for char in text)
    return narrow.replace("−", "-").strip().lower()


def number(text: str) -> Fraction:
    """Returns a decimal number, which may be written with a point or a comma.

    >>> number("11,5"), number("010")
    (Fraction(23, 2), Fraction(10, 1))
    """
    text = _tidy(text)
    if not re.fullmatch(_NUMBER, text, re.ASCII):
        raise ValueError("is not a finite number" if text else "is empty, but needs a number")
    if re.fullmatch(_COMMA_MAY_GROUP_THOUSANDS, text):
        raise ValueError(f"is ambiguous: write {text.replace(',', '')} or {text.replace(',', '.')}")
    return Fraction(text.replace(",", "."))


def whole(text: str, limit: int = limits.TRAINS) -> int:
    """Returns a whole number from 0 to `limit`."""
    value = number(text)
    if value.denominator != 1 or value < 0:
        raise ValueError("is not a whole number of 0 or more")
    if value > limit:
        raise ValueError(f"is above the limit of {limit:,}")
    return int(value)


def unit_named(text: str) -> str:
    """Returns "min" or "s", from any way to write one of them."""
    for unit, ticks in UNITS.items():
        if _TICKS_OF_SUFFIX.get(_tidy(text)) == ticks:
            return unit
    raise ValueError("is not a unit: write min or s")


def duration(text: str, unit: str, *, clock: bool = False) -> int:
    """Returns a time in ticks. A bare number is in `unit`. Two parts are m:ss, or on the `clock` h:mm.

    >>> duration("1:30", "min"), duration("1:30", "min", clock=True), duration("90s", "min")
    (90000, 5400000, 90000)
    """
    if clock and len(text) == 4 and re.fullmatch(r"0\d[0-5]\d", text):
        raise ValueError(f"is ambiguous: write {text[:2]}:{text[2:]} for the clock time, or {int(text)}")
    # Nearly all times of a large file have one of these two forms, which need no fractions.
    if text.isascii() and text.isdigit() and len(text) < 10:
        return int(text) * UNITS[unit]
    if clock and (match := _PLAIN_CLOCK.fullmatch(text)):
        return int(match[1]) * HOUR + int(match[2]) * MINUTE + int(match[3] or 0) * SECOND

    ticks = _ticks_of_any_form(_tidy(text), unit, clock=clock)
    if abs(ticks) > limits.MILLISECONDS:
        raise ValueError(f"is above the limit of {limits.MILLISECONDS // SECOND:,} s")
    return round(ticks)


def _ticks_of_any_form(text: str, unit: str, *, clock: bool) -> Fraction:
    """Returns the exact ticks of a time such as "7.5", "90s", "1 min 47 s" or "1:30.5"."""
    if match := re.fullmatch(rf"({_NUMBER})\s*([a-z]*)", text):
        amount, suffix = match.groups()
        if suffix and suffix not in _TICKS_OF_SUFFIX:
            raise ValueError("has an unknown unit: write s, min or h")
        return number(amount) * _TICKS_OF_SUFFIX.get(suffix, UNITS[unit])
    if (ticks := _ticks_of_several_units(text)) is not None:
        return Fraction(ticks)
    if match := re.fullmatch(_WITH_COLONS, text):
        return _ticks_with_colons(match, clock=clock)
    raise ValueError(f"is not a finite time: write it as 7.5, 90s, 2h or {'08:15' if clock else '1:30'}")


def _ticks_of_several_units(text: str) -> int | None:
    """Returns the ticks of a time as `say_duration` prints it, such as "1 min 47 s"; None for other text."""
    if not re.fullmatch(r"([0-9]+ ?[a-z]+ ?){2,3}", text):
        return None
    parts = re.findall(r"(\d+) ?([a-z]+)", text)
    counts = [int(count) for count, _ in parts]
    sizes = [_TICKS_OF_SUFFIX.get(suffix, 0) for _, suffix in parts]
    if 0 in sizes or any(size <= next_size for size, next_size in pairwise(sizes)):
        return None
    return sum(count * size for count, size in zip(counts, sizes))


def _ticks_with_colons(match: re.Match[str], *, clock: bool) -> Fraction:
    """Returns the ticks of h:mm:ss, or of two parts: m:ss, or on the `clock` h:mm."""
    sign, first, second, third, decimals = match.groups()
    in_last_unit = Fraction(int(first) * 60 + int(second))
    if third:
        in_last_unit = in_last_unit * 60 + int(third)
    if decimals:
        in_last_unit += Fraction(f"0.{decimals[1:]}")
    last_unit = MINUTE if clock and not third else SECOND
    ticks = in_last_unit * last_unit
    return -ticks if sign == "-" else ticks


def refuse_dotted_time(text: str, what: str) -> None:
    """Raises InputError for such as "9.50", where a time of day is meant. As a number it would be 9½ min."""
    if match := re.fullmatch(r"(\d{1,2})[.,]([0-5]\d)", text.strip()):
        raise InputError(f"{what}: '{text}' is ambiguous: write {match[1]}:{match[2]} for the time of day")


def clock_span(text: str, unit: str) -> tuple[int, int]:
    """Returns the start and the end of a window FROM-TO, in ticks. A mistake raises InputError.

    Bare numbers are in `unit`, which may also be "h". An end that is not after the start lies in the next day.

    >>> clock_span("23-1", "h") == (23 * HOUR, 25 * HOUR)
    True
    """
    ends = text.replace("–", "-").split("-")
    if len(ends) != 2:
        raise InputError(f"{option('window')}: write it as 10:00-14:00, not '{text}'")
    start = _end_of_window(ends[0].strip(), unit)
    end = _end_of_window(ends[1].strip(), unit)
    if end <= start:
        end += DAY
    if end <= start:
        raise InputError(f"{option('window')}: '{text}' ends before it starts")
    return start, end


def _end_of_window(text: str, unit: str) -> int:
    is_bare_number = text.isdecimal()
    if unit == "h":
        refuse_dotted_time(text, option("window"))
    if is_bare_number and unit == "h" and len(text) > 2:
        raise InputError(
            f"{option('window')}: '{text}' is ambiguous: write a time of day as {text[:-2]}:{text[-2:]}"
        )
    try:
        return duration(text + unit if is_bare_number else text, "min", clock=True)
    except ValueError as error:
        raise InputError(f"{option('window')}: '{text}' {error}") from None


def date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text.strip())
    except ValueError:
        raise ValueError("is not a date such as 2024-01-31") from None


def colour(text: str) -> int:
    """Returns the number that a colour such as "#E31E24" is kept as."""
    if not re.fullmatch(r"#?[0-9A-Fa-f]{6}", text):
        raise ValueError('is not a colour: write six hexadecimal digits, as in "#E31E24"')
    return int(text[-6:], 16)


def write_colour(value: int) -> str:
    return f"#{value:06X}"


def write_decimal(millionths: int) -> str:
    """Returns a number that is kept in millionths, with no more decimals than it needs."""
    sign = "-" if millionths < 0 else ""
    whole_part, rest = divmod(abs(millionths), MILLION)
    return _without_trailing_zeros(f"{sign}{whole_part}.{rest:06d}")


def _without_trailing_zeros(text_with_point: str) -> str:
    return text_with_point.rstrip("0").rstrip(".")


def write_duration(milliseconds: int, unit: str) -> str:
    """Returns text that reads back as exactly this time.

    >>> [write_duration(ms, "min") for ms in (450_000, 100_000, 886_667)]
    ['7.5', '100s', '14.777783']
    """
    millionths, rest = divmod(milliseconds * MILLION, UNITS[unit])
    if rest and milliseconds % SECOND == 0:
        return f"{milliseconds // SECOND}s"
    if 2 * rest >= UNITS[unit]:
        millionths += 1
    return write_decimal(millionths)


def write_clock(milliseconds: int) -> str:
    """Returns hh:mm, with seconds where there are some. The hours may be over 24."""
    sign = "-" if milliseconds < 0 else ""
    minutes, rest = divmod(abs(milliseconds), MINUTE)
    seconds = _without_trailing_zeros(f":{rest // SECOND:02d}.{rest % SECOND:03d}") if rest else ""
    return f"{sign}{minutes // 60:02d}:{minutes % 60:02d}{seconds}"


def show(value: Fraction | float) -> str:
    """Returns a number for people: with three decimals at most, unless it would then look like 0."""
    if not value or not -0.001 < value < 0.001:
        thousandths = round(value * 1000)
        return write_decimal(thousandths * 1000)
    if -1e-9 < value < 1e-9:
        return f"{float(value):.1e}"
    return f"{float(value):.10f}".rstrip("0")


def say_duration(milliseconds: Fraction | float) -> str:
    """Returns a length of time for people: to the second, or from three hours on to the minute.

    >>> [say_duration(ms) for ms in (107_350, 3_600_000, 19_560_000, -30_000, 200, 0)]
    ['1 min 47 s', '60 min', '5 h 26 min', '-30 s', '0.2 s', '0 min']
    """
    sign = "-" if milliseconds < 0 else ""
    size = abs(Fraction(milliseconds))
    if size < SECOND:
        return f"{sign}{show(size / SECOND)} s" if size else "0 min"
    if size < 3 * HOUR:
        parts = zip(divmod(round(size / SECOND), 60), ("min", "s"))
    else:
        parts = zip(divmod(round(size / MINUTE), 60), ("h", "min"))
    return sign + " ".join(f"{count} {unit}" for count, unit in parts if count)


def say_clock(milliseconds: Fraction | float, *, seconds: bool = False) -> str:
    """Returns a time of day, to the second. With `seconds`, whole minutes show theirs too.

    >>> say_clock(25 * HOUR), say_clock(25 * HOUR, seconds=True), say_clock(90_400)
    ('01:00', '01:00:00', '00:01:30')
    """
    text = write_clock(round(milliseconds / SECOND) * SECOND % DAY)
    if seconds and text.count(":") == 1:
        return f"{text}:00"
    return text
