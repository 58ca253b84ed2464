"""A sheet with one row for each stop of each train."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from maxplan.errors import InputError, suggest
from maxplan.files.decoding import folded_name
from maxplan.files.grids import Grid
from maxplan.formats.sheet import cells, words
from maxplan.formats.sheet.runs import (
    Entry,
    GridReading,
    SheetTrain,
    drop_zeros,
    find_calls,
    step,
    steps_back,
)
from maxplan.formats.sheet.words import ARRIVAL, DEPARTURE
from maxplan.timetable.values import DAY

_HEADER_WITHIN = 50  # rows
_TIMES = (ARRIVAL, DEPARTURE, "time")
_HINT = "Name the columns, as in --column train=NAME --column station=NAME --column departure=NAME."


class Header(NamedTuple):
    row: int
    columns: dict[str, int]  # by role


def find_header(grid: Grid, named: Mapping[str, str], *, needed: bool) -> Header | None:
    """The row that heads the columns of train, station and times. If one is `needed`, what it lacks is an error."""
    best = Header(0, {})
    for at, row in enumerate(grid.rows[:_HEADER_WITHIN]):
        keys, meanings = [folded_name(cell) for cell in row], [words.meaning(cell) for cell in row]
        given = {
            role: keys.index(folded_name(name)) for role, name in named.items() if folded_name(name) in keys
        }
        found: dict[str, int] = {}
        # "No." may number the rows, so the heading with most letters stands for a role.
        for column in sorted(range(len(row)), key=lambda column: -len(keys[column])):
            if column not in given.values() and meanings[column] not in named:
                found.setdefault(meanings[column], column)
        if "station code" in found and "station" not in named:
            found.setdefault("station", found["station code"])
        columns = {role: column for role, column in found.items() if role in words.ROLES} | given
        is_grid = any(meanings.count(role) > 1 for role in (ARRIVAL, DEPARTURE)) and not named
        below = (
            {words.meaning(own[columns["train"]]) for own in grid.rows[at + 1 : at + 3]}
            if "train" in columns
            else {""}
        )
        is_grid |= (
            below <= {ARRIVAL, DEPARTURE}
            and len(grid.rows[min(at + 1, len(grid.rows) - 1)][columns["train"]]) > 1
        )
        if len(columns) > len(best.columns) and not is_grid:
            best = Header(at, columns)
    lacking = [role for role in ("train", "station") if role not in best.columns]
    lacking += [DEPARTURE] * best.columns.keys().isdisjoint(_TIMES)
    if lacking == ["train"] and {ARRIVAL, DEPARTURE} <= best.columns.keys():
        # That is one train's table, unless its stations come again.
        stations = [
            row[best.columns["station"]] for row in grid.rows[best.row + 1 :] if row[best.columns[DEPARTURE]]
        ]
        needed |= len(set(stations)) < len(stations)
    if not needed or not grid.rows:
        return None if lacking else best
    for role, name in named.items():
        if role not in best.columns:
            raise InputError(
                f"{grid.cell(best.row, 0)}: there is no column {name}. {suggest(name, filter(None, grid.rows[best.row]), 'The columns are')}"
            )
    if lacking:
        raise InputError(
            f"{grid.cell(best.row, 0)}: no column is known to hold the {' or the '.join(lacking)}\n  {_HINT}"
        )
    return best


def read(grid: Grid, header: Header) -> GridReading:
    columns, heading, repairs = header.columns, grid.rows[header.row], Counter[str]()
    timed = [(role * (role != "time"), columns[role]) for role in _TIMES if role in columns]
    timed = timed[:2] if len(timed) == 3 else timed
    texts = {row[column] for row in grid.rows[header.row + 1 :] for _, column in timed}
    times = {
        text: time.times for text, time in cells.times_in(texts, cells.style_of(texts) or "8:05").items()
    }
    times |= {
        text: time.times for text in texts - times.keys() if (time := cells.share_of_day(text, surely=True))
    }
    blank = {text for text in texts - times.keys() if words.is_passing(text)}
    title = " ".join(cell for row in grid.rows[: header.row] for cell in row if cell)

    keys = [role for role in ("train", "line", "days", "direction") if role in columns]
    key_of, station = itemgetter(*(columns[role] for role in keys), columns["train"]), columns["station"]
    runs, rows, last, breaks = (
        dict[tuple[str, ...], SheetTrain](),
        defaultdict[SheetTrain, list[int]](list),
        None,
        0,
    )
    for at in range(header.row + 1, len(grid.rows)):
        row = grid.rows[at]
        if row == heading or all(row[column] in blank for _, column in timed):
            continue
        run = runs.get(key := key_of(row)) if row[columns["train"]] else last
        if run is None and row[columns["train"]]:
            said = dict(zip(keys, key))
            run = runs[key] = SheetTrain(
                key[0], [], grid.cell, grid.name, title, said.get("line", ""), said.get("days", "")
            )
        if not any(row[column] in times or any(map(str.isdigit, row[column])) for _, column in timed):
            continue
        if run is None or not row[station]:
            if not any(row[column] in times for _, column in timed):
                continue  # a line of totals or remarks
            raise InputError(
                f"{grid.cell(at, columns['train'] if run is None else station)}: this row has times, but no {'train' if run is None else 'station'}"
            )
        breaks, last = breaks + (run is not last), run
        rows[run].append(at)
        for role, column in timed:
            if (text := row[column]) in times:
                run.entries += [Entry(row[station], role, time, at, column) for time in times[text]]
            elif text not in blank:
                run.fault = run.fault or f"{grid.cell(at, column)}: '{text[:40]}' is not a time"

    found = list(rows)
    doubts: list[str] = []
    drop_zeros(found, repairs, doubts)
    order = _put_in_order(grid, found, columns.get("sequence"), together=breaks <= 1.2 * len(found))
    found = [piece for run in found for piece in _trips(run)]
    for run in found:
        find_calls(run, swapped=False, may_reverse=False)
    used = ", ".join(
        f"{role} = {heading[columns[role]]}" for role in (*keys, "station", *_TIMES) if role in columns
    )
    return GridReading(found, f"one row a stop ({used}), {order}", repairs, doubts)


def _put_in_order(grid: Grid, runs: list[SheetTrain], sequence: int | None, *, together: bool) -> str:
    """Where nearly all trains' rows stand in order, one that does not has a slip, which sorting would hide."""
    if sequence is not None and all(
        grid.rows[entry.row][sequence].isdecimal() for run in runs for entry in run.entries
    ):
        numbered = [
            sorted(run.entries, key=lambda entry: int(grid.rows[entry.row][sequence][:18])) for run in runs
        ]
        if _mostly_rising(numbered):
            for run, entries in zip(runs, numbered):
                run.entries = entries
            return "in the order of their numbers"
    if together and _mostly_rising([run.entries for run in runs], 0.5):
        return "in the order of the rows"
    for run in runs:
        leaves = {entry.row: entry.time % DAY for entry in reversed(run.entries)}
        clock = sorted(leaves.values())
        # A train starts after its longest pause, which may be the night.
        start = max(zip(clock[-1:] + clock, clock), key=lambda pair: step(*pair), default=(0, 0))[1]
        ends = {entry.row: step(start, entry.time) for entry in run.entries}
        run.entries.sort(key=lambda entry: (step(start, leaves[entry.row]), ends[entry.row], entry.row))
    return "each train's in order of time"


def _mostly_rising(runs: list[list[Entry]], share: float = 0.8) -> bool:
    backs = [len(steps_back([entry.time for entry in entries])) for entries in runs]
    steps = sum(map(len, runs)) - len(runs)
    return backs.count(0) >= share * len(runs) if len(runs) > 4 else 4 * sum(backs) <= steps


def _trips(run: SheetTrain) -> Iterator[SheetTrain]:
    """A number may be used again: a row with only an arrival, and then one with only a departure, part two trips."""
    entries = run.entries
    alone = [
        at
        for at, (one, two) in enumerate(pairwise(entries), 1)
        if one.role == ARRIVAL and one.row != two.row and two.role == DEPARTURE
    ]
    has_both = len({entry.row for entry in entries}) < len(entries)
    cuts = [
        at
        for at in alone
        if 1 < at < len(entries) - 1 and (has_both or entries[at].station == entries[at - 1].station)
    ]
    for start, end in pairwise([0, *cuts, len(entries)]):
        yield replace(run, entries=entries[start:end], calls=[]) if cuts else run
