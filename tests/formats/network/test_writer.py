import json
import os
from pathlib import Path

import jsonschema
import pytest
import yaml

import maxplan
from maxplan.files import atomic
from maxplan.formats.network import examples, writer
from maxplan.formats.network.saving import write_network
from tests.oracle import arcs_of
from tests.samples import TIMED, loop

NAMES = [
    "=1+1",
    "'=x",
    "-a",
    "@b",
    "NO",
    "010",
    'a "b", c',
    "서울역 [up]",
    "a: b #c",
    "x\ny",
    "\x1b[2J",
    "back\\slash",
    "😀",
    "none",
]


@pytest.mark.parametrize("largest_inline", [1000, 0])
def test_awkward_names_and_times_round_trip(load, monkeypatch, largest_inline):
    monkeypatch.setattr(writer, "LARGEST_INLINE", largest_inline)
    rows = [
        {
            "id": name,
            "line": name,
            "from": name,
            "to": name,
            "run": f"{at * 7.001}s",
            "trains": 1,
            "departs": -at,
        }
        for at, name in enumerate(NAMES)
    ]
    graph = load(
        json.dumps(
            {"name": NAMES[6], "stations": {name: {"name": name} for name in NAMES}, "segments": rows},
            ensure_ascii=False,
        )
    )
    files = write_network(graph.railway.network._replace(as_read=None), "out.yaml").files
    again = maxplan.load("out.yaml")
    assert (again.events, list(again.stations), list(again.station_names.values())) == (NAMES,) * 3
    assert arcs_of(again) == arcs_of(graph) and list(again.planned) == list(graph.planned)
    assert len(files) == (1 if largest_inline else 3)
    assert not any(
        line.startswith(("=", "@", "-"))
        for path in files[1:]
        for line in path.read_text("utf-8").splitlines()
    )


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failure_leaves_the_old_files(monkeypatch, failure):
    Path("a").write_text("old")
    outcomes = iter([None, failure])

    def fsync(_):
        if outcome := next(outcomes):
            raise outcome

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises((maxplan.InputError, KeyboardInterrupt)):
        atomic.write_files({Path("a"): b"new", Path("b"): b"new"})
    assert os.listdir() == ["a"] and Path("a").read_text() == "old"


def test_the_json_schema_accepts_sound_files_and_refuses_slips(cli):
    validator = jsonschema.Draft7Validator(cli("schema").json)
    validator.check_schema(validator.schema)
    cli("schedule junction --objective margin -o out.yaml")
    for text in [
        TIMED,
        *(path.read_text("utf-8") for path in [Path("out.yaml"), *examples.paths_by_name().values()]),
    ]:
        validator.validate(yaml.safe_load(text))
    for text in (
        loop(run=-1),
        loop(run="soon"),
        loop(trains=1.5),
        loop(more=", trians: 1"),
        "segments: [{id: a}]",
    ):
        assert not validator.is_valid(yaml.safe_load(text))
