"""Writing a timetable back into its GTFS feed."""

import csv
import datetime
import io
import shutil
import zipfile
from pathlib import Path

import pytest

import maxplan
from tests.formats import sources
from tests.formats.sources import CALENDAR, RULES, trip

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TUESDAY = "2024-01-09"
THERE = trip("a", "R", "A 480, B 490-491, C 500")
BACK = trip("b", "R", "C 510, B 520, A 530")
DAILY = CALENDAR + "S,1,1,1,1,1,1,1,20240101,20240131\nX,0,0,0,0,0,1,1,20240101,20240131\n"
EXTRA = trip("x", "R", "A 600, C 620", service="X")


def read(path="source", **options):
    return maxplan.read(path, **{"date": TUESDAY, "period": "24h", **options}, notify=lambda notice: None)


def feed(trips, /, **tables):
    """Writes a feed whose trains are called by their ids, and returns its day."""
    headers = "".join(f"{','.join(one[:4])},{one[0]}\n" for one in trips)
    named = {"trips": "trip_id,route_id,service_id,block_id,trip_short_name\n" + headers}
    sources.write(sources.gtfs_files(trips, **named | tables))
    return read()


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def written(day, path="out.zip"):
    """Returns the text of each file, and the notices under "told"."""
    notices = []
    maxplan.write(day, path, notify=notices.append)
    return {name[:-4]: data.decode() for name, data in members(path).items()} | {"told": "\n".join(notices)}


def test_only_the_times_of_a_moved_train_differ():
    times = (
        '\ufeff"stop_id", trip_id ,arrival_time,departure_time,stop_sequence,note\r\n'
        'C,a, "10:09:00",10:12:00,30,"two\r\nlines, and ""quotes"""\r\n'
        "A,b,9:00:00,9:00:00,1\r\n"
        'A,"a",9:48:00,9:49:00,10,5" gauge\r\n'
        "\r\n"
        "B,a,,,20,\r\n"
        "C,b,9:20:00,,2"
    )
    feed([trip("a", "R", "A 1, B 2, C 3"), trip("b", "R", "A 5, C 6")])
    Path("source/stop_times.txt").write_bytes(times.encode())
    Path("source/LICENSE").write_bytes(b"\xff free")
    maxplan.write(read().move("a", by=-10), "out.zip", notify=lambda notice: None)
    for old, new in (("10:09", "9:59"), ("10:12", "10:02"), ("9:48", "9:38"), ("9:49", "9:39")):
        times = times.replace(old, new)
    source = {path.name: path.read_bytes() for path in Path("source").iterdir()}
    assert members("out.zip") == source | {"stop_times.txt": times.encode()}


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def trips_on(files, day):
    """A second reader: the times of each trip that runs on a day, by its id."""
    digits = f"{day:%Y%m%d}"
    weekday = f"{day:%A}".lower()
    weeks = rows(files.get("calendar", ""))
    running = {
        row["service_id"]
        for row in weeks
        if row[weekday] == "1" and row["start_date"] <= digits <= row["end_date"]
    }
    for row in rows(files.get("calendar_dates", "")):
        if row["date"] == digits:
            (running.add if row["exception_type"] == "1" else running.discard)(row["service_id"])
    calls = rows(files["stop_times"])
    return {
        row["trip_id"]: [call["departure_time"] for call in calls if call["trip_id"] == row["trip_id"]]
        for row in rows(files["trips"])
        if row["service_id"] in running
    }


