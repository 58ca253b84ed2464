import random
from pathlib import Path

import pytest

import maxplan
from maxplan.formats.network.saving import write_network
from tests.samples import (
    RUSH,
    TIMED,
    VALLEY,
    counted_text,
    day_text,
    example,
    random_counted,
    random_day,
    random_timed,
)


def changes(load, old, new):
    return [
        (change.what, change.before, change.after) for change in maxplan.diff(load(old), load(new)).changes
    ]


@pytest.mark.filterwarnings("ignore")
def test_the_same_network_however_it_is_written(load, monkeypatch):
    monkeypatch.setattr("maxplan.formats.network.writer.LARGEST_INLINE", 2)
    for seed in range(12):
        for text in (
            random_day(seed),
            random_timed(seed),
            counted_text(*random_counted(seed)),
            example("single-track"),
        ):
            graph = load(text)
            network = graph.network
            order = random.Random(seed).sample(range(len(network.transfers)), len(network.transfers))
            write_network(
                network._replace(unit="s", transfers=network.transfers.take(order)), Path("other.yaml")
            )
            assert maxplan.diff(graph, maxplan.load("other.yaml")).changes == []
    assert (
        changes(
            load,
            VALLEY,
            VALLEY.replace("d2", "other").replace('"08:', '"10:').replace("to: b1}", "to: b1, time: 3}"),
        )
        == []
    )


@pytest.mark.parametrize(
    ("text", "old", "new", "expected"),
    [
        (
            VALLEY,
            '"08:18", arrives: "08:27"',
            '"08:20", arrives: "08:29"',
            [("train RB 201 retimed, 2 min later", "08:18", "08:20")],
        ),
        (
            VALLEY,
            '"08:14", run: 12',
            '"08:14", run: 13',
            [("minimum run of RB 101 leaving Birkfeld at 08:01", 12, 13)],
        ),
        (VALLEY, "RB 202", "RB 204", [("train RB 202 renamed", "RB 202", "RB 204")]),
        (
            VALLEY,
            "  - {from: d2, to: b1}\n",
            "",
            [
                (
                    "transfer from RB 101 reaching Cross at 08:14 to RB 201 leaving Cross at 08:18 removed",
                    3,
                    None,
                )
            ],
        ),
        (
            RUSH,
            "headway: 2",
            "headway: 1",
            [("minimum headway in 8 places, such as a leaving A at 08:00", 2, 1)],
        ),
        (RUSH, RUSH[RUSH.index("  - {id: d0") :], "", [("train d removed", "A 12:00 to C 12:20", None)]),
        (
            TIMED,
            "period: 60",
            "period: 60\nsections: [{from: Junction, to: Lake, tracks: 2}]",
            [("tracks on Junction–Lake", None, 2)],
        ),
        (example("two-stations"), "run: 19", "run: 20", [("minimum run of BA", 19, 20)]),
    ],
)
def test_each_change_is_told_once(load, text, old, new, expected):
    assert changes(load, text, text.replace(old, new)) == expected


def test_the_result_gives_what_the_command_prints(cli, load):
    Path("old.yaml").write_text(RUSH)
    new = load(RUSH.replace("headway: 2", "headway: 1"))
    result = maxplan.diff(maxplan.load("old.yaml").timetable, new.timetable)
    assert result.to_dict() == cli("diff old.yaml net.yaml --format json").json
    assert f"{result}\n" == cli("diff old.yaml net.yaml").out


def day_of_repeats(*starts):
    """Returns a day with a train for each (number, minute). Their names are those of repeats, and say nothing."""
    trips = [(f"t@{number}", "S", "AB", start, 10, None) for number, start in starts]
    return day_text(trips).replace("id: t@", "id: t")


def test_the_frames_have_the_changes_and_the_measures(load):
    pytest.importorskip("pandas")
    result = maxplan.diff(load(RUSH), load(RUSH.replace("headway: 2", "headway: 1")))
    assert result.to_frame()[["before", "after", "kind"]].values.tolist() == [[2, 1, "minimum"]]
    assert result.to_frame("measures").set_index("what")["after"]["trains"] == 4


def test_the_result_has_both_graphs_and_their_analyses(load):
    old = load(RUSH)
    new = load(RUSH.replace("headway: 2", "headway: 3"))  # a and b are only 2 min apart
    result = maxplan.diff(old, new)
    assert result.graphs == (old, new)
    assert [verdict.passed for verdict in result.verdicts] == [True, False]
    assert [hotspots.graph for hotspots in result.hotspots] == [old, new]


def test_trains_with_made_up_names_pair_by_nearness(load):
    # 08:00 and 08:10 move to 08:04 and 08:07. 09:20 is over 15 min from 09:00, so it is another train.
    old = day_of_repeats((1, 480), (2, 490), (3, 540))
    new = day_of_repeats((4, 487), (5, 484), (6, 560))
    assert changes(load, old, new) == [
        ("train t@6 added", None, "A 09:20 to B 09:30"),
        ("train t@3 removed", "A 09:00 to B 09:10", None),
        ("train t@5 retimed, 4 min later", "08:00", "08:04"),
        ("train t@4 retimed, 3 min earlier", "08:10", "08:07"),
    ]


