"""The parts of a network in which everything waits for everything, each with its cycle time."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.analysis.cycle.critical import Critical, critical_of
from maxplan.analysis.cycle.fleet import fleets
from maxplan.arrays import group_by, holding, magnitude
from maxplan.graph.graph import EventGraph, once_per_graph
from maxplan.graph.times import Times
from maxplan.solver.paths import shortest_paths
from maxplan.solver.ratio import group_ratios


class Component(NamedTuple):
    """Events that all wait for one another, directly or not."""

    events: list[str]
    lines: list[str]
    own_cycle_time: Fraction  # of its own circuits
    cycle_time: Fraction  # with those that feed it
    fleet: int


class Parts(NamedTuple):
    components: list[Component]  # those that have a circuit, slowest first
    cycle_times: Times  # of each event


@once_per_graph
def parts_of(graph: EventGraph) -> Parts:
    critical, arcs = critical_of(graph), graph.arcs
    label, count = critical.components
    own = _own_ratios(critical)
    ranked = sorted(set(own.values()), reverse=True)
    rank = {ratio: place for place, ratio in enumerate(ranked)}

    # Spreading the best rank along the arcs between components is a shortest path with no lengths.
    between = arcs.take(label[arcs.source] != label[arcs.target])
    between = between._replace(size=count, source=label[between.source], target=label[between.target])
    seeds, ranks = (
        np.array(list(own), dtype=np.int64),
        np.array([rank[r] for r in own.values()], dtype=np.int64),
    )
    paths = shortest_paths(between, np.zeros(len(between.time), dtype=np.int64), seeds, ranks)
    table = np.array(
        [(ratio / graph.scale).as_integer_ratio() for ratio in [*ranked, Fraction(0)]], dtype=object
    )
    table = holding(table, magnitude(table))[paths.distance[label]]
    cycle_times = Times(graph, table[:, 0], table[:, 1], paths.reached[label])

    (order, bounds), fleet = group_by(label, count), fleets(graph, label, count)
    found = []
    for key in sorted(own, key=lambda key: (rank[own[key]], order[bounds[key]])):
        members = order[bounds[key] : bounds[key + 1]]
        names = [graph.events[event] for event in members.tolist()]
        on_lines = [line for line in dict.fromkeys(graph.lines[members].tolist()) if line]
        fed = ranked[paths.distance[key]] / graph.scale
        found.append(Component(names, on_lines, own[key] / graph.scale, fed, int(fleet[key])))
    return Parts(found, cycle_times)


def _own_ratios(critical: Critical) -> dict[int, Fraction]:
    arcs, (label, count) = critical.arcs, critical.components
    if critical.ratio is None:
        return {}
    solved = np.zeros(count, dtype=bool)
    solved[label[arcs.source[[circuit[0] for circuit in critical.circuit_arcs]]]] = True
    rest = arcs.take((label[arcs.source] == label[arcs.target]) & ~solved[label[arcs.source]])
    others = group_ratios(rest, label, critical.graph.hint)
    return dict.fromkeys(np.flatnonzero(solved).tolist(), critical.ratio) | others
