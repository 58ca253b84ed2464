"""What both kinds of layout give: for each train, the times that the sheet has, and the calls that they make."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

from maxplan.errors import some_of
from maxplan.files.grids import Grid
from maxplan.formats.sheet.headings import LabelledTable
from maxplan.formats.sheet.stop_header import StopHeader
from maxplan.formats.sheet.view import SheetView
from maxplan.formats.sheet.words import ARRIVAL, DEPARTURE, Meaning
from maxplan.timetable.values import DAY, HOUR, write_clock

_LONGEST_STEP = 12 * HOUR  # from one time to the next; a longer one is a step back
_NEAR_MIDNIGHT = 2 * HOUR  # before it or after it


class TimeEntry(NamedTuple):
    """One time of one train, and where it stands in the grid."""

    station: str
    role: Meaning  # arrival, departure or ""
    time: int
    row: int
    column: int
    passes: bool  # it is written as a passing time


class SheetCall(NamedTuple):
    station: str
    arrives: int
    departs: int
    passes: bool


class TrainColumn(NamedTuple):
    """A column of times, in a table's view or in a sheet with one row a stop."""

    column: int
    role: Meaning  # arrival, departure or ""


class TablePlace(NamedTuple):
    """Where a train stands in a table."""

    table: LabelledTable
    columns: list[TrainColumn]


@dataclass(eq=False)
class SheetTrain:
    number: str
    grid: Grid
    view: SheetView | None = None  # that its table was read through; None with one row a stop
    title: str = ""  # all that heads its block
    line: str = ""
    kind_of_day: str = ""  # of its whole block
    running_days: str = ""  # of this one train
    fault: str = ""  # the first thing that is wrong with it, with the cell
    entries: list[TimeEntry] = field(default_factory=list)  # as they stand in the sheet
    calls: list[SheetCall] = field(default_factory=list)  # as it runs
    # For writing back.
    place_in_table: TablePlace | None = None
    stop_header: StopHeader | None = None
    is_backwards: bool = False  # it runs from its last entry to its first
    has_swapped_labels: bool = False  # its table calls the arrivals departures, and the other way round

    @property
    def name(self) -> str:
        return self.number or "a train with no number"

    def place(self, entry: TimeEntry) -> str:
        """Returns an entry's file, line and cell, for a message."""
        return self.grid.cell(entry.row, entry.column)

    def add_fault(self, fault: str) -> None:
        self.fault = self.fault or fault

    def stops(self) -> list[list[TimeEntry]]:
        """Returns the entries, with those that follow each other at one station as one list."""
        return [list(entries) for _, entries in groupby(self.entries, attrgetter("station"))]

    def entries_by_call(self) -> list[list[TimeEntry]]:
        """Returns the entries of each of its `calls`, in the order of time."""
        stops = self.stops()
        for stop in stops:
            _sort_by_time(stop)
        return stops[::-1] if self.is_backwards else stops


@dataclass
class GridReading:
    """The trains of one sheet, and what its user should know of how they were read."""

    trains: list[SheetTrain] = field(default_factory=list)
    layout_in_words: str = ""
    repairs: Counter[str] = field(default_factory=Counter)
    doubts: list[str] = field(default_factory=list)


def quote_cell(text: str) -> str:
    """Returns a cell's text for a message: in quotes, and cut short."""
    return f"'{text[:40]}'"


def time_until(before: int, after: int) -> int:
    """Returns how long it is from one time of day until the clock next shows another."""
    return (after - before) % DAY


def steps_back(entries: list[TimeEntry]) -> list[int]:
    """Returns the indices of the entries that are earlier than the one before. Going past midnight is no step back."""
    return [
        index
        for index, (before, after) in enumerate(pairwise(entries), 1)
        if time_until(before.time, after.time) >= _LONGEST_STEP
    ]


class _Zero(NamedTuple):
    """An entry of 00:00, with the nearest other times of day before and after it in its train."""

    train: SheetTrain
    entry: TimeEntry
    before: int | None
    after: int | None
    follows_time: bool  # no other zero stands between it and `before`

    def is_far_from_midnight(self) -> bool:
        times = [time for time in (self.before, self.after) if time is not None]
        return all(_NEAR_MIDNIGHT < time < DAY - _NEAR_MIDNIGHT for time in times)

    def may_be_last_arrival(self) -> bool:
        is_late = self.before is not None and self.before >= 23 * HOUR
        return is_late and self.follows_time and self.after is None

    def __str__(self) -> str:
        cell = self.train.grid.cell_in_file(self.entry.row, self.entry.column)
        return f"{self.train.name} at {self.entry.station} ({cell})"


