"""`maxplan schedule --reorder`."""

import os
import time
from typing import TYPE_CHECKING, Any

import click

import maxplan
from maxplan.cli import networks, options, parse, saving
from maxplan.cli.answering import Answer
from maxplan.cli.streams import progress
from maxplan.errors import InputError

if TYPE_CHECKING:
    from maxplan.graph.brief import Brief

_OWN = ("time_limit", "sweeps", "seed", "buffer")
settings = options.together(
    click.option(
        "--reorder",
        is_flag=True,
        help="Choose times, pairings and the order of trains afresh. It also takes a brief with no times.",
    ),
    click.option("--time-limit", metavar="SECONDS", help="reorder: then give the best so far. Default: 60."),
    click.option(
        "--sweeps",
        type=click.IntRange(1),
        metavar="N",
        help="reorder: end after N sweeps instead, so that a seed repeats its result.",
    ),
    click.option(
        "--seed", type=click.IntRange(0), metavar="N", help="reorder: of the random numbers. Default: 0."
    ),
    click.option(
        "--buffer", metavar="TIME", help="reorder: add this to every minimum time between two trains."
    ),
)


def refuse_its_options(given: dict[str, Any]) -> None:
    if stray := [key for key in _OWN if given[key] is not None]:
        raise InputError(f"--{stray[0].replace('_', '-')} needs --reorder")


def answer(brief: "Brief", output: str | None, anchors: tuple[str, ...], **given: Any) -> Answer:
    from maxplan.present.design import design as presenter
    from maxplan.present.page import RowFilter
    from maxplan.present.timetable.schedule import ScheduleView

    graph = brief.graph
    if stray := [key for key in ("start", "objective", "window") if given[key] is not None]:
        raise InputError(f"--reorder takes no --{stray[0]}")
    # Every slip is to show before the search, not a minute later.
    RowFilter(line=given["line"], station=given["station"]).events(graph)
    at_zero = parse.clock_start(graph, given["clock"])
    fixed = [parse.event_time(graph, anchor, "--anchor") for anchor in anchors]
    in_place = (
        output
        and os.path.realpath(output) == os.path.realpath(graph.network.file)
        and brief.has_times
        and brief.source.text
    )
    keep = frozenset() if in_place else networks.input_files(graph)
    if output is not None:
        saving.check_output(output, keep)
    limit = given["time_limit"] or (None if given["sweeps"] else "60")
    seconds = limit and parse.milliseconds(limit, "--time-limit", "s") / 1000
    spent = time.monotonic() - click.get_current_context().meta["started"]
    times = {
        key: value
        for key, value in parse.times(graph, buffer=given["buffer"], step=given["step"]).items()
        if value is not None
    }

    with progress("Searching") as report:
        design = maxplan.reorder(
            brief,
            time_limit=None if limit is None else max(float(seconds or 0) - spent, 0),
            sweeps=given["sweeps"],
            seed=given["seed"] or 0,
            anchor=fixed,
            progress=lambda done, slack: report(
                int(100 * done),
                100,
                "no timetable yet" if slack is None else f"weighted slack about {slack:,.0f}",
            ),
            **times,
        )
    if (made := design.timetable) is None:
        return Answer(presenter, presenter.Result(design, None), passed=False)

    def save() -> None:
        if output is not None and made.railway and made.railway.written:
            saving.save_timed(made.railway.written, output, keep, brief.source)

    periods = given["periods"] or (4 if given["format"] != "table" else 1)
    timetable = ScheduleView(maxplan.schedule(made, periods=periods), at_zero)
    return Answer(presenter, presenter.Result(design, timetable), save=save)
