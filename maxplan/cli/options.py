"""The options that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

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
changes = click.option(
    "--change",
    "change_texts",
    metavar="ROW",
    multiple=True,
    help="What if? As 'cancel: RB 109' or 'move: RB 103, by: +2', for this run only. Repeatable.",
)
_set = click.option(
    "--set",
    "settings",
    metavar="ID.KEY=VALUE",
    multiple=True,
    help="What if? As E1.run=+3 or defaults.headway=2, for this run only. Repeatable.",
)
settings = together(_set, changes)
tau = click.option("--tau", metavar="TIME", help="The period. Default: the file's own.")
tau_or_cycle_time = click.option(
    "--tau", metavar="TIME", help="The period. Default: the file's own, else the cycle time."
)
anchor = click.option(
    "--anchor", metavar="EVENT=TIME", help="Shift all times so that this event has this time."
)
departure = together(
    click.option("--train", metavar="NAME", help="Pick a departure by its train; alone, the train's first."),
    click.option("--at", metavar="STATION", help="Pick a departure by its station: a name or an id."),
    click.option("--time", metavar="HH:MM[:SS]", help="Pick a departure by its planned time."),
)
delays = together(
    click.option("--late", metavar="TIME", help="Delay the departure picked by --train, --at and --time."),
    departure,
    click.option(
        "--delay",
        "delays",
        metavar="EVENT:K:AMOUNT",
        multiple=True,
        help="Delay an event in period K. Repeatable.",
    ),
)
max_wait = click.option(
    "--max-wait", metavar="TIME", help="Drop a transfer that would hold a train longer than this."
)
window = click.option("--window", metavar="FROM-TO", help="Look at this part of a day only, as 07:00-09:00.")
top = click.option(
    "--top",
    type=click.IntRange(0),
    metavar="N",
    help="Rows in each table; 0 for all. Default: 20 of a long one.",
)
overtake_after = click.option(
    "--overtake-after", metavar="TIME", help="A train passes a late one rather than wait longer than this."
)
records = together(
    click.option(
        "--column",
        metavar="ROLE=NAME",
        multiple=True,
        help="The records' heading for date, train, line, sequence, station, status, or planned_ or actual_ arrival or departure. Repeatable.",
    ),
    click.option("--from", "from_", metavar="YYYY-MM-DD", help="The first day of the records to take."),
    click.option("--until", metavar="YYYY-MM-DD", help="The last one."),
    click.option(
        "--timezone",
        metavar="ZONE",
        help="Turn the records' times into those of this zone, as in Europe/Zurich.",
    ),
)
form = click.option(
    "--format",
    type=click.Choice(["table", "json", "csv"], case_sensitive=False),
    default="table",
    help="Default: table.",
)
display_without_line = together(
    form,
    top,
    click.option("--station", metavar="STATION", help="Show only this station's rows."),
)

display = together(
    display_without_line, click.option("--line", metavar="LINE", help="Show only this line's rows.")
)
