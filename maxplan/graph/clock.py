"""Telling a point in time: on the clock, or as a number in the network's unit."""

from fractions import Fraction
from typing import NamedTuple

from maxplan.timetable.values import say_clock, show


class Clock(NamedTuple):
    scale: int  # ticks to the unit
    unit: str
    on_clock: bool
    seconds: bool  # planned times have some, so whole minutes show theirs too
    origin: Fraction | int = 0  # the time of day, in ticks, at which a timetable's time 0 lies

    def cell(self, ticks: Fraction | int) -> str:
        """For a table: 08:15, or 15."""
        if self.on_clock:
            return say_clock(ticks + self.origin, seconds=self.seconds)
        return show(round(Fraction(ticks, self.scale), 2))

    def phrase(self, ticks: Fraction | int) -> str:
        """For a sentence: 08:15, or minute 15."""
        word = "" if self.on_clock else {"min": "minute ", "s": "second "}.get(self.unit, "time ")
        return word + self.cell(ticks)
