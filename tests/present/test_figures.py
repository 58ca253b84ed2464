"""The figures and the report, as the commands write them."""

import json
import os
import shutil
import subprocess
import sys
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

import maxplan
from maxplan.analysis.timetable.schedule import timetable_in_use
from maxplan.present.delay.late_trains import DelayView
from maxplan.present.figures import diagram
from maxplan.present.figures.diagram_strokes import TimeSpan
from maxplan.present.figures.routes import route_of_corridor, route_of_lines
from tests.formats import sources
from tests.samples import RUSH, TIMED, VALLEY, example, loop

KINDS = ["timetable", "network", "delay", "recovery", "graph"]
NAMES = ["<script>alert(1)</script>", "$a_$", '_"&amp;\\N', "서울역"]


def awkward():
    """A ring through stations with awkward names, which its segments, line and network have too."""
    rows = [
        {"id": a, "line": NAMES[2], "from": a, "to": b, "run": 5, "trains": 1}
        for a, b in zip(NAMES, NAMES[1:] + NAMES[:1])
    ]
    return json.dumps(
        {"name": NAMES[0], "period": 6, "assumptions": [NAMES[0]], "segments": rows}, ensure_ascii=False
    )


def texts(path):
    return [element.text for element in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize("kind", KINDS)
def test_names_stay_text_in_svg(cli, load, kind):
    load(awkward())
    assert cli("plot", kind, "net.yaml -o out.svg --by station --delay", [f"{NAMES[0]}:0:5"]).status == 0
    assert {name[:15] for name in NAMES} <= {text[:15] for text in texts("out.svg")}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "text",
    [
        TIMED,
        TIMED.replace("every: 30", "every: 3").replace("5, transfer: 3", "0, transfer: 0"),
        loop(more=", next: none"),
    ],
)
def test_every_figure_of_small_large_and_open_networks(cli, load, kind, text):
    first = load(text).events[0]
    assert cli(f"plot {kind} net.yaml --tau 60 --delay {first}:0:9 -o out.svg").status == 0
    assert len(texts("out.svg")) > 2


