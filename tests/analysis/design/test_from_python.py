"""What `reorder` takes from Python, and how its result shows itself."""

from pathlib import Path

import pytest

import maxplan
from tests.samples import TIMED

# The way round needs 2 × (20 + 5) min. The rest of a whole number of periods is slack.
SHUTTLE = """\
defaults: {turnaround: 5}
segments:
  - {id: out, line: R, from: A, to: B, run: 20}
  - {id: back, line: R, from: B, to: A, run: 20}
"""
HOURLY = "period: 60\n" + SHUTTLE
PLANNED = HOURLY.replace("to: B,", "to: B, departs: 0, arrives: 20,").replace(
    "to: A,", "to: A, departs: 30, arrives: 50,"
)
IMPOSSIBLE = HOURLY.replace("turnaround: 5", "turnaround: 5, max_turnaround: 5, max_run: 20")
EVENTS_ALONE = "period: 10\nevents: [a, b]\nconstraints: [{from: a, to: b, time: 2, max: 4, passengers: 1}]\n"


def timetable_of(text):
    Path("net.yaml").write_text(text, encoding="utf-8")
    return maxplan.read("net.yaml", notify=len)


def test_it_takes_a_timetable_with_no_times():
    design = maxplan.reorder(timetable_of(HOURLY), sweeps=10)
    assert (design.weighted_slack_before, design.weighted_slack) == (None, 60 - 50)


def test_the_new_timetable_has_trains_and_goes_to_any_analysis():
    new = maxplan.reorder(timetable_of(HOURLY), anchor=("out", 7), sweeps=10).timetable
    assert isinstance(new, maxplan.Timetable)
    assert new.trains["out"].calls[0].departs == 7
    assert maxplan.cycle_time(new) == 50


def test_what_was_loaded_compiled_comes_back_as_a_graph(load):
    Path("brief.yaml").write_text(HOURLY)
    for given in load(PLANNED), maxplan.load_brief("brief.yaml"):
        new = maxplan.reorder(given, sweeps=10).timetable
        assert isinstance(new, maxplan.EventGraph)
        assert sorted(new.events) == ["back", "back.arr", "out", "out.arr"]


def test_there_is_no_timetable_if_none_exists():
    design = maxplan.reorder(timetable_of(IMPOSSIBLE), sweeps=100)
    assert (design.status, design.timetable) == ("impossible", None)


def test_a_timetable_with_no_times_can_be_changed_first():
    slower = maxplan.changed(timetable_of(HOURLY), ["out.run=+4"])
    assert maxplan.reorder(slower, sweeps=10).weighted_slack == 60 - 54


def test_it_takes_a_timetable_that_was_built_in_python():
    plan = maxplan.Timetable(period=60, defaults={"transfer": 3})
    plan = plan.add_train("Feeder", line="F", calls=[("A", None, 0), ("B", 10, None)])
    plan = plan.add_train("Onward", line="O", calls=[("B", None, 30), ("C", 40, None)])
    design = maxplan.reorder(plan.add_transfer("Feeder", "Onward", at="B"), sweeps=10)
    assert (design.weighted_slack_before, design.weighted_slack) == (30 - 10 - 3, 0)
    trains = design.timetable.trains
    assert (trains["Onward"].calls[0].departs - trains["Feeder"].calls[-1].arrives) % 60 == 3


def test_it_takes_a_timetable_with_times_or_its_graph(load):
    for network in timetable_of(PLANNED), load(PLANNED):
        assert maxplan.reorder(network, sweeps=10).weighted_slack_before == 60 - 50


@pytest.mark.parametrize("text", [HOURLY, PLANNED])
@pytest.mark.parametrize(("period", "slack"), [(26, 2 * 26 - 50), (27.5, 55 - 50), ("2h", 120 - 50)])
def test_a_period_goes_before_the_timetables_own(text, period, slack):
    design = maxplan.reorder(timetable_of(text), period=period, sweeps=10)
    assert (design.weighted_slack_before, design.weighted_slack) == (None, slack)


def test_a_period_goes_before_that_of_load_brief():
    Path("net.yaml").write_text(SHUTTLE)
    with pytest.raises(maxplan.InputError, match="or give `period`"):
        maxplan.load_brief("net.yaml")
    brief = maxplan.load_brief("net.yaml", period="1h")
    assert maxplan.reorder(brief, period=26, sweeps=10).weighted_slack == 2 * 26 - 50


@pytest.mark.parametrize(
    ("period", "words"),
    [
        (0, "above 0"),
        (float("nan"), "`period`: nan is not a finite time"),
        ("soon", "`period`: 'soon' is not a finite time"),
        ("24h", 'by="shifting"'),
    ],
)
def test_errors_speak_of_python(period, words):
    with pytest.raises(maxplan.InputError, match=words) as caught:
        maxplan.reorder(timetable_of(HOURLY), period=period, sweeps=10)
    assert "--" not in str(caught.value)


@pytest.mark.parametrize("network", ["net.yaml", maxplan.from_matrix([[1]])])
def test_what_is_no_timetable_is_refused(network):
    with pytest.raises(maxplan.InputError, match="timetable"):
        maxplan.reorder(network, period=60)


@pytest.mark.parametrize("text", [HOURLY, TIMED, IMPOSSIBLE, EVENTS_ALONE])
def test_the_result_shows_what_the_command_does(cli, text):
    design = maxplan.reorder(timetable_of(text), sweeps=100)
    assert design.to_dict() == cli("schedule net.yaml --reorder --sweeps 100 --format json").json
    assert str(design).split() == cli("schedule net.yaml --reorder --sweeps 100").out.split()


def test_its_tables_are_frames():
    pytest.importorskip("pandas")
    design = maxplan.reorder(timetable_of(HOURLY), sweeps=10)
    assert design.to_frame("journeys")["after"].tolist() == [20, 20]
    assert len(design.to_frame("times")) == 4 * 4  # events, in four periods
    assert repr(design).startswith("<Design: This timetable repeats every 60 min")
