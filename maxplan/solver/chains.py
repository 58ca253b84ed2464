"""Events numbered along chains of arcs, so that a whole stretch of line can be relaxed at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Array, Indices, group_by, where
from maxplan.solver.arcs import Arcs
from maxplan.solver.choice import Circuits, circuits_in, least_incoming


class Chains(NamedTuple):
    """A graph with its events renumbered. Its arcs keep their numbers."""

    arcs: Arcs
    link: Indices  # the arc from v - 1 to v, or -1 where a chain starts
    crossing: Indices  # the other arcs, by source: those of v are crossing[bounds[v]:bounds[v + 1]]
    bounds: Indices
    event_of: Indices | slice  # the caller's number for each event

    def restore(self, values: Array) -> Array:
        """Values by event, back in the caller's numbering."""
        restored = np.empty_like(values)
        restored[self.event_of] = values
        return restored


def lay_out(arcs: Arcs, looseness: Callable[[Array], Array]) -> tuple[Chains, Circuits]:
    """The chains, and some circuits to start from. `looseness` scores arcs: the lower, the likelier to bind.

    Events that are numbered along their lines keep their order; others are put along their tightest arcs.
    """
    link = _links(arcs)
    event_of: Indices | slice = slice(None)
    if 2 * np.count_nonzero(link >= 0) >= min(arcs.size, len(arcs.source)):
        circuits = circuits_in(_closed(arcs, link, looseness), arcs.source)
    else:
        every = np.arange(len(arcs.source))
        choice = least_incoming(arcs, every, looseness(every))
        circuits = circuits_in(choice, arcs.source)
        place = _places_along(arcs, choice, circuits)
        event_of = np.empty_like(place)
        event_of[place] = np.arange(arcs.size)
        arcs = arcs._replace(source=place.take(arcs.source), target=place.take(arcs.target))
        link = _links(arcs)
    is_link = np.zeros(len(arcs.source) + 1, dtype=bool)
    is_link[link] = True
    crossing = np.flatnonzero(~is_link[:-1])
    order, bounds = group_by(arcs.source.take(crossing), arcs.size)
    return Chains(arcs, link, crossing.take(order), bounds, event_of), circuits


def _links(arcs: Arcs) -> Indices:
    steps = where(len(arcs.source), lambda part: arcs.target[part] == arcs.source[part] + 1)
    link = np.full(arcs.size, -1)
    link[arcs.target.take(steps[::-1])] = steps[::-1]  # of parallel arcs, the first is likeliest the line's
    return link


def _closed(arcs: Arcs, link: Indices, looseness: Callable[[Array], Array]) -> Indices:
    """The links, and for the start of each chain one more arc: from its own end, if there is one."""
    is_start = link < 0
    entering = where(len(arcs.source), lambda part: is_start.take(arcs.target[part]))
    starts = np.append(np.flatnonzero(is_start), arcs.size)
    closes = (
        starts.take(starts.searchsorted(arcs.target.take(entering)) + 1) == arcs.source.take(entering) + 1
    )
    return np.maximum(link, least_incoming(arcs, entering, np.where(closes, -np.inf, looseness(entering))))


def _places_along(arcs: Arcs, choice: Indices, circuits: Circuits) -> Indices:
    """New numbers in which most events come right after the source of their chosen arc."""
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
