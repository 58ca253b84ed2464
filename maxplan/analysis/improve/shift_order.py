"""Putting shifts in an order in which a planner can stop after any of them.

`steps` is each train's shift. Each row of the problem's `lacks` is a term of the knock-on: the delay that `first`
passes on to `second`, which falls as they move apart.
"""

from typing import NamedTuple

import numpy as np

from maxplan.arrays import SAFE, Counts, Indices, Ticks, group_by
from maxplan.solver.arcs import Arcs
from maxplan.solver.components import strong_components
from maxplan.solver.tension import Pairs, TensionProblem


class _ShiftGroups(NamedTuple):
    of_train: Indices
    number: int
    # Group `leaders[i]` makes room for group `followers[i]`, so it must move first.
    leaders: Indices
    followers: Indices


def groups_in_order(problem: TensionProblem, steps: Counts) -> list[Indices]:
    """Returns the trains that move, in groups. Trains that need each other's room are one group; most are alone.

    The next group is always the one that saves most for each of its trains, of those that have room by then.
    """
    groups = _find_groups(problem.room, steps)
    members = _rows_by_key(groups.of_train, groups.number)
    links_by_leader = _rows_by_key(groups.leaders, groups.number)
    sizes = np.bincount(groups.of_train)
    savings = _NextSavings(problem, steps, groups)

    # A group is ready when nothing blocks it: no leader that has yet to move, and no mark that it is done.
    blocks = np.bincount(groups.followers, minlength=groups.number)
    stays_put = np.bincount(groups.of_train, steps != 0) == 0
    blocks[stays_put] += 1
    order = []
    while not blocks.all():
        best = int(np.where(blocks, -SAFE, savings.by_group // sizes).argmax())
        savings.move(best, members[best])
        np.subtract.at(blocks, groups.followers[links_by_leader[best]], 1)
        blocks[best] = 1
        order.append(members[best])
    return order


def _find_groups(room: Pairs, steps: Counts) -> _ShiftGroups:
    """Returns the trains in groups that can only move together, and which group must move before which."""
    first_needs_room = room.take(steps[room.first] > room.amount)
    second_needs_room = room.take(-steps[room.second] > room.amount)
    leaders = np.append(first_needs_room.second, second_needs_room.first)
    followers = np.append(first_needs_room.first, second_needs_room.second)
    unused = np.zeros_like(leaders)
    components = strong_components(Arcs(len(steps), leaders, followers, time=unused, periods=unused))
    group = components.label
    is_between_groups = group[leaders] != group[followers]
    return _ShiftGroups(
        group, components.number, group[leaders[is_between_groups]], group[followers[is_between_groups]]
    )


class _NextSavings:
    """What each group would save if it moved next. It is kept up to date as groups move."""

    def __init__(self, problem: TensionProblem, steps: Counts, groups: _ShiftGroups) -> None:
        self.by_group = np.zeros(groups.number, dtype=np.int64)
        self._step = problem.step
        self._final_steps = steps
        self._steps_so_far = np.zeros_like(steps)
        self._group = groups.of_train
        self._terms = problem.lacks.touching(steps != 0)
        self._terms_by_group = _terms_by_group(self._terms, groups)
        self._count(self._terms, sign=1)

    def move(self, group: int, trains: Indices) -> None:
        """Shifts one group. Only the terms that touch it are counted again."""
        terms = self._terms.take(self._terms_by_group[group])
        self._count(terms, sign=-1)
        self._steps_so_far[trains] = self._final_steps[trains]
        self._count(terms, sign=1)

    def _count(self, terms: Pairs, sign: int) -> None:
        """Adds, or takes away, what these terms would save if the group at either end moved next."""
        lack = terms.amount - self._step * terms.apart(self._steps_so_far)
        first_group = self._group[terms.first]
        second_group = self._group[terms.second]
        first_move = self._move_left(terms.first)
        second_move = self._move_left(terms.second)
        move_together = first_group == second_group
        np.add.at(self.by_group, first_group, sign * _saving(lack, second_move * move_together - first_move))
        np.add.at(self.by_group, second_group, sign * _saving(lack, second_move * ~move_together))

    def _move_left(self, trains: Indices) -> Ticks:
        return np.asarray((self._final_steps[trains] - self._steps_so_far[trains]) * self._step)


def _terms_by_group(terms: Pairs, groups: _ShiftGroups) -> list[Indices]:
    """Returns, for each group, the rows of the terms that touch it, each once."""
    first_group = groups.of_train[terms.first]
    second_group = groups.of_train[terms.second]
    between_groups = np.flatnonzero(first_group != second_group)
    rows = np.append(np.arange(len(first_group)), between_groups)
    order, bounds = group_by(np.append(first_group, second_group[between_groups]), groups.number)
    return np.split(rows[order], bounds[1:-1])


def _rows_by_key(key: Indices, count: int) -> list[Indices]:
    order, bounds = group_by(key, count)
    return np.split(order, bounds[1:-1])


def _saving(lack: Ticks, more_slack: Ticks) -> Ticks:
    """Returns by how much each term falls when its two trains get so much more slack."""
    return np.asarray(np.maximum(lack, 0) - np.maximum(lack - more_slack, 0))


def savings_in_turn(problem: TensionProblem, steps: Counts, groups: list[Indices]) -> Ticks:
    """Returns what each group saves, after those before it."""
    never = len(groups)
    turn = np.full(len(steps), never)
    for number, trains in enumerate(groups):
        turn[trains] = number
    terms = problem.lacks
    first_turn = turn[terms.first]
    second_turn = turn[terms.second]
    # A term changes twice: when the sooner of its two trains moves, and when the later one does.
    sooner = np.minimum(first_turn, second_turn)
    later = np.maximum(first_turn, second_turn)
    apart_sooner = steps[terms.second] * (second_turn == sooner) - steps[terms.first] * (first_turn == sooner)
    slack_sooner = problem.step * apart_sooner
    slack_later = problem.step * terms.apart(steps) - slack_sooner
    savings = np.zeros(never + 1, dtype=np.int64)
    np.add.at(savings, sooner, _saving(terms.amount, slack_sooner))
    np.add.at(savings, later, _saving(terms.amount - slack_sooner, slack_later))
    return savings[:never]
