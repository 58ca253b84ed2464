"""Integer array helpers that widen to Python's integers instead of overflowing."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]  # of anything; the names below say more
Indices: TypeAlias = Array  # places in another array, or the numbers of groups; -1 for none
Ticks: TypeAlias = Array  # exact times: int64, or Python's integers where those could overflow
Counts: TypeAlias = Array  # whole numbers of things, such as trains or periods
Mask: TypeAlias = Array  # true or false for each item
Labels: TypeAlias = Array  # text
Floats: TypeAlias = Array

# A few values below this bound can be added without leaving int64.
SAFE = 2**59
_BLOCK = 15_000


def blocks(length: int) -> list[slice]:
    """Pieces whose temporaries stay in the cache. Over long arrays that is several times faster."""
    return [slice(start, start + _BLOCK) for start in range(0, length or 1, _BLOCK)]


def where(length: int, test: Callable[[slice], Array]) -> Indices:
    """The indices that pass a test, which is put to one block at a time."""
    return np.concatenate([np.flatnonzero(test(part)) + part.start for part in blocks(length)])


def magnitude(values: Array | int) -> int:
    """The largest absolute value."""
    if not isinstance(values, np.ndarray):
        return abs(int(values))
    return max(int(values.max()), -int(values.min())) if values.size else 0


def holding(values: Array, bound: int) -> Array:
    """`values` in a type that holds numbers up to `bound`."""
    return values.astype(np.int64 if bound < SAFE else object, copy=False)


def weighted_sum(*terms: tuple[Array | int, Array]) -> Array:
    """The exact sum of `factor * values` over the terms, element by element."""
    bound = sum(max(magnitude(factor), 1) * max(magnitude(values), 1) for factor, values in terms)
    result = holding(np.zeros(len(terms[0][1]), dtype=np.int64), bound)
    for part in blocks(len(result)):
        for factor, values in terms:
            by = holding(factor[part], bound) if isinstance(factor, np.ndarray) else factor
            result[part] += holding(values[part], bound) * by
    return result


def total(values: Array) -> int:
    """The exact sum."""
    return int(holding(values, magnitude(values) * len(values)).sum())


def totals(values: Array, group: Indices, count: int) -> Array:
    """The exact sum for each of `count` groups."""
    values = holding(values, magnitude(values) * len(values))
    sums = np.zeros(count, dtype=values.dtype)
    np.add.at(sums, group, values)
    return sums


def ranges(start: Indices, length: Counts) -> Indices:
    """The ranges `start[i] .. start[i] + length[i] - 1`, one after another."""
    end = length.cumsum()
    result: Indices = (start - end + length).repeat(length)
    result += np.arange(len(result))
    return result


def group_by(key: Indices, count: int) -> tuple[Indices, Indices]:
    """A stable order by key, and bounds: key k has `order[bounds[k]:bounds[k + 1]]`."""
    if len(key) < 1000 or 16 * np.count_nonzero(key[1:] < key[:-1]) < len(key):
        order = key.argsort(kind="stable")  # a merge of the runs that are sorted already
    else:
        # numpy sorts 16-bit keys by counting, which in two passes still beats comparing.
        order = key.astype(np.uint16).argsort(kind="stable")
        if count > 2**16:
            order = order.take((key >> 16).astype(np.uint16).take(order).argsort(kind="stable"))
    bounds = np.zeros(count + 1, dtype=np.int64)
    np.cumsum(np.bincount(key, minlength=count), out=bounds[1:])
    return order, bounds


def run_starts(values: Array) -> Mask:
    """True where a value differs from the one before it."""
    starts = np.ones(len(values), dtype=bool)
    starts[1:] = values[1:] != values[:-1]
    return starts


def distinct(values: Array) -> Indices:
    """The sorted distinct integers. Faster than `np.unique`, which also imports `numpy.ma`."""
    if len(values) > 500 and values.min() >= 0 and (top := int(values.max())) < 200 * len(values):
        present = np.zeros(top + 1, dtype=bool)
        present[values] = True
        return np.flatnonzero(present)
    ordered = np.sort(values)
    result: Indices = ordered[run_starts(ordered)]
    return result


def first_of_each(group: Indices, count: int) -> Indices:
    """The first index at which each group appears; -1 for a group that does not."""
    first = np.full(count, len(group))
    np.minimum.at(first, group, np.arange(len(group)))
    first[first == len(group)] = -1
    return first


def encode(labels: list[Any]) -> tuple[Indices, list[Any]]:
    """Number labels by first appearance: each one's number, and the label of each number."""
    number = {label: i for i, label in enumerate(dict.fromkeys(labels))}
    return np.fromiter(map(number.__getitem__, labels), np.int64, len(labels)), list(number)


def in_cyclic_order(group: Indices, time: Ticks) -> tuple[Indices, Indices, Mask]:
    """Rows by group and time, ties as given; the row before each; and where that is the group's last."""
    order = np.lexsort((time, group))
    first = run_starts(group[order])
    before = np.roll(order, 1)
    before[first] = order[np.roll(first, -1)]
    return order, before, first
