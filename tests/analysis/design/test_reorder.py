"""New timetables: against trying every one, against the paper's order, and as a planner asks for them."""

import re
from pathlib import Path

import pytest

import maxplan
from maxplan import limits
from maxplan.solver.periodic import decide
from tests.brief_oracle import least_slack, random_brief
from tests.formats import sources
from tests.samples import TIMED, VALLEY, example

# The two trains can cross only at B.
LOOP = """\
period: 60
defaults: {dwell: 1, clearance: 1}
stations: {A: , B: {platforms: 2}, C: }
sections:
  - {from: A, to: B, tracks: 1}
  - {from: B, to: C, tracks: 1}
segments:
  - {id: d1, train: Down, from: A, to: B, run: 12, every: 30}
  - {id: d2, from: B, to: C, run: 12, every: 30, next: none}
  - {id: u1, train: Up, from: C, to: B, run: 12, every: 30}
  - {id: u2, from: B, to: A, run: 12, every: 30, next: none}
"""


@pytest.fixture
def reorder(cli):
    def run(text, options=""):
        Path("net.yaml").write_text(text, encoding="utf-8")
        return cli("schedule net.yaml --reorder --sweeps 100", options)

    return run


@pytest.mark.parametrize("seed", range(30))
def test_it_equals_trying_every_timetable(seed):
    brief = random_brief(seed, 5000)
    Path("net.yaml").write_text(brief.text())
    design = maxplan.reorder(maxplan.load_brief("net.yaml", notify=len), sweeps=300, step=1)
    least = least_slack(brief)
    assert (design.status, design.weighted_slack) == ("impossible" if least is None else "found", least)
    assert bool(design.conflict) == (least is None)


def test_seoul_is_no_worse_than_in_the_papers_order(cli, seoul):
    paper = maxplan.schedule(seoul, tau=8, objective="wait")
    # The 48 trains have 8 min each. What their runs and stops do not need is slack.
    needed = sum(
        c["time"] for c in cli("model seoul --format json").json["constraints"] if c["kind"] == "run"
    )
    Path("brief.yaml").write_text("period: 8\n" + re.sub(r", trains: \d+", "", example("seoul")), "utf-8")
    made = cli("schedule brief.yaml --reorder --sweeps 200 -o out.yaml --format json").json
    assert made["weighted_slack"] <= 48 * 8 - needed + paper.transfer_wait
    assert made["weighted_slack"] == made["fleet"] * 8 - needed + made["transfer_wait"]
    assert cli("stability out.yaml --require feasible --format json").json["fleet"] == made["fleet"]


def test_a_transfer_gets_another_train(reorder):
    made = reorder(TIMED, "--format json").json
    # Before: runs 2 + 2 + 4 × 2, turnarounds 1 + 1 + 2 × (0 + 0), and a transfer 1.
    # Each loop must still take a multiple of its repeat: 120 - 114 = 6, and twice 30 - 26 = 4.
    assert (made["weighted_slack_before"], made["weighted_slack"], made["transfer_wait"]) == (15, 14, 0)


def test_the_file_keeps_its_words_and_holds(reorder, cli):
    text = VALLEY.replace("transfers:", "# Keep this.\ntransfers:").replace("run: 8}", "run: 8, skip: 1}", 1)
    made = reorder(text, "-o out.yaml --format json").json
    written = Path("out.yaml").read_text()
    assert "# Keep this." in written
    assert "skip: 1" not in written
    assert re.search(r'departs: "\d\d:\d\d"', written)
    assert cli("stability out.yaml --require feasible").status == 0
    assert reorder(written, "--format json").json["weighted_slack_before"] == made["weighted_slack"]


def test_a_timetable_that_cannot_be_bettered_stays(reorder):
    reorder(LOOP, "-o out.yaml")
    assert "It is unchanged" in reorder(Path("out.yaml").read_text(), "--seed 5").out


def test_with_no_time_it_keeps_what_it_was_given(load):
    design = maxplan.reorder(load(VALLEY), time_limit=0)
    assert design.status == "found" and design.weighted_slack <= design.weighted_slack_before


def test_trains_that_block_each_other_cross_elsewhere(reorder, cli):
    text = LOOP.replace("B: {platforms: 2}, C: ", "B: {platforms: 1}, C: ").replace(", every: 30", "")
    for key, departs in {"d1": 0, "d2": 13, "u1": 0, "u2": 13}.items():
        text = text.replace(f"id: {key},", f"id: {key}, departs: {departs}, arrives: {departs + 12},")
    made = reorder(text, "-o out.yaml --format json").json
    assert "--reorder" in cli("schedule net.yaml").err
    assert (made["weighted_slack"], made["reordered"]) == (0, ["Down", "Up"])
    assert made["order_changes"] == [
        {"place": "B", "kind": "crossing", "before": ["Down and Up"], "after": []}
    ]
    assert cli("stability out.yaml --require feasible").status == 0


