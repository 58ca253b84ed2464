"""The cycle times and fleets of a network's parts: its components and its lines."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.analysis.critical import Critical
from maxplan.analysis.times import Times
from maxplan.arrays import Array, distinct, encode, first_of_each, group_by, holding, magnitude, totals
from maxplan.model.graph import EventGraph
from maxplan.solver.components import inner_arcs
from maxplan.solver.paths import shortest_paths
from maxplan.solver.ratio import group_ratios


class Component(NamedTuple):
    """Events that all wait for one another, directly or not."""

    events: list[str]
    lines: list[str]
    own_cycle_time: Fraction  # of its own circuits
    cycle_time: Fraction  # with those that feed it
    fleet: int


class Line(NamedTuple):
    line: str
    cycle_time: Fraction | None  # of the loops that its trains run, with nothing to wait for
    fleet: int


def components(critical: Critical) -> tuple[list[Component], Times]:
    """The components that have a circuit, slowest first; and each event's cycle time."""
    graph, arcs = critical.graph, critical.arcs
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
    return found, cycle_times


def _own_ratios(critical: Critical) -> dict[int, Fraction]:
    arcs, (label, count) = critical.arcs, critical.components
    if critical.ratio is None:
        return {}
    solved = np.zeros(count, dtype=bool)
    solved[label[arcs.source[[circuit[0] for circuit in critical.circuit_arcs]]]] = True
    rest = arcs.take((label[arcs.source] == label[arcs.target]) & ~solved[label[arcs.source]])
    others = group_ratios(rest, label, critical.graph.hint)
    return dict.fromkeys(np.flatnonzero(solved).tolist(), critical.ratio) | others


def lines(graph: EventGraph) -> list[Line]:
    """Each line's own limit and fleet. Lines that share trains share their loops."""
    line, names = encode(graph.lines.tolist())
    trains = graph.arcs.take(graph.is_vehicle)
    inner, loop = inner_arcs(trains)
    loops = trains.take(inner)
    # A train has one way on, so each component is a single circuit.
    time, periods = (
        totals(values, loop[loops.source], trains.size) for values in (loops.time, loops.periods)
    )
    slowest: dict[int, Fraction] = {}
    for pair in distinct((line * trains.size + loop)[periods[loop] > 0]).tolist():
        key, at = divmod(pair, trains.size)
        ratio = Fraction(int(time[at]), int(periods[at]) * graph.scale)
        slowest[key] = max(ratio, slowest.get(key, ratio))
    fleet = fleets(graph, line, len(names))
    return [Line(name, slowest.get(key), int(fleet[key])) for key, name in enumerate(names) if name]


def whole_fleet(graph: EventGraph) -> int:
    return int(fleets(graph, np.zeros(graph.arcs.size, dtype=np.int64), 1)[0])


def fleets(graph: EventGraph, group: Array, count: int) -> Array:
    """The most trains that each group of events has under way or waiting to go on at one time."""
    trains = graph.arcs.take(graph.is_vehicle)
    owner = group[trains.source]
    fleet = totals(trains.periods, owner, count)
    if graph.railway is None:
        return fleet
    if not graph.timed or graph.planned is None:
        ends = np.flatnonzero(graph.railway.onward < 0)
        return fleet + totals(graph.railway.network.segments["trains"][ends], group[ends], count)

    # `fleet` counts the trains at the turn of the period. It changes only where one joins or leaves a group.
    arriving, leaving = (first_of_each(ends, trains.size) for ends in (trains.target, trains.source))
    passes = (arriving >= 0) & (leaving >= 0) & (owner[arriving] == group)
    joins = np.flatnonzero(~passes[trains.source])
    leaves = np.flatnonzero(~passes[trains.target] | (arriving[trains.target] != np.arange(len(owner))))
    owner = np.append(owner[joins], owner[leaves])
    time = graph.planned[np.append(trains.source[joins], trains.target[leaves])]
    change = np.repeat([1, -1], [len(joins), len(leaves)])
    order = np.lexsort((change, time, owner))
    peak = np.zeros(count, dtype=np.int64)
    np.maximum.at(peak, owner[order], change[order].cumsum())  # each group's changes add up to 0
    return fleet + peak
