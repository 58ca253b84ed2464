"""The cheapest setting of some levers at which no circuit is slower than a target.

Each slow circuit demands that its levers add up to some whole number. An integer program over the demands
seen so far gives a lower bound. Mending its answer, circuit by circuit, gives a valid answer and new
demands. When the two meet, the answer is proven; and all that decides validity is exact.
"""

import math
import time
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from maxplan.analysis.improve.changes import Levers
from maxplan.arrays import Counts, Floats, total, weighted_sum
from maxplan.solver.interruptible import interruptible
from maxplan.solver.ratio import settle


class CheapestChanges(NamedTuple):
    amounts: Counts
    price: int
    lower_bound: int


def cheapest(levers: Levers, target: Fraction, time_limit: float) -> CheapestChanges:
    """`target` is in ticks, and must be within reach."""
    return _Search(levers, target, time.monotonic() + time_limit).run()


class _Search:
    def __init__(self, levers: Levers, target: Fraction, deadline: float) -> None:
        self.levers, self.target, self.deadline = levers, target, deadline
        self.demands: dict[tuple[int, ...], int] = {}
        self.popularity = np.zeros(len(levers.price))
        hint = levers.graph.hint
        phase = np.zeros(levers.graph.arcs.size) if hint is None else hint.planned / hint.period
        self.start = (phase * min(target.numerator, 2**50)).astype(np.int64)

    @property
    def time_left(self) -> float:
        return self.deadline - time.monotonic()

    def price(self, amounts: Counts) -> int:
        return total(weighted_sum((self.levers.price, amounts)))

    def rank(self, amounts: Counts) -> tuple[int, int]:
        """Of two answers at one price, the one that changes less is better."""
        return self.price(amounts), int(abs(amounts).sum())

    def run(self) -> CheapestChanges:
        amounts, bound = self.levers.nothing(), 0
        best = self.forced(amounts)
        while True:
            known = dict(self.demands)
            best = min(best, self.trimmed(self.mended(amounts)), key=self.rank)
            # With no new demand the program's own answer was valid, and it would only give it again.
            if (
                self.demands == known
                or self.time_left <= 0
                or (self.price(best) <= bound and best.min() >= 0)
            ):
                return CheapestChanges(best, self.price(best), min(bound, self.price(best)))
            amounts, proven = self.relaxed()
            bound = max(bound, proven)

    def slow_circuits(self, amounts: Counts) -> list[tuple[tuple[int, ...], int]]:
        """The demands of some circuits that are too slow; none if the target is met."""
        arcs, before = self.levers.applied(amounts)
        _, circuits = settle(arcs, arcs.cost(self.target), self.start)
        found = [self.levers.demand(before[circuit], self.target) for circuit in circuits]
        for owners, need in found:
            if owners not in self.demands or self.demands[owners] < need:
                self.demands[owners] = need
                self.popularity[list(owners)] += 1
        return found

    def mended(self, amounts: Counts) -> Counts:
        amounts = amounts.copy()
        while found := self.slow_circuits(amounts):
            for owners, need in found:
                on = np.array(owners)
                lever = on[np.argmax(self.popularity[on] / (self.levers.price[on] + 1e-9))]
                amounts[lever] += max(need - amounts[on].sum(), 0)
            if self.time_left <= 0:
                return self.forced(amounts)
        return amounts

    def forced(self, amounts: Counts) -> Counts:
        """A valid answer in one step: fix a timetable, then pull each lever as far as that timetable needs."""
        arcs, before = self.levers.applied(amounts)
        owner, cost = self.levers.owner[before], arcs.cost(self.target)
        times, _ = settle(arcs.take(owner < 0), cost[owner < 0], self.start)
        short = np.maximum(-arcs.slack(cost, times), 0)
        needed = short > 0 if self.levers.drops else -(-short.astype(object) // self.target.numerator)
        more = self.levers.nothing()
        np.maximum.at(more, owner[owner >= 0], np.minimum(needed[owner >= 0], 2**40).astype(np.int64))
        result: Counts = amounts + more
        return result

    def trimmed(self, amounts: Counts) -> Counts:
        """Take back, dearest first, whatever a valid answer can do without."""
        rows, needs = self.demand_rows()
        spare, columns = rows @ amounts - needs, rows.tocsc()
        for lever in sorted(
            np.flatnonzero(amounts > 0), key=lambda at: (-self.levers.price[at], self.popularity[at])
        ):
            on = columns.indices[columns.indptr[lever] : columns.indptr[lever + 1]]
            while amounts[lever] > 0 and self.time_left > 0 and (spare[on] > 0).all():
                amounts[lever] -= 1
                if amounts[self.levers.line == self.levers.line[lever]].sum() < 0 or self.slow_circuits(
                    amounts
                ):
                    amounts[lever] += 1
                    break
                spare[on] -= 1
        return amounts

    def demand_rows(self) -> tuple[sparse.csr_matrix, Floats]:
        columns = np.array([lever for owners in self.demands for lever in owners], dtype=np.int32)
        starts = np.cumsum([0, *map(len, self.demands)], dtype=np.int32)
        rows = sparse.csr_matrix(
            (np.ones(len(columns)), columns, starts), (len(self.demands), len(self.levers.price))
        )
        return rows, np.array(list(self.demands.values()), dtype=float)

    def relaxed(self) -> tuple[Counts, int]:
        """The best answer to the demands seen so far, and a price that no valid answer is below.

        The variables are what each pool of levers is pulled up, then what it is pulled down.
        """
        levers, amounts = self.levers, self.levers.nothing()
        rows, needs = self.demand_rows()
        pools, movable = self.pools(rows), -total(levers.lowest)
        count, first = len(pools), np.array([pool[0] for pool in pools])
        by_line = sparse.csr_matrix((np.ones(count), (levers.line[first], np.arange(count))))
        rows, needs = sparse.vstack([rows[:, first], by_line]), np.append(needs, np.zeros(by_line.shape[0]))
        price = levers.price[first] * (
            movable + 1.0
        )  # one train added outweighs all moves, which only break ties
        most = [1 if levers.drops else np.inf] * count + [-levers.lowest[pool].sum() for pool in pools]
        result = interruptible(
            milp,
            np.append(price, 1 - price),
            constraints=LinearConstraint(sparse.hstack([rows, -rows]), needs),
            integrality=np.ones(2 * count),
            bounds=Bounds(0, most),
            options={"time_limit": max(self.time_left / 2, 0.01), "mip_rel_gap": 0},
        )
        if result.x is None:
            return amounts, 0
        up, down = np.split(np.rint(result.x).astype(np.int64), 2)
        for pool, change in zip(pools, up - down):
            amounts[pool[0]] = max(change, 0)
            amounts[pool] -= np.diff(np.minimum(-levers.lowest[pool].cumsum(), max(-change, 0)), prepend=0)
        least = round(result.fun) if result.status == 0 else math.ceil(max(result.mip_dual_bound, 0) - 1e-6)
        return amounts, least // (movable + 1)

    def pools(self, rows: sparse.csr_matrix) -> list[list[int]]:
        """Levers of one line that meet the same demands, cheapest first. One variable serves them all."""
        columns, pools = rows.tocsc(), defaultdict(list)
        for lever in np.argsort(self.levers.price, kind="stable").tolist():
            demands = columns.indices[columns.indptr[lever] : columns.indptr[lever + 1]]
            pools[self.levers.line[lever], demands.tobytes()].append(lever)
        return list(pools.values())
