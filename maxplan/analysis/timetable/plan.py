"""The timetable in use: `d(k) = d(0) + k·τ`."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from maxplan.analysis.cycle.critical import critical_of
from maxplan.arrays import Indices, Ticks, total, weighted_sum
from maxplan.errors import InputError
from maxplan.graph.clock import Clock
from maxplan.graph.constraints import Constraints
from maxplan.graph.graph import EventGraph, once_per_graph
from maxplan.graph.naming import planned_time
from maxplan.graph.rules import Rule
from maxplan.graph.times import Times
from maxplan.timetable.values import DAY, MILLION

EIGENVECTOR, OWN_TIMES = "the eigenvector", "the file"


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A timetable in steps of 1/`fineness` tick, fine enough for τ and every time to be whole."""

    graph: EventGraph
    period: int
    times: Ticks
    fineness: int
    origin: str  # in words, for output

    @classmethod
    def of(cls, graph: EventGraph, tau: Fraction, times: Ticks, denominator: int, origin: str) -> "Plan":
        """From τ in ticks, and times in ticks over `denominator`."""
        fineness = math.lcm(denominator, tau.denominator)
        return cls(
            graph, int(tau * fineness), weighted_sum((fineness // denominator, times)), fineness, origin
        )

    @property
    def scale(self) -> int:
        """Steps to the unit."""
        return self.fineness * self.graph.scale

    @property
    def tau(self) -> Fraction:
        """In the unit."""
        return Fraction(self.period, self.scale)

    @property
    def is_day(self) -> bool:
        return self.graph.is_day and self.period == DAY * self.fineness

    def time_of(self, event: int, period: int) -> int:
        return int(self.times[event]) + period * self.period

    def clock_through(self, event: int, time: int | None = None) -> Clock:
        """The clock on which this event of period 0 lies at `time`, by default at its written time.

        A periodic timetable is the same in every period, so any of them may be called period 0.
        """
        graph = self.graph
        if time is None and not (graph.timed and graph.clock.on_clock):
            return graph.clock
        time = planned_time(graph, event) if time is None else time
        return graph.clock._replace(
            on_clock=True, origin=time - Fraction(int(self.times[event]), self.fineness)
        )

    @property
    def first_times(self) -> Times:
        return Times(self.graph, self.times, self.scale)

    @property
    def cost(self) -> Ticks:
        return weighted_sum((self.fineness, self.graph.arcs.time), (-self.period, self.graph.arcs.periods))

    @cached_property
    def slack(self) -> Ticks:
        return self.graph.arcs.slack(self.cost, self.times)

    def by_slack(self, arcs: Indices) -> Constraints:
        """These constraints, tightest first. Of equals, those between trips matter more than those within one."""
        arcs = arcs[np.argsort(self.graph.rule[arcs] < Rule.TURNAROUND, kind="stable")]
        return Constraints(
            self.graph, arcs[np.argsort(self.slack[arcs], kind="stable")], self.slack, self.scale
        )

    @property
    def violations(self) -> Constraints:
        return self.by_slack(np.flatnonzero(self.slack < 0))

    @property
    def transfer_wait(self) -> Fraction:
        """The transfers' slack, weighted by their passengers, in the unit."""
        return Fraction(total(weighted_sum((self.graph.passengers, self.slack))), self.scale * MILLION)

    def refined(self, *ticks: Fraction) -> "Plan":
        """The same timetable in steps in which these times are whole too."""
        factor = math.lcm(*((value * self.fineness).denominator for value in ticks))
        if factor == 1:
            return self
        times = weighted_sum((factor, self.times))
        return Plan(self.graph, self.period * factor, times, self.fineness * factor, self.origin)


def period_of(graph: EventGraph, tau: Fraction | float | None) -> Fraction:
    """τ in ticks: the one asked for, else the network's own."""
    if tau is None and graph.period is None:
        raise InputError("no period to work with: give one with --tau, or put a period in the file")
    ticks = Fraction(graph.period or 0) if tau is None else graph.ticks(tau, "the period")
    if ticks <= 0:
        raise InputError("the period must be above 0")
    return ticks


@once_per_graph
def eigen_plan(graph: EventGraph, tau: Fraction) -> Plan:
    return Plan.of(graph, tau, *critical_of(graph).timetable(tau), EIGENVECTOR)


def has_own_times(graph: EventGraph, tau: Fraction) -> bool:
    return graph.planned is not None and graph.period in (None, tau)


@once_per_graph
def plan_in_use(graph: EventGraph, tau: Fraction) -> Plan:
    """The network's own times, unless it has none or they are for another period; then the eigenvector."""
    if graph.planned is not None and has_own_times(graph, tau):
        return Plan.of(graph, tau, graph.planned, 1, OWN_TIMES)
    return eigen_plan(graph, tau)
