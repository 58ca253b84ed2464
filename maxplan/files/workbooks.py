"""The sheets of an .xlsx workbook, as rows of text. No formula is ever worked out."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from maxplan import limits
from maxplan.errors import FileLine, InputError, error_at
from maxplan.files.bundle import Bundle
from maxplan.files.decoding import Reading

_NAMED_STYLES = re.compile(rb"<(cellStyleXfs|cellStyles)\b[^>]*(?<!/)>.*</\1>", re.DOTALL)
_UNSAVED_FORMULA = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
# The days from which the two calendars of spreadsheets count.
_DAY_ZERO_1900 = datetime.datetime(1899, 12, 31)
_DAY_ZERO_1904 = datetime.datetime(1904, 1, 1)


def check_cell_count(cells: int, file: str) -> None:
    if cells > limits.SHEET_CELLS:
        raise InputError(f"{file}: more cells than the limit of {limits.SHEET_CELLS:,}")


def open_workbook(path: Path, reading: Reading) -> Bundle:
    bundle = Bundle(path, reading)
    if not bundle.has("workbook.xml"):
        raise error_at(FileLine(str(path), 1), "this is not an .xlsx workbook", "Save it as .xlsx or CSV.")
    return bundle


def read_sheets(bundle: Bundle) -> list[tuple[str, list[list[str]]]]:
    """Returns the title and the rows of each visible sheet. Rows have no blank cells at their end."""
    lean = _lean_copy(bundle)
    try:
        with warnings.catch_warnings(action="ignore"):
            return list(_visible_sheets(lean, bundle.path, bundle.reading))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(f"{bundle.path}: this workbook cannot be read: {error}") from None


def _lean_copy(bundle: Bundle) -> io.BytesIO:
    """Returns the workbook with only its XML parts, each of them checked."""
    parts = [name for name in bundle.names if name.endswith((".xml", ".rels"))]
    bundle.check_sizes(parts)
    if sum(map(bundle.size, parts)) > limits.WORKBOOK_BYTES:
        raise InputError(
            f"{bundle.path}: it unpacks to more than the limit of {limits.WORKBOOK_BYTES // 2**20} MB"
        )
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as copy:
        for name in dict.fromkeys(parts):
            with bundle.open(name) as stream:
                content = stream.read()
            _check_part(bundle.path, name, content)
            if name.endswith("styles.xml"):
                # Workbooks that have been copied for years hold megabytes of named styles, which take seconds to load.
                content = _NAMED_STYLES.sub(b"", content)
            copy.writestr(name, content)
    return packed


def _check_part(path: Path, name: str, content: bytes) -> None:
    if b"<!DOCTYPE" in content or b"<!ENTITY" in content:
        raise InputError(f"{path}: {name} declares XML entities, which no workbook needs")
    if formula := _UNSAVED_FORMULA.search(content):
        raise InputError(
            f"{path}: the formula in cell {formula[1].decode()} of {Path(name).stem} has no saved value, and formulas are never run\n"
            "  Open the workbook in a spreadsheet program, and save it."
        )


def _visible_sheets(
    stream: io.BytesIO, path: Path, reading: Reading
) -> Iterator[tuple[str, list[list[str]]]]:
    from openpyxl import load_workbook

    workbook: Any = load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    cells = 0
    for sheet in workbook.worksheets:
        if sheet.sheet_state != "visible":
            reading.notify(f"{path}: the hidden sheet {sheet.title} is not read.")
            continue
        sheet.reset_dimensions()  # the size that a sheet declares is often wrong
        rows = []
        for values in sheet.iter_rows(values_only=True):
            cells += len(values) + 1  # an empty row counts too
            check_cell_count(cells, str(path))
            row = list(map(_cell_text, values))
            _drop_empty_end(row)
            rows.append(row)
        _drop_empty_end(rows)
        yield sheet.title, rows


def _drop_empty_end(items: list[Any]) -> None:
    while items and not items[-1]:
        items.pop()


def _cell_text(value: object) -> str:
    """Returns a cell's value as text. Times of day and durations are written as in 25:10:00."""
    if value is None:
        return ""
    if isinstance(value, datetime.datetime) and value.year <= 1904:
        # This is a time of over 24 h, in a format for dates.
        since_zero = value - (_DAY_ZERO_1904 if value.year == 1904 else _DAY_ZERO_1900)
        return _clock_text(max(since_zero, since_zero % datetime.timedelta(days=1)))
    if isinstance(value, datetime.time):
        return _clock_text(datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min)
    if isinstance(value, datetime.timedelta):
        return _clock_text(value)
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)


def _clock_text(since_midnight: datetime.timedelta) -> str:
    minutes, seconds = divmod(round(since_midnight.total_seconds()), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
