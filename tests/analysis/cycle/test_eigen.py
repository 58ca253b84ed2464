from fractions import Fraction

import pytest

import maxplan
from maxplan.solver import ratio
from tests import oracle
from tests.samples import example, random_graphs


def test_eigenvector_circuits_and_cycle_times_meet_their_definitions(either_backend):
    for arcs, graph in random_graphs(500):
        result, best = maxplan.eigen(graph), oracle.cycle_time(arcs)
        circuits = [circuit for circuit in oracle.circuits(arcs) if oracle.ratio(circuit) is not None]
        critical = {arc[0] for circuit in circuits if oracle.ratio(circuit) == best for arc in circuit}
        v = {int(event): time for event, time in result.eigenvector.items() if time is not None}
        assert v.keys() == oracle.reached(arcs, critical)
        assert min(v.values(), default=0) == 0
        for event in v:
            assert v[event] == max(v[s] + time - p * best for s, t, time, p in arcs if t == event and s in v)
        for event, time in result.cycle_times.items():
            feeding = (c for c in circuits if int(event) in oracle.reached(arcs, [c[0][0]]))
            assert time == max(map(oracle.ratio, feeding), default=None)
        assert bool(result.critical_circuits) == bool(critical)
        for circuit in result.critical_circuits:
            assert circuit.time / circuit.trains == best
            assert len(set(circuit.events)) == len(circuit.events)
            assert [step.target for step in circuit.steps] == circuit.events[1:] + circuit.events[:1]


def test_two_tied_circuits_with_a_tail_give_two_circuits_and_no_tail():
    # 0-1 takes 10 over 2 periods, 2-3 takes 15 over 3; 4 and 5 hang on.
    graph = maxplan.from_arrays(
        [0, 1, 2, 3, 1, 3, 4], [1, 0, 3, 2, 2, 4, 5], [4, 6, 7, 8, 5, 5, 5], [1, 1, 1, 2, 1, 1, 1]
    )
    assert [circuit.events for circuit in maxplan.eigen(graph).critical_circuits] == [["0", "1"], ["2", "3"]]


def test_a_second_train_on_aa_beats_the_papers_choice(load):
    # AB and BA are then the limit: (10 + 19) / 2.
    graph = load(example("two-stations").replace("run: 15, trains: 1", "run: 15, trains: 2"))
    assert maxplan.cycle_time(graph) == Fraction(29, 2)


def test_an_anchor_shifts_the_eigenvector(two_stations):
    shifted = maxplan.eigen(two_stations, anchor=("AB", 0.1)).eigenvector
    assert dict(shifted) == {"AA": Fraction(-9, 10), "AB": Fraction(1, 10), "BA": Fraction(-59, 10)}


def test_an_event_with_no_entry_cannot_be_the_anchor():
    with pytest.raises(maxplan.InputError, match="no critical circuit reaches it"):
        maxplan.eigen(maxplan.from_arrays([0, 1], [1, 1], [1, 1], [1, 1]), anchor=("0", 0))


def test_the_cycle_time_is_solved_once_whoever_asks(seoul, monkeypatch):
    solved, prove = [], ratio.prove_ratio
    monkeypatch.setattr(ratio, "prove_ratio", lambda arcs, hint: solved.append(arcs) or prove(arcs, hint))
    for analysis in (maxplan.cycle_time, maxplan.eigen, maxplan.schedule, maxplan.improve):
        analysis(seoul)
    for analysis in (maxplan.stability, maxplan.recovery, maxplan.simulate_delay):
        analysis(seoul, tau=8)
    assert sum(arcs is seoul.arcs for arcs in solved) == 1
