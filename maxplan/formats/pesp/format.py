"""PESPlib's instances in the registry of formats."""

from maxplan import limits
from maxplan.formats.format import Format, Values
from maxplan.formats.loaded import Loaded
from maxplan.formats.options import Option, time_above_zero
from maxplan.formats.pesp import reader
from maxplan.formats.source import Source

_HELP = """Import a PESPlib instance, as a brief for `schedule --reorder`.

\b
Example:
  maxplan import pesp R1L1.txt -o r1l1.yaml
"""


def _recognises(source: Source) -> bool:
    return source.may_be_table() and reader.looks_like_one(source.text())


def _read(source: Source, values: Values) -> Loaded:
    network = reader.read_text(source.text(limits.PESP_BYTES), str(source.path), values["period"])
    return Loaded(network, notices=(" ".join(network.assumptions),))


FORMAT = Format(
    name="pesp",
    recognises=_recognises,
    read=_read,
    options=[Option("period", "Default: as the file's first line says, else 60.", "TIME", time_above_zero)],
    help=_HELP,
    has_details=False,
)
