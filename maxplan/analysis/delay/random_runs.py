"""The Monte Carlo behind `punctuality`: many runs with random delays, side by side, and their sums."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from maxplan.analysis.delay.dense_engine import DenseEngine
from maxplan.analysis.delay.disturbances import Disturbances
from maxplan.analysis.delay.propagation import Propagation
from maxplan.arrays import Floats, Mask, encode
from maxplan.errors import InputError
from maxplan.graph.times import to_floats

_BATCH_VALUES = 16_000_000  # the floats that one batch of runs may hold
_BATCH_RUNS = 256
_MOST_LINE_POOLS = 100  # growth is looked for by line; beyond so many, lines share a pool
_FALSE_ALARMS = 0.001  # the chance of seeing growth where there is none
_LEAST_GROWTH = 0.25  # of the mean delay in the first half
_HAIR = 1e-4  # measured delays are round, and their sum in floating point may just pass the threshold


class RunSizes(NamedTuple):
    runs: int
    periods: int  # that are measured in each run
    warm_up: int  # the periods before those

    @property
    def length(self) -> int:
        return self.warm_up + self.periods

    @property
    def samples(self) -> int:
        """How often each departure is measured."""
        return self.runs * self.periods


class _Batch(NamedTuple):
    """The state of some runs, one column each."""

    history: Floats  # see `DenseEngine`
    extras: Floats  # each run's extra time, in the history's row of its departure
    delay_sums: Floats  # by half of the measured periods, and by measured departure


class RandomRuns:
    """Does the runs in batches of bounded size. `run` fills in the sums. Times are in the network's unit."""

    def __init__(
        self,
        rules: Propagation,
        sizes: RunSizes,
        *,
        mean_extra: Floats,
        disturbances: Disturbances | None,
        is_measured: Mask,
        threshold: float,
    ) -> None:
        """`mean_extra` is by event, and serves where there are no `disturbances`. `is_measured` is by departure."""
        plan = rules.plan
        graph = plan.graph
        engine = DenseEngine(rules, sizes.length)
        if engine.rows > 4 * _BATCH_VALUES:
            raise InputError("the network has too many trains to remember over so many periods")
        self._engine = engine
        self.sizes = sizes
        self._disturbances = disturbances
        self._mean_extra = mean_extra[graph.departures, None].astype(np.float32)
        self._measured = np.flatnonzero(is_measured)
        self._threshold = np.float32(threshold) + (_HAIR if disturbances else 0)
        self._max_wait = None
        if rules.max_wait is not None:
            self._max_wait = engine.by_push((rules.max_wait / plan.scale).astype(np.float32), 0)[:, None]

        push = -to_floats(plan.slack, plan.scale).astype(np.float32)
        no_push = np.float32(-np.inf)
        self._first_offsets = engine.by_push(np.where(rules.binding(0), push, no_push), 0)[:, None]
        self._later_offsets = engine.by_push(push, 0)[:, None]

        # A push that includes no run reads the plan's row of the extras, which stays 0. So does a run on
        # a circuit with no train, which any extra would make a deadlock.
        takes_extra = graph.includes_run & ~rules.in_instant_circuit
        run_starts = np.where(takes_extra, graph.arcs.source, engine.plan_event)
        self._extra_rows = engine.rows_of(engine.by_push(run_starts, engine.plan_event), engine.lag)
        self._departure_rows = engine.rows_of(graph.departures)

        self.events = graph.departures[is_measured]
        line, names = encode(graph.lines[self.events].tolist())
        pools = min(len(names), _MOST_LINE_POOLS)
        self._pool = line % pools
        self._pool_sums = np.zeros((2, pools, sizes.runs))  # of delay, by half of the measured periods

        self.delay_sums = np.zeros(len(line))  # by measured departure
        self.on_time_counts = np.zeros(len(line))
        self.dropped_transfers = 0

    def run(self, rng: np.random.Generator, progress: Callable[[int, int], None] | None) -> None:
        """Does all the runs, and adds up their delays."""
        engine = self._engine
        length = self.sizes.length
        runs_that_fit = _BATCH_VALUES // (engine.rows + len(engine.lag))
        batches = -(-self.sizes.runs // max(1, min(_BATCH_RUNS, runs_that_fit)))
        for number, runs in enumerate(np.array_split(np.arange(self.sizes.runs), batches)):
            batch = _Batch(
                history=np.zeros((engine.rows, len(runs)), dtype=np.float32),
                extras=np.zeros((engine.rows, len(runs)), dtype=np.float32),
                delay_sums=np.zeros((2, len(self._measured), len(runs))),
            )
            for period in range(length):
                self._step(batch, period, rng)
                if progress:
                    progress(number * length + period + 1, batches * length)
            self.delay_sums += batch.delay_sums.sum(axis=(0, 2))
            for pool_sums, delay_sums in zip(self._pool_sums, batch.delay_sums):
                np.add.at(pool_sums[:, runs[0] : runs[-1] + 1], self._pool, delay_sums)

    def _step(self, batch: _Batch, period: int, rng: np.random.Generator) -> None:
        """Simulates one period of a batch. After the warm-up, it adds the delays to the sums."""
        departures = self._departure_rows(period)
        disturb = None
        if self._disturbances:
            disturb = partial(self._disturbances.with_extras, rng=rng)
        else:
            shape = (len(departures), batch.history.shape[1])
            batch.extras[departures] = rng.standard_exponential(shape, dtype=np.float32) * self._mean_extra
        offset = batch.extras.take(self._extra_rows(period), axis=0)
        offset += self._later_offsets if period else self._first_offsets
        dropped = self._engine.step(batch.history, period, offset, self._max_wait, disturb)

        since_warm_up = period - self.sizes.warm_up
        if since_warm_up >= 0:
            delay = batch.history.take(departures[self._measured], axis=0)
            half = int(since_warm_up >= self.sizes.periods // 2)
            batch.delay_sums[half] += delay
            self.on_time_counts += (delay <= self._threshold).sum(axis=1)
            self.dropped_transfers += dropped

    def mean_delay_by_run(self) -> Floats:
        return np.asarray(self._pool_sums.sum(axis=(0, 1)) / (self.sizes.periods * len(self._measured)))

    def is_growing(self) -> bool:
        """Returns whether some line is clearly later in the second half of the measured periods than in the first."""
        from scipy.special import stdtrit

        runs = self.sizes.runs
        periods = self.sizes.periods
        if periods < 2:
            return False
        first_half = self._pool_sums[0] / (periods // 2)
        second_half = self._pool_sums[1] / (periods - periods // 2)
        rise = second_half - first_half
        noise = stdtrit(runs - 1, 1 - _FALSE_ALARMS / len(rise)) * rise.std(axis=1, ddof=1) / runs**0.5
        least_rise = np.maximum(noise, _LEAST_GROWTH * first_half.mean(axis=1))
        return bool((rise.mean(axis=1) > least_rise).any())
