"""LinTim's periodic event-activity networks, in its own layout and in TimPassLib's."""

import csv
import os
import posixpath
import re
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from maxplan import limits
from maxplan.errors import InputError, Place, error_at
from maxplan.files.bundle import Bundle
from maxplan.files.csv_rows import split_lines
from maxplan.files.decoding import Reading, tidy
from maxplan.importers.fields import coordinate, scaled
from maxplan.importers.trips import (
    Assumptions,
    Continuation,
    Interchange,
    Leg,
    Separation,
    Station,
    Tally,
    Timetable,
    Trip,
)
from maxplan.network.values import MINUTE

_FILES = {
    "events": ("Events-periodic.giv", "Events.csv"),
    "activities": ("Activities-periodic.giv", "Activities.csv"),
    "timetable": ("Timetable-periodic.tim", "Timetable.csv"),
    "settings": ("Config.cnf", "Config.csv"),
}
_ENDS = {"drive": (False, True), "wait": (True, False), "turnaround": (True, False), "change": (True, False)}

# The data set states its own lower bounds and headways.
ASSUMPTIONS = Assumptions(supplement=Fraction(0), headway=None)

_Rows = Iterator[tuple[Place, list[str]]]


class _Event(NamedTuple):
    is_arrival: bool
    stop: str
    line: str
    trip_name: str
    time: int


class _Activity(NamedTuple):
    kind: str
    source: str
    target: str
    lower: int
    upper: int
    planned: int


def is_lintim(bundle: Bundle) -> bool:
    return bundle.has(*_FILES["events"], *_FILES["activities"])


def read(path: Path, reading: Reading) -> Timetable:
    bundle, tally = Bundle(path, reading), Tally()
    files = {}
    for key, names in _FILES.items():
        if not (name := bundle.find(*names)):
            raise InputError(
                f"{path}: there is no {' or '.join(names)}. Name the folder of the whole data set."
            )
        files[key] = name
    settings = _settings(bundle, files["settings"], tally, ())
    period, unit = _period_and_unit(settings, bundle.label(files["settings"]))
    events = _events(bundle, files, unit)
    activities = list(_activities(_table(bundle, files["activities"], 6), events, period, unit))
    tally.repaired[
        "drives, waits and turnarounds outside their bounds, taken at their next possible time"
    ] = sum(
        activity.planned > activity.upper
        for activity in activities
        if activity.kind in ("drive", "wait", "turnaround")
    )
    name = settings["ptn_name"][1] if "ptn_name" in settings else path.name
    timetable = Timetable(
        name, f"the LinTim data set {path.resolve().name}", period, _stations(bundle), [], tally
    )
    legs, used = _make_trips(timetable, events, activities)
    _link_trips(timetable, events, legs, [activity for activity in activities if id(activity) not in used])
    return timetable


def _rows(text: str, file: str, width: int) -> _Rows:
    for number, line in enumerate(split_lines(text), 1):
        place = Place(file, number)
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
    return re.sub(r"^(\d+)\.0+$", r"\1", tidy(cell).strip('"'))


def _table(bundle: Bundle, name: str, width: int) -> _Rows:
    for at, (place, cells) in enumerate(_rows(bundle.text(name), bundle.label(name), width)):
        if at or any(cell[-1:].isdigit() for cell in cells):  # a header need not be a comment
            yield place, cells


def _settings(
    bundle: Bundle, name: str, tally: Tally, including: tuple[str, ...]
) -> dict[str, tuple[Place, str]]:
    """Later lines go before earlier ones, and an included file stands where it is named."""
    settings = {}
    for place, (key, value, *_) in _rows(bundle.text(name), bundle.label(name), 2):
        if key.lower() not in ("include", "include_if_exists"):
            settings[key.lower()] = place, value
            continue
        other = posixpath.normpath(posixpath.join(posixpath.dirname(name), value))
        if other in (*including, name) or len(including) >= limits.NESTING:
            raise error_at(place, f"{value} includes itself, or is nested too deeply")
        if other in bundle.names or (not bundle.archive and os.path.isfile(bundle.path / other)):
            settings |= _settings(bundle, other, tally, (*including, name))
        elif key.lower() == "include":
            tally.notes.append(f"The settings include {value}, which is absent.")
    return settings


def _period_and_unit(settings: dict[str, tuple[Place, str]], file: str) -> tuple[int, Fraction]:
    """Both in milliseconds."""
    if "period_length" not in settings:
        raise error_at(Place(file), "period_length is not set", "Add a line such as: period_length; 60")
    place, text = settings.get("time_units_per_minute", (Place(file), "1"))
    if (per_minute := scaled(text, 1000, "time_units_per_minute", place)) <= 0:
        raise error_at(place, "time_units_per_minute must be above 0")
    unit = Fraction(1000 * MINUTE, per_minute)
    place, text = settings["period_length"]
    if (period := scaled(text, unit, "period_length", place)) <= 0:
        raise error_at(place, "period_length must be above 0")
    return period, unit


def _stations(bundle: Bundle) -> dict[str, Station]:
    name, stations = bundle.find("Stop.giv"), {}
    for place, (key, short, long, *position) in _table(bundle, name, 3) if name else ():
        x, y = (coordinate(text, "a coordinate", place) for text in [*position, "", ""][:2])
        stations[key] = Station(long.partition(",")[0] or short, x=x, y=y)
    return stations


