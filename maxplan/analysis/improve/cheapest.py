"""The cheapest amounts of some levers at which no circuit is slower than a target.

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

from maxplan.analysis.improve.levers import Demand, Levers
from maxplan.arrays import Counts, Floats, Indices, Ticks, total, weighted_sum
from maxplan.solver.interruptible import interruptible
from maxplan.solver.ratio import settle

_LARGEST_START = 2**50  # keeps the first guess at the times within int64
_LARGEST_AMOUNT = 2**40  # far above any limit on trains, and within int64
_NEARLY_FREE = 1e-9  # added to a price before dividing by it, since it may be 0
_BOUND_TOLERANCE = 1e-6  # of the bound that HiGHS gives as a float
_SHORTEST_SOLVE = 0.01  # seconds
_SOLVED = 0  # the status of an integer program whose optimum is proven


class CheapestChanges(NamedTuple):
    amounts: Counts
    price: int
    lower_bound: int

    @property
    def gap(self) -> float:
        """The share of the price that a better answer might still save."""
        return 1 - self.lower_bound / self.price if self.price > self.lower_bound else 0


def cheapest_changes(levers: Levers, target: Fraction, time_limit: float) -> CheapestChanges:
    """Returns the cheapest valid amounts that are found in time. `target` is in ticks, and must be within reach."""
    return _CheapestSearch(levers, target, time.monotonic() + time_limit).run()


class _CheapestSearch:
    def __init__(self, levers: Levers, target: Fraction, deadline: float) -> None:
        self.levers = levers
        self.target = target
        self.deadline = deadline
        self.demands: dict[tuple[int, ...], int] = {}  # for some levers, the least that they must add up to
        self.popularity = np.zeros(len(levers.price))  # how many demands each lever has been part of
        hint = levers.graph.hint
        phase = np.zeros(levers.graph.arcs.size) if hint is None else hint.planned / hint.period
        # The planned times, scaled to the target, are the first guess of each search for slow circuits.
        self.start_times = (phase * min(target.numerator, _LARGEST_START)).astype(np.int64)

    @property
    def time_left(self) -> float:
        return self.deadline - time.monotonic()

    def run(self) -> CheapestChanges:
        """Returns the best answer, once it is proven or time is up. Each round mends one and finds new demands."""
        amounts = self.levers.zero_amounts()
        lower_bound = 0
        best = self.mend_in_one_step(amounts)
        while True:
            demands_before = dict(self.demands)
            valid = self.without_surplus(self.mend_by_circuits(amounts))
            best = min(best, valid, key=self.rank)
            price = self.price(best)
            # With no new demand the program's own answer was valid, and it would only give it again.
            is_settled = self.demands == demands_before
            # An answer that moves trains may yet be beaten, at the same price, by one that moves fewer.
            is_proven = price <= lower_bound and best.min() >= 0
            if is_settled or is_proven or self.time_left <= 0:
                return CheapestChanges(best, price, min(lower_bound, price))
            amounts, new_bound = self.solve_known_demands()
            lower_bound = max(lower_bound, new_bound)

    def price(self, amounts: Counts) -> int:
        return total(weighted_sum((self.levers.price, amounts)))

    def rank(self, amounts: Counts) -> tuple[int, int]:
        """Returns a key for sorting. Of two answers at one price, the one that changes less is better."""
        return self.price(amounts), int(abs(amounts).sum())

    def find_demands(self, amounts: Counts) -> list[Demand]:
        """Returns the demands of some circuits that are too slow, and remembers them. None if the target is met."""
        arcs, old_numbers = self.levers.arcs_after(amounts)
        _, circuits = settle(arcs, arcs.cost(self.target), self.start_times)
        demands = [self.levers.demand(old_numbers[circuit], self.target) for circuit in circuits]
        for demand in demands:
            if demand.levers not in self.demands or self.demands[demand.levers] < demand.least:
                self.demands[demand.levers] = demand.least
                self.popularity[list(demand.levers)] += 1
        return demands

    def mend_by_circuits(self, amounts: Counts) -> Counts:
        """Returns a valid answer. Each demand is met by the lever that is most popular for its price."""
        amounts = amounts.copy()
        while demands := self.find_demands(amounts):
            for demand in demands:
                on_circuit = np.array(demand.levers)
                worth = self.popularity[on_circuit] / (self.levers.price[on_circuit] + _NEARLY_FREE)
                lacking = demand.least - amounts[on_circuit].sum()
                amounts[on_circuit[np.argmax(worth)]] += max(lacking, 0)
            if self.time_left <= 0:
                return self.mend_in_one_step(amounts)
        return amounts

    def mend_in_one_step(self, amounts: Counts) -> Counts:
        """Returns a valid answer at once: it fixes a timetable, then raises each lever as far as that needs."""
        arcs, old_numbers = self.levers.arcs_after(amounts)
        owner = self.levers.owner[old_numbers]
        has_lever = owner >= 0
        cost = arcs.cost(self.target)
        times, _ = settle(arcs.take(~has_lever), cost[~has_lever], self.start_times)
        short_by = np.maximum(-arcs.slack(cost, times), 0)
        needed = self.amounts_for(short_by)
        more = self.levers.zero_amounts()
        np.maximum.at(more, owner[has_lever], np.minimum(needed[has_lever], _LARGEST_AMOUNT).astype(np.int64))
        return np.asarray(amounts + more)

    def amounts_for(self, short_by: Ticks) -> Counts:
        """Returns the amount that makes up for each constraint's lack of slack."""
        if self.levers.drops:
            return short_by > 0
        return np.asarray(-(-short_by.astype(object) // self.target.numerator))  # whole periods, rounded up

    def without_surplus(self, amounts: Counts) -> Counts:
        """Returns a valid answer less whatever it can do without. The dearest levers are lowered first."""
        levers = self.levers
        amounts = amounts.copy()
        matrix, least = self.demand_matrix()
        surplus = matrix @ amounts - least
        by_lever = matrix.tocsc()
        raised = np.flatnonzero(amounts > 0).tolist()
        for lever in sorted(raised, key=lambda lever: (-levers.price[lever], self.popularity[lever])):
            demands = _demands_of(by_lever, lever)
            while amounts[lever] > 0 and self.time_left > 0 and (surplus[demands] > 0).all():
                amounts[lever] -= 1
                line_loses_trains = amounts[levers.line == levers.line[lever]].sum() < 0
                if line_loses_trains or self.find_demands(amounts):
                    amounts[lever] += 1
                    break
                surplus[demands] -= 1
        return amounts

    def demand_matrix(self) -> tuple[sparse.csr_matrix, Floats]:
        """Returns a matrix with a row for each known demand and a column for each lever; and each row's least sum."""
        columns = np.array([lever for levers in self.demands for lever in levers], dtype=np.int32)
        row_starts = np.cumsum([0, *map(len, self.demands)], dtype=np.int32)
        shape = (len(self.demands), len(self.levers.price))
        matrix = sparse.csr_matrix((np.ones(len(columns)), columns, row_starts), shape)
        return matrix, np.array(list(self.demands.values()), dtype=float)

    def solve_known_demands(self) -> tuple[Counts, int]:
        """Returns the best answer to the demands seen so far, and a price that no valid answer is below.

        The variables are how far each pool of levers is raised, then how far each is lowered.
        """
        levers = self.levers
        matrix, least = self.demand_matrix()
        pools = self.pools(matrix)
        count = len(pools)
        cheapest = np.array([pool[0] for pool in pools])
        # One more row for each line: it must keep its trains.
        by_line = sparse.csr_matrix((np.ones(count), (levers.line[cheapest], np.arange(count))))
        matrix = sparse.vstack([matrix[:, cheapest], by_line])
        least = np.append(least, np.zeros(by_line.shape[0]))
        # One train added outweighs all moves, which cost 1 each and only break ties.
        weight = 1 - total(levers.lowest)
        price = levers.price[cheapest] * float(weight)
        most_raised = [1 if levers.drops else np.inf] * count
        most_lowered = [-levers.lowest[pool].sum() for pool in pools]
        solution = interruptible(
            milp,
            np.append(price, 1 - price),
            constraints=LinearConstraint(sparse.hstack([matrix, -matrix]), least),
            integrality=np.ones(2 * count),
            bounds=Bounds(0, most_raised + most_lowered),
            options={"time_limit": max(self.time_left / 2, _SHORTEST_SOLVE), "mip_rel_gap": 0},
        )
        if solution.x is None:
            return levers.zero_amounts(), 0
        raised, lowered = np.split(np.rint(solution.x).astype(np.int64), 2)
        if solution.status == _SOLVED:
            bound = round(solution.fun)
        else:
            bound = math.ceil(max(solution.mip_dual_bound, 0) - _BOUND_TOLERANCE)
        return self.amounts_of_pools(pools, raised - lowered), bound // weight

    def pools(self, matrix: sparse.csr_matrix) -> list[list[int]]:
        """Returns groups of levers of one line that meet the same demands, each with its cheapest first.

        One variable serves a whole pool.
        """
        by_lever = matrix.tocsc()
        pools = defaultdict(list)
        for lever in np.argsort(self.levers.price, kind="stable").tolist():
            pools[self.levers.line[lever], _demands_of(by_lever, lever).tobytes()].append(lever)
        return list(pools.values())

    def amounts_of_pools(self, pools: list[list[int]], changes: Counts) -> Counts:
        """Returns each lever's amount. A pool's cheapest lever takes a rise; a fall empties its levers in turn."""
        amounts = self.levers.zero_amounts()
        for pool, change in zip(pools, changes):
            if change >= 0:
                amounts[pool[0]] = change
            else:
                taken_so_far = np.minimum(-self.levers.lowest[pool].cumsum(), -change)
                amounts[pool] = -np.diff(taken_so_far, prepend=0)
        return amounts


def _demands_of(by_lever: sparse.csc_matrix, lever: int) -> Indices:
    """Returns the rows of the demands that a lever is part of."""
    rows: Indices = by_lever.indices[by_lever.indptr[lever] : by_lever.indptr[lever + 1]]
    return rows
