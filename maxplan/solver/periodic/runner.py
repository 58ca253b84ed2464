"""One core's search: a few timetables are reheated in turn, and the worst drop out as the end comes near."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from maxplan.arrays import Ticks
from maxplan.solver.periodic import decide
from maxplan.solver.periodic.anneal import Annealer, Cooling
from maxplan.solver.periodic.effort import Effort
from maxplan.solver.periodic.fusion import align_and_fuse
from maxplan.solver.periodic.lattice import Lattice, coarsen
from maxplan.solver.periodic.polish import best_with_same_laps
from maxplan.solver.periodic.problem import Finding, Problem

# These were tuned on four instances of PESPlib.
_FROM_RANDOM = Cooling(hot=2.5, cold=0.1, sweeps=50)
_FROM_GIVEN = Cooling(hot=0.25, cold=0.1, sweeps=50)
_RETRY = Cooling(hot=1, cold=0.1, sweeps=50)
_RETRY_LONGER = 20  # sweeps, each time
_NEW_MEMBER = Cooling(hot=2.5, cold=0.15, sweeps=50)
_REHEAT = (0.25, 1.5)  # the least and the most heat
_REHEAT_FALL = 8  # it cools by this factor
_REHEAT_SWEEPS = 20

_BEFORE_DECIDING = 0.5  # the share of the effort after which the SAT solver takes over
_POOL = 4  # timetables at first
_POOL_ENDS = 0.75  # the share of the effort by which the pool has shrunk to one
_REFILL_EVERY = 3  # rounds, once the first ones are past
_STALE = 12  # rounds with no gain, after which a timetable that is not the best starts afresh
# A small problem is soon exhausted. So the search ends after so many rounds with no gain.
_PATIENCE = 20
_PATIENCE_PER_EVENT = 3

Tell: TypeAlias = Callable[[Finding], None]


class SearchTask(NamedTuple):
    problem: Problem
    stride: int
    start: Ticks | None  # it need not hold
    seed: int
    stream: int = 1  # two runners with one seed differ in this
    decides: bool = True  # it turns to the SAT solver if it finds nothing


class _FirstTimes(NamedTuple):
    times: Ticks
    by_sat_solver: bool = False  # then no attention was paid to their cost


@dataclass
class _PoolMember:
    times: Ticks
    cost: float
    stale: int = 0  # rounds since it last gained


def run(task: SearchTask, effort: Effort, tell: Tell) -> None:
    """Searches until the effort is over. `tell` gets ever better times, or ever smaller conflicts."""
    rng = np.random.default_rng((task.seed, task.stream))
    first = _first_times(task, rng, effort, tell)
    if first is None:
        return
    times = first.times
    tell(Finding(times))
    if task.stride > 1 or first.by_sat_solver:
        times = best_with_same_laps(task.problem, times, effort.seconds_left)
        tell(Finding(times))
    if not effort.is_over:
        _improve(coarsen(task.problem, task.stride, times), times, rng, effort, tell)


def _first_times(
    task: SearchTask, rng: np.random.Generator, effort: Effort, tell: Tell
) -> _FirstTimes | None:
    """Returns some times that hold; None if the effort ends first, or if `tell` has got a conflict."""
    if task.start is not None and task.problem.holds(task.start):
        return _FirstTimes(task.start)
    coarse = coarsen(task.problem, task.stride)
    annealer = Annealer(coarse.problem, rng)
    decides = task.decides and decide.is_available()
    until = _BEFORE_DECIDING if decides else 1
    if task.start is None:
        times = annealer.cool(annealer.random_times(), _FROM_RANDOM, effort, until)
    else:
        times = annealer.cool(coarse.nearest(task.start), _FROM_GIVEN, effort, until)

    if times is None and decides:
        finding = decide.decide(task.problem, task.stride, effort, tell)
        if finding.times is not None:
            return _FirstTimes(finding.times, by_sat_solver=True)
        if finding.conflict:
            return None

    cooling = _RETRY
    while times is None and not effort.is_over:
        cooling = cooling._replace(sweeps=cooling.sweeps + _RETRY_LONGER)
        times = annealer.cool(annealer.random_times(), cooling, effort)
    return None if times is None else _FirstTimes(coarse.lift(times))


def _improve(coarse: Lattice, start: Ticks, rng: np.random.Generator, effort: Effort, tell: Tell) -> None:
    """Tells ever better times than `start`, which must hold and lie on the lattice."""
    pool = _Pool(Annealer(coarse.problem, rng), coarse.nearest(start), effort)
    least_cost = pool.members[0].cost
    patience = _PATIENCE + _PATIENCE_PER_EVENT * coarse.problem.size
    last_gain = 0
    while not effort.is_over and least_cost > 0 and pool.rounds - last_gain < patience:
        member = pool.play_round()
        if member is not None and member.cost < least_cost:
            least_cost = member.cost
            last_gain = pool.rounds
            tell(Finding(coarse.lift(member.times)))


class _Pool:
    """A few valid timetables. In each round, one of them takes in what is better in some other times."""

    def __init__(self, annealer: Annealer, start: Ticks, effort: Effort) -> None:
        self.annealer = annealer
        self.effort = effort
        self.members = [_PoolMember(start, annealer.problem.cost(start))]
        self.rounds = 0

    def play_round(self) -> _PoolMember | None:
        """Shrinks the pool, fills it, or reheats a member. Returns the member that may have changed."""
        self.rounds += 1
        wanted = max(1, math.ceil(_POOL * (1 - self.effort.spent / _POOL_ENDS)))
        best = min(self.members, key=lambda member: member.cost)
        self.members = [member for member in self.members if member.stale < _STALE or member is best]
        if len(self.members) > wanted:
            return self._drop_worst()
        may_refill = self.rounds < 2 * _POOL or self.rounds % _REFILL_EVERY == 0
        if len(self.members) < wanted and may_refill:
            return self._add_member()
        return self._reheat(self.members[self.rounds % len(self.members)])

    def _drop_worst(self) -> _PoolMember:
        """Fuses the worst member into the next worst, which it returns."""
        self.members.sort(key=lambda member: member.cost)
        worst = self.members.pop()
        return self._take_in(self.members[-1], worst.times)

    def _add_member(self) -> _PoolMember | None:
        times = self.annealer.cool(self.annealer.random_times(), _NEW_MEMBER, self.effort)
        if times is None:
            return None
        member = _PoolMember(self.annealer.nudge(times), np.inf)
        self.members.append(member)
        return self._take_in(member, member.times)

    def _reheat(self, member: _PoolMember) -> _PoolMember:
        heat = math.exp(self.annealer.rng.uniform(*np.log(_REHEAT)))
        times = self.annealer.cool(
            member.times, Cooling(heat, heat / _REHEAT_FALL, _REHEAT_SWEEPS), self.effort
        )
        return self._take_in(member, self.annealer.nudge(member.times if times is None else times))

    def _take_in(self, member: _PoolMember, times: Ticks) -> _PoolMember:
        problem = self.annealer.problem
        member.times = align_and_fuse(problem, member.times, times)
        cost = problem.cost(member.times)
        member.stale = 0 if cost < member.cost else member.stale + 1
        member.cost = cost
        return member
