"""What differs between a source and the timetable that is to be written into it."""

from pathlib import Path

import pytest

import maxplan
from maxplan.formats.back.train_edits import train_edits


def timetable(**trains):
    """Each train is its stations, and the minute at which it starts. Every run takes 10 min."""
    plan = maxplan.Timetable()
    for name, (stations, start) in trains.items():
        calls = [(station, start + 10 * at, start + 10 * at) for at, station in enumerate(stations)]
        plan = plan.add_train(name, line="S", calls=calls)
    return plan


def test_each_kind_of_edit_is_told_apart():
    before = timetable(same=("ABC", 480), moved=("ABC", 540), cut=("CBA", 600), gone=("ABC", 660))
    after = timetable(same=("ABC", 480), moved=("ABC", 542), cut=("CB", 600), extra=("ABC", 700))
    edits = {edit.name: (bool(edit.old), bool(edit.new)) for edit in train_edits(before, after)}
    assert edits == {
        "moved": (True, True),
        "cut": (True, True),
        "gone": (True, False),
        "extra": (False, True),
    }


def test_an_added_train_is_like_the_nearest_one_of_its_way():
    trains = {"early": ("ABC", 480), "late": ("ABC", 660), "short": ("AB", 700), "back": ("CBA", 700)}
    (edit,) = train_edits(timetable(**trains), timetable(**trains, extra=("ABC", 700)))
    assert edit.like.name == "late"


def test_a_network_file_has_no_source_to_write_back_into(cli):
    outcome = cli("export source junction -o plan.csv")
    assert outcome.status == 2
    assert "no source to write back into" in outcome.err
    assert not Path("plan.csv").exists()
    with pytest.raises(maxplan.InputError, match="no source"):
        maxplan.write(timetable(a=("AB", 480)), "plan.csv", format="source")
