"""The rules of transfers.txt, and the changes of train that they plan, allow or forbid."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from maxplan.errors import error_at
from maxplan.importers.fields import integer
from maxplan.importers.gtfs.feed import Feed
from maxplan.importers.gtfs.journeys import Series
from maxplan.importers.gtfs.stops import Stops
from maxplan.importers.trips import Interchange, Leg, Tally
from maxplan.network.network import MISSING
from maxplan.network.values import SECOND

_TIMED, _IMPOSSIBLE, SAME_VEHICLE = 1, 3, (4, 5)


class _Side(NamedTuple):
    stop: str
    route: str
    trip: str


class Rule(NamedTuple):
    before: _Side
    after: _Side
    kind: int
    minimum: int

    def rank(self, stops: tuple[str, str]) -> tuple[int, int, int]:
        """The reference ranks by trips named, then routes. Here a stop then goes before its station."""
        sides = (self.before, self.after)
        routes = sum(bool(side.route and not side.trip) for side in sides)
        return (
            sum(bool(side.trip) for side in sides),
            routes,
            sum(side.stop == stop for side, stop in zip(sides, stops)),
        )


def read_rules(feed: Feed) -> list[Rule]:
    rules = []
    sides = "from_stop_id from_route_id from_trip_id to_stop_id to_route_id to_trip_id"
    for place, (kind, minimum, *ids) in feed.rows("transfers", "transfer_type", f"min_transfer_time {sides}"):
        if (code := integer(kind or "0", "transfer_type", place)) > 5:
            raise error_at(place, f"transfer_type: {kind} is not one of 0 to 5")
        time = integer(minimum, "min_transfer_time", place) * SECOND if minimum else MISSING
        rules.append(Rule(_Side(*ids[:3]), _Side(*ids[3:]), code, time))
    return rules


class _Group(NamedTuple):
    """Arrivals, or departures, that every rule treats alike."""

    stop: str
    route: str
    trips: frozenset[str]  # those that some rule names
    neighbour: str  # the station before an arrival, or after a departure
    closed: bool  # to passengers

    def fits(self, side: _Side, station: str) -> bool:
        named = side.trip in self.trips if side.trip else side.route in ("", self.route)
        return named and side.stop in (self.stop, station)


def interchanges(
    series: Series, rules: list[Rule], stops: Stops, period: int, tally: Tally, *, possible: bool
) -> Iterator[Interchange]:
    """The timed transfers; with `possible`, also every other change between routes."""
    rules = [rule for rule in rules if rule.kind not in SAME_VEHICLE]
    between = defaultdict(list)
    for rule in rules:
        between[
            stops.station_of.get(rule.before.stop, rule.before.stop),
            stops.station_of.get(rule.after.stop, rule.after.stop),
        ].append(rule)
    pairs = [pair for pair, own in between.items() if possible or any(rule.kind == _TIMED for rule in own)]
    named = {side.trip for rule in rules for side in (rule.before, rule.after)}
    arrivals, departures = _groups(series, named) if pairs or possible else ({}, {})
    pairs += [(station, station) for station in arrivals if possible and (station, station) not in between]

    used = set()
    for here, there in pairs:
        for one, feeders in arrivals.get(here, {}).items():
            own = [rule for rule in between.get((here, there), ()) if one.fits(rule.before, here)]
            for other, connections in departures.get(there, {}).items():
                fitting = (rule for rule in own if other.fits(rule.after, there))
                best = max(fitting, key=lambda rule: rule.rank((one.stop, other.stop)), default=None)
                planned = bool(best and best.kind == _TIMED)
                if (planned or possible) and _is_useful(best, one, other, here == there):
                    used.add(best)
                    laps = _laps(best, feeders[0], connections[0], series, period) if best and planned else 0
                    yield Interchange(feeders, connections, best.minimum if best else MISSING, planned, laps)
    for kind, count in Counter(rule.kind for rule in rules if rule not in used).items():
        why = (
            "match no imported trains"
            if possible or kind == _TIMED
            else "are not timed (type 1), and so need --hold"
        )
        tally.left_out[f"transfer rules that {why}"] += count * (kind != _IMPOSSIBLE)


def _is_useful(rule: Rule | None, one: _Group, other: _Group, same_station: bool) -> bool:
    same_route, turns_back = one.route == other.route, one.neighbour == other.neighbour
    closed = one.closed or other.closed
    if rule and rule.kind == _TIMED:
        return bool(rule.before.trip or rule.after.trip) or not (closed or (same_route and turns_back))
    walkable = rule.kind != _IMPOSSIBLE if rule else same_station
    return walkable and not (closed or same_route or turns_back)


def _laps(rule: Rule, feeder: Leg, connection: Leg, series: Series, period: int) -> int:
    """A rule between two trips may pass over earlier repeats of the second: how many."""
    ones, others = (
        [j for j in series[leg[0]] if j.trip_id == side.trip]
        for leg, side in ((feeder, rule.before), (connection, rule.after))
    )
    if len(ones) != 1 or len(others) != 1:
        return 0
    wait = (
        others[0].start
        + others[0].offsets[2 * connection[1]]
        - ones[0].start
        - ones[0].offsets[2 * feeder[1] + 1]
    )
    gap = (connection[0].departs[connection[1]] - feeder[0].arrives[feeder[1]]) % period
    return max(round((wait - gap) / period), 0)


_Groups = dict[str, dict[_Group, list[Leg]]]  # by station


def _groups(series: Series, named: set[str]) -> tuple[_Groups, _Groups]:
    arrivals: _Groups = defaultdict(lambda: defaultdict(list))
    departures: _Groups = defaultdict(lambda: defaultdict(list))
    for trip, journeys in series.items():
        own, ids = journeys[0], frozenset(journey.trip_id for journey in journeys) & named
        for leg, (here, there) in enumerate(pairwise(own.stations)):
            departures[here][_Group(own.stops[leg], own.route, ids, there, own.no_pickup[leg])].append(
                (trip, leg)
            )
            arrivals[there][
                _Group(own.stops[leg + 1], own.route, ids, here, own.no_drop_off[leg + 1])
            ].append((trip, leg))
    return arrivals, departures
