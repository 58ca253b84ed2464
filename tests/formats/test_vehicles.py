"""Which trip each vehicle runs next."""

import random
from itertools import pairwise

import pytest

from tests.formats.sources import RULES, gtfs_files, places, shuttle, trip, write


def lap(name, start, stations="A B C A", route="Ring", block="", minutes=(0, 10, 20, 29)):
    return trip(name, route, ", ".join(f"{s} {start + m}" for s, m in zip(stations.split(), minutes)), block)


def random_railway(seed):
    """Shuttles and rings, some of which share a terminal. Each vehicle's trips, in order, by its name."""
    rng, vehicles = random.Random(seed), {}
    for line in range(rng.randint(1, 4)):
        stops = [f"S{line}x{n}" for n in range(rng.randint(3, 6))]
        stops[0] = "Hub" if rng.random() < 0.5 else stops[0]
        runs, every, is_ring = (
            [rng.randint(2, 9) for _ in stops],
            rng.choice([6, 10, 15, 30]),
            rng.random() < 0.4,
        )
        for ways in [[stops + stops[:1]], [stops[:1] + stops[::-1]]] if is_ring else [[stops, stops[::-1]]]:
            length = sum(runs[: len(ways[0]) - 1])
            # A layover stays within one interval of its minimum: no timetable could show a spare train.
            rests = [] if is_ring else [rng.randint(3, 2 + every)]
            least = 0 if is_ring else 3
            rests.append(least + -(len(ways) * length + sum(rests) + least) % every)
            fleet, start = (len(ways) * length + sum(rests)) // every, 360 + rng.randrange(every)
            for number in range(fleet):
                own = vehicles[f"v{len(vehicles)}"] = []
                time = start + number * every
                for way, rest in list(zip(ways, rests)) * 4:
                    times = [time + sum(runs[:n]) for n in range(len(way))]
                    own.append((f"L{line}", ", ".join(f"{stop} {at}" for stop, at in zip(way, times))))
                    time = times[-1] + rest
    return vehicles


@pytest.mark.parametrize("with_blocks", [True, False])
def test_a_random_railway_gets_its_vehicles_back(gtfs, with_blocks):
    for seed in range(40):
        vehicles = random_railway(seed)
        trips = [
            trip(f"{name}n{n}", *own, name * with_blocks)
            for name, duty in vehicles.items()
            for n, own in enumerate(duty)
        ]
        result = gtfs(trips, "--period 24h")
        graph, ids = result.graph, result.graph.network.segments["trip"]
        links = {
            (ids[first], ids[graph.onward[last]])
            for first, last in zip(graph.trains.first, graph.trains.last)
            if graph.onward[last] >= 0
        }
        known = {
            pair
            for name, duty in vehicles.items()
            for pair in pairwise(f"{name}n{n}" for n in range(len(duty)))
        }
        overnight = {(one, other) for one, other in links - known if other.endswith("n0")}
        assert (links - overnight, result.summary["fleet"]) == (known, len(vehicles)), seed
        assert not (with_blocks and overnight)


def test_a_ring_runs_on_in_its_direction(gtfs):
    trips = [lap(f"o{t}", t) for t in range(360, 480, 10)] + [
        lap(f"i{t}", t, "A C B A") for t in range(363, 483, 10)
    ]
    result = gtfs(trips)
    assert (result.summary["fleet"], float(result.verdict.cycle_time)) == (
        6,
        pytest.approx((29 * 0.95 + 1) / 3),
    )
    assert not result.links("turnaround") and len(result.verdict.components) == 2
    assert gtfs(trips, "--turn-at A").summary["fleet"] == 7


@pytest.mark.parametrize("routes", ["RRRR", "ESSE"])
def test_a_ring_of_two_halves_with_their_own_numbers(gtfs, routes):
    halves = (("A B C", 0), ("C D A", 20), ("A D C", 5), ("C B A", 25))
    trips = [
        lap(f"t{n}x{t}", t + start, way, routes[n], minutes=(0, 10, 19))
        for t in range(360, 560, 20)
        for n, (way, start) in enumerate(halves)
    ]
    result = gtfs(trips)
    assert result.summary["fleet"] == 4 and not result.links("turnaround")


@pytest.mark.parametrize(
    ("stop", "options", "runs_on"),
    [(1, "", True), (2, "", False), (2, "--run-on C", True), (1, "--turn-at C", False)],
)
def test_a_through_train_changes_its_route(gtfs, stop, options, runs_on):
    halves = (("E", "A B C", 0), ("W", "C D F", 10 + stop), ("W", "F D C", 30), ("E", "C B A", 40 + stop))
    trips = [
        lap(f"t{n}x{t}", t + start, way, route, minutes=(0, 5, 10))
        for t in range(360, 600, 60)
        for n, (route, way, start) in enumerate(halves)
    ]
    result = gtfs(trips, options)
    assert (len(result.links("turnaround")) == 2) == runs_on
    assert any(places == ["C"] for places in result.summary["guessed_at"].values()) == runs_on


