import gzip
import re
from datetime import date
from pathlib import Path

import pytest

import maxplan
from tests.formats.sources import records
from tests.samples import RUSH, day_text


@pytest.fixture
def measure(cli):
    def from_text(text, options=""):
        Path("r.csv").write_text(text)
        outcome = cli("import observed r.csv -o out.yaml --format json", options)
        return outcome.json if outcome.status == 0 else outcome.err

    return from_text


def share(graph, kind, minutes):
    """Of the widest pools of this kind, the share of extras of so many minutes."""
    table = graph.network.disturbances
    rows = [
        text
        for row_kind, line, start, text in zip(*(table[key] for key in ("kind", "line", "from", "extra")))
        if (row_kind, line, start) == (kind, "", "")
    ]
    items = [item.split(":") for text in rows for item in text.split()]
    return sum(int(count) for time, count in items if time == str(minutes)) / sum(
        int(count) for _, count in items
    )


def test_known_minimum_times_and_disturbances_come_back(cli, measure):
    answer = measure(records(days=100))
    assert {(row["kind"], row["minimum"]) for row in answer["measured"] if row["minimum"]} == {
        ("run", 9),
        ("stop", 1),
        ("turnaround", 5),
    }
    graph = maxplan.load("out.yaml")
    assert maxplan.stability(graph).passed
    # Of the starts, half are a vehicle's first. Three standard errors are 0.014 and 0.016.
    assert share(graph, "run", 2) == pytest.approx(0.2, abs=0.014)
    assert share(graph, "start", 10) == pytest.approx(0.25 / 2, abs=0.016)

    Path("later.csv.gz").write_bytes(gzip.compress(records(days=100, seed=1).encode()))
    tested = cli("punctuality out.yaml --against later.csv.gz -o test.svg --format json").json
    assert tested["measured"] and tested["observed"]["earlier"] == pytest.approx(answer["on_time"])
    assert tested["on_time"] == pytest.approx(tested["observed"]["on_time"], abs=0.03)
    assert tested["mean_delay"] == pytest.approx(tested["observed"]["mean_delay"], rel=0.1)
    assert "Repeating the earlier days" in Path("test.svg").read_text()
    assumed = cli("punctuality out.yaml --mean-delay 5% --runs 4 --periods 2").out
    assert assumed.startswith("With assumed delays")


def test_a_turnaround_that_late_arrivals_do_not_hold_is_left_out(measure):
    """Here the way back always leaves to plan."""
    text = re.sub(r"(?m)(,CBA\d+,S,C,,([^,]+),,).*", r"\1\2", records(days=100))
    assert not [row for row in measure(text)["measured"] if (row["kind"], row["from"]) == ("turnaround", "C")]


def slow_run(days=24):
    """A to B is planned as 10 min, and takes 12."""
    rows = [
        f"2026-01-{day:02},1,{stop}"
        for day in range(1, days + 1)
        for stop in ("A,,08:00,,08:00", "B,08:10,08:11,08:12,08:13", "C,08:30,,08:29,")
    ]
    Path("r.csv").write_text(
        "\n".join(["date_of_service,rid,location,gbtt_pta,gbtt_ptd,actual_ta,actual_td", *rows])
    )


@pytest.mark.parametrize("unit", ["min", "s"])
@pytest.mark.parametrize(("allowed", "late"), [(9, 3), (10, 2), (13, 0)])
def test_a_draft_is_as_late_as_it_lacks_time(cli, load, allowed, late, unit):
    slow_run()
    load(f"""version: 1\nunit: {unit}\nperiod: 24h\nsegments:
- {{id: a, from: A, to: B, departs: "08:00", arrives: "08:{allowed:02}", next: b}}
- {{id: b, from: B, to: C, departs: "08:{allowed + 1}", arrives: "08:40", next: none}}""")
    said = cli("import observed r.csv --onto net.yaml -o out.yaml").out
    assert (f"12 min, where {allowed} min is planned" in said) == bool(late)
    assert ("measured as longer: 1 (run A → B)" in cli("stability out.yaml").out) == bool(late)
    answer = maxplan.punctuality(maxplan.load("out.yaml"))
    assert answer.stations["B"].mean_delay == pytest.approx(late * (60 if unit == "s" else 1), abs=0.01)


