"""Public timetables, against figures that were worked out independently. Skipped where they are absent."""

from fractions import Fraction

import pytest

import maxplan
from tests.samples import ROOT


def test_the_blue_line_of_bart(data, imported):
    options = "--date 2023-04-04 --route 11 --route 12 --window 10:00-14:00 --supplement 0 --turnaround 3"
    result = imported("gtfs", options, next(data.glob("gtfs/bart-2023/*.zip")))
    assert (result.period, result.summary["kept"]["segments"], result.summary["fleet"]) == (15, 34, 9)
    assert result.verdict.cycle_time == Fraction(133, 9)


@pytest.mark.parametrize(
    ("feed", "day", "segments"),
    [
        ("bart-2023", "2023-04-04", 14_583),
        ("la-metro-rail-2022", "2022-10-11", 19_349),
        ("nyc-subway-2018", "2018-06-26", 184_130),
        ("hyderabad-2026", "2026-01-06", 22_111),
        ("caltrain-2009", "2009-03-10", 1_490),
    ],
)
def test_whole_days(data, imported, feed, day, segments):
    result = imported("gtfs", f"--date {day} --period 24h", next(data.glob(f"gtfs/{feed}/*.zip")))
    assert len(result.graph.events) == 2 * segments


@pytest.mark.parametrize(
    ("name", "options", "period", "events", "cycle_time"),
    [
        ("Schweiz_Fernverkehr", "", 120, 2234, 36),
        ("Schweiz_Fernverkehr", "--hold 0", 120, 2234, Fraction(556, 5)),
        ("Schweiz_Fernverkehr", "--hold 3", 120, 2234, 119),
        ("athens", "", 60, 1388, None),
    ],
)
def test_lintim(data, imported, name, options, period, events, cycle_time):
    result = imported("lintim", f"--turnaround none {options}", data / "lintim" / name)
    assert (result.period, len(result.graph.events), result.verdict.cycle_time) == (
        period,
        events,
        cycle_time,
    )


@pytest.mark.parametrize("pattern", ["gtfs/[!n]*/*.zip", "lintim/*", "netzgrafik/*/*.json"])
def test_everything_imports_with_no_options_and_can_be_analysed(data, imported, pattern):
    sources = sorted(data.glob(pattern))
    assert sources
    for source in sources:
        graph = imported(pattern.partition("/")[0], source=source).graph
        times = maxplan.recovery(graph, source=graph.events[0]).recovery.floats()
        rows = maxplan.simulate_delay(graph, [(graph.events[0], 0, 5)]).rows
        reached = {event for event, time in zip(graph.events, times) if time is not None and time < 5}
        assert {row.event for row in rows} == reached | {graph.events[0]}


@pytest.mark.parametrize("command", ["hotspots", "improve"])
def test_the_readme_quotes_real_answers(data, cli, command):
    answer = cli(command, next(data.glob("gtfs/hyderabad-2026/*.zip"))).out.splitlines()[0]
    assert f"> {answer}\n" in (ROOT / "README.md").read_text("utf-8")


KORAIL = "경부선 경전선 동해선 호남선 전라선 강릉선 중앙선 중부내륙선"


@pytest.mark.parametrize(
    ("files", "options", "counts"),
    [
        ("sheets/caltrain/*.csv", "", (92, 1_392, 29)),
        ("sheets/daegu-metro/*.csv", "", (608, 18_645, 65)),
        ("sheets/fukuoka-subway/kuko*.xlsx", "", (616, 6_812, 19)),
        ("sheets/fukuoka-subway/nana*.xlsx", "--days 平日", (340, 5_780, 23)),
        (
            "sheets/korail-ktx/*.xlsx",
            " ".join(f"--sheet {name}" for name in KORAIL.split()),
            (418, 3_001, 77),
        ),
        ("seoul-csv/timetable_weekday*.csv", "--same 총신대입구=이수", (4_111, 132_358, 356)),
        # 7,162 rows, less one for each train, less 15 rows whose only time is 0:00:00.
        ("seoul-csv/timetable_extract*.csv", "", (1_129, 7_162 - 1_129 - 15, 17)),
    ],
)
def test_operators_sheets(data, cli, files, options, counts):
    kept = cli("import sheet", *data.glob(files), options, "-o out.yaml --format json").json["kept"]
    assert (kept["trips"], kept["segments"], kept["stations"]) == counts
