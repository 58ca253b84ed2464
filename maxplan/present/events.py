"""Events and constraints as the cells of a table."""

import numpy as np

from maxplan.model.constraints import Constraints, kinds
from maxplan.model.graph import EventGraph
from maxplan.present.page import Cell, Shown

EVENT_HEADER = ["Event", "Line", "Station"]
STEP_HEADER = ["From", "To", "Kind", "Line", "Station"]


def event_cells(graph: EventGraph, event: int) -> list[Cell]:
    return [graph.events[event], graph.lines[event], graph.station_name(graph.stations[event])]


def step_cells(graph: EventGraph, arc: int) -> list[Cell]:
    ends = [int(graph.arcs.source[arc]), int(graph.arcs.target[arc])]
    lines, stations = (filter(None, dict.fromkeys(labels[ends])) for labels in (graph.lines, graph.stations))
    kind = kinds(graph, np.array([arc]))[0]
    return [
        *(graph.events[end] for end in ends),
        kind,
        " → ".join(lines),
        " → ".join(map(graph.station_name, stations)),
    ]


def touching(constraints: Constraints, shown: Shown) -> Constraints:
    """Those with an end on the chosen line or at the chosen station."""
    arcs, chosen = constraints.graph.arcs, shown.events(constraints.graph)
    return constraints[chosen[arcs.source[constraints.arcs]] | chosen[arcs.target[constraints.arcs]]]
