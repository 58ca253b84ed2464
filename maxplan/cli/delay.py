"""The commands that ask how a delay spreads.

Each names its own options. `shared` has those that several commands have, for `parse` and `networks` to read.
"""

from functools import partial
from typing import TYPE_CHECKING, Any

import click

import maxplan
from maxplan.cli import options, parse, pictures
from maxplan.cli.answering import Answer, analysis
from maxplan.cli.streams import notice, progress
from maxplan.errors import InputError

if TYPE_CHECKING:
    from maxplan.analysis.calibration.against import RecordComparison
    from maxplan.graph.graph import EventGraph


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
    *,
    tau: str | None,
    periods: int | None,
    max_wait: str | None,
    overtake_after: str | None,
    by_event: bool,
    everything: bool,
    **shared: object,
) -> Answer:
    """Show how delays spread, and when they have died out.

    \b
    Example:
      maxplan simulate-delay feed.zip --at Central --time 08:27 --late 5
      maxplan simulate-delay two-stations --tau 17 --delay AA:2:3
    """
    from maxplan.graph.naming import example_delay
    from maxplan.present.delay.late_trains import DelayView

    delays = parse.delays(graph, shared)
    times = parse.times(graph, tau=tau, max_wait=max_wait, overtake_after=overtake_after)
    result = maxplan.simulate_delay(graph, delays.injected, periods=periods, **times)
    if not delays.injected:
        notice(f"No delay was given, so this is the undisturbed run. Try {example_delay(graph)}")
    view = DelayView.of(result, delays.on_clock, by_event=by_event or everything, everything=everything)
    return Answer(result, view=view)


@analysis()
@options.tau
@click.option("--from", "source", metavar="EVENT|TRAIN", help="Whom a delay here reaches.")
@click.option("--to", "target", metavar="EVENT|TRAIN", help="Whose delays reach this event, or this train.")
@options.departure
@options.window
def recovery(
    graph: "EventGraph",
    *,
    tau: str | None,
    source: str | None,
    target: str | None,
    window: str | None,
    **shared: object,
) -> Answer:
    """Find how large a delay may be before it hits others.

    --train, --at and --time pick a departure in place of --from. With none of these and no --to, it ranks
    the most fragile events. Exits with 1 if the timetable has violations.

    \b
    Example:
      maxplan recovery two-stations --tau 17 --from AA
    """
    from maxplan.present.delay.recovery import Asked

    on_clock = None
    if departure := parse.picked_departure(graph, shared):
        if source is not None:
            raise InputError("--train, --at and --time stand in place of --from: give one or the other")
        source = graph.events[departure.event]
        on_clock = departure.on_clock
    result = maxplan.recovery(
        graph, source=source, target=target, window=window, **parse.times(graph, tau=tau)
    )
    return Answer(result, view=Asked(result, on_clock))


@analysis(is_gate=lambda given: given["max_knock_on"] is not None)
@options.tau
@click.option("--late", metavar="TIME", help="The delay that each train gets in turn. Default: 5 min.")
@options.window
@click.option(
    "--at", metavar="STATION", help="Delay the trains where they leave this station, not at their start."
)
@click.option("--max-knock-on", metavar="TIME", help="Exit with 1 if any train's knock-on is above this.")
def hotspots(
    graph: "EventGraph",
    *,
    tau: str | None,
    late: str | None,
    window: str | None,
    at: str | None,
    max_knock_on: str | None,
    **shared: object,
) -> Answer:
    """Find where and when a late train does most harm.

    \b
    Example:
      maxplan hotspots feed.zip --window 07:00-09:00
    """
    times = parse.times(graph, tau=tau, late=late, max_knock_on=max_knock_on)
    with progress("Delaying each train") as report:
        result = maxplan.hotspots(graph, window=window, at=at, progress=report, **times)
    return Answer(result, result.passed)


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
    *,
    tau: str | None,
    mean_delay: str | None,
    runs: int | None,
    periods: int | None,
    warm_up: int | None,
    seed: int,
    threshold: str | None,
    max_wait: str | None,
    overtake_after: str | None,
    against: tuple[str, ...],
    output: str | None,
    window: str | None,
    **shared: object,
) -> Answer:
    """Estimate delays when every run is randomly slower.

    \b
    Example:
      maxplan punctuality seoul.yaml --tau 8 --mean-delay 20s
    """
    from maxplan.present.delay import punctuality as presenter

    times = parse.times(graph, tau=tau, threshold=threshold, max_wait=max_wait, overtake_after=overtake_after)
    mean_share = None
    if mean_delay and mean_delay.strip().endswith("%"):
        mean_share = float(parse.share(mean_delay, "--mean-delay"))
    else:
        times |= parse.times(graph, mean_delay=mean_delay)

    simulation: dict[str, Any] = {
        "mean_share": mean_share,
        "runs": runs,
        "periods": periods,
        "warm_up": warm_up,
        "seed": seed,
        "window": window,
        **times,
    }
    selection: dict[str, Any] = {key: shared[key] for key in ("column", "from_", "until", "timezone")}
    if not against and (output or any(selection.values())):
        raise InputError("-o, --column, --from, --until and --timezone go with --against")

    with progress("Simulating") as report:
        if against:
            encoding = click.get_current_context().params["encoding"]
            comparison = maxplan.punctuality_against(
                graph, against, encoding=encoding, notify=notice, progress=report, **selection, **simulation
            )
            prediction = comparison.prediction
            answer = _comparison_answer(comparison, output)
        else:
            prediction = maxplan.punctuality(graph, progress=report, **simulation)
            answer = Answer(prediction)
    if prediction.unbounded and shared["format"] != "table":
        notice(presenter.UNBOUNDED)
    return answer


def _comparison_answer(comparison: "RecordComparison", output: str | None) -> Answer:
    save = partial(pictures.save_comparison, comparison, output) if output else None
    return Answer(comparison, save=save)


COMMANDS = [simulate_delay, recovery, hotspots, punctuality]
