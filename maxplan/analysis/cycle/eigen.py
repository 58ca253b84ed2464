"""How often can trains run, and what sets the limit?"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from maxplan.analysis.cycle.components import Component, parts_of
from maxplan.analysis.cycle.critical import critical_of
from maxplan.analysis.cycle.powers import Powers, powers
from maxplan.arrays import Ticks, weighted_sum
from maxplan.errors import InputError, MaxplanError
from maxplan.graph.constraints import Circuit
from maxplan.graph.graph import EventGraph
from maxplan.graph.times import Times

Anchor = tuple[str, Fraction | float]


@dataclass(frozen=True, eq=False)
class Eigen:
    graph: EventGraph
    cycle_time: Fraction | None
    critical_circuits: list[Circuit]
    eigenvector: Times
    cycle_times: Times
    components: list[Component]

    @cached_property
    def powers(self) -> Powers | None:
        return powers(self.graph)

    @property
    def cyclicity(self) -> int | None:
        return self.powers.cyclicity if self.powers else None

    @property
    def transient(self) -> int | None:
        return self.powers.transient if self.powers else None

    @property
    def eigenvectors(self) -> list[Times] | None:
        return self.powers.eigenvectors if self.powers else None


def eigen(graph: EventGraph, *, anchor: Anchor | None = None, method: str = "exact") -> Eigen:
    """The cycle time λ, one critical circuit for each critical component, and the eigenvector.

    The eigenvector solves `v[to] = max(v[from] + time - periods * λ)`. Its smallest entry is 0, unless
    `anchor` gives one event's time. The method "lp" finds λ by the linear program of Park (2009).

    Args:
        graph: The network, from `load`, `from_arrays` or `from_matrix`.
        anchor: An event and its time, such as `("x1", 0)`.
        method: "exact" or "lp".

    Returns:
        `cycle_time` (None with no circuit), `critical_circuits`, `components`, and by event the
        `eigenvector` and the `cycle_times`. For a matrix, also its `cyclicity`, `transient` and a basis of `eigenvectors`.

    Raises:
        InputError: The anchor is unknown, or no critical circuit reaches it.

    >>> from maxplan import from_matrix
    >>> eigen(from_matrix([[3, 7], [2, 4]])).eigenvector
    {'0': 5/2, '1': 0}
    """
    if method not in ("exact", "lp"):
        raise InputError(f"the method must be exact or lp, not {method}")
    critical = critical_of(graph)
    value = _by_lp(graph) if method == "lp" else critical.cycle_time
    if value != critical.cycle_time:
        raise MaxplanError("the LP's floating point is too coarse for this network. Use --method exact.")
    times, known = critical.eigenvector
    denominator = 1 if critical.ratio is None else critical.ratio.denominator
    if anchor:
        if not known[graph.find(anchor[0])]:
            raise InputError(
                f"{anchor[0]} cannot be the anchor: no critical circuit reaches it, so it has no entry"
            )
        times, denominator = anchored(graph, times, denominator, anchor)
    parts = parts_of(graph)
    return Eigen(
        graph,
        value,
        list(critical.circuits),
        Times(graph, times, denominator * graph.scale, known),
        parts.cycle_times,
        list(parts.components),
    )


def anchored(graph: EventGraph, times: Ticks, denominator: int, anchor: Anchor) -> tuple[Ticks, int]:
    """Times in ticks over a denominator, shifted so that one event has the given time."""
    shift = graph.ticks(anchor[1], "the anchor") * denominator - int(times[graph.find(anchor[0])])
    shifted = weighted_sum((shift.denominator, times), (shift.numerator, np.ones_like(times)))
    return shifted, denominator * shift.denominator


def _by_lp(graph: EventGraph) -> Fraction | None:
    from maxplan.graph.first_order import first_order
    from maxplan.solver.arcs import Arcs
    from maxplan.solver.linear import ratio_by_lp

    matrix = first_order(graph).ticks
    target, source = np.nonzero(np.isfinite(matrix))
    ratio = ratio_by_lp(
        Arcs(len(matrix), source, target, matrix[target, source].astype(np.int64), np.ones_like(source))
    )
    return None if ratio is None else ratio / graph.scale
