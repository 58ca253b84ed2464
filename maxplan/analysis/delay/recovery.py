"""How large may a delay be before it reaches another event?"""

import heapq
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, NamedTuple

import numpy as np

from maxplan.analysis.delay.propagation import tau_in_unit
from maxplan.analysis.delay.sparse_engine import OutgoingArcs
from maxplan.analysis.timetable.plan import OWN_TIMES, Plan, period_of, plan_in_use
from maxplan.arrays import Indices, Mask
from maxplan.errors import InfeasibleError, InputError, command, count_of, option
from maxplan.graph.build import as_graph
from maxplan.graph.conflicts import conflicts
from maxplan.graph.constraints import Constraints, describe_step
from maxplan.graph.graph import EventGraph
from maxplan.graph.picking import RepeatEvent, event_or_train
from maxplan.graph.rules import WITHIN_TRIP
from maxplan.graph.times import Times
from maxplan.graph.window import Span, Window, events_in_window, window_of
from maxplan.result import Result
from maxplan.solver.arcs import Arcs
from maxplan.solver.paths import shortest_paths
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.values import MINUTE

LARGEST_MATRIX = 60  # events
TEST_DELAY = 3 * MINUTE
_REACH_WORK = 300_000  # events visited in all, after which the rest of a ranking has no reach


@dataclass(frozen=True, eq=False, repr=False)
class Recovery(Result):
    """Recovery times from one event, to one event, or from each event to the nearest other trip."""

    presenter: ClassVar[str] = "delay.recovery"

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

    @property
    def next_on_path(self) -> Indices:
        """By event: its neighbour on its path, or -1. That lies towards the source, if there is one."""
        return np.asarray(np.append(self._far_ends, -1)[self.step])

    @property
    def _far_ends(self) -> Indices:
        return self.graph.arcs.target if self.source is None else self.graph.arcs.source

    def path(self, event: str | int) -> Constraints:
        """Returns the constraints along which the delay travels, for an event of `recovery` by name or number."""
        current = self.graph.find(event) if isinstance(event, str) else event
        path = []
        while (arc := int(self.step[current])) >= 0:
            path.append(arc)
            if self.is_end[current]:
                break
            current = int(self._far_ends[arc])
        if self.source is not None:
            path.reverse()
        return Constraints(self.graph, np.array(path, dtype=np.int64), self.plan.slack, self.plan.scale)


def recovery(
    graph: Timetable | EventGraph,
    *,
    source: str | None = None,
    target: str | None = None,
    tau: Fraction | float | str | None = None,
    window: Span | None = None,
) -> Recovery:
    """Returns recovery times: the largest delay at one event that never reaches another, or None if none does.

    That is the least total slack over non-empty paths (Goverde, 2007): from `source` to each event, or
    from each event to `target`. With neither, it is each event's time to the nearest other trip: the
    largest delay that stays on the train's own runs and stops.

    Args:
        graph: A timetable, or a graph from `load`, `from_arrays` or `from_matrix`.
        source: The event that is delayed. A train's name means its first departure.
        target: The event that is reached. A train's name means its last arrival.
        tau: The period, in the network's unit or as text such as "90s". By default the network's own.
        window: On a day, only the events planned then have a time: "07:00-09:00", or two times in the unit.

    Returns:
        `recovery`, by event; `path(event)`, the constraints that the delay travels along; and with neither
        `source` nor `target`, for up to 60 events, the `matrix` from each event to each.

    Raises:
        InfeasibleError: The timetable has a violation.
        InputError: An event or a train is unknown, or there is no period.

    >>> from maxplan import from_matrix
    >>> recovery(from_matrix([[4]]), source="0", tau=5).recovery
    {'0': 1}
    """
    graph = as_graph(graph)
    source = _event_called(graph, source, last=False)
    target = _event_called(graph, target, last=True)
    if window is not None and source is not None and target is not None:
        raise InputError(
            f"{option('window')} picks among many events, so it does not go with both "
            f"{option('source', flag='--from')} and {option('target', flag='--to')}"
        )
    plan = plan_in_use(graph, period_of(graph, tau_in_unit(graph, tau)))
    _refuse_violations(plan)
    is_overview = source is None and target is None

    paths = _paths_asked_for(plan, source, target)
    times = paths.times
    part_of_day = window_of(graph, window)
    times.known = times.known & events_in_window(graph, part_of_day)
    ranking = np.flatnonzero(times.known)
    ranking = ranking[np.argsort(times.ticks[ranking], kind="stable")]
    reach = _count_reached(plan, ranking) if is_overview and graph.has_network else {}
    ranking[: len(reach)] = sorted(reach, key=lambda event: (times.ticks[event], -reach[event]))
    return Recovery(
        graph=graph,
        tau=plan.tau,
        source=source,
        target=target,
        recovery=times,
        matrix=_matrix(plan) if is_overview else None,
        ranking=ranking,
        reach=reach,
        plan=plan,
        step=paths.step,
        is_end=paths.is_end,
        window=part_of_day,
    )