def test_too_few_days_give_no_all_clear_and_the_same_days_no_fair_test(cli):
    slow_run(3)
    assert cli("import observed r.csv -o out.yaml").out.startswith("Nothing can be said")
    assert (
        "measured from 2 of these days" in cli("punctuality out.yaml --against r.csv --from 2026-01-02").out
    )
    assert "2026-01-01 to 2026-01-03" in cli("import observed r.csv -o x.yaml --from 2027-01-01").err
    assert (
        "both planned and actual"
        in cli("import observed r.csv -o x.yaml --column actual_departure=gbtt_ptd").err
    )


def test_utc_and_unknown_statuses_are_named(cli):
    Path("r.csv").write_text(
        "train,station,planned_departure,actual_departure,status\n"
        "1,A,2026-07-01T06:00Z,2026-07-01T06:01Z,\n1,B,2026-07-01T06:10Z,,ausgefallen"
    )
    said = cli("import observed r.csv -o out.yaml").err
    assert "in UTC" in said and "ausgefallen" in said
    assert "UTC" not in cli("import observed r.csv -o out.yaml --timezone Europe/Zurich").err
    assert "departs: 08:00" in Path("out.yaml").read_text()
    assert cli("import observed r.csv -o out.yaml --timezone ../Mars").status == 2


def test_it_opens_with_where_the_plan_cannot_be_kept(cli):
    slow_run()
    opening = cli("import observed r.csv -o out.yaml").out.splitlines()[0]
    assert all(
        words in opening for words in ("run A → B: it usually takes 12 min, where 10 min", "run B → C: 3 min")
    )


def test_untidy_records_are_counted(measure):
    head, *rows = records(days=8, trains=30).splitlines()

    def change_rows(day, train, change):
        for at, row in enumerate(rows):
            if row.startswith(f"2026-01-0{day},{train}"):
                rows[at] = ",".join(change(row.split(",")))

    change_rows(2, "ABC1,", lambda cells: [*cells[:6], "", ""])
    change_rows(3, "ABC1,S,B", lambda cells: [*cells[:6], "", cells[7]])
    change_rows(4, "ABC1,S,A", lambda cells: [*cells[:7], cells[7].replace("01-04", "01-05")])
    change_rows(5, "", lambda cells: [*cells[:6], *cells[4:6]])
    change_rows(6, "ABC2,S,C", lambda cells: [*cells[:4], "soon", *cells[5:]])
    answer = measure("\n".join([head, *rows[::-1]]))
    assert answer["left_out"] == {
        "rows that cannot be read": 1,
        "trains that were cancelled, or have no actual times": 1,
        "stops with an actual time missing": 1,
        "trains with times that are a day off": 1,
        "outage days, with next to no delay": 1,
    }
    assert answer["kept"]["trips"] == 60


@pytest.mark.parametrize(
    ("rows", "departs"),
    [
        (["28/03/2026,1,A,,23:58,,00:02", "28/03/2026,1,B,00:20,,00:24,"], "23:58"),
        (
            [
                "2026-03-29,1,A,,2026-03-29T01:58+01:00,,2026-03-29T03:02+02:00",
                "2026-03-29,1,B,2026-03-29T03:20+02:00,,,",
            ],
            "01:58",
        ),
    ],
    ids=["midnight", "summer time"],
)
def test_a_delay_of_four_minutes(measure, rows, departs):
    options = " ".join(
        f"--column {role}={name}"
        for role, name in zip(
            (
                "date",
                "train",
                "station",
                "planned_arrival",
                "planned_departure",
                "actual_arrival",
                "actual_departure",
            ),
            "abcdefg",
        )
    )
    text = "\n".join(["a,b,c,d,e,f,g", *rows])
    assert "--column" in measure(text)
    measure(text, options)
    assert all(words in Path("out.yaml").read_text() for words in (f"departs: {departs}", '"4:1"'))


def test_onto_another_network(measure, load):
    load(RUSH.replace("run: 9", "run: 7"))
    measure(records(days=40), "--onto net.yaml")
    graph = maxplan.load("out.yaml")
    assert {change.after for change in maxplan.diff(maxplan.load("net.yaml"), graph).changes} == {9}
    assert maxplan.punctuality(graph).measured
    load(day_text([("a", "S", "XYZ", 480, 10, None)]))
    assert "none of its runs" in measure(records(days=40), "--onto net.yaml")


