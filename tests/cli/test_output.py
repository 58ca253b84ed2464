"""What comes out, in every format and on every console."""

import csv
import io
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from rich.cells import cell_len

from maxplan.cli.main import maxplan
from tests.samples import example, loop

ANALYSES = [
    *[
        "model",
        "model --first-order",
        "eigen",
        "schedule --clock 6:00",
        "schedule --start 0",
        "stability --tau 60",
    ],
    *["recovery --tau 60", "simulate-delay --tau 60 --all", "improve", "improve --target 200"],
    "punctuality --tau 60 --runs 2 --periods 4 --max-wait 1",
]
MAXPLAN = [sys.executable, "-m", "maxplan"]


def process(words, **options):
    options["env"] = os.environ | options.get("env", {})
    return subprocess.run(
        [*MAXPLAN, *words.split()], **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    )


def named(name):
    quoted = json.dumps(name, ensure_ascii=False).replace("\x9b", "\\x9b")
    return f"name: {quoted}\nsegments: [{{id: {quoted}, line: {quoted}, from: {quoted}, to: {quoted}, run: 10, trains: 1}}]"


@pytest.mark.parametrize("command", ANALYSES)
@pytest.mark.parametrize("network", ["seoul", "junction", "net.yaml"])
def test_every_analysis_in_every_format(cli, load, command, network):
    load(loop(more=", next: none") + "period: 60")
    table, as_json, as_csv = (cli(command, network, "--format", form) for form in ("table", "json", "csv"))
    assert table.status == as_json.status == as_csv.status == 0
    assert table.out.splitlines()[0].endswith(".")
    rows = list(csv.DictReader(io.StringIO(as_csv.out)))
    assert all(None not in row and None not in row.values() for row in rows)
    for key, value in as_json.json.items():
        if type(value) in (int, float):
            assert float(rows[-1][key]) == value


def test_every_help_has_an_example(cli):
    names = ["", *maxplan.commands, *(f"import {name}" for name in maxplan.commands["import"].commands)]
    assert all(f"Example:\n    maxplan {name}" in cli(name, "--help").out for name in names)
    assert all(f"\n  {name}  " in cli("--help").out for name in maxplan.commands)
    assert cli("--version").out.startswith("maxplan, version ")


def test_tables_are_cut_with_a_word_and_data_is_not(cli):
    assert "17 more rows left out" in cli("eigen seoul --top 3").out
    chosen = cli("schedule seoul --line 4 --station Sadang").out
    assert "x15" in chosen and "x16" not in chosen and "x9" not in chosen
    whole = cli("eigen seoul --top 3 --line 4 --format json")
    assert len(whole.json["eigenvector"]) == 20 and "whole" in whole.err
    assert "Did you mean Sadang?" in cli("eigen seoul --station Sadan").err


def test_late_cells_are_marked_without_colour(cli):
    out = cli("simulate-delay --tau 17 --delay AA:2:3").out
    assert out.startswith("The timetable recovers in period 5.") and "39 → 42 *" in out and "\x1b" not in out


@pytest.mark.parametrize("name", ["서울역 [up]", "[bold]x[/red] :smile:", "long " * 60 + "end"])
def test_names_are_text_and_are_not_cut(cli, load, name):
    load(named(name))
    assert all(name in cli(command, "net.yaml").out for command in ANALYSES if "--target" not in command)


def test_control_characters_never_reach_the_terminal(cli, load):
    load(named("a\x1b[2J\x9b\x07\rb"))
    for command in [
        *(f"{analysis} --format {form}" for analysis in ANALYSES for form in ("table", "json", "csv")),
        "schedule --tau 1",
    ]:
        assert not set("".join(cli(command, "net.yaml")[1:])) & set("\x1b\x9b\x07\r")


@pytest.mark.parametrize("name", ["=1+1", "+x", "-x", "@x"])
def test_a_name_is_no_formula_in_csv(cli, load, name):
    load(named(name))
    row = next(
        csv.DictReader(io.StringIO(cli("schedule net.yaml --format csv --anchor", [f"{name}=-3"]).out))
    )
    assert (row["event"], row["station"], row["time"]) == ("'" + name, "'" + name, "-3")


