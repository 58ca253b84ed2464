"""`maxplan diff`."""

import click

import maxplan
from maxplan.cli import networks, options, parse
from maxplan.cli.streams import print_result


@click.command()
@click.argument("old", type=click.Path(allow_dash=True, readable=False))
@click.argument("new", required=False, type=click.Path(allow_dash=True, readable=False))
@options.encoding
@options.changes
@options.tau
@click.option(
    "--format",
    type=click.Choice(["table", "json", "csv", "markdown"], case_sensitive=False),
    default="table",
    help="Default: table.",
)
@options.top
def diff(
    old: str,
    new: str | None,
    *,
    encoding: str | None,
    change_texts: tuple[str, ...],
    tau: str | None,
    format: str,
    top: int | None,
) -> None:
    """Compare two networks: what changed, and what that does.

    --change applies to NEW; with no NEW, to OLD.
    Exits with 0 whatever it finds; `stability` is the gate.

    \b
    Example:
      maxplan diff old.yaml new.yaml --format markdown
    """
    from maxplan.present.page import RowFilter

    if new is None and not change_texts:
        raise click.UsageError("Missing argument 'NEW'.", click.get_current_context())
    old_graph = networks.open_graph(old, encoding)
    new_graph = old_graph if new is None else networks.open_graph(new, encoding)
    new_graph = networks.with_changes(new_graph, change_texts)
    result = maxplan.diff(old_graph, new_graph, **parse.times(new_graph, tau=tau))
    print_result(result, format, RowFilter(top=top))


COMMANDS = [diff]
