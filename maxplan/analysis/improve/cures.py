"""For each of the worst places, a few shifts that can be made on their own; and what all shifts together would do."""

import time
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import numpy as np

from maxplan.analysis.delay.hotspots import Hotspots
from maxplan.analysis.delay.spots import Spot, weak_places
from maxplan.analysis.improve.leeway import concatenate_pairs
from maxplan.analysis.improve.shifter import (
    best_moves,
    counting_only,
    knock_on_saved,
    moving_only,
    shifting_problem,
)
from maxplan.analysis.improve.shifting import Shift, rank_shifts, shift_range
from maxplan.arrays import Counts
from maxplan.solver.tension import Pairs, TensionProblem

_MOST_PLACES = 3
_MOST_SHIFTS = 6  # for one place
_WEIGHTS = (4, 1)  # how many times a place's own knock-on counts, in the order of trying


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


def cures(hotspots: Hotspots, time_limit: float) -> Cures:
    """Returns a cure for each of the worst places. The time limit is for the shifts of the whole timetable."""
    deadline = time.monotonic() + time_limit

    def is_out_of_time(share_done: float) -> bool:
        return time.monotonic() > deadline

    graph = hotspots.graph
    allowed = shift_range(graph)
    max_shift = Fraction(allowed.most_ticks, graph.scale)
    spots = list(islice(weak_places(hotspots), _MOST_PLACES))
    problem = shifting_problem(hotspots, allowed, is_out_of_time) if spots else None
    if problem is None:
        uncured = [Cure(spot, [], knock_on=spot.knock_on, with_all=spot.knock_on) for spot in spots]
        return Cures(uncured, max_shift, knock_on=None, trains=0)

    tried_trains = graph.train_of[hotspots.starts]
    all_steps = best_moves(moving_only(problem, tried_trains), None, is_out_of_time).steps
    places = []
    for spot in spots:
        late_trains = tried_trains[spot.trials]
        of_spot = counting_only(problem, late_trains)
        nearby = moving_only(problem, np.append(late_trains, hotspots.hits.train[spot.hits]))
        steps = _few_moves(nearby, of_spot)
        cure = Cure(
            spot,
            shifts=rank_shifts(hotspots, of_spot, steps, allowed.step),
            knock_on=hotspots.in_unit(of_spot.cost(steps)),
            with_all=hotspots.in_unit(of_spot.cost(all_steps)),
        )
        places.append(cure)
    knock_on = hotspots.in_unit(counting_only(problem, tried_trains).cost(all_steps))
    return Cures(places, max_shift, knock_on, trains=int(np.count_nonzero(all_steps)))


def _few_moves(nearby: TensionProblem, of_spot: TensionProblem) -> Counts:
    """Returns a few shifts of the trains nearby that help the spot; all 0 if none do.

    The spot's own trains count several times, but never so much that the timetable as a whole gets worse.
    """
    for weight in _WEIGHTS:
        weighted = _with_extra_terms(nearby, of_spot.lacks, copies=weight - 1)
        steps = best_moves(weighted, _MOST_SHIFTS, stop=lambda _: False).steps
        if knock_on_saved(nearby, steps) > 0:
            break
    return steps if knock_on_saved(of_spot, steps) > 0 else np.zeros_like(steps)


def _with_extra_terms(problem: TensionProblem, terms: Pairs, copies: int) -> TensionProblem:
    return problem._replace(lacks=concatenate_pairs([problem.lacks] + [terms] * copies))
