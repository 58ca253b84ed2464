import gc
import weakref
from fractions import Fraction

import numpy as np
import pytest

import maxplan

E = -np.inf


def test_a_matrix_and_its_first_order_form():
    matrix = [[15, E, 21], [17, E, 19], [E, 10, E]]
    graph = maxplan.from_matrix(matrix)
    assert maxplan.cycle_time(graph) == 16
    assert maxplan.first_order(graph).matrix.tolist() == matrix


@pytest.mark.parametrize(
    ("time", "exact"),
    [
        (0.1, Fraction(1, 10)),
        (0.001, Fraction(1, 1000)),
        (Fraction(1, 3), Fraction(1, 3)),
        (2**62 + 1, 2**62 + 1),
    ],
)
def test_times_come_back_in_their_own_unit(time, exact):
    assert maxplan.cycle_time(maxplan.from_arrays([0], [0], [time], [3])) == Fraction(exact) / 3
    assert maxplan.cycle_time(maxplan.from_matrix([[time, E], [E, E]])) == exact


def test_nothing_has_no_cycle_time():
    assert maxplan.cycle_time(maxplan.from_arrays([], [], [], [])) is None
    assert maxplan.eigen(maxplan.from_matrix([[E]])).eigenvector["0"] is None


@pytest.mark.parametrize(
    "arrays",
    [
        ([0], [0, 1], [1], [1]),
        ([-1], [0], [1], [1]),
        ([0.5], [0], [1], [1]),
        ([0], [0], [np.nan], [1]),
        ([0], [0], [np.inf], [1]),
        ([0], [0], [1], [-1]),
        ([0], [0], ["1"], [1]),
        ([0], [0], [2**63], [1]),
        ([0], [10**12], [1], [1]),
        ([[0]], [[0]], [[1]], [[1]]),
    ],
)
def test_bad_arrays_are_refused(arrays):
    with pytest.raises(maxplan.InputError):
        maxplan.from_arrays(*arrays)


@pytest.mark.parametrize("matrix", [[[1, 2]], [1], [[np.nan]], [[np.inf]], [[1], [1, 2]], [[None]]])
def test_bad_matrices_are_refused(matrix):
    with pytest.raises(maxplan.InputError):
        maxplan.from_matrix(matrix)


def test_first_order_takes_a_timetable_and_shows_no_ticks():
    timetable = maxplan.read("two-stations")
    result = maxplan.first_order(timetable)
    # Each of the file's runs and transfers has one train, so A holds their times as they are.
    assert result.matrix.tolist() == [[15, E, 21], [17, E, 19], [E, 10, E]]
    assert repr(result) == "<FirstOrder: 3 states: AA, AB, BA>"


def test_the_cycle_time_does_not_keep_a_dropped_graph_in_memory():
    graph = maxplan.from_matrix([[3, 7], [2, 4]])
    reference = weakref.ref(graph)
    gc.disable()  # so that only a graph in no circle of references is freed
    try:
        assert maxplan.cycle_time(graph) == Fraction(7 + 2, 2)
        del graph
        assert reference() is None
    finally:
        gc.enable()
