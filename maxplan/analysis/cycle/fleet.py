"""How many trains a network needs, and how fast each line's own trains could go round."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Counts, Indices, distinct, encode, first_of_each, totals
from maxplan.graph.graph import EventGraph
from maxplan.solver.components import inner_arcs


class Line(NamedTuple):
    line: str
    cycle_time: Fraction | None  # of the loops that its trains run, with nothing to wait for
    fleet: int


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


def fleets(graph: EventGraph, group: Indices, count: int) -> Counts:
    """The most trains that each group of events has under way or waiting to go on at one time."""
    trains = graph.arcs.take(graph.is_vehicle)
    if graph.timed and graph.planned is not None:  # a conflict may have moved events out of period 0
        laps = graph.planned // graph.period
        trains = trains._replace(periods=trains.periods + laps[trains.target] - laps[trains.source])
    owner = group[trains.source]
    fleet = totals(trains.periods, owner, count)
    if not graph.timed or graph.planned is None:
        ends = np.flatnonzero(graph.onward < 0)
        return fleet + totals(graph.network.segments["trains"][ends], group[ends], count)

    # `fleet` counts the trains at the turn of the period. It changes only where one joins or leaves a group.
    arriving, leaving = (first_of_each(ends, trains.size) for ends in (trains.target, trains.source))
    passes = (arriving >= 0) & (leaving >= 0) & (owner[arriving] == group)
    joins = np.flatnonzero(~passes[trains.source])
    leaves = np.flatnonzero(~passes[trains.target] | (arriving[trains.target] != np.arange(len(owner))))
    owner = np.append(owner[joins], owner[leaves])
    time = graph.planned[np.append(trains.source[joins], trains.target[leaves])] % graph.period
    change = np.repeat([1, -1], [len(joins), len(leaves)])
    order = np.lexsort((change, time, owner))
    peak = np.zeros(count, dtype=np.int64)
    np.maximum.at(peak, owner[order], change[order].cumsum())  # each group's changes add up to 0
    return fleet + peak
