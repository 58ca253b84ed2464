"""A problem's spans and limits as clauses. Each time has a variable for each step: "it is at least this"."""

from collections.abc import Iterator

import numpy as np

from maxplan.arrays import Array, Ticks, distinct
from maxplan.solver.periodic.problem import Problem

_TRUE = 1
Clauses = list[list[int]]


def size_of(problem: Problem) -> int:
    """About how many clauses it takes."""
    links, period = problem.links, problem.period
    repeats = period // links.cycle
    return (
        2 * period * int(repeats[links.is_bounded].sum() + 2 * repeats[distinct(problem.limits.link)].sum())
    )


class Encoding:
    """Each requirement has a selector, and holds only where that is true."""

    def __init__(self, problem: Problem) -> None:
        self.problem, links = problem, problem.links
        bound = problem.links.take(problem.is_binding)
        self.events = distinct(np.append(bound.source, bound.target))
        self.first = np.zeros(problem.size, dtype=np.int64)
        self.first[self.events] = _TRUE + np.arange(len(self.events)) * (problem.period - 1)
        self.top = _TRUE + len(self.events) * (problem.period - 1)
        reasons = distinct(np.append(links.reason[links.is_bounded], problem.limits.reason)).tolist()
        self.selector = {reason: self.top + at for at, reason in enumerate(reasons, 1)}
        self.top += len(reasons)
        self.laps: dict[
            int, tuple[int, list[int]]
        ] = {}  # by link: the fewest, and a variable for each one more

    def times(self, model: list[int]) -> Ticks:
        times, steps = np.zeros(self.problem.size, dtype=np.int64), self.problem.period - 1
        values = np.array(model[_TRUE : _TRUE + len(self.events) * steps]) > 0
        times[self.events] = values.reshape(len(self.events), steps).sum(axis=1)
        return times

    def pieces(self) -> Iterator[Clauses]:
        problem, steps = self.problem, np.arange(1, self.problem.period)
        yield [[_TRUE]]
        for event in self.events.tolist():
            yield _rows(-self._from(event, steps + 1), self._from(event, steps))
        # Turning a whole part round the period changes nothing, so one of its events may be at 0.
        _, firsts = np.unique(problem.parts(problem.is_binding)[self.events], return_index=True)
        yield [[-int(self._from(event, np.array(1)))] for event in self.events[firsts].tolist()]
        for link in np.flatnonzero(problem.links.is_bounded).tolist():
            yield from self._span(link)
        for link in distinct(problem.limits.link).tolist():
            yield from self._laps(link)
        yield from self._limits()

    def _from(self, event: int, times: Array) -> Array:
        """The literals that say that an event is at these times or later."""
        return np.where(
            times <= 0, _TRUE, np.where(times >= self.problem.period, -_TRUE, self.first[event] + times)
        )

    def _span(self, link: int) -> Iterator[Clauses]:
        """The differences that are barred lie in bands. Rectangles as wide as a band cover it, a clause each."""
        period, links = self.problem.period, self.problem.links
        source, target, lower, span, cycle = (int(column[link]) for column in links[:5])
        barred, chosen = cycle - 1 - span, -self.selector[int(links.reason[link])]
        if span < 0:
            yield [[chosen]]
            return
        wide = (barred + 1) // 2
        at = np.arange(1 - wide, period)
        for least in range((lower + span + 1) % cycle - period - cycle, period, cycle):
            yield _rows(
                -self._from(source, at),
                self._from(source, at + wide),
                -self._from(target, at + wide - 1 + least),
                self._from(target, at + least + barred),
                np.full(len(at), chosen),
            )

    def _laps(self, link: int) -> Iterator[Clauses]:
        period, at = self.problem.period, np.arange(self.problem.period)
        source, target, lower, _, cycle = (int(column[link]) for column in self.problem.links[:5])
        reach = (period - 1) * (source != target)
        fewest, most = (-reach - lower) // cycle, (reach - lower) // cycle
        self.laps[link] = fewest, list(range(self.top + 1, self.top + 1 + most - fewest))
        self.top += most - fewest
        for laps, variable in enumerate(self.laps[link][1], fewest + 1):
            later, told = self._from(target, at + lower + laps * cycle), np.full(period, variable)
            yield _rows(self._from(source, at + 1), -later, told) + _rows(
                -self._from(source, at), later, -told
            )

    def _limits(self) -> Iterator[Clauses]:
        from pysat.card import CardEnc

        limit, link, factor, bounds, reasons = self.problem.limits
        starts = limit.searchsorted(np.arange(len(bounds) + 1)).tolist()
        for bound, reason, terms in zip(bounds.tolist(), reasons.tolist(), map(slice, starts, starts[1:])):
            counted, chosen = list[int](), -self.selector[reason]
            for own, times in zip(link[terms].tolist(), factor[terms].tolist()):
                fewest, more = self.laps[own]
                bound -= times * (fewest if times > 0 else fewest + len(more))
                counted += [variable if times > 0 else -variable for variable in more] * abs(times)
            if bound < 0:
                yield [[chosen]]
            elif bound < len(counted):
                encoded = CardEnc.atmost(counted, bound, top_id=self.top)
                self.top = max(self.top, encoded.nv)
                yield [[*clause, chosen] for clause in encoded.clauses]


def _rows(*literals: Array) -> Clauses:
    table = np.column_stack(literals)
    rows: Clauses = table[(table != _TRUE).all(axis=1)].tolist()
    return rows
