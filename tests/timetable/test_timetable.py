"""The public timetable: reading it, building it, and writing it."""

import datetime
import zipfile
from fractions import Fraction
from pathlib import Path

import pytest

import maxplan
from tests.formats import sources

AGENCY = "agency_name,agency_url,agency_timezone\nValley Rail,https://example.org,Europe/Zurich\n"
SHEET = """\
Station,,RB 101,RE 7
Aach,dep,08:02,09:02
Birk,arr,08:14,|
Birk,dep,08:16,|
Cross,arr,08:28,09:20
"""


def quietly(notice):
    pass


def times(timetable):
    """Returns each train's line and calls."""
    return {
        name: (train.line, [(call.station, call.arrives, call.departs) for call in train.calls])
        for name, train in timetable.trains.items()
    }


@pytest.fixture
def day():
    stops = sources.places(A=("Aach", 0), B=("Birk", 9000), C=("Cross", 18000))
    sources.write(sources.gtfs_files(sources.shuttle(), stops=stops, agency=AGENCY))
    return maxplan.read("source", date="2024-01-09", period="24h", turnaround=2, notify=quietly)


@pytest.fixture
def shuttle():
    """One vehicle, which has 5 min at Birk and needs 3."""
    plan = maxplan.Timetable(defaults={"headway": 3, "turnaround": 3})
    plan = plan.add_train("1", line="S", calls=[("Aach", None, "09:50"), ("Birk", "10:02", None)])
    plan = plan.add_train("2", line="S", calls=[("Birk", None, "10:07"), ("Aach", "10:19", None)])
    return plan.add_turnaround("1", "2")


def test_a_feed_keeps_what_it_said(day):
    train = next(train for train in day.trains.values() if train.source_id == "out1")
    # The second trip leaves at 8:20, and stands a minute at Birk.
    assert times(day)[train.name] == ("R", [("Aach", None, 500), ("Birk", 510, 511), ("Cross", 521, None)])
    assert str(train.calls[0].departs) == "08:20"
    assert day.date == datetime.date(2024, 1, 9)
    assert day.defaults["turnaround"] == 2
    assert len(day.trains) == 12


def test_an_unknown_option_or_train_gets_a_hint(day):
    with pytest.raises(maxplan.InputError, match=r"no option `turnround`\. Did you mean turnaround\?"):
        maxplan.read("source", turnround=2)
    with pytest.raises(KeyError, match="there is no train X"):
        day.trains["X"]
    assert day.trains.get("X") is None


def test_an_edit_leaves_the_timetable_as_it_was(shuttle):
    more = shuttle.add_train("3", calls=[("Aach", None, "11:00"), ("Birk", "11:12", None)])
    assert list(shuttle.trains) == ["1", "2"]
    assert list(more.trains) == ["1", "2", "3"]


def test_a_turnaround_that_the_user_gives_is_stated(day):
    out, back = (next(t.name for t in day.trains.values() if t.source_id == key) for key in ("out0", "back0"))
    plan = maxplan.changed(day.add_turnaround(out, back, time=2), "defaults.turnaround=3", quietly)
    (turn,) = (minimum for minimum in plan.minimum_times(out) if minimum.kind == "turnaround")
    assert (turn.time, turn.basis) == (2, "stated")


def test_a_built_timetable_is_analysed(shuttle):
    # 5 min late, less the 2 min to spare at Birk.
    trains = maxplan.hotspots(shuttle, late=5).to_frame("trains").set_index("train")
    assert trains.loc["1", "knock_on"] == 3
    assert maxplan.stability(shuttle).passed


def test_declared_track_finds_the_conflict(shuttle):
    against = shuttle.add_train("9", calls=[("Birk", None, "09:55"), ("Aach", "10:04", None)])
    assert maxplan.stability(against).passed
    verdict = maxplan.stability(against.add_section("Aach", "Birk", tracks=1))
    assert [sorted(conflict.trains) for conflict in verdict.conflicts] == [["1", "9"]]


def test_a_train_may_run_past_midnight():
    plan = maxplan.Timetable().add_train("N", calls=[("A", None, "23:50"), ("B", "00:10", None)])
    first, last = plan.trains["N"].calls
    assert last.arrives - first.departs == 20


