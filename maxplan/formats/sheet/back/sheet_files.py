"""The new bytes of a CSV file or a workbook, from the drafts of its sheets."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path

from maxplan.derive.trips import ImportLog
from maxplan.errors import InputError, count_of
from maxplan.files.csv_grid_editing import edited_csv
from maxplan.files.decoding import Reading
from maxplan.files.editing import DecodedFile
from maxplan.files.grid_edit import CellTies, Position
from maxplan.files.grids import Grid, column_letters, read_grids
from maxplan.files.workbook_editing import SheetCell, Workbook
from maxplan.files.workbook_ties import WorkbookTies
from maxplan.formats.back.request import CannotHold
from maxplan.formats.sheet.back.draft import Draft
from maxplan.formats.sheet.reader import SheetChoice, trains_in_sheets
from maxplan.formats.sheet.trains import SheetTrain


class SheetFile:
    def __init__(self, name: str, reading: Reading, choice: SheetChoice) -> None:
        self.name = name
        self.grids = read_grids(Path(name), reading)
        self.drafts: dict[str, Draft] = {}  # by sheet
        self._data = Path(name).read_bytes()
        self._reading = reading
        self._choice = choice

    @cached_property
    def _workbook(self) -> Workbook:
        return Workbook(self._data)

    def start_draft(self, grid: Grid, trains: list[SheetTrain]) -> Draft:
        ties = WorkbookTies(self._workbook, grid.sheet) if grid.sheet else CellTies()
        self.drafts[grid.sheet] = Draft(grid, ties, trains)
        return self.drafts[grid.sheet]

    def new_content(self, notify: Callable[[str], None]) -> bytes:
        """Returns the file's bytes with all that the drafts have. Raises CannotHold."""
        edits = {sheet: draft.edit for sheet, draft in self.drafts.items() if draft.edit}
        if not edits:
            return self._data
        if "" in edits:
            return self._new_csv(self.drafts[""])
        stale = self._stale_formulas()
        if stale:
            notify(
                f"{self.name}: {count_of(len(stale), 'formula')}, such as in {_address(stale[0])}, must be worked out anew. "
                "Excel does so on opening; in LibreOffice, press Ctrl+Shift+F9."
            )
        grids = {grid.sheet: grid for grid in self.grids}
        return self._workbook.with_edits(edits, grids, recalculate=bool(stale))

    def _new_csv(self, draft: Draft) -> bytes:
        old = DecodedFile.of(self._data, self._reading.encoding_of(self._data, self.name))
        text = edited_csv(old.text, draft.grid, draft.edit)
        try:
            content = (old.mark + text).encode(old.codec)
        except UnicodeEncodeError as error:
            letters = error.object[error.start : error.end]
            raise CannotHold(
                f"{self.name}: its encoding, {old.codec}, has no '{letters}'. Save it as UTF-8."
            ) from None
        return content

    def _stale_formulas(self) -> list[SheetCell]:
        """Returns the formulas whose saved value may be wrong now. Raises CannotHold if one gives a train's time."""
        changed = {
            SheetCell(sheet, position) for sheet, draft in self.drafts.items() for position in draft.changed
        }
        trains_by_cell = cache(self._trains_by_cell)
        stale = []
        for cell, cause in self._workbook.dependants(changed).items():
            if cell.sheet in self.drafts and cell.position in self.drafts[cell.sheet].emptied:
                continue
            if other := trains_by_cell(cell.sheet).get(cell.position):
                draft = self.drafts[cause.sheet]
                reason = f"the formula in {_address(cell)} uses this cell, so {other.name} would change too. Put its value there."
                raise draft.refusal(cause.position, draft.changed[cause.position], reason)
            stale.append(cell)
        return list(dict.fromkeys(stale + self._formulas_for_new_cells()))

    def _formulas_for_new_cells(self) -> list[SheetCell]:
        """Returns the formulas that are copied for added trains, and those whose range takes in such a train."""
        models = [
            SheetCell(sheet, position) for sheet, draft in self.drafts.items() for position in draft.copied
        ]
        return [cell for cell in models if cell in self._workbook.formulas] + list(
            self._workbook.dependants(models)
        )

    def _trains_by_cell(self, sheet: str) -> dict[Position, SheetTrain]:
        """Returns the train of each time in a sheet, which need not be one of those that were chosen."""
        grids = [grid for grid in self.grids if grid.sheet == sheet]
        trains = []
        with suppress(InputError):  # then it is no timetable
            trains = trains_in_sheets(grids, self._choice._replace(sheets=()), ImportLog())
        return {(entry.row, entry.column): train for train in trains for entry in train.entries}


def _address(cell: SheetCell) -> str:
    row, column = cell.position
    return f"{cell.sheet}!{column_letters(column)}{row + 1}"
