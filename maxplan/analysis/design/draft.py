"""Requirements in a railway's terms, gathered into a problem for the solver."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from maxplan.analysis.design.families import Families
from maxplan.graph.rules import Rule
from maxplan.solver.periodic.problem import Limits, Links, Problem


class Reason(NamedTuple):
    """A requirement that may be blamed."""

    rule: Rule
    row: int  # the constraint of a bound or a queue; else the section, the station, or a plain headway's segment
    events: tuple[int, ...] = ()  # of the trains that it keeps apart


ALWAYS = Reason(Rule.DWELL, -1)  # a part of how the rules are told, and nobody's requirement


class Point(NamedTuple):
    """An event, or a moment at a fixed time from it."""

    variable: int
    offset: int

    def after(self, ticks: int) -> "Point":
        return Point(self.variable, self.offset + ticks)


class Laps(NamedTuple):
    """`floor((then - first - lower) / cycle)`, which is a link's own laps less `shift`."""

    link: int
    shift: int


class ProblemBuilder:
    """Takes ticks, and rounds them inwards to whole steps. What copies of trains repeat is kept once."""

    def __init__(self, families: Families, period: int, step: int) -> None:
        self.period, self.step, self.size = period, step, int(families.variable.max()) + 1
        offsets = (families.offset + step // 2) // step * step
        self.points = list(map(Point, families.variable.tolist(), offsets.tolist()))
        self.reasons: dict[Reason, int] = {}
        self.extras: dict[tuple[Point, Point], Point] = {}
        self._links: dict[tuple[int, ...], int] = {}
        self._weights: list[float] = []
        self._along: set[int] = set()
        self.least_slack = 0.0  # weighted, in ticks: what is left where every link has none
        self.shunned: dict[
            int, int
        ] = {}  # by link: among equal timetables, how much its slack is to be avoided
        self._limits: dict[tuple[tuple[tuple[int, int], ...], int], int] = {}

    def end_of_stay(self, start: Point, end: Point, cycle: int) -> tuple[Point, Laps]:
        """A moment at `end` or a step later, that is after `start`; and the laps from `start` to it."""
        if (point := self.extras.get((start, end))) is None:
            point, self.size = self.extras.setdefault((start, end), Point(self.size, 0)), self.size + 1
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
        """`then` comes from `lower` to `upper` after `first`, give or take whole cycles: by default periods."""
        step, apart = self.step, then.offset - first.offset
        cycle, least = (cycle or self.period) // step, -((apart - lower) // step)
        span = cycle - 1 if upper is None else max(min((upper - apart) // step - least, cycle - 1), -1)
        number = -1 if reason is None or span == cycle - 1 else self._number(reason)
        self.least_slack += weight * (least * step + apart - lower)
        shift, least = divmod(least, cycle)
        link = self._links.setdefault(
            (first.variable, then.variable, least, span, cycle, number), len(self._links)
        )
        if link == len(self._weights):
            self._weights.append(0)
        self._weights[link] += weight
        if along:
            self._along.add(link)
        return Laps(link, shift)

    def limit(self, terms: Iterable[tuple[int, Laps]], bound: int, reason: Reason) -> None:
        """The sum of these factors times these laps is at most `bound`."""
        factors: dict[int, int] = {}
        for factor, (link, shift) in terms:
            factors[link] = factors.get(link, 0) + factor
            bound += factor * shift
        key = tuple(sorted(term for term in factors.items() if term[1])), bound
        if (key[0] or bound < 0) and key not in self._limits:
            self._limits[key] = self._number(reason)

    def _number(self, reason: Reason) -> int:
        return self.reasons.setdefault(reason, len(self.reasons))

    def problem(self) -> Problem:
        source, target, lower, span, cycle, reason = (
            np.array(list(self._links), dtype=np.int64).reshape(-1, 6).T.copy()
        )
        along = np.isin(np.arange(len(source)), list(self._along))
        terms = [(at, *term) for at, (own, _) in enumerate(self._limits) for term in own]
        limit, link, factor = np.array(terms, dtype=np.int64).reshape(-1, 3).T.copy()
        bound, blamed = (
            np.array(column, dtype=np.int64)
            for column in ([key[1] for key in self._limits], [*self._limits.values()])
        )
        return Problem(
            self.size,
            self.period // self.step,
            Links(source, target, lower, span, cycle, np.array(self._weights, dtype=float), along, reason),
            Limits(limit, link, factor, bound, blamed),
        )