def test_each_call_keeps_who_may_board():
    calls = [
        ("A", None, "08:00"),
        {"station": "B", "departs": "08:05", "stops": False},
        {"station": "C", "departs": "08:10", "picks_up": False, "platform": "2"},
        {"station": "D", "departs": "08:15", "sets_down": False},
        ("E", "08:20", None),
    ]
    plan = maxplan.Timetable().add_train("1", calls=calls).add_train("2", calls=calls)
    for train in plan.trains.values():
        assert [(call.stops, call.picks_up, call.sets_down, call.platform) for call in train.calls] == [
            (True, True, False, ""),
            (False, False, False, ""),
            (True, False, True, "2"),
            (True, True, False, ""),
            (True, False, True, ""),
        ]


def test_a_period_has_each_repeat():
    plan = maxplan.Timetable(period=60).add_train("S", every=30, calls=[("A", None, 5), ("B", 17.5, None)])
    assert [train.calls[-1].arrives for train in plan.trains.values()] == [Fraction(35, 2), Fraction(95, 2)]


@pytest.mark.parametrize(
    ("calls", "message"),
    [
        ([("Aach", None, "09:00")], "two stations or more"),
        ([("Aach", None, "09:00"), ("Birk", "08:50", None)], "at Birk: 08:50 lies before"),
        ([("Aach", None, "nine"), ("Birk", "09:10", None)], "at Aach: 'nine'"),
        ([("Aach", None, None), ("Birk", "09:10", None)], "has no time"),
        ([("Aach", None, "9.50"), ("Birk", "10.02", None)], "write 9:50 for the time of day"),
        (["Aach", "Birk"], r"write each call as \(station, arrives, departs\)"),
    ],
)
def test_a_wrong_call_is_named(shuttle, calls, message):
    with pytest.raises(maxplan.InputError, match=f"train X.*{message}"):
        shuttle.add_train("X", calls=calls)


def test_a_slip_in_a_stations_name_makes_no_new_station(day):
    with pytest.raises(maxplan.InputError, match="there is no station Birc. Did you mean Birk"):
        day.add_train("X", calls=[("Aach", None, "11:00"), ("Birc", "11:10", None)])


@pytest.mark.parametrize("name", ["plan.yaml", "plan.csv", "plan.xlsx"])
def test_what_is_written_reads_back(shuttle, name):
    assert maxplan.write(shuttle, name, notify=quietly).files == (Path(name),)
    assert times(maxplan.read(name, notify=quietly)) == times(shuttle)


def test_a_network_file_keeps_the_answers_too(day):
    maxplan.write(day, "day.yaml")
    again = maxplan.read("day.yaml")
    assert again.date == day.date
    assert maxplan.hotspots(again).to_dict() == maxplan.hotspots(day).to_dict()


@pytest.mark.filterwarnings("ignore:The trains run on", "ignore:Left out")
def test_a_feed_is_written_with_its_sources_agency_and_date(day):
    with pytest.warns(match="fresh feed"):
        maxplan.write(day, "changed.zip", format="gtfs")
    again = maxplan.read("changed.zip", period="24h", notify=quietly)
    assert sorted(times(again).values()) == sorted(times(day).values())
    assert again.date == day.date
    assert b"Valley Rail,https://example.org,Europe/Zurich" in zipfile.ZipFile("changed.zip").read(
        "agency.txt"
    )


def test_a_feed_asks_for_parameters_and_writes_nothing(shuttle):
    with pytest.raises(maxplan.InputError, match="`agency`, as in agency='Valley Rail'"):
        maxplan.write(shuttle, "plan.zip")
    with pytest.raises(maxplan.InputError, match=r"must be one of \.yaml"):
        maxplan.write(shuttle, "plan.pdf")
    assert not list(Path().iterdir())


def test_no_source_is_written_over(monkeypatch):
    Path("down.csv").write_text(SHEET)
    Path("late.csv").write_text(
        SHEET.replace("08:", "18:").replace("09:", "19:").replace(" 101,RE 7", " 5,RE 9")
    )
    plan = maxplan.read(["down.csv", "late.csv"], notify=quietly)
    plan = plan.add_train("X", calls=[("Aach", None, "11:00"), ("Birk", "11:10", None)])
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    for name in ("../down.csv", "../late.csv"):
        with pytest.raises(maxplan.InputError, match="part of the input"):
            maxplan.write(plan, name)


