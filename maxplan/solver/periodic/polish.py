"""The best times that keep a solution's order: with every link's laps held, what is left is a linear program."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from maxplan.arrays import Ticks
from maxplan.solver.interruptible import interruptible
from maxplan.solver.periodic.problem import Problem


def polished(problem: Problem, times: Ticks, seconds: float = np.inf) -> Ticks:
    """The matrix is totally unimodular, so a vertex is whole. It is taken only if it holds and is better."""
    links = problem.links.take(problem.is_binding | (problem.links.weight > 0))
    count, slack = len(links.source), links.slack(times)
    if not links.weight.any() or seconds <= 0:
        return times
    ends = np.tile(np.arange(count), 2), np.append(links.target, links.source)
    grows = sparse.csr_matrix((np.repeat([1.0, -1.0], count), ends), shape=(count, problem.size))
    moves = interruptible(
        milp,
        grows.T @ (links.weight / links.weight.max()),
        constraints=LinearConstraint(grows, -slack, links.span - slack),
        bounds=Bounds(-np.inf, np.inf),
        options={"time_limit": seconds},
    ).x
    if moves is None:
        return times
    moved = (times + np.rint(moves).astype(np.int64)) % problem.period
    return moved if problem.holds(moved) and problem.cost(moved) < problem.cost(times) else times
