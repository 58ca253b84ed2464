"""The rows of transfers.txt, and which of them decides for a pair of trips."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

from maxplan.derive.trips import ImportLog, Walk
from maxplan.errors import FileLine, InputError
from maxplan.formats.fields import integer
from maxplan.formats.gtfs.feed import Feed
from maxplan.formats.gtfs.stops import Stops
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import SECOND

# The values of transfer_type.
TIMED = 1
IMPOSSIBLE = 3
STAY_ON_BOARD = 4
BOARD_AGAIN = 5
SAME_VEHICLE = (STAY_ON_BOARD, BOARD_AGAIN)

_UNREADABLE = "transfer rules that cannot be read"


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
    """Returns the rules that can be read. `original` gives the trip that stands for each duplicate."""
    rules = []
    optional = "min_transfer_time from_stop_id from_route_id from_trip_id to_stop_id to_route_id to_trip_id"
    for place, cells in feed.rows("transfers", "transfer_type", optional):
        kind, seconds, from_stop, from_route, from_trip, to_stop, to_route, to_trip = cells
        try:
            code = integer(kind or "0", "transfer_type", place)
            minimum = integer(seconds, "min_transfer_time", place) * SECOND if seconds else MISSING
        except InputError:
            _log_unreadable(place, tally)
            continue
        if code > BOARD_AGAIN:
            _log_unreadable(place, tally)
            continue
        before = Side(from_stop, from_route, original.get(from_trip, from_trip))
        after = Side(to_stop, to_route, original.get(to_trip, to_trip))
        rules.append(TransferRule(before, after, code, minimum))
    return rules


def _log_unreadable(place: FileLine, tally: ImportLog) -> None:
    """Counts a rule that cannot be read, and names the first such one."""
    if not tally.left_out[_UNREADABLE]:
        tally.doubts.append(f"{place}: this transfer rule cannot be read, and is left out.")
    tally.left_out[_UNREADABLE] += 1


class Rulebook:
    """The rules for changing trains."""

    def __init__(self, rules: list[TransferRule], stops: Stops) -> None:
        self.rules = [rule for rule in rules if rule.kind not in SAME_VEHICLE]
        self.stops = stops
        self.between: defaultdict[tuple[str, str], list[TransferRule]] = defaultdict(list)  # by two stations
        self._by_trips: defaultdict[tuple[str, str, str, str], list[TransferRule]] = defaultdict(list)
        for rule in self.rules:
            here = stops.station_of.get(rule.before.stop, rule.before.stop)
            there = stops.station_of.get(rule.after.stop, rule.after.stop)
            self.between[here, there].append(rule)
            self._by_trips[here, there, rule.before.trip, rule.after.trip].append(rule)

    def walks(self, line_of: Mapping[str, str]) -> list[Walk]:
        """Returns the minimum times of the rules that name no trip. `line_of` gives each route's line."""
        line_or_any = {**line_of, "": ""}
        walks = []
        for (here, there), rules in self.between.items():
            for rule in rules:
                if rule.minimum == MISSING or rule.kind == IMPOSSIBLE or rule.names_a_trip:
                    continue
                from_line = line_or_any.get(rule.before.route)
                to_line = line_or_any.get(rule.after.route)
                if from_line is not None and to_line is not None:
                    walks.append(Walk(here, there, rule.minimum, from_line, to_line))
        return walks

    def deciding_rule(self, arrival: Side, departure: Side) -> TransferRule | None:
        """Returns the most specific rule that fits this change; of equals, the first."""
        here = self.stops.station_of[arrival.stop]
        there = self.stops.station_of[departure.stop]
        fitting = [
            rule
            for trips in dict.fromkeys(product((arrival.trip, ""), (departure.trip, "")))
            for rule in self._by_trips.get((here, there, *trips), ())
            if self._fits(rule.before, arrival) and self._fits(rule.after, departure)
        ]
        return max(fitting, key=lambda rule: _rank(rule, arrival, departure), default=None)

    def _fits(self, side: Side, call: Side) -> bool:
        """Returns whether this side of a rule, whose trip is known to fit, is about this call.

        A rule reaches further stops only through the feed's own station, not through a name in common.
        """
        if side.stop not in (call.stop, self.stops.parent_of[call.stop]):
            return False
        return bool(side.trip) or side.route in ("", call.route)


def _rank(rule: TransferRule, arrival: Side, departure: Side) -> tuple[int, int, int]:
    """Returns how specific a rule is. GTFS ranks by trips, then by routes. Here a stop then goes before its station."""
    sides = (rule.before, rule.after)
    trips = sum(bool(side.trip) for side in sides)
    routes = sum(bool(side.route) for side in sides if not side.trip)
    stops = (rule.before.stop == arrival.stop) + (rule.after.stop == departure.stop)
    return trips, routes, stops
