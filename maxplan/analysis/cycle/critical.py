"""The cycle time, the circuits that set it, and the times that achieve it."""

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Mask, Ticks, first_of_each, weighted_sum
from maxplan.graph.build import as_graph
from maxplan.graph.constraints import Circuit
from maxplan.graph.deadlock import need_runnable
from maxplan.graph.graph import EventGraph, once_per_graph
from maxplan.solver.arcs import Arcs
from maxplan.solver.choice import running_order
from maxplan.solver.components import Components, inner_arcs, strong_components
from maxplan.solver.paths import shortest_paths
from maxplan.solver.ratio import RatioSearch, settle
from maxplan.timetable.timetable import Timetable


def cycle_time(graph: Timetable | EventGraph) -> Fraction | None:
    """Returns λ, the shortest period at which every constraint can be kept; None if there is no circuit.

    It is the largest `sum(time) / sum(periods)` over all circuits, in the unit that the times came in.
    It is worked out once for each graph, and every analysis of that graph shares it.

    Args:
        graph: A timetable, or a graph from `load`, `from_arrays` or `from_matrix`.

    >>> from maxplan import from_matrix
    >>> cycle_time(from_matrix([[3, 7], [2, 4]]))
    Fraction(9, 2)
    """
    graph = as_graph(graph)
    ratio = _search_of(graph).ratio
    return None if ratio is None else ratio / graph.scale


@once_per_graph
def _search_of(graph: EventGraph) -> RatioSearch:
    """Returns the graph's one search for λ.

    Unlike a `Critical`, it does not refer back to the graph. So a graph's memory is free as soon as it is dropped.
    """
    need_runnable(graph)
    return RatioSearch(graph.arcs, graph.hint)


@once_per_graph
def critical_of(graph: EventGraph) -> "Critical":
    """Returns the graph's one `Critical`. Raises InfeasibleError where trains block each other."""
    return Critical(graph)


def critical_circuits(graph: EventGraph) -> list[Circuit]:
    """Returns one circuit of each critical component.

    Where trains block each other there is none, and no error: a verdict or a figure is still wanted.
    """
    return critical_of(graph).circuits if graph.deadlock is None else []


class Spanning(NamedTuple):
    """Circuits that span at least one period."""

    circuits: list[list[int]]  # the arcs of each, in running order
    events: Mask  # in the components of those circuits


class PartialTimes(NamedTuple):
    """Times for some of the events."""

    times: Ticks
    known: Mask


class FractionalTimes(NamedTuple):
    """Each event's time in ticks is its numerator over the one denominator."""

    numerators: Ticks
    denominator: int


def spanning_circuits(arcs: Arcs, usable: Indices) -> Spanning:
    """Returns one circuit that spans a period for each component of the `usable` arcs that has one."""
    inner, label = inner_arcs(arcs.take(usable))
    usable = usable[inner]
    spanning = usable[arcs.periods[usable] > 0]
    first_spanning = first_of_each(label[arcs.source[spanning]], arcs.size)
    closing_arcs = spanning[first_spanning[first_spanning >= 0]]
    # The shortest way back from an arc's target to its source closes a circuit that repeats no event.
    within = arcs.take(usable)
    paths = shortest_paths(within, np.ones(len(usable), dtype=np.int64), arcs.target[closing_arcs])
    circuits = []
    for arc in closing_arcs:
        way_back = usable[paths.trace(int(arcs.source[arc]), within)]
        circuits.append(running_order(np.append(way_back, arc), arcs))
    circuits.sort(key=lambda circuit: arcs.source[circuit[0]])
    return Spanning(circuits, first_spanning[label] >= 0)


