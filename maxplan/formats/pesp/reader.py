"""PESPlib's instances: a row `id; from; to; lower; upper; weight` for each activity."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.errors import FileLine, error_at
from maxplan.formats.fields import integer, scaled_number
from maxplan.formats.lintim.rows import Row, split_rows
from maxplan.timetable import schema
from maxplan.timetable.network import Network, Table
from maxplan.timetable.origin import Origin
from maxplan.timetable.values import HOUR, MILLION, MINUTE, write_duration

_FORM = "Each row is: id; from; to; lower; upper; weight."
_FIELDS = 6
_ROW = re.compile(r"\s*\d+\s*;\s*\d+\s*;\s*\d+(\s*;\s*-?[\d.]+){3}\s*")
# Some copies begin with these three numbers.
_SIZES = re.compile(r"(?P<activities>\d+) +(?P<events>\d+) +(?P<period>\d+)")
_MOST_OTHER_LINES = 1000  # such as comments


class _Sizes(NamedTuple):
    """What a file's first line says."""

    place: FileLine
    activities: int
    period: str  # it is read only if it is used


class _Activity(NamedTuple):
    source: int
    target: int
    lower: int  # in ticks
    upper: int
    weight: int  # in millionths
    line: int


def looks_like_one(text: str) -> bool:
    """Returns whether the text starts with activities. Six such rows could be a matrix, so it takes more."""
    whole_lines = text[:10_000].splitlines()[:-1]
    lines = [line for line in whole_lines if line.strip() and not line.lstrip().startswith("#")]
    after_head = lines[1:]
    return len(after_head) > _FIELDS and all(map(_ROW.fullmatch, after_head))


def read_text(text: str, file: str, period: int | None) -> Network:
    """Returns the instance as a brief. Its times are taken as minutes. `period` goes before the file's own."""
    rows = _split(text, file)
    sizes = _sizes(rows[0]) if rows else None
    if sizes:
        del rows[0]
    if period:
        why = "as asked"
    elif sizes:
        period = integer(sizes.period, "the period", sizes.place, least=1) * MINUTE
        why = "as the file says"
    else:
        period = HOUR
        why = "as in PESPlib, since the file does not say"

    if rows and rows[0].is_header:
        del rows[0]
    if not rows:
        raise error_at(FileLine(file, 1), "there are no activities", _FORM)
    activities = [_activity(row, period) for row in rows]
    _check_each_is_there_once(rows, sizes)
    note = f"Its times are taken as minutes. Its period (--period) is {write_duration(period, 'min')}, {why}."
    return Network(
        file=file,
        name=Path(file).stem,
        unit="min",
        period=period,
        origin=Origin(format="pesp", source=f"the PESP instance {Path(file).name}"),
        notes=(note,),
        events=_event_table(activities, file),
        constraints=_constraint_table(activities, file),
    )


def _split(text: str, file: str) -> list[Row]:
    """Returns the rows, whose cells may also stand between spaces."""
    if max(text.count("\n"), text.count("\r")) > limits.DESIGN_LINKS + _MOST_OTHER_LINES:
        raise error_at(FileLine(file), f"more rows than the limit of {limits.DESIGN_LINKS:,} activities")
    rows = []
    for place, cells in split_rows(text, file, 1):
        while cells and not cells[-1]:  # a spreadsheet adds empty cells
            cells.pop()
        rows.append(Row(place, cells[0].split() if len(cells) == 1 else cells))
    return rows


def _sizes(first_row: Row) -> _Sizes | None:
    match = _SIZES.fullmatch(" ".join(first_row.cells))
    if not match:
        return None
    activities = integer(match["activities"], "the number of activities", first_row.place)
    return _Sizes(first_row.place, activities, match["period"])


def _activity(row: Row, period: int) -> _Activity:
    """Returns the activity of a row, with bounds of 0 or more."""
    place = row.place
    if len(row.cells) != _FIELDS:
        raise error_at(place, f"expected {_FIELDS} fields, but found {len(row.cells)}", _FORM)
    _, source_text, target_text, lower_text, upper_text, weight_text = row.cells
    source = integer(source_text, "an event", place)
    target = integer(target_text, "an event", place)
    lower = scaled_number(lower_text, MINUTE, "a bound", place)
    upper = scaled_number(upper_text, MINUTE, "a bound", place)
    if upper < lower:
        raise error_at(place, f"the upper bound {upper_text} is below the lower bound {lower_text}")
    weight = scaled_number(weight_text, MILLION, "the weight", place)
    if weight < 0:
        raise error_at(place, f"the weight {weight_text} is negative")
    later = -min(lower // period, 0) * period  # a bound below 0 says the same a period later
    return _Activity(source, target, lower + later, upper + later, weight, place.line)


def _check_each_is_there_once(rows: list[Row], sizes: _Sizes | None) -> None:
    """Raises InputError if two activities have one id, or if there are not as many as the first line says."""
    place_of: dict[str, FileLine] = {}
    for place, (key, *_) in rows:
        if key in place_of:
            raise error_at(place, f"activity {key} is given twice, first at {place_of[key]}")
        place_of[key] = place
    if sizes and sizes.activities != len(rows):
        message = f"this line promises {sizes.activities:,} activities, but the file has {len(rows):,}"
        raise error_at(sizes.place, message, "Is it cut short?")


def _event_table(activities: list[_Activity], file: str) -> Table:
    """Returns the events in the order of their numbers, each with the first line that names it."""
    first_line: dict[int, int] = {}
    for activity in activities:
        first_line.setdefault(activity.source, activity.line)
        first_line.setdefault(activity.target, activity.line)
    events = sorted(first_line)
    table = Table.of(schema.TABLES["events"], {"id": [str(event) for event in events]})
    return replace(table, file=file, lines=np.array([first_line[event] for event in events]))


def _constraint_table(activities: list[_Activity], file: str) -> Table:
    """Returns a constraint for each activity. Its weight counts as its passengers."""
    columns = {
        "from": [str(activity.source) for activity in activities],
        "to": [str(activity.target) for activity in activities],
        "time": [activity.lower for activity in activities],
        "max": [activity.upper for activity in activities],
        "passengers": [activity.weight for activity in activities],
    }
    lines = np.array([activity.line for activity in activities])
    return replace(Table.of(schema.TABLES["constraints"], columns), file=file, lines=lines)
