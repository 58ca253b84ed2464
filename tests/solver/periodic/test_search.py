from pathlib import Path

import pytest

from maxplan.solver.periodic.helper import Helper
from maxplan.solver.periodic.runner import SearchTask, run
from maxplan.solver.periodic.search import search
from tests.solver.periodic.brute_force import (
    all_solutions,
    cost,
    effort_of,
    holds,
    least_cost,
    random_problem,
    solvable_problems,
)


def search_for(problem, sweeps, *, start=None, progress=lambda *_: None):
    return search(problem, 1, start=start, seed=0, seconds=3600, sweeps=sweeps, progress=progress)


def test_it_finds_the_best_timetable_of_a_small_problem():
    for problem, solutions, _ in solvable_problems(6):
        times = search_for(problem, 200).times
        assert holds(problem, times)
        assert cost(problem, times) == least_cost(problem, solutions)


def test_it_names_a_conflict_where_no_times_hold():
    pytest.importorskip("pysat")
    problems = (random_problem(seed, bounded=1) for seed in range(100))
    problem = next(problem for problem in problems if not len(all_solutions(problem)))
    outcome = search_for(problem, 200)
    assert outcome.times is None
    assert not len(all_solutions(problem, outcome.conflict))


def test_ctrl_c_leaves_times_that_are_no_worse_than_the_start():
    problem, solutions, rng = next(solvable_problems(1))
    start = rng.choice(solutions)
    interrupts = [KeyboardInterrupt]

    def interrupt_once(*_):
        if interrupts:
            raise interrupts.pop()

    outcome = search_for(problem, 200, start=start, progress=interrupt_once)
    assert outcome.ended == "interrupt"
    assert holds(problem, outcome.times)
    assert cost(problem, outcome.times) <= cost(problem, start)


def test_a_second_process_runs_this_maxplan_and_repeats_the_seed(tmp_path, monkeypatch):
    # Another maxplan lies both in the working folder and first on the new process's path.
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    Path("maxplan").mkdir()
    Path("maxplan/__init__.py").write_text("raise ImportError('another maxplan')", "utf-8")

    task = SearchTask(random_problem(0, size=40, period=20, bounded=0.1), stride=1, start=None, seed=7)
    here = []
    run(task, effort_of(120), here.append)
    helper = Helper(task, effort_of(120))
    helper.thread.join(60)
    helper.stop()
    there = [helper.news.get() for _ in range(helper.news.qsize())]
    assert here
    assert [finding.times.tolist() for finding in there] == [finding.times.tolist() for finding in here]
