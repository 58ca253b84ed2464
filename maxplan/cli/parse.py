"""From the text of an option to its value, with the option's name in any error."""

from typing import TYPE_CHECKING, Any, NamedTuple

from maxplan.errors import InputError

if TYPE_CHECKING:
    import datetime
    from fractions import Fraction

    from maxplan.graph.graph import EventGraph
    from maxplan.graph.picking import Picked


def milliseconds(text: str, option: str, unit: str = "min", *, clock: bool = False) -> int:
    from maxplan.timetable.values import duration

    try:
        value = duration(text, unit, clock=clock)
    except ValueError as error:
        raise InputError(f"{option}: '{text}' {error}") from None
    if value < 0 and not clock:
        raise InputError(f"{option}: '{text}' is negative")
    return value


def share(text: str, option: str) -> "Fraction":
    """A percentage, with or without its sign."""
    from maxplan.timetable.values import number

    try:
        return number(text.strip().removesuffix("%")) / 100
    except ValueError as error:
        raise InputError(f"{option}: '{text}' {error}") from None


def time(graph: "EventGraph", text: str, option: str, *, clock: bool = False) -> "Fraction":
    """In the network's unit. A fraction such as 133/9 is kept exactly, so that a cycle time can be fed back."""
    from fractions import Fraction

    top, _, bottom = text.partition("/")
    if top.isdecimal() and bottom.isdecimal() and len(text) < 40 and int(bottom):
        return Fraction(int(top), int(bottom))
    return Fraction(milliseconds(text, option, graph.unit, clock=clock), graph.scale)


def times(graph: "EventGraph", **texts: str | None) -> dict[str, Any]:
    """Optional times by their argument's name."""
    return {
        key: None if text is None else time(graph, text, "--" + key.replace("_", "-"))
        for key, text in texts.items()
    }


def event_time(graph: "EventGraph", text: str, option: str) -> tuple[str, "Fraction"]:
    event, equals, value = text.rpartition("=")
    if not equals:
        raise InputError(f"{option}: write EVENT=TIME, as in {graph.events[0]}=0, not '{text}'")
    return event, time(graph, value, option, clock=True)


def start_times(graph: "EventGraph", text: str) -> "dict[str, Fraction] | Fraction":
    import re

    if "=" not in text:
        return time(graph, text, "--start", clock=True)
    # A comma ends a pair only after its time, so names and decimals may hold commas.
    pairs = [
        event_time(graph, pair.lstrip(","), "--start")
        for pair in re.findall(r"[^=]+=[^,]*(?:,\d+(?=,|$))?|.+", text.rstrip(", "))
    ]
    if len({graph.find(event) for event, _ in pairs}) < len(pairs):
        raise InputError("--start: an event is named twice")
    return dict(pairs)


def delay(graph: "EventGraph", text: str) -> tuple[str, int, "Fraction"]:
    """Split from the right, so that an event's name may hold colons."""
    parts = text.rsplit(":", 2)
    if len(parts) < 3 or not (parts[1].isdecimal() and len(parts[1]) < 20):
        raise InputError(f"--delay: write EVENT:PERIOD:AMOUNT, as in {graph.events[0]}:2:3, not '{text}'")
    if parts[0] not in graph.events and parts[0].rpartition(":")[0] in graph.events:
        raise InputError(f"--delay: the amount in '{text}' cannot hold a colon: write it as 1.5 or 90s")
    return parts[0], int(parts[1]), time(graph, parts[2], "--delay")


class Delays(NamedTuple):
    injected: "list[tuple[str, int, Fraction]]"
    on_clock: int | None  # when the picked departure leaves, if it was picked by a time of day


def picked(graph: "EventGraph", given: dict[str, Any]) -> "Picked | None":
    """The departure that --train, --at and --time pick. Takes these options out of `given`."""
    from maxplan.graph.picking import pick

    train, at, time = (given.pop(key) for key in ("train", "at", "time"))
    line = given.get("line")
    return (
        None
        if train is at is time is None
        else pick(graph, train, at, time, line if isinstance(line, str) else None)
    )


def delays(graph: "EventGraph", given: dict[str, Any]) -> Delays:
    """Those of --late and of --delay. Takes their options out of `given`."""
    late, chosen = given.pop("late"), picked(graph, given)
    injected = [delay(graph, text) for text in given.pop("delays")]
    if late is None and chosen is None:
        return Delays(injected, None)
    if chosen is None:
        raise InputError("--late needs a departure: pick one with --train, --at or --time")
    if late is None:
        raise InputError("say how late that departure is, as in --late 5")
    first = graph.events[chosen.event], 0, time(graph, late, "--late")
    return Delays([first, *injected], None if injected else chosen.on_clock)


def time_of_day(text: str, option: str) -> int:
    if ":" not in text or (time := milliseconds(text, option, clock=True)) < 0:
        raise InputError(f"{option}: write it as 06:00, not '{text}'")
    return time


def date(text: str, option: str) -> "datetime.date":
    from maxplan.formats.gtfs.calendar import parse_date

    try:
        return parse_date(text)
    except ValueError:
        raise InputError(f"{option}: '{text}' is not a date such as 2024-01-31") from None


def clock_start(graph: "EventGraph", text: str | None) -> int | None:
    """The milliseconds of --clock."""
    if text is not None and ":" not in text:
        raise InputError(f"--clock: write it as 06:00, not '{text}'")
    return None if text is None else milliseconds(text, "--clock", graph.unit, clock=True)
