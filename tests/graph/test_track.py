"""Single track, overtaking and platforms."""

import random
import re
from collections import Counter
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

import maxplan
from tests.samples import example
from tests.track_oracle import collisions, movements, random_line

pytestmark = pytest.mark.filterwarnings("ignore:.*no train runs on")
AROUND = range(-3, 4)


def shuttle(out, back, period=60, more="", ends=", next: none"):
    """One train each way on the single track A-B, each given as "departs, arrives"."""
    rows = (
        "  - {{id: {}, from: {}, to: {}, departs: {}, arrives: {}, run: 18{}}}\n".format(
            *names, *times.split(", "), ends
        )
        for names, times in ((("out", "A", "B"), out), (("back", "B", "A"), back))
    )
    return f"period: {period}\ndefaults: {{clearance: 1}}\nsegments:\n{''.join(rows)}sections: [{{from: A, to: B, tracks: 1}}]\n{more}"


def test_the_verdict_is_that_of_all_pairs_of_trains(load):
    kinds = Counter()
    for seed in range(250):
        line = random_line(seed)
        result = maxplan.stability(graph := load(line.text))
        expected = collisions(line, *movements(graph, AROUND))
        assert {frozenset(conflict.place.split("–")) for conflict in result.conflicts} == expected, seed
        assert not (expected and result.passed)
        kinds.update({conflict.kind for conflict in result.conflicts} or {"none"}, deadlock=result.deadlock)
    assert len(kinds) == 6 and min(kinds.values()) > 5


def test_no_simulated_run_has_a_collision(load):
    held = 0
    for seed in range(250):
        line, rng = random_line(seed), random.Random(seed)
        result = maxplan.stability(graph := load(line.text))
        if result.deadlock:
            with pytest.raises(maxplan.InfeasibleError, match="wait for each other"):
                maxplan.simulate_delay(graph)
        else:
            delays = [(rng.choice(graph.events), 0, rng.randint(1, 40)) for _ in range(2)]
            run = maxplan.simulate_delay(graph, delays, periods=12)
            late = {(graph.events[c.event], c.period): Fraction(c.delay, run.plan.scale) for c in run.cells}
            # Before period 0 everything ran to plan, conflicts and all.
            periods = range(1, 5) if result.violations else AROUND
            assert not collisions(line, *movements(graph, periods, late)), seed
            held += any(row.cause and row.cause.kind in ("single track", "platform") for row in run.rows)
    assert held > 30


@pytest.mark.parametrize(
    "command", ["schedule", "schedule --objective margin", "schedule --objective eigen", "improve"]
)
def test_no_written_file_has_a_collision(cli, load, command):
    outcomes = Counter()
    for seed in range(120):
        line = random_line(seed)
        before = maxplan.stability(load(line.text))
        target = f"--target {float(before.cycle_time or 9) * 0.9:.2f}" * (command == "improve")
        Path("out.yaml").unlink(missing_ok=True)
        status = cli(command, target, "net.yaml -o out.yaml").status
        assert status in (0, 1) and Path("out.yaml").exists() == (status == 0)
        if status == 0:
            assert not collisions(line, *movements(maxplan.load("out.yaml"), AROUND)), seed
        elif command == "schedule":
            assert before.verdict == "unstable", seed
        outcomes[status, bool(before.conflicts)] += 1
    assert outcomes[0, False] and outcomes[1, True] and (outcomes[0, True] or command == "improve")


def test_trains_that_meet_head_on_fail(cli, load):
    load(shuttle("0, 24", "22, 44"))
    outcome = cli("stability net.yaml")
    assert outcome.status == 1
    assert (
        outcome.out.split("\n")[2]
        == "net.yaml:5: out and back meet on the single track A–B at minute 22; 3 min short"
    )
    (conflict,) = cli("stability net.yaml --format json").json["conflicts"]
    assert list(conflict.values())[:5] == ["A–B", ["out", "back"], "single track", 22, 3]
    assert cli("schedule net.yaml -o out.yaml --format json").json["times"]["back"][0] == 25
    assert cli("stability out.yaml").status == 0


def test_an_order_that_needs_more_than_the_period_cannot_be_mended(cli, load):
    load(shuttle("1, 20", "10, 29", period=30, ends=""))
    assert maxplan.cycle_time(maxplan.load("net.yaml")) == 2 * (18 + 1)
    outcome = cli("schedule net.yaml -o out.yaml")
    assert outcome.status == 1 and "meet on the single track A–B" in outcome.err and "38 min" in outcome.err


def test_a_conflict_across_the_turn_of_the_period(cli, load):
    graph = load(shuttle("45, 65", "55, 75"))
    assert [conflict.short_by for conflict in maxplan.stability(graph).conflicts] == [65 + 1 - 55]
    assert (maxplan.cycle_time(graph), maxplan.stability(graph).fleet) == (38, 2)
    assert {
        row.actual % 60 for row in maxplan.simulate_delay(graph, [("back", 0, 1)]).rows if row.event == "back"
    } == {7}


