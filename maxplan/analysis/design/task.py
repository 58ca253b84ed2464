"""All that a new timetable must keep, for one step: the unit that all its times are multiples of."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from maxplan import limits
from maxplan.analysis.design.activities import Activities, activities_of, add_activities
from maxplan.analysis.design.builder import ProblemBuilder, Reason
from maxplan.analysis.design.families import Families
from maxplan.analysis.design.headways import add_headways, plain_tracks
from maxplan.analysis.design.pins import Pins
from maxplan.analysis.design.queues import queues_of
from maxplan.analysis.design.track import TrackRules
from maxplan.analysis.design.uses import SectionUse, StationUse, section_uses, station_uses
from maxplan.arrays import Ticks
from maxplan.graph.bounds import bounds
from maxplan.graph.brief import CompiledBrief, refuse_over_limit
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import MINUTE, SECOND


@dataclass(frozen=True, eq=False)
class Task:
    """The requirements in a railway's terms. Times are ticks."""

    brief: CompiledBrief
    period: int
    step: int
    buffer: int
    families: Families
    activities: Activities
    sections: list[SectionUse]
    stations: list[StationUse]
    queues: list[list[int]]
    pins: Pins

    @classmethod
    def of(cls, brief: CompiledBrief, families: Families, *, buffer: int, step: int, pins: Pins) -> "Task":
        """Returns the task of a brief. Raises InputError if it is too large for the search."""
        graph = brief.graph
        activities = activities_of(brief, families, buffer, step)
        sections = section_uses(graph, activities, buffer)
        stations = station_uses(graph, families, activities, sections, buffer)
        _refuse_too_many_links(graph, sections, stations)
        return cls(
            brief=brief,
            period=graph.period or 1,
            step=step,
            buffer=buffer,
            families=families,
            activities=activities,
            sections=sections,
            stations=stations,
            queues=queues_of(brief),
            pins=pins,
        )

    @property
    def graph(self) -> EventGraph:
        return self.brief.graph

    def problem_builder(self) -> ProblemBuilder:
        """Returns a builder that holds every requirement. Their order decides what a seeded search finds."""
        builder = ProblemBuilder(self.families, self.period, self.step)
        laps = add_activities(builder, self.graph, self.families, self.activities)
        add_headways(builder, self.graph, self.families, self.buffer)
        track = TrackRules(builder, self.graph, self.families, self.activities, laps)
        for section in self.sections:
            track.add_section(section)
        for station in self.stations:
            track.add_station(station)
        for queue in self.queues:
            track.add_queue(queue)
        # Only the gaps between pins are kept here. The timetable is turned round the period to meet them afterwards.
        for first, then in pairwise(self.pins):
            gap = self.pins[then] - self.pins[first]
            reason = Reason(Rule.CONSTRAINT, 0, (first, then))
            builder.link(builder.points[first], builder.points[then], gap, gap, reason)
        return builder


def usual_steps(brief: CompiledBrief, families: Families, buffer: int, pins: Pins) -> list[int]:
    """Returns the steps to try in turn, if none is asked for.

    The first is the resolution of the file's own times, if it has any. Then comes that of its minimum times and
    bounds, if that is finer. Each fits the buffer and the pins too.
    """
    graph = brief.graph
    asked = [buffer, *(then - first for first, then in pairwise(pins.values()))]
    stated = np.append(_stated_times(graph), asked)
    if not brief.has_times:
        return [_common_step(stated, families)]
    assert graph.planned is not None
    coarse = _common_step(np.append(graph.planned, asked), families)
    fine = _common_step(np.append(graph.planned, stated), families)
    return [coarse] if fine == coarse else [coarse, fine]


def _stated_times(graph: EventGraph) -> Ticks:
    """Returns all minimum times, upper bounds, headways and clearances."""
    network = graph.network
    columns = [graph.arcs.time[~graph.is_track], bounds(graph).longest]
    for table in (network.defaults, *network.tables().values()):
        columns += [table[key] for key in ("headway", "clearance") if key in table.columns]
    times = np.concatenate(columns)
    return np.asarray(times[times != MISSING])


def _common_step(times: Ticks, families: Families) -> int:
    """Returns the largest step that fits these times. It is from a second to a minute, if the repeats allow that."""
    step = int(np.gcd.reduce(times, initial=MINUTE))
    if step % SECOND:
        step = SECOND
    return int(np.gcd.reduce(families.every, initial=step))


def _refuse_too_many_links(graph: EventGraph, sections: list[SectionUse], stations: list[StationUse]) -> None:
    """Raises InputError if the solver would get more links than it can take."""
    network = graph.network
    trains_by_place = [
        *(len(track) for track in plain_tracks(graph)),
        *(len(section.passages) for section in sections),
        *(len(station.visits) for station in stations),
    ]
    pairs = sum(trains * (trains - 1) // 2 for trains in trains_by_place)
    refuse_over_limit(network, pairs, limits.DESIGN_PAIRS, "pairs of trains that share a track or a station")
    links = len(network.transfers) + len(network.constraints)
    refuse_over_limit(network, links, limits.DESIGN_LINKS, "transfers and constraints")
