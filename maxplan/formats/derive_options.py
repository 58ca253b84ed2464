"""The options that every format with trains shares: they steer what is derived, where the source is silent."""

from fractions import Fraction
from typing import Any

from maxplan.derive.periods import Repeat, StartWindow
from maxplan.derive.trips import Assumptions
from maxplan.formats import options
from maxplan.formats.format import Values
from maxplan.formats.options import Option
from maxplan.timetable.values import clock_span, show, write_duration

_MINIMUMS = ("dwell", "turnaround", "headway", "transfer")
_PLACES = ("same", "apart", "turn_at", "run_on", "separate_tracks", "shared_tracks")
_NOT_GIVEN = object()  # None is a value: it means that there is no such minimum


def _window(text: str) -> StartWindow:
    return StartWindow(*clock_span(text, "h"))


PERIOD_OPTIONS = (
    Option(
        "window", "Look for a period among trips that start then. Default: all day.", "HH:MM-HH:MM", _window
    ),
    Option(
        "period",
        "24h takes the whole day. Default: the shortest that fits, else 24h.",
        "TIME",
        options.time_above_zero,
    ),
    Option(
        "tolerance", "How far a repeat may be off. Default: 0.", "TIME", options.length_of_time, default=0
    ),
)


def repeat_of(values: Values) -> Repeat:
    return Repeat(values["window"], values["period"], values["tolerance"])


def _supplement(text: str) -> Fraction:
    supplement = options.share(text)
    if not 0 <= supplement < 1:
        raise ValueError("must be from 0 to below 100 percent")
    return supplement


def _station_pair(text: str) -> tuple[str, str]:
    one, equals, other = text.partition("=")
    if not equals:
        raise ValueError("is not two stations, as in A=B")
    return one, other


def _station_time(text: str) -> tuple[str, int]:
    station, _, time = text.rpartition("=")
    return station, options.length_of_time(time)


def assumption_options(usual: Assumptions) -> tuple[Option, ...]:
    """Returns the options, whose help gives these defaults."""

    def minimum(name: str, about: str, *, may_be_none: bool = False) -> Option:
        ticks = getattr(usual, name)
        if ticks is None:
            default = "none" if may_be_none else "as planned"
        else:
            default = f"{write_duration(ticks, 'min')} min"
        return Option(
            name,
            f"{about} Default: {default}.",
            "TIME|none" if may_be_none else "TIME",
            options.time_or_none if may_be_none else options.length_of_time,
            default=_NOT_GIVEN,
        )

    def places(name: str, metavar: str, about: str) -> Option:
        return Option(name, f"{about} Repeatable.", metavar, kind="list")

    return (
        Option(
            "supplement",
            f"Minimum run = planned less this. Default: {show(100 * usual.supplement)}.",
            "PERCENT",
            _supplement,
            default=usual.supplement,
        ),
        minimum("dwell", "Minimum stop."),
        minimum(
            "turnaround", "Minimum time between a vehicle's trips; none links no trips.", may_be_none=True
        ),
        minimum("headway", "Minimum time between trains on one track.", may_be_none=True),
        minimum("transfer", "Minimum time to change trains."),
        Option(
            "hold",
            "Also hold each possible transfer whose buffer is at most this.",
            "TIME",
            options.length_of_time,
        ),
        Option("override", "Let the minimum times given here go before the source's own.", kind="switch"),
        Option(
            "strict",
            "Never lower the source's own minimum times, so that `stability` fails on them.",
            kind="switch",
        ),
        Option("same", "These two stations are one. Repeatable.", "A=B", _station_pair, "list"),
        places("apart", "STATION", "Never join this station to a neighbour."),
        places("turn_at", "STATION", "No train that ends here runs straight on."),
        places("separate_tracks", "LINE|all", "This line shares no headway with others."),
        places("run_on", "STATION", "Trains that end here run straight on, as any line."),
        places("shared_tracks", "LINE|all", "This line shares its track, whatever its platforms and times."),
        Option("station_turnarounds", "", "STATION=TIME", _station_time, "list", is_hidden=True),
    )


def assumptions_of(values: Values, usual: Assumptions) -> Assumptions:
    minimums: dict[str, Any] = {key: values[key] for key in _MINIMUMS if values[key] is not _NOT_GIVEN}
    others = {key: values[key] for key in ("supplement", "hold", "strict", "station_turnarounds", *_PLACES)}
    override = frozenset(minimums if values["override"] else ())
    return usual._replace(override=override, **minimums, **others)
