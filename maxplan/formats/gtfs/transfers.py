"""The changes of train that a feed plans, and those that it allows."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from maxplan.derive.holding import LONGEST_PLANNED
from maxplan.derive.journey import Journey
from maxplan.derive.trips import ImportLog, Interchange, Leg, next_leg
from maxplan.formats.gtfs.journeys import Series, folded_wait
from maxplan.formats.gtfs.rules import IMPOSSIBLE, TIMED, Rulebook, Side, TransferRule
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import DAY

_MOST_LAPS = 1000  # periods by which the departures are carried on beyond those that were seen


class _Stream(NamedTuple):
    """Arrivals, or departures, that passengers see as one service."""

    stop: str
    route: str
    neighbour: str  # the station before an arrival, or after a departure
    is_closed: bool  # to passengers


class _StreamPair(NamedTuple):
    arriving: _Stream
    leaving: _Stream

    @property
    def is_open(self) -> bool:
        return not (self.arriving.is_closed or self.leaving.is_closed)

    @property
    def stays_on_route(self) -> bool:
        return self.arriving.route == self.leaving.route

    @property
    def leads_back(self) -> bool:
        return self.arriving.neighbour == self.leaving.neighbour

    def may_be_timed_by(self, rule: TransferRule) -> bool:
        """Returns whether a timed rule can be meant for this change. One that names a trip always is."""
        if rule.names_a_trip:
            return True
        if not self.is_open or (self.stays_on_route and self.leads_back):
            return False
        return rule.before.route in ("", self.arriving.route) and rule.after.route in ("", self.leaving.route)

    def is_possible(self, rule: TransferRule | None, *, at_one_station: bool) -> bool:
        """Returns whether passengers can make this change, and would want to, under the rule that decides it."""
        if rule and rule.kind == TIMED:
            return self.may_be_timed_by(rule)
        can_walk = rule.kind != IMPOSSIBLE if rule else at_one_station
        return can_walk and self.is_open and not (self.stays_on_route or self.leads_back)


class _Departure(NamedTuple):
    """A real departure on the clock."""

    time: int
    trip_id: str
    leg: Leg  # of the imported trip that stands for it


class _Departures(NamedTuple):
    """The real departures of one stream, in order of time."""

    rows: list[_Departure]
    times: list[int]

    def in_reach_of(self, arrives: int) -> list[_Departure]:
        start = bisect_left(self.times, arrives)
        end = bisect_right(self.times, arrives + LONGEST_PLANNED)
        return self.rows[start:end]


class _Transfer(NamedTuple):
    feeder: Leg
    connection: Leg
    wait: int


class _Group(NamedTuple):
    """Legs of one stream that every rule treats alike."""

    stream: _Stream
    side: Side
    legs: list[Leg]


_Streams = dict[_Stream, list[Leg]]


def interchanges(
    series: Series, book: Rulebook, period: int, tally: ImportLog, *, possible: bool
) -> Iterator[Interchange]:
    """Yields the timed transfers; with `possible`, also every other change between routes."""
    used_rules: set[TransferRule] = set()
    if possible or any(rule.kind == TIMED for rule in book.rules):
        finder = _Finder(series, book, period, tally)
        yield from finder.timed_interchanges()
        if possible:
            yield from finder.possible_interchanges()
        used_rules = finder.used_rules
    for kind, count in Counter(rule.kind for rule in book.rules if rule not in used_rules).items():
        why = "match no imported trains"
        if not possible and kind != TIMED:
            why = "are not timed (type 1), and so need --hold"
        tally.left_out[f"transfer rules that {why}"] += 0 if kind == IMPOSSIBLE else count


class _Finder:
    """Applies the rules to the streams of each station, and remembers which rules were of use."""

    def __init__(self, series: Series, book: Rulebook, period: int, tally: ImportLog) -> None:
        self.series = series
        self.book = book
        self.period = period
        self.tally = tally
        self.used_rules: set[TransferRule] = set()
        # By station.
        self.arrivals: defaultdict[str, _Streams] = defaultdict(lambda: defaultdict(list))
        self.departures: defaultdict[str, _Streams] = defaultdict(lambda: defaultdict(list))
        for trip, journeys in series.items():
            first = journeys[0]
            for leg, (here, there) in enumerate(pairwise(first.stations)):
                leaving = _Stream(first.stops[leg], first.route, there, first.no_pickup[leg])
                arriving = _Stream(first.stops[leg + 1], first.route, here, first.no_drop_off[leg + 1])
                self.departures[here][leaving].append((trip, leg))
                self.arrivals[there][arriving].append((trip, leg))

    def timed_interchanges(self) -> Iterator[Interchange]:
        """Yields the timed transfers. They are found for each real arrival, and then folded into the period."""
        for (here, there), all_rules in self.book.between.items():
            rules = [rule for rule in all_rules if rule.kind == TIMED]
            if not rules:
                continue
            named_trips = {rule.after.trip for rule in rules} - {""}
            for leaving, connections in self.departures.get(there, {}).items():
                departures = self._real_departures(connections)
                for arriving, feeders in self.arrivals.get(here, {}).items():
                    pair = _StreamPair(arriving, leaving)
                    if any(pair.may_be_timed_by(rule) for rule in rules):
                        timed = _TimedChange(self.book, pair, departures, named_trips)
                        yield from _for_last_feeders(self._usual_transfers(timed, feeders))

    def _real_departures(self, legs: list[Leg]) -> _Departures:
        """Returns these legs' departures. Beyond those that were seen, repeats stand in; in a day, tomorrow's trips."""
        departures = []
        for leg in legs:
            trip, index = leg
            seen = [
                _Departure(journey.time(index, arrival=False), journey.trip_id, leg)
                for journey in self.series[trip]
            ]
            if self.period == DAY:
                laps = 1
                trip_id = seen[0].trip_id
            else:
                reach = trip.arrives[-1] - trip.departs[0] + 2 * LONGEST_PLANNED
                laps = min(reach // self.period + 1, _MOST_LAPS)
                trip_id = ""
            shifts = [lap * self.period for lap in range(1, laps + 1)]
            departures += [_Departure(seen[0].time - shift, trip_id, leg) for shift in shifts]
            departures += [_Departure(seen[-1].time + shift, trip_id, leg) for shift in shifts]
            departures += seen
        departures.sort(key=lambda departure: departure.time)
        return _Departures(departures, [departure.time for departure in departures])

    def _usual_transfers(self, timed: "_TimedChange", feeders: list[Leg]) -> dict[_Transfer, TransferRule]:
        """Returns, with its rule, each transfer that an imported trip itself has, or half of its repeats do."""
        rule_of: dict[_Transfer, TransferRule] = {}
        for feeder in feeders:
            trip, _ = feeder
            journeys = self.series[trip]
            votes = Counter[_Transfer]()
            for journey in journeys:
                for connection, wait, rule in timed.connections_of(journey, feeder):
                    wait_in_period = folded_wait(feeder, connection, wait, self.period)
                    transfer = _Transfer(feeder, connection, wait_in_period)
                    votes[transfer] += len(journeys) if journey is journeys[0] else 1
                    rule_of.setdefault(transfer, rule)
                    self.used_rules.add(rule)
            for transfer, count in votes.items():
                if 2 * count < len(journeys):
                    self.tally.left_out["timed transfers that only a few repeats of a trip have"] += 1
                    del rule_of[transfer]
        return rule_of

    def possible_interchanges(self) -> Iterator[Interchange]:
        """Yields every change that passengers could make. Each imported trip answers for its repeats."""
        within_stations = [(station, station) for station in self.arrivals]
        for here, there in dict.fromkeys([*self.book.between, *within_stations]):
            rules = self.book.between.get((here, there), [])
            named_trips = {rule.before.trip for rule in rules} | {rule.after.trip for rule in rules}
            leaving_groups = self._groups(self.departures.get(there, {}), named_trips)
            for arriving in self._groups(self.arrivals.get(here, {}), named_trips):
                for leaving in leaving_groups:
                    rule = self.book.deciding_rule(arriving.side, leaving.side)
                    pair = _StreamPair(arriving.stream, leaving.stream)
                    if not pair.is_possible(rule, at_one_station=here == there):
                        continue
                    if rule:
                        self.used_rules.add(rule)
                    yield Interchange(arriving.legs, leaving.legs, rule.minimum if rule else MISSING)

    def _groups(self, streams: _Streams, named_trips: set[str]) -> list[_Group]:
        """Returns the streams, with a group of its own for each trip that a rule names."""
        groups = []
        for stream, legs in streams.items():
            by_trip = defaultdict(list)
            for leg in legs:
                trip, _ = leg
                trip_id = trip.source_id if trip.source_id in named_trips else ""
                by_trip[trip_id].append(leg)
            for trip_id, group_legs in by_trip.items():
                groups.append(_Group(stream, Side(stream.stop, stream.route, trip_id), group_legs))
        return groups


def _for_last_feeders(rule_of: dict[_Transfer, TransferRule]) -> Iterator[Interchange]:
    """Yields each departure's transfer from its last feeder, and from any that a rule names.

    The earlier feeders of the stream are ahead of the last one anyway.
    """
    served = set()
    for transfer in sorted(rule_of, key=lambda transfer: transfer.wait):
        rule = rule_of[transfer]
        if rule.before.trip or transfer.connection not in served:
            served.add(transfer.connection)
            yield Interchange(
                [transfer.feeder], [transfer.connection], rule.minimum, planned=True, wait=transfer.wait
            )


class _TimedChange(NamedTuple):
    """A change from one stream to another, for which some rule is timed."""

    book: Rulebook
    pair: _StreamPair
    departures: _Departures
    named_trips: set[str]  # the departures that a timed rule names

    def connections_of(self, journey: Journey, feeder: Leg) -> Iterator[tuple[Leg, int, TransferRule]]:
        """Yields each departure that is held for this arrival, with its wait and its rule.

        That is the first one that passengers can reach, if it is timed; and any that a rule names.
        """
        _, index = feeder
        arrives = journey.time(index, arrival=True)
        arrival = Side(self.pair.arriving.stop, journey.route, journey.trip_id)
        leaving = self.pair.leaving
        own_next_leg = next_leg(feeder)
        has_left = False  # whether the passengers could have taken an earlier departure
        for departure in self.departures.in_reach_of(arrives):
            if departure.leg == own_next_leg:
                has_left |= departure.trip_id == journey.trip_id  # they stay on board
                continue
            if has_left and departure.trip_id not in self.named_trips:
                continue
            rule = self.book.deciding_rule(arrival, Side(leaving.stop, leaving.route, departure.trip_id))
            wait = departure.time - arrives
            can_reach = rule is None or (rule.kind != IMPOSSIBLE and wait >= rule.minimum)
            if rule and self._holds(rule, can_reach=can_reach, has_left=has_left):
                yield departure.leg, wait, rule
            has_left |= can_reach

    def _holds(self, rule: TransferRule, *, can_reach: bool, has_left: bool) -> bool:
        """Returns whether the rule that decides a change makes its departure wait."""
        if rule.kind != TIMED or not self.pair.may_be_timed_by(rule):
            return False
        if rule.before.trip and rule.after.trip:
            return True
        return can_reach and (bool(rule.after.trip) or not has_left)
