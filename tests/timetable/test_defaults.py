"""A new default in an import reaches all that was assumed, and nothing that was stated."""

import warnings
from pathlib import Path

import pytest

import maxplan
from maxplan.graph.build import as_graph
from maxplan.graph.rules import Rule
from tests.formats import sources
from tests.formats.sources import trip

MINUTE = 60_000
# The express skips B. Two trains leave A a minute apart, and s1's vehicle has 2 min to turn at C.
TRIPS = [
    trip("s1", "S", "A 480, B 490-492, C 502", block="1"),
    trip("s2", "S", "A 481, B 491-493, C 503"),
    trip("back", "S", "C 504, B 514-514, A 524", block="1"),
    trip("express", "X", "A 500, C 515"),
    trip("s3", "S", "A 530, B 540-542, C 552"),
]

pytestmark = pytest.mark.filterwarnings("ignore:.*also holds in")


def ignore(notice):
    pass


def imported(**options):
    sources.write(sources.gtfs_files(TRIPS))
    return maxplan.read("source", notify=ignore, **options)


def minutes(timetable, *rules):
    graph = as_graph(timetable)
    return [time / MINUTE for time, rule in zip(graph.arcs.time.tolist(), graph.rule) if rule in rules]


def notices_of(timetable, settings):
    notices = []
    maxplan.changed(timetable, settings, notices.append)
    return notices


def edited_by_hand(old, new):
    maxplan.write(imported(), "net.yaml", notify=ignore)
    text = Path("net.yaml").read_text(encoding="utf-8")
    assert old in text
    Path("net.yaml").write_text(text.replace(old, new), encoding="utf-8")
    notices = []
    return maxplan.read("net.yaml", notify=notices.append), notices


def test_a_headway_reaches_constraints_and_lowered_rows():
    plan = imported()
    assert set(minutes(plan, Rule.CONSTRAINT)) == {1.5}
    assert 1 in minutes(plan, Rule.HEADWAY)
    for settings in (["defaults.headway=15"], ["defaults.headway=7", "defaults.headway=+8"]):
        changed = maxplan.changed(plan, settings, lambda notice: None)
        assert set(minutes(changed, Rule.CONSTRAINT, Rule.HEADWAY)) == {15}
        assert not maxplan.stability(changed).passed
        (notice,) = notices_of(plan, settings)
        assert "also holds in the 2 places where the import had lowered" in notice
        assert changed.network.origin.lowered == 1  # the turnaround


@pytest.mark.parametrize(("kind", "time"), [("headway", 0.5), ("turnaround", 1), ("dwell", 0)])
def test_a_default_that_fits_the_plan_gives_what_an_import_with_it_does(kind, time):
    changed = maxplan.changed(imported(), f"defaults.{kind}={time}")
    fresh = imported(**{kind: time})
    for rule in (Rule.HEADWAY, Rule.CONSTRAINT, Rule.DWELL):
        assert minutes(changed, rule) == minutes(fresh, rule)
    assert set(minutes(changed, Rule.TURNAROUND)) == set(minutes(fresh, Rule.TURNAROUND))


@pytest.mark.parametrize("name", ["defaults", "C"])
def test_a_turnaround_is_not_lowered(name):
    plan = imported()
    assert 2 in minutes(plan, Rule.TURNAROUND)
    changed = maxplan.changed(plan, f"{name}.turnaround=4")
    turns = [
        step for train in changed.trains for step in changed.minimum_times(train) if step.kind == "turnaround"
    ]
    assert {step[2:] for step in turns if step.station == "C"} == {(4, "stated", None)}


def test_a_dwell_takes_the_place_of_planned_stops():
    assert set(minutes(maxplan.changed(imported(), "defaults.dwell=3"), Rule.DWELL)) == {3}
    assert "adds to 0" in notices_of(imported(), "defaults.dwell=+1")[0]


