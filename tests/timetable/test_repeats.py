"""Train numbers in a folded day. The sheet has RB 101, 103 … from Aach at 06:05, 07:05 …, and RB 102, 104 … back at :35."""

import pytest

import maxplan
from maxplan import InputError
from tests.timetable.test_whole_day import changed, later_by, read, runs, sheet, through_yaml


@pytest.fixture(params=["with its source", "from YAML"])
def period(request, tmp_path):
    timetable = read(sheet(tmp_path))
    return timetable if request.param == "with its source" else through_yaml(timetable, tmp_path)


def whats(old, new) -> list[str]:
    return [change.what for change in maxplan.diff(old, new).changes]


def test_any_repeat_is_found_by_its_number(period):
    assert list(period.trains) == ["RB 101", "RB 102"]
    assert [str(call.departs) for call in period.trains["RB 109"].calls[:2]] == ["10:05", "10:15"]
    assert str(later_by(period, "RB 109", 2).trains["RB 103"].calls[0].departs) == "07:07"
    with pytest.raises(InputError, match="Did you mean RB 109"):
        period.trains["RB 1099"]
    with pytest.raises(InputError, match="Did you mean RB 109"):
        maxplan.departure(period, train="RB 1099")


def test_a_setting_for_a_repeat_says_that_it_changes_them_all(period):
    notices = []
    maxplan.changed(period, "RB 109.run=9", notify=notices.append)
    assert "changes RB 101 and all its repeats" in notices[0]


def test_a_delay_names_the_repeats_that_it_hits(period):
    # Two runs make up 30 s each, and the turnaround has 10 - 3 min to spare: 10 - 1 - 7 = 2 min are left.
    result = maxplan.simulate_delay(period, [(maxplan.departure(period, train="RB 109"), 0, 10)])
    assert [(train.train, train.delay) for train in result.trains] == [("RB 109", 10), ("RB 110", 2)]
    assert "10 min at Aach at 10:05" in str(result)
    assert "turnaround after RB 109" in str(result)
    assert {row["train"] for row in result.to_dict()["rows"]} == {"RB 109", "RB 110"}


def test_delays_of_two_repeats_lie_in_their_own_periods(period):
    delays = [(maxplan.departure(period, train=train), 0, 1) for train in ("RB 109", "RB 103")]
    rows = maxplan.simulate_delay(period, delays).to_dict()["rows"]
    assert [(row["train"], row["period"]) for row in rows if row["primary"]] == [("RB 103", 0), ("RB 109", 3)]


def test_a_train_after_the_last_is_told_by_its_time(period):
    result = maxplan.simulate_delay(period, [(maxplan.departure(period, train="RB 112"), 0, 10)])
    assert [train.train for train in result.trains] == ["RB 112", "RB 101 (12:05)"]


def test_a_repeat_leaves_only_at_its_own_time(period):
    assert maxplan.departure(period, train="RB 109", time="10:15") == maxplan.departure(
        period, train="RB 101", at="Birk"
    )
    with pytest.raises(InputError, match="RB 109 does not leave at 11:15(.|\n)*RB 109 leaving Birk at 10:15"):
        maxplan.departure(period, train="RB 109", time="11:15")


def test_recovery_names_the_repeats(period):
    text = " ".join(str(maxplan.recovery(period, source="RB 109")).split())
    assert "RB 109 leaving Aach at 10:05 passes to RB 110 leaving Cole at 10:35" in text
    assert "RB 101" not in text


def test_an_export_has_the_repeats_of_the_source(period, tmp_path):
    maxplan.write(period, tmp_path / "back.csv", format="sheet", notify=lambda _: None)
    assert runs(read(tmp_path / "back.csv", period="24h")) == runs(read(tmp_path / "plan.csv", period="24h"))


def test_no_two_trains_of_an_export_share_a_name(period, tmp_path):
    unnumbered = maxplan.Timetable(period=60).add_train("S1", calls=[("A", None, 5), ("B", 15, None)])
    for timetable, names in (
        (period, {"RB 111", "RB 112", "RB 101 (12:05)", "RB 102 (12:35)"}),
        (unnumbered, {"S1", "S1 (12:05)"}),
    ):
        maxplan.write(timetable, tmp_path / "back.csv", from_="11:00", until="13:00", notify=lambda _: None)
        assert set(read(tmp_path / "back.csv", period="24h").trains) == names


@pytest.mark.parametrize("train", ["RB 101", "RB 105", "RB 112"])
def test_diff_names_a_cancelled_train_even_at_the_edge_of_the_day(period, tmp_path, train):
    result = maxplan.diff(period, read(sheet(tmp_path, "new.csv", without=[train])))
    assert str(result).startswith(f"1 train removed: {train}")
    assert [change.kind for change in result.changes if change.kind != "vehicle"] == ["removed"]


def test_diff_of_two_sources_keeps_apart_what_the_import_works_out(tmp_path):
    result = maxplan.diff(read(sheet(tmp_path)), read(sheet(tmp_path, "new.csv", later={"RB 105": 9})))
    assert [change.what for change in result.changes] == ["train RB 105 retimed, 9 min later"]
    assert result.derived  # it has 1 min left to turn round at Cole
    assert "What the import works out" in str(result)


def test_diff_follows_a_moved_train_whose_name_is_its_time(tmp_path):
    old = read(sheet(tmp_path, numbered=False))
    new = read(sheet(tmp_path, "new.csv", numbered=False, later={"RB 105": 20}))
    assert whats(old, new) == ["train Aach–Cole 08:25 from Aach retimed, 20 min later"]


def test_an_edited_period_is_compared_with_its_own_as_a_period(period):
    assert whats(period, later_by(period, "RB 101", 1)) == ["train RB 101 retimed, 1 min later"]
    assert whats(period, changed(period, "Birk.platforms=2")) == ["platforms at Birk"]
