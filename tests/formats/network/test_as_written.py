"""Files as people really write them give what a clean one gives."""

import unicodedata
from fractions import Fraction
from pathlib import Path

import pytest

import maxplan
from tests.oracle import arcs_of
from tests.samples import loop

CLEAN = "id,from,to,run,trains\na,A,B,11.5,3\nb,B,A,2,1\n"


def from_csv(content, **options):
    Path("net.yaml").write_text("segments: segments.csv")
    Path("segments.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    notices = []
    return maxplan.load("net.yaml", notify=notices.append, **options), notices


@pytest.mark.parametrize("name", ["NO", "off", "010", "0222", "NA", "null", "1e3", "true", "~", "1.50"])
def test_names_stay_as_written(load, name):
    graph = load(
        f"stations:\n  {name}:\nsegments: [{{id: {name}, line: {name}, from: {name}, to: {name}, run: 1, trains: 1}}]"
    )
    assert (graph.events, list(graph.lines), list(graph.stations)) == ([name],) * 3
    assert list(from_csv(CLEAN.replace("A", name))[0].stations) == [name, "B"]


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        *[
            ("1:30", 1.5),
            ("0:45", 0.75),
            ("010", 10),
            ("1:02:30", 62.5),
            ("90:00", 90),
            ("1e1", 10),
            ('"11,5"', 11.5),
        ],
        *[
            ("90s", 1.5),
            ("1.5MIN", 1.5),
            ("2 H", 120),
            ("90 Sec", 1.5),
            ("１０", 10),
            ("0.00001", Fraction(1, 60_000)),
        ],
    ],
)
def test_durations(load, text, minutes):
    assert maxplan.cycle_time(load(loop(run=text))) == minutes


def test_two_parts_in_departs_are_hours_and_minutes(load):
    assert maxplan.schedule(load(loop(more=", departs: 08:15"))).times[0]["a"] == 8 * 60 + 15


def test_bare_numbers_follow_the_unit_wherever_it_stands(load):
    graph = load(loop(run=90, more=", dwell: 1min") + "UNIT: S")
    assert (maxplan.cycle_time(graph), graph.unit) == (150, "s")


def test_keys_in_another_case_anchors_and_merges(load):
    text = "Segments:\n  - &first {ID: a, From: A, TO: B, run: &run 11.5, trains: 3}\n"
    text += "  - {<<: *first, ID: b, From: B, TO: A, trains: 1, dwell: *run}\n"
    assert arcs_of(load(text)) == [("a", "b", 11.5, 3), ("b", "a", 23, 1)]


@pytest.mark.parametrize(
    ("name", "encoding", "notice"),
    [
        *[
            ("서울역", encoding, None)
            for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ],
        *[(name, "cp949", "CP949") for name in ("서울역", "시청", "동대문운동장")],
        *[
            (name, "cp1252", "Windows-1252")
            for name in ("Zürich", "Genève", "Ängelholm", "São Paulo", "Orléans")
        ],
    ],
)
def test_encodings(name, encoding, notice):
    graph, notices = from_csv(CLEAN.replace("A", name).replace("\n", "\r\n").encode(encoding))
    Path("net.yaml").write_bytes(loop().replace("A", name).replace("\n", "\r\n").encode(encoding))
    assert graph.stations[0] == maxplan.load("net.yaml", notify=notices.append).stations[0] == name
    assert [notice in text for text in notices] == [True] * 2 * bool(notice)


def test_an_encoding_can_be_named(cli):
    Path("net.yaml").write_bytes(loop().replace("A", "Łódź").encode("cp1250"))
    outcome = cli("model net.yaml --encoding cp1250 --format json")
    assert (outcome.json["events"][0]["station"], outcome.err) == ("Łódź", "")
    assert "not a known encoding" in cli("model net.yaml --encoding rot13").err


def test_a_stray_byte_in_utf8_is_not_guessed_away():
    with pytest.raises(maxplan.InputError, match="segments.csv:3: these bytes are not utf-8"):
        from_csv(CLEAN.replace("A", "서울역").encode().replace(b"b,", b"\xff,"))


@pytest.mark.parametrize("name", ["서울역", "Genève"])
def test_decomposed_letters_are_the_same_name(load, cli, name):
    apart = unicodedata.normalize("NFD", name)
    assert load(f"segments: [{{id: {apart}, from: {apart}, to: {name}, run: 1, trains: 1}}]").events == [name]
    assert cli("eigen net.yaml --anchor", f"{apart}=0", "--station", apart).status == 0


@pytest.mark.parametrize(
    "content",
    [
        "id;from;to;run;trains\na;A;B;11,5;3\nb;B;A;2;1",
        "id\tfrom\tto\trun\ttrains\ra\tA\tB\t00:11:30\t3.0\rb\tB\tA\t2\t1\r",
        "sep=;\nRuns from A to B;;;;\n;;;;\nID;From ; TO;Run;Trains;\n\na;A; B ;11:30;3,0;\n;;;;\nb;B;A;2;1;\n\n",
        'trains,run,to,from,id\n3, "11,5" ,B,A,a\n"1","2","A","B","b"\n',
    ],
)
def test_spreadsheet_csv(content):
    graph, notices = from_csv(content)
    assert (arcs_of(graph), notices) == ([("a", "b", 11.5, 3), ("b", "a", 2, 1)], [])


def test_an_ignored_column_is_named():
    graph, notices = from_csv('id,from,to,run,trains,Notes\na,A,B,11.5,3,"two\nlines"\nb,B,A,2,1\n')
    assert len(graph.events) == 2 and len(notices) == 1 and "notes" in notices[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("11.5", "11,5"), "segments.csv:2: 6 cells under 5 headings"),
        (CLEAN.replace("trains", "trains,dwell").replace("11.5,3", "11,5,3,"), "segments.csv:2: 7 cells"),
        (CLEAN.replace("trains", "trains,dwel"), "Did you mean dwell?"),
        (CLEAN.replace("trains", "trains,dwell (s)"), "Did you mean dwell?"),
        (CLEAN.replace("trains", "trains,Departure"), "Did you mean departs?"),
        (CLEAN.replace("trains", "trains,run"), "run is given twice"),
        (CLEAN.replace("id,", "code,"), "no column id"),
        (CLEAN.replace("a,A", '"a,A'), "segments.csv:2: not valid CSV"),
        ("Title\n\n" + CLEAN.replace(",2,", ",x,"), "segments.csv:5: run: x"),
        (CLEAN.replace(",", ";").replace("11.5", "11,5").replace(";2;", ";1.200;"), "ambiguous"),
        ("호선,역명\n1,서울역\n", "no header row"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_ambiguous_csv_is_refused_with_its_cause(content, words):
    with pytest.raises(maxplan.InputError) as caught:
        from_csv(content)
    assert words in str(caught.value)
