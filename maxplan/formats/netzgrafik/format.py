"""The Netzgrafik-Editor's export in the registry of formats."""

from maxplan import limits
from maxplan.derive.trips import Assumptions
from maxplan.formats.derive_options import assumption_options, assumptions_of
from maxplan.formats.format import Format, Values
from maxplan.formats.import_summary import ImportSummary, import_trips
from maxplan.formats.netzgrafik import reader
from maxplan.formats.source import Source

_HELP = """Import a JSON export of the Netzgrafik-Editor.

\b
Example:
  maxplan import netzgrafik netzgrafik.json -o concept.yaml
"""


def _recognises(source: Source) -> bool:
    if source.bundle or source.may_be_table():
        return False
    return '"trainrunSections"' in source.text() and '"trainruns"' in source.text()


def _read(source: Source, values: Values) -> ImportSummary:
    trips = reader.read_text(source.text(limits.JSON_BYTES), source.path)
    return import_trips(trips, assumptions_of(values, Assumptions()))


FORMAT = Format("netzgrafik", _recognises, _read, assumption_options(Assumptions()), _HELP)
