"""The second move: trees that hold each other in place are shifted together."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.cluster.hierarchy import linkage

from maxplan.arrays import Floats, Indices, Mask, Ticks, run_starts
from maxplan.solver.periodic.prices import Prices, Sums

_FEWEST_TREES = 3  # with fewer, shifting a cluster is the same as shifting one tree
_BOND_NOISE = 0.5  # the standard deviation of a bond's logarithm, so that each move has other clusters
_TIE_BREAK = 1e-6
_USUAL_RANGE = 4  # spreads, from the best to the worst shift of one tree


class Clusters:
    """The pairs of trees that share a link, each as its `low` and its `high` tree."""

    def __init__(self, prices: Prices, tree: Indices) -> None:
        self.prices = prices
        self.tree = tree
        self.count = int(tree.max()) + 1
        source = tree[prices.terms.source]
        target = tree[prices.terms.target]
        is_between = source != target

        terms = np.flatnonzero(is_between & (prices.limit < 0))
        low = np.minimum(source, target)[terms]
        high = np.maximum(source, target)[terms]
        pairs, pair_of_term = np.unique(low * self.count + high, return_inverse=True)
        self.low, self.high = np.divmod(pairs, self.count)
        self.sums = Sums(prices, terms, source[terms] == high, pair_of_term, len(pairs))

        self.limit_terms = np.flatnonzero(is_between & (prices.limit >= 0))
        self.limit_source = source[self.limit_terms]
        self.limit_target = target[self.limit_terms]

    def move(self, times: Ticks, heat: float, spread: float, rng: np.random.Generator) -> None:
        """Shifts one cluster after another in `times`. `spread` is how widely one tree's cost usually varies."""
        if self.count < _FEWEST_TREES:
            return
        period = self.prices.problem.period
        curves = self.sums.curves(times)  # for each pair of trees, as the higher one is shifted
        # Each pair comes twice: as `high` moves, and as `low` does.
        both_ways = np.concatenate([curves, np.roll(curves[:, ::-1], 1, axis=1)])
        mover = np.append(self.high, self.low)
        other = np.append(self.low, self.high)
        # By pair, by how far it is shifted already, and by the further shift.
        pair_cost = sliding_window_view(np.hstack([both_ways, both_ways]), period, axis=1)

        shift = np.zeros(self.count, dtype=np.int64)
        noises = heat * rng.gumbel(size=(self.count, period))
        for inside, noise in zip(self._clusters(curves, rng), noises):
            (leaving,) = (inside.take(mover) > inside.take(other)).nonzero()
            cost = pair_cost[leaving, (shift[mover[leaving]] - shift[other[leaving]]) % period].sum(axis=0)
            # A cluster that is held firmly needs more noise to move.
            cost -= noise * (np.ptp(cost) / (_USUAL_RANGE * spread)) ** 0.5
            if len(self.limit_terms):
                cost += self._limit_penalties(times + shift[self.tree], inside)
            shift[inside] += cost.argmin()
        times[:] = (times + shift[self.tree]) % period

    def _clusters(self, curves: Floats, rng: np.random.Generator) -> Mask:
        """Returns ever larger sets of trees, a row each, made by merging those with the strongest bond.

        The bond between two trees is the expected cost of moving one of them alone, at random.
        """
        count = self.count
        bond = (curves.mean(axis=1) - curves[:, 0]).clip(min=0)
        bond = bond * np.exp(_BOND_NOISE * rng.standard_normal(len(curves)))
        distance = 1 + _TIE_BREAK * rng.random(count * (count - 1) // 2)
        place = self.low * (2 * count - self.low - 3) // 2 + self.high - 1  # in scipy's list of all pairs
        distance[place] -= bond / (bond.max(initial=0) or 1)

        sets = np.eye(2 * count - 1, count, dtype=bool)
        merges = linkage(distance, "weighted")[:, :2].astype(int).tolist()
        for row, (first, second) in enumerate(merges, count):
            sets[row] = sets[first] | sets[second]
        return sets[count:-1]  # neither the single trees, nor all together

    def _limit_penalties(self, times: Ticks, inside: Mask) -> Floats | int:
        """Returns the limits' penalties, by how far these trees are shifted."""
        prices = self.prices
        moves_source = inside[self.limit_source]
        is_cut = moves_source != inside[self.limit_target]
        terms = self.limit_terms[is_cut]
        if not len(terms):
            return 0
        gaps = prices.terms.gaps(times)[terms] % prices.problem.period
        curves = prices.curves[prices.first_curve(terms, moves_source[is_cut]) + gaps]
        starts = np.flatnonzero(run_starts(prices.limit[terms]))
        sums = np.add.reduceat(curves * prices.factor[terms, None], starts)
        limits = prices.limit[terms[starts]]
        excess = np.rint(sums - sums[:, :1] + prices.problem.excess(times)[limits, None]).clip(min=0)
        return np.asarray((excess * prices.limit_penalty[limits, None]).sum(axis=0))
