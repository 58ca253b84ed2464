"""The cells in the XML of a workbook's sheet, and that XML with a `GridEdit`."""

import html
import re
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from maxplan.files.cell_ranges import Area, GridShift, column_index, copied_formula
from maxplan.files.grid_edit import GridEdit, NewCell, Position
from maxplan.files.grids import Grid, column_letters
from maxplan.files.xml_text import attribute, element, elements, escape, with_attribute

_CLOCK = re.compile(r"(?:\d{4}-\d\d-\d\d )?(\d+):(\d\d):(\d\d)")  # as `workbooks.py` gives a time
_PLAIN_NUMBER = re.compile(r"(0|[1-9]\d{0,14})(\.\d+)?")
_SECONDS_A_DAY = 86_400


class XmlCell(NamedTuple):
    attributes: str = ""
    content: str = ""

    @property
    def style(self) -> str:
        return attribute(self.attributes, "s")

    @property
    def value(self) -> str:
        value = elements("v").search(self.content)
        return (value["content"] or "") if value else ""

    @property
    def is_number(self) -> bool:
        return attribute(self.attributes, "t") in ("", "n", "d") and bool(self.value)


class _XmlRow(NamedTuple):
    attributes: str = ""
    content: str = ""


class SheetCells:
    """One sheet. `number_formats` has the code of each style's format."""

    def __init__(self, xml: str, number_formats: Callable[[str], str]) -> None:
        self.xml = xml
        self._number_format = number_formats
        data = elements("sheetData").search(xml)
        self._prefix = data["tag"].removesuffix("sheetData") if data else ""
        self._start, self._end = data.span() if data else (len(xml), len(xml))
        self._rows: dict[int, _XmlRow] = {}
        row = -1
        for match in elements("row").finditer(xml, self._start, self._end):
            row = int(attribute(match["attributes"], "r") or row + 2) - 1
            self._rows[row] = _XmlRow(match["attributes"] or "", match["content"] or "")
        self._cells: dict[int, dict[int, XmlCell]] = {}  # of the rows that were split

    @property
    def before_cells(self) -> str:
        return self.xml[: self._start]

    @property
    def after_cells(self) -> str:
        return self.xml[self._end :]

    def cells_in(self, row: int) -> dict[int, XmlCell]:
        if row not in self._cells:
            cells = self._cells[row] = {}
            column = -1
            for match in elements("c").finditer(self._rows.get(row, _XmlRow()).content):
                letters = attribute(match["attributes"], "r").rstrip("0123456789")
                column = column_index(letters) if letters else column + 1
                cells[column] = XmlCell(match["attributes"] or "", match["content"] or "")
        return self._cells[row]

    def cell(self, position: Position) -> XmlCell:
        return self.cells_in(position[0]).get(position[1], XmlCell())

    def number_format(self, position: Position) -> str:
        return self._number_format(self.cell(position).style)

    @cached_property
    def formulas(self) -> dict[Position, str]:
        """Each cell's formula. Those that share the text of another are written out."""
        formulas: dict[Position, str] = {}
        first_sharers: dict[str, Position] = {}
        for row, written in self._rows.items():
            if f"<{self._prefix}f" not in written.content:
                continue
            for column, cell in self.cells_in(row).items():
                if not (match := elements("f").search(cell.content)):
                    continue
                text = html.unescape(match["content"] or "")
                group = attribute(match["attributes"], "si")
                if text:
                    first_sharers[group] = (row, column)
                elif group and (first := first_sharers.get(group)):
                    text = copied_formula(formulas[first], row - first[0], column - first[1])
                formulas[row, column] = text
        return formulas

    @cached_property
    def array_areas(self) -> list[Area]:
        """The areas that one formula fills."""
        return [
            Area.of(attribute(match["attributes"], "ref"))
            for match in elements("f").finditer(self.xml)
            if attribute(match["attributes"], "t") in ("array", "dataTable")
        ]

    def xml_with(self, grid: Grid | None, edit: GridEdit, new_formula: Callable[[str], str] | None) -> str:
        """Returns the XML of all cells. With `new_formula`, each formula is put through it and written out."""
        writer = _CellWriter(self, self._prefix, grid, edit, new_formula)
        rows = writer.shift.rows
        changes = edit.cells_by_row()
        texts = []
        for row in rows.order([*self._rows, *changes]):
            attributes, content = self._rows.get(rows.model(row), _XmlRow())
            has_new_formulas = new_formula is not None and f"<{self._prefix}f" in content
            if row in changes or row != rows.index(row) or edit.columns or has_new_formulas:
                content = writer.row_content(row, changes.get(row, {}))
                attributes = with_attribute(with_attribute(attributes, "spans", ""), "r", rows.index(row) + 1)
            if row < 0:
                attributes = with_attribute(attributes, "hidden", "")
            texts.append(element(f"{self._prefix}row", attributes, content))
        return element(f"{self._prefix}sheetData", "", "".join(texts))


