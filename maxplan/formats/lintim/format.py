"""LinTim and TimPassLib data sets in the registry of formats."""

from maxplan.errors import InputError, option
from maxplan.formats.derive_options import assumption_options, assumptions_of
from maxplan.formats.format import Format, Values
from maxplan.formats.import_summary import import_trips
from maxplan.formats.lintim.files import is_lintim
from maxplan.formats.lintim.reader import ASSUMPTIONS, read
from maxplan.formats.lintim.whole import read_whole
from maxplan.formats.loaded import Loaded
from maxplan.formats.options import Option, time_above_zero
from maxplan.formats.source import Source

_HELP = """Import a LinTim or TimPassLib data set with its timetable.

The file's own bounds, loads and headways are kept.

\b
Example:
  maxplan import lintim Schweiz_Fernverkehr --hold 3 -o swiss.yaml
"""
_OPTIONS = (
    Option(
        "time_unit",
        "What one unit of its times is, as in 1s. Default: as it says, else guessed.",
        "TIME",
        time_above_zero,
    ),
    Option(
        "whole",
        "For schedule --reorder: keep every activity, and assume nothing. The data set then needs no timetable.",
        kind="switch",
    ),
    *assumption_options(ASSUMPTIONS),
)


def _recognises(source: Source) -> bool:
    return source.bundle is not None and is_lintim(source.bundle)


def _read(source: Source, values: Values) -> Loaded:
    assumptions = assumptions_of(values, ASSUMPTIONS)
    if not values["whole"]:
        return import_trips(read(source.path, source.reading, values["time_unit"]), assumptions)
    if assumptions._replace(strict=False) != ASSUMPTIONS:
        raise InputError(
            f"{option('whole')} takes the data set as it is, so it takes no option that assumes something"
        )
    network = read_whole(source.path, source.reading, values["time_unit"])
    return Loaded(network, notices=(" ".join(network.assumptions),))


FORMAT = Format("lintim", _recognises, _read, _OPTIONS, _HELP, for_reordering={"whole": True})
