import numpy as np
import pytest

from maxplan.solver.periodic.lattice import coarsen, stride_for
from tests.solver.periodic.brute_force import all_rows, cost, holds, random_problem, solvable_problems


@pytest.mark.parametrize("stride", [1, 2])
def test_coarse_times_hold_exactly_where_the_fine_ones_do(stride):
    for problem, solutions, rng in solvable_problems(25, size=4, period=8, limits=1):
        through = rng.choice(solutions)
        lattice = coarsen(problem, stride, through)
        coarse = all_rows(range(lattice.problem.period), lattice.problem.size)
        fine = np.array([lattice.lift(times) for times in coarse])
        assert (holds(lattice.problem, coarse) == holds(problem, fine)).all()
        assert np.ptp(cost(problem, fine) - stride * cost(lattice.problem, coarse)) == 0
        assert (lattice.lift(lattice.nearest(through)) == through).all()


@pytest.mark.parametrize(
    ("period", "stride"),
    [
        (60, 1),  # it has no more than the usual 120 steps
        (3600, 30),  # 3600 / 120
        (2 * 131, 1),  # 2 steps are too few, and 131 do not fit a link that repeats twice
        (2 * 181, None),  # the same, and 362 are too many
    ],
)
def test_a_stride_divides_every_cycle(period, stride):
    problem = random_problem(0, period=period, limits=0)
    problem.links.cycle[0] = period // 2
    assert stride_for(problem) == stride
