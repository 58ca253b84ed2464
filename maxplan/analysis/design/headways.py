"""Headways outside declared sections. A graph has them between neighbours, but in a new order any two may be."""

from collections import defaultdict
from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from maxplan.analysis.design.builder import ProblemBuilder, Reason
from maxplan.analysis.design.families import Families
from maxplan.arrays import Indices, Mask
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.solver.arcs import Arcs
from maxplan.solver.components import strong_components
from maxplan.timetable.network import MISSING, first_given
from maxplan.timetable.numbering import segment_of


class TrackUse(NamedTuple):
    """A segment on a track with a plain headway."""

    segment: int
    headway: int  # that it keeps behind the train before; 0 for none


def is_headway_constraint(graph: EventGraph) -> Mask:
    """Returns the constraints whose `kind` says that they keep trains apart.

    Any other constraint can be met by waiting for a later train. These cannot.
    """
    is_headway = np.zeros(len(graph.rule), dtype=bool)
    kinds = graph.network.constraints["kind"]
    is_headway[graph.rule == Rule.CONSTRAINT] = ["headway" in kind.lower() for kind in kinds]
    return is_headway


def plain_tracks(graph: EventGraph) -> list[list[TrackUse]]:
    """Returns, for each track with a plain headway, its segments in the file's order."""
    assert graph.row is not None
    segments = graph.network.segments
    is_plain = graph.rule == Rule.HEADWAY
    headways = np.zeros(len(segments), dtype=np.int64)
    headways[graph.row[is_plain]] = graph.arcs.time[is_plain]
    tracks = defaultdict(list)
    for row, track in enumerate(zip(segments["from"], segments["to"], segments["track"])):
        tracks[track].append(TrackUse(row, int(headways[row])))
    return [uses for uses in tracks.values() if any(use.headway for use in uses)]


def add_headways(builder: ProblemBuilder, graph: EventGraph, families: Families, buffer: int) -> None:
    """Keeps every two trains on a track apart, where they depart and where they arrive."""
    leader = families.leader.tolist()
    departures = graph.departures.tolist()
    arrivals = graph.arrivals.tolist()
    real_headway = _real_headway_lookup(graph)
    for track in plain_tracks(graph):
        for first, second in combinations(track, 2):
            second_behind = max(second.headway, real_headway(first.segment, second.segment))
            first_behind = max(first.headway, real_headway(second.segment, first.segment))
            lower = second_behind + buffer if second_behind else 0
            # Of two at one instant, the later row counts as the later train. So the first is a tick behind at least.
            upper = builder.period - (first_behind + buffer if first_behind else 1)
            reason = _headway_reason(leader[departures[first.segment]], leader[departures[second.segment]])
            for events in (departures, arrivals):
                start = builder.points[events[first.segment]]
                end = builder.points[events[second.segment]]
                builder.link(start, end, lower, upper, reason)
    # An import that assumes no headway has only those that its source states, and they name all their pairs.
    if graph.network.is_imported and graph.network.default("headway") != MISSING:
        _add_headways_between_all_pairs(builder, graph, leader, buffer)


def _headway_reason(first_event: int, second_event: int) -> Reason:
    return Reason(Rule.HEADWAY, segment_of(first_event), (first_event, second_event))


def _real_headway_lookup(graph: EventGraph) -> Callable[[int, int], int]:
    """Returns a function of two segments: the real headway of the second, or its planned lead if that is less.

    An import lowers a headway for the sake of one pair only. Behind all other trains it counts in full.
    """
    assert graph.planned is not None
    real = first_given(graph.network.segments["real_headway"], 0).tolist()
    departs = graph.planned[graph.departures].tolist()
    arrives = graph.planned[graph.arrivals].tolist()
    period = graph.period or 1

    def headway(first: int, then: int) -> int:
        departure_lead = (departs[then] - departs[first]) % period
        arrival_lead = (arrives[then] - arrives[first]) % period
        return int(min(real[then], departure_lead, arrival_lead))

    return headway


def _add_headways_between_all_pairs(
    builder: ProblemBuilder, graph: EventGraph, leader: list[int], buffer: int
) -> None:
    """Keeps a train that skips stops apart from all trains on its track. An import lists only its neighbours.

    Two that are planned closer than the real headway may stay so.
    """
    assert graph.planned is not None
    period = builder.period
    chain_of = _headway_chains(graph)
    for chain, headway in sorted(_real_headways_of_open_chains(graph, chain_of).items()):
        for first, second in combinations(np.flatnonzero(chain_of == chain).tolist(), 2):
            planned_gap = int(graph.planned[second] - graph.planned[first]) % period
            gap = min(headway + buffer, planned_gap, period - planned_gap)
            reason = _headway_reason(leader[first], leader[second])
            builder.link(builder.points[first], builder.points[second], gap, period - gap, reason)


def _headway_chains(graph: EventGraph) -> Indices:
    """Returns a number for each event, which all events share that headways join, in either direction."""
    headways = graph.arcs.take(is_headway_constraint(graph) | (graph.rule == Rule.HEADWAY))
    both_ways = Arcs(
        headways.size,
        source=np.append(headways.source, headways.target),
        target=np.append(headways.target, headways.source),
        time=np.tile(headways.time, 2),
        periods=np.tile(headways.periods, 2),
    )
    return strong_components(both_ways).label


def _real_headways_of_open_chains(graph: EventGraph, chain_of: Indices) -> dict[int, int]:
    """Returns, by chain, the longest real time of its headway constraints that hold in one direction only.

    A chain with no such constraint is left out: it keeps its trains apart in any order already.
    """
    assert graph.row is not None
    is_headway = is_headway_constraint(graph)
    headways = graph.arcs.take(is_headway)
    real_times = first_given(graph.network.constraints["real_time"][graph.row[is_headway]], headways.time)
    pairs = list(zip(headways.source.tolist(), headways.target.tolist()))
    listed = set(pairs)
    longest: dict[int, int] = {}
    for (first, then), time in zip(pairs, real_times.tolist()):
        if (then, first) not in listed:
            chain = int(chain_of[first])
            longest[chain] = max(longest.get(chain, 0), time)
    return longest
