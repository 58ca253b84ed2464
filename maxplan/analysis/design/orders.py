"""The order of trains: who follows whom on each stretch, and who crosses or overtakes at each station."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Labels
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule


class Order(NamedTuple):
    place: str
    kind: str  # order: of the trains that enter a stretch. crossing, overtaking: the pairs that do so at a station
    before: list[str]
    after: list[str]


class _Hop(NamedTuple):
    start: str
    end: str
    departs: int
    arrives: int


class _Stay(NamedTuple):
    name: str
    comes_from: str
    goes_to: str
    arrives: int
    length: int


def order_changes(
    before: EventGraph | None, after: EventGraph, names: Labels
) -> tuple[list[Order], list[str]]:
    """The changes, and the trains in them. `names` are by event, one for each family. With no `before`, the meetings."""
    changes, trains = list[Order](), dict[str, None]()
    old, new = (_meetings(graph, names) if graph else {} for graph in (before, after))
    for key in dict.fromkeys([*new, *old]):
        was, now = old.get(key, set()), new.get(key, set())
        if was != now:
            changes.append(Order(*key, *([" and ".join(pair) for pair in sorted(own)] for own in (was, now))))
            trains |= dict.fromkeys(name for pair in sorted(was ^ now) for name in pair if before)
    for (place, first), (_, then) in zip(_queues(before, names), _queues(after, names)) if before else ():
        had, has = (Counter(zip(queue, queue[1:] + queue[:1])) for queue in (first, then))
        if had != has:
            at = then.index(first[0])
            changes.append(Order(place, "order", first, then[at:] + then[:at]))
            trains |= dict.fromkeys(name for pair in has - had for name in pair)
    return changes, list(trains)


def _single_tracks(graph: EventGraph) -> set[frozenset[str]]:
    sections = graph.network.sections
    return {
        frozenset(ends)
        for *ends, tracks in zip(sections["from"], sections["to"], sections["tracks"])
        if tracks == 1
    }


def _hops(graph: EventGraph) -> list[list[_Hop]]:
    """By segment. One that skips stations has a hop for each declared section that it passes."""
    assert graph.planned is not None
    segments, sections, passages = graph.network.segments, graph.network.sections, graph.passages
    departs = graph.planned[graph.departures].tolist()
    runs, hops = graph.planned_spans(np.flatnonzero(graph.rule == Rule.RUN)).tolist(), defaultdict(list)
    for row, section, backwards, *shares in zip(*(own.tolist() for own in passages[:5])) if passages else ():
        ends = (sections["from"][section], sections["to"][section])[:: -1 if backwards else 1]
        hops[row].append(_Hop(*ends, *(departs[row] + round(share * runs[row]) for share in shares)))
    return [
        hops.get(row) or [_Hop(start, end, departs[row], departs[row] + runs[row])]
        for row, (start, end) in enumerate(zip(segments["from"], segments["to"]))
    ]


def _queues(graph: EventGraph, names: Labels) -> list[tuple[str, list[str]]]:
    """The trains that enter each stretch, round the period. Single track has one queue for both directions."""
    assert graph.period
    single, queues = _single_tracks(graph), defaultdict(list)
    for name, hops in zip(names[graph.departures], _hops(graph)):
        for start, end, departs, _ in hops:
            place = (
                "–".join(map(graph.station_name, sorted((start, end))))
                if frozenset((start, end)) in single
                else f"{graph.station_name(start)} to {graph.station_name(end)}"
            )
            queues[place].append((departs % graph.period, name))
    return [(place, [name for _, name in sorted(queue)]) for place, queue in queues.items()]


def _stays(graph: EventGraph, names: Labels) -> Iterator[tuple[str, _Stay]]:
    """Each stop on a train's way, and each station that it passes."""
    hops, stops = _hops(graph), np.flatnonzero(graph.rule == Rule.DWELL)
    ends = (graph.segment_of[end[stops]].tolist() for end in (graph.arcs.source, graph.arcs.target))
    steps = [
        (one, hops[one][-1], hops[then][0], length)
        for one, then, length in zip(*ends, graph.planned_spans(stops).tolist())
    ]
    steps += [(row, *pair, 0) for row, own in enumerate(hops) for pair in zip(own, own[1:])]
    for row, one, then, length in steps:
        if one.end == then.start:
            yield one.end, _Stay(names[graph.departures[row]], one.start, then.end, one.arrives, length)


def _meetings(graph: EventGraph, names: Labels) -> dict[tuple[str, str], set[tuple[str, ...]]]:
    """The pairs of trains that overtake at each station; or that cross there, as one leaves the single track that the other enters."""
    assert graph.period
    period, single, found = graph.period, _single_tracks(graph), defaultdict(set)
    ways, sides = defaultdict(list), defaultdict(list)
    for station, stay in _stays(graph, names):
        ways[station, stay.comes_from, stay.goes_to].append(stay)
        for side in (stay.comes_from, stay.goes_to):
            if frozenset((station, side)) in single:
                sides[station, side].append(stay)
    for (station, side), stays in sides.items():
        for one, other in permutations(stays, 2):
            later, earlier = (other.arrives - one.arrives) % period, (one.arrives - other.arrives) % period
            if one.comes_from == other.goes_to == side and (later <= one.length or earlier <= other.length):
                found[graph.station_name(station), "crossing"].add(tuple(sorted((one.name, other.name))))
    for (station, *_), stays in ways.items():
        for one, other in permutations(stays, 2):
            if 0 < (other.arrives - one.arrives) % period < one.length - other.length:
                found[graph.station_name(station), "overtaking"].add(tuple(sorted((one.name, other.name))))
    return found
