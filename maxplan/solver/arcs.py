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
        """The chosen arcs, on the same events."""
        return Arcs(self.size, self.source[which], self.target[which], self.time[which], self.periods[which])

    def compacted(self) -> tuple["Arcs", Indices]:
        """Without the events that no arc touches; and the former number of each one that is left."""
        used = np.zeros(self.size, dtype=bool)
        used[self.source] = used[self.target] = True
        place, events = used.cumsum() - 1, np.flatnonzero(used)
        return self._replace(size=len(events), source=place[self.source], target=place[self.target]), events

    def reverse(self) -> "Arcs":
        return self._replace(source=self.target, target=self.source)

    def cost(self, ratio: Fraction) -> Ticks:
        """`time - ratio * periods`, multiplied by the ratio's denominator to keep it whole."""
        return weighted_sum((ratio.denominator, self.time), (-ratio.numerator, self.periods))

    def slack(self, cost: Ticks, potential: Ticks) -> Ticks:
        """How far each arc's target lies beyond its source plus its cost."""
        return weighted_sum((1, potential[self.target]), (-1, potential[self.source]), (-1, cost))
