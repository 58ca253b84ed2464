"""Does the timetable hold, and how much room does it have?"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from maxplan.analysis.cycle.components import Component, parts_of
from maxplan.analysis.cycle.critical import critical_circuits, critical_of
from maxplan.analysis.cycle.fleet import Line, lines, whole_fleet
from maxplan.analysis.timetable.margin import margin
from maxplan.analysis.timetable.occupancy import Occupancy, occupancies
from maxplan.analysis.timetable.plan import OWN_TIMES, Plan, period_of, plan_in_use
from maxplan.analysis.timetable.slips import doubtful
from maxplan.analysis.timetable.too_long import TooLong, too_long
from maxplan.analysis.timetable.unchecked import unchecked
from maxplan.errors import InputError
from maxplan.graph.conflicts import Conflict, conflicts
from maxplan.graph.constraints import Circuit, Constraint, Constraints
from maxplan.graph.graph import EventGraph
from maxplan.graph.notices import Twins, twins
from maxplan.graph.window import Span, Window, constraints_in_window, window_of


@dataclass(frozen=True, eq=False)
class Stability:
    graph: EventGraph
    passed: bool
    verdict: str  # stable, critical or unstable
    cycle_time: Fraction | None
    tau: Fraction
    reserve: Fraction | None
    utilisation: Fraction | None
    min_reserve: Fraction | None
    violations: Constraints  # worst first
    conflicts: Sequence[Conflict]  # the violations that put trains in each other's way
    deadlock: bool  # in the planned order they block each other, so there is no cycle time
    sections: list[Occupancy]
    unchecked: list[str]
    slips: Constraints  # hold, but may not be meant
    twins: list[Twins]
    strict: bool
    lines: list[Line]
    fleet: int
    timetable: str  # where the times come from
    is_day: bool
    plan: Plan
    window: Window | None
    outside: int  # violations that are not in the window
    too_long: list[TooLong]  # upper bounds that its own times exceed

    # A day's answer needs none of the next four, and on a large one they take seconds.
    @cached_property
    def margin(self) -> Fraction | None:
        room = margin(self.plan)
        return None if room is None else room / self.graph.scale

    @cached_property
    def tightest(self) -> Constraints:
        """All that hold, by slack."""
        return self.plan.by_slack(
            np.flatnonzero((self.plan.slack >= 0) & constraints_in_window(self.graph, self.window))
        )

    @cached_property
    def critical_circuits(self) -> list[Circuit]:
        return list(critical_circuits(self.graph))

    @cached_property
    def components(self) -> list[Component]:
        return [] if self.deadlock else list(parts_of(self.graph).components)

    @property
    def doubtful(self) -> list[Constraint]:
        """All that may be a slip. Two names that are nearly the same count as a constraint between them."""
        names = [
            Constraint(*pair[1:3], f"{pair.what} name", Fraction(0), 0, str(pair.place), Fraction(0))
            for pair in self.twins
        ]
        return [*self.slips, *names]


def stability(
    graph: EventGraph,
    *,
    tau: Fraction | float | None = None,
    require: str = "stable",
    min_reserve: Fraction | float | None = None,
    strict: bool = False,
    window: Span | None = None,
) -> Stability:
    """Check the timetable in use at period `tau`.

    It passes with no violation and nothing `too_long`, λ < τ (for `require="feasible"`, λ <= τ), and τ - λ >= `min_reserve`.

    Args:
        graph: The network, from `load`, `from_arrays` or `from_matrix`.
        tau: The period, in the network's unit. By default the network's own.
        require: "stable", or "feasible" to accept λ = τ too.
        min_reserve: The least τ - λ that passes.
        strict: Also fail on anything doubtful, and where an import lowered its source's own minimum times.
        window: On a day, check only this part of it: "07:00-09:00", or two times in the unit.

    Returns:
        `passed` and the `verdict`; the measures `cycle_time`, `tau`, `reserve`, `utilisation`, `margin` and
        `fleet`; the constraints that are `violations`, `doubtful` or `tightest`; and `critical_circuits`,
        `lines` and `components`. Of declared track: the `conflicts`, whether they make a `deadlock`, the
        occupancy of the `sections`, and what stays `unchecked`. A timetable that fails is a result, not an error.

    Raises:
        InputError: There is no period to work with, or an argument is out of range.

    >>> from maxplan import from_matrix
    >>> result = stability(from_matrix([[3, 7], [2, 4]]), tau=5)
    >>> result.verdict, result.reserve
    ('stable', Fraction(1, 2))
    """
    if require not in ("stable", "feasible"):
        raise InputError(f"require must be stable or feasible, not {require}")
    plan = plan_in_use(graph, period_of(graph, tau))
    wanted = None if min_reserve is None else graph.ticks(min_reserve, "the reserve") / graph.scale
    blocked, is_own = graph.deadlock is not None, plan.origin == OWN_TIMES
    value, part = None if blocked else critical_of(graph).cycle_time, window_of(graph, window)
    chosen, everywhere = constraints_in_window(graph, part), plan.violations
    violations = everywhere[chosen[everywhere.arcs]]
    reserve = None if value is None else plan.tau - value
    verdict = "stable" if reserve is None or reserve > 0 else "critical" if reserve == 0 else "unstable"
    verdict = "unstable" if blocked else verdict
    accepted = verdict == "stable" or (verdict == "critical" and require == "feasible")
    slips = doubtful(graph)
    slips = slips[chosen[slips.arcs]]
    accepted &= not (strict and (slips or twins(graph) or len(graph.network.lowered)))
    long = [one for one in too_long(plan) if chosen[one.arc]] if is_own else []
    return Stability(
        graph=graph,
        passed=accepted
        and not violations
        and not long
        and (wanted is None or reserve is None or reserve >= wanted),
        verdict=verdict,
        cycle_time=value,
        tau=plan.tau,
        reserve=reserve,
        utilisation=None if value is None else value / plan.tau,
        min_reserve=wanted,
        violations=violations,
        conflicts=conflicts(graph).among(chosen) if is_own else [],
        deadlock=blocked,
        sections=occupancies(graph, part) if is_own else [],
        unchecked=(
            [] if is_own or graph.planned is None else ["the file's own times, which are for another period"]
        )
        + unchecked(graph),
        slips=slips,
        twins=list(twins(graph)),
        strict=strict,
        lines=lines(graph),
        fleet=whole_fleet(graph),
        timetable=plan.origin,
        is_day=plan.is_day,
        plan=plan,
        window=part,
        outside=len(everywhere) - len(violations),
        too_long=long,
    )
