"""`maxplan.plot` and `maxplan.report` do what their commands do."""

import inspect
from pathlib import Path

import pytest

import maxplan
from maxplan.cli import pictures
from tests.samples import loop


@pytest.mark.parametrize("name", ["plot", "report"])
def test_each_option_of_the_command_is_a_typed_parameter(name):
    parameters = inspect.signature(getattr(maxplan, name)).parameters
    options = {parameter.name for parameter in getattr(pictures, name).params}
    # The network and its encoding go to `read`, and the output is `path`. Each change is a method.
    assert options - set(parameters) == {"network", "encoding", "output", "change_texts"}
    assert all(parameter.annotation is not inspect.Parameter.empty for parameter in parameters.values())


@pytest.mark.parametrize(
    ("kind", "flags", "options"),
    [
        ("network", "--set E1.run=+1", {"settings": "E1.run=+1"}),
        (
            "timetable",
            "--from Port --to Hill --window 10-70",
            {"from_": "Port", "to": "Hill", "window": (10, 70)},
        ),
        (
            "delay",
            "--at Port --late 12 --max-wait 90s --by station",
            {"at": "Port", "late": 12, "max_wait": "90s", "by": "station"},
        ),
    ],
)
def test_a_figure_is_the_same_file_as_the_commands(cli, kind, flags, options):
    assert cli(f"plot {kind} junction {flags} -o command.svg").status == 0
    figure = maxplan.plot(maxplan.read("junction"), kind, "python.svg", **options)
    assert figure.axes
    assert Path("python.svg").read_bytes() == Path("command.svg").read_bytes()


def test_a_report_is_the_same_file_as_the_commands(cli, load):
    graph = load(loop())
    cli(f"report net.yaml --tau 12 --delay {graph.events[0]}:0:3 -o command.html")
    report = maxplan.report(graph, "python.html", tau=12, delays=[(graph.events[0], 0, 3)])
    assert report.passed  # one train takes 10 min round the loop, and has 12
    assert report.html == Path("python.html").read_text("utf-8") == Path("command.html").read_text("utf-8")


def test_a_matrix_has_a_report():
    assert maxplan.report(maxplan.from_matrix([[4]]), tau=5).passed


@pytest.mark.parametrize(
    ("kind", "options", "parameter"),
    [
        ("netwrk", {}, "kind"),
        ("network", {"settings": [3]}, "settings"),
        ("timetable", {"tau": 0}, "tau"),
        ("timetable", {"line": 1}, "line"),
        ("timetable", {"from_": "Port"}, "to"),
        ("timetable", {"window": (1,)}, "window"),
        ("timetable", {"window": "0-9999999"}, "window"),
        ("hotspots", {"late": 0}, "late"),
        ("delay", {"by": "hour"}, "by"),
        ("delay", {"late": 3}, "train"),
        ("delay", {"at": "Port", "late": -1}, "late"),
        ("delay", {"at": "Port", "late": 3, "max_wait": "soon"}, "max_wait"),
        ("delay", {"at": "Port", "late": 3, "periods": 0}, "periods"),
        ("delay", {"delays": ["E1:0:5"]}, "delays"),
    ],
)
def test_an_error_names_the_parameter(kind, options, parameter):
    with pytest.raises(maxplan.InputError) as caught:
        maxplan.plot(maxplan.read("junction"), kind, **options)
    assert f"`{parameter}`" in str(caught.value)
    assert "--" not in str(caught.value)


def test_an_option_that_plays_no_part_is_named():
    notices = []
    maxplan.plot(maxplan.read("junction"), "graph", "out.dot", max_wait=3, notify=notices.append)
    assert notices == ["`max_wait` plays no part in a graph figure."]