def _event_called(graph: EventGraph, name: str | None, *, last: bool) -> str | None:
    """Returns the id of the event with this name, or of the first or `last` event of such a train."""
    if name is None:
        return None
    event = name if isinstance(name, RepeatEvent) else event_or_train(graph, str(name), last=last)
    own_name = graph.events[graph.find(event)]
    return event if isinstance(event, RepeatEvent) else own_name


class _TightestPaths(NamedTuple):
    """The fields are as in `Recovery`."""

    times: Times
    step: Indices
    is_end: Mask


def _paths_asked_for(plan: Plan, source: str | None, target: str | None) -> _TightestPaths:
    """Returns the paths from the source; else those to the target; else those that leave a trip."""
    graph = plan.graph
    arcs = graph.arcs
    if source is not None:
        return _tightest_paths(plan, arcs, arcs.source == graph.find(source))
    if target is not None:
        return _tightest_paths(plan, arcs.reverse(), arcs.target == graph.find(target))
    return _tightest_paths(plan, arcs.reverse(), ~WITHIN_TRIP.mask(graph.rule))


def _matrix(plan: Plan) -> dict[str, Times] | None:
    """Returns the recovery times from each event to each. None if the network is too large."""
    arcs = plan.graph.arcs
    if arcs.size > LARGEST_MATRIX:
        return None
    return {
        name: _tightest_paths(plan, arcs, arcs.source == event).times
        for event, name in enumerate(plan.graph.events)
    }


def _tightest_paths(plan: Plan, arcs: Arcs, opens_path: Mask) -> _TightestPaths:
    """Returns, for each event, the path of least slack to it that starts with one of the marked constraints."""
    first = np.flatnonzero(opens_path)
    paths = shortest_paths(arcs, plan.slack, arcs.target[first], plan.slack[first])
    direct = first[plan.slack[first] == paths.distance[arcs.target[first]]]
    step = paths.last_arc.copy()
    step[arcs.target[direct]] = direct
    is_end = np.zeros(arcs.size, dtype=bool)
    is_end[arcs.target[direct]] = True
    return _TightestPaths(Times(plan.graph, paths.distance, plan.scale, paths.reached), step, is_end)


def _count_reached(plan: Plan, events: Indices) -> dict[int, int]:
    """Returns how many other events the test delay makes late, for as many of these as the work allows."""
    outgoing = OutgoingArcs(plan)
    reach = {}
    work = 0
    for event in events.tolist():
        reached = _events_within(outgoing, event, TEST_DELAY * plan.fineness)
        reach[event] = len(reached) - 1
        work += len(reached)
        if work > _REACH_WORK:
            break
    return reach


def _events_within(outgoing: OutgoingArcs, start: int, delay: int) -> set[int]:
    """Returns the events that lie less than `delay` of slack after `start`, which is one of them."""
    reached = set()
    heap = [(0, start)]
    while heap:
        used, event = heapq.heappop(heap)
        if event not in reached:
            reached.add(event)
            for _, target, _, slack in outgoing.leaving(event):
                if used + slack < delay and target not in reached:
                    heapq.heappush(heap, (used + slack, target))
    return reached


def _refuse_violations(plan: Plan) -> None:
    violations = plan.violations
    if not violations:
        return
    graph = plan.graph
    if plan.origin == OWN_TIMES and (known_conflicts := conflicts(graph)):
        cause = f"{known_conflicts[0].location}: {known_conflicts[0].sentence}"
    else:
        worst = violations[0]
        step = describe_step(graph, violations.arcs[0])
        cause = f"{worst.location or 'The worst'}: {step} is short by {graph.text(-(worst.slack or 0))}"
    raise InfeasibleError(
        f"Recovery times need a timetable that holds, and this one has {count_of(len(violations), 'violation')}."
        f"\n  {cause}\n  {command('stability', 'stability(timetable)')} lists them all."
    )
