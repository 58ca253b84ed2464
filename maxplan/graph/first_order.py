"""The reduction of the recurrences to `x(k+1) = A ⊗ x(k)`."""

from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import Floats, magnitude, ranges, total
from maxplan.errors import InputError
from maxplan.graph import maxplus
from maxplan.graph.deadlock import need_runnable
from maxplan.graph.graph import EventGraph


class FirstOrder(NamedTuple):
    """The states are the events, then the lagged copies: `BA[-1]` is BA one period before."""

    states: list[str]
    ticks: Floats
    scale: int

    @property
    def matrix(self) -> Floats:
        """A, in the network's unit, with -inf for ε."""
        return self.ticks / self.scale


def first_order(graph: EventGraph) -> FirstOrder:
    """`A = A0* ⊗ A1`, where A0 holds the constraints within a period and A1 those from the one before.

    Args:
        graph: The network, from `load`, `from_arrays` or `from_matrix`.

    Returns:
        The names of the `states`, and the `matrix` A of `x(k+1) = A ⊗ x(k)`, with -inf for ε.

    Raises:
        InputError: The matrix would have over 2,000 states, or times too large to be exact.
    """
    need_runnable(graph)
    size, source, target, time, periods = graph.arcs
    lags = np.zeros(size, dtype=np.int64)
    np.maximum.at(lags, source, periods - 1)
    if (count := size + total(lags)) > limits.DENSE_STATES:
        raise InputError(
            f"the first-order matrix would have {count:,} states; the limit for dense work is "
            f"{limits.DENSE_STATES:,}. Everything but --first-order and --method lp works without it."
        )
    if magnitude(time) * (size + 1) >= 2**53:
        raise InputError("these times are too large for an exact first-order matrix")

    first_copy = size + lags.cumsum() - lags
    owner, lag = np.repeat(np.arange(size), lags), ranges(np.ones(size, dtype=np.int64), lags)
    copies = np.arange(size, count)
    now, before = maxplus.empty(count), maxplus.empty(count)
    before[copies, np.where(lag == 1, owner, copies - 1)] = 0
    state = np.where(periods > 1, first_copy[source] + periods - 2, source)
    for matrix, which in ((now, periods == 0), (before, periods > 0)):
        np.maximum.at(matrix, (target[which], state[which]), time[which])

    names = graph.events + [f"{graph.events[event]}[-{n}]" for event, n in zip(owner, lag)]
    return FirstOrder(names, maxplus.multiply(maxplus.star(now), before), graph.scale)
