import csv
import datetime
import io
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pytest

import maxplan
from maxplan import limits
from maxplan.derive.trips import Walk
from maxplan.files.grids import text_grid
from maxplan.formats.sheet import reader
from maxplan.graph.runs import trains_on_clock
from maxplan.timetable.values import MINUTE, SECOND, say_clock

DOWN = "Aach 08:02, Birk 08:14-08:16, Cross 08:28"
FAST = "Aach 09:02, Cross 09:20"
UP = "Cross 08:40, Birk 08:52-08:53, Aach 09:05"
GRID = """\
Station,,RB 101,RE 7
Aach,dep,08:02,09:02
Birk,arr,08:14,|
Birk,dep,08:16,|
Cross,arr,08:28,09:20
"""
STOPS = """\
train,station,arrival,departure
RB 101,Aach,,08:02
RB 101,Birk,08:14,08:16
RB 101,Cross,08:28,
RE 7,Aach,,09:02
RE 7,Cross,09:20,
"""


def trains(graph):
    """Returns each train as in DOWN, earliest first."""
    return [", ".join(stop_in_words(graph, stop) for stop in train.calls) for train in trains_on_clock(graph)]


def stop_in_words(graph, stop):
    times = [say_clock(time) for time in (stop.arrival_ticks, stop.departure_ticks) if time is not None]
    return f"{stop.station} {'-'.join(dict.fromkeys(times))}"


def transpose(text):
    out = io.StringIO()
    csv.writer(out).writerows(zip(*csv.reader(text.splitlines())))
    return out.getvalue()


class SheetImport(NamedTuple):
    status: int
    trains: list[str]
    message: str  # the summary, or the error


@pytest.fixture
def read(cli):
    def from_text(text, options="", encoding="utf-8"):
        Path("s.csv").write_text(text, encoding=encoding)
        outcome = cli("import sheet s.csv -o out.yaml", options)
        if outcome.status != 0:
            return SheetImport(outcome.status, [], outcome.err)
        return SheetImport(0, trains(maxplan.load("out.yaml")), outcome.out)

    return from_text


def read_source(text, **choice):
    return reader.read([text_grid(text, "s.csv")], reader.SheetChoice(**choice))


GRIDS = {
    "plain": GRID,
    "titles": "Valley line,,,\nValid from 14.12.2026 06:00,,,\n,,,\n"
    + GRID
    + ",,,\nNo service on 25 December,,,\n",
    "no numbers": GRID.partition("\n")[2],
    "no labels": ",101,7\nAach,08:02,09:02\nBirk,08:14,\nBirk,08:16,\nCross,08:28,09:20\n",
    "merged names": GRID.replace("Birk,dep", ",dep"),
    "labels in names": ",101,7\nAach ab,08:02,09:02\nBirk (an),08:14,-\nBirk (ab),08:16,-\nCross an,08:28,09:20\n",
    "both in a cell": ",101,7\nAach,08:02,09:02\nBirk,08:14/08:16,pass\nCross,08:28,09:20\n",
    "two columns a train": "Gare,101,,7,\n,arrivée,départ,arrivée,départ\nAach,,8h02,,9h02\nBirk,8h14,8h16,,\nCross,8h28,,9h20,\n",
    "dots, km and platforms": "km,Zug,,101,7\n0.00,Aach,ab,8.02,9.02\n,Gleis,,1,2\n10.40,Birk,an,8.14,\n10.40,Birk,ab,8.16,\n21.15,Cross,an,8.28,9.20\n",
    "no colons": "列車番号,,1001,1007\nAach,発,802,902\nBirk,着,814,レ\nBirk,発,816,レ\nCross,着,828,920\n",
    "am": GRID.replace("08:02", "8:02 AM").replace("09:20", "9:20am"),
    "footnotes": GRID.replace("08:02", "08:02*").replace("09:20", "(09:20)").replace("08:28", "08:28 x"),
    "journey times": GRID + "Duración,,0:26,0:18\n",
    "connections": GRID + "Anschluss nach Dorf,ab,08:40,09:30\n",
    "connections under a heading": GRID + "Connections,,,\nCross,dep,08:40,09:30\nDorf,arr,08:50,09:40\n",
    "ditto": GRID.replace("Birk,dep", "do.,dep"),
    "numbers with no last zero": GRID.replace(":", ".").replace("09.20", "9.2"),
    "zeros": GRID.replace("|", "00:00"),
    "up the page": "\n".join([GRID.splitlines()[0], *GRID.splitlines()[:0:-1]]),
    "shares of a day": GRID.replace("08:02", "0.334722222222"),
    "a blank row": GRID.replace("Birk,arr", ",,,\nBirk,arr"),
    "codes": "Code,Estación,,101,7\nAAC,Aach,salida,08:02,09:02\nBRK,Birk,llegada,08:14,\nBRK,Birk,salida,08:16,\nCRS,Cross,llegada,08:28,09:20\n",
}


