"""`maxplan plot` and `maxplan report`."""

import os
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import maxplan
from maxplan.cli import networks, options, parse
from maxplan.cli.streams import notice, print_page
from maxplan.errors import InputError

if TYPE_CHECKING:
    from maxplan.analysis.timetable.plan import Plan
    from maxplan.graph.graph import EventGraph
    from maxplan.graph.window import Window
    from maxplan.present.calibration.against import Tested
    from maxplan.present.delay.late_trains import DelayView
    from maxplan.present.figures.station_axis import Subject
    from maxplan.present.report.report import Weak

_DELAYS = ("delays", "late", "train", "at", "time", "max_wait")
_OWN_OPTIONS = {
    "timetable": {*_DELAYS, "tau", "line", "from", "to", "window"},
    "network": set(),
    "delay": {*_DELAYS, "tau", "periods", "by"},
    "recovery": {"tau", "window"},
    "hotspots": {"tau", "window", "late", "at"},
    "graph": set(),
}
_ADVICE_SECONDS = 10


def _need_extra() -> None:
    # Figures go to files, so no screen is needed; but matplotlib would check a notebook's setting on import.
    os.environ.pop("MPLBACKEND", None)
    if missing := [name for name in ("matplotlib", "networkx", "jinja2") if not find_spec(name)]:
        raise InputError(
            f"Figures and reports need {', '.join(missing)}, which the extra maxplan[plot] brings.\n"
            "  In maxplan's folder, run: pip install '.[plot]' (or, with pipx: pipx install --force '.[plot]')"
        )


def _save(path: str, content: bytes, graph: "EventGraph") -> None:
    from maxplan.files.atomic import write_files

    write_files({Path(path): content}, networks.input_files(graph))
    notice(f"Wrote {path}.")


def save_comparison(tested: "Tested", output: str) -> None:
    if (ending := Path(output).suffix.lower().removeprefix(".")) not in ("svg", "png", "pdf"):
        raise InputError(f"{output}: the name must end in .svg, .png or .pdf")
    _need_extra()
    from maxplan.present.figures import against, canvas, subjects

    graph = tested.result.graph
    _save(
        output, canvas.render(partial(against.draw, tested), ending, subjects.all_names(graph)).content, graph
    )


def _run(plan: "Plan", given: dict[str, Any], *, always: bool = False) -> "DelayView | None":
    """The simulation of the delays that the options give, if they give any."""
    from maxplan.present.delay.late_trains import DelayView

    injected, on_clock = parse.delays(plan.graph, given)
    if not (injected or always):
        return None
    wait = parse.times(plan.graph, max_wait=given.get("max_wait"))
    return DelayView.of(
        maxplan.simulate_delay(plan.graph, injected, tau=plan.tau, periods=given.get("periods"), **wait),
        on_clock,
    )


def _weak_places(graph: "EventGraph", window: "Window | None") -> "Weak | None":
    from maxplan.analysis.delay.hotspots import hotspots_if_cheap
    from maxplan.analysis.improve.cures import cures
    from maxplan.present.delay.late_trains import DelayView
    from maxplan.present.report.report import Weak

    if (found := hotspots_if_cheap(graph, window)) is None:
        return None
    remedy = cures(found, _ADVICE_SECONDS)
    events = [graph.events[found.starts[cure.spot.worst]] for cure in remedy.places]
    return Weak(
        found,
        remedy,
        [DelayView.of(maxplan.simulate_delay(graph, [(event, 0, found.late)])) for event in events],
    )


def _subject(graph: "EventGraph", given: dict[str, Any], run: "DelayView | None") -> "Subject":
    from maxplan.graph.picking import line_called, stations_called
    from maxplan.present.figures import station_axis
    from maxplan.present.figures.subjects import lines_by_interest

    lines, ends = [line_called(graph, line) for line in given["line"]], (given["from"], given["to"])
    if ends == (None, None):
        return station_axis.of_lines(graph, lines or lines_by_interest(graph, run and run.result)[:1])
    if None in ends:
        raise InputError("a corridor needs both --from and --to")
    start, end = (stations_called(graph, name).tolist() for name in ends)
    return station_axis.of_corridor(graph, start, end, lines)


def _drawing(kind: str, graph: "EventGraph", given: dict[str, Any]) -> Callable[[], Any]:
    """Runs the analyses that a figure needs, and returns the call that draws it."""
    from maxplan.analysis.cycle.critical import critical_circuits
    from maxplan.analysis.timetable.schedule import timetable_in_use
    from maxplan.present.figures import delay, diagram, hotspots, network, precedence, recovery
    from maxplan.timetable.values import clock_span

    if kind in ("network", "graph"):
        return partial((network if kind == "network" else precedence).draw, graph, critical_circuits(graph))
    plan = timetable_in_use(graph, **parse.times(graph, tau=given["tau"]))
    if kind == "recovery":
        return partial(recovery.draw, maxplan.recovery(graph, tau=plan.tau, window=given["window"]))
    if kind == "hotspots":
        late = parse.times(graph, late=given["late"])
        return partial(
            hotspots.draw,
            maxplan.hotspots(graph, tau=plan.tau, window=given["window"], at=given["at"], **late),
        )
    run = _run(plan, given, always=kind == "delay")
    if kind == "delay" and run:
        return partial(delay.draw, run, given["by"])
    window = None
    if given["window"] is not None:
        start, end = clock_span(given["window"], graph.unit)
        window = start / graph.scale, end / graph.scale
    return partial(diagram.draw, plan, _subject(graph, given, run), run, window)


