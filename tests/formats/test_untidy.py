"""Feeds as operators publish them: shared track, transfer rules, and faults that a user cannot mend."""

import io
import zipfile
from pathlib import Path

import pytest

import maxplan
from tests.formats.sources import CALENDAR, RULES, gtfs_files, shuttle, trip, write

HOURS = range(600, 840, 60)


def local_and_fast(fast, local="A 0, B 10-11, C 23"):
    def hourly(route, calls):
        def shifted(call, t):
            stop, times = call.split()
            return f"{stop} {'-'.join(str(int(time) + t) for time in times.split('-'))}"

        return [
            trip(f"{route}{t}", route, ", ".join(shifted(call, t) for call in calls.split(", ")))
            for t in HOURS
        ]

    return hourly("L", local) + hourly("F", fast)


@pytest.mark.parametrize(
    ("trips", "options", "shared"),
    [
        (local_and_fast("A 10, C 27"), "", True),
        (local_and_fast("A 10, C 27"), "--separate-tracks F", False),
        (local_and_fast("A 3, C 20"), "", False),  # it overtakes on the way
        (local_and_fast("A 3, C 20"), "--shared-tracks F", True),
        (
            local_and_fast("A 3, C 20", "A 0, B 9-15, C 26"),
            "",
            True,
        ),  # but here at a station, where the other waits
        (local_and_fast("A 10, C 15"), "", False),  # so much quicker that it is another line
    ],
)
def test_a_train_that_skips_stops_shares_the_track_unless_it_shows_otherwise(gtfs, trips, options, shared):
    assert any(one[0] != other[0] for one, other in gtfs(trips, options).links("headway")) == shared


def test_an_express_does_not_pass_a_late_stopping_train(gtfs):
    rows = maxplan.simulate_delay(gtfs(local_and_fast("A 10, C 27")).graph, [("L_1000_2", 0, 15)]).rows
    assert float(next(row.actual for row in rows if row.event == "F_1010_1.arr")) == pytest.approx(
        11 + 15 + 12 * 0.95 + 1.5
    )


def hub(every=60):
    feeders = [trip(f"A{t}", "A", f"P {t}, X {t + 20}") for t in HOURS]
    return feeders + [trip(f"B{t}", "B", f"X {t + 21}, R {t + 29}") for t in range(540, 840, every)]


@pytest.mark.parametrize(
    ("every", "rules", "held"),
    [
        (10, "X,X,1,300,A,B,,", [(5, 11)]),
        (60, "X,X,1,60,A,B,,\nX,X,3,,,,A780,B780", [(1, 1)]),
        (60, "X,X,1,60,A,B,,\nX,X,3,,,,A600,B600", [(1, 1)]),
        (60, "X,X,2,60,A,B,,\nX,X,1,,,,A720,B720", []),
        (60, "X,X,1,60,,,,\nX,X,2,60,A,B,,", []),
    ],
)
def test_rules_are_resolved_for_each_pair_and_then_folded(gtfs, every, rules, held):
    assert (
        list(gtfs(hub(every), "--window 10:00-14:00", transfers=RULES + rules).links("transfer").values())
        == held
    )


@pytest.mark.parametrize("other", ["P,R,2,60,,,A600,B720", "X,X,2,60,,,A600,B720"])
def test_a_rule_for_other_trips_adds_no_transfer(gtfs, other):
    links = gtfs(hub(), "--period 24h", transfers=f"{RULES}X,X,1,60,A,B,,\n{other}").links("transfer")
    assert list(links.values()) == [(1, 1)] * 4


@pytest.mark.parametrize(("parent", "feeders"), [("", 1), ("X", 2)])
def test_a_rule_reaches_the_stops_of_its_station_but_not_a_namesake(gtfs, parent, feeders):
    stops = f"stop_id,stop_name,stop_lat,stop_lon,parent_station\nP,P,1,1,\nR,R,2,2,\nX,X,3,3,\nX1,N,3,3,{parent}\nX2,N,3,3,{parent}"
    trips = [
        trip("a", "A", "P 600, X1 610"),
        trip("c", "C", "P 602, X2 612"),
        trip("b", "B", "X1 614, R 620"),
    ]
    assert (
        len(gtfs(trips, stops=stops, transfers=f"{RULES}{parent or 'X1'},X1,1,,,,,").links("transfer"))
        == feeders
    )


