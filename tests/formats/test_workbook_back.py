"""Writing back into workbooks: formats, formulas, charts and other sheets stay."""

import datetime
import random
import re
import zipfile
from pathlib import Path

import pytest

import maxplan

openpyxl = pytest.importorskip("openpyxl")
pytestmark = pytest.mark.filterwarnings("ignore")

STATIONS = ["Aach", "Birk", "Cole", "Cross"]
STARTS = {101: 480, 103: 512, 105: 555, 107: 600}
RUNS = [0, 12, 20, 31]


def time_of(minutes):
    return datetime.time(*divmod(minutes, 60))


def plan():
    """Returns a workbook with the trains in B2:E6, under a merged title."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Week days"
    sheet.append(["Valley line"])
    sheet.append(["Station", *STARTS])
    for station, run in zip(STATIONS, RUNS):
        sheet.append([station, *(time_of(start + run) for start in STARTS.values())])
    for column, width in zip("BCDE", (11, 12, 13, 14)):
        sheet.column_dimensions[column].width = width
        for cell in sheet[column][2:]:
            cell.number_format = "hh:mm"
            cell.font = openpyxl.styles.Font(size=width)
    sheet.merge_cells("A1:E1")
    sheet.print_area = "A1:E6"
    book.create_sheet("Notes")["A1"] = "Keep me"
    return book


def members(name):
    with zipfile.ZipFile(name) as archive:
        return {member: archive.read(member) for member in archive.namelist()}


def save(book, values=None):
    """Saves a workbook with a value for each formula, as a spreadsheet program would."""
    book.save("plan.xlsx")
    saved = members("plan.xlsx")
    with zipfile.ZipFile("plan.xlsx", "w") as archive:
        for name, content in saved.items():
            value = rb"</f><v>%r</v>" % (values or 0.02)
            archive.writestr(name, re.sub(rb"</f><v ?(/>|></v>)", value, content))


def written(change, notices=None):
    day = maxplan.read("plan.xlsx", period="24h")
    maxplan.write(change(day), "new.xlsx", notify=([] if notices is None else notices).append)
    return openpyxl.load_workbook("new.xlsx")


def refused(change):
    with pytest.raises(maxplan.InputError) as caught:
        written(change)
    assert not Path("new.xlsx").exists()
    return str(caught.value)


def values(cells):
    return [cell.value for cell in cells]


def width_of(sheet, letter):
    column = sheet[f"{letter}2"].column
    return next(run.width for run in sheet.column_dimensions.values() if run.min <= column <= run.max)


def test_no_change_gives_the_same_bytes():
    save(plan())
    written(lambda day: day)
    assert Path("new.xlsx").read_bytes() == Path("plan.xlsx").read_bytes()


def test_a_move_changes_one_part_and_keeps_times_as_times():
    save(plan())
    sheet = written(lambda day: day.move("103", by=2)).active
    assert values(sheet["C"][2:]) == [time_of(514 + run) for run in RUNS]
    old = members("plan.xlsx")
    assert [name for name, content in members("new.xlsx").items() if content != old[name]] == [
        "xl/worksheets/sheet1.xml"
    ]


@pytest.mark.parametrize("seed", range(5))
def test_each_column_keeps_its_values_and_its_look(seed):
    chance = random.Random(seed)
    moved, cancelled, like = chance.sample(sorted(STARTS), 3)
    added = STARTS[like] + chance.choice([-9, 9])
    save(plan())
    sheet = written(
        lambda day: (
            day.move(str(moved), by=3)
            .cancel(str(cancelled))
            .add("9", like=str(like), departs=f"{time_of(added)}")
        )
    ).active
    starts = STARTS | {moved: STARTS[moved] + 3, 9: added}
    del starts[cancelled]
    sizes = dict(zip(STARTS, (11, 12, 13, 14)))
    sizes[9] = sizes[like]
    for letter, number in zip("BCDE", sorted(starts, key=starts.get), strict=True):
        assert values(sheet[letter][1:]) == [number, *(time_of(starts[number] + run) for run in RUNS)]
        assert {(cell.font.size, cell.number_format) for cell in sheet[letter][2:]} == {
            (sizes[number], "hh:mm")
        }
        assert width_of(sheet, letter) == sizes[number]
    assert values(sheet["A"]) == ["Valley line", "Station", *STATIONS]
    assert (str(sheet.merged_cells), sheet.print_area) == ("A1:E1", "'Week days'!$A$1:$E$6")


def test_formulas_and_charts_follow_their_cells():
    book = plan()
    book.active.append(["Journey time", *(f"={column}6-{column}3" for column in "BCDE")])
    book["Notes"]["B1"] = "='Week days'!E3*24"
    chart = openpyxl.chart.LineChart()
    chart.add_data(openpyxl.chart.Reference(book.active, range_string="'Week days'!B7:E7"), from_rows=True)
    book.active.add_chart(chart, "H2")
    save(book)
    notices = []
    new = written(lambda day: day.cancel("101").cancel("103").add("9", like="107", departs="11:00"), notices)
    assert values(new.active[7]) == ["Journey time", "=B6-B3", "=C6-C3", "=D6-D3"]
    assert new["Notes"]["B1"].value == "='Week days'!C3*24"
    assert b"$B$7:$D$7" in members("new.xlsx")["xl/charts/chart1.xml"]
    assert b"<col>6</col>" in members("new.xlsx")["xl/drawings/drawing1.xml"]
    assert new.calculation.fullCalcOnLoad and "must be worked out anew" in notices[-1]


def test_a_shared_formula_outlives_the_cell_that_held_its_text():
    book = plan()
    book.active.append(["Journey time", "=B6-B3", "=SAME", "=SAME", "=SAME"])
    save(book)
    saved = members("plan.xlsx")
    with zipfile.ZipFile("plan.xlsx", "w") as archive:
        for name, content in saved.items():
            content = content.replace(b"<f>B6", b'<f t="shared" ref="B7:E7" si="0">B6')
            archive.writestr(name, content.replace(b"<f>SAME</f>", b'<f t="shared" si="0"/>'))
    sheet = written(lambda day: day.cancel("101")).active
    assert values(sheet[7]) == ["Journey time", "=B6-B3", "=C6-C3", "=D6-D3"]


def test_a_train_leaves_blanks_where_a_formula_names_it():
    book = plan()
    book["Notes"]["B1"] = "='Week days'!C3*24"
    save(book)
    sheet = written(lambda day: day.cancel("103")).active
    assert values(sheet[2]) == ["Station", 101, None, 105, 107]


def test_a_formula_is_never_lost_nor_left_to_move_another_train():
    book = plan()
    book.active["E3"] = "=D3+TIME(0,45,0)"
    save(book, 600 / 1440)
    assert "cell Week days!E3: cannot hold the change to 107: this cell holds a formula" in refused(
        lambda day: day.move("107", by=1)
    )
    message = refused(lambda day: day.move("105", by=1))
    assert "cell Week days!D3" in message and "Week days!E3 uses this cell, so 107 would change" in message
    assert "107 would change" in refused(lambda day: day.cancel("105"))
    assert written(lambda day: day.cancel("101")).active["D3"].value == "=C3+TIME(0,45,0)"


def test_merged_cells_and_seconds_are_refused():
    book = plan()
    book.active.merge_cells("E6:F6")
    save(book)
    assert "cell Week days!E6: cannot hold the change to 107: this cell is merged" in refused(
        lambda day: day.move("107", by=1)
    )
    assert "step" in refused(lambda day: day.move("101", by=0.5))


def test_a_comment_stays_with_its_train():
    book = plan()
    book.active["D2"].comment = openpyxl.comments.Comment("School days", "Planner")
    save(book)
    sheet = written(lambda day: day.cancel("101").add("9", like="103", departs="08:40")).active
    assert values(sheet[2]) == ["Station", None, 103, 105, 107, 9]
    assert sheet["D2"].comment.text == "School days"


def test_a_gap_does_not_part_the_trains_from_their_title():
    book = plan()
    book.active["A1"] = "Linie S3"
    book["Notes"]["B1"] = "='Week days'!C3*24"
    save(book)
    written(lambda day: day.cancel("103"))
    assert {train.line for train in maxplan.read("new.xlsx").trains.values()} == {"S3"}


def test_a_rule_for_colours_stays_with_its_cells():
    book = plan()
    book.active.conditional_formatting.add("B3:E6", openpyxl.formatting.rule.FormulaRule(["B3>$E$3"]))
    save(book)
    (rules,) = written(lambda day: day.cancel("101")).active.conditional_formatting
    assert (str(rules.sqref), rules.rules[0].formula) == ("B3:D6", ["B3>$D$3"])


@pytest.mark.parametrize("is_turned", [False, True])
def test_a_total_takes_in_a_train_that_is_added_first(is_turned):
    book = openpyxl.Workbook()
    rows = [list(row) for row in plan().active.iter_rows(min_row=2, values_only=True)]
    for row in zip(*rows) if is_turned else rows:
        book.active.append(row)
    total = "J2" if is_turned else "B9"
    book.active[total] = "=COUNTA(A2:A5)" if is_turned else "=COUNTA(B1:E1)"
    save(book)
    sheet = written(lambda day: day.add("99", like="101", departs="05:10")).active
    assert str(sheet["A2" if is_turned else "B1"].value) == "99"
    assert sheet[total].value == ("=COUNTA(A2:A6)" if is_turned else "=COUNTA(B1:F1)")


def test_a_cell_that_a_formula_reads_does_not_move_with_the_headings():
    book = plan()
    book.active["B9"] = 4
    book["Notes"]["A2"] = "='Week days'!B9*2"
    save(book)
    book = written(lambda day: day.add("99", like="101", departs="05:10"))
    assert book.active[re.search(r"!(\w+)", book["Notes"]["A2"].value)[1]].value == 4
