"""What the search makes least: the weighted slack, and a penalty on each rule that is broken."""

from typing import Any

import numpy as np
from scipy import sparse

from maxplan.arrays import Floats, Indices, Mask, Ticks, group_by
from maxplan.solver.periodic.problem import Problem

# After each sweep, a penalty is multiplied by one of these.
_RISE = 1.5
_FALL = 0.98
_HIGHEST = 1e3  # times the floor

# A broken bound's penalty grows by this over a period's distance. In a short period it grows as in the shortest.
_GROWTH = 12
_SHORTEST_PERIOD = 24


class Prices:
    """A sum of terms, each a `factor` times some shape of one link's slack.

    The terms come in three runs: slack, bounds, and the terms of limits, which count only through their sums.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        links = problem.links
        limits = problem.limits
        has_two_ends = links.source != links.target
        weighted = np.flatnonzero(has_two_ends & (links.weight > 0))
        self.bounded = np.flatnonzero(has_two_ends & links.is_bounded)
        bound_terms = slice(len(weighted), len(weighted) + len(self.bounded))
        self.terms = links.take(np.concatenate([weighted, self.bounded, limits.link]))
        self.limit = np.append(np.full(bound_terms.stop, -1), limits.limit)  # by term; -1 for none

        # A limit's laps are `(gap - slack) / cycle`, and the times in the gaps cancel.
        # So its excess is `limit_base` plus the sum of its terms.
        share = limits.factor / links.cycle[limits.link]
        lowers = np.bincount(limits.limit, share * links.lower[limits.link], len(limits.bound))
        self.limit_base = -lowers - limits.bound

        factors = [links.weight[weighted], np.ones(len(self.bounded)), -share]
        self.factor = np.concatenate(factors).astype(np.float32)
        self.bound_penalty = self.factor[bound_terms]  # a view: a bound's factor is its penalty
        self.limit_penalty = np.ones(len(limits.bound), dtype=np.float32)
        self.floor = 1.0  # of the penalties

        span = self.terms.cycle.copy()  # this stands for the slack itself
        span[bound_terms] = links.span[self.bounded]
        kinds, shape = np.unique(np.column_stack([self.terms.cycle, span]), axis=0, return_inverse=True)
        self.shape = shape.ravel()
        self.curves = _curves(problem.period, [_shape(problem.period, cycle, span) for cycle, span in kinds])

    def first_curve(self, terms: Indices, moves_source: Mask) -> Indices:
        """Returns each term's row of `curves` for a gap of 0. Add the gap, modulo the period, for any other."""
        return np.asarray((2 * self.shape[terms] + moves_source) * self.problem.period)

    def start_at(self, penalty: float) -> None:
        """Sets every penalty to this, which is also their floor."""
        self.floor = penalty
        self.bound_penalty[:] = penalty
        self.limit_penalty[:] = penalty

    def adapt(self, times: Ticks, is_cold: bool) -> bool:
        """Makes each broken rule dearer, and returns whether all rules hold.

        The other rules get cheaper, unless cold times are being mended.
        """
        links = self.problem.links
        breaks_bound = links.slack(times) > links.span
        breaks_limit = self.problem.excess(times) > 0
        holds = not breaks_bound.any() and not breaks_limit.any()
        fall = 1 if is_cold and not holds else _FALL
        self._rescale(self.bound_penalty, np.where(breaks_bound[self.bounded], _RISE, fall))
        self._rescale(self.limit_penalty, np.where(breaks_limit, _RISE, fall))
        return holds

    def _rescale(self, penalty: Floats, factor: Floats) -> None:
        penalty *= factor
        penalty.clip(self.floor, self.floor * _HIGHEST, out=penalty)


class Sums:
    """Some sums of terms, each as a curve over how far one end of its terms is moved."""

    def __init__(self, prices: Prices, terms: Indices, moves_source: Mask, row: Indices, rows: int) -> None:
        """Each of `terms` is added to the sum in its `row`, of so many `rows`."""
        order, bounds = group_by(row, rows)
        self.prices = prices
        self.terms = terms[order]
        self.links = prices.terms.take(self.terms)
        self.first_curve = prices.first_curve(self.terms, moves_source[order])
        self.matrix: Any = sparse.csr_matrix(
            (prices.factor[self.terms], self.first_curve, bounds), shape=(rows, len(prices.curves))
        )

    def curves(self, times: Ticks) -> Floats:
        """Returns each sum by the steps moved. One sparse product adds all up, with no copy of any term's curve."""
        self.matrix.indices[:] = self.first_curve + self.links.gaps(times) % self.prices.problem.period
        self.prices.factor.take(self.terms, out=self.matrix.data)
        return np.asarray(self.matrix @ self.prices.curves)


def _shape(period: int, cycle: int, span: int) -> Floats:
    """Returns a term's value for each gap.

    That is the slack itself; or for a bound, 0 where it holds, and from 1 up with the distance from there.
    """
    slack = np.arange(period) % cycle
    if span == cycle:
        return slack
    distance = np.minimum(slack - span, cycle - slack)
    return np.where(slack > span, 1 + (distance - 1) * _GROWTH / max(period, _SHORTEST_PERIOD), 0)


def _curves(period: int, shapes: list[Floats]) -> Floats:
    """Returns each shape from each gap on: first as the gap grows step by step, then as it shrinks."""
    steps = np.arange(period)
    gaps = np.stack([steps[:, None] + steps, steps[:, None] - steps]) % period
    return np.array(shapes, dtype=np.float32).reshape(-1, period).take(gaps, axis=1).reshape(-1, period)