class Critical:
    """λ and all that follows from it. Get it from `critical_of`, so that the analyses of a graph share it.

    Each part is worked out only when it is asked for.
    """

    def __init__(self, graph: EventGraph) -> None:
        self.graph = graph
        self.arcs = graph.arcs
        self._search = _search_of(graph)

    @property
    def ratio(self) -> Fraction | None:
        """λ in ticks."""
        return self._search.ratio

    @property
    def cycle_time(self) -> Fraction | None:
        """λ in the unit."""
        return cycle_time(self.graph)

    @cached_property
    def slack(self) -> Ticks:
        """Each constraint's slack in a timetable that runs at λ, in ticks over λ's denominator."""
        assert self.ratio is not None
        return self.arcs.slack(self.arcs.cost(self.ratio), self._search.proof.potential)

    @cached_property
    def circuit_arcs(self) -> list[list[int]]:
        """One circuit of each critical component. At λ, exactly the critical circuits have no slack."""
        if self.ratio is None:
            return []
        return spanning_circuits(self.arcs, np.flatnonzero(self.slack == 0)).circuits

    @property
    def circuit_starts(self) -> Indices:
        """The first event of each of those circuits."""
        return self.arcs.source[[circuit[0] for circuit in self.circuit_arcs]]

    @cached_property
    def circuits(self) -> list[Circuit]:
        return [Circuit.of(self.graph, arcs) for arcs in self.circuit_arcs]

    @cached_property
    def components(self) -> Components:
        return strong_components(self.arcs)

    @cached_property
    def eigenvector(self) -> PartialTimes:
        """In ticks over λ's denominator, with 0 as its smallest entry."""
        return self.eigenvector_from(self.circuit_starts)

    def eigenvector_from(self, starts: Indices) -> PartialTimes:
        """Returns the eigenvector that puts these critical events at one time, and the rest as early as can be."""
        times = np.zeros(self.arcs.size, dtype=np.int64)
        known = np.zeros(self.arcs.size, dtype=bool)
        if self.ratio is None:
            return PartialTimes(times, known)
        known[starts] = True
        times, known = _earliest_times(self.arcs, self.slack, self._search.proof.potential, times, known)
        return PartialTimes(np.where(known, times - times[known].min(), 0), known)

    def completed_eigenvector(self, tau: Fraction) -> FractionalTimes:
        """Returns the eigenvector with a time for every event, so that every constraint holds at λ.

        Where there is no λ, they hold at `tau`, which is in ticks.
        """
        arcs = self.arcs
        times, known = self.eigenvector
        if self.ratio is None:
            denominator = tau.denominator
            potential, _ = settle(arcs, arcs.cost(tau), times)
            slack = arcs.slack(arcs.cost(tau), potential)
        else:
            denominator = self.ratio.denominator
            potential = self._search.proof.potential
            slack = self.slack
        if known.any() and not known.all():
            # What feeds the known events comes as late as it can: the same problem with time reversed.
            times, known = _earliest_times(arcs.reverse(), slack, -potential, -times, known)
            times = -times
        if not known.all():
            # The rest comes as early as it can, from one event at 0 in each component that nothing feeds.
            seeds = known.copy()
            seeds[self._first_events_of_unfed_components()] = True
            times = _earliest_times(arcs, slack, potential, np.where(known, times, 0), seeds).times
        return FractionalTimes(times, denominator)

    def _first_events_of_unfed_components(self) -> Indices:
        label, count = self.components
        is_between = label[self.arcs.source] != label[self.arcs.target]
        is_unfed = np.ones(count, dtype=bool)
        is_unfed[label[self.arcs.target[is_between]]] = False
        return first_of_each(label, count)[is_unfed]


def _earliest_times(arcs: Arcs, slack: Ticks, potential: Ticks, times: Ticks, known: Mask) -> PartialTimes:
    """Returns the earliest time of each event that the known ones reach.

    These are longest paths. They are found as shortest paths on the slack that `potential` leaves.
    """
    seeds = np.flatnonzero(known)
    offsets = weighted_sum((1, potential[seeds]), (-1, times[seeds]))
    paths = shortest_paths(arcs, slack, seeds, offsets)
    return PartialTimes(weighted_sum((1, potential), (-1, paths.distance)), paths.reached)
