"""Reading one value of a foreign file. An error gives its place, and `what` says which value it is."""

from fractions import Fraction

from maxplan.errors import FileLine, error_at
from maxplan.timetable import values
from maxplan.timetable.network import MISSING

_LARGEST = 10**14
_MOST_PLAIN_DIGITS = 11


def integer(text: str, what: str, place: FileLine, least: int = 0) -> int:
    """Returns a whole number of at least `least`. It may be written as 3.0."""
    is_plain = text.isascii() and text.isdigit() and len(text) <= _MOST_PLAIN_DIGITS
    if is_plain and int(text) >= least:  # the usual case, and much the faster
        return int(text)
    whole, thousandths = divmod(scaled_number(text, 1000, what, place), 1000)
    if thousandths or whole < least:
        raise error_at(place, f"{what}: '{text}' is not a whole number of {least} or more")
    return whole


def scaled_number(text: str, factor: Fraction | int, what: str, place: FileLine) -> int:
    """Returns a decimal number times a factor, rounded."""
    try:
        value = round(values.number(text) * factor)
    except ValueError as error:
        raise error_at(place, f"{what}: '{text[:60]}' {error}") from None
    if abs(value) > _LARGEST:
        raise error_at(place, f"{what}: '{text}' is too large")
    return value


def coordinate(text: str, what: str, place: FileLine) -> int:
    """Returns a coordinate in millionths, or MISSING for an empty text."""
    return scaled_number(text, values.MILLION, what, place) if text else MISSING
