"""How many trains a network needs, and how fast each line's own trains could go round."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Counts, Indices, Ticks, distinct, encode, first_of_each, totals
from maxplan.graph.graph import EventGraph
from maxplan.graph.styles import by_style
from maxplan.solver.arcs import Arcs
from maxplan.solver.components import inner_arcs


class Line(NamedTuple):
    """What one line needs when it is looked at alone."""

    line: str
    cycle_time: Fraction | None  # of the loops that its trains run, with nothing to wait for
    fleet: int


def lines(graph: EventGraph) -> list[Line]:
    """Returns each line's own cycle time and fleet. Lines that share trains share their loops."""
    line_of, names = encode(graph.lines.tolist())
    cycle_times = _slowest_loops(graph, line_of)
    fleet = fleets(graph, line_of, len(names))
    return [Line(name, cycle_times.get(line), int(fleet[line])) for line, name in enumerate(names) if name]


def _slowest_loops(graph: EventGraph, line_of: Indices) -> dict[int, Fraction]:
    """Returns the cycle time of the slowest loop of each line that has one."""
    size = graph.arcs.size
    vehicle_arcs = graph.arcs.take(graph.is_vehicle)
    inner, loop_of = inner_arcs(vehicle_arcs)
    loops = vehicle_arcs.take(inner)
    # A train has one way on, so each component is a single circuit.
    time = totals(loops.time, loop_of[loops.source], size)
    periods = totals(loops.periods, loop_of[loops.source], size)
    pairs = distinct((line_of * size + loop_of)[periods[loop_of] > 0])  # a line and a loop, as one number
    slowest: dict[int, Fraction] = {}
    for pair in pairs.tolist():
        line, loop = divmod(pair, size)
        cycle_time = Fraction(int(time[loop]), int(periods[loop]) * graph.scale)
        slowest[line] = max(cycle_time, slowest.get(line, cycle_time))
    return slowest


def whole_fleet(graph: EventGraph) -> int:
    """Returns the most trains that the whole network has in use at one time."""
    one_group = np.zeros(graph.arcs.size, dtype=np.int64)
    return int(fleets(graph, one_group, 1)[0])


def fleets(graph: EventGraph, group: Indices, count: int) -> Counts:
    """Returns the most trains that each of `count` groups of events has under way or waiting at one time."""
    find_fleets = by_style(graph, counted=_fleets_as_given, timed=_fleets_by_time, day=_fleets_by_time)
    return find_fleets(graph, group, count)


def _fleets_as_given(graph: EventGraph, group: Indices, count: int) -> Counts:
    """Returns `fleets` for a file that counts the trains on each segment."""
    vehicle_arcs = graph.arcs.take(graph.is_vehicle)
    # A segment that leads nowhere has no arc to carry its trains.
    ends = np.flatnonzero(graph.onward < 0)
    on_ends = totals(graph.network.segments["trains"][ends], group[ends], count)
    return totals(vehicle_arcs.periods, group[vehicle_arcs.source], count) + on_ends


def _fleets_by_time(graph: EventGraph, group: Indices, count: int) -> Counts:
    """Returns `fleets` from the planned times."""
    vehicle_arcs = graph.arcs.take(graph.is_vehicle)
    owner = group[vehicle_arcs.source]
    assert graph.planned is not None and graph.period
    laps, times = np.divmod(graph.planned, graph.period)  # a conflict may have moved events out of period 0
    periods = vehicle_arcs.periods + laps[vehicle_arcs.target] - laps[vehicle_arcs.source]
    at_turn_of_period = totals(periods, owner, count)
    return at_turn_of_period + _highest_rise(vehicle_arcs, times, group, count)


def _highest_rise(vehicle_arcs: Arcs, times: Ticks, group: Indices, count: int) -> Counts:
    """Returns how far each group's number of trains rises above that at the turn of the period.

    The number changes only where a train joins or leaves the group. `times` lie within the period.
    """
    source = vehicle_arcs.source
    target = vehicle_arcs.target
    owner = group[source]
    arc_in = first_of_each(target, vehicle_arcs.size)
    arc_out = first_of_each(source, vehicle_arcs.size)
    stays_in_group = (arc_in >= 0) & (arc_out >= 0) & (owner[arc_in] == group)
    joins = np.flatnonzero(~stays_in_group[source])
    # Where two trains go on as one, all but the first leave.
    leaves = np.flatnonzero(~stays_in_group[target] | (arc_in[target] != np.arange(len(owner))))

    changed_group = np.append(owner[joins], owner[leaves])
    time = times[np.append(source[joins], target[leaves])]
    change = np.repeat([1, -1], [len(joins), len(leaves)])
    order = np.lexsort((change, time, changed_group))
    rise = np.zeros(count, dtype=np.int64)
    # Each group's changes add up to 0, so one running sum serves all groups.
    np.maximum.at(rise, changed_group[order], change[order].cumsum())
    return rise
