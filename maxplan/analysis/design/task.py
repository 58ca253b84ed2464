"""All that a new timetable must keep, at one fineness of its times."""

from collections.abc import Sized
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from maxplan import limits
from maxplan.analysis.design.activities import (
    Activities,
    activities_of,
    add_activities,
    add_headways,
    plain_tracks,
)
from maxplan.analysis.design.draft import ProblemBuilder, Reason
from maxplan.analysis.design.families import Families
from maxplan.analysis.design.pins import Pins
from maxplan.analysis.design.queues import queues
from maxplan.analysis.design.track import Track
from maxplan.analysis.design.uses import Section, StationUse, sections_of, stations_of
from maxplan.graph.bounds import bounds
from maxplan.graph.brief import Brief, need_room
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import MINUTE, SECOND


@dataclass(frozen=True, eq=False)
class Task:
    graph: EventGraph
    period: int
    step: int
    buffer: int
    families: Families
    activities: Activities
    sections: list[Section]
    stations: list[StationUse]
    queues: list[list[int]]
    pins: Pins

    @classmethod
    def of(cls, brief: Brief, families: Families, buffer: int, step: int, pins: Pins) -> "Task":
        graph = brief.graph
        activities = activities_of(brief, families, buffer, step)
        sections = sections_of(graph, activities, buffer)
        stations = stations_of(graph, families, activities, sections, buffer)
        groups: list[Sized] = [
            *plain_tracks(graph),
            *(own.passages for own in sections),
            *(own.visits for own in stations),
        ]
        need_room(
            graph.network,
            sum(len(own) * (len(own) - 1) // 2 for own in groups),
            limits.DESIGN_PAIRS,
            "pairs of trains that share a track or a station",
        )
        need_room(
            graph.network,
            len(graph.network.transfers) + len(graph.network.constraints),
            limits.DESIGN_LINKS,
            "transfers and constraints",
        )
        return cls(
            graph,
            graph.period or 1,
            step,
            buffer,
            families,
            activities,
            sections,
            stations,
            queues(brief),
            pins,
        )

    def draft(self) -> ProblemBuilder:
        draft, graph, families = (
            ProblemBuilder(self.families, self.period, self.step),
            self.graph,
            self.families,
        )
        track = Track(
            draft, graph, families, self.activities, add_activities(draft, graph, families, self.activities)
        )
        add_headways(draft, graph, families, self.buffer)
        for section in self.sections:
            track.add_section(section)
        for station in self.stations:
            track.add_station(station)
        for queue in self.queues:
            track.add_queue(queue)
        for (one, time), (other, then) in pairwise(self.pins.items()):
            reason = Reason(Rule.CONSTRAINT, 0, (one, other))
            draft.link(draft.points[one], draft.points[other], then - time, then - time, reason)
        return draft


def usual_steps(brief: Brief, families: Families, asked: list[int]) -> list[int]:
    """The resolution of the file's own times, if it has any; then that of its bounds, if that is finer.

    Each fits the `asked` times too, and is from a second to a minute, if the period allows it.
    """
    graph, network = brief.graph, brief.graph.network
    assert graph.planned is not None
    gaps = [
        table[key]
        for table in (network.defaults, *network.tables().values())
        for key in ("headway", "clearance")
        if key in table.columns
    ]
    stated = np.concatenate([graph.arcs.time[graph.rule <= Rule.CONSTRAINT], bounds(graph).longest, *gaps])
    own = graph.planned * brief.has_times
    steps = []
    for times in [own] * brief.has_times + [np.append(own, stated[stated != MISSING])]:
        step = int(np.gcd.reduce(np.append(times, asked), initial=MINUTE))
        steps.append(int(np.gcd.reduce(families.every, initial=step if step % SECOND == 0 else SECOND)))
    return list(dict.fromkeys(steps))
