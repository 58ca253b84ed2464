"""What ties the cells of a workbook's sheet to their places: formulas, merges, comments and tables."""

import re
from collections.abc import Collection
from functools import cached_property

from maxplan.files.cell_ranges import Area
from maxplan.files.grid_edit import Axis, CellTies, Position
from maxplan.files.workbook_editing import SheetCell, Workbook
from maxplan.files.xml_text import attribute, elements

_COMPUTED_REFERENCE = re.compile(r"\b(INDIRECT|OFFSET)\(")


class WorkbookTies(CellTies):
    def __init__(self, workbook: Workbook, sheet: str) -> None:
        self._workbook = workbook
        self._name = sheet

    def has_formula(self, position: Position) -> bool:
        sheet = self._workbook.sheet(self._name)
        return position in sheet.formulas or any(area.has(position) for area in sheet.array_areas)

    def is_merged(self, position: Position) -> bool:
        return any(area.has(position) for area in self._merges)

    def hides_seconds(self, position: Position) -> bool:
        sheet = self._workbook.sheet(self._name)
        return sheet.cell(position).is_number and "ss" not in sheet.number_format(position).lower()

    def is_used(self, position: Position) -> bool:
        return bool(self._workbook.dependants([SheetCell(self._name, position)]))

    def can_shift(self, axis: Axis, first: int) -> bool:
        if any(map(_COMPUTED_REFERENCE.search, self._workbook.formulas.values())):
            return False
        fixed = list(self._comments)
        fixed += [area for area in self._workbook.sheet(self._name).array_areas if len(area.lines(axis)) > 1]
        fixed += self._related_areas("pivotTable", "location")
        if axis == "columns":  # a table has a list of its columns
            fixed += self._related_areas("table", "table")
        return all(area.lines(axis)[-1] < first for area in fixed)

    def can_remove(self, axis: Axis, lines: Collection[int]) -> bool:
        references = list(self._workbook.references_of_charts)
        for cell, used in self._workbook.references.items():
            if cell.sheet != self._name or cell.position[0 if axis == "rows" else 1] not in lines:
                references += used
        return not any(
            sheet == self._name and all(line in lines for line in area.lines(axis))
            for sheet, area in references
        )

    def can_move(self, positions: Collection[Position]) -> bool:
        cells = set(positions)
        links = _areas(self._workbook.sheet(self._name).after_cells, "hyperlink")
        charted = [area for sheet, area in self._workbook.references_of_charts if sheet == self._name]
        if any(area.has_any(cells) for area in [*self._merges, *self._comments, *links, *charted]):
            return False
        if any(map(self.has_formula, cells)):
            return False
        return not self._workbook.dependants([SheetCell(self._name, position) for position in cells])

    @cached_property
    def _merges(self) -> list[Area]:
        return _areas(self._workbook.sheet(self._name).after_cells, "mergeCell")

    @cached_property
    def _comments(self) -> list[Area]:
        return self._related_areas("comments", "comment")

    def _related_areas(self, kind: str, element_name: str) -> list[Area]:
        parts = self._workbook.parts_of(self._name, kind)
        return [area for part in parts for area in _areas(self._workbook.text(part), element_name)]


def _areas(xml: str, element_name: str) -> list[Area]:
    return [Area.of(attribute(match["attributes"], "ref")) for match in elements(element_name).finditer(xml)]
