"""The commands that ask how a delay spreads."""

from functools import partial
from typing import TYPE_CHECKING, Any

import click

import maxplan
from maxplan.cli import networks, options, parse, pictures
from maxplan.cli.answering import Answer, analysis
from maxplan.cli.streams import notice, progress
from maxplan.errors import InputError

if TYPE_CHECKING:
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


COMMANDS = [simulate_delay, recovery, hotspots, punctuality]
