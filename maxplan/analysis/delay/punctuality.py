"""How punctual is the timetable when every run takes a little longer, at random?"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, NamedTuple, TypeVar

import numpy as np

from maxplan import limits
from maxplan.analysis.delay.disturbances import disturbances_of
from maxplan.analysis.delay.planned_times import hours_of_day
from maxplan.analysis.delay.propagation import Propagation, non_negative, tau_in_unit
from maxplan.analysis.delay.random_runs import RandomRuns, RunSizes
from maxplan.analysis.timetable.plan import Plan, period_of, plan_in_use
from maxplan.analysis.timetable.style_settings import style_settings
from maxplan.arrays import Floats, encode
from maxplan.errors import InputError, option
from maxplan.graph.build import as_graph
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.graph.window import Span, Window, events_in_window, window_of
from maxplan.result import Result
from maxplan.solver.ratio import max_ratio
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.values import MINUTE

_DEFAULT_SHARE = 0.05  # of a run's minimum time
_DEFAULT_THRESHOLD = 3 * MINUTE
_DEFAULT_WORK = 10**8  # event-periods, beyond which the default runs and periods shrink
_LARGEST_DEFAULT = 200  # runs, and periods
_SMALLEST_DEFAULT = 8
_MOST_RUNS = 100_000
_LARGEST_SHARE = 10**6
_Key = TypeVar("_Key")


class Score(NamedTuple):
    mean_delay: float
    on_time: float  # a share, from 0 to 1


@dataclass(frozen=True, eq=False, repr=False)
class Punctuality(Result):
    """How late the departures are under random delays."""

    presenter: ClassVar[str] = "delay.punctuality"

    graph: EventGraph
    tau: Fraction
    runs: int
    periods: int
    warm_up: int
    threshold: Fraction
    mean_delay: float
    mean_delay_ci: tuple[float, float]  # 95%, across runs
    on_time: float
    lines: dict[str, Score]
    stations: dict[str, Score]
    missed_transfers: float | None  # a share of the held ones; None with no `max_wait`
    unbounded: bool  # delays keep growing, so the figures depend on `periods`
    hours: dict[tuple[str, int], Score]  # of a day, by line and hour of departure
    window: Window | None
    measured: bool  # the delays are the network's own disturbances, not assumed ones
    overtake_after: Fraction | None
    plan: Plan


def punctuality(
    graph: Timetable | EventGraph,
    *,
    mean_delay: Fraction | float | str | None = None,
    mean_share: float | None = None,
    tau: Fraction | float | str | None = None,
    runs: int | None = None,
    periods: int | None = None,
    warm_up: int | None = None,
    seed: int = 0,
    threshold: Fraction | float | str | None = None,
    max_wait: Fraction | float | str | None = None,
    progress: Callable[[int, int], None] | None = None,
    window: Span | None = None,
    overtake_after: Fraction | float | str | None = None,
) -> Punctuality:
    """Returns how late the departures are when each run of a train takes its minimum time plus a random extra.

    That is drawn from the network's own disturbances if it has some, and neither mean is given. Else it is
    exponential. A time is a number in the network's unit, or text such as "90s".

    Args:
        graph: A timetable, or a graph with segments from `load`.
        mean_delay: The mean extra time of every run.
        mean_share: Without `mean_delay`, the mean extra as a share of each run's minimum time. By default 0.05.
        tau: The period. By default the network's own.
        runs: How many independent runs to make. By default 200, and fewer for a large network.
        periods: How many periods of each run are measured. The default is as for `runs`.
        warm_up: How many periods go before those. By default a quarter as many.
        seed: The same seed gives the same result.
        threshold: The most delay that counts as on time. By default 3 minutes.
        max_wait: A transfer that would hold its train longer than this is dropped. By default none is.
        progress: Is called with the steps done and their total.
        window: On a day, measure only the departures planned then: "07:00-09:00", or two times in the unit.
        overtake_after: A train passes a late one rather than wait longer than this. By default as the network says.

    Returns:
        Over all departures, `mean_delay` with its 95% interval `mean_delay_ci`, and the share `on_time`;
        the same for `lines`, `stations` and a day's `hours`; `missed_transfers`; and `unbounded`, if delays keep growing.

    Raises:
        InputError: The network has no segments or no period, or the work is beyond the limits.
    """
    graph = as_graph(graph)
    if not len(graph.departures):
        raise InputError("punctuality needs a network with segments, whose runs it delays")
    disturbances = None
    if len(graph.network.disturbances) and mean_delay is None and mean_share is None:
        disturbances = disturbances_of(graph)
        mean_share = 0
        if periods is None:
            periods = style_settings(graph).periods_of_measured_run
    sizes = _run_sizes(graph, runs, periods, warm_up)
    _check_work(graph, sizes, seed, mean_share)
    most_late = _threshold_in_unit(graph, threshold)
    overtake_after = _overtaking_wait(graph, overtake_after)
    rules = Propagation.of(
        plan_in_use(graph, period_of(graph, tau_in_unit(graph, tau))), max_wait, overtake_after
    )
    mean_extra = _mean_extras(graph, mean_delay, mean_share)
    part_of_day = window_of(graph, window)
    is_measured = events_in_window(graph, part_of_day)[graph.departures]

    simulated = RandomRuns(
        rules,
        sizes,
        mean_extra=mean_extra / graph.scale,
        disturbances=disturbances,
        is_measured=is_measured,
        threshold=float(most_late),
    )
    simulated.run(np.random.default_rng(seed), progress)
    scores = _DepartureScores(rules.plan, simulated)
    by_run = simulated.mean_delay_by_run()
    return Punctuality(
        graph=graph,
        tau=rules.plan.tau,
        runs=sizes.runs,
        periods=sizes.periods,
        warm_up=sizes.warm_up,
        threshold=most_late,
        mean_delay=float(by_run.mean()),
        mean_delay_ci=_confidence_interval(by_run),
        on_time=float(scores.on_time.mean()),
        lines=scores.by_label(graph.lines[simulated.events].tolist()),
        stations=scores.by_label(graph.stations[simulated.events].tolist()),
        missed_transfers=None if max_wait is None else _share_missed(graph, simulated),
        unbounded=_is_overloaded(rules, mean_extra) or simulated.is_growing(),
        hours=scores.by_line_and_hour(),
        window=part_of_day,
        measured=disturbances is not None,
        overtake_after=overtake_after,
        plan=rules.plan,
    )


def _run_sizes(graph: EventGraph, runs: int | None, periods: int | None, warm_up: int | None) -> RunSizes:
    """Returns the sizes asked for. A missing one is as large as the default work allows."""

    def within_defaults(count: float) -> int:
        return int(min(_LARGEST_DEFAULT, max(_SMALLEST_DEFAULT, count)))

    periods_in_all = _DEFAULT_WORK / graph.arcs.size
    if periods is None:
        periods = within_defaults(periods_in_all**0.5)
    if runs is None:
        runs = within_defaults(periods_in_all / max(periods, 1))
    if warm_up is None:
        warm_up = -(-periods // 4)  # a quarter, rounded up
    return RunSizes(runs, periods, warm_up)


def _check_work(graph: EventGraph, sizes: RunSizes, seed: int, mean_share: float | None) -> None:
    if not 2 <= sizes.runs <= _MOST_RUNS:
        raise InputError(f"the number of runs must be from 2, for a confidence interval, to {_MOST_RUNS:,}")
    if sizes.periods < 1 or min(sizes.warm_up, seed) < 0 or not 0 <= (mean_share or 0) < _LARGEST_SHARE:
        raise InputError("periods must be 1 or more, and the warm-up, the seed and the mean delay 0 or more")
    cells = sizes.runs * sizes.length * graph.arcs.size
    if sizes.length > 2 * limits.PERIODS or cells > limits.RANDOM_CELLS:
        raise InputError(
            f"beyond the limits of {limits.PERIODS:,} periods and {limits.RANDOM_CELLS:,} for runs x periods x events"
        )


def _threshold_in_unit(graph: EventGraph, threshold: Fraction | float | str | None) -> Fraction:
    if threshold is None:
        return Fraction(_DEFAULT_THRESHOLD, graph.scale)
    return non_negative(graph, threshold, "the threshold") / graph.scale


def _overtaking_wait(graph: EventGraph, asked: Fraction | float | str | None) -> Fraction | None:
    """Returns the wait after which a train overtakes, in the unit: the one asked for, else the network's."""
    if asked is not None:
        return non_negative(graph, asked, "the longest wait") / graph.scale
    stated = graph.network.default("overtake_after")
    return Fraction(stated, graph.scale) if stated >= 0 else None


