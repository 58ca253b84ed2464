"""What the search makes least: the weighted slack, and a penalty on each rule that is broken."""

from typing import Any

import numpy as np
from scipy import sparse

from maxplan.arrays import Floats, Indices, Mask, Ticks, group_by
from maxplan.solver.periodic.problem import Problem

_RISE, _FALL, _HIGHEST = 1.5, 0.98, 1e3


class Prices:
    """A sum of terms, each a `factor` times some shape of one link's slack.

    The terms come in three runs: slack, bounds, and the parts of limits, which count only through their sums.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, (_, period, links, limits) = problem, problem
        apart = links.source != links.target
        weighted, self.bounded = (np.flatnonzero(apart & has) for has in (links.weight > 0, links.is_bounded))
        self.link = np.concatenate([weighted, self.bounded, limits.link])
        self.terms, self.first_part = links.take(self.link), len(weighted) + len(self.bounded)
        self.limit = np.append(np.full(self.first_part, -1), limits.limit)

        # A limit's laps are `(gap - slack) / cycle`, and the times in the gaps cancel.
        share = limits.factor / links.cycle[limits.link]
        self.base = (
            -np.bincount(limits.limit, share * links.lower[limits.link], len(limits.bound)) - limits.bound
        )
        self.factor = np.concatenate([links.weight[weighted], np.ones(len(self.bounded)), -share]).astype(
            np.float32
        )
        self.penalty = self.factor[len(weighted) : self.first_part]
        self.limit_penalty = np.ones(len(limits.bound), dtype=np.float32)
        self.floor = 1.0  # of the penalties

        span = self.terms.cycle.copy()
        span[len(weighted) : self.first_part] = links.span[self.bounded]
        kinds, shape = np.unique(np.column_stack([self.terms.cycle, span]), axis=0, return_inverse=True)
        self.shape = shape.ravel()
        steps, shapes = (
            np.arange(period),
            np.array([_shape(period, *kind) for kind in kinds], dtype=np.float32),
        )
        # Row `(2 * shape + backwards) * period + gap` gives the shape as that gap grows, or shrinks, step by step.
        turned = np.stack([steps[:, None] + steps, steps[:, None] - steps]) % period
        self.curves = shapes.reshape(-1, period).take(turned, axis=1).reshape(-1, period)

    def start_at(self, penalty: float) -> None:
        self.penalty[:] = self.limit_penalty[:] = self.floor = penalty

    def adapt(self, times: Ticks, is_cold: bool) -> bool:
        """Whether all rules hold. Those that do not become dearer. The others ease off, unless times are being mended."""
        links = self.problem.links
        broken = links.slack(times) > links.span, self.problem.excess(times) > 0
        holds = not any(map(np.any, broken))
        for penalty, which in (self.penalty, broken[0][self.bounded]), (self.limit_penalty, broken[1]):
            penalty *= np.where(which, _RISE, 1 if is_cold and not holds else _FALL)
            penalty.clip(self.floor, self.floor * _HIGHEST, out=penalty)
        return holds


def _shape(period: int, cycle: int, span: int) -> Floats:
    """The slack itself; or for a bound, 0 where it holds and from 1 up with the distance from there."""
    slack = np.arange(period) % cycle
    if span == cycle:
        return slack
    return np.where(slack > span, 1 + (np.minimum(slack - span, cycle - slack) - 1) * 12 / max(period, 24), 0)


class Sums:
    """Some sums of terms, each as a curve over how far one end of its terms is moved."""

    def __init__(self, prices: Prices, terms: Indices, moves_source: Mask, row: Indices, rows: int) -> None:
        order, bounds = group_by(row, rows)
        self.prices, self.terms = prices, terms[order]
        self.links = prices.terms.take(self.terms)
        self.first = (2 * prices.shape[self.terms] + moves_source[order]) * prices.problem.period
        self.matrix: Any = sparse.csr_matrix(
            (prices.factor[self.terms], self.first, bounds), shape=(rows, len(prices.curves))
        )

    def curves(self, times: Ticks) -> Floats:
        """One sparse product adds them all up, with no copy of any term's curve."""
        self.matrix.indices[:] = self.first + self.links.gaps(times) % self.prices.problem.period
        self.prices.factor.take(self.terms, out=self.matrix.data)
        return np.asarray(self.matrix @ self.prices.curves)
