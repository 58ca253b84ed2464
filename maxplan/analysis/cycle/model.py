"""Which events and constraints does a timetable have, and which matrix do they make?"""

from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, NamedTuple

import numpy as np

from maxplan.analysis.cycle.critical import critical_of
from maxplan.arrays import Floats
from maxplan.graph import maxplus
from maxplan.graph.build import as_graph
from maxplan.graph.constraints import Constraints
from maxplan.graph.first_order import FirstOrder
from maxplan.graph.first_order import first_order as first_order_of
from maxplan.graph.graph import EventGraph
from maxplan.graph.times import Times
from maxplan.result import Result
from maxplan.timetable.timetable import Timetable


class Star(NamedTuple):
    """The Kleene star of the first-order matrix: the heaviest path from each column to each row."""

    states: list[str]
    matrix: Floats  # in the unit, with -inf for ε
    less: Fraction  # what was taken off every entry first: λ, where that is above 0


@dataclass(frozen=True, eq=False, repr=False)
class Model(Result):
    """The max-plus model of a timetable."""

    presenter: ClassVar[str] = "cycle.model"

    graph: EventGraph
    first_order: FirstOrder | None  # None unless it was asked for
    star: Star | None  # None unless it was asked for

    @property
    def events(self) -> list[str]:
        """The names of the events."""
        return list(self.graph.events)

    @property
    def constraints(self) -> Constraints:
        """Every term of the recurrences."""
        return Constraints(self.graph, np.arange(len(self.graph.rule)))

    @property
    def period(self) -> Fraction | None:
        """The network's own period, if it has one."""
        return None if self.graph.period is None else Fraction(self.graph.period, self.graph.scale)

    @property
    def planned(self) -> Times | None:
        """The network's own times in one period, if it has any."""
        graph = self.graph
        return None if graph.planned is None else Times(graph, graph.planned, graph.scale)


def model(graph: Timetable | EventGraph, *, first_order: bool = False, star: bool = False) -> Model:
    """Returns the events and the constraints between them. Printed, it shows the recurrences.

    Args:
        graph: A timetable, or a graph from `load`, `from_arrays` or `from_matrix`.
        first_order: Also work out the matrix A of `x(k+1) = A ⊗ x(k)`.
        star: Also work out the Kleene star of A. With λ above 0 there is none, and that of `A − λ` is given.

    Returns:
        `events`, `constraints`, `period` and the `planned` times. If asked for, `first_order` and `star`,
        each with its `states` and its `matrix`.

    Raises:
        InputError: A matrix would have over 2,000 states, or times too large to be exact.

    >>> from maxplan import from_matrix
    >>> model(from_matrix([[-1, 2], [-3, 0]]), star=True).star.matrix.tolist()
    [[0.0, 2.0], [-3.0, 0.0]]
    """
    graph = as_graph(graph)
    if not (first_order or star):
        return Model(graph, None, None)
    system = first_order_of(graph)
    return Model(
        graph,
        first_order=system if first_order else None,
        star=_kleene_star(graph, system) if star else None,
    )


def _kleene_star(graph: EventGraph, system: FirstOrder) -> Star:
    less = max(critical_of(graph).ratio or Fraction(0), Fraction(0))
    closure = maxplus.star(system.ticks * less.denominator - less.numerator)
    return Star(system.states, closure / (less.denominator * graph.scale), less / graph.scale)
