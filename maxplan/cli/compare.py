"""`maxplan diff`."""

from typing import TYPE_CHECKING, Any

import click

import maxplan
from maxplan.cli import networks, options, parse
from maxplan.cli.streams import emit

if TYPE_CHECKING:
    pass


@click.command()
@click.argument("old", type=click.Path(allow_dash=True, readable=False))
@click.argument("new", type=click.Path(allow_dash=True, readable=False))
@options.encoding
@options.tau
@click.option(
    "--format",
    type=click.Choice(["table", "json", "csv", "markdown"], case_sensitive=False),
    default="table",
    help="Default: table.",
)
@options.top
def diff(old: str, new: str, encoding: str | None, tau: str | None, **display: Any) -> None:
    """Compare two networks: what changed, and what that does.

    Exits with 0 whatever it finds; `stability` is the gate.

    \b
    Example:
      maxplan diff old.yaml new.yaml --format markdown
    """
    from maxplan.present.compare import diff as presenter

    before, after = (networks.open_graph(name, encoding) for name in (old, new))
    emit(presenter, maxplan.diff(before, after, **parse.times(after, tau=tau)), **display)


COMMANDS = [diff]
