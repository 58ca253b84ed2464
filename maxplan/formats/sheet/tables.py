"""Reading the trains of a sheet with stations along one side and trains along the other."""

import re
from collections.abc import Iterator

import numpy as np

from maxplan.errors import count_of
from maxplan.files.grids import Grid
from maxplan.formats.sheet import cells, headings, words
from maxplan.formats.sheet.headings import LabelledRow, LabelledTable
from maxplan.formats.sheet.labelling import label_blocks, section_days
from maxplan.formats.sheet.orientation import find_blocks
from maxplan.formats.sheet.trains import (
    GridReading,
    SheetTrain,
    TablePlace,
    TimeEntry,
    TrainColumn,
    drop_zeros,
    fill_calls,
    leaves_before_arriving,
    quote_cell,
)
from maxplan.formats.sheet.view import SheetView, view_of
from maxplan.formats.sheet.words import ARRIVAL, ARRIVAL_AND_DEPARTURE, DEPARTURE, Meaning
from maxplan.timetable.values import DAY, HOUR

_MISTYPED_TIME = re.compile(r"[\dOol]{1,2}[:;., ]?[\dOol]{2}|\d\d?:\w\w?\w?")
_HALF_DAY = 12 * HOUR


def read(grid: Grid, layout: str | None) -> GridReading | None:
    """Returns the trains of a sheet, or None if it has no times."""
    view = view_of(grid)
    if view is None:
        return None
    tables = label_blocks(find_blocks(view, layout))
    reading = GridReading()
    trains_by_table = [list(_read_trains(table, reading)) for table in tables]
    reading.trains = [train for trains in trains_by_table for train in trains]
    drop_zeros(reading)
    for trains in trains_by_table:
        swapped = _count_swapped_labels(trains)
        reading.repairs["stops whose labels for arrival and departure are the other way round"] += swapped
        for train in trains:
            fill_calls(train, labels_swapped=swapped > 0, may_reverse=True)
    _doubt_repeats(view, reading)
    reading.layout_in_words = _describe_layout(tables, sum(train.is_backwards for train in reading.trains))
    return reading


def _count_swapped_labels(trains: list[SheetTrain]) -> int:
    """Returns at how many stops trains leave before they arrive, if they do so at most. Else 0: those are slips."""
    stops = [stop for train in trains for stop in train.stops() if len({entry.time for entry in stop}) > 1]
    swapped = sum(map(leaves_before_arriving, stops))
    return swapped if len(stops) > 1 and 2 * swapped > len(stops) else 0


def _doubt_repeats(view: SheetView, reading: GridReading) -> None:
    """Adds a doubt about the first cell that says such as "then every 30 minutes"."""
    for row, column in zip(*np.nonzero(view.is_word)):
        text = view.text[row, column]
        if words.tells_repeats(text):
            reading.doubts.append(
                f"{view.cell(row, column)} says {quote_cell(text)}, but only the trains that are written out are read."
            )
            return


def _describe_layout(tables: list[LabelledTable], backwards: int) -> str:
    first = tables[0]
    view = first.block.view
    what = "trains" if view.is_turned else "stations"
    address = view.grid.address(*view.in_grid(first.top, first.station_column))
    text = f"{what} down, in {count_of(len(tables), 'block')}, from {first.rows[0].station[:30]} in {address}"
    if backwards:
        text += f"; {count_of(backwards, 'train')} read from the far end"
    return text


def _read_trains(table: LabelledTable, reading: GridReading) -> Iterator[SheetTrain]:
    """Yields the trains of a table, with their entries but no calls yet. Repairs and doubts go to `reading`."""
    view = table.block.view
    title = headings.title_of(table)
    train_row = headings.train_row(table)
    line_row = headings.line_row(table)
    days_row = headings.days_row(table)
    half_day_starts = headings.half_day_starts(table, title)
    section = _section_by_heading(table)
    kind_of_day = next(iter(section_days(table)), section.get("days", ""))
    rows = _rows_to_read(table, train_row)
    for columns in _columns_by_train(table):
        train = SheetTrain(
            number=_header_text(view, train_row, columns),
            grid=view.grid,
            view=view,
            title=" ".join([title, *table.rows[0].section]),
            line=_header_text(view, line_row, columns) or section.get("line", ""),
            kind_of_day=kind_of_day,
            running_days=_header_text(view, days_row, columns),
            place_in_table=TablePlace(table, columns),
        )
        for row in rows:
            for column in columns:
                _read_cell(train, view, row, column, reading)
        if columns[0].column in half_day_starts:
            _move_to_half_day(train, half_day_starts[columns[0].column])
        yield train


