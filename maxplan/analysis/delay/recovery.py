"""How large may a delay be before it reaches another event?"""

import heapq
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.analysis.delay.sparse_engine import Wiring
from maxplan.analysis.timetable.plan import OWN_TIMES, Plan, period_of, plan_in_use
from maxplan.arrays import Indices, Mask
from maxplan.errors import InfeasibleError, InputError, count_of
from maxplan.graph.conflicts import conflicts
from maxplan.graph.constraints import Constraints, describe_step
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.graph.times import Times
from maxplan.graph.window import Span, Window, events_in_window, window_of
from maxplan.solver.arcs import Arcs
from maxplan.solver.paths import shortest_paths
from maxplan.timetable.values import MINUTE

LARGEST_MATRIX = 60  # events
TEST_DELAY = 3 * MINUTE
_REACH_WORK = 300_000  # events visited in all, after which the rest of a ranking has no reach


@dataclass(frozen=True, eq=False)
class Recovery:
    graph: EventGraph
    tau: Fraction
    source: str | None
    target: str | None
    recovery: Times
    matrix: dict[str, Times] | None  # by source; only for a small network, with no source or target
    ranking: Indices  # the events that have a time, shortest first; of equals, the one that reaches most
    reach: dict[int, int]  # how many events the test delay makes late; for the head of a ranking
    plan: Plan
    step: Indices  # by event: its path's constraint at that event, or -1
    is_end: Mask  # by event: whether that constraint is the path's only one
    window: Window | None

    def path(self, event: str | int) -> Constraints:
        """The constraints along which the delay travels, for one event of `recovery`, by name or number."""
        arcs, path = self.graph.arcs, []
        at = self.graph.find(event) if isinstance(event, str) else event
        while (arc := int(self.step[at])) >= 0:
            path.append(arc)
            if self.is_end[at]:
                break
            at = int((arcs.target if self.source is None else arcs.source)[arc])
        ordered = np.array(path if self.source is None else path[::-1], dtype=np.int64)
        return Constraints(self.graph, ordered, self.plan.slack, self.plan.scale)


def recovery(
    graph: EventGraph,
    *,
    source: str | None = None,
    target: str | None = None,
    tau: Fraction | float | None = None,
    window: Span | None = None,
) -> Recovery:
    """Recovery times: the largest delay at one event that never reaches another, or None if none does.

    That is the least total slack over non-empty paths (Goverde, 2007): from `source` to each event, or
    from each event to `target`. With neither, it is each event's time to the nearest other trip: the
    largest delay that stays on the train's own runs and stops.

    Args:
        graph: The network, from `load`, `from_arrays` or `from_matrix`.
        source: The event that is delayed.
        target: The event that is reached.
        tau: The period, in the network's unit. By default the network's own.
        window: On a day, only the events planned then have a time: "07:00-09:00", or two times in the unit.

    Returns:
        `recovery`, by event; `path(event)`, the constraints that the delay travels along; and with neither
        `source` nor `target`, for up to 60 events, the `matrix` from each event to each.

    Raises:
        InfeasibleError: The timetable has a violation.
        InputError: An event is unknown, or there is no period.

    >>> from maxplan import from_matrix
    >>> recovery(from_matrix([[4]]), source="0", tau=5).recovery
    {'0': 1}
    """
    source, target = (None if name is None else graph.events[graph.find(name)] for name in (source, target))
    if window is not None and source is not None and target is not None:
        raise InputError("--window picks among many events, so it does not go with both --from and --to")
    plan = plan_in_use(graph, period_of(graph, tau))
    _refuse_violations(plan)
    arcs, matrix = graph.arcs, None
    if source is not None:
        found = _from_arcs(plan, arcs, arcs.source == graph.find(source))
    elif target is not None:
        found = _from_arcs(plan, arcs.reverse(), arcs.target == graph.find(target))
    else:
        found = _from_arcs(plan, arcs.reverse(), graph.rule >= Rule.TURNAROUND)
        if arcs.size <= LARGEST_MATRIX:
            matrix = {
                name: _from_arcs(plan, arcs, arcs.source == j).times for j, name in enumerate(graph.events)
            }
    times, step, is_end = found
    part = window_of(graph, window)
    times.known = times.known & events_in_window(graph, part)
    ranking = np.flatnonzero(times.known)
    ranking = ranking[np.argsort(times.ticks[ranking], kind="stable")]
    reach = _reaches(plan, ranking) if source is None and target is None and graph.railway else {}
    ranking[: len(reach)] = sorted(reach, key=lambda event: (times.ticks[event], -reach[event]))
    return Recovery(graph, plan.tau, source, target, times, matrix, ranking, reach, plan, step, is_end, part)


def _reaches(plan: Plan, events: Indices) -> dict[int, int]:
    """For the first events, how many others lie within the test delay's worth of slack."""
    wiring, reach, work = Wiring(plan), {}, 0
    for event in events.tolist():
        reached, heap = set(), [(0, event)]
        while heap:
            used, at = heapq.heappop(heap)
            if at not in reached:
                reached.add(at)
                for _, target, _, slack in wiring.leaving(at):
                    if used + slack < TEST_DELAY * plan.fineness and target not in reached:
                        heapq.heappush(heap, (used + slack, target))
        reach[event] = len(reached) - 1
        if (work := work + len(reached)) > _REACH_WORK:
            break
    return reach


class _Routes(NamedTuple):
    """As in `Recovery`."""

    times: Times
    step: Indices
    is_end: Mask


def _from_arcs(plan: Plan, arcs: Arcs, opening: Mask) -> _Routes:
    """The least slack of paths that start with an `opening` constraint."""
    first = np.flatnonzero(opening)
    paths = shortest_paths(arcs, plan.slack, arcs.target[first], plan.slack[first])
    direct = first[plan.slack[first] == paths.distance[arcs.target[first]]]
    step, is_end = paths.last_arc.copy(), np.zeros(arcs.size, dtype=bool)
    step[arcs.target[direct]], is_end[arcs.target[direct]] = direct, True
    return _Routes(Times(plan.graph, paths.distance, plan.scale, paths.reached), step, is_end)


def _refuse_violations(plan: Plan) -> None:
    if violations := plan.violations:
        worst, found = violations[0], conflicts(plan.graph) if plan.origin == OWN_TIMES else []
        short = f"{describe_step(plan.graph, violations.arcs[0])} is short by {plan.graph.text(-(worst.slack or 0))}"
        cause = (
            f"{found[0].location}: {found[0].sentence}"
            if found
            else f"{worst.location or 'The worst'}: {short}"
        )
        raise InfeasibleError(
            f"Recovery times need a timetable that holds, and this one has {count_of(len(violations), 'violation')}."
            f"\n  {cause}\n  `maxplan stability` lists them all."
        )
