"""Data sets with one set of events for each line, however often it runs: FREQUENCY_AS_ATTRIBUTE."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from maxplan import limits
from maxplan.derive.trips import Continuation, Leg, Separation, SourceTrips, Trip
from maxplan.errors import InputError


def lacks_further_runs(trips: list[Trip], frequencies: dict[str, int]) -> bool:
    """Returns whether some line runs several times a period, though each has only one trip each way.

    The settings are no safe sign of this model, so the trips tell.
    """
    starts = {(trip.line, trip.stations[0], trip.stations[1]) for trip in trips}
    return len(starts) == len(trips) and any(frequencies.get(trip.line, 1) > 1 for trip in trips)


def repeat_lines(timetable: SourceTrips, frequencies: dict[str, int]) -> None:
    """Adds each line's further runs, evenly spaced, with their links. It does nothing if the data set has them."""
    if not lacks_further_runs(timetable.trips, frequencies):
        return
    counts = {trip: max(frequencies.get(trip.line, 1), 1) for trip in timetable.trips}
    _check_size(timetable, counts)
    runs = _Runs(counts, timetable.period)

    timetable.trips = [run for trip in counts for run in runs.of_trip[trip]]
    added = len(timetable.trips) - len(counts)
    timetable.tally.repaired["further runs of lines that have one set of events"] = added
    timetable.interchanges = [
        change._replace(feeders=runs.legs(change.feeders[0]), connections=runs.legs(change.connections[0]))
        for change in timetable.interchanges
    ]
    timetable.continuations = [copy for link in timetable.continuations for copy in runs.continuations(link)]

    # The file has a headway's row once for each further run, so each copy comes several times.
    separations: dict[tuple[Leg, bool, Leg, bool], Separation] = {}
    for separation in timetable.separations:
        for copy in runs.separations(separation):
            separations.setdefault(
                (copy.before, copy.before_is_arrival, copy.after, copy.after_is_arrival), copy
            )
    timetable.separations = list(separations.values())


def _check_size(timetable: SourceTrips, counts: dict[Trip, int]) -> None:
    events = sum(2 * count * trip.leg_count for trip, count in counts.items())
    separations = sum(counts[one.before[0]] * counts[one.after[0]] for one in timetable.separations)
    if max(events, separations) > limits.EVENTS:
        raise InputError(
            f"{timetable.source}: with each line's frequency, it is over the limit of {limits.EVENTS:,} events"
        )


class _Runs:
    """The runs of each trip within a period. The first is the trip itself."""

    def __init__(self, counts: dict[Trip, int], period: int) -> None:
        self._period = period
        self._shift: dict[Trip, int] = {}  # of each run, from the first one
        self.of_trip: dict[Trip, list[Trip]] = {}
        for trip, count in counts.items():
            shifts = [index * period // count for index in range(count)]
            self.of_trip[trip] = [_later_run(trip, index, shift) for index, shift in enumerate(shifts)]
            self._shift.update(zip(self.of_trip[trip], shifts))

    def legs(self, leg: Leg) -> list[Leg]:
        """Returns this leg of each run."""
        trip, index = leg
        return [(run, index) for run in self.of_trip[trip]]

    def continuations(self, link: Continuation) -> Iterator[Continuation]:
        """Yields the link of each run: its vehicle takes the first run of the next trip that it can reach."""
        for before in self.of_trip[link.before]:
            waits = {
                after: self._wait(link.wait, before, after, link.minimum)
                for after in self.of_trip[link.after]
            }
            after = min(waits, key=waits.__getitem__)
            yield link._replace(before=before, after=after, wait=waits[after])

    def separations(self, separation: Separation) -> Iterator[Separation]:
        """Yields the separation for each pair of runs."""
        befores = self.legs(separation.before)
        afters = self.legs(separation.after)
        is_headway = separation.kind == "headway"
        minimum = separation.minimum
        # The rows of one headway differ in their bounds, by whole steps.
        step = self._period // math.lcm(len(befores), len(afters))
        if is_headway and step < self._period:
            minimum %= step
        least_wait = 0 if is_headway else minimum
        for before, after in product(befores, afters):
            wait = self._wait(separation.wait, before[0], after[0], least_wait)
            yield separation._replace(before=before, after=after, wait=wait, minimum=minimum)

    def _wait(self, of_first_runs: int, before: Trip, after: Trip, least: int) -> int:
        """Returns the shortest wait from `least` on between two runs, given that between their first runs."""
        wait = of_first_runs + self._shift[after] - self._shift[before]
        return least + (wait - least) % self._period


def _later_run(trip: Trip, index: int, shift: int) -> Trip:
    """Returns the run with this index, named L7a2 after L7a1, or L7-2 after L7."""
    if index == 0:
        return trip
    stem = trip.name.removesuffix("1") if trip.name.endswith(("a1", "b1")) else f"{trip.name}-"
    return replace(
        trip,
        name=f"{stem}{index + 1}",
        departs=[time + shift for time in trip.departs],
        arrives=[time + shift for time in trip.arrives],
    )
