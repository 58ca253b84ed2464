"""The stages of making a timetable. Each moves the times of a plan, and keeps the trains in their order."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from maxplan.analysis.timetable.margin import margin_in_ticks
from maxplan.analysis.timetable.plan import Plan
from maxplan.analysis.timetable.style_settings import style_settings
from maxplan.analysis.timetable.too_long import arcs_with_ceilings, exceeded_bounds
from maxplan.arrays import Indices, Ticks, weighted_sum
from maxplan.errors import InfeasibleError, InputError, command, option, some_of
from maxplan.graph.bounds import Bounds, bounds, subject, written_at
from maxplan.graph.conflicts import conflicts
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.solver.arcs import Arcs
from maxplan.solver.ratio import settle

# How many of each an error names.
_MOST_BOUNDS = 8
_MOST_TRAINS = 6
_MOST_CONFLICTS = 3


def mend_violations(plan: Plan) -> Plan:
    """Returns the plan with events moved later, just enough for every constraint to hold."""
    if not plan.violations:
        return plan
    return _with_least_slack(plan, 0, f"{plan.origin}, retimed to mend its violations")


def maximise_margin(plan: Plan) -> Plan:
    """Returns the plan whose least slack is as large as it can be."""
    margin = margin_in_ticks(plan)
    if margin is None:
        return replace(plan, origin=f"{plan.origin} (with no circuit, the margin has no limit)")
    plan = plan.in_finer_steps(margin)
    return _with_least_slack(plan, int(margin * plan.fineness), "the search for the largest least slack")


def _with_least_slack(plan: Plan, slack: int, origin: str) -> Plan:
    """Returns the plan with events moved later, just enough to leave `slack` steps on every constraint."""
    arcs = plan.graph.arcs
    cost = weighted_sum((1, plan.cost), (slack, np.ones_like(arcs.time)))
    times, _ = settle(arcs, cost, plan.times)
    return replace(plan, times=times, origin=origin)


def keep_upper_bounds(plan: Plan) -> tuple[Plan, Bounds]:
    """Returns the plan with events moved later until the upper bounds hold, and the bounds that it keeps.

    An import's bounds are for its source's own period and minimum times, so they give way if they must.
    """
    graph = plan.graph
    upper = bounds(graph)
    if not len(exceeded_bounds(plan).arcs):
        return plan, upper
    arcs, cost = arcs_with_ceilings(plan, upper.arcs, upper.longest)
    times, circuits = settle(arcs, cost, plan.times)
    if not circuits:
        return replace(plan, times=times, origin=f"{plan.origin}, moved to keep the upper bounds"), upper
    if graph.network.is_imported:
        return plan, upper.take(np.zeros(0, dtype=np.int64))
    ceilings = circuits[0] - len(graph.rule)  # they are numbered after the graph's own arcs
    raise _error_for_bounds(graph, upper.arcs[ceilings[ceilings >= 0]])


def _error_for_bounds(graph: EventGraph, arcs: Indices) -> InfeasibleError:
    lines = ["With the trains in this order, no timetable keeps these upper bounds:"]
    for arc in arcs[:_MOST_BOUNDS].tolist():
        key, place = written_at(graph, arc)
        lines.append(f"  {place}: {key}, for {subject(graph, arc)}")
    return InfeasibleError("\n".join([*lines, reorder_hint()]))


def minimise_transfer_wait(plan: Plan, upper: Bounds) -> Plan:
    """Returns the plan with the least transfer waiting, weighted by passengers."""
    from maxplan.solver.linear import least_weighted_slack

    passengers = plan.graph.passengers
    if not passengers.any():
        return replace(plan, origin=f"{plan.origin} (there is no transfer to shorten)")
    arcs, cost = arcs_with_ceilings(plan, upper.arcs, upper.longest)
    weights = np.append(passengers, np.zeros_like(upper.arcs))
    times = least_weighted_slack(arcs, cost, weights, plan.times)
    exact_times = weighted_sum((1, times))  # in a type in which sums cannot overflow
    return replace(plan, times=exact_times, origin="the search for the least transfer waiting")


def round_to_grid(plan: Plan, upper: Bounds, spacing: Fraction, *, from_own_times: bool) -> Plan:
    """Returns the plan with each time rounded up to a grid, and moved on along it until all constraints hold.

    `spacing` is in ticks. The grid runs through 0, or with `from_own_times` through each event's own time.
    """
    if spacing <= 0:
        raise InputError("the step must be above 0")
    graph = plan.graph
    plan = plan.in_finer_steps(spacing)
    size = int(spacing * plan.fineness)
    base = np.zeros(graph.arcs.size, dtype=np.int64)
    if from_own_times:
        assert graph.planned is not None
        base = weighted_sum((plan.fineness, graph.planned))
    runs = _skipping_runs(graph)
    arcs, cost = _arcs_with_rigid_runs(plan, upper, runs)
    # The same problem, counted in whole spacings from `base`. `-(-x // size)` rounds x up.
    grid_cost = -(arcs.slack(cost, base) // size)
    grid_cost[len(cost) - len(runs) :] = -grid_cost[runs]  # a rigid run's ceiling is rounded up with it
    grid_times = -((base - plan.times) // size)
    grid_times, circuits = settle(arcs, grid_cost, grid_times)
    if circuits:
        raise InfeasibleError(
            f"In steps of {graph.text(spacing / graph.scale)}, no timetable keeps every constraint at this period. "
            f"Try a finer {option('step')}."
        )
    return replace(plan, times=weighted_sum((1, base), (size, grid_times)))


def keep_skipping_runs_rigid(plan: Plan, upper: Bounds) -> Plan:
    """Returns the plan in which each run that skips stations has its planned length.

    The times at which such a run passes those stations are shares of that length.
    """
    graph = plan.graph
    runs = _skipping_runs(graph)
    if not len(runs):
        return plan
    arcs, cost = _arcs_with_rigid_runs(plan, upper, runs)
    times, circuits = settle(arcs, cost, plan.times)
    if circuits:
        trains = some_of(dict.fromkeys(graph.train_names[arcs.source[circuits[0]]]), _MOST_TRAINS)
        problem = (
            f"Retiming cannot keep {trains} apart in their planned order. "
            "Give the train that skips stations a time at each of them, or let them pass somewhere else."
        )
        raise InfeasibleError("\n".join([*first_conflict_lines(graph), problem]))
    return replace(plan, times=times)


def _skipping_runs(graph: EventGraph) -> Indices:
    """Returns the runs that pass stations of declared track with no time of their own."""
    if not style_settings(graph).checks_track_by_time or graph.passages is None:
        return np.zeros(0, dtype=np.int64)
    return np.flatnonzero(graph.rule == Rule.RUN)[graph.passages.skipping]


def _arcs_with_rigid_runs(plan: Plan, upper: Bounds, runs: Indices) -> tuple[Arcs, Ticks]:
    """Returns what `arcs_with_ceilings` does, with a fixed length for these runs. Their ceilings come last."""
    if not len(runs):
        return arcs_with_ceilings(plan, upper.arcs, upper.longest)
    graph = plan.graph
    lengths = np.maximum(graph.planned_spans(runs), graph.arcs.time[runs])
    arcs, cost = arcs_with_ceilings(plan, np.append(upper.arcs, runs), np.append(upper.longest, lengths))
    cost[runs] = -cost[-len(runs) :]  # each run's minimum becomes its ceiling
    return arcs, cost


def first_conflict_lines(graph: EventGraph) -> list[str]:
    """Returns the first few conflicts of the file's own times, for the head of an error."""
    return [f"{conflict.location}: {conflict.sentence}." for conflict in conflicts(graph)[:_MOST_CONFLICTS]]


def reorder_hint() -> str:
    return f"{command('schedule --reorder', 'reorder(timetable)')} tries other orders and pairings."
