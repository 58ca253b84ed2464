from fractions import Fraction

import pytest

import maxplan
from tests.oracle import arcs_of
from tests.samples import TIMED, loop


def planned(graph):
    """Each constraint's planned duration."""
    time = dict(zip(graph.events, (Fraction(int(t), graph.scale) for t in graph.planned)))
    return {
        (s, t): time[t] - time[s] + p * Fraction(graph.period, graph.scale) for s, t, _, p in arcs_of(graph)
    }


def timed(*rows, period=60, more=""):
    lines = [
        f"  - {{id: {i}, from: {a}, to: {b}, departs: {d}, arrives: {r}, {rest}}}\n"
        for i, a, b, d, r, rest in rows
    ]
    return f"period: {period}\nsegments:\n{''.join(lines)}{more}"


@pytest.mark.parametrize(
    ("own", "station", "default", "stop"),
    [
        ("", "", "", 0),
        ("", "", "dwell: 1", 1),
        ("", "", "dwell: 1, turnaround: 2", 2),
        ("", "dwell: 3", "turnaround: 2", 3),
        ("", "dwell: 3, turnaround: 4", "", 4),
        ("dwell: 5", "turnaround: 4", "", 5),
        ("dwell: 5, turnaround: 6", "", "", 6),
    ],
)
def test_the_stop_where_a_train_reverses(load, own, station, default, stop):
    text = f"defaults: {{{default}}}\nstations:\n  A:\n  B: {{{station}}}\nsegments:\n"
    text += f"  - {{id: a, from: A, to: B, run: 10, trains: 1, {own}}}\n  - {{id: b, from: B, to: A, run: 1, trains: 1}}"
    assert arcs_of(load(text))[0] == ("a", "b", 10 + stop, 1)


@pytest.mark.parametrize(("flag", "stop"), [("false", 1), ("true", 7)])
def test_a_train_that_runs_on_turns_only_at_a_terminus(load, flag, stop):
    text = f"defaults: {{dwell: 1, turnaround: 7}}\nsegments:\n  - {{id: a, from: A, to: B, run: 10, trains: 1, terminus: {flag}}}\n"
    assert arcs_of(load(text + "  - {id: b, from: B, to: C, run: 1, trains: 1, next: none}")) == [
        ("a", "b", 10 + stop, 1)
    ]


def test_counted_skips_headways_and_constraints(load):
    text = loop(trains=2, more=", skip: 1, headway: 3") + "transfers: [{from: a, to: a, time: 2, skip: 2}]\n"
    text += "events: [e]\nconstraints: [{from: e, to: a, time: -1.5}]"
    assert arcs_of(load(text)) == [
        ("a", "a", 10, 3),
        ("a", "a", 12, 4),
        ("a", "a", 3, 1),
        ("e", "a", -1.5, 0),
    ]


def test_a_wait_is_not_cut_at_the_hour(load):
    text = timed(("a", "A", "B", 0, 10, "next: none"), ("b", "B", "C", 75, 90, "next: none"), period=120)
    assert planned(load(text + "transfers: [{from: a, to: b, time: 3}]"))["a.arr", "b"] == 65


@pytest.mark.parametrize(
    ("departs", "arrives", "lasts"),
    [(50, 10, 20), (5, 130, 125), (5, 5, 0), (5, 65, 60), ("08:50", "09:05", 15), ("23:20", "00:45", 85)],
)
def test_planned_runs(load, departs, arrives, lasts):
    graph = load(timed(("a", "A", "B", departs, arrives, "next: none")))
    assert planned(graph) == {("a", "a.arr"): lasts} and arcs_of(graph)[0][2] == lasts


def test_minimum_times_never_choose_the_train(load):
    assert planned(load(TIMED.replace("transfer: 3", "transfer: 40")))["IC-out.arr", "R-out"] == 4


@pytest.mark.parametrize(
    ("skip", "target", "wait"), [(0, "R-out", 4), (1, "R-out@2", 34), (2, "R-out", 64), (3, "R-out@2", 94)]
)
def test_a_skip_lets_copies_go_by(load, skip, target, wait):
    assert (
        planned(load(TIMED.replace("to: R-out}", f"to: R-out, skip: {skip}}}")))["IC-out.arr", target] == wait
    )


def test_every_copy_feeds_unless_one_is_named(load):
    spans = planned(load(TIMED + "  - {from: R-back, to: IC-back}\n  - {from: IC-out, to: R-out@2}\n"))
    assert [
        spans["R-back.arr", "IC-back"],
        spans["R-back@2.arr", "IC-back"],
        spans["IC-out.arr", "R-out@2"],
    ] == [37, 7, 34]


def test_headways_follow_the_planned_order_on_each_track(load):
    rows = [
        ("slow", 0, 30, "headway: 5"),
        ("fast", 10, 20, "headway: 2"),
        ("tie", 10, 40, "headway: 0"),
        ("other", 5, 15, "headway: 4, track: 2"),
    ]
    graph = load(
        timed(
            *(
                (name, "A", "B", departs, arrives, f"next: none, {more}")
                for name, departs, arrives, more in rows
            )
        )
    )
    assert set(arcs_of(graph)[4:]) == {
        *[("slow", "fast", 2, 0), ("fast", "tie", 0, 0), ("tie", "slow", 5, 1)],
        *[("fast.arr", "slow.arr", 5, 0), ("slow.arr", "tie.arr", 0, 0), ("tie.arr", "fast.arr", 2, 1)],
        *[("other", "other", 4, 1), ("other.arr", "other.arr", 4, 1)],
    }


def test_a_line_may_visit_a_station_twice(load):
    rows = [
        ("a", "A", "B", 0, 5, ""),
        ("b", "B", "C", 6, 10, ""),
        ("c", "C", "B", 12, 19, ""),
        ("d", "B", "A", 20, 28, ""),
    ]
    assert maxplan.cycle_time(load(timed(*rows))) == 5 + 4 + 7 + 8


def test_a_deadlock_lists_its_circuit(refusal):
    message = refusal(
        "segments:\n  - {id: a, from: A, to: B, run: 3, trains: 0}\n  - {id: b, from: B, to: A, run: 4, trains: 0}"
    )
    assert message.startswith("net.yaml:2: deadlock: the circuit a → b → a takes 7 min")


def test_dense_work_has_a_limit(cli, load):
    load(loop(trains=5000))
    assert "2,000" in cli("model net.yaml --first-order").err
    assert cli("eigen net.yaml --format json").json["cycle_time_exact"] == "1/500"
