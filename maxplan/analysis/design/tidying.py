"""Many timetables are equally good to the search. These steps choose the one that a planner would expect.

All times here are the solver's: one for each variable, in whole steps round the period.
"""

import numpy as np

from maxplan.analysis.design.builder import ProblemBuilder
from maxplan.analysis.design.task import Task
from maxplan.arrays import Ticks
from maxplan.solver.periodic.polish import best_with_same_laps
from maxplan.solver.periodic.problem import Problem

_TIDYING_SECONDS = 2
_TIE_BREAKS_PER_WEIGHT = 1000  # so many of them weigh as much as the lightest link


def move_slack_off_avoided_links(problem: Problem, builder: ProblemBuilder, steps: Ticks) -> Ticks:
    """Returns an equally good timetable, whose slack lies where it is least in the way."""
    weights = problem.links.weight
    tie_breaks = np.zeros(len(weights))
    tie_breaks[list(builder.tie_break_weights)] = list(builder.tie_break_weights.values())
    if not tie_breaks.any():
        return steps
    lightest = weights[weights > 0].min(initial=1)
    links = problem.links._replace(weight=weights + tie_breaks * lightest / _TIE_BREAKS_PER_WEIGHT)
    other = best_with_same_laps(problem._replace(links=links), steps, _TIDYING_SECONDS)
    return other if problem.cost(other) <= problem.cost(steps) else steps


def rotate_towards_given_times(problem: Problem, steps: Ticks, given: Ticks | None) -> Ticks:
    """Returns the same timetable, turned round the period so that most given times stay.

    Each independent part is turned back by its commonest move. With no given times, each part starts at 0.
    """
    part = problem.parts(problem.is_binding | (problem.links.weight > 0))
    moved = (steps - (0 if given is None else given)) % problem.period
    steps = steps.copy()
    for variables in np.split(np.argsort(part, kind="stable"), np.bincount(part).cumsum()[:-1]):
        voters = variables[:1] if given is None else variables
        moves, counts = np.unique(moved[voters], return_counts=True)
        steps[variables] = (steps[variables] - moves[counts.argmax()]) % problem.period
    return steps


def renumber_repeats(problem: Problem, task: Task, steps: Ticks, given: Ticks | None) -> Ticks:
    """Returns the same timetable, in which each train's first repeat is the one nearest to its given time.

    With no given times it is the earliest. The numbers stay where a constraint names a particular repeat.
    """
    graph = task.graph
    families = task.families
    period = problem.period
    first_departures = graph.departures[graph.trains.first]
    for train in np.unique(graph.train_of[families.leader[first_departures]]).tolist():
        every = int(families.every[first_departures[train]]) // task.step
        first = families.variable[first_departures[train]]
        earliest = 0 if given is None else given[first] - every // 2
        repeats = (steps[first] - earliest) % period // every
        variables = families.variable[graph.train_of == train]
        other = steps.copy()
        other[variables] = (steps[variables] - repeats * every) % period
        if every < period and problem.holds(other) and problem.cost(other) <= problem.cost(steps):
            steps = other
    return steps
