"""Whether a vehicle turns round between two trips or runs straight on, as on a ring."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import pairwise

from maxplan.importers.stopping import StoppingPatterns
from maxplan.importers.trips import Timetable, Trip
from maxplan.network.values import MINUTE

_Hop = tuple[str, str]
_BRIEF_STOP, _NEARLY_ALL = 2 * MINUTE, 0.8
_SHARPEST = math.cos(math.radians(40))  # no line bends back more sharply between three stops


class Headings:
    def __init__(self, timetable: Timetable, patterns: StoppingPatterns, turn_at: tuple[str, ...]) -> None:
        self.timetable, self.patterns, self.turn_at = timetable, patterns, turn_at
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

        That is so on a ring, and where the departures nearly always follow at once: those of the same line, or
        of another if no train goes back.
        """
        ending: defaultdict[tuple[str, _Hop], list[Trip]] = defaultdict(list)
        starting: defaultdict[str, defaultdict[tuple[str, str], list[Trip]]] = defaultdict(
            lambda: defaultdict(list)
        )
        for trip in self.timetable.trips:
            ending[trip.line, (trip.stations[-2], trip.stations[-1])].append(trip)
            starting[trip.stations[0]][trip.line, trip.stations[1]].append(trip)
        ahead = {
            (line, hop): [
                own
                for own in starting[hop[1]].values()
                if not all(self.turns(trip, own[0]) for trip in trips)
            ]
            for (line, hop), trips in ending.items()
        }
        onward = self._onward_hops(ahead)
        last_resort = []
        for (line, hop), arrivals in sorted(ending.items(), key=lambda item: -len(item[1])):
            for departures in sorted(ahead[line, hop], key=len, reverse=True):
                first = hop[1], departures[0].stations[1]
                if departures[0].line == line and (
                    _leads_to(onward[line], first, hop) or self._follow_at_once(arrivals, departures)
                ):
                    yield arrivals, departures
                elif (
                    len(ahead[line, hop]) == len(starting[hop[1]])
                    and hop[1] not in joined
                    and self._follow_at_once(arrivals, departures)
                ):
                    last_resort.append((arrivals, departures))
        yield from last_resort

    def _onward_hops(
        self, ahead: dict[tuple[str, _Hop], list[list[Trip]]]
    ) -> dict[str, dict[_Hop, set[_Hop]]]:
        """By line: the hops that can follow each hop with no turning round."""
        onward: defaultdict[str, dict[_Hop, set[_Hop]]] = defaultdict(dict)
        for line, stations in {(trip.line, tuple(trip.stations)) for trip in self.timetable.trips}:
            for hop, then in pairwise(pairwise(stations)):
                onward[line].setdefault(hop, set()).update([then] if hop[0] != then[1] else [])
        for (line, hop), groups in ahead.items():
            onward[line].setdefault(hop, set()).update(
                (hop[1], own[0].stations[1]) for own in groups if own[0].line == line
            )
        return onward

    def _follow_at_once(self, arrivals: list[Trip], departures: list[Trip]) -> bool:
        period = self.timetable.period
        times = sorted(trip.departs[0] % period for trip in departures)
        times.append(times[0] + period)
        waits = [
            times[bisect_left(times, time)] - time
            for time in (trip.arrives[-1] % period for trip in arrivals)
        ]
        return sum(wait <= _BRIEF_STOP for wait in waits) >= _NEARLY_ALL * max(
            len(arrivals), len(departures) / 2
        )


def _leads_to(onward: dict[_Hop, set[_Hop]], start: _Hop, goal: _Hop) -> bool:
    seen, open_hops = {start}, [start]
    while open_hops and goal not in seen:
        fresh = onward.get(open_hops.pop(), set()) - seen
        seen |= fresh
        open_hops += fresh
    return goal in seen
