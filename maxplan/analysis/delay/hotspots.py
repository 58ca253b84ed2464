"""Where and when does a late train do most harm?"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maxplan.analysis.delay.propagation import non_negative
from maxplan.analysis.delay.ripples import TooMuchWork
from maxplan.analysis.delay.trials import Hits, Trials
from maxplan.analysis.timetable.plan import Plan, period_of, plan_in_use
from maxplan.arrays import Counts, Indices, Ticks, encode, group_by, ranges, run_starts, total, totals
from maxplan.errors import InputError, MaxplanError
from maxplan.graph.constraints import constraint_kinds
from maxplan.graph.graph import EventGraph, once_per_graph
from maxplan.graph.picking import at_station
from maxplan.graph.window import Span, Window, events_in_window, window_of
from maxplan.timetable.values import HOUR, MINUTE

LATE = 5 * MINUTE
_IN_PASSING = 10**7  # constraints looked at, beside a share for each event


class Trial(NamedTuple):
    train: str
    event: str
    line: str
    station: str
    planned: Fraction
    trains_hit: int
    knock_on: Fraction
    clears_after: Fraction | None  # None where the delay does not die out


class Hour(NamedTuple):
    line: str
    hour: int | None  # None in a network that is no day
    knock_on: Fraction  # of all its trials
    trains: int


class JumpPlace(NamedTuple):
    """Where a delay jumps to a train of this line."""

    station: str
    line: str
    kind: str
    knock_on: Fraction


@dataclass(frozen=True, eq=False)
class Hotspots:
    graph: EventGraph
    tau: Fraction
    late: Fraction
    window: Window | None
    at: str | None
    max_knock_on: Fraction | None
    trials: Trials
    starts: Indices  # the departure that each trial delays
    hits: Hits

    @property
    def plan(self) -> Plan:
        return self.trials.plan

    def in_unit(self, steps: int) -> Fraction:
        return Fraction(int(steps), self.plan.scale)

    @cached_property
    def harm(self) -> Ticks:
        """Each trial's knock-on, in the plan's steps."""
        return totals(self.hits.delay, self.hits.trial, len(self.starts))

    @cached_property
    def hit(self) -> Counts:
        return np.bincount(self.hits.trial, minlength=len(self.starts))

    @cached_property
    def times(self) -> Ticks:
        """Each trial's start within the period, in the plan's steps."""
        return np.asarray(self.plan.times[self.starts] % self.plan.period)

    @cached_property
    def hour(self) -> list[int]:
        """Each trial's; 0 in a network that is no day."""
        return list((self.times // (HOUR * self.plan.fineness) * self.plan.is_day).tolist())

    @cached_property
    def ranking(self) -> Indices:
        return np.lexsort((self.times, -self.harm))

    @property
    def knock_on(self) -> Fraction:
        return self.in_unit(total(self.harm))

    @property
    def median(self) -> Fraction:
        ordered = self.harm[self.ranking]
        return self.in_unit(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2

    @property
    def above_limit(self) -> int:
        limit = self.max_knock_on
        return 0 if limit is None else int((self.harm > int(limit * self.plan.scale)).sum())

    @property
    def passed(self) -> bool:
        return not self.above_limit

    def clearing(self, trials: Indices) -> list[int]:
        return self.trials.clearing(self.starts[trials], int(self.late * self.plan.scale))

    @cached_property
    def trains(self) -> list[Trial]:
        graph, order, events = self.graph, self.ranking, self.starts[self.ranking]
        is_written = graph.timed and graph.clock.on_clock and graph.written_times is not None
        times = (
            graph.written_times
            if is_written
            else self.plan.times % self.plan.period
            if graph.timed
            else self.plan.times
        )
        assert times is not None
        return list(
            map(
                Trial,
                graph.train_names[events].tolist(),
                [graph.events[event] for event in events.tolist()],
                graph.lines[events].tolist(),
                graph.stations[events].tolist(),
                [
                    Fraction(time, graph.scale if is_written else self.plan.scale)
                    for time in times[events].tolist()
                ],
                self.hit[order].tolist(),
                map(self.in_unit, self.harm[order].tolist()),
                [None if steps < 0 else self.in_unit(steps) for steps in self.clearing(order)],
            )
        )

    @cached_property
    def hours(self) -> list[Hour]:
        """Worst first, by the knock-on for each train."""
        hours = self.hour if self.plan.is_day else [None] * len(self.starts)
        cell, keys = encode(list(zip(self.graph.lines[self.starts].tolist(), hours)))
        sums, counts = totals(self.harm, cell, len(keys)).tolist(), np.bincount(cell).tolist()
        found = [
            Hour(line, hour, self.in_unit(harm), count)
            for (line, hour), harm, count in zip(keys, sums, counts)
        ]
        return sorted(found, key=lambda hour: -hour.knock_on / hour.trains)

    @cached_property
    def _jumps(self) -> tuple[Indices, list[tuple[str, str, str]]]:
        graph, number = self.graph, np.zeros(len(self.graph.rule), dtype=np.int64)
        arcs = np.flatnonzero(np.bincount(self.hits.arc))
        target = graph.arcs.target[arcs]
        number[arcs], keys = encode(
            list(
                zip(
                    graph.stations[target].tolist(),
                    graph.lines[target].tolist(),
                    constraint_kinds(graph, arcs),
                )
            )
        )
        return number[self.hits.arc], keys

    @cached_property
    def station_of_hit(self) -> Indices:
        place, keys = self._jumps
        return encode([key[0] for key in keys])[0].take(place)

    @cached_property
    def _hits_by_trial(self) -> tuple[Indices, Indices]:
        return group_by(self.hits.trial, len(self.starts))

    def hits_of(self, trials: Indices) -> Indices:
        order, bounds = self._hits_by_trial
        return order.take(ranges(bounds[trials], self.hit[trials]))

    def places_of(self, hits: Indices | slice) -> list[JumpPlace]:
        """Each train's worst delay counts where it reaches that train, so the places add up to the knock-on."""
        place, keys = self._jumps
        sums = totals(self.hits.delay[hits], place[hits], len(keys))
        order = np.argsort(-sums, kind="stable")[: np.count_nonzero(sums)]
        return [JumpPlace._make((*keys[at], self.in_unit(sums[at]))) for at in order.tolist()]

    @cached_property
    def places(self) -> list[JumpPlace]:
        return self.places_of(slice(None))


def hotspots(
    graph: EventGraph,
    *,
    late: Fraction | float | None = None,
    window: Span | None = None,
    at: str | None = None,
    tau: Fraction | float | None = None,
    max_knock_on: Fraction | float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Hotspots:
    """Start each train late in turn, with everything else to plan, and measure the harm to the others.

    A trial's knock-on is the sum, over the other trains that become late, of each one's worst delay.

    Args:
        graph: A network with segments, from `load`.
        late: The delay, in the network's unit. By default 5 minutes.
        window: On a day, only the trains that leave then: "07:00-09:00", or two times in the unit.
        at: Delay the trains where they leave this station, not at their first departure.
        tau: The period, in the network's unit. By default the network's own.
        max_knock_on: The most that one train may cause for the result to have `passed`.
        progress: Is called with the trials done and their total.

    Returns:
        `late`; the `knock_on` of all trials and their `median`; `passed`; and, each worst first, the `trains`,
        the `hours` of each line, and the `places` where delay jumps from one train to another.

    Raises:
        InfeasibleError: The trains block each other, or run ever later even with no delay.
        InputError: The network has no trains or no period, or no train fits `window` and `at`.
    """
    return find_hotspots(graph, late, window_of(graph, window), at, tau, max_knock_on, progress)


def find_hotspots(
    graph: EventGraph,
    late: Fraction | float | None = None,
    window: Window | None = None,
    at: str | None = None,
    tau: Fraction | float | None = None,
    max_knock_on: Fraction | float | None = None,
    progress: Callable[[int, int], None] | None = None,
    budget: float = np.inf,
    starts: Indices | None = None,
) -> Hotspots:
    if not len(graph.departures):
        raise InputError("hotspots needs a network with segments, whose trains it delays")
    ticks = Fraction(LATE) if late is None else non_negative(graph, late, "the delay")
    if not ticks:
        raise InputError("the delay must be above 0")
    limit = (
        None if max_knock_on is None else non_negative(graph, max_knock_on, "the most knock-on") / graph.scale
    )
    trials = _trials(graph, period_of(graph, tau), ticks)
    starts = _starts(graph, window, at) if starts is None else starts
    hits = trials.hits(starts, int(ticks * trials.plan.fineness), progress, budget)
    return Hotspots(graph, trials.plan.tau, ticks / graph.scale, window, at, limit, trials, starts, hits)


def hotspots_if_cheap(
    graph: EventGraph, window: Window | None, tau: Fraction | None = None
) -> Hotspots | None:
    """For another answer about a day to lead with. None if there are none to be had quickly."""
    try:
        return find_hotspots(graph, window=window, tau=tau, budget=_IN_PASSING + 500 * graph.arcs.size)
    except (TooMuchWork, MaxplanError):
        return None


@once_per_graph
def _trials(graph: EventGraph, tau: Fraction, late: Fraction) -> Trials:
    return Trials(plan_in_use(graph, tau).refined(late))


def _starts(graph: EventGraph, window: Window | None, at: str | None) -> Indices:
    events = graph.departures[graph.trains.order]
    events = events if at is None else events[at_station(graph, at)[events]]
    if not len(events):
        raise InputError(f"no train leaves {at}: trains only end there")
    events = events[run_starts(graph.train_of[events])]
    events = events[events_in_window(graph, window)[events]]
    if not len(events):
        raise InputError(f"no train {f'leaves {at}' if at else 'starts its trip'} in the window {window}")
    return np.asarray(events)