def test_a_network_file_is_changed_in_place():
    text = """\
# My railway
period: 60
defaults: {headway: 2}   # from the signalling plan
segments:
  - {id: out, from: A, to: B, departs: 0, arrives: 10}
  - {id: back, from: B, to: A, departs: 30, arrives: 40}
"""
    Path("mine.yaml").write_text(text)
    maxplan.write(maxplan.changed(maxplan.read("mine.yaml"), ["defaults.headway=3"]), "mine.yaml")
    assert Path("mine.yaml").read_text() == text.replace("headway: 2", "headway: 3")


def test_an_edit_made_since_reading_is_not_written_over(shuttle):
    maxplan.write(shuttle, "mine.yaml")
    plan = maxplan.read("mine.yaml")
    for headway in (4, 5):  # our own writing is no such edit
        maxplan.write(maxplan.changed(plan, [f"defaults.headway={headway}"]), "mine.yaml")
    edited = Path("mine.yaml").read_text() + "# checked\n"
    Path("mine.yaml").write_text(edited)
    with pytest.raises(maxplan.InputError, match="has changed since it was read"):
        maxplan.write(plan, "mine.yaml")
    assert Path("mine.yaml").read_text() == edited


def test_a_sheet_says_that_it_loses_track_and_transfers(shuttle):
    plan = shuttle.add_section("Aach", "Birk", tracks=1).add_transfer("1", "2", at="Birk", time=2)
    with pytest.warns(match="minimum times, declared track, held transfers"):
        maxplan.write(plan, "plan.csv")


@pytest.mark.parametrize("window", [("09:00", "11:00"), (datetime.time(9), datetime.time(11)), (540, 660)])
def test_a_window_takes_times_of_day(shuttle, window):
    assert maxplan.hotspots(shuttle, window=window).to_dict()["window"] == "09:00-11:00"


def test_an_anchor_takes_a_time_of_day_or_a_calls_time(shuttle):
    start = maxplan.departure(shuttle, train="1")
    for time, minutes in (("08:05", 485), (shuttle.trains["2"].calls[0].departs, 607)):
        moved = maxplan.schedule(shuttle, anchor=(start, time)).timetable
        assert moved.trains["1"].calls[0].departs == minutes


def test_the_rows_of_a_frame_make_a_train(shuttle):
    calls = shuttle.to_frame("calls").query("train == '1'")
    calls[["arrives", "departs"]] += 60
    later = shuttle.add_train("3", calls=calls.to_dict("records"))
    assert times(later)["3"] == ("", [("Aach", None, 650), ("Birk", 662, None)])


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda plan: plan.add_section("Aach", "Brik", tracks=1), "Brik"),
        (lambda plan: plan.add_section("Aach", "Birk", tracks=4), "tracks"),
        (lambda plan: plan.add_transfer("1", "2", at="Birk"), "give the time that passengers need"),
        (lambda plan: plan.add_turnaround("2", "1"), "arrives at 10:19, but the other leaves at 09:50"),
        (lambda plan: maxplan.simulate_delay(plan, ("1_1", 0, 5)), r"a list of \(event, period, amount\)"),
        (lambda plan: maxplan.simulate_delay(plan, [("2", 0, 5)]), "Its first departure is the event 2_1"),
        (lambda plan: plan.add_transfer("2", "1", at="Aach", time=2), "arrives at 10:19, but the other"),
        (lambda plan: maxplan.stability(plan, window="4.00-23.00"), "write 4:00"),
        (lambda plan: maxplan.schedule(plan, anchor=("1_1", "8,05")), "write 8:05"),
        (lambda plan: maxplan.write(maxplan.schedule(plan), "x.yaml"), r"Give its `\.timetable`"),
        (lambda plan: maxplan.punctuality(plan, mean_delay="2%"), "mean_share"),
    ],
)
def test_a_slip_is_refused_at_once(shuttle, slip, message):
    with pytest.raises(maxplan.InputError, match=message):
        slip(shuttle)


def test_a_result_is_the_commands_json_and_page(cli):
    result = maxplan.stability(maxplan.read("junction", notify=quietly))
    assert result.to_dict() == cli("stability junction --format json").json
    assert str(result).split() == cli("stability junction").out.split()
    assert "<table" in result._repr_html_()
