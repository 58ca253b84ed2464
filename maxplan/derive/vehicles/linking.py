"""The one step that decides which trip each vehicle runs next."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable

from maxplan.derive.stopping import StoppingPatterns
from maxplan.derive.trips import Assumptions, Continuation, SourceTrips, Trip
from maxplan.derive.vehicles.headings import Headings
from maxplan.derive.vehicles.matching import match
from maxplan.derive.vehicles.terminals import join_terminals
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import DAY

_Key = Callable[[Trip], Hashable]
# What an arrival and a departure at one terminal must share, best first: the line; the route, run
# backwards; the track that they come and go by.
_PREFERENCES: list[tuple[_Key, _Key]] = [
    (lambda trip: trip.line, lambda trip: trip.line),
    (lambda trip: trip.stations[0], lambda trip: trip.stations[-1]),
    (lambda trip: trip.stations[-2], lambda trip: trip.stations[1]),
]
_ANY: tuple[_Key, _Key] = (lambda _: None, lambda _: None)


class Linker:
    """The source's claims come first. Then trains run straight on where they can, and turn round elsewhere."""

    def __init__(self, timetable: SourceTrips, assumptions: Assumptions, patterns: StoppingPatterns) -> None:
        self.timetable, self.headings = timetable, Headings(timetable, patterns, assumptions)
        self.joined = join_terminals(timetable, assumptions.apart)
        self._running_on = list(self.headings.running_on(self.joined))
        self._on_the_way = {trip for arrivals, _ in self._running_on for trip in arrivals}

    def links(self, assumptions: Assumptions) -> list[Continuation]:
        if assumptions.turnaround is None:
            return [link for link in self.timetable.continuations if not link.turns]
        links = [self._weighed(link, assumptions.turnaround) for link in self.timetable.continuations]
        trips, period = self.timetable.trips, self.timetable.period
        goes_on = {trip for trip in trips if trip.ends_duty} | {
            link.before for link in links if link.parts is None
        }
        comes_from = {trip for trip in trips if trip.starts_duty} | {
            link.after for link in links if link.joins is None
        }

        def rest(trip: Trip) -> int:
            return assumptions.minimum("turnaround", trip.min_turnaround) or 0

        def pair(arrivals: Iterable[Trip], departures: Iterable[Trip], turns: bool, stabled: bool) -> None:
            free = (
                [trip for trip in arrivals if trip not in goes_on],
                [trip for trip in departures if trip not in comes_from],
            )
            for before, after, wait in match(*free, rest if turns else lambda _: 0, period, stabled=stabled):
                links.append(
                    Continuation(before, after, wait, before.min_turnaround if turns else MISSING, turns)
                )
                goes_on.add(before)
                comes_from.add(after)

        for arrivals, departures in self._running_on:
            pair(arrivals, departures, turns=False, stabled=False)
        # In a day, a train takes any departure on its track soon, rather than one of its own line in many hours.
        rounds = [(keys, False) for keys in _PREFERENCES if period == DAY] + [
            (keys, True) for keys in _PREFERENCES
        ]
        for (arrival_key, departure_key), stabled in [*rounds, (_ANY, True)]:
            terminals: defaultdict[Hashable, tuple[list[Trip], list[Trip]]] = defaultdict(lambda: ([], []))
            for trip in trips:
                if trip not in goes_on:
                    terminals[self.joined.get(trip.stations[-1], trip.stations[-1]), arrival_key(trip)][
                        0
                    ].append(trip)
                if trip not in comes_from:
                    terminals[self.joined.get(trip.stations[0], trip.stations[0]), departure_key(trip)][
                        1
                    ].append(trip)
            for arrivals, departures in terminals.values():
                pair(arrivals, departures, turns=True, stabled=stabled)
        return links

    def _weighed(self, link: Continuation, turnaround: int) -> Continuation:
        """A source that gives no minimum does not say whether the train turns, either."""
        is_plain = link.minimum == MISSING and (link.parts, link.joins, link.work) == (None, None, None)
        is_stop = link.before in self._on_the_way or link.wait < turnaround
        return (
            link._replace(turns=False)
            if is_plain and is_stop and not self.headings.turns(link.before, link.after)
            else link
        )