@pytest.mark.parametrize(
    ("table", "rows", "words"),
    [
        ("stop_times", "bad,22:15:00,22:15:00,A,1\nbad,22:05:00,22:05:00,B,2", "run backwards"),
        ("stop_times", "bad,22:15:00,22:15:00,A,1\nbad,22:25:00,22:25:00,Nowhere,2", "no stop 'Nowhere'"),
        ("stop_times", "bad,22:15:00,22:15:00,A,1\nbad,late,late,B,2", "is not a time"),
        ("stop_times", "bad,22:15:00,22:15:00,A,1\nbad,,,B,2", "needs a time"),
        (
            "stop_times",
            "bad,8:20:00,8:20:00,A,1\nbad,8:30:00,8:31:00,B,2\nbad,8:41:00,8:41:00,C,3",
            "stops and times of trip",
        ),
        ("stop_times", "bad,22:15:00,22:15:00,A,1,to A,and B", "7 cells under 5 headings"),
        ("trips", "worse,Q,S,", "routes.txt does not have"),
    ],
)
def test_a_broken_or_duplicate_trip_is_left_out_and_named(cli, table, rows, words):
    files = gtfs_files(shuttle())
    files["trips.txt"] += "bad,R,S,\n"
    files[f"{table}.txt"] += rows
    write(files)
    summary = cli("import gtfs source -o out.yaml --format json").json
    (dropped,) = summary["dropped_trips"]
    assert (
        (summary["period"], summary["fleet"]) == (20, 3)
        and words in dropped["reason"]
        and f"{table}.txt" in dropped["reason"]
    )
    assert (
        dropped["trip"] in cli("import gtfs source -o out.yaml").out
        and dropped["trip"] in cli("eigen source").err
    )


def test_leaving_out_a_duplicate_changes_no_other_id(gtfs):
    trips = [trip("a", "R", "A 480, B 490"), trip("b", "R", "A 480, B 490"), trip("c", "R", "C 480, D 490")]
    assert gtfs(trips).graph.events[::2] == ["R_0800_1", "R_0800-3_1"]


@pytest.mark.parametrize("on_demand", ["t,,,,2,8:00:00", "t,,,B,2,8:00:00"])
def test_rows_on_demand_are_passed_over(gtfs, on_demand):
    times = f"trip_id,arrival_time,departure_time,stop_id,stop_sequence,start_pickup_drop_off_window\nt,8:00:00,8:00:00,A,1,\n{on_demand}\nt,8:25:00,8:25:00,C,3,"
    result = gtfs([trip("t", "R", "A, B, C")], "--supplement 0", stop_times=times)
    assert (
        list(result.links("run").values()) == [(25, 25)]
        and result.summary["left_out"]["stop times that are served on demand"] == 1
    )


@pytest.mark.parametrize(("kinds", "status"), [("2", 0), ("32", 0), ("22", 2), ("33", 2)])
def test_a_feed_inside_an_archive(cli, kinds, status):
    with zipfile.ZipFile("feed.zip", "w") as outer:
        for number, kind in enumerate(kinds):
            with zipfile.ZipFile(packed := io.BytesIO(), "w") as inner:
                for name, text in gtfs_files(shuttle(), routes=f"route_id,route_type\nR,{kind}").items():
                    inner.writestr(name, text)
            outer.writestr(f"part{number}.zip", packed.getvalue())
    outcome = cli("import gtfs feed.zip -o out.yaml")
    assert (
        outcome.status == cli("eigen feed.zip").status == status
        and f"part{len(kinds) - 1}.zip" in outcome.out + outcome.err
    )


