"""An import keeps what its source said, and the file gives it back."""

import csv
from fractions import Fraction
from pathlib import Path

import pytest

import maxplan
from maxplan.derive.builder import build_network
from maxplan.derive.trips import (
    Assumptions,
    Continuation,
    ImportLog,
    Interchange,
    Separation,
    SourceTrips,
    Trip,
    Walk,
)
from maxplan.formats.network.saving import write_network
from maxplan.formats.network.writer import csv_text
from maxplan.timetable.values import HOUR, MINUTE
from tests.formats.sources import RULES, shuttle, trip

SEGMENT_KEYS = "platform end_platform passes no_pickup no_drop_off stated real_run real_stop real_headway"
PLATFORMS = "stop_id,parent_station\nA,\nB,\nC,\nA1,A\nB1,B\nB2,B\nC1,C"
NO_SUPPLEMENT = Assumptions(supplement=Fraction(0))


def plain_rows(table, unit):
    """Returns what each row says, as a file would."""
    rows = csv.DictReader(csv_text(table, unit).splitlines())
    return [{key: text for key, text in row.items() if text} for row in rows]


def cells(table, keys):
    """What each row says under these keys."""
    return [{key: row[key] for key in keys.split() if key in row} for row in plain_rows(table, "min")]


def minutes(*times):
    return [time * MINUTE for time in times]


def hourly(trips, **fields):
    return SourceTrips("test", "a test", HOUR, {}, trips, ImportLog(), **fields)


@pytest.fixture
def saved(tmp_path):
    """Builds a network, writes it, and returns it as it is read again."""

    def run(source, assumptions=NO_SUPPLEMENT):
        built = build_network(source, assumptions).network
        write_network(built, tmp_path / "saved.yaml")
        again = maxplan.load(tmp_path / "saved.yaml").network
        for name, table in built.tables().items():
            assert plain_rows(table, "min") == plain_rows(getattr(again, name), "min")
        return again

    return run


def test_platforms_are_kept_where_they_are_not_the_station(gtfs):
    trips = [trip("a", "R", "A1 480, B 490, C1 500"), trip("b", "R", "C 510, B2 520, A 530")]
    segments = gtfs(trips, stops=PLATFORMS).graph.network.segments
    assert cells(segments, SEGMENT_KEYS) == [
        {"platform": "A1"},
        {"end_platform": "C1"},
        {},
        {"platform": "B2"},
    ]


def test_a_stop_with_neither_pickup_nor_drop_off_is_a_pass_only_in_mid_trip(gtfs):
    rules = {"A": "1,1", "B": "1,1", "C": "1,0", "D": "0,1", "E": "1,1"}
    times = "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type\n"
    for number, (stop, rule) in enumerate(rules.items()):
        times += f"t,8:{number}0:00,8:{number}0:00,{stop},{number},{rule}\n"
    segments = gtfs([trip("t", "R", "A, B, C, D, E")], stop_times=times).graph.network.segments
    assert cells(segments, SEGMENT_KEYS) == [
        {"no_pickup": "true", "passes": "true"},  # A to B
        {},
        {"no_pickup": "true", "no_drop_off": "true"},  # C to D
        {"no_drop_off": "true"},
    ]


def test_a_plain_feed_gets_none_of_these_keys(gtfs):
    network = gtfs(shuttle()).graph.network
    assert not network.segments.columns.keys() & set(SEGMENT_KEYS.split())
    assert "walks" not in Path("out.yaml").read_text()


@pytest.mark.parametrize(
    ("rules", "options", "walks"),
    [
        ("B1,B2,2,120,,,,\nB2,B1,2,180,,,,\nB,B,2,60,,,,", "", [{"from": "B", "to": "B", "time": "3"}]),
        ("B,C,1,0,,,,", "", [{"from": "B", "to": "C", "time": "0"}]),
        ("B,B,2,60,r,s,,", "", [{"from": "B", "to": "B", "from_line": "Red", "to_line": "Sky", "time": "1"}]),
        ("B,B,2,60,r,s,,\nB,C,2,60,,,,", "--route Red", []),
        ("B,B,2,60,,,a,\nB,B,2,,,,,\nB,B,3,60,,,,\nB,B,2,60,unknown,,,\nB,Unknown,2,60,,,,", "", []),
        ("B,B,2,60,,,,\nB,C,2,240,,,,", "--same B=C", [{"from": "B", "to": "B", "time": "4"}]),
    ],
)
def test_rules_that_name_no_trip_are_kept_as_walks(gtfs, rules, options, walks):
    trips = [trip("a", "r", "A1 480, B1 490"), trip("b", "s", "B2 495, A1 505, C1 515")]
    routes = "route_id,route_short_name,route_type\nr,Red,2\ns,Sky,2"
    result = gtfs(trips, options, stops=PLATFORMS, routes=routes, transfers=RULES + rules)
    assert plain_rows(result.graph.network.walks, "min") == walks


