"""The commands that ask what would happen if things were different."""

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
    type=click.Choice(["adding", "moving", "dropping"]),
    help="Add trains (default); move them along their line first; or drop transfers.",
)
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
    """Find the cheapest way to a shorter cycle time.

    Exits with 1 if the target is out of reach.

    \b
    Example:
      maxplan improve seoul.yaml --target 6.5 -o better.yaml
    """
    from maxplan.analysis.timetable.schedule import without_conflicts
    from maxplan.present import improve as presenter

    if target is None and (by or output):
        raise InputError("--by and -o need a --target; without one, improve only ranks single changes")
    graph = networks.open_graph(network, encoding)
    seconds = parse.milliseconds(time_limit, "--time-limit", "s") / 1000
    result = maxplan.improve(
        graph, by=by or "adding", time_limit=seconds, **parse.times(graph, target=target)
    )
    if output is not None:
        networks.save(without_conflicts(result.improved), output, networks.input_files(graph))
    emit(presenter, result, **display)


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
    given |= {key: rest.pop(key) for key in ("runs", "periods", "warm_up", "seed")}
    if mean_delay.strip().endswith("%"):
        given["mean_share"] = float(parse.share(mean_delay, "--mean-delay"))
    else:
        given |= parse.times(graph, mean_delay=mean_delay)
    with progress("Simulating") as report:
        result = maxplan.punctuality(graph, progress=report, **given)
    if result.unbounded and rest["format"] != "table":
        notice(presenter.UNBOUNDED)
    emit(presenter, result, **rest)


COMMANDS = [improve, punctuality]
