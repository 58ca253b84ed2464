"""Telling a point in time: on the clock, or as a number in the network's unit."""

from fractions import Fraction
from typing import NamedTuple

from maxplan.timetable.values import say_clock, show

_WORD_OF_UNIT = {"min": "minute", "s": "second"}


class Clock(NamedTuple):
    scale: int  # ticks to one unit
    unit: str
    on_clock: bool  # times are told as times of day
    seconds: bool  # some planned times have seconds, so whole minutes show theirs too
    origin: Fraction | int = 0  # the time of day, in ticks, at which a timetable's time 0 lies

    def cell(self, ticks: Fraction | int) -> str:
        """Returns a time for a table: "08:15", or "15"."""
        if self.on_clock:
            return say_clock(ticks + self.origin, seconds=self.seconds)
        return show(round(Fraction(ticks, self.scale), 2))

    def phrase(self, ticks: Fraction | int) -> str:
        """Returns a time for a sentence: "08:15", or "minute 15"."""
        if self.on_clock:
            return self.cell(ticks)
        return f"{_WORD_OF_UNIT.get(self.unit, 'time')} {self.cell(ticks)}"
