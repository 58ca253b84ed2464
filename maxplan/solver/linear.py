"""Linear programs over arcs, through scipy's HiGHS."""

from fractions import Fraction
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from maxplan.arrays import Counts, Ticks, magnitude, total
from maxplan.errors import MaxplanError
from maxplan.solver.arcs import Arcs
from maxplan.solver.interruptible import interruptible

_UNBOUNDED = 3


def ratio_by_lp(arcs: Arcs) -> Fraction | None:
    """`min λ` subject to `time + x[source] <= x[target] + periods * λ`; None if it is unbounded.

    The dual solution is a flow round a critical circuit, whose exact ratio is returned.
    """
    if not len(arcs.source):
        return None
    rows = sparse.hstack([_incidence(arcs), -arcs.periods[:, None].astype(float)])
    objective = np.append(np.zeros(arcs.size), 1)
    time = arcs.time / max(magnitude(arcs.time) / 1000, 1)
    result = interruptible(linprog, objective, A_ub=rows, b_ub=-time, bounds=(None, None), method="highs-ds")
    if result.status == _UNBOUNDED:
        return None
    flow = -_solved(result).ineqlin.marginals
    circuit = flow > flow.max() / 2
    return Fraction(total(arcs.time[circuit]), total(arcs.periods[circuit]))


def least_weighted_slack(arcs: Arcs, cost: Ticks, weight: Counts, near: Ticks) -> Ticks:
    """Potentials that keep every arc with the least `sum(weight * slack)`; of those, the closest to `near`.

    Both programs have a totally unimodular matrix and whole data, so their vertices are whole.
    """
    slack = arcs.slack(cost, near)
    step = int(np.gcd.reduce(slack)) or 1
    incidence, room = _incidence(arcs).tocsr(), (slack // step).astype(float)
    objective = -(incidence.T @ (weight / max(weight.max(), 1)))
    first = _solved(
        interruptible(linprog, objective, A_ub=incidence, b_ub=room, bounds=(None, None), method="highs-ds")
    )

    # An arc with a price stays tight in every optimum. Each move is split into its up and its down.
    priced = first.ineqlin.marginals < -1e-9
    moves = sparse.hstack([incidence, -incidence]).tocsr()
    rows, bounds = sparse.vstack([moves, -moves[priced]]), np.append(room, -room[priced])
    second = _solved(
        interruptible(linprog, np.ones(2 * arcs.size), A_ub=rows, b_ub=bounds, method="highs-ds")
    )
    move = np.rint(second.x[: arcs.size] - second.x[arcs.size :]).astype(np.int64).astype(object)
    result: Ticks = near + move * step
    return result


def _incidence(arcs: Arcs) -> Any:
    """The matrix whose row i gives `x[source[i]] - x[target[i]]`."""
    count = len(arcs.source)
    entries = (
        np.repeat([1.0, -1.0], count),
        (np.tile(np.arange(count), 2), np.append(arcs.source, arcs.target)),
    )
    return sparse.csr_matrix(entries, shape=(count, arcs.size))


def _solved(result: Any) -> Any:
    if result.status:
        raise MaxplanError(f"the LP solver gave up: {result.message}")
    return result
