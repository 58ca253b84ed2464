import json
from fractions import Fraction

import numpy as np
import pytest

import maxplan
from benchmarks import graphs
from maxplan.solver import relax
from maxplan.solver.arcs import Arcs
from maxplan.solver.linear import ratio_by_lp
from maxplan.solver.ratio import Hint, max_ratio
from tests import oracle
from tests.samples import random_arcs, random_graphs


def test_cycle_time_is_the_best_of_all_circuits(either_backend):
    answers = [(maxplan.cycle_time(graph), oracle.cycle_time(arcs)) for arcs, graph in random_graphs(1500)]
    assert all(ours == listed for ours, listed in answers)
    kinds = {None if value is None else np.sign(value) for value, _ in answers}
    assert kinds == {None, -1, 0, 1}


def test_deadlocks_are_exactly_the_positive_circuits_with_no_period(either_backend):
    refused = 0
    for seed in range(400):
        arcs = random_arcs(seed)
        if oracle.has_deadlock(arcs):
            refused += 1
            with pytest.raises(maxplan.InputError, match="deadlock"):
                maxplan.from_arrays(*zip(*arcs))
        else:
            maxplan.from_arrays(*zip(*arcs))
    assert refused > 50


def test_the_lp_on_the_first_order_matrix_agrees():
    for arcs, graph in random_graphs(250):
        assert maxplan.eigen(graph, method="lp").cycle_time == oracle.cycle_time(arcs)


@pytest.mark.parametrize(
    ("time_factor", "period_factor"), [(2**58, 1), (10**9, 10**12), (2**57, 2**61), (2**52, 7)]
)
def test_numbers_that_overflow_int64_stay_exact(time_factor, period_factor, either_backend):
    for arcs, graph in random_graphs(120, time_factor=time_factor, period_factor=period_factor):
        result = maxplan.eigen(graph)
        assert result.cycle_time == oracle.cycle_time(arcs)
        tau = max(result.cycle_time or 0, 0) + Fraction(1, 7)
        times = maxplan.schedule(graph, tau=tau).times[0]
        assert all(times[t] >= times[s] + time - periods * tau for s, t, time, periods in arcs)
        assert maxplan.stability(graph, tau=tau).passed


def test_a_timetable_changes_no_answer():
    rng = np.random.default_rng(0)
    for arcs, graph in random_graphs(400):
        planned = rng.integers(-50, 50, graph.arcs.size) * rng.choice([1, 10**16])
        hinted = maxplan.from_arrays(*zip(*arcs), planned=planned, period=int(rng.integers(1, 40)))
        assert maxplan.cycle_time(hinted) == oracle.cycle_time(arcs)


@pytest.mark.parametrize("kind", ["tight", "loose"])
@pytest.mark.parametrize("shuffle", [False, True])
def test_railway_graphs_agree_with_the_lp(kind, shuffle):
    graph = graphs.railway(600, kind, seed=1)
    graph = graphs.shuffle(graph, 1) if shuffle else graph
    arcs = Arcs(600, *graph.constraints)
    assert max_ratio(arcs) == max_ratio(arcs, Hint(graph.planned, graphs.PERIOD)) == ratio_by_lp(arcs)


@pytest.mark.parametrize("shuffle", [False, True])
def test_a_long_ring_is_relaxed_whole(shuffle, monkeypatch):
    graph = graphs.ring(20_000, seed=0)
    graph = graphs.shuffle(graph, 0) if shuffle else graph
    rounds = []
    accept = relax._Relaxation._accept
    monkeypatch.setattr(relax._Relaxation, "_accept", lambda *given: rounds.append(1) or accept(*given))
    result = maxplan.eigen(maxplan.from_arrays(*graph.constraints))
    assert result.cycle_time == Fraction(int(graph.time.sum()), int(graph.periods.sum()))
    assert len(rounds) < 5


def test_published_answers_of_other_libraries(data):
    cases = [
        (path.parent / name, answer)
        for path in data.glob("cycle-ratio/*/expected.json")
        for name, answer in json.loads(path.read_text()).items()
    ]
    assert cases
    for path, answer in cases:
        rows = [line.split()[1:] for line in path.read_text().splitlines() if line.startswith("a ")]
        source, target, time, periods = np.array(rows, dtype=int).T
        result = maxplan.eigen(maxplan.from_arrays(source - 1, target - 1, time, periods))
        assert result.cycle_time == Fraction(answer["max_ratio"])
        if "cycle_times" in answer:
            assert list(result.cycle_times.values()) == answer["cycle_times"]
        if "eigenvector" in answer:
            assert list(result.eigenvector.values()) == [
                v - min(answer["eigenvector"]) for v in answer["eigenvector"]
            ]
