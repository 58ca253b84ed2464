"""What happens when every train leaves as soon as it can?"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from maxplan.analysis.cycle.critical import critical_of
from maxplan.analysis.delay.dense_engine import Sweep
from maxplan.analysis.delay.propagation import Propagation
from maxplan.analysis.timetable.plan import Plan
from maxplan.analysis.timetable.schedule import check_periods, period_or_cycle_time
from maxplan.arrays import holding, magnitude, weighted_sum
from maxplan.graph.graph import EventGraph
from maxplan.graph.times import Times


@dataclass(frozen=True, eq=False)
class FreeRun:
    graph: EventGraph
    tau: Fraction
    cycle_time: Fraction | None
    times: list[Times]  # by period
    intervals: list[Times]  # from each period to the next


def free_run(
    graph: EventGraph,
    start: Mapping[str, Fraction | float] | Fraction | float = 0,
    *,
    periods: int = 7,
    tau: Fraction | float | None = None,
) -> FreeRun:
    """`x(k+1) = A ⊗ x(k)` from `start`: one time for all events, or times by name with 0 for the others.

    Constraints within a period hold in period 0 too. Earlier periods lie τ apart, and so do the times of
    an event that waits for nothing. τ defaults as in `schedule`.

    Args:
        graph: The network, from `load`, `from_arrays` or `from_matrix`.
        start: The times of period 0.
        periods: How many periods to run.
        tau: The period, in the network's unit.

    Returns:
        `times` and the `intervals` between them, each by period and then by event.

    Raises:
        InputError: An event is unknown, or the run is beyond the limits.

    >>> from maxplan import from_matrix
    >>> free_run(from_matrix([[3, 7], [2, 4]]), periods=3).times
    [{'0': 0, '1': 0}, {'0': 7, '1': 4}, {'0': 11, '1': 9}]
    """
    check_periods(graph, periods)
    critical, arcs = critical_of(graph), graph.arcs
    given = (
        {graph.find(event): time for event, time in start.items()}
        if isinstance(start, Mapping)
        else {-1: start}
    )
    ticks = {event: graph.ticks(time, "a start time") for event, time in given.items()}
    denominator = math.lcm(*(time.denominator for time in ticks.values()))
    first = np.full(arcs.size, int(ticks.pop(-1, 0) * denominator), dtype=object)
    first[list(ticks)] = [int(time * denominator) for time in ticks.values()]
    plan = Plan.of(graph, period_or_cycle_time(graph, tau), first, denominator, "a free run")

    # The run is a simulation against `start + k·τ` in which events may also be early.
    rules = Propagation.of(plan)
    sweep = Sweep(rules, periods)
    never = 2 * (magnitude(plan.slack) + 1) * (arcs.size + 1) * (periods + 1)
    fed = np.zeros(arcs.size, dtype=bool)
    fed[
        rules.rank[arcs.target[(arcs.periods > 0) | (rules.rank[arcs.source] != rules.rank[arcs.target])]]
    ] = True
    ones = holding(np.ones(arcs.size, dtype=np.int64), never)
    push = -holding(plan.slack, never)
    offsets = [
        sweep.arrange(np.where(rules.binding(0), push, -never), 0)[:, None],
        sweep.arrange(push, -never * ones * fed[rules.rank])[:, None],
    ]
    history, rows = np.zeros((sweep.rows, 1), dtype=ones.dtype), sweep.rows_of(np.arange(arcs.size))
    times = []
    for k in range(periods):
        sweep.step(history, k, offsets[min(k, 1)])
        times.append(weighted_sum((1, plan.times), (k * plan.period, ones), (1, history[rows(k), 0])))
    return FreeRun(
        graph,
        plan.tau,
        critical.cycle_time,
        [Times(graph, row, plan.scale) for row in times],
        [Times(graph, after - before, plan.scale) for before, after in zip(times, times[1:])],
    )
