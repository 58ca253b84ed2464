"""Studies: a source, with what it lacks laid over it."""

import json
import re
import shutil
from pathlib import Path

import jsonschema
import pytest
import yaml

import maxplan
from maxplan import limits
from maxplan.timetable.whole_day import whole_day
from tests.formats import sources
from tests.samples import ROOT, TIMED

HOURS = range(6, 12)


def sheet(hours=HOURS):
    """Each hour, RB runs Aach :00, Birk :10-:11, Cole :20, and is back from Cole :22 to Aach :42.

    S leaves Birk at :14 for Dorn, and is back at :50. The trains of 06:00 are RB 1, RB 2, S 1 and S 2.
    """
    runs = [
        ("RB", 1, [("Aach", 0, 0), ("Birk", 10, 11), ("Cole", 20, 20)]),
        ("RB", 2, [("Cole", 22, 22), ("Birk", 31, 32), ("Aach", 42, 42)]),
        ("S", 1, [("Birk", 14, 14), ("Dorn", 24, 24)]),
        ("S", 2, [("Dorn", 40, 40), ("Birk", 50, 50)]),
    ]
    rows = [
        f"{line},{line} {number + 2 * (hour - 6)},{station},{hour:02d}:{arrives:02d},{hour:02d}:{departs:02d}"
        for hour in hours
        for line, number, calls in runs
        for station, arrives, departs in calls
    ]
    return "\n".join(["line,train,station,arrival,departure", *rows]) + "\n"


@pytest.fixture(autouse=True)
def _plan(_in_scratch_folder):
    Path("plan.csv").write_text(sheet())


def read(text, notices=None):
    Path("study.yaml").write_text(text, encoding="utf-8")
    return maxplan.read("study.yaml", notify=([] if notices is None else notices).append)


def violations(cli):
    return cli("stability study.yaml --format json").json["violations"]


def joined_trains(network):
    train_of = dict(zip(network.segments["id"], network.segments["train"]))
    return [
        (train_of[one], train_of[other])
        for one, other in zip(network.transfers["from"], network.transfers["to"])
    ]


def test_the_source_is_read_afresh_from_beside_the_study():
    Path("work").mkdir()
    Path("work/s.yaml").write_text("source: {file: ../plan.csv, period: 24h}\nname: Mine\n")
    day = maxplan.read("work/s.yaml", notify=str)
    assert (day.name, len(day.trains)) == ("Mine", 6 * 4)
    assert {Path("work/s.yaml").resolve(), Path("plan.csv").resolve()} == {
        Path(file) for file in day.network.read_from if Path(file).exists()
    }
    Path("plan.csv").write_text(sheet(range(6, 8)))
    assert len(maxplan.read("work/s.yaml", notify=str).trains) == 2 * 4


def test_options_take_every_form():
    Path("late.csv").write_text(sheet([14]).replace("Dorn", "Dorn Ort"))
    day = read(
        "Source:\n  file: [plan.csv, late.csv]\n  format: sheet\n  period: 24h\n  turn-at: Cole\n"
        "  separate_tracks: [S, RB]\n  same: {Dorn: Dorn Ort}\n  strict: no\n  days:\n"
    )
    assert (len(day.trains), len(day.stations)) == (7 * 4, 4)
    assert day.network.source.options["strict"] is False


def test_a_stated_time_is_never_lowered_and_points_to_its_line(cli):
    # The plan stops 1 min at Birk, in both directions. An import would lower 2 min to that.
    assert cli("import sheet plan.csv --dwell 2 -o net.yaml").status == cli("stability net.yaml").status == 0
    day = read("source: plan.csv\n\ndefaults: {dwell: 2}\n")
    assert [(row["location"], row["slack"]) for row in violations(cli)] == [("study.yaml:3", -1)] * 2
    assert day.network.origin.lowered == 0
    assert {time.basis for time in day.minimum_times("RB 1") if time.kind == "stop"} == {"stated"}
    read("source: plan.csv\nstations:\n  Cole: {platforms: 2}\n  birk: {dwell: 4}\n")
    assert [(row["location"], row["slack"]) for row in violations(cli)] == [("study.yaml:4", -3)] * 2


