"""Event graphs from arrays and matrices, with no file."""

import numpy as np
from numpy.typing import ArrayLike

from maxplan.arrays import Array, Counts
from maxplan.errors import InputError
from maxplan.graph.deadlock import refuse_deadlock
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.solver.arcs import Arcs
from maxplan.timetable.values import MINUTE

_MOST_EVENTS = 100_000_000


def from_arrays(
    source: ArrayLike,
    target: ArrayLike,
    time: ArrayLike,
    periods: ArrayLike,
    *,
    planned: ArrayLike | None = None,
    period: float | None = None,
) -> EventGraph:
    """The graph whose constraint i is `x[target[i]](k) >= x[source[i]](k - periods[i]) + time[i]`.

    Events are 0..n-1. `planned` and `period` are a timetable, which also speeds the solver up. Whole times
    are kept as they are; others are rounded to 1/60,000, which is a millisecond if they are minutes.

    Args:
        source: For each constraint, the event that comes first.
        target: The event that waits.
        time: The least time between them, which may be negative.
        periods: How many periods earlier the source is.
        planned: Each event's planned time.
        period: The period of those times.

    Raises:
        InputError: The arrays do not fit together, or a circuit takes time but spans no period.

    >>> from_arrays([0, 1], [1, 0], [10, 19], [1, 1])
    <EventGraph: 2 events, 2 constraints>
    """
    indices = {"source": source, "target": target, "periods": periods}
    counts = {name: _counts(_numbers(values, name), name) for name, values in indices.items()}
    given = {"time": time, "planned": planned, "period": None if period is None else [period]}
    times = {name: _numbers(values, name) for name, values in given.items() if values is not None}
    if len({len(values) for values in (*counts.values(), times["time"])}) > 1:
        raise InputError("source, target, time and periods must have the same length")
    scale = 1 if all(map(_is_whole, times.values())) else MINUTE
    ticks = {name: _int64(values, scale, name) for name, values in times.items()}

    size = int(max(counts["source"].max(initial=-1), counts["target"].max(initial=-1))) + 1
    if planned is not None and len(ticks["planned"]) < size:
        raise InputError(f"planned has {len(ticks['planned'])} times, but event {size - 1} is used")
    if size > _MOST_EVENTS:
        raise InputError(f"event {size - 1} is beyond the limit of {_MOST_EVENTS:,}; number events from 0")
    if period is not None and ticks["period"][0] <= 0:
        raise InputError("period must be above 0")
    size = size if planned is None else len(ticks["planned"])
    arcs = Arcs(size, counts["source"], counts["target"], ticks["time"], counts["periods"])
    rule = np.full(len(arcs.time), Rule.CONSTRAINT, dtype=np.int8)
    graph = EventGraph(
        arcs, rule, scale, "", ticks.get("planned"), None if period is None else int(ticks["period"][0])
    )
    refuse_deadlock(graph)
    return graph


def from_matrix(A: ArrayLike) -> EventGraph:
    """The graph of `x(k+1) = A ⊗ x(k)`: `A[i][j]` is the time from event j to event i, and -inf is ε.

    Args:
        A: A square matrix. Its events are named "0", "1" and so on.

    Raises:
        InputError: It is not square, or an entry is neither a finite number nor -inf.

    >>> from_matrix([[3, 7], [-np.inf, 4]])
    <EventGraph: 2 events, 3 constraints>
    """
    # A list may hold integers that a float cannot.
    matrix = np.asarray(A) if isinstance(A, np.ndarray) else np.array(A, dtype=object)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"the matrix must be square, not of shape {matrix.shape}")
    target, source = np.nonzero(matrix != -np.inf)
    graph = from_arrays(source, target, matrix[target, source], np.ones_like(source))
    return EventGraph(graph.arcs._replace(size=len(matrix)), graph.rule, graph.scale)


def _numbers(values: ArrayLike, name: str) -> Array:
    try:
        array = np.asarray(values)
        if array.dtype.kind == "f" and isinstance(values, list | tuple) and (abs(array) >= 2**53).any():
            array = np.array(values, dtype=object)
        if array.ndim == 1 and array.dtype.kind in "iub":
            return array
        if array.ndim == 1 and array.dtype.kind in "fO" and np.isfinite(array.astype(float)).all():
            return np.asarray(array + 0)  # refuses text that merely looks like numbers
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be a one-dimensional array of finite numbers")


def _is_whole(values: Array) -> bool:
    return values.dtype.kind in "iub" or bool((values % 1 == 0).all())


def _counts(values: Array, name: str) -> Counts:
    if not _is_whole(values) or values.min(initial=0) < 0:
        raise InputError(f"{name} must be whole numbers of 0 or more")
    return _int64(values, 1, name)


def _int64(values: Array, scale: int, name: str) -> Array:
    """A copy, so that the graph does not change with the caller's array."""
    if scale == 1 and values.dtype.kind in "ib":
        return values.astype(np.int64)
    if values.dtype.kind == "f" and abs(values).max(initial=0) < 2**53 / scale:
        return np.asarray(np.rint(values.astype(float) * scale), dtype=np.int64)
    try:
        return np.array([round(value * scale) for value in values.tolist()], dtype=np.int64)
    except OverflowError:
        raise InputError(f"{name} has a value that is too large: it must fit in 64 bits") from None
