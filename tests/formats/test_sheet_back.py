"""Writing back into CSV sheets: the file's own text, with only the changes."""

import codecs
import random
from pathlib import Path

import pytest

import maxplan

PLAN = """\
Valley line,,,,
Station,,RB 101,RE 7,RB 103
Aach,dep,08:02,08:20,08:32
Birk,arr,08:14,|,08:44
Birk,dep,08:16,|,08:46
Cole,dep,08:22,|,08:52
Cross,arr,08:28,08:38,08:58
"""
STOPS = """\
train,seq,station,code,arr,dep,to
1,1,Aach,AA,,08:00,Cross
1,2,Birk,BI,08:10,08:11,Cross
1,3,Cross,CR,08:20,,Cross
3,1,Aach,AA,,09:00,Cross
3,2,Cross,CR,09:15,,Cross
5,1,Aach,AA,,10:05,Cross
5,2,Birk,BI,10:15,10:16,Cross
5,3,Cross,CR,10:25,,Cross
"""

pytestmark = pytest.mark.filterwarnings("ignore")


def written(text, change, notices=None, **options):
    Path("plan.csv").write_bytes(text.encode())
    day = maxplan.read("plan.csv", period="24h", **options)
    maxplan.write(change(day), "new.csv", notify=([] if notices is None else notices).append)
    return Path("new.csv").read_bytes().decode()


def refused(text, change):
    with pytest.raises(maxplan.InputError) as caught:
        written(text, change)
    assert not Path("new.csv").exists()
    return str(caught.value)


def column(text, index):
    return [line.split(",")[index] for line in text.splitlines()]


def turned(text):
    rows = [line.split(",") for line in text.splitlines()]
    return "".join(",".join(row) + "\n" for row in zip(*rows))


def test_no_change_gives_the_same_bytes():
    assert written(PLAN, lambda day: day) == PLAN


@pytest.mark.parametrize("turn", [str, turned])
def test_each_kind_of_change(turn):
    def change(day):
        day = day.cancel("RB 101").stop("RE 7", at="Birk", dwell=1).move("RB 103", by=30)
        return day.add("G 9", like="RB 103", departs="08:25").cancel("RB 103", from_="Birk")

    rows = turn(written(turn(PLAN.partition("\n")[2]), change))
    assert column(rows, 3) == ["G 9", "08:25", "08:37", "08:39", "08:45", "08:51"]
    assert column(rows, 4) == ["RB 103", "09:02", "09:14", "", "", ""]
    name, leaves, arrives, departs, passes, _ = column(rows, 2)
    assert (name, leaves, passes) == ("RE 7", "08:20", "|")
    assert int(departs[3:]) - int(arrives[3:]) == 1


@pytest.mark.parametrize(
    ("old", "by", "new"),
    [
        ("8.05 8.20 9.05 9.21", 120, "10.05 10.20"),
        ("0805 0820 0905 0921", 5, "0810 0825"),
        ("8h05 8h20 9h05 9h21", 5, "8h10 8h25"),
        ("11:45AM 11:55am 1:05PM 1:21PM", 10, "11:55AM 12:05pm"),
        ("11:45a 11:55a 1:05p 1:21p", 10, "11:55a 12:05p"),
        ("오전11:45 오전11:55 오후1:05 오후1:21", 10, "오전11:55 오후12:05"),
        ("08:05* (08:20) 09:05 09:21", 1, "08:06* (08:21)"),
        ("８：０５ ８：２０ ９：０５ ９：２１", 1, "８：０６ ８：２１"),
        ("08:05 08:20½ 09:05 09:21", 0.5, "08:05½ 08:21"),
        ("8:05:00 8:20:00 9:05:00 9:21:00", 0.5, "8:05:30 8:20:30"),
        ("23:40 23:55 23:50 24:06", 10, "23:50 24:05"),
        ("23:40 23:55 23:50 00:06", 10, "23:50 00:05"),
        ("23:55 24:10 23:00 23:16", 10, "24:05 24:20"),
        ("0.333333 0.343750 0.375000 0.395833", 15, "0.343750 0.354167"),
    ],
)
def test_times_are_written_as_the_sheet_does(old, by, new):
    def sheet(times):
        return "Station,T1,T2\nAach,{0},{2}\nBirk,{1},{3}\n".format(*times)

    expected = sheet(new.split() + old.split()[2:])
    assert written(sheet(old.split()), lambda day: day.move("T1", by=by)) == expected


