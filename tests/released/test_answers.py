"""A script written against a release keeps working: its JSON and exit statuses are contained in today's."""

import json
import shutil
from pathlib import Path

import pytest

from maxplan.cli import main
from tests.formats import sources
from tests.released import record

# Sentences for people, which may change freely.
PROSE = {"assumptions"}
# On a day, a bare `improve` shifts trains. Its keys and its exit status stay; its advice was about the night.
NEW_ADVICE = {("6a79f0a", "improve day.yaml --format json")}
HERE = Path(__file__).parent


def recorded():
    for path in sorted(HERE.glob("*.jsonl")):
        files, *answers = map(json.loads, path.read_text().splitlines())
        for answer in answers:
            yield pytest.param(path.stem, files, answer, id=f"{path.stem} {answer['command']}")


def lost(old, new, where="the answer"):
    """Where `new` lacks something of `old`. Objects may gain keys; nothing else may change."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{where}.{key} is gone"
            elif key not in PROSE:
                yield from lost(value, new[key], f"{where}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for at, pair in enumerate(zip(old, new)):
            yield from lost(*pair, f"{where}[{at}]")
    elif old != new or isinstance(old, bool) != isinstance(new, bool):
        yield f"{where} was {old}, and is {new}"


@pytest.mark.parametrize(("release", "files", "answer"), list(recorded()))
def test_a_released_answer_is_still_given(cli, release, files, answer):
    sources.write(files, ".")
    if "written/" in answer["command"]:
        shutil.copytree(HERE / "1" / release, "written")
    outcome = cli(answer["command"])
    assert outcome.status == answer["status"]
    if (release, answer["command"]) in NEW_ADVICE:
        assert answer["json"].keys() <= outcome.json.keys()
    elif answer["json"] is not None:
        assert list(lost(answer["json"], outcome.json)) == []


def test_the_comparison_notices_a_loss():
    old = {"a": [{"b": 1}], "c": True}
    assert not list(lost(old, {"a": [{"b": 1.0, "new": 2}], "c": True, "d": 3}))
    for new in ({"a": [{"b": 2}], "c": True}, {"a": [], "c": True}, {"a": [{"b": 1}]}, old | {"c": 1}):
        assert len(list(lost(old, new))) == 1


@pytest.mark.parametrize("path", sorted(HERE.glob("*.interface.json")), ids=lambda path: path.name)
def test_every_released_parameter_and_flag_is_still_there(path):
    released = json.loads(path.read_text())
    functions = record.signatures()
    for name, parameters in released["functions"].items():
        assert parameters.items() <= functions[name].items(), name
        positional = [key for key, kind in parameters.items() if kind != "KEYWORD_ONLY"]
        assert list(functions[name])[: len(positional)] == positional, name
    commands = record.flags(main.maxplan)
    for name, flags in released["commands"].items():
        assert set(flags) <= set(commands[name]), name
