"""The commands that help with writing a network file."""

import click

from maxplan.cli.streams import print_page, write
from maxplan.errors import InputError, suggest


@click.command()
@click.argument("name", required=False)
def examples(name: str | None) -> None:
    """List the bundled networks, or print one to start from.

    \b
    Example:
      maxplan examples two-stations > mine.yaml
    """
    from maxplan.formats.network.examples import find, paths_by_name, summary
    from maxplan.present.page import Page, TextTable

    if name is None:
        grid = TextTable(
            "Examples",
            ["Name", "What it is"],
            [[key, summary(path)] for key, path in paths_by_name().items()],
        )
        return print_page(
            Page(
                "Every command takes these names as its NETWORK; `maxplan examples NAME` prints one.", [grid]
            )
        )
    path = find(name)
    if path is None:
        raise InputError(f"there is no example {name}. {suggest(name, paths_by_name(), 'The examples are')}")
    return write([path.read_text(encoding="utf-8")], "utf-8")


@click.command()
def schema() -> None:
    """Print a JSON Schema of network files, for editors.

    \b
    Example:
      maxplan schema > maxplan.schema.json
    """
    import json

    from maxplan.formats.network.json_schema import json_schema

    write([json.dumps(json_schema(), indent=2), "\n"])


COMMANDS = [examples, schema]
