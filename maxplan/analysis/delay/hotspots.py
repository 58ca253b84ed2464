"""Where and when does a late train do most harm?"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import repeat
from typing import ClassVar, NamedTuple

import numpy as np

from maxplan.analysis.delay.planned_times import listed_times
from maxplan.analysis.delay.propagation import non_negative, tau_in_unit
from maxplan.analysis.delay.ripples import TooMuchWork
from maxplan.analysis.delay.spots import weakest_spot
from maxplan.analysis.delay.trial_results import JumpPlace, TrialResults
from maxplan.analysis.delay.trials import Trials
from maxplan.analysis.delay.weak_place import WeakPlace, describe_spot
from maxplan.analysis.timetable.plan import period_of, plan_in_use
from maxplan.arrays import Indices, encode, run_starts, total, totals
from maxplan.errors import InputError, MaxplanError
from maxplan.graph.build import as_graph
from maxplan.graph.graph import EventGraph, once_per_graph
from maxplan.graph.picking import at_station
from maxplan.graph.window import Span, Window, events_in_window, window_of
from maxplan.result import Result
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.values import MINUTE

LATE = 5 * MINUTE
# The work that counts as cheap, in constraints looked at.
_CHEAP_WORK = 10**7
_CHEAP_WORK_FOR_EACH_EVENT = 500


class Trial(NamedTuple):
    """One train's delay, and what it does to the others."""

    train: str
    event: str
    line: str
    station: str
    planned: Fraction
    trains_hit: int
    knock_on: Fraction
    clears_after: Fraction | None  # None where the delay does not die out


class Hour(NamedTuple):
    """The trials of one line that start in one hour."""

    line: str
    hour: int | None  # None in a network that is no day
    knock_on: Fraction  # of all its trials
    trains: int

    @property
    def mean(self) -> Fraction:
        return self.knock_on / self.trains


@dataclass(frozen=True, eq=False, repr=False)
class Hotspots(TrialResults, Result):
    """The harm that each train does to the others when it is late."""

    presenter: ClassVar[str] = "delay.hotspots"

    at: str | None  # the station at which the trains are delayed, if not at their start
    max_knock_on: Fraction | None

    @property
    def tau(self) -> Fraction:
        return self.plan.tau

    @property
    def knock_on(self) -> Fraction:
        """The sum over all trials."""
        return self.in_unit(total(self.harm))

    @property
    def median(self) -> Fraction:
        """The knock-on of the median trial."""
        ordered = self.harm[self.ranking]
        return self.in_unit(ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2]) / 2

    @property
    def above_limit(self) -> int:
        """How many trials cause more than `max_knock_on`."""
        if self.max_knock_on is None:
            return 0
        return int((self.harm > int(self.max_knock_on * self.plan.scale)).sum())

    @property
    def passed(self) -> bool:
        return not self.above_limit

    @cached_property
    def weakest_place(self) -> WeakPlace | None:
        """The line and hours in which a late train does most harm. None if no train makes another late."""
        return self.weakest_place_among()

    def weakest_place_among(self, *, line: str | None = None, station: str | None = None) -> WeakPlace | None:
        """Returns the weakest place of a line's trains, or of those that start or pass delay on at a station."""
        spot = weakest_spot(self, line=line, station=station)
        return None if spot is None else describe_spot(self, spot)

    @cached_property
    def trains(self) -> list[Trial]:
        """The trials, worst first."""
        graph = self.graph
        events = self.starts[self.ranking]
        clearing_times = self.clearing_times(self.ranking)
        columns = zip(
            graph.train_names[events].tolist(),
            [graph.events[event] for event in events.tolist()],
            graph.lines[events].tolist(),
            graph.stations[events].tolist(),
            listed_times(self.plan, events),
            self.hit_counts[self.ranking].tolist(),
            map(self.in_unit, self.harm[self.ranking].tolist()),
            [None if steps < 0 else self.in_unit(steps) for steps in clearing_times],
        )
        return list(map(Trial._make, columns))

    @cached_property
    def hours(self) -> list[Hour]:
        """Each line's hours, worst first by their mean knock-on."""
        start_hours: Iterable[int | None] = self.start_hours or repeat(None)
        group, line_hours = encode(list(zip(self.start_lines, start_hours)))
        sums = totals(self.harm, group, len(line_hours)).tolist()
        counts = np.bincount(group).tolist()
        hours = [
            Hour(line, hour, self.in_unit(harm), count)
            for (line, hour), harm, count in zip(line_hours, sums, counts)
        ]
        return sorted(hours, key=lambda hour: -hour.mean)

    @cached_property
    def places(self) -> list[JumpPlace]:
        """Where delay jumps from one train to another, worst first."""
        return self.places_of(slice(None))


