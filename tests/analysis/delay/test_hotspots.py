from fractions import Fraction
from pathlib import Path

import pytest

import maxplan
from maxplan.analysis.delay import ripples
from tests import track_oracle
from tests.samples import RUSH, VALLEY, counted_text, day_text, loop, random_counted, random_day, random_timed


def samples(load):
    for seed in range(40):
        for text in (random_day(seed), random_timed(seed), track_oracle.random_line(seed).text):
            try:
                yield load(text), {}
            except maxplan.InputError:
                continue
        graph = load(counted_text(*random_counted(seed)))
        yield graph, {"tau": maxplan.cycle_time(graph) + Fraction(seed % 3, 2)}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("late", "at_once"), [(5, 2_000_000), (Fraction(38, 3), 5)])
def test_each_trains_figures_are_those_of_simulating_its_delay(load, monkeypatch, late, at_once):
    monkeypatch.setattr(ripples, "_AT_ONCE", at_once)
    seen = set()
    for graph, options in samples(load):
        try:
            found = maxplan.hotspots(graph, late=late, **options)
        except maxplan.InfeasibleError:
            assert maxplan.stability(graph).verdict == "unstable"
            continue
        for trial in found.trains:
            run = maxplan.simulate_delay(graph, [(trial.event, 0, late)], **options)
            assert trial[-3:] == (run.trains_hit, run.train_knock_on, run.clears_after)
            seen.add((run.outcome, run.recovered_at is None, trial.trains_hit > 1))
        for parts in (found.trains, found.hours, found.places):
            assert sum(part.knock_on for part in parts) == found.knock_on
    assert {("dies out", False, True), ("dies out", True, True), ("circulates", True, True)} <= seen


def test_a_rush_worked_by_hand(cli, load):
    load(RUSH)
    # a's 5 min reach b whole and c less 1. b's reach c less 1. The runs then make up 1 min each.
    found = cli("hotspots net.yaml --format json").json
    rows = [(row["train"], row["trains_hit"], row["knock_on"]) for row in found["trains"]]
    assert rows == [("a", 2, 9), ("b", 1, 4), ("c", 0, 0), ("d", 0, 0)]
    # c is due at C at 08:25, and is 2 min late there.
    assert (found["late"], found["knock_on"], found["trains"][0]["clears_after"]) == (5, 13, 27)
    assert [(row["hour"], row["knock_on"]) for row in found["hours"]] == [(8, 13), (12, 0)]
    assert [(row["station"], row["kind"], row["knock_on"]) for row in found["places"]] == [
        ("A", "headway", 13)
    ]
    # The mean of a and b, against the median of 0, 0, 4 and 9.
    opening = cli("hotspots net.yaml").out.splitlines()[0]
    assert all(words in opening for words in ("line S, 08:00-08:30, at A", "6 min 30 s", "3.2 times"))


@pytest.mark.parametrize(
    ("options", "trains"),
    [
        ("--window 08:01-12:00", {"b": 4, "c": 0}),
        ("--window 11-8:01", {"a": 9, "d": 0}),
        ("--at B --window 08:12-08:13", {"b": 4}),
        ("--late 1 --window 8-9", {"a": 1, "b": 0, "c": 0}),
    ],
)
def test_choosing_the_trials(cli, load, options, trains):
    load(RUSH)
    found = cli("hotspots net.yaml --format json", options).json
    assert {row["train"]: row["knock_on"] for row in found["trains"]} == trains


@pytest.mark.parametrize(("limit", "status"), [("9", 0), ("8:59", 1)])
def test_the_gate(cli, load, limit, status):
    load(RUSH)
    outcome = cli("hotspots net.yaml --max-knock-on", limit)
    assert (outcome.status, outcome.out[:4]) == (status, ["PASS", "FAIL"][status])


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (RUSH, "--window 02:00-03:00", "no train leaves in the window 02:00-03:00"),
        (RUSH, "--window 8", "write it as 10:00-14:00"),
        (RUSH, "--window 0700-0900", "write a time of day as 07:00"),
        (RUSH, "--at C", "trains only end there"),
        (RUSH, "--late 0", "above 0"),
        (VALLEY, "--window 7-9", "no day"),
        (loop(), "", "--tau"),
    ],
)
def test_what_cannot_be_tried_is_refused(cli, load, text, options, words):
    load(text)
    outcome = cli("hotspots net.yaml", options)
    assert (outcome.status, words in outcome.err) == (2, True)


def test_it_says_what_the_finding_rests_on(cli, load):
    load(RUSH)
    assert "the file's own minimum times" in cli("hotspots net.yaml").out
    load(RUSH.replace(", headway: 2", "").replace("run: 9, ", ""))
    assert all(
        words in cli("hotspots net.yaml").out for words in ("No headway is given", "8 segments with no `run`")
    )
    load(RUSH + "origin: {imported: true, supplement: 5, headway: 2}")
    # Of 13 min, the 5 that a passes to b cross a headway with no slack.
    assert all(
        words in cli("hotspots net.yaml").out for words in ("headway: 2 min (--headway)", "38% of this harm")
    )


def test_neighbours_of_one_cause_are_one_row(cli, load):
    load(
        day_text([(f"t{start}_", "S", "AB", start, 10, None) for start in (480, 484, 488, 1020, 1024, 1028)])
    )
    rows = [line.split() for line in cli("hotspots net.yaml").out.splitlines() if "A (headway)" in line]
    assert [row[1:3] for row in rows] == [["08:00-08:04", "2"], ["17:00-17:04", "2"]]


@pytest.mark.parametrize(
    "command", ["stability", "eigen", "recovery", "punctuality --runs 2", "report -o r.html"]
)
def test_the_answers_about_a_day_lead_with_its_weakest_place(cli, load, command):
    load(RUSH)
    outcome = cli(command, "net.yaml")
    assert outcome.status == 0
    assert "weakest place is line S, 08:00-08:30, at A" in "".join(outcome.out.splitlines()[:3])
    assert "reserve" not in outcome.out


def test_a_window_limits_the_check_and_says_what_lies_outside(cli, load):
    load(RUSH.replace("headway: 2", "headway: 2.5"))
    assert cli("stability net.yaml --window 07:00-09:00").status == 1
    later = cli("stability net.yaml --window 11:00-13:00")
    # a and b are too close at both ends of both segments.
    assert (later.status, "4 violations at other times" in later.out) == (0, True)


def test_a_window_limits_recovery_and_punctuality(load):
    graph = load(RUSH)
    times = maxplan.recovery(graph, window="08:00-08:03").recovery
    assert {event: time for event, time in times.items() if time is not None} == {"a0": 0, "b0": 1}
    whole, noon = (
        maxplan.punctuality(graph, mean_delay=2, runs=4, window=span) for span in (None, (720, 780))
    )
    assert noon.hours.keys() == {("S", 12)}
    assert noon.mean_delay == pytest.approx(whole.hours["S", 12].mean_delay) != whole.mean_delay


@pytest.mark.parametrize("text", [RUSH, VALLEY, loop() + "period: 12"])
def test_the_figure(cli, load, text):
    load(text)
    assert cli("plot hotspots net.yaml -o h.svg").status == 0
    assert "Where delay jumps" in Path("h.svg").read_text()
