import itertools
import random
from pathlib import Path

import numpy as np
import pytest

import maxplan
from maxplan.analysis.improve.shifting import Shifting
from maxplan.graph.build import build_graph
from maxplan.graph.retime import retime_network
from maxplan.solver.tension import Pairs, TensionProblem, minimise
from maxplan.timetable.links import link
from tests import track_oracle
from tests.samples import RUSH, TIMED, day_text, loop, random_day, random_timed


def with_shifts(graph, by_train):
    moves = np.array([int(by_train.get(name, 0) * graph.scale) for name in graph.train_names])
    return build_graph(link(retime_network(graph, graph.planned + moves, graph.period)))


def pairings(graph):
    return sorted(zip(graph.arcs.source.tolist(), graph.arcs.target.tolist(), graph.rule.tolist()))


def random_pairs(rng, count, low, high):
    return Pairs(*np.array([(*rng.sample(range(4), 2), rng.randint(low, high)) for _ in range(count)]).T)


@pytest.mark.parametrize("factor", [1, 10**9 + 7])
def test_the_least_sum_is_that_of_trying_everything(factor):
    for seed in range(60):
        rng = random.Random(seed)
        reach = np.array([rng.choice([0, 2, 3, 3]) for _ in range(4)])
        problem = TensionProblem(
            random_pairs(rng, 7, -4 * factor, 9 * factor), random_pairs(rng, 3, 0, 3), reach, 2 * factor
        )
        every = map(np.array, itertools.product(*(range(-most, most + 1) for most in reach)))
        allowed = {
            tuple(x): problem.cost(x) for x in every if (-problem.room.apart(x) <= problem.room.amount).all()
        }
        x, is_best = minimise(problem)
        assert allowed[tuple(x)] <= min(allowed.values()) + (0 if is_best else 100)
        assert is_best or factor > 1


def test_no_shifts_that_keep_the_timetable_do_better(load):
    improved = 0
    for seed in range(12):
        text = random_day(seed, vehicles=2)
        graph = load(text)
        if not maxplan.stability(graph).passed or "headway" not in text:
            continue
        result = maxplan.improve(graph, by="shifting", max_shift=1)
        best = maxplan.hotspots(graph).knock_on
        spans = graph.planned_spans(np.arange(len(graph.rule)))
        for moves in itertools.product((-1, 0, 1), repeat=4):
            by_event = np.array(moves)[graph.train_of] * graph.scale
            if (spans + by_event[graph.arcs.target] - by_event[graph.arcs.source] >= graph.arcs.time).all():
                other = with_shifts(graph, dict(zip(graph.trains.names, moves)))
                if maxplan.stability(other).fleet <= result.fleet_before:
                    best = min(best, maxplan.hotspots(other).knock_on)
        assert (result.knock_on, result.optimal) == (best, True)
        improved += best < result.knock_on_before
    assert improved >= 3


def check_after_each_group(graph, shifts):
    violations = [violation.slack for violation in maxplan.stability(graph).violations]
    made = {}
    for _, group in itertools.groupby(shifts, lambda shift: shift.group):
        for shift in group:
            assert 0 < abs(shift.amount) <= 2 and shift.amount % 0.5 == 0
            made[shift.train] = shift.amount
        after = with_shifts(graph, made)
        assert pairings(after) == pairings(graph)
        assert [violation.slack for violation in maxplan.stability(after).violations] == violations
        if not violations:
            assert maxplan.hotspots(after).knock_on == shift.knock_on


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("limit", [None, 2])
def test_one_can_stop_after_any_shift(load, limit):
    moved = 0
    for seed in range(30):
        for text in (random_day(seed), random_timed(seed), track_oracle.random_line(seed).text):
            try:
                graph = load(text)
                result = maxplan.improve(graph, by="shifting", step=0.5, changes=limit)
            except (maxplan.InputError, maxplan.InfeasibleError):
                continue
            assert len(result.shifts) <= (limit or 99)
            assert result.fleet <= maxplan.stability(graph).fleet
            assert result.knock_on == maxplan.hotspots(result.improved).knock_on <= result.knock_on_before
            check_after_each_group(graph, result.shifts)
            moved += bool(result.shifts)
    assert moved > 20


