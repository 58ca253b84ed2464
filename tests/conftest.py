import json
from pathlib import Path
from typing import NamedTuple

import pytest

import maxplan
from maxplan import arrays
from maxplan.cli.main import run
from maxplan.solver import components, ratio
from tests.samples import ROOT


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MAXPLAN_DEBUG", "1")  # a bug must fail the test, not pass as bad input


@pytest.fixture
def cli(capsys):
    def call(*words):
        """A string is split at spaces; a list is taken as it is; a path is one word."""
        arguments = []
        for word in words:
            arguments += (
                word.split() if isinstance(word, str) else word if isinstance(word, list) else [str(word)]
            )
        return Outcome(run(arguments), *capsys.readouterr())

    return call


@pytest.fixture
def load():
    def from_text(text):
        Path("net.yaml").write_text(text, encoding="utf-8")
        return maxplan.load("net.yaml")

    return from_text


@pytest.fixture
def refusal(load):
    def message(text):
        with pytest.raises(maxplan.InputError) as caught:
            load(text)
        return str(caught.value)

    return message


@pytest.fixture
def two_stations():
    return maxplan.load(ROOT / "networks/two-stations.yaml")


@pytest.fixture
def seoul():
    return maxplan.load(ROOT / "networks/seoul.yaml")


@pytest.fixture
def data():
    """Public timetables, which are not part of the project. CONTRIBUTING.md describes the folder."""
    from benchmarks.measure import DATA

    if not DATA.is_dir():
        pytest.skip("the public timetables are not at hand; set MAXPLAN_DATA")
    return DATA


@pytest.fixture(params=["plain", "scipy"])
def either_backend(request, monkeypatch):
    """Small graphs through the code that large ones take, too."""
    if request.param == "scipy":
        monkeypatch.setattr(components, "SMALL", 0)
        monkeypatch.setattr(ratio, "_LARGE", 3)
        monkeypatch.setattr(arrays, "_BLOCK", 3)
