import zipfile
from fractions import Fraction
from pathlib import Path

import pytest

import maxplan
from tests.formats.sources import CALENDAR, RULES, gtfs_files, shuttle, trip, write

HUB = [
    trip("f", "F", "A 480, H 490"),
    trip("c1", "C", "H 493, B 500"),
    trip("c2", "C", "H 498, B 505"),
    trip("d", "D", "H 491, E 500"),
]


@pytest.mark.parametrize("back_route", ["R", "Back"])
def test_a_shuttle(gtfs, back_route):
    result = gtfs(shuttle(back_route=back_route), "--supplement 10")
    # 4 runs of 9, 2 stops of 1 and 2 turnarounds of 3; the round takes 60 min, so 3 trains.
    assert (result.period, result.summary["fleet"], result.verdict.cycle_time) == (20, 3, Fraction(44, 3))
    assert sorted(result.links("turnaround").values()) == [(3, 4), (3, 14)]
    assert result.summary["left_out"] == {"trips that repeat an imported one": 10}
    assert result.graph.network.origin.supplement == 10


def test_a_longer_turnaround_takes_another_train(gtfs):
    assert gtfs(shuttle(), "--turnaround 5").summary["fleet"] == 4


def test_with_no_turnaround_every_end_is_reported(gtfs):
    result = gtfs(shuttle(), "--turnaround none --headway none")
    assert result.verdict.cycle_time is None and len(result.summary["open_ends"]) == 4


def test_vehicles_go_first_in_first_out_and_prefer_their_route(gtfs):
    trips = [trip("a", "R", "A 470, T 480"), trip("b", "R", "A 475, T 485"), trip("x", "X", "B 470, T 478")]
    trips += [trip("c", "R", "T 490, A 500"), trip("d", "R", "T 495, A 505"), trip("y", "X", "T 499, B 510")]
    pairs = {("R_0750_1.arr", "R_0810_1"), ("R_0755_1.arr", "R_0815_1"), ("X_0750_1.arr", "X_0819_1")}
    assert pairs <= gtfs(trips, "--period 24h").links("turnaround").keys()


def test_blocks_go_before_matching_and_linked_trips_before_blocks(gtfs):
    trips = [trip("a", "R", "A 470, T 480", "1"), trip("b", "R", "A 475, T 489", "2")]
    trips += [trip("c", "R", "T 490, A 500", "2"), trip("d", "R", "T 495, A 505", "1")]
    result = gtfs(trips, "--period 24h")
    assert result.links("turnaround") == {
        ("R_0750_1.arr", "R_0815_1"): (3, 15),
        ("R_0755_1.arr", "R_0810_1"): (1, 1),
    }
    assert result.summary["lowered"] == {"turnaround": 1}
    linked = gtfs(trips, "--period 24h", transfers=RULES + ",,4,,,,a,c\n,,5,,,,a,d")
    assert linked.links("turnaround").keys() == {("R_0750_1.arr", "R_0810_1"), ("R_0750_1.arr", "R_0815_1")}


def test_a_block_keeps_its_long_layover_in_a_period(gtfs):
    trips = [(*t[:3], str((int(t[0][-1]) + t[0].startswith("out")) % 4), t[4]) for t in shuttle(count=10)]
    assert gtfs(trips).summary["fleet"] == 4  # out n returns as back n + 1, one train later than it could


def test_no_common_period_gives_the_whole_day_and_each_routes_own(gtfs, cli):
    trips = shuttle() + [trip(f"x{t}", "X", f"P {t}, Q {t + 5}") for t in (480, 493, 530, 590)]
    result = gtfs(trips)
    assert (result.period, result.summary["kept"]["trips"]) == (1440, 16)
    assert any("20 min for R; none for X" in text for text in result.summary["assumptions"])
    outcome = cli("import gtfs source --period 20 --window 8:10-10:00 -o other.yaml")
    assert outcome.status == 2 and "none for X" in outcome.err and "for R" not in outcome.err
    assert gtfs(trips, "--route R").period == 20


def test_a_peak_is_left_out_only_by_a_window(gtfs):
    trips = shuttle(count=30) + [trip("peak", "R", "A 485, B 495-496, C 506")]
    assert gtfs(trips).period == 1440
    assert gtfs(trips, "--window 10:00-14:00").period == 20