def _header_text(view: SheetView, row: int | None, columns: list[TrainColumn]) -> str:
    """Returns what a header row says above a train, if there is such a row."""
    if row is None:
        return ""
    return next(filter(None, (view.text[row, column] for column, _ in columns)), "")


def _section_by_heading(table: LabelledTable) -> dict[Meaning, str]:
    """Returns the labels of a table's section, by what the headings of their columns mean."""
    section = table.rows[0].section
    first_row = list(table.block.view.text[table.top])
    columns = [first_row.index(label) for label in section if label in first_row]
    return {table.block.heading(column): label for label, column in zip(section, columns)}


def _columns_by_train(table: LabelledTable) -> Iterator[list[TrainColumn]]:
    """Yields the columns of each train: one, or one for its arrivals and one for its departures."""
    columns = list(map(TrainColumn, table.block.columns.tolist(), _column_roles(table)))
    start = 0
    while start < len(columns):
        first = columns[start]
        partner = TrainColumn(first.column + 1, DEPARTURE)
        size = 2 if first.role == ARRIVAL and partner in columns[start + 1 : start + 2] else 1
        yield columns[start : start + size]
        start += size


def _column_roles(table: LabelledTable) -> list[Meaning]:
    """Returns arrival or departure for each column, if a row above says so. Else "" for each."""
    block = table.block
    for row in block.transpose().nearest_label_columns():
        texts = table.texts(row)
        roles = [words.meaning(text) for text in texts]
        if set(roles) != {ARRIVAL, DEPARTURE}:
            continue
        # Trains may be named A and D. But they would not have just those two names many times.
        names_trains = "train" in map(words.meaning, block.view.text[row, : block.columns[0]])
        if not names_trains or len(set(texts)) <= 2 < len(texts):
            return roles
    return [""] * len(block.columns)


def _rows_to_read(table: LabelledTable, train_row: int | None) -> list[LabelledRow]:
    """Returns the table's rows, and any station's row among or next to them that has only mistyped times."""
    view = table.block.view
    labelled = {row.row: row for row in table.rows}
    rows = []
    for row in range(max(table.top - 1, 0), min(table.bottom + 2, len(view.text))):
        if row in labelled:
            rows.append(labelled[row])
        elif row != train_row and _has_only_mistyped_times(table, row):
            station, role = words.split_role(view.text[row, table.station_column])
            rows.append(LabelledRow(row, station, role, section=()))
    return rows


def _has_only_mistyped_times(table: LabelledTable, row: int) -> bool:
    view = table.block.view
    label = view.text[row, table.station_column]
    if not label or words.meaning(label):
        return False
    texts = table.texts(row)
    return view.times.keys().isdisjoint(texts) and any(map(_MISTYPED_TIME.fullmatch, texts))


def _read_cell(
    train: SheetTrain, view: SheetView, row: LabelledRow, column: TrainColumn, reading: GridReading
) -> None:
    """Adds a cell's times to the train. A word in their place is a fault or a repair."""
    position = (row.row, column.column)
    text = view.text[position]
    if not text:
        return
    cell_time = view.times[text] if view.is_time[position] else cells.share_of_day(text, among_times=True)
    if cell_time:
        roles = ARRIVAL_AND_DEPARTURE if len(cell_time.times) == 2 else (column.role or row.role,)
        grid_row, grid_column = view.in_grid(*position)
        for role, time in zip(roles, cell_time.times):
            train.entries.append(TimeEntry(row.station, role, time, grid_row, grid_column, cell_time.passes))
    elif view.is_word[position]:
        _note_word_among_times(train, text, view.cell(*position), reading)


def _note_word_among_times(train: SheetTrain, text: str, place: str, reading: GridReading) -> None:
    is_meant_as_time = words.has_digit(text) or text.startswith("#")  # as a spreadsheet's errors do
    if is_meant_as_time and not words.tells_repeats(text):
        train.add_fault(f"{place}: {quote_cell(text)} is not a time like the others")
        return
    repair = "words among the times, taken as no stop"
    if not reading.repairs[repair]:
        reading.doubts.append(
            f"{place}: {quote_cell(text)} is taken as no stop, as are any other words among the times."
        )
    reading.repairs[repair] += 1


def _move_to_half_day(train: SheetTrain, half_day_start: int) -> None:
    """Starts a train in this half of the day. Each later time is the nearest that a dial of twelve hours allows."""
    if not train.entries:
        return
    time = train.entries[0].time % _HALF_DAY + half_day_start
    for index, entry in enumerate(train.entries):
        time += (entry.time - time + 6 * HOUR) % _HALF_DAY - 6 * HOUR
        train.entries[index] = entry._replace(time=time % DAY)
