"""A data set as the scheduling problem that it is: every activity with its bounds and load, and nothing assumed."""

from collections import Counter
from pathlib import Path
from typing import Any

from maxplan.derive.trips import SourceStation, stems
from maxplan.errors import InputError
from maxplan.files.decoding import Reading
from maxplan.formats.lintim.activities import DataSet, read_data_set
from maxplan.timetable import schema
from maxplan.timetable.names import ARRIVAL
from maxplan.timetable.network import MISSING, Network, Table
from maxplan.timetable.origin import Origin

_Row = dict[str, Any]


def read_whole(path: Path, reading: Reading, time_unit: int | None = None) -> Network:
    """With no timetable in the data set, this is a brief."""
    data = read_data_set(path, reading, time_unit, timed=False)
    timetable, period = data.timetable, data.timetable.period
    if not timetable.trips:
        raise InputError(f"{path}: this data set has no drive activities")
    rows, segments = _segments(data), {}
    for key, (trip, leg) in data.legs.items():
        segments[key] = rows[trip, leg]
    names = {
        key: segments[key]["id"] + ARRIVAL * event.is_arrival if key in segments else f"event {key}"
        for key, event in data.events.items()
    }

    transfers, constraints, taken = list[_Row](), list[_Row](), set[str]()
    for kind, source, target, lower, upper, planned, load in data.others:
        laps = min(lower // period, 0)  # a bound below 0 says the same a period later
        lower, upper, skip = lower - laps * period, max(upper - laps * period, 0), planned // period - laps
        link = {
            "from": names[source],
            "to": names[target],
            "time": lower,
            "max": upper,
            "skip": skip,
            "passengers": load,
        }
        joins = source in segments and target in segments
        if joins and kind == "change":
            transfers.append(link | {"from": segments[source]["id"]})
        elif (
            joins
            and kind in ("turnaround", "wait")
            and segments[source].get("next") == "none"
            and not data.legs[target][1]
            and target not in taken
        ):
            taken.add(target)
            stop = {
                "turnaround": lower,
                "max_turnaround": upper,
                "skip": skip or MISSING,
                "stop_passengers": load,
            }
            segments[source] |= stop | {"next": names[target], "terminus": 1}
        else:
            constraints.append(link | {"kind": kind})
    events = [
        {"id": names[key], "at": event.time} for key, event in data.events.items() if key not in segments
    ]
    used = dict.fromkeys(station for trip in timetable.trips for station in trip.stations)
    stations = [{"id": key, **SourceStation._asdict(timetable.station(key))} for key in used]
    tables = {
        "segments": [*rows.values()],
        "transfers": transfers,
        "constraints": constraints,
        "events": events,
        "stations": stations,
    }
    dropped = () if data.is_timed else ("departs", "arrives", "at", "skip")
    return Network(
        file=timetable.source,
        name=timetable.name,
        unit="min",
        period=period,
        origin=Origin(format="lintim", source=timetable.source),
        notes=(
            *timetable.tally.notes,
            *timetable.tally.doubts,
            *_notes(data),
        ),
        **{name: _table(name, own).changed(dict.fromkeys(dropped)) for name, own in tables.items()},  # type: ignore[arg-type]
    )


def _segments(data: DataSet) -> dict[Any, _Row]:
    """By trip and leg."""
    trips, rows = data.timetable.trips, {}
    for trip, name in zip(trips, stems(trip.name for trip in trips)):
        for leg, (departs, arrives) in enumerate(zip(trip.departs, trip.arrives)):
            row = {
                "id": f"{name}_{leg + 1}",
                "line": trip.line,
                "train": name,
                "from": trip.stations[leg],
                "to": trip.stations[leg + 1],
            }
            rows[trip, leg] = row | {
                "departs": departs,
                "arrives": arrives,
                "run": trip.min_runs[leg],
                "next": "none",
            }
            rows[trip, leg] |= {"max_run": trip.max_times[2 * leg], "passengers": trip.loads[2 * leg]}
            if leg < len(trip.min_dwells):
                skip = (trip.departs[leg + 1] - arrives) // data.timetable.period
                rows[trip, leg] |= {
                    "next": f"{name}_{leg + 2}",
                    "dwell": trip.min_dwells[leg],
                    "skip": skip or MISSING,
                }
                rows[trip, leg] |= {
                    "max_dwell": trip.max_times[2 * leg + 1],
                    "stop_passengers": trip.loads[2 * leg + 1],
                }
    return rows


def _notes(data: DataSet) -> list[str]:
    notes = []
    if all(activity.load == MISSING for activity in data.activities):
        notes.append("Its activities have no loads, so each drive, wait and change counts as one passenger.")
    runs = Counter((trip.line, *trip.stations[:2]) for trip in data.timetable.trips)
    if max(runs.values()) == 1 and any(data.frequencies.get(line, 1) > 1 for line, *_ in runs):
        notes.append(
            "It has one set of events for each line, so only each line's first train is in the timetable."
        )
    return notes


def _table(name: str, rows: list[_Row]) -> Table:
    fields = schema.TABLES[name]
    keys = dict.fromkeys(key for row in rows for key in row)
    return Table.of(
        fields,
        {
            key: [row.get(key, "" if fields[key].kind in schema.TEXTS else MISSING) for row in rows]
            for key in keys
        },
    )
