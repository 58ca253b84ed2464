"""The list of formats. A new one is a folder with a `format.py` that has a `FORMAT`, and a line here."""

from collections.abc import Iterator
from importlib import import_module

from maxplan.errors import InputError, option, suggest
from maxplan.formats.format import Format

# A file of unknown kind is offered to them in this order.
NAMES = (
    "network",
    "gtfs",
    "lintim",
    "netzgrafik",
    "pesp",
    "matrix",
    "sheet",
    "observed",
)


def format_named(name: str) -> Format:
    if name not in NAMES:
        raise InputError(
            f"{option('format')}: there is no format {name}. {suggest(name, NAMES, 'The formats are')}"
        )
    described: Format = import_module(f"maxplan.formats.{name}.format").FORMAT
    return described


def all_formats() -> Iterator[Format]:
    """Yields each format. It is loaded only when its turn comes, so that a network file opens quickly."""
    return map(format_named, NAMES)
