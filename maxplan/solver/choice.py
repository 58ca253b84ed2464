"""Circuits in a choice: one incoming arc for each event, or -1 for none."""

from typing import NamedTuple

import numpy as np

from maxplan.arrays import Array, Floats, Indices, group_by, ranges
from maxplan.solver.arcs import Arcs


class Circuits(NamedTuple):
    """Disjoint circuits: `arcs[i]` lies on circuit `label[i]`, of 0..number-1."""

    arcs: Indices
    label: Indices
    number: int

    def split(self) -> list[Array]:
        order, bounds = group_by(self.label, self.number)
        return np.split(self.arcs[order], bounds[1:-1]) if self.number else []


def least_incoming(arcs: Arcs, among: Indices, score: Floats) -> Indices:
    """The choice that gives each event its incoming arc of least score, of those in `among`."""
    target, least = arcs.target.take(among), np.full(arcs.size, np.inf)
    np.minimum.at(least, target, score)
    best = np.flatnonzero(score == least.take(target))
    choice = np.full(arcs.size, -1)
    choice[target.take(best)] = among.take(best)
    return choice


def circuits_in(choice: Indices, source: Indices) -> Circuits:
    """Every circuit that the chosen arcs form."""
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
    before = run.take(parent.take(heads))
    cyclic = _cyclic(before)
    label, number = _label_cycles(np.searchsorted(cyclic, before.take(cyclic)))

    # Of each run, the circuit uses the part up to the event at which it leaves.
    leaves, first = parent.take(heads.take(cyclic)), heads.take(before.take(cyclic))
    length = leaves - events.take(first) + 1
    return Circuits(arcs.take(ranges(first, length)), label.repeat(length), number)


def _cyclic(parent: Indices) -> Indices:
    """The nodes on cycles, by pointer doubling over only those that some jump lands on. -1 is no parent."""
    nodes, jump = np.arange(len(parent)), parent
    while True:
        landed = np.zeros(len(nodes) + 1, dtype=bool)
        landed[jump] = True
        kept = np.flatnonzero(landed[:-1] & (jump >= 0))
        # Once nothing drops out, the jump permutes what is left, so all of it lies on cycles.
        if len(kept) == len(nodes):
            return nodes
        place = np.full(len(nodes) + 1, -1, dtype=np.int32)
        place[kept] = np.arange(len(kept), dtype=np.int32)
        nodes, jump = nodes.take(kept), place.take(jump.take(jump.take(kept)))


def _label_cycles(jump: Indices) -> tuple[Indices, int]:
    """Number the cycles of a permutation, by spreading each one's least member round it."""
    least = np.arange(len(jump), dtype=np.int32)
    jump = jump.astype(np.int32)
    while not np.array_equal(least, lower := np.minimum(least, least.take(jump))):
        least, jump = lower, jump.take(jump)
    is_least = least == np.arange(len(least))
    return (is_least.cumsum() - 1).take(least), int(is_least.sum())


def running_order(circuit: Indices, arcs: Arcs) -> list[int]:
    """A circuit's arcs in the order they are run, from its first event."""
    leaving = dict(zip(arcs.source[circuit].tolist(), zip(circuit.tolist(), arcs.target[circuit].tolist())))
    event = min(leaving)
    ordered = []
    for _ in circuit:
        arc, event = leaving[event]
        ordered.append(arc)
    return ordered