def test_what_the_source_or_the_user_stated_stays(load):
    plan = load("""\
period: 60
origin: {imported: true, supplement: 0, headway: 2, transfer: 2, stated_headways: 1, lowered: 1, lowered_stated: 0}
defaults: {headway: 2, transfer: 2}
segments:
  - {id: a, line: a, from: A, to: B, departs: 0, arrives: 10, next: none, stated: headway}
  - {id: b, line: b, from: B, to: C, departs: 11, arrives: 20, next: none}
  - {id: c, line: c, from: B, to: D, departs: 30, arrives: 40, next: none, headway: 5}
  - {id: d, line: d, from: E, to: F, departs: 30, arrives: 40, next: none}
transfers:
  - {from: a, to: b, time: 1, real_time: 2}
  - {from: a, to: c, stated: true}
  - {from: a, to: d, time: 2}
""").timetable
    notices = []
    changed = maxplan.changed(
        plan, ["d.headway=2", "defaults.headway=9", "defaults.transfer=9"], notices.append
    )
    assert minutes(changed, Rule.HEADWAY) == [2, 9, 5, 2] * 2  # on leaving and on arriving
    assert [transfer.time for transfer in changed.transfers] == [9, 2, 9]
    assert "2 rows with a stated or measured headway" in notices[0]
    assert "1 row with a headway of their own" in notices[1]
    assert "1 row with a stated or measured transfer" in notices[2]
    assert "1 row with a stated or measured transfer" in notices_of(plan, "B.transfer=9")[0]


@pytest.mark.parametrize("kind", ["headway", "turnaround"])
def test_a_notice_asks_for_a_fresh_import(kind):
    assert (
        f"needs a fresh import with --{kind}"
        in notices_of(imported(**{kind: "none"}), f"defaults.{kind}=3")[0]
    )


def test_an_edit_by_hand_gets_a_notice_whose_cure_works():
    plan, notices = edited_by_hand("headway: 1.5}\nstations", "headway: 15}\nstations")
    rows = len(plan.network.constraints) + 2  # s2 follows s1 too closely on both its runs
    assert f"does not reach the {rows} rows" in notices[0] and "--set defaults.headway=15min" in notices[0]
    assert "Minimum headway (`defaults`): 15 min where a row has none of its own." in plan.assumptions

    maxplan.write(maxplan.changed(plan, "defaults.headway=15min"), "cured.yaml", notify=ignore)
    cured = maxplan.read("cured.yaml", notify=pytest.fail)
    assert set(minutes(cured, Rule.CONSTRAINT, Rule.HEADWAY)) == {15}


def assumed_in_hotspots(timetable):
    return " ".join(maxplan.hotspots(timetable).to_dict()["assumed"])


def test_hotspots_rest_on_the_values_in_use():
    assumed = assumed_in_hotspots(maxplan.changed(imported(), "defaults.headway=1"))
    assert "headway: 1 min" in assumed and "1.5" not in assumed
    plan, notices = edited_by_hand("\n  headway: 1.5", "\n  headway: 4")
    assert "headway: 1.5 min" in assumed_in_hotspots(plan) and not notices
    plan, _ = edited_by_hand("supplement: 5", "supplement: 20")
    assert "run: as in each row" in assumed_in_hotspots(plan)


SHUTTLE = """\
period: 60
segments:
  - {id: a, train: T, from: A, to: B, departs: 0, arrives: 10, run: 9, measured: run, real_run: 11}
  - {id: b, train: T, from: B, to: C, departs: 12, arrives: 20, turnaround: 4, measured: stop}
  - {id: c, train: U, from: C, to: A, departs: 30, arrives: 50, terminus: true, headway: 2}
"""


def test_minimum_times_tell_the_kind_and_whose_each_is(load):
    plan = load(SHUTTLE.replace("measured: stop", "measured: stop, terminus: true")).timetable
    assert plan.minimum_times("T") == [
        ("run", "A", 9, "measured", 11),
        ("stop", "B", 0, "assumed", None),
        ("run", "B", 8, "assumed", None),
        ("turnaround", "C", 4, "measured", None),
    ]
    # At C the turnaround goes before the dwell, so it stays measured.
    changed = maxplan.changed(plan, ["a.run=8", "T.dwell=1"])
    assert [step[2:] for step in changed.minimum_times("T")] == [
        (8, "stated", None),
        (1, "stated", None),
        (8, "assumed", None),
        (4, "measured", None),
    ]


def test_changed_warns_for_a_timetable_only(load):
    graph = load(SHUTTLE)
    with pytest.warns(UserWarning, match="does not reach the 1 row"):
        maxplan.changed(graph.timetable, "defaults.headway=3")
    with warnings.catch_warnings(action="error"):
        maxplan.changed(graph, "defaults.headway=3")
