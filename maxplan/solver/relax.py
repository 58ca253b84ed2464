"""Bellman-Ford for longest paths, vectorised, with whole chains relaxed in each round."""

from typing import NamedTuple

import numpy as np

from maxplan.arrays import SAFE, Indices, Mask, Ticks, blocks, distinct, magnitude, ranges, total, where
from maxplan.solver.chains import Chains
from maxplan.solver.choice import Circuits, circuits_in

# Going through everything in order beats picking items out, once this share of the events is concerned.
_MOVED_SHARE = 1 / 5
_OFFERED_SHARE = 1 / 12


class RelaxResult(NamedTuple):
    potential: Ticks  # the least that keep every arc, unless there are circuits
    circuits: Circuits | None = None  # some of positive cost, which no potentials can keep
    moving_share: float = 0  # of the events, those that were still moving when the circuits were found


class _TooNarrow(Exception):
    """The numbers have outgrown int64."""


def relax(chains: Chains, cost: Ticks, start: Ticks) -> RelaxResult:
    """Returns potentials, raised from `start` until `x[target] >= x[source] + cost` holds on every arc."""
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
        self.chains = chains
        self.cost = cost
        self.potential = start
        self.chain_starts = np.flatnonzero(chains.link < 0)

        rise = np.diff(start, prepend=start[:1])  # of the level, from each event to the next
        rise -= cost.take(chains.link)
        rise[self.chain_starts] = 0
        gap = self._gap_between_chains(rise)
        rise[self.chain_starts] = gap
        self.level = rise.cumsum(out=rise)
        self.ceiling = self.level[-1] + gap
        self.shift = self.level - start
        self.winner = np.full(len(start), -1)  # the arc that last raised each event
        self._carry_everywhere()

    def run(self) -> RelaxResult:
        """Returns the potentials once no arc raises one, or the first circuits that the winning arcs form."""
        moved = None
        rounds = 0
        next_look = 2
        while len(arcs := self._raising_arcs(moved)):
            moved = self._accept(arcs)
            rounds += 1
            if rounds == next_look:
                # A circuit of winning arcs always has positive cost.
                circuits = circuits_in(self.winner, self.chains.arcs.source)
                if circuits.number:
                    return RelaxResult(self.potential, circuits, len(moved) / len(self.level))
                next_look *= 2
        return RelaxResult(self.potential)

    def _gap_between_chains(self, rise: Ticks) -> int:
        """Returns how far the level steps up where a chain starts. Raises _TooNarrow if int64 has no room."""
        if rise.dtype == object:
            # A round adds less than this sum to any potential, and there are fewer than 2**64 rounds.
            return (total(abs(self.cost)) + 2 * magnitude(self.potential) + 1) << 64
        if magnitude(rise) * len(rise) >= SAFE and np.abs(rise).sum(dtype=float) >= SAFE:
            raise _TooNarrow
        return 2 * SAFE // (len(self.chain_starts) + 1)

    def _raising_arcs(self, moved: Indices | None) -> Indices:
        """Returns the arcs that would raise their target. Only those out of an event that moved can."""
        chains = self.chains
        source = chains.arcs.source
        target = chains.arcs.target
        potential_of = self.potential.take

        def raises(part: slice) -> Mask:
            return np.asarray(potential_of(source[part]) + self.cost[part] > potential_of(target[part]))

        if moved is None or len(moved) > chains.arcs.size * _MOVED_SHARE:
            return where(len(source), raises)
        pieces = []
        for part in blocks(len(moved)):
            events = moved[part]
            first = chains.bounds.take(events)
            degree = chains.bounds[1:].take(events) - first
            arcs = chains.crossing.take(ranges(first, degree))
            offers = potential_of(events).repeat(degree) + self.cost.take(arcs)
            pieces.append(arcs.compress(offers > potential_of(target.take(arcs))))
        return np.concatenate(pieces)

    def _accept(self, arcs: Indices) -> Indices:
        """Gives each target its best offer and carries it down the chain. Returns the events that moved."""
        graph = self.chains.arcs
        targets = graph.target.take(arcs)
        offers = self.potential.take(graph.source.take(arcs))
        offers += self.cost.take(arcs)
        np.maximum.at(self.potential, targets, offers)
        best = np.flatnonzero(offers == self.potential.take(targets))
        targets = targets.take(best)
        self.winner[targets] = arcs.take(best)
        if len(targets) <= graph.size * _OFFERED_SHARE:
            return self._carry_from(distinct(targets))
        np.add(self.potential, self.shift, out=self.level)
        has_moved = self._carry_everywhere()
        has_moved[targets] = True
        return np.flatnonzero(has_moved)

    def _carry_everywhere(self) -> Mask:
        """Restores the invariant by a running maximum. Returns where that raised an event."""
        is_raised = np.empty(len(self.level), dtype=bool)
        highest = self.level[0]
        for part in blocks(len(is_raised)):
            level = np.maximum(np.maximum.accumulate(self.level[part]), highest)
            highest = level[-1]
            np.greater(level, self.level[part], out=is_raised[part])
            self.level[part] = level
            np.subtract(level, self.shift[part], out=self.potential[part])
            np.putmask(self.winner[part], is_raised[part], self.chains.link[part])
        if highest > self.ceiling or is_raised.take(self.chain_starts).any():
            raise _TooNarrow
        return is_raised

    def _carry_from(self, heads: Indices) -> Indices:
        """Restores the invariant after only `heads` were raised. Returns the events that moved.

        A binary search finds how far each head carries.
        """
        level = self.potential.take(heads) + self.shift.take(heads)
        leading = np.flatnonzero(level == np.maximum.accumulate(level))  # no earlier head carries past these
        heads = heads.take(leading)
        level = level.take(leading)
        ends = self.level.searchsorted(level)
        np.minimum(ends[:-1], heads[1:], out=ends[:-1])

        length = ends - heads
        moved = ranges(heads, length)
        winners = self.chains.link.take(moved)
        winners[length.cumsum() - length] = self.winner.take(heads)
        if level[-1] > self.ceiling or winners.min() < 0:
            raise _TooNarrow
        self.winner[moved] = winners
        level = level.repeat(length)
        self.level[moved] = level
        self.potential[moved] = level - self.shift.take(moved)
        return moved
