"""The options that commands share, and the reading of their values."""

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import click

from maxplan.cli.streams import notice
from maxplan.errors import InputError

if TYPE_CHECKING:
    from fractions import Fraction
    from pathlib import Path

    from maxplan.model.graph import EventGraph
    from maxplan.network.network import Network

Command = TypeVar("Command", bound=Callable[..., Any])


def together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def output(about: str, *, required: bool = False) -> Callable[[Command], Command]:
    return click.option("-o", "--output", type=click.Path(dir_okay=False), required=required, help=about)


encoding = click.option(
    "--encoding", metavar="NAME", help="Encoding of files that are not Unicode, such as cp949."
)
network = together(
    click.argument("network", required=False, type=click.Path(allow_dash=True, readable=False)), encoding
)
tau = click.option("--tau", metavar="TIME", help="The period. Default: the file's own.")
tau_or_cycle_time = click.option(
    "--tau", metavar="TIME", help="The period. Default: the file's own, else the cycle time."
)
anchor = click.option(
    "--anchor", metavar="EVENT=TIME", help="Shift all times so that this event has this time."
)
delays = click.option(
    "--delay",
    "delays",
    metavar="EVENT:K:AMOUNT",
    multiple=True,
    help="Delay an event in period K. Repeatable.",
)
max_wait = click.option(
    "--max-wait", metavar="TIME", help="Drop a transfer that would hold a train longer than this."
)
display = together(
    click.option(
        "--format",
        type=click.Choice(["table", "json", "csv"], case_sensitive=False),
        default="table",
        help="Default: table.",
    ),
    click.option(
        "--top",
        type=click.IntRange(0),
        metavar="N",
        help="Rows in each table; 0 for all. Default: 20 of a long one.",
    ),
    click.option("--line", metavar="LINE", help="Show only this line's rows."),
    click.option("--station", metavar="STATION", help="Show only this station's rows."),
)


def open_graph(name: str | None, encoding: str | None) -> "EventGraph":
    """NETWORK is a path, `-`, or a bundled example; with none, the two stations."""
    from pathlib import Path

    from maxplan.errors import suggest
    from maxplan.files.decoding import Reading
    from maxplan.model.build import build
    from maxplan.model.load import load
    from maxplan.network import examples
    from maxplan.network.reader import read_text

    example = (
        None
        if name is not None and os.path.isfile(name)
        else examples.find(examples.DEFAULT if name is None else name)
    )
    if example:
        why = "No network was given" if name is None else f"There is no file {name} here"
        notice(f"{why}: using the bundled example {example.name}.")
        return build(
            read_text(example.read_text(encoding="utf-8"), example.name, Path(), Reading(None, notice))
        )
    if name != "-" and not os.path.exists(name or ""):
        near = [
            *(path.name for path in Path().glob("*.y*ml")),
            *(path.name for path in examples.bundled().values()),
        ]
        raise InputError(f"{name}: there is no such file. {suggest(name or '', near, 'You could try')}")
    return load(name or "", encoding=encoding, notify=notice)


def milliseconds(text: str, option: str, unit: str = "min", *, clock: bool = False) -> int:
    from maxplan.network.values import duration

    try:
        value = duration(text, unit, clock=clock)
    except ValueError as error:
        raise InputError(f"{option}: '{text}' {error}") from None
    if value < 0 and not clock:
        raise InputError(f"{option}: '{text}' is negative")
    return value


def window(text: str, unit: str) -> tuple[int, int]:
    """FROM-TO in milliseconds, with bare numbers in `unit`. An end before its start lies in the next day."""
    from maxplan.network.values import DAY

    ends = [end.strip() for end in text.replace("–", "-").split("-")]
    if len(ends) != 2:
        raise InputError(f"--window: write it as 10:00-14:00, not '{text}'")
    start, end = (milliseconds(end + unit * end.isdecimal(), "--window", clock=True) for end in ends)
    if end <= start - DAY:
        raise InputError(f"--window: '{text}' ends before it starts")
    return start, end if end > start else end + DAY


def share(text: str, option: str) -> "Fraction":
    """A percentage, with or without its sign."""
    from maxplan.network.values import number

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


def input_files(graph: "EventGraph") -> "frozenset[Path]":
    from pathlib import Path

    tables = graph.railway.network.tables().values() if graph.railway else ()
    return frozenset(Path(table.file) for table in tables)


def save(network: "Network", path: str, keep: "frozenset[Path]" = frozenset()) -> None:
    from pathlib import Path

    from maxplan.network.writer import write

    if path in ("", "-"):
        raise InputError("-o needs the name of a file")
    if path.lower().endswith((".csv", ".json")):
        raise InputError(
            f"{path}: -o writes the network, as YAML. For the result, redirect --format csv or json."
        )
    notice(f"Wrote {', '.join(map(str, write(network, Path(path), keep)))}.")
