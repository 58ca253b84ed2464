import csv
import zipfile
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


def test_names_never_become_formulas(cli, load):
    graph = load(AWKWARD)
    for name in ("out.csv", "out.xlsx", "out.zip"):
        export(cli, graph, name)
    cells = [cell for sheet in openpyxl.load_workbook("out.xlsx") for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if str(cell.value).startswith("=")} == {"s"}
    with zipfile.ZipFile("out.zip") as feed:
        texts = [
            Path("out.csv").read_text("utf-8-sig"),
            *(feed.read(name).decode() for name in feed.namelist()),
        ]
    assert not [
        cell
        for text in texts
        for row in csv.reader(text.splitlines())
        for cell in row
        if cell.startswith(("=", "@", "+"))
    ]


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
