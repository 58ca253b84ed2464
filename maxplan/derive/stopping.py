"""Where a train passes without stopping, judging by the trains that do stop."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from maxplan.derive.trips import SourceTrips, Trip
from maxplan.timetable.values import MINUTE

Way = tuple[str, ...]  # stations
# A way with stops may take so many times as long, and so much more, and be so much longer. Else it is another line.
_SLOWER, _ALLOWANCE, _LONGER = 2.5, 2 * MINUTE, 1.6


class StoppingPatterns:
    def __init__(self, timetable: SourceTrips) -> None:
        self.timetable = timetable
        self.quickest: dict[tuple[str, str], int] = {}
        self._calling: defaultdict[str, list[Trip]] = defaultdict(list)
        slowest_first = sorted(timetable.trips, key=lambda trip: trip.departs[0] - trip.arrives[-1])
        for trip in {
            tuple(trip.stations): trip for trip in slowest_first
        }.values():  # the quickest of each pattern
            for hop, departs, arrives in zip(pairwise(trip.stations), trip.departs, trip.arrives):
                self.quickest[hop] = min(arrives - departs, self.quickest.get(hop, arrives - departs))
            for station in set(trip.stations):
                self._calling[station].append(trip)

    def ways(self, start: str, end: str) -> set[Way]:
        """The ways with stops on which other trains go from `start` to `end`, about as directly."""
        return set(self._ways(start, end, self.quickest[start, end]))

    def passed(self, start: str, end: str) -> set[str]:
        """The stations on those ways, or on those of the opposite direction."""
        run = self.quickest[start, end]
        return {
            station
            for ends in ((start, end), (end, start))
            for way in self._ways(*ends, run)
            for station in way[1:-1]
        }

    def _ways(self, start: str, end: str, run: int) -> Iterator[Way]:
        for trip in self._calling[start] if start != end else ():
            stations = list(trip.stations)
            first = stations.index(start)
            if end not in stations[first + 2 :] or stations[first + 1] == end:
                continue
            last = stations.index(end, first + 2)
            way = tuple(stations[first : last + 1])
            is_ring = {(start, end), (end, start)} & set(pairwise(stations))  # the same train takes both ways
            time = trip.arrives[last - 1] - trip.departs[first]
            if (
                not is_ring
                and len(set(way)) == len(way)
                and time <= _SLOWER * run + _ALLOWANCE
                and self._is_direct(way)
            ):
                yield way

    def _is_direct(self, way: Way) -> bool:
        stations = list(map(self.timetable.station, way))
        straight = stations[0].distance(stations[-1])
        return (
            not straight
            or sum(one.distance(other) or 0 for one, other in pairwise(stations)) <= _LONGER * straight
        )
