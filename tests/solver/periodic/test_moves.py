"""With no heat, each move finds the best of the timetables that it can reach."""

from itertools import combinations

import numpy as np
import pytest

from maxplan.solver.periodic.batch import Batch
from maxplan.solver.periodic.clusters import Clusters
from maxplan.solver.periodic.fusion import align_and_fuse, fuse
from maxplan.solver.periodic.polish import best_with_same_laps
from maxplan.solver.periodic.prices import Prices
from maxplan.solver.periodic.trees import grow_trees, neighbours_of
from tests.solver.periodic.brute_force import (
    all_rows,
    cost,
    holds,
    laps_and_slack,
    least_cost,
    random_problem,
    solvable_problems,
)


def strict_prices(problem):
    """Returns prices at which no saving pays for a broken rule: at most 12 links cost at most 9 × 5 each."""
    prices = Prices(problem)
    prices.start_at(1000)
    return prices


def trees_of(problem, rng):
    return grow_trees(problem, neighbours_of(problem), np.ones(len(problem.links.source), dtype=bool), rng)


def test_in_a_batch_only_a_parent_and_its_child_share_a_link():
    for seed in range(30):
        problem = random_problem(seed, size=12)
        links = problem.links
        trees = trees_of(problem, np.random.default_rng(seed))
        for source, target in zip(links.source, links.target):
            if trees.batch[source] == trees.batch[target]:
                assert trees.parent[source] == target or trees.parent[target] == source
        for child in np.flatnonzero(trees.parent >= 0):
            link = trees.link[child]
            assert {links.source[link], links.target[link]} == {child, trees.parent[child]}
            assert trees.depth[child] == trees.depth[trees.parent[child]] + 1


@pytest.mark.parametrize("limits", [0, 1, 2])
def test_a_batch_gets_its_best_times_with_the_rest_held(limits):
    for problem, solutions, rng in solvable_problems(25, limits=limits):
        trees = trees_of(problem, rng)
        for number in range(trees.batch.max() + 1):
            is_moved = trees.batch == number
            start = rng.choice(solutions)
            reachable = solutions[(solutions == start)[:, ~is_moved].all(axis=1)]
            # Where a tree's link repeats within the period, it stays with the same repeat.
            edges = trees.link[is_moved & (trees.parent >= 0)]
            more_laps = laps_and_slack(problem, reachable)[0] - laps_and_slack(problem, start)[0]
            is_same_repeat = more_laps * problem.links.cycle % problem.period == 0
            reachable = reachable[is_same_repeat[:, edges].all(axis=1)]

            times = start.copy()
            Batch(strict_prices(problem), trees, np.flatnonzero(is_moved)).move(times, 0, rng)
            assert times.tolist() in reachable.tolist()
            assert cost(problem, times) == least_cost(problem, reachable)


@pytest.mark.parametrize("limits", [0, 2])
def test_a_cluster_gets_its_best_shift(limits, monkeypatch):
    tree = np.array([0, 0, 1, 2, 3])
    for problem, solutions, rng in solvable_problems(15, limits=limits):
        clusters = Clusters(strict_prices(problem), tree)
        for pair in combinations(range(4), 2):
            sets = np.isin(np.arange(4), pair)[None]
            monkeypatch.setattr(clusters, "_clusters", lambda *_, sets=sets: sets)
            times = rng.choice(solutions).copy()
            reachable = (times + np.outer(range(problem.period), np.isin(tree, pair))) % problem.period
            clusters.move(times, 0, 1, rng)
            assert times.tolist() in reachable.tolist()
            assert holds(problem, times)
            assert cost(problem, times) == least_cost(problem, reachable)


def test_one_cluster_after_another_breaks_no_rule_and_loses_nothing():
    gains = []
    for problem, solutions, rng in solvable_problems(30):
        start = rng.choice(solutions)
        times = start.copy()
        Clusters(strict_prices(problem), np.arange(problem.size)).move(times, 0, 1, rng)
        assert holds(problem, times)
        gains.append(cost(problem, start) - cost(problem, times))
    assert min(gains) >= 0
    assert max(gains) > 0


def suits_a_cut(problem, base, other):
    """Returns whether no link is cheaper with its ends from different solutions. Only then is a cut exact."""
    links = problem.links

    def slack(source_times, target_times):
        return (target_times[links.target] - source_times[links.source] - links.lower) % links.cycle

    return (slack(base, other) + slack(other, base) >= slack(base, base) + slack(other, other)).all()


def test_fusion_finds_the_best_mix_of_two_solutions():
    better_than_both = 0
    for problem, solutions, rng in solvable_problems(40, limits=0):
        for base, other in rng.choice(solutions, (30, 2)):
            if suits_a_cut(problem, base, other):
                least = least_cost(problem, np.where(all_rows([False, True], problem.size), other, base))
                times = fuse(problem, base, other)
                assert holds(problem, times)
                assert cost(problem, times) == least
                better_than_both += least < min(cost(problem, base), cost(problem, other))
    assert better_than_both > 20


def test_any_fusion_is_a_mix_that_holds_and_is_no_worse():
    for problem, solutions, rng in solvable_problems(30):
        for base, other in rng.choice(solutions, (4, 2)):
            times = fuse(problem, base, other)
            assert ((times == base) | (times == other)).all()
            assert holds(problem, times)
            assert cost(problem, times) <= cost(problem, base)

            times = align_and_fuse(problem, base, other)
            assert holds(problem, times)
            assert cost(problem, times) <= min(cost(problem, base), cost(problem, other))


def test_the_linear_program_finds_the_best_times_with_the_same_laps():
    # Event 0 stays. Each of the train's three links can stretch or shrink by at most 3 steps.
    moves = np.insert(all_rows(range(-9, 10), 3), 0, 0, axis=1)
    for problem, solutions, rng in solvable_problems(30, size=4, period=4, limits=1):
        start = rng.choice(solutions)
        table = start + moves
        has_same_laps = (laps_and_slack(problem, table)[0] == laps_and_slack(problem, start)[0]).all(axis=1)
        times = best_with_same_laps(problem, start)
        assert holds(problem, times)
        assert cost(problem, times) == least_cost(problem, table[has_same_laps])
