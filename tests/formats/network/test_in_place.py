from pathlib import Path

import pytest

import maxplan
from tests.samples import TIMED, VALLEY, example, random_timed

# The transfer needs 5 min where 4 are planned, so the branch train leaves a minute later and makes it up.
SHORT = "# Winter\n" + VALLEY.replace("to: b1}", "to: b1, time: 5}  # by the footbridge")


def changed_lines(old="net.yaml", new="out.yaml"):
    before = Path(old).read_bytes().splitlines(keepends=True)
    return [
        line.decode().strip()
        for line in Path(new).read_bytes().splitlines(keepends=True)
        if line not in before
    ]


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_only_the_time_that_moved_is_rewritten(cli, newline):
    Path("net.yaml").write_bytes(
        ("\ufeff" + SHORT.replace("RB 201", "RB 201 가😀")).replace("\n", newline).encode()
    )
    assert cli("schedule net.yaml -o out.yaml").status == 0
    assert Path("out.yaml").read_bytes() == Path("net.yaml").read_bytes().replace(b'"08:18"', b'"08:19"')


def test_a_step_rounds_the_move(cli, load):
    load(SHORT.replace("time: 5", "time: 4.25"))
    for options, time in (("", "08:18:15"), ("--step 1", "08:19")):
        assert time in cli("schedule net.yaml -o out.yaml", options).out
        assert Path("out.yaml").read_text() == Path("net.yaml").read_text().replace('"08:18"', f'"{time}"')


def test_a_table_in_csv_and_rows_over_several_lines(cli):
    Path("s.csv").write_text(
        "id;from;to;departs;arrives;run;note\na;A;B;8:00;8:10;9;x\nb;B;A;8:12;8:30;9;y\n"
    )
    Path("net.yaml").write_text("period: 60\ndefaults:\n  turnaround: 3  # both ends\nsegments: s.csv\n")
    assert cli("schedule net.yaml -o out.yaml").status == 0
    assert (changed_lines(), changed_lines("s.csv", "out.segments.csv")) == (
        ["segments: out.segments.csv"],
        ["b;B;A;8:13;8:30;9;y"],
    )
    row = "  - id: {}\n    from: {}\n    to: {}  # note\n    departs: {}\n    arrives: {}\n"
    Path("net.yaml").write_text(
        "period: 60\ndefaults: {turnaround: 3}\nsegments:\n"
        + row.format(*"aAB", 0, 10)
        + row.format(*"bBA", 12, 30)
    )
    assert cli("schedule net.yaml -o out.yaml").status == 0
    assert changed_lines() == ["departs: 13", "arrives: 31"]


def test_every_is_written_out_only_where_the_copies_part(cli, load):
    load(TIMED.replace("to: R-out}", "to: R-out, time: 5}") + "# the end\n")
    assert cli("schedule net.yaml -o out.yaml").status == cli("stability out.yaml").status == 0
    assert [line.split(",")[0] for line in changed_lines()] == [
        f"- {{id: R-{name}" for name in ("out", "out@2", "back", "back@2")
    ]
    assert Path("out.yaml").read_text().endswith("# the end\n")


def test_a_counted_file_gains_its_times_and_keeps_its_comments(cli, load):
    load(text := example("seoul"))
    assert cli("schedule net.yaml --tau 8 -o out.yaml").status == cli("stability out.yaml").status == 0
    assert [
        line
        for line in text.splitlines()
        if line.startswith("#") and line not in Path("out.yaml").read_text("utf-8")
    ] == []


def test_what_is_written_is_the_timetable_that_was_printed(cli, load):
    kept = 0
    for seed in range(40):
        try:
            load("# kept\n" + random_timed(seed))
        except maxplan.InputError:
            continue
        outcome = cli("schedule net.yaml -o out.yaml --periods 1 --format json")
        if outcome.status == 0:
            planned = {
                event["id"]: event["planned"] % 60
                for event in cli("model out.yaml --format json").json["events"]
            }
            assert planned == {event: times[0] % 60 for event, times in outcome.json["times"].items()}
            kept += Path("out.yaml").read_text().startswith("# kept")
    assert kept > 20
