import pytest

from maxplan.solver.periodic.decide import decide
from maxplan.solver.periodic.problem import Finding
from tests.solver.periodic.brute_force import all_solutions, effort_of, holds, random_problem

pytest.importorskip("pysat")


@pytest.mark.parametrize("stride", [1, 2])
def test_it_finds_times_where_some_hold_and_else_a_conflict_with_nothing_to_spare(stride):
    conflicts = 0
    for seed in range(60):
        problem = random_problem(seed, size=4, period=8, bounded=0.5)
        told = []
        finding = decide(problem, stride, effort_of(1000), told.append)
        if len(all_solutions(problem)):
            assert finding.conflict is None
            assert holds(problem, finding.times)
            continue
        conflicts += 1
        assert finding.times is None
        assert told[-1] == finding
        for step in told:
            assert not len(all_solutions(problem, step.conflict))
        for reason in finding.conflict:
            assert len(all_solutions(problem, [other for other in finding.conflict if other != reason]))
    assert 15 <= conflicts <= 45  # both answers were tested


def test_it_claims_nothing_once_the_effort_is_over():
    effort = effort_of(1)
    effort.count_sweep()
    told = []
    assert decide(random_problem(0), 1, effort, told.append) == Finding()
    assert not told
