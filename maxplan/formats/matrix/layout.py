"""Which cells are a matrix's entries, and which are its title and the names of its rows and columns."""

from collections.abc import Callable
from typing import NamedTuple

from maxplan.errors import FileLine, InputError, error_at
from maxplan.formats.matrix.entries import is_entry, is_number
from maxplan.formats.matrix.rows import Row


class Matrix(NamedTuple):
    rows: list[Row]
    names: list[str]  # of the events; empty if the file gives none


def find_matrix(rows: list[Row], file: str, notify: Callable[[str], None]) -> Matrix:
    """Returns the square of entries, with a name for each event."""
    rows, names = _without_labels(rows, file, notify)
    rows = _square(rows, file)
    names = names or [f"x{number}" for number in range(1, len(rows) + 1)]
    if len(names) != len(rows) or len(set(names)) < len(names) or not all(names):
        raise error_at(
            FileLine(file, rows[0].line), f"the headings must name each of the {len(rows)} columns once"
        )
    return Matrix(rows, names)


def _without_labels(rows: list[Row], file: str, notify: Callable[[str], None]) -> Matrix:
    """Returns the rows without titles, headings and names at their side; and the names that those give."""
    rows, headings = _without_headings(rows)
    filled = _filled_rows(rows)
    if not filled:
        raise error_at(FileLine(file, 1), "this matrix has no entries")

    side = [row.cells[0] for row in filled]
    if _is_numbered(filled[0], side):
        notify(
            f"{file}: its first row and column are taken as numbering. "
            "If they are entries, write -inf in the corner."
        )
        return Matrix([row.columns(1) for row in filled[1:]], side[1:])
    if len(filled[0].cells) > 1 and not any(map(is_entry, side)):
        if len(headings) >= len(side) > 1 and headings[-len(side) :] != side:
            message = "the rows must have the names of the columns, in the same order"
            raise error_at(FileLine(file, filled[0].line), message)
        return Matrix([row.columns(1) for row in filled], side)

    width = max(len(row.cells) for row in filled)
    names_columns = len(headings) == width > 1 and "=" not in headings
    return Matrix(rows, headings if names_columns else [])


def _without_headings(rows: list[Row]) -> Matrix:
    """Returns the rows below the titles and headings, and the words of the last of those."""
    headings: list[str] = []
    while rows and _is_heading(rows[0].cells, headings):
        headings = [cell for cell in rows[0].cells if cell]
        rows = rows[1:]
        # Blank rows below a title are spacing, as long as there are more rows than columns.
        while len(headings) == 1 and len(rows) > 1 and rows[0].is_blank and len(rows) > len(rows[0].cells):
            rows = rows[1:]
    return Matrix(rows, headings)


def _is_heading(cells: list[str], headings_above: list[str]) -> bool:
    """Returns whether this is a title, or the names of the columns. A named row that is all ε is neither."""
    if all(map(is_entry, cells)) or any(map(is_number, cells[1:])):
        return False
    is_title = cells[0] not in headings_above and not any(cells[1:])
    return is_title or not all(map(is_entry, cells[1:]))


def _is_numbered(first_row: Row, side: list[str]) -> bool:
    """Returns whether the corner is empty, and the first row and column both count up from 0 or 1."""
    top = [cell for cell in first_row.cells if cell]
    numberings = [[str(first + index) for index in range(len(top))] for first in (0, 1)]
    return len(top) > 1 and side == ["", *top] and top in numberings


def _square(rows: list[Row], file: str) -> list[Row]:
    """Returns as many rows as columns. A blank one may be all ε, so it is dropped only to make a square."""
    filled = _filled_rows(rows)
    used_columns = {column for row in filled for column, cell in enumerate(row.cells) if cell}
    start = min(used_columns, default=0)
    end = max(used_columns, default=0) + 1

    if _is_square(rows) and max(end, len(filled)) == len(rows):
        return rows
    if _is_square(filled) and end <= len(filled):
        return filled
    if len(filled) in (end, end - start) and all(len(row.cells) >= end for row in filled):
        # Blank columns at the sides are a margin.
        return [row.columns(end - len(filled), end) for row in filled]
    if _is_square(rows):
        return rows
    raise _not_square(rows, file)


def _not_square(rows: list[Row], file: str) -> InputError:
    odd = next((row for row in rows if len(row.cells) != len(rows[0].cells)), rows[0])
    return error_at(
        FileLine(file, odd.line),
        f"a matrix must be square, but this one has {len(rows)} rows, and {len(odd.cells)} entries in this one",
        "Write ε or -inf where there is no entry.",
    )


def _filled_rows(rows: list[Row]) -> list[Row]:
    return [row for row in rows if not row.is_blank]


def _is_square(rows: list[Row]) -> bool:
    return all(len(row.cells) == len(rows) for row in rows)
