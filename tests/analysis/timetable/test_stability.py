import re
from fractions import Fraction
from pathlib import Path

import pytest

import maxplan
from tests.samples import TIMED, loop


@pytest.mark.parametrize(
    ("options", "status", "verdict"),
    [
        ("--tau 17", 0, "stable"),
        ("--tau 16", 1, "critical"),
        ("--tau 48/3 --require feasible", 0, "critical"),
        ("--tau 959.999s --require feasible", 1, "unstable"),
        ("--tau 960.001s", 0, "stable"),
        ("--tau 17 --min-reserve 1", 0, "stable"),
        ("--tau 17 --min-reserve 61s", 1, "stable"),
    ],
)
def test_the_gate(cli, options, status, verdict):
    outcome = cli("stability two-stations --format json", options)
    assert (outcome.status, outcome.json["passed"], outcome.json["verdict"]) == (status, not status, verdict)


def test_the_gate_insists_on_a_network_and_a_period(cli):
    assert cli("stability --tau 17").status == 2
    outcome = cli("stability seoul")
    assert outcome.status == 2 and "--tau" in outcome.err


def test_reserve_and_margin(two_stations, seoul):
    result = maxplan.stability(two_stations, tau=17)  # 3 x 17 - 48 over 3 constraints
    assert (result.reserve, result.margin, result.utilisation) == (1, 1, Fraction(16, 17))
    result = maxplan.stability(seoul, tau=8)  # 8 x 8 - 60 over 6 constraints
    assert (result.reserve, result.margin, result.fleet) == (Fraction(1, 2), Fraction(2, 3), 48)


def test_the_intercity_and_its_branch(load):
    graph = load(TIMED)
    result = maxplan.stability(graph)
    # The intercity needs 2 x (52 + 5) with 2 trains; the branch has 60 - 4 x (8 + 5) over 8 constraints.
    assert (len(graph.events), result.cycle_time, result.margin, result.passed) == (12, 57, 1, True)
    assert result.critical_circuits[0][1:3] == (114, 2)
    assert result.lines == [("IC", 57, 2), ("R", 52, 1)]
    assert [(part.own_cycle_time, part.fleet) for part in result.components] == [(57, 2), (52, 1)]


@pytest.mark.parametrize(
    ("old", "new", "line", "kind", "slack"),
    [
        ("to: R-out}", "to: R-out, time: 5}", 10, "transfer", -1),  # 59 to 3
        ("transfer: 3", "transfer: 5", 3, "transfer", -1),
        ("turnaround: 5", "turnaround: 5.5", 3, "turnaround", -0.5),
        ("West, departs: 5, arrives: 59, run: 52", "West, departs: 5, arrives: 59, run: 55", 6, "run", -1),
        (
            "West, departs: 5, arrives: 59, run: 52",
            "West, departs: 5, arrives: 59, run: 52,\n    dwell: 7",
            7,
            "turnaround",
            -1,
        ),
        ("28, run: 8", "28, run: 8, headway: 31", 8, "headway", -1),
        ("transfers:", "constraints: [{from: R-out, to: IC-back, time: 3, kind: x}]\ntransfers:", 9, "x", -1),
        (
            "transfers:",
            "stations:\n  West:\n  Lake: {turnaround: 6}\n  Junction:\ntransfers:",
            11,
            "turnaround",
            -1,
        ),
    ],
)
def test_a_raised_minimum_fails_the_gate_and_names_its_line(cli, load, old, new, line, kind, slack):
    load(TIMED.replace(old, new))
    outcome = cli("stability net.yaml --format json")
    assert outcome.status == 1
    assert {(v["location"], v["kind"], v["slack"]) for v in outcome.json["violations"]} == {
        (f"net.yaml:{line}", kind, slack)
    }
    assert f"net.yaml:{line}" in cli("stability net.yaml").out


def test_violations_below_the_cycle_time_can_be_mended(cli, load):
    load(TIMED.replace("to: R-out}", "to: R-out, time: 5}"))
    assert "mended by retiming" in cli("stability net.yaml").out
    times = cli("schedule net.yaml -o mended.yaml --format json").json["times"]
    assert (times["IC-out"][0], times["R-out"][0]) == (5, 4)  # only the branch moves, by the missing minute
    assert cli("stability mended.yaml").status == 0


def test_a_network_with_no_circuit_is_stable(load):
    result = maxplan.stability(load(loop(trains=2, more=", next: none")), tau=1)
    assert (result.passed, result.cycle_time, result.reserve, result.margin, result.fleet) == (
        True,
        None,
        None,
        None,
        2,
    )


