"""`maxplan improve`."""

import time
from typing import TYPE_CHECKING, Any

import click

import maxplan
from maxplan.cli import networks, options, parse, saving
from maxplan.cli.answering import Answer, analysis
from maxplan.cli.streams import progress
from maxplan.errors import InputError

if TYPE_CHECKING:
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
    target: str | None,
    by: str | None,
    time_limit: str,
    output: str | None,
    **rest: Any,
) -> Answer:
    """Find the cure: a shorter cycle time, or less knock-on delay.

    Exits with 1 if the target is out of reach.

    \b
    Example:
      maxplan improve feed.zip --changes 20 -o cured.yaml
      maxplan improve seoul.yaml --target 6.5 -o better.yaml
    """
    from maxplan.analysis.timetable.schedule import without_conflicts
    from maxplan.present.improve import improve as presenter
    from maxplan.present.improve import shifting

    seconds = parse.milliseconds(time_limit, "--time-limit", "s") / 1000
    given = parse.times(graph, target=target, **{key: rest[key] for key in ("late", "max_shift", "step")})
    given |= {key: rest[key] for key in ("changes", "window")}
    if by is target is None and _is_for_shifting(graph, given):
        by = "shifting"
    if by == "shifting":
        seconds = max(seconds - (time.monotonic() - click.get_current_context().meta["started"]), 0)
    elif target is None and (by or output):
        hint = "\n  To cut knock-on delay instead, give --by shifting." * graph.timed
        raise InputError(f"--by and -o need a --target; without one, improve only ranks single changes{hint}")
    with progress("Searching") as report:
        result = maxplan.improve(graph, by=by or "adding", time_limit=seconds, progress=report, **given)

    def save() -> None:
        if output is not None:
            improved = result.improved.network if by == "shifting" else without_conflicts(result.improved)
            saving.save(improved, output, networks.input_files(graph), graph)

    return Answer(shifting if by == "shifting" else presenter, result, save=save)


def _is_for_shifting(graph: "EventGraph", given: dict[str, Any]) -> bool:
    if graph.timed and any(value is not None for value in given.values()):
        return True
    # A day whose trains need more than 24 h is beyond shifting, and there the cycle time does have meaning.
    return graph.is_day and (maxplan.cycle_time(graph) or 0) * graph.scale <= (graph.period or 0)


COMMANDS = [improve]
