"""Which timetable keeps every connection?"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, Literal, TypeAlias, get_args

import numpy as np

from maxplan import limits
from maxplan.analysis.cycle.critical import FractionalTimes, critical_of
from maxplan.analysis.cycle.eigen import Anchor, shift_to_anchor
from maxplan.analysis.timetable import stages
from maxplan.analysis.timetable.plan import Plan, eigen_plan, has_own_times, period_of, plan_in_use
from maxplan.analysis.timetable.style_settings import style_settings
from maxplan.analysis.timetable.too_long import exceeded_bounds, network_with_raised_bounds, too_long
from maxplan.arrays import holding, magnitude, weighted_sum
from maxplan.errors import InfeasibleError, InputError, MaxplanError, count_of, option
from maxplan.graph.build import as_graph, compile_network
from maxplan.graph.conflicts import CLOSURE_HINT, conflicts
from maxplan.graph.constraints import describe_step
from maxplan.graph.graph import EventGraph
from maxplan.graph.retime import retime_network
from maxplan.graph.times import Times
from maxplan.result import Result
from maxplan.timetable.network import Network
from maxplan.timetable.timetable import Timetable

Objective: TypeAlias = Literal["eigen", "wait", "margin"]


@dataclass(frozen=True, eq=False, repr=False)
class Schedule(Result):
    """A periodic timetable that keeps every constraint."""

    presenter: ClassVar[str] = "timetable.schedule"

    graph: EventGraph
    tau: Fraction
    cycle_time: Fraction | None
    transfer_wait: Fraction  # the slack of the transfers in one period, weighted by their passengers
    least_slack: Fraction | None  # of any constraint
    bounds_exceeded: int  # upper bounds of an import that it cannot keep
    periods: int | None  # as asked for
    is_anchored: bool
    plan: Plan

    @cached_property
    def times(self) -> list[Times]:
        """By period, and then by event."""
        plan = self.plan
        count = self.periods or 1
        starts = holding(np.arange(count), magnitude(plan.times) + count * plan.period) * plan.period
        known = np.ones(self.graph.arcs.size, dtype=bool)  # one for all, since there may be a million periods
        scale = plan.scale
        return [Times(self.graph, row, scale, known) for row in starts[:, None] + plan.times]

    @property
    def moves(self) -> Times | None:
        """How far each event moved from the network's own time, to the nearest repeat of that.

        None if the two cannot be compared: with no own times for this period, or with an anchor.
        """
        plan = self.plan
        planned = self.graph.planned
        if planned is None or self.tau * self.graph.scale != self.graph.period or self.is_anchored:
            return None
        half = plan.period // 2
        difference = weighted_sum((1, plan.times), (-plan.fineness, planned))
        difference = holding(difference, magnitude(difference) + plan.period)
        return Times(self.graph, (difference + half) % plan.period - half, plan.scale)

    @cached_property
    def timetable(self) -> Timetable:
        """The timetable with the new times, to the millisecond, ready to be written or analysed.

        Raises:
            InfeasibleError: Read afresh, it would not hold.
            InputError: The graph was made from arrays, and so has no timetable.
        """
        return Timetable.of(_checked_network(self.plan))


def schedule(
    graph: Timetable | EventGraph,
    *,
    tau: Fraction | float | None = None,
    periods: int | None = None,
    anchor: Anchor | None = None,
    objective: Objective | None = None,
    step: Fraction | float | None = None,
) -> Schedule:
    """Returns a periodic timetable that keeps every constraint, with the trains in their present order.

    With no `objective` this is the timetable in use, with violations mended by moving events later. "eigen"
    gives the eigenvector, "wait" the least transfer waiting, and "margin" the largest least slack.

    Args:
        graph: A timetable, or a graph from `load`, `from_arrays` or `from_matrix`.
        tau: The period, in the network's unit. By default the network's own, else λ.
        periods: How many periods to give times for. By default `times` has one, while `to_dict`, `to_frame`
            and `print` show as many as the command does.
        anchor: An event and its time, such as `("x1", 0)`. All times are shifted to fit.
        objective: None, "eigen", "wait" or "margin".
        step: Moves from the network's own times are multiples of this; with an `objective`, the times are.

    Returns:
        `tau`, `times` (by period, then by event), `transfer_wait`, `least_slack`, and the new `timetable`.

    Raises:
        InfeasibleError: τ is below λ.
        InputError: There is no period to work with, or an argument is out of range.

    >>> from maxplan import from_matrix
    >>> schedule(from_matrix([[3, 7], [2, 4]]), periods=2).times
    [{'0': 5/2, '1': 0}, {'0': 7, '1': 9/2}]
    """
    graph = as_graph(graph)
    if objective is not None and objective not in get_args(Objective):
        raise InputError(f"the objective must be eigen, wait or margin, not {objective}")
    check_periods(graph, 1 if periods is None else periods)
    cycle_time = critical_of(graph).cycle_time
    period = period_or_cycle_time(graph, tau)
    if cycle_time is not None and cycle_time * graph.scale > period:
        raise _error_for_short_period(graph, period / graph.scale, cycle_time)
    plan = _make_plan(graph, period, objective, step)
    if anchor:
        shifted = shift_to_anchor(graph, FractionalTimes(plan.times, plan.fineness), anchor)
        plan = Plan.of(graph, period, shifted.numerators, shifted.denominator, plan.origin)
    if plan.violations:
        raise MaxplanError("the LP's floating point is too coarse for this network. Use another objective.")
    if style_settings(graph).checks_track_by_time and (graph.is_track.any() or graph.closures):
        _checked_network(plan)  # new times can change the order on the track, so they are checked afresh
    return Schedule(
        graph=graph,
        tau=plan.tau,
        cycle_time=cycle_time,
        transfer_wait=plan.transfer_wait,
        least_slack=Fraction(int(plan.slack.min()), plan.scale) if len(plan.slack) else None,
        bounds_exceeded=len(exceeded_bounds(plan).arcs),
        periods=periods,
        is_anchored=bool(anchor),
        plan=plan,
    )


def _make_plan(
    graph: EventGraph, period: Fraction, objective: Objective | None, step: Fraction | float | None
) -> Plan:
    if objective == "eigen":
        plan = eigen_plan(graph, period)
    else:
        plan = stages.mend_violations(plan_in_use(graph, period))
    if objective == "margin":
        plan = stages.maximise_margin(plan)
    plan, upper = stages.keep_upper_bounds(plan)
    if objective == "wait":
        plan = stages.minimise_transfer_wait(plan, upper)
    plan = stages.keep_skipping_runs_rigid(plan, upper)
    if step is not None:
        from_own_times = objective is None and has_own_times(graph, period)
        plan = stages.round_to_grid(plan, upper, graph.ticks(step, "the step"), from_own_times=from_own_times)
    return plan


def _error_for_short_period(graph: EventGraph, tau: Fraction, cycle_time: Fraction) -> InfeasibleError:
    lines = stages.first_conflict_lines(graph) if tau * graph.scale == graph.period else []
    opening = "With the trains in this order, no" if lines else "No"
    lines.append(
        f"{opening} timetable can run every {graph.text(tau)}: the shortest period is "
        f"{graph.text(cycle_time)}. The limit is {critical_of(graph).circuits[0].describe()}"
    )
    if style_settings(graph).suggests_reorder:
        lines.append(stages.reorder_hint())
    return InfeasibleError("\n".join(lines))


def _checked_network(plan: Plan) -> Network:
    """Returns the network with these times. Raises InfeasibleError unless, read afresh, it has no violation.

    Rounding the period up and every time down, to the millisecond, breaks no constraint.
    """
    period = math.ceil(Fraction(plan.period, plan.fineness))
    times = holding(plan.times, max(magnitude(plan.times), plan.fineness)) // plan.fineness
    network = retime_network(plan.graph, times, period)
    new_graph = plan.graph if network is plan.graph.network else compile_network(network)
    new_plan = plan_in_use(new_graph, Fraction(period))
    if conflicts(new_graph).in_closures():
        raise _error_for_closure(plan.graph, new_graph)
    if violations := new_plan.violations:
        if conflicts(new_graph):
            fault = conflicts(new_graph)[0].sentence
        else:
            fault = f"{describe_step(new_graph, violations.arcs[0])} is too short"
        raise InfeasibleError(f"Retiming does not mend this timetable. With the new times, {fault}.")
    if not len(exceeded_bounds(new_plan).arcs):
        return network
    if not network.is_imported:
        raise InfeasibleError(f"With the times rounded to the millisecond, {too_long(new_plan)[0].sentence}.")
    return network_with_raised_bounds(new_plan)


def _error_for_closure(graph: EventGraph, new_graph: EventGraph) -> InfeasibleError:
    """Returns the error for new times at which a train runs on closed track."""
    first = conflicts(new_graph).in_closures()[0]
    count = count_of(len(conflicts(new_graph).in_closures()), "train")
    if conflicts(graph).in_closures():
        problem = f"Retiming does not clear a closure, and would leave {count} on closed track."
    else:
        problem = f"Retiming would move {count} into a closure."
    return InfeasibleError(f"{problem}\n  {first.location}: {first.sentence}.\n  {CLOSURE_HINT}")


def without_conflicts(graph: EventGraph) -> Network:
    """Returns the graph's network, retimed if its trains are in each other's way.

    Raises InfeasibleError if they stay so.
    """
    return schedule(graph).timetable.network if conflicts(graph) else graph.network


def check_periods(graph: EventGraph, periods: int) -> None:
    """Raises InputError unless times can be given for so many periods."""
    if periods < 1:
        raise InputError("the number of periods must be 1 or more")
    if periods > most_periods(graph):
        raise InputError(
            f"{periods:,} periods of {graph.arcs.size:,} events are beyond the limits of {limits.PERIODS:,} "
            f"periods and {limits.CELLS:,} times. Ask for fewer {option('periods')}."
        )


def most_periods(graph: EventGraph) -> int:
    """Returns the number of periods for which times can be given within the limits."""
    return min(limits.PERIODS, limits.CELLS // max(graph.arcs.size, 1))


def period_or_cycle_time(graph: EventGraph, tau: Fraction | float | None) -> Fraction:
    """Returns τ in ticks: the one asked for, else the network's own, else λ."""
    if tau is not None or graph.period is not None:
        return period_of(graph, tau)
    ratio = critical_of(graph).ratio
    if ratio is None or ratio <= 0:
        raise InputError(
            f"no circuit limits this network, so it can run at any period: choose one with {option('tau')}"
        )
    return ratio


def timetable_in_use(graph: EventGraph, tau: Fraction | float | None = None) -> Plan:
    """Returns the timetable as it stands, with any violations, for drawing. τ defaults as in `schedule`."""
    return plan_in_use(graph, period_or_cycle_time(graph, tau))