def test_a_late_train_holds_the_opposing_one(load):
    run = maxplan.simulate_delay(load(shuttle("0, 21", "23, 44")), [("out.arr", 0, 10)])
    assert {row.event: row.actual for row in run.rows}["back"] == 21 + 10 + 1


def test_crossing_at_a_halt_is_a_deadlock_that_can_still_be_drawn(cli, load):
    load(example("single-track").replace("Birk: {platforms: 2}", "Birk: {platforms: 1}"))
    result = cli("stability net.yaml --format json")
    assert (result.status, result.json["deadlock"], result.json["conflicts"][0]["place"]) == (1, True, "Birk")
    for command in ("eigen", "schedule", "simulate-delay", "punctuality", "improve", "recovery"):
        assert cli(command, "net.yaml").status == 1
    assert cli("report net.yaml -o out.html").status == cli("plot timetable net.yaml -o out.svg").status == 0
    assert all(word in Path("out.svg").read_text("utf-8") for word in ("Single track", "Conflict"))


def test_the_example_passes_with_everything_checked(cli):
    result = cli("stability single-track --strict --format json").json
    assert (result["passed"], result["unchecked"]) == (True, [])
    # Four trains an hour, each 13 min on the section and 1 min of clearance.
    assert result["sections"][0] == {
        "from": "Birk",
        "to": "Cross",
        "hour": 0,
        "trains": 4,
        "occupancy": 56 / 60,
        "tracks": 1,
    }
    assert "no track is declared" in cli("stability junction").out


def test_occupancy_is_that_of_the_worst_hour(load):
    trains = [
        ("07:50", "08:00", "A", "B"),
        ("08:10", "08:30", "A", "B"),
        ("08:25", "08:35", "A", "B"),
        ("08:50", "09:00", "B", "A"),
    ]
    text = "period: 24h\ndefaults: {headway: 3, clearance: 2}\nsections: [{from: A, to: B, tracks: 1}]\nsegments:\n"
    text += "".join(
        "  - {{id: t{}, departs: '{}', arrives: '{}', from: {}, to: {}, next: none}}\n".format(n, *t)
        for n, t in enumerate(trains)
    )
    # A slow train before a fast one needs 3 + (20 - 10); the next two are each followed by an opposing one.
    assert maxplan.stability(load(text)).sections[0][2:5] == (8, 3, Fraction(13 + 12 + 12, 60))


EXPRESS = """\
period: 60
defaults: {headway: 2, clearance: 1}
sections: [{from: B, to: C, tracks: 1}]
segments:
  - {id: l1, from: A, to: B, departs: 0, arrives: 10}
  - {id: l2, from: B, to: C, departs: 11, arrives: 21, next: none}
  - {id: back, from: C, to: B, departs: 45, arrives: 55, next: none}
  - {id: fast, from: A, to: C, departs: DEPARTS, arrives: ARRIVES, next: none}
"""


@pytest.mark.parametrize(
    ("departs", "expected"),
    [(8, []), (5, ["overtaking"]), (25, []), (32, ["single track"]), (50, ["single track"])],
)
def test_a_train_that_skips_a_station_holds_the_sections_that_it_passes(load, departs, expected):
    # It takes 15 min, so it passes B after 7.5, behind the stopping train if it leaves A at 5 or later.
    with pytest.warns(match="taken to pass B.*passing time would be more exact"):
        graph = load(EXPRESS.replace("DEPARTS", str(departs)).replace("ARRIVES", str(departs + 15)))
    assert [conflict.kind for conflict in maxplan.stability(graph).conflicts] == expected


@pytest.mark.parametrize(
    ("section", "words"),
    [
        ("{from: A, to: Cee, tracks: 1}", "there is no station Cee"),
        ("{from: A, to: A, tracks: 1}", "must lead to another station"),
        ("{from: C, to: B, tracks: 2}", "declared twice"),
        ("{from: A, to: B, tracks: 4}", "tracks must be 1 or 2"),
        ("{from: A, to: B}", "tracks is missing"),
    ],
)
def test_a_wrong_section_is_refused(refusal, section, words):
    text = EXPRESS.replace("DEPARTS", "8").replace("ARRIVES", "23")
    message = refusal(text.replace("tracks: 1}]", f"tracks: 1}}, {section}]"))
    assert message.startswith("net.yaml:3") and words in message


def test_a_stop_inside_a_section_is_refused(refusal):
    text = (
        EXPRESS.replace("DEPARTS", "8")
        .replace("ARRIVES", "23")
        .replace("from: B, to: C, tracks", "from: A, to: C, tracks")
    )
    assert "Declare A–B, B–C instead" in refusal(text)


