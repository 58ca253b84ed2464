"""The maximum cycle ratio where few arcs span a period, as in a whole day.

There a path changes trains hundreds of times within one period, and `relax` needs a round for each change.
But a timetable that holds gives every arc a slack of 0 or more, so Dijkstra's method can cross a whole
period in one round. The ratio is the period less the least slack that a circuit has for each period.
"""

import math
from fractions import Fraction

import numpy as np

from maxplan.arrays import Floats, Indices, Ticks, blocks, magnitude, totals, weighted_sum
from maxplan.solver import components
from maxplan.solver.arcs import Arcs
from maxplan.solver.choice import circuits_in

_FEW = 1 / 50  # of the arcs
_MOST_ROUNDS = 24
_EXACT = 2**50  # a few such numbers add up exactly in scipy's floats


def prove_by_period(arcs: Arcs, planned: Ticks, period: int) -> tuple[Fraction, Ticks] | None:
    """The ratio and its potentials; None where this method does not apply, or does not end soon."""
    if arcs.size + len(arcs.source) < components.SMALL:
        return None
    if not 0 < np.count_nonzero(arcs.periods) <= _FEW * len(arcs.periods):
        return None
    if max(magnitude(planned), magnitude(arcs.time), magnitude(arcs.periods) * period) >= _EXACT:
        return None
    slack = np.empty(len(arcs.time))
    for part in blocks(len(slack)):
        span = planned.take(arcs.target[part]) - planned.take(arcs.source[part]) + arcs.periods[part] * period
        slack[part] = span - arcs.time[part]
    if slack.min() < 0:
        return None

    search, spare = _Search(arcs, slack), None
    for _ in range(_MOST_ROUNDS):
        # Until a circuit is known, more than a period to spare makes every spanning arc push.
        trial = Fraction(period + 1) if spare is None else spare
        if not search.rescale(trial):
            return None
        if not search.push(trial):
            if spare is None:
                return None
            ratio = period - spare
            later = search.later[:-1].astype(np.int64) // (search.scale // ratio.denominator)
            return ratio, weighted_sum((ratio.denominator, planned), (1, later))
        found = search.least_spare()
        spare = found if spare is None or (found is not None and found < spare) else spare
    return None


class _Search:
    """`later` moves each event, in units of 1/`scale`. `room` is the slack that this leaves on each arc.

    The arcs within a period never lack room.
    """

    def __init__(self, arcs: Arcs, slack: Floats) -> None:
        from scipy.sparse import csr_matrix

        spanning = np.flatnonzero(arcs.periods)
        self.spanning, self.span_slack, self.scale = arcs.take(spanning), slack[spanning], 1
        # One more event leads to the spanning arcs' targets: they are the matrix's last row.
        row, count = arcs.source.astype(np.int32), len(slack)
        row[spanning] = arcs.size
        # Turning a matrix with one entry a row is a counting sort, and keeps parallel arcs apart.
        by_row = csr_matrix(
            (slack, row, np.arange(count + 1, dtype=np.int32)), (count, arcs.size + 1)
        ).tocsc()
        row[:] = arcs.target
        self.matrix = csr_matrix((by_row.data, row[by_row.indices], by_row.indptr), (arcs.size + 1,) * 2)
        self.room, self.target, self.bounds = self.matrix.data, self.matrix.indices, self.matrix.indptr
        self.later: Floats = np.zeros(arcs.size + 1)
        self.parent: Indices = np.full(arcs.size, -1)  # the event that last moved each one
        self.entry: Indices = np.full(arcs.size, -1, dtype=np.int32)  # the spanning arc by which, if one

    def rescale(self, spare: Fraction) -> bool:
        """Make `spare` whole. Says whether the numbers are still exact."""
        factor = math.lcm(self.scale, spare.denominator) // self.scale
        self.scale *= factor
        pushed = int(spare + 1) * magnitude(self.spanning.periods) + magnitude(self.span_slack)
        if max(pushed * self.scale, int(max(self.later.max(), self.room.max())) * factor) >= _EXACT:
            return False
        if factor > 1:
            self.later *= factor
            self.room *= factor
        return True

    def _span_room(self) -> Floats:
        _, source, target, _, _ = self.spanning
        return np.asarray(self.span_slack * self.scale + self.later[target] - self.later[source])

    def push(self, spare: Fraction) -> bool:
        """Carry what the spanning arcs lack, with `spare` taken off each period, through one period."""
        from scipy.sparse.csgraph import dijkstra

        (origin, source, target, _, periods), room = self.spanning, self.room
        lacks = int(spare * self.scale) * periods - self._span_room()
        if (most := lacks.max()) <= 0:
            return False
        room[-len(lacks) :] = most - lacks
        far, before = dijkstra(self.matrix, indices=origin, limit=most - 0.5, return_predecessors=True)
        won = np.flatnonzero((before[target] == origin) & (far[target] == most - lacks))
        moved = before[:-1] >= 0
        np.copyto(self.parent, before[:-1], where=moved)
        self.entry[moved] = -1
        self.parent[target[won]], self.entry[target[won]] = source[won], won

        step = np.maximum(np.subtract(most, far, out=far), 0, out=far)
        step[origin] = 0
        self.later += step
        for part in blocks(origin):
            bounds = self.bounds[:-1][part.start : part.stop + 1]
            own = slice(bounds[0], bounds[-1])
            room[own] += step.take(self.target[own]) - step[:-1][part].repeat(np.diff(bounds))
        return True

    def least_spare(self) -> Fraction | None:
        """The least slack for each period, of the circuits that the parents form."""
        events, label, number = circuits_in(self.parent, np.arange(len(self.parent)))
        # Round a circuit the moves cancel, and an arc from a parent within the period has no room left.
        entry = self.entry[events]
        label, entry = label[entry >= 0], entry[entry >= 0]
        room = totals(self._span_room()[entry].astype(np.int64), label, number).tolist()
        periods = totals(self.spanning.periods[entry], label, number).tolist()
        return min(
            (Fraction(own, count * self.scale) for own, count in zip(room, periods) if count), default=None
        )
