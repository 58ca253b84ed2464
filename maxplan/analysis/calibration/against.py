"""A prediction of punctuality beside what was observed, and beside simply repeating the earlier days."""

from datetime import date
from typing import NamedTuple

import numpy as np

from maxplan.analysis.calibration.calibrate import station_ids
from maxplan.analysis.delay.punctuality import Punctuality, Score
from maxplan.arrays import Indices
from maxplan.derive.records import Records
from maxplan.errors import InputError, some_of
from maxplan.graph.graph import EventGraph
from maxplan.timetable.tallies import read_tally
from maxplan.timetable.values import DAY, SECOND

ENOUGH = 100  # departures, for a line or a station to count in the mean error


class ComparedRow(NamedTuple):
    """The shares on time."""

    name: str
    departures: int
    observed: Score
    predicted: float | None
    earlier: float | None


class Errors(NamedTuple):
    """Mean absolute errors of the share on time."""

    over: int  # so many lines or stations
    model: float | None
    earlier: float | None


class Comparison(NamedTuple):
    whole: ComparedRow
    lines: list[ComparedRow]
    stations: list[ComparedRow]
    days: int
    left_out: dict[str, int]
    doubts: list[str]
    fitted_days: int  # of the days, those within the dates that the network was measured from


def errors(rows: list[ComparedRow]) -> Errors:
    """Over the same rows for both, so that they can be compared."""
    rows = [row for row in rows if row.predicted is not None and row.departures >= ENOUGH]
    both = [row for row in rows if row.earlier is not None]

    def mean(values: list[float]) -> float | None:
        return sum(map(abs, values)) / len(values) if values else None

    rows = both or rows
    return Errors(
        len(rows),
        mean([(row.predicted or 0) - row.observed.on_time for row in rows]),
        mean([(row.earlier or 0) - row.observed.on_time for row in both]),
    )


def compare(result: Punctuality, records: Records) -> Comparison:
    """Only departures from the network's stations count."""
    graph, ids = result.graph, station_ids(result.graph, records.names["station"])
    stations = [ids[name] for name in records.names["station"]]
    seen = ~np.isnan(records.departure_delay) & np.isin(stations, list(result.stations))[records.station]
    if result.window:
        seen &= (
            records.departs * SECOND - result.window.start
        ) % DAY < result.window.end - result.window.start
    if not seen.any():
        raise InputError(
            f"{records.source}: none of its departures is from a station of the network. It has {some_of(stations, 6)}."
        )
    delay = np.maximum(records.departure_delay[seen], 0) * SECOND
    on_time, earlier = (
        delay <= float(result.threshold * graph.scale),
        _earlier(graph, int(result.threshold * graph.scale)),
    )
    earlier = {} if result.window else earlier  # the record is of whole days

    def rows(role: str, names: list[str], group: Indices, predicted: dict[str, Score]) -> list[ComparedRow]:
        counts, late, kept = (
            np.bincount(group, weights, len(names)).tolist()
            for weights in (None, delay / graph.scale, on_time)
        )
        return [
            ComparedRow(
                name,
                count,
                Score(total / count, hits / count),
                predicted[name].on_time if name in predicted else None,
                _share(earlier, [(role, name)]),
            )
            for name, count, total, hits in zip(names, counts, late, kept)
            if count
        ]

    days = set(records.day[records.journey[seen]].tolist())
    first = str(graph.network.origin.first_day or "")
    last = str(graph.network.origin.last_day or "")
    overall = Score(float(delay.mean()) / graph.scale, float(on_time.mean()))
    return Comparison(
        ComparedRow(
            "",
            len(delay),
            overall,
            result.on_time,
            _share(earlier, [key for key in earlier if key[0] == "line"]),
        ),
        rows("line", records.names["line"], records.line[records.journey[seen]], result.lines),
        rows("station", stations, records.station[seen], result.stations),
        len(days),
        dict(+records.tally.left_out),
        records.tally.doubts,
        sum(first <= str(date.fromordinal(day)) <= last for day in days),
    )


def _earlier(graph: EventGraph, threshold: int) -> dict[tuple[str, str], tuple[int, int]]:
    """From the file's record: the departures on time, and all of them."""
    table, found = graph.network.record, {}
    for row, (line, station) in enumerate(zip(table["line"], table["station"])):
        times, counts = read_tally(table, row, "delays", graph.unit)
        found[("station", station) if station else ("line", line)] = (
            sum(count for time, count in zip(times, counts) if time <= threshold),
            sum(counts),
        )
    return found


def _share(earlier: dict[tuple[str, str], tuple[int, int]], keys: list[tuple[str, str]]) -> float | None:
    pairs = [earlier[key] for key in keys if key in earlier]
    return sum(kept for kept, _ in pairs) / sum(count for _, count in pairs) if pairs else None
