"""What both kinds of layout yield: for each train, the times that the sheet has, and where."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

from maxplan.errors import some_of
from maxplan.formats.sheet.words import ARRIVAL, DEPARTURE
from maxplan.timetable.values import DAY, HOUR, write_clock

LONGEST_STEP = 12 * HOUR  # from one time to the next; a longer one is a step back


class Entry(NamedTuple):
    station: str
    role: str  # arrival, departure or ""
    time: int
    row: int
    column: int


class Call(NamedTuple):
    station: str
    arrives: int
    departs: int


@dataclass(eq=False)
class SheetTrain:
    number: str
    entries: list[Entry]  # as they stand in the sheet
    cell: Callable[[int, int], str]  # names the cell in a row and column
    part: str  # the file and sheet
    title: str = ""  # all that heads its block
    line: str = ""
    days: str = ""  # the kind of day of its whole block
    note: str = ""  # the days on which this one train runs
    fault: str = ""  # with its cell
    calls: list[Call] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.number or "a train with no number"

    def place(self, entry: Entry) -> str:
        return self.cell(entry.row, entry.column)


class GridReading(NamedTuple):
    """Of one sheet."""

    runs: list[SheetTrain]
    how: str  # in words
    repairs: Counter[str]
    doubts: list[str]


def step(before: int, after: int) -> int:
    return (after - before) % DAY


def steps_back(times: list[int]) -> list[int]:
    """Where a time lies before the one before it. Going past midnight is no step back."""
    return [at for at, pair in enumerate(pairwise(times), 1) if step(*pair) >= LONGEST_STEP]


def drop_zeros(runs: list[SheetTrain], repairs: Counter[str], doubts: list[str]) -> None:
    """Some sheets write 00:00 for no stop. They do if several stand where the train is nowhere near midnight."""
    misfits, unsure = 0, []
    for run in runs:
        if all(entry.time for entry in run.entries):
            continue
        timed = [at for at, entry in enumerate(run.entries) if entry.time]
        for at in (at for at, entry in enumerate(run.entries) if timed and not entry.time):
            after = bisect_left(timed, at)
            before, then = (
                run.entries[timed[place]].time % DAY if 0 <= place < len(timed) else None
                for place in (after - 1, after)
            )
            misfits += all(time is None or 2 * HOUR < time < 22 * HOUR for time in (before, then))
            if before is not None and before >= 23 * HOUR and at == timed[after - 1] + 1 and then is None:
                unsure.append(
                    f"{run.name} at {run.entries[at].station} ({run.place(run.entries[at]).rpartition(', ')[2]})"
                )
    if misfits > 1 and unsure:
        doubts.append(
            f"00:00 is taken as no stop, but could be an arrival at midnight for {some_of(unsure, 3)}. If so, write 24:00."
        )
    for run in runs if misfits > 1 else ():
        kept = [entry for entry in run.entries if entry.time]
        repairs["cells of 00:00, taken as no time"] += len(run.entries) - len(kept)
        run.entries = kept


def stops(run: SheetTrain) -> list[list[Entry]]:
    return [list(own) for _, own in groupby(run.entries, lambda entry: entry.station)]


def is_swapped(stop: list[Entry]) -> bool:
    """Whether its labels make the train leave before it arrives."""
    arrival, departure = (
        next((entry for entry in stop if entry.role == role), None) for role in (ARRIVAL, DEPARTURE)
    )
    return bool(arrival and departure and step(arrival.time, departure.time) >= LONGEST_STEP)


def find_calls(run: SheetTrain, *, swapped: bool, may_reverse: bool) -> bool:
    """Fills in the run's calls, or its fault. Returns whether it is read backwards."""
    visits = stops(run)
    for stop in visits:
        if len(stop) > 1:
            if not swapped and is_swapped(stop):
                run.fault = (
                    run.fault
                    or f"{run.place(stop[-1])}: {run.name} leaves {stop[0].station} before it arrives"
                )
            first = stop[0].time
            stop.sort(key=lambda entry: step(first - LONGEST_STEP, entry.time))
    ways = [
        [entry for stop in order for entry in stop]
        for order in ([visits, visits[::-1]] if may_reverse else [visits])
    ]
    backs = [steps_back([entry.time for entry in way]) for way in ways]
    chosen = min(range(len(ways)), key=lambda at: len(backs[at]))
    if backs[chosen] and not run.fault:
        before, entry = ways[chosen][backs[chosen][0] - 1 : backs[chosen][0] + 1]
        run.fault = (
            f"{run.place(entry)}: {run.name} is at {entry.station} at {write_clock(entry.time)}, "
            f"but at {before.station}, before that, only at {write_clock(before.time)}"
        )
    time = ways[chosen][0].time if visits else 0
    for stop in visits[::-1] if chosen else visits:
        arrives = time + step(time, stop[0].time)
        time = arrives + step(arrives, stop[-1].time)
        run.calls.append(Call(stop[0].station, arrives, time))
    if run.calls and run.calls[-1].arrives - run.calls[0].departs > 2 * DAY and not run.fault:
        run.fault = f"{run.place(run.entries[0])}: {run.name} would be under way for over two days"
    return bool(chosen)
