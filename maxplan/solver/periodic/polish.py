"""The best times that keep a solution's order: with every link's laps held, what is left is a linear program."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from maxplan.arrays import Ticks
from maxplan.solver.interruptible import interruptible
from maxplan.solver.periodic.problem import Problem


def best_with_same_laps(problem: Problem, times: Ticks, seconds: float = np.inf) -> Ticks:
    """Returns the best times with the same laps as these; or these, if it finds none better within `seconds`.

    The matrix is totally unimodular, so a vertex is whole. It is still checked before it is taken.
    """
    links = problem.links.take(problem.is_binding | (problem.links.weight > 0))
    if not links.weight.any() or seconds <= 0:
        return times
    # Row i tells how link i's slack grows as the events move.
    count = len(links.source)
    rows = np.tile(np.arange(count), 2)
    columns = np.append(links.target, links.source)
    growth = sparse.csr_matrix((np.repeat([1.0, -1.0], count), (rows, columns)), shape=(count, problem.size))
    slack = links.slack(times)
    result = interruptible(
        milp,
        growth.T @ (links.weight / links.weight.max()),
        constraints=LinearConstraint(growth, -slack, links.span - slack),
        bounds=Bounds(-np.inf, np.inf),
        options={"time_limit": seconds},
    )
    if result.x is None:
        return times
    moved = (times + np.rint(result.x).astype(np.int64)) % problem.period
    return moved if problem.holds(moved) and problem.cost(moved) < problem.cost(times) else times