@pytest.mark.parametrize(
    ("sections", "limit", "hit"),
    [("", 5, 2), ("", 4.5, 0), ("sections: [{from: A, to: B, tracks: 2}]", 1, 2)],
)
def test_a_train_passes_a_late_one_unless_a_section_forbids_it(cli, load, sections, limit, hit):
    """b would have to wait 5 min behind a."""
    load(RUSH.replace("run: 9", "run: 10") + sections)
    outcome = cli(f"simulate-delay net.yaml --train a --late 5 --overtake-after {limit} --format json")
    assert outcome.json["trains_hit"] == hit


def test_the_longest_wait_is_found_in_the_records(measure):
    """The second train is planned 2 min behind, and stays behind if it has to wait at most 4 min."""
    rows = ["date,train,station,planned_arrival,planned_departure,actual_arrival,actual_departure"]
    for day in range(1, 29):
        late = day % 10
        for train, start, delay in ((1, 0, late), (2, 2, late * (late <= 4))):
            rows += [
                f"2026-02-{day:02},{train},A,,08:{start:02},,08:{start + delay:02}",
                f"2026-02-{day:02},{train},B,08:{start + 10},,08:{start + 10 + delay},",
            ]
    assert measure("\n".join(rows), "--headway 2")["overtake_after"] == 4


def test_python_gives_what_the_commands_give(cli, measure):
    printed = measure(records(days=30), "--until 2026-01-25 --headway 2")
    measured = maxplan.measure(Path("r.csv"), until=date(2026, 1, 25), headway=2, notify=len)
    assert measured.to_dict() == printed

    printed = cli("punctuality out.yaml --against r.csv --from 2026-01-26 --runs 4 --format json").json
    tested = maxplan.punctuality_against(measured.timetable, "r.csv", from_="2026-01-26", runs=4)
    assert tested.to_dict() == printed
    assert (tested.days, tested.fitted_days) == (5, 0)
    assert [axes.get_title() for axes in tested.plot().axes[:2]] == ["Lines", "Stations"]


def test_errors_in_python_name_the_parameter():
    slow_run(3)
    with pytest.raises(maxplan.InputError, match="no day is within `from_` and `until`"):
        maxplan.measure("r.csv", from_="2027-01-01")
    with pytest.raises(maxplan.InputError, match="column='station=NAME'"):
        maxplan.measure("r.csv", column={"station": "Halt"})
    with pytest.raises(maxplan.InputError, match="`onto` needs a timed network"):
        maxplan.measure("r.csv", onto=maxplan.read("two-stations"))
    with pytest.raises(maxplan.InputError, match="`records` must be the name of a file"):
        maxplan.measure(maxplan.read("two-stations"))


def test_a_measured_minimum_is_marked_and_keeps_its_real_time(cli, load):
    """The records have 12 min from A to B, a stop of 1 and 16 min to C. They have no run to D."""
    slow_run()
    load("""version: 1\nperiod: 24h\nsegments:
- {id: a, train: T, from: A, to: B, departs: "08:00", arrives: "08:10", next: b}
- {id: b, from: B, to: C, departs: "08:12", arrives: "08:30", dwell: 0, next: c}
- {id: c, from: C, to: D, departs: "08:31", arrives: "08:40", run: 8, next: none}""")
    cli("import observed r.csv --onto net.yaml -o out.yaml")
    for timetable in (maxplan.read("out.yaml"), maxplan.measure("r.csv", onto="net.yaml").timetable):
        minimums = timetable.minimum_times("T")
        assert [(one.kind, one.time, one.basis, one.lowered_from) for one in minimums] == [
            ("run", 10, "measured", 12),
            ("stop", 1, "measured", None),
            ("run", 16, "measured", None),
            ("stop", 0, "stated", None),
            ("run", 8, "stated", None),
        ]


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda text: re.sub(r"(\d{4})-(\d\d)-(\d\d)", r"\1/\2/\3", text).replace("T", " "),
        lambda text: text.replace("_", " "),
    ],
    ids=["slashes in dates", "spaces in headings"],
)
def test_records_as_a_spreadsheet_saves_them(measure, rewrite):
    text = records(days=3, trains=2)
    assert measure(rewrite(text)) == measure(text)
