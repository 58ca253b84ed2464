"""What a feed claims about vehicles, in blocks and in linked trips; and which of those claims can be true."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from maxplan.derive.trips import Continuation, ImportLog, Journey, Trip, Work
from maxplan.formats.gtfs.journeys import Series
from maxplan.formats.gtfs.rules import SAME_VEHICLE, TransferRule
from maxplan.formats.gtfs.stops import Stops
from maxplan.timetable.values import DAY, HOUR

_SAME_PLACE = 1000  # metres
_EMPTY_SPEED = 100_000 / HOUR  # that any vehicle may reach, as the crow flies; a fast train may go faster


class _Claim(NamedTuple):
    one: Journey
    other: Journey
    parts: int | None = None  # as in `Continuation`
    joins: int | None = None
    work: Work | None = None

    @property
    def wait(self) -> int:
        arrives = self.one.end if self.parts is None else self.one.time(self.parts, arrival=True)
        return (self.other.time(self.joins or 0, arrival=False) - arrives) % DAY


def vehicle_links(
    day: list[Journey],
    others: list[Journey],
    series: Series,
    rules: list[TransferRule],
    stops: Stops,
    period: int,
    tally: ImportLog,
) -> list[Continuation]:
    """Linked trips, and blocks where those say nothing. Marks the trips that start or end a vehicle's day.

    `others` are the blocks' journeys on routes that are not imported.
    """
    trip_of = {journey[:2]: trip for trip, journeys in series.items() for journey in journeys}
    blocks = _sound_blocks([*day, *others], stops, tally)
    if period == DAY:
        _mark_duties(blocks, series)

    def folded(claims: list[_Claim]) -> list[list[Continuation]]:
        """All that follows one journey. A trip's repeats can disagree: the commonest comes first, then the shortest."""
        following = defaultdict(list)
        for claim in claims:
            if (before := trip_of.get(claim.one[:2])) and (after := trip_of.get(claim.other[:2])):
                gap = (
                    after.departs[claim.joins or 0]
                    - before.arrives[-1 if claim.parts is None else claim.parts]
                ) % period
                wait = gap + max(round((claim.wait - gap) / period), 0) * period
                link = Continuation(
                    before, after, wait, parts=claim.parts, joins=claim.joins, work=claim.work
                )
                following[claim.one[:2], claim.parts].append(link)
        votes = Counter(tuple(dict.fromkeys(links)) for links in following.values())
        return [list(links) for links in sorted(votes, key=lambda links: (-votes[links], links[0].wait))]

    linked = list(_linked_trips(day, rules, stops, tally))
    # A trip takes as many vehicles as one of its journeys is seen to take.
    room: defaultdict[tuple[Trip | None, int | None], int] = defaultdict(lambda: 1)
    for (journey, leg), count in Counter((claim.other[:2], claim.joins) for claim in linked).items():
        room[trip_of.get(journey), leg] = max(count, room[trip_of.get(journey), leg])
    imported = {journey[:2] for journey in day}
    accepted: dict[tuple[Trip, int | None], list[Continuation]] = {}
    for links in [
        *folded(linked),
        *folded([claim for block in blocks for claim in _in_block(block, imported)]),
    ]:
        source = links[0].before, links[0].parts
        if source not in accepted and all(room[link.after, link.joins] for link in links):
            accepted[source] = links
            for link in links:
                room[link.after, link.joins] -= 1
        elif not {link[:3] for link in links} <= {link[:3] for link in accepted.get(source, [])}:
            tally.left_out["links in a block that linked trips, or a trip's other repeats, contradict"] += 1
    return [link for links in accepted.values() for link in links]


def _linked_trips(
    day: list[Journey], rules: list[TransferRule], stops: Stops, tally: ImportLog
) -> Iterator[_Claim]:
    by_id = defaultdict(list)
    for journey in day:
        by_id[journey.trip_id].append(journey)
    for rule in dict.fromkeys(rule._replace(kind=4) for rule in rules if rule.kind in SAME_VEHICLE):
        ones, others = by_id[rule.before.trip], by_id[rule.after.trip]
        tally.left_out["links between trips that are not both imported"] += not (ones and others)
        for one in ones if others else ():
            claim = min((_meeting(one, other, rule, stops) for other in others), key=lambda claim: claim.wait)
            if claim.wait > DAY - 6 * HOUR or _jumps(claim, stops):  # so long a wait is an overlap
                tally.left_out["linked trips that overlap in time, or lie too far apart"] += 1
            else:
                yield claim


