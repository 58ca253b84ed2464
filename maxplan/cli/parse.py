"""From the text of an option to its value, with the option's name in any error."""

from typing import TYPE_CHECKING, Any, NamedTuple

from maxplan.errors import InputError

if TYPE_CHECKING:
    from fractions import Fraction

    from maxplan.graph.graph import EventGraph
    from maxplan.graph.picking import Picked


def milliseconds(text: str, option: str, unit: str = "min", *, clock: bool = False) -> int:
    """Returns a length of time; with `clock`, a time of day will do too."""
    from maxplan.timetable.values import duration

    try:
        value = duration(text, unit, clock=clock)
    except ValueError as error:
        raise InputError(f"{option}: '{text}' {error}") from None
    if value < 0 and not clock:
        raise InputError(f"{option}: '{text}' is negative")
    return value


def share(text: str, option: str) -> "Fraction":
    """Returns a percentage, with or without its sign, as a share of 1."""
    from maxplan.timetable.values import number

    try:
        return number(text.strip().removesuffix("%")) / 100
    except ValueError as error:
        raise InputError(f"{option}: '{text}' {error}") from None


def time(graph: "EventGraph", text: str, option: str, *, clock: bool = False) -> "Fraction":
    """Returns a time in the network's unit. A fraction such as 133/9 is kept exactly, so that a cycle time can be fed back."""
    from fractions import Fraction

    top, _, bottom = text.partition("/")
    if top.isdecimal() and bottom.isdecimal() and len(text) < 40 and int(bottom):
        return Fraction(int(top), int(bottom))
    return Fraction(milliseconds(text, option, graph.unit, clock=clock), graph.scale)


def times(graph: "EventGraph", **texts: str | None) -> dict[str, Any]:
    """Returns each time by its argument's name; None for one that was not given."""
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
    """Returns the value of --start: one time for all events, or a time for each that is named."""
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
    """Returns the event, period and amount of --delay. It is split from the right, so that an event's name may hold colons."""
    parts = text.rsplit(":", 2)
    if len(parts) < 3 or not (parts[1].isdecimal() and len(parts[1]) < 20):
        raise InputError(f"--delay: write EVENT:PERIOD:AMOUNT, as in {graph.events[0]}:2:3, not '{text}'")
    if parts[0] not in graph.events and parts[0].rpartition(":")[0] in graph.events:
        raise InputError(f"--delay: the amount in '{text}' cannot hold a colon: write it as 1.5 or 90s")
    return parts[0], int(parts[1]), time(graph, parts[2], "--delay")


class Delays(NamedTuple):
    injected: "list[tuple[str, int, Fraction]]"
    on_clock: int | None  # when the picked departure leaves, if it was picked by a time of day


def picked_departure(graph: "EventGraph", given: dict[str, Any]) -> "Picked | None":
    """Returns the departure that --train, --at and --time pick; None if none of them is given."""
    from maxplan.graph.picking import pick

    if all(given[key] is None for key in ("train", "at", "time")):
        return None
    return pick(graph, given["train"], given["at"], given["time"], given["line"])


def delays(graph: "EventGraph", given: dict[str, Any]) -> Delays:
    """Returns the delays of --late and of --delay."""
    from maxplan.graph.picking import event_name

    late = given["late"]
    departure = picked_departure(graph, given)
    by_event = [delay(graph, text) for text in given["delays"]]
    if late is None and departure is None:
        return Delays(by_event, None)
    if departure is None:
        raise InputError("--late needs a departure: pick one with --train, --at or --time")
    if late is None:
        raise InputError("say how late that departure is, as in --late 5")
    first = (event_name(graph, departure), 0, time(graph, late, "--late"))
    return Delays([first, *by_event], None if by_event else departure.on_clock)


def clock_start(graph: "EventGraph", text: str | None) -> int | None:
    """Returns the time of --clock, in ticks."""
    if text is not None and ":" not in text:
        raise InputError(f"--clock: write it as 06:00, not '{text}'")
    return None if text is None else milliseconds(text, "--clock", graph.unit, clock=True)
