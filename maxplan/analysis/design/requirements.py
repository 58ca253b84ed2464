"""The requirements of a task, in a planner's words."""

from collections import defaultdict
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np

from maxplan.analysis.design.builder import Reason
from maxplan.analysis.design.headways import is_headway_constraint
from maxplan.analysis.design.task import Task
from maxplan.errors import FileLine, count_of, some_of
from maxplan.graph.bounds import BoundKey, bounds, subject, written_at
from maxplan.graph.constraints import constraint_locations
from maxplan.graph.naming import section_name, train_or_event_name
from maxplan.graph.rules import Rule
from maxplan.timetable.numbering import arrival_event, departure_event, segment_of

RequirementKind = BoundKey | Literal["single track", "headway", "platform", "run", "at"]


class Requirement(NamedTuple):
    """Something that the file asks of a timetable."""

    kind: RequirementKind
    location: str  # file:line
    trains: list[str]
    text: str


class Blame(NamedTuple):
    """Why no timetable exists."""

    sentence: str  # the arithmetic of it, if that is simple; else empty
    requirements: list[Requirement]  # which cannot hold together


class TaskWords:
    """Names the times, places, trains and requirements of one task."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.graph = task.graph
        self.network = task.graph.network

    def time(self, ticks: int) -> str:
        return self.graph.text(Fraction(int(ticks), self.graph.scale))

    def way(self, segment: int) -> str:
        """Returns such as "Aach to Birk"."""
        start = self.graph.station_of(departure_event(segment))
        end = self.graph.station_of(arrival_event(segment))
        return f"{start} to {end}"

    def station(self, row: int) -> str:
        return self.graph.station_name(self.network.stations["id"][row])

    def train(self, leader: int, detail: str = "") -> str:
        """Returns the name of the family that this event leads, such as "RB 1 (every 30 min, runs 12 min)"."""
        families = self.task.families
        count = (families.leader == leader).sum()
        details = []
        if count > 1:
            every = families.every[leader]
            is_even = every < self.task.period
            details.append(f"every {self.time(every)}" if is_even else f"{count} at their present spacing")
        if detail:
            details.append(detail)
        name = train_or_event_name(self.graph, leader)
        return f"{name} ({', '.join(details)})" if details else name

    def requirements(self, reasons: list[Reason]) -> list[Requirement]:
        """Returns the requirements behind these reasons, with one entry for each station or section."""
        events_by_place: defaultdict[Reason, list[int]] = defaultdict(list)
        for reason in reasons:
            events_by_place[Reason(reason.rule, reason.row)] += reason.events
        return [
            self._describe(place.rule, place.row, list(dict.fromkeys(events)))
            for place, events in events_by_place.items()
        ]

    def _describe(self, rule: Rule, row: int, events: list[int]) -> Requirement:
        """Returns one requirement. `Reason` tells what the arguments mean."""
        if not events:
            return self._bound(row)
        if rule == Rule.PLATFORM:
            return self._platforms(row, events)
        if rule == Rule.CONSTRAINT:
            return self._pins(events)
        if rule == Rule.RUN:
            return self._queue(row, events)
        if rule == Rule.HEADWAY:
            return self._plain_headway(row, events)
        return self._section(rule, row, events)

    def _bound(self, arc: int) -> Requirement:
        """Returns the requirement that one constraint takes no longer than its upper bound."""
        graph = self.graph
        lower = self.task.activities.lower[arc]
        upper = self.task.activities.upper[arc]
        minimum_location, row_location = constraint_locations(graph, arc) or ("", "")
        if lower < upper:
            demand = f"takes {self.time(lower)} to {self.time(upper)}"
        elif lower == upper:
            demand = f"takes exactly {self.time(lower)}"
        else:
            demand = f"needs {self.time(lower)} ({minimum_location}), but may take only {self.time(upper)}"

        kind: RequirementKind
        location = row_location
        if arc in bounds(graph).arcs:
            kind, location = written_at(graph, arc)
        elif is_headway_constraint(graph)[arc]:
            kind = "headway"
            demand = f"is at least {self.time(lower)}"
        elif graph.rule[arc] == Rule.RUN:
            kind = "run"
            demand += ", because it passes stations with no times"
        else:
            kind = "run"
            demand += ", as in the import"
        names = self._names([graph.arcs.source[arc], graph.arcs.target[arc]])
        return Requirement(kind, str(location), list(dict.fromkeys(names)), f"{subject(graph, arc)} {demand}")

    def _platforms(self, row: int, events: list[int]) -> Requirement:
        """Returns the requirement that a station has a platform for each train."""
        task = self.task
        station = next(station for station in task.stations if station.row == row)
        # With one platform, the reasons name the trains that clash. With more, all trains take part.
        stops: dict[int, int | None] = {}  # by leader
        for visit in station.visits:
            if station.platforms > 1 or visit.event in events:
                stops.setdefault(int(task.families.leader[visit.event]), visit.arc)
        leaders = sorted(stops)
        trains = []
        for leader in leaders:
            arc = stops[leader]
            detail = "" if arc is None else f"stands {self.time(task.activities.lower[arc])}"
            trains.append(self.train(leader, detail))
        text = f"{self.station(row)} has {count_of(station.platforms, 'platform')} for {some_of(trains)}"
        text += self._clearance(station.clearance)
        return self._requirement("platform", self.network.stations.place(row, "platforms"), leaders, text)

    def _pins(self, events: list[int]) -> Requirement:
        """Returns the requirement that these events keep their fixed times."""
        graph = self.graph
        without_train = [event for event in events if graph.train_of[event] < 0]
        if without_train:
            first_listed_event = graph.arcs.size - len(self.network.events)
            location = self.network.events.place(without_train[0] - first_listed_event)
        else:
            location = self.network.segments.place(segment_of(events[0]))
        text = " and ".join(
            f"{graph.events[event]} is fixed at {graph.clock.phrase(self.task.pins[event])}"
            for event in events
        )
        return self._requirement("at", location, events, text)

    def _queue(self, arc: int, events: list[int]) -> Requirement:
        """Returns the requirement that these trains keep their order over a run or a stop."""
        graph = self.graph
        segment = int(graph.segment_of[graph.arcs.source[arc]])
        if graph.rule[arc] == Rule.RUN:
            where = f"from {self.way(segment)}"
        else:
            where = f"at {graph.station_of(arrival_event(segment))}"
        trains = some_of(map(self.train, events))
        text = f"{trains} do not overtake {where}, since no train does in the import"
        return self._requirement("headway", self.network.segments.place(segment), events, text)

    def _plain_headway(self, segment: int, events: list[int]) -> Requirement:
        """Returns the requirement that these trains keep their headway on a track that is no declared section."""
        graph = self.graph
        arcs = np.flatnonzero((graph.rule == Rule.HEADWAY) & np.isin(graph.arcs.target, events))
        location = self.network.segments.place(segment)
        if len(arcs) and (locations := constraint_locations(graph, int(arcs[0]))):
            location, _ = locations
        headway = int(graph.arcs.time[arcs].max(initial=0)) + self.task.buffer
        trains = some_of(map(self.train, events))
        text = f"{trains} keep a headway of {self.time(headway)} from {self.way(segment)}"
        return self._requirement("headway", location, events, text)

    def _section(self, rule: Rule, row: int, events: list[int]) -> Requirement:
        """Returns the requirement that these trains follow each other, or take turns, on a declared section."""
        section = next(section for section in self.task.sections if section.row == row)
        name = section_name(self.graph, row)
        location = self.network.sections.place(row)
        passages = {passage.departure: passage for passage in section.passages}
        lower = self.task.activities.lower
        trains = some_of(
            self.train(event, f"runs {self.time(lower[passages[event].arc])}") for event in events
        )
        if rule == Rule.FOLLOWING:
            headway = max(passages[event].headway for event in events)
            text = f"on {name}, {trains} keep a headway of {self.time(headway)}, and do not overtake"
            return self._requirement("headway", location, events, text)
        text = f"the single track {name} carries {trains}{self._clearance(section.clearance)}"
        return self._requirement("single track", location, events, text)

    def _requirement(
        self, kind: RequirementKind, location: FileLine, events: list[int], text: str
    ) -> Requirement:
        return Requirement(kind, str(location), self._names(events), text)

    def _names(self, events: list[int]) -> list[str]:
        return [train_or_event_name(self.graph, event) for event in events]

    def _clearance(self, ticks: int) -> str:
        return f", with a clearance of {self.time(ticks)}" if ticks else ""
