"""`maxplan schedule` and `maxplan stability`."""

from functools import partial
from typing import TYPE_CHECKING

import click

import maxplan
from maxplan.cli import design, networks, options, parse, saving
from maxplan.cli.answering import Answer, analysis
from maxplan.cli.streams import notice
from maxplan.errors import InfeasibleError, InputError

if TYPE_CHECKING:
    from maxplan.analysis.timetable.schedule import Objective, Schedule
    from maxplan.analysis.timetable.stability import RequiredVerdict
    from maxplan.graph.graph import EventGraph

_FREE_RUN_PERIODS = 7  # as in the paper's tables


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
    *,
    tau: str | None,
    periods: int | None,
    anchors: tuple[str, ...],
    start: str | None,
    clock: str | None,
    objective: "Objective | None",
    step: str | None,
    window: str | None,
    output: str | None,
    **other_options: object,
) -> Answer:
    """Make a timetable that keeps every connection.

    It keeps the order of trains, unless --reorder is given. Exits with 1 if it finds none.

    \b
    Example:
      maxplan schedule seoul.yaml --tau 8 --clock 06:00 -o planned.yaml
      maxplan schedule brief --reorder -o designed.yaml
    """
    from maxplan.analysis.timetable.schedule import most_periods
    from maxplan.graph.window import window_of
    from maxplan.present.timetable.schedule import ScheduleView

    if start is not None and (anchors or objective or output):
        raise InputError(
            "--start gives a free run, which is not periodic: it takes no --anchor, --objective or -o"
        )
    design.refuse_its_options(other_options)
    clock_at_zero = parse.clock_start(graph, clock)
    if start is not None:
        run = maxplan.free_run(
            graph,
            parse.start_times(graph, start),
            periods=periods or min(_FREE_RUN_PERIODS, most_periods(graph)),
            **parse.times(graph, tau=tau),
        )
        return Answer(run, view=ScheduleView(run, clock_at_zero))
    make_schedule = partial(
        maxplan.schedule,
        graph,
        periods=periods,
        anchor=parse.event_time(graph, anchors[-1], "--anchor") if anchors else None,
        objective=objective,
        **parse.times(graph, tau=tau),
    )
    word_on_steps = ""
    if step is None and output and saving.is_for_source(graph.network, output):
        result, word_on_steps = _schedule_in_steps_of_source(graph, make_schedule)
    else:
        result = make_schedule(**parse.times(graph, step=step))
    view = ScheduleView(result, clock_at_zero, window_of(graph, window))
    save = None if output is None else partial(_save, result, output, word_on_steps)
    return Answer(result, view=view, save=save, has_new_times=True)


def _schedule_in_steps_of_source(
    graph: "EventGraph", make_schedule: "partial[Schedule]"
) -> tuple["Schedule", str]:
    """Returns a timetable whose times are no finer than the source's own, if there is one; and a sentence on which."""
    from fractions import Fraction

    from maxplan.formats.back.writing_back import source_resolution

    step = Fraction(source_resolution(graph.network), graph.scale)
    try:
        result = make_schedule(step=step)
    except InfeasibleError:
        sentence = f"No timetable was found in the source's steps of {graph.text(step)}, so this one has finer times."
        return make_schedule(), sentence
    return result, f"Times move in steps of {graph.text(step)}, like the source's own. --step sets another."


def _save(result: "Schedule", output: str, word_on_steps: str) -> None:
    """Writes the new timetable. It may replace the network's own file, but no other input."""
    if word_on_steps:
        notice(word_on_steps)
    graph = result.graph
    protected = frozenset() if saving.may_replace(graph.network, output) else networks.input_files(graph)
    saving.save(result.timetable.network, output, protected)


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
    *,
    tau: str | None,
    require: "RequiredVerdict",
    min_reserve: str | None,
    strict: bool,
    window: str | None,
    **display: object,
) -> Answer:
    """Check a timetable: exit 0 if it holds, 1 if not.

    \b
    Example:
      maxplan stability seoul.yaml --tau 8 --min-reserve 30s
    """
    result = maxplan.stability(
        graph,
        require=require,
        strict=strict,
        window=window,
        **parse.times(graph, tau=tau, min_reserve=min_reserve),
    )
    return Answer(result, result.passed)


COMMANDS = [schedule, stability]
