"""The strokes of a time-distance diagram, and the window of time that it shows by default."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maxplan.analysis.timetable.plan import OWN_TIMES, Plan
from maxplan.errors import InputError, option
from maxplan.graph.conflicts import conflict_events, conflicts
from maxplan.graph.rules import STOPS, Rule
from maxplan.graph.times import to_floats
from maxplan.graph.track.closures import Closure
from maxplan.present.delay.late_trains import DelayView
from maxplan.present.figures.routes import Route
from maxplan.present.figures.station_axis import StationAxis
from maxplan.present.style import figure_style
from maxplan.timetable.values import DAY, HOUR

_MOST_STROKES = 20_000
_LONGEST_PERIOD_SHOWN_WHOLE = 4 * HOUR
_LONGEST_STOP = HOUR  # a vehicle that stands longer is put away meanwhile, and is not drawn
_NO_STOP = -1


class TimeSpan(NamedTuple):
    """The times that a diagram shows: in the network's unit, and from midnight if they are on the clock."""

    start: float
    end: float


class Point(NamedTuple):
    time: float
    height: float


class Stroke(NamedTuple):
    """One run of a segment, and the stop after it."""

    segment: int
    planned: list[Point]  # the departure, the arrival and, if the stop is drawn, the next departure
    actual: list[Point]  # the same points, as late as they are
    late: list[Point]  # the part of `actual` that is worth drawing over the plan


class _Occurrence(NamedTuple):
    """An event in one period."""

    period: int
    event: int


