"""The stations that a segment passes between its two ends.

A segment names only its two ends. If it skips stations, its way between them is found from the sections, and
from the runs of the trains that do stop there.
"""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from maxplan.errors import FileLine, Problems, some_of
from maxplan.timetable.links import Railway
from maxplan.timetable.trains import find_trains
from maxplan.timetable.values import MINUTE

Way = tuple[str, ...]  # stations, in running order
Hop = tuple[str, str]  # from one station to another

# Stopping trains may take so many times as long as one that runs through, and an allowance more. A way that
# takes longer still is another line.
_DETOUR = 2.5
_DECLARED_DETOUR = 6  # where all of a way is declared, it is likelier to be the only one
_ALLOWANCE = 2 * MINUTE
_SURE_DETOUR = 2  # with no allowance. Beyond it lie the other sides of a triangle, as well as slow trains


class _Direction(NamedTuple):
    """One direction of a declared section."""

    section: int
    backwards: bool


class Step(NamedTuple):
    """One section of a way, with the shares of the run that are done at its two ends."""

    section: int
    backwards: bool
    enters: float
    leaves: float


class _Candidate(NamedTuple):
    """The start of a way, in the search for one. The quickest sorts first, then that with the fewest hops."""

    time: int
    hops: int
    way: Way
    is_declared: bool  # every hop is a section


