"""Everyday changes. A changed day is held against the import of a source that was edited by hand."""

import random
import warnings
from pathlib import Path

import pytest

import maxplan
from maxplan.graph.build import as_graph
from tests.formats import sources

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

DAY = """\
period: 24h
defaults: {turnaround: 4, transfer: 3, headway: 3}
segments:  # one vehicle, and a bus
  - {id: a1, line: R, train: R 1, from: A, to: B, departs: "08:00", arrives: "08:10"}
  - {id: a2, line: R, from: B, to: C, departs: "08:11", arrives: "08:20"}
  - {id: a3, line: R, from: C, to: D, departs: "08:21", arrives: "08:30"}
  - {id: b1, line: R, train: R 2, from: D, to: C, departs: "08:40", arrives: "08:49"}
  - {id: b2, line: R, from: C, to: A, departs: "08:50", arrives: "09:09", run: 17, next: none}
  - {id: c1, line: Bus, train: Bus 1, from: B, to: M, departs: "08:15", arrives: "08:25", next: none}
transfers:
  - {from: a1, to: c1}
"""


def read(path, **options):
    return maxplan.read(path, notify=lambda notice: None, **options)


@pytest.fixture
def day():
    Path("day.yaml").write_text(DAY)
    return read("day.yaml")


def shortfalls(timetable):
    return sorted((broken.kind, -broken.slack) for broken in maxplan.stability(timetable).violations)


def times(timetable, train):
    calls = timetable.trains[train].calls
    return [(call.station, str(call.departs if call.arrives is None else call.arrives)) for call in calls]


def written_and_read(timetable):
    maxplan.write(timetable, "again.yaml", notify=lambda notice: None)
    return read("again.yaml")


# The second method.


def feed_of(trains, folder):
    """Imports trains {name: (line, [(station, arrives, departs)])}, each with a vehicle of its own."""
    trips = [
        sources.trip(
            name, line, ", ".join(f"{station} {arrives}-{departs}" for station, arrives, departs in calls)
        )
        for name, (line, calls) in trains.items()
    ]
    files = sources.gtfs_files(trips)
    files["trips.txt"] = "trip_id,route_id,service_id,trip_short_name\n" + "".join(
        f"{name},{line},S,{name}\n" for name, (line, _) in trains.items()
    )
    sources.write(files, folder)
    return read(folder, period="24h", turnaround="none", headway=2, shared_tracks=["L", "X"])


def stopping(start):
    return "L", [(station, start + 6 * n, start + 6 * n + 1) for n, station in enumerate("ABCD")]


def express(start):
    return "X", [("A", start, start), ("D", start + 15, start + 15)]


def later(calls, by):
    return [(station, arrives + by, departs + by) for station, arrives, departs in calls]


def all_constraints(timetable):
    """Each constraint by the trains and stations of its events, with its time and its planned span."""
    graph = as_graph(timetable)
    arcs = list(range(len(graph.rule)))

    def label(event):
        return graph.train_names[event], graph.stations[event], bool(graph.is_arrival(event))

    ends = zip(map(label, graph.arcs.source), map(label, graph.arcs.target))
    return sorted(zip(ends, graph.arcs.time.tolist(), graph.planned_spans(arcs).tolist()))


@pytest.mark.parametrize("seed", range(8))
def test_a_changed_day_is_the_import_of_the_edited_source(seed):
    # Every train has a slot of 10 min of its own, so nothing is lowered.
    chance = random.Random(seed)
    free = chance.sample(range(480, 680, 10), 20)
    slots = {f"T{n}": free.pop() for n in range(12)}
    trains = {name: (express if n % 3 == 0 else stopping)(slots[name]) for n, name in enumerate(slots)}
    changed = feed_of(trains, "before")
    for step, name in enumerate(chance.sample(sorted(trains), 5)):
        line, calls = trains[name]
        by = free.pop() - slots[name]
        if step in (0, 1):
            changed = changed.move(name, by=by)
            trains[name] = line, later(calls, by)
        elif step == 2:
            changed = changed.add("New", like=name, departs=calls[0][2] + by)
            trains["New"] = line, later(calls, by)
        elif step == 3:
            changed = changed.cancel(name)
            del trains[name]
        elif line == "L":
            changed = changed.cancel(name, from_="C")
            trains[name] = line, calls[:3]
    edited = feed_of(trains, "after")
    for ours in (changed, written_and_read(changed)):
        assert {name: train.calls for name, train in ours.trains.items()} == {
            name: train.calls for name, train in edited.trains.items()
        }
        assert all_constraints(ours) == all_constraints(edited)
        assert maxplan.hotspots(ours, late=15).knock_on == maxplan.hotspots(edited, late=15).knock_on


