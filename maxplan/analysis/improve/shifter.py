"""The shifts of whole trains that leave the least knock-on.

Shifting whole trains changes the slack of every path from one train to another by the same amount: the second's
shift less the first's. So the harm that each train does to each other one is measured once, with a delay that is
longer by all that shifts could take away. The knock-on of any shifts is then a sum over those pairs, exactly.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from maxplan.analysis.delay.hotspots import Hotspots
from maxplan.analysis.improve.leeway import is_tied_to_violation, leeway
from maxplan.analysis.improve.shift_order import groups_in_order
from maxplan.arrays import Counts, Floats, Indices
from maxplan.solver.tension import Pairs, TensionProblem, minimise

ShouldStop = Callable[[float], bool]  # is told the share of the work that is done

_GREEDY_ROUNDS = 10
_MEASURING = 0.4  # the share of the work that goes into making the problem
_PARTS_OF_ROOM = (1, 2, 4)  # a train alone is tried with all of its room, a half, and a quarter


class ShiftRange(NamedTuple):
    """A train may move up to `most_steps` either way, in steps of `step` ticks."""

    most_steps: int
    step: int

    @property
    def most_ticks(self) -> int:
        return self.most_steps * self.step


class TrainMoves(NamedTuple):
    steps: Counts  # by train, and a last 0 for the events on none
    is_best: bool


class _OutOfTime(Exception):
    pass


def shifting_problem(hotspots: Hotspots, allowed: ShiftRange, stop: ShouldStop) -> TensionProblem | None:
    """Returns the problem of shifting all trains of the timetable; None if `stop` ends the measuring."""
    graph = hotspots.graph
    trials = hotspots.trials
    fineness = hotspots.plan.fineness
    most_closer = 2 * allowed.most_ticks  # two trains may move towards each other

    def check_time(done: int, count: int) -> None:
        if stop(_MEASURING * done / count):
            raise _OutOfTime

    longer_delay = int(hotspots.late * hotspots.plan.scale) + most_closer * fineness
    try:
        hits = trials.hits(graph.departures[graph.trains.first], longer_delay, check_time)
    except _OutOfTime:
        return None
    room = leeway(trials, most_closer)
    reach = np.where(is_tied_to_violation(trials), 0, allowed.most_steps)
    reach[-1] = 0  # the events on no train stay
    return TensionProblem(
        lacks=Pairs(hits.trial, hits.train, hits.delay - most_closer * fineness),
        room=room._replace(amount=room.amount // allowed.step),
        reach=reach,
        step=allowed.step * fineness,
    )


def counting_only(problem: TensionProblem, trains: Indices) -> TensionProblem:
    """Returns the problem in which only the knock-on of these trains' delays counts."""
    return problem._replace(lacks=problem.lacks.take(np.isin(problem.lacks.first, trains)))


def moving_only(problem: TensionProblem, trains: Indices) -> TensionProblem:
    """Returns the problem in which only these trains may move."""
    return problem.only(np.isin(np.arange(len(problem.reach)), trains))


def knock_on_saved(problem: TensionProblem, steps: Counts) -> int:
    """Returns by how much these shifts lower the knock-on that the problem counts; below 0 if they raise it."""
    return problem.cost(np.zeros_like(steps)) - problem.cost(steps)


def best_moves(problem: TensionProblem, limit: int | None, stop: ShouldStop) -> TrainMoves:
    """Returns the shifts that leave the least knock-on.

    If more than `limit` trains would move, two choices of trains are tried, and each is solved exactly.
    """
    steps, is_best = minimise(problem, lambda done: stop(_MEASURING + (1 - _MEASURING) * done))
    if limit is None or np.count_nonzero(steps) <= limit:
        return TrainMoves(steps, is_best)
    is_chosen = np.zeros(len(steps), dtype=bool)
    for trains in groups_in_order(problem, steps):
        if np.count_nonzero(is_chosen) + len(trains) > limit:
            break
        is_chosen[trains] = True
    answers = (
        steps * is_chosen,  # in case time runs out for the other two
        _solve_at_end(problem.only(is_chosen), stop),
        _greedy_moves(problem, limit, stop),
    )
    return TrainMoves(min(answers, key=problem.cost), is_best=False)


def _solve_at_end(problem: TensionProblem, stop: ShouldStop) -> Counts:
    """Returns the best shifts, while the progress that is shown stays at its end."""
    steps, _ = minimise(problem, lambda _: stop(1))
    return steps


def _greedy_moves(problem: TensionProblem, limit: int, stop: ShouldStop) -> Counts:
    """Returns shifts of at most `limit` trains. Each round frees a few more: those that would gain most alone."""
    steps = np.zeros_like(problem.reach)
    for rounds_left in range(min(limit, _GREEDY_ROUNDS), 0, -1):
        is_free = steps != 0
        gains = np.where(is_free, 0, _gains_alone(problem, steps))
        count = math.ceil((limit - int(is_free.sum())) / rounds_left)
        most_gaining = np.argsort(-gains, kind="stable")[:count]
        is_free[most_gaining[gains[most_gaining] > 0]] = True
        steps = min(steps, _solve_at_end(problem.only(is_free), stop), key=problem.cost)
        if stop(1):
            break
    return steps


def _gains_alone(problem: TensionProblem, steps: Counts) -> Floats:
    """Returns roughly the most that each train could save with all others held."""
    room = problem.room
    room_left = room.amount + room.apart(steps)
    room_later = problem.reach - steps
    room_earlier = problem.reach + steps
    np.minimum.at(room_later, room.first, room_left)
    np.minimum.at(room_earlier, room.second, room_left)

    terms = problem.lacks
    lack = terms.amount - problem.step * terms.apart(steps)
    harm = lack.clip(0)
    best = np.zeros(len(steps))
    for part in _PARTS_OF_ROOM:
        for move_in_steps in (room_later // part, -(room_earlier // part)):
            move = problem.step * move_in_steps
            as_cause = np.bincount(terms.first, harm - (lack + move[terms.first]).clip(0), len(steps))
            as_victim = np.bincount(terms.second, harm - (lack - move[terms.second]).clip(0), len(steps))
            best = np.maximum(best, as_cause + as_victim)
    return best
