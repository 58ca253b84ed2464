"""Opening the NETWORK of a command."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import maxplan
from maxplan.cli.streams import notice
from maxplan.errors import InputError, count_of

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
    graph = maxplan.load(name, encoding=encoding, notify=notify)
    if graph.has_network and graph.network.change_log is not None:
        _tell_effects_of_file(graph)
    return graph


def _tell_effects_of_file(graph: "EventGraph") -> None:
    """Says what the rows of `changes` in a file do."""
    from maxplan.graph.build import build_graph, compile_network
    from maxplan.timetable.changes import current_log

    if log := current_log(graph.timetable.network):
        opening = f"{graph.network.file} has {count_of(len(log.changes), 'change')}."
        before = build_graph(log.linked) if log.linked else compile_network(log.before)
        _tell_effects(opening, before, graph)


def _tell_effects(opening: str, before: "EventGraph", after: "EventGraph") -> None:
    from maxplan.analysis.compare.effects import effects
    from maxplan.present.compare.effects import sentences

    notice(" ".join([opening, *sentences(effects(before, after))]))


def open_brief(
    name: str | None,
    encoding: str | None,
    tau: str | None,
    settings: tuple[str, ...],
    change_texts: tuple[str, ...],
) -> "CompiledBrief":
    """Returns NETWORK as --reorder takes it, with --set and --change applied. With no NETWORK, it is the bundled brief."""
    from maxplan.graph.brief import brief_with_settings, compile_brief

    name, notify = _name_or_example(name, "brief")
    brief = maxplan.load_brief(name, period=tau, encoding=encoding, notify=notify)
    if settings:
        brief = brief_with_settings(brief, settings, notice)
    if not change_texts:
        return brief
    if not brief.has_times:
        raise InputError(f"--change needs departures and arrivals, but {name} has none for this period")
    changed = with_changes(brief.graph, change_texts)
    return compile_brief(changed.timetable.network)._replace(source=brief.source)


def input_files(graph: "EventGraph") -> "frozenset[Path]":
    from maxplan.formats import source

    return source.input_files(graph.network)


def with_settings(graph: "EventGraph", settings: tuple[str, ...]) -> "EventGraph":
    from maxplan.graph.what_if import changed

    return changed(graph, settings, notice) if settings else graph


def with_changes(graph: "EventGraph", change_texts: tuple[str, ...]) -> "EventGraph":
    """Returns the graph with --change applied, and tells the effects in a notice."""
    from maxplan.graph.what_if import with_change_texts

    if not change_texts:
        return graph
    changed = with_change_texts(graph, change_texts, notice)
    _tell_effects("With --change:", graph, changed)
    return changed
