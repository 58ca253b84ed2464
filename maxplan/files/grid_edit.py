"""What editing a grid means, for CSV files and workbooks alike: some cells change, and some lines come or go."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Axis = Literal["rows", "columns"]
# A row and a column, each by its index in the old grid. A new line has a negative number, from `LineEdit.insert`.
Position = tuple[int, int]


class NewCell(NamedTuple):
    """What a cell is to be. Its positions are those of old cells."""

    look: Position  # it gets this cell's format or quotes
    text: str | None = None  # None: it gets that cell's content too
    stored_like: Position | None = None  # it is a number or a time if this cell is. By default, `look`
    is_moved: bool = False  # it is that cell itself, not a copy, so its formula names the same cells


class Insertion(NamedTuple):
    """New lines that stand together."""

    before: int  # an old line
    models: tuple[int, ...]  # for each, the old line whose size and formats it gets
    lines: tuple[int, ...]


@dataclass
class LineEdit:
    """Which rows, or which columns, come and go."""

    removed: set[int] = field(default_factory=set)
    insertions: list[Insertion] = field(default_factory=list)
    models: dict[int, int] = field(default_factory=dict)  # by new line

    def __bool__(self) -> bool:
        return bool(self.removed or self.insertions)

    def insert(self, before: int, models: Iterable[int]) -> tuple[int, ...]:
        """Adds blank lines, after any that were added there before. Returns their numbers."""
        models = tuple(models)
        lines = tuple(-len(self.models) - count for count in range(1, len(models) + 1))
        self.models.update(zip(lines, models))
        self.insertions.append(Insertion(before, models, lines))
        return lines


class LineShift:
    """Where a finished `LineEdit` puts each line."""

    def __init__(self, edit: LineEdit) -> None:
        self.edit = edit
        self._removed = sorted(edit.removed)
        self._inserted_before = sorted(group.before for group in edit.insertions for _ in group.lines)
        self._groups = defaultdict[int, list[Insertion]](list)
        for group in edit.insertions:
            self._groups[group.before].append(group)
        self._new_indices: dict[int, int] = {}
        for before, groups in self._groups.items():
            lines = [line for group in groups for line in group.lines]
            self._new_indices.update(zip(lines, range(self.index(before) - len(lines), self.index(before))))

    def index(self, line: int) -> int:
        """Returns a line's index in the new grid. For a removed one, it is that of whatever follows."""
        if line < 0:
            return self._new_indices[line]
        return line - bisect_left(self._removed, line) + bisect_right(self._inserted_before, line)

    def model(self, line: int) -> int:
        """Returns the old line that a line looks like: itself, unless it is new."""
        return self.edit.models.get(line, line)

    def order(self, old_lines: Iterable[int]) -> list[int]:
        """Returns those of the old lines that stay, and all new ones, as they stand in the new grid."""
        return sorted((set(old_lines) - self.edit.removed) | self.edit.models.keys(), key=self.index)

    def span(self, first: int, last: int) -> tuple[int, int] | None:
        """Returns the new ends of a range, or None if it is gone. It takes in the copies of its lines at its edges."""

        def copies_before(line: int) -> int:
            return sum(
                len(group.lines)
                for group in self._groups.get(line, ())
                if first <= min(group.models) <= max(group.models) <= last
                and len(group.models) <= last - first
            )

        start = self.index(first) - copies_before(first)
        end = self.index(last) - (last in self.edit.removed) + copies_before(last + 1)
        return (start, end) if start <= end else None


@dataclass
class GridEdit:
    cells: dict[Position, NewCell] = field(default_factory=dict)
    rows: LineEdit = field(default_factory=LineEdit)
    columns: LineEdit = field(default_factory=LineEdit)

    def __bool__(self) -> bool:
        return bool(self.cells) or self.shifts_lines

    @property
    def shifts_lines(self) -> bool:
        return bool(self.rows or self.columns)

    def lines(self, axis: Axis) -> LineEdit:
        return self.rows if axis == "rows" else self.columns

    def cells_by_row(self) -> dict[int, dict[int, NewCell]]:
        by_row = defaultdict[int, dict[int, NewCell]](dict)
        for (row, column), cell in self.cells.items():
            by_row[row][column] = cell
        return dict(by_row)


class CellTies:
    """What ties the cells of a sheet to their places. A CSV file has no such thing, so these are its answers."""

    def has_formula(self, position: Position) -> bool:
        return False

    def is_merged(self, position: Position) -> bool:
        return False

    def hides_seconds(self, position: Position) -> bool:
        """Returns whether the cell is a number whose format shows no seconds."""
        return False

    def is_used(self, position: Position) -> bool:
        """Returns whether a formula reads the cell."""
        return False

    def can_shift(self, axis: Axis, first: int) -> bool:
        """Returns whether all lines from this one on may move."""
        return True

    def can_remove(self, axis: Axis, lines: Collection[int]) -> bool:
        """Returns whether nothing outside these lines needs them."""
        return True

    def can_move(self, positions: Collection[Position]) -> bool:
        """Returns whether these cells may move while the rest of their lines stays."""
        return True
