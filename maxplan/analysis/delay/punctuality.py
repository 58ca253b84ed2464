"""How punctual is the timetable when every run takes a little longer, at random?"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from maxplan import limits
from maxplan.analysis.delay.dense_engine import Sweep
from maxplan.analysis.delay.disturbances import Disturbances, disturbances_of
from maxplan.analysis.delay.propagation import Propagation, non_negative
from maxplan.analysis.timetable.plan import period_of, plan_in_use
from maxplan.arrays import Floats, Mask, encode
from maxplan.errors import InputError
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.graph.times import to_floats
from maxplan.graph.window import Span, Window, events_in_window, window_of
from maxplan.solver.ratio import max_ratio
from maxplan.timetable.values import HOUR, MINUTE

_BATCH_VALUES = 16_000_000  # the floats that one batch of runs may hold
_DEFAULT_WORK = 10**8  # event-periods, beyond which the default runs and periods shrink
_HAIR = 1e-4  # measured delays are round, and their sum in floating point may just pass the threshold
_MOST_RUNS = 100_000
_Key = TypeVar("_Key")


class Score(NamedTuple):
    mean_delay: float
    on_time: float  # a share, from 0 to 1


@dataclass(frozen=True, eq=False)
class Punctuality:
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


def punctuality(
    graph: EventGraph,
    *,
    mean_delay: Fraction | float | None = None,
    mean_share: float | None = None,
    tau: Fraction | float | None = None,
    runs: int | None = None,
    periods: int | None = None,
    warm_up: int | None = None,
    seed: int = 0,
    threshold: Fraction | float | None = None,
    max_wait: Fraction | float | None = None,
    progress: Callable[[int, int], None] | None = None,
    window: Span | None = None,
    overtake_after: Fraction | float | None = None,
) -> Punctuality:
    """Monte Carlo: each run of a train takes its minimum time plus a random extra.

    That is drawn from the network's own disturbances if it has some, and neither mean is given. Else it is exponential.

    Args:
        graph: A network with segments, from `load`.
        mean_delay: The mean extra time of every run.
        mean_share: Without `mean_delay`, the mean extra as a share of each run's minimum time. By default 0.05.
        tau: The period, in the network's unit. By default the network's own.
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
    if not len(graph.departures):
        raise InputError("punctuality needs a network with segments, whose runs it delays")
    own = (
        disturbances_of(graph)
        if len(graph.network.disturbances) and mean_delay is mean_share is None
        else None
    )
    mean_share = 0 if own else 0.05 if mean_share is None else mean_share
    if overtake_after is None and graph.network.default("overtake_after") >= 0:
        overtake_after = Fraction(graph.network.default("overtake_after"), graph.scale)
    # Measured days hardly touch each other, so many short runs do as well as long ones.
    share, periods = (
        _DEFAULT_WORK / graph.arcs.size,
        4 if periods is None and own and graph.is_day else periods,
    )
    periods = int(min(200, max(8, share**0.5))) if periods is None else periods
    runs = int(min(200, max(8, share / max(periods, 1)))) if runs is None else runs
    warm_up = -(-periods // 4) if warm_up is None else warm_up
    _check(graph, runs, periods, warm_up, seed, mean_share)
    late = Fraction(3 * MINUTE) if threshold is None else non_negative(graph, threshold, "the threshold")
    rules = Propagation.of(plan_in_use(graph, period_of(graph, tau)), max_wait, overtake_after)

    mean = np.zeros(graph.arcs.size)  # in ticks, by the event at which the run starts
    by_share = graph.shortest_runs * float(mean_share)
    mean[graph.departures] = (
        by_share if mean_delay is None else float(non_negative(graph, mean_delay, "the mean"))
    )
    part = window_of(graph, window)
    measured = events_in_window(graph, part)[graph.departures]
    events = graph.departures[measured]
    trial = _Trial(rules, mean / graph.scale, measured, warm_up, periods, float(late / graph.scale))
    trial.own = own
    trial.run(runs, np.random.default_rng(seed), progress or (lambda done, steps: None))

    from scipy.special import stdtrit

    by_run = trial.halves.sum(axis=(0, 1)) / (periods * len(events))
    average, spread = float(by_run.mean()), float(stdtrit(runs - 1, 0.975) * by_run.std(ddof=1) / runs**0.5)
    delay, on_time = trial.delay / (runs * periods), trial.on_time / (runs * periods)
    hours = rules.plan.times[events] // (HOUR * rules.plan.fineness) % 24
    held = int((graph.rule == Rule.TRANSFER).sum()) * runs * periods
    return Punctuality(
        graph=graph,
        tau=rules.plan.tau,
        runs=runs,
        periods=periods,
        warm_up=warm_up,
        threshold=late / graph.scale,
        mean_delay=average,
        mean_delay_ci=(max(average - spread, 0), average + spread),
        on_time=float(on_time.mean()),
        lines=_scores(graph.lines[events].tolist(), delay, on_time),
        stations=_scores(graph.stations[events].tolist(), delay, on_time),
        missed_transfers=None if max_wait is None else trial.dropped / max(held, 1),
        unbounded=_overloaded(rules, mean) or trial.is_growing(),
        hours=_scores(list(zip(graph.lines[events].tolist(), hours.tolist())), delay, on_time)
        if rules.plan.is_day
        else {},
        window=part,
        measured=own is not None,
        overtake_after=None
        if overtake_after is None
        else graph.ticks(overtake_after, "the longest wait") / graph.scale,
    )


def _check(graph: EventGraph, runs: int, periods: int, warm_up: int, seed: int, mean_share: float) -> None:
    if not 2 <= runs <= _MOST_RUNS:
        raise InputError(f"the number of runs must be from 2, for a confidence interval, to {_MOST_RUNS:,}")
    if periods < 1 or min(warm_up, seed) < 0 or not 0 <= mean_share < 10**6:
        raise InputError("periods must be 1 or more, and the warm-up, the seed and the mean delay 0 or more")
    if (
        periods + warm_up > 2 * limits.PERIODS
        or runs * (periods + warm_up) * graph.arcs.size > limits.RANDOM_CELLS
    ):
        raise InputError(
            f"beyond the limits of {limits.PERIODS:,} periods and {limits.RANDOM_CELLS:,} for runs x periods x events"
        )


def _scores(labels: list[_Key], delay: Floats, on_time: Floats) -> dict[_Key, Score]:
    group, names = encode(labels)
    means = ((np.bincount(group, values) / np.bincount(group)).tolist() for values in (delay, on_time))
    return {name: Score(*score) for name, *score in zip(names, *means)}


def _overloaded(rules: Propagation, mean: Floats) -> bool:
    """Whether a circuit that cannot be broken needs more than τ even on average."""
    graph = rules.plan.graph
    extra = (
        np.where(graph.includes_run, mean[graph.arcs.source], 0)
        .clip(max=limits.MILLISECONDS)
        .astype(np.int64)
    )
    extra[rules.in_instant_circuit] = 0
    arcs = graph.arcs._replace(time=graph.arcs.time + extra).take(~rules.droppable)
    ratio = max_ratio(arcs, graph.hint)
    return ratio is not None and ratio / graph.scale > rules.plan.tau


class _Trial:
    """The runs, in batches of bounded size, and their sums."""

    def __init__(
        self, rules: Propagation, mean: Floats, measured: Mask, warm_up: int, periods: int, threshold: float
    ) -> None:
        graph, plan = rules.plan.graph, rules.plan
        self.warm_up, self.periods, self.threshold = warm_up, periods, np.float32(threshold)
        self.sweep = sweep = Sweep(rules, warm_up + periods)
        if sweep.rows > 4 * _BATCH_VALUES:
            raise InputError("the network has too many trains to remember over so many periods")
        self.departures, self.measured = graph.departures, np.flatnonzero(measured)
        self.mean = mean[self.departures, None].astype(np.float32)
        self.max_wait = (
            None
            if rules.max_wait is None
            else sweep.arrange((rules.max_wait / plan.scale).astype(np.float32), 0)[:, None]
        )
        self.own: Disturbances | None = None
        push = -to_floats(plan.slack, plan.scale).astype(np.float32)
        self.offsets = [
            sweep.arrange(np.where(rules.binding(k), push, np.float32(-np.inf)), 0) for k in (0, 1)
        ]
        # A push that includes no run reads the plan's row of the extras, which stays 0. So does a run on
        # a circuit with no train, which any extra would make a deadlock.
        runs_from = np.where(
            graph.includes_run & ~rules.in_instant_circuit, graph.arcs.source, graph.arcs.size
        )
        self.runs_from = sweep.arrange(runs_from, graph.arcs.size)
        self.departure_rows, self.run_rows = (
            sweep.rows_of(self.departures),
            sweep.rows_of(self.runs_from, sweep.lag),
        )
        line, names = encode(graph.lines[self.departures[measured]].tolist())
        self.line = line % min(len(names), 100)  # growth is looked for by line, in at most 100 pools
        self.delay, self.on_time = np.zeros(len(line)), np.zeros(len(line))
        self.dropped = 0

    def run(self, runs: int, rng: np.random.Generator, progress: Callable[[int, int], None]) -> None:
        batches = -(-runs // max(1, min(256, _BATCH_VALUES // (self.sweep.rows + len(self.runs_from)))))
        length = self.warm_up + self.periods
        self.halves = np.zeros((2, int(self.line.max()) + 1, runs))
        for number, batch in enumerate(np.array_split(np.arange(runs), batches)):
            history, extras = np.zeros((2, self.sweep.rows, len(batch)), dtype=np.float32)
            sums = np.zeros((2, len(self.measured), len(batch)))
            for k in range(length):
                self._period(k, rng, history, extras, sums)
                progress(number * length + k + 1, batches * length)
            self.delay += sums.sum(axis=(0, 2))
            for half in (0, 1):
                np.add.at(self.halves[half, :, batch[0] : batch[-1] + 1], self.line, sums[half])

    def _period(
        self, k: int, rng: np.random.Generator, history: Floats, extras: Floats, sums: Floats
    ) -> None:
        sweep = self.sweep
        now = self.departure_rows(k)
        if self.own is None:
            extras[now] = rng.standard_exponential((len(now), history.shape[1]), dtype=np.float32) * self.mean
        offset = extras.take(self.run_rows(k), axis=0)
        offset += self.offsets[min(k, 1)][:, None]
        dropped = sweep.step(
            history, k, offset, self.max_wait, partial(self.own.added, rng=rng) if self.own else None
        )
        if k >= self.warm_up:
            delay = history.take(now[self.measured], axis=0)
            sums[int(k - self.warm_up >= self.periods // 2)] += delay
            self.on_time += (delay <= self.threshold + (_HAIR if self.own else 0)).sum(axis=1)
            self.dropped += dropped

    def is_growing(self) -> bool:
        """Whether some line is clearly later in the second half of the measured periods than in the first."""
        from scipy.special import stdtrit

        if self.periods < 2:
            return False
        first, second = (
            self.halves[0] / (self.periods // 2),
            self.halves[1] / (self.periods - self.periods // 2),
        )
        rise, runs = second - first, first.shape[1]
        noise = stdtrit(runs - 1, 1 - 0.001 / len(rise)) * rise.std(axis=1, ddof=1) / runs**0.5
        return bool((rise.mean(axis=1) > np.maximum(noise, first.mean(axis=1) / 4)).any())
