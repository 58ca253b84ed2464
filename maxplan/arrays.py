"""Integer array helpers that widen to Python's integers instead of overflowing."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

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
EXACT_IN_FLOAT = 2**53  # a float holds every whole number below this
_BLOCK = 15_000  # items whose temporary arrays stay in the cache

# Where each of two ways to sort is the faster one.
_FEW_KEYS = 1000
_SORTED_RUN = 16  # keys, on average, from which merging the runs beats counting
_FEW_VALUES = 500
_WIDEST_TABLE = 200  # places in a table of flags, for each value


def blocks(length: int) -> list[slice]:
    """Returns slices that cover this length. Working on one at a time is several times faster on long arrays."""
    return [slice(start, start + _BLOCK) for start in range(0, length or 1, _BLOCK)]


def where(length: int, test: Callable[[slice], Array]) -> Indices:
    """Returns the indices that pass a test, which is put to one block at a time."""
    return np.concatenate([np.flatnonzero(test(part)) + part.start for part in blocks(length)])


def magnitude(values: Array | int) -> int:
    """Returns the largest absolute value; 0 for an empty array."""
    if not isinstance(values, np.ndarray):
        return abs(int(values))
    return max(int(values.max()), -int(values.min())) if values.size else 0


def holding(values: Array, bound: int) -> Array:
    """Returns `values` in a type that holds numbers up to `bound`."""
    return values.astype(np.int64 if bound < SAFE else object, copy=False)


def weighted_sum(*terms: tuple[Array | int, Array]) -> Array:
    """Returns the exact sum of `factor * values` over the terms, element by element."""
    bound = sum(max(magnitude(factor), 1) * max(magnitude(values), 1) for factor, values in terms)
    result = holding(np.zeros(len(terms[0][1]), dtype=np.int64), bound)
    for part in blocks(len(result)):
        for factor, values in terms:
            multiplier = holding(factor[part], bound) if isinstance(factor, np.ndarray) else factor
            result[part] += holding(values[part], bound) * multiplier
    return result


def total(values: Array) -> int:
    """Returns the exact sum."""
    return int(holding(values, magnitude(values) * len(values)).sum())


def totals(values: Array, group: Indices, count: int) -> Array:
    """Returns the exact sum for each of `count` groups."""
    values = holding(values, magnitude(values) * len(values))
    sums = np.zeros(count, dtype=values.dtype)
    np.add.at(sums, group, values)
    return sums


def ranges(start: Indices, length: Counts) -> Indices:
    """Returns the ranges `start[i] .. start[i] + length[i] - 1`, one after another.

    >>> ranges(np.array([10, 3]), np.array([3, 2])).tolist()
    [10, 11, 12, 3, 4]
    """
    end = length.cumsum()
    result: Indices = (start - end + length).repeat(length)
    result += np.arange(len(result))
    return result


def group_by(key: Indices, count: int) -> tuple[Indices, Indices]:
    """Returns a stable order by key, and bounds: key k has the items `order[bounds[k]:bounds[k + 1]]`."""
    if len(key) < _FEW_KEYS or _SORTED_RUN * np.count_nonzero(key[1:] < key[:-1]) < len(key):
        order = key.argsort(kind="stable")  # a merge of the runs that are sorted already
    else:
        # numpy sorts 16-bit keys by counting, which in two passes still beats comparing.
        order = key.astype(np.uint16).argsort(kind="stable")
        if count > 2**16:
            high_bits = (key >> 16).astype(np.uint16)
            order = order.take(high_bits.take(order).argsort(kind="stable"))
    bounds = np.zeros(count + 1, dtype=np.int64)
    np.cumsum(np.bincount(key, minlength=count), out=bounds[1:])
    return order, bounds


def run_starts(values: Array) -> Mask:
    """Returns true for the first value, and for each that differs from the one before it."""
    starts = np.ones(len(values), dtype=bool)
    starts[1:] = values[1:] != values[:-1]
    return starts


def distinct(values: Array) -> Indices:
    """Returns the distinct integers, sorted. It is faster than `np.unique`, which also imports `numpy.ma`."""
    if len(values) > _FEW_VALUES and values.min() >= 0:
        largest = int(values.max())
        if largest < _WIDEST_TABLE * len(values):
            present = np.zeros(largest + 1, dtype=bool)
            present[values] = True
            return np.flatnonzero(present)
    ordered = np.sort(values)
    result: Indices = ordered[run_starts(ordered)]
    return result


def first_of_each(group: Indices, count: int) -> Indices:
    """Returns the first index at which each group appears; -1 for a group that does not."""
    first = np.full(count, len(group))
    np.minimum.at(first, group, np.arange(len(group)))
    first[first == len(group)] = -1
    return first


def encode(labels: list[Any]) -> tuple[Indices, list[Any]]:
    """Returns each label's number, in the order of first appearance; and the label of each number."""
    number = {label: i for i, label in enumerate(dict.fromkeys(labels))}
    return np.fromiter(map(number.__getitem__, labels), np.int64, len(labels)), list(number)


def encode_pairs(first: Indices, second: Indices) -> tuple[Indices, Indices]:
    """Returns each pair's number, in the order of first appearance; and the index at which each number appears first.

    It is several times faster than `encode` with tuples. The values are small, and -1 or more.
    """
    codes = (first + 1) * (second.max(initial=0) + 2) + second + 1
    known = distinct(codes)
    by_size = np.searchsorted(known, codes)
    appears_at = first_of_each(by_size, len(known))
    order = np.argsort(appears_at)
    return np.argsort(order)[by_size], appears_at[order]


class CyclicOrder(NamedTuple):
    rows: Indices  # by group and then by time; ties stay as given
    before: Indices  # for each of `rows`, the one before it in its group
    wraps: Mask  # true for a group's first row, before which comes the group's last


def in_cyclic_order(group: Indices, time: Ticks) -> CyclicOrder:
    """Returns the rows of each group as a ring, in the order of their times."""
    order = np.lexsort((time, group))
    first = run_starts(group[order])
    before = np.roll(order, 1)
    before[first] = order[np.roll(first, -1)]
    return CyclicOrder(order, before, first)