def hotspots(
    graph: Timetable | EventGraph,
    *,
    late: Fraction | float | str | None = None,
    window: Span | None = None,
    at: str | None = None,
    tau: Fraction | float | str | None = None,
    max_knock_on: Fraction | float | str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Hotspots:
    """Returns the harm to the others when each train in turn starts late, with everything else to plan.

    A trial's knock-on is the sum, over the other trains that become late, of each one's worst delay.
    A time is a number in the network's unit, or text such as "90s".

    Args:
        graph: A timetable, or a graph with segments from `load`.
        late: The delay. By default 5 minutes.
        window: On a day, only the trains that leave then: "07:00-09:00", or two times in the unit.
        at: Delay the trains where they leave this station, not at their first departure.
        tau: The period. By default the network's own.
        max_knock_on: The most that one train may cause for the result to have `passed`.
        progress: Is called with the trials done and their total.

    Returns:
        The `weakest_place`; `late`; the `knock_on` of all trials and their `median`; `passed`; and, each worst
        first, the `trains`, the `hours` of each line, and the `places` where delay jumps from one train to another.

    Raises:
        InfeasibleError: The trains block each other, or run ever later even with no delay.
        InputError: The network has no trains or no period, or no train fits `window` and `at`.
    """
    graph = as_graph(graph)
    return find_hotspots(
        graph, late, window_of(graph, window), at=at, tau=tau, max_knock_on=max_knock_on, progress=progress
    )


def find_hotspots(
    graph: EventGraph,
    late: Fraction | float | str | None = None,
    window: Window | None = None,
    *,
    at: str | None = None,
    tau: Fraction | float | str | None = None,
    max_knock_on: Fraction | float | str | None = None,
    progress: Callable[[int, int], None] | None = None,
    budget: float = np.inf,
    starts: Indices | None = None,
) -> Hotspots:
    """Returns what `hotspots` does, for other analyses.

    `starts` names the departures to delay, in place of `window` and `at`. Beyond the `budget`, which counts
    the constraints looked at, this raises TooMuchWork.
    """
    if not len(graph.departures):
        raise InputError("hotspots needs a network with segments, whose trains it delays")
    ticks = Fraction(LATE) if late is None else non_negative(graph, late, "the delay")
    if not ticks:
        raise InputError("the delay must be above 0")
    limit = None
    if max_knock_on is not None:
        limit = non_negative(graph, max_knock_on, "the most knock-on") / graph.scale
    trials = _prepare_trials(graph, period_of(graph, tau_in_unit(graph, tau)), ticks)
    if starts is None:
        starts = _departures_to_delay(graph, window, at)
    return Hotspots(
        graph=graph,
        late=ticks / graph.scale,
        window=window,
        trials=trials,
        starts=starts,
        hits=trials.hits(starts, int(ticks * trials.plan.fineness), progress, budget),
        at=at,
        max_knock_on=limit,
    )


def hotspots_if_cheap(
    graph: EventGraph, window: Window | None, tau: Fraction | None = None
) -> Hotspots | None:
    """Returns the hotspots for the head of another page. None if there are none, or they take much work."""
    budget = _CHEAP_WORK + _CHEAP_WORK_FOR_EACH_EVENT * graph.arcs.size
    try:
        return find_hotspots(graph, window=window, tau=tau, budget=budget)
    except (TooMuchWork, MaxplanError):
        return None


@once_per_graph
def _prepare_trials(graph: EventGraph, tau: Fraction, late: Fraction) -> Trials:
    return Trials(plan_in_use(graph, tau).in_finer_steps(late))


def _departures_to_delay(graph: EventGraph, window: Window | None, station: str | None) -> Indices:
    """Returns each train's first departure, or its first from the station, if that lies in the window."""
    events = graph.departures[graph.trains.order]
    if station is not None:
        events = events[at_station(graph, station)[events]]
    if not len(events):
        raise InputError(f"no train leaves {station}: trains only end there")
    events = events[run_starts(graph.train_of[events])]
    events = events[events_in_window(graph, window)[events]]
    if not len(events):
        leaves = f"leaves {station}" if station else "starts its trip"
        raise InputError(f"no train {leaves} in the window {window}")
    return np.asarray(events)