def drop_zeros(reading: GridReading) -> None:
    """Drops the entries of 00:00 if they mean no stop. They do if several stand where the train is far from midnight."""
    zeros = [zero for train in reading.trains for zero in _zeros_of(train)]
    if sum(zero.is_far_from_midnight() for zero in zeros) <= 1:
        return
    if unsure := [zero for zero in zeros if zero.may_be_last_arrival()]:
        reading.doubts.append(
            f"00:00 is taken as no stop, but could be an arrival at midnight for {some_of(unsure, 3)}. If so, write 24:00."
        )
    for train in reading.trains:
        kept = [entry for entry in train.entries if entry.time != 0]
        reading.repairs["cells of 00:00, taken as no time"] += len(train.entries) - len(kept)
        train.entries = kept


def _zeros_of(train: SheetTrain) -> Iterator[_Zero]:
    """Yields a train's entries of 00:00, if it has other times too."""
    entries = train.entries
    others = [index for index, entry in enumerate(entries) if entry.time != 0]
    if len(others) in (0, len(entries)):
        return
    for index, entry in enumerate(entries):
        if entry.time == 0:
            earlier = bisect_left(others, index)
            before = entries[others[earlier - 1]].time % DAY if earlier > 0 else None
            after = entries[others[earlier]].time % DAY if earlier < len(others) else None
            yield _Zero(train, entry, before, after, follows_time=others[earlier - 1] == index - 1)


def leaves_before_arriving(stop: list[TimeEntry]) -> bool:
    """Returns whether the labels at a stop make the train leave before it arrives."""
    arrival = next((entry for entry in stop if entry.role == ARRIVAL), None)
    departure = next((entry for entry in stop if entry.role == DEPARTURE), None)
    if arrival is None or departure is None:
        return False
    return time_until(arrival.time, departure.time) >= _LONGEST_STEP


def fill_calls(train: SheetTrain, *, labels_swapped: bool, may_reverse: bool) -> None:
    """Fills in the train's calls, its direction, and any fault in its times."""
    train.has_swapped_labels = labels_swapped
    stops = train.stops()
    for stop in stops:
        if len(stop) > 1:
            if not labels_swapped and leaves_before_arriving(stop):
                train.add_fault(
                    f"{train.place(stop[-1])}: {train.name} leaves {stop[0].station} before it arrives"
                )
            _sort_by_time(stop)
    if may_reverse and len(steps_back(_flatten(stops[::-1]))) < len(steps_back(_flatten(stops))):
        train.is_backwards = True
        stops.reverse()
    _check_times_rise(train, _flatten(stops))
    train.calls = _calls_at(stops)
    if train.calls and train.calls[-1].arrives - train.calls[0].departs > 2 * DAY:
        train.add_fault(f"{train.place(train.entries[0])}: {train.name} would be under way for over two days")


def _sort_by_time(stop: list[TimeEntry]) -> None:
    """Sorts the entries of a stop, which may last over midnight."""
    long_before = stop[0].time - _LONGEST_STEP
    stop.sort(key=lambda entry: time_until(long_before, entry.time))


def _flatten(stops: list[list[TimeEntry]]) -> list[TimeEntry]:
    return [entry for stop in stops for entry in stop]


def _check_times_rise(train: SheetTrain, entries: list[TimeEntry]) -> None:
    if backs := steps_back(entries):
        before = entries[backs[0] - 1]
        entry = entries[backs[0]]
        train.add_fault(
            f"{train.place(entry)}: {train.name} is at {entry.station} at {write_clock(entry.time)}, "
            f"but at {before.station}, before that, only at {write_clock(before.time)}"
        )


def _calls_at(stops: list[list[TimeEntry]]) -> list[SheetCall]:
    """Returns a call for each stop, with times that go on rising past midnight."""
    calls = []
    departs = stops[0][0].time if stops else 0
    for stop in stops:
        first = stop[0]
        last = stop[-1]
        arrives = departs + time_until(departs, first.time)
        departs = arrives + time_until(arrives, last.time)
        passes = arrives == departs and (first.passes or last.passes)
        calls.append(SheetCall(first.station, arrives, departs, passes))
    return calls
