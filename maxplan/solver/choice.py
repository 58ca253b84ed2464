"""Circuits in a choice: one incoming arc for each event, or -1 for none."""

from typing import NamedTuple

import numpy as np

from maxplan.arrays import Floats, Indices, group_by, ranges
from maxplan.solver.arcs import Arcs


class Circuits(NamedTuple):
    """Disjoint circuits: `arcs[i]` lies on circuit `label[i]`, of 0..number-1."""

    arcs: Indices
    label: Indices
    number: int

    def split(self) -> list[Indices]:
        """Returns the arcs of each circuit."""
        order, bounds = group_by(self.label, self.number)
        return np.split(self.arcs[order], bounds[1:-1]) if self.number else []


def least_incoming(arcs: Arcs, among: Indices, score: Floats) -> Indices:
    """Returns the choice that gives each event its incoming arc of least score, of those in `among`."""
    target = arcs.target.take(among)
    least = np.full(arcs.size, np.inf)
    np.minimum.at(least, target, score)
    best = np.flatnonzero(score == least.take(target))
    choice = np.full(arcs.size, -1)
    choice[target.take(best)] = among.take(best)
    return choice


def circuits_in(choice: Indices, source: Indices) -> Circuits:
    """Returns every circuit that the chosen arcs form. `source` gives each arc's source."""
    events = np.flatnonzero(choice >= 0)
    arcs = choice.take(events)
    parent = source.take(arcs)

    # A run of events that each follow the one before is treated as one, named by its place in `heads`.
    is_head = parent != events - 1
    is_head[1:] |= parent[1:] != events[:-1]
    is_head[:1] = True
    heads = np.flatnonzero(is_head)
    run = np.full(len(choice), -1, dtype=np.int32)
    run[events] = is_head.cumsum(dtype=np.int32) - 1
    parent_run = run.take(parent.take(heads))
    cyclic_runs = _nodes_on_cycles(parent_run)
    runs_before = parent_run.take(cyclic_runs)
    label, number = _label_cycles(np.searchsorted(cyclic_runs, runs_before))

    # Of each run, the circuit uses the part up to the event at which it leaves.
    last_event = parent.take(heads.take(cyclic_runs))
    first = heads.take(runs_before)
    length = last_event - events.take(first) + 1
    return Circuits(arcs.take(ranges(first, length)), label.repeat(length), number)


def _nodes_on_cycles(parent: Indices) -> Indices:
    """Returns the nodes that are their own ancestors. A parent of -1 is none.

    Each round doubles the length of the jumps, and keeps only the nodes that some jump lands on.
    """
    nodes = np.arange(len(parent))
    jump = parent
    while True:
        landed = np.zeros(len(nodes) + 1, dtype=bool)
        landed[jump] = True
        kept = np.flatnonzero(landed[:-1] & (jump >= 0))
        # Once nothing drops out, the jump permutes what is left, so all of it lies on cycles.
        if len(kept) == len(nodes):
            return nodes
        place = np.full(len(nodes) + 1, -1, dtype=np.int32)
        place[kept] = np.arange(len(kept), dtype=np.int32)
        nodes = nodes.take(kept)
        jump = place.take(jump.take(jump.take(kept)))


def _label_cycles(jump: Indices) -> tuple[Indices, int]:
    """Returns the number of each node's cycle in a permutation, and how many cycles there are.

    Each cycle's least member is spread round it, with jumps that double.
    """
    least = np.arange(len(jump), dtype=np.int32)
    jump = jump.astype(np.int32)
    while True:
        lower = np.minimum(least, least.take(jump))
        if np.array_equal(least, lower):
            break
        least = lower
        jump = jump.take(jump)
    is_least = least == np.arange(len(least))
    return (is_least.cumsum() - 1).take(least), int(is_least.sum())


def running_order(circuit: Indices, arcs: Arcs) -> list[int]:
    """Returns a circuit's arcs in the order in which they are run, from its lowest event."""
    steps = zip(circuit.tolist(), arcs.target[circuit].tolist())
    leaving = dict(zip(arcs.source[circuit].tolist(), steps))
    event = min(leaving)
    ordered = []
    for _ in circuit:
        arc, event = leaving[event]
        ordered.append(arc)
    return ordered
