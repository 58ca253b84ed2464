"""Answers speak of trains and clock times."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import maxplan
from maxplan.timetable.values import duration, say_duration
from tests import oracle
from tests.formats import sources
from tests.samples import VALLEY, random_timed

ON_A_DAY = [
    *[
        "model",
        "eigen",
        "schedule",
        "schedule --start 0",
        "stability",
        "stability --min-reserve 24h",
        "recovery",
    ],
    *["improve", "improve --target 10", "punctuality --runs 2 --periods 1"],
    *["recovery --at A --time 08:00", "simulate-delay", "simulate-delay --at A --time 08:00 --late 30"],
    "simulate-delay --at A --time 08:00 --late 30 --all",
]


@pytest.fixture
def day():
    """A feed that does not repeat, with a number for one of its trains."""
    files = sources.gtfs_files([*sources.shuttle(), sources.trip("odd", "R", "A 487, B 497-498, C 508")])
    files["trips.txt"] = (
        files["trips.txt"].replace("block_id", "block_id,trip_short_name").replace("odd,R,S,", "odd,R,S,,77")
    )
    files["routes.txt"] = "route_id,route_short_name,route_type,route_color\nR,R,2,E31E24\n"
    sources.write(files, "feed")
    return shutil.make_archive("feed", "zip", "feed") and "feed.zip"


def test_a_delay_is_told_by_train(cli, load):
    load(VALLEY)
    # RB 101 reaches Cross 6 - 1 late. RB 201 is then 5 - 1 late, and RB 202 is 4 - 1 - 1 late.
    # RB 101 reaches Dorf 5 - 0.5 - 1 late. RB 102 leaves 3.5 - 2 late, and reaches Cross at 08:50:30.
    out = cli("simulate-delay net.yaml --at Birk --time 08:01 --late 6").out
    assert out.startswith(
        "6 min at Birkfeld at 08:01 makes 3 other trains late, by 7 min 30 s in all; the last is back on time at 08:50:30."
    )
    assert re.search(r"RB 201 +RB2 +4 min +Cross, 08:18 +Mill, 08:27 +3 min +transfer from RB 101", out)
    assert out.count("\nRB 101") == 1
    assert "back on time at 17:50:30" in cli("simulate-delay net.yaml --at Birk --time 17:01 --late 6").out
    by_event = cli("simulate-delay net.yaml --delay d2:0:6 --events").out
    assert re.search(r"d2.arr +RB 101 +RB1 +Cross +arr 08:14 +08:19", by_event)
    facts = cli("simulate-delay net.yaml --delay d2:0:6 --format json").json
    assert (facts["trains_hit"], facts["train_knock_on"], facts["clears_after"]) == (3, 7.5, 49.5)


def test_each_train_counts_once_with_its_worst_delay(load):
    compared = 0
    for seed in range(40):
        graph = load(random_timed(seed))
        if maxplan.cycle_time(graph) >= 58 or any(
            oracle.circuits([a for a in oracle.arcs_of(graph) if not a[3]])
        ):
            continue
        result = maxplan.simulate_delay(graph, [("o0", 0, 12)], periods=1)
        first, arcs = dict(result.plan.first_times), oracle.arcs_of(graph)
        (late, _), (usual, _) = (
            oracle.simulate(arcs, first, 60, 30, delays) for delays in ({("o0", 0): 12}, {})
        )
        worst = {}
        for event, k in late:  # in these networks every segment is a trip of its own
            train = event.removesuffix(".arr")
            worst[train] = max(worst.get(train, 0), late[event, k] - usual[event, k])
        assert {train.train: train.delay for train in result.trains} == {k: v for k, v in worst.items() if v}
        assert result.train_knock_on == sum(worst.values()) - worst["o0"]
        compared += 1
    assert compared > 10


@pytest.mark.parametrize("command", ON_A_DAY)
def test_a_day_has_no_periods_ids_or_minute_counts(cli, day, command):
    outcome = cli(command, day)
    text = outcome.out + outcome.err
    assert outcome.status < 2 and "period" not in text.lower()
    assert command == "model" or not re.search(r"R_\d{4}|(?<![:,\d-])[45]\d\d\b", text)


def test_a_source_needs_no_import_step(cli, day):
    sources.write(sources.LINTIM, "lintim")
    Path("concept.txt").write_text(json.dumps(sources.netzgrafik()), encoding="utf-16")
    for kind, source in (
        ("gtfs", day),
        ("gtfs", "feed"),
        ("lintim", "lintim"),
        ("netzgrafik", "concept.txt"),
    ):
        cli("import", kind, source, "-o out.yaml")
        direct = cli("model --format json", source)
        assert direct.json == cli("model --format json out.yaml").json
        assert "Assumed" in direct.err and f"maxplan import {kind}" in direct.err
    assert cli("schedule feed -o feed/stops.txt").status == cli("schedule feed.zip -o feed.zip").status == 2
    Path("empty").mkdir()
    assert "neither a GTFS feed" in cli("eigen empty").err


def test_imported_trains_have_the_operators_number_and_keep_their_id(cli, day):
    cli("import gtfs feed -o out.yaml")
    graph = maxplan.load("out.yaml")
    assert {"77", "Line R 08:00 from A", "Line R 08:25 from C"} < set(graph.trains.names)
    assert maxplan.departure(graph, train="odd") == maxplan.departure(graph, train="77") == "R_0807_1"
    assert maxplan.departure(graph, train="Line R 08:25") == "R_0825_1"


@pytest.mark.parametrize("kind", ["network", "timetable"])
def test_figures_have_the_operators_colours(cli, day, kind):
    cli("plot", kind, day, "-o out.svg")
    assert "#e31e24" in Path("out.svg").read_text()


def test_a_retimed_file_stays_on_the_clock(cli, load):
    load(VALLEY.replace("transfer: 3", "transfer: 5"))
    assert re.search(r"b1 .* dep 08:18 +08:19 ", cli("schedule net.yaml -o out.yaml").out)
    assert 'departs: "08:19", arrives: "08:27"' in Path("out.yaml").read_text()


def test_a_printed_duration_can_be_typed_back():
    assert all(duration(say_duration(ms), "min") == ms for ms in (0, 200, 107_000, 3_600_000, 19_560_000))


@pytest.mark.parametrize("form", ["csv", "json"])
def test_data_is_utf8_on_any_console(load, form):
    load("segments: [{id: 서울, from: Łódź, to: Łódź, run: 5, trains: 1}]")
    command = [sys.executable, "-m", "maxplan", "model", "net.yaml", "--format", form]
    out = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}).decode("utf-8")
    assert "서울,Łódź" in out if form == "csv" else json.loads(out)["events"][0]["station"] == "Łódź"


def test_the_0827_from_ameerpet(cli, data):
    out = cli("simulate-delay --at Ameerpet --time 08:27 --late 5", next(data.glob("gtfs/hyd*/*.zip"))).out
    assert out.startswith("5 min at Ameerpet at 08:27:23 makes")
    assert not re.search(r"_\d{4}|period|(?<![:\d])\d{3}", out)


def test_repeats_and_a_late_end_are_not_hidden(cli, load):
    load("period: 60\nsegments: [{id: a, from: A, to: A, departs: '08:00', arrives: '08:55'}]")
    # 12 late at 08:00, then 7 at 09:00 and 2 at 10:00.
    out = cli("simulate-delay net.yaml --train a --late 12").out
    assert "it ends its trip 2 min late, at 10:57" in out and "2 other trips are late, by 9 min in all" in out
    assert re.search(r"a +12 min +A, 08:00 +A, 08:55 +12 min +the delay given +3", out)
