"""Linear programs over arcs, through scipy's HiGHS."""

from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from maxplan.arrays import Counts, Floats, Ticks, magnitude, total
from maxplan.errors import MaxplanError
from maxplan.solver.arcs import Arcs
from maxplan.solver.interruptible import interruptible

_UNBOUNDED = 3  # a status of linprog
_LONGEST_TIME = 1000  # times are scaled down to this, which suits the solver's tolerances
_LEAST_PRICE = 1e-9  # below this, a dual value counts as 0


def ratio_by_lp(arcs: Arcs) -> Fraction | None:
    """Returns `min λ` subject to `time + x[source] <= x[target] + periods * λ`; None if it is unbounded.

    The dual solution is a flow round a critical circuit, whose exact ratio is returned.
    """
    if not len(arcs.source):
        return None
    rows = sparse.hstack([_incidence(arcs), -arcs.periods[:, None].astype(float)])
    objective = np.append(np.zeros(arcs.size), 1)
    time = arcs.time / max(magnitude(arcs.time) / _LONGEST_TIME, 1)
    result = _simplex(objective, rows, -time, lowest=None)
    if result.status == _UNBOUNDED:
        return None
    _need_optimum(result)
    flow = -result.ineqlin.marginals
    circuit = flow > flow.max() / 2
    return Fraction(total(arcs.time[circuit]), total(arcs.periods[circuit]))


def least_weighted_slack(arcs: Arcs, cost: Ticks, weight: Counts, near: Ticks) -> Ticks:
    """Returns potentials that keep every arc with the least `sum(weight * slack)`; of those, the closest to `near`.

    Both programs have a totally unimodular matrix and whole data, so their vertices are whole.
    """
    slack = arcs.slack(cost, near)
    step = int(np.gcd.reduce(slack)) or 1
    room = (slack // step).astype(float)
    incidence = _incidence(arcs)
    objective = -(incidence.T @ (weight / max(weight.max(), 1)))
    least_slack = _simplex(objective, incidence, room, lowest=None)
    _need_optimum(least_slack)

    # An arc with a price stays tight in every optimum. Each move is split into its up and its down.
    has_price = least_slack.ineqlin.marginals < -_LEAST_PRICE
    moves = sparse.hstack([incidence, -incidence]).tocsr()
    rows = sparse.vstack([moves, -moves[has_price]])
    least_moves = _simplex(np.ones(2 * arcs.size), rows, np.append(room, -room[has_price]), lowest=0)
    _need_optimum(least_moves)
    up, down = np.split(least_moves.x, 2)
    move = np.rint(up - down).astype(np.int64).astype(object)
    result: Ticks = near + move * step
    return result


def _incidence(arcs: Arcs) -> Any:
    """Returns the matrix whose row i gives `x[source[i]] - x[target[i]]`."""
    count = len(arcs.source)
    rows = np.tile(np.arange(count), 2)
    columns = np.append(arcs.source, arcs.target)
    return sparse.csr_matrix((np.repeat([1.0, -1.0], count), (rows, columns)), shape=(count, arcs.size))


def _simplex(objective: Floats, rows: Any, most: Floats, *, lowest: int | None) -> Any:
    """Returns scipy's result for the least `objective @ x` with `rows @ x <= most` and `x >= lowest`."""
    return interruptible(linprog, objective, A_ub=rows, b_ub=most, bounds=(lowest, None), method="highs-ds")


def _need_optimum(result: Any) -> None:
    if result.status:
        raise MaxplanError(f"the LP solver gave up: {result.message}")
