"""Mistakes, each with its line."""

import pytest

import maxplan
from tests.samples import TIMED, example, loop

BASE = """\
defaults: {transfer: 2}
segments:
  - {id: AA, line: 1, from: A, to: A, run: 15, trains: 1}
  - {id: AB, line: 2, from: A, to: B, run: 10, trains: 1}
  - {id: BA, line: 2, from: B, to: A, run: 19, trains: 1}
transfers:
  - {from: AA, to: AB}
"""


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("run: 10, trains", "run: 10, trians", 4, "Did you mean trains?"),
        ("transfers:", "transfres:", 6, "Did you mean transfers?"),
        ("run: 10", "run: 10, run: 11", 4, "run is given twice"),
        ("run: 10", "run: 10, Run: 11", 4, "run is given twice"),
        ("segments:", "period: 17\nperiod: 18\nsegments:", 3, "first at net.yaml:2"),
        ("to: AB}", "to: ab}", 7, "Did you mean AB?"),
        ("id: BA", "id: AA", 5, "first at net.yaml:3"),
        ("run: 10", "run: -1", 4, "negative"),
        ("run: 10", "run: .inf", 4, "not a finite time"),
        ("run: 10", "run: nan", 4, "not a finite time"),
        ("run: 10", "run: 1:75", 4, "not a finite time"),
        ("run: 10", "run: 10km", 4, "unknown unit"),
        ("run: 10", "run: 1e99", 4, "limit"),
        ("run: 10", "run: 11,5", 4, "Write 11.5"),
        ("run: 10", 'run: "1,500"', 4, "ambiguous"),
        ("run: 10", "run:10", 4, "space after the colon"),
        ("run: 10", "run: [10]", 4, "one value"),
        ("run: 10, ", "", 4, "AB has no run"),
        ("run: 10, trains: 1", "run: 10, trains: 1.5", 4, "whole number"),
        ("run: 10, trains: 1", "run: 10, trains: 2000000", 4, "limit"),
        ("run: 10, trains: 1}", "run: 10, trains: 1", 4, "missing bracket"),
        ("run: 10", "run: 10, every: 5", 4, "timed style"),
        ("run: 10", "run: 10, arrives: 5", 4, "mixes the counted and the timed"),
        ("from: B, to: A", "from: C, to: A", 4, "line 2 is broken: AB arrives at B, BA leaves from C"),
        ("to: AB}", "to: BA}", 7, "Leaving from A: AA, AB"),
        ("{transfer: 2}", "{}", 7, "has no time"),
        ("  - {id: AB", "\t- {id: AB", 4, "Indent with spaces"),
        ("defaults: ", "defaults:\xa0", 1, "plain space"),
        ("defaults: ", "```yaml\ndefaults: ", 1, "Markdown"),
        ("id: AB", "id: !AB x", 4, "tag"),
        ("id: AB", "id: *AB", 4, "anchor"),
        ("id: AB", "id: A\x1bB", 4, "control character"),
        ("segments:", "unit: days\nsegments:", 2, "min or s"),
        ("segments:", "period: 0\nsegments:", 2, "above 0"),
        ("segments:", "version: 2\nsegments:", 2, "newer maxplan"),
        ("transfers:", "---\ntransfers:", 7, "second document"),
        ("transfers:\n  - {from: AA, to: AB}", "transfers: absent.csv", 6, "no file absent.csv"),
    ],
)
def test_one_mistake_gives_one_message(refusal, old, new, line, words):
    message = refusal(BASE.replace(old, new))
    assert message.startswith(f"net.yaml:{line}: ") and words in message
    assert sum(not part.startswith("  ") for part in message.splitlines()) == 1


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("period: 60\n", "", "needs a period"),
        ("every: 30", "every: 25", "does not divide"),
        ("departs: 3, ", "departs: 0803, ", "write 08:03"),
        ("departs: 3, ", "", "R-out has no departs"),
        ("id: IC-back", "id: R-out@2", "taken by a copy"),
        ("id: IC-back", "id: IC-out.arr", "taken by a copy or the arrival"),
        ("to: R-out}", "to: R-out@3}", "no segment R-out@3"),
        ("transfers:", "events: [signal]\ntransfers:", "signal has no at"),
    ],
)
def test_mistakes_in_a_timed_file(refusal, old, new, words):
    assert words in refusal(TIMED.replace(old, new))


def test_an_unlisted_station_gets_a_suggestion(refusal):
    message = refusal(example("seoul").replace("to: Hyehwa", "to: Hyewha"))
    assert message.count("net.yaml") == 1 and "Did you mean Hyehwa?" in message


def test_departs_are_on_all_segments_or_none(refusal):
    assert "AA has no departs" in refusal(BASE.replace("run: 10", "run: 10, departs: -3"))


def test_mistakes_of_every_kind_come_together_in_line_order(refusal):
    text = (
        BASE.replace("run: 15", "run: -15")
        .replace("to: AB}", "to: XY}")
        .replace("run: 19", "run: 19, colour: red")
    )
    assert [line[:10] for line in refusal(text).splitlines() if line[0] != " "] == [
        "net.yaml:3",
        "net.yaml:5",
        "net.yaml:7",
    ]


def test_the_list_of_mistakes_is_kept_short(refusal):
    message = refusal(
        "segments:\n" + "".join(f"  - {{id: s{n}, from: A, to: A, run: x, trains: 1}}\n" for n in range(500))
    )
    assert message.count("net.yaml:") == 20 and "Stopped after 20" in message


@pytest.mark.parametrize(
    "text", ["", "# only a comment", "just words", "- a list", "name: x", "segments: []", "segments: [3]"]
)
def test_what_is_no_network(refusal, text):
    assert refusal(text).startswith("net.yaml:1: ")


def test_a_bare_max_plus_system(load):
    assert (
        maxplan.cycle_time(
            load(
                "events: [a, b]\nconstraints: [{from: a, to: b, time: 3}, {from: b, to: a, time: 4, skip: 2}]"
            )
        )
        == 3.5
    )


def test_a_folder_or_a_missing_file_is_bad_input(cli, load):
    load(loop())
    assert cli("eigen .").status == 2
    assert "Did you mean net.yaml?" in cli("eigen nte.yaml").err
