"""A group of trials as a planner names it: by its line, its hours and its stations."""

from fractions import Fraction
from typing import NamedTuple

from maxplan.analysis.delay.spots import Spot
from maxplan.analysis.delay.trial_results import TrialResults
from maxplan.graph.window import Window
from maxplan.timetable.values import DAY, HOUR, MINUTE, say_clock

_MOST_STATIONS = 2  # in the name of a place
_HALF_HOUR = HOUR // 2


class WeakPlace(NamedTuple):
    """A line in the hours in which its late trains do most harm."""

    line: str
    stations: list[str]  # where most of their delay jumps to other trains, by id
    station_names: list[str]
    kind: str  # of the constraint by which it mainly jumps at the first of those
    from_: str | None  # such as "08:00"; None in a network that is no day
    until: str | None
    trains: int
    mean_knock_on: Fraction
    worst_train: str


class ClockSpan(NamedTuple):
    """Two times of day, such as "08:00" and "09:30"."""

    start: str
    end: str


def describe_spot(results: TrialResults, spot: Spot) -> WeakPlace:
    """Returns a spot as a record of names. Beside its main station, it names only one on its own line."""
    graph = results.graph
    line = results.start_lines[spot.worst]
    main, *others = spot.main_places
    stations = [main.station, *(place.station for place in others if place.line == line)][:_MOST_STATIONS]
    hours = _half_hours(results, spot)
    return WeakPlace(
        line=line,
        stations=stations,
        station_names=list(map(graph.station_name, stations)),
        kind=main.kind,
        from_=hours.start if hours else None,
        until=hours.end if hours else None,
        trains=len(spot.trials),
        mean_knock_on=spot.mean_knock_on,
        worst_train=graph.train_names[results.starts[spot.worst]],
    )


def leaving_times(results: TrialResults, spot: Spot) -> ClockSpan | None:
    """Returns the minutes in which a spot's first and last train leave. None unless the network is a day."""
    span = _starts_rounded_down(results, spot, MINUTE)
    return None if span is None else _on_clock(span.start, span.end)


def _half_hours(results: TrialResults, spot: Spot) -> ClockSpan | None:
    """Returns when a spot's trains leave, rounded outwards to half hours, but not beyond the window."""
    span = _starts_rounded_down(results, spot, _HALF_HOUR)
    if span is None:
        return None
    start = span.start
    end = span.end + _HALF_HOUR
    window = results.window
    if window and 0 < (window.start - start) % DAY < _HALF_HOUR:
        start = window.start
    if window and 0 < (end - window.end) % DAY < _HALF_HOUR:
        end = window.end
    return _on_clock(start, end)


def _starts_rounded_down(results: TrialResults, spot: Spot, step: int) -> Window | None:
    """Returns the starts of a spot's first and last trial, in ticks. None if they are no times of day."""
    if results.start_hours is None:
        return None

    def start_of(trial: int) -> int:
        return int(results.start_times[trial]) // (step * results.plan.fineness) * step

    return Window(start_of(spot.trials[0]), start_of(spot.trials[-1]))


def _on_clock(start: int, end: int) -> ClockSpan:
    def time_of_day(ticks: int) -> str:
        return say_clock(ticks if ticks <= DAY else ticks % DAY)

    return ClockSpan(time_of_day(start), time_of_day(end))
