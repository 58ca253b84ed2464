"""Writing a new study: its source, and rows in comments that the user can fill in."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from maxplan.errors import InputError, option
from maxplan.files.atomic import check_target, write_files
from maxplan.formats.format import Format
from maxplan.formats.network.study_files import refuse_to_replace_study
from maxplan.formats.network.writer import encode, quote
from maxplan.formats.source import input_files
from maxplan.formats.study.sample_rows import SampleRows
from maxplan.timetable.timetable import Timetable

_OPENING = """\
# A study. Its source is read afresh on every run, and the rest of this file is laid over it.
# The indented comments are examples. To use one, take away its # and put in the real values.
"""


def check_new_study(path: Path, files: Sequence[str]) -> None:
    """Refuses now what `start_study` would refuse after a long import."""
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{path}: the name of a study must end in .yaml")
    for file in files:
        if file == "-" or (os.path.exists(file) and not (os.path.isfile(file) or os.path.isdir(file))):
            raise InputError(
                f"{option('link')}: a study reads its source on every run, so that must be a file"
            )
    refuse_to_replace_study(path)
    check_target(path, frozenset(map(Path, files)))


def start_study(
    path: Path,
    timetable: Timetable,
    chosen: Format,
    files: Sequence[str],
    given: Mapping[str, Any],
    encoding: str | None,
) -> None:
    """Writes a study that gives this timetable: the import of these files, with the `given` options as text."""
    check_new_study(path, files)
    names = [_path_from(path, file) for file in files]
    keys = {"file": names[0] if len(names) == 1 else _list_of(names), "format": chosen.name}
    if encoding:
        keys["encoding"] = quote(encoding)
    for declared in chosen.options:
        value = given.get(declared.name)
        if declared.name == "date" and timetable.date:  # left open, it could change with the next feed
            keys["date"] = quote(str(timetable.date))
        elif value is True:
            keys[declared.key] = "true"
        elif value and declared.kind == "list":
            keys[declared.key] = _list_of([quote(text) for text in value])
        elif value:
            keys[declared.key] = _path_from(path, value) if declared.names_file else quote(value)
    lines = ["source:", *(f"  {key}: {text}" for key, text in keys.items()), *_rows_to_fill_in(timetable)]
    write_files({path: encode(_OPENING + "\n".join(lines) + "\n")}, input_files(timetable.network))


def _list_of(texts: list[str]) -> str:
    return f"[{', '.join(texts)}]"


def _path_from(study: Path, file: str) -> str:
    """Returns a file's path from the study's folder, for YAML. A link keeps its own name: it may lead elsewhere later."""
    folder, name = os.path.split(os.path.abspath(file))
    path = os.path.join(os.path.realpath(folder), name)
    try:
        path = os.path.relpath(path, os.path.realpath(study.parent))
    except ValueError:  # it is on another drive
        return quote(path)
    return quote(Path(os.curdir, path).as_posix() if not path.startswith("~") else f"./{path}")


def _rows_to_fill_in(timetable: Timetable) -> list[str]:
    """Returns each table's key with its examples. A source with no trains on a clock has nothing to show."""
    if not timetable.network.timed:
        return []
    samples = SampleRows(timetable)
    tables = [
        (
            "defaults",
            "Minimum times, in minutes. They hold even where the plan gives less.",
            samples.defaults(),
        ),
        (
            "stations",
            "How many trains fit in. A station may also have its own minimum times.",
            samples.stations(),
        ),
        ("sections", "The track between neighbours. Single track has 1.", samples.sections()),
        ("lines", "A line may have a colour and a priority.", samples.lines()),
        ("transfers", "Connections that are held, between two lines or two trains.", samples.transfers()),
        ("changes", "What to try, in this order.", samples.changes()),
    ]
    lines = []
    for key, about, rows in tables:
        lines += ["", f"# {about}", f"{key}:", *(f"  # {row}" for row in rows)]
    return lines
