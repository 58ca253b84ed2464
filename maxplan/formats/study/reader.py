"""The text of a study to its parts, with every mistake of form reported at its line."""

from pathlib import Path
from typing import NamedTuple

from maxplan import limits
from maxplan.errors import Problems
from maxplan.files.decoding import Reading
from maxplan.files.yaml_nodes import Mapping
from maxplan.formats.network.reader import NodeReader
from maxplan.timetable import schema
from maxplan.timetable.network import Table
from maxplan.timetable.study.fields import TABLES, Overlay

KEYS = ("source", "version", "name", "assumptions", "defaults", *TABLES, "changes")

_OWN_FILE = "Put it in a network file: `-o FILE.yaml` writes the whole of a study as one."
# Why a study lacks a key that other network files have.
_REASONS = {
    "segments": "Its trains come from its source. To add or alter one, use changes.",
    "period": "It takes that of its source. To choose one, write source: {file: ..., period: 60}.",
    "unit": "Its numbers are in the unit of its source. Any time may have its own, as in 90s.",
    "origin": "That is worked out from its source.",
    "walks": "Walking times come from its source. A station, or a transfer, may have its own time.",
    "constraints": f"The ids that they name change with the source. {_OWN_FILE}",
    "events": f"Only constraints could name them. {_OWN_FILE}",
}
_WORKED_OUT = "An import works that out from its source."


class StudyText(NamedTuple):
    """What a study says. Its `source` and its `changes` are still nodes of `root`."""

    root: Mapping
    overlay: Overlay


def read_study(
    root: Mapping, file: str, folder: Path, reading: Reading, unit: str, problems: Problems
) -> StudyText:
    """Returns the parts of a study whose bare numbers are in this unit. Raises InputError on any mistake."""
    reader = NodeReader(file, folder, reading, problems)
    reader.unit = unit
    reader.release = schema.RELEASE
    root = reader.with_known_keys(_without_refused_keys(root, reader), KEYS)
    settings = reader.settings(root)
    defaults = reader.row(root.get("defaults", ""), root.line_of("defaults"), "defaults")
    tables = {name: _table(name, root, reader) for name in TABLES}
    overlay = Overlay(
        file=file,
        name=settings["name"][0],
        notes=reader.notes(root),
        defaults=reader.table_of_rows([defaults], schema.DEFAULTS),
        **tables,
    )
    problems.raise_any()
    return StudyText(root, overlay)


def _without_refused_keys(root: Mapping, reader: NodeReader) -> Mapping:
    """Returns the keys of a study, and reports those that only a whole network may have."""
    kept = Mapping()
    kept.line = root.line
    kept.lines = root.lines
    for written, node in root.items():
        key = written.strip().lower()
        if key not in KEYS and key in (*schema.SETTINGS, *schema.SECTIONS):
            reader.report(root.line_of(written), f"a study cannot have {key}", _REASONS.get(key, _WORKED_OUT))
        else:
            kept[written] = node
    return kept


def _table(name: str, root: Mapping, reader: NodeReader) -> Table:
    table = reader.table(name, root.get(name, ""), root.line_of(name), TABLES[name])
    if len(table) > limits.STUDY_ROWS:
        reader.report(root.line_of(name), f"{name} is over a study's limit of {limits.STUDY_ROWS:,} rows")
    return table
