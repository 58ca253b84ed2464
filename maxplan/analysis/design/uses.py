"""Who uses each declared section and each station with counted platforms, whatever the times."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from maxplan.analysis.design.activities import Activities
from maxplan.analysis.design.families import Families
from maxplan.errors import error_at, option
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import STOPS, Rule
from maxplan.graph.track.sections import clearances, headways
from maxplan.timetable.network import first_given
from maxplan.timetable.numbering import departure_event, segment_of


class Passage(NamedTuple):
    """A segment's run over one section."""

    segment: int
    arc: int  # of its run
    backwards: bool
    after_departure: int  # it enters the section so long after its departure
    before_arrival: int  # and leaves it so long before its arrival
    headway: int

    @property
    def departure(self) -> int:
        return departure_event(self.segment)


class Visit(NamedTuple):
    """A train's use of a platform."""

    event: int
    after: int = 0  # a train that passes is there so long after that event
    arc: int | None = None  # of its stop; with none, it is there for an instant


class SectionUse(NamedTuple):
    row: int
    is_single: bool
    clearance: int
    passages: list[Passage]


class StationUse(NamedTuple):
    row: int
    platforms: int
    clearance: int
    visits: list[Visit]


def section_uses(graph: EventGraph, activities: Activities, buffer: int) -> list[SectionUse]:
    """Returns the declared sections that trains run over. Headways and clearances include the buffer."""
    passages = graph.passages
    if passages is None:
        return []
    network = graph.network
    runs = np.flatnonzero(graph.rule == Rule.RUN)[passages.segment]
    length = activities.lower[runs]
    enters = np.rint(passages.enters * length).astype(np.int64)
    leaves = np.rint(passages.leaves * length).astype(np.int64)
    all_passages = map(
        Passage,
        passages.segment.tolist(),
        runs.tolist(),
        passages.backwards.tolist(),
        enters.tolist(),
        (length - leaves).tolist(),
        (headways(network, passages) + buffer).tolist(),
    )
    by_section = defaultdict(list)
    for row, passage in zip(passages.section.tolist(), all_passages):
        by_section[row].append(passage)
    clearance = (clearances(network) + buffer).tolist()
    return [
        SectionUse(row, network.sections["tracks"][row] == 1, clearance[row], by_section[row])
        for row in sorted(by_section)
    ]


def station_uses(
    graph: EventGraph, families: Families, activities: Activities, sections: list[SectionUse], buffer: int
) -> list[StationUse]:
    """Returns the stations with counted platforms that trains visit. Clearances include the buffer."""
    network = graph.network
    stations = network.stations
    counted = stations["id"][stations.given("platforms")].tolist()
    if not len(network.segments) or not counted:
        return []
    visits = _stops_and_ends(graph, families, counted)
    for (station, segment), time in _passing_times(graph, activities, sections).items():
        if station in visits:
            visits[station].append(Visit(departure_event(segment), after=time))
    clearance = (first_given(stations["clearance"], network.default("clearance"), 0) + buffer).tolist()
    return [
        StationUse(row, int(stations["platforms"][row]), clearance[row], visits[station])
        for row, station in enumerate(stations["id"])
        if visits.get(station)
    ]


def _stops_and_ends(graph: EventGraph, families: Families, stations: list[str]) -> dict[str, list[Visit]]:
    """Returns, for each of these stations, the trains that stand there, and those that only start or end there."""
    arcs = graph.arcs
    station_of_source = graph.stations[arcs.source]
    is_stand = STOPS.mask(graph.rule) & (station_of_source == graph.stations[arcs.target])
    visits: dict[str, list[Visit]] = {station: [] for station in stations}
    events_of_stops: set[int] = set()
    for arc in np.flatnonzero(is_stand & np.isin(station_of_source, stations)).tolist():
        arrival = int(arcs.source[arc])
        departure = int(arcs.target[arc])
        if departure in events_of_stops:
            raise error_at(
                graph.network.segments.place(segment_of(arrival)),
                f"two trains go on as {graph.events[departure]}, "
                f"and {option('reorder')} cannot count the platforms where trains join",
                "End one of them with next: none, and tie it to the other with a constraint and its max.",
            )
        events_of_stops |= {arrival, departure}
        # Where vehicles may change places, one visit stands for its whole family.
        if families.cycle[arc] == graph.period or families.leader[arrival] == arrival:
            visits[graph.stations[arrival]].append(Visit(arrival, arc=arc))
    for event, station in enumerate(graph.stations.tolist()):
        if station in visits and event not in events_of_stops:
            visits[station].append(Visit(event))
    return visits


def _passing_times(
    graph: EventGraph, activities: Activities, sections: list[SectionUse]
) -> dict[tuple[str, int], int]:
    """Returns, by station and segment, how long after its departure a train passes there without a stop."""
    table = graph.network.sections
    times = {}
    for section in sections:
        ends = (table["from"][section.row], table["to"][section.row])
        for passage in section.passages:
            entry_station, exit_station = reversed(ends) if passage.backwards else ends
            if passage.after_departure:
                times[entry_station, passage.segment] = passage.after_departure
            exit_time = int(activities.lower[passage.arc]) - passage.before_arrival
            if passage.before_arrival and exit_time:
                times[exit_station, passage.segment] = exit_time
    return times