def test_korean_names_align(cli):
    assert len({cell_len(line) for line in cli("eigen seoul").out.splitlines()[-22:]}) == 1


def test_a_file_here_goes_before_an_example(cli):
    assert "bundled example" in cli("eigen seoul.yaml").err
    Path("seoul.yaml").write_text(loop())
    assert cli("eigen seoul.yaml --format json").json["cycle_time"] == 10
    assert cli("examples seoul").out == example("seoul")


@pytest.mark.parametrize(
    "words",
    [
        *[
            "eigen --anchor AA",
            "eigen --anchor ZZ=0",
            "schedule --tau 0",
            "schedule --tau -1",
            "schedule --tau nan",
            "schedule --tau 1/0",
        ],
        *[
            "schedule --start AA=1,AA=2",
            "schedule --start 0 -o x.yaml",
            "schedule -o absent/x.yaml",
            "schedule --clock noon",
        ],
        *[
            f"simulate-delay --tau 17 --delay {delay}"
            for delay in ("AA:3", "AA:-1:3", "AA:1:-3", "AA:1:1:30", "AA:5:1 --periods 3")
        ],
        *[
            "punctuality --tau 17 --runs 1",
            "punctuality --tau 17 --mean-delay -5%",
            "improve --by moving",
            "plot graph -o x.bmp",
        ],
        *["examples absent", "absent", "import gtfs absent -o x.yaml"],
    ],
)
def test_bad_options_exit_2(cli, words):
    outcome = cli(words)
    assert (outcome.status, outcome.out) == (2, "") and outcome.err


def test_standard_input():
    assert (
        json.loads(process("eigen - --format json", input=example("seoul").encode()).stdout)["cycle_time"]
        == 7.5
    )


@pytest.mark.parametrize("encoding", ["cp949", "cp1252", "ascii"])
def test_a_narrow_encoding_changes_no_verdict(encoding):
    for form in ("table", "csv", "json"):
        done = process(f"stability seoul --tau 8 --format {form}", env={"PYTHONIOENCODING": encoding})
        assert done.returncode == 0 and "stable" in done.stdout.decode(encoding)


@pytest.mark.parametrize(("tau", "status"), [(8, 0), (7, 1)])
def test_a_reader_that_leaves_changes_no_verdict(tau, status):
    reading, writing = os.pipe()
    os.close(reading)
    assert process(f"stability seoul --tau {tau}", stdout=writing, stderr=writing).returncode == status
    os.close(writing)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_an_error_and_no_verdict():
    with open("/dev/full", "w") as full:
        done = process("stability seoul --tau 8", stdout=full)
    assert done.returncode == 2 and b"No space left" in done.stderr and b"Traceback" not in done.stderr


def test_an_interrupt_is_no_verdict():
    command = [*MAXPLAN, "punctuality", "seoul", "--tau", "8", "--periods", "900000"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as running:
        running.stderr.readline()  # the notice: the command has begun
        running.send_signal(signal.SIGINT)
        assert b"Traceback" not in running.stderr.read()
    assert running.returncode == 130


@pytest.mark.parametrize("no_colour", ["", "1"])
def test_a_terminal_of_80_columns(monkeypatch, no_colour):
    from rich.text import Text

    from maxplan import load, stability
    from maxplan.present import page, terminal
    from maxplan.present.timetable import stability as presenter

    class Terminal(io.StringIO):
        def isatty(self):
            return True

    for key, value in {"COLUMNS": "80", "LINES": "24", "TERM": "xterm", "NO_COLOR": no_colour}.items():
        monkeypatch.setenv(key, value)
    if not no_colour:
        monkeypatch.delenv("NO_COLOR")
    Path("net.yaml").write_text(example("seoul"), encoding="utf-8")
    out = terminal.render(presenter.page(stability(load("net.yaml"), tau=7), page.RowFilter()), Terminal())
    assert ("\x1b" in out) != bool(no_colour) and "…" not in out
    assert max(Text.from_ansi(line).cell_len for line in out.splitlines()) <= 80


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [("--help", {"numpy", "scipy", "yaml"}), ("stability seoul --tau 8", {"scipy", "matplotlib"})],
)
def test_starting_loads_no_more_than_it_needs(words, unwanted):
    log = process(words, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr.decode()
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "click" in loaded and not loaded & unwanted
