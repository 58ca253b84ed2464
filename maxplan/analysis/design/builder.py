"""Requirements in a railway's terms, gathered into a problem for the solver.

The solver chooses a time for each variable, in whole steps round the period. A link bounds the time between two
variables. Its laps are the whole cycles that lie between them. A limit bounds a sum of laps, and so an order of trains.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from maxplan.analysis.design.families import Families
from maxplan.arrays import Indices
from maxplan.graph.rules import Rule
from maxplan.solver.periodic.problem import Limits, Links, Problem

_NO_REASON = -1  # the solver's number for a link that can never be broken


class Reason(NamedTuple):
    """A requirement that may be blamed if no timetable exists.

    With no `events`, it is the bound of one constraint of the graph, and `row` is that constraint. Else:

    | `rule`                  | Requirement                     | `row`                      |
    | SINGLE_TRACK, FOLLOWING | of a declared section           | the section                |
    | PLATFORM                | of a station                    | the station                |
    | HEADWAY                 | a plain headway                 | a segment on that track    |
    | RUN                     | a queue, which keeps its order  | the queue's first arc      |
    | CONSTRAINT              | two events have fixed times     | 0                          |
    """

    rule: Rule
    row: int
    events: tuple[int, ...] = ()  # of the trains that it keeps apart


ALWAYS = Reason(Rule.DWELL, -1)  # for links that only help to state a rule, and are nobody's requirement


class Point(NamedTuple):
    """An event, or a moment at a fixed time from it."""

    variable: int
    offset: int  # ticks

    def after(self, ticks: int) -> "Point":
        return Point(self.variable, self.offset + ticks)


class Laps(NamedTuple):
    """Stands for `floor((then - first - lower) / cycle)`, which is the laps of the solver's `link` less `shift`."""

    link: int
    shift: int


class _LapLimit(NamedTuple):
    factors: tuple[tuple[int, int], ...]  # pairs of a link and its factor, sorted
    bound: int


class ProblemBuilder:
    """Builds the solver's problem. It takes ticks, and rounds them inwards to whole steps.

    Copies of a train give identical links and limits, which are stored once.
    """

    def __init__(self, families: Families, period: int, step: int) -> None:
        self.period = period
        self.step = step
        self.size = int(families.variable.max()) + 1  # the number of variables
        offsets = (families.offset + step // 2) // step * step
        self.points = list(map(Point, families.variable.tolist(), offsets.tolist()))  # by event
        self.reasons: dict[Reason, int] = {}  # the solver's number for each
        self.ends_of_stays: dict[tuple[Point, Point], Point] = {}  # see `end_of_stay`; by start and end
        self.least_slack = 0.0  # weighted, in ticks: what is left where every link has none
        # By link: among equally good timetables, how much its slack is to be avoided.
        self.tie_break_weights: dict[int, int] = {}
        # Each link's number, by source, target, lower, span, cycle and reason. Plain tuples, for speed.
        self._links: dict[tuple[int, ...], int] = {}
        self._weights: list[float] = []
        self._along: set[int] = set()
        self._limits: dict[_LapLimit, int] = {}  # the number of each one's reason

    def end_of_stay(self, start: Point, end: Point, cycle: int) -> tuple[Point, Laps]:
        """Returns a moment that is at `end` or a step later, and after `start`; and the laps from `start` to it."""
        if (start, end) not in self.ends_of_stays:
            self.ends_of_stays[start, end] = Point(self.size, 0)
            self.size += 1
        point = self.ends_of_stays[start, end]
        self.link(end, point, 0, self.step, ALWAYS, cycle=cycle, along=True)
        return point, self.link(start, point, 1, cycle=cycle)

    def link(
        self,
        first: Point,
        then: Point,
        lower: int,
        upper: int | None = None,
        reason: Reason | None = None,
        *,
        cycle: int = 0,
        weight: float = 0,
        along: bool = False,
    ) -> Laps:
        """Requires that `then` comes from `lower` to `upper` after `first`, give or take whole cycles.

        Returns the link's laps. The cycle is the period by default. `weight` is the cost of a tick of slack.
        `along` tells the search that the two ends are best moved together.
        """
        step = self.step
        offset = then.offset - first.offset
        cycle_steps = (cycle or self.period) // step
        least_steps = -((offset - lower) // step)  # rounded up
        unbounded = cycle_steps - 1
        span = unbounded
        if upper is not None:
            most_steps = (upper - offset) // step
            span = max(min(most_steps - least_steps, unbounded), -1)  # -1 can never hold
        number = _NO_REASON if reason is None or span == unbounded else self._number_of(reason)
        self.least_slack += weight * (least_steps * step + offset - lower)

        shift, least_steps = divmod(least_steps, cycle_steps)
        key = (first.variable, then.variable, least_steps, span, cycle_steps, number)
        link = self._links.setdefault(key, len(self._links))
        if link == len(self._weights):
            self._weights.append(0)
        self._weights[link] += weight
        if along:
            self._along.add(link)
        return Laps(link, shift)

    def limit(self, terms: Iterable[tuple[int, Laps]], bound: int, reason: Reason) -> None:
        """Requires that the sum of these factors times these laps is at most `bound`."""
        factors: dict[int, int] = {}
        for factor, laps in terms:
            factors[laps.link] = factors.get(laps.link, 0) + factor
            bound += factor * laps.shift
        remaining = sorted((link, factor) for link, factor in factors.items() if factor)
        if not remaining and bound >= 0:
            return  # it always holds
        limit = _LapLimit(tuple(remaining), bound)
        if limit not in self._limits:
            self._limits[limit] = self._number_of(reason)

    def problem(self) -> Problem:
        """Returns all that was required so far, in the solver's form."""
        return Problem(self.size, self.period // self.step, self._link_columns(), self._limit_columns())

    def _number_of(self, reason: Reason) -> int:
        return self.reasons.setdefault(reason, len(self.reasons))

    def _link_columns(self) -> Links:
        source, target, lower, span, cycle, reason = _columns(list(self._links), width=6)
        along = np.isin(np.arange(len(source)), list(self._along))
        return Links(source, target, lower, span, cycle, np.array(self._weights, dtype=float), along, reason)

    def _limit_columns(self) -> Limits:
        terms = [
            (number, link, factor)
            for number, limit in enumerate(self._limits)
            for link, factor in limit.factors
        ]
        numbers, links, factors = _columns(terms, width=3)
        bounds = np.array([limit.bound for limit in self._limits], dtype=np.int64)
        reasons = np.array(list(self._limits.values()), dtype=np.int64)
        return Limits(numbers, links, factors, bounds, reasons)


def _columns(rows: Iterable[tuple[int, ...]], width: int) -> Indices:
    """Returns the columns of these rows, each contiguous in memory."""
    return np.array(rows, dtype=np.int64).reshape(-1, width).T.copy()
