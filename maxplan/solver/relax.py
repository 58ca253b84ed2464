"""Bellman-Ford for longest paths, vectorised, with whole chains relaxed in each round."""

import numpy as np

from maxplan.arrays import SAFE, Array, distinct, magnitude, ranges, total
from maxplan.solver.chains import Chains
from maxplan.solver.choice import Circuits, circuits_in


class _TooNarrow(Exception):
    """The numbers have outgrown int64."""


def relax(chains: Chains, cost: Array, start: Array) -> tuple[Array, Circuits | None]:
    """Raise potentials from `start` until `x[target] >= x[source] + cost` holds on every arc.

    Returns the least such potentials and None or, where there are none, some circuits of positive cost.
    """
    try:
        if max(magnitude(cost), magnitude(start)) >= SAFE:
            raise _TooNarrow
        return _Relaxation(chains, cost.astype(np.int64, copy=False), start.astype(np.int64)).run()
    except _TooNarrow:
        return _Relaxation(chains, cost.astype(object), start.astype(object)).run()


class _Relaxation:
    """Invariant: `level = potential + shift` never falls from one event to the next.

    The shift cancels the cost of each chain link, so a link holds exactly when its target's level is at
    least its source's. Between chains it leaves a gap that no potential climbs. Raising an event thus
    raises the events after it up to the first that is level with it, which a binary search finds.
    """

    def __init__(self, chains: Chains, cost: Array, start: Array) -> None:
        self.chains, self.cost = chains, cost
        starts_chain = np.append(chains.link < 0, True)  # a last, empty chain caps the one before it
        self.chain = starts_chain.cumsum()
        rise = np.zeros(len(starts_chain), dtype=cost.dtype)
        rise[1:-1] = start[1:] - start[:-1] - cost[chains.link[1:]]
        rise[starts_chain] = 0
        rise[starts_chain] = self._gap(rise, start)
        level = rise.cumsum()
        self.shift = level[:-1] - start
        self.level = np.maximum.accumulate(level)
        raised = self.level > level
        if (raised & starts_chain).any():
            raise _TooNarrow
        self.potential = self.level[:-1] - self.shift
        self.winner = np.where(raised[:-1], chains.link, -1)

    def _gap(self, rise: Array, start: Array) -> int:
        if rise.dtype == object:
            # A round adds less than this sum to any potential, and there are fewer than 2**64 rounds.
            return (total(abs(self.cost)) + 2 * magnitude(start) + 1) << 64
        if np.abs(rise).sum(dtype=float) >= SAFE:
            raise _TooNarrow
        return 2 * SAFE // int(self.chain[-1])

    def run(self) -> tuple[Array, Circuits | None]:
        moved = None
        rounds, next_look = 0, 4
        while True:
            arcs, offers = self._better_offers(moved)
            if not len(arcs):
                return self.potential, None
            moved = self._accept(arcs, offers)
            rounds += 1
            if rounds == next_look:
                # A circuit of winning arcs always has positive cost.
                circuits = circuits_in(self.winner, self.chains.arcs.source)
                if circuits.number:
                    return self.potential, circuits
                next_look *= 2

    def _better_offers(self, moved: Array | None) -> tuple[Array, Array]:
        """The arcs out of the moved events that would raise their target, and to what."""
        graph, bounds = self.chains.arcs, self.chains.bounds
        if moved is None or 3 * len(moved) > graph.size:
            offers = self.potential.take(graph.source)
            offers += self.cost
            better = np.flatnonzero(offers > self.potential.take(graph.target))
            return better, offers.take(better)
        first = bounds.take(moved)
        degree = bounds[1:].take(moved) - first
        arcs = ranges(first, degree)
        offers = self.potential.take(moved).repeat(degree)
        offers += self.cost.take(arcs)
        better = np.flatnonzero(offers > self.potential.take(graph.target.take(arcs)))
        return arcs.take(better), offers.take(better)

    def _accept(self, arcs: Array, offers: Array) -> Array:
        """Give each target its best offer and carry it down the chain. Returns the events that moved."""
        targets = self.chains.arcs.target.take(arcs)
        np.maximum.at(self.potential, targets, offers)
        best = np.flatnonzero(offers == self.potential.take(targets))
        arcs, targets = arcs.take(best), targets.take(best)
        self.winner[targets] = arcs

        heads = distinct(targets)
        level = self.potential.take(heads) + self.shift.take(heads)
        leading = np.flatnonzero(level == np.maximum.accumulate(level))
        heads, level = heads.take(leading), level.take(leading)
        ends = self.level.searchsorted(level)
        if (self.chain.take(ends - 1) != self.chain.take(heads)).any():
            raise _TooNarrow
        np.minimum(ends[:-1], heads[1:], out=ends[:-1])

        length = ends - heads
        moved, level = ranges(heads, length), level.repeat(length)
        self.level[moved] = level
        self.potential[moved] = level - self.shift.take(moved)
        won = self.winner.take(heads)
        self.winner[moved] = self.chains.link.take(moved)
        self.winner[heads] = won
        return moved
