"""The rows of transfers.txt, and which of them decides for a pair of trips."""

from collections import defaultdict
from typing import NamedTuple

from maxplan.derive.trips import ImportLog
from maxplan.errors import InputError
from maxplan.formats.fields import integer
from maxplan.formats.gtfs.feed import Feed
from maxplan.formats.gtfs.stops import Stops
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import SECOND

TIMED, IMPOSSIBLE, SAME_VEHICLE = 1, 3, (4, 5)


class Side(NamedTuple):
    """An arrival or a departure. In a rule, an empty route or trip means any."""

    stop: str
    route: str
    trip: str


class TransferRule(NamedTuple):
    before: Side
    after: Side
    kind: int
    minimum: int

    @property
    def names_a_trip(self) -> bool:
        return bool(self.before.trip or self.after.trip)


def read_rules(feed: Feed, original: dict[str, str], tally: ImportLog) -> list[TransferRule]:
    """`original` gives the trip that stands for each duplicate."""
    rules = []
    sides = "from_stop_id from_route_id from_trip_id to_stop_id to_route_id to_trip_id"
    for place, (kind, minimum, *ids) in feed.rows("transfers", "transfer_type", f"min_transfer_time {sides}"):
        try:
            code = integer(kind or "0", "transfer_type", place)
            time = integer(minimum, "min_transfer_time", place) * SECOND if minimum else MISSING
        except InputError:
            code = None
        if code is None or code > 5:
            tally.left_out["transfer rules that cannot be read"] += 1
            tally.doubts += [f"{place}: this transfer rule cannot be read, and is left out."] * (
                tally.left_out["transfer rules that cannot be read"] == 1
            )
        else:
            before, after = (
                Side(stop, route, original.get(trip, trip)) for stop, route, trip in (ids[:3], ids[3:])
            )
            rules.append(TransferRule(before, after, code, time))
    return rules


class Rulebook:
    """The rules for changing trains."""

    def __init__(self, rules: list[TransferRule], stops: Stops) -> None:
        self.rules, self.stops = [rule for rule in rules if rule.kind not in SAME_VEHICLE], stops
        self.between: defaultdict[tuple[str, str], list[TransferRule]] = defaultdict(list)
        self._by_trips: defaultdict[tuple[str, str, str, str], list[TransferRule]] = defaultdict(list)
        for rule in self.rules:
            here, there = (stops.station_of.get(side.stop, side.stop) for side in (rule.before, rule.after))
            self.between[here, there].append(rule)
            self._by_trips[here, there, rule.before.trip, rule.after.trip].append(rule)

    def deciding(self, arrival: Side, departure: Side) -> TransferRule | None:
        """GTFS ranks by the trips that a rule names, then by its routes. Here a stop then goes before its station."""
        here, there = self.stops.station_of[arrival.stop], self.stops.station_of[departure.stop]
        best, highest = None, (-1, 0, 0)
        for trips in dict.fromkeys(
            (one, other) for one in (arrival.trip, "") for other in (departure.trip, "")
        ):
            for rule in self._by_trips.get((here, there, *trips), ()):
                pairs = (rule.before, arrival), (rule.after, departure)
                if all(self._fits(*pair) for pair in pairs):
                    routes = sum(bool(side.route and not side.trip) for side, _ in pairs)
                    rank = sum(map(bool, trips)), routes, sum(side.stop == call.stop for side, call in pairs)
                    best, highest = (rule, rank) if rank > highest else (best, highest)
        return best

    def _fits(self, side: Side, call: Side) -> bool:
        """A rule reaches further stops only through the feed's own station, not through a name in common."""
        return side.stop in (call.stop, self.stops.parent_of[call.stop]) and (
            bool(side.trip) or side.route in ("", call.route)
        )
