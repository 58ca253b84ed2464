"""One core's search: a few timetables are reheated in turn, and the worst drop out as the end comes near."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Ticks
from maxplan.solver.periodic import decide
from maxplan.solver.periodic.anneal import Annealer, merged
from maxplan.solver.periodic.decide import Verdict
from maxplan.solver.periodic.effort import Effort
from maxplan.solver.periodic.lattice import Lattice, lattice
from maxplan.solver.periodic.polish import polished
from maxplan.solver.periodic.problem import Problem

# Heat is a share of the spread. These were tuned on four instances of PESPlib.
_FRESH, _WARM, _COOLING = 2.5, (0.25, 1.5), 8
_FRESH_SWEEPS, _WARM_SWEEPS = 50, 20
_POOL, _ALONE = 4, 0.75  # timetables at first, and the share of the effort after which one is left
_STALE = 12  # rounds with no gain, after which a timetable that is not the best starts afresh


class SearchTask(NamedTuple):
    problem: Problem
    stride: int
    start: Ticks | None  # it need not hold
    seed: tuple[int, int]
    decides: bool  # it turns to the SAT solver if it finds nothing


@dataclass
class _Member:
    times: Ticks
    cost: float
    stale: int = 0


def run(task: SearchTask, effort: Effort, tell: Callable[[Verdict], None]) -> None:
    """`tell` gets ever better times, or ever smaller conflicts."""
    problem, start, rng = task.problem, task.start, np.random.default_rng(task.seed)
    was_decided = False
    if start is None or not problem.holds(start):
        coarse = lattice(problem, task.stride)
        annealer, conflicts = Annealer(coarse.problem, rng), list[list[int]]()
        near = annealer.random() if start is None else coarse.nearest(start)
        decides, heat = task.decides and decide.is_available(), _FRESH if start is None else _WARM[0]
        found = annealer.cooled(near, heat, 0.1, _FRESH_SWEEPS, effort, 0.5 if decides else 1)
        if found is None and decides:

            def blame(conflict: list[int]) -> None:
                conflicts.append(conflict)
                tell(Verdict(conflict=conflict))

            start = decide.decide(problem, task.stride, effort, blame)
        else:
            start = None
        sweeps, was_decided = _FRESH_SWEEPS, start is not None
        while found is start is None and not conflicts and not effort.is_over:
            found = annealer.cooled(annealer.random(), 1, 0.1, sweeps := sweeps + _WARM_SWEEPS, effort)
        if (start := start if found is None else coarse.lift(found)) is None:
            return
    tell(Verdict(start))
    if task.stride > 1 or was_decided:
        tell(Verdict(start := polished(problem, start, effort.seconds_left)))
    if not effort.is_over:
        _improve(lattice(problem, task.stride, start), start, rng, effort, tell)


def _improve(
    coarse: Lattice, start: Ticks, rng: np.random.Generator, effort: Effort, tell: Callable[[Verdict], None]
) -> None:
    problem, annealer, start = coarse.problem, Annealer(coarse.problem, rng), coarse.nearest(start)
    pool, least, rounds, gained = [_Member(start, problem.cost(start))], problem.cost(start), 0, 0
    # A small problem is soon exhausted, and then the search ends early.
    while not effort.is_over and least > 0 and rounds - gained < 20 + 3 * problem.size:
        rounds, wanted = rounds + 1, max(1, math.ceil(_POOL * (1 - effort.spent / _ALONE)))
        best = min(pool, key=lambda member: member.cost)
        pool = [member for member in pool if member.stale < _STALE or member is best]
        if len(pool) > wanted:
            pool.sort(key=lambda member: member.cost)
            times, member = pool.pop().times, pool[-1]
        elif len(pool) < wanted and (rounds < 2 * _POOL or rounds % 3 == 0):
            if (found := annealer.cooled(annealer.random(), _FRESH, 0.15, _FRESH_SWEEPS, effort)) is None:
                continue
            pool.append(member := _Member(times := annealer.trimmed(found), np.inf))
        else:
            member, heat = pool[rounds % len(pool)], math.exp(rng.uniform(*np.log(_WARM)))
            found = annealer.cooled(member.times, heat, heat / _COOLING, _WARM_SWEEPS, effort)
            times = annealer.trimmed(member.times if found is None else found)
        member.times = merged(problem, member.times, times)
        cost = problem.cost(member.times)
        member.cost, member.stale = cost, 0 if cost < member.cost else member.stale + 1
        if cost < least:
            least, gained = cost, rounds
            tell(Verdict(coarse.lift(member.times)))
