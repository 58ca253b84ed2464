"""Circuits in a choice: one incoming arc for each event, or -1 for none."""

from typing import NamedTuple

import numpy as np

from maxplan.arrays import Array, group_by
from maxplan.solver.arcs import Arcs


class Circuits(NamedTuple):
    """Disjoint circuits: `arcs[i]` lies on circuit `label[i]`, of 0..number-1."""

    arcs: Array
    label: Array
    number: int

    def split(self) -> list[Array]:
        order, bounds = group_by(self.label, self.number)
        return np.split(self.arcs[order], bounds[1:-1]) if self.number else []


def least_incoming(arcs: Arcs, score: Array) -> Array:
    """The choice that gives each event its incoming arc of least score."""
    least = np.full(arcs.size, np.inf)
    np.minimum.at(least, arcs.target, score)
    best = np.flatnonzero(score == least[arcs.target])
    choice = np.full(arcs.size, -1)
    choice[arcs.target[best]] = best
    return choice


def circuits_in(choice: Array, source: Array) -> Circuits:
    """Every circuit that the chosen arcs form."""
    chosen = np.flatnonzero(choice >= 0)
    parent = np.full(len(choice) + 1, -1)
    parent[chosen] = source[choice[chosen]]
    events = _cyclic_events(parent.copy(), chosen)
    place = np.empty(len(parent), dtype=np.int64)
    place[events] = np.arange(len(events))
    label, number = _label_circuits(place[parent[events]])
    return Circuits(choice[events], label, number)


def _cyclic_events(jump: Array, alive: Array) -> Array:
    """Pointer doubling, keeping only the events that some jump lands on. The last entry is a sink."""
    living = np.zeros(len(jump), dtype=bool)
    living[alive] = True
    while True:
        landed = np.zeros(len(jump), dtype=bool)
        landed[jump[alive]] = True
        living &= landed
        survivors = np.flatnonzero(living)
        # Once nothing drops out, the jump permutes the survivors, so all of them lie on circuits.
        if len(survivors) == len(alive):
            return alive
        alive = survivors
        jump[alive] = jump[jump[alive]]


def _label_circuits(parent: Array) -> tuple[Array, int]:
    """Number the cycles of a permutation. A run of consecutive events is treated as one."""
    is_head = parent != np.arange(-1, len(parent) - 1)
    run = is_head.cumsum() - 1
    jump = run[parent[is_head]]
    least = np.arange(len(jump))
    while not np.array_equal(least, lower := np.minimum(least, least[jump])):
        least, jump = lower, jump[jump]
    is_least = least == np.arange(len(least))
    return (is_least.cumsum() - 1)[least][run], int(is_least.sum())


def running_order(circuit: Array, arcs: Arcs) -> list[int]:
    """A circuit's arcs in the order they are run, from its first event."""
    leaving = dict(zip(arcs.source[circuit].tolist(), zip(circuit.tolist(), arcs.target[circuit].tolist())))
    event = min(leaving)
    ordered = []
    for _ in circuit:
        arc, event = leaving[event]
        ordered.append(arc)
    return ordered
