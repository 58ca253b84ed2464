"""Cooling a timetable down with the three moves: trees, clusters and fusion."""

from typing import NamedTuple

import numpy as np

from maxplan.arrays import Mask, Ticks
from maxplan.solver.periodic.batch import Batch
from maxplan.solver.periodic.clusters import Clusters
from maxplan.solver.periodic.effort import Effort
from maxplan.solver.periodic.fusion import fuse
from maxplan.solver.periodic.lattice import tight_forest
from maxplan.solver.periodic.prices import Prices
from maxplan.solver.periodic.problem import Problem
from maxplan.solver.periodic.trees import grow_trees, neighbours_of

_SMALL = 300  # events; up to here they are cut into trees in several ways
_VARIANTS = 8  # so many ways
_PLAIN_VARIANTS = 2  # of those, so many use just the tight links. The others vary them at random:
_DROPS_TIGHT = 0.15  # the chance that a tight link is left out,
_DROPS_LOOSE = 0.5  # and that another link with a weight is
_MOST_CLUSTERED = 1000  # trees; the work grows with their square

_CLUSTER_EVERY = 3  # sweeps
_MENDING = 60  # further sweeps for a timetable that is cold, but breaks a rule
_QUENCHES = 2  # cold sweeps that hold, after which a cooling ends
_HURRY = 1.2  # when the effort is short, it gets cold this much faster than the effort is used up
_LEAST_PENALTY = 0.3  # as a share of the spread
_NUDGES = [-5, -4, -3, -2, 2, 3, 4, 5]  # steps, of which `nudge` tries three


class Cooling(NamedTuple):
    """The heat falls from `hot` to `cold` in so many sweeps. Both are shares of the spread."""

    hot: float
    cold: float
    sweeps: int


class _Variant(NamedTuple):
    """The moves for one way of cutting the events into trees."""

    batches: list[Batch]
    clusters: Clusters | None


class Annealer:
    """Simulated annealing for one problem. Heat and penalties are measured in its `spread`."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem = problem
        self.rng = rng
        self.prices = Prices(problem)
        self.forest = tight_forest(problem, np.flatnonzero(problem.links.along))
        neighbours = neighbours_of(problem)
        count = _VARIANTS if problem.size <= _SMALL else 1
        self.variants = [self._variant(neighbours, self._tree_links(number)) for number in range(count)]
        self.spread = self._measure_spread()

    def random_times(self) -> Ticks:
        """Returns times in which each train starts anywhere, and has no slack along its way."""
        start = self.rng.integers(self.problem.period, size=self.problem.size)
        return np.asarray((self.forest.time + start[self.forest.root]) % self.problem.period)

    def cool(self, times: Ticks, cooling: Cooling, effort: Effort, until: float = 1) -> Ticks | None:
        """Returns the best times that hold on the way from hot to cold; None if none do.

        It hurries where needed, so as to end when the share `until` of the effort is spent.
        """
        times = times.copy()
        best = None
        least_cost = np.inf
        quenches = 0
        began = effort.spent
        self.prices.start_at(self.spread * _LEAST_PENALTY)
        for sweep in range(cooling.sweeps + _MENDING):
            done = max(sweep / cooling.sweeps, _HURRY * (effort.spent - began) / max(until - began, 1e-9))
            is_cold = done >= 1
            heat = 0 if is_cold else self.spread * cooling.hot * (cooling.cold / cooling.hot) ** done
            self._sweep(times, heat, with_clusters=sweep % _CLUSTER_EVERY == 0)
            if self.prices.adapt(times, is_cold):
                cost = self.problem.cost(times)
                if cost < least_cost:
                    best = times.copy()
                    least_cost = cost
                if is_cold:
                    quenches += 1
            effort.count_sweep()
            if effort.is_over or quenches == _QUENCHES or effort.spent >= until:
                break
        return best

    def nudge(self, times: Ticks) -> Ticks:
        """Returns these valid times, with the best sets of events moved by a few steps."""
        for steps in (*self.rng.choice(_NUDGES, 3, replace=False), 1, -1):
            times = fuse(self.problem, times, times + steps)
        return times

    def _sweep(self, times: Ticks, heat: float, *, with_clusters: bool) -> None:
        """Moves every tree once, in `times`."""
        variant = self.variants[self.rng.integers(len(self.variants))]
        if with_clusters and variant.clusters:
            variant.clusters.move(times, heat, self.spread, self.rng)
        for batch in variant.batches:
            batch.move(times, heat, self.rng)

    def _tree_links(self, variant: int) -> Mask:
        """Returns the links that this variant's trees may use."""
        links = self.problem.links
        usable = links.along | (2 * links.span < links.cycle)  # the tight ones
        luck = self.rng.random(len(usable))
        if variant >= _PLAIN_VARIANTS:
            usable = np.where(usable, luck > _DROPS_TIGHT, (luck > _DROPS_LOOSE) & (links.weight > 0))
        return np.asarray(usable & (links.span >= 0))

    def _variant(self, neighbours: list[set[int]], usable: Mask) -> _Variant:
        trees = grow_trees(self.problem, neighbours, usable, self.rng)
        batches = [
            Batch(self.prices, trees, np.flatnonzero(trees.batch == number))
            for number in range(trees.batch.max() + 1)
        ]
        clusters = Clusters(self.prices, trees.tree) if trees.tree.max() < _MOST_CLUSTERED else None
        return _Variant(batches, clusters)

    def _measure_spread(self) -> float:
        """Returns how widely a tree's cost usually varies with where it starts."""
        self.prices.start_at(0)
        times = self.random_times()
        spreads = [batch.move(times, 0, self.rng).std(axis=1) for batch in self.variants[0].batches]
        return max(float(np.concatenate(spreads).mean()), float(self.problem.links.weight.mean()), 1e-9)
