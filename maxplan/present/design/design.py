"""A timetable that was made afresh; or why there is none."""

from fractions import Fraction
from typing import Any, NamedTuple

from maxplan.analysis.design.measures import Measures
from maxplan.analysis.design.result import Design
from maxplan.analysis.timetable.schedule import schedule
from maxplan.graph.graph import EventGraph
from maxplan.present.design import sentences, tables
from maxplan.present.page import Cell, Page, RowFilter, TextTable
from maxplan.present.style import times_layout
from maxplan.present.tables import Facts
from maxplan.present.timetable import schedule as schedule_presenter
from maxplan.present.timetable.period_tables import event_grids
from maxplan.present.timetable.schedule import ScheduleView
from maxplan.present.timetable.train_tables import timetable_grids

# How many periods of the timetable are shown, unless asked otherwise.
_PERIODS_FOR_PEOPLE = 1
_PERIODS_FOR_PROGRAMS = 4


class DesignView(NamedTuple):
    """A design, with the options that choose how its times are shown."""

    design: Design
    periods: int | None = None
    clock: int | None = None  # the time of day at time 0, in ticks

    def times(self, graph: EventGraph, usual_periods: int) -> ScheduleView:
        """Returns the times of the new timetable, as `schedule` shows them."""
        return ScheduleView(schedule(graph, periods=self.periods or usual_periods), self.clock)


class _PageParts(NamedTuple):
    """The parts of a page that differ between a network of trains and one of events alone."""

    notes: list[str]
    measure_rows: list[list[Cell]]
    time_tables: list[str | TextTable]


def page(result: Design | DesignView, shown: RowFilter) -> Page:
    """Returns the page: the new timetable, the requirements in conflict, or why it is undecided."""
    view = _view_of(result)
    design = view.design
    if design.status == "impossible":
        return sentences.impossible_page(design, shown)
    graph = design.graph
    if graph is None:
        return sentences.undecided_page(design)

    times = view.times(graph, _PERIODS_FOR_PEOPLE)
    parts = _page_parts(design, graph, times, shown)
    notes = [
        sentences.search_note(design, graph),
        *parts.notes,
        *sentences.caveats(design, graph, has_reserve=times.result.cycle_time != times.result.tau),
    ]
    lines_shown = set(graph.lines[shown.events(graph)].tolist())
    journeys_shown = [journey for journey in design.journeys if journey.line in lines_shown]
    return Page(
        sentences.found_answer(design, graph),
        [
            "\n".join(notes),
            tables.measure_table(design, graph, parts.measure_rows),
            tables.journey_table(design, graph).text_table(shown, journeys_shown),
            tables.connection_table(design, graph).text_table(shown.brief()),
            tables.order_table(design).text_table(shown.brief()),
            *parts.time_tables,
        ],
    )


def facts(result: Design | DesignView, shown: RowFilter) -> Facts:
    """Returns the figures and tables for JSON, CSV and frames."""
    view = _view_of(result)
    design = view.design
    if design.graph:
        graph = design.graph
        times = schedule_presenter.facts(view.times(graph, _PERIODS_FOR_PROGRAMS), shown)
    else:
        graph = design.brief.graph
        tau = Fraction(graph.period or 0, graph.scale)
        times = Facts({"tau": tau, "unit": graph.unit}, nested={"times": None})
    summary = {
        **times.summary,
        "status": design.status,
        "ended": design.ended,
        "step": design.step,
        "buffer": design.buffer,
        **_measure_facts(design.after, suffix=""),
        **_measure_facts(design.before, suffix="_before"),
        "reason": design.reason,
        "reordered": design.reordered,
        "doubts": design.doubts,
    }
    all_tables = [
        tables.conflict_table(design),
        tables.order_table(design),
        tables.journey_table(design, graph),
        tables.connection_table(design, graph),
        *times.tables,
    ]
    return Facts(summary, all_tables, times.nested)


def _view_of(result: Design | DesignView) -> DesignView:
    return result if isinstance(result, DesignView) else DesignView(result)


def _page_parts(design: Design, graph: EventGraph, times: ScheduleView, shown: RowFilter) -> _PageParts:
    if times_layout(graph).by_train:
        return _PageParts(
            notes=sentences.train_notes(design, graph),
            measure_rows=tables.train_measure_rows(design, graph),
            time_tables=timetable_grids(graph, times.runs(), shown),
        )
    periods = range(len(times.result.times))
    time_tables = event_grids("Times by period", graph, periods, times.cell, shown)
    return _PageParts(notes=[], measure_rows=[], time_tables=list(time_tables))


def _measure_facts(measures: Measures | None, suffix: str) -> dict[str, Any]:
    keys = ("weighted_slack", "transfer_wait", "journey_time", "fleet")
    return {key + suffix: getattr(measures, key) if measures else None for key in keys}
