"""The graph that every algorithm takes."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Counts, Indices, Mask, Ticks, weighted_sum


class Arcs(NamedTuple):
    """Arc i says `x[target[i]](k) >= x[source[i]](k - periods[i]) + time[i]`, on events 0..size-1."""

    size: int
    source: Indices
    target: Indices
    time: Ticks
    periods: Counts

    def take(self, which: Indices | Mask) -> "Arcs":
        """Returns the chosen arcs, on the same events."""
        return Arcs(self.size, self.source[which], self.target[which], self.time[which], self.periods[which])

    def drop_unused_events(self) -> tuple["Arcs", Indices]:
        """Returns the arcs on only the events that they touch; and the former number of each such event."""
        used = np.zeros(self.size, dtype=bool)
        used[self.source] = True
        used[self.target] = True
        events = np.flatnonzero(used)
        number = used.cumsum() - 1
        return self._replace(size=len(events), source=number[self.source], target=number[self.target]), events

    def reverse(self) -> "Arcs":
        """Returns the arcs with source and target swapped."""
        return self._replace(source=self.target, target=self.source)

    def cost(self, ratio: Fraction) -> Ticks:
        """Returns `time - ratio * periods`, multiplied by the ratio's denominator to keep it whole."""
        return weighted_sum((ratio.denominator, self.time), (-ratio.numerator, self.periods))

    def slack(self, cost: Ticks, potential: Ticks) -> Ticks:
        """Returns how far each arc's target lies beyond its source plus its cost."""
        return weighted_sum((1, potential[self.target]), (-1, potential[self.source]), (-1, cost))


class Proof(NamedTuple):
    """The maximum cycle ratio, and potentials which show that no circuit has a higher one."""

    ratio: Fraction | None
    potential: Ticks  # keeps every arc at that ratio, in units of 1/denominator
