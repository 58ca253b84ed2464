"""Cutting the events into trees that can each be retimed exactly, and the trees into batches that do not touch."""

from collections import Counter
from itertools import combinations, count
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Mask, encode
from maxplan.solver.periodic.problem import Problem


class Trees(NamedTuple):
    """By event. No link or limit joins two events of a batch, unless one is the other's parent."""

    tree: Indices
    batch: Indices
    parent: Indices  # -1 for a root
    link: Indices  # to the parent
    depth: Indices


class _TreeNode(NamedTuple):
    parent: int
    link: int
    depth: int


def neighbours_of(problem: Problem) -> list[set[int]]:
    """Returns, for each event, those that it shares a link or a limit with."""
    links = problem.links
    limits = problem.limits
    pairs = set(zip(links.source.tolist(), links.target.tolist()))
    ends_by_term = np.column_stack([links.source, links.target])[limits.link]
    ends_by_limit = np.split(ends_by_term, np.flatnonzero(np.diff(limits.limit)) + 1)
    for events in {frozenset(ends.ravel().tolist()) for ends in ends_by_limit}:
        pairs.update(combinations(events, 2))

    neighbours: list[set[int]] = [set() for _ in range(problem.size)]
    for first, second in pairs:
        if first != second:
            neighbours[first].add(second)
            neighbours[second].add(first)
    return neighbours


def grow_trees(problem: Problem, neighbours: list[set[int]], usable: Mask, rng: np.random.Generator) -> Trees:
    """Returns trees of the usable links. They are joined narrowest link first, where nothing else lies between them."""
    links = problem.links
    grove = _Grove(neighbours)
    order = np.lexsort((rng.random(len(usable)), links.span))
    for link in order[usable[order]].tolist():
        grove.join(int(links.source[link]), int(links.target[link]), link)

    parent = np.full(problem.size, -1)
    parent_link = np.full(problem.size, -1)
    depth = np.full(problem.size, -1)
    lengths = {}
    for tree in dict.fromkeys(grove.tree):
        # Rooted at its middle, a tree has the fewest levels.
        path = grove.longest_path(tree)
        lengths[tree] = len(path)
        for event, node in grove.walk(path[(len(path) - 1) // 2]).items():
            parent[event] = node.parent
            parent_link[event] = node.link
            depth[event] = node.depth

    tallest_first = sorted(lengths, key=lambda tree: -lengths[tree])  # so that tall trees share their levels
    batch = grove.batches(tallest_first)
    number, _ = encode(grove.tree)
    return Trees(number, np.array([batch[tree] for tree in grove.tree]), parent, parent_link, depth)


class _Grove:
    """Trees as they grow together. Each is named by one of its events."""

    def __init__(self, neighbours: list[set[int]]) -> None:
        self.tree = list(range(len(neighbours)))  # by event
        self.members = [[event] for event in self.tree]  # by tree
        self.contacts = [Counter(others) for others in neighbours]  # by two trees: their pairs of neighbours
        self.edges: list[list[tuple[int, int]]] = [[] for _ in self.tree]  # by event: other event, link

    def join(self, source: int, target: int, link: int) -> None:
        """Joins the trees of a link's ends, if these two events are their only contact."""
        large = self.tree[source]
        small = self.tree[target]
        if len(self.members[large]) < len(self.members[small]):
            large, small = small, large
        contacts = self.contacts
        if contacts[large][small] != 1:
            return
        self.edges[source].append((target, link))
        self.edges[target].append((source, link))
        for event in self.members[small]:
            self.tree[event] = large
        self.members[large] += self.members[small]
        for other, pairs in contacts[small].items():
            del contacts[other][small]
            if other != large:
                contacts[large][other] += pairs
                contacts[other][large] += pairs

    def walk(self, root: int) -> dict[int, _TreeNode]:
        """Returns each event of a tree as seen from this root, nearest first."""
        nodes = {root: _TreeNode(parent=-1, link=-1, depth=0)}
        queue = [root]
        for event in queue:
            for other, link in self.edges[event]:
                if other not in nodes:
                    nodes[other] = _TreeNode(event, link, nodes[event].depth + 1)
                    queue.append(other)
        return nodes

    def longest_path(self, tree: int) -> list[int]:
        """Returns the events of a longest path in a tree. The event farthest from any other is one of its ends."""
        end = next(reversed(self.walk(tree)))
        nodes = self.walk(end)
        path = [next(reversed(nodes))]
        while path[-1] != end:
            path.append(nodes[path[-1]].parent)
        return path

    def batches(self, trees: list[int]) -> dict[int, int]:
        """Returns each tree's batch: in this order, each gets the first batch with no tree that it touches."""
        batch: dict[int, int] = {}
        for tree in trees:
            taken = {batch.get(other) for other in self.contacts[tree]}
            batch[tree] = next(number for number in count() if number not in taken)
        return batch
