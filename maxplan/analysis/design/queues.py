"""Queues: where an import's trains cannot be taken to pass each other. A feed tells of loops only by using them."""

from collections import defaultdict
from itertools import permutations
from typing import NamedTuple

import numpy as np

from maxplan.analysis.design.headways import plain_tracks
from maxplan.graph.brief import CompiledBrief
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.timetable.network import MISSING


class _Spot(NamedTuple):
    """One track, or the stop at a station between two tracks."""

    place: int | str  # the track's number, or the station's id
    tracks: tuple[int, ...] = ()  # at a station: the track before, and the one after


def queues_of(brief: CompiledBrief) -> list[list[int]]:
    """Returns groups of constraints, within which no train may overtake, since none does in the given timetable.

    Each group is the runs on one track, or the stops at a station between two tracks.
    """
    graph = brief.graph
    if not (graph.network.is_imported and brief.has_times):
        return []
    groups = _runs_and_stops_by_spot(graph)
    loops = {spot.place for spot, arcs in groups.items() if _has_overtaking(graph, arcs)}
    return [arcs for spot, arcs in groups.items() if spot.place not in loops and len(arcs) > 1]


def _runs_and_stops_by_spot(graph: EventGraph) -> dict[_Spot, list[int]]:
    """Returns the constraints at each spot. A station with counted platforms is left to their own rules."""
    assert graph.row is not None
    track_of = {use.segment: track for track, uses in enumerate(plain_tracks(graph)) for use in uses}
    groups = defaultdict(list)
    runs = np.flatnonzero(graph.rule == Rule.RUN)
    for segment, track in track_of.items():
        groups[_Spot(track)].append(int(runs[segment]))

    platforms = graph.at_station_reached("platforms")
    for arc in np.flatnonzero((graph.rule == Rule.DWELL) & ~graph.links_trains).tolist():
        segment = int(graph.row[arc])
        onward = int(graph.onward[segment])
        if segment in track_of and onward in track_of and platforms[segment] == MISSING:
            station = graph.stations[graph.arrivals[segment]]
            groups[_Spot(station, (track_of[segment], track_of[onward]))].append(arc)
    return groups


def _has_overtaking(graph: EventGraph, arcs: list[int]) -> bool:
    """Returns whether one of these runs or stops is planned to start after another, and to end before it."""
    assert graph.planned is not None and graph.period
    starts = graph.planned[graph.arcs.source[arcs]].tolist()
    lengths = graph.planned_spans(np.array(arcs)).tolist()
    for (slow_start, slow_length), (fast_start, fast_length) in permutations(zip(starts, lengths), 2):
        lead = (fast_start - slow_start) % graph.period or graph.period
        if lead + fast_length < slow_length:
            return True
    return False
