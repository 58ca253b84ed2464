"""`maxplan export`: a network's timetable for others to read."""

from typing import TYPE_CHECKING

import click

import maxplan
from maxplan.cli import networks, options, saving
from maxplan.cli.by_format import FormatGroup, click_option
from maxplan.cli.streams import notice
from maxplan.errors import count_of

if TYPE_CHECKING:
    from maxplan.formats.format import Format

_HELP = """Write a timetable as a sheet or a GTFS feed, or back into its source.

\b
Example:
  maxplan export sheet junction --from 06:00 --until 10:00 -o morning.xlsx
"""


def _command_for(chosen: "Format") -> click.Command | None:
    """Returns `maxplan export FORMAT`, if the format has such a command."""
    writer = chosen.writer
    if writer is None or not writer.help:
        return None

    def run(
        network: str, output: str, encoding: str | None, change_texts: tuple[str, ...], **typed: str | None
    ) -> None:
        graph = networks.with_changes(networks.open_graph(network, encoding), change_texts)
        written = maxplan.write(graph, output, format=chosen.name, encoding=encoding, notify=notice, **typed)
        notice(f"Wrote {output}, with {count_of(written.trains or 0, 'train')}.")

    network = click.Argument(["network"], type=click.Path(allow_dash=True, readable=False))
    command = click.Command(chosen.name, callback=run, help=writer.help, params=[network])
    options.output(f"The {' or '.join(writer.endings)} file to write.", required=True)(command)
    command.params += map(click_option, writer.options)
    return options.encoding(options.changes(command))


group = FormatGroup("export", _HELP, _command_for)


@group.command()
@click.argument("network", type=click.Path(allow_dash=True, readable=False))
@options.output("The file to write, with the source's ending. It may be the source itself.", required=True)
@options.changes
@options.encoding
def source(network: str, output: str, encoding: str | None, change_texts: tuple[str, ...]) -> None:
    """Write a feed, a sheet or a Netzgrafik again, with only the changes.

    \b
    Example:
      maxplan export source study.yaml -o changed.xlsx
    """
    graph = networks.with_changes(networks.open_graph(network, encoding), change_texts)
    saving.save_source(graph.timetable.network, output)


COMMANDS = [group]
