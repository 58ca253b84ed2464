"""The one step that decides which trip each vehicle runs next."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import NamedTuple

from maxplan.derive.stopping import StoppingPatterns
from maxplan.derive.trips import Assumptions, Continuation, SourceTrips, Trip
from maxplan.derive.vehicles.headings import Headings
from maxplan.derive.vehicles.matching import Meeting, match
from maxplan.derive.vehicles.terminals import join_terminals
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import DAY


class _Likeness(NamedTuple):
    """What an arrival and a departure at one terminal must have in common to be matched."""

    of_arrival: Callable[[Trip], Hashable]
    of_departure: Callable[[Trip], Hashable]


_SAME_LINE = _Likeness(lambda trip: trip.line, lambda trip: trip.line)
_SAME_WAY_BACK = _Likeness(lambda trip: trip.stations[0], lambda trip: trip.stations[-1])
_SAME_TRACK = _Likeness(lambda trip: trip.stations[-2], lambda trip: trip.stations[1])
_ANY = _Likeness(lambda _: None, lambda _: None)
_BEST_FIRST = (_SAME_LINE, _SAME_WAY_BACK, _SAME_TRACK)


class Linker:
    """The source's claims come first. Then trains run straight on where they can, and turn round elsewhere."""

    def __init__(self, source: SourceTrips, assumptions: Assumptions, patterns: StoppingPatterns) -> None:
        self.source = source
        self.headings = Headings(source, patterns, assumptions)
        self.joined_terminals = join_terminals(source, assumptions.apart)
        self._straight_meetings = list(self.headings.straight_meetings(self.joined_terminals))
        self._may_run_on = {trip for meeting in self._straight_meetings for trip in meeting.arrivals}

    def links(self, assumptions: Assumptions) -> list[Continuation]:
        """Returns the source's links, and then the matched ones. It can be asked again with another turnaround."""
        if assumptions.turnaround is None:
            return [link for link in self.source.continuations if not link.turns]
        claims = [self._with_heading(link, assumptions.turnaround) for link in self.source.continuations]
        matcher = _Matcher(self.source, assumptions, claims)
        for meeting in self._straight_meetings:
            matcher.link(meeting, turns=False, with_stabled=False)
        if self.source.period == DAY:
            # A train takes any departure on its track soon, rather than one of its own line in many hours.
            for likeness in _BEST_FIRST:
                matcher.turn_at_terminals(likeness, self.joined_terminals, with_stabled=False)
        for likeness in (*_BEST_FIRST, _ANY):
            matcher.turn_at_terminals(likeness, self.joined_terminals, with_stabled=True)
        return matcher.links

    def _with_heading(self, link: Continuation, turnaround: int) -> Continuation:
        """Returns the source's link, marked as running straight on where it seems to.

        A source that gives no minimum does not say whether the train turns, either.
        """
        is_plain = link.minimum == MISSING and link.is_end_to_start and link.work is None
        may_run_on = link.before in self._may_run_on or link.wait < turnaround
        if is_plain and may_run_on and not self.headings.turns(link.before, link.after):
            return link._replace(turns=False)
        return link


class _Matcher:
    """The links so far, and the ends of trips that they have used up."""

    def __init__(self, source: SourceTrips, assumptions: Assumptions, claims: list[Continuation]) -> None:
        self.source = source
        self.assumptions = assumptions
        self.station_turnarounds = dict(assumptions.station_turnarounds)
        self.links = list(claims)
        self.closed_arrivals = {trip for trip in source.trips if trip.ends_duty}
        self.closed_arrivals.update(link.before for link in claims if link.parts is None)
        self.closed_departures = {trip for trip in source.trips if trip.starts_duty}
        self.closed_departures.update(link.after for link in claims if link.joins is None)

    def turn_at_terminals(self, likeness: _Likeness, joined: dict[str, str], *, with_stabled: bool) -> None:
        """Links, at each terminal, the open arrivals to the open departures that are like them."""
        meetings: defaultdict[Hashable, Meeting] = defaultdict(lambda: Meeting([], []))
        for trip in self.source.trips:
            if trip not in self.closed_arrivals:
                last = trip.stations[-1]
                meetings[joined.get(last, last), likeness.of_arrival(trip)].arrivals.append(trip)
            if trip not in self.closed_departures:
                first = trip.stations[0]
                meetings[joined.get(first, first), likeness.of_departure(trip)].departures.append(trip)
        for meeting in meetings.values():
            self.link(meeting, turns=True, with_stabled=with_stabled)

    def link(self, meeting: Meeting, *, turns: bool, with_stabled: bool) -> None:
        """Links those of these arrivals and departures that are still open."""
        still_open = Meeting(
            [trip for trip in meeting.arrivals if trip not in self.closed_arrivals],
            [trip for trip in meeting.departures if trip not in self.closed_departures],
        )
        if not still_open.arrivals or not still_open.departures:
            return

        def rest(trip: Trip) -> int:
            if not turns:
                return 0
            if trip.min_turnaround == MISSING and trip.stations[-1] in self.station_turnarounds:
                return self.station_turnarounds[trip.stations[-1]]
            return self.assumptions.minimum("turnaround", trip.min_turnaround) or 0

        for before, after, wait in match(still_open, rest, self.source.period, with_stabled=with_stabled):
            minimum = before.min_turnaround if turns else MISSING
            self.links.append(Continuation(before, after, wait, minimum, turns))
            self.closed_arrivals.add(before)
            self.closed_departures.add(after)
