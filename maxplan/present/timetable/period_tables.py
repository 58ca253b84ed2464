"""Tables with a value for each event in each period, as in the paper."""

from collections.abc import Callable

import numpy as np

from maxplan.arrays import encode
from maxplan.graph.graph import EventGraph
from maxplan.present.events import EVENT_HEADER, event_cells
from maxplan.present.page import Cell, RowFilter, TextTable, more_left_out

FEW_EVENTS = 6  # that fit side by side
_PERIODS_ABREAST = 7


def period_grids(
    title: str, graph: EventGraph, periods: range, cell: Callable[[int, int], Cell], shown: RowFilter
) -> list[str | TextTable]:
    """A value for each period and event: periods down the page for a few events, else across it."""
    if graph.arcs.size <= FEW_EVENTS and not graph.timed:
        events = np.flatnonzero(shown.events(graph)).tolist()
        places = (" ".join(filter(None, map(str, event_cells(graph, event)[2:4]))) for event in events)
        header = [
            f"{graph.events[event]}{f' ({place})' if place else ''}" for event, place in zip(events, places)
        ]
        return [
            shown.grid(
                title, ["Period", *header], periods, lambda k: [k, *(cell(k, event) for event in events)]
            )
        ]
    return event_grids(title, graph, periods, cell, shown)


def event_grids(
    title: str, graph: EventGraph, periods: range, cell: Callable[[int, int], Cell], shown: RowFilter
) -> list[str | TextTable]:
    """A value for each event, by line and station, with the periods across the page."""
    events = np.flatnonzero(shown.events(graph))
    events = events[np.argsort(encode(graph.lines[events].tolist())[0], kind="stable")]

    def grid(part: range) -> TextTable:
        header = [
            *EVENT_HEADER,
            *(f"Day {k + 1}" if graph.is_day else f"Period {k}" if graph.timed else f"k={k}" for k in part),
        ]
        return shown.grid(
            title, header, events, lambda e: [*event_cells(graph, e), *(cell(k, e) for k in part)]
        )

    first = periods[: shown.cut(len(periods))]
    grids = [grid(first[at : at + _PERIODS_ABREAST]) for at in range(0, len(first), _PERIODS_ABREAST)]
    more = len(periods) - len(first)
    return [
        *grids,
        more_left_out(more, graph.period_word) if more else "",
    ]
