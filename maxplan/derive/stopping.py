"""Where a train passes without stopping, judging by the trains that do stop."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from maxplan.derive.trips import SourceTrips, Trip
from maxplan.timetable.values import MINUTE

Way = tuple[str, ...]  # stations

# Beyond these limits, a way with stops is another railway than the one that a train without stops takes.
_SLOWER = 2.5  # it may take so many times as long,
_ALLOWANCE = 2 * MINUTE  # and so much more;
_LONGER = 1.6  # and be so many times as long as the straight line


class StoppingPatterns:
    """The quickest trip of each sequence of stations, to look up the ways between two stations."""

    def __init__(self, source: SourceTrips) -> None:
        self.source = source
        self.quickest: dict[tuple[str, str], int] = {}  # the running time from one station to the next
        self._calling: defaultdict[str, list[Trip]] = defaultdict(list)  # by station
        for trip in _quickest_of_each_pattern(source.trips):
            for hop, departs, arrives in zip(pairwise(trip.stations), trip.departs, trip.arrives):
                run = arrives - departs
                self.quickest[hop] = min(run, self.quickest.get(hop, run))
            for station in set(trip.stations):
                self._calling[station].append(trip)

    def ways(self, start: str, end: str) -> set[Way]:
        """Returns the ways with stops on which other trains go from `start` to `end`, about as directly."""
        return set(self._ways(start, end, self.quickest[start, end]))

    def stations_between(self, start: str, end: str) -> set[str]:
        """Returns the stations on those ways, or on those of the opposite direction."""
        run = self.quickest[start, end]
        ways = [*self._ways(start, end, run), *self._ways(end, start, run)]
        return {station for way in ways for station in way[1:-1]}

    def _ways(self, start: str, end: str, run: int) -> Iterator[Way]:
        """Yields each way with stops that a train without them, which takes `run`, could be on."""
        if start == end:
            return
        for trip in self._calling[start]:
            stations = list(trip.stations)
            first = stations.index(start)
            if end not in stations[first + 2 :] or stations[first + 1] == end:
                continue
            last = stations.index(end, first + 2)
            way = tuple(stations[first : last + 1])
            is_ring = {(start, end), (end, start)} & set(pairwise(stations))  # the same train takes both ways
            has_loop = len(set(way)) < len(way)
            is_slow = trip.arrives[last - 1] - trip.departs[first] > _SLOWER * run + _ALLOWANCE
            if not (is_ring or has_loop or is_slow) and self._is_direct(way):
                yield way

    def _is_direct(self, way: Way) -> bool:
        """Returns whether the way is no detour, as far as the places of its stations are known."""
        stations = [self.source.station(key) for key in way]
        straight = stations[0].distance(stations[-1])
        if not straight:
            return True
        return sum(here.distance(there) or 0 for here, there in pairwise(stations)) <= _LONGER * straight


def _quickest_of_each_pattern(trips: list[Trip]) -> list[Trip]:
    slowest_first = sorted(trips, key=lambda trip: trip.departs[0] - trip.arrives[-1])
    return list({tuple(trip.stations): trip for trip in slowest_first}.values())
