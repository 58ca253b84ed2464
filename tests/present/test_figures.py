import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib import font_manager

import maxplan
from maxplan.analysis.timetable.schedule import timetable_in_use
from maxplan.cli import pictures
from maxplan.present.figures import diagram
from tests.samples import TIMED, example, loop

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
    axes = diagram.draw(timetable_in_use(two_stations, 17), "2", run, (50, 90)).axes[0]
    planned, actual = (
        {tuple(stroke[:2, 0]) for stroke in lines.get_segments()} for lines in axes.collections
    )
    assert {(57, 67), (68, 87)} <= planned and {(59, 69), (69, 88)} <= actual  # table 4, plus the runs


def test_missing_letters_are_mentioned(cli, monkeypatch):
    monkeypatch.setattr(font_manager, "findSystemFonts", list)
    assert "No installed font" in cli("plot network seoul -o out.png").err
    assert "No installed font" not in cli("plot network seoul -o out.svg").err


def test_dot_needs_no_extra_and_the_rest_says_how_to_get_it(cli, load, monkeypatch):
    monkeypatch.setattr(pictures, "find_spec", lambda name: None)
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


@pytest.mark.skipif(
    not shutil.which("chromium"), reason="Chromium is not installed, so the report is not opened in a browser"
)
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
    ],
    ids=["seoul", "awkward names"],
)
def test_the_report_in_a_browser(cli, load, text, options, figures, words):
    from playwright.sync_api import sync_playwright

    load(text)
    cli("report net.yaml -o out.html", options)
    address, requests, complaints = Path("out.html").resolve().as_uri(), [], []
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet).new_page()
        page.on("request", lambda request: requests.append(request.url))
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda complaint: complaints.append(str(complaint)))
        page.goto(address)
        assert page.locator("h1 + p").inner_text().startswith("PASS: the timetable is stable")
        assert (page.locator("figure > svg").count(), page.locator("script").count()) == (figures, 0)
        assert [word for word in words if word not in page.inner_text("body")] == []
    assert (requests, complaints) == ([address], [])
