"""The maximum cycle ratio where few arcs span a period, as in a whole day.

There a path changes trains hundreds of times within one period, and `relax` needs a round for each change.
But a timetable that holds gives every arc a slack of 0 or more, so Dijkstra's method can cross a whole
period in one round. The ratio is the period less the "spare": the least slack that a circuit has for each period.
"""

import math
from fractions import Fraction

import numpy as np

from maxplan.arrays import Floats, Indices, Ticks, blocks, magnitude, totals, weighted_sum
from maxplan.solver import components
from maxplan.solver.arcs import Arcs, Proof
from maxplan.solver.choice import circuits_in

_MOST_SPANNING = 1 / 50  # the share of the arcs that may span a period
_MOST_ROUNDS = 24
_EXACT = 2**50  # a few such numbers add up exactly in scipy's floats


def prove_by_period(arcs: Arcs, planned: Ticks, period: int) -> Proof | None:
    """Returns the ratio and its potentials; None where this method does not apply, or does not end soon."""
    if not _suits_method(arcs, planned, period):
        return None
    slack = _planned_slack(arcs, planned, period)
    if slack.min() < 0:
        return None

    search = _SpareSearch(arcs, slack)
    spare = None
    for _ in range(_MOST_ROUNDS):
        # Until a circuit is known, more than a period to spare makes every spanning arc push.
        trial = Fraction(period + 1) if spare is None else spare
        if not search.rescale(trial):
            return None
        if not search.push(trial):
            return None if spare is None else search.proof(planned, period - spare)
        least = search.least_spare()
        if least is not None and (spare is None or least < spare):
            spare = least
    return None


def _suits_method(arcs: Arcs, planned: Ticks, period: int) -> bool:
    """Returns whether the graph is large, has few spanning arcs, and has times that floats hold exactly."""
    if arcs.size + len(arcs.source) < components.SMALL:
        return False
    if not 0 < np.count_nonzero(arcs.periods) <= _MOST_SPANNING * len(arcs.periods):
        return False
    return max(magnitude(planned), magnitude(arcs.time), magnitude(arcs.periods) * period) < _EXACT


def _planned_slack(arcs: Arcs, planned: Ticks, period: int) -> Floats:
    slack = np.empty(len(arcs.time))
    for part in blocks(len(slack)):
        span = planned.take(arcs.target[part]) - planned.take(arcs.source[part]) + arcs.periods[part] * period
        slack[part] = span - arcs.time[part]
    return slack


class _SpareSearch:
    """`later` moves each event, in units of 1/`scale`. `room` is the slack that this leaves on each arc.

    The arcs within a period never lack room.
    """

    def __init__(self, arcs: Arcs, slack: Floats) -> None:
        from scipy.sparse import csr_matrix

        spanning = np.flatnonzero(arcs.periods)
        self.spanning = arcs.take(spanning)
        self.spanning_slack = slack[spanning]
        self.scale = 1

        # One more event, the origin, leads to the spanning arcs' targets: they are the matrix's last row.
        self.origin = arcs.size
        size = arcs.size + 1
        source = arcs.source.astype(np.int32)
        source[spanning] = self.origin
        # Turning a matrix with one entry a row is a counting sort, and keeps parallel arcs apart.
        one_a_row = np.arange(len(slack) + 1, dtype=np.int32)
        by_source = csr_matrix((slack, source, one_a_row), (len(slack), size)).tocsc()
        target = source  # its memory is used again
        target[:] = arcs.target
        self.matrix = csr_matrix((by_source.data, target[by_source.indices], by_source.indptr), (size, size))

        self.room: Floats = self.matrix.data
        self.later: Floats = np.zeros(size)
        self.parent: Indices = np.full(arcs.size, -1)  # the event that last moved each one
        self.entry: Indices = np.full(arcs.size, -1, dtype=np.int32)  # the spanning arc by which, if one

    def rescale(self, spare: Fraction) -> bool:
        """Refines the scale so that `spare` is whole. Returns whether the numbers are still exact."""
        factor = math.lcm(self.scale, spare.denominator) // self.scale
        self.scale *= factor
        largest_push = int(spare + 1) * magnitude(self.spanning.periods) + magnitude(self.spanning_slack)
        largest_so_far = int(max(self.later.max(), self.room.max()))
        if max(largest_push * self.scale, largest_so_far * factor) >= _EXACT:
            return False
        if factor > 1:
            self.later *= factor
            self.room *= factor
        return True

    def push(self, spare: Fraction) -> bool:
        """Carries what the spanning arcs lack through one period. Returns whether any lacked something.

        They lack room once `spare` is taken off each period that they span.
        """
        from scipy.sparse.csgraph import dijkstra

        spanning = self.spanning
        lack = int(spare * self.scale) * spanning.periods - self._spanning_room()
        most = lack.max()
        if most <= 0:
            return False
        # An event at this distance from the origin moves by `most - distance`.
        self.room[-len(lack) :] = most - lack
        distance, predecessor = dijkstra(
            self.matrix, indices=self.origin, limit=most - 0.5, return_predecessors=True
        )

        has_moved = predecessor[:-1] >= 0
        np.copyto(self.parent, predecessor[:-1], where=has_moved)
        self.entry[has_moved] = -1
        is_direct = predecessor[spanning.target] == self.origin
        winners = np.flatnonzero(is_direct & (distance[spanning.target] == most - lack))
        self.parent[spanning.target[winners]] = spanning.source[winners]
        self.entry[spanning.target[winners]] = winners

        step = np.subtract(most, distance, out=distance)
        np.maximum(step, 0, out=step)
        step[self.origin] = 0
        self._move_events(step)
        return True

    def least_spare(self) -> Fraction | None:
        """Returns the least slack for each period, of the circuits that the parents form."""
        circuits = circuits_in(self.parent, np.arange(len(self.parent)))
        # Round a circuit the moves cancel, and an arc from a parent within the period has no room left.
        entry = self.entry[circuits.arcs]
        label = circuits.label[entry >= 0]
        entry = entry[entry >= 0]
        rooms = totals(self._spanning_room()[entry].astype(np.int64), label, circuits.number).tolist()
        periods = totals(self.spanning.periods[entry], label, circuits.number).tolist()
        spares = [Fraction(room, count * self.scale) for room, count in zip(rooms, periods) if count]
        return min(spares, default=None)

    def proof(self, planned: Ticks, ratio: Fraction) -> Proof:
        """Returns the moved timetable as the proof of `ratio`, once nothing pushes any more."""
        later = self.later[:-1].astype(np.int64) // (self.scale // ratio.denominator)
        return Proof(ratio, weighted_sum((ratio.denominator, planned), (1, later)))

    def _spanning_room(self) -> Floats:
        spanning = self.spanning
        return np.asarray(
            self.spanning_slack * self.scale + self.later[spanning.target] - self.later[spanning.source]
        )

    def _move_events(self, step: Floats) -> None:
        """Makes each event later by its step, and updates the room of the arcs within a period."""
        self.later += step
        for part in blocks(self.origin):
            bounds = self.matrix.indptr[:-1][part.start : part.stop + 1]
            arcs = slice(bounds[0], bounds[-1])
            source_step = step[:-1][part].repeat(np.diff(bounds))
            self.room[arcs] += step.take(self.matrix.indices[arcs]) - source_step
