"""The options that choose from records, and the reading of records with them."""

import datetime
from collections.abc import Sequence
from pathlib import Path

from maxplan.derive.records import Records
from maxplan.files.decoding import Reading
from maxplan.formats import options
from maxplan.formats.format import Values
from maxplan.formats.observed.columns import HEADINGS, Selection
from maxplan.formats.observed.records import read_records
from maxplan.formats.options import Option


def _zone(name: str) -> datetime.tzinfo | None:
    """Returns the time zone of this name; None for no name."""
    import zoneinfo

    try:
        return zoneinfo.ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError):
        raise ValueError("is not known. Give one such as Europe/Zurich.") from None


RECORD_OPTIONS = (
    Option(
        "column",
        "The records' heading for date, train, line, sequence, station, status, or planned_ or actual_ arrival or departure. Repeatable.",
        "ROLE=NAME",
        options.heading_of_role(tuple(HEADINGS)),
        "list",
    ),
    Option("from_", "The first day of the records to take.", "YYYY-MM-DD", options.date),
    Option("until", "The last one.", "YYYY-MM-DD", options.date),
    Option(
        "timezone", "Turn the records' times into those of this zone, as in Europe/Zurich.", "ZONE", _zone
    ),
)


def records_of(files: Sequence[str], values: Values, reading: Reading) -> Records:
    """Returns the records of these files. `values` are those of `RECORD_OPTIONS`."""
    selection = Selection(dict(values["column"]), values["from_"], values["until"], values["timezone"])
    return read_records([Path(file) for file in files], selection, reading)
