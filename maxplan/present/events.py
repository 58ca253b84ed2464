"""Events and constraints as the cells of a table. `Shown.grid` drops the columns that stay empty."""

from maxplan.arrays import Indices
from maxplan.graph.constraints import Constraints, constraint_kinds
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import names_tell_line, planned_time, train_or_event_name
from maxplan.present.page import Cell, RowFilter

EVENT_HEADER = ["Event", "Train", "Line", "Station", "Planned"]
STEP_HEADER = ["From", "To", "Kind", "Line", "Station", "Events"]


def own_id(graph: EventGraph, event: int) -> str:
    """An event's id, unless an import made it up."""
    return "" if graph.network.is_imported and graph.train_of[event] >= 0 else graph.events[event]


def line_cell(graph: EventGraph, event: int) -> str:
    return "" if names_tell_line(graph) else str(graph.lines[event])


def event_word(graph: EventGraph, event: int) -> str:
    return "at" if graph.segment_of[event] < 0 else "arr" if graph.is_arrival(event) else "dep"


def time_cell(graph: EventGraph, event: int, time: str | None = None) -> str:
    """Such as "dep 08:01"."""
    return f"{event_word(graph, event)} {time or graph.clock.cell(planned_time(graph, event))}"


def event_cells(graph: EventGraph, event: int, time: str | None = None) -> list[Cell]:
    train = graph.train_names[event]
    return [
        own_id(graph, event),
        train if graph.timed or train != graph.events[event] else "",
        line_cell(graph, event),
        graph.station_of(event),
        time_cell(graph, event, time) if graph.timed else "",
    ]


def step_cells(graph: EventGraph, path: Indices) -> list[Cell]:
    """For one constraint, or for several that follow each other."""
    ends = source, target = int(graph.arcs.source[path[0]]), int(graph.arcs.target[path[-1]])
    lines = " → ".join(filter(None, dict.fromkeys(line_cell(graph, end) for end in ends)))
    stations = " → ".join(map(graph.station_name, filter(None, dict.fromkeys(graph.stations[[*ends]]))))
    kind = constraint_kinds(graph, path[:1])[0]
    if len(path) > 1:
        kind = f"{len(path)} runs and stops" if graph.is_vehicle[path[0]] else f"{len(path)} x {kind}"
    if not graph.timed:
        return [graph.events[source], graph.events[target], kind, lines, stations, ""]
    # On the clock, the second time is that of the occurrence that is meant, whichever hour was written.
    ticks = planned_time(graph, source) + int(graph.planned_spans(path).sum())
    then = graph.clock.cell(ticks) if graph.clock.on_clock else None
    same_train = graph.train_of[source] == graph.train_of[target] >= 0 and graph.is_vehicle[path].all()
    return [
        f"{train_or_event_name(graph, source)}, {time_cell(graph, source)}",
        ("" if same_train else f"{train_or_event_name(graph, target)}, ") + time_cell(graph, target, then),
        kind,
        lines,
        stations,
        " → ".join(filter(None, (own_id(graph, end) for end in ends))),
    ]


def touching(constraints: Constraints, shown: RowFilter) -> Constraints:
    """Those with an end on the chosen line or at the chosen station."""
    if shown.line is None and shown.station is None:
        return constraints
    arcs, chosen = constraints.graph.arcs, shown.events(constraints.graph)
    return constraints[chosen[arcs.source[constraints.arcs]] | chosen[arcs.target[constraints.arcs]]]
