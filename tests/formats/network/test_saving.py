import json
from pathlib import Path

import numpy as np
import pytest

import maxplan
from maxplan.files import csv_editing
from maxplan.formats.network import writer
from maxplan.formats.network.saving import write_network
from maxplan.timetable.edits import AddRows, SetValues, apply_edits

MINUTE = 60_000
# b leaves 2 min after a arrives, and needs 3: it moves from 12 to 13, and its slack of 1 keeps its arrival.
HEAD = "# Draft\nperiod: 60\ndefaults: {turnaround: 3}\n"
TABLE = "id,from,to,departs,arrives,run,,\na,A,B,0,10,9,Ames,one\nb,B,A,12,30,17,Bell,two\n"
INLINE = """\
segments:
  - {id: a, from: A, to: B, departs: 0, arrives: 10, run: 9}
  - {id: b, from: B, to: A, departs: 12, arrives: 30, run: 17}
"""


def put(files):
    for name, text in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(text.encode())


def on_disk():
    return {path.as_posix(): path.read_bytes().decode() for path in Path().rglob("*") if path.is_file()}


def read(name="net.yaml", **options):
    return maxplan.load(name, notify=lambda _: None, **options).timetable.network


def after_settings(text, *settings):
    put({"net.yaml": text})
    graph = maxplan.load("net.yaml", notify=lambda _: None)
    write_network(maxplan.changed(graph, settings).timetable.network, "net.yaml")
    return on_disk()["net.yaml"]


def test_a_table_is_edited_where_it_is_and_keeps_its_unnamed_cells(cli):
    files = {"net.yaml": HEAD + "segments: sub/s.csv\n", "sub/s.csv": TABLE, "net.segments.csv": "other"}
    put(files)
    assert f"Wrote {Path('sub/s.csv')}." in cli("schedule net.yaml -o net.yaml").err
    assert on_disk() == files | {"sub/s.csv": TABLE.replace(",12,", ",13,")}
    assert "is left as it is" in cli("schedule net.yaml -o net.yaml").err


@pytest.mark.parametrize("afresh", [False, True])
def test_a_copy_replaces_only_its_own_earlier_table(monkeypatch, afresh):
    monkeypatch.setattr(writer, "LARGEST_INLINE", 1)
    files = {"net.yaml": HEAD + "segments: s.csv\n", "s.csv": TABLE, "out.segments.csv": "other"}
    put(files)
    network = read()._replace(notes=("New",)) if afresh else read()
    for run in (5, 6):
        saved = write_network(apply_edits(network, [SetValues("segments", "run", run * MINUTE)]), "out.yaml")
        assert saved.files == (Path("out.yaml"), Path("out.segments-2.csv")) and saved.lost_layout == afresh
        assert read("out.yaml").segments["run"].tolist() == [run * MINUTE] * 2
    assert on_disk() | files == on_disk()


def test_a_copy_never_changes_a_table_of_the_original(cli):
    text = HEAD + "segments: out.segments.csv\n"
    files = {"net.yaml": text, "out.yaml": text, "out.segments.csv": TABLE}
    put(files)
    assert cli("schedule net.yaml -o out.yaml").status == 2 and on_disk() == files
    write_network(apply_edits(read(), [SetValues("segments", "run", MINUTE)]), "out.yaml")
    assert on_disk()["out.segments.csv"] == TABLE and read("out.yaml").segments["run"][0] == MINUTE


def test_a_file_to_keep_is_refused_even_if_it_would_not_change():
    put({"net.yaml": HEAD + INLINE})
    with pytest.raises(maxplan.InputError, match="part of the input"):
        write_network(read(), "net.yaml", keep=frozenset([Path("net.yaml")]))


def test_a_row_that_is_written_out_keeps_its_comments_with_its_first_copy(cli):
    row = "  - id: a{}\n    from: A\n    to: B\n{}    departs: {}\n    arrives: {}\n{}    next: none\n"
    head = "period: 60\ndefaults: {headway: 3}\nsegments:\n  - {id: f, from: A, to: B, departs: 4, arrives: 14, next: none}\n"
    put({"net.yaml": head + row.format("  # school", "    # agreed\n", 5, 15, "    every: 30  # half\n")})
    assert cli("schedule net.yaml -o net.yaml").status == 0
    # The first copy must follow f by 3 min, and the second stays.
    first = row.format("  # school", "    # agreed\n", 7, 17, "    # half\n")
    assert on_disk()["net.yaml"] == head + first + row.format("@2", "", 35, 45, "")


def test_settings_are_written_into_the_text(cli):
    text = HEAD + INLINE.replace("id: a,", "id: a, every: 30,").replace("id: b,", "id: b, every: 30,")
    put({"net.yaml": text})
    settings = "--set defaults.turnaround=0 --set a.every=15 --set b.every=15"
    assert cli(f"schedule net.yaml {settings} -o out.yaml").status == 0
    expected = text.replace("turnaround: 3", "turnaround: 0").replace("every: 30", "every: 15")
    assert on_disk()["out.yaml"] == expected


