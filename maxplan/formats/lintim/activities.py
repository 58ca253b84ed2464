"""A data set's events and activities. Times are ticks."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from maxplan.errors import error_at
from maxplan.files.bundle import Bundle
from maxplan.formats.fields import scaled_number
from maxplan.formats.lintim.files import DataFiles
from maxplan.formats.lintim.rows import Row, read_table
from maxplan.formats.lintim.settings import TimeScale
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import MILLION

FROM_ARRIVAL_TO_DEPARTURE = ("wait", "turnaround", "change")  # kinds of activity
_DIRECTIONS = {">": "a", "<": "b"}  # with their letters in a trip's name


class Event(NamedTuple):
    is_arrival: bool
    stop: str
    line: str
    trip_name: str
    time: int  # 0 if the data set has no timetable


@dataclass(eq=False, slots=True)
class Activity:
    kind: str  # as the file says, such as "drive", "wait" or "headway"
    source: str  # the ids of its events
    target: str
    lower: int
    upper: int
    planned: int  # the shortest time from `lower` on that fits the timetable
    load: int  # passengers, in millionths; MISSING if the file has none


def read_events(bundle: Bundle, files: DataFiles, unit: Fraction) -> dict[str, Event]:
    """Returns the events by their ids, with the times of the timetable."""
    times = _read_times(read_table(bundle, files.timetable, 2), unit)
    events = {}
    for place, (key, kind, stop, line, *more) in read_table(bundle, files.events, 4):
        if kind.lower() not in ("arrival", "departure") or not stop:
            raise error_at(
                place, f"event {key} must be an arrival or a departure at a stop, not '{kind}' at '{stop}'"
            )
        if key in events:
            raise error_at(place, f"event {key} is given twice")
        if files.timetable and key not in times:
            raise error_at(place, f"event {key} has no time in {files.timetable}")
        events[key] = Event(kind.lower() == "arrival", stop, line, _trip_name(line, more), times.get(key, 0))
    return events


def _read_times(rows: Iterable[Row], unit: Fraction) -> dict[str, int]:
    times: dict[str, int] = {}
    for place, (key, text, *_) in rows:
        time = scaled_number(text, unit, "the time", place)
        if times.setdefault(key, time) != time:
            raise error_at(place, f"event {key} has two times")
    return times


def _trip_name(line: str, more_cells: list[str]) -> str:
    """Returns such as "L7a2". An event's row ends with its direction and its repetition; an old file has neither."""
    for index, cell in enumerate(more_cells):
        if cell in _DIRECTIONS:
            repetition = "".join(more_cells[index + 1 : index + 2])
            return f"L{line}{_DIRECTIONS[cell]}{repetition}"
    return f"L{line}"


def read_activities(
    bundle: Bundle, files: DataFiles, events: dict[str, Event], scale: TimeScale
) -> list[Activity]:
    return [_activity(row, events, scale) for row in read_table(bundle, files.activities, 6)]


def _activity(row: Row, events: dict[str, Event], scale: TimeScale) -> Activity:
    """Returns the activity of a row: id, kind, from, to, lower bound, upper bound, and perhaps passengers."""
    place = row.place
    _, kind, source, target, lower_text, upper_text, *more = row.cells
    kind = kind.lower().replace("turn_around", "turnaround")
    for key in (source, target):
        if key not in events:
            raise error_at(place, f"there is no event {key}")
    before = events[source]
    after = events[target]
    lower = scaled_number(lower_text, scale.unit, "a bound", place)
    upper = scaled_number(upper_text, scale.unit, "a bound", place)
    if ends := _ends_not_met(kind, before, after, lower):
        raise error_at(place, f"a {kind} must lead from {ends}, with a lower bound of 0 or more")
    load = scaled_number(more[0], MILLION, "the passengers", place) if more and more[0] else MISSING
    planned = lower + (after.time - before.time - lower) % scale.period
    return Activity(kind, source, target, lower, upper, planned, load if load >= 0 else MISSING)


def _ends_not_met(kind: str, before: Event, after: Event, lower: int) -> str:
    """Returns the events that an activity of this kind must join, in words, if it is wrong. Else returns ""."""
    if kind == "drive" and (before.is_arrival or not after.is_arrival or lower < 0):
        return "a departure to an arrival"
    if kind in FROM_ARRIVAL_TO_DEPARTURE and (not before.is_arrival or after.is_arrival or lower < 0):
        return "an arrival to a departure"
    return ""
