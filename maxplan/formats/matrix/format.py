"""A matrix in the registry of formats."""

from maxplan.formats.format import Format, Values
from maxplan.formats.loaded import Loaded
from maxplan.formats.matrix import reader
from maxplan.formats.source import Source


def _recognises(source: Source) -> bool:
    return source.may_be_table() and reader.looks_like_one(source.text())


def _read(source: Source, values: Values) -> Loaded:
    return Loaded(reader.read(source.text(), str(source.path), source.reading.notify))


FORMAT = Format("matrix", _recognises, _read)
