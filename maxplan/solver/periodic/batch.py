"""The first move: the best times for whole trees, with all else held, by min-plus dynamic programming."""

from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse

from maxplan.arrays import Floats, Indices, Ticks, run_starts
from maxplan.solver.periodic.prices import Prices, Sums
from maxplan.solver.periodic.trees import Trees

_WIDEST = 40  # choices for one link in one move
_INNER = 0.01  # the noise within a tree, against that on where it starts


class _Level(NamedTuple):
    """Events of one depth, no two with the same parent."""

    rows: slice
    parents: Indices
    width: int


class Batch:
    """Each event is placed at `base + x`. A child's x is its parent's plus a choice, below the link's width."""

    def __init__(self, prices: Prices, trees: Trees, events: Indices) -> None:
        (size, _, links, _), self.prices = prices.problem, prices
        events = events[np.argsort(trees.parent[events], kind="stable")]
        first = run_starts(trees.parent[events]) | (trees.parent[events] < 0)
        sibling = np.arange(len(events)) - np.flatnonzero(first)[first.cumsum() - 1]
        level = trees.depth[events] * len(events) + sibling
        order = np.argsort(level, kind="stable")
        self.events, count = events[order], len(events)
        row = np.full(size + 1, -1)
        row[self.events] = np.arange(count)
        self.parent = row[trees.parent[self.events]]
        self.roots = int((self.parent < 0).sum())

        self.edge = links.take(trees.link[self.events[self.roots :]])
        self.sign = np.where(self.edge.target == self.events[self.roots :], 1, -1)
        width = np.append(np.ones(self.roots, dtype=np.int64), np.minimum(self.edge.span + 1, _WIDEST))
        self.reach = width[self.roots :] - 1
        self.barred = np.where(np.arange(width.max()) < width[:, None], 0, np.inf).astype(np.float32)
        starts = np.flatnonzero(run_starts(level[order])).tolist()
        self.levels = [
            _Level(rows, self.parent[rows], int(width[rows].max()))
            for rows in map(slice, starts[1:], [*starts[2:], count])
        ]
        self._sort_terms(row)

    def _sort_terms(self, row: Indices) -> None:
        """The rows of `sums`: each event's cost, each choice's, and then three for each limit that is touched."""
        prices, count = self.prices, len(self.events)
        source, target = row[prices.terms.source], row[prices.terms.target]
        moving, is_edge = (
            np.maximum(source, target),
            np.minimum(source, target) >= 0,
        )  # a child follows its parent
        is_moved, is_part = (moving >= 0) & (source != target), prices.limit >= 0
        last = np.full(len(prices.base), -1)
        np.maximum.at(last, prices.limit[is_moved & is_part], moving[is_moved & is_part])
        touched = np.flatnonzero(last >= 0)
        self.limits = touched[np.argsort(last[touched], kind="stable")]
        place = np.full(len(prices.base) + 1, -1)
        place[self.limits] = np.arange(len(touched))
        place, self.owner = place[prices.limit], last[self.limits]
        side = np.where(
            is_edge, 2, moving < np.append(self.owner, 0)[place]
        )  # the event, its parent, or the choice
        rows = np.where(is_part, 2 * count + side * len(touched) + place, moving + is_edge * count)
        terms = np.flatnonzero(is_moved)
        self.sums = Sums(prices, terms, (source == moving)[terms], rows[terms], 2 * count + 3 * len(touched))
        still = np.flatnonzero((place >= 0) & ~is_moved)
        self.still = place[still], prices.factor[still], prices.terms.take(still)
        self.by_owner: Any = sparse.csr_matrix(
            (
                np.ones(len(touched), dtype=np.float32),
                np.arange(len(touched)),
                self.owner.searchsorted(np.arange(count + 1)),
            ),
            shape=(count, len(touched)),
        )

    def move(self, times: Ticks, heat: float, rng: np.random.Generator) -> Floats:
        """Changes `times`. Returns each tree's least cost by where it starts."""
        period, (count, widest) = self.prices.problem.period, self.barred.shape
        times[self.events] = base = self._base(times)
        curves = self.sums.curves(times)
        cost, choices = curves[:count], curves[count : 2 * count, :widest] + self.barred
        choices += _INNER * heat * np.log(rng.standard_exponential(choices.shape, dtype=np.float32) + 1e-20)
        choices = choices[:, :, None]
        if len(self.limits):
            broken = self._broken(times, curves[2 * count :])
            cost[: self.roots] += broken[: self.roots, 0]
            choices = choices + broken

        ring = np.empty((count, period + widest - 1), dtype=np.float32)
        ahead, tables = sliding_window_view(ring, period, axis=1), []
        for rows, parents, width in reversed(self.levels):
            ring[rows, :period] = own = cost[rows]
            ring[rows, period : period + width - 1] = own[:, : width - 1]
            tables.append(table := ahead[rows, :width] + choices[rows, :width])
            cost[parents] += np.minimum.reduce(table, axis=1)

        x, roots, every = np.empty(count, dtype=np.int64), cost[: self.roots], np.arange(count)
        x[: self.roots] = (roots - heat * rng.gumbel(size=roots.shape)).argmin(axis=1)
        for (rows, parents, _), table in zip(self.levels, reversed(tables)):
            above = x[parents]
            x[rows] = (above + table[every[: len(above)], :, above].argmin(axis=1)) % period
        times[self.events] = (base + x) % period
        return roots

    def _base(self, times: Ticks) -> Ticks:
        """A wide link's choices lie around its present slack. A broken one goes to its nearer bound."""
        edge, reach, (laps, slack) = self.edge, self.reach, np.divmod(self.edge.gaps(times), self.edge.cycle)
        is_early = 2 * slack > edge.span + edge.cycle
        least = (slack * ~is_early - reach * 2 // 3).clip(0, edge.span - reach)
        apart = edge.lower + (laps + is_early) * edge.cycle + least
        base = np.append(np.zeros(self.roots, dtype=np.int64), np.where(self.sign > 0, apart, -apart - reach))
        for rows, parents, _ in self.levels:
            base[rows] += base[parents]
        return base

    def _broken(self, times: Ticks, curves: Floats) -> Floats:
        """The limits' penalties: by event, by its choice, and by its parent's x."""
        (count, widest), period = self.barred.shape, self.prices.problem.period
        own, parent, choice = curves.reshape(3, -1, period)
        place, factor, links = self.still
        parent += (self.prices.base[self.limits] + np.bincount(place, factor * links.slack(times), len(own)))[
            :, None
        ]
        excess = sliding_window_view(np.hstack([own, own[:, : widest - 1]]), period, axis=1) + parent[:, None]
        excess += choice[:, :widest, None]
        np.maximum(excess, 0, out=excess)
        self.prices.limit_penalty.take(self.limits, out=self.by_owner.data)
        return np.asarray(self.by_owner @ excess.reshape(len(own), -1)).reshape(count, widest, period)
