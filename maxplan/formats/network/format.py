"""The network file in the registry of formats."""

import re

from maxplan.errors import Problems
from maxplan.formats.format import Format, Values
from maxplan.formats.loaded import Loaded
from maxplan.formats.network.reader import read_unlinked
from maxplan.formats.source import Source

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


FORMAT = Format("network", _recognises, _read)
