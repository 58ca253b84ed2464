"""The shifts of whole trains that leave the least knock-on.

Shifting whole trains changes the slack of every path from one train to another by the same amount: the second's
shift less the first's. So the harm that each train does to each other one is measured once, with a delay that is
longer by all that shifts could take away. The knock-on of any shifts is then a sum over those pairs, exactly.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from maxplan.analysis.delay.hotspots import Hotspots
from maxplan.analysis.improve.leeway import held_up, leeway
from maxplan.analysis.improve.shift_order import in_order
from maxplan.arrays import Counts, Indices, Mask
from maxplan.solver.tension import Pairs, TensionProblem, minimise

Stop = Callable[[float], bool]  # is told the share of the work that is done

_GROWING_ROUNDS = 10
_MEASURING = 0.4  # of the work


class Moves(NamedTuple):
    steps: Counts  # by train, and a last 0 for the events on none
    is_best: bool


class _OutOfTime(Exception):
    pass


def shifting_problem(found: Hotspots, most: int, step: int, stop: Stop) -> TensionProblem | None:
    """For shifts of up to `most` steps of `step` ticks, over all trains of the timetable. None if stopped."""
    graph, trials, fineness = found.graph, found.trials, found.plan.fineness
    closer = 2 * most * step

    def watch(done: int, count: int) -> None:
        if stop(_MEASURING * done / count):
            raise _OutOfTime

    with suppress(_OutOfTime):
        size = int(found.late * found.plan.scale) + closer * fineness
        hits = trials.hits(graph.departures[graph.trains.first], size, watch)
        room, reach = leeway(trials, closer), np.where(held_up(trials), 0, most)
        reach[-1] = 0
        lacks = Pairs(hits.trial, hits.train, hits.delay - closer * fineness)
        return TensionProblem(lacks, room._replace(amount=room.amount // step), reach, step * fineness)
    return None


def caused_by(problem: TensionProblem, trains: Indices) -> TensionProblem:
    """With only the knock-on of these trains' delays."""
    return problem._replace(lacks=problem.lacks.take(np.isin(problem.lacks.first, trains)))


def best_moves(problem: TensionProblem, limit: int | None, stop: Stop) -> Moves:
    """With a `limit` on the trains that move, the better of two choices of them; each is then solved exactly."""
    best = Moves(*minimise(problem, lambda done: stop(_MEASURING + (1 - _MEASURING) * done)))
    if limit is None or np.count_nonzero(best.steps) <= limit:
        return best
    first = np.zeros(len(best.steps), dtype=bool)
    for trains in in_order(problem, best.steps):
        first[trains] = np.count_nonzero(first) + len(trains) <= limit
        if not first[trains[0]]:
            break
    choices = (
        best.steps * first,
        minimise(problem.only(first), lambda _: stop(1))[0],
        _grown(problem, limit, stop),
    )
    return Moves(min(choices, key=problem.cost), False)


def _grown(problem: TensionProblem, limit: int, stop: Stop) -> Counts:
    """Adds the trains that would gain most alone, a few at a time."""
    x = np.zeros_like(problem.reach)
    for left in range(min(limit, _GROWING_ROUNDS), 0, -1):
        free: Mask = x != 0
        gains = np.where(free, 0, _gains_alone(problem, x))
        more = np.argsort(-gains, kind="stable")[: -((int(free.sum()) - limit) // left)]
        free[more[gains[more] > 0]] = True
        x = min(x, minimise(problem.only(free), lambda _: stop(1))[0], key=problem.cost)
        if stop(1):
            break
    return x


def _gains_alone(problem: TensionProblem, x: Counts) -> Counts:
    """Roughly the most that each train could save with all others held."""
    (first, second, amount), room, reach, step = problem
    up, down, spare = reach - x, reach + x, room.amount + room.apart(x)
    np.minimum.at(up, room.first, spare)
    np.minimum.at(down, room.second, spare)
    lack, best = amount - step * problem.lacks.apart(x), np.zeros(len(x))
    for move in (
        way * step * (extent // part) for way, extent in ((1, up), (-1, down)) for part in (1, 2, 4)
    ):
        saved = (
            np.bincount(ends, lack.clip(0) - (lack + way * move[ends]).clip(0), len(x))
            for ends, way in ((first, 1), (second, -1))
        )
        best = np.maximum(best, sum(saved))
    return best
