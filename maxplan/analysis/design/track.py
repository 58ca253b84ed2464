"""The rules of declared track, for any order of the trains. `model/track/` has them for one given order.

Two trains keep out of each other's way if their times go round the period in the right order. That is a limit on laps.
"""

import math
from itertools import combinations, permutations
from typing import NamedTuple

from maxplan.analysis.design.activities import Activities
from maxplan.analysis.design.draft import Laps, Point, ProblemBuilder, Reason
from maxplan.analysis.design.families import Families
from maxplan.analysis.design.uses import Section, StationUse, Visit
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import SECOND


class _Hold(NamedTuple):
    """A train has some track from `start` until just before `end`, and again in every `cycle`."""

    event: int
    start: Point
    end: Point
    laps: Laps | None  # of the time between them, if that is not fixed
    shortest: int
    longest: int
    cycle: int


class Track:
    def __init__(
        self,
        draft: ProblemBuilder,
        graph: EventGraph,
        families: Families,
        activities: Activities,
        laps: dict[int, Laps],
    ) -> None:
        self.draft, self.arcs, self.families, self.activities, self.laps = (
            draft,
            graph.arcs,
            families,
            activities,
            laps,
        )

    def _hold(self, arc: int, clearance: int) -> _Hold:
        """During a run or a stop."""
        source, target, cycle = (
            int(self.arcs.source[arc]),
            int(self.arcs.target[arc]),
            int(self.families.cycle[arc]),
        )
        lower, upper, points = (
            int(self.activities.lower[arc]),
            int(self.activities.upper[arc]),
            self.draft.points,
        )
        longest = lower + cycle - 1 if upper == MISSING else min(upper, lower + cycle - 1)
        event = int(self.families.leader[source])
        return _Hold(
            event,
            points[source],
            points[target].after(clearance),
            self.laps[arc],
            lower + clearance,
            longest + clearance,
            cycle,
        )

    def add_section(self, section: Section) -> None:
        draft, period = self.draft, self.draft.period
        held = [(own, self._hold(own.arc, 0)) for own in section.passages]
        for (one, first), (other, then) in permutations(held, 2):
            events = tuple(sorted((first.event, then.event)))
            if one.backwards == other.backwards:
                reason = Reason(Rule.FOLLOWING, section.row, events)
                entries = first.start.after(one.enters), then.start.after(other.enters)
                exits = first.end.after(-one.leaves), then.end.after(-other.leaves)
                for ends in (entries, exits) if one < other else ():
                    draft.link(*ends, other.headway, period - one.headway, reason)
                leads = draft.link(*entries, max(other.headway, 1)), draft.link(*exits, other.headway)
                self._keep_behind(first, then, leads, reason)
            elif section.is_single and one < other:
                there, back = (self._hold(own.arc, section.clearance) for own in (one, other))
                self._keep_apart(there, back, Reason(Rule.SINGLE_TRACK, section.row, events))

    def add_queue(self, arcs: list[int]) -> None:
        for first, then in permutations([self._hold(arc, 0) for arc in arcs], 2):
            leads = self.draft.link(first.start, then.start, 1), self.draft.link(first.end, then.end, 0)
            events = tuple(sorted((first.event, then.event)))
            self._keep_behind(first, then, leads, Reason(Rule.RUN, arcs[0], events))

    def _keep_behind(self, first: _Hold, then: _Hold, leads: tuple[Laps, Laps], reason: Reason) -> None:
        """If the second enters later, it leaves later: its lead at the far end has no fewer laps."""
        assert first.laps and then.laps
        self.draft.limit([(1, leads[0]), (-1, leads[1]), (1, then.laps), (-1, first.laps)], 0, reason)

    def _keep_apart(self, one: _Hold, other: _Hold, reason: Reason) -> None:
        """The two holds and the two gaps between them add up to one cycle, and no more."""
        draft, cycle = self.draft, math.gcd(one.cycle, other.cycle)
        draft.link(one.start, other.start, one.shortest, cycle - other.shortest, reason, cycle=cycle)
        if one.laps or other.laps:
            room, terms = cycle - one.shortest - other.shortest, []
            for first, then in (one, other), (other, one):
                terms.append((-1, draft.link(first.end, then.start, 0, room, reason, cycle=cycle)))
                terms += [(-(first.cycle // cycle), first.laps)] if first.laps else []
            draft.limit(terms, 1, reason)

    def _stay(self, visit: Visit, clearance: int) -> _Hold:
        """A train that does not stand still needs its platform for a moment, even with no clearance."""
        draft, moment = self.draft, max(clearance, SECOND)
        if visit.arc is None:
            start = draft.points[visit.event].after(visit.after)
            return _Hold(
                int(self.families.leader[visit.event]),
                start,
                start.after(moment),
                None,
                moment,
                moment,
                draft.period,
            )
        hold = self._hold(visit.arc, clearance)
        if hold.shortest:
            return hold
        frees, laps = draft.end_of_stay(hold.start, hold.end, hold.cycle)
        return hold._replace(end=frees, laps=laps, shortest=1, longest=hold.cycle)

    def add_station(self, station: StationUse) -> None:
        draft, holds = self.draft, [self._stay(visit, station.clearance) for visit in station.visits]
        if sum(-(-hold.longest // hold.cycle) for hold in holds) <= station.platforms:
            return
        for one, other in combinations(holds, 2) if station.platforms == 1 else ():
            self._keep_apart(one, other, Reason(Rule.PLATFORM, station.row, (one.event, other.event)))
        for hold in holds:
            # With one platform, all that is left is that a train must not meet its own repeat.
            counted = [hold] if station.platforms == 1 else holds
            repeat = math.lcm(*(other.cycle for other in counted))
            for now in map(hold.start.after, range(0, repeat, hold.cycle)):
                terms = []  # for each hold: how often it has begun by now, less how often it has ended
                for other in counted:
                    terms += [
                        (sign, draft.link(end, now, 0, cycle=other.cycle))
                        for sign, end in ((1, other.start), (-1, other.end))
                    ]
                    terms += [(-1, other.laps)] if other.laps else []
                draft.limit(terms, station.platforms, Reason(Rule.PLATFORM, station.row, (hold.event,)))
