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
    """A run, stop, transfer or constraint that is planned to take longer than its upper bound."""

    kind: str  # the key of the bound
    planned: Fraction
    longest: Fraction
    location: str  # file:line of the bound
    sentence: str
    arc: int


def exceeded_bounds(plan: Plan) -> Bounds:
    """Returns the upper bounds that the plan exceeds."""
    upper = bounds(plan.graph)
    if not len(upper.arcs):
        return upper
    return upper.take(_spans(plan, upper.arcs) > weighted_sum((plan.fineness, upper.longest)))


def too_long(plan: Plan) -> list[TooLong]:
    """Returns a record for each upper bound that the plan exceeds, worst first."""
    graph = plan.graph
    exceeded = exceeded_bounds(plan)
    spans = _spans(plan, exceeded.arcs)
    records = []
    for arc, span, bound in zip(exceeded.arcs.tolist(), spans.tolist(), exceeded.longest.tolist()):
        key, place = written_at(graph, arc)
        planned = Fraction(span, plan.scale)
        longest = Fraction(bound, graph.scale)
        sentence = f"{subject(graph, arc)} takes {graph.text(planned)}, but {key} is {graph.text(longest)}"
        records.append(TooLong(key, planned, longest, str(place), sentence, arc))
    return sorted(records, key=lambda record: record.longest - record.planned)


def arcs_with_ceilings(plan: Plan, capped: Indices, longest: Ticks) -> tuple[Arcs, Ticks]:
    """Returns the plan's arcs followed by a ceiling for each of the `capped` ones, and the costs of all.

    A ceiling is an arc in the other direction, which keeps the two events at most `longest` apart.
    """
    arcs = plan.graph.arcs
    ceilings = arcs.take(capped).reverse()
    ceiling_cost = weighted_sum((-plan.fineness, longest), (plan.period, ceilings.periods))
    both = Arcs(
        size=arcs.size,
        source=np.append(arcs.source, ceilings.source),
        target=np.append(arcs.target, ceilings.target),
        time=np.append(arcs.time, ceilings.time),
        periods=np.append(arcs.periods, ceilings.periods),
    )
    return both, np.concatenate([plan.cost, ceiling_cost])


def network_with_raised_bounds(plan: Plan) -> Network:
    """Returns the plan's network, with each bound raised that the plan exceeds. Its times must be whole ticks."""
    network = plan.graph.network
    arcs = exceeded_bounds(plan).arcs
    for arc, span in zip(arcs.tolist(), _spans(plan, arcs).tolist()):
        table_name, key, row = source_of(plan.graph, arc)
        table = getattr(network, table_name)
        column = table[key].copy()
        column[row] = max(span, column[row])
        network = network._replace(**{table_name: table.with_columns({key: column})})
    return network


def _spans(plan: Plan, arcs: Indices) -> Ticks:
    """Returns how far apart the plan puts the two events of each of these constraints, in its steps."""
    return weighted_sum((1, plan.slack[arcs]), (plan.fineness, plan.graph.arcs.time[arcs]))
