"""Events numbered along chains of arcs, so that a whole stretch of line can be relaxed at once."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from maxplan.arrays import Array, Floats, Indices, group_by, where
from maxplan.solver.arcs import Arcs
from maxplan.solver.choice import Circuits, circuits_in, least_incoming

# Gives these arcs a score each: the lower, the likelier the arc is to bind.
Looseness: TypeAlias = Callable[[Indices], Floats]


class Chains(NamedTuple):
    """A graph with its events renumbered. Its arcs keep their numbers."""

    arcs: Arcs
    link: Indices  # the arc from v - 1 to v, or -1 where a chain starts
    crossing: Indices  # the other arcs, by source: those of v are crossing[bounds[v]:bounds[v + 1]]
    bounds: Indices
    event_of: Indices | slice  # the caller's number for each event

    def restore(self, values: Array) -> Array:
        """Returns values by event, back in the caller's numbering."""
        result = np.empty_like(values)
        result[self.event_of] = values
        return result


def lay_out(arcs: Arcs, looseness: Looseness) -> tuple[Chains, Circuits]:
    """Returns the chains, and some circuits to start from.

    Events that are numbered along their lines keep their order; others are put along their tightest arcs.
    """
    link = _links(arcs)
    event_of: Indices | slice = slice(None)
    is_along_lines = 2 * np.count_nonzero(link >= 0) >= min(arcs.size, len(arcs.source))
    if is_along_lines:
        circuits = circuits_in(_choice_along_links(arcs, link, looseness), arcs.source)
    else:
        all_arcs = np.arange(len(arcs.source))
        choice = least_incoming(arcs, all_arcs, looseness(all_arcs))
        circuits = circuits_in(choice, arcs.source)
        place = _places_along(arcs, choice, circuits)
        event_of = np.empty_like(place)
        event_of[place] = np.arange(arcs.size)
        arcs = arcs._replace(source=place.take(arcs.source), target=place.take(arcs.target))
        link = _links(arcs)
    is_link = np.zeros(len(arcs.source) + 1, dtype=bool)  # the last place takes the -1s
    is_link[link] = True
    crossing = np.flatnonzero(~is_link[:-1])
    order, bounds = group_by(arcs.source.take(crossing), arcs.size)
    return Chains(arcs, link, crossing.take(order), bounds, event_of), circuits


def _links(arcs: Arcs) -> Indices:
    """Returns, for each event v, an arc from v - 1 to v; -1 where there is none."""
    steps = where(len(arcs.source), lambda part: arcs.target[part] == arcs.source[part] + 1)
    link = np.full(arcs.size, -1)
    link[arcs.target.take(steps[::-1])] = steps[::-1]  # of parallel arcs, the first is likeliest the line's
    return link


def _choice_along_links(arcs: Arcs, link: Indices, looseness: Looseness) -> Indices:
    """Returns the links, and one arc into the start of each chain: from its own end if possible, else the tightest."""
    is_start = link < 0
    entering = where(len(arcs.source), lambda part: is_start.take(arcs.target[part]))
    starts = np.append(np.flatnonzero(is_start), arcs.size)
    next_start = starts.take(starts.searchsorted(arcs.target.take(entering)) + 1)
    closes_ring = arcs.source.take(entering) + 1 == next_start
    score = np.where(closes_ring, -np.inf, looseness(entering))
    return np.maximum(link, least_incoming(arcs, entering, score))


def _places_along(arcs: Arcs, choice: Indices, circuits: Circuits) -> Indices:
    """Returns new numbers in which most events come right after the source of their chosen arc."""
    # Each circuit is cut open at one event. Then each parent keeps one of its children, its heir.
    cut = np.empty(circuits.number, dtype=np.int64)
    cut[circuits.label] = arcs.target[circuits.arcs]
    has_parent = choice >= 0
    has_parent[cut] = False
    children = np.flatnonzero(has_parent)
    heir = np.full(arcs.size, -1)
    heir[arcs.source[choice[children]]] = children
    parents = np.flatnonzero(heir >= 0)

    # List ranking: each event is `depth` steps after `head`, and the steps double until heads are reached.
    head = np.arange(arcs.size, dtype=np.int32)
    head[heir[parents]] = parents
    depth = (head != np.arange(arcs.size)).astype(np.int32)
    while (further := depth.take(head)).any():
        depth += further
        head = head.take(head)
    length = np.bincount(head, minlength=arcs.size)
    place: Indices = (length.cumsum() - length)[head] + depth
    return place
