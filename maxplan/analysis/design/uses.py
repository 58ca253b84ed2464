"""Who uses each declared section and each station with counted platforms, whatever the times."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from maxplan.analysis.design.activities import Activities
from maxplan.analysis.design.families import Families
from maxplan.errors import error_at
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.graph.track.sections import clearances, headways
from maxplan.timetable.network import first_given


class Passage(NamedTuple):
    segment: int
    arc: int  # of its run
    backwards: bool
    enters: int  # so long after its departure
    leaves: int  # so long before its arrival
    headway: int


class Visit(NamedTuple):
    event: int
    after: int = 0  # a train that passes is there so long after that event
    arc: int | None = None  # of its stop; with none, it is there for an instant


class Section(NamedTuple):
    row: int
    is_single: bool
    clearance: int
    passages: list[Passage]


class StationUse(NamedTuple):
    row: int
    platforms: int
    clearance: int
    visits: list[Visit]


def sections_of(graph: EventGraph, activities: Activities, buffer: int) -> list[Section]:
    if (passages := graph.passages) is None:
        return []
    network, arc = graph.network, np.flatnonzero(graph.rule == Rule.RUN)[passages.segment]
    length, found = activities.lower[arc], defaultdict(list)
    enters, leaves = (
        np.rint(share * length).astype(np.int64) for share in (passages.enters, passages.leaves)
    )
    columns = (
        passages.segment,
        arc,
        passages.backwards,
        enters,
        length - leaves,
        headways(network, passages) + buffer,
    )
    for row, *own in zip(passages.section.tolist(), *(column.tolist() for column in columns)):
        found[row].append(Passage(*own))
    gaps = (clearances(network) + buffer).tolist()
    return [
        Section(row, network.sections["tracks"][row] == 1, gaps[row], own)
        for row, own in sorted(found.items())
    ]


def stations_of(
    graph: EventGraph, families: Families, activities: Activities, sections: list[Section], buffer: int
) -> list[StationUse]:
    network, arcs, stations = graph.network, graph.arcs, graph.network.stations
    if not len(network.segments) or not stations.given("platforms").any():
        return []
    visits: dict[str, list[Visit]] = {key: [] for key in stations["id"][stations.given("platforms")]}
    stands = (
        graph.is_vehicle
        & (graph.rule != Rule.RUN)
        & (graph.stations[arcs.source] == graph.stations[arcs.target])
    )
    covered = set[int]()
    for arc in np.flatnonzero(stands & np.isin(graph.stations[arcs.source], list(visits))).tolist():
        source, target = int(arcs.source[arc]), int(arcs.target[arc])
        if target in covered:
            raise error_at(
                network.segments.place(source // 2),
                f"two trains go on as {graph.events[target]}, and --reorder cannot count the platforms where trains join",
                "End one of them with next: none, and tie it to the other with a constraint and its max.",
            )
        covered |= {source, target}
        # Where vehicles may change places, one visit stands for its whole family.
        if families.cycle[arc] == graph.period or families.leader[source] == source:
            visits[graph.stations[source]].append(Visit(source, 0, arc))
    for event, station in enumerate(graph.stations.tolist()):
        if station in visits and event not in covered:
            visits[station].append(Visit(event))
    passing: dict[tuple[str, int], int] = {}
    for section in sections:
        ends = [network.sections[key][section.row] for key in ("from", "to")]
        for own in section.passages:
            after = own.enters, own.leaves and int(activities.lower[own.arc]) - own.leaves
            passing |= {(ends[end ^ own.backwards], own.segment): after[end] for end in (0, 1) if after[end]}
    for (station, segment), time in passing.items():
        visits.get(station, []).append(Visit(2 * segment, time))
    gaps = (first_given(stations["clearance"], network.default("clearance"), 0) + buffer).tolist()
    return [
        StationUse(row, int(stations["platforms"][row]), gaps[row], visits[key])
        for row, key in enumerate(stations["id"])
        if visits.get(key)
    ]