@pytest.mark.parametrize("has_weeks", [True, False])
def test_days_unlike_the_analysed_one_are_untouched(has_weeks):
    january = [datetime.date(2024, 1, number) for number in range(1, 32)]
    unlike = [day for day in january if day.weekday() > 4 or day.day == 17]
    listed = (
        [("X", january[16])]
        if has_weeks
        else [("S", day) for day in january] + [("X", day) for day in unlike]
    )
    dates = "service_id,date,exception_type\n" + "".join(f"{key},{day:%Y%m%d},1\n" for key, day in listed)
    day = feed([THERE, BACK, EXTRA], calendar=DAILY if has_weeks else None, calendar_dates=dates)
    source = written(day)
    result = written(day.move("a", by=2).cancel("b").add("G 1", like="a", departs="12:00"))
    changed = {"a_20240109": ["8:02:00", "8:13:00", "8:22:00"], "G_1": ["12:00:00", "12:11:00", "12:20:00"]}
    for date in [datetime.date(2023, 12, 29), *january, datetime.date(2024, 2, 1)]:
        is_like = date in january and date not in unlike
        assert trips_on(result, date) == (changed if is_like else trips_on(source, date))
    assert "22 days" in result["told"]
    assert "Monday to Friday from 2024-01-01 to 2024-01-31, but not 2024-01-17" in result["told"]


def test_a_part_is_cancelled_and_a_stop_is_added():
    headers = "trip_id,route_id,service_id,trip_short_name,trip_headsign\na,R,S,a,C\ne,R,S,e,C\n"
    times = (
        "trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled\n"
        "a,08:00:00,08:00:00,A,1,0\na,08:10:00,08:11:00,B,2,5\na,08:20:00,08:20:00,C,3,9\n"
        "e,09:00:00,09:00:00,A,1,0\ne,09:18:00,09:18:00,C,2,9\n"
    )
    words = "table_name,field_name,language,translation,record_id,record_sub_id\n"
    words += "trips,trip_headsign,fr,Cé,a,\nstop_times,stop_headsign,fr,Cé,e,2\n"
    day = feed(
        [THERE], trips=headers, stop_times=times, translations=words, transfers=RULES + "C,C,2,60,,,a,\n"
    )
    calls = [("A", None, "09:00"), ("B", "09:09", "09:10"), ("C", "09:19", None)]
    result = written(day.cancel("e").add_train("e", line="R", calls=calls).cancel("a", from_="B", to="C"))
    assert result["stop_times"].splitlines()[1:] == [
        "a,08:00:00,08:00:00,A,1,0",
        "a,08:10:00,08:10:00,B,2,5",
        "e,09:00:00,09:00:00,A,1,0",
        "e,09:09:00,09:10:00,B,2,",
        "e,09:19:00,09:19:00,C,3,9",
    ]
    assert "a,R,S,a,B" in result["trips"]
    assert result["translations"].splitlines()[1:] == ["stop_times,stop_headsign,fr,Cé,e,3"]
    assert result["transfers"] == RULES


def test_a_notice_tells_when_the_default_day_lacks_the_changes():
    calendar = DAILY.replace("X,0,0,0,0,0,1,1", "X,0,1,0,0,0,0,0")
    day = feed([THERE, BACK, EXTRA], calendar=calendar)
    assert "read it with" not in written(day.move("a", by=1))["told"]
    assert f"read it with date='{TUESDAY}'" in written(day.cancel("a").cancel("x"))["told"]
    assert read("out.zip", date=None).date.weekday() != 1


def test_a_pass_becomes_a_stop():
    times = "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type\n"
    times += "a,8:00:00,8:00:00,A,1,,\na,,,B,2,1,1\na,8:20:00,8:20:00,C,3,,\n"
    result = written(feed([THERE], stop_times=times).stop("a", at="B", dwell=1))
    assert result["stop_times"].splitlines()[2:] == ["a,8:10:00,8:11:00,B,2,0,0", "a,8:21:00,8:21:00,C,3,,"]


def test_a_new_pass_brings_its_columns():
    calls = [("A", None, "10:00"), {"station": "B", "departs": "10:05", "stops": False}, ("C", "10:10", None)]
    result = written(feed([THERE]).add_train("fast", line="R", calls=calls))
    assert [row["pickup_type"] for row in rows(result["stop_times"])] == ["", "", "", "", "1", ""]


