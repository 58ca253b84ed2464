"""The files of a data set: their rows, the settings, and the stops and lines."""

import csv
import os
import posixpath
import re
from collections.abc import Iterator
from fractions import Fraction

from maxplan import limits
from maxplan.derive.trips import ImportLog, SourceStation
from maxplan.errors import FileLine, InputError, error_at
from maxplan.files.bundle import Bundle
from maxplan.files.csv_rows import split_lines
from maxplan.files.decoding import tidy_name
from maxplan.formats.fields import coordinate, integer, scaled
from maxplan.timetable.values import MINUTE, SECOND, show

_FILES = {
    "events": ("Events-periodic.giv", "Events.csv"),
    "activities": ("Activities-periodic.giv", "Activities.csv"),
    "timetable": ("Timetable-periodic.tim", "Timetable.csv"),
    "stops": ("Stop.giv",),
    "lines": ("Line-Concept.lin",),
}
_FILE_SETTINGS = {
    "events": "default_events_periodic_file",
    "activities": "default_activities_periodic_file",
    "timetable": "default_timetable_periodic_file",
    "stops": "default_stops_file",
    "lines": "default_lines_file",
}
_LONGEST_IN_MINUTES = 720  # a longer period with no unit, other than a day, is in seconds

Rows = Iterator[tuple[FileLine, list[str]]]


def is_lintim(bundle: Bundle) -> bool:
    return bundle.has("Config.cnf", *_FILES["events"], *_FILES["activities"])


def find_files(
    bundle: Bundle, config: str, settings: dict[str, tuple[FileLine, str]], *, timed: bool
) -> dict[str, str]:
    """The settings may name other files, from the folder above their own."""
    files = {}
    for key, names in _FILES.items():
        is_needed = key in ("events", "activities") or (timed and key == "timetable")
        place, named = settings.get(_FILE_SETTINGS[key], (None, ""))
        folders = posixpath.dirname(posixpath.dirname(config)), posixpath.dirname(config)
        paths = (posixpath.normpath(posixpath.join(folder, named)) for folder in folders)
        name = next((path for path in paths if path in bundle.names), None)
        if not name and place and is_needed and posixpath.basename(named) not in names:
            raise error_at(place, f"{_FILE_SETTINGS[key]}: there is no file {named}")
        if name := name or bundle.find(*names):
            files[key] = name
        elif is_needed:
            raise InputError(
                f"{bundle.path}: there is no {' or '.join(names)}. Name the folder of the whole data set."
                + "\n  If it has no timetable yet, `maxplan import lintim --whole` makes a brief of it."
                * (key == "timetable")
            )
    return files


def read_frequencies(bundle: Bundle, name: str | None) -> dict[str, int]:
    """How often each line runs in a period."""
    rows = read_table(bundle, name, 4) if name else ()
    return {cells[0]: integer(cells[3], "the frequency", place) for place, cells in rows}


def split_rows(text: str, file: str, width: int) -> Rows:
    for number, line in enumerate(split_lines(text), 1):
        place = FileLine(file, number)
        if not line.strip(' \t\r\n;,"\xa0\x1a') or line.lstrip(' \t"').startswith("#"):
            continue
        # A # starts a comment, unless it stands inside quotes.
        cut = (
            next((at for at, char in enumerate(line) if char == "#" and not line.count('"', 0, at) % 2), None)
            if "#" in line
            else None
        )
        delimiter = next((mark for mark in ";\t," if mark in line), ";")
        try:
            cells = [
                _plain(cell)
                for cell in next(csv.reader([line[:cut]], delimiter=delimiter, skipinitialspace=True), [])
            ]
        except csv.Error as error:
            raise error_at(place, f"this row cannot be read: {error}") from None
        if len(cells) < width:
            raise error_at(place, f"expected at least {width} fields separated by ;, but found {len(cells)}")
        yield place, cells


def _plain(cell: str) -> str:
    """Without the doubled quotes and the .0 that a trip through a spreadsheet leaves."""
    return re.sub(r"^(\d+)\.0+$", r"\1", tidy_name(cell).strip('"'))


def read_table(bundle: Bundle, name: str, width: int) -> Rows:
    for at, (place, cells) in enumerate(split_rows(bundle.text(name), bundle.label(name), width)):
        if at or any(cell[-1:].isdigit() for cell in cells):  # a header need not be a comment
            yield place, cells


def read_settings(
    bundle: Bundle, name: str, tally: ImportLog, including: tuple[str, ...]
) -> dict[str, tuple[FileLine, str]]:
    """Later lines go before earlier ones, and an included file stands where it is named."""
    settings = {}
    for place, (key, value, *_) in split_rows(bundle.text(name), bundle.label(name), 2):
        if key.lower() not in ("include", "include_if_exists"):
            settings[key.lower()] = place, value
            continue
        other = posixpath.normpath(posixpath.join(posixpath.dirname(name), value))
        if other in (*including, name) or len(including) >= limits.NESTING:
            raise error_at(place, f"{value} includes itself, or is nested too deeply")
        if other in bundle.names or (not bundle.archive and os.path.isfile(bundle.path / other)):
            settings |= read_settings(bundle, other, tally, (*including, name))
        elif key.lower() == "include":
            tally.notes.append(f"The settings include {value}, which is absent.")
    return settings


def period_and_unit(
    settings: dict[str, tuple[FileLine, str]], file: str, asked: int | None, tally: ImportLog
) -> tuple[int, Fraction]:
    """Both in milliseconds."""
    if "period_length" not in settings:
        raise error_at(FileLine(file), "period_length is not set", "Add a line such as: period_length; 60")
    length = scaled(settings["period_length"][1], 1000, "period_length", settings["period_length"][0]) / 1000
    if asked:
        unit, why = Fraction(asked), "as asked"
    elif "time_units_per_minute" in settings:
        place, text = settings["time_units_per_minute"]
        if (per_minute := scaled(text, 1000, "time_units_per_minute", place)) <= 0:
            raise error_at(place, "time_units_per_minute must be above 0")
        unit, why = Fraction(1000 * MINUTE, per_minute), "as the data set says"
    else:
        unit, why = Fraction(SECOND if length > _LONGEST_IN_MINUTES and length != 1440 else MINUTE), "assumed"
        if length > 240:
            tally.doubts.append(
                f"The data set names no unit of time. Its period of {show(length)} is taken to be in "
                f"{'seconds' if unit == SECOND else 'minutes'}; if that is wrong, give a --time-unit."
            )
    tally.notes.append(f"Unit of time (--time-unit): {show(unit / SECOND)}s, {why}.")
    place, text = settings["period_length"]
    if (period := scaled(text, unit, "period_length", place)) <= 0:
        raise error_at(place, "period_length must be above 0")
    return period, unit


def read_stations(bundle: Bundle, name: str | None) -> dict[str, SourceStation]:
    stations = {}
    for place, (key, short, long, *position) in read_table(bundle, name, 3) if name else ():
        x, y = (coordinate(text, "a coordinate", place) for text in [*position, "", ""][:2])
        stations[key] = SourceStation(long.partition(",")[0] or short, x=x, y=y)
    return stations