def test_an_express_that_returns_as_a_stopping_train_is_no_ring(gtfs):
    trips = [trip(f"x{t}", "R", f"A {t}, C {t + 15}") for t in range(360, 600, 60)]
    trips += [trip(f"s{t}", "R", f"C {t + 17}, B {t + 27}, A {t + 37}") for t in range(360, 600, 60)]
    result = gtfs(trips)
    assert sorted(result.links("turnaround").values()) == [(3, 23), (3, 62)]
    assert result.summary["shorter_turnaround"] == {"turnaround": 2, "fleet": 1}


@pytest.mark.parametrize("stop", ["B", ""])
def test_a_train_divides_and_joins_in_mid_trip(gtfs, stop):
    trips, rules = [], RULES
    for t in range(360, 600, 60):
        trips += [
            trip(f"a{t}", "M", f"A {t}, B {t + 10}-{t + 14}, C {t + 26}"),
            trip(f"b{t}", "X", f"B {t + 16}, D {t + 24}"),
        ]
        trips += [
            trip(f"c{t}", "M", f"C {t + 30}, B {t + 42}-{t + 46}, A {t + 56}"),
            trip(f"d{t}", "X", f"D {t + 32}, B {t + 40}"),
        ]
        rules += f"{stop},{stop},4,,,,a{t},b{t}\n{stop},{stop},4,,,,d{t},c{t}\n"
    result = gtfs(trips, transfers=rules)
    assert (result.summary["fleet"], float(result.verdict.cycle_time), result.summary["open_ends"]) == (
        2,
        55.8,
        [],
    )
    assert (result.links("divide"), result.links("join")) == (
        {("M_0600_1.arr", "X_0616_1"): (3, 6)},
        {("X_0632_1.arr", "M_0630_2"): (3, 6)},
    )


@pytest.mark.parametrize(
    ("stops", "options", "linked"),
    [
        (
            places(
                A1=("Alder (EB)", 0), A2=("Alder (WB)", 30), C1=("Cedar", 9000), C2=("Market Street", 9200)
            ),
            "",
            True,
        ),
        (
            "stop_id,stop_name\nA1,Alder platform 1\nA2,Alder platform 2\nC1,Cedar - arrival\nC2,Cedar - departure",
            "",
            True,
        ),
        (
            places(A1=("A1", 0), A2=("A2", 30), C1=("C1", 9000), C2=("C2", 9030)),
            "--apart A2 --apart C1",
            False,
        ),
        (places(A1=("A1", 0), A2=("A2", 900), C1=("C1", 9000), C2=("C2", 9900)), "", False),
        (
            places(A1=("A1", 0), A2=("A2", 900), C1=("C1", 9000), C2=("C2", 9900)),
            "--same A1=A2 --same C1=C2",
            True,
        ),
    ],
)
def test_the_two_platforms_of_a_terminal(gtfs, stops, options, linked):
    trips = [trip(f"o{t}", "R", f"A1 {t}, C1 {t + 20}") for t in range(360, 600, 60)]
    trips += [trip(f"b{t}", "R", f"C2 {t + 30}, A2 {t + 50}") for t in range(360, 600, 60)]
    result = gtfs(trips, options, stops=stops)
    assert (result.verdict.cycle_time == 2 * (19 + 3), len(result.summary["open_ends"])) == (
        linked,
        0 if linked else 4,
    )
    assert any("--same" in doubt for doubt in result.summary["doubts"]) != linked


def test_a_boarding_area_does_not_part_two_platforms(gtfs):
    stops = "stop_id,stop_name,stop_lat,stop_lon,parent_station,location_type\nA,A,1,1,,\nQ1,Q,1.1,1,,\nQ2,Q,1.1,1,,\nF,Q,1.1,1,Q1,4"
    assert set(
        gtfs([trip("a", "R", "A 480, Q1 490"), trip("b", "R", "Q2 495, A 505")], stops=stops).graph.stations
    ) == {"A", "Q1"}


@pytest.mark.parametrize("shift", [0, 23])
def test_a_block_that_overlaps_or_jumps_is_no_vehicle(gtfs, shift):
    """Two shuttles 40 km apart share a block. Shifted, they never run at one time, but no train is so fast."""
    trips = []
    for t in range(360, 600, 60):
        for route, (one, other), start in (("R", "AB", t), ("S", "PQ", t + shift)):
            trips += [trip(f"{route}{t}", route, f"{one} {start}, {other} {start + 8}", "1")]
            trips += [trip(f"{route}b{t}", route, f"{other} {start + 12}, {one} {start + 20}", "1")]
    result = gtfs(trips, stops=places(A=("A", 0), B=("B", 5000), P=("P", 40000), Q=("Q", 45000)))
    assert result.summary["fleet"] == 2 and all(
        one[0] == other[0] for one, other in result.links("turnaround")
    )


