"""The network file in the registry of formats."""

import re

from maxplan.errors import Problems
from maxplan.files import yaml_nodes
from maxplan.formats.format import Format, Target, Values, Writer, Written
from maxplan.formats.loaded import Loaded
from maxplan.formats.network.reader import read_unlinked
from maxplan.formats.network.study_files import has_source
from maxplan.formats.source import Source
from maxplan.graph.build import as_graph
from maxplan.timetable.timetable import Timetable

_NETWORK_KEY = re.compile(r"\b(segments|events|constraints|transfers|defaults)[\"'\s]*:", re.IGNORECASE)
# Only at the start, and in lower case: a sheet may well have a note such as "Source: the operator".
_STUDY_START = re.compile(r"(?:[ \t]*(?:#.*)?\r?\n)*+source:")


def _recognises(source: Source) -> bool:
    """JSON is left to the other formats first. What none of them takes is read as a network after all."""
    if not source.may_be_table():
        return False
    if source.name.lower().endswith((".yaml", ".yml")):
        return True
    return bool(_NETWORK_KEY.search(source.text()) or _STUDY_START.match(source.text()))


def _read(source: Source, values: Values) -> Loaded:
    problems = Problems()
    root = yaml_nodes.parse(source.text(), source.name, problems)
    if isinstance(root, yaml_nodes.Mapping) and has_source(root):
        from maxplan.formats.study.loading import load_study

        return load_study(root, source, problems)
    network = read_unlinked(source.text(), source.name, source.folder, source.reading, problems, root)
    return Loaded(network, problems=problems)


def _write(timetable: Timetable, target: Target, values: Values) -> Written:
    """Writes the YAML file and its tables, and returns what was done. They may replace those that were read."""
    from maxplan.formats.network.saving import write_network

    network = timetable.network
    is_own_file = network.as_read and network.as_read.yaml_file.real_path == target.path.resolve()
    if not network.is_brief:
        as_graph(timetable)  # what is written must open again
    saved = write_network(network, target.path, keep=frozenset() if is_own_file else target.keep)
    if saved.lost_layout:
        target.notify(f"{target.path} is laid out afresh, and without the comments of {network.file}.")
    return Written(saved.files)


FORMAT = Format("network", _recognises, _read, writer=Writer((".yaml", ".yml"), _write))