@pytest.mark.parametrize(("ending", "mark"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?xml")])
def test_the_ending_picks_the_format_and_the_layout_is_stable(cli, ending, mark):
    for name in "ab":
        cli(f"plot network seoul -o {name}.{ending}")
    assert Path(f"a.{ending}").read_bytes().startswith(mark)
    assert Path(f"a.{ending}").read_bytes() == Path(f"b.{ending}").read_bytes()


def test_the_diagram_draws_actual_over_planned(two_stations):
    run = maxplan.simulate_delay(two_stations, [("AA", 2, 3)], tau=17)
    axes = diagram.draw(
        timetable_in_use(two_stations, 17),
        route_of_lines(two_stations, ["2"]),
        DelayView.of(run),
        TimeSpan(50, 90),
    ).axes[0]
    planned, actual = (
        {tuple(stroke[:2, 0]) for stroke in lines.get_segments()} for lines in axes.collections
    )
    assert {(57, 67), (68, 87)} <= planned and {(59, 69), (69, 88)} <= actual  # table 4, plus the runs


def test_missing_letters_are_mentioned(cli, monkeypatch):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    assert "No installed font" in cli("plot network seoul -o out.png").err
    assert "No installed font" not in cli("plot network seoul -o out.svg").err


def test_dot_needs_no_extra_and_the_rest_says_how_to_get_it(cli, load, monkeypatch):
    monkeypatch.setattr("maxplan.present.figures.saving.find_spec", lambda name: None)
    assert "pip install '.[plot]'" in cli("plot network seoul -o out.svg").err
    cli("plot graph two-stations -o out.dot")
    assert Path("out.dot").read_text().count("penwidth") == 3
    load(awkward())
    cli("plot graph net.yaml -o out.dot")
    assert r'label="_\"&amp;amp;\\N"' in Path("out.dot").read_text("utf-8")


def test_a_report_with_violations_still_shows_them(cli, load):
    load(TIMED.replace("to: R-out}", "to: R-out, time: 5}"))
    assert cli("report net.yaml -o out.html").status == 0
    assert all(
        words in Path("out.html").read_text("utf-8")
        for words in ("FAIL: the timetable has 1 violation", "net.yaml:10")
    )


@pytest.fixture
def browser_page():
    """A page in Chromium. The test is skipped unless both Chromium and playwright are installed."""
    chromium = shutil.which("chromium")
    if chromium is None:
        pytest.skip("Chromium is not installed, so the report is not opened in a browser")
    api = pytest.importorskip(
        "playwright.sync_api", reason="playwright is not installed, so the report is not opened in a browser"
    )
    offline = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=offline).new_page()


@pytest.mark.parametrize(
    ("text", "options", "figures", "words"),
    [
        (
            example("seoul"),
            "--tau 8 --delay x1:1:6",
            7,
            ["신도림", "60 min with 8 trains", "Add 1 train on x3", "Knock-on"],
        ),
        (awkward(), "", 4, [*NAMES, "Assumptions"]),
        (
            RUSH,
            "",
            2,
            ["1. Line S, 08:00-08:30, at A", "2 min earlier", "from 13 min to 5 min", "Where delay jumps"],
        ),
    ],
    ids=["seoul", "awkward names", "a day"],
)
def test_the_report_in_a_browser(browser_page, cli, load, text, options, figures, words):
    load(text)
    cli("report net.yaml -o out.html", options)
    address = Path("out.html").resolve().as_uri()
    requests = []
    complaints = []
    browser_page.on("request", lambda request: requests.append(request.url))
    for event in ("console", "pageerror", "dialog"):
        browser_page.on(event, lambda complaint: complaints.append(str(complaint)))
    browser_page.goto(address)
    assert browser_page.locator("h1 + p").inner_text().startswith("PASS: the")
    assert browser_page.locator("figure > svg").count() == figures
    assert browser_page.locator("script").count() == 0
    assert [word for word in words if word not in browser_page.inner_text("body")] == []
    assert requests == [address]
    assert complaints == []


def test_several_lines_and_a_branch(cli, load):
    load(VALLEY)
    cli("plot timetable net.yaml --line RB1 --line RB2 -o out.svg")
    shown = texts("out.svg")
    assert [text for text in shown if text in ("Aach", "Birkfeld", "Cross", "Dorf", "Mill")] == [
        *["Aach", "Birkfeld", "Cross", "Dorf"],
        *["Cross", "Mill"],
    ]
    assert {"RB1", "RB2", "RB 101", "RB 202", "08:00"} <= set(shown)


def test_a_corridor_has_the_stops_that_fast_trains_pass(load):
    fast = '  - {id: f, line: F, from: Aach, to: Cross, departs: "08:00", arrives: "08:20", next: none}\n'
    graph = load(VALLEY.replace("transfers:", fast + "transfers:"))
    corridor = route_of_corridor(graph, ["Aach"], ["Mill"], [])
    assert corridor.bands == [["Aach", "Birk", "Cross", "Mill"]]
    assert set(graph.network.segments["id"][corridor.segments]) == {"d1", "d2", "u1", "u2", "b1", "b2", "f"}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "source",
    [
        "seoul --tau 8 --delay x1:1:6",
        "net.yaml --delay d1:0:20",
        "feed --time 8:00 --at Station-with-a-long-name-0 --late 9",
    ],
)
def test_labels_do_not_overlap(cli, load, monkeypatch, kind, source):
    load(VALLEY)
    calls = [
        ", ".join(f"Station-with-a-long-name-{n} {480 + 7 * t + 2 * n}" for n in range(40)) for t in (0, 1, 3)
    ]
    sources.write(
        sources.gtfs_files([sources.trip(f"t{n}", "R", stops) for n, stops in enumerate(calls)]), "feed"
    )
    boxes = {}
    draw_text = Text.draw
    draw_figure = Figure.draw

    def draw_and_note_box(text, renderer):
        draw_text(text, renderer)
        if text.get_visible() and text.get_text().strip():
            boxes[text] = Text.get_window_extent(text, renderer).padded(-1)

    def draw_figure_afresh(figure, renderer):
        boxes.clear()  # only the last drawing counts; earlier ones work out the layout
        draw_figure(figure, renderer)

    monkeypatch.setattr(Text, "draw", draw_and_note_box)
    monkeypatch.setattr(Figure, "draw", draw_figure_afresh)
    assert cli("plot", kind, source, "-o out.png").status == 0
    assert boxes
    assert [(one, other) for one, other in combinations(boxes, 2) if boxes[one].overlaps(boxes[other])] == []


def test_a_users_matplotlib_settings_change_nothing(cli):
    Path("settings.rc").write_text(
        "text.usetex: True\naxes.formatter.use_mathtext: True\nlines.linewidth: 9\n"
    )
    settings = {"MATPLOTLIBRC": "settings.rc", "MPLBACKEND": "module://absent.backend"}
    command = [sys.executable, "-m", "maxplan", "plot", "timetable", "junction", "-o", "theirs.svg"]
    subprocess.run(command, env=os.environ | settings, check=True)
    cli("plot timetable junction -o ours.svg")
    assert Path("theirs.svg").read_bytes() == Path("ours.svg").read_bytes()