class WayFinder:
    """Finds ways in one railway, from the quickest run of each from and to of its segments.

    With `only_sure`, a way over undeclared track must be that of one stopping train, which is not much slower.
    """

    def __init__(self, railway: Railway, quickest_runs: dict[Hop, int], *, only_sure: bool = False) -> None:
        self._only_sure = only_sure
        self._railway = railway
        self._declared: dict[Hop, _Direction] = {}
        # For each station, the quickest run to or from each neighbour; 0 for a section that no segment equals.
        self._time: defaultdict[str, dict[str, int]] = defaultdict(dict)
        for (start, end), run in quickest_runs.items():
            self._set_time(start, end, min(run, self._time[start].get(end, run)))
        sections = railway.network.sections
        for row, (start, end) in enumerate(zip(sections["from"], sections["to"])):
            self._declared[start, end] = _Direction(row, backwards=False)
            self._declared[end, start] = _Direction(row, backwards=True)
            self._set_time(start, end, self._time[start].get(end, 0))

    def _set_time(self, start: str, end: str, time: int) -> None:
        self._time[start][end] = time
        self._time[end][start] = time

    def refuse_stops_inside_sections(self) -> None:
        """Raises InputError where trains stop inside a section: they would escape its rules without a word."""
        sections = self._railway.network.sections
        problems = Problems()
        for row, (start, end) in enumerate(zip(sections["from"], sections["to"])):
            for way in self._stopping_ways(start, end):
                if self._lies_within_section(way):
                    report_stops_inside(way, sections.place(row), problems)
        problems.raise_any()

    def has_stops_between(self, ends: Hop) -> bool:
        """Returns whether a train calls between two stations. One that goes round a ring does not count."""
        return any(
            len(_part_between(trip, *ends)) > 2 and {ends, ends[::-1]}.isdisjoint(pairwise(trip))
            for trip in self.trips_at.get(ends[0], [])
            if ends[1] in trip
        )

    def way_that_doubles_back(self, section: Hop) -> Way:
        """Returns a way with stops inside a section, a part of which is declared too; else ().

        With A–B and A–C declared on the line A–B–C, a train from B to C is taken to go back through A. That
        could be so if B were on a branch, but then the train would need the time for it.
        """
        for way in self._stopping_ways(*section):
            for hop in pairwise(way):
                taken = self.way_of(hop)
                holds_section = not {section, section[::-1]}.isdisjoint(pairwise(taken))
                if holds_section and sum(self.hop_times(hop)) + _ALLOWANCE < sum(self.hop_times(taken)):
                    return way
        return ()

    def way_of(self, ends: Hop) -> Way:
        """Returns the stations from one end of a segment to the other; just those two if it passes no section."""
        way = self.stations_passed(ends)
        return way if self._has_section(way) else ends

    def stations_passed(self, ends: Hop) -> Way:
        """Returns the stations from one end of a segment to the other, on declared track or not.

        Each hop that is no section is replaced by a way through other stations, as long as there is one.
        """
        way = list(ends)
        tried: set[Hop] = set()
        at = 0
        while at < len(way) - 1:
            hop = (way[at], way[at + 1])
            replacement: Way = ()
            if hop not in self._declared and hop not in tried:
                tried.add(hop)
                replacement = self._way_through_others(*hop, avoid=set(way) - set(hop))
            if replacement:
                way[at : at + 2] = replacement
            else:
                at += 1
        return tuple(way)

    def steps_of(self, way: Way) -> list[Step]:
        """Returns a way's sections. The stopping trains' running times share the run out; else equal parts do."""
        times = self.hop_times(way)
        if not all(times):
            times = [1] * len(times)
        whole_time = sum(times)
        shares = [time / whole_time for time in accumulate(times, initial=0)]
        steps = []
        for hop, (enters, leaves) in zip(pairwise(way), pairwise(shares)):
            if direction := self._declared.get(hop):
                steps.append(Step(direction.section, direction.backwards, enters, leaves))
        return steps

    def _has_section(self, way: Sequence[str]) -> bool:
        return any(hop in self._declared for hop in pairwise(way))

    def hop_times(self, way: Way) -> list[int]:
        """Returns the quickest run over each hop of a way; 0 where no segment equals it."""
        return [self._time[start][end] for start, end in pairwise(way)]

    def _lies_within_section(self, way: Way) -> bool:
        """Returns whether a way between a section's two ends runs on that section, and not on another line."""
        if self._has_section(way):
            return False
        direct = self._time[way[0]][way[-1]]
        return not direct or sum(self.hop_times(way)) <= _longest_detour(direct, is_declared=True)

    def _way_through_others(self, start: str, end: str, avoid: set[str]) -> Way:
        """Returns the quickest way with a station in between that is not too long; else (). Dijkstra's method.

        Each of its hops is a section, a run of a train that stops between these two, or a run that is quicker
        than the direct one.
        """
        if start == end:
            return ()
        direct = self._time[start][end]
        of_stopping_trains = {hop for way in self._stopping_ways(start, end) for hop in pairwise(way)}
        heap = [_Candidate(time=0, hops=0, way=(start,), is_declared=True)]
        closed = set(avoid)
        while heap:
            best = heapq.heappop(heap)
            here = best.way[-1]
            if here == end:
                return best.way
            if here in closed:
                continue
            closed.add(here)
            for there, run in self._time[here].items():
                hop = (here, there)
                is_section = hop in self._declared
                may_be_part = run < direct and not self._only_sure
                if hop == (start, end) or not (is_section or hop in of_stopping_trains or may_be_part):
                    continue
                time = best.time + run
                is_declared = best.is_declared and is_section
                longest = _longest_detour(direct, is_declared=is_declared)
                if self._only_sure and not is_declared:
                    longest = _SURE_DETOUR * direct
                if time <= longest:
                    heapq.heappush(heap, _Candidate(time, best.hops + 1, (*best.way, there), is_declared))
        return ()

    def _stopping_ways(self, start: str, end: str) -> list[Way]:
        """Returns the ways from `start` to `end` on which one train stops in between, in either direction."""
        ways = [_part_between(trip, start, end) for trip in self.trips_at.get(start, []) if end in trip]
        return [way for way in ways if len(way) > 2]

    @cached_property
    def trips_at(self) -> dict[str, list[Way]]:
        """For each station, the distinct ways of the vehicles that call there, from turnaround to turnaround."""
        railway = self._railway
        segments = railway.network.segments
        trains = find_trains(segments.with_columns({"train": None}), railway.onward, railway.turns())
        origins = segments["from"][trains.order].tolist()
        trips = dict.fromkeys(
            (*origins[low:high], last_station)
            for (low, high), last_station in zip(
                pairwise(trains.bounds.tolist()), segments["to"][trains.last]
            )
        )
        trips_at = defaultdict(list)
        for trip in trips:
            for station in set(trip):
                trips_at[station].append(trip)
        return trips_at


def report_stops_inside(way: Way, place: FileLine, problems: Problems) -> None:
    """Reports the section between the two ends of this way."""
    problems.add(
        place,
        f"section {way[0]}–{way[-1]} has stops inside it: trains call at {some_of(way[1:-1])}",
        f"Declare {some_of(map('–'.join, pairwise(way)))} instead. "
        "A halt where trains cannot pass each other has platforms: 1.",
    )


def _part_between(trip: Way, start: str, end: str) -> Way:
    """Returns a trip's stations from `start` to `end`, whichever of them it reaches first."""
    first = trip.index(start)
    last = trip.index(end)
    return trip[first : last + 1] if first < last else trip[last : first + 1][::-1]


def _longest_detour(direct: int, *, is_declared: bool) -> float:
    """Returns how long a way with stops may take, and still be the line on which a train runs through."""
    return (_DECLARED_DETOUR if is_declared else _DETOUR) * direct + _ALLOWANCE
