"""From a feed's claims about its journeys' vehicles to links between the imported trips."""

from collections import Counter, defaultdict

from maxplan.derive.journey import JourneyKey
from maxplan.derive.trips import Continuation, ImportLog, Trip
from maxplan.formats.gtfs.claims import Block, Claim
from maxplan.formats.gtfs.journeys import Series, folded_wait

_TripOf = dict[JourneyKey, Trip]
_Place = tuple[Trip, int | None]  # where a link starts or ends: a trip, with `parts` or `joins`


def vehicle_links(
    linked_trips: list[Claim], in_blocks: list[Claim], series: Series, period: int, tally: ImportLog
) -> list[Continuation]:
    """Returns the links that the linked trips claim, and those of the blocks where the former say nothing."""
    trip_of = {journey.key: trip for trip, journeys in series.items() for journey in journeys}
    room = _room_for_vehicles(linked_trips, trip_of)
    accepted: dict[_Place, list[Continuation]] = {}
    for links in _proposals(linked_trips, trip_of, period) + _proposals(in_blocks, trip_of, period):
        start = (links[0].before, links[0].parts)
        if start not in accepted and all(room[link.after, link.joins] for link in links):
            accepted[start] = links
            for link in links:
                room[link.after, link.joins] -= 1
        elif not _outcomes(links) <= _outcomes(accepted.get(start, [])):
            tally.left_out["links in a block that linked trips, or a trip's other repeats, contradict"] += 1
    return [link for links in accepted.values() for link in links]


def _outcomes(links: list[Continuation]) -> set[tuple[Trip, Trip, int]]:
    return {(link.before, link.after, link.wait) for link in links}


def _room_for_vehicles(linked_trips: list[Claim], trip_of: _TripOf) -> defaultdict[_Place, int]:
    """Returns how many vehicles each trip can take: one, or as many as one of its journeys is seen to take."""
    room: defaultdict[_Place, int] = defaultdict(lambda: 1)
    for (journey, leg), count in Counter((claim.after.key, claim.joins) for claim in linked_trips).items():
        if journey in trip_of:
            place = (trip_of[journey], leg)
            room[place] = max(count, room[place])
    return room


def _proposals(claims: list[Claim], trip_of: _TripOf, period: int) -> list[list[Continuation]]:
    """Returns groups of links, each with all that follows one journey.

    A trip's repeats can disagree. The commonest group comes first, and then the one with the shortest wait.
    """
    by_journey = defaultdict(list)
    for claim in claims:
        before = trip_of.get(claim.before.key)
        after = trip_of.get(claim.after.key)
        if before and after:
            by_journey[claim.before.key, claim.parts].append(_as_link(claim, before, after, period))
    votes = Counter(tuple(dict.fromkeys(links)) for links in by_journey.values())
    return [list(links) for links in sorted(votes, key=lambda links: (-votes[links], links[0].wait))]


def _as_link(claim: Claim, before: Trip, after: Trip, period: int) -> Continuation:
    """Returns the claim as a link between the trips that stand for its journeys."""
    link = Continuation(before, after, claim.wait, parts=claim.parts, joins=claim.joins, work=claim.work)
    return link._replace(wait=folded_wait(link.arriving_leg, link.departing_leg, claim.wait, period))


def mark_duties(blocks: list[Block], series: Series) -> None:
    """Marks the trips whose vehicles the blocks tell in full, so that no end of theirs is matched.

    A block that never comes to a station twice may be only a through train's number, which says nothing of its ends.
    Where most of a route's trips are in blocks that do come back, its blocks are whole days of a vehicle.
    """
    in_a_block = {journey.key for block in blocks for journey in block}
    in_duties = Counter(journey.route for block in blocks if _comes_back(block) for journey in block)
    trip_counts = Counter(journeys[0].route for journeys in series.values())
    for trip, journeys in series.items():
        route = journeys[0].route
        is_told = journeys[0].key in in_a_block and 2 * in_duties[route] > trip_counts[route]
        trip.starts_duty = is_told
        trip.ends_duty = is_told


def _comes_back(block: Block) -> bool:
    """Returns whether the block has several trips, and comes to some station twice."""
    stations = [block[0].stations[0]]
    for journey in block:
        stations += journey.stations[1:]
    return len(block) > 1 and len(set(stations)) < len(stations)
