import re
from pathlib import Path

import pytest

from tests.formats.sources import LINTIM, write


def test_bounds_become_minimum_times_in_minutes(imported):
    write(LINTIM)
    result = imported("lintim", "--turnaround none")
    assert result.period == 30
    assert sorted(result.links("run").values()) == [(5, 5), (5, 6), (34, 35)]
    assert list(result.links("dwell").values()) == [(0.5, 1)]
    assert result.links("headway") == {
        ("L1a1_1", "L2b1_1"): (3, 16),
        ("L2b1_1", "L1a1_1"): (4, 14),
    }  # back: 60 - 52
    assert result.verdict.cycle_time == 7 and not result.links("transfer")
    assert [why.split()[0] for why in result.summary["left_out"]] == ["sync", "possible"]


@pytest.mark.parametrize(("hold", "held"), [("2", [(2, 4)]), ("119s", [])])
def test_changes_are_held_by_their_buffer(imported, hold, held):
    write(LINTIM)
    assert list(imported("lintim", f"--hold {hold}").links("transfer").values()) == held


def test_lintims_own_layout(imported):
    write(
        {
            "basis/Config.cnf": 'setting-name; setting-value\ninclude; "absent.cnf"\nperiod_length; 5\ninclude_if_exists; "More.cnf"\n',
            "basis/More.cnf": LINTIM["Config.csv"],
            "basis/Stop.giv": "# stops\n1;P;Port, by the sea;0;0\n2;Q;Quay;1;0\n3;R;Rock;2;1\n",
            "timetabling/Events-periodic.giv": re.sub("; ([<>])", r"; 0; \1", LINTIM["Events.csv"]),
            "timetabling/Timetable-periodic.tim": LINTIM["Timetable.csv"],
            "timetabling/Activities-periodic.giv": LINTIM["Activities.csv"]
            + '8; "turnaround"; 4; 5; 20; 79; 0\n',
        }
    )
    result = imported("lintim")
    assert (result.period, result.graph.station_name("1")) == (30, "Port")
    assert result.links("turnaround")["L1a1_2.arr", "L2b1_1"] == (10, 34)


def test_a_ring_stays_closed(imported):
    write(
        LINTIM
        | {"Activities.csv": LINTIM["Activities.csv"] + '8; "wait"; 4; 5; 2; 9\n9; "wait"; 6; 1; 2; 30\n'}
    )
    # 5 + 0.5 + 5 + 1 + 34 + 1 over two periods.
    assert imported("lintim", "--turnaround none").verdict.lines[0].cycle_time == 23.25


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("Config.csv", "period_length", "period", "period_length is not set"),
        ("Timetable.csv", "6; 42\n", "", "Events.csv:7: event 6 has no time"),
        ("Activities.csv", "3; 4; 10", "3; 9; 10", "Activities.csv:3: there is no event 9"),
        ("Activities.csv", "1; 2; 10", "2; 1; 10", "Activities.csv:1: a drive must lead from a departure"),
    ],
)
def test_mistakes(cli, name, old, new, words):
    write(LINTIM | {name: LINTIM[name].replace(old, new)})
    assert words in cli("import lintim source -o out.yaml").err


def test_a_time_outside_its_bounds_is_counted(imported):
    write(LINTIM | {"Timetable.csv": LINTIM["Timetable.csv"].replace("2; 12", "2; 9")})
    # The drive before and the wait after: both are taken a period later, and their upper bounds are raised.
    assert list(imported("lintim").summary["repaired"].values()) == [2, 2]


def test_override_replaces_the_files_headways(imported):
    write(LINTIM)
    assert {
        times[0] for times in imported("lintim", "--headway 30s --override").links("headway").values()
    } == {0.5}


def shuttle(unit=1, **changes):
    files = {
        "basis/Config.cnf": f"period_length; {60 * unit}\n",
        "timetabling/Events-periodic.giv": "1;departure;1;1;0;>;1\n2;arrival;2;1;0;>;1\n3;departure;2;1;0;<;1\n4;arrival;1;1;0;<;1\n",
        "timetabling/Activities-periodic.giv": f"1;drive;1;2;{10 * unit};{12 * unit};0\n2;drive;3;4;{10 * unit};{12 * unit};0\n",
        "timetabling/Timetable-periodic.tim": "".join(
            f"{n};{time * unit}\n" for n, time in enumerate((0, 10, 15, 25), 1)
        ),
    }
    for name, text in changes.items():
        key = next((key for key in files if name in key), f"more/{name}".replace("Lines", "Line-Concept.lin"))
        files[key] = files.get(key, "") + text
    write(files)


