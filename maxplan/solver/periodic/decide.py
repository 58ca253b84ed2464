"""Whether any times hold at all, by a SAT solver; and if none do, a few requirements that are to blame."""

from collections.abc import Callable
from importlib.util import find_spec

import numpy as np

from maxplan.arrays import Ticks
from maxplan.solver.periodic.clauses import Encoding, clause_count
from maxplan.solver.periodic.effort import Effort
from maxplan.solver.periodic.lattice import coarsen
from maxplan.solver.periodic.problem import Finding, Problem

MOST_CLAUSES = 12_000_000

# The solver cannot be interrupted, so it works in pieces. Each of these counts as a sweep.
_CONFLICTS_A_SWEEP = 1000
_CLAUSES_A_SWEEP = 50_000

_SHRINKING_SWEEPS = 20  # to find out whether a conflict needs a requirement
_BRISK_SWEEPS = 60  # to find times in which no train dawdles
_BRISK_PARTS = 8  # then a link along a train has a slack of at most one such part of its cycle


def is_available() -> bool:
    """Returns whether the SAT solver is installed."""
    return find_spec("pysat") is not None


def decide(problem: Problem, stride: int, effort: Effort, tell: Callable[[Finding], None]) -> Finding:
    """Returns times that hold, or a few requirements that cannot hold together, or neither if the effort ends.

    Making a conflict small takes long, so `tell` gets each one on the way.
    """
    times = _brisk_times(problem, stride, effort)
    if times is not None:
        return Finding(times)
    conflict = None
    if stride > 1:
        coarse = coarsen(problem, stride, merging=False)
        times, conflict = _solve(coarse.problem, effort)
        if times is not None:
            return Finding(coarse.lift(times))
        if conflict:  # what fails in coarse steps may hold in fine ones
            conflict = _solve(problem.only(conflict), effort).conflict
    if conflict is None:
        times, conflict = _solve(problem, effort)
    if conflict:
        return Finding(conflict=_shrink_conflict(problem, conflict, effort, tell))
    return Finding(times)


def _brisk_times(problem: Problem, stride: int, effort: Effort) -> Ticks | None:
    """Returns times with little slack along the trains, if some are soon found.

    Left to itself, the solver lets trains dawdle for most of a period, and that is hard to mend.
    """
    links = problem.links
    most_slack = links.cycle // _BRISK_PARTS
    is_loose = links.along & (links.span > most_slack)
    if not is_loose.any():
        return None
    brisk = links._replace(
        span=np.where(is_loose, most_slack, links.span), reason=np.where(is_loose, -1, links.reason)
    )
    coarse = coarsen(problem._replace(links=brisk), stride, merging=False)
    times = _solve(coarse.problem, effort, _BRISK_SWEEPS).times
    return None if times is None else coarse.lift(times)


def _shrink_conflict(
    problem: Problem, conflict: list[int], effort: Effort, tell: Callable[[Finding], None]
) -> list[int]:
    """Returns the conflict without each requirement that it is found not to need."""
    tell(Finding(conflict=conflict))
    with _SatSolver(problem.only(conflict), effort) as solver:
        for reason in conflict[::-1]:
            if reason not in conflict or len(conflict) == 1:
                continue
            others = [other for other in conflict if other != reason]
            smaller = solver.solve(others, _SHRINKING_SWEEPS).conflict
            if smaller:
                conflict = smaller
                tell(Finding(conflict=conflict))
    return conflict


def _solve(problem: Problem, effort: Effort, sweeps: float = np.inf) -> Finding:
    """Returns what the SAT solver finds with all requirements; nothing where the problem is too large."""
    if clause_count(problem) > MOST_CLAUSES:
        return Finding()
    with _SatSolver(problem, effort) as solver:
        return solver.solve(list(solver.encoding.selector), sweeps)


class _SatSolver:
    """CaDiCaL, loaded with a problem's clauses."""

    def __init__(self, problem: Problem, effort: Effort) -> None:
        from pysat.solvers import Cadical153

        self.encoding = Encoding(problem)
        self.effort = effort
        self.sat = Cadical153()
        uncounted = 0
        for clauses in self.encoding.pieces():
            self.sat.append_formula(clauses)
            sweeps, uncounted = divmod(uncounted + len(clauses), _CLAUSES_A_SWEEP)
            if sweeps:
                effort.count_sweep()
                if effort.is_over:
                    break

    def __enter__(self) -> "_SatSolver":
        return self

    def __exit__(self, *_: object) -> None:
        self.sat.delete()

    def solve(self, reasons: list[int], sweeps: float) -> Finding:
        """Returns times that keep these requirements, or some of them that conflict, or nothing after `sweeps`."""
        import pysolvers

        selector = self.encoding.selector
        while sweeps > 0 and not self.effort.is_over:
            self.sat.conf_budget(_CONFLICTS_A_SWEEP)
            try:
                holds = self.sat.solve_limited([selector[reason] for reason in reasons])
            except pysolvers.error:  # its own way of telling of Ctrl-C
                raise KeyboardInterrupt from None
            if holds:
                return Finding(times=self.encoding.times(self.sat.get_model()))
            if holds is not None:
                core = set(self.sat.get_core())
                return Finding(conflict=[reason for reason in reasons if selector[reason] in core])
            self.effort.count_sweep()
            sweeps -= 1
        return Finding()
