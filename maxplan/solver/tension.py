"""Whole numbers x that make `sum(max(0, lack - step * (x[second] - x[first])))` least, within bounds on differences.

The sum is convex in the differences. So x is the best there is once no set of its entries gains by going one up or
one down together, and the best such set is a minimum cut (Murota's steepest descent). Large moves come first.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Counts, Indices, Mask, Ticks, total, totals
from maxplan.solver.cut import ENDLESS, source_side

# What a unit of the sum weighs, against 1 for moving one entry as far. So of equal answers, one that moves little wins.
_SUM_WEIGHT = 100


class Pairs(NamedTuple):
    """Pairs of entries of x, each with an amount."""

    first: Indices
    second: Indices
    amount: Ticks

    def take(self, which: Indices | Mask) -> "Pairs":
        return Pairs(self.first[which], self.second[which], self.amount[which])

    def reverse(self) -> "Pairs":
        """Returns the pairs with first and second swapped."""
        return Pairs(self.second, self.first, self.amount)

    def apart(self, x: Counts) -> Counts:
        """Returns `x[second] - x[first]` for each pair."""
        return np.asarray(x.take(self.second) - x.take(self.first))

    def touching(self, chosen: Mask) -> "Pairs":
        """Returns the pairs with at least one chosen entry."""
        return self.take(chosen[self.first] | chosen[self.second])


class TensionProblem(NamedTuple):
    lacks: Pairs  # the terms of the sum
    room: Pairs  # `x[first] - x[second]` is at most this, which is 0 or more
    reach: Counts  # `abs(x)` is at most this
    step: int

    def cost(self, x: Counts) -> int:
        """Returns the sum that is to be made least."""
        return total(np.maximum(self.lacks.amount - self.step * self.lacks.apart(x), 0))

    def only(self, free: Mask) -> "TensionProblem":
        """Returns the problem in which all other entries are held at 0."""
        reach = np.where(free, self.reach, 0)
        return TensionProblem(self.lacks.touching(free), self.room.touching(free), reach, self.step)


class Minimum(NamedTuple):
    x: Counts
    is_proven: bool  # that no x is better


class _Stage(NamedTuple):
    size: int  # of each move
    charges_moves: bool  # moving away from 0 has a small price


class _SetToMove(NamedTuple):
    entries: Mask
    is_exact: bool  # it was found with no rounding


def minimise(problem: TensionProblem, stop: Callable[[float], bool] = lambda _: False) -> Minimum:
    """Returns the best x. `stop` is told the share of the work that is done, and may end it early."""
    problem = problem.only(problem.reach > 0)
    powers = reversed(range(int(problem.reach.max()).bit_length()))
    stages = [_Stage(2**power, charges_moves=True) for power in powers]
    stages.append(_Stage(1, charges_moves=False))

    x = np.zeros(len(problem.reach), dtype=np.int64)
    is_proven = True
    for done, stage in enumerate(stages):
        move = stage.size
        failures = 0
        is_proven = True
        while failures < 2:  # once up, and once down
            if stop(done / len(stages)):
                return Minimum(x, False)
            best = _best_set(problem, x, move, stage.charges_moves)
            moved = x + move * best.entries
            if best.entries.any() and (best.is_exact or problem.cost(moved) < problem.cost(x)):
                x = moved
                failures = 0
                is_proven = True
            else:
                failures += 1
                is_proven = is_proven and best.is_exact
            move = -move
    return Minimum(x, is_proven)


def _best_set(problem: TensionProblem, x: Counts, move: int, charges_moves: bool) -> _SetToMove:
    """Returns the smallest set of entries that gains most when `move` is added to them."""
    distance = abs(move) * problem.step
    lacks = problem.lacks._replace(amount=problem.lacks.amount - problem.step * problem.lacks.apart(x))
    lacks = lacks.take(np.flatnonzero(lacks.amount > -distance))  # the other terms stay at 0
    tight = problem.room.take(problem.room.amount + problem.room.apart(x) < abs(move))
    if move < 0:
        lacks = lacks.reverse()
        tight = tight.reverse()

    # Moving `second` alone changes a term by `gain`, moving `first` alone by `loss`, and moving both by nothing.
    weight = _SUM_WEIGHT if charges_moves else 1
    now = np.maximum(lacks.amount, 0)
    gain = weight * (np.maximum(lacks.amount - distance, 0) - now)
    loss = weight * (np.maximum(lacks.amount + distance, 0) - now)
    alone = totals(gain, lacks.second, len(x)) - totals(gain, lacks.first, len(x))
    if charges_moves:
        alone = alone + problem.step * (abs(x + move) - abs(x))
    is_stuck = abs(x + move) > problem.reach
    alone[is_stuck] = 0

    # What `alone` does not tell of a term is paid where `first` moves and `second` does not.
    parting = lacks._replace(amount=gain + loss).take(np.flatnonzero(gain + loss))
    return _cheapest_set(alone, parting, tight, is_stuck)


def _cheapest_set(alone: Ticks, parting: Pairs, tight: Pairs, is_stuck: Mask) -> _SetToMove:
    """Returns the cheapest set with no stuck entry, and with no `first` of a tight pair but not its `second`.

    The costs are divided until they fit a minimum cut's 32 bits.
    """
    count = len(parting.amount)
    costs = np.append(parting.amount, abs(alone))
    costs //= np.gcd.reduce(costs) or 1
    divisor = total(costs[count:][alone < 0]) // (ENDLESS // 2) + 1
    if divisor > 1:
        costs //= divisor

    alone = np.where(alone < 0, -1, 1) * costs[count:]
    alone[is_stuck] = ENDLESS
    tails = np.append(parting.first, tight.first)
    heads = np.append(parting.second, tight.second)
    capacity = np.append(costs[:count], np.full(len(tight.first), ENDLESS))
    return _SetToMove(source_side(alone, tails, heads, capacity), is_exact=divisor == 1)
