"""Putting shifts in an order in which a planner can stop after any of them."""

import numpy as np

from maxplan.arrays import SAFE, Counts, Indices, Ticks, group_by
from maxplan.solver.arcs import Arcs
from maxplan.solver.components import strong_components
from maxplan.solver.tension import Pairs, TensionProblem


def in_order(problem: TensionProblem, x: Counts) -> list[Indices]:
    """Groups of trains: each time the one that saves most for each train, of those that have room by then.

    Trains that need each other's room are one group. Most groups are a single train.
    """
    room, lacks = problem.room, problem.lacks.touching(x != 0)
    waits, leads = room.take(x[room.first] > room.amount), room.take(-x[room.second] > room.amount)
    before, after = np.append(waits.second, leads.first), np.append(waits.first, leads.second)
    group, count = strong_components(Arcs(len(x), before, after, before, before))
    before, after = (group[ends[group[before] != group[after]]] for ends in (before, after))
    members, followers = _rows_by(group, count), _rows_by(before, count)
    one, other = group[lacks.first], group[lacks.second]
    terms = _rows_by(np.append(one, np.where(one == other, count, other)), count + 1)

    now, saves = np.zeros_like(x), np.zeros(count, dtype=np.int64)

    def tally(pairs: Pairs, sign: int) -> None:
        """Add what these terms would save if the group at either end moved next."""
        lack = pairs.amount - problem.step * pairs.apart(now)
        one, other = group[pairs.first], group[pairs.second]
        ahead, behind = ((x[ends] - now[ends]) * problem.step for ends in pairs[:2])
        np.add.at(saves, one, sign * _saved(lack, behind * (one == other) - ahead))
        np.add.at(saves, other, sign * _saved(lack, behind * (one != other)))

    tally(lacks, 1)
    size, ordered = np.bincount(group), []
    blocked = np.bincount(after, minlength=count) + (np.bincount(group, x != 0) == 0)
    while not blocked[at := int(np.where(blocked, -SAFE, saves // size).argmax())]:
        own = lacks.take(terms[at] % max(len(one), 1))
        tally(own, -1)
        now[members[at]] = x[members[at]]
        tally(own, 1)
        np.subtract.at(blocked, after[followers[at]], 1)
        blocked[at] = 1
        ordered.append(members[at])
    return ordered


def _saved(lack: Ticks, more: Ticks) -> Ticks:
    return np.asarray(np.maximum(lack, 0) - np.maximum(lack - more, 0))


def _rows_by(key: Indices, count: int) -> list[Indices]:
    order, bounds = group_by(key, count)
    return np.split(order, bounds[1:-1])


def savings(problem: TensionProblem, x: Counts, groups: list[Indices]) -> Ticks:
    """What each group saves, after those before it."""
    turn = np.full(len(x), len(groups))
    for number, trains in enumerate(groups):
        turn[trains] = number
    first, second, lack = problem.lacks
    saved = np.zeros(len(groups) + 1, dtype=np.int64)
    sooner = np.minimum(turn[first], turn[second])
    at_first = problem.step * (x[second] * (turn[second] == sooner) - x[first] * (turn[first] == sooner))
    np.add.at(saved, sooner, _saved(lack, at_first))
    rest = problem.step * problem.lacks.apart(x) - at_first
    np.add.at(saved, np.maximum(turn[first], turn[second]), _saved(lack - at_first, rest))
    return saved[:-1]
