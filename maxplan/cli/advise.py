"""The commands that ask what would happen if things were different."""

import time
from functools import partial
from typing import TYPE_CHECKING, Any

import click

import maxplan
from maxplan.cli import networks, options, parse, pictures
from maxplan.cli.answering import Answer, analysis
from maxplan.cli.streams import emit, notice, progress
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
            networks.save(improved, output, networks.input_files(graph), graph)

    return Answer(shifting if by == "shifting" else presenter, result, save=save)


def _is_for_shifting(graph: "EventGraph", given: dict[str, Any]) -> bool:
    if graph.timed and any(value is not None for value in given.values()):
        return True
    # A day whose trains need more than 24 h is beyond shifting, and there the cycle time does have meaning.
    return graph.is_day and (maxplan.cycle_time(graph) or 0) * graph.scale <= (graph.period or 0)


@analysis(is_gate=lambda given: given["max_knock_on"] is not None)
@options.tau
@click.option("--late", metavar="TIME", help="The delay that each train gets in turn. Default: 5 min.")
@options.window
@click.option(
    "--at", metavar="STATION", help="Delay the trains where they leave this station, not at their start."
)
@click.option("--max-knock-on", metavar="TIME", help="Exit with 1 if any train's knock-on is above this.")
def hotspots(graph: "EventGraph", window: str | None, at: str | None, **rest: Any) -> Answer:
    """Find where and when a late train does most harm.

    \b
    Example:
      maxplan hotspots feed.zip --window 07:00-09:00
    """
    from maxplan.present.delay import hotspots as presenter

    given = parse.times(graph, **{key: rest.pop(key) for key in ("tau", "late", "max_knock_on")})
    with progress("Delaying each train") as report:
        result = maxplan.hotspots(graph, window=window, at=at, progress=report, **given)
    return Answer(presenter, result, result.passed)


@analysis()
@options.tau
@click.option(
    "--mean-delay",
    metavar="TIME|N%",
    help="Mean extra time of a run. Default: the file's own disturbances, else 5% of the run.",
)
@click.option(
    "--runs", type=int, metavar="N", help="Independent runs. Default: 200; fewer for a large network."
)
@click.option("--periods", type=int, metavar="N", help="Measured periods a run. Default: as for --runs.")
@click.option("--warm-up", type=int, metavar="N", help="Periods left out first. Default: a quarter as many.")
@click.option(
    "--seed", type=int, default=0, metavar="N", help="The same seed gives the same result. Default: 0."
)
@click.option("--threshold", metavar="TIME", help="The most delay that counts as on time. Default: 3 min.")
@options.max_wait
@options.overtake_after
@click.option(
    "--against", metavar="FILE...", multiple=True, help="Test the prediction on these records of other days."
)
@options.records
@options.output("With --against: draw the comparison, as .svg, .png or .pdf.")
@options.window
def punctuality(
    graph: "EventGraph",
    tau: str | None,
    mean_delay: str | None,
    threshold: str | None,
    max_wait: str | None,
    **rest: Any,
) -> Answer:
    """Estimate delays when every run is randomly slower.

    \b
    Example:
      maxplan punctuality seoul.yaml --tau 8 --mean-delay 20s
    """
    from maxplan.present.delay import punctuality as presenter

    given = parse.times(
        graph, tau=tau, threshold=threshold, max_wait=max_wait, overtake_after=rest["overtake_after"]
    )
    given |= {key: rest.pop(key) for key in ("runs", "periods", "warm_up", "seed", "window")}
    if mean_delay and mean_delay.strip().endswith("%"):
        given["mean_share"] = float(parse.share(mean_delay, "--mean-delay"))
    else:
        given |= parse.times(graph, mean_delay=mean_delay)
    if not rest["against"] and any(rest[key] for key in ("output", "columns", "first", "last", "timezone")):
        raise InputError("-o, --column, --from, --until and --timezone go with --against")
    encoding = click.get_current_context().params["encoding"]
    records = networks.open_records(rest["against"], encoding, rest) if rest["against"] else None
    with progress("Simulating") as report:
        result = maxplan.punctuality(graph, progress=report, **given)
    if result.unbounded and rest["format"] != "table":
        notice(presenter.UNBOUNDED)
    if records:
        from maxplan.analysis.calibration.against import compare
        from maxplan.present.calibration import against

        tested = against.Tested(result, compare(result, records))
        return Answer(
            against,
            tested,
            save=partial(pictures.save_comparison, tested, rest["output"]) if rest["output"] else None,
        )
    return Answer(presenter, result, day=graph if result.hours else None, window=result.window)


@click.command()
@click.argument("old", type=click.Path(allow_dash=True, readable=False))
@click.argument("new", type=click.Path(allow_dash=True, readable=False))
@options.encoding
@options.tau
@click.option(
    "--format",
    type=click.Choice(["table", "json", "csv", "markdown"], case_sensitive=False),
    default="table",
    help="Default: table.",
)
@options.top
def diff(old: str, new: str, encoding: str | None, tau: str | None, **display: Any) -> None:
    """Compare two networks: what changed, and what that does.

    Exits with 0 whatever it finds; `stability` is the gate.

    \b
    Example:
      maxplan diff old.yaml new.yaml --format markdown
    """
    from maxplan.present.compare import diff as presenter

    before, after = (networks.open_graph(name, encoding) for name in (old, new))
    emit(presenter, maxplan.diff(before, after, **parse.times(after, tau=tau)), **display)


COMMANDS = [hotspots, improve, punctuality, diff]