def test_what_shares_an_anchor_keeps_its_value():
    text = "segments:\n  - &a {id: a, from: A, to: B, run: &r 9, trains: 1}\n  - {<<: *a, id: b, from: B, to: A, dwell: *r}\n"
    expected = text.replace("&r 9", "&r 5").replace("dwell: *r", "dwell: 9, run: 9")
    assert after_settings(text, "a.run=5") == expected


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("stations: [A, B]", "stations: [A, {id: B, dwell: 2}]"),
        ("stations:\n  A:\n  B:  # end", "stations:\n  A:\n  B: {dwell: 2}  # end"),
        ("stations: {A, B}", "stations: {A, B: {dwell: 2}}"),
        ("stations: {A: {}, B: {dwell: }}", "stations: {A: {}, B: {dwell: 2}}"),
        ("stations: {A: &a {x: 1, y: 1}, B: *a}", "stations: {A: &a {x: 1, y: 1}, B: {<<: *a, dwell: 2}}"),
        ("stations:  # none", "stations:  # none\n  - {id: A}\n  - {id: B, dwell: 2}"),
        ("stations: []", "stations: [{id: A}, {id: B, dwell: 2}]"),
        ("# end", "stations:\n  - {id: A}\n  - {id: B, dwell: 2}\n# end"),
    ],
)
def test_a_station_gains_a_value_in_any_form(before, after):
    assert after_settings(f"{HEAD}{INLINE}{before}\n", "B.dwell=2") == f"{HEAD}{INLINE}{after}\n"


def test_json_stays_json():
    network = {"segments": [{"id": "a", "from": "A", "to": "A", "run": 9, "trains": 1}]}
    text = after_settings(json.dumps(network), "a.line=L", "defaults.dwell=2")
    assert json.loads(text) == {
        "defaults": {"dwell": 2},
        "segments": [network["segments"][0] | {"line": "L"}],
    }


def test_decimal_commas_stay_and_are_never_ambiguous():
    table = "id;from;to;run;trains\na;A;B;1,5;1\nb;B;A;2,5;1\n"
    put({"s.csv": table})
    after_settings("segments: s.csv\n", "a.run=67.5s")
    assert on_disk()["s.csv"] == table.replace("1,5", "1,1250")


def test_a_new_column_comes_after_the_last_heading_in_rows_of_any_form():
    rows = [
        "id,from,to,run,trains,note{}\r\n",
        "a,A,B,5,1,x{}\r\n",
        'b,B,C,5,1,"y\nz"{}\r\n',
        "c,C,D,5,1\r\n",
        "d,D,A,5,1,w{}",
    ]
    table = "".join(rows)
    put({"s.csv": table.format("", "", "", "")})
    after_settings("segments: s.csv\n", "d.dwell=2")
    assert on_disk()["s.csv"] == table.format(",dwell", ",", ",", ",2")


def test_a_column_that_the_user_has_for_something_else_is_not_overwritten():
    table = "id,from,to,run,trains,max_run\na,A,A,5,1,ask Bell\n"
    put({"net.yaml": "segments: s.csv\n", "s.csv": table})
    saved = write_network(apply_edits(read(), [SetValues("segments", "max_run", 9 * MINUTE)]), "net.yaml")
    assert saved.lost_layout and on_disk()["s.csv"] == table and read().segments["max_run"][0] == 9 * MINUTE


def test_very_many_new_rows_go_to_a_file_and_the_comments_stay(monkeypatch):
    monkeypatch.setattr(writer, "LARGEST_INLINE", 1)
    put({"net.yaml": HEAD + "constraints:\n  - {from: a, to: b, time: 1}  # why\n" + INLINE})
    more = AddRows("constraints", {"from": ["a", "b"], "to": ["b", "a"], "time": [0, 0]})
    write_network(apply_edits(read(), [more]), "net.yaml")
    assert on_disk()["net.yaml"] == f"{HEAD}# why\n{INLINE}constraints: net.constraints.csv\n"
    assert read().constraints["time"].tolist() == [MINUTE, 0, 0]


def test_a_letter_that_the_code_page_lacks_makes_that_file_utf8():
    Path("net.yaml").write_bytes(f"# für\n{HEAD}{INLINE}".encode("cp1252"))
    write_network(apply_edits(read(encoding="cp1252"), [SetValues("segments", "line", "서울")]), "net.yaml")
    assert on_disk()["net.yaml"].startswith("# für") and read().segments["line"][0] == "서울"


def test_an_edit_that_reads_back_wrongly_is_not_used(monkeypatch):
    monkeypatch.setattr(csv_editing, "guard", str.upper)
    put({"net.yaml": HEAD + "segments: s.csv\n", "s.csv": TABLE})
    network = apply_edits(read(), [SetValues("segments", "track", "slow", np.array([1]))])
    assert write_network(network, "out.yaml").lost_layout
    assert read("out.yaml").segments["track"].tolist() == ["", "slow"]


def test_a_network_is_written_where_it_was_read_after_a_change_of_folder(tmp_path, monkeypatch):
    put({"net.yaml": HEAD + "segments: sub/s.csv\n", "sub/s.csv": TABLE})
    network = apply_edits(read(), [SetValues("segments", "run", 8 * MINUTE, np.array([0]))])
    monkeypatch.chdir("sub")
    write_network(network, tmp_path / "net.yaml")
    assert on_disk() == {"s.csv": TABLE.replace(",9,", ",8,")}
