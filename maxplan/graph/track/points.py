"""The moments at which a train claims or frees a piece of track, and the constraints between two of them."""

from typing import NamedTuple

import numpy as np

from maxplan.arrays import Counts, Floats, Indices, Mask, Ticks
from maxplan.graph.rules import Part, Rule
from maxplan.timetable.network import Network


class Points(NamedTuple):
    """Moments of one period's trains, each told by an event and the planned time that lies between the two.

    Where a train passes a place at which it has no event, its departure stands for the moment as a cause,
    and its arrival as an effect.
    """

    event: Indices
    lap: Counts  # the event happens at its planned time plus so many periods
    extra: Ticks

    def take(self, which: Indices | Mask) -> "Points":
        return Points(self.event[which], self.lap[which], self.extra[which])

    def later(self, laps: Counts) -> "Points":
        return self._replace(lap=self.lap + laps)


class Runs:
    """The runs of a timed network. Each starts in period 0."""

    def __init__(self, network: Network, planned: Ticks) -> None:
        self.period, self.planned = network.period or 1, planned
        self.departs, self.length = planned[: 2 * len(network.segments) : 2], network.planned_runs()

    def time(self, segment: Indices, share: Floats) -> Ticks:
        """When this share of a run is done, as planned."""
        return np.asarray(self.departs[segment] + np.rint(share * self.length[segment]).astype(np.int64))

    def cause(self, segment: Indices, share: Floats) -> Points:
        return self._points(segment, share == 1, share)

    def effect(self, segment: Indices, share: Floats) -> Points:
        return self._points(segment, share > 0, share)

    def _points(self, segment: Indices, arrival: Mask, share: Floats) -> Points:
        lap = (self.departs[segment] + self.length[segment]) // self.period * arrival
        done = self.time(segment, share) - self.departs[segment]
        return Points(2 * segment + arrival, lap, np.where(arrival, self.length[segment] - done, done))

    def slack(self, part: Part) -> Ticks:
        span = self.planned[part.target] - self.planned[part.source] + part.periods * self.period
        return np.asarray(span - part.time)


def link(first: Points, then: Points, gap: Ticks, rule: Rule, row: Indices) -> Part:
    """`then` comes at least `gap` after `first`. In a conflict, the periods between them may be negative."""
    return Part(first.event, then.event, first.extra + gap + then.extra, then.lap - first.lap, rule, row)
