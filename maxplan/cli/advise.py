"""The commands that ask what would happen if things were different."""

import time
from typing import Any

import click

import maxplan
from maxplan.cli import networks, options, parse
from maxplan.cli.streams import emit, notice, progress
from maxplan.errors import InputError


@click.command()
@options.network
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
@options.display
def improve(
    network: str | None,
    encoding: str | None,
    target: str | None,
    by: str | None,
    time_limit: str,
    output: str | None,
    **display: Any,
) -> None:
    """Find the cure: a shorter cycle time, or less knock-on delay.

    Exits with 1 if the target is out of reach.

    \b
    Example:
      maxplan improve feed.zip --changes 20 -o cured.yaml
      maxplan improve seoul.yaml --target 6.5 -o better.yaml
    """
    from maxplan.analysis.timetable.schedule import without_conflicts
    from maxplan.present import improve as presenter
    from maxplan.present import shifting

    seconds, started = parse.milliseconds(time_limit, "--time-limit", "s") / 1000, time.monotonic()
    graph = networks.open_graph(network, encoding)
    # A day whose trains need more than 24 h is beyond shifting, and there the cycle time does have meaning.
    if (
        (
            by is target is None
            and graph.is_day
            and (maxplan.cycle_time(graph) or 0) * graph.scale <= (graph.period or 0)
        )
        or by is target is None
        and graph.timed
        and any(display[key] for key in ("late", "max_shift", "step", "changes"))
    ):
        by = "shifting"
    if by == "shifting":
        seconds = max(seconds - (time.monotonic() - started), 0)
    elif target is None and (by or output):
        hint = "\n  To cut knock-on delay instead, give --by shifting." * graph.timed
        raise InputError(f"--by and -o need a --target; without one, improve only ranks single changes{hint}")
    given = parse.times(
        graph, target=target, **{key: display.pop(key) for key in ("late", "max_shift", "step")}
    )
    given |= {key: display.pop(key) for key in ("changes", "window")}
    with progress("Searching") as report:
        result = maxplan.improve(graph, by=by or "adding", time_limit=seconds, progress=report, **given)
    if output is not None:
        improved = result.improved.network if by == "shifting" else without_conflicts(result.improved)
        networks.save(improved, output, networks.input_files(graph))
    emit(shifting if by == "shifting" else presenter, result, **display)


@click.command()
@options.network
@options.tau
@click.option("--late", metavar="TIME", help="The delay that each train gets in turn. Default: 5 min.")
@options.window
@click.option(
    "--at", metavar="STATION", help="Delay the trains where they leave this station, not at their start."
)
@click.option("--max-knock-on", metavar="TIME", help="Exit with 1 if any train's knock-on is above this.")
@options.display
def hotspots(
    network: str | None, encoding: str | None, window: str | None, at: str | None, **rest: Any
) -> int:
    """Find where and when a late train does most harm.

    \b
    Example:
      maxplan hotspots feed.zip --window 07:00-09:00
    """
    from maxplan.present import hotspots as presenter

    if network is None and rest["max_knock_on"] is not None:
        raise click.UsageError(
            "Missing argument NETWORK: a gate does not fall back to an example.", click.get_current_context()
        )
    graph = networks.open_graph(network, encoding)
    given = parse.times(graph, **{key: rest.pop(key) for key in ("tau", "late", "max_knock_on")})
    with progress("Delaying each train") as report:
        result = maxplan.hotspots(graph, window=window, at=at, progress=report, **given)
    emit(presenter, result, **rest)
    return 0 if result.passed else 1


@click.command()
@options.network
@options.tau
@click.option(
    "--mean-delay",
    metavar="TIME|N%",
    default="5%",
    help="Mean extra time of a run. Default: 5% of its minimum.",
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
@options.window
@options.display
def punctuality(
    network: str | None,
    encoding: str | None,
    tau: str | None,
    mean_delay: str,
    threshold: str | None,
    max_wait: str | None,
    **rest: Any,
) -> None:
    """Estimate delays when every run is randomly slower.

    \b
    Example:
      maxplan punctuality seoul.yaml --tau 8 --mean-delay 20s
    """
    from maxplan.present import punctuality as presenter

    graph = networks.open_graph(network, encoding)
    given = parse.times(graph, tau=tau, threshold=threshold, max_wait=max_wait)
    given |= {key: rest.pop(key) for key in ("runs", "periods", "warm_up", "seed", "window")}
    if mean_delay.strip().endswith("%"):
        given["mean_share"] = float(parse.share(mean_delay, "--mean-delay"))
    else:
        given |= parse.times(graph, mean_delay=mean_delay)
    with progress("Simulating") as report:
        result = maxplan.punctuality(graph, progress=report, **given)
    if result.unbounded and rest["format"] != "table":
        notice(presenter.UNBOUNDED)
    emit(presenter, result, day=graph if result.hours else None, window=result.window, **rest)


COMMANDS = [hotspots, improve, punctuality]
