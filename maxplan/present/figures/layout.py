"""Stable automatic positions for the nodes of a graph."""

import math
from collections.abc import Hashable, Iterable
from typing import Any, TypeVar

import networkx as nx
import numpy as np

from maxplan.arrays import Array, Floats

Node = TypeVar("Node", bound=Hashable)

_LARGEST_EXACT = 500  # nodes that Kamada and Kawai's dense method handles in seconds


def lay_out(
    nodes: Iterable[Node], edges: Iterable[tuple[Node, Node]], known: dict[Node, Array] | None = None
) -> dict[Node, Floats]:
    """`known` positions are kept, and the other nodes placed among them."""
    graph = nx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(edge for edge in edges if edge[0] != edge[1])
    if known and len(known) == len(graph):
        return known
    if known and 2 * len(known) >= len(graph) and len(known) > 1:
        points = np.array(list(known.values()))
        low, span = points.min(axis=0), np.ptp(points, axis=0).max() or 1
        start = {node: (point - low) / span for node, point in known.items()}
        return dict(nx.spring_layout(graph, k=0.2 / len(graph) ** 0.5, pos=start, fixed=list(known), seed=0))

    # Each connected part is laid out alone, at a size that follows its nodes, and set in rows.
    order = {node: at for at, node in enumerate(graph)}
    parts = sorted(
        (sorted(part, key=order.__getitem__) for part in nx.connected_components(graph)),
        key=len,
        reverse=True,
    )
    positions: dict[Node, Array] = {}
    x, y, row_height = 0.0, 0.0, 0.0
    for part in parts:
        placed = _alone(graph, part) * math.sqrt(len(part))
        placed -= placed.min(axis=0)
        width, height = placed.max(axis=0) + 1.5
        if x and x + width > 3.2 * math.sqrt(len(graph)):
            x, y, row_height = 0, y - row_height, 0
        positions |= dict(zip(part, placed + (x, y - height)))
        x, row_height = x + width, max(row_height, height)
    return positions


def _alone(graph: Any, part: list[Node]) -> Floats:
    """Turned so that its long side lies flat."""
    own = nx.Graph()
    own.add_nodes_from(part)
    own.add_edges_from(graph.edges(part))
    found = nx.kamada_kawai_layout(own) if len(part) <= _LARGEST_EXACT else nx.spectral_layout(own)
    points = np.array([found[node] for node in part], dtype=float)
    points -= points.mean(axis=0)
    turned: Floats = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]
    return turned
