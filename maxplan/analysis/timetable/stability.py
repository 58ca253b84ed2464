"""Does the timetable hold, and how much room does it have?"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, Literal, TypeAlias, get_args

import numpy as np

from maxplan.analysis.cycle.components import Component, decompose
from maxplan.analysis.cycle.critical import critical_circuits, critical_of
from maxplan.analysis.cycle.fleet import Line, lines, whole_fleet
from maxplan.analysis.timetable.margin import margin_in_ticks
from maxplan.analysis.timetable.occupancy import Occupancy, occupancies
from maxplan.analysis.timetable.plan import Plan, period_of, plan_in_use
from maxplan.analysis.timetable.slips import doubtful, early_departures, head_on
from maxplan.analysis.timetable.too_long import TooLong, too_long
from maxplan.analysis.timetable.unchecked import unchecked
from maxplan.errors import InputError
from maxplan.graph.build import as_graph
from maxplan.graph.conflicts import Conflict, Conflicts, conflicts
from maxplan.graph.constraints import Circuit, Constraint, Constraints
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import train_or_event_name
from maxplan.graph.notices import Twins, twins
from maxplan.graph.window import Span, Window, constraints_in_window, window_of
from maxplan.result import Result
from maxplan.solver.choice import running_order
from maxplan.timetable.timetable import Timetable

RequiredVerdict: TypeAlias = Literal["stable", "feasible"]
Verdict: TypeAlias = Literal["stable", "critical", "unstable"]
Failure: TypeAlias = Literal[
    "conflicts", "deadlock", "unstable", "too_long", "violations", "doubts", "critical", "reserve"
]
Remedy: TypeAlias = Literal[
    "clear_closure",  # trains run on closed track
    "cross_elsewhere",  # in their planned order the trains block each other, at any period
    "reorder",  # in their planned order the trains need more than the period
    "improve",  # more trains, fewer connections or a longer period are needed
    "retime_or_reorder",  # upper bounds are exceeded, and may need another order
    "retime",  # new times are enough
    "accept_critical",  # it can just be run
]


@dataclass(frozen=True, eq=False, repr=False)
class Stability(Result):
    """The verdict on a timetable, with its evidence."""

    presenter: ClassVar[str] = "timetable.stability"

    graph: EventGraph
    plan: Plan  # the times that were checked

    # What was asked for.
    tau: Fraction
    require: RequiredVerdict
    min_reserve: Fraction | None
    strict: bool
    window: Window | None

    # What was found. With a window, only what lies in it.
    cycle_time: Fraction | None  # None with no circuit, and in a deadlock
    violations: Constraints  # worst first
    violations_outside: int  # at other times than the window's
    conflicts: Sequence[
        Conflict
    ]  # the violations that put trains in each other's way; and trains in closures
    deadlock: bool  # in the planned order the trains block each other
    too_long: list[TooLong]  # upper bounds that the file's own times exceed
    slips: Constraints  # they hold, but may not be meant
    twins: list[Twins]  # names that are nearly the same
    sections: list[Occupancy]  # the fullest first
    unchecked: list[str]  # what the verdict says nothing about
    lines: list[Line]
    fleet: int

    @property
    def passed(self) -> bool:
        return self.failure is None

    @property
    def verdict(self) -> Verdict:
        """Whether the period is above the cycle time, equal to it, or below it."""
        if self.deadlock:
            return "unstable"
        if self.reserve is None or self.reserve > 0:
            return "stable"
        return "critical" if self.reserve == 0 else "unstable"

    @property
    def failure(self) -> Failure | None:
        """The gravest reason why the timetable fails; None if it passes."""
        if self.conflicts:
            return "conflicts"
        if self.deadlock:
            return "deadlock"
        if self.verdict == "unstable":
            return "unstable"
        if self.too_long:
            return "too_long"
        if self.violations:
            return "violations"
        if self.strict and self.doubt_count:
            return "doubts"
        if self.verdict == "critical" and self.require == "stable":
            return "critical"
        return "reserve" if self.lacks_reserve else None

    @property
    def remedy(self) -> Remedy | None:
        """What to try next; None if there is nothing to mend, or no advice to give."""
        if self.closure_conflicts:
            return "clear_closure"
        if self.deadlock:
            return "cross_elsewhere"
        if self.verdict == "unstable":
            return "reorder" if self.conflicts else "improve"
        if self.too_long:
            return "retime_or_reorder"
        if self.violations and not (self.trains_with_estimated_times or self.trains_passing_closures):
            return "retime"
        if self.verdict == "critical" and self.require == "stable":
            return "accept_critical"
        return None

    @property
    def closure_conflicts(self) -> Sequence[Conflict]:
        """Those of the `conflicts` in which a train runs on closed track. They break no constraint."""
        return self.conflicts.in_closures() if isinstance(self.conflicts, Conflicts) else []

    @property
    def reserve(self) -> Fraction | None:
        """The period less the cycle time."""
        return None if self.cycle_time is None else self.tau - self.cycle_time

    @property
    def lacks_reserve(self) -> bool:
        """Whether the reserve is below `min_reserve`."""
        return self.min_reserve is not None and self.reserve is not None and self.reserve < self.min_reserve

    @property
    def utilisation(self) -> Fraction | None:
        """The cycle time as a share of the period."""
        return None if self.cycle_time is None else self.cycle_time / self.tau

    @property
    def is_day(self) -> bool:
        return self.plan.is_day

    # A day's answer needs none of the next four, and on a large one they take seconds.
    @cached_property
    def margin(self) -> Fraction | None:
        """What every minimum time could grow by at once."""
        ticks = margin_in_ticks(self.plan)
        return None if ticks is None else ticks / self.graph.scale

    @cached_property
    def tightest(self) -> Constraints:
        """All constraints that hold, with the least slack first."""
        holds = self.plan.slack >= 0
        return self.plan.by_slack(np.flatnonzero(holds & constraints_in_window(self.graph, self.window)))

    @cached_property
    def critical_circuits(self) -> list[Circuit]:
        return list(critical_circuits(self.graph))

    @cached_property
    def components(self) -> list[Component]:
        return [] if self.deadlock else list(decompose(self.graph).components)

    @property
    def doubtful(self) -> list[Constraint]:
        """All that may be a slip."""
        return [*self.slips, *self.doubtful_names]

    @property
    def doubtful_names(self) -> list[Constraint]:
        """The `twins`, each as a constraint between its two names."""
        return [
            Constraint(
                source=pair.first,
                target=pair.second,
                kind=f"{pair.what} name",
                time=Fraction(0),
                periods=0,
                location=str(pair.place),
                slack=Fraction(0),
            )
            for pair in self.twins
        ]

    @property
    def lowered(self) -> int:
        """How many of its source's own minimum times an import lowered."""
        return len(self.graph.network.lowered)

    @property
    def doubt_count(self) -> int:
        """How many things `strict` does not accept."""
        return len(self.slips) + len(self.twins) + self.lowered

    @property
    def head_on(self) -> Constraints:
        """The hand-made constraints for single track on which trains still meet. They are slips."""
        return Constraints(self.graph, head_on(self.graph))

    @property
    def early_departures(self) -> Constraints:
        """The violations in which a train leaves a stop before it arrives."""
        return early_departures(self.plan, self.violations)

    @property
    def other_violations(self) -> Constraints:
        """The violations that are not told as `conflicts`."""
        if not self.conflicts:
            return self.violations
        return self.violations[~self.graph.is_track[self.violations.arcs]]

    @property
    def trains_with_estimated_times(self) -> list[str]:
        """The trains in conflicts that have no times at the stations they pass. Those conflicts may not be real."""
        graph = self.graph
        if not self.conflicts or graph.passages is None:
            return []
        arcs = graph.arcs.take(conflicts(graph).among(graph.is_track).arcs)
        in_conflict = graph.segment_of[np.append(arcs.source, arcs.target)]
        segments = np.intersect1d(in_conflict, graph.passages.skipping)
        return list(dict.fromkeys(graph.train_names[graph.departures[segments]]))

    @property
    def trains_passing_closures(self) -> list[str]:
        """The trains in conflicts whose runs reach beyond a closure. They count as in it for the whole run."""
        graph = self.graph
        segments = graph.network.segments
        in_conflict = (
            {train for conflict in self.conflicts for train in conflict.trains} if graph.closures else ()
        )
        passing = [
            graph.trains.names[graph.trains.of_segment[visit.first]]
            for closure in graph.closures
            for visit in closure.visits_while_closed
            if not {segments["from"][visit.first], segments["to"][visit.last]} <= set(closure.stations)
        ]
        return [train for train in dict.fromkeys(passing) if train in in_conflict]

    @property
    def blocked_trains(self) -> list[str]:
        """The trains that wait for each other in a deadlock."""
        graph = self.graph
        if graph.deadlock is None:
            return []
        events = graph.arcs.source[running_order(graph.deadlock, graph.arcs)]
        return list(dict.fromkeys(train_or_event_name(graph, event) for event in events))


