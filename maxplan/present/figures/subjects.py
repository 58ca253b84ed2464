"""What figures are about: the lines most worth drawing, and the names that they may show."""

from collections import Counter

from maxplan.analysis.cycle.critical import critical_circuits
from maxplan.analysis.delay.simulate import Simulation
from maxplan.graph.conflicts import conflicts
from maxplan.graph.graph import EventGraph, once_per_graph


def lines_by_interest(graph: EventGraph, run: Simulation | None) -> list[str]:
    """The lines that a delay hits, then those with conflicts, then those of the critical circuits, then the others by size."""
    delayed = [cell.event for cell in run.cells if cell.primary] if run else []
    late = [cell.event for cell in run.cells if cell.delay != cell.structural] if run else []
    circuits = [] if graph.is_day else critical_circuits(graph)
    critical = [event for circuit in circuits for event in graph.arcs.source[circuit.steps.arcs].tolist()]
    known = dict(Counter(graph.lines[graph.departures].tolist()).most_common())
    first = (
        line
        for events in (delayed, late, graph.arcs.target[conflicts(graph).arcs], critical)
        for line, _ in Counter(graph.lines[events].tolist()).most_common()
    )
    return [line for line in dict.fromkeys([*first, *known]) if line in known]


@once_per_graph
def all_names(graph: EventGraph) -> list[str]:
    """Every text of the network that a figure might show."""
    name = graph.network.name
    return [
        name,
        *graph.events,
        *graph.trains.names,
        *set(graph.lines.tolist()),
        *set(graph.stations.tolist()),
        *graph.station_names.values(),
    ]
