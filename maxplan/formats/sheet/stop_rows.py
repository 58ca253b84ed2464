"""Reading the trains of a sheet with one row for each stop of each train."""

from dataclasses import replace
from itertools import pairwise

from maxplan.errors import InputError
from maxplan.files.grids import Grid
from maxplan.formats.sheet import cells, words
from maxplan.formats.sheet.stop_header import TIME_ROLES, StopHeader
from maxplan.formats.sheet.trains import (
    GridReading,
    SheetTrain,
    TimeEntry,
    TrainColumn,
    drop_zeros,
    fill_calls,
    quote_cell,
    steps_back,
    time_until,
)
from maxplan.formats.sheet.words import ARRIVAL, ARRIVAL_AND_DEPARTURE, DEPARTURE
from maxplan.timetable.values import DAY

TRAIN_ROLES = ("train", "line", "days", "direction")  # together, these tell one train from another
_MOST_STRETCHES = 1.2  # of rows, for each train on average, where the trains' rows stand together
# The share of trains whose times must rise, for an order to be believed.
_RISING_BY_NUMBERS = 0.8
_RISING_BY_ROWS = 0.5
_FEW_TRAINS = 4
_MOST_DIGITS = 18  # of a stop's number


def read(grid: Grid, header: StopHeader) -> GridReading:
    """Returns the trains of the rows below the header."""
    rows = _StopRows(grid, header)
    for row in range(header.row + 1, len(grid.rows)):
        rows.add(row)
    reading = GridReading(trains=list(rows.trains))
    drop_zeros(reading)
    stand_together = rows.stretches <= _MOST_STRETCHES * len(reading.trains)
    order = _put_in_order(grid, reading.trains, header.columns.get("sequence"), stand_together=stand_together)
    reading.trains = [trip for train in reading.trains for trip in _split_into_trips(train)]
    for train in reading.trains:
        fill_calls(train, labels_swapped=False, may_reverse=False)
    reading.layout_in_words = f"one row a stop ({_describe_columns(grid, header)}), {order}"
    return reading


def _describe_columns(grid: Grid, header: StopHeader) -> str:
    headings = grid.rows[header.row]
    roles = [role for role in (*TRAIN_ROLES, "station", *TIME_ROLES) if role in header.columns]
    return ", ".join(f"{role} = {headings[header.columns[role]]}" for role in roles)


def time_columns(header: StopHeader) -> list[TrainColumn]:
    """Returns the columns of times. One that is headed only "time" is not needed beside both of the others."""
    columns = [
        TrainColumn(header.columns[role], role) for role in ARRIVAL_AND_DEPARTURE if role in header.columns
    ]
    if len(columns) < 2 and "time" in header.columns:
        columns.append(TrainColumn(header.columns["time"], ""))
    return columns


class _StopRows:
    """Gathers the rows of a sheet into trains."""

    def __init__(self, grid: Grid, header: StopHeader) -> None:
        self.trains: dict[SheetTrain, None] = {}  # those with a stop, in the order of their first rows
        self._known: dict[tuple[str, ...], SheetTrain] = {}  # by their cells under `TRAIN_ROLES`
        self.stretches = 0  # of rows that follow each other and have one train
        self._last_train: SheetTrain | None = None
        self._grid = grid
        self._header = header
        self._headings = grid.rows[header.row]
        self._title = " ".join(text for row in grid.rows[: header.row] for text in row if text)
        self._columns = header.columns
        self._key_columns = [header.columns[role] for role in TRAIN_ROLES if role in header.columns]
        self._time_columns = time_columns(header)
        # Each distinct text in the columns of times is judged once.
        texts = {row[column] for row in grid.rows[header.row + 1 :] for column, _ in self._time_columns}
        self._times = cells.times_and_shares_in(texts, cells.style_of(texts) or "8:05", among_times=True)
        self._no_stop = set(filter(words.means_no_stop, texts - self._times.keys()))
        self._with_digits = set(filter(words.has_digit, texts))

    def add(self, row: int) -> None:
        """Adds a row's times to its train. A row with no train is of the same one as the row before."""
        texts = self._grid.rows[row]
        time_texts = [texts[column] for column, _ in self._time_columns]
        if texts == self._headings or self._with_digits.isdisjoint(time_texts):
            return
        station = texts[self._columns["station"]]
        train = self._train_of(texts) if texts[self._columns["train"]] else self._last_train
        if train is None or not station:
            self._refuse_times_without("train" if train is None else "station", row, time_texts)
            return
        if train is not self._last_train:
            self.trains.setdefault(train)
            self.stretches += 1
            self._last_train = train
        for (column, role), text in zip(self._time_columns, time_texts):
            if cell_time := self._times.get(text):
                for time in cell_time.times:
                    train.entries.append(TimeEntry(station, role, time, row, column, cell_time.passes))
            elif text not in self._no_stop:
                train.add_fault(f"{self._grid.cell(row, column)}: {quote_cell(text)} is not a time")

    def _train_of(self, texts: list[str]) -> SheetTrain:
        key = tuple(map(texts.__getitem__, self._key_columns))
        if key not in self._known:
            by_role = {role: texts[column] for role, column in self._columns.items()}
            self._known[key] = SheetTrain(
                number=by_role["train"],
                grid=self._grid,
                title=self._title,
                line=by_role.get("line", ""),
                kind_of_day=by_role.get("days", ""),
                stop_header=self._header,
            )
        return self._known[key]

    def _refuse_times_without(self, role: str, row: int, time_texts: list[str]) -> None:
        """Refuses a row that lacks its train or its station. If it has no times, it is only totals or remarks."""
        if any(text in self._times for text in time_texts):
            raise InputError(
                f"{self._grid.cell(row, self._columns[role])}: this row has times, but no {role}"
            )


