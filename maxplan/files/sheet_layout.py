"""Moving all that goes with a sheet's rows and columns: widths, merges, rules, page breaks and pictures."""

import html
import re
from collections.abc import Callable
from functools import partial

from maxplan.files.cell_ranges import MOST_LINES, Area, End, GridShift, shifted_formula, shifted_rule
from maxplan.files.grid_edit import Axis, GridEdit, LineShift
from maxplan.files.xml_text import attribute, element, elements, escape, with_attribute

# Elements with an attribute `ref` or `sqref`. Each goes when all its cells do.
_WITH_AREAS = (
    "dimension",
    "mergeCell",
    "conditionalFormatting",
    "dataValidation",
    "hyperlink",
    "autoFilter",
    "sortCondition",
    "sortState",
    "ignoredError",
    "protectedRange",
    "table",
)
# Lists that may not be empty, with the name of their items.
_LISTS = {
    "mergeCells": "mergeCell",
    "dataValidations": "dataValidation",
    "hyperlinks": "hyperlink",
    "ignoredErrors": "ignoredError",
    "protectedRanges": "protectedRange",
}
_AXES: tuple[Axis, ...] = ("rows", "columns")
_SHORT_NAMES: dict[Axis, str] = {"rows": "row", "columns": "col"}


def with_shifted_formulas(xml: str, own_sheet: str, shifts: dict[str, GridShift]) -> str:
    """Returns XML whose formulas follow the cells: those of rules, of names, or of a chart."""

    def new_rule(rule: re.Match[str]) -> str:
        areas = attribute(rule["attributes"], "sqref").split()
        if not areas:
            return rule[0]
        change = partial(shifted_rule, own_sheet=own_sheet, shifts=shifts, cells=Area.of(areas[0]))
        return _with_formulas(rule[0], "formula|formula1|formula2", change)

    xml = elements("conditionalFormatting|dataValidation").sub(new_rule, xml)
    return _with_formulas(xml, "f|definedName", partial(shifted_formula, own_sheet=own_sheet, shifts=shifts))


def _with_formulas(xml: str, element_names: str, change: Callable[[str], str]) -> str:
    def replace(match: re.Match[str]) -> str:
        old = html.unescape(match["content"] or "")
        new = change(old)
        return match[0] if new == old else element(match["tag"], match["attributes"], escape(new))

    return elements(element_names).sub(replace, xml)


def with_shifted_layout(xml: str, shift: GridShift) -> str:
    """Returns the XML of a table, or that around a sheet's cells, with all that names cells following them."""
    for name in _WITH_AREAS:
        xml = elements(name).sub(lambda match: _shifted_element(match, shift), xml)
    xml = elements("sqref").sub(
        lambda match: element(
            match["tag"], "", _shifted_areas(match["content"] or "", shift) or match["content"]
        ),
        xml,
    )
    for name, item in _LISTS.items():
        xml = _with_counted_list(xml, name, item)
    if shift.columns.edit:
        xml = elements("cols").sub(lambda match: _shifted_widths(match, shift.columns), xml)
    for axis in _AXES:
        xml = _with_shifted_breaks(xml, f"{_SHORT_NAMES[axis]}Breaks", shift.along(axis))
    return xml


def _shifted_areas(texts: str, shift: GridShift) -> str:
    areas = (shift.area(Area.of(text)) for text in texts.split())
    return " ".join(str(area) for area in areas if area)


def _shifted_element(match: re.Match[str], shift: GridShift) -> str:
    """Returns an element for the new place of its cells: none if they are gone, and more for copies of a merge."""
    key = "ref" if attribute(match["attributes"], "ref") else "sqref"
    old = attribute(match["attributes"], key)
    if not old:
        return match[0]
    new = [_shifted_areas(old, shift)]
    if match["tag"].endswith("mergeCell"):
        new += _merges_in_new_lines(Area.of(old), shift)
        new = [text for text in new if len(set(text.split(":"))) == 2]
    return "".join(
        element(match["tag"], with_attribute(match["attributes"], key, text), match["content"])
        for text in new
        if text
    )


