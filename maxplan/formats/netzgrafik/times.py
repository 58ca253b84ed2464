"""The planned times of a trainrun.

Each `time` is a minute of the hour, and `travelTime` tells the whole hours between two. `consecutiveTime` is only
the editor's cache, which scripts get wrong. So it just tells in which hour a trip starts.
"""

from typing import NamedTuple

from maxplan.derive.trips import ImportLog
from maxplan.formats.netzgrafik.drawing import Port, Run, Way
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import HOUR

_TIME_KEYS = ("sourceDeparture", "targetArrival", "targetDeparture", "sourceArrival")


class Frequency(NamedTuple):
    every: int  # in ticks
    offset: int  # of the first trip, as for a train in the odd hours


class Times(NamedTuple):
    """Ticks, by leg."""

    departs: list[int]
    arrives: list[int]

    def later_by(self, shift: int) -> "Times":
        return Times([time + shift for time in self.departs], [time + shift for time in self.arrives])


class Timer:
    """Works out the times of one way after another. A way back may depend on the way out before it."""

    def __init__(self, log: ImportLog) -> None:
        self._log = log
        self._arrived: dict[
            Port, int
        ] = {}  # when a way out reached its terminus, until its way back is timed

    def times(self, way: Way, frequency: Frequency) -> Times:
        """Returns the times of one trip along this way."""
        arrival_out = self._arrived.pop(way[0].start, None)
        times = _times_from(_start(way, frequency, arrival_out), way)
        if arrival_out is None:
            self._arrived[way[-1].end] = times.arrives[-1]

        planned = [arrives - departs for departs, arrives in zip(times.departs, times.arrives)]
        contradictions = sum(_travel_time(run, default=time) != time for run, time in zip(way, planned))
        self._log.repaired["travel times that contradict the clock times, which were used"] += contradictions
        return times


def _start(way: Way, frequency: Frequency, arrival_out: int | None) -> int:
    """Returns the first departure, in its right hour. With no cache, a way back mirrors the way out's arrival."""
    minute = way[0].departure.ticks("time")
    cached = way[0].departure.ticks("consecutiveTime", MISSING)
    if cached != MISSING and _counts_past_the_hour(way) and (cached - minute) % HOUR == 0:
        return cached
    if arrival_out is None:
        return minute + frequency.offset
    mirrored = -arrival_out % frequency.every
    return minute + round((mirrored - minute) / HOUR) * HOUR


def _counts_past_the_hour(way: Way) -> bool:
    """Returns whether the cache counts a round trip on, as the editor does. A script often just repeats the minutes."""
    cached = [
        run.section.part(key, {}).ticks("consecutiveTime", MISSING) for run in way for key in _TIME_KEYS
    ]
    return max(cached) >= HOUR


def _times_from(start: int, way: Way) -> Times:
    """Returns the times of a trip that starts then. Each is the next one that has the file's minute."""
    times = Times([], [])
    now = start
    minute = way[0].departure.ticks("time")
    for run in way:
        departure_minute = run.departure.ticks("time")
        now += (departure_minute - minute) % HOUR
        times.departs.append(now)

        minute = run.arrival.ticks("time")
        within_hour = (minute - departure_minute) % HOUR
        hours = round((_travel_time(run, default=within_hour) - within_hour) / HOUR)
        now += within_hour + max(hours, 0) * HOUR
        times.arrives.append(now)
    return times


def _travel_time(run: Run, default: int) -> int:
    """Returns the travel time that the section states for this direction; else that of the other; else `default`."""
    key = "travelTime" if run.is_as_drawn else "backwardTravelTime"
    forward = run.section.get("travelTime", dict, {})
    return run.section.part(key, forward).ticks("time", default)
