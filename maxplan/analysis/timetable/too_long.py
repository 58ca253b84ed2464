"""Upper bounds that a timetable breaks, and the constraints that would keep them."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.analysis.timetable.plan import Plan
from maxplan.arrays import Indices, Ticks, weighted_sum
from maxplan.graph.bounds import Bounds, bounds, source_of, subject, written_at
from maxplan.solver.arcs import Arcs
from maxplan.timetable.network import Network


class TooLong(NamedTuple):
    kind: str  # the key of the bound
    planned: Fraction
    longest: Fraction
    location: str  # file:line of the bound
    sentence: str
    arc: int


def _spans(plan: Plan, arcs: Indices) -> Ticks:
    return weighted_sum((1, plan.slack[arcs]), (plan.fineness, plan.graph.arcs.time[arcs]))


def exceeded(plan: Plan) -> Bounds:
    own = bounds(plan.graph)
    return (
        own.take(_spans(plan, own.arcs) > weighted_sum((plan.fineness, own.longest)))
        if len(own.arcs)
        else own
    )


def too_long(plan: Plan) -> list[TooLong]:
    """Worst first."""
    graph, own, found = plan.graph, exceeded(plan), []
    for arc, span, most in zip(own.arcs.tolist(), _spans(plan, own.arcs).tolist(), own.longest.tolist()):
        (key, place), planned, longest = (
            written_at(graph, arc),
            Fraction(span, plan.scale),
            Fraction(most, graph.scale),
        )
        sentence = f"{subject(graph, arc)} takes {graph.text(planned)}, but {key} is {graph.text(longest)}"
        found.append(TooLong(key, planned, longest, str(place), sentence, arc))
    return sorted(found, key=lambda one: one.longest - one.planned)


def with_ceilings(plan: Plan, arcs: Indices, longest: Ticks) -> tuple[Arcs, Ticks]:
    """The plan's constraints and their costs; and after them one the other way for each of these, to cap its length."""
    graph, back = plan.graph, plan.graph.arcs.take(arcs).reverse()
    cost = weighted_sum((-plan.fineness, longest), (plan.period, back.periods))
    return Arcs(back.size, *map(np.append, graph.arcs[1:], back[1:])), np.concatenate([plan.cost, cost])


def loosened(plan: Plan) -> Network:
    """The plan's network, with the bounds raised that the plan exceeds. Its times are whole ticks."""
    network, own = plan.graph.network, exceeded(plan)
    for arc, span in zip(own.arcs.tolist(), _spans(plan, own.arcs).tolist()):
        name, key, row = source_of(plan.graph, arc)
        column = getattr(network, name)[key].copy()
        column[row] = max(span, column[row])
        network = network._replace(**{name: getattr(network, name).changed({key: column})})
    return network
