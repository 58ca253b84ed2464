from itertools import product
from pathlib import Path

import pytest

import maxplan
from maxplan import limits
from tests.formats.sources import PESP


def slack_of(rows, times, period):
    """PESPlib's objective; None where a bound is broken."""
    slacks = [(times[to] - times[start] - lower) % period for _, start, to, lower, _, _ in rows]
    holds = all(slack <= row[4] - row[3] for slack, row in zip(slacks, rows))
    return sum(slack * row[5] for slack, row in zip(slacks, rows)) if holds else None


def rows_of(text):
    return [[*map(int, line.split(";"))] for line in text.splitlines() if line[:1].isdigit() and ";" in line]


@pytest.mark.parametrize("source", ["own.txt", "brief.yaml"])
def test_the_librarys_objective_is_made_least(cli, source):
    Path("own.txt").write_text(PESP)
    assert cli("import pesp own.txt -o brief.yaml --format json").json["period"] == 10
    made = cli("schedule", source, "--reorder --sweeps 100 -o out.yaml --format json").json
    rows = rows_of(PESP)
    every = (slack_of(rows, (None, 0, *times), 10) for times in product(range(10), repeat=3))
    of_its_times = slack_of(rows, {int(event): times[0] for event, times in made["times"].items()}, 10)
    assert made["weighted_slack"] == of_its_times == min(slack for slack in every if slack is not None)
    assert cli("stability out.yaml --require feasible").status == 0


@pytest.mark.parametrize(("options", "period"), [("", 60), ("--period 20", 20)])
def test_with_comments_for_a_head(cli, options, period):
    Path("own.txt").write_text("# id; from; to; lower; upper; weight\n" + PESP.split("\n", 1)[1])
    assert cli("import pesp own.txt -o brief.yaml --format json", options).json["period"] == period


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("8 4 10", "9 4 10", "own.txt:1: this line promises 9 activities"),
        ("2; 2; 3; 1; 3; 5", "2; 2; 3; 1; 3", "own.txt:3: expected 6 fields"),
        ("2; 2; 3; 1; 3; 5", "2; 2; 3; 4; 3; 5", "own.txt:3: the upper bound 3 is below"),
        ("2; 2; 3; 1; 3; 5", "2; 2; 3; 1; 3; -5", "own.txt:3: the weight -5 is negative"),
        ("2; 2; 3; 1; 3; 5", "1; 2; 3; 1; 3; 5", "own.txt:3: activity 1 is given twice"),
        ("2; 2; 3; 1; 3; 5", "2; x; 3; 1; 3; 5", "own.txt:3: an event"),
    ],
)
def test_slips(cli, old, new, words):
    Path("own.txt").write_text(PESP.replace(old, new))
    outcome = cli("import pesp own.txt -o brief.yaml")
    assert outcome.status == 2 and words in outcome.err and not Path("brief.yaml").exists()


def test_too_many_rows_are_refused_unread(cli, monkeypatch):
    monkeypatch.setattr(limits, "DESIGN_LINKS", 5)
    Path("own.txt").write_text("x\n" * 2000)
    assert "limit of 5 activities" in cli("import pesp own.txt -o brief.yaml").err


def test_a_real_instance(data):
    path = data / "pesplib/BL1.txt"
    design = maxplan.reorder(maxplan.load_brief(path, notify=len), sweeps=60)
    times = {int(event): time for event, time in maxplan.schedule(design.timetable).times[0].items()}
    assert design.weighted_slack == slack_of(rows_of(path.read_text()), times, 60) < 1.1 * 6_134_104
