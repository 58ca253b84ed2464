"""Event graphs from arrays and matrices, with no file."""

from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from maxplan.arrays import EXACT_IN_FLOAT, Array, Counts, Indices, Ticks
from maxplan.errors import InputError
from maxplan.graph.deadlock import refuse_deadlock
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.solver.arcs import Arcs
from maxplan.timetable.values import MINUTE

_MOST_EVENTS = 100_000_000

# The kinds of numpy's types.
_WHOLE_KINDS = "iub"  # signed, unsigned, boolean
_OTHER_KINDS = "fO"  # floats, Python's objects


def from_arrays(
    source: ArrayLike,
    target: ArrayLike,
    time: ArrayLike,
    periods: ArrayLike,
    *,
    planned: ArrayLike | None = None,
    period: float | None = None,
) -> EventGraph:
    """Returns the graph whose constraint i is `x[target[i]](k) >= x[source[i]](k - periods[i]) + time[i]`.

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
    sources = _counts(source, "source")
    targets = _counts(target, "target")
    spans = _counts(periods, "periods")
    times = {"time": _numbers(time, "time")}
    if planned is not None:
        times["planned"] = _numbers(planned, "planned")
    if period is not None:
        times["period"] = _numbers([period], "period")
    if not len(sources) == len(targets) == len(spans) == len(times["time"]):
        raise InputError("source, target, time and periods must have the same length")

    scale = 1 if all(map(_is_whole, times.values())) else MINUTE
    ticks = {name: _to_int64(values, scale, name) for name, values in times.items()}
    size = _event_count(sources, targets, ticks.get("planned"))
    period_ticks = None if period is None else int(ticks["period"][0])
    if period_ticks is not None and period_ticks <= 0:
        raise InputError("period must be above 0")

    arcs = Arcs(size, sources, targets, ticks["time"], spans)
    rule = np.full(len(sources), Rule.CONSTRAINT, dtype=np.int8)
    graph = EventGraph(arcs, rule, scale, planned=ticks.get("planned"), period=period_ticks)
    refuse_deadlock(graph)
    return graph


def from_matrix(A: ArrayLike) -> EventGraph:
    """Returns the graph of `x(k+1) = A ⊗ x(k)`: `A[i][j]` is the time from event j to event i, and -inf is ε.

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


def _event_count(source: Indices, target: Indices, planned: Ticks | None) -> int:
    """Returns the number of planned times; with none, one more than the last event that is used."""
    last = int(max(source.max(initial=-1), target.max(initial=-1)))
    if planned is not None and last >= len(planned):
        raise InputError(f"planned has {len(planned)} times, but event {last} is used")
    if last >= _MOST_EVENTS:
        raise InputError(f"event {last} is beyond the limit of {_MOST_EVENTS:,}; number events from 0")
    return last + 1 if planned is None else len(planned)


def _numbers(values: ArrayLike, name: str) -> Array:
    """Returns the values as an array that loses no digit. Raises InputError unless they are a list of finite numbers."""
    with suppress(TypeError, ValueError, OverflowError):
        array = np.asarray(values)
        became_floats = array.dtype.kind == "f" and isinstance(values, list | tuple)
        if became_floats and (abs(array) >= EXACT_IN_FLOAT).any():
            array = np.array(values, dtype=object)
        if array.ndim == 1 and array.dtype.kind in _WHOLE_KINDS:
            return array
        if array.ndim == 1 and array.dtype.kind in _OTHER_KINDS and np.isfinite(array.astype(float)).all():
            return np.asarray(array + 0)  # refuses text that merely looks like numbers
    raise InputError(f"{name} must be a one-dimensional array of finite numbers")


def _is_whole(values: Array) -> bool:
    return values.dtype.kind in _WHOLE_KINDS or bool((values % 1 == 0).all())


def _counts(values: ArrayLike, name: str) -> Counts:
    """Returns the values as int64. Raises InputError unless they are whole and not negative."""
    numbers = _numbers(values, name)
    if not _is_whole(numbers) or numbers.min(initial=0) < 0:
        raise InputError(f"{name} must be whole numbers of 0 or more")
    return _to_int64(numbers, 1, name)


def _to_int64(values: Array, scale: int, name: str) -> Array:
    """Returns `values * scale`, rounded. It is a copy, so that the graph does not change with the caller's array."""
    if scale == 1 and values.dtype.kind in "ib":  # not unsigned ones, which may be too large
        return values.astype(np.int64)
    if values.dtype.kind == "f" and abs(values).max(initial=0) < EXACT_IN_FLOAT / scale:
        return np.asarray(np.rint(values.astype(float) * scale), dtype=np.int64)
    try:
        return np.array([round(value * scale) for value in values.tolist()], dtype=np.int64)
    except OverflowError:
        raise InputError(f"{name} has a value that is too large: it must fit in 64 bits") from None
