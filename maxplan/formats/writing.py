"""Writing a timetable in any format that has a writer. The format is known by the file's ending."""

import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from maxplan.errors import InputError, error_at, option
from maxplan.files.decoding import Reading
from maxplan.formats import registry
from maxplan.formats.back.writing_back import source_ending, write_back
from maxplan.formats.format import Target, Writer, Written
from maxplan.formats.options import values_of
from maxplan.formats.source import input_files
from maxplan.graph.build import as_graph
from maxplan.graph.graph import EventGraph
from maxplan.timetable.timetable import Timetable

SOURCE = "source"  # stands for the format of a timetable's own source


def write(
    timetable: Timetable | EventGraph,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    encoding: str | None = None,
    notify: Callable[[str], None] | None = None,
    **options: Any,
) -> Written:
    """Writes a timetable, all of it or nothing, and returns the `files` that hold it.

    With the ending of its own source and no options, it is that source with only the changes. A network file
    keeps the comments and the layout of the one that was read. Either may replace the file that it came from.
    No other file that the timetable was read from is ever replaced.

    Args:
        timetable: A timetable or a graph.
        path: Its ending tells the format: .yaml for a network file, .xlsx or .csv for a sheet, .zip for GTFS.
        format: "sheet" or "gtfs" for a fresh file, "source" for writing back, or "network". The ending must fit.
        encoding: That of a file which an option names, if it is not Unicode.
        notify: Takes the notices, such as of what the format cannot hold. By default they are warnings.
        **options: Any option of `maxplan export`, by its name: `from_="06:00"`, `agency="Valley Rail"`.

    Raises:
        InputError: The format cannot hold this timetable, an option is wrong, or the file cannot be written.
    """
    if not isinstance(timetable, Timetable):
        timetable = as_graph(timetable).timetable
    path = Path(path)
    reading = Reading(encoding, notify or warnings.warn)
    inputs = input_files(timetable.network)
    has_options = any(value is not None for value in options.values())
    fits_source = path.suffix.lower() == source_ending(timetable.network)
    if format == SOURCE or (format is None and fits_source and not has_options):
        values_of((), options, f"{path}: writing back")
        return write_back(timetable, Target(path, inputs - _replaceable(timetable, path), reading))
    writer = _writer_by_ending(path) if format is None else _writer_named(format, path)
    values = values_of(writer.options, options, f"{path}: this kind of file")
    return writer.write(timetable, Target(path, inputs, reading), values)


def _replaceable(timetable: Timetable, path: Path) -> set[Path]:
    """Returns the source's file, if it has just one and that is to be written."""
    link = timetable.network.source
    files = map(Path, link.files) if link and len(link.files) == 1 else []
    replaced = {file for file in files if file.resolve() == path.resolve()}
    study = timetable.network.study
    if replaced and study and study.first_train_change:
        raise error_at(
            study.first_train_change,
            f"if {path} held this change too, it would apply twice. Nothing was written.",
            "Write under another name. Then put that file in the source's place, and take the changes out.",
        )
    return replaced


def _writer_by_ending(path: Path) -> Writer:
    endings: list[str] = []
    for candidate in registry.all_formats():
        if candidate.writer:
            if path.name.lower().endswith(candidate.writer.endings):
                return candidate.writer
            endings += candidate.writer.endings
    raise InputError(f"{path}: the ending tells the format, and must be one of {', '.join(endings)}")


def _writer_named(name: str, path: Path) -> Writer:
    writer = registry.format_named(name).writer
    if writer is None:
        raise InputError(f"{option('format')}: maxplan reads {name}, but does not write it")
    if not path.name.lower().endswith(writer.endings):
        raise InputError(f"{path}: the name must end in {' or '.join(writer.endings)}")
    return writer