def test_a_new_stop_between_two_calls_is_as_the_edited_source():
    trains = {"L1": stopping(480), "X1": express(490), "L2": stopping(500), "X2": express(510)}
    changed = feed_of(trains, "before").stop("X1", at="B", dwell=1)
    # The stopping train runs 5 of its 15 min before B.
    trains["X1"] = "X", [("A", 490, 490), ("B", 495, 496), ("D", 506, 506)]
    edited = feed_of(trains, "after")
    assert changed.trains["X1"].calls == edited.trains["X1"].calls
    assert set(all_constraints(changed)) >= {row for row in all_constraints(edited) if row[2] < 3_600_000}


# Headways.


@pytest.fixture
def tight():
    """The headway of 2 min is lowered to 1 behind L1, and behind X1."""
    return feed_of(
        {"L1": stopping(480), "L2": stopping(481), "X1": express(520), "L3": stopping(520)}, "tight"
    )


def test_a_new_neighbour_needs_the_real_headway(tight):
    assert shortfalls(tight) == []
    # L2 is then 1 min behind L3, on leaving and on reaching each of 3 sections.
    assert shortfalls(tight.move("L2", by=40)) == [("headway", 1)] * 6
    assert shortfalls(tight.add("L4", like="L2", departs="08:42")) == [("headway", 1)] * 6


def test_a_plan_that_is_no_tighter_stays_excused(tight):
    assert shortfalls(tight.move("L2", by="30s")) == []
    assert shortfalls(tight.cancel("L1")) == []
    assert shortfalls(tight.move("L", by=5, window="08:00-08:30")) == []
    assert all_constraints(tight.move("L2", by=-0.5).move("L2", by=0.5)) == all_constraints(tight)


def test_a_train_that_skips_stops_meets_its_new_neighbours(tight):
    assert shortfalls(tight.move("X1", by=30)) == []
    # It leaves 1 min before L1. At D it is 3 min ahead.
    assert shortfalls(tight.add("X2", like="X1", departs="08:00")) == [("headway", 1)]


def test_a_new_way_of_skipping_stops_gets_headways(tight):
    maxplan.write(tight, "net.yaml")
    with Path("net.yaml").open("a") as file:
        file.write('changes:\n  - {add: F, line: X, calls: [[A, ~, "08:00"], [C, "08:09", ~]]}\n')
    assert shortfalls(read("net.yaml")) == [("headway", 1)]  # L1 leaves A at 08:01


def test_a_stated_headway_pins_no_order():
    # Line 2 leaves 16 min after line 1. In a period of 30 min it must be 3 min after it, and 4 min before.
    sources.write(sources.LINTIM, "set")
    period = read("set", turnaround="none")
    second = next(name for name, train in period.trains.items() if train.line == "2")
    assert shortfalls(period.move(second, by=-20)) == []
    assert shortfalls(period.move(second, by=-17)) == [("headway", 3)]
    assert shortfalls(period.move(second, by=-16)) == [("headway", 3)]


# Vehicles and connections.


@pytest.mark.parametrize(("by", "turnaround", "transfer"), [(7, 1, 5), (15, 9, 13), (600, 594, 598)])
def test_a_late_train_keeps_its_vehicle_and_its_connection(day, by, turnaround, transfer):
    # The turnaround has 10 - 4 min to spare, and the transfer 5 - 3.
    moved = day.move("R 1", by=by)
    for timetable in (moved, written_and_read(moved)):
        assert shortfalls(timetable) == [("transfer", transfer), ("turnaround", turnaround)]
    assert shortfalls(written_and_read(moved).move("R 1", by=-by)) == []


def test_a_train_that_moves_behind_its_own_vehicle_fails_and_is_no_error():
    Path("net.yaml").write_text(
        "period: 24h\ndefaults: {headway: 2}\nsegments:\n"
        '  - {id: a, train: One, from: A, to: B, departs: "08:00", arrives: "08:10"}\n'
        '  - {id: b, train: Two, from: B, to: A, departs: "08:15", arrives: "08:25"}\n'
        '  - {id: c, train: Three, from: A, to: B, departs: "08:30", arrives: "08:40", next: none}\n'
    )
    assert not maxplan.stability(read("net.yaml").move("One", by=60)).passed


