"""The trains of the day that each train of a period stands for, from the table `repeats`."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maxplan.timetable.network import Network
from maxplan.timetable.trains import TrainIndex
from maxplan.timetable.values import DAY, say_clock, write_clock


class Repeat(NamedTuple):
    """One train of the day."""

    number: int  # of the train that stands for it, in the `TrainIndex`
    name: str
    source_id: str
    start: int  # on the clock. It has moved as far as that train has since the import
    lap: int  # how many periods after that train it runs


def is_folded(network: Network) -> bool:
    """Returns whether a network is a period that knows the trains of its day. At another period, it does not."""
    has_period = network.period is not None and network.period < DAY
    keeps_period = network.origin.folded_at in (None, network.period)
    return len(network.repeats) > 0 and has_period and keeps_period and network.timed


def name_at(name: str, written_start: int, start: int) -> str:
    """Returns what a repeat with no name of its own is called: as its train, but with its own start."""
    if start == written_start:
        return name
    # An import makes such a name for a train with no number.
    made_from_time = f" {say_clock(written_start)[:5]} from "
    if made_from_time in name and start < DAY:
        return name.replace(made_from_time, f" {say_clock(start)} from ", 1)
    return f"{name} ({write_clock(start)})"


class Repeats:
    """The repeats of each train of a network whose `every` is written out. It has none unless it `is_folded`."""

    def __init__(self, network: Network, index: TrainIndex) -> None:
        self._network = network
        self._period = network.period or DAY
        self._names: list[str] = index.names.tolist()
        self._written_starts: list[int] = network.segments["departs"][index.first].tolist()

    @cached_property
    def in_day(self) -> list[Repeat]:
        """All of them, train by train. A train that was added to the period runs for as long as the others do."""
        if not is_folded(self._network):
            return []
        rows_by_train = defaultdict(list)
        table = self._network.repeats
        for row in table["departs"].argsort(kind="stable").tolist():
            rows_by_train[table["of"][row]].append(row)
        repeats = []
        for number, name in enumerate(self._names):
            rows = rows_by_train[name]
            repeats += self._listed(number, rows) if rows else self._unlisted(number)
        return repeats

    @cached_property
    def by_name(self) -> dict[str, Repeat]:
        return {repeat.name: repeat for repeat in self.in_day}

    def nearest(self, number: int, start: int) -> Repeat | None:
        """Returns the repeat of a train that starts at about this time; None if the day has none."""
        for days in (0, 1, -1):  # the clock may show the hours after midnight in either way
            lap = self._lap(start + days * DAY - self._written_starts[number])
            if repeat := self._by_lap.get((number, lap)):
                return repeat
        return None

    def name_of(self, number: int, start: int) -> str:
        """Returns what a train is called when it starts at about this time, even if the day has no such repeat."""
        repeat = self.nearest(number, start)
        if repeat is None:
            return name_at(self._names[number], self._written_starts[number], start)
        return repeat.name

    @cached_property
    def _by_lap(self) -> dict[tuple[int, int], Repeat]:
        return {(repeat.number, repeat.lap): repeat for repeat in self.in_day}

    def _lap(self, later_by: int) -> int:
        return (later_by + self._period // 2) // self._period

    def _listed(self, number: int, rows: list[int]) -> list[Repeat]:
        """Returns the repeats in these rows of the table, which are sorted by their start."""
        table = self._network.repeats.take(np.array(rows))
        starts = table["departs"].tolist()
        written_start = self._written_starts[number]
        moved = written_start - starts[0]
        if (
            abs(moved) >= self._period or not self._network.segments.on_clock
        ):  # it is written in another period
            moved -= self._lap(moved) * self._period
        return [
            Repeat(number, name, source_id, start + moved, self._lap(start + moved - written_start))
            for name, source_id, start in zip(table["train"], table["trip"], starts)
        ]

    def _unlisted(self, number: int) -> list[Repeat]:
        """Returns the repeats of a train that the table does not know: its written one, and those among the others."""
        written_start = self._written_starts[number]
        others = self._network.repeats["departs"]
        first_lap = -((written_start - int(others.min())) // self._period)
        last_lap = (int(others.max()) - written_start) // self._period
        laps = set(range(first_lap, last_lap + 1))
        if not laps or written_start >= self._period:  # else its time is only a minute of the period
            laps.add(0)
        repeats = []
        for lap in sorted(laps):
            start = written_start + lap * self._period
            repeats.append(Repeat(number, name_at(self._names[number], written_start, start), "", start, lap))
        return repeats
