"""Opening the NETWORK of a command."""

import os
from typing import TYPE_CHECKING, Any

from maxplan.cli import parse
from maxplan.cli.streams import notice
from maxplan.errors import InputError, Problems

if TYPE_CHECKING:
    from pathlib import Path

    from maxplan.derive.records import Records
    from maxplan.graph.brief import Brief
    from maxplan.graph.graph import EventGraph
    from maxplan.timetable.network import Network


def open_graph(name: str | None, encoding: str | None) -> "EventGraph":
    """NETWORK is a path, `-`, or a bundled example; with none, the two stations."""
    from maxplan.graph.build import build_graph
    from maxplan.sources import load
    from maxplan.timetable.links import link

    problems = Problems()
    if example := _example(name, problems):
        return build_graph(link(example, problems))
    return load(name or "", encoding=encoding, notify=notice)


def open_brief(name: str | None, encoding: str | None, tau: str | None, settings: tuple[str, ...]) -> "Brief":
    """The same for --reorder; with no NETWORK, the bundled brief."""
    from maxplan.files.decoding import Reading
    from maxplan.graph.brief import brief_of
    from maxplan.sources import read_brief

    def period(unit: str) -> int | None:
        return None if tau is None else parse.milliseconds(tau, "--tau", unit)

    if example := _example(name, Problems(), "brief"):
        brief = brief_of(example, period(example.unit))
    else:
        brief = read_brief(name or "", Reading(encoding, notice), period)
    return brief.changed(with_settings(brief.graph, settings)) if settings else brief


def _example(name: str | None, problems: Problems, default: str | None = None) -> "Network | None":
    """The bundled example that is meant; None if a file is."""
    from pathlib import Path

    from maxplan.errors import suggest
    from maxplan.files.decoding import Reading
    from maxplan.formats.network import examples
    from maxplan.formats.network.reader import read_unlinked

    example = (
        None
        if name is not None and os.path.isfile(name)
        else examples.find(default or examples.DEFAULT if name is None else name)
    )
    if example:
        why = "No network was given" if name is None else f"There is no file {name} here"
        notice(f"{why}: using the bundled example {example.name}.")
        return read_unlinked(
            example.read_text(encoding="utf-8"), example.name, Path(), Reading(None, notice), problems
        )
    if name != "-" and not os.path.exists(name or ""):
        near = [
            *(path.name for path in Path().glob("*.y*ml")),
            *(path.name for path in examples.bundled().values()),
        ]
        raise InputError(f"{name}: there is no such file. {suggest(name or '', near, 'You could try')}")
    return None


def input_files(graph: "EventGraph") -> "frozenset[Path]":
    from pathlib import Path

    tables = graph.network.tables().values()
    paths = {Path(table.file) for table in tables}
    inside = (file for path in paths if path.is_dir() for file in source_files(path))
    return frozenset([*paths, *inside])


def source_files(source: "Path") -> "frozenset[Path]":
    """What must not be written over: a source, and the tables in its folder."""
    tables = (".txt", ".csv", ".giv", ".tim", ".cnf", ".lin", ".zip")
    found = (
        (file for depth in range(4) for file in source.glob("*/" * depth + "*.*")) if source.is_dir() else ()
    )
    return frozenset([source, *(file for file in found if file.suffix.lower() in tables)])


def with_settings(graph: "EventGraph", settings: tuple[str, ...]) -> "EventGraph":
    from maxplan.graph.what_if import changed

    return changed(graph, settings, notice) if settings else graph


def open_records(files: tuple[str, ...], encoding: str | None, given: dict[str, Any]) -> "Records":
    """Takes --column, --from, --until and --timezone out of `given`."""
    from pathlib import Path

    from maxplan.files.decoding import Reading
    from maxplan.formats.observed.columns import NAMES, Selection
    from maxplan.formats.observed.records import read_records

    first, last = (
        text and parse.date(text, option)
        for text, option in ((given.pop("first"), "--from"), (given.pop("last"), "--until"))
    )
    selection = Selection(
        parse.columns(given.pop("columns"), tuple(NAMES)),
        first or None,
        last or None,
        parse.zone(given.pop("timezone")),
    )
    return read_records([Path(file) for file in files], selection, Reading(encoding, notice))
