"""Reading one value of a foreign file, with its place in any error."""

from fractions import Fraction

from maxplan.errors import FileLine, error_at
from maxplan.timetable import values
from maxplan.timetable.network import MISSING


def integer(text: str, what: str, place: FileLine, least: int = 0) -> int:
    if text.isascii() and text.isdigit() and len(text) < 12 and int(text) >= least:
        return int(text)
    value = scaled(text, 1000, what, place)
    if value % 1000 or value < 1000 * least:
        raise error_at(place, f"{what}: '{text}' is not a whole number of {least} or more")
    return value // 1000


def scaled(text: str, factor: Fraction | int, what: str, place: FileLine) -> int:
    """A decimal number times a factor, rounded."""
    try:
        value = round(values.number(text) * factor)
    except ValueError as error:
        raise error_at(place, f"{what}: '{text[:60]}' {error}") from None
    if abs(value) > 10**14:
        raise error_at(place, f"{what}: '{text}' is too large")
    return value


def coordinate(text: str, what: str, place: FileLine) -> int:
    return scaled(text, values.MILLION, what, place) if text else MISSING