def _merges_in_new_lines(merge: Area, shift: GridShift) -> list[str]:
    """Returns a copy of a merge for each insertion whose models hold all of it."""
    copies = []
    for axis in _AXES:
        lines = merge.lines(axis)
        for group in shift.along(axis).edit.insertions:
            if not set(lines) <= set(group.models):
                continue
            new_lines = (group.lines[group.models.index(line)] for line in (lines[0], lines[-1]))
            ends = tuple(End(shift.along(axis).index(line), "") for line in new_lines)
            if axis == "rows" and (across := shift.area(Area((), merge.columns))):
                copies.append(str(Area(ends, across.columns)))
            elif axis == "columns" and (across := shift.area(Area(merge.rows, ()))):
                copies.append(str(Area(across.rows, ends)))
    return copies


def _with_counted_list(xml: str, name: str, item: str) -> str:
    def replace(match: re.Match[str]) -> str:
        count = len(elements(item).findall(match["content"] or ""))
        attributes = match["attributes"]
        if attribute(attributes, "count"):
            attributes = with_attribute(attributes, "count", count)
        return element(match["tag"], attributes, match["content"]) if count else ""

    return elements(name).sub(replace, xml)


def _shifted_widths(cols: re.Match[str], shift: LineShift) -> str:
    """Returns the element `cols`, which has an item for each run of columns with one width and style."""
    old_items = {}
    for item in elements("col").finditer(cols["content"] or ""):
        first = int(attribute(item["attributes"], "min")) - 1
        last = int(attribute(item["attributes"], "max")) - 1
        old_items.update(dict.fromkeys(range(first, last + 1), item))
    runs: list[tuple[re.Match[str], range]] = []
    for column in shift.order(old_items):
        index = shift.index(column)
        if shift.model(column) not in old_items or index >= MOST_LINES["columns"]:
            continue
        item = old_items[shift.model(column)]
        goes_on = runs and runs[-1][0] is item and runs[-1][1].stop == index
        runs.append((item, range(runs.pop()[1].start if goes_on else index, index + 1)))
    items = [
        element(
            item["tag"],
            with_attribute(with_attribute(item["attributes"], "min", run.start + 1), "max", run.stop),
            "",
        )
        for item, run in runs
    ]
    return element(cols["tag"], "", "".join(items)) if items else ""


def _with_shifted_breaks(xml: str, name: str, shift: LineShift) -> str:
    def new_break(page_break: re.Match[str]) -> str:
        line = shift.index(int(attribute(page_break["attributes"], "id") or 0))
        return element(page_break["tag"], with_attribute(page_break["attributes"], "id", line), "")

    return elements(name).sub(lambda breaks: elements("brk").sub(new_break, breaks[0]), xml)


def with_shifted_anchors(drawing: str, shift: GridShift) -> str:
    """Returns the XML of a sheet's pictures and charts, with each beside the same cells as before."""

    def new_line(match: re.Match[str]) -> str:
        lines = shift.rows if match["tag"].endswith("row") else shift.columns
        return element(match["tag"], "", str(lines.index(int(match["content"]))))

    return elements("from|to").sub(lambda corner: elements("row|col").sub(new_line, corner[0]), drawing)


def with_dimension(xml: str, edit: GridEdit) -> str:
    """Returns the XML with a declared size that takes in all new cells."""
    shift = GridShift(edit)

    def replace(match: re.Match[str]) -> str:
        old = Area.of(attribute(match["attributes"], "ref"))
        rows = [end.line for end in old.rows] + [shift.rows.index(row) for row, _ in edit.cells]
        columns = [end.line for end in old.columns] + [
            shift.columns.index(column) for _, column in edit.cells
        ]
        new = Area((End(min(rows), ""), End(max(rows), "")), (End(min(columns), ""), End(max(columns), "")))
        return element(match["tag"], f' ref="{new}"', "")

    return elements("dimension").sub(replace, xml) if edit.cells else xml
