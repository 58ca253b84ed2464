"""How often can trains run, and what sets the limit?"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, Literal, TypeAlias, get_args

import numpy as np

from maxplan.analysis.cycle.components import Component, decompose
from maxplan.analysis.cycle.critical import FractionalTimes, critical_of
from maxplan.analysis.cycle.powers import Powers, powers_of
from maxplan.arrays import weighted_sum
from maxplan.errors import InputError, MaxplanError, option
from maxplan.graph.build import as_graph
from maxplan.graph.constraints import Circuit
from maxplan.graph.graph import EventGraph
from maxplan.graph.times import Times
from maxplan.result import Result
from maxplan.timetable.timetable import Timetable

Anchor: TypeAlias = tuple[str, Fraction | float]  # an event, and the time that it is to have
Method: TypeAlias = Literal["exact", "lp"]


@dataclass(frozen=True, eq=False, repr=False)
class Eigen(Result):
    """The cycle time, the circuits that set it, and the times that achieve it."""

    presenter: ClassVar[str] = "cycle.eigen"

    graph: EventGraph
    cycle_time: Fraction | None  # None with no circuit
    critical_circuits: list[Circuit]  # one for each critical component
    eigenvector: Times  # None for an event that no critical circuit reaches
    cycle_times: Times  # for each event, that of the slowest circuit that feeds it
    components: list[Component]  # slowest first

    @cached_property
    def powers(self) -> Powers | None:
        """None unless every constraint spans one period, as in a matrix. The next three follow from it."""
        return powers_of(self.graph)

    @property
    def cyclicity(self) -> int | None:
        """The number of steps after which the powers of the matrix repeat."""
        return self.powers.cyclicity if self.powers else None

    @property
    def transient(self) -> int | None:
        """The first power from which they do so."""
        return self.powers.transient if self.powers else None

    @property
    def eigenvectors(self) -> list[Times] | None:
        """A basis: one eigenvector for each critical component."""
        return self.powers.eigenvectors if self.powers else None


def eigen(graph: Timetable | EventGraph, *, anchor: Anchor | None = None, method: Method = "exact") -> Eigen:
    """Returns the cycle time λ, one critical circuit for each critical component, and the eigenvector.

    The eigenvector solves `v[to] = max(v[from] + time - periods * λ)`. Its smallest entry is 0, unless
    `anchor` gives one event's time. The method "lp" finds λ by the linear program of Park (2009).

    Args:
        graph: A timetable, or a graph from `load`, `from_arrays` or `from_matrix`.
        anchor: An event and its time, such as `("x1", 0)`.
        method: "exact" or "lp".

    Returns:
        `cycle_time` (None with no circuit), `critical_circuits`, `components`, and by event the
        `eigenvector` and the `cycle_times`. For a matrix, also its `cyclicity`, `transient` and a basis of
        `eigenvectors`.

    Raises:
        InputError: The anchor is unknown, or no critical circuit reaches it.

    >>> from maxplan import from_matrix
    >>> eigen(from_matrix([[3, 7], [2, 4]])).eigenvector
    {'0': 5/2, '1': 0}
    """
    graph = as_graph(graph)
    if method not in get_args(Method):
        raise InputError(f"the method must be exact or lp, not {method}")
    critical = critical_of(graph)
    if method == "lp" and _cycle_time_by_lp(graph) != critical.cycle_time:
        raise MaxplanError(
            f"the LP's floating point is too coarse for this network. Use {option('method', 'exact')}."
        )
    numerators, known = critical.eigenvector
    vector = FractionalTimes(numerators, 1 if critical.ratio is None else critical.ratio.denominator)
    if anchor:
        event, _ = anchor
        if not known[graph.find(event)]:
            raise InputError(
                f"{event} cannot be the anchor: no critical circuit reaches it, so it has no entry"
            )
        vector = shift_to_anchor(graph, vector, anchor)
    decomposition = decompose(graph)
    return Eigen(
        graph=graph,
        cycle_time=critical.cycle_time,
        critical_circuits=list(critical.circuits),
        eigenvector=Times(graph, vector.numerators, vector.denominator * graph.scale, known),
        cycle_times=decomposition.cycle_times,
        components=list(decomposition.components),
    )


def shift_to_anchor(graph: EventGraph, times: FractionalTimes, anchor: Anchor) -> FractionalTimes:
    """Returns the times, all shifted by one amount so that the anchor's event has the anchor's time."""
    event, wanted = anchor
    numerators, denominator = times
    shift = graph.moment(wanted, "the anchor") * denominator - int(numerators[graph.find(event)])
    shifted = weighted_sum((shift.denominator, numerators), (shift.numerator, np.ones_like(numerators)))
    return FractionalTimes(shifted, denominator * shift.denominator)


def _cycle_time_by_lp(graph: EventGraph) -> Fraction | None:
    from maxplan.graph.first_order import first_order
    from maxplan.solver.arcs import Arcs
    from maxplan.solver.linear import ratio_by_lp

    matrix = first_order(graph).ticks
    target, source = np.nonzero(np.isfinite(matrix))
    time = matrix[target, source].astype(np.int64)
    ratio = ratio_by_lp(Arcs(len(matrix), source, target, time, np.ones_like(source)))
    return None if ratio is None else ratio / graph.scale
