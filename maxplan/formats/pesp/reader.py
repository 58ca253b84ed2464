"""PESPlib's instances: a row `id; from; to; lower; upper; weight` for each activity."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from maxplan import limits
from maxplan.errors import FileLine, error_at
from maxplan.formats.fields import integer, scaled
from maxplan.formats.lintim.files import split_rows
from maxplan.timetable import schema
from maxplan.timetable.network import Network, Table
from maxplan.timetable.origin import Origin
from maxplan.timetable.values import HOUR, MILLION, MINUTE, write_duration

_FORM = "Each row is: id; from; to; lower; upper; weight."
_ROW = re.compile(r"\s*\d+\s*;\s*\d+\s*;\s*\d+(\s*;\s*-?[\d.]+){3}\s*")
_SIZES = re.compile(r"(\d+) +(\d+) +(\d+)")  # activities, events and period, as some copies begin


def looks_like_one(text: str) -> bool:
    """Six rows could be a matrix, so it takes seven."""
    lines = [
        line for line in text[:10_000].splitlines()[:-1] if line.strip() and not line.lstrip().startswith("#")
    ]
    return len(lines) > 7 and all(map(_ROW.fullmatch, lines[1:]))


def read_text(text: str, file: str, period: int | None) -> Network:
    """A brief. Times are taken as minutes. `period` goes before the file's own."""
    if max(text.count("\n"), text.count("\r")) > limits.DESIGN_LINKS + 1000:
        raise error_at(FileLine(file), f"more rows than the limit of {limits.DESIGN_LINKS:,} activities")
    rows = [(place, _filled(cells)) for place, cells in split_rows(text, file, 1)]
    rows = [(place, cells[0].split() if len(cells) == 1 else cells) for place, cells in rows]
    stated, why = None, "as asked" if period else "as in PESPlib, since the file does not say"
    if rows and (sizes := _SIZES.fullmatch(" ".join(rows[0][1]))):
        place = rows.pop(0)[0]
        stated = place, integer(sizes[1], "the number of activities", place)
        if not period:
            period, why = integer(sizes[3], "the period", place, 1) * MINUTE, "as the file says"
    if rows and not any(cell[-1:].isdigit() for cell in rows[0][1]):
        del rows[0]  # headings
    if not rows:
        raise error_at(FileLine(file, 1), "there are no activities", _FORM)
    period = period or HOUR
    ids, activities = dict[str, FileLine](), [_activity(place, cells, period) for place, cells in rows]
    for place, (key, *_) in rows:
        if (first := ids.setdefault(key, place)) != place:
            raise error_at(place, f"activity {key} is given twice, first at {first}")
    if stated and stated[1] != len(rows):
        raise error_at(
            stated[0],
            f"this line promises {stated[1]:,} activities, but the file has {len(rows):,}",
            "Is it cut short?",
        )

    source, target, lower, upper, weight = np.array(activities).T
    lines = np.array([place.line for place, _ in rows])
    events, first_use = np.unique(np.column_stack([source, target]), return_index=True)
    columns = {
        "from": [*map(str, source)],
        "to": [*map(str, target)],
        "time": lower,
        "max": upper,
        "passengers": weight,
    }
    return Network(
        file=file,
        name=Path(file).stem,
        unit="min",
        period=period,
        origin=Origin(format="pesp", source=f"the PESP instance {Path(file).name}"),
        notes=(
            f"Its times are taken as minutes. Its period (--period) is {write_duration(period, 'min')}, {why}.",
        ),
        events=replace(
            Table.of(schema.TABLES["events"], {"id": [*map(str, events)]}),
            file=file,
            lines=lines[first_use // 2],
        ),
        constraints=replace(Table.of(schema.TABLES["constraints"], columns), file=file, lines=lines),
    )


def _filled(cells: list[str]) -> list[str]:
    """Without the empty cells that a spreadsheet adds at the end."""
    return cells[: max((at + 1 for at, cell in enumerate(cells) if cell), default=0)]


def _activity(place: FileLine, cells: list[str], period: int) -> tuple[int, ...]:
    if len(cells) != 6:
        raise error_at(place, f"expected 6 fields, but found {len(cells)}", _FORM)
    source, target = (integer(cell, "an event", place) for cell in cells[1:3])
    lower, upper = (scaled(cell, MINUTE, "a bound", place) for cell in cells[3:5])
    if upper < lower:
        raise error_at(place, f"the upper bound {cells[4]} is below the lower bound {cells[3]}")
    if (weight := scaled(cells[5], MILLION, "the weight", place)) < 0:
        raise error_at(place, f"the weight {cells[5]} is negative")
    later = -min(lower // period, 0) * period  # a bound below 0 says the same a period later
    return source, target, lower + later, upper + later, weight