def test_a_block_that_is_a_through_trains_number_leaves_its_ends_to_be_matched(gtfs):
    trips = []
    for t in range(360, 540, 60):
        trips += [
            trip(f"a{t}", "W", f"A {t}, B {t + 12}", f"1x{t}"),
            trip(f"b{t}", "E", f"B {t + 13}, C {t + 25}", f"1x{t}"),
        ]
        trips += [
            trip(f"c{t}", "E", f"C {t + 30}, B {t + 42}", f"2x{t}"),
            trip(f"d{t}", "W", f"B {t + 43}, A {t + 55}", f"2x{t}"),
        ]
    result = gtfs(trips, "--period 24h")
    assert result.summary["open_ends"] == [] and result.links("turnaround")["E_0613_1.arr", "E_0630_1"] == (
        3,
        5,
    )


def test_blocks_can_be_ignored(gtfs):
    trips = [(*t[:3], str((int(t[0][-1]) + t[0].startswith("out")) % 4), t[4]) for t in shuttle(count=10)]
    assert (gtfs(trips).summary["fleet"], gtfs(trips, "--ignore-blocks").summary["fleet"]) == (4, 3)


@pytest.mark.parametrize(("supplement", "cycle_time"), [(0, 60), (10, (4 * 27 * 0.9 + 4 * 3) / 2)])
def test_work_on_a_route_that_is_left_out_still_takes_its_time(gtfs, supplement, cycle_time):
    ways = [("A", "P", "Q"), ("A", "Q", "P"), ("B", "P", "R"), ("B", "R", "P")]
    trips = [
        trip(f"v{v}n{n}", route, f"{one} {480 + 60 * v + 30 * n}, {other} {507 + 60 * v + 30 * n}", f"v{v}")
        for v in (0, 1)
        for n, (route, one, other) in enumerate(ways * 4)
    ]
    for routes in ("--route A", ""):
        result = gtfs(trips, f"{routes} --window 10:00-14:00 --supplement {supplement}")
        assert float(result.verdict.cycle_time) == pytest.approx(cycle_time)


def test_an_odd_swap_among_linked_trips_is_outvoted(gtfs):
    trips, rules = [], RULES
    for t in range(600, 840, 60):
        for route, end in (("A", "P"), ("B", "Q")):
            trips += [
                trip(f"{route}i{t}", route, f"{end} {t}, H {t + 20}"),
                trip(f"{route}o{t}", route, f"H {t + 30}, {end} {t + 50}"),
            ]
            rules += f",,5,,,,{route}i{t},{route if t != 720 else {'A': 'B', 'B': 'A'}[route]}o{t}\n"
    result = gtfs(trips, transfers=rules)
    assert not len(result.graph.network.constraints) and all(
        one[0] == other[0] for one, other in result.links("turnaround")
    )


def test_a_train_that_is_put_away_is_in_nobodys_queue(gtfs):
    peak = [trip("in", "R", "A 485, B 495-496, C 506"), trip("out", "R", "C 950, B 960-961, A 971")]
    waits = sorted(planned for _, planned in gtfs(shuttle(count=30) + peak).links("turnaround").values())
    assert waits.count(4) >= 29


def test_a_peak_express_takes_the_stopping_trains_vehicles(gtfs):
    """Each leaves the terminal as the other kind, rather than wait there for half a day."""
    trips = [
        trip(f"i{t}", "X" if t < 720 else "L", f"A {t}, B {t + 10}, C {t + 20}") for t in range(360, 1080, 30)
    ]
    trips += [
        trip(f"o{t}", "L" if t < 720 else "X", f"C {t + 25}, B {t + 35}, A {t + 45}")
        for t in range(360, 1080, 30)
    ]
    assert gtfs(trips).summary["fleet"] <= 2 + 1  # one more where the two kinds change over at noon


def test_seouls_ring_runs_on(data, cli, imported):
    imported("gtfs", source=next(data.glob("gtfs/seoul-2020/*.zip")))
    assert cli("simulate-delay out.yaml --delay 2_1113_43:0:5 --format json").json[
        "knock_on"
    ] == pytest.approx(326, abs=1)


def test_the_summary_is_brief_and_says_how_far_to_trust_it(cli):
    trips = [trip(f"t{n}", f"Route-{n}", f"A{n} {480 + n}, B{n} {500 + n}") for n in range(300)]
    write(gtfs_files(trips + shuttle()))
    lines = cli("import gtfs source -o out.yaml --turnaround 5").out.splitlines()
    assert len(lines) < 16 and max(map(len, lines)) < 250
    assert all(
        any(words in line for line in lines)
        for words in ("under way at once", "--turnaround 4", "Ends left open", "--same")
    )
    assert "Under way at once" in cli("import gtfs source -o out.yaml --details").out
