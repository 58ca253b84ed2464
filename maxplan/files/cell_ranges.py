"""A workbook's references to cells, such as B2:$D$9, alone and in formulas."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from maxplan.files.grid_edit import Axis, GridEdit, LineShift, Position
from maxplan.files.grids import column_letters

MOST_LINES: dict[Axis, int] = {"rows": 2**20, "columns": 2**14}

_END = re.compile(r"(?:(\$?)([A-Z]+))?(?:(\$?)(\d+))?")
_COLUMN = r"\$?[A-Z]{1,3}"
_ROW = r"\$?\d+"
# Text in quotes is matched too, so that nothing within it is taken for a reference.
_REFERENCE = re.compile(
    r'"[^"]*"|'
    r"(?<![\w.\]$!])(?:(?P<sheet>'(?:[^']|'')+'|[\w.]+)!)?"
    rf"(?P<area>{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})(?![\w(!\[])"
)


class End(NamedTuple):
    """The first or the last line of an area."""

    line: int
    dollar: str  # "$" if it stays when its formula is copied


class Area(NamedTuple):
    """A rectangle of cells. Each side has two ends, one for a single cell, or none for all lines."""

    rows: tuple[End, ...]
    columns: tuple[End, ...]

    @classmethod
    def of(cls, text: str) -> "Area":
        """Returns the area of a text such as "B2:$D$9"."""
        rows = []
        columns = []
        for part in text.split(":"):
            end = _END.match(part)
            assert end  # it matches the empty text too
            if end[2]:
                columns.append(End(column_index(end[2]), end[1]))
            if end[4]:
                rows.append(End(int(end[4]) - 1, end[3]))
        return cls(tuple(rows), tuple(columns))

    def __str__(self) -> str:
        columns = [end.dollar + column_letters(end.line) for end in self.columns]
        rows = [f"{end.dollar}{end.line + 1}" for end in self.rows]
        return ":".join(map(str.__add__, columns or [""] * len(rows), rows or [""] * len(columns)))

    def lines(self, axis: Axis) -> range:
        lines = [end.line for end in (self.rows if axis == "rows" else self.columns)]
        return range(min(lines), max(lines) + 1) if lines else range(MOST_LINES[axis])

    def has(self, position: Position) -> bool:
        return position[0] in self.lines("rows") and position[1] in self.lines("columns")

    def has_any(self, positions: set[Position]) -> bool:
        rows = self.lines("rows")
        columns = self.lines("columns")
        if len(rows) * len(columns) < len(positions):
            return any((row, column) in positions for row in rows for column in columns)
        return any(row in rows and column in columns for row, column in positions)

    def copy_at(self, down: int, right: int) -> "Area":
        """Returns what it becomes in a formula that is copied so far."""
        return Area(_copied_ends(self.rows, down), _copied_ends(self.columns, right))


def _copied_ends(ends: tuple[End, ...], distance: int) -> tuple[End, ...]:
    return tuple(end if end.dollar else End(max(end.line + distance, 0), "") for end in ends)


def column_index(letters: str) -> int:
    """Returns the opposite of `column_letters`."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


class GridShift:
    """Where a finished edit puts the cells of a sheet."""

    def __init__(self, edit: GridEdit) -> None:
        self.rows = LineShift(edit.rows)
        self.columns = LineShift(edit.columns)

    def along(self, axis: Axis) -> LineShift:
        return self.rows if axis == "rows" else self.columns

    def area(self, area: Area) -> Area | None:
        """Returns where an area lies afterwards, or None if it is gone."""
        rows = self._ends(area.rows, "rows")
        columns = self._ends(area.columns, "columns")
        return None if rows is None or columns is None else Area(rows, columns)

    def _ends(self, ends: tuple[End, ...], axis: Axis) -> tuple[End, ...] | None:
        if not ends:
            return ()
        lines = [end.line for end in ends]
        span = self.along(axis).span(min(lines), max(lines))
        if span is None:
            return None
        return tuple(End(min(line, MOST_LINES[axis] - 1), end.dollar) for line, end in zip(span, ends))


class Reference(NamedTuple):
    sheet: str
    area: Area


def references_in(formula: str, own_sheet: str) -> Iterator[Reference]:
    """Yields the areas that a formula names.

    >>> [f"{sheet} {area}" for sheet, area in references_in('''LOG10(B2)&"C3"&'It''s'!$A:$A''', "Own")]
    ['Own B2', "It's $A:$A"]
    """
    for match in _REFERENCE.finditer(formula):
        if match["area"]:
            yield _reference(match, own_sheet)


def _reference(match: re.Match[str], own_sheet: str) -> Reference:
    sheet = match["sheet"] or own_sheet
    if match["sheet"] and sheet.startswith("'"):
        sheet = sheet[1:-1].replace("''", "'")
    return Reference(sheet, Area.of(match["area"]))


def _with_areas(formula: str, own_sheet: str, new_area: Callable[[Reference], Area | None]) -> str:
    def replace(match: re.Match[str]) -> str:
        if not match["area"]:
            return match[0]
        area = new_area(_reference(match, own_sheet))
        return match[0].removesuffix(match["area"]) + ("#REF!" if area is None else str(area))

    return _REFERENCE.sub(replace, formula)


def copied_formula(formula: str, down: int, right: int) -> str:
    """Returns a formula as a spreadsheet would copy it.

    >>> copied_formula("C9-C$4+SUM($A1:A2)", 1, 2)
    'E10-E$4+SUM($A2:C3)'
    """
    return _with_areas(formula, "", lambda reference: reference.area.copy_at(down, right))


def shifted_formula(formula: str, own_sheet: str, shifts: dict[str, GridShift]) -> str:
    """Returns a formula that names the same cells after they have moved. `shifts` are by sheet."""

    def new_area(reference: Reference) -> Area | None:
        shift = shifts.get(reference.sheet)
        return shift.area(reference.area) if shift else reference.area

    return _with_areas(formula, own_sheet, new_area)


def shifted_rule(formula: str, own_sheet: str, shifts: dict[str, GridShift], cells: Area) -> str:
    """Returns the formula of a rule for some cells. It is written for the first of them, which may be another now."""
    new_cells = shifts[own_sheet].area(cells) if own_sheet in shifts else cells
    down = (new_cells or cells).lines("rows")[0] - cells.lines("rows")[0]
    right = (new_cells or cells).lines("columns")[0] - cells.lines("columns")[0]

    def new_area(reference: Reference) -> Area | None:
        old = reference.area
        fixed = Area(*(ends if all(end.dollar for end in ends) else () for ends in old))
        moved = shifts[reference.sheet].area(fixed) if reference.sheet in shifts else fixed
        copy = old.copy_at(down, right)
        return moved and Area(moved.rows or copy.rows, moved.columns or copy.columns)

    return _with_areas(formula, own_sheet, new_area)