@pytest.mark.parametrize(
    ("text", "fleet", "broken"),
    [
        # RB has 2 min at Cole. With the 3 min that an import assumes, it waits an hour, and needs a second train.
        ("source: plan.csv", 3, 0),
        ("source: plan.csv\ndefaults: {turnaround: 2}", 2, 0),
        ("source: plan.csv\nstations: {Cole: {turnaround: 2}}", 2, 0),
        ("source: plan.csv\ndefaults: {turnaround: 2}\nstations: {Cole: {turnaround: 5}}", 3, 0),
        ("source: {file: plan.csv, turnaround: 2}\ndefaults: {turnaround: 5}", 2, 1),
    ],
)
def test_a_turnaround_decides_which_trips_are_linked(cli, text, fleet, broken):
    read(text)
    answer = cli("stability study.yaml --format json").json
    assert (answer["fleet"], len(answer["violations"])) == (fleet, broken)


def test_a_conflict_points_to_its_track(cli):
    # RB 1 reaches Cole at :20 and RB 2 leaves at :22, which is 1 min short of the clearance.
    read(
        "source: plan.csv\nsections:\n  - {from: Aach, to: Birk, tracks: 1}\n  - {from: cole, to: Birk, tracks: 1, clearance: 3}"
    )
    (conflict,) = cli("stability study.yaml --format json").json["conflicts"]
    assert (conflict["location"], conflict["short_by"]) == ("study.yaml:4", 1)


def test_the_whole_day_of_a_period_has_the_overlay():
    hour = read(
        "source: plan.csv\ndefaults: {headway: 4}\nstations: {Birk: {platforms: 3}}\nlines: {S: {priority: 0.2}}\n"
        "sections: [{from: Aach, to: Birk, tracks: 1}]\ntransfers: [{from: RB, to: S, at: Birk}]"
    )
    assert (hour.period, len(hour.transfers)) == (60, 2)
    day = whole_day(hour.network)
    assert (day.default("headway"), len(day.sections), day.lines["priority"].tolist()) == (
        240_000,
        1,
        [200_000],
    )
    assert day.stations["platforms"].max() == 3
    # RB 1 arrives at :10 for S 1 at :14. RB 2 arrives at :31 for the next hour's; the last has none.
    expected = [(f"RB {n}", f"S {n}") for n in range(1, 12, 2)] + [
        (f"RB {n}", f"S {n + 1}") for n in range(2, 12, 2)
    ]
    assert sorted(joined_trains(day)) == sorted(expected)


def test_a_transfer_by_train_finds_any_repeat(cli):
    notices = []
    day = read("source: plan.csv\ntransfers: [{from: RB 7, to: S 7, time: 5}]", notices)
    assert joined_trains(day.network) == [("RB 7", "S 7")]
    assert "so the whole day is taken" in notices[-1]
    assert [(row["location"], row["slack"]) for row in violations(cli)] == [("study.yaml:2", 4 - 5)]
    # S 5 leaves at 08:14, 56 min before RB 7 arrives.
    read("source: plan.csv\ntransfers: [{from: RB 7, to: S 5, time: 5}]")
    assert [row["slack"] for row in violations(cli)] == [-56 - 5]


@pytest.mark.parametrize(
    ("row", "pair"),
    [
        ("from: S 2, to: RB, at: Birk", ("S 2", "RB 3")),  # 06:50, for 07:11
        ("from: S 2, to: RB, at: Birk, towards: Aach", ("S 2", "RB 4")),  # for 07:32
        ("from: RB, to: S 3, at: Birk", ("RB 3", "S 3")),  # the last feeder before 07:14
    ],
)
def test_a_transfer_between_a_train_and_a_line(row, pair):
    assert joined_trains(read(f"source: plan.csv\ntransfers: [{{{row}}}]").network) == [pair]


def test_the_source_may_be_a_network_file_or_a_study():
    Path("net.yaml").write_text(
        "unit: s\nperiod: 3600\nsegments:\n"
        "  - {id: out, line: L, from: A, to: B, departs: 0, arrives: 600}\n"
        "  - {id: back, line: L, from: B, to: A, departs: 900, arrives: 1500}\n"
        "sections: [{from: A, to: B, tracks: 2, headway: 100}]\n"
    )
    Path("first.yaml").write_text("source: net.yaml\nstations: {B: {turnaround: 120}}\n")
    network = read("source: first.yaml\nsections: [{from: B, to: A, tracks: 1}]").network
    assert network.stations["turnaround"].max() == 120_000
    assert (network.sections["tracks"].tolist(), network.sections["headway"].tolist()) == ([1], [100_000])
    assert [str(network.sections.place(0, key)) for key in ("tracks", "headway")] == [
        "study.yaml:2",
        "net.yaml:6",
    ]