def stability(
    graph: Timetable | EventGraph,
    *,
    tau: Fraction | float | None = None,
    require: RequiredVerdict = "stable",
    min_reserve: Fraction | float | None = None,
    strict: bool = False,
    window: Span | None = None,
) -> Stability:
    """Returns the verdict on the timetable in use at period `tau`.

    It passes if it has no violation and nothing `too_long`, λ < τ, and τ - λ >= `min_reserve`.
    A timetable that fails is a result, not an error.

    Args:
        graph: A timetable, or a graph from `load`, `from_arrays` or `from_matrix`.
        tau: The period, in the network's unit. By default the network's own.
        require: "stable", or "feasible" to accept λ = τ too.
        min_reserve: The least τ - λ that passes.
        strict: Also fail on anything doubtful, and where an import lowered its source's own minimum times.
        window: On a day, check only this part of it: "07:00-09:00", or two times in the unit.

    Returns:
        `passed`, the `verdict`, the main `failure` and its `remedy`; the measures `cycle_time`, `tau`,
        `reserve`, `utilisation`, `margin` and `fleet`; the constraints that are `violations`, `doubtful` or
        `tightest`; and `critical_circuits`, `lines` and `components`. Of declared track: the `conflicts`,
        whether they make a `deadlock`, the occupancy of the `sections`, and what stays `unchecked`.

    Raises:
        InputError: There is no period to work with, or an argument is out of range.

    >>> from maxplan import from_matrix
    >>> result = stability(from_matrix([[3, 7], [2, 4]]), tau=5)
    >>> result.verdict, result.reserve
    ('stable', Fraction(1, 2))
    """
    graph = as_graph(graph)
    if require not in get_args(RequiredVerdict):
        raise InputError(f"require must be stable or feasible, not {require}")
    plan = plan_in_use(graph, period_of(graph, tau))
    if min_reserve is not None:
        min_reserve = graph.ticks(min_reserve, "the reserve") / graph.scale
    part_of_day = window_of(graph, window)
    in_window = constraints_in_window(graph, part_of_day)
    all_violations = plan.violations
    violations = all_violations[in_window[all_violations.arcs]]
    all_slips = doubtful(graph)
    is_deadlock = graph.deadlock is not None
    # Conflicts, upper bounds and occupancy are about the file's own times, not about an eigenvector.
    as_written = plan.is_as_written
    closures_outside = conflicts(graph).in_closures().among(~in_window) if as_written else []
    return Stability(
        graph=graph,
        plan=plan,
        tau=plan.tau,
        require=require,
        min_reserve=min_reserve,
        strict=strict,
        window=part_of_day,
        cycle_time=None if is_deadlock else critical_of(graph).cycle_time,
        violations=violations,
        violations_outside=len(all_violations) - len(violations) + len(closures_outside),
        conflicts=conflicts(graph).among(in_window) if as_written else [],
        deadlock=is_deadlock,
        too_long=[bound for bound in too_long(plan) if in_window[bound.arc]] if as_written else [],
        slips=all_slips[in_window[all_slips.arcs]],
        twins=list(twins(graph)),
        sections=occupancies(graph, part_of_day) if as_written else [],
        unchecked=_unchecked_in(plan),
        lines=lines(graph),
        fleet=whole_fleet(graph),
    )


def _unchecked_in(plan: Plan) -> list[str]:
    clauses = unchecked(plan.graph)
    if plan.graph.planned is not None and not plan.is_as_written:
        return ["the file's own times, which are for another period", *clauses]
    return clauses
