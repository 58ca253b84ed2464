"""Whether a vehicle turns round between two trips or runs straight on, as on a ring."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import pairwise

from maxplan.derive.stopping import StoppingPatterns
from maxplan.derive.trips import Assumptions, SourceTrips, Trip
from maxplan.timetable.values import MINUTE

_Stream = tuple[str, tuple[str, str]]  # a line, and a hop of it from one station to the next
_BRIEF_STOP, _NEARLY_ALL = 2 * MINUTE, 0.8
_THROUGH_STOP = MINUTE  # between two lines; a longer one could as well be a connection
_SHARPEST = math.cos(math.radians(40))  # no line bends back more sharply between three stops


class Headings:
    def __init__(self, timetable: SourceTrips, patterns: StoppingPatterns, assumptions: Assumptions) -> None:
        self.timetable, self.patterns = timetable, patterns
        self.turn_at, self.run_on = assumptions.turn_at, assumptions.run_on
        self._doubles_back = cache(self._leads_back)

    def turns(self, before: Trip, after: Trip) -> bool:
        (came, here), (there, goes) = before.stations[-2:], after.stations[:2]
        if here != there or came == goes or here in self.turn_at:
            return True
        is_round = before.stations[0] == here and before.stations[1] == goes
        return not is_round and self._doubles_back(came, here, goes)

    def _leads_back(self, came: str, here: str, goes: str) -> bool:
        """An express may come from, or go to, another stop than the stopping train on the same track."""
        if {came, *self.patterns.passed(came, here)} & {goes, *self.patterns.passed(here, goes)}:
            return True
        one, other = (
            self.timetable.station(here).metres_to(self.timetable.station(key)) for key in (came, goes)
        )
        if one is None or other is None:
            return False
        return one[0] * other[0] + one[1] * other[1] > _SHARPEST * math.hypot(*one) * math.hypot(*other)

    def running_on(self, joined: dict[str, str]) -> Iterator[tuple[list[Trip], list[Trip]]]:
        """Groups of arrivals, each with the departures that they run straight on to.

        Within a line that is so on a ring, and where the departures nearly always follow at once. Between
        lines they must follow at once, and there must be a ring, no way back, or the same in both directions.
        """
        ending: defaultdict[_Stream, list[Trip]] = defaultdict(list)
        starting: defaultdict[str, defaultdict[_Stream, list[Trip]]] = defaultdict(lambda: defaultdict(list))
        for trip in self.timetable.trips:
            ending[trip.line, (trip.stations[-2], trip.stations[-1])].append(trip)
            starting[trip.stations[0]][trip.line, (trip.stations[0], trip.stations[1])].append(trip)
        ahead = {
            (one, other): (arrivals, departures)
            for one, arrivals in ending.items()
            for other, departures in starting[one[1][1]].items()
            if not all(self.turns(trip, departures[0]) for trip in arrivals)
        }
        at_once = {pair for pair, trips in ahead.items() if self._follow_within(*trips, _BRIEF_STOP)}
        through = {
            (one[0], one[1][1], other[0])
            for one, other in at_once
            if self._follow_within(*ahead[one, other], _THROUGH_STOP)
        }
        onward, choices = (
            self._onward(pair for pair in ahead if pair[0][0] == pair[1][0] or pair in at_once),
            Counter(one for one, _ in ahead),
        )
        for one, other in sorted(
            ahead, key=lambda pair: (pair[0][0] != pair[1][0], [-len(trips) for trips in ahead[pair]])
        ):
            line, (_, here) = one
            is_one_way = choices[one] == len(starting[here]) and here not in joined
            is_mutual = {(line, here, other[0]), (other[0], here, line)} <= through
            is_seen = (one, other) in at_once and (line == other[0] or is_one_way or is_mutual)
            if (
                here in self.run_on
                or is_seen
                or (other in onward.get(one, ()) and _leads_to(onward, other, one))
            ):
                yield ahead[one, other]

    def _onward(self, between_trips: Iterable[tuple[_Stream, _Stream]]) -> dict[_Stream, set[_Stream]]:
        """What can follow each hop of each line, with no turning round."""
        onward = defaultdict(set)
        for line, stations in {(trip.line, tuple(trip.stations)) for trip in self.timetable.trips}:
            for hop, then in pairwise(pairwise(stations)):
                onward[line, hop].update([(line, then)] if hop[0] != then[1] else [])
        for one, other in between_trips:
            onward[one].add(other)
        return onward

    def _follow_within(self, arrivals: list[Trip], departures: list[Trip], longest: int) -> bool:
        period = self.timetable.period
        times = sorted(trip.departs[0] % period for trip in departures)
        times.append(times[0] + period)
        waits = [
            times[bisect_left(times, time)] - time
            for time in (trip.arrives[-1] % period for trip in arrivals)
        ]
        return sum(wait <= longest for wait in waits) >= _NEARLY_ALL * max(len(arrivals), len(departures) / 2)


def _leads_to(onward: dict[_Stream, set[_Stream]], start: _Stream, goal: _Stream) -> bool:
    seen, open_hops = {start}, [start]
    while open_hops and goal not in seen:
        fresh = onward.get(open_hops.pop(), set()) - seen
        seen |= fresh
        open_hops += fresh
    return goal in seen
