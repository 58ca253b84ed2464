import json
import re
from pathlib import Path

import pytest

import maxplan
from tests.formats import sources
from tests.formats.sources import netzgrafik


@pytest.mark.parametrize("old_export", [False, True])
def test_frequencies_passes_and_one_way_runs(imported, old_export):
    text = json.dumps(netzgrafik())
    Path("source").write_text(re.sub(r', "consecutiveTime": \d+', "", text) if old_export else text)
    result = imported("netzgrafik", "--supplement 10")
    assert (result.period, result.summary["kept"]["trips"]) == (120, 2 + 4)
    assert (
        sorted(result.links("run").values())
        == [(9, 10)] * 2 + [(pytest.approx(10.8), 12)] * 4 + [(63, 70)] * 2
    )
    assert set(result.links("dwell").values()) == {(0, 0)}
    # The IC leaves A at 65, is at C at 145 and turns until 215; S 2 leaves there at 150.
    assert result.links("transfer") == {("IC1_A_65_2.arr", "S2_C_30_1"): (4, 5)}
    assert result.links("turnaround")["IC1_A_65_2.arr", "IC1_C_95_1"] == (8, 70)
    assert len(result.summary["open_ends"]) == 8


def test_a_usual_dwell_is_lowered_to_the_plan_and_clock_times_beat_travel_times(imported):
    data = netzgrafik()
    data["nodes"][1]["transitions"][0]["isNonStopTransit"] = False
    data["nodes"][1]["trainrunCategoryHaltezeiten"] = {"A": {"haltezeit": 2, "no_halt": False}}
    data["metadata"]["trainrunCategories"][0]["fachCategory"] = "A"
    data["trainrunSections"][2]["travelTime"]["time"] = 20
    Path("source").write_text(json.dumps(data))
    result = imported("netzgrafik", "--supplement 0")
    assert result.summary["lowered"] == {"dwell": 2} and list(result.summary["repaired"].values()) == [1]
    assert result.links("run")["S2_C_00_1", "S2_C_00_1.arr"] == (12, 12)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{\n,", "source:2: not valid JSON"),
        ("[]", "not a Netzgrafik-Editor export: nodes is missing"),
        ("[" * 100_000, "nested too deeply"),
        (
            json.dumps(netzgrafik()).replace('"trainrunId": 2', '"trainrunId": 9'),
            "trainrunSections id 3: trainrunId 9 refers to nothing",
        ),
    ],
    ids=["syntax", "other JSON", "nesting", "reference"],
)
def test_mistakes(cli, text, words):
    Path("source").write_text(text)
    assert words in cli("import netzgrafik source -o out.yaml").err


def test_an_import_says_where_it_lowered_a_minimum_and_a_strict_one_keeps_it(cli):
    source = sources.netzgrafik()
    source["metadata"]["trainrunCategories"][1]["sectionHeadway"] = 31  # S 2 runs every 30 min
    Path("source").write_text(json.dumps(source))
    lowered = cli("import netzgrafik source -o out.yaml --format json").json["lowered_at"]
    assert [(at["kind"], at["station"], at["minimum"], at["planned"], at["origin"]) for at in lowered] == [
        ("headway", "C", 31, 30, "source")
    ] * 4
    outcome = cli("stability out.yaml --require feasible")
    assert (
        outcome.status == 0
        and "In 4 places the plan is tighter than the source's own" in outcome.out
        and "S 2 from C" in outcome.out
    )
    assert cli("stability out.yaml --require feasible --strict").status == 1
    assert cli("import netzgrafik source -o out.yaml --strict --format json").json["lowered_at"] == []
    assert cli("stability out.yaml --require feasible").status == 1
    assumed = cli("import netzgrafik source -o out.yaml --strict --override --headway 31 --format json").json
    assert {at["origin"] for at in assumed["lowered_at"]} == {"assumed"} and cli(
        "stability out.yaml --require feasible"
    ).status == 0


def stamps(source):
    keys = ("sourceDeparture", "targetArrival", "targetDeparture", "sourceArrival")
    return [section[key] for section in source["trainrunSections"] for key in keys]


def without_cache(source):
    for stamp in stamps(source):
        del stamp["consecutiveTime"]


def minutes_as_cache(source):
    for stamp in stamps(source):
        stamp["consecutiveTime"] = stamp["time"]


def without_ports(source):
    for node in source["nodes"]:
        node.update(ports=[], transitions=[], connections=[])
    for section in source["trainrunSections"]:
        section.update(sourcePortId=0, targetPortId=0)


@pytest.mark.parametrize("change", [without_cache, minutes_as_cache, without_ports])
def test_a_file_from_a_script_means_what_the_editor_would_make_of_it(imported, change):
    source = sources.netzgrafik()
    Path("source").write_text(json.dumps(source))
    editors = imported("netzgrafik")
    change(source)
    Path("source").write_text(json.dumps(source))
    scripts = imported("netzgrafik")
    assert all(scripts.links(kind) == editors.links(kind) for kind in ("run", "dwell", "turnaround"))


def test_an_old_category_gets_the_editors_minimum_times(imported):
    source = sources.netzgrafik()
    source["metadata"]["trainrunCategories"] = [
        {"id": n, "shortName": name} for n, name in enumerate(["IC", "S"])
    ]
    Path("source").write_text(json.dumps(source))
    result = imported("netzgrafik")
    assert [{times[0] for times in result.links(kind).values()} for kind in ("turnaround", "headway")] == [
        {8},
        {2},
    ]


def test_the_train_in_front_sets_the_headway_and_the_first_section_the_direction(imported):
    source = sources.netzgrafik()
    source["trainruns"][0]["direction"] = "one_way"
    source["trainrunSections"].append(
        source["trainrunSections"][2] | {"id": 4, "trainrunId": 3, "sourcePortId": 40, "targetPortId": 41}
    )
    source["trainrunSections"][3] |= {"sourceDeparture": {"time": 10}, "targetArrival": {"time": 22}}
    source["trainruns"].append(
        {"id": 3, "name": "3", "categoryId": 0, "frequencyId": 1, "direction": "one_way"}
    )
    source["metadata"]["trainrunCategories"][0]["sectionHeadway"] = 5
    Path("source").write_text(json.dumps(source))
    result = imported("netzgrafik")
    assert (
        result.links("headway")["S2_C_00_1", "IC3_C_10_1"],
        result.links("headway")["IC3_C_10_1", "S2_C_30_1"],
    ) == ((2, 10), (5, 20))
    assert result.graph.stations[0] == "A"


@pytest.mark.parametrize("is_non_stop", [True, False])
def test_a_call_is_kept_as_a_stop_or_a_pass(cli, is_non_stop):
    source = netzgrafik()
    source["nodes"][1]["transitions"][0]["isNonStopTransit"] = is_non_stop
    Path("source").write_text(json.dumps(source))
    cli("import netzgrafik source -o out.yaml")
    for file in ("source", "out.yaml"):
        calls = [call for train in maxplan.read(file, notify=len).trains.values() for call in train.calls]
        assert [call.station for call in calls if not call.stops] == (["B", "B"] if is_non_stop else [])


def test_a_script_may_write_whole_numbers_with_a_point(imported):
    text = json.dumps(netzgrafik())
    Path("source").write_text(text)
    plain = imported("netzgrafik").summary
    Path("source").write_text(re.sub(r": (\d+)", r": \1.0", text))
    assert imported("netzgrafik").summary == plain
