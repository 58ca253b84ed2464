"""Shortest paths on non-negative whole lengths, exactly."""

import heapq
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Mask, Ticks, group_by, holding, magnitude
from maxplan.solver import components
from maxplan.solver.arcs import Arcs

_EXACT_IN_FLOAT = 2**53


class Paths(NamedTuple):
    reached: Mask
    distance: Ticks  # 0 where not reached
    last_arc: Indices  # -1 where a path starts, and where not reached

    def trace(self, event: int, arcs: Arcs) -> list[int]:
        """The arcs of the path to `event`, from its start."""
        path = []
        while (arc := int(self.last_arc[event])) >= 0:
            path.append(arc)
            event = int(arcs.source[arc])
        return path[::-1]


def shortest_paths(arcs: Arcs, length: Ticks, seeds: Indices, offset: Ticks | None = None) -> Paths:
    """The least `offset + length of a path` from any seed to each event. Offsets may be negative."""
    offset = np.zeros(len(seeds), dtype=np.int64) if offset is None else offset
    if len(seeds) and arcs.size + len(length) >= components.SMALL:
        paths = _with_scipy(arcs, length, seeds, offset)
        if paths is not None:
            return paths
    return _with_heap(arcs, length, seeds, offset)


def _with_heap(arcs: Arcs, length: Ticks, seeds: Indices, offset: Ticks) -> Paths:
    order, bounds = group_by(arcs.source, arcs.size)
    leaving, cuts = order.tolist(), bounds.tolist()
    target, lengths = arcs.target.tolist(), length.tolist()
    reached, distance, last_arc = [False] * arcs.size, [0] * arcs.size, [-1] * arcs.size
    heap = sorted((far, 0, seed, -1) for far, seed in zip(offset.tolist(), seeds.tolist()))
    while heap:
        far, steps, event, arc = heapq.heappop(heap)
        if not reached[event]:
            reached[event], distance[event], last_arc[event] = True, far, arc
            for arc in leaving[cuts[event] : cuts[event + 1]]:
                if not reached[target[arc]]:
                    heapq.heappush(heap, (far + lengths[arc], steps + 1, target[arc], arc))
    exact = np.array(distance, dtype=object)
    return Paths(np.array(reached, dtype=bool), holding(exact, magnitude(exact)), np.array(last_arc))


def _with_scipy(arcs: Arcs, length: Ticks, seeds: Indices, offset: Ticks) -> Paths | None:
    """None where a distance is too large to be exact in scipy's floats."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import dijkstra

    if max(magnitude(length), 2 * magnitude(offset)) >= _EXACT_IN_FLOAT:
        return None
    # One more event leads to the seeds. Rows are given ready-made, so parallel arcs stay apart.
    origin, least = arcs.size, int(offset.min())
    order, bounds = group_by(arcs.source, arcs.size)
    weights = np.concatenate([length[order], offset - least]).astype(float)
    columns = np.concatenate([arcs.target[order], seeds]).astype(np.int32)
    rows = np.append(bounds, len(columns)).astype(np.int32)
    matrix = csr_matrix((weights, columns, rows), shape=(origin + 1, origin + 1))
    far, before = dijkstra(matrix, indices=origin, return_predecessors=True)
    reached = np.isfinite(far[:-1])
    if far[:-1][reached].max() >= _EXACT_IN_FLOAT:
        return None
    distance = np.where(reached, far[:-1], -least).astype(np.int64) + least
    used = np.flatnonzero(before[arcs.target] == arcs.source)
    used = used[distance[arcs.source[used]] + length[used] == distance[arcs.target[used]]]
    last_arc = np.full(arcs.size, -1)
    last_arc[arcs.target[used]] = used
    return Paths(reached, distance, last_arc)
