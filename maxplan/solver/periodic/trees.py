"""Cutting the events into trees that can each be retimed exactly, and the trees into batches that do not touch."""

from collections import Counter
from itertools import combinations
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


def touching(problem: Problem) -> list[set[int]]:
    """For each event, those that it shares a link or a limit with."""
    links, limits = problem.links, problem.limits
    near: list[set[int]] = [set() for _ in range(problem.size)]
    pairs = set(zip(links.source.tolist(), links.target.tolist()))
    ends = np.column_stack([links.source, links.target])[limits.link]
    parts = np.split(ends, np.flatnonzero(np.diff(limits.limit)) + 1)
    for events in {frozenset(part.ravel().tolist()) for part in parts}:
        pairs.update(combinations(events, 2))
    for one, other in pairs:
        if one != other:
            near[one].add(other)
            near[other].add(one)
    return near


def grow(problem: Problem, near: list[set[int]], usable: Mask, rng: np.random.Generator) -> Trees:
    """Trees are joined over the usable links, narrowest first, wherever nothing else lies between them."""
    links, tree = problem.links, list(range(problem.size))
    members, between = [[event] for event in tree], [Counter(others) for others in near]
    edges: list[list[tuple[int, int]]] = [[] for _ in tree]
    order = np.lexsort((rng.random(len(usable)), links.span))
    for link in order[usable[order]].tolist():
        source, target = int(links.source[link]), int(links.target[link])
        large, small = sorted((tree[source], tree[target]), key=lambda key: -len(members[key]))
        if between[large][small] == 1:
            edges[source].append((target, link))
            edges[target].append((source, link))
            for event in members[small]:
                tree[event] = large
            members[large] += members[small]
            for other, count in between[small].items():
                del between[other][small]
                if other != large:
                    between[other][large] = between[large][other] = between[large][other] + count

    parent, to_parent, depth = (np.full(problem.size, -1) for _ in range(3))
    heights = {}
    for key in dict.fromkeys(tree):
        # Rooted at its middle, a tree has the fewest levels.
        longest = _walk(edges, list(_walk(edges, key))[-1])
        middle = list(longest)[-1]
        heights[key] = longest[middle][2]
        for _ in range(heights[key] // 2):
            middle = longest[middle][0]
        for event, step in _walk(edges, middle).items():
            parent[event], to_parent[event], depth[event] = step
    batch: dict[int, int] = {}
    for key in sorted(heights, key=lambda key: -heights[key]):  # tall trees share their levels
        taken = {batch.get(other) for other in between[key]}
        batch[key] = next(number for number in range(len(taken) + 1) if number not in taken)
    return Trees(encode(tree)[0], np.array([batch[key] for key in tree]), parent, to_parent, depth)


def _walk(edges: list[list[tuple[int, int]]], root: int) -> dict[int, tuple[int, int, int]]:
    """Each event's parent, link and depth, nearest first."""
    found, queue = {root: (-1, -1, 0)}, [root]
    for event in queue:
        for other, link in edges[event]:
            if other not in found:
                found[other] = event, link, found[event][2] + 1
                queue.append(other)
    return found
