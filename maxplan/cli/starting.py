"""The commands that help with writing a network file."""

import click

from maxplan.cli.streams import notice, print_page, write
from maxplan.errors import InputError, suggest


@click.command()
@click.argument("name", required=False)
@click.option("-o", "--output", metavar="FOLDER", help="Copy its files into this folder. None is replaced.")
def examples(name: str | None, output: str | None) -> None:
    """List the bundled networks, or print one to start from.

    \b
    Example:
      maxplan examples two-stations > mine.yaml
      maxplan examples valley -o .
    """
    from maxplan.formats.network.examples import copy_example, files_of, find, paths_by_name, summary
    from maxplan.present.page import Page, TextTable

    if name is None and output is not None:
        raise InputError("-o needs the NAME of an example, as in `maxplan examples valley -o .`")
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
    sources = {file.name: file for path in paths_by_name().values() for file in files_of(path)}
    path = find(name) or sources.get(name)
    if path is None:
        raise InputError(f"there is no example {name}. {suggest(name, paths_by_name(), 'The examples are')}")
    if output is not None:
        return notice(f"Wrote {', '.join(map(str, copy_example(path, output)))}.")
    if others := ", ".join(file.name for file in files_of(path)[1:]):
        notice(f"This study needs {others} beside it. `maxplan examples {path.stem} -o .` copies both.")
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
