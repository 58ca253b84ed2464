"""A fresh GTFS feed keeps what the timetable knows. An independent validator checks each one."""

import csv
import io
import zipfile
from pathlib import Path

import gtfs_guru
import pytest

import maxplan
from tests.formats.sources import write

PUBLISHER = "--agency Valley --url https://example.org --timezone Europe/Zurich --date 2026-12-14"
# What the validator says of a fresh feed whatever its trains are.
HARMLESS = {"missing_recommended_file", "trip_coverage_not_active_for_next7_days", "expired_calendar"}
STOP_TIMES = "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type\n"
TRANSFERS = "from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type\n"
TABLES = {
    "agency": "agency_name,agency_url,agency_timezone\nValley,https://example.org,Europe/Zurich",
    "calendar_dates": "service_id,date,exception_type\ns,20261214,1",
    "routes": "route_id,route_short_name,route_type\nR,R,2\nS,S,2",
    "stops": "stop_id,stop_name,stop_lat,stop_lon\nA,Aach,47.5,8.7\nB,Birk,47.55,8.8\nC,Cross,47.6,8.9\nD,Dorn,47.65,8.8",
    "trips": "route_id,service_id,trip_id,trip_short_name\nR,s,t1,101\nR,s,t2,102\nS,s,t3,201",
}


def write_feed(trips, /, **tables):
    """Writes the folder `feed`. A trip's calls are as in "A 08:00, B 08:10 1 1", with pickup and drop-off last."""
    rows = []
    for trip, calls in trips.items():
        for number, call in enumerate(calls.split(", "), 1):
            stop, time, *rules = call.split()
            rows.append(",".join([trip, f"{time}:00", f"{time}:00", stop, str(number), *(rules or ["", ""])]))
    tables = TABLES | {"stop_times": STOP_TIMES + "\n".join(rows)} | tables
    write({f"{name}.txt": text + "\n" for name, text in tables.items()}, "feed")


def export(cli, arguments):
    """Writes out.zip, has it validated, and returns the notices."""
    outcome = cli("export gtfs", arguments, "-o out.zip")
    assert outcome.status == 0, outcome.err
    report = gtfs_guru.validate("out.zip", date="2026-12-14")
    assert {notice.code for notice in [*report.errors(), *report.warnings()]} <= HARMLESS
    return " ".join(outcome.err.split())


def rows(table, columns):
    with zipfile.ZipFile("out.zip") as feed:
        records = csv.DictReader(io.StringIO(feed.read(f"{table}.txt").decode()))
        return [",".join(record[column] for column in columns.split()) for record in records]


def reached(source, train):
    """Returns the trains that a delay of 10 min reaches, each with its longest delay."""
    day = maxplan.read(source, period="24h", notify=lambda _: None)
    graph = maxplan.graph.build.as_graph(day)
    first = graph.departures[graph.trains.first[graph.trains.names.tolist().index(train)]]
    return sorted(
        (row.event, row.actual) for row in maxplan.simulate_delay(day, [(graph.events[first], 0, 10)]).rows
    )


@pytest.mark.parametrize(
    ("trips", "links"),
    [
        (["A 08:00, B 08:20", "B 08:24, C 08:40", "B 08:28, D 08:50"], ["B,B,t1,t2,4", "B,B,t1,t3,4"]),
        (["C 08:00, B 08:20", "B 08:24, A 08:40", "D 08:00, B 08:18"], ["B,B,t1,t2,4", "B,B,t3,t2,4"]),
        (["A 08:00, B 08:20", "B 08:24, A 08:40", "B 08:28, D 08:50"], ["B,B,t1,t2,5", "B,B,t1,t3,4"]),
    ],
    ids=["divides", "joins", "one portion goes back"],
)
def test_portions_become_linked_trips(cli, trips, links):
    write_feed(dict(zip(("t1", "t2", "t3"), trips)), transfers=TRANSFERS + "\n".join(links))
    cli("import gtfs feed --period 24h -o a.yaml")
    export(cli, "a.yaml")
    assert sorted(rows("transfers", TRANSFERS.replace(",", " "))) == links
    assert rows("trips", "trip_id trip_short_name").count("t1,101") == 1
    assert reached("out.zip", "101") == reached("feed", "101")


def test_a_portion_that_leaves_in_mid_trip_is_linked(cli):
    trips = {"t1": "A 08:00, B 08:20, C 08:40", "t3": "B 08:28, D 08:50"}
    write_feed(trips, transfers=TRANSFERS + "B,B,t1,t3,4")
    cli("export gtfs feed -o out.zip")
    assert not gtfs_guru.validate("out.zip", date="2026-12-14").errors()
    assert rows("transfers", TRANSFERS.replace(",", " ")) == ["B,B,t1,t3,4"]


