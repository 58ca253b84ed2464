"""`maxplan improve`."""

from typing import TYPE_CHECKING

import click

import maxplan
from maxplan.cli import networks, options, parse, saving
from maxplan.cli.answering import Answer, analysis, seconds_since_start
from maxplan.cli.streams import progress
from maxplan.errors import InputError

if TYPE_CHECKING:
    from maxplan.analysis.improve.style import ImprovingMethod
    from maxplan.graph.graph import EventGraph


@analysis()
@click.option(
    "--target", metavar="TIME", help="The cycle time to reach. Without it, single changes are ranked."
)
@click.option(
    "--by",
    type=click.Choice(["adding", "moving", "dropping", "shifting"]),
    help="Add trains (default); move them along their line first; drop transfers; "
    "or shift trains in time (default on a day, with no --target).",
)
@click.option("--max-shift", metavar="TIME", help="shifting: how far a train may move. Default: 2 min.")
@click.option("--step", metavar="TIME", help="shifting: in multiples of this. Default: as the file's times.")
@click.option("--changes", type=click.IntRange(1), metavar="N", help="shifting: move at most N trains.")
@click.option("--late", metavar="TIME", help="shifting: the delay that is tried. Default: 5 min.")
@options.window
@click.option(
    "--time-limit", metavar="SECONDS", default="30", help="Then give the best answer so far. Default: 30."
)
@options.output("Write the changed network. The input is left alone.")
def improve(
    graph: "EventGraph",
    *,
    target: str | None,
    by: "ImprovingMethod | None",
    max_shift: str | None,
    step: str | None,
    changes: int | None,
    late: str | None,
    window: str | None,
    time_limit: str,
    output: str | None,
    **display: object,
) -> Answer:
    """Find the cure: a shorter cycle time, or less knock-on delay.

    Exits with 1 if the target is out of reach.

    \b
    Example:
      maxplan improve feed.zip --changes 20 -o cured.yaml
      maxplan improve seoul.yaml --target 6.5 -o better.yaml
    """
    from maxplan.analysis.improve.style import default_method
    from maxplan.graph.build import as_graph

    seconds = parse.milliseconds(time_limit, "--time-limit", "s") / 1000
    times = parse.times(graph, target=target, late=late, max_shift=max_shift, step=step)
    has_shift_options = any(value is not None for value in (late, max_shift, step, changes, window))
    method = by or default_method(graph, has_target=target is not None, has_shift_options=has_shift_options)
    if method == "shifting":
        seconds = max(seconds - seconds_since_start(), 0)  # the limit includes reading the network
    elif target is None and (by or output):
        raise _target_is_needed(graph)
    with progress("Searching") as report:
        result = maxplan.improve(
            graph, by=method, changes=changes, window=window, time_limit=seconds, progress=report, **times
        )

    def save() -> None:
        if output is not None:
            saving.save(as_graph(result.timetable).network, output, networks.input_files(graph))

    return Answer(result, save=save, has_new_times=method == "shifting")


def _target_is_needed(graph: "EventGraph") -> InputError:
    from maxplan.analysis.improve.style import style_of

    message = "--by and -o need a --target; without one, improve only ranks single changes"
    if "shifting" in style_of(graph).methods:
        message += "\n  To cut knock-on delay instead, give --by shifting."
    return InputError(message)


COMMANDS = [improve]
