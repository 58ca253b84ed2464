"""Opening the NETWORK of a command."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import maxplan
from maxplan.cli.streams import notice

if TYPE_CHECKING:
    from pathlib import Path

    from maxplan.graph.brief import CompiledBrief
    from maxplan.graph.graph import EventGraph


def _name_or_example(name: str | None, example: str) -> tuple[str, Callable[[str], None]]:
    """Returns what to read, and where its notices go."""
    if name is not None:
        return name, notice
    from maxplan.formats.network.examples import paths_by_name

    path = paths_by_name()[example]
    notice(f"No network was given: using the bundled example {path.name}.")
    return example, lambda _: None


def open_graph(name: str | None, encoding: str | None) -> "EventGraph":
    """Returns the graph of NETWORK: a path, `-`, or a bundled example. With none, that of the two stations."""
    name, notify = _name_or_example(name, "two-stations")
    return maxplan.load(name, encoding=encoding, notify=notify)


def open_brief(
    name: str | None, encoding: str | None, tau: str | None, settings: tuple[str, ...]
) -> "CompiledBrief":
    """Returns NETWORK as --reorder takes it, with --set applied. With no NETWORK, it is the bundled brief."""
    from maxplan.graph.brief import brief_with_settings

    name, notify = _name_or_example(name, "brief")
    brief = maxplan.load_brief(name, period=tau, encoding=encoding, notify=notify)
    return brief_with_settings(brief, settings, notice) if settings else brief


def input_files(graph: "EventGraph") -> "frozenset[Path]":
    from maxplan.formats import source

    return source.input_files(graph.network)


def with_settings(graph: "EventGraph", settings: tuple[str, ...]) -> "EventGraph":
    from maxplan.graph.what_if import changed

    return changed(graph, settings, notice) if settings else graph
