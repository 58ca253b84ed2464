"""Events and constraints as cells for people. A table drops the columns that stay empty."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from maxplan.arrays import Indices
from maxplan.graph.constraints import constraint_kinds
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import names_tell_line, planned_time, train_or_event_name
from maxplan.present.page import Cell, RowFilter
from maxplan.present.style import page_style
from maxplan.present.tables import Column

EVENT_HEADER = ["Event", "Train", "Line", "Station", "Planned"]
STEP_HEADER = ["From", "To", "Kind", "Line", "Station", "Events"]


def own_id(graph: EventGraph, event: int) -> str:
    """Returns an event's id; "" if an import made it up."""
    return "" if graph.network.is_imported and graph.train_of[event] >= 0 else graph.events[event]


def line_cell(graph: EventGraph, event: int) -> str:
    """Returns an event's line; "" if the names of the trains tell it already."""
    return "" if names_tell_line(graph) else str(graph.lines[event])


def event_word(graph: EventGraph, event: int) -> str:
    """Returns "arr" or "dep"; "at" for an event on no segment."""
    if graph.segment_of[event] < 0:
        return "at"
    return "arr" if graph.is_arrival(event) else "dep"


def time_cell(graph: EventGraph, event: int, time: str | None = None) -> str:
    """Returns such as "dep 08:01". `time` replaces the planned time."""
    return f"{event_word(graph, event)} {time or graph.clock.cell(planned_time(graph, event))}"


def event_cells(graph: EventGraph, event: int, time: str | None = None, train: str = "") -> list[Cell]:
    """Returns the cells under `EVENT_HEADER`. `time` and `train` tell another repeat than the written one."""
    train = train or graph.train_names[event]
    planned = ""
    if page_style(graph).tells_events_by_time:
        planned = time_cell(graph, event, time)
    elif train == graph.events[event]:
        train = ""
    return [own_id(graph, event), train, line_cell(graph, event), graph.station_of(event), planned]


def step_cells(graph: EventGraph, path: Indices) -> list[Cell]:
    """Returns the cells under `STEP_HEADER`, for one constraint or for several that follow each other."""
    source = int(graph.arcs.source[path[0]])
    target = int(graph.arcs.target[path[-1]])
    kind = _kind_of_path(graph, path)
    lines = _with_arrow(*dict.fromkeys([line_cell(graph, source), line_cell(graph, target)]))
    stations = _with_arrow(*map(graph.station_name, dict.fromkeys(graph.stations[[source, target]])))
    if not page_style(graph).tells_events_by_time:
        return [graph.events[source], graph.events[target], kind, lines, stations, ""]

    start = f"{train_or_event_name(graph, source)}, {time_cell(graph, source)}"
    # On the clock, the second time is that of the occurrence that is meant, whichever hour was written.
    end_ticks = planned_time(graph, source) + int(graph.planned_spans(path).sum())
    end = time_cell(graph, target, graph.clock.cell(end_ticks) if graph.clock.on_clock else None)
    is_one_trip = graph.train_of[source] == graph.train_of[target] >= 0 and graph.is_vehicle[path].all()
    if not is_one_trip:
        end = f"{train_or_event_name(graph, target)}, {end}"
    return [start, end, kind, lines, stations, _with_arrow(own_id(graph, source), own_id(graph, target))]


def _kind_of_path(graph: EventGraph, path: Indices) -> str:
    kind = constraint_kinds(graph, path[:1])[0]
    if len(path) == 1:
        return kind
    return f"{len(path)} runs and stops" if graph.is_vehicle[path[0]] else f"{len(path)} x {kind}"


def _with_arrow(*names: str) -> str:
    return " → ".join(name for name in names if name)


def event_text_columns(graph: EventGraph) -> list[Column]:
    """Returns the columns under `EVENT_HEADER`, for a table whose rows are the numbers of events."""
    return _text_columns(EVENT_HEADER, partial(event_cells, graph))


def step_text_columns(graph: EventGraph) -> list[Column]:
    """Returns the columns under `STEP_HEADER`, for a table whose rows are the numbers of constraints."""
    return _text_columns(STEP_HEADER, lambda arc: step_cells(graph, np.array([arc])))


def _text_columns(headings: list[str], cells_of: Callable[[int], list[Cell]]) -> list[Column]:
    cells_of = lru_cache(maxsize=1)(cells_of)  # a table asks for the cells of one row one after another

    def cell(position: int, row: int) -> Cell:
        return cells_of(row)[position]

    return [
        Column(heading=heading, text=partial(cell, position)) for position, heading in enumerate(headings)
    ]


def shown_arcs(graph: EventGraph, arcs: Indices, shown: RowFilter) -> Indices:
    """Returns those of the constraints that have an end on the chosen line and at the chosen station."""
    if shown.line is None and shown.station is None:
        return arcs
    chosen = shown.events(graph)
    return arcs.compress(chosen[graph.arcs.source[arcs]] | chosen[graph.arcs.target[arcs]])
