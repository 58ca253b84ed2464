"""Whether a vehicle turns round between two trips or runs straight on, as on a ring."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from maxplan.derive.stopping import StoppingPatterns
from maxplan.derive.trips import Assumptions, SourceTrips, Trip
from maxplan.derive.vehicles.matching import Meeting
from maxplan.timetable.values import MINUTE

_BRIEF_STOP = 2 * MINUTE
_THROUGH_STOP = MINUTE  # between two lines; a longer one could as well be a connection
_NEARLY_ALL = 0.8
_SHARPEST = math.cos(math.radians(40))  # no line bends back more sharply between three stops


class _LineHop(NamedTuple):
    """The trains of a line from one station to the next."""

    line: str
    origin: str
    destination: str


class _WayOn(NamedTuple):
    """The last hop of some trips, and the first hop of others that lies straight ahead of it."""

    arriving: _LineHop
    leaving: _LineHop

    @property
    def station(self) -> str:
        return self.arriving.destination

    @property
    def keeps_line(self) -> bool:
        return self.arriving.line == self.leaving.line


_Successors = dict[_LineHop, set[_LineHop]]


class Headings:
    """Tells the directions in which trips end and start, from their stations and the places of those."""

    def __init__(self, source: SourceTrips, patterns: StoppingPatterns, assumptions: Assumptions) -> None:
        self.source = source
        self.patterns = patterns
        self.assumptions = assumptions
        self._cached_leads_back = cache(self._leads_back)
        self._ending: defaultdict[_LineHop, list[Trip]] = defaultdict(list)
        self._starting: defaultdict[str, dict[_LineHop, list[Trip]]] = defaultdict(dict)  # by station
        for trip in source.trips:
            self._ending[_LineHop(trip.line, trip.stations[-2], trip.stations[-1])].append(trip)
            first_hop = _LineHop(trip.line, trip.stations[0], trip.stations[1])
            self._starting[first_hop.origin].setdefault(first_hop, []).append(trip)

    def turns(self, before: Trip, after: Trip) -> bool:
        """Returns whether a vehicle would have to turn round between these two trips."""
        came_from, here = before.stations[-2:]
        starts_at, goes_to = after.stations[:2]
        if here != starts_at or came_from == goes_to or here in self.assumptions.turn_at:
            return True
        is_another_lap = before.stations[0] == here and before.stations[1] == goes_to
        return not is_another_lap and self._cached_leads_back(came_from, here, goes_to)

    def _leads_back(self, came_from: str, here: str, goes_to: str) -> bool:
        """Returns whether a train leaves the way that it came.

        An express may come from, or go to, another stop than the stopping train on the same track.
        """
        behind = {came_from, *self.patterns.stations_between(came_from, here)}
        ahead = {goes_to, *self.patterns.stations_between(here, goes_to)}
        if behind & ahead:
            return True
        station = self.source.station(here)
        backward = station.metres_to(self.source.station(came_from))
        forward = station.metres_to(self.source.station(goes_to))
        if backward is None or forward is None:
            return False
        dot_product = backward[0] * forward[0] + backward[1] * forward[1]
        return dot_product > _SHARPEST * math.hypot(*backward) * math.hypot(*forward)

    def straight_meetings(self, joined_terminals: dict[str, str]) -> Iterator[Meeting]:
        """Yields groups of arrivals, each with the departures that they run straight on to.

        Within a line that is so on a ring, and where the departures nearly always follow at once. Between
        lines they must follow at once, and there must be a ring, no way back, or the same in both directions.
        """
        meetings = self._ways_on()
        at_once = {way for way, meeting in meetings.items() if self._follow_within(meeting, _BRIEF_STOP)}
        evident = self._evident_ways(at_once, meetings, joined_terminals)
        successors = self._successors(way for way in meetings if way.keeps_line or way in at_once)

        def rank(way: _WayOn) -> tuple[bool, int, int]:
            return not way.keeps_line, -len(meetings[way].arrivals), -len(meetings[way].departures)

        for way in sorted(meetings, key=rank):
            if way.station in self.assumptions.run_on or way in evident or _closes_a_ring(way, successors):
                yield meetings[way]

    def _evident_ways(
        self, at_once: set[_WayOn], meetings: dict[_WayOn, Meeting], joined_terminals: dict[str, str]
    ) -> set[_WayOn]:
        """Returns those of `at_once` that trains are taken to use, even if they close no ring."""
        one_way = self._with_no_way_back(meetings, joined_terminals)
        through = [way for way in at_once if self._follow_within(meetings[way], _THROUGH_STOP)]
        mutual = _in_both_directions(at_once, through)
        return {way for way in at_once if way.keeps_line or way in one_way or way in mutual}

    def _ways_on(self) -> dict[_WayOn, Meeting]:
        """Returns each way on that some arriving train could take without turning round, with its trips."""
        meetings = {}
        for arriving, arrivals in self._ending.items():
            for leaving, departures in self._starting[arriving.destination].items():
                if not all(self.turns(trip, departures[0]) for trip in arrivals):
                    meetings[_WayOn(arriving, leaving)] = Meeting(arrivals, departures)
        return meetings

    def _with_no_way_back(self, ways: dict[_WayOn, Meeting], joined_terminals: dict[str, str]) -> set[_WayOn]:
        """Returns the ways on at whose station every trip that starts lies straight ahead of the arrival."""
        ways_ahead = Counter(way.arriving for way in ways)
        return {
            way
            for way in ways
            if ways_ahead[way.arriving] == len(self._starting[way.station])
            and way.station not in joined_terminals
        }

    def _successors(self, between_trips: Iterable[_WayOn]) -> _Successors:
        """Returns what can follow each hop of each line, with no turning round."""
        successors = defaultdict(set)
        for line, stations in {(trip.line, tuple(trip.stations)) for trip in self.source.trips}:
            hops = [_LineHop(line, origin, destination) for origin, destination in pairwise(stations)]
            for hop, following in pairwise(hops):
                if following.destination != hop.origin:
                    successors[hop].add(following)
        for way in between_trips:
            successors[way.arriving].add(way.leaving)
        return successors

    def _follow_within(self, meeting: Meeting, longest: int) -> bool:
        """Returns whether a departure follows nearly each arrival so soon, and not many others leave."""
        period = self.source.period
        departs = sorted(trip.departs[0] % period for trip in meeting.departures)
        departs.append(departs[0] + period)
        arrives = [trip.arrives[-1] % period for trip in meeting.arrivals]
        followed = sum(departs[bisect_left(departs, time)] - time <= longest for time in arrives)
        return followed >= _NEARLY_ALL * max(len(meeting.arrivals), len(meeting.departures) / 2)


def _in_both_directions(ways: Iterable[_WayOn], through: list[_WayOn]) -> set[_WayOn]:
    """Returns those of `ways` between whose two lines, at their station, `through` leads there and back."""
    forth = {(way.station, way.arriving.line, way.leaving.line) for way in through}
    back = {(way.station, way.leaving.line, way.arriving.line) for way in through}
    both = forth & back
    return {way for way in ways if (way.station, way.arriving.line, way.leaving.line) in both}


def _closes_a_ring(way: _WayOn, successors: _Successors) -> bool:
    """Returns whether a train that takes this way on can come back to it without turning round."""
    if way.leaving not in successors.get(way.arriving, ()):
        return False
    seen = {way.leaving}
    to_visit = [way.leaving]
    while to_visit and way.arriving not in seen:
        unseen = successors.get(to_visit.pop(), set()) - seen
        seen |= unseen
        to_visit += unseen
    return way.arriving in seen