def test_a_buffer_lies_between_trains_only(reorder):
    # At the crossing, each leaves no sooner than clearance + buffer after the other arrives: 2 min over its stop.
    assert reorder(LOOP, "--format json").json["weighted_slack"] == 0
    assert reorder(LOOP, "--buffer 2 --format json").json["weighted_slack"] == 4 * 2


def test_an_anchor_and_a_step(reorder):
    times = reorder(LOOP, "--anchor u1=8 --step 2 --format json").json["times"]
    assert times["u1"][0] == 8
    assert all(by_period[0] % 2 == 0 for by_period in times.values())


def test_an_express_does_not_cross_where_it_has_no_times(reorder, cli):
    text = LOOP.replace(", every: 30", "") + "  - {id: x, line: X, from: A, to: C, run: 20, next: none}\n"
    times = reorder(text, "-o out.yaml --format json").json["times"]
    # It has both sections for 21 min, and the opposing train each for 13.
    assert all(21 <= (times[key][0] - times["x"][0]) % 60 <= 60 - 13 for key in ("u1", "u2"))
    assert cli("stability out.yaml --require feasible").status == 0


def test_an_event_with_a_time_keeps_it(reorder):
    text = LOOP + "events: [{id: in, at: 58}, {id: out, at: 25}]\nconstraints:\n"
    text += "  - {from: in, to: d1, time: 5, passengers: 2}\n  - {from: u2@2.arr, to: out, time: 1, passengers: 1}\n"
    made = reorder(text, "-o out.yaml --format json").json
    made_again = reorder(Path("out.yaml").read_text(), "--buffer 1 --format json").json
    for times in made["times"], made_again["times"]:
        assert (times["in"][0], times["out"][0]) == (58, 25)
    assert {"from_train": "in", "to_train": "Down", "minimum": 5}.items() <= made["connections"][-1].items()


def test_two_anchors_hold_or_are_blamed(reorder):
    times = reorder(LOOP, "--anchor d1=5 --anchor u1=7 --format json").json["times"]
    assert (times["d1"][0], times["u1"][0]) == (5, 7)
    assert (
        "d1 is fixed at minute 5 and u2 is fixed at minute 6"
        in reorder(LOOP, "--anchor d1=5 --anchor u2=6").out
    )


def test_a_train_that_skips_stations_has_its_place_in_the_order(reorder):
    text = """\
period: 60
defaults: {dwell: 1, headway: 3}
sections: [{from: A, to: B, tracks: 1}, {from: B, to: C, tracks: 1}]
segments:
  - {id: s1, line: S, train: Slow, from: A, to: B, departs: 0, arrives: 4}
  - {id: s2, line: S, from: B, to: C, departs: 5, arrives: 9, next: none}
  - {id: f, line: F, train: Fast, from: A, to: C, departs: 6, arrives: 13, next: none}
  - {id: b, line: B, train: Back, from: C, to: A, departs: 20, arrives: 29, next: none}
constraints: [{from: f, to: s1, time: 3, passengers: 10}]
"""
    made = reorder(text, "--format json").json
    assert [change["after"] for change in made["order_changes"]] == [["Slow", "Back", "Fast"]] * 2
    assert [(row["before"], row["after"]) for row in made["connections"]] == [(54, 3)]


def test_an_imports_lowered_headway_is_for_its_own_pair_only(reorder):
    text = """\
origin: {imported: true}
period: 60
defaults: {headway: 3}
segments:
  - {id: a, line: A, from: X, to: Y, departs: 0, arrives: 10, next: none}
  - {id: b, line: B, from: X, to: Y, departs: 1, arrives: 11, next: none, headway: 1, real_headway: 3}
  - {id: c, line: C, from: X, to: Y, departs: 30, arrives: 40, next: none}
constraints: [{from: c, to: b, time: 0, max: 59, passengers: 1}]
"""
    assert reorder(text, "--format json").json["weighted_slack"] == 3