class _CellWriter:
    def __init__(
        self,
        sheet: SheetCells,
        prefix: str,
        grid: Grid | None,
        edit: GridEdit,
        new_formula: Callable[[str], str] | None,
    ) -> None:
        self.shift = GridShift(edit)
        self._sheet = sheet
        self._prefix = prefix
        self._grid = grid
        self._new_formula = new_formula

    def row_content(self, row: int, changes: dict[int, NewCell]) -> str:
        """Returns the XML of a row's cells. A new line gets blank ones with the styles of its model."""
        columns = self.shift.columns
        model_row = self.shift.rows.model(row)
        old = self._sheet.cells_in(model_row)
        texts = []
        for column in columns.order([*old, *changes]):
            model = (model_row, columns.model(column))
            if column in changes:
                new = changes[column]
            elif model[1] in old:
                new = NewCell(model, None if (row, column) == model else "")
            else:
                continue
            place = (self.shift.rows.index(row), columns.index(column))
            cell = self._copy(new, place) if new.text is None else self._with_text(new, new.text)
            attributes = with_attribute(cell.attributes, "r", f"{column_letters(place[1])}{place[0] + 1}")
            texts.append(element(f"{self._prefix}c", attributes, cell.content))
        return "".join(texts)

    def _copy(self, new: NewCell, place: Position) -> XmlCell:
        """Returns an old cell for a place in the new grid, with its formula made to fit."""
        origin = new.look
        cell = self._sheet.cell(origin)
        if self._new_formula is None or origin not in self._sheet.formulas:
            return cell
        down = place[0] - self.shift.rows.index(origin[0])
        right = place[1] - self.shift.columns.index(origin[1])
        formula = self._new_formula(self._sheet.formulas[origin])
        if not new.is_moved:
            formula = copied_formula(formula, down, right)

        def written_out(match: re.Match[str]) -> str:
            attributes = match["attributes"]
            if attribute(attributes, "t") == "shared":
                attributes = ""
            elif filled := attribute(attributes, "ref"):
                area = self.shift.area(Area.of(filled))
                attributes = with_attribute(attributes, "ref", area.copy_at(down, right) if area else "")
            return element(match["tag"], attributes, escape(formula))

        return cell._replace(content=elements("f").sub(written_out, cell.content))

    def _with_text(self, new: NewCell, text: str) -> XmlCell:
        """Returns a cell with a new value. A number needs the format of its sample, to be shown and read as a time."""
        sample = new.stored_like or new.look
        number = self._number_like(sample, text)
        look = new.look
        if number is not None and self._sheet.number_format(look) != self._sheet.number_format(sample):
            look = sample
        attributes = with_attribute("", "s", self._sheet.cell(look).style)
        if number is not None:
            return XmlCell(attributes, element(f"{self._prefix}v", "", number))
        if not text:
            return XmlCell(attributes)
        content = element(f"{self._prefix}is", "", element(f"{self._prefix}t", "", escape(text)))
        return XmlCell(attributes + ' t="inlineStr"', content)

    def _number_like(self, sample: Position, text: str) -> str | None:
        """Returns the number that stands for a text, if it is to be stored as one. Else None."""
        cell = self._sheet.cell(sample)
        if not text or not cell.is_number or self._grid is None:
            return None
        old_clock = _CLOCK.fullmatch(self._grid.text_at(*sample))
        if not old_clock:
            return text if _PLAIN_NUMBER.fullmatch(text) else None
        clock = _CLOCK.fullmatch(text)
        if not clock:
            return None
        days = 0  # a time may have a date
        if attribute(cell.attributes, "t") != "d":
            days = round(float(cell.value) - _seconds(old_clock) / _SECONDS_A_DAY)
        return repr(days + _seconds(clock) / _SECONDS_A_DAY)


def _seconds(clock: re.Match[str]) -> int:
    return 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3])
