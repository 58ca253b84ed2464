"""The whole search: two runners side by side, and the best that either finds."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import Literal, NamedTuple, TypeAlias

from maxplan.arrays import Ticks
from maxplan.solver.periodic.effort import Effort
from maxplan.solver.periodic.fusion import align_and_fuse
from maxplan.solver.periodic.helper import Helper
from maxplan.solver.periodic.polish import best_with_same_laps
from maxplan.solver.periodic.problem import Finding, Problem
from maxplan.solver.periodic.runner import SearchTask, run

_ALONE = 30  # events; up to here a second process costs more than it brings
_POLISHING = 1e-4  # seconds a link that are kept for the end
_LEAST_POLISHING = 1  # second, even where the time is up
_POLL = 0.05  # seconds between two looks at a helper that is still at work

SearchEnd: TypeAlias = Literal["time limit", "sweeps", "interrupt", "no more gain"]
SearchProgress: TypeAlias = Callable[[float, float | None], None]


class SearchOutcome(NamedTuple):
    times: Ticks | None  # the best that hold
    conflict: list[int] | None  # requirements that cannot hold together, if that is proven
    ended: SearchEnd


def search(
    problem: Problem,
    stride: int,
    *,
    start: Ticks | None,
    seed: int,
    seconds: float,
    sweeps: int | None,
    progress: SearchProgress,
) -> SearchOutcome:
    """Returns the best times that it finds, or a conflict. Ctrl-C ends the search, not the caller.

    `progress` is told the share that is done, and the least cost so far.
    """
    seconds_kept = min(seconds / 10, _POLISHING * len(problem.links.source))
    effort = Effort(time.time() + seconds - seconds_kept, sweeps)
    team = _Team(SearchTask(problem, stride, start, seed), effort, progress)
    ended = team.work(wait_until=effort.deadline + seconds_kept / 2)
    solutions = team.solutions()
    if not solutions:
        return SearchOutcome(None, team.from_here.conflict or team.from_helper.conflict, ended)
    best = align_and_fuse(problem, solutions[0], solutions[-1])
    with suppress(KeyboardInterrupt):
        best = best_with_same_laps(problem, best, max(effort.seconds_left + seconds_kept, _LEAST_POLISHING))
    return SearchOutcome(best, None, ended)


class _Team:
    """A runner in this process, perhaps a second in a helper's, and the latest finding of each."""

    def __init__(self, task: SearchTask, effort: Effort, progress: SearchProgress) -> None:
        self.task = task
        self.effort = effort
        self.progress = progress
        self.helper: Helper | None = None
        start_holds = task.start is not None and task.problem.holds(task.start)
        self.from_here = Finding(task.start) if start_holds else Finding()
        self.from_helper = Finding()
        effort.watch = self._watch

    def work(self, wait_until: float) -> SearchEnd:
        """Runs the search to its end, and returns why it ended. The helper has until `wait_until` to finish."""
        try:
            task = self.task
            if task.problem.size > _ALONE:
                with suppress(OSError):
                    self.helper = Helper(task, self.effort)
                    task = task._replace(stream=0, decides=False)
            run(task, self.effort, self._keep)
            while self.helper and self.helper.thread.is_alive() and time.time() < wait_until:
                self.helper.thread.join(_POLL)
                self._watch()
            ended = _why_ended(self.effort)
        except KeyboardInterrupt:
            ended = "interrupt"
        finally:
            if self.helper:
                self.helper.stop()
        self._watch()
        return ended

    def solutions(self) -> list[Ticks]:
        """Returns the best times of each runner that has any."""
        return [finding.times for finding in (self.from_here, self.from_helper) if finding.times is not None]

    def _keep(self, finding: Finding) -> None:
        self.from_here = finding

    def _watch(self) -> None:
        """Takes in the helper's news, and reports the progress."""
        while self.helper and not self.helper.news.empty():
            self.from_helper = self.helper.news.get()
        if self.from_helper.conflict is not None:
            self.effort.is_over = True
        least_cost = min(map(self.task.problem.cost, self.solutions()), default=None)
        self.progress(min(self.effort.spent, 1), least_cost)


def _why_ended(effort: Effort) -> SearchEnd:
    if effort.seconds_left <= 0:
        return "time limit"
    if effort.spent >= 1:
        return "sweeps"
    return "no more gain"