def test_an_older_import_keeps_a_real_headway_that_it_lowered_to_the_default(reorder):
    # B needs 3 min, but follows A by the default of 1 min. It is to leave as soon after C as it may.
    text = """\
assumptions: [Imported from the Netzgrafik plan.json.]
period: 60
defaults: {headway: 1}
segments:
  - {id: a_1, train: A, line: A, from: X, to: Y, departs: 0, arrives: 10, next: none}
  - {id: b_1, train: B, line: B, from: X, to: Y, departs: 1, arrives: 11, next: none}
  - {id: c_1, train: C, line: C, from: X, to: Y, departs: 30, arrives: 40, next: none}
constraints: [{from: c_1, to: b_1, time: 0, max: 59, passengers: 1}]
lowered: [{kind: headway, train: B, after: A, station: X, at: 1, minimum: 3, planned: 1}]
"""
    assert reorder(text, "--format json").json["weighted_slack"] == 3


@pytest.mark.parametrize(("real_time", "slack"), [(", real_time: 5", 5), ("", 1)])
def test_trains_that_become_neighbours_keep_the_real_time_of_their_headways(reorder, real_time, slack):
    # The import lists the headways a → b → c → d → a only. c is to leave as soon after a as it may.
    text = f"""\
origin: {{imported: true}}
period: 60
defaults: {{headway: 3}}
segments:
  - {{id: a, line: A, from: X, to: A, departs: 0, arrives: 10, next: none}}
  - {{id: b, line: B, from: X, to: B, departs: 1, arrives: 11, next: none}}
  - {{id: c, line: C, from: X, to: C, departs: 30, arrives: 40, next: none}}
  - {{id: d, line: D, from: X, to: D, departs: 31, arrives: 41, next: none}}
constraints:
  - {{from: a, to: b, time: 1, kind: headway{real_time}}}
  - {{from: b, to: c, time: 1, kind: headway{real_time}}}
  - {{from: c, to: d, time: 1, kind: headway{real_time}}}
  - {{from: d, to: a, time: 1, kind: headway{real_time}}}
  - {{from: a, to: c, time: 0, max: 59, passengers: 1}}
"""
    assert reorder(text, "--format json").json["weighted_slack"] == slack


def test_a_counted_timetable_is_measured_as_it_was_given(reorder):
    text = """\
period: 30
segments:
  - {id: out, line: R, from: A, to: B, run: 10, dwell: 2, trains: 0, departs: 0}
  - {id: back, line: R, from: B, to: A, run: 10, dwell: 2, trains: 2, departs: 15}
"""
    made = reorder(text, "--format json").json
    # The way round needs 2 × (10 + 2) min. Two trains take 60 min for it, and one takes 30.
    assert (made["weighted_slack_before"], made["fleet_before"]) == (60 - 24, 2)
    assert (made["weighted_slack"], made["fleet"]) == (30 - 24, 1)


def test_it_says_when_it_spends_supplements(reorder):
    assert "runs faster than before" in reorder(VALLEY).out


def test_an_hourly_train_cannot_meet_both_half_hours(reorder):
    text = LOOP + "  - {id: bus, line: X, from: C, to: C, run: 5, next: none}\n"
    text += "transfers: [{from: d2, to: bus, time: 2, max: 10}]\n"
    assert "write from: d2@2." in reorder(text).out
    assert reorder(text.replace("from: d2,", "from: d2@2,")).status == 0


def test_a_seed_repeats_its_result_on_two_cores(reorder):
    text = example("brief").replace("every: 30", "every: 60")
    text += "events: [" + ", ".join(f"e{n}" for n in range(12)) + "]\n"  # enough for a second process
    assert len({reorder(text, "--seed 3 --format json").out for _ in range(2)}) == 1


def test_ctrl_c_gives_the_best_so_far():
    def interrupt_once(done, slack):
        if slack is not None and not seen:
            seen.append(slack)
            raise KeyboardInterrupt

    seen = []
    Path("net.yaml").write_text(example("brief"))
    design = maxplan.reorder(maxplan.load_brief("net.yaml"), sweeps=10**6, progress=interrupt_once)
    assert (design.status, design.ended) == ("found", "interrupt") and design.weighted_slack <= seen[0]


def test_a_single_track_that_is_too_full(reorder):
    outcome = reorder(LOOP.replace("run: 12", "run: 15"), "-o out.yaml")
    assert "4 trains an hour need 64 min of the single track A–B" in outcome.out  # 4 × (15 + 1)
    assert outcome.status == 1 and "net.yaml:5:" in outcome.out and not Path("out.yaml").exists()


ROUND = """\
period: 60
defaults: {turnaround: 5, max_turnaround: 8}
segments:
  - {id: out, line: R, from: A, to: B, run: 20, max_run: 21}
  - {id: back, line: R, from: B, to: A, run: 20, max_run: 20}
  - {id: other, line: S, from: A, to: A, run: 20, max_run: 25}
"""


