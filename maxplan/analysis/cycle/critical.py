"""The cycle time, the circuits that set it, and the times that achieve it."""

from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Mask, Ticks, first_of_each, weighted_sum
from maxplan.graph.constraints import Circuit
from maxplan.graph.deadlock import need_runnable
from maxplan.graph.graph import EventGraph, once_per_graph
from maxplan.solver.arcs import Arcs
from maxplan.solver.choice import running_order
from maxplan.solver.components import Components, inner_arcs, strong_components
from maxplan.solver.paths import shortest_paths
from maxplan.solver.ratio import Proof, has_no_choice, max_ratio, prove_ratio, settle


def cycle_time(graph: EventGraph) -> Fraction | None:
    """λ, the shortest period at which every constraint can be kept; None if there is no circuit.

    It is the largest `sum(time) / sum(periods)` over all circuits, in the unit that the times came in.
    It is worked out once for each graph, and every analysis of that graph shares it.

    Args:
        graph: The network, from `load`, `from_arrays` or `from_matrix`.

    >>> from maxplan import from_matrix
    >>> cycle_time(from_matrix([[3, 7], [2, 4]]))
    Fraction(9, 2)
    """
    return critical_of(graph).cycle_time


@once_per_graph
def critical_of(graph: EventGraph) -> "Critical":
    """Raises InfeasibleError where trains block each other."""
    need_runnable(graph)
    return Critical(graph)


def critical_circuits(graph: EventGraph) -> list[Circuit]:
    """For a figure, which is drawn even where trains block each other."""
    return critical_of(graph).circuits if graph.deadlock is None else []


class Spanning(NamedTuple):
    circuits: list[list[int]]  # the arcs of each, in running order
    events: Mask  # in the components of those circuits


class Partial(NamedTuple):
    """Times for some of the events."""

    times: Ticks
    known: Mask


def spanning_circuits(arcs: Arcs, usable: Indices) -> Spanning:
    """In each component of the `usable` arcs, one circuit that spans a period."""
    inner, label = inner_arcs(arcs.take(usable))
    usable = usable[inner]
    spanning = usable[arcs.periods[usable] > 0]
    first = first_of_each(label[arcs.source[spanning]], arcs.size)
    closing = spanning[first[first >= 0]]
    # The shortest way back from an arc's target to its source closes a circuit that repeats no event.
    within = arcs.take(usable)
    paths = shortest_paths(within, np.ones(len(usable), dtype=np.int64), arcs.target[closing])
    circuits = [
        running_order(np.append(usable[paths.trace(int(arcs.source[arc]), within)], arc), arcs)
        for arc in closing
    ]
    return Spanning(sorted(circuits, key=lambda circuit: arcs.source[circuit[0]]), first[label] >= 0)


class Critical:
    """What several analyses share, each part worked out only when asked for. Get it from `critical_of`."""

    def __init__(self, graph: EventGraph) -> None:
        self.graph, self.arcs = graph, graph.arcs

    @cached_property
    def _proof(self) -> Proof:
        return prove_ratio(self.arcs, self.graph.hint)

    @cached_property
    def ratio(self) -> Fraction | None:
        """λ in ticks."""
        return max_ratio(self.arcs) if has_no_choice(self.arcs) else self._proof.ratio

    @property
    def cycle_time(self) -> Fraction | None:
        return None if self.ratio is None else self.ratio / self.graph.scale

    @cached_property
    def slack(self) -> Ticks:
        assert self.ratio is not None
        return self.arcs.slack(self.arcs.cost(self.ratio), self._proof.potential)

    @cached_property
    def circuit_arcs(self) -> list[list[int]]:
        """One circuit of each critical component. At λ, exactly the critical circuits have no slack."""
        return (
            []
            if self.ratio is None
            else spanning_circuits(self.arcs, np.flatnonzero(self.slack == 0)).circuits
        )

    @cached_property
    def circuits(self) -> list[Circuit]:
        return [Circuit.of(self.graph, arcs) for arcs in self.circuit_arcs]

    @cached_property
    def components(self) -> Components:
        return strong_components(self.arcs)

    @cached_property
    def eigenvector(self) -> Partial:
        """In ticks over λ's denominator, with 0 as its smallest entry."""
        return self.eigenvector_from(self.arcs.source[[circuit[0] for circuit in self.circuit_arcs]])

    def eigenvector_from(self, starts: Indices) -> Partial:
        """The one that these critical events give."""
        times, known = np.zeros(self.arcs.size, dtype=np.int64), np.zeros(self.arcs.size, dtype=bool)
        if self.ratio is None:
            return Partial(times, known)
        known[starts] = True
        times, known = _earliest(self.arcs, self.slack, self._proof.potential, times, known)
        return Partial(np.where(known, times - times[known].min(), 0), known)

    def timetable(self, tau: Fraction) -> tuple[Ticks, int]:
        """The eigenvector, completed so that every constraint holds at λ (with no λ, at τ); and its denominator."""
        arcs = self.arcs
        times, known = self.eigenvector
        if self.ratio is None:
            ratio, potential = tau, settle(arcs, arcs.cost(tau), times)[0]
            slack = arcs.slack(arcs.cost(tau), potential)
        else:
            ratio, potential, slack = self.ratio, self._proof.potential, self.slack
        if known.any() and not known.all():
            # What feeds the known events comes as late as it can: the same problem with time reversed.
            times, known = _earliest(arcs.reverse(), slack, -potential, -times, known)
            times = -times
        if not known.all():
            # The rest comes as early as it can, from one event at 0 in each component that nothing feeds.
            label, count = self.components
            unfed = np.ones(count, dtype=bool)
            unfed[label[arcs.target[label[arcs.source] != label[arcs.target]]]] = False
            seeds = known.copy()
            seeds[first_of_each(label, count)[unfed]] = True
            times, _ = _earliest(arcs, slack, potential, np.where(known, times, 0), seeds)
        return times, ratio.denominator


def _earliest(arcs: Arcs, slack: Ticks, potential: Ticks, times: Ticks, known: Mask) -> Partial:
    """Longest paths from the known times, as shortest paths on the slack that `potential` leaves."""
    seeds = np.flatnonzero(known)
    paths = shortest_paths(arcs, slack, seeds, weighted_sum((1, potential[seeds]), (-1, times[seeds])))
    return Partial(weighted_sum((1, potential), (-1, paths.distance)), paths.reached)