@pytest.mark.parametrize("turn", [str, transpose])
@pytest.mark.parametrize("text", GRIDS.values(), ids=GRIDS)
def test_a_table_reads_the_same_however_it_is_laid_out(read, text, turn):
    assert read(turn(text)).trains == [DOWN, FAST]


@pytest.mark.parametrize(
    "text",
    [
        STOPS,
        STOPS.replace(",", ";").replace(
            "train;station;arrival;departure", "Fahrplan\n\nZug-Nr.;Bahnhof;an;ab"
        ),
        "\n".join(
            [
                "열차코드,역사명,열차도착시간,열차출발시간",
                *sorted(STOPS.splitlines()[1:], key=lambda row: row.split(",")[1]),
            ]
        ),
        STOPS.replace("RB 101,Birk", ",Birk").replace("RB 101,Cross", ",Cross"),
        STOPS.replace("RE 7", "RB 101"),
    ],
)
def test_one_row_a_stop(read, text):
    assert read(text).trains == [DOWN, FAST]


def test_unknown_headings_are_asked_for(read):
    text = STOPS.replace("train,station,arrival,departure", "treno,stazione,arrivo,partenza")
    refusal = read(text)
    assert refusal.status == 2
    assert "--column" in refusal.message
    assert "s.csv:1" in refusal.message
    options = (
        "--column train=treno --column station=stazione --column arrival=arrivo --column departure=partenza"
    )
    assert read(text, options).trains == [DOWN, FAST]


def test_in_python_a_refusal_names_the_parameter():
    with pytest.raises(maxplan.InputError, match="layout='stations-down'"):
        read_source(",T1,T2\nS1,08:00,09:00\nS2,08:10,09:10\n")


BACK = "Station,,RB 102,\nCross,dep,08:40,\nBirk,arr,08:52,\nBirk,dep,08:53,\nAach,arr,09:05,\n"


@pytest.mark.parametrize("turn", [str, transpose])
@pytest.mark.parametrize(
    "text",
    [
        GRID + BACK,
        GRID + ",,,\n" + BACK.partition("\n")[2],
        "".join(f"{one},,{two}\n" for one, two in zip(GRID.splitlines(), BACK.splitlines())),
        "101,7,Station,102\n08:02,09:02,Aach,09:05\n08:14,,Birk,08:53\n08:16,,Birk,08:52\n08:28,09:20,Cross,08:40\n",
    ],
    ids=["stacked", "no second header", "side by side", "stations in the middle"],
)
def test_several_blocks(read, text, turn):
    assert read(turn(text)).trains == [DOWN, UP, FAST]


def test_a_row_of_am_and_pm(read):
    imported = read(",1,2,3\n,AM,,PM\nAach,8:00,11:50,5:00\nBirk,8:10,12:30,5:10\nCross,8:20,1:05,5:20\n")
    assert imported.trains[1:] == [
        "Aach 11:50, Birk 12:30, Cross 13:05",
        "Aach 17:00, Birk 17:10, Cross 17:20",
    ]


