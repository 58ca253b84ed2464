"""Strongly connected components."""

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
    if arcs.size + len(arcs.source) >= SMALL:
        from scipy.sparse.csgraph import connected_components

        matrix = sparse_matrix(arcs.size, arcs.source, arcs.target, np.ones(len(arcs.source)))
        count, label = connected_components(matrix, connection="strong")
        label = count - 1 - label.astype(np.int64)
        # scipy labels components as it finishes them, but does not promise to.
        if (label[arcs.source] <= label[arcs.target]).all():
            return Components(label, count)
    return _kosaraju(arcs)


def inner_arcs(arcs: Arcs) -> InnerArcs:
    label = strong_components(arcs).label
    return InnerArcs(np.flatnonzero(label[arcs.source] == label[arcs.target]), label)


def sparse_matrix(size: int, row: Indices, column: Array, weight: Counts) -> Any:
    """A matrix for scipy's graph routines. Entries in one place are added up; zeros stay entries."""
    from scipy.sparse import csr_matrix

    return csr_matrix((weight, (row.astype(np.int32), column.astype(np.int32))), shape=(size, size))


def _neighbours(arcs: Arcs) -> list[list[int]]:
    order, bounds = group_by(arcs.source, arcs.size)
    targets, cuts = arcs.target[order].tolist(), bounds.tolist()
    return [targets[low:high] for low, high in zip(cuts, cuts[1:])]


def _kosaraju(arcs: Arcs) -> Components:
    unvisited, seen, finished = _neighbours(arcs), [False] * arcs.size, []
    for root in range(arcs.size):
        path = [] if seen[root] else [root]
        seen[root] = True
        while path:
            if not unvisited[path[-1]]:
                finished.append(path.pop())
            elif not seen[event := unvisited[path[-1]].pop()]:
                seen[event] = True
                path.append(event)

    # The event finished last lies in a component that no other unlabelled one leads to.
    sources, label, count = _neighbours(arcs.reverse()), [-1] * arcs.size, 0
    for root in reversed(finished):
        if label[root] < 0:
            stack = [root]
            while stack:
                if label[event := stack.pop()] < 0:
                    label[event] = count
                    stack += sources[event]
            count += 1
    return Components(np.array(label, dtype=np.int64), count)
