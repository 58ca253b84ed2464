"""The order of trains: who follows whom on each stretch, and who crosses or overtakes at each station.

Everywhere here, `names` are by event, with one name for each family.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise, permutations
from typing import Literal, NamedTuple

import numpy as np

from maxplan.arrays import Labels
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule

OrderKind = Literal["order", "crossing", "overtaking"]
_Pair = tuple[str, ...]  # of two trains' names, sorted


class OrderChange(NamedTuple):
    """For "order", the trains as they enter a stretch. Else the pairs that cross or overtake at a station."""

    place: str
    kind: OrderKind
    before: list[str]
    after: list[str]


class Reordering(NamedTuple):
    changes: list[OrderChange]
    trains: list[str]  # that take part in them


class _Hop(NamedTuple):
    """A train's way from one station to the next, whether it stops there or not."""

    start: str
    end: str
    departs: int
    arrives: int


class _StationStay(NamedTuple):
    """A train's stop at a station on its way. One that passes has the length 0."""

    station: str
    train: str
    comes_from: str
    goes_to: str
    arrives: int
    length: int


class _MeetingPlace(NamedTuple):
    station: str  # its name
    kind: OrderKind


def compare_orders(before: EventGraph | None, after: EventGraph, names: Labels) -> Reordering:
    """Returns what changes in the order of trains. With no `before`, it lists where trains meet."""
    old_meetings = _meetings(before, names) if before else {}
    new_meetings = _meetings(after, names)
    changes = []
    pairs: list[_Pair] = []  # that meet or follow each other anew, or no longer meet
    for place in new_meetings | old_meetings:
        old = old_meetings.get(place, set())
        new = new_meetings.get(place, set())
        if old != new:
            changes.append(OrderChange(place.station, place.kind, _pair_texts(old), _pair_texts(new)))
            pairs += sorted(old ^ new)
    if before is None:
        return Reordering(changes, [])

    new_orders = _entry_orders(after, names)
    for (stretch, old_order), new_order in zip(_entry_orders(before, names).items(), new_orders.values()):
        old_neighbours = _neighbours(old_order)
        new_neighbours = _neighbours(new_order)
        if old_neighbours != new_neighbours:
            start = new_order.index(old_order[0])  # both lists are to start with the same train
            changes.append(OrderChange(stretch, "order", old_order, new_order[start:] + new_order[:start]))
            pairs += list(new_neighbours - old_neighbours)
    return Reordering(changes, list(dict.fromkeys(train for pair in pairs for train in pair)))


def _pair_texts(pairs: set[_Pair]) -> list[str]:
    return [" and ".join(pair) for pair in sorted(pairs)]


def _neighbours(order: list[str]) -> Counter[tuple[str, str]]:
    """Returns how often each train is followed by each other one, round the period."""
    return Counter(pairwise([*order, order[0]]))


def _single_tracks(graph: EventGraph) -> set[frozenset[str]]:
    """Returns the two ends of each section with one track."""
    sections = graph.network.sections
    return {
        frozenset((start, end))
        for start, end, tracks in zip(sections["from"], sections["to"], sections["tracks"])
        if tracks == 1
    }


def _hops_by_segment(graph: EventGraph) -> list[list[_Hop]]:
    """Returns each segment's hops. One that skips stations has a hop for each declared section that it passes."""
    assert graph.planned is not None
    departs = graph.planned[graph.departures].tolist()
    runs = graph.planned_spans(np.flatnonzero(graph.rule == Rule.RUN)).tolist()
    over_sections = defaultdict(list)
    if passages := graph.passages:
        sections = graph.network.sections
        from_stations = sections["from"][passages.section]
        to_stations = sections["to"][passages.section]
        for row, start, end, entry_share, exit_share in zip(
            passages.segment.tolist(),
            np.where(passages.backwards, to_stations, from_stations),
            np.where(passages.backwards, from_stations, to_stations),
            passages.enters.tolist(),
            passages.leaves.tolist(),
        ):
            enters = departs[row] + round(entry_share * runs[row])
            leaves = departs[row] + round(exit_share * runs[row])
            over_sections[row].append(_Hop(start, end, enters, leaves))
    segments = graph.network.segments
    return [
        over_sections.get(row) or [_Hop(start, end, departs[row], departs[row] + runs[row])]
        for row, (start, end) in enumerate(zip(segments["from"], segments["to"]))
    ]