@click.command()
@click.argument("kind", type=click.Choice(list(_OWN_OPTIONS)), metavar="KIND")
@options.network
@options.settings
@options.output("An .svg, .png or .pdf file; for graph, also .dot.", required=True)
@options.tau_or_cycle_time
@options.delays
@options.max_wait
@click.option(
    "--line",
    metavar="LINE",
    multiple=True,
    help="timetable: a line; repeatable. Default: a delayed or a critical one.",
)
@click.option("--from", metavar="STATION", help="timetable: with --to, all trains between two stations.")
@click.option("--to", metavar="STATION", help="timetable: the other end of that corridor.")
@click.option("--window", metavar="FROM-TO", help="The times to show, as 07:00-09:00 or 0-120.")
@click.option("--periods", type=click.IntRange(1), metavar="N", help="delay: the periods to show.")
@click.option(
    "--by",
    type=click.Choice(["train", "line", "station"]),
    help="delay: what the rows are. Default: train; in a counted file, line.",
)
def plot(
    kind: str, network: str | None, encoding: str | None, output: str, settings: tuple[str, ...], **given: Any
) -> None:
    """Draw a figure of a network.

    \b
    KIND is one of:
      hotspots   where and when a late train does most harm; takes --late and --at
      timetable  the time-distance diagram of lines, or of a corridor
      network    stations and lines, with the critical circuit
      delay      how a delay spreads and dies out
      recovery   recovery times, or the most fragile events
      graph      the precedence graph

    \b
    Example:
      maxplan plot timetable seoul.yaml --tau 8 --delay x1:1:6 -o line1.svg
    """
    ending = Path(output).suffix.lower().removeprefix(".")
    endings = ["svg", "png", "pdf", *(["dot", "gv"] if kind == "graph" else [])]
    if ending not in endings:
        raise InputError(f"{output}: the name must end in .{', .'.join(endings)}")
    for key in sorted(given.keys() - _OWN_OPTIONS[kind]):
        if given[key]:
            notice(f"--{key.replace('delays', 'delay').replace('_', '-')} plays no part in a {kind} figure.")
    if ending in ("dot", "gv"):
        from maxplan.analysis.cycle.critical import critical_circuits
        from maxplan.present.figures.dot import dot

        graph = networks.with_settings(networks.open_graph(network, encoding), settings)
        return _save(output, dot(graph, critical_circuits(graph)).encode(), graph)

    _need_extra()
    from maxplan.present.figures.canvas import render
    from maxplan.present.figures.subjects import all_names

    graph = networks.with_settings(networks.open_graph(network, encoding), settings)
    picture = render(_drawing(kind, graph, given), ending, all_names(graph))
    if picture.missing and ending != "svg":
        notice(
            f"No installed font has the letters {picture.missing[:8]}, so they show as boxes. Install one, such as Noto Sans CJK, or write an SVG."
        )
    return _save(output, picture.content, graph)


@click.command()
@options.network
@options.settings
@options.output("The HTML file to write.", required=True)
@options.tau_or_cycle_time
@options.delays
@options.window
def report(network: str | None, encoding: str | None, output: str, tau: str | None, **given: Any) -> None:
    """Write a one-file HTML report to pass on.

    Exits with 0 whatever the verdict; `stability` is the gate.

    \b
    Example:
      maxplan report seoul.yaml --tau 8 --delay x1:1:6 -o report.html
    """
    _need_extra()
    from maxplan.analysis.timetable.schedule import timetable_in_use
    from maxplan.present.page import Page
    from maxplan.present.report.report import Findings, answer, html
    from maxplan.present.timetable import stability

    unchanged = networks.open_graph(network, encoding)
    graph, aside = networks.with_settings(unchanged, given["settings"]), ""
    if given["settings"]:
        before = maxplan.stability(
            unchanged,
            tau=timetable_in_use(unchanged, **parse.times(graph, tau=tau)).tau,
            window=given["window"],
        )
        aside = f"This is with {', '.join(given['settings'])}. Unchanged: {stability.answer(before)}"
    plan = timetable_in_use(graph, **parse.times(graph, tau=tau))
    run = _run(plan, given)
    if tau is None and graph.period is None:
        notice(
            f"The network has no period, so the report uses its cycle time, {graph.text(plan.tau)}. --tau gives another."
        )
    verdict = maxplan.stability(graph, tau=plan.tau, window=given["window"])
    weak = _weak_places(graph, verdict.window) if plan.is_day else None
    findings = Findings(
        stability=verdict,
        plan=plan,
        advice=None
        if plan.is_day or verdict.conflicts or verdict.deadlock
        else maxplan.improve(graph, time_limit=_ADVICE_SECONDS),
        recovery=None if weak or plan.violations else maxplan.recovery(graph, tau=plan.tau),
        delay=run,
        weak=weak,
        aside=aside,
    )
    _save(output, html(findings).encode(), graph)
    print_page(Page(answer(findings), [aside]))


COMMANDS = [plot, report]