def test_ids_mode_names_and_agency_come_from_the_source_through_a_network_file(cli):
    write_feed(
        {"wk_out": "A1 08:00, B2 08:20", "wk_back": "B2 08:20, A1 08:40"},
        routes="route_id,route_short_name,route_long_name,route_type\nR7,M1,Aach - Birk,1",
        trips="route_id,service_id,trip_id,block_id\nR7,s,wk_out,V1\nR7,s,wk_back,V1",
        stops="stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station\n"
        "A,Aach,47.5,8.7,1,\nA1,Aach,47.5,8.7,0,A\nB,Birk,47.55,8.8,1,\nB2,Birk,47.55,8.8,0,B",
        transfers="from_stop_id,to_stop_id,transfer_type,min_transfer_time\nB,B,2,150",
    )
    assert cli("improve feed -o cured.yaml").status == 0
    notices = export(cli, "cured.yaml --last-date 2027-06-30")
    assert rows("agency", "agency_name agency_timezone") == ["Valley,Europe/Zurich"]
    assert rows("routes", "route_id route_short_name route_long_name route_type") == ["R7,M1,Aach - Birk,1"]
    assert rows("trips", "route_id trip_id trip_short_name") == ["R7,wk_out,", "R7,wk_back,"]
    assert rows("stop_times", "stop_id") == ["A1", "B2", "B2", "A1"]
    assert rows("stops", "stop_id parent_station") == ["A,", "A1,A", "B,", "B2,B"]
    assert rows("transfers", "from_stop_id to_stop_id transfer_type min_transfer_time") == ["B,B,2,150"]
    assert "every day from 2026-12-14 to 2027-06-30" in notices and "other days" in notices


def test_passes_boarding_rules_modes_colours_and_agencies_stay(cli):
    write_feed(
        {"t1": "A 08:00, B 08:10 1 1, C 08:20", "t3": "C 08:30, B 08:40 1 0, D 08:50"},
        agency="agency_id,agency_name,agency_url,agency_timezone\n"
        "v,Valley,https://example.org,Europe/Zurich\nt,Town,https://example.com,Europe/Zurich",
        routes="route_id,agency_id,route_short_name,route_type,route_color,route_text_color\n"
        "R,v,R,2,002664,FFEE00\nS,t,S,0,,",
    )
    export(cli, "feed")
    assert rows("stop_times", "stop_id pickup_type drop_off_type") == [
        "A,,",
        "B,1,1",
        "C,,",
        "C,,",
        "B,1,",
        "D,,",
    ]
    assert rows("routes", "agency_id route_type route_color route_text_color") == [
        "1,2,002664,FFEE00",
        "2,0,,",
    ]
    assert rows("agency", "agency_name agency_url") == [
        "Valley,https://example.org",
        "Town,https://example.com",
    ]
    export(cli, "feed --mode metro --agency Both --url https://example.net")
    assert rows("routes", "agency_id route_type") == ["1,1", "1,1"]


def test_a_pass_in_a_sheet_takes_no_passengers(cli):
    Path("plan.csv").write_text(
        "Station,,RB 101,RE 7\nAach,dep,08:02,08:50\nBirk,dep,08:16,08/58\nCross,arr,08:28,09:08"
    )
    Path("places.csv").write_text("id,lat,lon\nAach,47.50,8.70\nBirk,47.55,8.80\nCross,47.60,8.95")
    export(cli, f"plan.csv --stations places.csv {PUBLISHER}")
    assert rows("stop_times", "pickup_type drop_off_type") == [",", ",", ",", ",", "1,1", ","]
    assert rows("trips", "trip_short_name") == ["RB 101", "RE 7"]


SHUTTLE = """period: 60
stations:
  A: {name: "+15 Skywalk", lat: 47.5, lon: 8.7}
  B: {name: Birk, lat: 47.55, lon: 8.8}
lines: {"Aach to Birk via the lake": {colour: "#002664"}}
segments:
  - {id: out, line: Aach to Birk via the lake, from: A, to: B, departs: 0, arrives: 20}
  - {id: back, line: Aach to Birk via the lake, from: B, to: A, departs: 30, arrives: 50}
"""


def test_passengers_see_no_id_and_no_apostrophe(cli, load):
    load(SHUTTLE)
    export(cli, f"net.yaml --from 06:00 --until 08:00 {PUBLISHER}")
    assert rows("trips", "trip_short_name") == [""] * 4
    assert rows("routes", "route_short_name route_long_name route_text_color") == [
        ",Aach to Birk via the lake,FFFFFF"
    ]
    assert rows("stops", "stop_name") == ["+15 Skywalk", "Birk"]


def test_a_link_overnight_is_told(cli, load):
    load(SHUTTLE.replace("period: 60", "period: 24h"))
    assert "1 link to a vehicle's next train, overnight" in export(cli, f"net.yaml {PUBLISHER}")


def test_an_unknown_mode_has_its_line(cli, load):
    load(SHUTTLE.replace("{colour:", "{mode: trams, colour:"))
    outcome = cli(f"export gtfs net.yaml -o out.zip {PUBLISHER}")
    assert "net.yaml:5: mode: trams is unknown" in outcome.err and not Path("out.zip").exists()


@pytest.mark.parametrize("number", ["10{}", ""])
def test_each_repeat_of_a_folded_day_has_its_own_id_and_number(cli, number):
    hours = range(6, 18)
    trips = "".join(f"\nR,s,t{hour},{number.format(hour)}" for hour in hours)
    write_feed(
        {f"t{hour}": f"A {hour:02}:05, B {hour:02}:25" for hour in hours},
        trips="route_id,service_id,trip_id,trip_short_name" + trips,
    )
    assert cli("import gtfs feed -o a.yaml --format json").json["period"] == 60
    export(cli, "a.yaml --from 06:00 --until 18:00")
    assert rows("trips", "trip_id trip_short_name") == [f"t{hour},{number.format(hour)}" for hour in hours]
