"""Strongly connected components."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from maxplan.arrays import Array, Counts, Indices, group_by
from maxplan.solver.arcs import Arcs

# Below this many events plus arcs, plain Python is done before scipy has been imported.
SMALL = 30_000


class Components(NamedTuple):
    label: Indices  # each event's component; labels never fall along an arc
    number: int


class InnerArcs(NamedTuple):
    arcs: Indices  # those that lie on some circuit
    label: Indices  # each event's component


def strong_components(arcs: Arcs) -> Components:
    """Returns the largest sets of events that can all reach each other."""
    if arcs.size + len(arcs.source) >= SMALL:
        from scipy.sparse.csgraph import connected_components

        matrix = sparse_matrix(arcs.size, arcs.source, arcs.target, np.ones(len(arcs.source)))
        count, label = connected_components(matrix, connection="strong")
        label = count - 1 - label.astype(np.int64)
        # scipy labels components as it finishes them, but does not promise to.
        if (label[arcs.source] <= label[arcs.target]).all():
            return Components(label, count)
    return _components_by_kosaraju(arcs)


def inner_arcs(arcs: Arcs) -> InnerArcs:
    """Returns the arcs whose two ends are in one component."""
    label = strong_components(arcs).label
    return InnerArcs(np.flatnonzero(label[arcs.source] == label[arcs.target]), label)


def sparse_matrix(size: int, row: Indices, column: Array, weight: Counts) -> Any:
    """Returns a matrix for scipy's graph routines. Entries in one place are added up; zeros stay entries."""
    from scipy.sparse import csr_matrix

    return csr_matrix((weight, (row.astype(np.int32), column.astype(np.int32))), shape=(size, size))


def _successors(arcs: Arcs) -> list[list[int]]:
    """Returns, for each event, the targets of its arcs."""
    order, bounds = group_by(arcs.source, arcs.size)
    targets = arcs.target[order].tolist()
    return [targets[start:stop] for start, stop in pairwise(bounds.tolist())]


def _finishing_order(arcs: Arcs) -> list[int]:
    """Returns the events in the order in which a depth-first search is done with them."""
    untried = _successors(arcs)
    seen = [False] * arcs.size
    finished = []
    for root in range(arcs.size):
        if seen[root]:
            continue
        seen[root] = True
        path = [root]
        while path:
            successors = untried[path[-1]]
            if not successors:
                finished.append(path.pop())
                continue
            event = successors.pop()
            if not seen[event]:
                seen[event] = True
                path.append(event)
    return finished


def _components_by_kosaraju(arcs: Arcs) -> Components:
    """Returns the components by two depth-first searches: one along the arcs, and one against them."""
    predecessors = _successors(arcs.reverse())
    label = [-1] * arcs.size
    count = 0
    # The event finished last lies in a component that no other unlabelled one leads to.
    for root in reversed(_finishing_order(arcs)):
        if label[root] >= 0:
            continue
        stack = [root]
        while stack:
            event = stack.pop()
            if label[event] < 0:
                label[event] = count
                stack += predecessors[event]
        count += 1
    return Components(np.array(label, dtype=np.int64), count)
