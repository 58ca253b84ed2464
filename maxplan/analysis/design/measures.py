"""What a timetable gives its passengers and its operator, and how its order of trains differs from another's."""

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from maxplan.analysis.cycle.fleet import lines, whole_fleet
from maxplan.arrays import Labels, total, totals, weighted_sum
from maxplan.model.graph import EventGraph
from maxplan.model.rules import Rule
from maxplan.model.weights import weights
from maxplan.network.values import MILLION

_PARTS = {
    "runs": Rule.RUN,
    "stops": Rule.DWELL,
    "turnarounds": Rule.TURNAROUND,
    "transfers": Rule.TRANSFER,
    "constraints": Rule.CONSTRAINT,
}


class Measures(NamedTuple):
    """Times are in the unit."""

    slack: dict[str, Fraction]  # weighted, of runs, stops, turnarounds, transfers and constraints
    journeys: list[Fraction]  # by train: from its first departure to its last arrival
    shortest: list[Fraction]  # the same, at its minimum times
    fleet: int
    fleets: dict[str, int]  # by line

    @property
    def weighted_slack(self) -> Fraction:
        return sum(self.slack.values(), Fraction(0))

    @property
    def transfer_wait(self) -> Fraction:
        return self.slack.get("transfers", Fraction(0))


class Order(NamedTuple):
    place: str
    kind: str  # order: of the trains that enter a stretch. crossing, overtaking: the pairs that do so at a station
    before: list[str]
    after: list[str]


def measures(graph: EventGraph) -> Measures:
    arcs, span = graph.arcs, graph.planned_spans(np.arange(len(graph.rule)))
    cost = weighted_sum((weights(graph), span - arcs.time))
    inside = graph.is_vehicle & ~np.isin(arcs.source, graph.arrivals[graph.trains.last])
    journeys, shortest = (
        [
            Fraction(int(time), graph.scale)
            for time in totals(times[inside], graph.train_of[arcs.source[inside]], len(graph.trains.names))
        ]
        for times in (span, arcs.time)
    )
    return Measures(
        {
            name: Fraction(total(cost[graph.rule == rule]), graph.scale * MILLION)
            for name, rule in _PARTS.items()
            if rule in graph.rule
        },
        journeys,
        shortest,
        whole_fleet(graph),
        {line.line: line.fleet for line in lines(graph)},
    )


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


def _queues(graph: EventGraph, names: Labels) -> list[tuple[str, list[str]]]:
    """The trains that enter each stretch, round the period. Single track has one queue for both directions."""
    assert graph.planned is not None
    segments, single, queues = graph.network.segments, _single_tracks(graph), defaultdict(list)
    for event, ends in zip(graph.departures.tolist(), zip(segments["from"], segments["to"])):
        place = (
            "–".join(map(graph.station_name, sorted(ends)))
            if frozenset(ends) in single
            else " to ".join(map(graph.station_name, ends))
        )
        queues[place].append((graph.planned[event] % graph.period, names[event]))
    return [(place, [name for _, name in sorted(queue)]) for place, queue in queues.items()]


def _meetings(graph: EventGraph, names: Labels) -> dict[tuple[str, str], set[tuple[str, ...]]]:
    """The pairs of trains that overtake at each station, or that cross there between single tracks."""
    assert graph.planned is not None and graph.period
    period, single, stays, found = graph.period, _single_tracks(graph), defaultdict(list), defaultdict(set)
    stops = np.flatnonzero(graph.rule == Rule.DWELL)
    for source, target, length in zip(
        graph.arcs.source[stops].tolist(),
        graph.arcs.target[stops].tolist(),
        graph.planned_spans(stops).tolist(),
    ):
        way = graph.stations[source - 1], graph.stations[source], graph.stations[target + 1]
        stays[min(way, way[::-1])].append((way, names[source], int(graph.planned[source]), length))
    for way, own in stays.items():
        for (one, name, arrives, length), (other, other_name, then, stands) in combinations(own, 2):
            later, earlier = (then - arrives) % period, (arrives - then) % period
            if one == other:
                kind, meet = "overtaking", 0 < later < length - stands or 0 < earlier < stands - length
            else:
                kind, meet = (
                    "crossing",
                    bool(single & {frozenset(way[:2]), frozenset(way[1:])})
                    and (later <= length or earlier <= stands),
                )
            if meet:
                found[graph.station_name(way[1]), kind].add(tuple(sorted((name, other_name))))
    return found
