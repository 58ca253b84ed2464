"""The options that all kinds of `maxplan import` share, and their values."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from maxplan.cli import options, parse
from maxplan.errors import InputError

if TYPE_CHECKING:
    from maxplan.derive.periods import Repeat
    from maxplan.derive.trips import Assumptions

_MINIMUMS = ("dwell", "turnaround", "headway", "transfer")
period = options.together(
    click.option(
        "--window",
        metavar="HH:MM-HH:MM",
        help="Look for a period among trips that start then. Default: all day.",
    ),
    click.option(
        "--period", metavar="TIME", help="24h takes the whole day. Default: the shortest that fits, else 24h."
    ),
    click.option("--tolerance", metavar="TIME", default="0", help="How far a repeat may be off. Default: 0."),
)


def shared(
    supplement: str, headway: str, *, several: bool = False, own_line: bool = False
) -> Callable[[options.Command], options.Command]:
    def minimum(name: str, default: str | None, about: str) -> Any:
        metavar = "TIME|none" if name in ("turnaround", "headway") else "TIME"
        return click.option(f"--{name}", metavar=metavar, help=f"{about} Default: {default or 'as planned'}.")

    return options.together(
        click.argument("source", type=click.Path(readable=False), nargs=-1 if several else 1, required=True),
        options.output("The network file to write.", required=True),
        click.option(
            "--supplement",
            metavar="PERCENT",
            help=f"Minimum run = planned less this. Default: {supplement}.",
        ),
        minimum("dwell", None, "Minimum stop."),
        minimum("turnaround", "3min", "Minimum time between a vehicle's trips; none links no trips."),
        minimum("headway", headway, "Minimum time between trains on one track."),
        minimum("transfer", "2min", "Minimum time to change trains."),
        click.option(
            "--hold", metavar="TIME", help="Also hold each possible transfer whose buffer is at most this."
        ),
        click.option(
            "--override", is_flag=True, help="Let the minimum times given here go before the source's own."
        ),
        click.option(
            "--strict",
            is_flag=True,
            help="Never lower the source's own minimum times, so that `stability` fails on them.",
        ),
        click.option("--same", metavar="A=B", multiple=True, help="These two stations are one. Repeatable."),
        click.option(
            "--apart",
            metavar="STATION",
            multiple=True,
            help="Never join this station to a neighbour. Repeatable.",
        ),
        click.option(
            "--turn-at",
            metavar="STATION",
            multiple=True,
            help="No train that ends here runs straight on. Repeatable.",
        ),
        click.option(
            "--separate-tracks",
            metavar="LINE|all",
            multiple=True,
            help="This line shares no headway with others. Repeatable.",
        ),
        click.option(
            "--run-on",
            metavar="STATION",
            multiple=True,
            help="Trains that end here run straight on, as any line. Repeatable.",
        ),
        click.option(
            "--shared-tracks",
            metavar="LINE|all",
            multiple=True,
            help="This line shares its track, whatever its platforms and times. Repeatable.",
        ),
        click.option(
            "--details", is_flag=True, help="Also list all assumptions, counts, open ends and lowered times."
        ),
        options.encoding,
        options.display_without_line if own_line else options.display,
    )


def assumptions(given: dict[str, Any], usual: "Assumptions") -> "Assumptions":
    """Takes its options out of `given`."""
    typed: dict[str, Any] = {}
    if (text := given.pop("supplement")) is not None:
        typed["supplement"] = parse.share(text, "--supplement")
        if not 0 <= typed["supplement"] < 1:
            raise InputError("--supplement must be from 0 to below 100 percent")
    for key in (*_MINIMUMS, "hold"):
        if (text := given.pop(key)) is not None:
            is_none = key in ("turnaround", "headway") and text.strip().lower() == "none"
            typed[key] = None if is_none else parse.milliseconds(text, f"--{key}")
    typed |= {
        key: given.pop(key) for key in ("apart", "turn_at", "run_on", "separate_tracks", "shared_tracks")
    }
    typed["same"] = tuple(tuple(text.split("=", 1)) for text in given.pop("same"))
    if any(len(pair) < 2 for pair in typed["same"]):
        raise InputError("--same: write two stations, as in --same A=B")
    override = frozenset(typed.keys() & _MINIMUMS if given.pop("override") else ())
    return usual._replace(override=override, strict=given.pop("strict"), **typed)


def repeat(given: dict[str, Any]) -> "Repeat":
    """Takes its options out of `given`."""
    from maxplan.derive.periods import Repeat, StartWindow
    from maxplan.timetable.values import clock_span

    window, text, tolerance = (given.pop(key) for key in ("window", "period", "tolerance"))
    length = None if text is None else parse.milliseconds(text, "--period")
    if length == 0:
        raise InputError("--period must be above 0")
    span = None if window is None else StartWindow(*clock_span(window, "h"))
    return Repeat(span, length, parse.milliseconds(tolerance, "--tolerance"))
