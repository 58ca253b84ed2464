"""A max-plus matrix in CSV or plain text: row i, column j is the time from event j to event i."""

import re
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import Indices, Labels, Mask, Ticks
from maxplan.errors import FileLine, error_at
from maxplan.files.decoding import tidy_name
from maxplan.files.grids import text_grid
from maxplan.timetable import schema, values
from maxplan.timetable.network import Network, Table
from maxplan.timetable.origin import MATRIX, Origin

_EPSILON = {
    "",
    "ε",
    "ϵ",
    "eps",
    "epsilon",
    "-inf",
    "-infinity",
    "-∞",
    "-oo",
    ".",
    "·",
    "-",
    "–",
    "—",
    "\\varepsilon",
    "\\epsilon",
    "-\\infty",
}
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|[-+]?\d+/[1-9]\d*", re.IGNORECASE)


class _Row(NamedTuple):
    line: int
    cells: list[str]


def _plain(cell: str) -> str:
    return cell.replace("−", "-").replace("–", "-").replace(" ", "").lower() if len(cell) > 1 else cell


def _is_entry(cell: str) -> bool:
    return (text := _plain(cell)) in _EPSILON or bool(_NUMBER.fullmatch(text))


def _without_code(text: str) -> str:
    """Without comments, and with Python's and LaTeX's spellings made plain. Its lines stay where they are."""
    text = re.sub(r"(?m)^ *[#%].*|\\(begin|end)\{\w+\}|\b(np|numpy|math)\.", "", text)
    text = re.sub(r"-?float\(.-?inf.\)", "-inf", text)
    return "[" + text.replace("&", " ").replace("\\\\", ";") + "]" if "&" in text and "\\\\" in text else text


def _rows(text: str, file: str) -> list[_Row]:
    text = _without_code(text)
    if re.search(r"\[[\s\[]*[-+\dε.\\]", text):  # as Python or MATLAB write it
        opening = text.index("[")
        lines = (
            "\n" * text.count("\n", 0, opening) + text[opening : text.rfind("]") + 1 or None]
        ).splitlines()
        pieces = (
            (number, piece) for number, line in enumerate(lines, 1) for piece in re.split(r"[;\]]", line)
        )
        return [_Row(number, cells) for number, piece in pieces if (cells := re.findall(r"[^\s,\[]+", piece))]
    lines = text.splitlines()
    spaced = [line.split() for line in lines]
    if not re.search(r"[,;\t|]", text) or any(
        len(cells) > 1
        and all(map(_is_entry, cells))
        and "\t" not in line
        and not re.search(r", | ,|,$", line)
        for cells, line in zip(spaced, lines)
    ):
        return [
            _Row(number, [tidy_name(cell) for cell in cells])
            for number, cells in enumerate(spaced, 1)
            if cells
        ]
    grid = text_grid(text, file)
    # A line with too few cells is told apart from one with blanks, which are entries.
    width = [
        max(lines[line - 1].count(mark) for mark in ",;\t|") + 1 if line <= len(lines) else len(row)
        for line, row in zip(grid.lines, grid.rows)
    ]
    return [
        _Row(line, row[:count])
        for line, row, count in zip(grid.lines, grid.rows, width)
        if any(row) or count > 1 and not lines[line - 1].startswith("sep=")
    ]


def looks_like_one(text: str) -> bool:
    """Whether its first lines are mostly plain numbers and ε."""
    head = _without_code(text[:20_000])
    if re.search(r"\d:\d\d", head):
        return False
    lines = [cells for line in head.splitlines() if (cells := re.findall(r"[^\s,;|\[\]\"]+", line))]
    numeric = [cells for cells in lines if 2 * sum(map(_is_entry, cells)) >= len(cells)]
    # Station names beside times such as 802 or 8.02 make a timetable, unless the same names head the columns.
    known = {cell for cells in lines if cells not in numeric for cell in cells} | {"A", "=", "array("}
    first, others = (
        {cell for cells in numeric for cell in cells[part] if not _is_entry(cell)} - known
        for part in (slice(1), slice(1, 3))
    )
    return (
        bool(numeric)
        and len(lines) - len(numeric) <= 4
        and len(others) + len(first) * (1 + (len(lines) > len(numeric))) <= 1
    )