def tight_trains():
    """Each minimum is a minute more than the plan gives."""
    out = Trip("out", "L", "ABC", minutes(0, 11), minutes(10, 20), min_turnaround=5 * MINUTE)
    out.min_runs = minutes(11, 8)
    out.min_dwells = minutes(2)
    out.min_headway = 3 * MINUTE
    behind = Trip("behind", "L", "AB", minutes(2), minutes(12), starts_duty=True, ends_duty=True)
    back = Trip("back", "L", "CB", minutes(24), minutes(34), ends_duty=True)
    link = Continuation(out, back, 4 * MINUTE, out.min_turnaround)
    return hourly([out, behind, back], continuations=[link])


def test_stated_minimums_are_marked_and_keep_their_real_times(saved):
    assert cells(saved(tight_trains()).segments, SEGMENT_KEYS) == [
        {"stated": "run stop", "real_run": "11", "real_stop": "2"},
        {"stated": "run stop headway", "real_stop": "5"},  # alone on its track, it follows itself
        {"stated": "headway", "real_headway": "3"},
        {},
    ]


def test_a_strict_import_lowers_nothing_that_is_stated(saved):
    segments = saved(tight_trains(), NO_SUPPLEMENT._replace(strict=True)).segments
    assert cells(segments, "run real_run real_stop real_headway") == [
        {"run": run} for run in ("11", "8", "10", "10")
    ]


def test_an_overridden_minimum_is_not_the_sources(saved):
    times = {"dwell": 4 * MINUTE, "turnaround": 6 * MINUTE, "headway": 7 * MINUTE}
    segments = saved(tight_trains(), NO_SUPPLEMENT._replace(override=frozenset(times), **times)).segments
    assert cells(segments, "stated real_stop real_headway") == [
        {"stated": "run", "real_stop": "4"},
        {"stated": "run", "real_stop": "6"},
        {"real_headway": "7"},
        {},
    ]


def test_transfers_and_constraints_say_whose_time_they_have(saved):
    feeder = Trip("feeder", "F", "AH", minutes(0), minutes(10))
    first = Trip("first", "G", "HB", minutes(11), minutes(20))
    second = Trip("second", "H", "HC", minutes(13), minutes(20))
    source = hourly([feeder, first, second])
    source.interchanges = [
        Interchange([(feeder, 0)], [(first, 0)], planned=True),  # 2 min are assumed, and 1 is planned
        Interchange([(feeder, 0)], [(second, 0)], 4 * MINUTE, planned=True, wait=3 * MINUTE),
    ]
    source.separations = [
        Separation((first, 0), False, (second, 0), False, 2 * MINUTE, minimum * MINUTE, "headway")
        for minimum in (1, 5)
    ]
    network = saved(source)
    assert cells(network.transfers, "time stated real_time") == [
        {"time": "1", "real_time": "2"},
        {"time": "3", "stated": "true", "real_time": "4"},
    ]
    assert cells(network.constraints, "time stated real_time") == [
        {"time": "1", "stated": "true"},
        {"time": "2", "stated": "true", "real_time": "5"},
    ]


def test_a_portion_that_divides_keeps_its_real_time(saved):
    whole = Trip("whole", "L", "ABC", minutes(0, 12), minutes(10, 20))
    portion = Trip("portion", "M", "BD", minutes(11), minutes(20))
    source = hourly([whole, portion], continuations=[Continuation(whole, portion, MINUTE, parts=0)])
    imported = build_network(source, NO_SUPPLEMENT)
    assert (imported.trip_count, imported.line_count, imported.held_transfer_count) == (2, 2, 0)
    assert imported.has_coupled_portions
    assert not build_network(tight_trains(), NO_SUPPLEMENT).has_coupled_portions
    # The assumed turnaround is 3 min.
    assert cells(saved(source).constraints, "kind time stated real_time") == [
        {"kind": "divide", "time": "1", "real_time": "3"}
    ]


def test_any_reader_can_give_passes_and_walks(saved):
    express = Trip("express", "L", "ABC", minutes(0, 10), minutes(10, 20), passes=[False, True, False])
    network = saved(hourly([express], walks=[Walk("A", "C", 5 * MINUTE, to_line="L")]))
    assert cells(network.segments, "passes") == [{"passes": "true"}, {}]
    assert plain_rows(network.walks, "min") == [{"from": "A", "to": "C", "to_line": "L", "time": "5"}]