def test_midnight(read):
    imported = read(",1,2,3\nAach,08:00,23:50,00:10\nBirk,08:10,00:00,00:20\nCross,08:20,0:10,24:30\n")
    assert imported.trains[1:] == [
        "Aach 23:50, Birk 00:00, Cross 00:10",
        "Aach 00:10, Birk 00:20, Cross 00:30",
    ]


DAYS = "요일별,역명,1,3\n" + "".join(
    f"{day},{name},{hour}:{at}0,{hour + 1}:{at}5\n"
    for day, hour in (("평일", 8), ("휴일", 14))
    for at, name in enumerate("가나다")
)


@pytest.mark.parametrize(
    ("options", "starts"),
    [("", "08 09"), ("--days 휴일", "14 15"), ("--days Sunday", "14 15"), ("--days all", "08 09 14 15")],
)
def test_kinds_of_day(read, options, starts):
    imported = read(DAYS, options, "cp949")
    assert [train[2:4] for train in imported.trains] == starts.split()
    assert "--days" in imported.message


def test_running_days_of_single_trains(read):
    text = GRID.replace("\n", "\nDays,,Mo-Fr,Sa\n", 1)
    assert "Check: Trains that run on different days" in read(text).message
    assert read(text, "--days Tuesday").trains == [DOWN]
    assert read(text, "--days Sat").trains == [FAST]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (GRID.replace("08:28", "08:08"), "", "s.csv:5, cell C5: RB 101 is at Cross at 08:08"),
        (GRID.replace("08:16", "08:13"), "", "cell C4: RB 101 leaves Birk before it arrives"),
        (GRID.replace("08:14", "08:1O"), "", "cell C3: '08:1O' is not a time"),
        (GRID.replace("08:14", "l8:14"), "", "cell C3"),
        (GRID.replace("08:14", "0814"), "", "cell C3"),
        (STOPS.replace("08:28", "08:08"), "", "cell C4"),
        (",T1,T2\nS1,08:00,09:00\nS2,08:10,09:10\n", "", "--layout"),
        (",1,2\nAach,11:50,12:50\nBirk,12:05,1:05\n", "", "13:05"),
        (DAYS.replace("평일", "A").replace("휴일", "B"), "", "--days"),
        (DAYS, "--days Xmas", "평일, 휴일"),
        ("\n".join(row.partition(",")[2] for row in GRID.splitlines()), "", "--layout"),
        ("\n".join(row.partition(",")[2] for row in STOPS.splitlines()), "", "hold the train"),
        (GRID, "--sheet x", "no sheet x"),
        ("a,b\nc,d\n", "", "no train is found"),
    ],
)
def test_what_cannot_be_told_is_refused(read, text, options, words):
    refusal = read(text, options)
    assert refusal.status == 2
    assert words in refusal.message
    assert not Path("out.yaml").exists()


def test_what_may_be_wrong_is_pointed_out(read):
    assert "--same 'Birk=Birk (Aare)'" in read(GRID + BACK.replace("Birk", "Birk (Aare)")).message
    assert (
        "only the trains that are written out"
        in read(GRID.replace("09:02\n", "09:02,then every 30 min\n")).message
    )


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(text.splitlines()):
            sheet.append(
                [datetime.time.fromisoformat(cell) if cell[2:3] == ":" else cell or None for cell in row]
            )
    book.save("b.xlsx")


def test_a_workbook_needs_no_import(cli):
    workbook(weekday_down=GRID, weekday_up=BACK, Sunday=GRID.replace("08:", "07:"), Notes="Nothing here")
    notices = []
    assert trains(maxplan.load("b.xlsx", notify=notices.append)) == [DOWN, UP, FAST]
    assert "the others are Sunday" in "".join(notices)
    assert cli("import sheet b.xlsx --sheet up -o out.yaml --format json").json["kept"]["trips"] == 1


def test_a_formula_is_never_run_and_a_large_sheet_is_refused(cli, monkeypatch):
    workbook(one=GRID.replace("08:28", "=C4+1/120"))
    assert "cell C5" in cli("stability b.xlsx").err
    workbook(one=GRID)
    monkeypatch.setattr(limits, "SHEET_CELLS", 10)
    assert "limit of 10" in cli("stability b.xlsx").err


