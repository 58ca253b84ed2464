"""A smaller problem, whose solutions are some of a larger one's: fewer events, and coarser steps."""

from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Mask, Ticks, encode
from maxplan.solver.periodic.problem import Problem

# Coarse steps in a period.
_FEWEST_STEPS = 30
_USUAL_STEPS = 120
MOST_STEPS = 360

_MANY_WIDE = 1500  # wide links and limits, each of which costs a move the square of the steps


class Lattice(NamedTuple):
    """Event e is at `phase[e] + stride * time[node[e]]`. Nothing is rounded, so what holds here holds there."""

    problem: Problem
    node: Indices
    phase: Ticks
    stride: int

    def lift(self, times: Ticks) -> Ticks:
        """Returns the larger problem's times for these coarse ones."""
        return np.asarray((self.phase + self.stride * times[self.node]) % (self.stride * self.problem.period))

    def nearest(self, times: Ticks) -> Ticks:
        """Returns the coarse times that are nearest to these of the larger problem."""
        coarse = np.zeros(self.problem.size, dtype=np.int64)
        coarse[self.node] = (times - self.phase + self.stride // 2) // self.stride
        return coarse % self.problem.period


class Forest(NamedTuple):
    root: Indices  # by event
    time: Ticks  # after its root, where the forest's links have no slack


def stride_for(problem: Problem) -> int | None:
    """Returns how many steps make a coarse one. It must divide every cycle; None if that leaves too many steps."""
    links = problem.links
    period = problem.period
    common = int(np.gcd.reduce(links.cycle, initial=period))
    counts = [
        count for count in range(1, MOST_STEPS + 1) if period % count == 0 and common % (period // count) == 0
    ]
    wide = (links.span / links.cycle)[links.along].sum() + len(problem.limits.bound)
    wanted = _USUAL_STEPS if wide <= _MANY_WIDE else _USUAL_STEPS // 2
    below = max((count for count in counts if count <= wanted), default=0)
    if below >= min(_FEWEST_STEPS, period):
        return period // below
    above = min((count for count in counts if count > wanted), default=None)
    return None if above is None else period // above


def coarsen(problem: Problem, stride: int, through: Ticks | None = None, *, merging: bool = True) -> Lattice:
    """Returns the problem in steps of `stride`. With `merging`, events a fixed time apart become one.

    `through` is a solution that is to stay one. With none, the phases let the narrowest and the heaviest
    links have no slack.
    """
    links = problem.links
    is_fixed = (links.span == 0) & (links.cycle == problem.period)
    fixed = tight_forest(problem, np.flatnonzero(is_fixed & merging))
    phase = fixed.time
    if through is None and stride > 1:
        through = tight_forest(problem, _links_by_need(problem, stride, is_fixed)).time
    if through is not None:
        phase = phase + through[fixed.root] % stride

    node, roots = encode(fixed.root.tolist())
    coarse_gap, least_slack = np.divmod(links.gaps(phase), stride)
    coarse = links._replace(
        source=node[links.source],
        target=node[links.target],
        lower=-coarse_gap,
        span=(links.span - least_slack) // stride,
        cycle=links.cycle // stride,
    )
    return Lattice(Problem(len(roots), problem.period // stride, coarse, problem.limits), node, phase, stride)


def tight_forest(problem: Problem, order: Indices) -> Forest:
    """Returns a forest of these links, in which none has slack. Earlier links are taken first."""
    links = problem.links.take(order)
    root = np.arange(problem.size)
    time = np.zeros(problem.size, dtype=np.int64)
    members = [[event] for event in range(problem.size)]
    for source, target, lower in zip(links.source.tolist(), links.target.tolist(), links.lower.tolist()):
        if root[source] == root[target]:
            continue
        if len(members[root[source]]) < len(members[root[target]]):  # the smaller tree is to move
            source, target = target, source
            lower = -lower
        moved = members[root[target]]
        time[moved] += time[source] + lower - time[target]
        root[moved] = root[source]
        members[root[source]] += moved
    return Forest(root, time)


def _links_by_need(problem: Problem, stride: int, is_fixed: Mask) -> Indices:
    """Returns the links that have a bound or a weight. Those that most need to have no slack come first."""
    links = problem.links
    # The last key decides first: fixed, narrower than a coarse step, along a train, narrow, heavy.
    order = np.lexsort(
        (-links.weight, links.span / links.cycle, ~links.along, links.span >= stride, ~is_fixed)
    )
    matters = links.is_bounded | (links.weight > 0)
    return order[matters[order]]
