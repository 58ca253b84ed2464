"""Automatic positions for the nodes of a graph. The same graph always gets the same positions."""

import math
from collections.abc import Hashable, Iterable
from typing import TypeVar

import networkx as nx
import numpy as np

from maxplan.arrays import Floats

Node = TypeVar("Node", bound=Hashable)

_LARGEST_EXACT = 500  # nodes that Kamada and Kawai's dense method handles in seconds
_GAP_BETWEEN_PARTS = 1.5


def lay_out(
    nodes: Iterable[Node], edges: Iterable[tuple[Node, Node]], known: dict[Node, Floats] | None = None
) -> dict[Node, Floats]:
    """Returns each node's x and y. If at least half have a `known` position, the others are placed among them."""
    graph = nx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from((start, end) for start, end in edges if start != end)
    if known and len(known) == len(graph):
        return known
    if known and len(known) > 1 and 2 * len(known) >= len(graph):
        return _lay_out_among(graph, known)
    return _lay_out_in_rows(graph)


def _lay_out_among(graph: "nx.Graph[Node]", known: dict[Node, Floats]) -> dict[Node, Floats]:
    """Returns positions in which the known nodes keep their shape, and springs pull the others into place."""
    points = np.array(list(known.values()))
    corner = points.min(axis=0)
    size = np.ptp(points, axis=0).max() or 1
    start = {node: (point - corner) / size for node, point in known.items()}
    return dict(nx.spring_layout(graph, k=0.2 / len(graph) ** 0.5, pos=start, fixed=list(known), seed=0))


def _lay_out_in_rows(graph: "nx.Graph[Node]") -> dict[Node, Floats]:
    """Returns positions in which the connected parts stand side by side in rows, the largest first."""
    order = {node: at for at, node in enumerate(graph)}
    parts = [sorted(part, key=order.__getitem__) for part in nx.connected_components(graph)]
    row_width = 3.2 * math.sqrt(len(graph))
    positions: dict[Node, Floats] = {}
    left = top = row_height = 0.0
    for part in sorted(parts, key=len, reverse=True):
        points = _lay_out_part(graph, part) * math.sqrt(len(part))  # its area follows its number of nodes
        points -= points.min(axis=0)
        width, height = points.max(axis=0) + _GAP_BETWEEN_PARTS
        if left and left + width > row_width:
            top -= row_height
            left = row_height = 0
        positions |= dict(zip(part, points + (left, top - height)))
        left += width
        row_height = max(row_height, height)
    return positions


def _lay_out_part(graph: "nx.Graph[Node]", nodes: list[Node]) -> Floats:
    """Returns the points of one connected part, turned so that its long side lies flat."""
    part = nx.Graph()
    part.add_nodes_from(nodes)
    part.add_edges_from(graph.edges(nodes))
    positions = nx.kamada_kawai_layout(part) if len(nodes) <= _LARGEST_EXACT else nx.spectral_layout(part)
    points = np.array([positions[node] for node in nodes], dtype=float)
    points -= points.mean(axis=0)
    directions = np.linalg.eigh(points.T @ points)[1]  # as columns, with that of the most spread last
    return np.asarray(points @ directions[:, ::-1])