def test_cancelling_tells_what_is_lost(day):
    with pytest.warns(UserWarning, match="R 2 has no vehicle now. It loses 1 held connection: R 1 → Bus 1"):
        assert list(day.cancel("R 1").trains) == ["R 2", "Bus 1"]
    with warnings.catch_warnings(action="error"):
        assert list(day.cancel("R 2").trains) == ["R 1", "Bus 1"]


def test_cancelling_a_part_of_the_way(day):
    assert times(day.cancel("R 1", from_="C"), "R 1") == [("A", "08:00"), ("B", "08:10"), ("C", "08:20")]
    assert times(day.cancel("R 1", to="C"), "R 1") == [("C", "08:21"), ("D", "08:30")]
    split = written_and_read(day.cancel("R 1", from_="B", to="C"))
    assert times(split, "R 1") == [("A", "08:00"), ("B", "08:10")]
    # The transfer and the turnaround stay with the part that has them.
    assert shortfalls(split.move("R 1", by=7)) == [("transfer", 5)]
    assert shortfalls(split.move("R 1 from C", by=7)) == [("turnaround", 1)]


def test_a_stop_on_the_way_that_the_opposite_train_shows(day):
    # R 1 runs 9 of its 19 min between C and B.
    stopped = written_and_read(day.stop("R 2", at="B", dwell=2))
    assert times(stopped, "R 2") == [("D", "08:40"), ("C", "08:49"), ("B", "08:59"), ("A", "09:11")]
    assert sum(least.time for least in stopped.minimum_times("R 2") if least.kind == "run") == 9 + 17
    assert shortfalls(day.stop("R 1", at="C", dwell=9)) == [("turnaround", 2)]  # 8 min later


def test_a_passing_train_stops():
    stopped = read("valley").stop("RE 7", at="Birk", dwell=1)
    call = stopped.trains["RE 7"].calls[1]
    assert (call.stops, str(call.arrives), str(call.departs)) == (True, "16:39", "16:40")


def test_one_repeat_of_a_period():
    junction = read("junction")
    # RB 11@2 reaches Mill at :44, and RB 12@2 leaves at :48. It needs 4 min.
    moved = junction.move("RB 11@2", by=6)
    for timetable in (moved, written_and_read(moved)):
        assert [timetable.trains[name].calls[0].departs for name in ("RB 11", "RB 11@2")] == [4, 40]
        assert shortfalls(timetable) == [("turnaround", 6)]
    assert list(written_and_read(junction.cancel("RB 12@2")).trains) == [
        "IC 1",
        "IC 2",
        "RB 11",
        "RB 11@2",
        "RB 12",
    ]
    # IC 1 then leaves Port at :59, 3 min after its vehicle came.
    assert [short for kind, short in shortfalls(junction.move("IC 1", by=-5))] == [1]


# Files and commands.


def test_a_file_with_changes_is_written_with_them_made_once(cli):
    text = DAY + "changes:\n  - {move: R 2, by: +2}\n  - {add: R 3, like: R 1, departs: '09:00'}\n"
    Path("day.yaml").write_text(text)
    outcome = cli("schedule day.yaml -o other.yaml")
    assert "day.yaml has 2 changes. No new conflict" in outcome.err
    assert "changes" not in Path("other.yaml").read_text()
    assert "# one vehicle, and a bus" in Path("other.yaml").read_text()
    assert times(read("other.yaml"), "R 2")[0] == ("D", "08:42")
    for network in ("day.yaml", "other.yaml"):
        outcome = cli("schedule", network, "-o day.yaml")
        assert (outcome.status, "it has `changes`" in outcome.err) == (2, True)
    assert Path("day.yaml").read_text() == text