def _events(bundle: Bundle, files: dict[str, str], unit: Fraction) -> dict[str, _Event]:
    times: dict[str, int] = {}
    events = {}
    for place, (key, time, *_) in _table(bundle, files["timetable"], 2):
        if times.setdefault(key, value := scaled(time, unit, "the time", place)) != value:
            raise error_at(place, f"event {key} has two times")
    for place, (key, kind, stop, line, *rest) in _table(bundle, files["events"], 4):
        if kind.lower() not in ("arrival", "departure") or not stop:
            raise error_at(
                place, f"event {key} must be an arrival or a departure at a stop, not '{kind}' at '{stop}'"
            )
        if key in events or key not in times:
            raise error_at(
                place,
                f"event {key} "
                + ("is given twice" if key in events else f"has no time in {files['timetable']}"),
            )
        # Both layouts end with the direction and the repetition; old files have neither.
        at = next((at for at, cell in enumerate(rest) if cell in (">", "<")), len(rest))
        suffix = "".join(rest[at : at + 2]).replace(">", "a").replace("<", "b")
        events[key] = _Event(kind.lower() == "arrival", stop, line, f"L{line}{suffix}", times[key])
    return events


def _activities(rows: _Rows, events: dict[str, _Event], period: int, unit: Fraction) -> Iterator[_Activity]:
    for place, (_, kind, source, target, *bounds) in rows:
        kind = kind.lower().replace("turn_around", "turnaround")
        if unknown := [key for key in (source, target) if key not in events]:
            raise error_at(place, f"there is no event {unknown[0]}")
        before, after = events[source], events[target]
        lower, upper = (scaled(text, unit, "a bound", place) for text in bounds[:2])
        if kind in _ENDS and ((before.is_arrival, after.is_arrival) != _ENDS[kind] or lower < 0):
            ends = "a departure to an arrival" if kind == "drive" else "an arrival to a departure"
            raise error_at(place, f"a {kind} must lead from {ends}, with a lower bound of 0 or more")
        yield _Activity(
            kind, source, target, lower, upper, lower + (after.time - before.time - lower) % period
        )


def _make_trips(
    timetable: Timetable, events: dict[str, _Event], activities: list[_Activity]
) -> tuple[dict[str, Leg], set[int]]:
    """Follow drives and waits. Returns each event's leg, and the activities that are used up."""
    drives: dict[str, _Activity] = {}
    waits: dict[str, _Activity] = {}
    reached = set()
    for activity in sorted(activities, key=lambda activity: activity.kind != "drive"):
        kind, source, target = activity[:3]
        free = source not in drives and source not in waits and target not in reached
        if free and (
            kind == "drive"
            or (kind == "wait" and target in drives and events[source].stop == events[target].stop)
        ):
            (drives if kind == "drive" else waits)[source] = activity
            reached.add(target)

    legs: dict[str, Leg] = {}
    used: set[int] = set()
    for start in sorted(drives, key=lambda key: key in reached):  # what is left at the end lies on rings
        if start in legs:
            continue
        steps = [drives[start]]
        while (wait := waits.get(steps[-1].target)) and wait.target != start and wait.target not in legs:
            steps += [wait, drives[wait.target]]
        times = [events[start].time]
        for step in steps:
            times.append(times[-1] + step.planned)
        stops = [events[start].stop, *(events[drive.target].stop for drive in steps[::2])]
        trip = Trip(events[start].trip_name, events[start].line, stops, times[::2], times[1::2])
        trip.min_runs, trip.min_dwells = ([step.lower for step in steps[odd::2]] for odd in (0, 1))
        timetable.trips.append(trip)
        legs |= {
            end: (trip, at) for at, drive in enumerate(steps[::2]) for end in (drive.source, drive.target)
        }
        used.update(map(id, steps))
    timetable.tally.left_out["events on no drive"] += len(events) - len(legs)
    return legs, used


def _link_trips(
    timetable: Timetable, events: dict[str, _Event], legs: dict[str, Leg], activities: list[_Activity]
) -> None:
    period, left_out, changes = timetable.period, timetable.tally.left_out, []
    for kind, source, target, lower, upper, planned in activities:
        if source not in legs or target not in legs:
            left_out["activities at an event on no drive"] += 1
            continue
        before, after = legs[source], legs[target]
        first, second = (before, events[source].is_arrival), (after, events[target].is_arrival)
        if kind == "change":
            changes.append(Interchange([before], [after], lower))
        elif kind == "headway":
            gap = planned % period
            timetable.separations.append(Separation(*first, *second, gap, lower, kind))
            timetable.separations.append(Separation(*second, *first, period - gap, period - upper, kind))
        elif kind in ("turnaround", "wait") and before[1] == len(before[0].departs) - 1 and after[1] == 0:
            timetable.continuations.append(
                Continuation(before[0], after[0], planned, lower, kind == "turnaround")
            )
        elif kind in _ENDS:
            timetable.separations.append(Separation(*first, *second, planned, lower, kind))
        else:
            why = "only space a line's trains" if kind == "sync" else "are of no known type"
            left_out[f"{kind} activities, which {why}"] += 1
    timetable.interchanges = changes