def test_a_rush_is_spread_out(cli, load):
    load(RUSH)
    # With a 2 min earlier and c 2 min later, the headways have 2 and 3 min of slack: (5 - 2) + (5 - 3) + 0.
    answer = cli("improve net.yaml -o cured.yaml --format json").json
    assert (answer["knock_on_before"], answer["knock_on"], answer["fleet"]) == (13, 5, answer["fleet_before"])
    assert {(row["action"], row["train"], row["amount"]) for row in answer["changes"]} == {
        ("shift", "a", -2),
        ("shift", "c", 2),
    }
    # Gaps of 2 and 3 min become 4 and 5.
    assert (answer["mean_wait_before"], answer["mean_wait"]) == pytest.approx((13 / 10, 41 / 18))
    assert cli("hotspots cured.yaml --format json").json["knock_on"] == 5
    assert cli("stability cured.yaml").status == 0
    assert 'departs: "07:58"' in Path("cured.yaml").read_text()
    assert "from 13 min to 5 min" in cli("improve net.yaml").out.splitlines()[0]


def test_a_timetable_is_improved_as_by_the_command(cli, load):
    result = maxplan.improve(load(RUSH).timetable)
    assert result.to_dict() == cli("improve net.yaml -o cured.yaml --format json").json
    assert maxplan.diff(result.timetable, maxplan.load("cured.yaml")).changes == []
    assert maxplan.hotspots(result.timetable).knock_on == 5  # as in the test above
    assert "from 13 min to 5 min" in repr(result)


def test_the_frame_has_the_shifts(load):
    pytest.importorskip("pandas")
    frame = maxplan.improve(load(RUSH).timetable, max_shift="120s").to_frame()
    assert dict(zip(frame["train"], frame["amount"])) == {"a": -2, "c": 2}  # as in the tests above


def test_a_period_is_shifted_only_with_an_option_of_shifting(load):
    timetable = load(TIMED).timetable
    assert not isinstance(maxplan.improve(timetable), Shifting)
    assert isinstance(maxplan.improve(timetable, max_shift=1), Shifting)


def test_a_graph_is_shifted_only_when_asked(load):
    assert not isinstance(maxplan.improve(load(RUSH)), Shifting)


def test_only_trains_in_the_window_move(load):
    result = maxplan.improve(load(RUSH), by="shifting", window="08:01-09:00")
    assert [(shift.train, shift.amount) for shift in result.shifts] == [("c", 2)]
    assert (result.knock_on_before, result.knock_on, result.saved_in_all) == (4, 2, 4)


def test_portions_that_run_coupled_stay_together(load):
    trips = [
        ("a", "S", "ABC", 480, 10, None),
        ("b", "S", "ABD", 480, 10, None),
        ("c", "S", "AB", 483, 10, None),
    ]
    result = maxplan.improve(load(day_text(trips, "defaults: {headway: 0}")), by="shifting")
    moves = {shift.train: shift.amount for shift in result.shifts}
    assert moves and moves.get("a") == moves.get("b")


def test_no_shift_needs_another_vehicle(load):
    trips = [
        (name, line, way, start, 10, None)
        for name, line, way, start in zip("abcd", "SSTT", ["AB", "AB", "CD", "CD"], (470, 473, 480, 483))
    ]
    result = maxplan.improve(load(day_text(trips)), by="shifting")
    assert (result.fleet_before, result.fleet, result.knock_on < result.knock_on_before) == (2, 2, True)


def test_with_no_time_it_says_so(cli, load):
    load(RUSH)
    assert "time limit" in cli("improve net.yaml --time-limit 0").out


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (loop(), "--by shifting", "needs a timed network"),
        (RUSH, "--by shifting --target 5", "no --target"),
        (RUSH, "--step 3", "--max-shift of 2 min"),
        (loop(), "--max-shift 1", "go with --by shifting"),
    ],
)
def test_what_does_not_fit_is_refused(cli, load, text, options, words):
    load(text)
    outcome = cli("improve net.yaml", options)
    assert (outcome.status, words in outcome.err) == (2, True)
