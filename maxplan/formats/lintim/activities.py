"""A data set's events and activities, and the trips that they make."""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from maxplan.derive.trips import ImportLog, Leg, SourceTrips, Trip
from maxplan.errors import InputError, error_at
from maxplan.files.bundle import Bundle
from maxplan.files.decoding import Reading
from maxplan.formats.fields import scaled
from maxplan.formats.lintim.files import (
    Rows,
    find_files,
    period_and_unit,
    read_frequencies,
    read_settings,
    read_stations,
    read_table,
)
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import MILLION

ENDS = {"drive": (False, True), "wait": (True, False), "turnaround": (True, False), "change": (True, False)}


class Event(NamedTuple):
    is_arrival: bool
    stop: str
    line: str
    trip_name: str
    time: int


class Activity(NamedTuple):
    kind: str
    source: str
    target: str
    lower: int
    upper: int
    planned: int
    load: int  # passengers, in millionths; MISSING if the file has none


class DataSet(NamedTuple):
    timetable: SourceTrips  # with its trips, not yet linked
    events: dict[str, Event]
    legs: dict[str, Leg]  # by event
    activities: list[Activity]
    others: list[Activity]  # that are not a part of a trip
    frequencies: dict[str, int]
    is_timed: bool


def read_data_set(path: Path, reading: Reading, time_unit: int | None, *, timed: bool) -> DataSet:
    """`time_unit` is in milliseconds, and goes before the data set's own. Unless `timed`, it need have no timetable."""
    bundle, tally = Bundle(path, reading), ImportLog()
    if not (config := bundle.find("Config.cnf", "Config.csv")):
        raise InputError(
            f"{path}: there is no Config.cnf or Config.csv. Name the folder of the whole data set."
        )
    settings = read_settings(bundle, config, tally, ())
    files = find_files(bundle, config, settings, timed=timed)
    period, unit = period_and_unit(settings, bundle.label(config), time_unit, tally)
    events = _events(bundle, files, unit)
    activities = list(_activities(read_table(bundle, files["activities"], 6), events, period, unit))
    name = settings["ptn_name"][1] if "ptn_name" in settings else path.name
    timetable = SourceTrips(
        name,
        f"the LinTim data set {path.resolve().name}",
        period,
        read_stations(bundle, files.get("stops")),
        [],
        tally,
    )
    legs, used = _make_trips(timetable, events, activities)
    frequencies = read_frequencies(bundle, files.get("lines"))
    if (
        not frequencies
        and "ATTRIBUTE" in settings.get("ean_model_frequency", ("", ""))[1]
        and any(activity.kind == "headway" and activity.upper > period for activity in activities)
    ):
        raise InputError(
            f"{path}: this data set has one set of events for each line (FREQUENCY_AS_ATTRIBUTE), "
            "but no Line-Concept.lin to say how often each line runs"
        )
    others = [activity for activity in activities if id(activity) not in used]
    return DataSet(timetable, events, legs, activities, others, frequencies, "timetable" in files)


def _events(bundle: Bundle, files: dict[str, str], unit: Fraction) -> dict[str, Event]:
    times: dict[str, int] = {}
    events = {}
    for place, (key, time, *_) in read_table(bundle, files["timetable"], 2) if "timetable" in files else ():
        if times.setdefault(key, value := scaled(time, unit, "the time", place)) != value:
            raise error_at(place, f"event {key} has two times")
    for place, (key, kind, stop, line, *rest) in read_table(bundle, files["events"], 4):
        if kind.lower() not in ("arrival", "departure") or not stop:
            raise error_at(
                place, f"event {key} must be an arrival or a departure at a stop, not '{kind}' at '{stop}'"
            )
        if key in events or (key not in times and "timetable" in files):
            raise error_at(
                place,
                f"event {key} "
                + ("is given twice" if key in events else f"has no time in {files['timetable']}"),
            )
        # Both layouts end with the direction and the repetition; old files have neither.
        at = next((at for at, cell in enumerate(rest) if cell in (">", "<")), len(rest))
        suffix = "".join(rest[at : at + 2]).replace(">", "a").replace("<", "b")
        events[key] = Event(kind.lower() == "arrival", stop, line, f"L{line}{suffix}", times.get(key, 0))
    return events


def _activities(rows: Rows, events: dict[str, Event], period: int, unit: Fraction) -> Iterator[Activity]:
    for place, (_, kind, source, target, *bounds) in rows:
        kind = kind.lower().replace("turn_around", "turnaround")
        if unknown := [key for key in (source, target) if key not in events]:
            raise error_at(place, f"there is no event {unknown[0]}")
        before, after = events[source], events[target]
        lower, upper = (scaled(text, unit, "a bound", place) for text in bounds[:2])
        if kind in ENDS and ((before.is_arrival, after.is_arrival) != ENDS[kind] or lower < 0):
            ends = "a departure to an arrival" if kind == "drive" else "an arrival to a departure"
            raise error_at(place, f"a {kind} must lead from {ends}, with a lower bound of 0 or more")
        load = scaled(bounds[2], MILLION, "the passengers", place) if bounds[2:] and bounds[2] else MISSING
        planned = lower + (after.time - before.time - lower) % period
        yield Activity(kind, source, target, lower, upper, planned, load if load >= 0 else MISSING)


def _make_trips(
    timetable: SourceTrips, events: dict[str, Event], activities: list[Activity]
) -> tuple[dict[str, Leg], set[int]]:
    """Follow drives and waits. Returns each event's leg, and the activities that are used up."""
    drives: dict[str, Activity] = {}
    waits: dict[str, Activity] = {}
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
        trip.max_times, trip.loads = [max(step.upper, 0) for step in steps], [step.load for step in steps]
        timetable.trips.append(trip)
        legs |= {
            end: (trip, at) for at, drive in enumerate(steps[::2]) for end in (drive.source, drive.target)
        }
        used.update(map(id, steps))
    timetable.tally.left_out["events on no drive"] += len(events) - len(legs)
    return legs, used
