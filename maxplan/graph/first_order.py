"""The reduction of the recurrences to `x(k+1) = A ⊗ x(k)`."""

from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import EXACT_IN_FLOAT, Counts, Floats, Indices, magnitude, ranges, total
from maxplan.errors import InputError, command, count_of, option, some_of
from maxplan.graph import maxplus
from maxplan.graph.build import as_graph
from maxplan.graph.deadlock import need_runnable
from maxplan.graph.graph import EventGraph
from maxplan.solver.arcs import Arcs
from maxplan.timetable.timetable import Timetable


class FirstOrder(NamedTuple):
    """The states are the events, then the lagged copies: `BA[-1]` is BA one period before."""

    states: list[str]
    ticks: Floats  # A, exactly
    scale: int  # ticks to the unit

    @property
    def matrix(self) -> Floats:
        """A, in the network's unit, with -inf for ε."""
        return self.ticks / self.scale

    def __repr__(self) -> str:
        return f"<FirstOrder: {count_of(len(self.states), 'state')}: {some_of(self.states)}>"


def first_order(graph: Timetable | EventGraph) -> FirstOrder:
    """Returns `A = A0* ⊗ A1`, where A0 holds the constraints within a period and A1 those from the one before.

    Args:
        graph: A timetable, or a graph from `load`, `from_arrays` or `from_matrix`.

    Returns:
        The names of the `states`, and the `matrix` A of `x(k+1) = A ⊗ x(k)`, with -inf for ε.

    Raises:
        InputError: The matrix would have over 2,000 states, or times too large to be exact.
    """
    graph = as_graph(graph)
    need_runnable(graph)
    arcs = graph.arcs
    copies = np.zeros(arcs.size, dtype=np.int64)  # by event: how many lagged copies it needs
    np.maximum.at(copies, arcs.source, arcs.periods - 1)
    _refuse_too_large(arcs, arcs.size + total(copies))

    # The copies of one event follow each other, with lags of 1, 2 and so on.
    original = np.repeat(np.arange(arcs.size), copies)
    lag = ranges(np.ones(arcs.size, dtype=np.int64), copies)
    states = graph.events + [f"{graph.events[event]}[-{periods}]" for event, periods in zip(original, lag)]

    same_period = maxplus.empty(len(states))
    period_before = maxplus.empty(len(states))
    copy_states = np.arange(arcs.size, len(states))
    period_before[copy_states, np.where(lag == 1, original, copy_states - 1)] = 0
    source = _source_states(arcs, copies)
    for matrix, which in ((same_period, arcs.periods == 0), (period_before, arcs.periods > 0)):
        np.maximum.at(matrix, (arcs.target[which], source[which]), arcs.time[which])
    return FirstOrder(states, maxplus.multiply(maxplus.star(same_period), period_before), graph.scale)


def _source_states(arcs: Arcs, copies: Counts) -> Indices:
    """Returns the state that each arc reads. One over n periods reads the copy with lag n - 1, a period before."""
    first_copy = arcs.size + copies.cumsum() - copies
    return np.where(arcs.periods > 1, first_copy[arcs.source] + arcs.periods - 2, arcs.source)


def _refuse_too_large(arcs: Arcs, states: int) -> None:
    if states > limits.DENSE_STATES:
        needing = f"{command('model --first-order', 'first_order')} and {option('method', 'lp')}"
        raise InputError(
            f"the first-order matrix would have {states:,} states; the limit for dense work is "
            f"{limits.DENSE_STATES:,}. Everything but {needing} works without it."
        )
    if magnitude(arcs.time) * (arcs.size + 1) >= EXACT_IN_FLOAT:
        raise InputError("these times are too large for an exact first-order matrix")