def _mean_extras(
    graph: EventGraph, mean_delay: Fraction | float | str | None, mean_share: float | None
) -> Floats:
    """Returns each run's mean extra time in ticks, by the event at which it starts."""
    mean = np.zeros(graph.arcs.size)
    if str(mean_delay).endswith("%"):
        raise InputError(
            f"{option('mean_delay')} is a time. For a share of each run, give {option('mean_share', 0.02)}."
        )
    if mean_delay is not None:
        mean[graph.departures] = float(non_negative(graph, mean_delay, "the mean"))
    else:
        share = _DEFAULT_SHARE if mean_share is None else float(mean_share)
        mean[graph.departures] = graph.shortest_runs * share
    return mean


class _DepartureScores:
    """The mean delay and the share on time of each measured departure."""

    def __init__(self, plan: Plan, simulated: RandomRuns) -> None:
        self.plan = plan
        self.events = simulated.events
        self.delay = simulated.delay_sums / simulated.sizes.samples
        self.on_time = simulated.on_time_counts / simulated.sizes.samples

    def by_label(self, labels: list[_Key]) -> dict[_Key, Score]:
        """Returns the means over the departures of each label."""
        group, names = encode(labels)
        counts = np.bincount(group)
        delays = (np.bincount(group, self.delay) / counts).tolist()
        shares = (np.bincount(group, self.on_time) / counts).tolist()
        return {name: Score(delay, share) for name, delay, share in zip(names, delays, shares)}

    def by_line_and_hour(self) -> dict[tuple[str, int], Score]:
        hours = hours_of_day(self.plan, self.events)
        if hours is None:
            return {}
        return self.by_label(list(zip(self.plan.graph.lines[self.events].tolist(), hours)))


def _confidence_interval(by_run: Floats) -> tuple[float, float]:
    """Returns the 95% interval of the mean, by Student's t. A mean delay cannot be below 0."""
    from scipy.special import stdtrit

    runs = len(by_run)
    mean = float(by_run.mean())
    half_width = float(stdtrit(runs - 1, 0.975) * by_run.std(ddof=1) / runs**0.5)
    return max(mean - half_width, 0), mean + half_width


def _share_missed(graph: EventGraph, simulated: RandomRuns) -> float:
    held = int((graph.rule == Rule.TRANSFER).sum()) * simulated.sizes.samples
    return simulated.dropped_transfers / max(held, 1)


def _is_overloaded(rules: Propagation, mean_extra: Floats) -> bool:
    """Returns whether a circuit that cannot be broken needs more than τ even on average."""
    graph = rules.plan.graph
    extra = np.where(graph.includes_run & ~rules.in_instant_circuit, mean_extra[graph.arcs.source], 0)
    mean_time = graph.arcs.time + extra.clip(max=limits.MILLISECONDS).astype(np.int64)
    ratio = max_ratio(graph.arcs._replace(time=mean_time).take(~rules.droppable), graph.hint)
    return ratio is not None and ratio / graph.scale > rules.plan.tau
