"""The changes to one sheet, while they are gathered."""

from functools import cached_property

from maxplan.files.grid_edit import CellTies, GridEdit, NewCell, Position
from maxplan.files.grids import Grid
from maxplan.formats.back.request import CannotHold
from maxplan.formats.sheet.back.spelling import Spelling
from maxplan.formats.sheet.trains import SheetTrain


class Draft:
    def __init__(self, grid: Grid, ties: CellTies, trains: list[SheetTrain]) -> None:
        self.grid = grid
        self.ties = ties
        self.trains = trains  # all that stand in the sheet, of any day
        self.edit = GridEdit()
        # The old cells whose value changes or goes, each with the train that this is for.
        self.changed: dict[Position, str] = {}
        # The old cells of cancelled trains. It does not matter what their formulas use.
        self.emptied: set[Position] = set()
        self.copied: list[Position] = []  # the old cells that added trains are made from

    @cached_property
    def spelling(self) -> Spelling:
        rows = self.grid.rows
        return Spelling(rows[entry.row][entry.column] for train in self.trains for entry in train.entries)

    def text(self, position: Position) -> str:
        return self.grid.text_at(*position)

    def refusal(self, position: Position, train: str, reason: str) -> CannotHold:
        return CannotHold(f"{self.grid.cell(*position)}: cannot hold the change to {train}: {reason}")

    def change(self, position: Position, cell: NewCell, train: str) -> None:
        """Gives an old cell a new value. Raises CannotHold if it is not free to take one."""
        if cell.text == self.text(position):
            return
        if self.ties.has_formula(position):
            raise self.refusal(
                position, train, "this cell holds a formula, which would be lost. Put its value there."
            )
        if self.ties.is_merged(position):
            raise self.refusal(position, train, "this cell is merged with others. Split it.")
        self.changed[position] = train
        self.edit.cells[position] = cell

    def give_up(self, position: Position, train: str) -> None:
        """Notes that an old cell's value goes, with its train or its stop."""
        if self.text(position):
            self.changed[position] = train
        self.emptied.add(position)

    def blank(self, position: Position) -> None:
        if self.text(position) or self.ties.has_formula(position):
            self.edit.cells[position] = NewCell(position, "")
