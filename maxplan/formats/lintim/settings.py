"""A data set's settings, and the period and the unit of time that follow from them."""

import os
import posixpath
from fractions import Fraction
from typing import NamedTuple

from maxplan import limits
from maxplan.derive.trips import ImportLog
from maxplan.errors import FileLine, error_at
from maxplan.files.bundle import Bundle
from maxplan.formats.fields import scaled_number
from maxplan.formats.lintim.rows import split_rows
from maxplan.timetable.values import MINUTE, SECOND, show

# For a period with no unit:
_SURELY_MINUTES = 240  # up to this, no doubt is raised
_LONGEST_IN_MINUTES = 720  # a longer one is in seconds,
_MINUTES_A_DAY = 1440  # unless it is this


class Setting(NamedTuple):
    place: FileLine
    text: str


Settings = dict[str, Setting]  # by the key, in lower case


class TimeScale(NamedTuple):
    period: int  # in ticks
    unit: Fraction  # the ticks in one of the data set's units


def read_settings(bundle: Bundle, name: str, log: ImportLog, included_by: tuple[str, ...] = ()) -> Settings:
    """Returns the settings of a file. Later lines go before earlier ones, and an included file stands where it is named."""
    settings = {}
    for place, cells in split_rows(bundle.text(name), bundle.label(name), 2):
        key = cells[0].lower()
        value = cells[1]
        if key not in ("include", "include_if_exists"):
            settings[key] = Setting(place, value)
            continue
        other = posixpath.normpath(posixpath.join(posixpath.dirname(name), value))
        if other in (*included_by, name) or len(included_by) >= limits.NESTING:
            raise error_at(place, f"{value} includes itself, or is nested too deeply")
        # LinTim keeps its global settings outside the data set's folder.
        if other in bundle.names or (not bundle.archive and os.path.isfile(bundle.path / other)):
            settings |= read_settings(bundle, other, log, (*included_by, name))
        elif key == "include":
            log.notes.append(f"The settings include {value}, which is absent.")
    return settings


def time_scale(settings: Settings, file: str, asked_unit: int | None, log: ImportLog) -> TimeScale:
    """Returns the period and the unit of time. `asked_unit` is in ticks, and goes before the data set's own."""
    if "period_length" not in settings:
        raise error_at(FileLine(file), "period_length is not set", "Add a line such as: period_length; 60")
    place, text = settings["period_length"]
    length = scaled_number(text, 1000, "period_length", place) / 1000
    if asked_unit:
        unit = Fraction(asked_unit)
        why = "as asked"
    elif "time_units_per_minute" in settings:
        unit = _stated_unit(settings["time_units_per_minute"])
        why = "as the data set says"
    else:
        unit = _guess_unit(length, log)
        why = "assumed"
    log.notes.append(f"Unit of time (--time-unit): {show(unit / SECOND)}s, {why}.")
    period = scaled_number(text, unit, "period_length", place)
    if period <= 0:
        raise error_at(place, "period_length must be above 0")
    return TimeScale(period, unit)


def _stated_unit(per_minute: Setting) -> Fraction:
    thousandths = scaled_number(per_minute.text, 1000, "time_units_per_minute", per_minute.place)
    if thousandths <= 0:
        raise error_at(per_minute.place, "time_units_per_minute must be above 0")
    return Fraction(1000 * MINUTE, thousandths)


def _guess_unit(period_length: float, log: ImportLog) -> Fraction:
    """Returns a second or a minute, whichever makes the likelier period."""
    is_seconds = period_length > _LONGEST_IN_MINUTES and period_length != _MINUTES_A_DAY
    if period_length > _SURELY_MINUTES:
        log.doubts.append(
            f"The data set names no unit of time. Its period of {show(period_length)} is taken to be in "
            f"{'seconds' if is_seconds else 'minutes'}; if that is wrong, give a --time-unit."
        )
    return Fraction(SECOND if is_seconds else MINUTE)
