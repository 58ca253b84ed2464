"""A periodic timetable, or a free run."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

import numpy as np

from maxplan.analysis.delay.free_run import FreeRun
from maxplan.analysis.timetable.plan import EIGENVECTOR
from maxplan.analysis.timetable.schedule import Schedule, most_periods
from maxplan.arrays import Indices, Ticks
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import planned_time, train_or_event_name
from maxplan.graph.runs import trains_on_clock
from maxplan.graph.times import to_floats
from maxplan.graph.window import Window
from maxplan.present.events import EVENT_HEADER, event_cells
from maxplan.present.page import (
    Cell,
    LazyColumn,
    NumericCell,
    Page,
    RowFilter,
    TextTable,
    exact_text,
    in_unit,
    length,
    length_heading,
)
from maxplan.present.records import event_columns
from maxplan.present.style import TimesLayout, page_style, times_layout
from maxplan.present.tables import Column, Facts, ResultTable
from maxplan.present.timetable.period_tables import event_grids, period_grids
from maxplan.present.timetable.train_tables import timetable_grids
from maxplan.timetable.train import Train
from maxplan.timetable.values import MINUTE, say_clock

_MOST_STOPS = 200_000  # in the tables for people
_PERIODS_FOR_PROGRAMS = 4  # unless asked otherwise


@dataclass(frozen=True, eq=False)
class ScheduleView:
    """A timetable or a free run, with the options that choose how its times are shown."""

    result: Schedule | FreeRun
    clock: int | None = None  # the time of day that was asked for at time 0, in ticks
    window: Window | None = None  # of a day, the trains to show

    @property
    def graph(self) -> EventGraph:
        return self.result.graph

    @cached_property
    def layout(self) -> TimesLayout:
        return times_layout(self.graph)

    @property
    def periods(self) -> range:
        return range(len(self.result.times))

    @property
    def is_on_clock(self) -> bool:
        return self.clock is not None or self.graph.clock.on_clock

    @property
    def title(self) -> str:
        return self.layout.title if self.is_on_clock else in_unit(self.graph, self.layout.title)

    @cached_property
    def offset(self) -> int:
        """The time of day at time 0, in ticks."""
        if self.clock is None:
            return 0
        is_as_written = isinstance(self.result, Schedule) and not self.result.is_anchored
        if is_as_written and self.layout.keeps_written_clock and self.graph.clock.on_clock:
            return self.clock - int(
                self.clock % (self.result.tau * self.graph.scale)
            )  # it only picks a period
        return self.clock

    @cached_property
    def steps(self) -> Ticks:
        """All times, period after period, `fineness` to a tick."""
        return np.concatenate([times.ticks for times in self.result.times])

    @property
    def fineness(self) -> int:
        return int(self.result.times[0].scale) // self.graph.scale

    @cached_property
    def shows_seconds(self) -> bool:
        return self.offset % MINUTE > 0 or bool((self.steps % (self.fineness * MINUTE)).any())

    def clock_cell(self, time: Fraction | float) -> NumericCell:
        """Returns a time, given in the unit, as a time of day."""
        return NumericCell(say_clock(self.offset + time * self.graph.scale, seconds=self.shows_seconds))

    def cell(self, period: int, event: int) -> Cell:
        """Returns an event's time in one period."""
        time = self.result.times[period].at(event) or Fraction(0)
        if self.is_on_clock:
            return self.clock_cell(time)
        return time if self.layout.decimals is None else round(time, self.layout.decimals)

    def runs(self) -> list[Train]:
        """Returns the trains that start in the periods asked for."""
        assert isinstance(self.result, Schedule)
        graph = self.graph
        period = math.ceil(self.result.tau * graph.scale)
        times = (self.result.times[0].ticks // self.fineness).astype(np.int64) + self.offset
        in_one_period = trains_on_clock(graph, self.window, times, period)
        if not page_style(self.result.plan).shows_repeating:
            return in_one_period
        start = in_one_period[0].start_ticks // period * period if self.clock is None else self.clock
        count = min(len(self.periods), max(1, _MOST_STOPS // len(graph.departures)))
        return trains_on_clock(graph, (start, start + count * period), times, period)


def _view_of(subject: ScheduleView | Schedule | FreeRun, usual_periods: int) -> ScheduleView:
    """Returns the view of a result. A timetable for which no periods were asked gets the usual number."""
    view = subject if isinstance(subject, ScheduleView) else ScheduleView(subject)
    if isinstance(view.result, Schedule) and view.result.periods is None:
        periods = min(usual_periods, most_periods(view.graph))
        return replace(view, result=replace(view.result, periods=periods))
    return view


def page(subject: ScheduleView | Schedule | FreeRun, shown: RowFilter) -> Page:
    view = _view_of(subject, times_layout(subject.graph).periods)
    if isinstance(view.result, FreeRun):
        return _free_run_page(view, view.result, shown)
    return _schedule_page(view, view.result, shown)


def _free_run_page(view: ScheduleView, result: FreeRun, shown: RowFilter) -> Page:
    graph = result.graph
    pace = "no circuit sets its pace"
    if result.cycle_time is not None:
        pace = f"its slowest part settles at {exact_text(graph, result.cycle_time)} a {graph.period_word} on average"

    def interval(period: int, event: int) -> Cell:
        return length(graph, result.intervals[period - 1].at(event))

    interval_title = length_heading(graph, f"Intervals since the {graph.period_word} before")
    return Page(
        f"In a free run every train leaves as soon as it can; {pace}.",
        [
            *period_grids(view.title, graph, view.periods, view.cell, shown),
            *period_grids(interval_title, graph, view.periods[1:], interval, shown),
        ],
    )


def _schedule_page(view: ScheduleView, result: Schedule, shown: RowFilter) -> Page:
    graph = result.graph
    if view.layout.by_train:
        grids = [_moved_grid(result, shown), *timetable_grids(graph, view.runs(), shown)]
    else:
        grids = event_grids(f"{view.title} by period", graph, view.periods, view.cell, shown)
    if page_style(result.plan).shows_repeating:
        repeats = f"repeats every {exact_text(graph, result.tau)}"
    else:
        repeats = "covers a day"
    return Page(
        f"This timetable {repeats} and keeps every connection.",
        ["\n".join(_notes(result, view.layout)), *grids],
    )


def _notes(result: Schedule, layout: TimesLayout) -> list[str]:
    graph = result.graph
    notes = [f"Its times come from {result.plan.origin}."]
    if layout.always_tells_transfer_wait or graph.passengers.any():
        wait = f"Transfer waiting, weighted by passengers, is {graph.text(result.transfer_wait)} a {graph.period_word}."
        if result.transfer_wait and result.plan.origin == EIGENVECTOR:
            wait += " --objective wait makes it as short as it can be."
        notes.append(wait)
    if result.bounds_exceeded:
        notes.append(
            f"It cannot keep the source's upper bounds, and exceeds {result.bounds_exceeded:,} of them. "
            "-o raises those to fit."
        )
    if result.least_slack is not None:
        notes.append(f"The least slack is {graph.text(result.least_slack)}.")
    return notes


def _moved_grid(result: Schedule, shown: RowFilter) -> TextTable | str:
    """Returns a table of the trains whose own times were changed; "" if the times cannot be compared."""
    graph = result.graph
    plan = result.plan
    moves = result.moves
    if moves is None:
        return ""
    moved_events = np.flatnonzero((moves.ticks != 0) & shown.events(graph)).tolist()
    by_train: dict[str, list[int]] = {}
    for event in sorted(moved_events, key=partial(planned_time, graph)):
        by_train.setdefault(train_or_event_name(graph, event), []).append(event)

    def row(events: list[int]) -> list[Cell]:
        first = events[0]
        new_time = planned_time(graph, first) + Fraction(int(moves.ticks[first]), plan.fineness)
        largest = Fraction(int(max(moves.ticks[events], key=abs)), plan.scale)
        sign = "+" if largest > 0 else ""
        return [
            *event_cells(graph, first),
            graph.clock.cell(new_time),
            len(events),
            NumericCell(sign + graph.text(largest)),
        ]

    header = [*EVENT_HEADER, "Now", "Times changed", "By up to"]
    return shown.grid("Trains moved, each from its first changed time", header, list(by_train.values()), row)


def facts(subject: ScheduleView | Schedule | FreeRun, shown: RowFilter) -> Facts:
    view = _view_of(subject, _PERIODS_FOR_PROGRAMS)
    result = view.result
    rows = _TimeRows(view)
    summary: dict[str, Any] = {
        "tau": result.tau,
        "cycle_time": result.cycle_time,
        "unit": view.graph.unit,
        "transfer_wait": None,
        "least_slack": None,
    }
    columns = [
        *map(rows.in_every_period, event_columns(view.graph)),
        rows.column("period", rows.periods),
        rows.column("time", rows.times),
    ]
    nested = {"times": partial(rows.by_event, rows.times)}
    if isinstance(result, Schedule):
        summary["transfer_wait"] = result.transfer_wait
        summary["least_slack"] = result.least_slack
    else:
        columns.append(rows.column("interval", rows.intervals))
        nested["intervals"] = partial(rows.by_event, rows.intervals, first_period=1)
    if view.clock is not None:
        columns.append(rows.column("clock", rows.clock_times))
        nested["clock"] = partial(rows.by_event, rows.clock_times)
    return Facts(summary, [ResultTable("times", "time", range(rows.count), columns)], nested)


class _TimeRows:
    """A row for each event in each period. There may be millions, so values are made for some rows at a time."""

    def __init__(self, view: ScheduleView) -> None:
        self.view = view
        self.per_period = view.graph.arcs.size
        self.count = len(view.steps)
        self.scale = view.result.times[0].scale

    def periods(self, rows: Indices) -> list[int]:
        return list((rows // self.per_period).tolist())

    def times(self, rows: Indices) -> list[float]:
        return list(to_floats(self.view.steps[rows], self.scale).tolist())

    def clock_times(self, rows: Indices) -> list[str]:
        return list(map(self.view.clock_cell, self.times(rows)))

    def intervals(self, rows: Indices) -> list[float | None]:
        """Returns the time since the period before; None in period 0. `rows` must rise."""
        steps = self.view.steps
        later = rows[rows >= self.per_period]
        in_period_0 = [None] * (len(rows) - len(later))
        return [*in_period_0, *to_floats(steps[later] - steps[later - self.per_period], self.scale).tolist()]

    def column(self, key: str, values_at: Callable[[Indices], list[Any]]) -> Column:
        return Column(key, values=lambda: LazyColumn(self.count, values_at))

    def in_every_period(self, column: Column) -> Column:
        """Returns a column with one value for each event, repeated for each period."""

        def values() -> Sequence[Any]:
            assert column.values is not None
            of_event = column.values()
            return LazyColumn(
                self.count, lambda rows: [of_event[event] for event in (rows % self.per_period).tolist()]
            )

        return Column(column.key, values=values)

    def by_event(
        self, values_at: Callable[[Indices], list[Any]], first_period: int = 0
    ) -> dict[str, list[Any]]:
        """Returns, by the name of each event, its value in each period."""
        values = values_at(np.arange(first_period * self.per_period, self.count))
        return {name: values[event :: self.per_period] for event, name in enumerate(self.view.graph.events)}
