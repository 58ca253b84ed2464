"""Cooling a timetable down with the three moves."""

import numpy as np

from maxplan.arrays import Ticks
from maxplan.solver.periodic.batch import Batch
from maxplan.solver.periodic.clusters import Clusters
from maxplan.solver.periodic.effort import Effort
from maxplan.solver.periodic.fusion import fused
from maxplan.solver.periodic.lattice import spanned
from maxplan.solver.periodic.prices import Prices
from maxplan.solver.periodic.problem import Problem
from maxplan.solver.periodic.trees import grow, touching

_SMALL, _VARIANTS = 300, 8  # up to so many events, they are cut into trees in so many ways
_MOST_CLUSTERED = 1000  # trees; the work grows with their square
_MENDING = 60  # further sweeps for a timetable that is cold, but breaks a rule
_PENALTY = 0.3  # the least, as a share of the spread


class Annealer:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self.rng, self.prices = problem, rng, Prices(problem)
        links, near = problem.links, touching(problem)
        tight = links.along | (2 * links.span < links.cycle)
        self.root, self.taut = spanned(problem, np.flatnonzero(links.along))
        self.variants: list[tuple[list[Batch], Clusters | None]] = []
        for number in range(_VARIANTS if problem.size <= _SMALL else 1):
            luck = rng.random(len(tight))
            usable = np.where(tight, luck > 0.15, (luck > 0.5) & (links.weight > 0)) if number > 1 else tight
            trees = grow(problem, near, usable & (links.span >= 0), rng)
            events = (np.flatnonzero(trees.batch == batch) for batch in range(trees.batch.max() + 1))
            clusters = Clusters(self.prices, trees.tree) if trees.tree.max() < _MOST_CLUSTERED else None
            self.variants.append(([Batch(self.prices, trees, own) for own in events], clusters))
        self.prices.start_at(0)
        times = self.random()
        spreads = [batch.move(times, 0, rng).std(axis=1) for batch in self.variants[0][0]]
        # How widely a tree's cost varies with where it starts: the measure of heat and penalties.
        self.spread = max(float(np.concatenate(spreads).mean()), float(links.weight.mean()), 1e-9)

    def random(self) -> Ticks:
        """Each tree starts anywhere, and has no slack within it."""
        return np.asarray(
            (self.taut + self.rng.integers(self.problem.period, size=self.problem.size)[self.root])
            % self.problem.period
        )

    def cooled(
        self, times: Ticks, hot: float, cold: float, sweeps: int, effort: Effort, until: float = 1
    ) -> Ticks | None:
        """The best times that hold on the way from `hot` to `cold`, if any do. It hurries, to end by this share of the effort."""
        times, best, least, quenches, began = times.copy(), None, np.inf, 2, effort.spent
        self.prices.start_at(self.spread * _PENALTY)
        for sweep in range(sweeps + _MENDING):
            done = max(sweep / sweeps, 1.2 * (effort.spent - began) / max(until - began, 1e-9))
            heat = self.spread * hot * (cold / hot) ** done if done < 1 else 0
            batches, clusters = self.variants[self.rng.integers(len(self.variants))]
            if clusters and sweep % 3 == 0:
                clusters.move(times, heat, self.spread, self.rng)
            for batch in batches:
                batch.move(times, heat, self.rng)
            holds = self.prices.adapt(times, done >= 1)
            if holds and (cost := self.problem.cost(times)) < least:
                best, least = times.copy(), cost
            quenches -= holds and done >= 1
            if not effort.goes_on() or not quenches or effort.spent >= until:
                break
        return best

    def trimmed(self, times: Ticks) -> Ticks:
        """With the best sets of events moved by a few steps."""
        for steps in (*self.rng.choice([-5, -4, -3, -2, 2, 3, 4, 5], 3, replace=False), 1, -1):
            times = fused(self.problem, times, times + steps)
        return times


def merged(problem: Problem, one: Ticks, other: Ticks) -> Ticks:
    """The better of two solutions, with what is better in the other."""
    links, period = problem.links, problem.period
    one, other = sorted((one, other), key=problem.cost)
    # The other is first turned round the period, so that most of the weight lies where it does in this one.
    shifts = np.bincount(
        (one - other)[links.source] % period, links.weight * ~links.is_bounded + 1e-9, period
    )
    shift = sum(np.roll(shifts, by) * (3 - abs(by)) for by in range(-2, 3))
    return fused(problem, one, other + np.argmax(shift))
