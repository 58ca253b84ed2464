"""`maxplan plot` and `maxplan report`."""

import os
from typing import TYPE_CHECKING

import click

import maxplan
from maxplan.cli import networks, options, parse
from maxplan.cli.streams import notice, print_page

if TYPE_CHECKING:
    from maxplan.analysis.calibration.against import RecordComparison
    from maxplan.present.figures.options import DelayRows
    from maxplan.present.figures.plot import FigureKind

_KINDS = ("timetable", "network", "delay", "recovery", "hotspots", "graph")


def _prepare_drawing() -> None:
    # Figures go to files, so no screen is needed; but matplotlib would check a notebook's setting on import.
    os.environ.pop("MPLBACKEND", None)


def save_comparison(comparison: "RecordComparison", output: str) -> None:
    _prepare_drawing()
    comparison.plot(output, notify=notice)
    notice(f"Wrote {output}.")


@click.command()
@click.argument("kind", type=click.Choice(_KINDS), metavar="KIND")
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
@click.option(
    "--from", "from_", metavar="STATION", help="timetable: with --to, all trains between two stations."
)
@click.option("--to", metavar="STATION", help="timetable: the other end of that corridor.")
@click.option("--window", metavar="FROM-TO", help="The times to show, as 07:00-09:00 or 0-120.")
@click.option("--periods", type=click.IntRange(1), metavar="N", help="delay: the periods to show.")
@click.option(
    "--by",
    type=click.Choice(["train", "line", "station"]),
    help="delay: what the rows are. Default: train; in a counted file, line.",
)
def plot(
    *,
    kind: "FigureKind",
    network: str | None,
    encoding: str | None,
    settings: tuple[str, ...],
    change_texts: tuple[str, ...],
    output: str,
    tau: str | None,
    late: str | None,
    train: str | None,
    at: str | None,
    time: str | None,
    delays: tuple[str, ...],
    max_wait: str | None,
    line: tuple[str, ...],
    from_: str | None,
    to: str | None,
    window: str | None,
    periods: int | None,
    by: "DelayRows | None",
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
    from maxplan.present.figures.plot import ending_of

    ending_of(output, kind)  # before a long reading
    _prepare_drawing()
    graph = networks.with_settings(networks.open_graph(network, encoding), settings)
    graph = networks.with_changes(graph, change_texts)
    maxplan.plot(
        graph,
        kind,
        output,
        delays=[parse.delay(graph, text) for text in delays],
        train=train,
        at=at,
        time=time,
        line=line,
        from_=from_,
        to=to,
        window=window,
        periods=periods,
        by=by,
        notify=notice,
        **parse.times(graph, tau=tau, late=late, max_wait=max_wait),
    )
    notice(f"Wrote {output}.")


@click.command()
@options.network
@options.settings
@options.output("The HTML file to write.", required=True)
@options.tau_or_cycle_time
@options.delays
@options.window
def report(
    *,
    network: str | None,
    encoding: str | None,
    settings: tuple[str, ...],
    change_texts: tuple[str, ...],
    output: str,
    tau: str | None,
    late: str | None,
    train: str | None,
    at: str | None,
    time: str | None,
    delays: tuple[str, ...],
    window: str | None,
) -> None:
    """Write a one-file HTML report to pass on.

    Exits with 0 whatever the verdict; `stability` is the gate.

    \b
    Example:
      maxplan report seoul.yaml --tau 8 --delay x1:1:6 -o report.html
    """
    from maxplan.present.page import Page

    _prepare_drawing()
    graph = networks.open_graph(network, encoding)
    written = maxplan.report(
        graph,
        output,
        settings=settings,
        changes=change_texts,
        delays=[parse.delay(graph, text) for text in delays],
        train=train,
        at=at,
        time=time,
        window=window,
        notify=notice,
        **parse.times(graph, tau=tau, late=late),
    )
    notice(f"Wrote {output}.")
    print_page(Page(written.answer, [written.unchanged]))


COMMANDS = [plot, report]
