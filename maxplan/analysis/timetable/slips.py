"""Constraints that hold, but look like slips in a timed file."""

import numpy as np

from maxplan.analysis.timetable.plan import OWN_TIMES, Plan
from maxplan.model.constraints import Constraints
from maxplan.model.graph import EventGraph, Rule
from maxplan.network.values import MINUTE


def doubtful(graph: EventGraph) -> Constraints:
    """A time typed a minute early pairs with the next period's train, and so adds slack instead of failing.

    These are the stops, runs and transfers planned just short of a period with mostly slack; runs planned
    over five times their minimum; and stops that lead two trains into one, as a forgotten `every` does.
    """
    if not graph.timed or graph.planned is None or graph.period is None:
        return Constraints(graph, np.zeros(0, dtype=np.int64))
    arcs, period = graph.arcs, graph.period
    plan = Plan(graph, period, graph.planned, 1, OWN_TIMES)
    planned, is_run = plan.slack + arcs.time, graph.rule == Rule.RUN
    wraps = (
        (planned < period) & (planned >= period - min(period // 10, 30 * MINUTE)) & (2 * plan.slack > period)
    )
    wraps &= (graph.rule <= Rule.DWELL) | (graph.rule == Rule.TRANSFER)
    slow = is_run & (plan.slack > 4 * arcs.time) & (plan.slack > 3 * MINUTE)
    joins = graph.is_vehicle & (
        np.bincount(arcs.target[graph.is_vehicle], minlength=arcs.size)[arcs.target] > 1
    )
    return Constraints(graph, np.flatnonzero(wraps | slow | joins), plan.slack, plan.scale)
