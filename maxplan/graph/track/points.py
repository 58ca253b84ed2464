"""The moments at which a train claims or frees a piece of track, and the constraints between two of them.

A place along a segment is given as a share of its run: 0 at its departure, and 1 at its arrival.
"""

from typing import NamedTuple

import numpy as np

from maxplan.arrays import Counts, Floats, Indices, Mask, Ticks
from maxplan.graph.rules import Part, Rule
from maxplan.timetable.network import Network
from maxplan.timetable.numbering import departure_event, event_of


class Points(NamedTuple):
    """Moments of one period's trains. A constraint can only link events, so an event stands for each moment."""

    event: Indices
    lap: Counts  # the event happens at its planned time plus so many periods
    extra: Ticks  # the planned time between the event and the moment

    def take(self, which: Indices | Mask) -> "Points":
        return Points(self.event[which], self.lap[which], self.extra[which])

    def later(self, laps: Counts) -> "Points":
        """Returns the same moments, so many periods later."""
        return self._replace(lap=self.lap + laps)


class PlannedRuns:
    """The run of each segment of a timed network. Each starts in period 0."""

    def __init__(self, network: Network, planned: Ticks) -> None:
        self.period = network.period or 1
        self.departs = planned[departure_event(np.arange(len(network.segments)))]
        self.length = network.planned_runs()
        self.arrives = self.departs + self.length  # perhaps in a later period
        self._planned = planned

    def time(self, segment: Indices, share: Floats) -> Ticks:
        """Returns when this share of each run is done, as planned."""
        return np.asarray(self.departs[segment] + np.rint(share * self.length[segment]).astype(np.int64))

    def cause(self, segment: Indices, share: Floats) -> Points:
        """Returns moments that another train waits for. The last event at or before each stands for it."""
        return self._points(segment, share, by_arrival=share == 1)

    def effect(self, segment: Indices, share: Floats) -> Points:
        """Returns moments that wait for another train. The first event at or after each stands for it."""
        return self._points(segment, share, by_arrival=share > 0)

    def _points(self, segment: Indices, share: Floats, *, by_arrival: Mask) -> Points:
        time = self.time(segment, share)
        arrives = self.arrives[segment]
        return Points(
            event=event_of(segment, by_arrival),
            lap=np.where(by_arrival, arrives // self.period, 0),
            extra=np.where(by_arrival, arrives - time, time - self.departs[segment]),
        )

    def slack(self, part: Part) -> Ticks:
        """Returns the time that the plan leaves to spare on each of these constraints."""
        span = self._planned[part.target] - self._planned[part.source] + part.periods * self.period
        return np.asarray(span - part.time)


def keep_apart(cause: Points, effect: Points, gap: Ticks, rule: Rule, row: Indices) -> Part:
    """Returns constraints that put each effect at least `gap` after its cause.

    In a conflict, the periods between the two may be negative.
    """
    time = cause.extra + gap + effect.extra
    return Part(cause.event, effect.event, time, periods=effect.lap - cause.lap, rule=rule, row=row)