def test_changes_come_last():
    day = read(
        "source: plan.csv\nchanges: [{cancel: RB 7}, {move: S 3, by: +2}]\nstations: {Birk: {platforms: 3}}"
    )
    assert "RB 7" not in day.trains and len(day.trains) == 6 * 4 - 1
    assert day.trains["S 3"].calls[0].departs == 7 * 60 + 16
    assert day.network.stations["platforms"].max() == 3 and day.network.source


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "name: x\nsource: plam.csv",
            r"study.yaml:2: source: there is no file plam.csv.*Did you mean plan.csv",
        ),
        ("source: junction", "study.yaml:1: source: there is no file junction"),
        ("source:", "study.yaml:1: source needs the name of a file"),
        ("sorce: plan.csv", "study.yaml:1: unknown key sorce.*Did you mean source"),
        ("source: ./study.yaml", "study.yaml:1: the source is this study itself"),
        ("source: other.yaml", "study.yaml:1: .*other.yaml:1: .*study.yaml → other.yaml → study.yaml"),
        ("source:\n  file: plan.csv\n  headwy: 2", "study.yaml:3: .*no option headwy.*Did you mean headway"),
        ("source:\n  file: plan.csv\n  period: soon", "study.yaml:3: source: period: 'soon'"),
        ("source:\n  file: plan.csv\n  strict: perhaps", "study.yaml:3: .*neither true nor false"),
        ("source:\n  file: plan.csv\n  format: shet", "study.yaml:3: .*Did you mean sheet"),
        ("source:\n  file: plan.csv\n  encoding: klingon", "study.yaml:3: .*klingon"),
        ("source: {file: plan.csv, turn_at: Cile}", "study.yaml:1: .*Did you mean Cole"),
        ("source: plan.csv\nsegments: []", "study.yaml:2: a study cannot have segments.*use changes"),
        ("source: plan.csv\nperiod: 60", "study.yaml:2: a study cannot have period"),
        ("source: plan.csv\nstations: {Cile: {turnaround: 1}}", "study.yaml:2: .*no station Cile.*mean Cole"),
        ("source: plan.csv\nstations: [Cole, cole]", "study.yaml:2: cole is given twice"),
        ("source: plan.csv\nsections: [{from: Aach, to: Brik, tracks: 1}]", "study.yaml:2: .*mean Birk"),
        ("source: plan.csv\nsections: [{from: Aach, to: Cole, tracks: 1}]", "study.yaml:2: .*stops inside"),
        ("source: plan.csv\nlines: {RBB: {priority: 1}}", "study.yaml:2: .*no line RBB.*mean RB"),
        (
            "source: plan.csv\ntransfers: [{from: RB 77, to: S}]",
            "study.yaml:2: .*no train or line RB 77.*mean RB 7",
        ),
        (
            "source: plan.csv\ntransfers: [{from: RB, to: S, at: Cole}]",
            "study.yaml:2: S takes no passengers from Cole",
        ),
        ("source: plan.csv\nchanges: [{cancel: RB 77}]", "study.yaml:2: .*RB 77"),
    ],
)
def test_a_mistake_has_its_line(text, message):
    Path("other.yaml").write_text("source: study.yaml")
    with pytest.raises(maxplan.InputError, match=re.compile("^" + message, re.DOTALL)):
        read(text)


def test_limits(monkeypatch):
    for depth in range(limits.STUDY_DEPTH):
        Path(f"{depth}.yaml").write_text(f"source: {depth - 1}.yaml" if depth else "source: plan.csv")
    assert read(f"source: {limits.STUDY_DEPTH - 2}.yaml").period == 60
    for name, text in {
        "STUDY_DEPTH": "source: 0.yaml",
        "STUDY_ROWS": "source: plan.csv\nstations: [Aach, Birk]",
        "STUDY_FILES": "source: [plan.csv, plan.csv]",
        "STUDY_TRANSFERS": "source: plan.csv\ntransfers: [{from: RB, to: S}]",
    }.items():
        with monkeypatch.context() as patch, pytest.raises(maxplan.InputError, match="limit of 1 "):
            patch.setattr(limits, name, 1)
            read(text)


