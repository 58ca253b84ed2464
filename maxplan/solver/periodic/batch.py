"""The first move: the best times for whole trees, with all else held, by min-plus dynamic programming."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse

from maxplan.arrays import Counts, Floats, Indices, Ticks, run_starts
from maxplan.solver.periodic.prices import Prices, Sums
from maxplan.solver.periodic.trees import Trees

_WIDEST = 40  # choices for one link in one move
_INNER_NOISE = 0.01  # the noise within a tree, against that on where it starts

# What a term of a limit depends on, seen from the limit's owner: its own x, its parent's x, or its choice.
_ON_OWNER, _ON_PARENT, _ON_CHOICE = range(3)


class _Level(NamedTuple):
    """Events of one depth, no two with the same parent."""

    rows: slice
    parents: Indices  # their rows
    width: int  # the most choices that one of them has


class Batch:
    """Trees that do not touch each other, and so can be retimed at once.

    Each event has a row, with the roots first and then level after level. It is placed at `base + x`.
    A root's x is anywhere in the period. A child's x is its parent's plus a choice, below its link's width.
    """

    def __init__(self, prices: Prices, trees: Trees, events: Indices) -> None:
        self.prices = prices
        self.events, level = _sort_by_level(trees, events)
        count = len(events)
        row_of = np.full(prices.problem.size + 1, -1)  # the last place is for the parent -1
        row_of[self.events] = np.arange(count)
        parent_row = row_of[trees.parent[self.events]]
        self.roots = int((parent_row < 0).sum())

        children = self.events[self.roots :]
        self.edges = prices.problem.links.take(trees.link[children])
        self.points_to_child = self.edges.target == children
        self.last_choice = np.minimum(self.edges.span, _WIDEST - 1)
        width = np.append(np.ones(self.roots, dtype=np.int64), self.last_choice + 1)
        # By row and choice: 0, or infinity where the row has no such choice.
        self.barred = np.where(np.arange(width.max()) < width[:, None], 0, np.inf).astype(np.float32)

        bounds = [*np.flatnonzero(run_starts(level)).tolist(), count]
        self.levels = [
            _Level(slice(start, stop), parent_row[start:stop], int(width[start:stop].max()))
            for start, stop in pairwise(bounds[1:])  # all but the roots
        ]
        self._sort_terms(row_of)

    def move(self, times: Ticks, heat: float, rng: np.random.Generator) -> Floats:
        """Retimes the trees in `times`. Returns each tree's least cost by where it starts."""
        period = self.prices.problem.period
        count, widest = self.barred.shape
        base = self._base(times)
        times[self.events] = base
        curves = self.sums.curves(times)
        cost = curves[:count]  # by row and x
        choice_cost = curves[count : 2 * count, :widest] + self.barred
        noise = np.log(rng.standard_exponential(choice_cost.shape, dtype=np.float32) + 1e-20)
        choice_cost += _INNER_NOISE * heat * noise
        choice_cost = choice_cost[:, :, None]  # by row, choice, and the parent's x
        if len(self.limits):
            penalties = self._limit_penalties(times, curves[2 * count :])
            cost[: self.roots] += penalties[: self.roots, 0]
            choice_cost = choice_cost + penalties

        tables = self._add_up_to_roots(cost, choice_cost)
        tree_cost = cost[: self.roots]
        starts = (tree_cost - heat * rng.gumbel(size=tree_cost.shape)).argmin(axis=1)
        times[self.events] = (base + self._choose_down_from_roots(starts, tables)) % period
        return tree_cost

    def _add_up_to_roots(self, cost: Floats, choice_cost: Floats) -> list[Floats]:
        """Adds the least cost of each row's subtree to its parent's `cost`, from the leaves up.

        Returns a table for each level: the cost of a subtree by row, choice, and the parent's x.
        """
        period = self.prices.problem.period
        count, widest = self.barred.shape
        ring = np.empty((count, period + widest - 1), dtype=np.float32)  # `cost`, and its start once more
        ahead = sliding_window_view(ring, period, axis=1)
        tables = []
        for rows, parents, width in reversed(self.levels):
            level_cost = cost[rows]
            ring[rows, :period] = level_cost
            ring[rows, period : period + width - 1] = level_cost[:, : width - 1]
            table = ahead[rows, :width] + choice_cost[rows, :width]
            cost[parents] += np.minimum.reduce(table, axis=1)
            tables.append(table)
        return tables[::-1]

    def _choose_down_from_roots(self, starts: Ticks, tables: list[Floats]) -> Ticks:
        """Returns each row's x, where the roots have `starts` and each child makes its best choice."""
        period = self.prices.problem.period
        x = np.empty(len(self.events), dtype=np.int64)
        x[: self.roots] = starts
        places = np.arange(len(x))
        for level, table in zip(self.levels, tables):
            parent_x = x[level.parents]
            choice = table[places[: len(parent_x)], :, parent_x].argmin(axis=1)
            x[level.rows] = (parent_x + choice) % period
        return x

    def _base(self, times: Ticks) -> Ticks:
        """Returns each row's time where the roots are at 0 and every choice is 0.

        A wide link's choices lie around its present slack. A broken one goes to its nearer bound.
        """
        edges = self.edges
        laps, slack = np.divmod(edges.gaps(times), edges.cycle)
        is_early = 2 * slack > edges.span + edges.cycle  # nearer to the next lap's lower bound
        slack[is_early] = 0
        least_slack = (slack - self.last_choice * 2 // 3).clip(0, edges.span - self.last_choice)
        least_apart = edges.lower + (laps + is_early) * edges.cycle + least_slack
        after_parent = np.where(self.points_to_child, least_apart, -least_apart - self.last_choice)
        base = np.append(np.zeros(self.roots, dtype=np.int64), after_parent)
        for level in self.levels:
            base[level.rows] += base[level.parents]
        return base

    def _sort_terms(self, row_of: Indices) -> None:
        """Prepares `sums`. Its curves are each row's cost, each row's choice's, and three for each limit touched."""
        prices = self.prices
        count = len(self.events)
        source = row_of[prices.terms.source]
        target = row_of[prices.terms.target]
        # Of two ends in the batch, one is the other's child, and only the child's choice counts.
        is_edge = np.minimum(source, target) >= 0
        row = np.maximum(source, target)
        is_moved = (row >= 0) & (source != target)
        in_limit = prices.limit >= 0

        # A limit touches at most one row and its parent. The later of the two is its owner.
        owner_by_limit = np.full(len(prices.limit_base), -1)
        np.maximum.at(owner_by_limit, prices.limit[is_moved & in_limit], row[is_moved & in_limit])
        touched = np.flatnonzero(owner_by_limit >= 0)
        self.limits = touched[np.argsort(owner_by_limit[touched], kind="stable")]
        owner = owner_by_limit[self.limits]
        self.limits_by_owner = _ones_by_row(owner, count)

        place_by_limit = np.full(len(prices.limit_base) + 1, -1)  # the last place is for the limit -1
        place_by_limit[self.limits] = np.arange(len(touched))
        place = place_by_limit[prices.limit]
        side = np.where(row < np.append(owner, 0)[place], _ON_PARENT, _ON_OWNER)
        side[is_edge] = _ON_CHOICE
        curve = np.where(is_edge, count + row, row)
        curve[in_limit] = (2 * count + side * len(touched) + place)[in_limit]
        moved = np.flatnonzero(is_moved)
        self.sums = Sums(prices, moved, (source == row)[moved], curve[moved], 2 * count + 3 * len(touched))

        # The terms of those limits that this batch does not move.
        still = np.flatnonzero((place >= 0) & ~is_moved)
        self.still_links = prices.terms.take(still)
        self.still_factor = prices.factor[still]
        self.still_place = place[still]

    def _limit_penalties(self, times: Ticks, curves: Floats) -> Floats:
        """Returns the penalties of the limits that each row owns: by row, choice, and the parent's x."""
        period = self.prices.problem.period
        count, widest = self.barred.shape
        limits = len(self.limits)
        on_owner, on_parent, on_choice = curves.reshape(3, limits, period)
        still = np.bincount(self.still_place, self.still_factor * self.still_links.slack(times), limits)
        on_parent += (self.prices.limit_base[self.limits] + still)[:, None]

        ring = np.hstack([on_owner, on_owner[:, : widest - 1]])
        excess = sliding_window_view(ring, period, axis=1) + on_parent[:, None]
        excess += on_choice[:, :widest, None]
        np.maximum(excess, 0, out=excess)
        self.prices.limit_penalty.take(self.limits, out=self.limits_by_owner.data)
        return np.asarray(self.limits_by_owner @ excess.reshape(limits, -1)).reshape(count, widest, period)


def _sort_by_level(trees: Trees, events: Indices) -> tuple[Indices, Counts]:
    """Returns the events level by level, and a number for each one's level. Siblings are in different levels."""
    events = events[np.argsort(trees.parent[events], kind="stable")]
    parent = trees.parent[events]
    is_eldest = run_starts(parent) | (parent < 0)
    elder_siblings = np.arange(len(events)) - np.flatnonzero(is_eldest)[is_eldest.cumsum() - 1]
    level = trees.depth[events] * len(events) + elder_siblings
    order = np.argsort(level, kind="stable")
    return events[order], level[order]


def _ones_by_row(row: Indices, rows: int) -> Any:
    """Returns a sparse matrix whose column i has a 1 in `row[i]`. The rows must be sorted."""
    ones = np.ones(len(row), dtype=np.float32)
    bounds = row.searchsorted(np.arange(rows + 1))
    return sparse.csr_matrix((ones, np.arange(len(row)), bounds), shape=(rows, len(row)))
