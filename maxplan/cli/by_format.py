"""Commands that are made from the registry of formats."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from maxplan.formats.format import Format
    from maxplan.formats.options import Option


class FormatGroup(click.Group):
    """A command for each format. They are made only when they are needed, so that other commands start quickly."""

    def __init__(self, name: str, help: str, command_for: Callable[["Format"], click.Command | None]) -> None:
        super().__init__(name, help=help)
        self._command_for = command_for

    def list_commands(self, ctx: click.Context) -> list[str]:
        from maxplan.formats.registry import NAMES

        return sorted(name for name in (*NAMES, *self.commands) if self.get_command(ctx, name))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        from maxplan.formats.registry import NAMES, format_named

        return self._command_for(format_named(cmd_name)) if cmd_name in NAMES else self.commands.get(cmd_name)


def click_option(declared: "Option") -> click.Option:
    """Returns the flag of a format's option. Its value stays text, for the library to read."""
    names = ["--" + declared.name.rstrip("_").replace("_", "-"), declared.name]
    if declared.kind == "switch":
        return click.Option(names, is_flag=True, help=declared.help)
    return click.Option(
        names,
        metavar=declared.metavar or None,
        type=click.Choice(declared.choices) if declared.choices else None,
        multiple=declared.kind == "list",
        help=declared.help,
    )
