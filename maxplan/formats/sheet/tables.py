"""A sheet with stations along one side and trains along the other."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from maxplan.errors import InputError, count_of
from maxplan.files.grids import Grid
from maxplan.formats.sheet import cells, words
from maxplan.formats.sheet.blocks import Block, View, find_blocks, station_column, view_of
from maxplan.formats.sheet.headings import (
    ROLES,
    LabelledRow,
    LabelledTable,
    filled,
    half_days,
    header_row,
    title_of,
)
from maxplan.formats.sheet.runs import (
    Entry,
    GridReading,
    SheetTrain,
    drop_zeros,
    find_calls,
    is_swapped,
    step,
    stops,
)
from maxplan.timetable.values import DAY, HOUR

_ONE_TRAIN = 2 * HOUR  # at most, from a block's last time to the next one's first


def read(grid: Grid, layout: str | None) -> GridReading | None:
    """None if the sheet has no times."""
    if (view := view_of(grid)) is None:
        return None
    blocks = find_blocks(view, layout)
    if layout is None:
        _refuse_stop_rows(blocks)
    tables = _joined([part for block in blocks for part in _parts(_labelled(block))])
    reading, upwards = GridReading([], "", Counter(), []), 0
    by_table = [list(_runs(table, reading)) for table in tables]
    drop_zeros([run for runs in by_table for run in runs], reading.repairs, reading.doubts)
    for runs in by_table:
        pairs = [
            is_swapped(stop) for run in runs for stop in stops(run) if len({entry.time for entry in stop}) > 1
        ]
        swapped = 2 * sum(pairs) > len(pairs) > 1
        reading.repairs["stops whose labels for arrival and departure are the other way round"] += (
            swapped * sum(pairs)
        )
        upwards += sum(find_calls(run, swapped=swapped, may_reverse=True) for run in runs)
        reading.runs.extend(runs)
    if repeats := next(
        (at for at in zip(*np.nonzero(view.is_word)) if words.tells_repeats(view.text[at])), None
    ):
        reading.doubts.append(
            f"{view.cell(*repeats)} says '{view.text[repeats][:40]}', but only the trains that are written out are read."
        )
    first = tables[0]
    how = f"{'trains' if first.block.view.turned else 'stations'} down, in {count_of(len(tables), 'block')}"
    how += f", from {first.rows[0].station[:30]} in {first.block.view.cell(first.rows[0].at, first.names).rpartition(' ')[2].rpartition('!')[2]}"
    return reading._replace(how=how + f"; {count_of(upwards, 'train')} read from the far end" * bool(upwards))


def _refuse_stop_rows(blocks: list[Block]) -> None:
    """One row a stop, under headings that are not known, would pass for a few trains or for a few stations."""
    for block in blocks:
        upright = block.T if block.view.turned else block
        if len(upright.columns) > 3 or len(upright.rows) < 3:
            continue
        labels = [upright.labels(column) for run in upright.beside() for column in run]
        labels = [
            own
            for own in labels
            if all(own) and not all(words.meaning(label) or words.days_meant(label) for label in own)
        ]
        grouped = any(2 * sum(one != two for one, two in pairwise(own)) < len(own) for own in labels)
        above = upright.view.text[max(upright.rows[0] - 1, 0), upright.columns]
        if grouped and len(labels) > 1 and not any(letter.isdigit() for text in above for letter in text):
            raise InputError(
                f"{upright.view.cell(max(upright.rows[0] - 1, 0), upright.columns[0])}: this looks like one row a stop, but its headings are not known\n"
                "  Name them, as in --column train=NAME --column station=NAME --column departure=NAME; or give --layout."
            )


def _labelled(block: Block) -> LabelledTable:
    view = block.view
    if (found := station_column(block)) is None:
        raise InputError(
            f"{view.cell(block.rows[0], block.columns[0])}: no station is named for this time\n  If it is read the wrong way round, give --layout."
        )
    near = next(run for run in block.beside() if found[0] in run)
    others = {
        column: block.labels(column)
        for column in dict.fromkeys([*block.beside()[0], *near])
        if column != found[0]
    }
    meanings = [[words.meaning(label) for label in own] for own in others.values()]
    roles = next(
        (
            own
            for own in meanings
            if any(own) and 2 * sum(role in ROLES for role in own) > sum(map(bool, own))
        ),
        None,
    )
    sections = [filled(own) for column, own in others.items() if column in near and _is_section(own)]
    rows: list[LabelledRow] = []
    labels = block.labels(found[0])
    for number, (at, label) in enumerate(zip(block.rows.tolist(), labels)):
        role = roles[number] if roles and roles[number] in ROLES else ""
        name, role = (label, role) if roles else words.split_role(label)
        if words.meaning(name) in ROLES and not roles and not (len(name) == 1 and name.isupper()):
            name, role = "", words.meaning(name)
        if not name or words.is_ditto(name):
            # A name may span the two rows of its arrival and departure; and the first of them may have no time.
            above = view.text[at - 1, found[0]] if at else ""
            if not above or words.meaning(above) == "station":
                raise InputError(
                    f"{view.cell(at, found[0])}: this {'column' if view.turned else 'row'} has times, but no station\n  If it is read the wrong way round, give --layout."
                )
            name = above if roles else words.split_role(above)[0]
        rows.append(LabelledRow(at, name, role, tuple(own[number] for own in sections)))
    return LabelledTable(block, rows, found[0])


def _is_section(labels: list[str]) -> bool:
    """A column that says the same of many rows, such as their kind of day."""
    whole = filled(labels)
    is_role = all(words.meaning(label) in ROLES for label in whole)
    return (
        bool(whole[0])
        and not is_role
        and 3 * (1 + sum(one != two for one, two in pairwise(whole))) <= len(labels) + 1
    )


def _parts(table: LabelledTable) -> Iterator[LabelledTable]:
    """Cut where the section changes, and where the list of stations starts again."""
    view, start = table.block.view, 0
    rows = table.rows
    following = [
        next((row.station for row in rows[at : at + 4] if row.station != own.station), "")
        for at, own in enumerate(rows)
    ]
    for at in range(1, len(rows) + 1):
        again = (
            at < len(rows)
            and rows[at].station != rows[at - 1].station
            and (rows[at].station, following[at]) == (rows[start].station, following[start])
        )
        if at == len(rows) or again or rows[at].section != rows[at - 1].section:
            own = table.block.rows[start:at]
            columns = table.block.columns[view.is_time[np.ix_(own, table.block.columns)].any(axis=0)]
            yield table._replace(block=Block(view, own, columns), rows=rows[start:at])
            start = at


def _joined(tables: list[LabelledTable]) -> list[LabelledTable]:
    """Where the trains of one table plainly go on in the next, the two are one."""
    joined: list[LabelledTable] = []
    for table in sorted(tables, key=lambda table: (table.names, table.rows[0].at)):
        above = next(
            (
                at
                for at in reversed(range(len(joined)))
                if joined[at].names == table.names
                and np.intersect1d(joined[at].block.columns, table.block.columns).size
            ),
            None,
        )
        if above is not None and _goes_on(joined[above], table):
            one, two = joined[above].block, table.block
            block = Block(one.view, np.append(one.rows, two.rows), np.union1d(one.columns, two.columns))
            joined[above] = LabelledTable(block, joined[above].rows + table.rows, table.names)
        else:
            joined.append(table)
    return sorted(joined, key=lambda table: (table.rows[0].at, table.block.columns[0]))


def _goes_on(above: LabelledTable, below: LabelledTable) -> bool:
    view, columns = above.block.view, np.intersect1d(above.block.columns, below.block.columns)
    seen = {row.station for row in above.rows} - {above.rows[-1].station}
    days = [[label for label in table.rows[0].section if words.days_meant(label)] for table in (above, below)]
    numbers = [header_row(table, "train") for table in (above, below)]
    if days[0] != days[1] or any(row.station in seen for row in below.rows):
        return False
    # A row with a station's name heads no trains, whatever its cells hold.
    label = "" if numbers[1] is None else view.text[numbers[1], below.names]
    if (
        None not in numbers
        and (not label or words.meaning(label))
        and list(view.text[numbers[0], columns]) != list(view.text[numbers[1], columns])
    ):
        return False
    near = 0
    for column in columns:
        last, first = (
            view.times[view.text[rows[view.is_time[rows, column]][end], column]].times[0]
            for rows, end in ((above.block.rows, -1), (below.block.rows, 0))
        )
        near += min(step(last, first), step(first, last)) <= _ONE_TRAIN or not last or not first
    return near >= 0.8 * len(columns)


def _trains(table: LabelledTable) -> Iterator[list[tuple[int, str]]]:
    """The columns of each train: one, or one for its arrivals and one for its departures."""
    across, columns = table.block.T, table.block.columns.tolist()
    rows = [
        row
        for run in across.beside()[:1]
        for row in run
        if "train" not in map(words.meaning, across.view.text[: columns[0], row])
        or len(set(across.labels(row))) <= 2 < len(columns)
    ]
    row = next(
        (row for row in rows if {words.meaning(text) for text in across.labels(row)} == set(ROLES)), None
    )
    roles = [""] * len(columns) if row is None else [words.meaning(text) for text in across.labels(row)]
    at = 0
    while at < len(columns):
        size = 2 if roles[at : at + 2] == list(ROLES) and columns[at + 1] == columns[at] + 1 else 1
        yield list(zip(columns[at : at + size], roles[at : at + size]))
        at += size


def _runs(table: LabelledTable, reading: GridReading) -> Iterator[SheetTrain]:
    view, title = table.block.view, title_of(table)
    header = {role: header_row(table, role) for role in ("train", "line", "days")}
    section = table.rows[0].section
    days = next((label for label in section if words.days_meant(label)), "")
    headed = {table.block.heading(column): label for label, column in zip(section, _section_columns(table))}
    days = days or headed.get("days", "")
    rows, halves = _with_untimed_rows(table), half_days(table, title)
    for columns in _trains(table):
        said = {
            role: ""
            if row is None
            else next(filter(None, (view.text[row, column] for column, _ in columns)), "")
            for role, row in header.items()
        }
        run = SheetTrain(
            said["train"],
            [],
            view.cell,
            view.grid.name,
            " ".join([title, *section]),
            said["line"] or headed.get("line", ""),
            days,
            said["days"],
        )
        for row in rows:
            for column, role in columns:
                _enter(run, view, row._replace(role=role or row.role), column, reading)
        if (half := halves.get(columns[0][0])) is not None:
            _in_half_day(run, half)
        yield run


def _in_half_day(run: SheetTrain, half: int) -> None:
    """From its first time on, each is the nearest to the one before that a dial of twelve hours allows."""
    time = run.entries[0].time % (12 * HOUR) + half if run.entries else 0
    for at, entry in enumerate(run.entries):
        time += (entry.time - time + 6 * HOUR) % (12 * HOUR) - 6 * HOUR
        run.entries[at] = entry._replace(time=time % DAY)


def _section_columns(table: LabelledTable) -> list[int]:
    at = table.rows[0].at
    return [
        column
        for label in table.rows[0].section
        for column in np.flatnonzero(table.block.view.text[at] == label)[:1].tolist()
    ]


def _with_untimed_rows(table: LabelledTable) -> list[LabelledRow]:
    """A station's row with no time that can be read may yet hold mistyped ones."""
    view, known = table.block.view, {row.at: row for row in table.rows}
    rows = []
    header = header_row(table, "train")
    for at in range(max(table.rows[0].at - 1, 0), min(table.rows[-1].at + 2, len(view.text))):
        label, texts = view.text[at, table.names], view.text[at, table.block.columns]
        if at in known:
            rows.append(known[at])
        elif (
            label
            and at != header
            and not words.meaning(label)
            and view.times.keys().isdisjoint(texts)
            and not view.is_time[at, table.block.columns].any()
            and any(re.fullmatch(r"[\dOol]{1,2}[:;., ]?[\dOol]{2}|\d\d?:\w\w?\w?", text) for text in texts)
        ):
            rows.append(LabelledRow(at, *words.split_role(label), ()))
    return rows


def _enter(run: SheetTrain, view: View, row: LabelledRow, column: int, reading: GridReading) -> None:
    text = view.text[row.at, column]
    time = (
        view.times[text]
        if view.is_time[row.at, column]
        else cells.share_of_day(text, surely=True)
        if text
        else None
    )
    if time:
        roles = ROLES if len(time.times) == 2 else (row.role,)
        run.entries += [
            Entry(row.station, role, value, row.at, column) for role, value in zip(roles, time.times)
        ]
    elif (
        view.is_word[row.at, column]
        and (any(map(str.isdigit, text)) or text.startswith("#"))
        and not words.tells_repeats(text)
    ):
        run.fault = run.fault or f"{view.cell(row.at, column)}: '{text[:40]}' is not a time like the others"
    elif view.is_word[row.at, column]:
        what = "words among the times, taken as no stop"
        if not reading.repairs[what]:
            reading.doubts.append(
                f"{view.cell(row.at, column)}: '{text[:40]}' is taken as no stop, as are any other words among the times."
            )
        reading.repairs[what] += 1
