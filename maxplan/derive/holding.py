"""Which transfers are held."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from maxplan.derive.trips import (
    Assumptions,
    Interchange,
    Leg,
    SourceTrips,
    arrival_time,
    departure_time,
    next_leg,
)
from maxplan.timetable.values import HOUR

LONGEST_PLANNED = 3 * HOUR  # in a whole day, the last arrival does not connect with tomorrow's first train
_NOT_HELD = "possible transfers that are neither planned nor within --hold"


class HeldTransfer(NamedTuple):
    wait: int  # as planned
    interchange: Interchange  # which has all that the source says of it


class _Departures:
    """Legs by their departure within the period. There are two laps, so that a search can run past its end."""

    def __init__(self, legs: Sequence[Leg], period: int) -> None:
        self.period = period
        lap = sorted(legs, key=lambda leg: departure_time(leg) % period)
        times = [departure_time(leg) % period for leg in lap]
        self.legs = lap + lap
        self.times = times + [time + period for time in times]

    def first_from(self, time: int) -> tuple[Leg, int]:
        """Returns the first leg that leaves at this time or later, and how much later."""
        time %= self.period
        index = bisect_left(self.times, time)
        return self.legs[index], self.times[index] - time

    def within(self, time: int, longest: int) -> list[tuple[Leg, int]]:
        """Returns each leg that leaves at this time or at most `longest` later, and how much later."""
        time %= self.period
        start = bisect_left(self.times, time)
        end = bisect_right(self.times, time + min(longest, self.period - 1))
        return [(self.legs[index], self.times[index] - time) for index in range(start, end)]


def held_transfers(source: SourceTrips, assumptions: Assumptions) -> dict[tuple[Leg, Leg], HeldTransfer]:
    """Returns, by feeder and connection, the planned transfers and those within `assumptions.hold`."""
    held: dict[tuple[Leg, Leg], HeldTransfer] = {}
    left_out = source.tally.left_out
    for interchange in source.interchanges:
        departures = _Departures(interchange.connections, source.period)
        if interchange.wait is not None:
            held[interchange.feeders[0], departures.legs[0]] = HeldTransfer(interchange.wait, interchange)
            continue
        if interchange.planned and interchange.connections:
            for feeder, connection, wait in _planned_transfers(interchange, departures):
                if wait <= LONGEST_PLANNED:
                    held[feeder, connection] = HeldTransfer(wait, interchange)
                else:
                    left_out["planned transfers with a wait of over 3 hours"] += 1
        minimum = assumptions.minimum("transfer", interchange.minimum) or 0
        for feeder in interchange.feeders:
            reached = []
            if assumptions.hold is not None:
                reached = departures.within(arrival_time(feeder) + minimum, assumptions.hold)
            left_out[_NOT_HELD] += not (reached or interchange.planned)
            for connection, buffer in reached:
                if connection != next_leg(feeder):
                    held.setdefault((feeder, connection), HeldTransfer(minimum + buffer, interchange))
    return held


def _planned_transfers(interchange: Interchange, departures: _Departures) -> Iterator[tuple[Leg, Leg, int]]:
    """Yields each feeder, connection and wait.

    Each feeder meets the first departure that its passengers can reach, which waits for the last such feeder.
    """
    walk = max(interchange.minimum, 0)
    last_feeder: dict[Leg, Leg] = {}
    shortest_wait: dict[Leg, int] = {}
    for feeder in interchange.feeders:
        connection, buffer = departures.first_from(arrival_time(feeder) + walk)
        if connection == next_leg(feeder):
            continue
        if connection not in shortest_wait or walk + buffer < shortest_wait[connection]:
            last_feeder[connection] = feeder
            shortest_wait[connection] = walk + buffer
    for connection, feeder in last_feeder.items():
        yield feeder, connection, shortest_wait[connection]