def test_a_whole_network_gives_the_same_answer_and_replaces_no_study(cli):
    text = (
        "source: plan.csv\ndefaults: {dwell: 2}\nlines: {S: {priority: 2}}\ntransfers: [{from: RB, to: S}]\n"
    )
    study = read(text)
    maxplan.write(study, "whole.yaml")
    answers = [cli("stability --format json", name).json for name in ("study.yaml", "whole.yaml")]
    assert [[row["slack"] for row in answer["violations"]] for answer in answers] == [[-1, -1]] * 2

    Path("broken.yaml").write_text("source: [gone")
    Path("flow.yaml").write_text('{"name": "x", "source": "plan.csv"}')
    for name in ("study.yaml", "broken.yaml", "flow.yaml"):
        before = Path(name).read_text()
        for words in ("schedule study.yaml", "import sheet plan.csv", "import sheet plan.csv --link"):
            outcome = cli(words, "-o", name)
            assert outcome.status == 2 and "this is a study" in outcome.err
        with pytest.raises(maxplan.InputError, match="this is a study"):
            maxplan.write(study, name)
        assert Path(name).read_text() == before


def test_changes_to_trains_are_not_written_over_the_source():
    study = read("source: plan.csv\nchanges:\n  - {cancel: RB 7}")
    with pytest.raises(maxplan.InputError, match="study.yaml:3: .*would apply twice"):
        maxplan.write(study, "plan.csv", format="source")
    assert Path("plan.csv").read_text() == sheet()


def _other_sources():
    shutil.copy(ROOT / "networks/valley.csv", "valley.csv")
    sources.write(sources.gtfs_files(sources.shuttle()), "feed")
    sources.write(sources.LINTIM, "lintim")
    Path("drawing.json").write_text(json.dumps(sources.netzgrafik()))
    Path("odd.csv").write_text(sheet().replace("Birk", '"No: [a], #b"').replace("Aach", "010"))


@pytest.mark.parametrize(
    "words",
    [
        "sheet plan.csv --headway 2 --turn-at Cole --strict",
        "sheet odd.csv",
        "sheet valley.csv",
        "gtfs feed",
        "lintim lintim",
        "netzgrafik drawing.json",
    ],
)
def test_a_new_study_gives_the_import_and_each_of_its_rows_works(cli, words):
    _other_sources()
    Path("work").mkdir()
    study = Path("work/study.yaml")
    assert cli("import", words, "--link -o", study).status == cli("import", words, "-o net.yaml").status == 0
    maxplan.write(maxplan.read(study, notify=str), "again.yaml")
    assert Path("again.yaml").read_text("utf-8") == Path("net.yaml").read_text("utf-8").replace(
        ", the busiest ordinary weekday", ""
    )

    text = study.read_text("utf-8")
    assert ("  date: " in text) == words.startswith("gtfs")
    rows = re.findall(r"^  # .*\n", text, re.MULTILINE)
    assert len(rows) > 10
    validator = jsonschema.Draft7Validator(cli("schema").json)
    for edited in (
        text,
        *(text.replace(row, row.replace("# ", "", 1)) for row in rows),
        text.replace("\n  # ", "\n  "),
    ):
        study.write_text(edited, "utf-8")
        maxplan.read(study, notify=str)
        validator.validate(yaml.safe_load(edited))