def test_the_fleet_of_open_runs_is_their_peak(load):
    # Under way: 0-30, 20-50 and 25-28, so three at minute 26.
    rows = "".join(
        f"  - {{id: t{start}, line: L, from: A, to: B, departs: {start}, arrives: {end}, next: none}}\n"
        for start, end in ((0, 30), (20, 50), (25, 28), (50, 55))
    )
    assert maxplan.stability(load("period: 60\nsegments:\n" + rows)).fleet == 3


def test_own_times_serve_only_their_own_period(load):
    graph = load(TIMED.replace("to: R-out}", "to: R-out, time: 5}"))
    assert not maxplan.stability(graph, tau=60).passed
    assert maxplan.stability(graph, tau=58).passed


@pytest.mark.parametrize(
    ("old", "new", "doubts"),
    [
        ("run: 8", "run: 8", []),
        (
            "departs: 3, arrives: 13, run: 8, every: 30",
            "departs: 58, arrives: 8, run: 8",
            ["R-back.arr", "R-back@2.arr", "IC-out.arr"],
        ),
        ("arrives: 28, run: 8", "arrives: 28, run: 0:08", ["R-back", "R-back@2"]),
    ],
)
def test_likely_slips_are_pointed_out(cli, load, old, new, doubts):
    assert [c.source for c in maxplan.stability(load(TIMED.replace(old, new))).doubtful] == doubts
    assert ("Worth a check" in cli("stability net.yaml").out) == bool(doubts)


RING = """\
period: 60
defaults: {dwell: 1}
segments:
  - {id: a, from: A, to: B, departs: "08:01", arrives: "08:16", EVERY}
  - {id: b, from: B, to: C, departs: "08:15", arrives: "08:25", run: 7, EVERY}
  - {id: c, from: C, to: A, departs: "08:30", arrives: "08:55", run: 22, EVERY}
"""


@pytest.mark.parametrize(("every", "fleet"), [("", 1), ("every: 20", 3)])
def test_leaving_just_before_arriving_fails_unless_it_is_meant(cli, load, every, fleet):
    text = RING.replace("EVERY", every)
    result = maxplan.stability(load(text))
    # 15 + 7 + 22 and three stops, with no train more than the sound timetable has.
    assert (result.passed, {c.slack for c in result.violations}, result.cycle_time) == (False, {-2}, 47)
    assert "net.yaml:5: a leaves B at 08:15, 1 min before it arrives" in cli("stability net.yaml").out
    assert cli("schedule net.yaml -o out.yaml").status == 0
    assert maxplan.stability(maxplan.load("out.yaml")).fleet == fleet

    load(text.replace('arrives: "08:16"', 'arrives: "08:16", skip: 0'))
    assert cli("schedule net.yaml -o out.yaml").status == cli("stability out.yaml --strict").status == 0


def test_an_ordinary_stop_is_no_slip_in_a_period_of_many_days(load):
    text = RING.replace("EVERY", "").replace('arrives: "08:16"', 'arrives: "08:13"')
    assert maxplan.stability(load(re.sub(r"period: \S+", "period: 168h", text))).passed


@pytest.mark.parametrize(
    ("old", "new"), [("Lake", "LAKE"), ("Lake", "La ke"), ("Lake", "Läke"), ("line: R", "line: r")]
)
def test_names_that_nearly_agree_are_doubtful(cli, old, new):
    other = "  - {id: x, line: R, from: Lake, to: Hill, departs: 0, arrives: 9, next: none}\n".replace(
        old, new
    )
    Path("net.yaml").write_text(
        TIMED.replace("transfers:", other + "transfers:").replace("28, run: 8", "28, next: R-out, run: 8"),
        "utf-8",
    )
    outcome = cli("stability net.yaml --format json")
    assert (
        outcome.status == 0
        and "net.yaml:9" in outcome.err
        and "only in case, spacing or accents" in outcome.err
    )
    assert [doubt["to"] for doubt in outcome.json["doubtful"]] == [new.removeprefix("line: ")]
    assert cli("stability net.yaml --strict").status == 1


@pytest.mark.parametrize(
    ("old", "new"),
    [('"08:17", arrives: "08:25", run: 7', '"08:17", arrives: "08:16"'), ('"08:30"', '"08:24"')],
)
def test_a_run_or_a_turnaround_that_steps_back_is_doubtful(load, old, new):
    text = RING.replace("EVERY", "").replace("08:15", "08:17").replace("id: b,", "id: b, terminus: true,")
    assert not maxplan.stability(load(text)).doubtful
    assert maxplan.stability(load(text.replace(old, new))).doubtful
