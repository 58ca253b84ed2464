"""One entry of a matrix: a number, or one of the many spellings of ε."""

import re
from fractions import Fraction

from maxplan import limits
from maxplan.timetable import values

_EPSILON = {
    *("", ".", "·", "-", "–", "—"),
    *("ε", "ϵ", "eps", "epsilon", "\\epsilon", "\\varepsilon"),
    *("-inf", "-infinity", "-∞", "-oo", "-\\infty"),
}
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|[-+]?\d+/[1-9]\d*", re.IGNORECASE)


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(_tidy(cell)))


def is_entry(cell: str) -> bool:
    return _tidy(cell) in _EPSILON or is_number(cell)


def exact_ticks(cell: str) -> Fraction | None:
    """Returns an entry, taken as minutes; None for ε. It raises ValueError, worded to follow the cell."""
    text = _tidy(cell)
    if text in _EPSILON:
        return None
    if not _NUMBER.fullmatch(text):
        raise ValueError("is neither a number nor ε")
    numerator, _, denominator = text.partition("/")
    ticks = values.number(numerator) / values.whole(denominator or "1") * values.MINUTE
    if abs(ticks) > limits.MILLISECONDS:
        raise ValueError(f"is above the limit of {limits.MILLISECONDS // values.MINUTE:,}")
    return ticks


def ambiguous_numbers(cells: set[str]) -> set[str]:
    """Returns the cells whose mark may stand between thousands. Beside 2,5, the cell 1.900 may be 1900."""
    with_point = {cell for cell in cells if re.search(r"\d\.\d", cell)}
    with_comma = {cell for cell in cells if re.search(r"\d,\d", cell)}
    grouped_by_point = {cell for cell in with_point if re.fullmatch(r"-?[1-9]\d?\d?\.\d{3}", cell)}
    grouped_by_comma = {cell for cell in with_comma if re.fullmatch(r"-?[1-9]\d?\d?,\d{3}", cell)}
    if grouped_by_point and with_comma:
        return grouped_by_point
    if with_point or grouped_by_comma == with_comma:  # nothing shows that the comma is the decimal mark
        return grouped_by_comma
    return set()


def _tidy(cell: str) -> str:
    """Returns the cell in lower case, with a plain minus and no spaces. A single sign stays as it is."""
    if len(cell) <= 1:
        return cell
    return cell.replace("−", "-").replace("–", "-").replace(" ", "").lower()