def test_a_tolerance(gtfs):
    trips = [
        trip(f"t{n}", "R", f"A {480 + 15 * n + off}, B {490 + 15 * n}")
        for n, off in enumerate([0, 0.5, 0, -0.25, 0.25, 0, 0.5])
    ]
    assert (gtfs(trips).period, gtfs(trips, "--tolerance 30s").period) == (1440, 15)


def test_frequencies_repeat_a_template_up_to_but_not_at_their_end(gtfs):
    bands = "trip_id,start_time,end_time,headway_secs\nt,06:00:00,07:00:00,1200\nt,07:00:00,07:30:00,900"
    result = gtfs([trip("t", "R", "A 0-1, B 11")], "--period 24h --supplement 0", frequencies=bands)
    assert list(result.graph.planned[::2] // 60_000) == [360, 380, 400, 420, 435]
    assert set(result.links("run").values()) == {(10, 10)}


@pytest.mark.parametrize("last", [1450, 10])
def test_times_past_midnight_and_blank_ones(gtfs, last):
    result = gtfs([trip("t", "R", f"NA 1420, B, C, D {last}")], "--supplement 0")
    assert list(result.links("run").values()) == [(10, 10)] * 3 and result.graph.stations[0] == "NA"


def test_blank_times_follow_the_distance(gtfs):
    times = "trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled\nt,8:20:00,,C,9,4\nt,,8:00:00,A,1,0\nt,,,B,2,1"
    assert list(gtfs([trip("t", "R", "A, B, C")], stop_times=times).graph.planned // 60_000) == [
        480,
        485,
        485,
        500,
    ]


def test_simultaneous_trains_and_runs_of_no_time(gtfs):
    trips = [
        trip("a", "R", "A 480, B 480, C 480"),
        trip("b", "R", "A 480, B 480, C 481"),
        trip("c", "X", "C 480, B 480, A 480"),
    ]
    result = gtfs(trips, "--turnaround 0 --dwell 1 --hold 5 --transfer 0")
    assert result.summary["lowered"]["dwell"] == 3 and result.summary["lowered"]["headway"] == 2


@pytest.mark.parametrize(
    ("express", "chained"), [("A1 485, B1 495", True), ("A2 485, B2 495", False), ("A1 482, B1 488", False)]
)
def test_separate_tracks_are_not_chained(gtfs, express, chained):
    stops = "stop_id,parent_station\nA,\nB,\nA1,A\nA2,A\nB1,B\nB2,B"
    result = gtfs([trip("local", "L", "A1 480, B1 490"), trip("express", "E", express)], stops=stops)
    assert any(source[0] != target[0] for source, target in result.links("headway")) == chained
    assert set(result.graph.stations) == {"A", "B"}


def test_a_stop_for_each_direction_is_one_station(gtfs):
    stops = "stop_id,stop_name,stop_lat,stop_lon\nA,Hill,47,8\nB,Lake,47.1,8\nB2,Lake,47.1003,8\nA2,Hill,48,8"
    assert set(
        gtfs([trip("a", "R", "A 480, B 490"), trip("b", "R", "B2 495, A2 505")], stops=stops).graph.stations
    ) == {"A", "B", "A2"}


@pytest.mark.parametrize(
    ("rules", "options", "held"),
    [
        ("H,H,2,60,,,,", "", {}),
        ("H,H,1,,,,,", "", {"C_0813_1": (2, 3), "D_0811_1": (1, 1)}),
        ("H,H,1,60,F,C,,", "--transfer 3", {"C_0813_1": (1, 3)}),
        ("H,H,1,60,F,C,,", "--transfer 3 --override", {"C_0813_1": (3, 3)}),
        ("H,H,1,,,,f,c2", "", {"C_0818_1": (2, 8)}),
        ("H,H,1,,,,,\nH,H,3,,F,D,,", "", {"C_0813_1": (2, 3)}),
        ("", "--hold 1", {"C_0813_1": (2, 3)}),
        ("", "--hold 59s", {}),
        ("H,H,2,60,,,,\nH,H,2,420,F,C,,", "--hold 1", {"C_0818_1": (7, 8), "D_0811_1": (1, 1)}),
        ("H,H,3,,,,,", "--hold 9", {}),
    ],
)
def test_held_transfers(gtfs, rules, options, held):
    links = gtfs(HUB, "--period 24h " + options, transfers=RULES + rules).links("transfer")
    assert {target: times for (_, target), times in links.items()} == held


def test_a_walk_between_stations(gtfs):
    result = gtfs(
        [trip("f", "F", "A 480, H 490"), trip("c", "C", "K 495, B 500")], transfers=RULES + "H,K,1,120,,,,"
    )
    assert list(result.links("transfer").values()) == [(2, 5)]


@pytest.mark.parametrize(
    ("calendar", "dates", "options", "day", "trips"),
    [
        (True, "X,20240102,1", "", "2024-01-03", 1),
        (True, "X,20240102,1", "--date 20240102", "2024-01-02", 3),
        (True, "X,20240102,1\nS,20240102,2", "--date 2024-01-02", "2024-01-02", 2),
        (False, "X,20240102,1\nS,20240103,1\nS,20240104,1", "", "2024-01-03", 1),
    ],
)
def test_the_service_day(gtfs, calendar, dates, options, day, trips):
    runs = [
        trip("a", "R", "A 480, B 490"),
        *(trip(f"x{t}", "R", f"A {t}, B 900", service="X") for t in (500, 600)),
    ]
    tables = {"calendar_dates": "service_id,date,exception_type\n" + dates} | (
        {} if calendar else {"calendar": None}
    )
    result = gtfs(runs, options, **tables)
    assert day in result.summary["assumptions"][1] and result.summary["kept"]["trips"] == trips


@pytest.mark.parametrize(
    ("options", "lines"),
    [("", {"S1", "U"}), ("--mode bus", {"7"}), ("--mode 109", {"S1"}), ("--route 7 --route m", {"7", "U"})],
)
def test_modes_and_routes(gtfs, options, lines):
    routes = "route_id,route_short_name,route_type\ns,S1,109\nm,U,401\nb,7,700"
    assert set(gtfs([trip(r, r, "A 480, B 490") for r in "smb"], options, routes=routes).graph.lines) == lines


@pytest.mark.parametrize("folder", ["", "inner/"])
def test_a_zip_with_marks_and_unsorted_rows_gives_the_same_file(gtfs, imported, folder):
    gtfs(shuttle())
    plain = Path("out.yaml").read_text().partition("unit:")[2]
    with zipfile.ZipFile("feed.zip", "w") as archive:
        archive.writestr("__MACOSX/stops.txt", "")
        for name, text in gtfs_files(shuttle()).items():
            header, *rows = text.splitlines()
            archive.writestr(folder + name, "\ufeff" + "\r\n".join([header, *rows[::-1]]))
    imported("gtfs", source="feed.zip")
    assert Path("out.yaml").read_text().partition("unit:")[2] == plain


@pytest.mark.parametrize(
    ("tables", "options", "words"),
    [
        ({"stops": None}, "", "it has no stops.txt"),
        ({"calendar": None}, "", "calendar.txt or calendar_dates.txt"),
        ({"trips": "trip_id,route_id\nout0,R"}, "", "trips.txt:1: the column service_id is missing"),
        ({"stops": "stop_id\nA\nB"}, "", "stop_times.txt:4: stop_id: there is no stop 'C'"),
        ({"calendar": CALENDAR + "S,1,1,1,1,1,0,0,2024,20240131"}, "", "calendar.txt:2: start_date"),
        (
            {"stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\nout0,8h,8h,A,1"},
            "",
            "stop_times.txt:2: arrival_time",
        ),
        (
            gtfs_files([trip("out0", "R", "A 490, B 480")]),
            "",
            "stop_times.txt:3: the times of trip out0 run backwards",
        ),
        ({}, "--date 2024-01-06", "no service on 2024-01-06"),
        ({}, "--window 20:00-22:00", "no trip starts"),
        ({}, "--route Q", "no route Q"),
        ({}, "--mode bus", "no route is of mode bus"),
    ],
)
def test_a_failed_import_names_the_cause_and_leaves_the_old_file(cli, tables, options, words):
    write(gtfs_files(shuttle(), **{name.removesuffix(".txt"): text for name, text in tables.items()}))
    Path("out.yaml").write_text("old")
    outcome = cli("import gtfs source -o out.yaml", options)
    assert outcome.status == 2 and words in outcome.err and Path("out.yaml").read_text() == "old"


def test_an_archive_bomb_is_not_unpacked(cli):
    with zipfile.ZipFile("feed.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in gtfs_files(shuttle(), stop_times="\n" * 40_000_000).items():
            archive.writestr(name, text)
    assert "too large" in cli("import gtfs feed.zip -o out.yaml").err


def test_one_odd_link_in_a_block_is_outvoted(gtfs):
    trips = [
        trip(f"t{n}", "R", f"A {480 + 30 * n}, B {490 + 30 * n}, A {500 + 30 * n}", "12"[0 < n < 8])
        for n in range(12)
    ]
    result = gtfs(trips)  # block 1 rests from the first trip to the ninth
    assert result.summary["fleet"] == 1 and any("contradict" in why for why in result.summary["left_out"])


def test_a_block_that_returns_empty_counts_in_the_fleet(gtfs):
    trips = [trip(f"t{n}", "R", f"A {480 + 15 * n}, B {500 + 15 * n}", str(n % 4)) for n in range(16)]
    result = gtfs(trips)
    assert result.summary["fleet"] == 4 and list(result.links("turnaround").values()) == [(3, 40)]


def test_a_timed_transfer_to_a_later_trip_keeps_its_wait_in_a_period(gtfs):
    trips = [trip(f"f{n}", "F", f"A {360 + 15 * n}, H {370 + 15 * n}") for n in range(6)]
    trips += [trip(f"c{n}", "C", f"H {372 + 15 * n}, B {380 + 15 * n}") for n in range(6)]
    assert list(gtfs(trips, transfers=RULES + "H,H,1,300,,,f0,c1").links("transfer").values()) == [(5, 17)]


def test_a_long_route_does_not_make_a_midday_one_periodic(gtfs):
    trips = [trip(f"l{n}", "L", f"A {60 * n}, B {60 * n + 420}") for n in range(6, 22)]
    assert gtfs(trips).period == 60
    assert (
        gtfs(trips + [trip(f"p{n}", "P", f"C {60 * n}, D {60 * n + 9}") for n in (13, 14, 15)]).period == 1440
    )


def test_the_feed_is_not_written_over(cli):
    write(gtfs_files(shuttle()))
    assert cli("import gtfs source -o source/stops.txt").status == 2
    assert [cli("import gtfs source -o source/out.yaml").status for _ in range(2)] == [0, 0]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--route F", ("North Rail", "https://north.example", "Europe/Oslo", "train")),
        ("--route F --route C", ("", "", "Europe/Oslo", "train")),
        ("--route C --route D", ("City Lines", "https://city.example", "Europe/Oslo", "")),
        ("--route D", ("City Lines", "https://city.example", "Europe/Oslo", "tram")),
    ],
)
def test_the_origin_keeps_what_the_routes_share_of_agency_and_mode(gtfs, options, expected):
    agencies = (
        "agency_id,agency_name,agency_url,agency_timezone\n"
        "n,North Rail,https://north.example,Europe/Oslo\n"
        "c,City Lines,https://city.example,Europe/Oslo\n"
    )
    routes = "route_id,agency_id,route_type\nF,n,2\nC,c,109\nD,c,0\n"
    origin = gtfs(HUB, options, agency=agencies, routes=routes).graph.network.origin
    assert (origin.agency, origin.url, origin.timezone, origin.mode) == expected


def test_the_routes_of_a_feed_with_one_agency_need_not_name_it(gtfs):
    origin = gtfs(HUB, agency="agency_id,agency_name\nn,North Rail\n").graph.network.origin
    assert (origin.agency, origin.url) == ("North Rail", "")


def test_a_doubt_names_the_option_as_its_user_types_it(gtfs):
    one_way = [trip("t", "R", "A 480, B 490")]
    (on_command_line,) = gtfs(one_way).summary["doubts"]
    (in_python,) = maxplan.import_summary("source").to_dict()["doubts"]
    assert "add --same A=B;" in on_command_line
    assert "add same='A=B';" in in_python
    joined = maxplan.import_summary("source", same="A=B")
    assert joined.to_dict()["kept"]["stations"] == 1
