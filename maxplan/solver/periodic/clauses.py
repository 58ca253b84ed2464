"""A problem's spans and limits as clauses. Each time has a variable for each step: "it is at least this"."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from maxplan.arrays import Array, Ticks, distinct
from maxplan.solver.periodic.problem import Problem

_TRUE = 1  # the variable that always holds
Clauses: TypeAlias = list[list[int]]


class _LapCounter(NamedTuple):
    """A link's laps are `fewest`, and one more for each of the variables that is true."""

    fewest: int
    variables: list[int]


def clause_count(problem: Problem) -> int:
    """Returns about how many clauses the problem takes."""
    repeats = problem.period // problem.links.cycle
    of_spans = repeats[problem.links.is_bounded].sum()
    of_limits = 2 * repeats[distinct(problem.limits.link)].sum()
    return 2 * problem.period * int(of_spans + of_limits)


class Encoding:
    """The variables of a problem. Each requirement has a selector, and holds only where that is true."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        links = problem.links
        binding = links.take(problem.is_binding)
        self.events = distinct(np.append(binding.source, binding.target))
        # Variable `offset[event] + time` says that the event is at this time or later, from time 1 on.
        self.offset = np.zeros(problem.size, dtype=np.int64)
        self.offset[self.events] = _TRUE + np.arange(len(self.events)) * (problem.period - 1)
        self.last_variable = _TRUE + len(self.events) * (problem.period - 1)

        reasons = distinct(np.append(links.reason[links.is_bounded], problem.limits.reason)).tolist()
        self.selector = dict(zip(reasons, self._new_variables(len(reasons))))
        self.laps: dict[int, _LapCounter] = {}  # by link

    def times(self, model: list[int]) -> Ticks:
        """Returns the times that a SAT solver's model stands for. Events that nothing binds are at 0."""
        steps = self.problem.period - 1
        is_true = np.array(model[_TRUE : _TRUE + len(self.events) * steps]) > 0
        times = np.zeros(self.problem.size, dtype=np.int64)
        times[self.events] = is_true.reshape(len(self.events), steps).sum(axis=1)
        return times

    def pieces(self) -> Iterator[Clauses]:
        """Yields all clauses, a few at a time, so that the caller can stop in between."""
        problem = self.problem
        yield [[_TRUE]]
        steps = np.arange(1, problem.period)
        for event in self.events.tolist():
            yield _clauses_of(-self._at_least(event, steps + 1), self._at_least(event, steps))
        # Turning a whole part round the period changes nothing, so one of its events may be at 0.
        _, firsts = np.unique(problem.parts(problem.is_binding)[self.events], return_index=True)
        yield [[-int(self._at_least(event, np.array(1)))] for event in self.events[firsts].tolist()]
        for link in np.flatnonzero(problem.links.is_bounded).tolist():
            yield from self._span_clauses(link)
        for link in distinct(problem.limits.link).tolist():
            yield from self._lap_clauses(link)
        yield from self._limit_clauses()

    def _new_variables(self, count: int) -> list[int]:
        first = self.last_variable + 1
        self.last_variable += count
        return list(range(first, first + count))

    def _at_least(self, event: int, times: Array) -> Array:
        """Returns the literals that say that an event is at these times or later."""
        literals = np.where(times >= self.problem.period, -_TRUE, self.offset[event] + times)
        return np.where(times <= 0, _TRUE, literals)

    def _span_clauses(self, link: int) -> Iterator[Clauses]:
        """Yields the clauses that keep a link's slack within its span.

        The pairs of times that are barred lie in diagonal bands. Rectangles as wide as a band cover it,
        and each clause says that the two times are not in one rectangle.
        """
        period = self.problem.period
        links = self.problem.links
        source = int(links.source[link])
        target = int(links.target[link])
        span = int(links.span[link])
        cycle = int(links.cycle[link])
        switched_off = -self.selector[int(links.reason[link])]
        if span < 0:
            yield [[switched_off]]
            return
        band = cycle - 1 - span  # so many differences in a row are barred
        width = (band + 1) // 2
        source_from = np.arange(1 - width, period)
        first_barred = (int(links.lower[link]) + span + 1) % cycle
        for band_start in range(first_barred - period - cycle, period, cycle):
            yield _clauses_of(
                -self._at_least(source, source_from),
                self._at_least(source, source_from + width),
                -self._at_least(target, source_from + width - 1 + band_start),
                self._at_least(target, source_from + band_start + band),
                np.full(len(source_from), switched_off),
            )

    def _lap_clauses(self, link: int) -> Iterator[Clauses]:
        """Gives a link its lap counter, and yields the clauses that tie this to the times of its ends."""
        period = self.problem.period
        links = self.problem.links
        source = int(links.source[link])
        target = int(links.target[link])
        lower = int(links.lower[link])
        cycle = int(links.cycle[link])
        farthest = 0 if source == target else period - 1
        fewest = (-farthest - lower) // cycle
        most = (farthest - lower) // cycle
        counter = _LapCounter(fewest, self._new_variables(most - fewest))
        self.laps[link] = counter

        source_time = np.arange(period)
        for laps, variable in enumerate(counter.variables, fewest + 1):
            is_late_enough = self._at_least(target, source_time + lower + laps * cycle)
            has_laps = np.full(period, variable)
            if_late = _clauses_of(self._at_least(source, source_time + 1), -is_late_enough, has_laps)
            only_if_late = _clauses_of(-self._at_least(source, source_time), is_late_enough, -has_laps)
            yield if_late + only_if_late

    def _limit_clauses(self) -> Iterator[Clauses]:
        """Yields, for each limit, the clauses that let at most so many of some literals be true."""
        from pysat.card import CardEnc

        limits = self.problem.limits
        starts = limits.limit.searchsorted(np.arange(len(limits.bound) + 1)).tolist()
        for limit, (start, stop) in enumerate(pairwise(starts)):
            least_sum, literals = self._sum_as_literals(slice(start, stop))
            most = int(limits.bound[limit]) - least_sum
            switched_off = -self.selector[int(limits.reason[limit])]
            if most < 0:
                yield [[switched_off]]
            elif most < len(literals):
                at_most = CardEnc.atmost(literals, most, top_id=self.last_variable)
                self.last_variable = max(self.last_variable, at_most.nv)
                yield [[*clause, switched_off] for clause in at_most.clauses]

    def _sum_as_literals(self, terms: slice) -> tuple[int, list[int]]:
        """Returns the least sum of these terms of a limit, and literals that each add 1 to it where true."""
        limits = self.problem.limits
        least_sum = 0
        literals = []
        for link, factor in zip(limits.link[terms].tolist(), limits.factor[terms].tolist()):
            counter = self.laps[link]
            if factor > 0:
                least_sum += factor * counter.fewest
                literals += counter.variables * factor
            else:
                least_sum += factor * (counter.fewest + len(counter.variables))
                literals += [-variable for variable in counter.variables] * -factor
        return least_sum, literals


def _clauses_of(*literals: Array) -> Clauses:
    """Returns a clause for each place in these arrays, but for those that always hold."""
    table = np.column_stack(literals)
    clauses: Clauses = table[(table != _TRUE).all(axis=1)].tolist()
    return clauses