def test_the_schema_covers_studies_and_changes(cli):
    validator = jsonschema.Draft7Validator(cli("schema").json)
    changes = """changes:
  - {cancel: RB 9, from: Birk}
  - {move: RB, by: -2, window: 10:00-14:00}
  - {add: G 1, line: G, calls: [[Aach, null, "09:50"], {station: Birk, arrives: "10:02"}]}
  - {close: [Birk, Cole], tracks: 1}
"""
    for sound in (
        "source: [a.csv, b.csv]",
        "source: {file: a.zip, turn-at: [A], route: 11}\n" + changes,
        TIMED + changes,
    ):
        validator.validate(yaml.safe_load(sound))
    for slip in (
        "source: {days: weekday}",
        "source: {file: a.csv, dais: weekday}",
        "source: a.csv\nsegments: []",
        "source: a.csv\nlines: {S: {priority: -1}}",
        "source: a.csv\nchanges: [{move: RB 1}]",
        "source: a.csv\nchanges: [{cancle: RB 1}]",
        "source: a.csv\nchanges: [{slow: [Aach], by: 2}]",
        TIMED.replace("to: R-out}", "to: R-out, at: Junction}"),
    ):
        assert not validator.is_valid(yaml.safe_load(slip)), slip


def test_the_example_valley(cli):
    assert cli("stability valley --strict").status == 0
    assert "at Cole." in cli("hotspots valley").out.partition("\n")[0]
    cure = cli("improve valley --format json").json
    assert cure["knock_on"] < 0.8 * cure["knock_on_before"]
    assert "valley.csv" in cli("examples valley").err
    assert (
        cli("examples valley -o mine").status
        == cli("plot timetable mine/valley.yaml -o diagram.svg").status
        == 0
    )
    assert cli("examples valley -o mine").status == 2


FAST_EXPRESS = "Station,RB 1,RE 3\nA,06:10,07:52\nB,06:19,|\nC,06:28,08:00\n"


def test_sample_sections_are_those_of_the_train_that_stops_most(cli):
    Path("plan.csv").write_text(FAST_EXPRESS)
    cli("import sheet plan.csv --link -o study.yaml")
    sections = re.findall(r"from: (\w), to: (\w), tracks", Path("study.yaml").read_text("utf-8"))
    assert sections == [("A", "B"), ("B", "C")]


def test_a_section_with_another_inside_it_is_refused_unless_that_is_a_branch():
    study = "source: plan.csv\nsections:\n  - {from: A, to: B, tracks: 1}\n  - {from: A, to: C, tracks: 1}\n"
    Path("plan.csv").write_text(FAST_EXPRESS)
    with pytest.raises(maxplan.InputError, match="study.yaml:4: section A–C has stops inside it"):
        read(study)
    read(study + "  - {from: B, to: C, tracks: 1}\n")  # a triangle
    Path("plan.csv").write_text(FAST_EXPRESS.replace("06:28", "06:36"))  # 9 min back to A, and 8 on to C
    read(study)


@pytest.mark.parametrize("options", ["", "--period 24h"])
def test_a_train_with_a_time_in_its_name_goes_by_its_id(cli, options):
    sources.write(sources.gtfs_files(sources.shuttle()), "feed")
    cli(f"import gtfs feed --link -o study.yaml {options}")
    assert re.search(r"\{move: (out|back)\d,", Path("study.yaml").read_text("utf-8"))
    day = read("source: feed\ntransfers:\n  - {from: out0, to: back1, at: C}")
    [pair] = joined_trains(day.network)
    assert [day.trains[name].source_id for name in pair] == ["out0", "back1"]


@pytest.mark.parametrize("station", ["Aach", "Birk"])
def test_a_station_with_another_name_on_the_way_back_is_doubted(station):
    back = "Station,RB 2,RB 4\nCole,06:30,07:40\nBirk,06:40,07:50\nAach,06:50,08:00\n"
    Path("up.csv").write_text(back.replace(station, "Other"))
    Path("down.csv").write_text("Station,RB 1,RB 3\nAach,06:00,07:10\nBirk,06:10,07:20\nCole,06:20,07:30\n")
    notices = []
    read("source: {file: [down.csv, up.csv]}", notices)
    assert any(f"--same '{station}=Other'" in notice for notice in notices)


def test_of_a_long_title_only_the_days_are_told():
    Path("plan.csv").write_text('"Table 740 Altdorf - Endau, Monday to Friday, from May",,\n' + FAST_EXPRESS)
    notices = []
    read("source: plan.csv", notices)
    assert "Days (--days): Monday to Friday." in notices


def test_the_wrong_ending_is_answered_with_that_of_the_source(cli):
    assert "end the name in .csv" in cli("schedule plan.csv -o new.xlsx").err
