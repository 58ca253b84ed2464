"""A smaller problem, whose solutions are some of a larger one's: fewer events, and coarser steps."""

from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Ticks, encode
from maxplan.solver.periodic.problem import Problem

_USUAL, _FEWEST, MOST_STEPS = 120, 30, 360  # steps in a period
_MANY = 1500  # wide links and limits, each of which costs a move the square of the steps


class Lattice(NamedTuple):
    """Event e is at `phase[e] + stride * time[node[e]]`. Nothing is rounded, so what holds here holds there."""

    problem: Problem
    node: Indices
    phase: Ticks
    stride: int

    def lift(self, times: Ticks) -> Ticks:
        return np.asarray((self.phase + self.stride * times[self.node]) % (self.stride * self.problem.period))

    def nearest(self, times: Ticks) -> Ticks:
        coarse = np.zeros(self.problem.size, dtype=np.int64)
        coarse[self.node] = (times - self.phase + self.stride // 2) // self.stride
        return coarse % self.problem.period


def stride_for(problem: Problem) -> int | None:
    """It must divide every cycle. None if that leaves the period too many steps."""
    period, common = problem.period, int(np.gcd.reduce(problem.links.cycle, initial=problem.period))
    counts = [
        count for count in range(1, MOST_STEPS + 1) if period % count == 0 == common % (period // count)
    ]
    wide = (problem.links.span / problem.links.cycle)[problem.links.along].sum() + len(problem.limits.bound)
    most = _USUAL if wide <= _MANY else _USUAL // 2
    usual = max((count for count in counts if count <= most), default=0)
    if usual >= min(_FEWEST, period):
        return period // usual
    return next((period // count for count in counts if count > most), None)


def lattice(problem: Problem, stride: int, through: Ticks | None = None, *, merging: bool = True) -> Lattice:
    """With `merging`, events a fixed time apart become one. `through` is a solution that is to stay one.

    With none, the phases let the narrowest and the heaviest links have no slack.
    """
    links = problem.links
    is_fixed = (links.span == 0) & (links.cycle == problem.period)
    root, phase = spanned(problem, np.flatnonzero(is_fixed & merging))
    if through is not None:
        phase = phase + through[root] % stride
    elif stride > 1:
        order = np.lexsort(
            (-links.weight, links.span / links.cycle, ~links.along, links.span >= stride, ~is_fixed)
        )
        phase = (
            phase + spanned(problem, order[(links.is_bounded | (links.weight > 0))[order]])[1][root] % stride
        )
    node, roots = encode(root.tolist())
    lower, least = np.divmod(links.gaps(phase), stride)
    coarse = links._replace(
        source=node[links.source],
        target=node[links.target],
        lower=-lower,
        span=(links.span - least) // stride,
        cycle=links.cycle // stride,
    )
    return Lattice(Problem(len(roots), problem.period // stride, coarse, problem.limits), node, phase, stride)


def spanned(problem: Problem, order: Indices) -> tuple[Indices, Ticks]:
    """A forest of these links, earlier ones first: each event's root, and its time from there with no slack."""
    root, time = np.arange(problem.size), np.zeros(problem.size, dtype=np.int64)
    members, links = [[event] for event in range(problem.size)], problem.links.take(order)
    for source, target, lower in zip(links.source.tolist(), links.target.tolist(), links.lower.tolist()):
        if root[source] != root[target]:
            if len(members[root[source]]) < len(members[root[target]]):
                source, target, lower = target, source, -lower
            moved = members[root[target]]
            time[moved] += time[source] + lower - time[target]
            root[moved] = root[source]
            members[root[source]] += moved
    return root, time
