"""The second move: trees that hold each other in place are shifted together."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.cluster.hierarchy import linkage

from maxplan.arrays import Floats, Indices, Mask, Ticks, run_starts
from maxplan.solver.periodic.prices import Prices, Sums


class Clusters:
    def __init__(self, prices: Prices, tree: Indices) -> None:
        self.prices, self.tree, self.count = prices, tree, int(tree.max()) + 1
        source, target = tree[prices.terms.source], tree[prices.terms.target]
        terms = np.flatnonzero((source != target) & (prices.limit < 0))
        low, high = np.minimum(source, target)[terms], np.maximum(source, target)[terms]
        pairs, pair = np.unique(low * self.count + high, return_inverse=True)
        self.low, self.high = np.divmod(pairs, self.count)
        self.sums = Sums(prices, terms, source[terms] == high, pair, len(pairs))
        self.parts = np.flatnonzero((source != target) & (prices.limit >= 0))
        self.part_ends = source[self.parts], target[self.parts]

    def move(self, times: Ticks, heat: float, spread: float, rng: np.random.Generator) -> None:
        """Changes `times`. `spread` is how widely one tree's cost usually varies."""
        if self.count < 3:
            return
        period, count = self.prices.problem.period, self.count
        curves = self.sums.curves(times)  # for each pair of trees, as the higher one is shifted
        both = np.concatenate([curves, np.roll(curves[:, ::-1], 1, axis=1)])
        turned = sliding_window_view(np.hstack([both, both]), period, axis=1)
        mover, other = np.append(self.high, self.low), np.append(self.low, self.high)
        shift, noise = np.zeros(count, dtype=np.int64), heat * rng.gumbel(size=(count, period))
        for inside, luck in zip(self._clusters(curves, rng), noise):
            rows = (inside.take(mover) > inside.take(other)).nonzero()[0]
            cost = turned[rows, (shift[mover[rows]] - shift[other[rows]]) % period].sum(axis=0)
            cost -= (
                luck * (np.ptp(cost) / (4 * spread)) ** 0.5
            )  # a set that is held firmly needs more noise to move
            if len(self.parts):
                cost += self._broken(times + shift[self.tree], inside)
            shift[inside] += cost.argmin()
        times[:] = (times + shift[self.tree]) % period

    def _clusters(self, curves: Floats, rng: np.random.Generator) -> Mask:
        """Ever larger sets of trees. Two hold each other by what they would lose if one were moved at random."""
        count = self.count
        hold = (curves.mean(axis=1) - curves[:, 0]).clip(min=0) * np.exp(
            0.5 * rng.standard_normal(len(curves))
        )
        distance = 1 + 1e-6 * rng.random(count * (count - 1) // 2)
        distance[self.low * (2 * count - self.low - 3) // 2 + self.high - 1] -= hold / (
            hold.max(initial=0) or 1
        )
        sets = np.eye(2 * count - 1, count, dtype=bool)
        for at, (one, other) in enumerate(linkage(distance, "weighted")[:, :2].astype(int).tolist(), count):
            sets[at] = sets[one] | sets[other]
        return sets[count:-1]

    def _broken(self, times: Ticks, inside: Mask) -> Floats | int:
        """The limits' penalties, by how far these trees are shifted."""
        prices, period = self.prices, self.prices.problem.period
        source, target = (inside[ends] for ends in self.part_ends)
        terms = self.parts[source != target]
        if not len(terms):
            return 0
        rows = (2 * prices.shape[terms] + source[source != target]) * period + prices.terms.gaps(times)[
            terms
        ] % period
        starts = np.flatnonzero(run_starts(prices.limit[terms]))
        change = np.add.reduceat(prices.curves[rows] * prices.factor[terms, None], starts)
        limits = prices.limit[terms[starts]]
        excess = np.rint(change - change[:, :1] + prices.problem.excess(times)[limits, None]).clip(min=0)
        return np.asarray((excess * prices.limit_penalty[limits, None]).sum(axis=0))
