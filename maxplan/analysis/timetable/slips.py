"""Constraints that look like slips in a timed file."""

from fractions import Fraction

import numpy as np

from maxplan.analysis.timetable.plan import Plan, plan_in_use
from maxplan.analysis.timetable.style_settings import style_settings
from maxplan.arrays import Indices, Mask
from maxplan.graph.constraints import Constraints
from maxplan.graph.graph import EventGraph
from maxplan.graph.notices import hand_made_single_track
from maxplan.graph.rules import Rule, RuleSet
from maxplan.timetable.values import MINUTE

_MAY_WRAP = RuleSet(Rule.RUN, Rule.DWELL, Rule.TRANSFER)
# A time counts as mistyped if it is early by no more than this, and by no more than a tenth of the period.
_LONGEST_SLIP = 30 * MINUTE
# A run counts as slow if its slack is above both so many times its minimum, and so many ticks.
_SLOW_FACTOR = 4
_SLOW_SLACK = 3 * MINUTE


def doubtful(graph: EventGraph) -> Constraints:
    """Returns the constraints that hold, but may not be meant.

    A time typed a minute early pairs with the next period's train, and so adds slack instead of failing.
    """
    if not style_settings(graph).looks_for_slips:
        return Constraints(graph, np.zeros(0, dtype=np.int64))
    assert graph.period
    plan = plan_in_use(graph, Fraction(graph.period))
    longest_slip = min(graph.period // 10, _LONGEST_SLIP)
    is_slip = (
        _lasts_nearly_a_period(plan, longest_slip)
        | _is_slow_run(plan)
        | _joins_two_trains(graph)
        | _steps_back(graph, longest_slip)
    )
    is_slip[head_on(graph)] = True
    return Constraints(graph, np.flatnonzero(is_slip), plan.slack, plan.scale)


def _lasts_nearly_a_period(plan: Plan, longest_slip: int) -> Mask:
    """Returns the stops, runs and transfers that are planned just short of a period, and are mostly slack."""
    graph = plan.graph
    short_of_period = plan.period - (plan.slack + graph.arcs.time)
    wraps: Mask = (short_of_period > 0) & (short_of_period <= longest_slip) & (2 * plan.slack > plan.period)
    wraps &= _MAY_WRAP.mask(graph.rule)
    is_dwell = graph.rule == Rule.DWELL
    wraps[is_dwell] &= ~_has_skip(graph, is_dwell)
    return wraps


def _is_slow_run(plan: Plan) -> Mask:
    is_run = plan.graph.rule == Rule.RUN
    return np.asarray(
        is_run & (plan.slack > _SLOW_FACTOR * plan.graph.arcs.time) & (plan.slack > _SLOW_SLACK)
    )


def _joins_two_trains(graph: EventGraph) -> Mask:
    """Returns the stops that lead two trains into one, as a forgotten `every` does."""
    target = graph.arcs.target
    trains_into = np.bincount(target[graph.is_vehicle], minlength=graph.arcs.size)
    return graph.is_vehicle & (trains_into[target] > 1)


def _steps_back(graph: EventGraph, longest_slip: int) -> Mask:
    """Returns the runs and turnarounds that, on the clock, end a few minutes before they start."""
    segments = graph.network.segments
    written = graph.written_times
    if graph.network.is_imported or not segments.on_clock or written is None:
        return np.zeros(len(graph.rule), dtype=bool)
    back = np.zeros_like(graph.arcs.time)
    back[graph.rule == Rule.RUN] = segments["departs"] - segments["arrives"]
    is_turn = graph.rule == Rule.TURNAROUND
    turns = graph.arcs.take(is_turn)
    back[is_turn] = np.where(_has_skip(graph, is_turn), 0, written[turns.source] - written[turns.target])
    return (back > 0) & (back <= longest_slip)


def _has_skip(graph: EventGraph, stops: Mask) -> Mask:
    """Returns, for each of these stops, whether the file gives it a `skip`. Then its length is meant."""
    assert graph.row is not None
    return graph.network.segments.given("skip")[graph.row[stops]]


def head_on(graph: EventGraph) -> Indices:
    """Returns the hand-made constraints that were meant to keep single track clear, and do not.

    Their second train sets off while the first is under way.
    """
    arcs = hand_made_single_track(graph)
    if not len(arcs):
        return arcs
    assert graph.planned is not None
    first_segment = graph.segment_of[graph.arcs.source[arcs]]
    first_leaves = graph.planned[graph.departures[first_segment]]
    second_leaves = graph.planned[graph.arcs.target[arcs]]
    gap = (second_leaves - first_leaves) % graph.period
    return arcs.compress(gap < graph.network.planned_runs()[first_segment])


def early_departures(plan: Plan, violations: Constraints) -> Constraints:
    """Returns those of the violations in which the file lets a train leave a stop before it arrives."""
    graph = plan.graph
    if not style_settings(graph).looks_for_slips or not plan.is_as_written:
        return violations[:0]
    is_stop: Mask = graph.rule[violations.arcs] == Rule.DWELL
    stops = violations[is_stop]
    leaves_early: Mask = graph.planned_spans(stops.arcs) < 0
    return stops[leaves_early]
