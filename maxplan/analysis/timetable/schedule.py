"""Which timetable keeps every connection?"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from maxplan import limits
from maxplan.analysis.cycle.critical import critical_of
from maxplan.analysis.cycle.eigen import Anchor, anchored
from maxplan.analysis.timetable.margin import margin
from maxplan.analysis.timetable.plan import Plan, eigen_plan, has_own_times, period_of, plan_in_use
from maxplan.analysis.timetable.too_long import exceeded, loosened, too_long, with_ceilings
from maxplan.arrays import holding, magnitude, weighted_sum
from maxplan.errors import InfeasibleError, InputError, MaxplanError, some_of
from maxplan.graph.bounds import Bounds, bounds, subject, written_at
from maxplan.graph.build import build_graph
from maxplan.graph.conflicts import conflicts
from maxplan.graph.constraints import describe_step
from maxplan.graph.graph import EventGraph
from maxplan.graph.retime import retimed
from maxplan.graph.rules import Rule
from maxplan.graph.times import Times
from maxplan.solver.ratio import settle
from maxplan.timetable.links import link
from maxplan.timetable.network import Network


@dataclass(frozen=True, eq=False)
class Schedule:
    graph: EventGraph
    tau: Fraction
    cycle_time: Fraction | None
    times: list[Times]  # by period
    transfer_wait: Fraction
    least_slack: Fraction | None
    timetable: str  # where the times come from
    anchored: bool
    too_long: int = 0  # upper bounds of an import that it cannot keep


def schedule(
    graph: EventGraph,
    *,
    tau: Fraction | float | None = None,
    periods: int = 1,
    anchor: Anchor | None = None,
    objective: str | None = None,
    step: Fraction | float | None = None,
) -> Schedule:
    """A periodic timetable that keeps every constraint.

    τ defaults to the network's period, then to λ. With no `objective` this is the timetable in use, with
    violations mended by moving events later. "eigen" gives the eigenvector, "wait" the least transfer
    waiting, and "margin" the largest least slack.

    Args:
        graph: The network, from `load`, `from_arrays` or `from_matrix`.
        tau: The period, in the network's unit.
        periods: How many periods to give times for.
        anchor: An event and its time, such as `("x1", 0)`. All times are shifted to fit.
        objective: None, "eigen", "wait" or "margin".
        step: Moves from the network's own times are multiples of this; with an `objective`, the times are.

    Returns:
        `tau`, `times` (by period, then by event), `transfer_wait` and `least_slack`.

    Raises:
        InfeasibleError: τ is below λ.
        InputError: There is no period to work with, or an argument is out of range.

    >>> from maxplan import from_matrix
    >>> schedule(from_matrix([[3, 7], [2, 4]]), periods=2).times
    [{'0': 5/2, '1': 0}, {'0': 7, '1': 9/2}]
    """
    if objective not in (None, "eigen", "wait", "margin"):
        raise InputError(f"the objective must be eigen, wait or margin, not {objective}")
    check_periods(graph, periods)
    critical = critical_of(graph)
    period = period_or_cycle_time(graph, tau)
    if critical.ratio is not None and critical.ratio > period:
        found = _first_conflicts(graph) if period == graph.period else ""
        raise InfeasibleError(
            found
            + ("With the trains in this order, no" if found else "No")
            + f" timetable can run every {graph.text(period / graph.scale)}: the shortest period is "
            f"{graph.text(critical.ratio / graph.scale)}. The limit is {critical.circuits[0].describe()}"
            + "\n`maxplan schedule --reorder` tries other orders and pairings."
            * (graph.timed and not graph.is_day)
        )
    plan = eigen_plan(graph, period) if objective == "eigen" else _mended(plan_in_use(graph, period))
    plan, caps = _within_bounds(_most_margin(plan) if objective == "margin" else plan)
    plan = _least_wait(plan, caps) if objective == "wait" else plan
    if step is not None:
        plan = _in_steps(
            plan, caps, graph.ticks(step, "the step"), objective is None and has_own_times(graph, period)
        )
    plan = _with_rigid_runs(plan, caps)
    if anchor:
        plan = Plan.of(graph, period, *anchored(graph, plan.times, plan.fineness, anchor), plan.origin)
    if plan.violations:
        raise MaxplanError("the LP's floating point is too coarse for this network. Use another objective.")

    starts = holding(np.arange(periods), magnitude(plan.times) + periods * plan.period) * plan.period
    known, scale = np.ones(graph.arcs.size, dtype=bool), plan.scale
    times = [Times(graph, row, scale, known) for row in starts[:, None] + plan.times]
    least = Fraction(int(plan.slack.min()), plan.scale) if len(plan.slack) else None
    result = Schedule(
        graph,
        plan.tau,
        critical.cycle_time,
        times,
        plan.transfer_wait,
        least,
        plan.origin,
        bool(anchor),
        len(exceeded(plan).arcs),
    )
    if graph.timed and graph.is_track.any():
        scheduled_network(result)  # new times can change the order on the track, so they are checked afresh
    return result


def scheduled_network(result: Schedule) -> Network:
    """The network with this timetable in it. Raises InfeasibleError unless, read afresh, it has no violation.

    Rounding the period up and every time down, to the millisecond, breaks no constraint.
    """
    graph, first = result.graph, result.times[0]
    period = math.ceil(result.tau * graph.scale)
    network = retimed(graph, first.ticks // (first.scale // graph.scale), period)
    again = build_graph(link(network))
    plan = plan_in_use(again, Fraction(period))
    if violations := plan.violations:
        found = conflicts(again)
        fault = found[0].sentence if found else f"{describe_step(again, violations.arcs[0])} is too short"
        raise InfeasibleError(f"Retiming does not mend this timetable. With the new times, {fault}.")
    if not len(exceeded(plan).arcs):
        return network
    if not network.is_imported:
        raise InfeasibleError(f"With the times rounded to the millisecond, {too_long(plan)[0].sentence}.")
    return loosened(plan)


def without_conflicts(graph: EventGraph) -> Network:
    """The graph's network, retimed if its trains are in each other's way. Raises InfeasibleError if they stay so."""
    return scheduled_network(schedule(graph)) if conflicts(graph) else graph.network


def check_periods(graph: EventGraph, periods: int) -> None:
    if periods < 1:
        raise InputError("the number of periods must be 1 or more")
    if periods > limits.PERIODS or periods * graph.arcs.size > limits.CELLS:
        raise InputError(
            f"{periods:,} periods of {graph.arcs.size:,} events are beyond the limits of {limits.PERIODS:,} "
            f"periods and {limits.CELLS:,} times. Ask for fewer --periods."
        )


def period_or_cycle_time(graph: EventGraph, tau: Fraction | float | None) -> Fraction:
    if tau is not None or graph.period is not None:
        return period_of(graph, tau)
    ratio = critical_of(graph).ratio
    if ratio is None or ratio <= 0:
        raise InputError("no circuit limits this network, so it can run at any period: choose one with --tau")
    return ratio


def timetable_in_use(graph: EventGraph, tau: Fraction | float | None = None) -> Plan:
    """As it stands, violations and all, for drawing. τ defaults as in `schedule`."""
    return plan_in_use(graph, period_or_cycle_time(graph, tau))


def _pushed(plan: Plan, extra: int, origin: str) -> Plan:
    """Each event moved later just enough to leave `extra` slack on every constraint."""
    arcs = plan.graph.arcs
    times, _ = settle(arcs, weighted_sum((1, plan.cost), (extra, np.ones_like(arcs.time))), plan.times)
    return replace(plan, times=times, origin=origin)


def _mended(plan: Plan) -> Plan:
    return _pushed(plan, 0, f"{plan.origin}, retimed to mend its violations") if plan.violations else plan


def _within_bounds(plan: Plan) -> tuple[Plan, Bounds]:
    """With events moved later until the upper bounds hold; and those bounds.

    An import's bounds are for its source's own period and minimum times, so they give way if they must.
    """
    graph, caps = plan.graph, bounds(plan.graph)
    if not len(exceeded(plan).arcs):
        return plan, caps
    times, circuits = settle(*with_ceilings(plan, caps.arcs, caps.longest), plan.times)
    if not circuits:
        return replace(plan, times=times, origin=f"{plan.origin}, moved to keep the upper bounds"), caps
    if graph.network.is_imported:
        return plan, caps.take(caps.arcs < 0)
    blamed = caps.arcs[circuits[0][circuits[0] >= len(graph.rule)] - len(graph.rule)].tolist()
    lines = [
        f"\n  {place}: {key}, for {subject(graph, arc)}"
        for arc in blamed[:8]
        for key, place in [written_at(graph, arc)]
    ]
    raise InfeasibleError(
        f"With the trains in this order, no timetable keeps these upper bounds:{''.join(lines)}\n"
        "`maxplan schedule --reorder` tries other orders and pairings."
    )


def _in_steps(plan: Plan, caps: Bounds, step: Fraction, from_own: bool) -> Plan:
    """Each time rounded up to a step, and moved on by whole steps where that leaves a constraint short."""
    if step <= 0:
        raise InputError("the step must be above 0")
    graph, plan = plan.graph, plan.refined(step)
    size, own = int(step * plan.fineness), graph.planned
    base = weighted_sum((plan.fineness * from_own, plan.times if own is None else own))
    arcs, cost = with_ceilings(plan, caps.arcs, caps.longest)
    steps, circuits = settle(arcs, -(arcs.slack(cost, base) // size), -((base - plan.times) // size))
    if circuits:
        raise InfeasibleError(
            f"In steps of {graph.text(step / graph.scale)}, no timetable keeps every constraint at this period. Try a finer --step."
        )
    return replace(plan, times=weighted_sum((1, base), (size, steps)))


def _with_rigid_runs(plan: Plan, caps: Bounds) -> Plan:
    """A run that skips stations keeps its planned length, because its passing times are shares of that."""
    graph = plan.graph
    if not graph.timed or graph.passages is None or not len(rows := graph.passages.skipping):
        return plan
    runs = np.flatnonzero(graph.rule == Rule.RUN)[rows]
    longest = np.maximum(graph.planned_spans(runs), graph.arcs.time[runs])
    arcs, cost = with_ceilings(plan, np.append(caps.arcs, runs), np.append(caps.longest, longest))
    cost[runs] = -cost[-len(runs) :]
    times, circuits = settle(arcs, cost, plan.times)
    if circuits:
        trains = some_of(dict.fromkeys(graph.train_names[arcs.source[circuits[0]]]), 6)
        raise InfeasibleError(
            f"{_first_conflicts(graph)}Retiming cannot keep {trains} apart in their planned order. "
            "Give the train that skips stations a time at each of them, or let them pass somewhere else."
        )
    return replace(plan, times=times)


def _first_conflicts(graph: EventGraph) -> str:
    return "".join(f"{conflict.location}: {conflict.sentence}.\n" for conflict in conflicts(graph)[:3])


def _most_margin(plan: Plan) -> Plan:
    room = margin(plan)
    if room is None:
        return replace(plan, origin=f"{plan.origin} (with no circuit, the margin has no limit)")
    plan = plan.refined(room)
    return _pushed(plan, int(room * plan.fineness), "the search for the largest least slack")


def _least_wait(plan: Plan, caps: Bounds) -> Plan:
    from maxplan.solver.linear import least_weighted_slack

    weight = plan.graph.passengers
    if not weight.any():
        return replace(plan, origin=f"{plan.origin} (there is no transfer to shorten)")
    arcs, cost = with_ceilings(plan, caps.arcs, caps.longest)
    times = least_weighted_slack(arcs, cost, np.append(weight, 0 * caps.arcs), plan.times)
    return replace(plan, times=weighted_sum((1, times)), origin="the search for the least transfer waiting")
