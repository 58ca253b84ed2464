"""The harm that each trial does, and where. A trial is one departure, delayed alone."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maxplan.analysis.delay.planned_times import hours_of_day
from maxplan.analysis.delay.trials import Hits, Trials
from maxplan.analysis.timetable.plan import Plan
from maxplan.arrays import Counts, Indices, Ticks, encode, group_by, ranges, totals
from maxplan.graph.constraints import constraint_kinds
from maxplan.graph.graph import EventGraph
from maxplan.graph.window import Window


class JumpPlace(NamedTuple):
    """Where a delay jumps to a train of this line."""

    station: str
    line: str
    kind: str
    knock_on: Fraction


class _Jumps(NamedTuple):
    """The places of all hits."""

    place_of_hit: Indices
    places: list[tuple[str, str, str]]  # station, line and kind


@dataclass(frozen=True, eq=False, repr=False)
class TrialResults:
    """Arrays by trial and by hit, in the plan's steps. `Hotspots` adds the records that a user reads."""

    graph: EventGraph
    late: Fraction  # the delay of each trial, in the unit
    window: Window | None
    trials: Trials
    starts: Indices  # the departure that each trial delays
    hits: Hits

    @property
    def plan(self) -> Plan:
        return self.trials.plan

    def in_unit(self, steps: int) -> Fraction:
        return Fraction(int(steps), self.plan.scale)

    @cached_property
    def harm(self) -> Ticks:
        """Each trial's knock-on."""
        return totals(self.hits.delay, self.hits.trial, len(self.starts))

    @cached_property
    def hit_counts(self) -> Counts:
        """How many other trains each trial makes late."""
        return np.bincount(self.hits.trial, minlength=len(self.starts))

    @cached_property
    def start_times(self) -> Ticks:
        """Each trial's start within the period."""
        return np.asarray(self.plan.times[self.starts] % self.plan.period)

    @cached_property
    def start_hours(self) -> list[int] | None:
        """The hour in which each trial starts. None unless the network is a day."""
        return hours_of_day(self.plan, self.starts)

    @cached_property
    def start_lines(self) -> list[str]:
        """The line of each trial's train."""
        lines: list[str] = self.graph.lines[self.starts].tolist()
        return lines

    @cached_property
    def ranking(self) -> Indices:
        """The trials, worst first. Of equals, the earlier one is first."""
        return np.lexsort((self.start_times, -self.harm))

    def clearing_times(self, trials: Indices) -> list[int]:
        """Returns how long after its start each trial's delay is over; or NEVER, or UNKNOWN."""
        return self.trials.clearing_times(self.starts[trials], int(self.late * self.plan.scale))

    def hits_of(self, trials: Indices) -> Indices:
        """Returns the rows of `hits` that belong to these trials."""
        order, bounds = self._hits_by_trial
        return order.take(ranges(bounds[trials], self.hit_counts[trials]))

    def places_of(self, hits: Indices | slice) -> list[JumpPlace]:
        """Returns where these hits happen, worst first.

        Each train's worst delay counts where it reaches that train, so the places add up to the knock-on.
        """
        jumps = self._jumps
        sums = totals(self.hits.delay[hits], jumps.place_of_hit[hits], len(jumps.places))
        worst_first = np.argsort(-sums, kind="stable")[: np.count_nonzero(sums)]
        places = []
        for number in worst_first.tolist():
            station, line, kind = jumps.places[number]
            places.append(JumpPlace(station, line, kind, self.in_unit(sums[number])))
        return places

    @cached_property
    def station_of_hit(self) -> Indices:
        """For each hit, a number that stands for its station."""
        station_of_place, _ = encode([station for station, _, _ in self._jumps.places])
        return station_of_place.take(self._jumps.place_of_hit)

    @cached_property
    def _hits_by_trial(self) -> tuple[Indices, Indices]:
        return group_by(self.hits.trial, len(self.starts))

    @cached_property
    def _jumps(self) -> _Jumps:
        # There are far fewer constraints than hits, so each constraint that occurs is looked up once.
        graph = self.graph
        arcs = np.flatnonzero(np.bincount(self.hits.arc))
        targets = graph.arcs.target[arcs]
        stations = graph.stations[targets].tolist()
        lines = graph.lines[targets].tolist()
        numbers, places = encode(list(zip(stations, lines, constraint_kinds(graph, arcs))))
        place_of_arc = np.zeros(len(graph.rule), dtype=np.int64)
        place_of_arc[arcs] = numbers
        return _Jumps(place_of_arc[self.hits.arc], places)
