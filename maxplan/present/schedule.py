"""A periodic timetable, or a free run."""

from fractions import Fraction
from typing import Any

from maxplan.analysis.delay.free_run import FreeRun
from maxplan.analysis.timetable.plan import EIGENVECTOR
from maxplan.analysis.timetable.schedule import Schedule
from maxplan.model.times import Times
from maxplan.network.values import DAY, MINUTE
from maxplan.present.page import Cell, Facts, Figure, Page, Sheet, Shown, exact_text, in_unit, time_of_day
from maxplan.present.period_tables import event_grids, period_grids
from maxplan.present.records import event_sheet


class Timetable:
    def __init__(self, result: Schedule | FreeRun, clock: int | None) -> None:
        """`clock` is the milliseconds after midnight at time 0."""
        self.result, self.clock = result, clock
        ticks = result.graph.scale
        self.seconds = clock is not None and (
            clock % MINUTE > 0
            or any((times.ticks % (times.scale // ticks * MINUTE)).any() for times in result.times)
        )

    def on_clock(self, time: Fraction | float | None) -> Figure:
        milliseconds = (self.clock or 0) + (time or 0) * self.result.graph.scale
        return time_of_day(milliseconds, seconds=self.seconds)

    def cell(self, period: int, event: int) -> Cell:
        time = self.result.times[period].at(event)
        return time if self.clock is None else self.on_clock(time)


def page(timetable: Timetable, shown: Shown) -> Page:
    result, graph = timetable.result, timetable.result.graph
    periods = range(len(result.times))
    what = "Times" if graph.timed else "Departures"
    title = in_unit(graph, what) if timetable.clock is None else what
    if isinstance(result, FreeRun):
        intervals = result.intervals
        pace = "no circuit sets its pace"
        if result.cycle_time is not None:
            pace = f"its slowest part settles at {exact_text(graph, result.cycle_time)} a period on average"
        gaps = in_unit(graph, "Intervals since the period before")
        return Page(
            f"In a free run every train leaves as soon as it can; {pace}.",
            [
                *period_grids(title, graph, periods, timetable.cell, shown),
                *period_grids(gaps, graph, periods[1:], lambda k, event: intervals[k - 1].at(event), shown),
            ],
        )
    wait = f"Transfer waiting, weighted by passengers, is {graph.text(result.transfer_wait)} a period."
    notes = [f"Its times come from {result.timetable}.", wait]
    if result.transfer_wait and result.timetable == EIGENVECTOR:
        notes[-1] += " --objective wait makes it as short as it can be."
    if result.least_slack is not None:
        notes.append(f"The least slack is {graph.text(result.least_slack)}.")
    if graph.timed and graph.period != DAY:
        notes.append("A column is one period: an arrival before its departure is that of an earlier train.")
    return Page(
        f"This timetable repeats every {exact_text(graph, result.tau)} and keeps every connection.",
        ["\n".join(notes), *event_grids(f"{title} by period", graph, periods, timetable.cell, shown)],
    )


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
