"""All that a data set says. Both ways of importing it start from this."""

from pathlib import Path
from typing import NamedTuple

from maxplan.derive.trips import ImportLog, Leg, SourceStation, SourceTrips
from maxplan.errors import InputError
from maxplan.files.bundle import Bundle
from maxplan.files.decoding import Reading
from maxplan.formats.fields import coordinate, integer
from maxplan.formats.lintim.activities import Activity, Event, read_activities, read_events
from maxplan.formats.lintim.files import find_config, find_files
from maxplan.formats.lintim.rows import read_table
from maxplan.formats.lintim.settings import Settings, read_settings, time_scale
from maxplan.formats.lintim.trips import follow_trips


class DataSet(NamedTuple):
    timetable: SourceTrips  # with its trips, not yet linked
    events: dict[str, Event]
    legs: dict[str, Leg]  # by event
    activities: list[Activity]
    other_activities: list[Activity]  # those that are no part of a trip
    frequencies: dict[str, int]  # how often each line runs in a period
    has_timetable: bool


def read_data_set(path: Path, reading: Reading, time_unit: int | None, *, needs_timetable: bool) -> DataSet:
    """Returns the data set of a folder or an archive. `time_unit` is in ticks, and goes before its own."""
    bundle = Bundle(path, reading)
    log = ImportLog()
    config = find_config(bundle)
    settings = read_settings(bundle, config, log)
    files = find_files(bundle, config, settings, needs_timetable=needs_timetable)
    scale = time_scale(settings, bundle.label(config), time_unit, log)
    events = read_events(bundle, files, scale.unit)
    activities = read_activities(bundle, files, events, scale)
    trips, legs, other_activities = follow_trips(events, activities)
    log.left_out["events on no drive"] += len(events) - len(legs)
    timetable = SourceTrips(
        name=settings["ptn_name"].text if "ptn_name" in settings else path.name,
        source=f"the LinTim data set {path.resolve().name}",
        period=scale.period,
        stations=_read_stations(bundle, files.stops),
        trips=trips,
        tally=log,
        format="lintim",
    )
    frequencies = _read_frequencies(bundle, files.lines)
    if not frequencies and _needs_frequencies(settings, activities, scale.period):
        raise InputError(
            f"{path}: this data set has one set of events for each line (FREQUENCY_AS_ATTRIBUTE), "
            "but no Line-Concept.lin to say how often each line runs"
        )
    has_timetable = files.timetable is not None
    return DataSet(timetable, events, legs, activities, other_activities, frequencies, has_timetable)


def _read_stations(bundle: Bundle, name: str | None) -> dict[str, SourceStation]:
    """Returns the stops by their ids. A row is: id, short name, long name, and perhaps x and y."""
    stations = {}
    for place, (key, short_name, long_name, *position) in read_table(bundle, name, 3):
        x, y, *_ = [*position, "", ""]
        stations[key] = SourceStation(
            name=long_name.partition(",")[0] or short_name,
            x=coordinate(x, "a coordinate", place),
            y=coordinate(y, "a coordinate", place),
        )
    return stations


def _read_frequencies(bundle: Bundle, name: str | None) -> dict[str, int]:
    rows = read_table(bundle, name, 4)
    return {line: integer(frequency, "the frequency", place) for place, (line, _, _, frequency, *_) in rows}


def _needs_frequencies(settings: Settings, activities: list[Activity], period: int) -> bool:
    """Returns whether the data set has one set of events for each line, and headways for further runs."""
    model = settings.get("ean_model_frequency")
    if model is None or "ATTRIBUTE" not in model.text:
        return False
    return any(activity.kind == "headway" and activity.upper > period for activity in activities)