def _put_in_order(
    grid: Grid, trains: list[SheetTrain], sequence_column: int | None, *, stand_together: bool
) -> str:
    """Puts each train's entries in the order in which it runs. Returns which order that is, in words.

    Sorting by time comes last. Where nearly all trains' rows stand in order, one that does not has a slip, which
    sorting would hide.
    """
    by_numbers = None if sequence_column is None else _entries_by_number(grid, trains, sequence_column)
    if by_numbers is not None and _mostly_rise(by_numbers, _RISING_BY_NUMBERS):
        for train, entries in zip(trains, by_numbers):
            train.entries = entries
        return "in the order of their numbers"
    if stand_together and _mostly_rise([train.entries for train in trains], _RISING_BY_ROWS):
        return "in the order of the rows"
    for train in trains:
        _sort_rows_by_time(train.entries)
    return "each train's in order of time"


def _entries_by_number(grid: Grid, trains: list[SheetTrain], column: int) -> list[list[TimeEntry]] | None:
    """Returns each train's entries in the order of the numbers in a column, or None if one has no number."""
    if not all(grid.rows[entry.row][column].isdecimal() for train in trains for entry in train.entries):
        return None
    return [
        sorted(train.entries, key=lambda entry: int(grid.rows[entry.row][column][:_MOST_DIGITS]))
        for train in trains
    ]


def _mostly_rise(entries_by_train: list[list[TimeEntry]], share: float) -> bool:
    """Returns whether this share of the trains never step back in time. Of a few trains, 3 in 4 steps must rise."""
    trains = len(entries_by_train)
    backs = [len(steps_back(entries)) for entries in entries_by_train]
    if trains > _FEW_TRAINS:
        return backs.count(0) >= share * trains
    steps = sum(map(len, entries_by_train)) - trains
    return 4 * sum(backs) <= steps


def _sort_rows_by_time(entries: list[TimeEntry]) -> None:
    """Sorts a train's entries by the first and then the last time in their rows."""
    if not entries:
        return
    first_times = {entry.row: entry.time % DAY for entry in reversed(entries)}
    last_times = {entry.row: entry.time for entry in entries}
    clock = sorted(first_times.values())
    # A train starts after its longest pause, which may be the night.
    _, start = max(pairwise([clock[-1], *clock]), key=lambda pause: time_until(*pause))
    rank = {
        row: (time_until(start, first_times[row]), time_until(start, last_times[row]), row)
        for row in first_times
    }
    entries.sort(key=lambda entry: rank[entry.row])


def _split_into_trips(train: SheetTrain) -> list[SheetTrain]:
    """Returns the trips that use one number. A row with only an arrival, and then one with only a departure, part two."""
    entries = train.entries
    has_rows_with_both = len({entry.row for entry in entries}) < len(entries)
    cuts = []
    for index in range(2, len(entries) - 1):
        before = entries[index - 1]
        after = entries[index]
        is_break = before.role == ARRIVAL and after.role == DEPARTURE and before.row != after.row
        if is_break and (has_rows_with_both or before.station == after.station):
            cuts.append(index)
    return [replace(train, entries=entries[start:end]) for start, end in pairwise([0, *cuts, len(entries)])]
