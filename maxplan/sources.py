"""From a file of any kind that maxplan reads to its event graph. The kind is known by the content."""

import os
import re
import sys
import warnings
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

from maxplan import limits
from maxplan.errors import Problems
from maxplan.files.decoding import Reading
from maxplan.formats.network.reader import read_unlinked
from maxplan.graph.brief import Brief, brief_of
from maxplan.graph.build import build_graph
from maxplan.graph.graph import EventGraph
from maxplan.graph.notices import notices
from maxplan.timetable.links import link
from maxplan.timetable.network import Network
from maxplan.timetable.values import UNITS

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")

_NETWORK_KEY = re.compile(r"\b(segments|events|constraints|transfers|defaults)[\"'\s]*:", re.IGNORECASE)


def load(
    path: str | os.PathLike[str], *, encoding: str | None = None, notify: Callable[[str], None] | None = None
) -> EventGraph:
    """Read a network file or a matrix; or a sheet or a GTFS, LinTim or Netzgrafik source, with the defaults of `maxplan import`.

    Args:
        path: A file or a folder; "-" is standard input.
        encoding: The encoding of the files that are not Unicode. By default it is guessed.
        notify: Takes the notices, such as of a guessed encoding or of what an import assumed. By default
            they are warnings.

    Raises:
        InputError: The input is wrong. The message gives each mistake's file and line.
    """
    reading = Reading(encoding, notify or warnings.warn)
    problems = Problems()
    return _noticed(build_graph(link(_read(os.fspath(path), reading, problems), problems)), reading)


def load_brief(
    path: str | os.PathLike[str],
    *,
    period: Fraction | float | None = None,
    encoding: str | None = None,
    notify: Callable[[str], None] | None = None,
) -> Brief:
    """Read what `reorder` is to make a timetable from: a brief with no times, a PESP instance, or whatever `load` reads.

    Args:
        path: A file or a folder; "-" is standard input.
        period: In the network's unit. It goes before the file's own.
        encoding: As in `load`.
        notify: As in `load`.

    Raises:
        InputError: The input is wrong, has no period, or is a whole day or too large.
    """
    reading = Reading(encoding, notify or warnings.warn)
    return read_brief(
        os.fspath(path), reading, lambda unit: None if period is None else round(period * UNITS[unit])
    )


def read_brief(path: str, reading: Reading, period: Callable[[str], int | None]) -> Brief:
    """`period` gives the one that is asked for, in ticks, from the file's unit."""
    problems = Problems()
    network = _read(path, reading, problems, whole=True)
    brief = brief_of(network, period(network.unit), problems)
    _noticed(brief.graph, reading)
    return brief


def _noticed(graph: EventGraph, reading: Reading) -> EventGraph:
    for text in notices(graph):
        reading.notify(text)
    return graph


def _read(path: str, reading: Reading, problems: Problems, *, whole: bool = False) -> Network:
    # The importers are loaded only when they are needed, so that a small network starts quickly.
    if path != "-" and _is_bundle(path):
        from maxplan.formats.unasked import from_bundle

        return from_bundle(Path(path), reading, whole=whole)
    if path == "-":
        path = "<stdin>"
        text = reading.stream(sys.stdin.buffer, path, limits.YAML_BYTES) if sys.stdin else ""
    else:
        text = reading.file(Path(path), limits.YAML_BYTES)
    if text.lstrip().startswith("{") and '"trainrunSections"' in text and '"trainruns"' in text:
        from maxplan.formats.unasked import from_netzgrafik

        return from_netzgrafik(text, Path(path), reading)
    if not path.lower().endswith((".yaml", ".yml")) and not _NETWORK_KEY.search(text):
        from maxplan.formats.unasked import from_table

        if network := from_table(text, Path(path), reading):
            return network
    return read_unlinked(text, path, Path(path).parent, reading, problems)


def _is_bundle(path: str) -> bool:
    """A folder or a zip archive. A pipe is left unread."""
    if not os.path.isfile(path):
        return os.path.isdir(path)
    try:
        with open(path, "rb") as stream:
            return stream.read(4) in _ZIP
    except OSError:
        return False  # reading it says why