def read(text: str, file: str, notify: Callable[[str], None]) -> Network:
    if text.count("\n") > 2 * limits.DENSE_STATES or len(text) > 12 * limits.DENSE_STATES**2:
        raise error_at(
            FileLine(file, 1), f"a matrix may have up to the limit of {limits.DENSE_STATES:,} rows"
        )
    rows, names = _unlabelled(_rows(text, file), file, notify)
    rows = _square(rows, file)
    names = names or [f"x{at + 1}" for at in range(len(rows))]
    if len(names) != len(rows) or len(set(names)) < len(names) or not all(names):
        raise error_at(
            FileLine(file, rows[0].line), f"the headings must name each of the {len(rows)} columns once"
        )
    ticks: dict[str, int | None] = {}
    distinct = set[str]().union(*(row.cells for row in rows))
    for mark, other in (".,", ",."):
        # Beside 2,5 or whole numbers, 1.900 may be a thousand and nine hundred.
        decimals = {cell for cell in distinct if re.search(rf"\d[{mark}]\d", cell)}
        grouped = {cell for cell in decimals if re.fullmatch(rf"-?[1-9]\d?\d?[{mark}]\d{{3}}", cell)}
        if grouped and (
            any(re.search(rf"\d[{other}]\d", cell) for cell in distinct)
            or (mark == "," and grouped == decimals)
        ):
            row = next(row for row in rows if grouped.intersection(row.cells))
            raise error_at(
                FileLine(file, row.line),
                f"{min(grouped.intersection(row.cells))} is ambiguous",
                "Use one decimal mark, and none between thousands.",
            )
    for row in rows:
        for column, cell in enumerate(row.cells):
            if cell not in ticks:
                ticks[cell] = _ticks(cell, FileLine(file, row.line), column, notify)
    entries = [
        (j, i, time)
        for i, row in enumerate(rows)
        for j, cell in enumerate(row.cells)
        if (time := ticks[cell]) is not None
    ]
    return _network(
        file,
        np.array(names, dtype=object),
        np.array([row.line for row in rows]),
        *np.array(entries, dtype=np.int64).reshape(-1, 3).T,
    )


def _is_heading(cells: list[str], above: list[str]) -> bool:
    """A title, or the names of the columns; but not a named row that is all ε."""
    if any(_NUMBER.fullmatch(_plain(cell)) for cell in cells[1:]) or all(map(_is_entry, cells)):
        return False
    return not all(map(_is_entry, cells[1:])) or (cells[0] not in above and not any(cells[1:]))


def _unlabelled(rows: list[_Row], file: str, notify: Callable[[str], None]) -> tuple[list[_Row], list[str]]:
    """Without titles and headings; and the names that those give."""
    names: list[str] = []
    while rows and _is_heading(rows[0].cells, names):
        names, rows = list(filter(None, rows[0].cells)), rows[1:]
        while len(names) == 1 and len(rows) > 1 and not any(rows[0].cells) and len(rows) > len(rows[0].cells):
            rows = rows[1:]
    filled = [row for row in rows if any(row.cells)]
    if not filled:
        raise error_at(FileLine(file, 1), "this matrix has no entries")
    top, side = list(filter(None, filled[0].cells)), [row.cells[0] for row in filled[1:]]
    if (
        not filled[0].cells[0]
        and len(top) > 1
        and top == side
        and top in [list(map(str, range(first, first + len(top)))) for first in (0, 1)]
    ):
        notify(
            f"{file}: its first row and column are taken as numbering. If they are entries, write -inf in the corner."
        )
        return [_Row(row.line, row.cells[1:]) for row in filled[1:]], top
    side = [row.cells[0] for row in filled]
    if len(filled[0].cells) > 1 and not any(map(_is_entry, side)):
        if len(names) >= len(side) > 1 and names[-len(side) :] != side:
            raise error_at(
                FileLine(file, filled[0].line),
                "the rows must have the names of the columns, in the same order",
            )
        return [_Row(row.line, row.cells[1:]) for row in filled], side
    is_heading = len(names) == max(len(row.cells) for row in filled) > 1 and "=" not in names
    return rows, names * is_heading


