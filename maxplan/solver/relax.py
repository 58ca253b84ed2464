"""Bellman-Ford for longest paths, vectorised, with whole chains relaxed in each round."""

from typing import NamedTuple

import numpy as np

from maxplan.arrays import SAFE, Indices, Mask, Ticks, blocks, distinct, magnitude, ranges, total, where
from maxplan.solver.chains import Chains
from maxplan.solver.choice import Circuits, circuits_in

# Going through everything in order beats picking items out, once this share of the events is concerned.
_MOVED_SHARE, _OFFERED_SHARE = 1 / 5, 1 / 12


class Relaxed(NamedTuple):
    potential: Ticks  # the least that keep every arc, unless there are circuits
    circuits: Circuits | None = None  # some of positive cost, which no potentials can keep
    busy: float = 0  # the share of the events that were still moving when those were found


class _TooNarrow(Exception):
    """The numbers have outgrown int64."""


def relax(chains: Chains, cost: Ticks, start: Ticks) -> Relaxed:
    """Raise potentials from `start` until `x[target] >= x[source] + cost` holds on every arc."""
    try:
        if cost.dtype == object or max(magnitude(cost), magnitude(start)) >= SAFE:
            raise _TooNarrow
        return _Relaxation(chains, cost, start.astype(np.int64)).run()
    except _TooNarrow:
        return _Relaxation(chains, cost.astype(object), start.astype(object)).run()


class _Relaxation:
    """Invariant: `level = potential + shift` never falls from one event to the next.

    The shift cancels the cost of each chain link, so a link holds exactly when its target's level is at
    least its source's. Between chains it leaves a gap that no potential climbs. Raising an event thus
    raises the events after it up to the first that is level with it.
    """

    def __init__(self, chains: Chains, cost: Ticks, start: Ticks) -> None:
        self.chains, self.cost, self.potential = chains, cost, start
        self.starts = np.flatnonzero(chains.link < 0)
        rise = np.diff(start, prepend=start[:1])
        rise -= cost.take(chains.link)
        rise[self.starts] = 0
        rise[self.starts] = self.gap = self._gap(rise, start)
        self.level = rise.cumsum(out=rise)
        self.ceiling = self.level[-1] + self.gap
        self.shift = self.level - start
        self.winner = np.full(len(start), -1)
        self._carry_everywhere()

    def _gap(self, rise: Ticks, start: Ticks) -> int:
        if rise.dtype == object:
            # A round adds less than this sum to any potential, and there are fewer than 2**64 rounds.
            return (total(abs(self.cost)) + 2 * magnitude(start) + 1) << 64
        if magnitude(rise) * len(rise) >= SAFE and np.abs(rise).sum(dtype=float) >= SAFE:
            raise _TooNarrow
        return 2 * SAFE // (len(self.starts) + 1)

    def run(self) -> Relaxed:
        moved = None
        rounds, next_look = 0, 2
        while len(arcs := self._better_arcs(moved)):
            moved = self._accept(arcs)
            rounds += 1
            if rounds == next_look:
                # A circuit of winning arcs always has positive cost.
                circuits = circuits_in(self.winner, self.chains.arcs.source)
                if circuits.number:
                    return Relaxed(self.potential, circuits, len(moved) / len(self.level))
                next_look *= 2
        return Relaxed(self.potential)

    def _better_arcs(self, moved: Indices | None) -> Indices:
        """The arcs that would raise their target. Only those out of an event that moved can."""
        (size, source, target, _, _), at = self.chains.arcs, self.potential.take
        if moved is None or len(moved) > size * _MOVED_SHARE:
            return where(len(source), lambda part: at(source[part]) + self.cost[part] > at(target[part]))
        found = []
        for part in blocks(len(moved)):
            first = self.chains.bounds.take(moved[part])
            degree = self.chains.bounds[1:].take(moved[part]) - first
            arcs = self.chains.crossing.take(ranges(first, degree))
            found.append(
                arcs.compress(at(moved[part]).repeat(degree) + self.cost.take(arcs) > at(target.take(arcs)))
            )
        return np.concatenate(found)

    def _accept(self, arcs: Indices) -> Indices:
        """Give each target its best offer and carry it down the chain. Returns the events that moved."""
        graph = self.chains.arcs
        targets, offers = graph.target.take(arcs), self.potential.take(graph.source.take(arcs))
        offers += self.cost.take(arcs)
        np.maximum.at(self.potential, targets, offers)
        best = np.flatnonzero(offers == self.potential.take(targets))
        targets = targets.take(best)
        self.winner[targets] = arcs.take(best)
        if len(targets) <= graph.size * _OFFERED_SHARE:
            return self._carry_from(distinct(targets))
        np.add(self.potential, self.shift, out=self.level)
        moved = self._carry_everywhere()
        moved[targets] = True
        return np.flatnonzero(moved)

    def _carry_everywhere(self) -> Mask:
        """Restore the invariant by a running maximum. Returns where that raised an event."""
        raised, highest = np.empty(len(self.level), dtype=bool), self.level[0]
        for part in blocks(len(raised)):
            level = np.maximum(np.maximum.accumulate(self.level[part]), highest)
            np.greater(level, self.level[part], out=raised[part])
            self.level[part], highest = level, level[-1]
            np.subtract(level, self.shift[part], out=self.potential[part])
            np.putmask(self.winner[part], raised[part], self.chains.link[part])
        if highest > self.ceiling or raised.take(self.starts).any():
            raise _TooNarrow
        return raised

    def _carry_from(self, heads: Indices) -> Indices:
        """The same after only `heads` were raised: a binary search finds how far each one carries."""
        level = self.potential.take(heads) + self.shift.take(heads)
        leading = np.flatnonzero(level == np.maximum.accumulate(level))
        heads, level = heads.take(leading), level.take(leading)
        ends = self.level.searchsorted(level)
        np.minimum(ends[:-1], heads[1:], out=ends[:-1])

        length = ends - heads
        moved = ranges(heads, length)
        winners = self.chains.link.take(moved)
        winners[length.cumsum() - length] = self.winner.take(heads)
        if level[-1] > self.ceiling or winners.min() < 0:
            raise _TooNarrow
        self.winner[moved] = winners
        self.level[moved] = level = level.repeat(length)
        self.potential[moved] = level - self.shift.take(moved)
        return moved