class RouteTimes:
    """The times of the trains on a route, in the network's unit, and their delays in a simulated run."""

    def __init__(self, plan: Plan, route: Route, run: DelayView | None) -> None:
        graph = plan.graph
        self.axis = StationAxis(graph, route)
        self.clock = run.clock if run else plan.clock_through(graph.departures[route.segments[0]])
        # Conflicts are those of the file's times, so they are not marked on others.
        self.conflict_events: list[int] = []
        if plan.origin == OWN_TIMES:
            self.conflict_events = conflict_events(graph, conflicts(graph).arcs).tolist()

        self._graph = graph
        self._segments = route.segments
        self._tau = float(plan.tau)
        self._is_long_period = self._tau > _LONGEST_PERIOD_SHOWN_WHOLE / graph.scale
        self._origin = float(self.clock.origin / graph.scale)
        self._run = run
        self._delays: dict[_Occurrence, float] = {}
        if run:
            for cell in run.result.all_cells:
                if cell.delay:
                    self._delays[_Occurrence(cell.period, cell.event)] = cell.delay / run.result.plan.scale

        # The rest is by segment.
        times = to_floats(plan.times, plan.scale) + self._origin
        self._departs = times[graph.departures]
        if figure_style(graph).draws_planned_runs:
            runs = graph.arcs.take(graph.rule == Rule.RUN)
            self._run_times = times[runs.target] - times[runs.source] + runs.periods * self._tau
            self._run_periods = runs.periods
        else:
            self._run_times = graph.shortest_runs / graph.scale
            self._run_periods = np.zeros_like(graph.departures)
        stops = np.flatnonzero(STOPS.mask(graph.rule))
        self._stop_after = np.full(len(self._departs), _NO_STOP)  # a constraint
        self._stop_after[graph.segment_of[graph.arcs.source[stops]]] = stops

    def span_to_show(self, asked: TimeSpan | None) -> TimeSpan:
        """Returns the span that was asked for. By default it starts just before the first train in trouble."""
        trouble = self._times_of_trouble()
        if asked:
            # A delay that crosses midnight lies on the evening's day, or the morning's.
            days = 0
            if trouble and figure_style(self._graph).window_is_time_of_day:
                days = round((min(trouble) - asked.start) / self._tau)
            return TimeSpan(asked.start + days * self._tau, asked.end + days * self._tau)
        journey = self.axis.heights[-1] if len(self._segments) > 1 else self._run_times[self._segments[0]]
        if self._is_long_period:
            start = self._before_first_closure()
            if start is None:
                start = self._busiest_hour()
            length = 2 * HOUR / self._graph.scale
        else:
            start = self._origin
            length = min(max(2 * self._tau, 1.2 * journey), 24 * self._tau)
        if trouble:
            length_for_all = 1.3 * (max(trouble) - min(trouble)) + journey / 2
            length = min(max(length, length_for_all), 2.5 * length)
            start = min(trouble) - length / 10
        return TimeSpan(start, start + length)

    def closed_spans(self, closure: Closure, span: TimeSpan) -> list[TimeSpan]:
        """Returns the parts of a span in which a closure holds."""
        if closure.window is None:
            return [span]
        day = DAY / self._graph.scale
        start, end = (ticks / self._graph.scale for ticks in closure.window)
        days = range(math.floor((span.start - end) / day) + 1, math.ceil((span.end - start) / day))
        return [TimeSpan(max(start + n * day, span.start), min(end + n * day, span.end)) for n in days]

    def _before_first_closure(self) -> float | None:
        """Returns a time shortly before the first closure on the route starts; None with none."""
        starts = [
            closure.window.start
            for closure in self._graph.closures
            if closure.window and np.isin(closure.segments, self._segments).any()
        ]
        return (min(starts) - HOUR / 2) / self._graph.scale if starts else None

    def _busiest_hour(self) -> float:
        """Returns the start of the hour with the most departures."""
        hour = HOUR / self._graph.scale
        hours = (self._departs[self._segments] % self._tau // hour).astype(int)
        return hour * int(np.bincount(hours).argmax())

    def _times_of_trouble(self) -> list[float]:
        """Returns the planned departures of the runs on the route that a reader will look for."""
        on_route = set(self._segments.tolist())
        times = []
        for period, event in self._events_in_trouble():
            segment = self._graph.segment_of[event]
            if segment in on_route:
                times.append(self._departs[segment] + period * self._tau)
        return times

    def _events_in_trouble(self) -> list[_Occurrence]:
        """Returns the events that the given delays hit; else all late ones; else, in a long period, conflicts."""
        if self._run and self._delays:
            hit = [_Occurrence(cell.period, cell.event) for cell in self._run.result.all_cells if cell.added]
            return hit or list(self._delays)
        if self._is_long_period:
            return [_Occurrence(0, event) for event in self.conflict_events]
        return []

    def strokes(self, span: TimeSpan) -> Iterator[Stroke]:
        """Yields every run on the route that can be seen in this span."""
        length = span.end - span.start
        if len(self._segments) * length / self._tau > _MOST_STROKES:
            raise InputError(
                f"this would draw over {_MOST_STROKES:,} runs. Choose a shorter {option('window')}."
            )
        for segment in self._segments.tolist():
            departs = self._departs[segment]
            look_back = min(
                self._run_times[segment], 20 * length
            )  # for trains that are under way at the start
            first_period = math.floor((span.start - departs - look_back) / self._tau) - 1
            last_period = math.floor((span.end - departs) / self._tau)
            for period in range(first_period, last_period + 1):
                times, delays = self._times_and_delays(segment, period)
                if times[-1] + delays[-1] >= span.start:
                    yield self._stroke(segment, times, delays)

    def _times_and_delays(self, segment: int, period: int) -> tuple[list[float], list[float]]:
        """Returns the planned time and the delay of each point of a stroke."""
        graph = self._graph
        departs = self._departs[segment] + period * self._tau
        arrives = departs + self._run_times[segment]
        arrival_period = period + self._run_periods[segment]
        times = [departs, arrives]
        events = [
            _Occurrence(period, graph.departures[segment]),
            _Occurrence(arrival_period, graph.arrivals[segment]),
        ]
        stop = self._stop_after[segment]
        if stop != _NO_STOP:
            onward_period = arrival_period + graph.arcs.periods[stop]
            leaves_again = self._departs[graph.onward[segment]] + onward_period * self._tau
            if (leaves_again - arrives) * graph.scale <= _LONGEST_STOP:
                times.append(leaves_again)
                events.append(_Occurrence(onward_period, graph.arcs.target[stop]))
        return times, [self._delays.get(event, 0) for event in events]

    def _stroke(self, segment: int, times: list[float], delays: list[float]) -> Stroke:
        """Returns the stroke through these times, at the heights of the segment's stations."""
        segments = self._graph.network.segments
        start, end = self.axis.heights_of_run(segments["from"][segment], segments["to"][segment])
        planned = [Point(time, height) for time, height in zip(times, (start, end, end))]
        actual = [Point(point.time + delay, point.height) for point, delay in zip(planned, delays)]
        run_is_late = any(delays[:2])
        # A stop counts as late where the train leaves it late, but a wait at its terminus does not.
        stop_is_late = any(delays[2:]) and self._graph.rule[self._stop_after[segment]] == Rule.DWELL
        late = []
        if run_is_late:
            late.append(actual[0])
        if run_is_late or stop_is_late:
            late.append(actual[1])
        if stop_is_late:
            late.append(actual[2])
        return Stroke(segment, planned, actual, late)


def span_of_knock_on(run: DelayView) -> TimeSpan:
    """Returns a span in which most of a delay is passed on, but which is short enough to tell trains apart."""
    trains = run.result.trains
    late_from = [float(run.clock.origin + run.ticks(train.first)) for train in trains]  # in ticks
    knock_on_so_far = np.cumsum([0 if train.primary else float(train.delay) for train in trains])
    most_is_passed_on = late_from[int(knock_on_so_far.searchsorted(0.8 * knock_on_so_far[-1]))]
    length = np.clip(most_is_passed_on - late_from[0] + HOUR / 4, 0.6 * HOUR, 2 * HOUR)
    scale = run.result.graph.scale
    return TimeSpan((late_from[0] - length / 10) / scale, (late_from[0] + length) / scale)