@pytest.mark.parametrize(
    "text",
    [
        GRID.replace("08:16,|", "08:16,09/11"),
        transpose(GRID.replace("08:16,|", "08:16,09/11")),
        GRID.replace("08:16,|", "08:16,09/11").replace(":", ""),
        STOPS.replace("RE 7,Cross", "RE 7,Birk,,09/11\nRE 7,Cross"),
    ],
    ids=["stations down", "trains down", "no colons", "one row a stop"],
)
def test_a_passing_time_is_kept_as_one(text):
    stopping, fast = read_source(text).trips
    assert not any(stopping.passes)
    assert dict(zip(fast.stations, fast.passes)) == {"Aach": False, "Birk": True, "Cross": False}


def test_a_slash_between_two_times_is_a_stop():
    assert not any(any(trip.passes) for trip in read_source(GRIDS["both in a cell"]).trips)


TWO_LINES = """\
line,train,station,time
1,a,A,08:00
1,a,X,08:10
1,a,B,08:20
2,b,C,08:02
2,b,Y,08:12
2,b,D,08:22
2,c,C,08:04
2,c,Y,08:14
2,c,D,08:24
"""


@pytest.mark.parametrize(
    ("rows", "walks"),
    [
        ("X,,Y,,3", {Walk("X", "Y", 3 * MINUTE), Walk("Y", "X", 3 * MINUTE)}),
        (
            "X Station,Line 01,Y,2,2:30\nY,2,X,1,4",
            {Walk("X", "Y", 150 * SECOND, "1", "2"), Walk("Y", "X", 4 * MINUTE, "2", "1")},
        ),
        ("X,1,Y,9,3\nX,1,Elsewhere,2,3", set()),
    ],
    ids=["both ways", "the way back has its own row", "not imported"],
)
def test_walks_are_kept_under_the_names_of_the_timetable(rows, walks):
    table = text_grid(f"station,from line,to station,to line,time\n{rows}\n", "w.csv")
    assert set(read_source(TWO_LINES, transfers=table).walks) == walks


def test_walking_times(cli):
    Path("s.csv").write_text(TWO_LINES)
    Path("w.csv").write_text("호선,환승역명,환승노선,환승소요시간\n2,Y,1호선,02:30\n1,X,9호선,01:00\n")
    summary = cli("import sheet s.csv --transfers w.csv --same X=Y --hold 2 -o out.yaml --format json").json
    assert summary["left_out"]["rows of --transfers that match no imported trains"] == 1
    # The way back has the same time: too long for b at 08:12, and 1.5 min to spare for c at 08:14.
    held = [
        row for row in cli("model out.yaml --format json").json["constraints"] if row["kind"] == "transfer"
    ]
    assert [(row["from"], row["to"], row["time"]) for row in held] == [("1_a_1.arr", "2_c_2", 2.5)]


@pytest.mark.parametrize(
    ("every", "options", "shared"), [(290, "", False), (300, "", True), (290, "--shared-tracks all", True)]
)
def test_lines_with_unrelated_times_do_not_share_a_track(cli, every, options, shared):
    """One leaves every 5 min. The other stays halfway between, or drifts past it."""
    starts = [
        (line, 25_200 + offset + n * gap)
        for line, offset, gap in ((1, 0, 300), (2, 150, every))
        for n in range(60)
    ]
    rows = [
        f"{line},t{at},{station},{say_clock(1000 * (start + run))}"
        for at, (line, start) in enumerate(starts)
        for station, run in (("A", 0), ("B", 120))
    ]
    Path("s.csv").write_text("\n".join(["line,train,station,time", *rows]))
    assert cli("import sheet s.csv --period 24h -o out.yaml", options).status == 0
    links = cli("model out.yaml --format json").json["constraints"]
    assert any(link["from"][0] != link["to"][0] for link in links) == shared
