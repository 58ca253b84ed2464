"""Whether any times hold at all, by a SAT solver; and if none do, a few requirements that are to blame."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Ticks
from maxplan.solver.periodic.clauses import Encoding, size_of
from maxplan.solver.periodic.effort import Effort
from maxplan.solver.periodic.lattice import lattice
from maxplan.solver.periodic.problem import Problem

MOST_CLAUSES = 12_000_000
_CONFLICTS, _CLAUSES = 1000, 50_000  # so many of either count as a sweep: the solver cannot be interrupted
_PATIENCE = 20  # sweeps to find out whether a conflict needs a requirement


class Verdict(NamedTuple):
    """Neither, if it is not known."""

    times: Ticks | None = None
    conflict: list[int] | None = None


def is_available() -> bool:
    return find_spec("pysat") is not None


def decide(problem: Problem, stride: int, effort: Effort, tell: Callable[[list[int]], None]) -> Ticks | None:
    """Times that hold. Or else `tell` gets ever smaller sets of requirements that cannot hold together."""
    # Left to itself, the solver lets trains dawdle for most of a period, and that is hard to mend.
    links = problem.links
    if (is_loose := links.along & (links.span > links.cycle // 8)).any():
        span, reason = np.where(is_loose, links.cycle // 8, links.span), np.where(is_loose, -1, links.reason)
        coarse = lattice(
            problem._replace(links=links._replace(span=span, reason=reason)), stride, merging=False
        )
        if (times := _solved(coarse.problem, effort, 3 * _PATIENCE).times) is not None:
            return coarse.lift(times)
    found = Verdict()
    if stride > 1 and size_of((coarse := lattice(problem, stride, merging=False)).problem) <= MOST_CLAUSES:
        found = _solved(coarse.problem, effort)
        if found.times is not None:
            return coarse.lift(found.times)
        # What fails in coarse steps may hold in fine ones.
        found = _solved(problem.only(found.conflict), effort) if found.conflict else found
    if found.conflict is None:
        found = _solved(problem, effort)
    if found.conflict:
        _shrink(problem, found.conflict, effort, tell)
    return found.times


def _shrink(problem: Problem, conflict: list[int], effort: Effort, tell: Callable[[list[int]], None]) -> None:
    tell(conflict)
    with _Solver(problem.only(conflict), effort) as solver:
        for reason in conflict[::-1]:
            if reason in conflict and len(conflict) > 1:
                fewer = solver.under([other for other in conflict if other != reason], _PATIENCE).conflict
                if fewer:
                    tell(conflict := fewer)


def _solved(problem: Problem, effort: Effort, sweeps: float = np.inf) -> Verdict:
    if size_of(problem) > MOST_CLAUSES:
        return Verdict()
    with _Solver(problem, effort) as solver:
        return solver.under(list(solver.encoding.selector), sweeps)


class _Solver:
    def __init__(self, problem: Problem, effort: Effort) -> None:
        from pysat.solvers import Cadical153

        self.encoding, self.effort, self.sat = Encoding(problem), effort, Cadical153()
        count = 0
        for clauses in self.encoding.pieces():
            self.sat.append_formula(clauses)
            sweeps, count = divmod(count + len(clauses), _CLAUSES)
            if sweeps and not effort.goes_on():
                break

    def __enter__(self) -> "_Solver":
        return self

    def __exit__(self, *_: object) -> None:
        self.sat.delete()

    def under(self, reasons: list[int], sweeps: float) -> Verdict:
        import pysolvers

        selector = self.encoding.selector
        while sweeps > 0 and not self.effort.is_over:
            self.sat.conf_budget(_CONFLICTS)
            try:
                holds = self.sat.solve_limited([selector[reason] for reason in reasons])
            except pysolvers.error:  # its own way of telling of Ctrl-C
                raise KeyboardInterrupt from None
            if holds:
                return Verdict(times=self.encoding.times(self.sat.get_model()))
            if holds is not None:
                core = set(self.sat.get_core())
                return Verdict(conflict=[reason for reason in reasons if selector[reason] in core])
            sweeps -= self.effort.goes_on()
        return Verdict()
