import math

import pytest

import maxplan
from maxplan.analysis.delay import random_runs
from tests.samples import loop

# A D/M/1 queue with slack 2 and mean 1: σ = exp(-2(1 - σ)), and P(delay > t) = σ·exp(-(1 - σ)t).
SIGMA = 0.20319
TIMED_LOOP = "period: 12\nsegments: [{id: a, line: L, from: A, to: A, departs: 0, arrives: 11, run: 10}]"


@pytest.mark.parametrize("text", [loop(), TIMED_LOOP])
@pytest.mark.parametrize("mean", [{"mean_delay": 1}, {"mean_share": 0.1}])
def test_one_loop_is_a_dm1_queue(load, text, mean):
    assert math.exp(-2 * (1 - SIGMA)) == pytest.approx(SIGMA, abs=1e-5)
    result = maxplan.punctuality(load(text), tau=12, runs=250, periods=1500, threshold=1, **mean)
    low, high = result.mean_delay_ci
    assert result.mean_delay == pytest.approx(0.2550, abs=0.008) and 0.002 < high - low < 0.016
    assert result.on_time == pytest.approx(1 - SIGMA * math.exp(SIGMA - 1), abs=0.003)
    assert not result.unbounded
    assert result.lines["L"] == result.stations["A"] == pytest.approx((result.mean_delay, result.on_time))


def test_a_run_delays_its_stop_and_its_transfers_alike(load):
    # a and b both wait for the same run of a with the same slack, so they are equally late.
    text = loop() + "  - {id: b, line: M, from: A, to: B, run: 1, trains: 1, next: none}\n"
    text = text.replace("trains: 1", "trains: 1, departs: 0") + "transfers: [{from: a, to: b, time: 0}]\n"
    result = maxplan.punctuality(load(text), tau=12, mean_delay=1, runs=5, periods=50)
    assert result.lines["L"] == result.lines["M"] and result.mean_delay > 0


def test_missed_transfers(load):
    # The transfer has 2 min of slack and waits 1 more, so it is missed when the extra exceeds 3.
    text = "period: 60\nsegments:\n  - {id: a, from: A, to: B, departs: 0, arrives: 10, next: none}\n"
    text += "  - {id: b, from: B, to: C, departs: 15, arrives: 20, next: none}\ntransfers: [{from: a, to: b, time: 3}]"
    result = maxplan.punctuality(load(text), mean_delay=2, max_wait=1)
    assert result.missed_transfers == pytest.approx(math.exp(-3 / 2), abs=0.01)


def test_a_seed_repeats(seoul):
    def mean(seed):
        return maxplan.punctuality(seoul, tau=8, runs=4, periods=20, seed=seed).mean_delay

    assert mean(1) == mean(1) != mean(2)


def test_runs_in_several_batches_give_the_same_queue(load, monkeypatch):
    monkeypatch.setattr(random_runs, "_BATCH_VALUES", 300)
    steps = []
    result = maxplan.punctuality(
        load(loop()), tau=12, mean_delay=1, runs=200, periods=400, progress=lambda *step: steps.append(step)
    )
    assert result.mean_delay == pytest.approx(0.2550, abs=0.02)
    assert steps[-1][0] == steps[-1][1] > 500


def test_growth_is_noticed_although_the_timetable_is_stable(cli, load):
    load(loop())
    assert "grow without bound" in cli("punctuality net.yaml --tau 12 --mean-delay 2.1 --runs 20").out


def test_growth_is_noticed_where_every_circuit_fits_on_average(load):
    # Two loops wait for each other, so a period takes 10 plus the larger of two extras: 11.5 on average.
    text = loop() + "  - {id: b, line: M, from: A, to: A, run: 10, trains: 1}\n"
    graph = load(text + "transfers: [{from: a, to: b, time: 0}, {from: b, to: a, time: 0}]")
    assert maxplan.punctuality(graph, tau=11.3, mean_delay=1).unbounded
    assert not maxplan.punctuality(graph, tau=12, mean_delay=1).unbounded
