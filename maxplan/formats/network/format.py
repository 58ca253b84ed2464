"""The network file in the registry of formats."""

import re

from maxplan.errors import Problems
from maxplan.formats.format import Format, Target, Values, Writer, Written
from maxplan.formats.loaded import Loaded
from maxplan.formats.network.reader import read_unlinked
from maxplan.formats.source import Source
from maxplan.graph.build import as_graph
from maxplan.timetable.timetable import Timetable

_NETWORK_KEY = re.compile(r"\b(segments|events|constraints|transfers|defaults)[\"'\s]*:", re.IGNORECASE)


def _recognises(source: Source) -> bool:
    """JSON is left to the other formats first. What none of them takes is read as a network after all."""
    if not source.may_be_table():
        return False
    return source.name.lower().endswith((".yaml", ".yml")) or bool(_NETWORK_KEY.search(source.text()))


def _read(source: Source, values: Values) -> Loaded:
    problems = Problems()
    network = read_unlinked(source.text(), source.name, source.path.parent, source.reading, problems)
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
