from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import maxplan
from maxplan.formats.network.saving import write_network
from maxplan.graph.maxplus import multiply
from tests import oracle
from tests.samples import TIMED, loop, random_graphs, random_timed


def slacks(arcs, times, tau):
    return [times[t] - times[s] + periods * tau - time for s, t, time, periods in arcs]


def test_every_event_gets_a_time_that_keeps_every_constraint(either_backend):
    for arcs, graph in random_graphs(400):
        best = oracle.cycle_time(arcs)
        tau = best if best and best > 0 else Fraction(3, 2)
        result = maxplan.schedule(graph, tau=tau)
        assert result.least_slack == min(slacks(arcs, result.times[0], tau)) >= 0
        assert all(
            time in (None, result.times[0][event]) for event, time in maxplan.eigen(graph).eigenvector.items()
        )


def test_the_margin_is_the_least_mean_slack_of_a_circuit_and_is_achieved():
    for arcs, graph in random_graphs(300):
        tau = max(oracle.cycle_time(arcs) or 0, 0) + 1
        means = (
            sum(arc[3] * tau - arc[2] for arc in circuit) / Fraction(len(circuit))
            for circuit in oracle.circuits(arcs)
        )
        margin = min(means, default=None)
        assert maxplan.stability(graph, tau=tau).margin == margin
        assert margin in (None, maxplan.schedule(graph, tau=tau, objective="margin").least_slack)


@pytest.mark.parametrize(("tau", "by_eigenvector", "least"), [(7.5, 40.5, 25), (8, 63.5, 31)])
def test_transfer_waiting_in_seoul(seoul, tau, by_eigenvector, least):
    assert maxplan.schedule(seoul, tau=tau).transfer_wait == by_eigenvector
    result = maxplan.schedule(seoul, tau=tau, objective="wait")
    assert result.transfer_wait == least
    assert min(slacks(oracle.arcs_of(seoul), result.times[0], result.tau)) >= 0


def test_passengers_decide_who_waits(load):
    # The two transfers share 2 x 20 - 2 x 10 = 20 min of slack, which goes to the lighter one.
    text = loop() + "  - {id: b, line: M, from: A, to: A, run: 10, trains: 1}\ntransfers:\n"
    text += "  - {from: a, to: b, time: 0, passengers: 5}\n  - {from: b, to: a, time: 0, passengers: 0.5}\n"
    assert maxplan.schedule(load(text), tau=20, objective="wait").transfer_wait == 10


def test_a_free_run_follows_the_first_order_matrix():
    compared = 0
    for arcs, graph in random_graphs(500):
        if {arc[1] for arc in arcs if arc[3]} != set(range(graph.arcs.size)):
            continue  # the matrix gives ε to what waits for nothing
        system, run = maxplan.first_order(graph), maxplan.free_run(graph, 0, periods=6, tau=2).times
        lagged = [-2 * int(name.partition("[-")[2][:-1]) for name in system.states[graph.arcs.size :]]
        state = np.array([*run[0].floats(), *lagged], dtype=float)[:, None]
        for times in run[1:]:
            state = multiply(system.matrix, state)
            assert times.floats() == state[: graph.arcs.size, 0].tolist()
        compared += 1
    assert compared > 40


def test_in_a_free_run_what_waits_for_nothing_keeps_the_period():
    run = maxplan.free_run(maxplan.from_arrays([0], [1], [4], [0]), {"0": 1}, periods=3, tau=10)
    assert [list(times.values()) for times in run.times] == [[1, 5], [11, 15], [21, 25]]


def test_a_period_below_the_cycle_time_names_the_limit(cli):
    status, _, err = cli("schedule seoul --tau 7 -o out.yaml")
    assert status == 1 and "7.5 min" in err and "line 1's loop" in err
    assert not Path("out.yaml").exists()


def test_with_no_circuit_a_period_is_asked_for(cli, load):
    load(loop(more=", next: none"))
    assert "--tau" in cli("schedule net.yaml").err
    assert cli("schedule net.yaml --tau 5 --periods 2 --format json").json["times"] == {"a": [0, 5]}


def test_a_written_timetable_is_feasible_despite_rounding(cli):
    for at, (arcs, _) in enumerate(random_graphs(120)):
        if (oracle.cycle_time(arcs) or 0) > 0:
            rows = "".join(
                "  - {{from: {}, to: {}, time: {}, skip: {}}}\n".format(*arc[:3], arc[3] * 7) for arc in arcs
            )
            Path("in.yaml").write_text(
                f"unit: {['min', 's'][at % 2]}\nevents: [0, 1, 2, 3, 4, 5, 6]\nconstraints:\n{rows}"
            )
            assert cli("schedule in.yaml -o out.yaml").status == 0
            assert cli("stability out.yaml --require feasible").status == 0


def test_a_sound_timed_file_keeps_its_own_times(load):
    times = maxplan.schedule(load(TIMED)).times[0]
    assert (times["IC-out"], times["R-back@2.arr"]) == (5, 58)


@pytest.mark.parametrize("objective", [None, "eigen", "wait", "margin"])
def test_retiming_keeps_every_pairing_and_the_order_of_trains(load, objective):
    def spans(graph, times, tau):
        return Counter((s, t, time, times[t] - times[s] + p * tau) for s, t, time, p in oracle.arcs_of(graph))

    for seed in range(25):
        graph = load(random_timed(seed))
        tau = max(-(-maxplan.cycle_time(graph) // 1), 60 * (seed % 2))
        result = maxplan.schedule(graph, tau=tau, objective=objective)
        write_network(result.timetable.network, Path("out.yaml"))
        again = maxplan.load("out.yaml")
        assert maxplan.stability(again, require="feasible").passed
        assert maxplan.cycle_time(again) == maxplan.cycle_time(graph)
        rounded = {event: Fraction(time * 60_000 // 1, 60_000) for event, time in result.times[0].items()}
        assert spans(again, maxplan.schedule(again).times[0], tau) == spans(graph, rounded, tau)


def test_clock_times(cli):
    # AA leaves at 5 and every 16 min, so midnight is passed.
    assert cli("schedule --clock 23:50 --periods 2 --format json").json["clock"]["AA"] == ["23:55", "00:11"]
