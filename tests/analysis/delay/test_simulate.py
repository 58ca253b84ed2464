import random
from fractions import Fraction

import numpy as np
import pytest

import maxplan
from maxplan.analysis.delay import sparse_engine
from maxplan.analysis.delay.dense_engine import DenseEngine
from maxplan.analysis.delay.propagation import Propagation
from maxplan.analysis.timetable.schedule import timetable_in_use
from maxplan.graph.maxplus import multiply
from maxplan.graph.rules import Rule
from tests import oracle
from tests.samples import TIMED, counted_text, loop, random_counted, random_graphs, random_timed


def actual_times(result):
    scale, first = result.plan.scale, result.plan.first_times
    return {
        (result.graph.events[c.event], c.period): first.at(c.event)
        + c.period * result.tau
        + Fraction(c.delay, scale)
        for c in result.chosen_cells(everything=True)
    }


def test_the_sparse_simulation_follows_the_first_order_matrix():
    for at, (arcs, graph) in enumerate(random_graphs(300)):
        size, tau = graph.arcs.size, max((oracle.cycle_time(arcs) or 0) // 1 + at % 3, 1)
        result = maxplan.simulate_delay(graph, [(str(at % size), 0, 9)], tau=tau, periods=7)
        ours, system, first = actual_times(result), maxplan.first_order(graph), result.plan.first_times
        same_period = [arc for arc in arcs if not arc[3]]
        lagged = [name[:-1].split("[") for name in system.states[size:]]
        state = [ours[event, 0] for event in graph.events] + [
            first[event] + int(lag) * tau for event, lag in lagged
        ]
        state = np.array(state, dtype=float)
        for k in range(1, 7):
            # Equation 8, with the plan carried along the same-period arcs as A0* carries the rest.
            plan = [float(time + k * tau) for time in first.values()]
            for source, target, time, _ in same_period * size:
                plan[target] = max(plan[target], plan[source] + time)
            state = multiply(system.matrix, state[:, None])[:, 0]
            state[:size] = np.maximum(state[:size], plan)
            assert [float(ours[event, k]) for event in graph.events] == pytest.approx(state[:size])


@pytest.mark.parametrize("max_wait", [None, 0, 2])
def test_several_delays_and_dropped_transfers_follow_plain_recursion(load, max_wait):
    drops = 0
    for seed in range(60):
        rng = random.Random(seed)
        graph = load(random_timed(seed) if seed % 2 else counted_text(*random_counted(seed)))
        arcs = oracle.arcs_of(graph)
        if any(oracle.circuits([arc for arc in arcs if not arc[3]])):
            continue
        tau = 60 if seed % 2 else maxplan.cycle_time(graph) + rng.choice([-1, 0, 1])
        delays = {(rng.choice(graph.events), rng.randrange(3)): rng.randint(1, 15) for _ in range(3)}
        result = maxplan.simulate_delay(
            graph, [(*key, amount) for key, amount in delays.items()], tau=tau, periods=8, max_wait=max_wait
        )
        droppable = () if max_wait is None else set(np.flatnonzero(graph.rule == Rule.TRANSFER).tolist())
        times, dropped = oracle.simulate(
            arcs, dict(result.plan.first_times), tau, 40, delays, droppable, max_wait
        )
        assert actual_times(result) == {key: time for key, time in times.items() if key[1] < 8}
        assert {(*drop.transfer[:2], drop.period) for drop in result.dropped_transfers} == {
            d for d in dropped if d[2] < 8
        }
        late = [k for (event, k), time in times.items() if time > result.plan.first_times[event] + k * tau]
        assert result.recovered_at == max(late) + 1 if max(late) < 30 else (result.recovered_at or 99) > 30
        drops += len(dropped)
    assert (drops > 0) == (max_wait is not None)


@pytest.mark.parametrize("max_wait", [None, 1])
def test_the_dense_engine_obeys_the_same_rules(load, max_wait):
    for seed in range(30):
        graph = load(random_timed(seed))
        rules = Propagation.of(timetable_in_use(graph), max_wait)
        engine, events = DenseEngine(rules, 6), np.arange(graph.arcs.size)
        history, cells, drops = np.zeros((engine.rows, 1), dtype=np.int64), {}, 0
        for k in range(6):
            offset = engine.by_push(np.where(rules.binding(k), -rules.plan.slack, -(2**50)), 0)
            drops += engine.step(
                history,
                k,
                offset[:, None],
                engine.by_push(
                    np.ones(len(rules.droppable), dtype=int)
                    * (0 if rules.max_wait is None else rules.max_wait),
                    0,
                )[:, None],
            )
            cells |= {
                (k, e): delay
                for e, delay in enumerate(history[engine.rows_of(events)(k), 0].tolist())
                if delay
            }
        result = maxplan.simulate_delay(graph, periods=6, max_wait=max_wait)
        assert (cells, drops) == (
            {cell[:2]: cell.delay for cell in result.cells},
            len(result.dropped_transfers),
        )


def test_each_late_event_has_its_cause(two_stations):
    rows = maxplan.simulate_delay(two_stations, [("AA", 2, 3)], tau=17).rows
    assert [
        (r.event, r.period, r.primary, r.knock_on, r.cause and (r.cause.source, r.cause.kind)) for r in rows
    ] == [
        ("AA", 2, 3, 0, None),
        ("AA", 3, 0, 1, ("AA", "run")),
        ("AB", 3, 0, 2, ("AA", "transfer")),
        ("BA", 4, 0, 1, ("AB", "run")),
    ]


def test_a_transfer_is_kept_up_to_the_longest_wait_exactly(cli):
    # AA is 3 late with 1 of slack, so AB would wait 2.
    run = "simulate-delay --tau 17 --delay AA:2:3 --format json --max-wait"
    assert cli(run, "2").json["dropped_transfers"] == []
    result = cli(run, "119s").json
    assert [(drop["from"], drop["to"], drop["period"]) for drop in result["dropped_transfers"]] == [
        ("AA", "AB", 3)
    ]
    assert result["recovered_at"] == 4


@pytest.mark.parametrize(
    ("options", "why"),
    [("--tau 16", "no slack"), ("--tau 15", "too short"), ("--tau 16 --max-wait 5", "no slack")],
)
def test_a_delay_that_never_dies_out_says_why(cli, options, why):
    first = cli("simulate-delay --delay AA:2:3", options).out.splitlines()[0]
    assert "never recovers" in first and why in first


def test_at_the_cycle_time_a_delay_off_the_critical_circuit_dies_out(seoul):
    assert maxplan.simulate_delay(seoul, [("x9", 0, 3)], tau=7.5).recovered_at is not None


def test_a_delay_still_under_way_is_not_recovered(load):
    # Nothing is late in periods 1 to 4, but the train comes round in period 5 with 3 - 1 left, and so on.
    graph = load(loop(run=49, trains=5))
    assert maxplan.simulate_delay(graph, [("a", 0, 3)], tau=10).recovered_at == 11
    assert maxplan.simulate_delay(graph, [("a", 0, 3)], tau=10, periods=3).recovered_at == 11


def test_a_slow_recovery_is_followed_to_its_end(load):
    assert maxplan.simulate_delay(load(loop(run="599s")), [("a", 0, 30)], tau=10).recovered_at == 1800


def test_structural_delay_is_kept_apart(cli, load):
    load(TIMED.replace("to: R-out}", "to: R-out, time: 5}"))
    result = cli("simulate-delay net.yaml --delay R-out:1:0.5 --format json").json
    assert (result["recovered_at"], result["died_out_at"], result["primary"], result["knock_on"]) == (
        None,
        2,
        0.5,
        0,
    )
    (row,) = result["rows"]
    assert (row["planned"], row["baseline"], row["actual"], row["structural"]) == (63, 64, 64.5, 1)


def test_a_delay_is_added_once_in_a_circuit_that_takes_no_time():
    graph = maxplan.from_arrays([0, 1], [1, 0], [0, 0], [0, 0])
    assert [row.actual - row.planned for row in maxplan.simulate_delay(graph, [("0", 0, 3)], tau=5).rows] == [
        3,
        3,
    ]


def test_only_late_events_are_visited(monkeypatch):
    size, visited, leaving = 5000, [], sparse_engine.OutgoingArcs.leaving
    monkeypatch.setattr(
        sparse_engine.OutgoingArcs,
        "leaving",
        lambda self, event: visited.append(event) or leaving(self, event),
    )
    events = np.arange(size)
    graph = maxplan.from_arrays(events, (events + 1) % size, [9] * size, [1] * size)
    assert maxplan.simulate_delay(graph, [("0", 0, 3)], tau=10).recovered_at == 3
    assert visited == [0, 1, 2]


def test_dropped_transfers_can_stop_a_drift(two_stations):
    # With no train waiting, each line fits into 15 min on its own.
    assert maxplan.simulate_delay(two_stations, [("AB", 2, 1)], tau=15, max_wait=0).outcome == "dies out"
    assert maxplan.simulate_delay(two_stations, [("AB", 2, 1)], tau=15, max_wait=9).outcome == "drifts"
