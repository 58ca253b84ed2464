"""Making `GridEdit`s in an .xlsx workbook, by changing its XML. Charts, pictures and all other parts stay."""

import html
import io
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property, partial
from typing import NamedTuple

from maxplan.files import sheet_layout
from maxplan.files.cell_ranges import GridShift, Reference, references_in, shifted_formula
from maxplan.files.grid_edit import GridEdit, Position
from maxplan.files.grids import Grid
from maxplan.files.sheet_cells import SheetCells
from maxplan.files.xml_text import attribute, element, elements, with_attribute

_BUILT_IN_FORMATS_WITH_SECONDS = {"19": "h:mm:ss AM/PM", "21": "h:mm:ss", "45": "mm:ss", "46": "[h]:mm:ss"}
# What may follow the element `calcPr` in workbook.xml.
_AFTER_CALCULATION = re.compile(
    r"<(?:/(\w+:)?workbook|(\w+:)?(?:oleSize|customWorkbookViews|pivotCaches|smartTag|webPublish|fileRecoveryPr|extLst))"
)


class SheetCell(NamedTuple):
    sheet: str
    position: Position


class _Relation(NamedTuple):
    id: str
    kind: str  # such as "worksheet" or "drawing"
    part: str


class Workbook:
    """A workbook that has been read before, so that its sizes and its XML are known to be sound."""

    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._main = next(name for name in self._archive.namelist() if name.endswith("workbook.xml"))
        parts = {relation.id: relation.part for relation in self._relations(self._main)}
        self._parts = {
            attribute(sheet["attributes"], "name"): parts.get(attribute(sheet["attributes"], r"\w+:id"), "")
            for sheet in elements("sheet").finditer(self.text(self._main))
        }
        self._sheets: dict[str, SheetCells] = {}

    def text(self, part: str) -> str:
        """Returns the text of a part, or "" if there is none."""
        if part not in self._archive.NameToInfo:
            return ""
        return self._archive.read(part).decode("utf-8", "surrogateescape")

    def sheet(self, name: str) -> SheetCells:
        if name not in self._sheets:
            self._sheets[name] = SheetCells(self.text(self._parts[name]), self._number_format)
        return self._sheets[name]

    def parts_of(self, sheet: str, kind: str) -> list[str]:
        """Returns the parts of one kind that belong to a sheet."""
        return [relation.part for relation in self._relations(self._parts[sheet]) if relation.kind == kind]

    def _parts_of_workbook(self, kind: str) -> list[str]:
        return [relation.part for relation in self._relations(self._main) if relation.kind == kind]

    def _relations(self, part: str) -> Iterator[_Relation]:
        for match in elements("Relationship").finditer(self.text(_relations_part(part))):
            target = posixpath.join(posixpath.dirname(part), attribute(match["attributes"], "Target"))
            yield _Relation(
                id=attribute(match["attributes"], "Id"),
                kind=posixpath.basename(attribute(match["attributes"], "Type")),
                part=posixpath.normpath(target).lstrip("/"),
            )

    def _number_format(self, style: str) -> str:
        """Returns the code of a style's number format. For most of the built-in ones, it is their number."""
        index = int(style or 0)
        return self._number_formats[index] if index < len(self._number_formats) else "0"

    @cached_property
    def _number_formats(self) -> list[str]:
        """The format of each style."""
        parts = self._parts_of_workbook("styles")
        styles = self.text(parts[0]) if parts else ""
        codes = dict(_BUILT_IN_FORMATS_WITH_SECONDS)
        for match in _items(styles, "numFmts", "numFmt"):
            codes[attribute(match["attributes"], "numFmtId")] = attribute(match["attributes"], "formatCode")
        numbers = [
            attribute(match["attributes"], "numFmtId") or "0" for match in _items(styles, "cellXfs", "xf")
        ]
        return [codes.get(number, number) for number in numbers]

    # Formulas.

    @cached_property
    def _charts(self) -> list[str]:
        return [name for name in self._archive.namelist() if re.search(r"/charts/chart[^/]*\.xml$", name)]

    @cached_property
    def formulas(self) -> dict[SheetCell, str]:
        return {
            SheetCell(name, position): formula
            for name, part in self._parts.items()
            if elements("f").search(self.text(part))
            for position, formula in self.sheet(name).formulas.items()
        }

    @cached_property
    def references(self) -> dict[SheetCell, list[Reference]]:
        """The cells that each formula uses, by their address or by a name."""
        named = defaultdict[str, list[Reference]](list)
        for match in elements("definedName").finditer(self.text(self._main)):
            name = attribute(match["attributes"], "name").lower()
            named[name] += references_in(html.unescape(match["content"] or ""), "")
        references = {}
        for cell, formula in self.formulas.items():
            references[cell] = list(references_in(formula, cell.sheet))
            for word in re.findall(r"[\w.]+", formula.lower()):
                references[cell] += named.get(word, [])
        return references

    @cached_property
    def references_of_charts(self) -> list[Reference]:
        formulas = [
            match["content"] or ""
            for part in self._charts
            for match in elements("f").finditer(self.text(part))
        ]
        return [reference for formula in formulas for reference in references_in(html.unescape(formula), "")]

    def dependants(self, changed: Collection[SheetCell]) -> dict[SheetCell, SheetCell]:
        """Returns the formulas that use these cells, also by way of others. Each has a changed cell that it uses."""
        causes = {cell: cell for cell in changed}
        newest = list(changed)
        while newest:
            positions = defaultdict[str, set[Position]](set)
            for cell in newest:
                positions[cell.sheet].add(cell.position)
            newest = []
            for cell, references in self.references.items():
                used = next((each for each in references if each.area.has_any(positions[each.sheet])), None)
                if used and cell not in causes:
                    causes[cell] = causes[
                        SheetCell(used.sheet, min(filter(used.area.has, positions[used.sheet])))
                    ]
                    newest.append(cell)
        return {cell: cause for cell, cause in causes.items() if cell != cause}

    # Writing.

    def with_edits(
        self, edits: Mapping[str, GridEdit], grids: Mapping[str, Grid], *, recalculate: bool
    ) -> bytes:
        """Returns the workbook with the edits. Both they and the `grids` that were read are by sheet."""
        shifts = {name: GridShift(edit) for name, edit in edits.items() if edit.shifts_lines}
        moves_formulas = {name for name in self._parts if self._formulas_move(name, edits.get(name), shifts)}
        texts = self._parts_that_follow(shifts)
        for name in self._parts if shifts else edits:
            edit = edits.get(name, GridEdit())
            texts[self._parts[name]] = self._new_sheet(
                name, grids.get(name), edit, shifts, name in moves_formulas
            )
        if recalculate:
            texts[self._main] = _recalculating(texts[self._main])
        # The order of calculation names cells. A spreadsheet program makes it anew if it is missing.
        chains = self._parts_of_workbook("calcChain") if moves_formulas else []
        if chains:
            for part in ("[Content_Types].xml", _relations_part(self._main)):
                texts[part] = re.sub(r"<[^<>]*calcChain[^<>]*/>", "", self.text(part))
        return self._new_archive(texts, chains)

    def _parts_that_follow(self, shifts: dict[str, GridShift]) -> dict[str, str]:
        """Returns the new text of the parts, other than sheets, that name cells."""
        texts = {
            part: sheet_layout.with_shifted_formulas(self.text(part), "", shifts)
            for part in (self._main, *self._charts)
        }
        for name, shift in shifts.items():
            for part in self.parts_of(name, "drawing"):
                texts[part] = sheet_layout.with_shifted_anchors(self.text(part), shift)
            for part in self.parts_of(name, "table"):
                texts[part] = sheet_layout.with_shifted_layout(self.text(part), shift)
        return texts

    def _formulas_move(self, name: str, edit: GridEdit | None, shifts: dict[str, GridShift]) -> bool:
        """Returns whether any formula of a sheet moves, goes, is copied, or has to follow the cells that it uses."""
        for cell, references in self.references.items():
            if cell.sheet == name:
                is_followed = any(reference.sheet in shifts for reference in references)
                if is_followed or name in shifts or (edit and cell.position in edit.cells):
                    return True
        if edit is None:
            return False
        copied = (new.look for new in edit.cells.values() if new.text is None)
        return any(SheetCell(name, position) in self.formulas for position in copied)

    def _new_sheet(
        self, name: str, grid: Grid | None, edit: GridEdit, shifts: dict[str, GridShift], moves_formulas: bool
    ) -> str:
        """Returns the XML of a sheet, with its own edit and with what follows from the others."""
        sheet = self.sheet(name)
        around = [sheet.before_cells, sheet.after_cells]
        cells = sheet.xml[len(around[0]) : len(sheet.xml) - len(around[1])]
        if edit or moves_formulas:
            new_formula = partial(shifted_formula, own_sheet=name, shifts=shifts) if moves_formulas else None
            cells = sheet.xml_with(grid, edit, new_formula)
        around = [sheet_layout.with_shifted_formulas(xml, name, shifts) for xml in around]
        if name in shifts:
            around = [sheet_layout.with_shifted_layout(xml, shifts[name]) for xml in around]
        if edit:
            around[0] = sheet_layout.with_dimension(around[0], edit)
        return cells.join(around)

    def _new_archive(self, texts: dict[str, str], dropped: list[str]) -> bytes:
        """Returns the archive with new texts for some members. All keep their order and their dates."""
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as copy:
            for member in self._archive.infolist():
                if member.filename in dropped:
                    continue
                text = texts.get(member.filename)
                content = (
                    self._archive.read(member) if text is None else text.encode("utf-8", "surrogateescape")
                )
                header = zipfile.ZipInfo(member.filename, member.date_time)
                header.external_attr = member.external_attr
                copy.writestr(header, content, member.compress_type)
        return packed.getvalue()


def _relations_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _items(xml: str, list_name: str, item_name: str) -> list[re.Match[str]]:
    items = elements(list_name).search(xml)
    return list(elements(item_name).finditer(items["content"] or "")) if items else []


def _recalculating(main: str) -> str:
    """Returns workbook.xml with the request to work out all formulas on opening."""
    if old := elements("calcPr").search(main):
        return main.replace(
            old[0], element(old["tag"], with_attribute(old["attributes"], "fullCalcOnLoad", 1), "")
        )
    after = _AFTER_CALCULATION.search(main)
    assert after  # the end of the workbook, if nothing else
    return f'{main[: after.start()]}<{after[1] or after[2] or ""}calcPr fullCalcOnLoad="1"/>{main[after.start() :]}'
