"""What happens when every train leaves as soon as it can?"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import ClassVar

import numpy as np

from maxplan.analysis.cycle.critical import critical_of
from maxplan.analysis.delay.dense_engine import DenseEngine
from maxplan.analysis.delay.propagation import Propagation, tau_in_unit
from maxplan.analysis.timetable.plan import Plan
from maxplan.analysis.timetable.schedule import check_periods, period_or_cycle_time
from maxplan.arrays import Mask, Ticks, holding, magnitude, weighted_sum
from maxplan.graph.build import as_graph
from maxplan.graph.graph import EventGraph
from maxplan.graph.times import Times
from maxplan.result import Result
from maxplan.timetable.timetable import Timetable


@dataclass(frozen=True, eq=False, repr=False)
class FreeRun(Result):
    """The times of a network in which no train waits for the clock."""

    presenter: ClassVar[str] = "timetable.schedule"

    graph: EventGraph
    tau: Fraction
    cycle_time: Fraction | None
    times: list[Times]  # by period
    intervals: list[Times]  # from each period to the next


def free_run(
    graph: Timetable | EventGraph,
    start: Mapping[str, Fraction | float | str] | Fraction | float | str = 0,
    *,
    periods: int = 7,
    tau: Fraction | float | str | None = None,
) -> FreeRun:
    """Returns the times of `x(k+1) = A ⊗ x(k)`, from `start` on.

    Constraints within a period hold in period 0 too. Earlier periods lie τ apart, and so do the times of
    an event that waits for nothing. A time is a number in the network's unit, or text such as "90s".

    Args:
        graph: A timetable, or a graph from `load`, `from_arrays` or `from_matrix`.
        start: The times of period 0: one for all events, or times by name with 0 for the others.
        periods: How many periods to run.
        tau: The period. It defaults as in `schedule`.

    Returns:
        `times` and the `intervals` between them, each by period and then by event.

    Raises:
        InputError: An event is unknown, or the run is beyond the limits.

    >>> from maxplan import from_matrix
    >>> free_run(from_matrix([[3, 7], [2, 4]]), periods=3).times
    [{'0': 0, '1': 0}, {'0': 7, '1': 4}, {'0': 11, '1': 9}]
    """
    graph = as_graph(graph)
    check_periods(graph, periods)
    first_times, denominator = _start_times(graph, start)
    plan = Plan.of(
        graph, period_or_cycle_time(graph, tau_in_unit(graph, tau)), first_times, denominator, "a free run"
    )
    times = _earliest_times(plan, periods)
    return FreeRun(
        graph=graph,
        tau=plan.tau,
        cycle_time=critical_of(graph).cycle_time,
        times=[Times(graph, row, plan.scale) for row in times],
        intervals=[Times(graph, after - before, plan.scale) for before, after in pairwise(times)],
    )


def _start_times(
    graph: EventGraph, start: Mapping[str, Fraction | float | str] | Fraction | float | str
) -> tuple[Ticks, int]:
    """Returns each event's start in ticks, as numerators and their common denominator."""
    if not isinstance(start, Mapping):
        ticks = graph.moment(start, "a start time")
        return np.full(graph.arcs.size, ticks.numerator, dtype=object), ticks.denominator
    by_event = {graph.find(name): graph.moment(time, "a start time") for name, time in start.items()}
    denominator = math.lcm(*(time.denominator for time in by_event.values()))
    times = np.zeros(graph.arcs.size, dtype=object)
    times[list(by_event)] = [int(time * denominator) for time in by_event.values()]
    return times, denominator


def _earliest_times(plan: Plan, periods: int) -> list[Ticks]:
    """Returns the events' times in each period, in the plan's steps.

    The run is a simulation against `start + k·τ` in which events may also be early.
    """
    size = plan.graph.arcs.size
    rules = Propagation.of(plan)
    engine = DenseEngine(rules, periods)
    far = 2 * (magnitude(plan.slack) + 1) * (size + 1) * (periods + 1)  # a push so far back never wins
    ones = holding(np.ones(size, dtype=np.int64), far)
    push = -holding(plan.slack, far)
    first_offsets = engine.by_push(np.where(rules.binding(0), push, -far), 0)[:, None]
    # After period 0, the plan holds back only the events that wait for nothing.
    later_offsets = engine.by_push(push, -far * ones * _waits_for_something(rules))[:, None]

    history = np.zeros((engine.rows, 1), dtype=ones.dtype)
    rows = engine.rows_of(np.arange(size))
    times = []
    for period in range(periods):
        engine.step(history, period, later_offsets if period else first_offsets)
        delay = history[rows(period), 0]
        times.append(weighted_sum((1, plan.times), (period * plan.period, ones), (1, delay)))
    return times


def _waits_for_something(rules: Propagation) -> Mask:
    """Returns, for each event, whether a constraint leads to it. A circuit that takes no time counts as one event."""
    arcs = rules.plan.graph.arcs
    by_rank = np.zeros(arcs.size, dtype=bool)
    by_rank[rules.rank[arcs.target[~rules.in_instant_circuit]]] = True
    return by_rank[rules.rank]
