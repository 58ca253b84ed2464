"""A data set as the scheduling problem that it is: every activity with its bounds and load, and nothing assumed."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from maxplan.derive.trips import Leg, SourceTrips, Trip, stems
from maxplan.errors import InputError
from maxplan.files.decoding import Reading
from maxplan.formats.lintim.activities import Activity
from maxplan.formats.lintim.data_set import DataSet, read_data_set
from maxplan.formats.lintim.frequencies import lacks_further_runs
from maxplan.timetable import schema
from maxplan.timetable.names import ARRIVAL
from maxplan.timetable.network import MISSING, Network, Table
from maxplan.timetable.origin import Origin

_Row = dict[str, Any]  # of a network's table
_KEYS_OF_TIMETABLE = ("departs", "arrives", "at", "skip")


def read_whole(path: Path, reading: Reading, time_unit: int | None = None) -> Network:
    """Returns the data set's network. If it has no timetable, that is a brief."""
    data = read_data_set(path, reading, time_unit, needs_timetable=False)
    timetable = data.timetable
    if not timetable.trips:
        raise InputError(f"{path}: this data set has no drive activities")
    rows = _Rows(data)
    for activity in data.other_activities:
        rows.add(activity)
    tables = {name: _table(name, table_rows) for name, table_rows in rows.by_table().items()}
    if not data.has_timetable:
        tables = {
            name: table.with_columns(dict.fromkeys(_KEYS_OF_TIMETABLE)) for name, table in tables.items()
        }
    network = Network(
        file=timetable.source,
        name=timetable.name,
        unit="min",
        period=timetable.period,
        origin=Origin(format="lintim", source=timetable.source),
        notes=(*timetable.tally.notes, *timetable.tally.doubts, *_notes(data)),
    )
    return network.with_tables(tables)


class _Rows:
    """The rows of the network. They start as those of the trips, and each other activity is added."""

    def __init__(self, data: DataSet) -> None:
        self._data = data
        self._segments = _segment_rows(data.timetable)
        self._transfers: list[_Row] = []
        self._constraints: list[_Row] = []
        self._has_vehicle: set[str] = set()  # the first events of the trips that a turnaround leads to

    def add(self, activity: Activity) -> None:
        """Adds the activity as a transfer, as a turnaround, or else as a constraint."""
        period = self._data.timetable.period
        activity = _without_negative_bound(activity, period)
        row = {
            "from": self._event_name(activity.source),
            "to": self._event_name(activity.target),
            "time": activity.lower,
            "max": activity.upper,
            "skip": activity.planned // period,
            "passengers": activity.load,
        }
        joins_trips = activity.source in self._data.legs and activity.target in self._data.legs
        if joins_trips and activity.kind == "change":
            self._transfers.append(row | {"from": self._segment_of(activity.source)["id"]})
        elif joins_trips and self._is_first_turnaround(activity):
            self._has_vehicle.add(activity.target)
            self._segment_of(activity.source).update(
                turnaround=activity.lower,
                max_turnaround=activity.upper,
                skip=row["skip"] or MISSING,
                stop_passengers=activity.load,
                next=row["to"],
                terminus=1,
            )
        else:
            self._constraints.append(row | {"kind": activity.kind})

    def by_table(self) -> dict[str, list[_Row]]:
        """Returns the rows of each table, by its name."""
        data = self._data
        loose_events = [key for key in data.events if key not in data.legs]
        stations = dict.fromkeys(station for trip in data.timetable.trips for station in trip.stations)
        return {
            "segments": list(self._segments.values()),
            "transfers": self._transfers,
            "constraints": self._constraints,
            "events": [{"id": self._event_name(key), "at": data.events[key].time} for key in loose_events],
            "stations": [{"id": key, **data.timetable.station(key)._asdict()} for key in stations],
        }

    def _is_first_turnaround(self, activity: Activity) -> bool:
        """Returns whether it takes a vehicle from a trip's end to a trip's start, and neither has such a link yet."""
        _, leg_after = self._data.legs[activity.target]
        is_free_end = self._segment_of(activity.source)["next"] == "none"
        is_free_start = leg_after == 0 and activity.target not in self._has_vehicle
        return activity.kind in ("turnaround", "wait") and is_free_end and is_free_start

    def _segment_of(self, event: str) -> _Row:
        return self._segments[self._data.legs[event]]

    def _event_name(self, event: str) -> str:
        if event not in self._data.legs:
            return f"event {event}"
        segment: str = self._segment_of(event)["id"]
        return segment + ARRIVAL if self._data.events[event].is_arrival else segment


def _without_negative_bound(activity: Activity, period: int) -> Activity:
    """Returns the activity with bounds of 0 or more. A bound below 0 says the same a whole period later."""
    if activity.lower >= 0 and activity.upper >= 0:
        return activity
    later = -min(activity.lower // period, 0) * period
    return replace(
        activity,
        lower=activity.lower + later,
        upper=max(activity.upper + later, 0),
        planned=activity.planned + later,
    )


def _segment_rows(timetable: SourceTrips) -> dict[Leg, _Row]:
    names = stems(trip.name for trip in timetable.trips)
    return {
        (trip, leg): _segment_row(trip, name, leg, timetable.period)
        for trip, name in zip(timetable.trips, names)
        for leg in range(trip.leg_count)
    }


def _segment_row(trip: Trip, name: str, leg: int, period: int) -> _Row:
    """Returns the row of one drive, with the wait after it unless it is the trip's last."""
    drive = 2 * leg  # its place among the trip's drives and waits
    row = {
        "id": f"{name}_{leg + 1}",
        "line": trip.line,
        "train": name,
        "from": trip.stations[leg],
        "to": trip.stations[leg + 1],
        "departs": trip.departs[leg],
        "arrives": trip.arrives[leg],
        "run": trip.min_runs[leg],
        "next": "none",
        "max_run": trip.max_times[drive],
        "passengers": trip.loads[drive],
    }
    if leg == trip.leg_count - 1:
        return row
    skip = (trip.departs[leg + 1] - trip.arrives[leg]) // period
    return row | {
        "next": f"{name}_{leg + 2}",
        "dwell": trip.min_dwells[leg],
        "skip": skip or MISSING,
        "max_dwell": trip.max_times[drive + 1],
        "stop_passengers": trip.loads[drive + 1],
    }


def _notes(data: DataSet) -> list[str]:
    """Returns what a user must know to read a result for this data set."""
    notes = []
    if all(activity.load == MISSING for activity in data.activities):
        notes.append("Its activities have no loads, so each drive, wait and change counts as one passenger.")
    if lacks_further_runs(data.timetable.trips, data.frequencies):
        notes.append(
            "It has one set of events for each line, so only each line's first train is in the timetable."
        )
    return notes


def _table(name: str, rows: list[_Row]) -> Table:
    fields = schema.TABLES[name]
    columns = {}
    for key in dict.fromkeys(key for row in rows for key in row):
        blank = "" if fields[key].is_text else MISSING
        columns[key] = [row.get(key, blank) for row in rows]
    return Table.of(fields, columns)
