"""Records of real days in the registry of formats."""

from maxplan.analysis.calibration.calibrate import calibrate
from maxplan.derive.trips import Assumptions
from maxplan.errors import InputError, option
from maxplan.formats.derive_options import assumption_options, assumptions_of
from maxplan.formats.format import Format, Values
from maxplan.formats.observed.measurement import Measurement
from maxplan.formats.observed.options import RECORD_OPTIONS, records_of
from maxplan.formats.options import Option
from maxplan.formats.source import Source
from maxplan.graph.build import as_graph

_HELP = """Measure minimum times and disturbances from records of when trains really ran.

The options for minimum times apply where the records say too little.

\b
Example:
  maxplan import observed stop_visits.csv.gz -o measured.yaml
"""
_OPTIONS = (
    *RECORD_OPTIONS,
    Option(
        "onto",
        "Put the measurements on this network, not on the records' usual day.",
        "NETWORK",
        takes_timetable=True,
    ),
    *assumption_options(Assumptions()),
)


def _read(source: Source, values: Values) -> Measurement:
    assumptions = assumptions_of(values, Assumptions())
    onto = values["onto"]
    if isinstance(onto, str):
        onto = source.read_other(onto)
    target = None if onto is None else as_graph(onto)
    if assumptions.same:
        raise InputError(f"{option('same')} does not apply to records: give each station one name there")
    calibration = calibrate(records_of(source.names, values, source.reading), assumptions, target)
    target_files = () if target is None else tuple(table.file for table in target.network.tables().values())
    return Measurement(
        calibration.network, tuple(calibration.log.doubts), target_files, calibration=calibration
    )


# Records look like a sheet with one row a stop, so they are read only when they are named.
FORMAT = Format("observed", lambda source: False, _read, _OPTIONS, _HELP, takes_several_files=True)
