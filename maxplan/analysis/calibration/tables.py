"""The tables in which a network keeps its measurements: `measured`, `disturbances` and `record`."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from maxplan.analysis.calibration.disturbances import Pool
from maxplan.analysis.calibration.minimums import FEWEST_OBSERVATIONS, MeasuredStep
from maxplan.arrays import Floats, Indices, group_by
from maxplan.derive.records import Records
from maxplan.timetable import schema
from maxplan.timetable.network import MISSING, Table
from maxplan.timetable.tallies import write_tally
from maxplan.timetable.values import MILLION, SECOND

_QUARTER_HOUR = 900  # seconds

Shifts = dict[tuple[str, str, str], float]  # ticks, by the kind of a step and its two stations


class Target(NamedTuple):
    """The network that the tables are for."""

    unit: str
    station_ids: dict[str, str]  # by the name in the records


def measured_table(measured: list[MeasuredStep]) -> Table:
    """Returns the steps that were seen often enough."""
    rows = [
        {
            "kind": step.kind,
            "from": step.start,
            "to": step.end,
            "planned": step.planned,
            "usual": step.usual,
            "minimum": MISSING if step.minimum is None else step.minimum,
            "observations": step.observations * MILLION,
            "late_observations": step.late_observations * MILLION,
        }
        for step in measured
        if step.observations >= FEWEST_OBSERVATIONS or step.minimum
    ]
    return _table("measured", rows)


def disturbance_table(pools: list[Pool], target: Target, shifts: Shifts) -> Table:
    """Returns a row for each pool. `shifts` are added to the extra delays at their steps."""
    rows = []
    for place, late, extras in pools:
        start = target.station_ids[place.source]
        end = target.station_ids[place.target]
        shift = round(shifts.get((place.kind, start, end), 0) / SECOND)
        rows.append(
            {
                "kind": place.kind,
                "line": place.line,
                "from": start,
                "to": end,
                "late": late,
                "observations": len(extras) * MILLION,
                "extra": _tally(extras + shift, target.unit),
            }
        )
    return _table("disturbances", rows)


def record_table(records: Records, target: Target) -> Table:
    """Returns how late the departures were, by line and by station.

    The delays are rounded up, so that "at most 3 min" keeps its meaning.
    """
    seen = np.flatnonzero(~np.isnan(records.departure_delay))
    delay = np.maximum(records.departure_delay[seen], 0)
    step = np.where(delay <= _QUARTER_HOUR, 60, _QUARTER_HOUR)
    delay = np.ceil(delay / step) * step

    def row(line: str, station: str, delays: Floats) -> dict[str, Any]:
        return {
            "line": line,
            "station": target.station_ids[station],
            "observations": len(delays) * MILLION,
            "delays": _tally(delays, target.unit),
        }

    by_line = _by_name(delay, records.line[records.journey[seen]], records.names["line"])
    by_station = _by_name(delay, records.station[seen], records.names["station"])
    rows = [row(line, "", delays) for line, delays in by_line]
    rows += [row("", station, delays) for station, delays in by_station]
    return _table("record", rows)


def _by_name(values: Floats, group: Indices, names: list[str]) -> Iterator[tuple[str, Floats]]:
    """Yields each name that has values, with those. `group` gives each value's name, by its number."""
    order, bounds = group_by(group, len(names))
    for name, members in zip(names, np.split(values[order], bounds[1:-1])):
        if len(members):
            yield name, members


def _tally(seconds: Floats, unit: str) -> str:
    times, counts = np.unique(seconds.astype(np.int64) * SECOND, return_counts=True)
    return write_tally(times.tolist(), counts.tolist(), unit)


def _table(name: str, rows: list[dict[str, Any]]) -> Table:
    keys = rows[0] if rows else ()
    return Table.of(schema.TABLES[name], {key: [row[key] for row in rows] for key in keys})
