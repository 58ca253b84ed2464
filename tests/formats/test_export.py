import csv
from pathlib import Path

import gtfs_guru
import openpyxl
import pytest

import maxplan
from tests.formats.test_sheet import trains
from tests.samples import TIMED, VALLEY, day_text, loop, random_day

AWKWARD = (
    day_text(
        [
            ("a", "S", "ABCD", 1430, 6, "b"),
            ("b", "S", "DCA", 1455, 6, None),
            ("c", "S", "BCEF", 500, 5, None),
            ("d", "S", "ABCBA", 600, 5, None),
            ("e", "T", "FGHF", 700, 5, None),
        ]
    ).replace("train: c,", 'train: "=1+1",')
    + 'stations: {A: {name: "=cmd()"}, B: {name: Line}, C: {name: 1 St}, D: {name: Birk an}, E: {name: Hill}, F: {name: "@x, \\"y\\""}, G: {name: 가}, H: {name: km}}\n'
)
PUBLISHER = "--agency Valley --url https://example.org --timezone Europe/Zurich --date 2026-12-14 --stations places.csv"


def export(cli, graph, name, options=""):
    stations = dict.fromkeys(graph.stations)
    Path("places.csv").write_text(
        "id,lat,lon\n" + "".join(f"{key},{47 + at / 100},8\n" for at, key in enumerate(stations))
    )
    kind = "gtfs" if name.endswith(".zip") else "sheet"
    assert cli("export", kind, "net.yaml -o", name, options, PUBLISHER * (kind == "gtfs")).status == 0
    outcome = cli("import", kind, name, "--period 24h -o again.yaml")
    assert outcome.status == 0, outcome.err
    return maxplan.load("again.yaml")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["out.csv", "out.xlsx", "out.zip"])
def test_an_export_imports_again_to_the_same_trains_and_times(cli, load, name):
    for text in (AWKWARD, VALLEY, *map(random_day, range(4))):
        graph = load(text)
        again = export(cli, graph, name)
        assert sorted(trains(again)) == sorted(trains(graph))
        assert sorted(zip(again.trains.names, again.lines[again.departures[again.trains.first]])) == sorted(
            zip(graph.trains.names, graph.lines[graph.departures[graph.trains.first]])
        )
        if name == "out.zip":
            assert [error.code for error in gtfs_guru.validate(name, date="2026-12-14").errors()] == []


def test_names_never_become_formulas_in_a_sheet(cli, load):
    graph = load(AWKWARD)
    for name in ("out.csv", "out.xlsx"):
        export(cli, graph, name)
    cells = [cell for sheet in openpyxl.load_workbook("out.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if str(cell.value).startswith("=")} == {"s"}
    rows = csv.reader(Path("out.csv").read_text("utf-8-sig").splitlines())
    assert not [cell for row in rows for cell in row if cell.startswith(("=", "@", "+"))]


def test_a_period_is_unrolled_with_its_blocks_and_transfers(cli, load):
    graph = load(TIMED)
    again = export(cli, graph, "out.zip", "--from 06:00 --until 09:00")
    # Six trains an hour; the intercity that starts at 08:05 arrives after the last branch train has left.
    assert (len(trains(again)), trains(again)[0]) == (18, "Junction 06:03, Lake 06:13")
    assert (len(again.network.transfers), maxplan.stability(again).fleet) == (
        2,
        maxplan.stability(graph).fleet,
    )
    assert [error.code for error in gtfs_guru.validate("out.zip", date="2026-12-14").errors()] == []


def test_a_feed_asks_for_what_it_cannot_know(cli, load):
    load(VALLEY)
    outcome = cli("export gtfs net.yaml -o out.zip")
    assert (outcome.status, Path("out.zip").exists()) == (2, False)
    assert all(words in outcome.err for words in ("--agency", "--url", "--timezone", "--date", "Birkfeld"))
    load(loop())
    assert "timed" in cli("export sheet net.yaml -o out.csv").err


def test_schedule_prints_a_column_for_each_train(cli, load):
    load(VALLEY)
    lines = [line.split() for line in cli("schedule net.yaml --clock 07:44").out.splitlines()]
    start = lines.index(["Line", "RB1:", "Aach", "to", "Dorf"])
    assert lines[start + 1] == ["Station", "RB", "101", "RB", "101"]
    assert lines[start + 3 : start + 6] == [
        row.split() for row in ("Aach dep 07:44 08:44", "Birkfeld arr 07:59 08:59", "dep 08:01 09:01")
    ]


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
@pytest.mark.parametrize("passing_time", ["08/58", "08/58:30"])
def test_a_sheet_keeps_a_pass(cli, name, passing_time):
    rows = [
        "Station,,RB 101,RE 7",
        "Aach,dep,08:02,08:50",
        "Birk,arr,08:15,",
        f"Birk,dep,08:16,{passing_time}",
    ]
    Path("plan.csv").write_text("\n".join([*rows, "Cross,arr,08:28,09:08"]))
    outcome = cli("export sheet plan.csv -o", name)
    assert (outcome.status, "lose" in outcome.err) == (0, False)
    assert name == "out.xlsx" or f"Birk,dep,08:16,{passing_time}" in Path(name).read_text("utf-8-sig")
    again = maxplan.read(name, notify=lambda _: None).trains
    assert [[call.stops for call in again[train].calls] for train in ("RB 101", "RE 7")] == [
        [True, True, True],
        [True, False, True],
    ]


@pytest.mark.parametrize(
    ("others", "words"), [(60, "will lose or change 1 train: slow"), (3, "cannot be imported again")]
)
def test_a_sheet_says_which_train_it_will_not_give_back(cli, load, others, words):
    quick = [(f"t{number}", "S", "ABC", 400 + 7 * number, 5, None) for number in range(others)]
    load(day_text([*quick, ("slow", "S", "ABC", 480, 12 * 60, None)]))
    outcome = cli("export sheet net.yaml -o out.csv")
    assert outcome.status == 0
    assert words in outcome.err and "12 h or more is taken for a slip: slow at B" in outcome.err


def test_a_move_within_a_station_becomes_one_stop_in_a_sheet(cli, load):
    load(day_text([("a", "S", "ABBC", 480, 5, None), ("b", "S", "ABC", 500, 5, None)]))
    assert "written as one, for a" in cli("export sheet net.yaml -o out.csv").err
    calls = maxplan.read("out.csv", notify=lambda _: None).trains["a"].calls
    assert [(call.arrives, call.departs) for call in calls] == [(None, 480), (485, 490), (495, None)]
