"""Writing changes back into a Netzgrafik: a small one, and the public ones where they are at hand."""

import json
from pathlib import Path

import pytest

import maxplan
from maxplan.formats.netzgrafik.json_text import with_values
from tests.formats import sources

pytestmark = pytest.mark.filterwarnings("ignore")

OUT = "IC 1 from A at odd :05"
BACK = "IC 1 from C at odd :35"
TIME_KEYS = ("sourceDeparture", "targetArrival", "targetDeparture", "sourceArrival")


@pytest.fixture
def plan(cli):
    """IC 1 runs A 65, through B 135, C 145; and back from C 215, through B 225, to A 295."""
    data = sources.netzgrafik()
    data["metadata"]["trainrunFrequencies"].append({"id": 2, "frequency": 120, "offset": 0})
    Path("plan.json").write_text(json.dumps(data, indent=1))
    return maxplan.read("plan.json")


def written(timetable):
    maxplan.write(timetable, "new.json")
    return json.loads(Path("new.json").read_text("utf-8"))


def refusal(timetable):
    with pytest.raises(maxplan.InputError) as error:
        maxplan.write(timetable, "refused.json")
    assert not Path("refused.json").exists()
    return str(error.value)


def times(section, key="consecutiveTime"):
    return [section[name][key] for name in TIME_KEYS]


def runs(timetable, cycle=120):
    """Returns all calls within a cycle, train by train, with times from the start of that cycle."""
    period = timetable.network.period // 60_000
    found = []
    for train in timetable.trains.values():
        first = train.calls[0].departs
        calls = [
            (call.station_id, call.stops, (call.arrives or first) - first, (call.departs or first) - first)
            for call in train.calls
        ]
        found += [(first % period + lap, calls) for lap in range(0, cycle, period)]
    return sorted(found)


def test_a_symmetric_move_changes_only_times(plan):
    old = json.loads(Path("plan.json").read_text())
    new = written(plan.move(OUT, by=2).move(BACK, by=-2))
    # Out: 65 + 2 and 135 + 2. Back: 225 - 2 and 295 - 2.
    assert times(new["trainrunSections"][0]) == [67, 137, 223, 293]
    assert times(new["trainrunSections"][0], "time") == [7, 17, 43, 53]
    assert [section.keys() for section in new["trainrunSections"]] == [
        one.keys() for one in old["trainrunSections"]
    ]
    assert new | {"trainrunSections": []} == old | {"trainrunSections": []}
    assert Path("new.json").read_text() == json.dumps(new, indent=1)


def test_a_move_of_one_direction_is_marked_as_asymmetric(plan):
    section = written(plan.move(OUT, by="30s"))["trainrunSections"][0]
    assert times(section) == [65.5, 135.5, 225, 295]
    assert (section["sourceSymmetry"], section["targetSymmetry"]) == (False, False)


def test_the_other_hour_is_another_frequency_and_holds_for_both_directions(plan):
    assert written(plan.move("IC 1", by=60))["trainruns"][0]["frequencyId"] == 2
    assert "Trainrun IC 1: it runs every 2 h" in refusal(plan.move(BACK, by=60)).replace("120 min", "2 h")


def test_all_repeats_change_or_none(plan):
    assert times(written(plan.move("S 2", by=-3))["trainrunSections"][2], "time") == [57, 9, 51, 3]
    one = "S 2 from C at even :30"
    assert "Trainrun S 2: its trains run every 30 min" in refusal(plan.move(one, by=2))
    assert "Move the whole line" in refusal(plan.move(one, by=2))
    assert "Cancel S 2 from C at even :00" in refusal(plan.cancel(one))
    assert "another way" in refusal(plan.cancel(OUT, from_="B"))


@pytest.mark.parametrize(("cancelled", "nodes"), [(BACK, [(0, 1), (1, 2)]), (OUT, [(1, 0), (2, 1)])])
def test_the_direction_that_is_left_is_the_drawn_one(plan, cancelled, nodes):
    new = written(plan.cancel(cancelled))
    assert new["trainruns"][0]["direction"] == "one_way"
    assert [
        (section["sourceNodeId"], section["targetNodeId"]) for section in new["trainrunSections"][:2]
    ] == nodes


def test_a_cancelled_trainrun_leaves_nothing_behind(plan):
    notices = []
    maxplan.write(plan.cancel(OUT).cancel(BACK), "new.json", notify=notices.append)
    new = json.loads(Path("new.json").read_text())
    assert [len(new[key]) for key in ("trainruns", "trainrunSections")] == [1, 1]
    assert new["nodes"][1]["transitions"] == new["nodes"][2]["connections"] == []
    assert any("every 30 min: that is the new period" in notice for notice in notices)


