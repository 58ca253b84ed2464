"""Whole numbers x that make `sum(max(0, lack - step * (x[second] - x[first])))` least, within bounds on differences.

The sum is convex in the differences. So x is the best there is once no set of its entries gains by going one up or
one down together, and the best such set is a minimum cut (Murota's steepest descent). Large moves come first.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Counts, Indices, Mask, Ticks, total, totals
from maxplan.solver.cut import ENDLESS, source_side

_PRICE = 100  # of the sum, against 1 for moving one entry as far: of equal answers, one that moves little


class Pairs(NamedTuple):
    first: Indices
    second: Indices
    amount: Ticks

    def take(self, which: Indices | Mask) -> "Pairs":
        return Pairs(*(column[which] for column in self))

    def apart(self, x: Counts) -> Counts:
        return np.asarray(x.take(self.second) - x.take(self.first))

    def touching(self, chosen: Mask) -> "Pairs":
        return self.take(chosen[self.first] | chosen[self.second])


class TensionProblem(NamedTuple):
    lacks: Pairs
    room: Pairs  # `x[first] - x[second]` is at most this, which is 0 or more
    reach: Counts  # `abs(x)` is at most this
    step: int

    def cost(self, x: Counts) -> int:
        return total(np.maximum(self.lacks.amount - self.step * self.lacks.apart(x), 0))

    def only(self, free: Mask) -> "TensionProblem":
        """With all other entries held at 0."""
        return TensionProblem(
            self.lacks.touching(free), self.room.touching(free), self.reach * free, self.step
        )


def minimise(problem: TensionProblem, stop: Callable[[float], bool] = lambda _: False) -> tuple[Counts, bool]:
    """x, and whether it is proven best. `stop` is told the share of the work that is done, and may end it."""
    problem = problem.only(problem.reach > 0)
    x, is_exact = np.zeros(len(problem.reach), dtype=np.int64), True
    sizes = [2**power for power in reversed(range(int(problem.reach.max()).bit_length()))]
    stages = [*((size, 1) for size in sizes), (1, 0)]
    for done, (size, price) in enumerate(stages):
        sign, failures, is_exact = 1, 0, True
        while failures < 2:
            if stop(done / len(stages)):
                return x, False
            chosen, was_exact = _best_set(problem, x, sign * size, price)
            moved = x + sign * size * chosen
            if chosen.any() and (was_exact or problem.cost(moved) < problem.cost(x)):
                x, failures, is_exact = moved, 0, True
            else:
                failures, is_exact = failures + 1, is_exact and was_exact
            sign = -sign
    return x, is_exact


def _best_set(problem: TensionProblem, x: Counts, move: int, price: int) -> tuple[Mask, bool]:
    """The smallest set that gains most by this move; and whether that was found with no rounding."""
    (lacks, room, reach, step), count, size = problem, len(x), abs(move)
    lack = lacks.amount - step * lacks.apart(x)
    near = np.flatnonzero(lack > -size * step)
    lack, (first, second, _) = lack[near], lacks.take(near)
    tight = room.take(room.amount + room.apart(x) < size)
    if move < 0:
        first, second, tight = second, first, tight._replace(first=tight.second, second=tight.first)

    # Moving `second` alone changes a term by `gain`, moving `first` alone by `loss`, and moving both by nothing.
    now, weight = np.maximum(lack, 0), _PRICE if price else 1
    gain, loss = (weight * (np.maximum(lack + change, 0) - now) for change in (-size * step, size * step))
    alone = totals(gain, second, count) - totals(gain, first, count) + price * step * (abs(x + move) - abs(x))
    is_stuck, bends = abs(x + move) > reach, np.flatnonzero(gain + loss)
    alone[is_stuck] = 0
    capacity = np.append((gain + loss)[bends], abs(alone))
    capacity //= np.gcd.reduce(capacity) or 1
    if (coarse := total(capacity[len(bends) :][alone < 0]) // (ENDLESS // 2) + 1) > 1:
        capacity //= coarse

    lacking, alone = capacity[: len(bends)], np.where(alone < 0, -1, 1) * capacity[len(bends) :]
    alone[is_stuck] = ENDLESS
    tails, heads = np.append(first[bends], tight.first), np.append(second[bends], tight.second)
    return source_side(
        alone, tails, heads, np.append(lacking, np.full(len(tight.first), ENDLESS))
    ), coarse == 1
