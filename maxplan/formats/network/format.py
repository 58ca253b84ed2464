"""The network file in the registry of formats."""

import re
from dataclasses import replace

from maxplan.errors import Problems
from maxplan.files import yaml_nodes
from maxplan.formats.format import Format, Target, Values, Writer, Written
from maxplan.formats.loaded import Loaded
from maxplan.formats.network.reader import read_unlinked
from maxplan.formats.network.study_files import has_source, top_key
from maxplan.formats.source import Source
from maxplan.graph.build import as_graph
from maxplan.timetable.network import Network
from maxplan.timetable.timetable import Timetable

_NETWORK_KEY = re.compile(r"\b(segments|events|constraints|transfers|defaults)[\"'\s]*:", re.IGNORECASE)
# Only at the start, and in lower case: a sheet may well have a note such as "Source: the operator".
_STUDY_START = re.compile(r"(?:[ \t]*(?:#.*)?\r?\n)*+source:")
_JSON_STUDY_START = re.compile(r'\{\s*"source":')


def _recognises(source: Source) -> bool:
    """JSON is left to the other formats first. What none of them takes is read as a network after all."""
    is_named_yaml = source.name.lower().endswith((".yaml", ".yml"))
    if not source.may_be_table():
        # A study that a program wrote need not wait until all other formats are loaded.
        return is_named_yaml and source.bundle is None and bool(_JSON_STUDY_START.match(source.text()))
    if is_named_yaml:
        return True
    return bool(_NETWORK_KEY.search(source.text()) or _STUDY_START.match(source.text()))


def _read(source: Source, values: Values) -> Loaded:
    problems = Problems()
    root = yaml_nodes.parse(source.text(), source.name, problems)
    if isinstance(root, yaml_nodes.Mapping) and has_source(root):
        from maxplan.formats.study.loading import load_study

        return load_study(root, source, problems)
    network = read_unlinked(source.text(), source.name, source.folder, source.reading, problems, root)
    key = top_key(root, "changes") if isinstance(root, yaml_nodes.Mapping) else None
    if key is None:
        return Loaded(network, problems=problems)
    assert isinstance(root, yaml_nodes.Mapping)
    return _with_changes(network, root, key, problems)


def _with_changes(network: Network, root: yaml_nodes.Mapping, key: str, problems: Problems) -> Loaded:
    """Returns the network with the changes that its file has under this key."""
    from maxplan.timetable.changes import apply_changes, read_changes

    changes = read_changes(root[key], network.file, line=root.line_of(key), unit=network.unit)
    if not changes:
        return Loaded(network, problems=problems)
    problems.raise_any()
    assert network.as_read
    network = network._replace(as_read=replace(network.as_read, has_changes=True))
    notices: list[str] = []
    network = apply_changes(network, changes, notices.append)
    return Loaded(network, tuple(notices))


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
