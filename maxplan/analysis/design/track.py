"""The rules of declared track, for any order of the trains. `graph/track/` has them for one given order.

Two trains keep out of each other's way if their times go round the period in the right order. That is a limit on laps.
"""

import math
from itertools import combinations, permutations
from typing import NamedTuple

from maxplan.analysis.design.activities import Activities
from maxplan.analysis.design.builder import Laps, Point, ProblemBuilder, Reason
from maxplan.analysis.design.families import Families
from maxplan.analysis.design.uses import Passage, SectionUse, StationUse, Visit
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import SECOND


class _Occupation(NamedTuple):
    """A train has some track from `start` until just before `end`, and again in every `cycle`."""

    event: int  # the leader of its family, to name it by
    start: Point
    end: Point
    laps: Laps | None  # of the time from start to end, if that is not fixed
    shortest: int
    longest: int
    cycle: int


class TrackRules:
    """Adds the rules of sections, queues and platforms to a problem that has the activities already."""

    def __init__(
        self,
        builder: ProblemBuilder,
        graph: EventGraph,
        families: Families,
        activities: Activities,
        laps: dict[int, Laps],
    ) -> None:
        self.builder = builder
        self.arcs = graph.arcs
        self.families = families
        self.activities = activities
        self.laps = laps  # of each activity's link, by constraint

    def add_section(self, section: SectionUse) -> None:
        """Trains of one direction keep their headway and their order. On single track, opposing ones take turns."""
        runs = [(passage, self._occupation(passage.arc)) for passage in section.passages]
        for (first, first_run), (second, second_run) in permutations(runs, 2):
            events = tuple(sorted((first_run.event, second_run.event)))
            if first.backwards == second.backwards:
                reason = Reason(Rule.FOLLOWING, section.row, events)
                self._follow(first, first_run, second, second_run, reason)
            elif section.is_single and first < second:  # once for each pair
                there = self._occupation(first.arc, section.clearance)
                back = self._occupation(second.arc, section.clearance)
                self._keep_apart(there, back, Reason(Rule.SINGLE_TRACK, section.row, events))

    def add_queue(self, arcs: list[int]) -> None:
        """None of these runs or stops overtakes another."""
        for first, then in permutations(map(self._occupation, arcs), 2):
            entry_lead = self.builder.link(first.start, then.start, 1)
            exit_lead = self.builder.link(first.end, then.end, 0)
            reason = Reason(Rule.RUN, arcs[0], tuple(sorted((first.event, then.event))))
            self._keep_order(first, then, entry_lead, exit_lead, reason)

    def add_station(self, station: StationUse) -> None:
        """The station never has more trains than platforms."""
        stays = [self._stay(visit, station.clearance) for visit in station.visits]
        most_at_once = sum(-(-stay.longest // stay.cycle) for stay in stays)  # each rounded up
        if most_at_once <= station.platforms:
            return
        if station.platforms > 1:
            for stay in stays:
                self._limit_trains_present(station, stay, stays)
            return
        for first, second in combinations(stays, 2):
            self._keep_apart(first, second, Reason(Rule.PLATFORM, station.row, (first.event, second.event)))
        for stay in stays:  # all that is left is that a train must not meet its own repeat
            self._limit_trains_present(station, stay, [stay])

    def _occupation(self, arc: int, clearance: int = 0) -> _Occupation:
        """Returns the occupation during a run or a stop, and for `clearance` after it."""
        source = int(self.arcs.source[arc])
        target = int(self.arcs.target[arc])
        cycle = int(self.families.cycle[arc])
        lower = int(self.activities.lower[arc])
        upper = int(self.activities.upper[arc])
        longest = lower + cycle - 1
        if upper != MISSING:
            longest = min(longest, upper)
        return _Occupation(
            event=int(self.families.leader[source]),
            start=self.builder.points[source],
            end=self.builder.points[target].after(clearance),
            laps=self.laps[arc],
            shortest=lower + clearance,
            longest=longest + clearance,
            cycle=cycle,
        )

    def _stay(self, visit: Visit, clearance: int) -> _Occupation:
        """Returns the occupation of a platform. A train that does not stand needs it for a moment all the same."""
        if visit.arc is None:
            moment = max(clearance, SECOND)
            start = self.builder.points[visit.event].after(visit.after)
            return _Occupation(
                event=int(self.families.leader[visit.event]),
                start=start,
                end=start.after(moment),
                laps=None,
                shortest=moment,
                longest=moment,
                cycle=self.builder.period,
            )
        stop = self._occupation(visit.arc, clearance)
        if stop.shortest:
            return stop
        end, laps = self.builder.end_of_stay(stop.start, stop.end, stop.cycle)
        return stop._replace(end=end, laps=laps, shortest=1, longest=stop.cycle)

    def _follow(
        self, first: Passage, first_run: _Occupation, then: Passage, then_run: _Occupation, reason: Reason
    ) -> None:
        """Two trains of one direction keep their headway at both ends of a section, and `then` does not overtake."""
        builder = self.builder
        first_enters = first_run.start.after(first.after_departure)
        then_enters = then_run.start.after(then.after_departure)
        first_leaves = first_run.end.after(-first.before_arrival)
        then_leaves = then_run.end.after(-then.before_arrival)
        if first < then:  # once for each pair
            longest_lead = builder.period - first.headway
            builder.link(first_enters, then_enters, then.headway, longest_lead, reason)
            builder.link(first_leaves, then_leaves, then.headway, longest_lead, reason)
        entry_lead = builder.link(first_enters, then_enters, max(then.headway, 1))
        exit_lead = builder.link(first_leaves, then_leaves, then.headway)
        self._keep_order(first_run, then_run, entry_lead, exit_lead, reason)

    def _keep_order(
        self, first: _Occupation, then: _Occupation, entry_lead: Laps, exit_lead: Laps, reason: Reason
    ) -> None:
        """If `then` enters later, it leaves later: its lead at the far end has no fewer laps."""
        assert first.laps and then.laps
        self.builder.limit([(1, entry_lead), (-1, exit_lead), (1, then.laps), (-1, first.laps)], 0, reason)

    def _keep_apart(self, first: _Occupation, second: _Occupation, reason: Reason) -> None:
        """The two occupations and the two gaps between them add up to one cycle, and no more."""
        builder = self.builder
        cycle = math.gcd(first.cycle, second.cycle)
        builder.link(first.start, second.start, first.shortest, cycle - second.shortest, reason, cycle=cycle)
        if not first.laps and not second.laps:
            return  # both have fixed lengths, so that link is enough
        longest_gap = cycle - first.shortest - second.shortest
        terms = []
        for earlier, later in (first, second), (second, first):
            gap = builder.link(earlier.end, later.start, 0, longest_gap, reason, cycle=cycle)
            terms.append((-1, gap))
            if earlier.laps:
                terms.append((-(earlier.cycle // cycle), earlier.laps))
        builder.limit(terms, 1, reason)

    def _limit_trains_present(
        self, station: StationUse, arriving: _Occupation, counted: list[_Occupation]
    ) -> None:
        """Whenever `arriving` starts, no more of the `counted` are there than the station has platforms."""
        builder = self.builder
        reason = Reason(Rule.PLATFORM, station.row, (arriving.event,))
        common_cycle = math.lcm(*(stay.cycle for stay in counted))
        for later in range(0, common_cycle, arriving.cycle):
            now = arriving.start.after(later)
            terms = []  # for each stay: how often it has begun by now, less how often it has ended
            for stay in counted:
                terms.append((1, builder.link(stay.start, now, 0, cycle=stay.cycle)))
                terms.append((-1, builder.link(stay.end, now, 0, cycle=stay.cycle)))
                if stay.laps:
                    terms.append((-1, stay.laps))
            builder.limit(terms, station.platforms, reason)
