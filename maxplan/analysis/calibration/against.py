"""A prediction of punctuality beside what was observed, and beside simply repeating the earlier days."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from importlib import import_module
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from maxplan.analysis.calibration.station_ids import station_ids
from maxplan.analysis.delay.punctuality import Punctuality, Score
from maxplan.arrays import Floats, Indices, Mask
from maxplan.derive.records import Records
from maxplan.errors import InputError, some_of
from maxplan.graph.graph import EventGraph
from maxplan.result import Result
from maxplan.timetable.tallies import read_tally
from maxplan.timetable.values import DAY, SECOND

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ENOUGH = 100  # departures, for a line or a station to count in the mean error


class ComparedRow(NamedTuple):
    """A line, a station or the whole network."""

    name: str
    departures: int
    observed: Score
    predicted: float | None  # the share on time
    earlier: float | None  # the same, on the days that the network was measured from


class MeanErrors(NamedTuple):
    """Mean absolute errors of the share on time."""

    over: int  # so many lines or stations
    model: float | None
    earlier: float | None


@dataclass(frozen=True, eq=False, repr=False)
class RecordComparison(Result):
    """How well a prediction of punctuality fits the records of real days."""

    presenter: ClassVar[str] = "calibration.against"

    prediction: Punctuality
    whole: ComparedRow
    lines: list[ComparedRow]
    stations: list[ComparedRow]
    days: int
    fitted_days: int  # of the days, those within the dates that the network was measured from
    left_out: dict[str, int]  # of the records, by reason
    doubts: list[str]

    @property
    def line_errors(self) -> MeanErrors:
        return _mean_errors(self.lines)

    @property
    def station_errors(self) -> MeanErrors:
        return _mean_errors(self.stations)

    def plot(
        self, path: str | os.PathLike[str] | None = None, *, notify: Callable[[str], None] | None = None
    ) -> "Figure":
        """Returns the comparison as a matplotlib Figure. `path` and `notify` are as in `maxplan.plot`."""
        figures = import_module(
            "maxplan.present.figures.plot"
        )  # by its name, as a `Result` finds its presenter
        figure: Figure = figures.plot_comparison(self, path, notify)
        return figure


def compare_with_records(prediction: Punctuality, records: Records) -> RecordComparison:
    """Returns the prediction beside the records. Only departures from the network's stations count."""
    graph = prediction.graph
    ids = station_ids(graph, records.names["station"])
    stations = [ids[name] for name in records.names["station"]]
    counts = _departures_that_count(prediction, records, stations)
    journeys = records.journey[counts]

    threshold = prediction.threshold * graph.scale
    delay = np.maximum(records.departure_delay[counts], 0) * SECOND
    observed = _Observed(delay / graph.scale, delay <= float(threshold))
    earlier = _earlier_days(graph, int(threshold))
    if prediction.window:
        earlier = _EarlierDays({}, {})  # the file's record is of whole days

    days = set(records.day[journeys].tolist())
    overall = Score(float(delay.mean()) / graph.scale, float(observed.is_on_time.mean()))
    return RecordComparison(
        prediction=prediction,
        whole=ComparedRow("", len(delay), overall, prediction.on_time, earlier.share_on_time()),
        lines=observed.rows(records.names["line"], records.line[journeys], prediction.lines, earlier.lines),
        stations=observed.rows(stations, records.station[counts], prediction.stations, earlier.stations),
        days=len(days),
        fitted_days=_count_fitted_days(graph, days),
        left_out=dict(+records.tally.left_out),
        doubts=records.tally.doubts,
    )


def _departures_that_count(prediction: Punctuality, records: Records, stations: list[str]) -> Mask:
    """Returns which records have a known delay, at a station and at a time that the prediction covers."""
    is_predicted = np.isin(stations, list(prediction.stations))
    counts: Mask = ~np.isnan(records.departure_delay) & is_predicted[records.station]
    if window := prediction.window:
        counts &= (records.departs * SECOND - window.start) % DAY < window.end - window.start
    if not counts.any():
        raise InputError(
            f"{records.source}: none of its departures is from a station of the network. It has {some_of(stations, 6)}."
        )
    return counts


def _count_fitted_days(graph: EventGraph, days: set[int]) -> int:
    """Returns how many of the days, given as ordinals, lie within the dates that the network was measured from."""
    first = str(graph.network.origin.first_day or "")
    last = str(graph.network.origin.last_day or "")
    return sum(first <= str(date.fromordinal(day)) <= last for day in days)


class _DepartureCount(NamedTuple):
    on_time: int
    departures: int


class _EarlierDays(NamedTuple):
    """The file's own record of the days that it was measured from."""

    lines: dict[str, _DepartureCount]
    stations: dict[str, _DepartureCount]

    def share_on_time(self) -> float | None:
        counts = self.lines.values()
        if not counts:
            return None
        return sum(count.on_time for count in counts) / sum(count.departures for count in counts)


def _earlier_days(graph: EventGraph, threshold: int) -> _EarlierDays:
    """Returns how many departures of the file's own record were at most `threshold` ticks late."""
    table = graph.network.record
    earlier = _EarlierDays({}, {})
    for row, (line, station) in enumerate(zip(table["line"], table["station"])):
        delays, counts = read_tally(table, row, "delays", graph.unit)
        on_time = sum(count for delay, count in zip(delays, counts) if delay <= threshold)
        if station:
            earlier.stations[station] = _DepartureCount(on_time, sum(counts))
        else:
            earlier.lines[line] = _DepartureCount(on_time, sum(counts))
    return earlier


class _Observed(NamedTuple):
    """The departures that count."""

    delay: Floats  # in the unit
    is_on_time: Mask

    def rows(
        self,
        names: list[str],
        group: Indices,
        predicted: dict[str, Score],
        earlier: dict[str, _DepartureCount],
    ) -> list[ComparedRow]:
        """Returns a row for each name that has departures. `group` gives each departure's name, by its number."""
        counts = np.bincount(group, minlength=len(names)).tolist()
        delay_sums = np.bincount(group, self.delay, len(names)).tolist()
        on_time_counts = np.bincount(group, self.is_on_time, len(names)).tolist()
        return [
            ComparedRow(
                name=name,
                departures=count,
                observed=Score(delay_sum / count, on_time / count),
                predicted=predicted[name].on_time if name in predicted else None,
                earlier=earlier[name].on_time / earlier[name].departures if name in earlier else None,
            )
            for name, count, delay_sum, on_time in zip(names, counts, delay_sums, on_time_counts)
            if count
        ]


def _mean_errors(rows: list[ComparedRow]) -> MeanErrors:
    """Returns the errors of the model and of the earlier days, over the same rows so that they can be compared."""
    predicted = [row for row in rows if row.predicted is not None and row.departures >= ENOUGH]
    with_earlier = [row for row in predicted if row.earlier is not None]
    counted = with_earlier or predicted
    return MeanErrors(
        over=len(counted),
        model=_mean_size([(row.predicted or 0) - row.observed.on_time for row in counted]),
        earlier=_mean_size([(row.earlier or 0) - row.observed.on_time for row in with_earlier]),
    )


def _mean_size(errors: list[float]) -> float | None:
    return sum(map(abs, errors)) / len(errors) if errors else None
