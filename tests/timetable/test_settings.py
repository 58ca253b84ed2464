from pathlib import Path

import pytest

import maxplan
from maxplan.errors import Problems
from maxplan.files.decoding import Reading
from maxplan.formats.network.reader import read_unlinked
from maxplan.timetable.settings import apply_settings
from maxplan.timetable.timetable import Timetable

MINUTE = 60_000
BRIEF = """\
period: 60
segments:
  - {id: a, train: T, from: A, to: B, run: 9, every: 30}
  - {id: b, from: B, to: C, run: 7, every: 30, next: none}
"""
# The first a arrives at minute 29, and so goes on as the second copy of b, at 31.
TIMED = BRIEF.replace("run: 9", "departs: 20, arrives: 29").replace("run: 7", "departs: 1, arrives: 8")


def read(text):
    return read_unlinked(text, "net.yaml", Path(), Reading(None, print), Problems())


@pytest.mark.parametrize("text", [BRIEF, TIMED])
def test_a_train_stands_for_all_its_rows(text):
    network = apply_settings(read(text), ["T.run=-2"])
    assert network.segments["run"].tolist() == [7 * MINUTE, 5 * MINUTE]
    assert network.is_brief == (text == BRIEF)
    with pytest.raises(maxplan.InputError, match="T@2 is a copy"):
        apply_settings(read(text), ["T@2.run=1"])


def test_changed_returns_the_kind_that_it_takes(load):
    graph = load(TIMED)
    timetable = maxplan.changed(graph.timetable, ["a.run=4"])
    assert isinstance(timetable, Timetable) and timetable.network.segments["run"][0] == 4 * MINUTE
    assert isinstance(maxplan.changed(graph, ["a.run=4"]), maxplan.EventGraph)
    assert not graph.timetable.network.segments.given("run").any()