def test_a_counted_file_has_single_track_where_the_order_is_clear(cli, load, refusal):
    text = "defaults: {clearance: 2}\nsections: [{from: A, to: B, tracks: 1}]\nsegments:\n"
    text += "  - {id: out, from: A, to: B, run: 10, trains: 1}\n  - {id: back, from: B, to: A, run: 9, trains: 0}\n"
    assert maxplan.cycle_time(load(text)) == 10 + 2 + 9 + 2
    assert cli("improve net.yaml --target 15").status == 1
    assert "not clear which goes first" in refusal(text.replace("trains: 0", "trains: 1"))
    assert "platforms need the timed style" in refusal(text + "stations: {A: {platforms: 1}, B: }")


def test_track_in_csv(load):
    Path("sections.csv").write_text("From;To;Tracks;Clearance\nA;B;1;90s\n")
    graph = load(shuttle("0, 24", "22, 44").replace("[{from: A, to: B, tracks: 1}]", "sections.csv"))
    assert maxplan.stability(graph).conflicts[0].short_by == 3.5


def test_a_platforms_column_that_the_release_ignored_does_not_stop_a_file(load):
    Path("stations.csv").write_text("id,platforms\nA,1a and 1b\nB,2\n")
    with pytest.warns(match="'platforms' is ignored"):
        load(
            shuttle("0, 24", "22, 44").replace(
                "sections: [{from: A, to: B, tracks: 1}]", "stations: stations.csv"
            )
        )


def test_a_constraint_for_single_track_is_pointed_to_sections(cli):
    recipe = "constraints: [{from: out, to: back, time: 21, kind: single track}]"
    Path("net.yaml").write_text(
        shuttle("0, 24", "22, 44").replace("sections: [{from: A, to: B, tracks: 1}]", recipe)
    )
    outcome = cli("stability net.yaml")
    assert (
        outcome.status == 0
        and "sections: [{from: A, to: B, tracks: 1}]" in outcome.err
        and "meets out" in outcome.out
    )
    assert cli("stability net.yaml --strict").status == 1


HALT = """\
period: 60
defaults: {headway: 2, clearance: 1}
stations: {A: , H: {platforms: 1}, C: }
sections: [{from: A, to: H, tracks: 1}, {from: H, to: C, tracks: 1}]
segments:
  - {id: l1, from: A, to: H, departs: 0, arrives: 10, run: 10}
  - {id: l2, from: H, to: C, departs: 17, arrives: 27, run: 10, next: none}
  - {id: fast, from: A, to: C, departs: {}, arrives: {}, run: {}, next: none}
"""


@pytest.mark.filterwarnings("ignore:.*taken to pass")
def test_no_train_passes_another_at_a_halt_however_its_run_is_timed(cli, load):
    mended = 0
    for departs, length, run in product((3, 5, 9, 14), (8, 14, 21, 26), (4, 8)):
        head, _, row = HALT.rpartition("departs: {}")
        result = maxplan.stability(
            load(
                head
                + f"departs: {departs}"
                + row.replace("{}", str(departs + length), 1).replace("{}", str(run))
            )
        )
        passes = departs + length / 2
        assert result.passed == (passes >= 17 + 2 and departs + length >= 27 + 2)
        if cli("schedule net.yaml -o out.yaml").status == 0:
            times = maxplan.schedule(maxplan.load("out.yaml")).times[0]
            assert times["fast"] > times["l1"] and times["fast.arr"] > times["l2.arr"]
            mended += not result.passed
    assert mended


def test_a_mistyped_station_does_not_escape_its_section(cli):
    text = shuttle("0, 24", "22, 44").replace(" B,", " Cross,").replace("from: Cross", "from: Cros")
    Path("net.yaml").write_text(text)
    outcome = cli("stability net.yaml --strict")
    assert outcome.status == 1 and "Did you mean Cross?" in outcome.out


def test_a_pass_at_another_period_says_that_the_times_were_not_checked(cli, load):
    load(shuttle("0, 24", "22, 44"))
    assert "Not checked: the file's own times" in cli("stability net.yaml --tau 61").out
    assert re.search(r"back +back +B +dep 22 +25 +1 +\+3 min", cli("schedule net.yaml").out)


@pytest.mark.filterwarnings("ignore:.*taken to pass")
def test_a_run_that_skips_a_station_is_stretched_in_whole_steps(load):
    graph = load("""
period: 24h
defaults: {dwell: 1}
sections: [{from: A, to: B, tracks: 1}, {from: B, to: C, tracks: 1}]
segments:
  - {id: a, from: A, to: B, departs: "08:00", arrives: "08:10"}
  - {id: b, from: B, to: C, departs: "08:11", arrives: "08:21", next: none}
  - {id: fast, from: C, to: A, departs: "09:00", arrives: "09:15", run: 16.4, next: none}
""")
    first, last = maxplan.schedule(graph, step=1).timetable.trains["fast"].calls
    assert (first.departs, last.arrives) == (540, 540 + 17)  # 16.4 min, rounded up
