"""Constraints that hold, but look like slips in a timed file."""

from fractions import Fraction

import numpy as np

from maxplan.analysis.timetable.plan import plan_in_use
from maxplan.arrays import Indices, Mask
from maxplan.graph.constraints import Constraints
from maxplan.graph.graph import EventGraph
from maxplan.graph.notices import hand_made_single_track
from maxplan.graph.rules import Rule
from maxplan.timetable.values import MINUTE


def doubtful(graph: EventGraph) -> Constraints:
    """A time typed a minute early pairs with the next period's train, and so adds slack instead of failing.

    These are the stops, runs and transfers planned just short of a period with mostly slack; runs planned
    over five times their minimum; and stops that lead two trains into one, as a forgotten `every` does.
    Constraints that were meant to keep single track clear, and do not, are among them too.
    """
    if not graph.timed or graph.planned is None or graph.period is None:
        return Constraints(graph, np.zeros(0, dtype=np.int64))
    arcs, period = graph.arcs, graph.period
    plan = plan_in_use(graph, Fraction(period))
    planned, is_run = plan.slack + arcs.time, graph.rule == Rule.RUN
    wraps = (
        (planned < period) & (planned >= period - min(period // 10, 30 * MINUTE)) & (2 * plan.slack > period)
    )
    wraps &= (graph.rule <= Rule.DWELL) | (graph.rule == Rule.TRANSFER)
    assert graph.row is not None
    wraps[graph.rule == Rule.DWELL] &= ~graph.network.segments.given("skip")[
        graph.row[graph.rule == Rule.DWELL]
    ]
    slow = is_run & (plan.slack > 4 * arcs.time) & (plan.slack > 3 * MINUTE)
    joins = graph.is_vehicle & (
        np.bincount(arcs.target[graph.is_vehicle], minlength=arcs.size)[arcs.target] > 1
    )
    found = wraps | slow | joins | _steps_back(graph)
    found[head_on(graph)] = True
    return Constraints(graph, np.flatnonzero(found), plan.slack, plan.scale)


def _steps_back(graph: EventGraph) -> Mask:
    """The runs and turnarounds that, on the clock, end a few minutes before they start."""
    network, written = graph.network, graph.written_times
    if network.is_imported or not network.segments.on_clock or written is None or graph.row is None:
        return np.zeros(len(graph.rule), dtype=bool)
    departs, arrives, back = (
        network.segments["departs"],
        network.segments["arrives"],
        np.zeros_like(graph.arcs.time),
    )
    runs, turns = graph.rule == Rule.RUN, graph.rule == Rule.TURNAROUND
    back[runs] = departs - arrives
    back[turns] = (written[graph.arcs.source] - written[graph.arcs.target])[turns] * ~network.segments.given(
        "skip"
    )[graph.row[turns]]
    return np.asarray((back > 0) & (back <= min((graph.period or 0) // 10, 30 * MINUTE)))


def head_on(graph: EventGraph) -> Indices:
    """The hand-made constraints for single track whose second train sets off while the first is under way."""
    arcs = hand_made_single_track(graph)
    if not len(arcs):
        return arcs
    assert graph.planned is not None
    first, second = graph.segment_of[graph.arcs.source[arcs]], graph.arcs.target[arcs]
    after = (graph.planned[second] - graph.planned[graph.departures[first]]) % graph.period
    return arcs.compress(after < graph.network.planned_runs()[first])
