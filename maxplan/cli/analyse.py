"""The commands that describe a network as it is."""

import os
from typing import TYPE_CHECKING, Any

import click

import maxplan
from maxplan.cli import networks, options, parse, reordering
from maxplan.cli.answering import Answer, analysis
from maxplan.cli.streams import notice
from maxplan.errors import InputError

if TYPE_CHECKING:
    from maxplan.graph.graph import EventGraph


@analysis()
@click.option("--first-order", is_flag=True, help="Print the matrix A of x(k+1) = A x(k).")
@click.option(
    "--star", is_flag=True, help="Print its Kleene star; if the cycle time is above 0, that of A less it."
)
def model(graph: "EventGraph", first_order: bool, star: bool, **given: Any) -> Answer:
    """Print the events and the recurrences between them.

    \b
    Example:
      maxplan model two-stations --first-order
    """
    from maxplan.analysis.cycle import powers
    from maxplan.present.cycle import model as presenter

    system = maxplan.first_order(graph) if first_order else None
    return Answer(presenter, presenter.Model(graph, system, powers.star(graph) if star else None))


@analysis()
@options.anchor
@click.option(
    "--method", type=click.Choice(["exact", "lp"]), default="exact", help="lp: the paper's linear program."
)
def eigen(graph: "EventGraph", anchor: str | None, method: str, **given: Any) -> Answer:
    """Find how often trains can run, and what limits it.

    \b
    Example:
      maxplan eigen seoul.yaml --anchor x1=0
    """
    from maxplan.present.cycle import eigen as presenter

    fixed = None if anchor is None else parse.event_time(graph, anchor, "--anchor")
    return Answer(presenter, maxplan.eigen(graph, anchor=fixed, method=method), day=graph)


@analysis(reorder=reordering.answer)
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
@reordering.settings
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
    reordering.refuse_its_options(given)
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
            networks.save(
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


@analysis()
@options.tau
@options.delays
@click.option(
    "--periods",
    type=click.IntRange(1),
    metavar="N",
    help="Periods 0 to N-1. Default: until the delay has died out.",
)
@options.max_wait
@options.overtake_after
@click.option("--events", "by_event", is_flag=True, help="A row for each late event, not for each train.")
@click.option("--all", "everything", is_flag=True, help="Give every event in every period, late or not.")
def simulate_delay(
    graph: "EventGraph",
    tau: str | None,
    periods: int | None,
    max_wait: str | None,
    by_event: bool,
    everything: bool,
    **given: Any,
) -> Answer:
    """Show how delays spread, and when they have died out.

    \b
    Example:
      maxplan simulate-delay feed.zip --at Central --time 08:27 --late 5
      maxplan simulate-delay two-stations --tau 17 --delay AA:2:3
    """
    from maxplan.graph.naming import example_delay
    from maxplan.present.delay import simulate as presenter
    from maxplan.present.delay.late_trains import DelayView

    injected, on_clock = parse.delays(graph, given)
    result = maxplan.simulate_delay(
        graph,
        injected,
        periods=periods,
        **parse.times(graph, tau=tau, max_wait=max_wait, overtake_after=given["overtake_after"]),
    )
    if not injected:
        notice(f"No delay was given, so this is the undisturbed run. Try {example_delay(graph)}")
    return Answer(
        presenter, DelayView.of(result, on_clock, by_event=by_event or everything, everything=everything)
    )


@analysis()
@options.tau
@click.option("--from", "source", metavar="EVENT|TRAIN", help="Whom a delay here reaches.")
@click.option("--to", "target", metavar="EVENT|TRAIN", help="Whose delays reach this event, or this train.")
@options.departure
@options.window
def recovery(
    graph: "EventGraph",
    tau: str | None,
    source: str | None,
    target: str | None,
    **given: Any,
) -> Answer:
    """Find how large a delay may be before it hits others.

    --train, --at and --time pick a departure in place of --from. With none of these and no --to, it ranks
    the most fragile events. Exits with 1 if the timetable has violations.

    \b
    Example:
      maxplan recovery two-stations --tau 17 --from AA
    """
    from maxplan.graph.picking import event_or_train
    from maxplan.present.delay import recovery as presenter

    source = source and event_or_train(graph, source, last=False)
    target = target and event_or_train(graph, target, last=True)
    if chosen := parse.picked(graph, given):
        if source is not None:
            raise InputError("--train, --at and --time stand in place of --from: give one or the other")
        source = graph.events[chosen.event]
    result = maxplan.recovery(
        graph, source=source, target=target, window=given.pop("window"), **parse.times(graph, tau=tau)
    )
    day = graph if result.plan.is_day and source is target is None else None
    return Answer(
        presenter, presenter.Asked(result, chosen and chosen.on_clock), day=day, window=result.window
    )


COMMANDS = [model, eigen, schedule, stability, simulate_delay, recovery]