@pytest.mark.parametrize(
    ("unit", "options", "doubts"),
    [(1, "", 0), (60, "", 1), (60, "--time-unit 1s", 0), (10, "--time-unit 6s", 0)],
)
def test_the_unit_of_time_is_asked_for_or_guessed(imported, unit, options, doubts):
    shuttle(unit)
    result = imported("lintim", options)
    assert (result.period, result.verdict.cycle_time, len(result.summary["doubts"])) == (
        60,
        2 * (10 + 3),
        doubts,
    )


def test_the_settings_name_the_files(cli, imported):
    shuttle(
        Config='default_timetable_periodic_file; "more/new.tim"\n', **{"new.tim": "1;0\n2;10\n3;50\n4;0\n"}
    )
    assert imported("lintim").links("turnaround")["L1a1_1.arr", "L1b1_1"] == (3, 40)
    shuttle(Config='default_events_periodic_file; "more/absent.giv"\n')
    assert (
        "Config.cnf:2: default_events_periodic_file: there is no file"
        in cli("import lintim source -o out.yaml").err
    )


@pytest.mark.parametrize(("frequency", "fleet"), [(2, 1), (3, 2)])
def test_a_line_with_one_set_of_events_runs_at_its_frequency(imported, frequency, fleet):
    step = 60 // frequency
    headways = "".join(f"{3 + k};headway;1;3;{3 + k * step};{57 + k * step};0\n" for k in range(frequency))
    shuttle(Lines=f"1;1;1;{frequency}\n", Activities=headways)
    result = imported("lintim")
    assert sorted(result.graph.planned[::2] // 60_000) == sorted([*range(0, 60, step), *range(15, 60, step)])
    assert {minimum for minimum, _ in result.links("headway").values()} == {3} and result.summary[
        "fleet"
    ] == fleet


LOADED = LINTIM | {
    "Activities.csv": '1; "drive"; 1; 2; 10; 20; 7\n2; "wait"; 2; 3; 1; 4; 5\n3; "drive"; 3; 4; 10; 10; 3\n'
    '4; "drive"; 5; 6; 68; 80; 2\n5; "change"; 4; 5; 4; 63; 11\n6; "headway"; 1; 5; 6; 22; 0\n'
}


def test_upper_bounds_and_loads_are_kept(imported, cli):
    write(LOADED)
    imported("lintim", "--hold 5 --turnaround none")
    assert "max_run: 10" in Path("out.yaml").read_text()  # 20 half minutes
    # The slack, in half minutes: 2 × 7 + 1 × 5 + 0 × 3 + 2 × 2 + 4 × 11.
    made = cli("schedule out.yaml --reorder --sweeps 50 --format json").json
    assert (made["weighted_slack_before"], made["transfer_wait_before"]) == (67 / 2, 44 / 2)


@pytest.mark.parametrize("is_timed", [True, False])
def test_a_whole_data_set_keeps_every_activity(cli, is_timed):
    write({name: text for name, text in LOADED.items() if is_timed or name != "Timetable.csv"})
    assert cli("import lintim source --whole -o whole.yaml --format json").json["brief"] != is_timed
    made = cli("schedule whole.yaml --reorder --sweeps 50 --format json").json
    # With no slack, event 5 would come 10 + 1 + 10 + 4 = 25 after event 1, but may come only 6 to 22 after.
    # So it comes at 66. The 41 more go to the wait (3 × 5) and the first drive (10 × 7) before the change (28 × 11).
    assert made["weighted_slack"] == (15 + 70 + 308) / 2
    assert made["weighted_slack_before"] == (67 / 2 if is_timed else None)


def test_a_spreadsheets_error_is_no_comment(cli):
    write(LINTIM | {"Activities.csv": LINTIM["Activities.csv"].replace('2; "wait"', '#REF!; "wait"')})
    assert "Activities.csv:2: this row starts with #REF!" in cli("import lintim source -o out.yaml").err


def test_a_line_that_tells_excel_the_delimiter_is_passed_over(imported):
    write(LINTIM)
    plain = imported("lintim").summary
    write({name: f"sep=;\n{text}" for name, text in LINTIM.items()})
    assert imported("lintim").summary == plain
