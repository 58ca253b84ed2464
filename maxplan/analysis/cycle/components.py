"""The parts of a network in which everything waits for everything, each with its cycle time."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.analysis.cycle.critical import Critical, critical_of
from maxplan.analysis.cycle.fleet import fleets
from maxplan.arrays import Indices, group_by, holding, magnitude
from maxplan.graph.graph import EventGraph, once_per_graph
from maxplan.graph.times import Times
from maxplan.solver.paths import Paths, shortest_paths
from maxplan.solver.ratio import group_ratios


class Component(NamedTuple):
    """Events that all wait for one another, directly or not."""

    events: list[str]
    lines: list[str]
    own_cycle_time: Fraction  # of its own circuits
    cycle_time: Fraction  # with those that feed it
    fleet: int


class Decomposition(NamedTuple):
    components: list[Component]  # those that have a circuit, slowest first
    cycle_times: Times  # of each event


@once_per_graph
def decompose(graph: EventGraph) -> Decomposition:
    """Returns the components and each event's cycle time: that of the slowest component that feeds it."""
    critical = critical_of(graph)
    label, count = critical.components
    ratios = _ratios_by_component(critical)
    slowest_first = sorted(set(ratios.values()), reverse=True)
    rank_of_ratio = {ratio: rank for rank, ratio in enumerate(slowest_first)}
    ranks = {key: rank_of_ratio[ratio] for key, ratio in ratios.items()}
    cycle_time_of_rank = [ratio / graph.scale for ratio in slowest_first]
    feeders = _least_rank_upstream(critical, ranks)

    order, bounds = group_by(label, count)
    fleet = fleets(graph, label, count)
    components = []
    for key in sorted(ranks, key=lambda key: (ranks[key], order[bounds[key]])):
        members = order[bounds[key] : bounds[key + 1]]
        components.append(
            Component(
                events=[graph.events[event] for event in members.tolist()],
                lines=[line for line in dict.fromkeys(graph.lines[members].tolist()) if line],
                own_cycle_time=cycle_time_of_rank[ranks[key]],
                cycle_time=cycle_time_of_rank[feeders.distance[key]],
                fleet=int(fleet[key]),
            )
        )
    return Decomposition(components, _cycle_times(graph, cycle_time_of_rank, feeders, label))


def _ratios_by_component(critical: Critical) -> dict[int, Fraction]:
    """Returns the cycle time, in ticks, of each component that has a circuit."""
    if critical.ratio is None:
        return {}
    arcs = critical.arcs
    label, count = critical.components
    is_critical = np.zeros(count, dtype=bool)
    is_critical[label[critical.circuit_starts]] = True
    is_inner = label[arcs.source] == label[arcs.target]
    unsolved = arcs.take(is_inner & ~is_critical[label[arcs.source]])
    others = group_ratios(unsolved, label, critical.graph.hint)
    return dict.fromkeys(np.flatnonzero(is_critical).tolist(), critical.ratio) | others


def _least_rank_upstream(critical: Critical, ranks: dict[int, int]) -> Paths:
    """Returns, as each component's `distance`, the least rank among itself and the components that feed it.

    Spreading the least rank along the arcs between components is a shortest path with no lengths.
    """
    arcs = critical.arcs
    label, count = critical.components
    between = arcs.take(label[arcs.source] != label[arcs.target])
    between = between._replace(size=count, source=label[between.source], target=label[between.target])
    seeds = np.array(list(ranks), dtype=np.int64)
    seed_ranks = np.array(list(ranks.values()), dtype=np.int64)
    return shortest_paths(between, np.zeros(len(between.time), dtype=np.int64), seeds, seed_ranks)


def _cycle_times(
    graph: EventGraph, cycle_time_of_rank: list[Fraction], feeders: Paths, label: Indices
) -> Times:
    """Returns each event's cycle time; none where no circuit feeds it."""
    # An event that is not reached has rank 0, which must be there even if the network has no circuit.
    values = [*cycle_time_of_rank, Fraction(0)]
    pairs = np.array([value.as_integer_ratio() for value in values], dtype=object)
    numerators, denominators = holding(pairs, magnitude(pairs))[feeders.distance[label]].T
    return Times(graph, numerators, denominators, feeders.reached[label])
