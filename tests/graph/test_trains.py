"""Which segments make a train, and how a user points at one."""

import random
from pathlib import Path

import numpy as np
import pytest

import maxplan
from maxplan.timetable import schema
from maxplan.timetable.network import Table
from maxplan.timetable.trains import find_trains
from tests.samples import TIMED, VALLEY


def trains(graph):
    ids = graph.network.segments["id"]
    return {name: ids[graph.trains.segments(at)].tolist() for at, name in enumerate(graph.trains.names)}


def timed(*rows):
    """Each row is "ID FROM TO DEPARTS" with further keys after it; a run takes 5 min."""
    text = "period: 60\nsegments:\n"
    for row in rows:
        name, start, end, departs, *more = row.split(" ", 4)
        text += f"  - {{id: {name}, from: {start}, to: {end}, departs: {departs}, arrives: {int(departs) + 5}, {''.join(more)}}}\n"
    return text


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["a A B 0", "b B C 6", "c C B 20", "d B A 26"], {"a": ["a", "b"], "c": ["c", "d"]}),
        (["a A B 0 train: 1", "b B C 6", "c C D 12 train: 2, next: none"], {"1": ["a", "b"], "2": ["c"]}),
        (["b B C 6 next: none", "a A B 0 next: b"], {"a": ["a", "b"]}),
        (["a A B 0 train: 1", "b B A 9 train: 1, next: none"], {"1": ["a", "b"]}),  # it reverses
        (["a A B 0", "b B C 6", "c C A 12"], {"a": ["a", "b", "c"]}),
        (["a A B 0 train: 1", "b B C 6 train: 2", "c C A 12 train: 1"], {"2": ["b"], "1": ["c", "a"]}),
        (
            ["a A B 0 next: c", "b D B 0 train: 2", "c B C 9 train: 2, next: none"],
            {"a": ["a"], "2": ["b", "c"]},
        ),
        (  # the first copy of a goes on as the second copy of b
            ["a A B 20 train: 1, every: 30", "b B C 0 train: 1, every: 30, next: none"],
            {"1": ["a", "b@2"], "1@2": ["a@2", "b"]},
        ),
        (  # one vehicle, two laps
            ["a A B 0 train: R, every: 30", "b B C 6 every: 30", "c C A 12 every: 30"],
            {"R": ["a", "b", "c"], "R@2": ["a@2", "b@2", "c@2"]},
        ),
    ],
)
def test_a_train_runs_from_one_turnaround_or_name_to_the_next(cli, load, rows, expected):
    assert trains(load(timed(*rows))) == expected
    cli("schedule net.yaml -o again.yaml")
    assert trains(maxplan.load("again.yaml")) == expected


def test_two_trains_cannot_have_one_name(refusal):
    message = refusal(timed("a A B 0 train: 1, next: none", "b A B 9 train: 1, next: none"))
    assert "net.yaml:4: train 1 is used twice, first at net.yaml:3" in message


def test_in_a_counted_file_each_segment_is_a_train(cli):
    assert [event["train"] for event in cli("model --format json").json["events"]] == ["AA", "AB", "BA"]


def test_columns_that_the_release_ignored_do_not_stop_a_file(cli, load):
    Path("s.csv").write_text("id,from,to,run,trains,train,trip_id\na,A,B,5,1,X,1\nb,B,A,5,1,X,2\n")
    with pytest.warns(match="trip_id"):
        assert list(trains(load("segments: s.csv"))) == ["X (a)", "X (b)"]


@pytest.mark.parametrize(
    ("choice", "event"),
    [
        ({"train": "RB 101"}, "d1"),
        ({"train": "rb101", "at": "Cross"}, "d3"),
        ({"at": "Birkfeld", "time": "08:01"}, "d2"),
        ({"at": "Birk", "time": "17:01:00"}, "d2"),
        ({"at": "BIRK", "time": "1"}, "d2"),
        ({"time": "08:18"}, "b1"),
        ({"at": "Mill"}, "b2"),
        ({"train": "RB", "time": "08:33"}, "b2"),
    ],
)
def test_picking_a_departure(load, choice, event):
    assert maxplan.departure(load(VALLEY), **choice) == event


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            "--at Cross",
            ["3 departures fit", "RB 101 leaving Cross at 08:15, to Dorf", "RB 201 leaving Cross at 08:18"],
        ),
        ("--at Cross --time 14:16", ["no train leaves Cross at 14:16", "RB 101 leaving Cross at 14:15"]),
        ("--at Crosse", ["Did you mean Cross?"]),
        ("--train 101", ["Did you mean RB 101?"]),
        ("--train RB101 --at Mill", ["RB101 does not leave Mill. It leaves Aach, Birkfeld, Cross."]),
        ("--time noon", ["--time"]),
        ("", ["--late needs a departure"]),
    ],
)
def test_a_near_miss_gets_suggestions(cli, load, options, words):
    load(VALLEY)
    outcome = cli("simulate-delay net.yaml --late 5", options)
    assert outcome.status == 2 and [word for word in words if word not in outcome.err] == []


def test_recovery_takes_the_same_choice(cli, load):
    load(VALLEY)
    assert cli("recovery net.yaml --at Birk --time 08:01 --format json").json == (
        cli("recovery net.yaml --from d2 --format json").json
    )
    assert cli("recovery net.yaml --at Birk --time 08:01 --from d2").status == 2
    out = cli("recovery net.yaml --at Birk --time 17:01 --to", ["RB 202"]).out
    assert "RB 101 leaving Birkfeld at 17:01 reaches RB 202 reaching Cross at 17:42" in out


def test_a_line_or_a_time_decides_between_trains(cli, load):
    load(TIMED.replace("id: R-out,", "id: R-out, train: R 1,").replace("departs: 3,", "departs: 5,"))
    for options, event in (
        ("--at Junction --time 5 --line IC", "IC-back"),
        ("--train R1 --time 35", "R-out@2"),
    ):
        assert cli("recovery net.yaml --format json", options).json["from"] == event


def test_lines_have_colours(refusal, load):
    assert load(TIMED + 'lines: {IC: {colour: "#0000ff"}}').network.lines["colour"].tolist() == [255]
    assert "is not a colour" in refusal(TIMED + "lines: {IC: {colour: blue}}")
    assert "no segment is on line ICE" in refusal(TIMED + "lines: {ICE: {colour: 0000ff}}")


def test_the_short_cut_finds_the_trains_that_following_each_chain_does(monkeypatch):
    rng = random.Random(0)
    cases = []
    for _ in range(400):
        size = rng.randint(1, 5)
        columns = {
            "id": [f"s{row}" for row in range(size)],
            "train": sorted(rng.choice(["", "a", "b", "c"]) for _ in range(size)),
            "from": rng.choices("AB", k=size),
            "to": rng.choices("AB", k=size),
        }
        onward = [
            rng.choice([-1, (row + 1) % size, (row + 1) % size, rng.randrange(size)]) for row in range(size)
        ]
        turns = [rng.random() < 0.2 for _ in range(size)]
        cases.append((Table.of(schema.TABLES["segments"], columns), np.array(onward), np.array(turns)))

    def all_trains():
        return [[column.tolist() for column in find_trains(*case)] for case in cases]

    with_short_cut = all_trains()
    monkeypatch.setattr("maxplan.timetable.trains._trains_in_consecutive_rows", lambda *_: None)
    assert with_short_cut == all_trains()