@pytest.mark.parametrize("calendar", [DAILY, DAILY.replace("X,0,0,0,0,0", "X,1,1,1,1,1")])
def test_only_the_changed_starts_of_a_frequency_are_written_out(calendar):
    bands = "trip_id,start_time,end_time,headway_secs\na,8:00:00,9:00:00,600\n"
    day = feed([THERE, EXTRA], frequencies=bands, calendar=calendar)
    result = written(day.move("Line R a 08:20", by=2).cancel("Line R a 08:50"))
    assert [line.split(",", 1)[1] for line in result["frequencies"].splitlines()[-2:]] == [
        "8:00:00,8:20:00,600",
        "8:30:00,8:50:00,600",
    ]
    assert "a_082200,8:22:00,8:22:00,A,0" in result["stop_times"]
    assert len(read("out.zip", date="2024-01-13").trains) == (7 if calendar == DAILY else 6)


def test_rows_that_name_a_trip_follow_it():
    credits = "attribution_id,trip_id,organization_name\n1,a,Us\n2,b,Them\n"
    day = feed([THERE, BACK, EXTRA], calendar=DAILY, transfers=RULES + "C,C,4,,,,a,b\n", attributions=credits)
    result = written(day.move("a", by=1).move("b", by=1))
    assert result["transfers"] == RULES + "C,C,4,,,,a,b\nC,C,4,,,,a_20240109,b_20240109\n"
    assert len({row["attribution_id"] for row in rows(result["attributions"])}) == 4


def test_trips_that_overlap_share_no_vehicle():
    in_block = [trip("a", "R", "A 480, C 500", "v"), trip("b", "R", "C 510, A 530", "v")]
    day = feed(in_block, transfers=RULES + "C,C,4,,,,a,b\n")
    assert "a,R,S,v,a" in written(day.move("a", by=10))["trips"]
    result = written(day.move("a", by=11))
    assert [row["block_id"] for row in rows(result["trips"])] == ["", "v"]
    assert result["transfers"] == RULES
    assert "blocks" in result["told"]


def test_standing_at_a_terminal_gives_way_within_a_block():
    day = feed([trip("a", "R", "A 480, C 500-505", "v"), trip("b", "R", "C 506-510, A 530", "v")])
    assert "a,8:24:00,8:26:00,C" in written(day.move("a", by=4))["stop_times"]
    assert "b,8:25:00,8:26:00,C" in written(day.move("b", by=-4))["stop_times"]


def test_a_duplicate_changes_with_its_twin_and_midnight_is_carried():
    day = feed([trip("a", "R", "A 1435, B 5"), trip("twin", "R", "A 1435, B 5")])
    result = written(day.move("a", by=6))
    assert [row["arrival_time"] for row in rows(result["stop_times"])] == ["24:01:00", "24:11:00"] * 2


def test_a_feed_inside_an_archive_of_feeds():
    feed([THERE, BACK])
    shutil.make_archive("rail", "zip", "source")
    with zipfile.ZipFile("all.zip", "w") as archive:
        archive.write("rail.zip", "2/rail.zip")
        archive.writestr("notes.txt", "as it was")
    maxplan.write(read("all.zip").cancel("b"), "out.zip")
    assert list(read("out.zip").trains) == ["a"]
    assert members("out.zip")["notes.txt"] == b"as it was"


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda day: day.add_train("g", line="Freight", calls=[("A", None, 1), ("B", 5, None)]), "no route"),
        (lambda day: day.move("a", by="0.5s"), "whole seconds"),
        (lambda day: day.add("again", like="a", departs="08:00"), "read as one"),
    ],
)
def test_what_a_feed_cannot_hold_is_refused(change, reason):
    with pytest.raises(maxplan.InputError, match=reason):
        maxplan.write(change(feed([THERE, BACK])), "out.zip")
    assert not Path("out.zip").exists()


def test_what_no_source_holds_is_told():
    day = feed([THERE, BACK])
    assert "closure" in written(day.close("A", "B", window="12:00-13:00"))["told"]
    assert "slower section" in written(day.slow("A", "B", by=2))["told"]
    assert "track" in written(day.add_section("A", "B", tracks=1))["told"]
    Path("study.yaml").write_text("source: source\nsections: [{from: A, to: B, tracks: 1}]\n")
    assert "does not get" not in written(maxplan.read("study.yaml").move("a", by=2))["told"]


