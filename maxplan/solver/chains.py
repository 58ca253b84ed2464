"""Events numbered along chains of arcs, so that a whole stretch of line can be relaxed at once."""

from typing import NamedTuple

import numpy as np

from maxplan.arrays import Array, group_by
from maxplan.solver.arcs import Arcs
from maxplan.solver.choice import Circuits


class Chains(NamedTuple):
    """A graph renumbered, with its arcs sorted by source."""

    arcs: Arcs
    bounds: Array  # event v's outgoing arcs are bounds[v]..bounds[v + 1]-1
    link: Array  # the arc from v - 1 to v, or -1 where a chain starts
    event_of: Array  # the caller's number for each event
    arc_of: Array  # the caller's number for each arc

    def restore(self, values: Array) -> Array:
        """Values by event, back in the caller's numbering."""
        restored = np.empty_like(values)
        restored[self.event_of] = values
        return restored


def lay_out(arcs: Arcs, choice: Array, circuits: Circuits) -> Chains:
    """Keep the events' order where it follows the lines; otherwise follow `choice`, which has `circuits`."""
    event_of = np.arange(arcs.size)
    if 2 * np.count_nonzero(arcs.target == arcs.source + 1) < np.count_nonzero(choice >= 0):
        place = _places_along(arcs, choice, circuits)
        event_of[place] = np.arange(arcs.size)
        arcs = arcs._replace(source=place[arcs.source], target=place[arcs.target])
    arc_of, bounds = group_by(arcs.source, arcs.size)
    arcs = arcs.take(arc_of)
    link = np.full(arcs.size, -1)
    steps = np.flatnonzero(arcs.target == arcs.source + 1)
    link[arcs.target[steps]] = steps
    return Chains(arcs, bounds, link, event_of, arc_of)


def _places_along(arcs: Arcs, choice: Array, circuits: Circuits) -> Array:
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
    place: Array = (length.cumsum() - length)[head] + depth
    return place
