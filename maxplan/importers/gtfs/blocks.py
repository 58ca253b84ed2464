"""Which trips share a vehicle: linked trips in transfers.txt, and blocks."""

from collections import Counter, defaultdict
from itertools import pairwise

from maxplan.importers.gtfs.journeys import Journey, Series
from maxplan.importers.gtfs.transfers import SAME_VEHICLE, Rule
from maxplan.importers.trips import Continuation, Tally, Trip
from maxplan.network.values import DAY


def vehicle_links(
    day: list[Journey], series: Series, rules: list[Rule], period: int, tally: Tally
) -> list[Continuation]:
    """Linked trips, and blocks where those say nothing. Marks the trips that start or end a block."""
    trip_of = {journey[:2]: trip for trip, journeys in series.items() for journey in journeys}
    in_blocks, accounted = _blocks(day, tally)
    if period == DAY:
        for trip, (journey, *_) in series.items():
            trip.starts_duty = trip.ends_duty = journey[:2] in accounted

    def folded(pairs: list[tuple[Journey, Journey]]) -> list[Continuation]:
        """A trip's repeats can disagree on what follows: the commonest link comes first, then the shortest."""
        votes = Counter[Continuation]()
        for one, other in pairs:
            if (before := trip_of.get(one[:2])) and (after := trip_of.get(other[:2])):
                gap = (after.departs[0] - before.arrives[-1]) % period
                laps = max(round(((other.start - one.end) % DAY - gap) / period), 0)
                votes[Continuation(before, after, gap + laps * period)] += 1
        return sorted(votes, key=lambda link: (-votes[link], link.wait))

    links: dict[tuple[Trip, Trip], Continuation] = {}
    for link in folded(_linked_trips(day, rules, tally)):
        links.setdefault(link[:2], link)
    # Linked trips may split and join; a block may not.
    goes_on, comes_from = {before for before, _ in links}, {after for _, after in links}
    for link in folded(in_blocks):
        if link.before not in goes_on and link.after not in comes_from:
            links[link[:2]] = link
            goes_on.add(link.before)
            comes_from.add(link.after)
        elif links.get(link[:2]) != link:
            tally.left_out["links in a block that linked trips, or a trip's other repeats, contradict"] += 1
    return list(links.values())


def _linked_trips(day: list[Journey], rules: list[Rule], tally: Tally) -> list[tuple[Journey, Journey]]:
    by_id, pairs = defaultdict(list), []
    for journey in day:
        by_id[journey.trip_id].append(journey)
    for rule in (rule for rule in rules if rule.kind in SAME_VEHICLE):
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