def _entry_orders(graph: EventGraph, names: Labels) -> dict[str, list[str]]:
    """Returns the trains as they enter each stretch, round the period. Single track has one list for both ways."""
    assert graph.period
    single_tracks = _single_tracks(graph)
    entries = defaultdict(list)
    for train, hops in zip(names[graph.departures], _hops_by_segment(graph)):
        for hop in hops:
            ends = (hop.start, hop.end)
            if frozenset(ends) in single_tracks:
                stretch = "–".join(map(graph.station_name, sorted(ends)))
            else:
                stretch = " to ".join(map(graph.station_name, ends))
            entries[stretch].append((hop.departs % graph.period, train))
    return {stretch: [train for _, train in sorted(times)] for stretch, times in entries.items()}


def _stays(graph: EventGraph, names: Labels) -> Iterator[_StationStay]:
    """Yields each stop on a train's way, and then each station that a train passes."""
    hops = _hops_by_segment(graph)
    trains = names[graph.departures]
    stops = np.flatnonzero(graph.rule == Rule.DWELL)
    for segment, onward, length in zip(
        graph.segment_of[graph.arcs.source[stops]].tolist(),
        graph.segment_of[graph.arcs.target[stops]].tolist(),
        graph.planned_spans(stops).tolist(),
    ):
        inbound = hops[segment][-1]
        outbound = hops[onward][0]
        if inbound.end == outbound.start:
            yield _StationStay(
                inbound.end, trains[segment], inbound.start, outbound.end, inbound.arrives, length
            )
    for train, its_hops in zip(trains, hops):
        for inbound, outbound in pairwise(its_hops):
            if inbound.end == outbound.start:
                yield _StationStay(inbound.end, train, inbound.start, outbound.end, inbound.arrives, 0)


def _meetings(graph: EventGraph, names: Labels) -> dict[_MeetingPlace, set[_Pair]]:
    """Returns the pairs of trains that cross at each station, and those of which one overtakes the other."""
    stays = list(_stays(graph, names))
    meetings = defaultdict(set)
    for first, second in _crossings(graph, stays):
        place = _MeetingPlace(graph.station_name(first.station), "crossing")
        meetings[place].add(tuple(sorted((first.train, second.train))))
    for first, second in _overtakings(graph, stays):
        place = _MeetingPlace(graph.station_name(first.station), "overtaking")
        meetings[place].add(tuple(sorted((first.train, second.train))))
    return meetings


def _crossings(graph: EventGraph, stays: list[_StationStay]) -> Iterator[tuple[_StationStay, _StationStay]]:
    """Yields two trains that are at a station together: one has left the single track that the other will enter."""
    assert graph.period
    single_tracks = _single_tracks(graph)
    by_side = defaultdict(list)
    for stay in stays:
        for neighbour in (stay.comes_from, stay.goes_to):
            if frozenset((stay.station, neighbour)) in single_tracks:
                by_side[stay.station, neighbour].append(stay)
    for (_, neighbour), on_that_side in by_side.items():
        for inbound, outbound in permutations(on_that_side, 2):
            if inbound.comes_from == outbound.goes_to == neighbour:
                inbound_waits = (outbound.arrives - inbound.arrives) % graph.period <= inbound.length
                outbound_waits = (inbound.arrives - outbound.arrives) % graph.period <= outbound.length
                if inbound_waits or outbound_waits:
                    yield inbound, outbound


def _overtakings(graph: EventGraph, stays: list[_StationStay]) -> Iterator[tuple[_StationStay, _StationStay]]:
    """Yields two trains on the same way through a station, of which the second arrives later and leaves sooner."""
    assert graph.period
    by_way = defaultdict(list)
    for stay in stays:
        by_way[stay.station, stay.comes_from, stay.goes_to].append(stay)
    for on_that_way in by_way.values():
        for slow, fast in permutations(on_that_way, 2):
            if 0 < (fast.arrives - slow.arrives) % graph.period < slow.length - fast.length:
                yield slow, fast