def test_the_option_answers_beside_the_unchanged_network(cli, day):
    outcome = cli(
        "stability day.yaml --format json --change", ["move: R 1, by: 7", "--change", "{cancel: Bus 1}"]
    )
    assert (outcome.status, outcome.json["unchanged"]["passed"]) == (1, True)
    assert outcome.json["changes_tried"] == ["move: R 1, by: 7", "{cancel: Bus 1}"]
    assert outcome.json["effects"]["new_violations"] == len(outcome.json["effects"]["lost_connections"]) == 1
    assert cli("schedule day.yaml -o day.yaml --change", ["cancel: Bus 1"]).status == 2


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("{cancel: R 11}", "cancel: there is no train R 11\n  Did you mean R 1?"),
        ("{cancel: R}", "R is a line"),
        ("{cancle: R 1}", "Did you mean cancel?"),
        ("{cancel: R 1, from: C, to: B}", "to: R 1 does not reach B after C"),
        ("{cancel: R 1, move: R 2}", "both cancel and move"),
        ("{move: R 1}", "by: this is missing"),
        ("{move: R 1, by: soon}", "by: soon is not a finite time"),
        ("{move: R 1, by: 1,5}", "A comma ends a value"),
        ("{move: R, by: 1, window: 10:00-11:00}", "no train of line R starts in 10:00-11:00"),
        ("{stop: R 1, at: M, dwell: 1}", "no other train shows that M lies on the way"),
        ("{stop: R 1, at: D, dwell: 1}", "starts or ends at D"),
        ("{add: R 2, like: R 1, departs: '09:00'}", "there is a train R 2 already"),
        ("{add: R 3, like: R 1, departs: 9.50}", "write 9:50"),
        ("{add: R 3, like: R 1, departs: 950}", "write a time of day"),
        ("{add: R 3, calls: [[A, ~, '09:00'], [Z, '09:10', ~]]}", "there is no station Z"),
        ("{slow: A, by: 1}", "give two stations"),
        ("{close: [A, Z]}", "there is no station Z"),
        ("cancel R 1", "a change needs keys with values"),
    ],
)
def test_a_wrong_row_is_told_with_its_line(refusal, row, words):
    message = refusal(f"{DAY}changes:\n  - {row}\n")
    assert message.startswith("net.yaml:13: ")
    assert words in message


def test_an_error_names_the_option_or_the_parameter(cli, day):
    assert cli("stability day.yaml --change", ["cancel R 1"]).err.startswith("--change 'cancel R 1': ")
    with pytest.raises(maxplan.InputError, match=r"Timetable\.cancel: from_: there is no station Z"):
        day.cancel("R 1", from_="Z")
    with pytest.raises(maxplan.InputError, match="needs a period, departures and arrivals"):
        read("seoul").cancel("x1")


# Slips of the user.


def test_a_length_of_time_with_one_colon_is_refused(day):
    with pytest.raises(maxplan.InputError, match="Write -5 for minutes, or -5s for seconds"):
        day.move("R 1", by="-0:05")
    with pytest.raises(maxplan.InputError, match="Write 90 for minutes, or 90s"):
        day.stop("R 1", at="B", dwell="1:30")
    with pytest.raises(maxplan.InputError, match="ambiguous"):
        day.slow("A", "B", by="0:05")


def test_the_method_add_takes_calls_and_a_line(day):
    calls = [("A", None, "10:00"), {"station": "B", "departs": "10:10", "stops": False}, ("C", "10:20", None)]
    added = day.add("G 1", calls=calls, line="G").add("G 2", like="R 1", departs="12:00", line="H")
    assert times(added, "G 1") == [("A", "10:00"), ("B", "10:10"), ("C", "10:20")]
    assert [call.stops for call in added.trains["G 1"].calls] == [True, False, True]
    assert [added.trains[name].line for name in ("G 1", "G 2")] == ["G", "H"]


def test_a_train_that_is_far_too_quick_is_told(day):
    with pytest.warns(UserWarning, match="4 min from A to B, but the quickest other train takes 10 min"):
        day.add("G 1", calls=[("A", None, "10:00"), ("B", "10:04", None)])


def test_a_name_is_found_without_its_en_dash_and_hinted_from_its_words(day):
    added = day.add("Line TR 06:55 from Park Station", like="R 1", departs="12:00", line="A–D")
    added = added.add("DML 16:05 from Park Station", like="R 1", departs="14:00")
    assert times(added.move("A-D", by=2), "Line TR 06:55 from Park Station")[0] == ("A", "12:02")
    for typed in ("TR 06:55 from Park Station", "TR 06:55 from Park"):
        with pytest.raises(maxplan.InputError, match="Did you mean Line TR 06:55"):
            added.cancel(typed)


def test_declared_sections_show_where_a_train_can_stop(day):
    declared = day.add_station("N").add_section("B", "N", tracks=2).add_section("N", "M", tracks=2)
    # Half of the 10 minutes lie on each side.
    assert times(declared.stop("Bus 1", at="N", dwell=1), "Bus 1") == [
        ("B", "08:15"),
        ("N", "08:20"),
        ("M", "08:26"),
    ]


def test_effects_beside_new_times_say_that_they_are_from_before(day, cli):
    def output(command):
        return cli([command, "day.yaml", "--change", "slow: [A, B], by: 2"]).out

    assert "Before the new times" in output("schedule")
    assert "Before the new times" not in output("stability")
