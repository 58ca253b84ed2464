"""Schedules and verdicts, as Python gets them."""

import pytest

import maxplan
from maxplan.present.page import RowFilter
from maxplan.present.timetable import schedule as schedule_presenter
from maxplan.timetable.timetable import Timetable
from tests.samples import TIMED, VALLEY, example

SHORT = TIMED.replace("to: R-out}", "to: R-out, time: 5}")  # the transfer is planned at 4 min
DAY = TIMED.replace("period: 60", "period: 24h").replace(", every: 30", "")
COUNTED = "period: 17\n" + example("two-stations")
TOO_LONG = VALLEY.replace("to: b1}", "to: b1, max: 3}")  # planned at 4 min
SLOW_RUN = TIMED.replace("arrives: 28, run: 8", "arrives: 28, run: 0:08")


@pytest.mark.parametrize(
    "text", [COUNTED, TIMED, SHORT, TOO_LONG, DAY], ids=["counted", "timed", "short", "too long", "day"]
)
@pytest.mark.parametrize("command", ["schedule", "stability"])
def test_a_result_gives_what_its_command_prints(cli, load, text, command):
    result = getattr(maxplan, command)(Timetable.of(load(text).timetable.network))
    assert result.to_dict() == cli(command, "net.yaml --format json").json
    assert str(result) == cli(command, "net.yaml").out.rstrip("\n")


def test_periods_that_are_asked_for_are_all_that_is_shown(two_stations):
    # Table 2 of the paper.
    usual = maxplan.schedule(two_stations)
    assert [times["AA"] for times in usual.times] == [5]
    assert usual.to_dict()["times"]["AA"] == [5, 21, 37, 53]
    assert maxplan.schedule(two_stations, periods=1).to_dict()["times"]["AA"] == [5]


def test_the_times_as_a_frame(two_stations):
    pytest.importorskip("pandas")
    frame = maxplan.schedule(two_stations, periods=2).to_frame()
    assert list(frame["time"]) == [5, 6, 0, 21, 22, 16]  # Table 2
    assert list(frame["period"]) == [0, 0, 0, 1, 1, 1]


def test_a_bare_free_run_is_shown_as_the_command_shows_it(cli, two_stations):
    run = maxplan.free_run(two_stations, 0)
    assert cli("schedule --start 0").out.startswith(schedule_presenter.page(run, RowFilter()).answer)
    intervals = schedule_presenter.facts(run, RowFilter()).json["intervals"]()
    assert intervals["AA"] == [21, 15, 15, 18, 15, 15]  # Table 1


def test_the_new_timetable_is_the_one_that_the_command_writes(cli, load):
    result = maxplan.schedule(load(SHORT))
    assert result.moves["R-out"] == 1  # the missing minute
    assert maxplan.stability(result.timetable).passed
    assert cli("schedule net.yaml -o out.yaml").status == 0
    written = cli("model out.yaml --format json").json["events"]
    assert {event["id"]: event["planned"] for event in written} == dict(
        maxplan.schedule(result.timetable).times[0]
    )


def test_a_graph_from_arrays_has_times_but_no_timetable():
    result = maxplan.schedule(maxplan.from_matrix([[3, 7], [2, 4]]))
    assert result.tau == 4.5
    with pytest.raises(maxplan.InputError):
        _ = result.timetable


@pytest.mark.parametrize(
    ("text", "options", "failure", "remedy"),
    [
        (COUNTED, {}, None, None),  # λ is 16
        (COUNTED, {"tau": 15}, "unstable", "improve"),
        (COUNTED, {"tau": 16}, "critical", "accept_critical"),
        (COUNTED, {"tau": 16, "require": "feasible"}, None, None),
        (COUNTED, {"tau": 16, "require": "feasible", "min_reserve": 1}, "reserve", None),
        (SHORT, {}, "violations", "retime"),
        (TOO_LONG, {}, "too_long", "retime_or_reorder"),
        (SLOW_RUN, {}, None, None),
        (SLOW_RUN, {"strict": True}, "doubts", None),
    ],
    ids=lambda value: "network" if isinstance(value, str) and "\n" in value else None,
)
def test_a_verdict_says_why_it_fails_and_what_would_help(load, text, options, failure, remedy):
    result = maxplan.stability(load(text), **options)
    assert (result.failure, result.remedy, result.passed) == (failure, remedy, failure is None)


def test_an_option_that_was_given_is_not_advised(cli):
    advice = "--require feasible accepts"
    assert advice in cli("stability two-stations --tau 16").out
    assert advice not in cli("stability two-stations --tau 16 --require feasible --min-reserve 1").out


def test_an_error_names_the_parameter_in_python_and_the_flag_in_a_shell(cli, seoul):
    with pytest.raises(maxplan.InputError, match="give one with `tau`"):
        maxplan.stability(seoul)
    assert "give one with --tau" in cli("stability seoul").err


SINGLE_TRACK = """\
period: 60
defaults: {dwell: 1, headway: 1, clearance: 1}
sections: [{from: A, to: B, tracks: 1}, {from: B, to: C, tracks: 1}]
segments:
  - {id: out, from: A, to: B, departs: 0, arrives: 10}
  - {id: on, from: B, to: C, departs: 11, arrives: 21, next: none}
"""


def test_a_deadlock_names_its_trains(load):
    # Both stand at B at minute 10, where there is room for one.
    text = SINGLE_TRACK + (
        "  - {id: back, from: C, to: B, departs: 0, arrives: 10}\n"
        "  - {id: home, from: B, to: A, departs: 11, arrives: 21, next: none}\n"
        "stations: {A: , B: {platforms: 1}, C: }\n"
    )
    result = maxplan.stability(load(text))
    assert (result.remedy, sorted(result.blocked_trains)) == ("cross_elsewhere", ["back", "out"])
    assert "would wait for each other for ever" in str(result)


def test_no_retiming_is_promised_where_a_conflict_rests_on_estimated_times(load):
    # It holds B-C from minute 18, while the other train is there until 21.
    with pytest.warns(match="taken to pass B"):
        graph = load(SINGLE_TRACK + "  - {id: fast, from: C, to: A, departs: 18, arrives: 33, next: none}\n")
    result = maxplan.stability(graph)
    assert (result.failure, result.remedy, result.trains_with_estimated_times) == (
        "conflicts",
        None,
        ["fast"],
    )
    assert "The file has no times for fast" in str(result)
