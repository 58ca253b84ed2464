"""`maxplan schedule` and `maxplan stability`."""

import os
from typing import TYPE_CHECKING, Any

import click

import maxplan
from maxplan.cli import design, networks, options, parse, saving
from maxplan.cli.answering import Answer, analysis
from maxplan.errors import InputError

if TYPE_CHECKING:
    from maxplan.graph.graph import EventGraph


@analysis(reorder=design.answer)
@options.tau_or_cycle_time
@click.option(
    "--periods",
    type=click.IntRange(1),
    metavar="N",
    help="Show periods 0 to N-1. Default: 4; 2 in a timed file's tables; in a free run, 7.",
)
@click.option(
    "--anchor",
    "anchors",
    metavar="EVENT=TIME",
    multiple=True,
    help="Shift all times so that this event has this time. With --reorder it is repeatable.",
)
@click.option("--start", metavar="TIMES", help="A free run from these times: 0, or AA=5,AB=6,BA=0.")
@click.option(
    "--clock",
    metavar="HH:MM",
    help="Put time 0 at this time of day. A file with clock times is shown from then on.",
)
@click.option(
    "--objective",
    type=click.Choice(["eigen", "wait", "margin"]),
    help="The eigenvector, the least transfer waiting, or the largest least slack. "
    "Default: the file's own times, mended; if it has none, the eigenvector.",
)
@click.option("--step", metavar="TIME", help="Move times by multiples of this only, as 1 or 30s.")
@click.option("--window", metavar="FROM-TO", help="Of a day, print the trains that start then.")
@design.settings
@options.output("Write the network with this timetable in it.")
def schedule(
    graph: "EventGraph",
    tau: str | None,
    periods: int | None,
    anchors: tuple[str, ...],
    start: str | None,
    clock: str | None,
    objective: str | None,
    output: str | None,
    **given: Any,
) -> Answer:
    """Make a timetable that keeps every connection.

    It keeps the order of trains, unless --reorder is given. Exits with 1 if it finds none.

    \b
    Example:
      maxplan schedule seoul.yaml --tau 8 --clock 06:00 -o planned.yaml
      maxplan schedule brief --reorder -o designed.yaml
    """
    from maxplan.analysis.timetable.schedule import scheduled_network
    from maxplan.graph.window import window_of
    from maxplan.limits import CELLS
    from maxplan.present.timetable import schedule as presenter

    if start is not None and (anchors or objective or output):
        raise InputError(
            "--start gives a free run, which is not periodic: it takes no --anchor, --objective or -o"
        )
    design.refuse_its_options(given)
    at_zero = parse.clock_start(graph, clock)
    asked = parse.times(graph, tau=tau)
    usual = (
        7
        if start is not None
        else 4
        if given["format"] != "table" or not graph.timed
        else 1
        if graph.is_day
        else 2
    )
    asked["periods"] = periods or min(usual, CELLS // graph.arcs.size)
    if start is not None:
        run = maxplan.free_run(graph, parse.start_times(graph, start), **asked)
        return Answer(presenter, presenter.ScheduleView(run, at_zero))
    fixed = parse.event_time(graph, anchors[-1], "--anchor") if anchors else None
    result = maxplan.schedule(
        graph, anchor=fixed, objective=objective, **asked, **parse.times(graph, step=given["step"])
    )

    def save() -> None:
        if output is not None:
            # With --set, the file's own words are gone, and a what-if is not to replace it.
            in_place = os.path.realpath(output) == os.path.realpath(graph.network.file) and graph.network.text
            saving.save(
                scheduled_network(result),
                output,
                frozenset() if in_place else networks.input_files(graph),
                graph,
            )

    return Answer(
        presenter, presenter.ScheduleView(result, at_zero, window_of(graph, given["window"])), save=save
    )


@analysis(is_gate=lambda _: True)
@options.tau
@click.option(
    "--require",
    type=click.Choice(["stable", "feasible"]),
    default="stable",
    help="feasible also accepts a period equal to the cycle time. Default: stable.",
)
@click.option(
    "--min-reserve", metavar="TIME", help="Fail unless the period exceeds the cycle time by this much."
)
@click.option("--strict", is_flag=True, help="Also fail on anything doubtful, such as a likely slip.")
@options.window
def stability(
    graph: "EventGraph",
    tau: str | None,
    require: str,
    min_reserve: str | None,
    strict: bool,
    **given: Any,
) -> Answer:
    """Check a timetable: exit 0 if it holds, 1 if not.

    \b
    Example:
      maxplan stability seoul.yaml --tau 8 --min-reserve 30s
    """
    from maxplan.present.timetable import stability as presenter

    result = maxplan.stability(
        graph,
        require=require,
        strict=strict,
        window=given.pop("window"),
        **parse.times(graph, tau=tau, min_reserve=min_reserve),
    )
    return Answer(presenter, result, result.passed, graph if result.is_day else None, result.window)


COMMANDS = [schedule, stability]