def _square(rows: list[_Row], file: str) -> list[_Row]:
    """A blank row or column may be all ε. It is dropped only where the matrix is not square with it."""
    filled = [row for row in rows if any(row.cells)]
    used = max((max(at for at, cell in enumerate(row.cells, 1) if cell) for row in filled), default=1)
    unused = min((next(at for at, cell in enumerate(row.cells) if cell) for row in filled), default=0)
    for own in (rows, filled):
        if all(len(row.cells) == len(own) for row in own) and max(used, len(filled)) == len(own):
            return own
    if len(filled) in (used, used - unused) and all(len(row.cells) >= used for row in filled):
        return [_Row(row.line, row.cells[used - len(filled) : used]) for row in filled]
    if all(len(row.cells) == len(rows) for row in rows):
        return rows
    odd = next((row for row in rows if len(row.cells) != len(rows[0].cells)), rows[0])
    raise error_at(
        FileLine(file, odd.line),
        f"a matrix must be square, but this one has {len(rows)} rows, and {len(odd.cells)} entries in this one",
        "Write ε or -inf where there is no entry.",
    )


def _ticks(cell: str, place: FileLine, column: int, notify: Callable[[str], None]) -> int | None:
    if (text := _plain(cell)) in _EPSILON:
        return None
    try:
        top, _, bottom = text.partition("/")
        if not _NUMBER.fullmatch(text):
            raise ValueError("is neither a number nor ε")
        exact = values.number(top) / Fraction(values.whole(bottom) if bottom else 1) * values.MINUTE
        if abs(exact) > limits.MILLISECONDS:
            raise ValueError(f"is above the limit of {limits.MILLISECONDS // values.MINUTE:,}")
    except ValueError as error:
        raise error_at(
            place,
            f"column {column + 1}: '{cell[:40]}' {error}",
            "Write ε or -inf where there is no entry, and 0 for e.",
        ) from None
    if abs(exact - round(exact)) > 0.01:
        notify(f"{place}: {cell} is rounded to a multiple of 1/60,000.")
    return round(exact)


def _network(
    file: str, names: Labels, lines: Indices, source: Indices, target: Indices, time: Ticks
) -> Network:
    """Each event is a train whose run is its column's least entry, so that every analysis has trains to work on."""
    run = np.full(len(names), limits.MILLISECONDS + 1)
    np.minimum.at(run, source, np.where(time < 0, run[0], time))
    run[run > limits.MILLISECONDS] = 0

    def table(name: str, rows: Indices, columns: dict[str, object]) -> Table:
        return replace(Table.of(schema.TABLES[name], columns), file=file, lines=lines[rows])

    def entries(name: str, chosen: Mask, more: dict[str, object]) -> Table:
        return table(
            name, target[chosen], {"from": names[source[chosen]], "to": names[target[chosen]], **more}
        )

    every, plain = np.arange(len(names)), time >= 0
    trains = {
        "id": names,
        "from": names,
        "to": names,
        "run": run,
        "trains": np.ones_like(run),
        "next": ["none"] * len(names),
    }
    return Network(
        file=file,
        unit="min",
        origin=Origin(format=MATRIX),
        segments=table("segments", every, trains),
        transfers=entries("transfers", plain, {"time": (time - run[source])[plain]}),
        constraints=entries(
            "constraints", ~plain, {"time": time[~plain], "skip": np.ones_like(time[~plain])}
        ),
    )