def test_a_pass_becomes_a_stop_in_both_directions(plan):
    one_stops = plan.stop(OUT, at="B", dwell=2)
    assert "only one would stop at B" in refusal(one_stops)
    both_stop = one_stops.stop(BACK, at="B", dwell=2)
    assert written(both_stop)["nodes"][1]["transitions"][0]["isNonStopTransit"] is False
    assert runs(maxplan.read("new.json")) == runs(both_stop)


def test_a_run_that_differs_by_direction_gets_two_travel_times(plan):
    calls = [("A", None, 65), {"station": "B", "departs": 138, "stops": False}, ("C", 148, None)]
    section = written(plan.cancel(OUT).add_train(OUT, line="IC 1", calls=calls))["trainrunSections"][0]
    assert (section["travelTime"]["time"], section["backwardTravelTime"]["time"]) == (138 - 65, 295 - 225)


@pytest.mark.parametrize("like", [OUT, BACK])
@pytest.mark.parametrize("departs", [20, 80])
def test_an_added_train_is_a_one_way_trainrun(plan, like, departs):
    more = plan.add("IC 901", like=like, departs=departs)
    trainrun = written(more)["trainruns"][-1]
    assert (trainrun["name"], trainrun["categoryId"], trainrun["direction"]) == ("901", 0, "one_way")
    assert runs(maxplan.read("new.json")) == runs(more)


def test_an_added_train_may_repeat_but_needs_its_nodes(plan):
    calls = [("D", None, 14), ("C", 26, None)]
    assert written(plan.add_train("S 3", calls=calls, every=30))["trainruns"][-1]["frequencyId"] == 1
    further = plan.add_station("E").add_train("S 4", calls=[("D", None, 14), ("E", 26, None)])
    assert "S 4: the Netzgrafik has no node E" in refusal(further)


def test_new_values_take_the_layout_of_their_neighbours():
    text = '{\r\n "a": [\r\n  {"id": 1, "x": 1.50},\r\n  {"id": 2, "x": 2}\r\n ],\r\n "b" : "\\u00fc"\r\n}\n'
    new = {"a": [{"id": 1, "x": 1.5}, {"id": 3, "x": 4, "y": None}], "b": "ü"}
    assert with_values(text, new) == text.replace('{"id": 2, "x": 2}', '{"id": 3, "x": 4, "y": null}')


def check_references(data):
    """Each section has its two ports, each port its section, and each transition and connection its ports."""
    ports = {
        (node["id"], port["id"]): port["trainrunSectionId"]
        for node in data["nodes"]
        for port in node["ports"]
    }
    sections = data["trainrunSections"]
    assert ports == {
        (one[f"{end}NodeId"], one[f"{end}PortId"]): one["id"]
        for one in sections
        for end in ("source", "target")
    }
    assert {section["trainrunId"] for section in sections} == {
        trainrun["id"] for trainrun in data["trainruns"]
    }
    for node in data["nodes"]:
        for link in node["transitions"] + node["connections"]:
            assert {(node["id"], link["port1Id"]), (node["id"], link["port2Id"])} <= ports.keys()


@pytest.mark.parametrize(("folder", "line"), [("raum-luzern", "S 3"), ("swiss-demo-current", "IC 5")])
def test_public_files(data, cli, folder, line):
    source = next(data.glob(f"netzgrafik/{folder}/*.json"))
    plan = maxplan.read(source)
    written(plan)
    assert Path("new.json").read_bytes() == source.read_bytes()

    trains = [train for train in plan.trains.values() if train.line == line]
    one_way = [train for train in trains if train.calls[0].station == trains[0].calls[0].station]

    def without(cancelled):
        return without(cancelled[1:]).cancel(cancelled[0].name) if cancelled else plan

    edits = [
        (plan.move(line, by=2), ["retimed"] * len(trains)),
        (without(one_way), ["removed"] * len(one_way)),
        (without(trains), ["removed"] * len(trains)),
        (plan.add("X 901", like=trains[0].name, departs=83), ["added"]),
    ]
    for edited, kinds in edits:
        check_references(written(edited))
        again = maxplan.read("new.json")
        assert runs(again) == runs(edited)
        changes = maxplan.diff(plan, again).changes
        assert [change.kind for change in changes if change.kind in ("retimed", "removed", "added")] == kinds
    for edited in (plan.move(trains[0].name, by=2), without(trains[:1])):
        assert f"Trainrun {line}: its trains run every" in refusal(edited)
