"""What ties trips together: blocks, and the rules of transfers.txt."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from maxplan.errors import error_at
from maxplan.importers.fields import integer
from maxplan.importers.gtfs.feed import Feed
from maxplan.importers.gtfs.journeys import Journey
from maxplan.importers.gtfs.stops import Stops
from maxplan.importers.trips import Continuation, Interchange, Leg, Tally, Trip
from maxplan.network.network import MISSING
from maxplan.network.values import DAY, SECOND

_TIMED, _IMPOSSIBLE, _SAME_VEHICLE = 1, 3, (4, 5)

Series = dict[Trip, list[Journey]]  # the journeys that each imported trip stands for, its own first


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


def vehicle_links(
    day: list[Journey], series: Series, rules: list[Rule], period: int, tally: Tally
) -> list[Continuation]:
    """Linked trips, and blocks where those say nothing. Marks the trips that start or end a block."""
    trip_of = {journey[:2]: trip for trip, journeys in series.items() for journey in journeys}
    linked, in_blocks = _linked_trips(day, rules, tally), _blocks(day, tally)
    if period == DAY:
        for trip, (journey, *_) in series.items():
            trip.starts_duty = trip.ends_duty = journey[:2] in in_blocks[1]

    links: dict[tuple[Trip, Trip], Continuation] = {}
    goes_on, comes_from = set[Trip](), set[Trip]()
    for at, (one, other) in enumerate(linked + in_blocks[0]):
        before, after = trip_of.get(one[:2]), trip_of.get(other[:2])
        # Linked trips may split and join; a block may not, though its repeats can disagree.
        if before and after and (at < len(linked) or not (before in goes_on or after in comes_from)):
            gap = (after.departs[0] - before.arrives[-1]) % period
            laps = max(round(((other.start - one.end) % DAY - gap) / period), 0)
            links.setdefault((before, after), Continuation(before, after, gap + laps * period))
            goes_on.add(before)
            comes_from.add(after)
    return list(links.values())


def _linked_trips(day: list[Journey], rules: list[Rule], tally: Tally) -> list[tuple[Journey, Journey]]:
    by_id, pairs = defaultdict(list), []
    for journey in day:
        by_id[journey.trip_id].append(journey)
    for rule in (rule for rule in rules if rule.kind in _SAME_VEHICLE):
        ones, others = by_id[rule.before.trip], by_id[rule.after.trip]
        tally.left_out["links between trips that are not both imported"] += not (ones and others)
        pairs += [
            (one, min(others, key=lambda other: (other.start - one.end) % DAY)) for one in ones if others
        ]
    return pairs


def _blocks(
    day: list[Journey], tally: Tally
) -> tuple[list[tuple[Journey, Journey]], set[tuple[object, ...]]]:
    """Consecutive journeys of a block; and the journeys whose vehicle the blocks account for."""
    blocks, pairs, unsound = defaultdict(list), [], set()
    for journey in (journey for journey in day if journey.block):
        blocks[journey.block].append(journey)
    for block, journeys in blocks.items():
        for one, other in pairwise(journeys):
            if other.start >= one.end:
                pairs.append((one, other))
            else:
                tally.left_out["links in a block between trips that overlap in time"] += 1
                unsound.add(block)
    # A route whose every trip has a block of its own has been told nothing.
    informed = {one.route for one, _ in pairs} | {other.route for _, other in pairs}
    return pairs, {j[:2] for j in day if j.block and j.block not in unsound and j.route in informed}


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
    series: Series, rules: list[Rule], stops: Stops, tally: Tally, *, possible: bool
) -> Iterator[Interchange]:
    """The timed transfers; with `possible`, also every other change between routes."""
    rules = [rule for rule in rules if rule.kind not in _SAME_VEHICLE]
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
        for (one, feeders), (other, connections) in product(
            arrivals.get(here, {}).items(), departures.get(there, {}).items()
        ):
            fitting = (
                rule
                for rule in between.get((here, there), ())
                if one.fits(rule.before, here) and other.fits(rule.after, there)
            )
            best = max(fitting, key=lambda rule: rule.rank((one.stop, other.stop)), default=None)
            same_route, turns_back = one.route == other.route, one.neighbour == other.neighbour
            if best and best.kind == _TIMED:
                wanted = bool(best.before.trip or best.after.trip) or not (
                    same_route and turns_back or one.closed or other.closed
                )
            else:
                walkable = best.kind != _IMPOSSIBLE if best else here == there
                wanted = (
                    possible and walkable and not (same_route or turns_back or one.closed or other.closed)
                )
            if wanted:
                used.add(best)
                yield Interchange(
                    feeders,
                    connections,
                    best.minimum if best else MISSING,
                    bool(best and best.kind == _TIMED),
                )
    for kind, count in Counter(rule.kind for rule in rules if rule not in used).items():
        why = (
            "match no imported trains"
            if possible or kind == _TIMED
            else "are not timed (type 1), and so need --hold"
        )
        tally.left_out[f"transfer rules that {why}"] += count * (kind != _IMPOSSIBLE)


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