def test_a_loop_that_fits_no_period_names_its_bounds_only(reorder):
    made = reorder(ROUND.replace("max_run: 25", "max_run: 60"), "--format json").json
    # 20 + 20 + 5 + 5, and 21 + 20 + 8 + 8
    assert made["reason"].startswith("The way round takes 50 min to 57 min")
    locations = sorted(requirement["location"] for requirement in made["conflict"])
    assert locations == [f"net.yaml:{line}" for line in (2, 2, 4, 5)]
    assert (made["status"], made["times"]) == ("impossible", None)


def test_with_no_sat_solver_it_is_undecided(reorder, monkeypatch):
    monkeypatch.setattr(decide, "is_available", lambda: False)
    outcome = reorder(ROUND)
    assert outcome.status == 1 and outcome.out.startswith("Undecided") and "maxplan[sat]" in outcome.out


def test_undecided_names_the_fullest_places(reorder, monkeypatch):
    monkeypatch.setattr(decide, "is_available", lambda: False)
    outcome = reorder(LOOP, "--anchor d1=5 --anchor u2=6")
    assert "the single track A–B (87%)" in outcome.out  # 4 × (12 + 1) of 60


def test_an_import_overtakes_only_where_it_may(cli):
    # S waits 12 min at B. F would save that much for its own connection by passing it there.
    Path("plan.yaml").write_text(
        """\
period: 60
defaults: {headway: 2, dwell: 0}
stations: {A: , B: , C: }
segments:
  - {id: s1, line: S, from: A, to: B, departs: 0, arrives: 10, max_run: 10, dwell: 12}
  - {id: s2, line: S, from: B, to: C, departs: 22, arrives: 32, max_run: 10, next: none}
  - {id: f1, line: F, from: A, to: B, departs: 14, arrives: 24, max_run: 10}
  - {id: f2, line: F, from: B, to: C, departs: 24, arrives: 34, max_run: 10, next: none}
constraints: [{from: s1, to: f1, time: 2, passengers: 5}]
"""
    )
    made = cli("schedule plan.yaml --reorder --sweeps 100 --format json").json
    assert made["weighted_slack"] == 0
    assert "overtake at B" in made["doubts"][0]
    text = Path("plan.yaml").read_text() + "origin: {imported: true}\n"
    for stations, slack in (("B: ,", 12), ("B: {platforms: 2},", 0)):  # F follows at once, and waits for S
        Path("plan.yaml").write_text(text.replace("B: ,", stations))
        assert cli("schedule plan.yaml --reorder --sweeps 100 --format json").json["weighted_slack"] == slack


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (VALLEY.replace("period: 60", "period: 24h"), "", "improve --by shifting"),
        (LOOP.replace("period: 60\n", ""), "", "needs a period"),
        (LOOP.replace("run: 12, ", "", 1), "", "net.yaml:8: d1 has no run"),
        (LOOP.replace(", every: 30", "", 1), "", "net.yaml:8: d1 runs every 60"),
        (LOOP, "--step 7", "divide 30 min"),
        (LOOP, "--objective wait", "takes no --objective"),
        (LOOP, "-o nowhere/out.yaml", "nowhere"),
    ],
)
def test_refusals(reorder, text, options, words):
    outcome = reorder(text, options)
    assert outcome.status == 2 and words in outcome.err


def test_a_network_past_the_limit_is_refused(reorder, monkeypatch):
    monkeypatch.setattr(limits, "DESIGN_EVENTS", 15)
    assert "16 events, and --reorder takes at most 15" in reorder(VALLEY).err


def test_other_commands_say_what_a_brief_is_for(cli):
    outcome = cli("stability brief")
    assert outcome.status == 2 and "--reorder" in outcome.err and "platforms" not in outcome.err
    assert "--seed needs --reorder" in cli("schedule seoul --seed 1").err


def test_a_periodic_feed_keeps_its_spacing(cli):
    sources.write(sources.gtfs_files(sources.shuttle()))
    cli("import gtfs source --period 60 -o net.yaml")
    assert cli("schedule net.yaml --reorder --sweeps 50 -o out.yaml").status == 0

    def minutes_at_b(file):
        events = cli("model", file, "--format json").json["events"]
        return [event["planned"] % 60 for event in events if event["station"] == "B"]

    after = minutes_at_b("out.yaml")
    assert len(minutes_at_b("net.yaml")) == len(after) > 4
    assert {(time + 20) % 60 for time in after} == set(after)
