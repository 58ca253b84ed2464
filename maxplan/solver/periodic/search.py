"""The whole search: two runners side by side, and the best that either finds."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from maxplan.arrays import Ticks
from maxplan.solver.periodic.anneal import merged
from maxplan.solver.periodic.decide import Verdict
from maxplan.solver.periodic.effort import Effort
from maxplan.solver.periodic.helper import Helper
from maxplan.solver.periodic.polish import polished
from maxplan.solver.periodic.problem import Problem
from maxplan.solver.periodic.runner import SearchTask, run

_ALONE = 30  # events; up to here a second process costs more than it brings
_POLISHING = 1e-4  # seconds a link that are kept for the end


class Outcome(NamedTuple):
    times: Ticks | None
    conflict: list[int] | None
    ended: str  # time limit, sweeps, interrupt or no more gain


def search(
    problem: Problem,
    stride: int,
    start: Ticks | None,
    seed: int,
    seconds: float,
    sweeps: int | None,
    progress: Callable[[float, float | None], None],
) -> Outcome:
    """`progress` is told the share that is done, and the least cost so far. Ctrl-C ends the search, not the caller."""
    kept = min(seconds / 10, _POLISHING * len(problem.links.source))
    effort, latest = Effort(time.time() + seconds - kept, sweeps), [Verdict(), Verdict()]
    task, helper, ended = SearchTask(problem, stride, start, (seed, 1), True), None, ""
    if start is not None and problem.holds(start):
        latest[0] = Verdict(start)

    def watch() -> None:
        while helper and not helper.news.empty():
            latest[1] = helper.news.get()
        effort.is_over |= latest[1].conflict is not None
        costs = [problem.cost(found.times) for found in latest if found.times is not None]
        progress(min(effort.spent, 1), min(costs, default=None))

    def tell(found: Verdict) -> None:
        latest[0] = found

    effort.watch = watch
    try:
        with suppress(OSError):
            helper = Helper(task, effort) if problem.size > _ALONE else None
        run(task._replace(seed=(seed, 0), decides=False) if helper else task, effort, tell)
        while helper and helper.thread.is_alive() and time.time() < effort.deadline + kept / 2:
            helper.thread.join(0.05)
            watch()
        ended = (
            "time limit"
            if time.time() >= effort.deadline
            else "sweeps"
            if effort.spent >= 1
            else "no more gain"
        )
    except KeyboardInterrupt:
        ended = "interrupt"
    finally:
        if helper:
            helper.stop()
    watch()
    if not (found := [times for times, _ in latest if times is not None]):
        return Outcome(None, latest[0].conflict or latest[1].conflict, ended)
    best = merged(problem, found[0], found[-1])
    with suppress(KeyboardInterrupt):
        best = polished(problem, best, max(effort.seconds_left + kept, 1))
    return Outcome(best, None, ended)