def test_passing_times_and_two_times_in_a_cell():
    text = "Station,T1,T2\nAach,08:00,09:00\nBirk,08/10,09:10-09:12\nCross,08:20,09:21\n"
    assert (
        written(text, lambda day: day.move("T1", by=1).move("T2", by=2)).splitlines()[2]
        == "Birk,08/11,09:12-09:14"
    )
    assert column(written(text, lambda day: day.stop("T1", at="Birk", dwell=0)), 1)[2] == "08:10"
    assert column(written(text, lambda day: day.stop("T1", at="Birk", dwell=2)), 1)[2] == "08:10-08:12"


@pytest.mark.parametrize(
    ("mark", "codec"), [(codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le"), (b"", "cp1252")]
)
def test_encoding_quotes_and_line_ends_stay(mark, codec):
    text = 'sep=;\r\n"Bahnhof";"1";"3"\r\n"Zürich; HB"; "08:00" ;"09:00"\r\nBülach;08:20;09:21'
    Path("plan.csv").write_bytes(mark + text.encode(codec))
    day = maxplan.read("plan.csv", encoding="cp1252")
    maxplan.write(day.move("1", by=1).add("=2", like="3", departs="10:00"), "new.csv")
    new = 'sep=;\r\n"Bahnhof";"1";"3";"\'=2"\r\n"Zürich; HB"; "08:01" ;"09:00";"10:00"\r\nBülach;08:21;09:21;10:21'
    assert Path("new.csv").read_bytes() == mark + new.encode(codec)


def test_a_table_closes_up_and_the_one_below_stays():
    saturday = (
        ",,,,\nSaturday,,,,\nStation,,S1,S3,S5\nAach,dep,09:00,10:00,11:00\nCross,arr,09:30,10:30,11:30\n"
    )
    text = PLAN.replace("Valley line", "Monday to Friday") + saturday
    new = written(text, lambda day: day.cancel("RB 101"))
    assert new.endswith(saturday)
    assert new.splitlines()[1:3] == ["Station,,RE 7,RB 103,", "Aach,dep,08:20,08:32,"]
    new = written(text, lambda day: day.add("G 9", like="RE 7", departs="07:00"))
    assert new.endswith(saturday.replace("\n", ",\n"))
    assert new.splitlines()[1] == "Station,,G 9,RB 101,RE 7,RB 103"


def test_a_title_above_the_first_train_stays():
    text = PLAN.replace("Valley line,,,,", ",,Linie S3,,")
    assert written(text, lambda day: day.cancel("RB 101")).startswith(",,Linie S3,\nStation,,RE 7,RB 103\n")
    new = written(text, lambda day: day.add("G 9", like="RB 101", departs="07:00"))
    assert new.startswith(",,Linie S3,,,\nStation,,G 9,RB 101,")


def test_a_train_that_goes_on_in_a_second_table():
    text = (
        "Train,1,3\nAach,08:00,09:00\nBirk,08:10,09:11\n,,\nTrain,1,3\nCole,08:20,09:20\nCross,08:30,09:30\n"
    )
    new = written(text, lambda day: day.add("2", like="1", departs="08:15"))
    assert column(new, 2) == ["2", "08:15", "08:25", "", "2", "08:35", "08:45"]


def test_two_columns_a_train_and_a_row_of_am_and_pm():
    text = "Station,1,,3,\n,arr,dep,arr,dep\nAach,,08:00,,09:00\nBirk,08:10,08:11,09:10,09:12\nCross,08:20,,09:20,\n"
    new = written(text, lambda day: day.cancel("1").add("5", like="3", departs="10:00"))
    assert new.splitlines()[::3] == ["Station,3,,5,", "Birk,09:10,09:12,10:10,10:12"]
    text = "Train,1,3\n,AM,PM\nAach,11:50,1:00\nBirk,12:05,1:16\n"
    assert column(written(text, lambda day: day.move("1", by=60)), 1) == ["1", "PM", "12:50", "1:05"]


def test_a_train_that_stands_in_two_files_changes_in_both():
    for name in ("a.csv", "b.csv"):
        Path(name).write_text(PLAN)
    files = maxplan.write(maxplan.read(["a.csv", "b.csv"]).move("RE 7", by=1), "new.csv").files
    assert [column(file.read_text(), 3)[2] for file in files] == ["08:21", "08:21"]


def test_one_row_a_stop():
    def change(day):
        return day.cancel("1", from_="Birk").cancel("5").add("4", like="3", departs="09:30")

    assert written(STOPS, change).splitlines()[1:] == [
        "1,1,Aach,AA,,08:00,Birk",
        "1,2,Birk,BI,08:10,,Birk",
        "3,1,Aach,AA,,09:00,Cross",
        "3,2,Cross,CR,09:15,,Cross",
        "4,1,Aach,AA,,09:30,Cross",
        "4,2,Cross,CR,09:45,,Cross",
    ]
    rows = [
        line.split(",") for line in written(STOPS, lambda day: day.stop("3", at="Birk", dwell=1)).splitlines()
    ]
    assert [row[:4] for row in rows[5:7]] == [["3", "2", "Birk", "BI"], ["3", "3", "Cross", "CR"]]


def test_a_number_that_stands_only_in_the_first_row():
    text = "train,station,arr,dep\n1,Aach,,08:00\n,Birk,08:10,08:11\n,Cross,08:20,\n3,Aach,,09:00\n,Cross,09:15,\n"
    new = written(text, lambda day: day.cancel("1", to="Birk"))
    assert new.splitlines()[1:3] == ["1,Birk,,08:11", ",Cross,08:20,"]


def test_what_a_sheet_cannot_hold_is_named():
    message = refused(PLAN, lambda day: day.move("RE 7", by=0.5))
    assert "plan.csv:3, cell D3" in message and "step" in message
    message = refused(PLAN, lambda day: day.stop("RB 101", at="Cole", dwell=2))
    assert "cell C6" in message and "only one time" in message
    calls = [("Aach", None, "10:00"), ("Birk", "10:10", "10:11"), ("Zell", "10:30", None)]
    assert "no row for Zell" in refused(
        PLAN, lambda day: day.add_station("Zell").add_train("G 9", calls=calls)
    )


def test_a_notice_names_the_other_days_of_a_train():
    notices = []
    written(
        PLAN + "Days,,daily,Mo-Fr,Mo-Fr\n", lambda day: day.move("RB 101", by=1).move("RE 7", by=1), notices
    )
    assert [notice for notice in notices if "RB 101 holds on all days that the sheet calls 'daily'" in notice]


def test_an_added_train_has_the_days_of_the_one_that_it_is_like():
    new = written(
        PLAN + "Days,,daily,Mo-Fr,Mo-Fr\n", lambda day: day.add("G 9", like="RB 101", departs="09:00")
    )
    assert new.splitlines()[-1] == "Days,,daily,Mo-Fr,Mo-Fr,daily"


def test_improve_writes_a_sheet_back(cli):
    Path("plan.csv").write_text(PLAN.replace("08:20", "08:04").replace("08:38", "08:30"))
    assert cli("improve plan.csv -o cured.csv").status == 0
    assert column(Path("cured.csv").read_text(), 0) == column(PLAN, 0)


def test_the_line_may_get_another_name():
    notices = []
    text = "Station,1,3,5\nAach,08:00,,\nBirk,08:10,09:10,10:20\nCross,08:20,09:21,10:30\n"
    assert column(written(text, lambda day: day.cancel("1"), notices), 1) == ["3", "", "09:10", "09:21"]
    assert "Birk–Cross" in notices[-1]


STATIONS = ["Aach", "Birk", "Cole", "Dorf", "Cross"]


def clock(minutes):
    return f"{minutes // 60:02}:{minutes % 60:02}"


def table_text(title, trains, width):
    rows = [[title], ["Station", *trains]]
    rows += [
        [station, *(clock(times[index]) for times in trains.values())]
        for index, station in enumerate(STATIONS)
    ]
    return "".join(",".join(row + [""] * (width - len(row))) + "\n" for row in rows)


def stops_text(trains):
    rows = [
        f"{name},{station},{clock(time)}\n"
        for name, times in trains.items()
        for station, time in zip(STATIONS, times)
    ]
    return "train,station,time\n" + "".join(rows)


@pytest.mark.parametrize("seed", range(12))
def test_no_other_cell_changes(seed):
    """The sheet that is written back is the one that the changed trains would be laid out as."""
    chance = random.Random(seed)
    runs = [0, 7, 16, 22, 31]
    starts = {f"R{index}": 360 + 60 * index + chance.randrange(10) for index in range(chance.randrange(5, 9))}
    moved, cancelled, like = chance.sample(sorted(starts), 3)
    by = chance.randrange(1, 9)
    added = chance.choice(list(starts.values())) + chance.choice([-25, 25])
    new_starts = starts | {moved: starts[moved] + by, "X1": added}
    del new_starts[cancelled]
    width = len(starts) + 1

    def sheet(starts):
        trains = {name: [starts[name] + run for run in runs] for name in sorted(starts, key=starts.get)}
        sunday = {f"S{index}": [400 + 70 * index + run for run in runs] for index in range(4)}
        table = table_text("Weekdays", trains, width)
        layouts = [
            table,
            turned(table),
            table + "," * (width - 1) + "\n" + table_text("Sunday", sunday, width),
        ]
        return [*layouts, stops_text(trains)][seed % 4]

    def change(day):
        return day.move(moved, by=by).cancel(cancelled).add("X1", like=like, departs=clock(added))

    assert written(sheet(starts), change) == sheet(new_starts)


def test_a_split_off_part_keeps_the_number_of_its_train():
    text = written(PLAN, lambda day: day.cancel("RB 101", from_="Birk", to="Cole"))
    assert sorted(text.splitlines()[1].split(",")[2:]) == ["RB 101", "RB 101", "RB 103", "RE 7"]


@pytest.mark.parametrize(
    ("starts", "departs", "place"),
    [
        (["06:10", "07:52"], "22:00", 2),
        (["06:10", "07:52"], "05:00", 0),
        (["06:10", "21:00"], "20:00", 1),
        (["19:00", "21:00"], "05:00", 0),
        (["06:10", "23:00"], "24:30", 2),
        (["06:10", "23:00", "00:40"], "23:30", 2),
        (["00:10", "23:00"], "04:00", 1),
    ],
)
def test_an_added_train_stands_in_the_order_of_the_whole_day(starts, departs, place):
    names = [f"RB {number}" for number in range(len(starts))]
    ends = [start[:-1] + "9" for start in starts]
    table = "".join(",".join(row) + "\n" for row in (["Station", *names], ["A", *starts], ["B", *ends]))
    stops = "train,station,time\n" + "".join(
        f"{name},A,{start}\n{name},B,{end}\n" for name, start, end in zip(names, starts, ends)
    )
    for like in names:

        def add(day, like=like):
            return day.add("RB 9", like=like, departs=departs)

        assert written(table, add).splitlines()[0].split(",")[1:].index("RB 9") == place
        assert column(written(stops, add), 0)[1::2].index("RB 9") == place
