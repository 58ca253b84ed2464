"""The timetable in use: `d(k) = d(0) + k·τ`."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from maxplan.analysis.cycle.critical import critical_of
from maxplan.analysis.timetable.style_settings import style_settings
from maxplan.arrays import Indices, Ticks, total, weighted_sum
from maxplan.errors import InputError, option
from maxplan.graph.clock import Clock
from maxplan.graph.constraints import Constraints
from maxplan.graph.graph import EventGraph, once_per_graph
from maxplan.graph.naming import planned_time
from maxplan.graph.rules import WITHIN_TRIP
from maxplan.graph.styles import Style, style_when_run
from maxplan.graph.times import Times
from maxplan.timetable.values import MILLION

EIGENVECTOR = "the eigenvector"
OWN_TIMES = "the file"


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A timetable in steps of 1/`fineness` tick, fine enough for τ and every time to be whole."""

    graph: EventGraph
    period: int  # in steps
    times: Ticks  # in steps, for period 0
    fineness: int
    origin: str  # where the times come from, in words

    @classmethod
    def of(cls, graph: EventGraph, tau: Fraction, times: Ticks, denominator: int, origin: str) -> "Plan":
        """Returns the plan for τ in ticks, and for times in ticks over `denominator`."""
        fineness = math.lcm(denominator, tau.denominator)
        steps = weighted_sum((fineness // denominator, times))
        return cls(graph, int(tau * fineness), steps, fineness, origin)

    @property
    def scale(self) -> int:
        """Steps to the unit."""
        return self.fineness * self.graph.scale

    @property
    def tau(self) -> Fraction:
        """The period in the unit."""
        return Fraction(self.period, self.scale)

    @property
    def style(self) -> Style:
        return style_when_run(self.graph.style, Fraction(self.period, self.fineness))

    @property
    def is_day(self) -> bool:
        """Whether the network is a day, and is also run as one."""
        return self.style == "day"

    @property
    def is_as_written(self) -> bool:
        """Whether these are the network's own times, with none moved."""
        return self.origin == OWN_TIMES

    def time_of(self, event: int, period: int) -> int:
        """Returns an event's time in one period, in steps."""
        return int(self.times[event]) + period * self.period

    def clock_through(self, event: int, time: int | None = None) -> Clock:
        """Returns the clock on which this event of period 0 lies at `time`, by default at its written time.

        A periodic timetable is the same in every period, so any of them may be called period 0.
        """
        graph = self.graph
        if time is None:
            if not (style_settings(graph).keeps_written_clock and graph.clock.on_clock):
                return graph.clock
            time = planned_time(graph, event)
        origin = time - Fraction(int(self.times[event]), self.fineness)
        return graph.clock._replace(on_clock=True, origin=origin)

    @property
    def first_times(self) -> Times:
        """The times of period 0, in the unit."""
        return Times(self.graph, self.times, self.scale)

    @property
    def cost(self) -> Ticks:
        """For each constraint, how many steps its target must lie after its source in `times`."""
        arcs = self.graph.arcs
        return weighted_sum((self.fineness, arcs.time), (-self.period, arcs.periods))

    @cached_property
    def slack(self) -> Ticks:
        """For each constraint, in steps."""
        return self.graph.arcs.slack(self.cost, self.times)

    def by_slack(self, arcs: Indices) -> Constraints:
        """Returns these constraints, tightest first.

        Of equally tight ones, those between trips come first: they matter more than those within one.
        """
        arcs = arcs[np.argsort(WITHIN_TRIP.mask(self.graph.rule[arcs]), kind="stable")]
        arcs = arcs[np.argsort(self.slack[arcs], kind="stable")]
        return Constraints(self.graph, arcs, self.slack, self.scale)

    @property
    def violations(self) -> Constraints:
        """The constraints that are planned shorter than their minimum, worst first."""
        return self.by_slack(np.flatnonzero(self.slack < 0))

    @property
    def transfer_wait(self) -> Fraction:
        """The transfers' slack, weighted by their passengers, in the unit."""
        return Fraction(total(weighted_sum((self.graph.passengers, self.slack))), self.scale * MILLION)

    def in_finer_steps(self, *ticks: Fraction) -> "Plan":
        """Returns the same timetable in steps so fine that these lengths of time are whole too."""
        factor = math.lcm(*((value * self.fineness).denominator for value in ticks))
        if factor == 1:
            return self
        times = weighted_sum((factor, self.times))
        return Plan(self.graph, self.period * factor, times, self.fineness * factor, self.origin)


def period_of(graph: EventGraph, tau: Fraction | float | str | None) -> Fraction:
    """Returns τ in ticks: the one asked for, else the network's own."""
    if tau is not None:
        ticks = graph.ticks(tau, "the period")
    elif graph.period is not None:
        ticks = Fraction(graph.period)
    else:
        raise InputError(
            f"no period to work with: give one with {option('tau')}, or put a period in the file"
        )
    if ticks <= 0:
        raise InputError("the period must be above 0")
    return ticks


@once_per_graph
def eigen_plan(graph: EventGraph, tau: Fraction) -> Plan:
    """Returns the plan that runs the eigenvector at τ, which is in ticks."""
    times, denominator = critical_of(graph).completed_eigenvector(tau)
    return Plan.of(graph, tau, times, denominator, EIGENVECTOR)


def has_own_times(graph: EventGraph, tau: Fraction) -> bool:
    """Returns whether the network has times of its own, and they are not for another period than τ."""
    return graph.planned is not None and graph.period in (None, tau)


@once_per_graph
def plan_in_use(graph: EventGraph, tau: Fraction) -> Plan:
    """Returns the network's own times if it has any for τ, else the eigenvector."""
    if graph.planned is not None and has_own_times(graph, tau):
        return Plan.of(graph, tau, graph.planned, 1, OWN_TIMES)
    return eigen_plan(graph, tau)
