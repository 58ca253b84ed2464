"""What figures are about: the lines most worth drawing, and the names that they may show.

Nothing here needs matplotlib.
"""

from collections import Counter
from collections.abc import Sequence

from maxplan.analysis.cycle.critical import critical_circuits
from maxplan.analysis.delay.simulate import Simulation
from maxplan.arrays import Indices
from maxplan.graph.conflicts import conflicts
from maxplan.graph.constraints import Circuit
from maxplan.graph.graph import EventGraph, once_per_graph
from maxplan.present.style import page_style


def lines_by_interest(graph: EventGraph, run: Simulation | None) -> list[str]:
    """Returns all lines: first those that a delay hits, then those with conflicts or closures, then the critical ones.

    The others follow, the largest first.
    """
    lines = []
    if run:
        lines += _lines_of(graph, [cell.event for cell in run.cells if cell.primary])
        lines += _lines_of(graph, [cell.event for cell in run.cells if cell.added])
    lines += _lines_of(graph, graph.arcs.target[conflicts(graph).arcs])
    lines += _lines_of(
        graph, graph.departures[[row for closure in graph.closures for row in closure.segments]]
    )
    if page_style(graph).shows_cycle_time:
        critical_arcs = [arc for circuit in critical_circuits(graph) for arc in circuit.steps.arcs.tolist()]
        lines += _lines_of(graph, graph.arcs.source[critical_arcs])
    by_size = _lines_of(graph, graph.departures)
    with_trains = set(by_size)
    return [line for line in dict.fromkeys(lines + by_size) if line in with_trains]


def _lines_of(graph: EventGraph, events: list[int] | Indices) -> list[str]:
    """Returns the lines of these events, the most frequent first."""
    return [line for line, _ in Counter(graph.lines[events].tolist()).most_common()]


def arcs_on(circuits: Sequence[Circuit]) -> set[int]:
    """Returns the constraints that lie on any of these circuits."""
    return {arc for circuit in circuits for arc in circuit.steps.arcs.tolist()}


@once_per_graph
def all_names(graph: EventGraph) -> list[str]:
    """Returns every text of the network that a figure might show."""
    return [
        graph.network.name,
        *graph.events,
        *graph.trains.names,
        *set(graph.lines.tolist()),
        *set(graph.stations.tolist()),
        *graph.station_names.values(),
    ]
