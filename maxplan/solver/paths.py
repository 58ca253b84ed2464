"""Shortest paths on non-negative whole lengths, exactly."""

import heapq
from typing import NamedTuple

import numpy as np

from maxplan.arrays import EXACT_IN_FLOAT, Indices, Mask, Ticks, group_by, holding, magnitude
from maxplan.solver import components
from maxplan.solver.arcs import Arcs


class Paths(NamedTuple):
    reached: Mask
    distance: Ticks  # 0 where not reached
    last_arc: Indices  # -1 where a path starts, and where not reached

    def trace(self, event: int, arcs: Arcs) -> list[int]:
        """Returns the arcs of the path to `event`, from its start."""
        path = []
        while (arc := int(self.last_arc[event])) >= 0:
            path.append(arc)
            event = int(arcs.source[arc])
        return path[::-1]


def shortest_paths(arcs: Arcs, length: Ticks, seeds: Indices, offset: Ticks | None = None) -> Paths:
    """Returns the least `offset + length of a path` from any seed to each event. Offsets may be negative."""
    if offset is None:
        offset = np.zeros(len(seeds), dtype=np.int64)
    if len(seeds) and arcs.size + len(length) >= components.SMALL:
        paths = _paths_by_scipy(arcs, length, seeds, offset)
        if paths is not None:
            return paths
    return _paths_by_heap(arcs, length, seeds, offset)


def _paths_by_heap(arcs: Arcs, length: Ticks, seeds: Indices, offset: Ticks) -> Paths:
    """Returns the paths by Dijkstra's method in Python's integers. Of equal paths, the one of fewest arcs wins."""
    order, bounds = group_by(arcs.source, arcs.size)
    by_source = order.tolist()
    first = bounds.tolist()
    target = arcs.target.tolist()
    lengths = length.tolist()

    reached = [False] * arcs.size
    distance = [0] * arcs.size
    last_arc = [-1] * arcs.size
    heap = sorted((far, 0, seed, -1) for far, seed in zip(offset.tolist(), seeds.tolist()))
    while heap:
        far, steps, event, arc = heapq.heappop(heap)
        if reached[event]:
            continue
        reached[event] = True
        distance[event] = far
        last_arc[event] = arc
        for arc in by_source[first[event] : first[event + 1]]:
            if not reached[target[arc]]:
                heapq.heappush(heap, (far + lengths[arc], steps + 1, target[arc], arc))
    exact = np.array(distance, dtype=object)
    return Paths(np.array(reached, dtype=bool), holding(exact, magnitude(exact)), np.array(last_arc))


def _paths_by_scipy(arcs: Arcs, length: Ticks, seeds: Indices, offset: Ticks) -> Paths | None:
    """Returns the paths; or None where a distance is too large to be exact in scipy's floats."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import dijkstra

    if max(magnitude(length), 2 * magnitude(offset)) >= EXACT_IN_FLOAT:
        return None
    # One more event leads to the seeds. Rows are given ready-made, so parallel arcs stay apart.
    origin = arcs.size
    least_offset = int(offset.min())
    order, bounds = group_by(arcs.source, arcs.size)
    weights = np.concatenate([length[order], offset - least_offset]).astype(float)
    columns = np.concatenate([arcs.target[order], seeds]).astype(np.int32)
    rows = np.append(bounds, len(columns)).astype(np.int32)
    matrix = csr_matrix((weights, columns, rows), shape=(origin + 1, origin + 1))
    far, predecessor = dijkstra(matrix, indices=origin, return_predecessors=True)

    far = far[:origin]
    reached = np.isfinite(far)
    if far[reached].max() >= EXACT_IN_FLOAT:
        return None
    distance = np.where(reached, far, -least_offset).astype(np.int64) + least_offset

    # scipy names the event before each one. Of parallel arcs from there, the path uses one that is short enough.
    used = np.flatnonzero(predecessor[arcs.target] == arcs.source)
    used = used[distance[arcs.source[used]] + length[used] == distance[arcs.target[used]]]
    last_arc = np.full(arcs.size, -1)
    last_arc[arcs.target[used]] = used
    return Paths(reached, distance, last_arc)
