"""A periodic timetable, or a free run."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from maxplan.analysis.delay.free_run import FreeRun
from maxplan.analysis.timetable.plan import EIGENVECTOR
from maxplan.analysis.timetable.schedule import Schedule
from maxplan.arrays import Indices
from maxplan.graph.naming import planned_time, train_or_event_name
from maxplan.graph.runs import Run, runs_of
from maxplan.graph.times import to_floats
from maxplan.graph.window import Window
from maxplan.present.events import EVENT_HEADER, event_cells
from maxplan.present.page import (
    Cell,
    Facts,
    Lazy,
    NumericCell,
    Page,
    RowFilter,
    Sheet,
    TextTable,
    exact_text,
    in_unit,
    length,
    length_heading,
)
from maxplan.present.records import event_sheet
from maxplan.present.timetable.period_tables import event_grids, period_grids
from maxplan.present.timetable.train_tables import timetable_grids
from maxplan.timetable.values import DAY, MINUTE, say_clock

_MOST_STOPS = 200_000  # in the tables for people


class ScheduleView:
    def __init__(self, result: Schedule | FreeRun, clock: int | None, window: Window | None = None) -> None:
        """`clock` is the milliseconds after midnight at time 0, if they were asked for."""
        graph, self.start, self.window = result.graph, clock, window
        # A file's own clock times stay as they are: there the clock only picks a period.
        if (
            clock is not None
            and graph.timed
            and graph.clock.on_clock
            and isinstance(result, Schedule)
            and not result.anchored
        ):
            clock -= int(clock % (result.tau * graph.scale))
        self.result, self.clock = result, clock
        self.ticks = np.concatenate([times.ticks for times in result.times])
        self.is_on_clock = clock is not None or graph.clock.on_clock
        self.seconds = self.is_on_clock and (
            (clock or 0) % MINUTE > 0
            or bool((self.ticks % (result.times[0].scale // graph.scale * MINUTE)).any())
        )

    def runs(self) -> list[Run]:
        """The trains that start in the periods asked for."""
        graph, first = self.result.graph, self.result.times[0]
        period = math.ceil(self.result.tau * graph.scale)
        times = (first.ticks // (first.scale // graph.scale)).astype(np.int64) + (self.clock or 0)
        once = runs_of(graph, self.window, times, period)
        if graph.is_day and period == DAY:
            return once
        start = once[0].start // period * period if self.start is None else self.start
        count = min(len(self.result.times), max(1, _MOST_STOPS // len(graph.departures)))
        return runs_of(graph, (start, start + count * period), times, period)

    def on_clock(self, time: Fraction | float | None) -> NumericCell:
        milliseconds = (self.clock or 0) + (time or 0) * self.result.graph.scale
        return NumericCell(say_clock(milliseconds, seconds=self.seconds))

    def cell(self, period: int, event: int) -> Cell:
        graph, times = self.result.graph, self.result.times
        time = times[period].at(event) or Fraction(0)
        if not self.is_on_clock:
            return round(time, 2) if graph.timed else time
        return self.on_clock(time)


def page(timetable: ScheduleView, shown: RowFilter) -> Page:
    result, graph = timetable.result, timetable.result.graph
    periods = range(len(result.times))
    what = "Times" if graph.timed else "Departures"
    title = what if timetable.is_on_clock else in_unit(graph, what)
    if isinstance(result, FreeRun):
        intervals = result.intervals
        pace = "no circuit sets its pace"
        if result.cycle_time is not None:
            pace = f"its slowest part settles at {exact_text(graph, result.cycle_time)} a {graph.period_word} on average"
        gaps = length_heading(graph, f"Intervals since the {graph.period_word} before")
        return Page(
            f"In a free run every train leaves as soon as it can; {pace}.",
            [
                *period_grids(title, graph, periods, timetable.cell, shown),
                *period_grids(
                    gaps,
                    graph,
                    periods[1:],
                    lambda k, event: length(graph, intervals[k - 1].at(event)),
                    shown,
                ),
            ],
        )
    wait = f"Transfer waiting, weighted by passengers, is {graph.text(result.transfer_wait)} a {graph.period_word}."
    notes = [
        f"Its times come from {result.timetable}.",
        wait * bool(graph.passengers.any() or not graph.timed),
    ]
    if result.transfer_wait and result.timetable == EIGENVECTOR:
        notes[-1] += " --objective wait makes it as short as it can be."
    if result.too_long:
        notes.append(
            f"It cannot keep the source's upper bounds, and exceeds {result.too_long:,} of them. -o raises those to fit."
        )
    if result.least_slack is not None:
        notes.append(f"The least slack is {graph.text(result.least_slack)}.")
    is_day = graph.is_day and result.tau * graph.scale == DAY
    repeats = "covers a day" if is_day else f"repeats every {exact_text(graph, result.tau)}"
    return Page(
        f"This timetable {repeats} and keeps every connection.",
        [
            "\n".join(filter(None, notes)),
            _moved_grid(result, shown),
            *(
                timetable_grids(graph, timetable.runs(), shown)
                if graph.timed
                else event_grids(f"{title} by period", graph, periods, timetable.cell, shown)
            ),
        ],
    )


def _moved_grid(result: Schedule, shown: RowFilter) -> TextTable | str:
    """Where a timed file's own times were changed: one row a train."""
    graph, first = result.graph, result.times[0]
    if (
        not graph.timed
        or graph.planned is None
        or result.tau * graph.scale != graph.period
        or result.anchored
    ):
        return ""
    step, half = first.scale // graph.scale, result.tau * first.scale // 2
    moves = (first.ticks - graph.planned * step + half) % (result.tau * first.scale // 1) - half
    by_train: dict[str, list[int]] = {}
    for event in sorted(
        np.flatnonzero((moves != 0) & shown.events(graph)).tolist(), key=partial(planned_time, graph)
    ):
        by_train.setdefault(train_or_event_name(graph, event), []).append(event)

    def row(events: list[int]) -> list[Cell]:
        most = Fraction(int(max(moves[events], key=abs)), int(first.scale))
        new = planned_time(graph, events[0]) + Fraction(int(moves[events[0]]), int(step))
        return [
            *event_cells(graph, events[0]),
            graph.clock.cell(new),
            len(events),
            NumericCell("+" * (most > 0) + graph.text(most)),
        ]

    header = [*EVENT_HEADER, "Now", "Times changed", "By up to"]
    return shown.grid("Trains moved, each from its first changed time", header, list(by_train.values()), row)


def facts(timetable: ScheduleView, shown: RowFilter) -> Facts:
    result, graph, size = timetable.result, timetable.result.graph, timetable.result.graph.arcs.size
    summary: dict[str, Any] = {"tau": result.tau, "cycle_time": result.cycle_time, "unit": graph.unit}
    ticks, scale = timetable.ticks, result.times[0].scale

    def times(rows: Indices) -> list[Any]:
        return list(to_floats(ticks[rows], scale).tolist())

    def intervals(rows: Indices) -> list[Any]:
        later = rows[rows >= size]
        return [
            *[None] * (len(rows) - len(later)),
            *to_floats(ticks[later] - ticks[later - size], scale).tolist(),
        ]

    columns: dict[str, Callable[[Indices], list[Any]]] = {"times": times}
    if isinstance(result, FreeRun):
        summary |= {"transfer_wait": None, "least_slack": None}
        columns["intervals"] = intervals
    else:
        summary |= {"transfer_wait": result.transfer_wait, "least_slack": result.least_slack}
    if timetable.clock is not None:
        columns["clock"] = lambda rows: list(map(timetable.on_clock, times(rows)))

    def by_event(key: str) -> dict[str, list[Any]]:
        cells = columns[key](np.arange(size * (key == "intervals"), len(ticks)))
        return {name: cells[event::size] for event, name in enumerate(graph.events)}

    def repeated(column: Sequence[Any]) -> Lazy:
        return Lazy(len(ticks), lambda rows: [column[event] for event in (rows % size).tolist()])

    sheet = Sheet({key: repeated(column) for key, column in event_sheet(graph).items()})
    sheet["period"] = Lazy(len(ticks), lambda rows: (rows // size).tolist())
    sheet |= {key.removesuffix("s"): Lazy(len(ticks), cells) for key, cells in columns.items()}
    return Facts(summary, {key: partial(by_event, key) for key in columns}, {"time": sheet})