def _meeting(one: Journey, other: Journey, rule: TransferRule, stops: Stops) -> _Claim:
    """Where the vehicle changes trips: at the stops that the rule names, else at the ends of the trips.

    If it names none and the trips overlap, one of them ends or starts in the middle of the other.
    """
    here, there = (stops.station_of.get(side.stop) for side in (rule.before, rule.after))
    if here is there is None and other.start < one.end:
        here = there = other.stations[0] if other.stations[0] in one.stations[1:-1] else one.stations[-1]
    parts = [leg for leg, station in enumerate(one.stations[1:-1]) if station == (here or there)]
    joins = [leg for leg, station in enumerate(other.stations[1:-1], 1) if station == (there or here)]
    options = (
        _Claim(one, other, part, join)
        for part in [*parts, *[None] * (not parts or one.stations[-1] == (here or there))]
        for join in [*joins, *[None] * (not joins or other.stations[0] == (there or here))]
    )
    return min(options, key=lambda claim: claim.wait)


def _jumps(claim: _Claim, stops: Stops) -> bool:
    """Whether the vehicle would have to get to its next start faster than it can."""
    one, other = claim.one, claim.other
    start, end = one.stops[-1 if claim.parts is None else claim.parts + 1], other.stops[claim.joins or 0]
    distance = stops.details[start].distance(stops.details[end])
    if distance is None or distance <= _SAME_PLACE:
        return False
    own = sum(stops.details[a].distance(stops.details[b]) or 0 for a, b in pairwise(one.stops)) / max(
        one.offsets[-1], 1
    )
    return distance - _SAME_PLACE > max(_EMPTY_SPEED, 1.5 * own) * claim.wait


def _sound_blocks(journeys: list[Journey], stops: Stops, tally: ImportLog) -> list[list[Journey]]:
    """A block that overlaps itself or jumps across the map is no vehicle; but each route's part of it may be one."""

    def is_sound(block: list[Journey]) -> bool:
        return all(
            other.start >= one.end and not _jumps(_Claim(one, other), stops) for one, other in pairwise(block)
        )

    blocks, sound = defaultdict(list), []
    for journey in sorted(
        (journey for journey in journeys if journey.block), key=lambda journey: journey[:2]
    ):
        blocks[journey.block].append(journey)
    for block in blocks.values():
        if is_sound(block):
            sound.append(block)
            continue
        tally.guess("blocks that overlap or jump, and so are no vehicle (--ignore-blocks)", [block[0].block])
        if overlaps := sum(other.start < one.end for one, other in pairwise(block)):
            tally.left_out["links in a block between trips that overlap in time"] += overlaps
        by_route = defaultdict(list)
        for journey in block:
            by_route[journey.route].append(journey)
        sound += (
            own
            for own in by_route.values()
            if is_sound(own) and all(a.stations[-1] == b.stations[0] for a, b in pairwise(own))
        )
    return sound


def _in_block(block: list[Journey], imported: set[tuple[int, str]]) -> Iterator[_Claim]:
    """Work on other routes, between two imported journeys, still takes its time."""
    for start, end in pairwise(at for at, journey in enumerate(block) if journey[:2] in imported):
        between, work = block[start + 1 : end], None
        if between:
            runs = sum(sum(own.offsets[1::2]) - sum(own.offsets[::2]) for own in between)
            layovers = tuple(other.start - one.end for one, other in pairwise(block[start : end + 1]))
            work = Work(runs, sum(own.offsets[-1] for own in between) - runs, layovers)
        yield _Claim(block[start], block[end], work=work)


def _mark_duties(blocks: list[list[Journey]], series: Series) -> None:
    """A block that never comes to a station twice may be only a through train's number, which says nothing of its ends.

    Where most of a route's trips are in blocks that do come back, its blocks are whole days of a vehicle.
    """
    in_duty, in_block = Counter[str](), set[tuple[int, str]]()
    for block in blocks:
        stations = [
            *block[0].stations[:1],
            *(station for journey in block for station in journey.stations[1:]),
        ]
        in_block.update(journey[:2] for journey in block)
        if len(block) > 1 and len(set(stations)) < len(stations):
            in_duty.update(journey.route for journey in block)
    trips = Counter(journeys[0].route for journeys in series.values())
    for trip, (journey, *_) in series.items():
        trip.starts_duty = trip.ends_duty = (
            journey[:2] in in_block and 2 * in_duty[journey.route] > trips[journey.route]
        )