@pytest.mark.parametrize(("day", "period"), [("2024-01-06", 15), ("2024-01-07", 30)])
def test_the_night_trains_of_the_day_before_run_in_an_early_window(gtfs, day, period):
    trips = [trip(f"f{t}", "N", f"P {t}, Q {t + 20}") for t in range(1455, 1680, 30)]
    trips += [trip(f"w{t}", "N", f"P {t}, Q {t + 20}", service="W") for t in range(0, 240, 30)]
    calendar = CALENDAR + "S,1,1,1,1,1,0,0,20240101,20240131\nW,0,0,0,0,0,1,1,20240101,20240131"
    assert gtfs(trips, f"--date {day} --window 00:00-04:00", calendar=calendar).period == period


@pytest.mark.parametrize("seconds", [130, 100])
def test_a_printed_period_can_be_typed_back(gtfs, seconds):
    trips = [trip(f"t{n}", "M", f"A {360 + n * seconds / 60}, B {370 + n * seconds / 60}") for n in range(60)]
    assert any(f"(--period): {seconds}s," in text for text in gtfs(trips).summary["assumptions"])
    assert gtfs(trips, f"--period {seconds}s").summary["kept"]["trips"] == 1


@pytest.mark.parametrize(
    ("window", "is_seen"), [("8:30-9:30", False), ("8:30-10:00", False), ("8:30-10:30", True)]
)
def test_trips_are_not_said_to_repeat_unless_they_were_seen_to(gtfs, window, is_seen):
    summary = gtfs(shuttle(count=9), f"--window {window} --period 60").summary
    assert (
        any("at which the trips repeat" in text for text in summary["assumptions"])
        == is_seen
        != bool(summary["doubts"])
    )


NAMES = {
    "cp932": ["東京 品川 新宿 渋谷 池袋", "さいたま新都心 みなとみらい", "博多 天神 福岡空港"],
    "euc_jp": ["さいたま新都心 みなとみらい 横浜"],
    "gbk": ["北京西 天安门东 王府井 西直门", "人民广场 徐家汇 陆家嘴"],
    "big5": ["台北車站 忠孝復興 西門 淡水", "中環 金鐘 尖沙咀"],
    "cp1251": ["Москва Тверь Бологое", "КИЇВ ЛЬВІВ", "София Пловдив"],
    "koi8_r": ["Москва Тверь Бологое"],
    "cp1250": ["Łódź Gdańsk Wrocław", "Děčín Břeclav Plzeň", "Győr Pécs Gödöllő", "Čakovec Varaždin"],
    "cp1252": [
        "Zürich Genève København Málaga",
        "Åre Østerport Næstved",
        "São-João Évora",
        "Forlì Cefalù",
        "Ålesund",
    ],
    "cp949": ["서울역 시청 종각", "뚝섬", "시청(市廳) 을지로입구"],
}


@pytest.mark.parametrize(
    ("encoding", "names"), [(key, names.split()) for key, own in NAMES.items() for names in own]
)
def test_a_code_page_is_recognised(cli, encoding, names):
    files = gtfs_files(
        [trip("t", "R", ", ".join(f"{name} {480 + n}" for n, name in enumerate([*names, "End"])))]
    )
    Path("source").mkdir()
    for name, text in files.items():
        Path("source", name).write_bytes(text.encode(encoding))
    outcome = cli("model source --format json")
    assert [event["station"] for event in outcome.json["events"][::2]] == names and outcome.err.count(
        "is not UTF-8"
    ) == 1


def test_a_run_of_half_a_day_is_pointed_out(gtfs):
    (doubt,) = gtfs([*shuttle(), trip("slow", "R", "A 485, B 495-496, C 1226")]).summary["doubts"]
    assert "12 h 10 min from B to C, and others 10 min" in doubt


def test_platforms_tell_tracks_apart_unless_they_are_said_to_be_shared(gtfs):
    stops = "stop_id,parent_station\nA,\nB,\nA1,A\nA2,A\nB1,B\nB2,B"
    for options, links in (("", 0), ("--shared-tracks all", 4)):
        result = gtfs(
            [trip("p", "P", "A1 480, B1 490"), trip("q", "Q", "A2 482, B2 492")], options, stops=stops
        )
        assert sum(one[0] != other[0] for one, other in result.links("headway")) == links
        assert bool(result.summary["guessed_at"]) != bool(links)
