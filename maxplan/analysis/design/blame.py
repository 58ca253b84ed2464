"""Why no timetable exists, in a planner's words."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from maxplan.analysis.design.activities import is_headway, plain_tracks
from maxplan.analysis.design.draft import ALWAYS, Reason
from maxplan.analysis.design.task import Task
from maxplan.analysis.design.uses import Section
from maxplan.errors import count_of, some_of
from maxplan.graph.bounds import bounds, subject, written_at
from maxplan.graph.constraints import constraint_locations
from maxplan.graph.naming import section_name, train_or_event_name
from maxplan.graph.rules import Rule
from maxplan.timetable.names import ARRIVAL
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import HOUR, SECOND


class Requirement(NamedTuple):
    kind: str  # the key of an upper bound; or single track, headway, platform, run, or at
    location: str  # file:line
    trains: list[str]
    text: str


class Blame(NamedTuple):
    sentence: str  # the arithmetic of it, if that is simple; else empty
    requirements: list[Requirement]


def overfull(task: Task) -> Blame | None:
    """A place whose trains need more than the period in any order. A SAT solver is slow to count."""
    words = _Words(task)
    for needed, room, count, place, reason in _needs(task, words):
        if needed > room:
            spare = f", which have {words.time(room)}" * (room != task.period)
            often = "an hour" if task.period == HOUR else f"every {words.time(task.period)}"
            trains = f"{count_of(count, 'train')} {often} need{'s' * (count == 1)}"
            return Blame(f"{trains} {words.time(needed)} of {place}{spare}.", words.requirements([reason]))
    return None


def fullest(task: Task) -> list[str]:
    """The places with the least room, each with the share of it that its trains need in any order."""
    shares = sorted(
        ((needed / room, place) for needed, room, _, place, _ in _needs(task, _Words(task))), reverse=True
    )
    return [f"{place} ({share:.0%})" for share, place in shares[:3] if share >= 0.5]


def _needs(task: Task, words: "_Words") -> Iterator[tuple[int, int, int, str, Reason]]:
    """What some trains need of a place at the least, what it has, how many they are, and what it is called."""
    graph, period, leader = task.graph, task.period, task.families.leader

    def leaders(events: Iterable[int]) -> tuple[int, ...]:
        return tuple(dict.fromkeys(leader[list(events)].tolist()))

    for section in task.sections:
        name, ways = (
            section_name(graph, section.row),
            [[p for p in section.passages if p.backwards == way] for way in (False, True)],
        )
        if section.is_single and all(ways):
            reason = Reason(
                Rule.SINGLE_TRACK, section.row, leaders(2 * own.segment for own in section.passages)
            )
            yield (
                _single_track(task, section),
                period,
                len(section.passages),
                f"the single track {name}",
                reason,
            )
        for way in ways:
            reason = Reason(Rule.FOLLOWING, section.row, leaders(2 * own.segment for own in way))
            yield sum(own.headway for own in way), period, len(way), f"the track {name}", reason
    for track in plain_tracks(graph):
        reason = Reason(Rule.HEADWAY, track[0][0], leaders(2 * row for row, _ in track))
        needed = sum(gap and gap + task.buffer for _, gap in track)
        yield needed, period, len(track), f"the track {words.way(track[0][0])}", reason
    for station in task.stations:
        counts = [
            1 if own.arc is None else period // int(task.families.cycle[own.arc]) for own in station.visits
        ]
        stays = (
            station.clearance + (0 if own.arc is None else int(task.activities.lower[own.arc]))
            for own in station.visits
        )
        needed = sum(count * (stay or SECOND) for count, stay in zip(counts, stays))
        place = f"the platform{'s' * (station.platforms > 1)} at {words.station(station.row)}"
        reason = Reason(Rule.PLATFORM, station.row, leaders(own.event for own in station.visits))
        yield needed, period * station.platforms, sum(counts), place, reason


def _single_track(task: Task, section: Section) -> int:
    """Two evenly spaced families that oppose each other take turns. Every other train adds at least its headway."""
    lower, every = task.activities.lower, task.families.every
    holds = [(int(lower[own.arc]) + section.clearance, own) for own in section.passages]
    least, quickest = (
        min(min(hold, own.headway) for hold, own in holds),
        dict[tuple[bool, int], tuple[int, int]](),
    )
    for hold, own in sorted(holds, reverse=True):
        quickest[own.backwards, task.families.leader[2 * own.segment]] = (
            hold,
            task.period // int(every[2 * own.segment]),
        )
    ways = ([own for key, own in quickest.items() if key[0] == way] for way in (False, True))
    return max(
        (turns := min(count, other)) * (hold + back) + (len(holds) - 2 * turns) * least
        for (hold, count), (back, other) in product(*ways)
    )


def explained(task: Task, reasons: list[Reason]) -> Blame:
    words, reasons = _Words(task), [reason for reason in reasons if reason != ALWAYS]
    is_plain = not any(reason.events for reason in reasons)
    arcs = [reason.row for reason in reasons]
    return Blame(words.circuit(arcs) or words.uneven(arcs) if is_plain else "", words.requirements(reasons))


class _Words:
    def __init__(self, task: Task) -> None:
        self.task, self.graph, self.network = task, task.graph, task.graph.network

    def time(self, ticks: int) -> str:
        return self.graph.text(Fraction(int(ticks), self.graph.scale))

    def way(self, segment: int) -> str:
        return " to ".join(self.graph.station_of(2 * segment + end) for end in (0, 1))

    def station(self, row: int) -> str:
        return self.graph.station_name(self.network.stations["id"][row])

    def train(self, event: int, *details: str) -> str:
        every, count = self.task.families.every[event], (self.task.families.leader == event).sum()
        often = [
            f"every {self.time(every)}" if every < self.task.period else f"{count} at their present spacing"
        ] * int(count > 1)
        return train_or_event_name(self.graph, event) + f" ({', '.join([*often, *details])})" * bool(
            often or details
        )

    def requirements(self, reasons: list[Reason]) -> list[Requirement]:
        """Those about one place are told as one."""
        by_place: defaultdict[tuple[Rule, int], dict[int, None]] = defaultdict(dict)
        for rule, row, events in reasons:
            by_place[rule, row] |= dict.fromkeys(events)
        return [
            self._shared(*key, list(events)) if events else self._bound(key[1])
            for key, events in by_place.items()
        ]

    def _bound(self, arc: int) -> Requirement:
        graph, (_, lower, upper) = self.graph, self.task.activities
        ends = dict.fromkeys(
            train_or_event_name(graph, end[arc]) for end in (graph.arcs.source, graph.arcs.target)
        )
        minimum, row = constraint_locations(graph, arc) or ("", "")
        kind, place, least, most = "headway", row, self.time(lower[arc]), self.time(upper[arc])
        text = f"takes {least} to {most}" if lower[arc] < upper[arc] else f"takes exactly {least}"
        if lower[arc] > upper[arc]:
            text = f"needs {least} ({minimum}), but may take only {most}"
        if arc in bounds(graph).arcs:
            kind, place = written_at(graph, arc)
        elif is_headway(graph)[arc]:
            text = f"is at least {least}"
        else:
            kind, text = (
                "run",
                text
                + (
                    ", because it passes stations with no times"
                    if graph.rule[arc] == Rule.RUN
                    else ", as in the import"
                ),
            )
        return Requirement(kind, str(place), list(ends), f"{subject(graph, arc)} {text}")

    def _shared(self, rule: Rule, row: int, events: list[int]) -> Requirement:
        graph, task, lower = self.graph, self.task, self.task.activities.lower
        if rule == Rule.PLATFORM:
            station = next(own for own in task.stations if own.row == row)
            visits = [own for own in station.visits if station.platforms > 1 or own.event in events]
            stays = {int(task.families.leader[own.event]): own.arc for own in reversed(visits)}
            events, kind, place = sorted(stays), "platform", self.network.stations.place(row, "platforms")
            trains = (
                self.train(
                    event, *[] if (arc := stays[event]) is None else [f"stands {self.time(lower[arc])}"]
                )
                for event in events
            )
            text = f"{self.station(row)} has {count_of(station.platforms, 'platform')} for {some_of(trains)}{self._clearance(station.clearance)}"
        elif rule == Rule.CONSTRAINT:
            rows = [
                event - graph.arcs.size + len(self.network.events)
                for event in events
                if graph.train_of[event] < 0
            ]
            kind, place = (
                "at",
                self.network.events.place(rows[0]) if rows else self.network.segments.place(events[0] // 2),
            )
            text = " and ".join(
                f"{graph.events[event]} is fixed at {graph.clock.phrase(task.pins[event])}"
                for event in events
            )
        elif rule == Rule.RUN:
            segment = int(graph.segment_of[graph.arcs.source[row]])
            kind, place = "headway", self.network.segments.place(segment)
            where = (
                f"from {self.way(segment)}"
                if graph.rule[row] == Rule.RUN
                else f"at {graph.station_of(2 * segment + 1)}"
            )
            text = f"{some_of(map(self.train, events))} do not overtake {where}, since no train does in the import"
        elif rule == Rule.HEADWAY:
            arcs = np.flatnonzero((graph.rule == Rule.HEADWAY) & np.isin(graph.arcs.target, events))
            found = constraint_locations(graph, int(arcs[0])) if len(arcs) else None
            kind, place = "headway", found[0] if found else self.network.segments.place(row)
            headway = int(graph.arcs.time[arcs].max(initial=0)) + task.buffer
            text = f"{some_of(map(self.train, events))} keep a headway of {self.time(headway)} from {self.way(row)}"
        else:
            section, name = next(own for own in task.sections if own.row == row), section_name(graph, row)
            passages = {2 * own.segment: own for own in section.passages}
            listed = some_of(
                self.train(event, f"runs {self.time(lower[passages[event].arc])}") for event in events
            )
            kind, place = "single track", self.network.sections.place(row)
            text = f"the single track {name} carries {listed}{self._clearance(section.clearance)}"
            if rule == Rule.FOLLOWING:
                headway = max(passages[event].headway for event in events)
                kind, text = (
                    "headway",
                    f"on {name}, {listed} keep a headway of {self.time(headway)}, and do not overtake",
                )
        return Requirement(kind, str(place), [train_or_event_name(graph, event) for event in events], text)

    def _clearance(self, ticks: int) -> str:
        return f", with a clearance of {self.time(ticks)}" * bool(ticks)

    def uneven(self, arcs: list[int]) -> str:
        """If one bound asks a train to meet every repeat of one that runs more often: that."""
        graph, families = self.graph, self.task.families
        source, target = (
            int(families.leader[end[arcs[0]]]) for end in (graph.arcs.source, graph.arcs.target)
        )
        _, lower, upper = self.task.activities
        if (
            len(arcs) > 1
            or lower[arcs[0]] > upper[arcs[0]]
            or not families.every[source] % families.cycle[arcs[0]]
        ):
            return ""
        name = graph.events[source]
        second = f"{name.removesuffix(ARRIVAL)}@2" + (
            ARRIVAL if graph.rule[arcs[0]] == Rule.CONSTRAINT and name.endswith(ARRIVAL) else ""
        )
        return (
            f"Each repeat of {self.train(source)} is to be met in time by {train_or_event_name(graph, target)}, which runs every "
            f"{self.time(families.cycle[arcs[0]])}. To hold only one of them, write from: {second}."
        )

    def circuit(self, arcs: list[int]) -> str:
        """If these bounds lead round one circuit: the sum that fails."""
        graph, (_, lower, upper), families = self.graph, self.task.activities, self.task.families
        ends = {
            arc: tuple(families.variable[[graph.arcs.source[arc], graph.arcs.target[arc]]].tolist())
            for arc in arcs
        }
        if (
            set(Counter(end for pair in ends.values() for end in pair).values()) != {2}
            or (upper[arcs] == MISSING).any()
        ):
            return ""
        cycle, here, sums, offset = (
            math.gcd(*families.cycle[arcs].tolist()),
            ends[arcs[0]][0],
            np.zeros((2, 2), dtype=np.int64),
            0,
        )
        while (arc := next((arc for arc, pair in ends.items() if here in pair), None)) is not None:
            source, target = ends.pop(arc)
            is_back = source != here
            sums[int(is_back)] += lower[arc], upper[arc]
            offset += (families.offset[graph.arcs.target[arc]] - families.offset[graph.arcs.source[arc]]) * (
                -1 if is_back else 1
            )
            here = source if is_back else target
        least, most = sums[0] - sums[1, ::-1]
        if ends or offset % cycle or (lower[arcs] > upper[arcs]).any() or most // cycle * cycle >= least:
            return ""
        there, back = (
            f"{self.time(low)} to {self.time(high)}" if low < high else self.time(low) for low, high in sums
        )
        if sums[1].any():
            return f"Between the same two events, one way takes {there} and another {back}. They must be equal, or differ by a multiple of {self.time(cycle)}."
        return f"The way round takes {there}, but it must take a multiple of {self.time(cycle)}."
