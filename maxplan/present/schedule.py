"""A periodic timetable, or a free run."""

from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from maxplan.analysis.delay.free_run import FreeRun
from maxplan.analysis.timetable.plan import EIGENVECTOR
from maxplan.analysis.timetable.schedule import Schedule
from maxplan.model.naming import planned_time, who
from maxplan.model.times import Times
from maxplan.network.values import DAY, MINUTE, say_clock
from maxplan.present.events import EVENT_HEADER, event_cells
from maxplan.present.page import (
    Cell,
    Facts,
    Figure,
    Grid,
    Page,
    Sheet,
    Shown,
    exact_text,
    in_unit,
    length,
    length_heading,
)
from maxplan.present.period_tables import event_grids, period_grids
from maxplan.present.records import event_sheet


class Timetable:
    def __init__(self, result: Schedule | FreeRun, clock: int | None) -> None:
        """`clock` is the milliseconds after midnight at time 0, if they were asked for."""
        self.result, self.clock = result, clock
        graph = result.graph
        self.is_on_clock = clock is not None or graph.clock.on_clock
        self.seconds = self.is_on_clock and (
            (clock or 0) % MINUTE > 0
            or any((times.ticks % (times.scale // graph.scale * MINUTE)).any() for times in result.times)
        )
        self.as_written = (
            clock is None and graph.timed and isinstance(result, Schedule) and not result.anchored
        )

    def on_clock(self, time: Fraction | float | None) -> Figure:
        milliseconds = (self.clock or 0) + (time or 0) * self.result.graph.scale
        return Figure(say_clock(milliseconds, seconds=self.seconds))

    def cell(self, period: int, event: int) -> Cell:
        graph, tau, times = self.result.graph, self.result.tau, self.result.times
        time = times[period].at(event) or Fraction(0)
        if not self.is_on_clock:
            return round(time, 2) if graph.timed else time
        if self.as_written:  # the first column has the repeat that is nearest to the file's own time
            time += (
                round((Fraction(planned_time(graph, event), graph.scale) - (times[0].at(event) or 0)) / tau)
                * tau
            )
        return self.on_clock(time)


def page(timetable: Timetable, shown: Shown) -> Page:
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
    notes = [f"Its times come from {result.timetable}.", wait]
    if result.transfer_wait and result.timetable == EIGENVECTOR:
        notes[-1] += " --objective wait makes it as short as it can be."
    if result.least_slack is not None:
        notes.append(f"The least slack is {graph.text(result.least_slack)}.")
    if graph.timed and not (graph.clock.on_clock and timetable.as_written):
        notes.append(
            "A column is one period: where a train's times step back, they are those of its earlier repeat."
        )
    is_day = graph.is_day and result.tau * graph.scale == DAY
    repeats = "covers a day" if is_day else f"repeats every {exact_text(graph, result.tau)}"
    return Page(
        f"This timetable {repeats} and keeps every connection.",
        [
            "\n".join(notes),
            _moved_grid(result, shown),
            *event_grids(title if is_day else f"{title} by period", graph, periods, timetable.cell, shown),
        ],
    )


def _moved_grid(result: Schedule, shown: Shown) -> Grid | str:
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
        by_train.setdefault(who(graph, event), []).append(event)

    def row(events: list[int]) -> list[Cell]:
        most = Fraction(int(max(moves[events], key=abs)), int(first.scale))
        return [*event_cells(graph, events[0]), len(events), Figure("+" * (most > 0) + graph.text(most))]

    header = [*EVENT_HEADER, "Times changed", "By up to"]
    return shown.grid("Trains moved, each from its first changed time", header, list(by_train.values()), row)


def facts(timetable: Timetable, shown: Shown) -> Facts:
    result, graph = timetable.result, timetable.result.graph
    summary: dict[str, Any] = {"tau": result.tau, "cycle_time": result.cycle_time, "unit": graph.unit}
    columns: dict[str, list[list[Any]]] = {"times": list(map(Times.floats, result.times))}
    if isinstance(result, FreeRun):
        summary |= {"transfer_wait": None, "least_slack": None}
        columns["intervals"] = list(map(Times.floats, result.intervals))
    else:
        summary |= {"transfer_wait": result.transfer_wait, "least_slack": result.least_slack}
    if timetable.clock is not None:
        columns["clock"] = [list(map(timetable.on_clock, period)) for period in columns["times"]]

    count = len(result.times)
    sheet = Sheet({key: list(column) * count for key, column in event_sheet(graph).items()})
    sheet["period"] = [k for k in range(count) for _ in graph.events]
    for key, periods in columns.items():
        values = [value for period in periods for value in period]
        sheet[key.removesuffix("s")] = [None] * (len(sheet["period"]) - len(values)) + values
    by_event = {key: dict(zip(graph.events, zip(*periods))) for key, periods in columns.items()}
    return Facts(summary, by_event, {"time": sheet})
