"""The changes of train that a feed plans, and those that it allows."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from maxplan.derive.holding import LONGEST_PLANNED
from maxplan.derive.trips import ImportLog, Interchange, Journey, Leg
from maxplan.formats.gtfs.journeys import Series
from maxplan.formats.gtfs.rules import IMPOSSIBLE, TIMED, Rulebook, Side, TransferRule
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import DAY


class _Stream(NamedTuple):
    """Arrivals, or departures, that passengers see as one service."""

    stop: str
    route: str
    neighbour: str  # the station before an arrival, or after a departure
    closed: bool  # to passengers


class _Call(NamedTuple):
    time: int
    trip_id: str
    leg: Leg  # of the imported trip that stands for it


class _Held(NamedTuple):
    feeder: Leg
    connection: Leg
    laps: int  # whole periods in the wait


_Streams = dict[str, dict[_Stream, list[Leg]]]  # by station


def interchanges(
    series: Series, book: Rulebook, period: int, tally: ImportLog, *, possible: bool
) -> Iterator[Interchange]:
    """The timed transfers; with `possible`, also every other change between routes."""
    timed = [pair for pair, rules in book.between.items() if any(rule.kind == TIMED for rule in rules)]
    arrivals, departures = _streams(series) if timed or possible else ({}, {})
    used: set[TransferRule | None] = set()
    for here, there in timed:
        rules = [rule for rule in book.between[here, there] if rule.kind == TIMED]
        for other, connections in departures.get(there, {}).items():
            calls = _departures(connections, series, period)
            for one, feeders in arrivals.get(here, {}).items():
                if any(_may_apply(rule, one, other) for rule in rules):
                    yield from _Timed(book, series, period, (one, other), calls, rules).folded(
                        feeders, used, tally
                    )
    if possible:
        yield from _possible(series, book, arrivals, departures, used)
    for kind, count in Counter(rule.kind for rule in book.rules if rule not in used).items():
        why = (
            "match no imported trains"
            if possible or kind == TIMED
            else "are not timed (type 1), and so need --hold"
        )
        tally.left_out[f"transfer rules that {why}"] += count * (kind != IMPOSSIBLE)


def _may_apply(rule: TransferRule, one: _Stream, other: _Stream) -> bool:
    """A rule for trips by name is meant, even where nobody would change."""
    is_useful = not (
        one.closed or other.closed or (one.route == other.route and one.neighbour == other.neighbour)
    )
    return rule.names_a_trip or (
        is_useful and rule.before.route in ("", one.route) and rule.after.route in ("", other.route)
    )


class _Timed:
    """The timed transfers from one stream to another: found for each real arrival, and then folded."""

    def __init__(
        self,
        book: Rulebook,
        series: Series,
        period: int,
        streams: tuple[_Stream, _Stream],
        calls: list[_Call],
        rules: list[TransferRule],
    ) -> None:
        self.book, self.series, self.period, (self.one, self.other), self.calls = (
            book,
            series,
            period,
            streams,
            calls,
        )
        self.times, self.named = [call.time for call in calls], {rule.after.trip for rule in rules} - {""}

    def held_for(self, journey: Journey, leg: Leg) -> Iterator[tuple[_Call, int, TransferRule]]:
        """The first departure that passengers can reach, if it is timed; and any that a rule pairs by name."""
        arrives, arrival = (
            journey.time(leg[1], arrival=True),
            Side(self.one.stop, journey.route, journey.trip_id),
        )
        is_reached = False
        for call in self.calls[
            bisect_left(self.times, arrives) : bisect_left(self.times, arrives + LONGEST_PLANNED + 1)
        ]:
            if call.leg == (leg[0], leg[1] + 1) and call.trip_id == journey.trip_id:
                is_reached = True  # its passengers stay on board
            if call.leg == (leg[0], leg[1] + 1) or (is_reached and call.trip_id not in self.named):
                continue
            rule = self.book.deciding_rule(arrival, Side(self.other.stop, self.other.route, call.trip_id))
            wait, is_timed = (
                call.time - arrives,
                rule is not None and rule.kind == TIMED and _may_apply(rule, self.one, self.other),
            )
            can_reach = rule is None or (rule.kind != IMPOSSIBLE and wait >= rule.minimum)
            if (
                rule
                and is_timed
                and (
                    (rule.before.trip and rule.after.trip)
                    or (can_reach and (not is_reached or rule.after.trip))
                )
            ):
                yield call, wait, rule
            is_reached |= can_reach

    def folded(
        self, feeders: list[Leg], used: set[TransferRule | None], tally: ImportLog
    ) -> Iterator[Interchange]:
        """A transfer counts if the imported trip itself has it, or half of its repeats do."""
        found: dict[_Held, tuple[int, TransferRule]] = {}
        for feeder in feeders:
            journeys, votes = self.series[feeder[0]], Counter[_Held]()
            for journey in journeys:
                for call, wait, rule in self.held_for(journey, feeder):
                    gap = (call.leg[0].departs[call.leg[1]] - feeder[0].arrives[feeder[1]]) % self.period
                    held = _Held(feeder, call.leg, max(round((wait - gap) / self.period), 0))
                    votes[held] += len(journeys) if journey is journeys[0] else 1
                    found.setdefault(held, (gap + held.laps * self.period, rule))
                    used.add(rule)
            for held in (held for held, count in votes.items() if 2 * count < len(journeys)):
                tally.left_out["timed transfers that only a few repeats of a trip have"] += 1
                del found[held]
        # A departure waits for the last feeder; the earlier ones of its stream are ahead of that one anyway.
        served = set()
        for (feeder, connection, _), (wait, rule) in sorted(found.items(), key=lambda item: item[1][0]):
            if rule.before.trip or connection not in served:
                served.add(connection)
                yield Interchange([feeder], [connection], rule.minimum, True, wait)


def _departures(legs: list[Leg], series: Series, period: int) -> list[_Call]:
    """In order of time. Beyond the trips that were seen, their repeats stand in, and in a day tomorrow's trips."""
    calls: list[_Call] = []
    for leg in legs:
        own = [_Call(journey.time(leg[1], arrival=False), journey.trip_id, leg) for journey in series[leg[0]]]
        reach = (
            1
            if period == DAY
            else min((leg[0].arrives[-1] - leg[0].departs[0] + 2 * LONGEST_PLANNED) // period + 1, 1000)
        )
        for call, sign in ((own[0], -1), (own[-1], 1)):
            calls += (
                _Call(call.time + sign * k * period, call.trip_id * (period == DAY), leg)
                for k in range(1, reach + 1)
            )
        calls += own
    return sorted(calls, key=lambda call: call.time)


def _possible(
    series: Series, book: Rulebook, arrivals: _Streams, departures: _Streams, used: set[TransferRule | None]
) -> Iterator[Interchange]:
    """Each imported trip answers for its repeats."""
    for here, there in dict.fromkeys([*book.between, *zip(arrivals, arrivals)]):
        named = {
            side.trip for rule in book.between.get((here, there), ()) for side in (rule.before, rule.after)
        }
        leaving = list(_by_rule(departures.get(there, {}), series, named))
        for one, arrival, feeders in _by_rule(arrivals.get(here, {}), series, named):
            for other, departure, connections in leaving:
                rule = book.deciding_rule(arrival, departure)
                walkable = rule.kind != IMPOSSIBLE if rule else here == there
                is_useful = not (
                    one.closed or other.closed or one.route == other.route or one.neighbour == other.neighbour
                )
                if _may_apply(rule, one, other) if rule and rule.kind == TIMED else walkable and is_useful:
                    used.add(rule)
                    yield Interchange(feeders, connections, rule.minimum if rule else MISSING)


def _by_rule(
    streams: dict[_Stream, list[Leg]], series: Series, named: set[str]
) -> Iterator[tuple[_Stream, Side, list[Leg]]]:
    """The legs that every rule treats alike."""
    for stream, legs in streams.items():
        groups = defaultdict(list)
        for leg in legs:
            trip = series[leg[0]][0].trip_id
            groups[trip if trip in named else ""].append(leg)
        yield from ((stream, Side(stream.stop, stream.route, trip), own) for trip, own in groups.items())


def _streams(series: Series) -> tuple[_Streams, _Streams]:
    arrivals: _Streams = defaultdict(lambda: defaultdict(list))
    departures: _Streams = defaultdict(lambda: defaultdict(list))
    for trip, (own, *_) in series.items():
        for leg, (here, there) in enumerate(pairwise(own.stations)):
            departures[here][_Stream(own.stops[leg], own.route, there, own.no_pickup[leg])].append(
                (trip, leg)
            )
            arrivals[there][_Stream(own.stops[leg + 1], own.route, here, own.no_drop_off[leg + 1])].append(
                (trip, leg)
            )
    return arrivals, departures
