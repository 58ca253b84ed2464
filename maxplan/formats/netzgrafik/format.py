"""The Netzgrafik-Editor's export in the registry of formats."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from maxplan import limits
from maxplan.derive.trips import Assumptions
from maxplan.formats.derive_options import assumption_options, assumptions_of
from maxplan.formats.format import BackWriter, Format, Values
from maxplan.formats.import_summary import ImportSummary, import_trips
from maxplan.formats.netzgrafik import reader
from maxplan.formats.source import Source

if TYPE_CHECKING:
    from maxplan.formats.back.request import BackRequest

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


def _write_back(request: "BackRequest") -> Sequence[bytes]:
    from maxplan.formats.netzgrafik.back_writer import contents

    return contents(request)


_BACK_WRITER = BackWriter(lambda _: ".json", _write_back, checks_itself=True)
FORMAT = Format(
    "netzgrafik", _recognises, _read, assumption_options(Assumptions()), _HELP, back_writer=_BACK_WRITER
)
