"""What a feed claims about vehicles, in linked trips and in blocks; and which of those claims can be true."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from maxplan.derive.journey import Journey
from maxplan.derive.trips import ImportLog, Work
from maxplan.formats.gtfs.rules import SAME_VEHICLE, STAY_ON_BOARD, TransferRule
from maxplan.formats.gtfs.stops import Stops
from maxplan.timetable.values import DAY, HOUR

_SAME_PLACE = 1000  # metres
_EMPTY_SPEED = 100_000 / HOUR  # that any vehicle may reach, as the crow flies
_FASTER_WHEN_EMPTY = 1.5  # a fast train may also go so many times as fast as on its trip
_LONGEST_WAIT = DAY - 6 * HOUR  # a longer one is really an overlap

Block = list[Journey]  # in the order of their starts


class Claim(NamedTuple):
    """One vehicle runs both journeys."""

    before: Journey
    after: Journey
    parts: int | None = None  # as in `Continuation`
    joins: int | None = None
    work: Work | None = None

    @property
    def wait(self) -> int:
        arrives = self.before.end if self.parts is None else self.before.time(self.parts, arrival=True)
        departs = self.after.time(self.joins or 0, arrival=False)
        return (departs - arrives) % DAY


def linked_trip_claims(
    day: list[Journey], rules: list[TransferRule], stops: Stops, tally: ImportLog
) -> list[Claim]:
    """Returns the claims of the rules that give two trips one vehicle."""
    by_trip = defaultdict(list)
    for journey in day:
        by_trip[journey.trip_id].append(journey)
    # Whether the passengers may stay on board makes no difference here.
    links = dict.fromkeys(rule._replace(kind=STAY_ON_BOARD) for rule in rules if rule.kind in SAME_VEHICLE)
    claims = []
    for rule in links:
        arrivals = by_trip[rule.before.trip]
        departures = by_trip[rule.after.trip]
        is_imported = bool(arrivals and departures)
        tally.left_out["links between trips that are not both imported"] += not is_imported
        if not is_imported:
            continue
        for before in arrivals:
            possible = (
                claim for after in departures for claim in _possible_claims(before, after, rule, stops)
            )
            claim = min(possible, key=lambda claim: claim.wait)
            if claim.wait > _LONGEST_WAIT or _jumps(claim, stops):
                tally.left_out["linked trips that overlap in time, or lie too far apart"] += 1
            else:
                claims.append(claim)
    return claims


def _possible_claims(before: Journey, after: Journey, rule: TransferRule, stops: Stops) -> list[Claim]:
    """Returns a claim for each pair of calls at which the vehicle could change from one trip to the other."""
    here, there = _changing_stations(before, after, rule, stops)
    parts: list[int | None] = [leg for leg, station in enumerate(before.stations[1:-1]) if station == here]
    if not parts or before.stations[-1] == here:
        parts.append(None)
    joins: list[int | None] = [leg for leg, station in enumerate(after.stations[1:-1], 1) if station == there]
    if not joins or after.stations[0] == there:
        joins.append(None)
    return [Claim(before, after, part, join) for part in parts for join in joins]


def _changing_stations(
    before: Journey, after: Journey, rule: TransferRule, stops: Stops
) -> tuple[str | None, str | None]:
    """Returns the stations at which the vehicle leaves one trip and takes up the other; None for their ends.

    If the rule names no stop and the trips overlap, one of them ends or starts in the middle of the other.
    """
    here = stops.station_of.get(rule.before.stop)
    there = stops.station_of.get(rule.after.stop)
    if here is None and there is None and after.start < before.end:
        divides = after.stations[0] in before.stations[1:-1]
        station = after.stations[0] if divides else before.stations[-1]
        return station, station
    return here or there, there or here


def _jumps(claim: Claim, stops: Stops) -> bool:
    """Returns whether the vehicle would have to get to its next start faster than it can."""
    last_stop = claim.before.stops[-1 if claim.parts is None else claim.parts + 1]
    first_stop = claim.after.stops[claim.joins or 0]
    distance = stops.distance(last_stop, first_stop)
    if distance is None or distance <= _SAME_PLACE:
        return False
    trip_length = sum(
        stops.distance(stop, following) or 0 for stop, following in pairwise(claim.before.stops)
    )
    trip_speed = trip_length / max(claim.before.duration, 1)
    return distance - _SAME_PLACE > max(_EMPTY_SPEED, _FASTER_WHEN_EMPTY * trip_speed) * claim.wait


def sound_blocks(journeys: list[Journey], stops: Stops, tally: ImportLog) -> list[Block]:
    """Returns the blocks that one vehicle can run.

    A block that overlaps itself or jumps across the map is no vehicle; but each route's part of it may be one.
    """
    blocks = defaultdict(list)
    for journey in sorted(journeys, key=lambda journey: journey.key):
        if journey.block:
            blocks[journey.block].append(journey)
    sound = []
    for block_id, block in blocks.items():
        if _is_sound(block, stops):
            sound.append(block)
            continue
        tally.guess("blocks that overlap or jump, and so are no vehicle (--ignore-blocks)", [block_id])
        overlaps = sum(after.start < before.end for before, after in pairwise(block))
        if overlaps:
            tally.left_out["links in a block between trips that overlap in time"] += overlaps
        sound += _sound_parts(block, stops)
    return sound


def _is_sound(block: Block, stops: Stops) -> bool:
    return all(
        after.start >= before.end and not _jumps(Claim(before, after), stops)
        for before, after in pairwise(block)
    )


def _sound_parts(block: Block, stops: Stops) -> Iterator[Block]:
    """Yields each route's part of the block, if it is sound and each trip starts where the one before ends."""
    by_route = defaultdict(list)
    for journey in block:
        by_route[journey.route].append(journey)
    for part in by_route.values():
        is_unbroken = all(before.stations[-1] == after.stations[0] for before, after in pairwise(part))
        if is_unbroken and _is_sound(part, stops):
            yield part


def block_claims(blocks: list[Block], day: list[Journey]) -> list[Claim]:
    """Returns a claim from each of the `day`'s journeys to the next of them in its block."""
    imported = {journey.key for journey in day}
    claims = []
    for block in blocks:
        places = [index for index, journey in enumerate(block) if journey.key in imported]
        for start, end in pairwise(places):
            claims.append(Claim(block[start], block[end], work=_work_between(block[start : end + 1])))
    return claims


def _work_between(journeys: list[Journey]) -> Work | None:
    """Returns the work on other routes between the first and the last journey, which still takes its time."""
    others = journeys[1:-1]
    if not others:
        return None
    runs = sum(sum(journey.arrival_offsets) - sum(journey.departure_offsets) for journey in others)
    stops = sum(journey.duration for journey in others) - runs
    layovers = tuple(after.start - before.end for before, after in pairwise(journeys))
    return Work(runs, stops, layovers)
