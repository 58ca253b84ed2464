"""Hands a task to the solver, and turns its answer back into times or blame."""

import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from maxplan.analysis.design.blame import explain_conflict
from maxplan.analysis.design.builder import ProblemBuilder
from maxplan.analysis.design.capacity import overfull_place
from maxplan.analysis.design.requirements import Blame
from maxplan.analysis.design.task import Task
from maxplan.analysis.design.tidying import (
    move_slack_off_avoided_links,
    renumber_repeats,
    rotate_towards_given_times,
)
from maxplan.arrays import Ticks
from maxplan.errors import InputError, option
from maxplan.solver.periodic.lattice import MOST_STEPS, stride_for
from maxplan.solver.periodic.search import SearchEnd, search

# Is told the share of the search that is done, and roughly the least weighted slack so far.
SearchProgress = Callable[[float, float | None], None]


class SearchOptions(NamedTuple):
    seed: int
    deadline: float  # by `time.monotonic`
    sweeps: int | None
    progress: SearchProgress | None


class Attempt(NamedTuple):
    """What came of one task. It is undecided if it has neither `times` nor `blame`."""

    task: Task
    ended: SearchEnd
    times: Ticks | None = None  # by event
    blame: Blame | None = None
    is_overfull: bool = False  # the blame is on a place that is too full, which no other step would mend


def attempt_in_turn(tasks: Iterable[Task], options: SearchOptions) -> Attempt:
    """Returns the last attempt. Each task has a finer step, and is tried only if the one before is impossible."""
    ended: SearchEnd = "no more gain"
    for task in tasks:
        if blame := overfull_place(task):
            return Attempt(task, ended, blame=blame, is_overfull=True)
        attempt = _run_search(task, options)
        ended = attempt.ended
        if attempt.blame is None or ended == "interrupt":
            break
    return attempt


def _run_search(task: Task, options: SearchOptions) -> Attempt:
    """Returns what the solver makes of one task."""
    graph = task.graph
    builder = task.problem_builder()
    problem = builder.problem()
    given = _given_steps(task, builder)
    stride = stride_for(problem)
    if stride is None:
        raise InputError(
            f"{graph.network.file}: the search needs to cut the period into at most {MOST_STEPS} equal parts, "
            "each a whole number of steps, that fit every repeat. "
            f"Choose a rounder period with {option('period', flag='--tau')}, or another {option('step')}."
        )

    def report(done: float, cost: float | None) -> None:
        if options.progress:
            slack = None if cost is None else (cost * task.step + builder.least_slack) / graph.scale
            options.progress(done, slack)

    outcome = search(
        problem,
        stride,
        start=given,
        seed=options.seed,
        seconds=max(options.deadline - time.monotonic(), 0),
        sweeps=options.sweeps,
        progress=report,
    )
    if outcome.times is not None:
        steps = move_slack_off_avoided_links(problem, builder, outcome.times)
        steps = rotate_towards_given_times(problem, steps, given)
        steps = renumber_repeats(problem, task, steps, given)
        times = np.array([steps[point.variable] * task.step + point.offset for point in builder.points])
        return Attempt(task, outcome.ended, times=times)
    if outcome.conflict:
        reasons = list(builder.reasons)
        blame = explain_conflict(task, [reasons[number] for number in outcome.conflict])
        return Attempt(task, outcome.ended, blame=blame)
    return Attempt(task, outcome.ended)


def _given_steps(task: Task, builder: ProblemBuilder) -> Ticks | None:
    """Returns the file's own times as values of the solver's variables; None if it has no times."""
    planned = task.graph.planned
    if not task.brief.has_times or planned is None:
        return None
    steps = np.zeros(builder.size, dtype=np.int64)
    steps[task.families.variable] = (planned[task.families.leader] + task.step // 2) // task.step
    for (start, end), added in builder.ends_of_stays.items():
        steps[added.variable] = steps[end.variable] + end.offset // task.step
        from_start = (steps[added.variable] - steps[start.variable]) * task.step % task.period
        if from_start == start.offset:  # a stay of no length takes one step
            steps[added.variable] += 1
    return steps % (task.period // task.step)