def test_the_nearest_train_may_be_across_the_end_of_the_period(load):
    def period(*starts):
        rows = [
            f"  - {{id: s{number}, train: t@{number}, from: A, to: B, departs: {start}, arrives: {start + 10}, next: none}}"
            for number, start in starts
        ]
        return "period: 60\nsegments:\n" + "\n".join(rows)

    # Minute 58 is 3 min before minute 1, so that one is nearer to it than minute 45 is.
    assert changes(load, period((1, 30), (2, 58)), period((3, 1), (4, 45))) == [
        ("train t@4 retimed, 15 min later", "minute 30", "minute 45"),
        ("train t@3 retimed, 3 min later", "minute 58", "minute 1"),
    ]


def test_a_new_train_is_paired_with_only_the_nearest_old_one(load):
    # 08:07 is 7 min after 08:00, and 3 min before 08:10.
    assert changes(load, day_of_repeats((1, 480), (2, 490)), day_of_repeats((3, 487))) == [
        ("train t@1 removed", "A 08:00 to B 08:10", None),
        ("train t@3 retimed, 3 min earlier", "08:10", "08:07"),
    ]


def test_a_train_that_runs_further_keeps_its_events(load):
    old = day_text([("a", "S", "AB", 480, 10, None)])
    new = day_text([("a", "S", "ABC", 482, 10, None)])
    assert changes(load, old, new) == [
        ("stops of train a", "A, B", "A, B, C"),
        ("train a retimed, 2 min later", "08:00", "08:02"),
    ]


def test_what_a_change_does(cli, load):
    Path("old.yaml").write_text(TIMED)
    load(TIMED.replace("to: R-out}", "to: R-out, time: 5}").replace("IC-out", "IC|*out*"))
    answer = cli("diff old.yaml net.yaml --format json").json
    assert (
        answer["before"]["passed"],
        answer["after"]["passed"],
        answer["after"]["violations"],
        answer["after"]["reserve"],
    ) == (True, False, 1, 3)
    text = cli("diff old.yaml net.yaml --format markdown").out
    assert "| Check | PASS | FAIL |" in text and r"IC\|\*out\*" in text


@pytest.mark.parametrize(
    ("text", "setting", "old", "new"),
    [
        (TIMED, "R-out.run=+3", "arrives: 13, run: 8", "arrives: 13, run: 11"),
        (TIMED, "defaults.headway=2", "transfer: 3", "transfer: 3, headway: 2"),
        (
            TIMED,
            "Lake.turnaround=-90s",
            "segments:",
            "stations: {West: , Junction: , Lake: {turnaround: 3.5}}\nsegments:",
        ),
        (VALLEY, "Birkfeld.dwell=+1", "name: Birkfeld", "name: Birkfeld, dwell: 1.5"),
        (VALLEY, "RB 201.departs=08:19", '"08:18"', '"08:19"'),
        (example("two-stations"), "BA.trains=+1", "run: 19, trains: 1", "run: 19, trains: 2"),
    ],
)
def test_a_setting_is_as_if_the_file_were_edited(load, text, setting, old, new):
    graph = load(text)
    edited = load(text.replace(old, new))
    changed = maxplan.changed(graph, [setting])
    assert maxplan.diff(changed, edited).changes == [] != maxplan.diff(graph, changed).changes


def test_the_answer_stands_beside_the_unchanged_one(cli, load):
    load(TIMED)
    outcome = cli("stability net.yaml --set R-out.run=+3")
    assert (
        outcome.status,
        outcome.out.startswith("With R-out.run=+3: FAIL"),
        "Unchanged: PASS" in outcome.out,
    ) == (1, True, True)
    answer = cli("eigen net.yaml --set IC-out.run=+2 --format json").json
    assert (answer["cycle_time"], answer["unchanged"]["cycle_time"]) == (116 / 2, 114 / 2)
    assert cli("schedule net.yaml --set R-out.run=+3 -o net.yaml").status == 2
    assert Path("net.yaml").read_text() == TIMED


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("R-ot.run=1", "Did you mean R-out"),
        ("R-out.rn=1", "Did you mean run"),
        ("R-out.run=-9", "below 0"),
        ("R-out.run=x", "not a finite time"),
        ("run=1", "ID.KEY=VALUE"),
        ("R-out@2.run=1", "Name R-out"),
        ("R-out.next=zz", "not sound"),
    ],
)
def test_a_wrong_setting_is_refused(cli, load, setting, words):
    load(TIMED)
    outcome = cli("eigen net.yaml --set", setting)
    assert (outcome.status, words in outcome.err) == (2, True), outcome.err
