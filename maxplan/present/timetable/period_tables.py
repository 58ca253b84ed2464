"""Tables with a value for each event in each period, as in the paper."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from maxplan.arrays import encode
from maxplan.graph.graph import EventGraph
from maxplan.present.events import EVENT_HEADER, event_cells, line_cell
from maxplan.present.page import Cell, RowFilter, TextTable, more_left_out
from maxplan.present.style import times_layout

FEW_EVENTS = 6  # that fit side by side
_PERIODS_ABREAST = 7

CellAt: TypeAlias = Callable[[int, int], Cell]  # from a period and an event


def period_grids(
    title: str, graph: EventGraph, periods: range, cell: CellAt, shown: RowFilter
) -> list[str | TextTable]:
    """Returns tables with the periods down the page for a few events of a counted file, else across it."""
    if not times_layout(graph).allows_events_abreast or graph.arcs.size > FEW_EVENTS:
        return event_grids(title, graph, periods, cell, shown)
    events = np.flatnonzero(shown.events(graph)).tolist()

    def row(period: int) -> list[Cell]:
        return [period, *(cell(period, event) for event in events)]

    header = ["Period", *(_event_heading(graph, event) for event in events)]
    return [shown.grid(title, header, periods, row)]


def _event_heading(graph: EventGraph, event: int) -> str:
    place = " ".join(filter(None, [line_cell(graph, event), graph.station_of(event)]))
    return f"{graph.events[event]} ({place})" if place else graph.events[event]


def event_grids(
    title: str, graph: EventGraph, periods: range, cell: CellAt, shown: RowFilter
) -> list[str | TextTable]:
    """Returns tables with a row for each event, line by line, and the periods across the page."""
    events = np.flatnonzero(shown.events(graph))
    line_of, _ = encode(graph.lines[events].tolist())
    events = events[np.argsort(line_of, kind="stable")]

    def grid(abreast: range) -> TextTable:
        def row(event: int) -> list[Cell]:
            return [*event_cells(graph, event), *(cell(period, event) for period in abreast)]

        return shown.grid(
            title, [*EVENT_HEADER, *map(times_layout(graph).period_heading, abreast)], events, row
        )

    first = periods[: shown.cut(len(periods))]
    blocks: list[str | TextTable] = [
        grid(first[start : start + _PERIODS_ABREAST]) for start in range(0, len(first), _PERIODS_ABREAST)
    ]
    if len(first) < len(periods):
        blocks.append(more_left_out(len(periods) - len(first), graph.period_word))
    return blocks
