"""`maxplan schedule --reorder`."""

from functools import partial
from typing import TYPE_CHECKING, Any

import click

import maxplan
from maxplan.cli import networks, options, parse, saving
from maxplan.cli.answering import Answer, seconds_since_start
from maxplan.cli.streams import progress
from maxplan.errors import InputError, option

if TYPE_CHECKING:
    from collections.abc import Callable
    from pathlib import Path

    from maxplan.graph.brief import CompiledBrief

_ONLY_WITH_REORDER = ("time_limit", "sweeps", "seed", "buffer")
_NOT_WITH_REORDER = ("start", "objective", "window")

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
    """Raises InputError if `schedule` was given an option of --reorder without it."""
    for name in _ONLY_WITH_REORDER:
        if given[name] is not None:
            raise InputError(f"{option(name)} needs --reorder")


def answer(
    brief: "CompiledBrief",
    *,
    anchors: tuple[str, ...],
    buffer: str | None,
    step: str | None,
    time_limit: str | None,
    sweeps: int | None,
    seed: int | None,
    periods: int | None,
    clock: str | None,
    line: str | None,
    station: str | None,
    output: str | None,
    **other_options: object,
) -> Answer:
    """Returns the answer of `schedule --reorder`. Every slip in an option shows before the search, not a minute later."""
    from maxplan.present.design.design import DesignView
    from maxplan.present.page import RowFilter

    graph = brief.graph
    for name in _NOT_WITH_REORDER:
        if other_options[name] is not None:
            raise InputError(f"--reorder takes no {option(name)}")
    RowFilter(line=line, station=station).events(graph)  # raises on an unknown name
    time_at_zero = parse.clock_start(graph, clock)
    pinned_times = [parse.event_time(graph, anchor, "--anchor") for anchor in anchors]
    protected_files = _files_to_protect(brief, output)
    if output is not None:
        saving.check_output(brief.source, output, protected_files)

    with progress("Searching") as report:
        design = maxplan.reorder(
            brief,
            time_limit=_seconds_left(time_limit, sweeps),
            sweeps=sweeps,
            seed=seed or 0,
            buffer=0 if buffer is None else parse.time(graph, buffer, "--buffer"),
            step=None if step is None else parse.time(graph, step, "--step"),
            anchor=pinned_times,
            progress=partial(_show_progress, report),
        )
    view = DesignView(design, periods, time_at_zero)
    if design.graph is None:
        return Answer(design, view=view, passed=False)
    if output is None:
        return Answer(design, view=view)
    network = design.graph.timetable.network
    return Answer(design, view=view, save=lambda: saving.save(network, output, protected_files))


def _files_to_protect(brief: "CompiledBrief", output: str | None) -> "frozenset[Path]":
    """Returns what -o must not write over. A network file that has times already may be given new ones in place."""
    if output is not None and brief.has_times and saving.may_replace(brief.source, output):
        return frozenset()
    return networks.input_files(brief.graph)


def _seconds_left(time_limit: str | None, sweeps: int | None) -> float | None:
    """Returns the time that the search may take, or None for any. The limit counts from the start of the command."""
    from maxplan.analysis.design.reorder import USUAL_SECONDS
    from maxplan.timetable.values import SECOND

    if time_limit:
        seconds = parse.milliseconds(time_limit, "--time-limit", "s") / SECOND
    elif sweeps:
        return None
    else:
        seconds = USUAL_SECONDS
    return max(seconds - seconds_since_start(), 0)


def _show_progress(report: "Callable[[int, int, str], None]", done: float, slack: float | None) -> None:
    note = "no timetable yet" if slack is None else f"weighted slack about {slack:,.0f}"
    report(int(100 * done), 100, note)