def test_faults_of_vehicles_are_told_since_a_fresh_reading_hides_them():
    feed([THERE, BACK])
    day = read(turnaround=5)
    # The vehicle stands at C from minute 500 to 510, and needs 5.
    assert "anew" not in written(day.move("a", by=5))["told"]
    for minutes in (6, 15):
        assert "too short before b. A fresh reading" in written(day.move("a", by=minutes))["told"]
    assert "no vehicle for b. A fresh reading" in written(day.cancel("a"))["told"]


def test_a_split_off_part_keeps_its_number_and_its_shape():
    headers = "trip_id,route_id,service_id,trip_short_name,shape_id\na,R,S,11,long\ne,R,S,13,\n"
    day = feed([trip("a", "R", "A 480, B 490, C 500, D 510"), trip("e", "R", "C 600, D 610")], trips=headers)
    result = rows(written(day.cancel("11", from_="B", to="C"))["trips"])
    assert [(row["trip_short_name"], row["shape_id"]) for row in result] == [
        ("11", "long"),
        ("13", ""),
        ("11", "long"),
    ]


def test_each_cell_keeps_its_way_of_writing_the_hour():
    times = (
        "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
        "a,05:50:00,05:50:00,A,1\na,06:10:00,06:10:00,C,2\nb,7:00:00,7:00:00,C,1\nb,7:20:00,7:20:00,A,2\n"
    )
    result = written(feed([THERE, BACK], stop_times=times).move("R", by=2))
    assert result["stop_times"] == times.replace("0:00,", "2:00,")


def test_a_train_with_no_line_is_asked_for_one():
    day = feed([THERE]).add_train("n", calls=[("A", None, "09:00"), ("C", "09:19", None)])
    with pytest.raises(maxplan.InputError, match="n needs a `line`.*The lines are R"):
        written(day)


def test_schedule_keeps_whole_minutes(cli):
    feed([THERE])
    Path("study.yaml").write_text(
        f"source: {{file: source, date: {TUESDAY}}}\nchanges:\n  - {{slow: [A, B], by: 130s}}\n"
    )
    _, _, told = cli("schedule study.yaml -o out.zip")
    assert "steps of 1 min" in told
    calls = rows(members("out.zip")["stop_times.txt"].decode())
    assert calls[1]["arrival_time"].lstrip("0") > "8:10:00"
    assert all(call[key].endswith(":00") for call in calls for key in ("arrival_time", "departure_time"))


def test_a_diff_names_its_date_and_only_the_stops_that_differ():
    day = feed([THERE, BACK])
    assert f"the same. Only {TUESDAY} was compared." in str(maxplan.diff(day, day))
    assert f"{TUESDAY} against 2024-01-10" in str(maxplan.diff(day, read(date="2024-01-10")))
    text = str(maxplan.diff(day, day.cancel("a", from_="B", to="C")))
    assert "with C" in text and "without C" in text and "A, B" not in text


def test_times_that_were_fitted_to_a_slow_section_are_told():
    slowed = feed([THERE, BACK]).slow("A", "B", by=2)
    assert "counts twice" not in written(slowed)["told"]
    assert "counts twice" in written(maxplan.schedule(slowed, step=1).timetable)["told"]


def test_a_transfer_that_a_change_only_renames_is_not_told():
    held = "transfers: [{from: a, to: b, at: C, time: 1}]"
    feed([THERE, BACK])
    Path("study.yaml").write_text(f"source: source\n{held}\n")
    assert "does not get" not in written(maxplan.read("study.yaml").stop("a", at="B", dwell=2))["told"]


def test_a_fresh_feed_does_not_show_the_name_of_a_split_off_part():
    day = feed([trip("a", "R", "A 480, B 490, C 500, D 510")]).cancel("a", from_="B", to="C")
    Path("places.csv").write_text("id,lat,lon\nA,1,1\nB,1,2\nC,1,3\nD,1,4\n")
    maxplan.write(
        day, "fresh.zip", agency="X", url="https://example.org", timezone="UTC", stations="places.csv"
    )
    assert [row["trip_short_name"] for row in rows(members("fresh.zip")["trips.txt"].decode())] == ["a", ""]
