"""For each of the worst places, a few shifts that can be made on their own; and what all shifts together would do."""

import time
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import numpy as np

from maxplan.analysis.delay.hotspots import Hotspots
from maxplan.analysis.delay.spots import Spot, weak_places
from maxplan.analysis.improve.shifter import best_moves, caused_by, shifting_problem
from maxplan.analysis.improve.shifting import MAX_SHIFT, Shift, listed, own_step
from maxplan.solver.tension import Pairs, TensionProblem

_PLACES, _FEW = 3, 6


class Cure(NamedTuple):
    spot: Spot
    shifts: list[Shift]
    knock_on: Fraction  # of the spot's trains, after these shifts
    with_all: Fraction  # the same, after those of the whole timetable


class Cures(NamedTuple):
    places: list[Cure]
    max_shift: Fraction
    knock_on: Fraction | None  # after all shifts; None if time ran out before any were found
    trains: int  # that those move


def cures(found: Hotspots, time_limit: float) -> Cures:
    graph, deadline, step = found.graph, time.monotonic() + time_limit, own_step(found.graph)
    spots, most = list(islice(weak_places(found), _PLACES)), Fraction(MAX_SHIFT // step * step, graph.scale)

    def stop(_: float) -> bool:
        return time.monotonic() > deadline

    problem = shifting_problem(found, MAX_SHIFT // step, step, stop) if spots else None
    if problem is None:
        return Cures([Cure(spot, [], spot.knock_on, spot.knock_on) for spot in spots], most, None, 0)
    tried, every = graph.train_of[found.starts], np.arange(len(problem.reach))
    whole, places = best_moves(problem.only(np.isin(every, tried)), None, stop).steps, []
    for spot in spots:
        own = caused_by(problem, tried[spot.trials])
        near = problem.only(np.isin(every, np.append(tried[spot.trials], found.hits.train[spot.hits])))
        # The spot's own trains count several times, but never so much that the timetable as a whole gets worse.
        for weight in (4, 1):
            x = best_moves(_with_more(near, own.lacks, weight - 1), _FEW, lambda _: False).steps
            if near.cost(x) < near.cost(0 * x):
                break
        x *= own.cost(x) < own.cost(0 * x)
        places.append(
            Cure(spot, listed(found, own, x, step), *(found.in_unit(own.cost(moves)) for moves in (x, whole)))
        )
    return Cures(
        places, most, found.in_unit(caused_by(problem, tried).cost(whole)), int(np.count_nonzero(whole))
    )


def _with_more(problem: TensionProblem, lacks: Pairs, times: int) -> TensionProblem:
    return problem._replace(lacks=Pairs(*map(np.concatenate, zip(problem.lacks, *[lacks] * times))))
