"""Which declared sections each segment runs over."""

import heapq
from collections import defaultdict
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import Floats, Indices, Mask, distinct, encode, ranges, total
from maxplan.errors import Problems, error_at, some_of
from maxplan.timetable.links import Railway
from maxplan.timetable.trains import find_trains
from maxplan.timetable.values import MINUTE

_Way = tuple[str, ...]  # stations
# Stopping trains may take so many times as long as one that runs through, and so much more. A way that
# takes longer still is another line. Where all of a way is declared, it is likelier to be the only one.
_DETOUR, _DECLARED_DETOUR, _ALLOWANCE = 2.5, 6, 2 * MINUTE


class Passages(NamedTuple):
    """Each time that a segment runs over a section. One that skips stations has several."""

    segment: Indices
    section: Indices
    backwards: Mask  # against the section's own from and to
    enters: Floats  # the share of the segment's run that lies before the section; only 0 and 1 are exact
    leaves: Floats
    ways: dict[tuple[str, str], _Way]  # for each from and to: the stations that it is taken to pass
    covered: Mask  # by segment: all of its way is declared

    @property
    def skipping(self) -> Indices:
        """The segments that pass stations with no time of their own."""
        return distinct(self.segment[(self.enters > 0) | (self.leaves < 1)])


def find_passages(railway: Railway) -> Passages:
    """Raises InputError where trains stop inside a section."""
    segments, finder = railway.network.segments, _Finder(railway)
    finder.refuse_stops_inside()
    ways = {pair: finder.way(pair) for pair in finder.pairs}
    steps = [finder.steps(way) for way in ways.values()]
    count = np.array([len(own) for own in steps], dtype=np.int64)
    if total(count[finder.pair]) > limits.PASSAGES:
        raise error_at(
            railway.network.sections.place(0),
            f"trains pass sections over the limit of {limits.PASSAGES:,} times",
        )
    table = np.array([step for own in steps for step in own], dtype=float).reshape(-1, 4)
    section, backwards, enters, leaves = table[
        ranges((count.cumsum() - count)[finder.pair], count[finder.pair])
    ].T
    covered = count == [len(way) - 1 for way in ways.values()]
    segment = np.arange(len(segments)).repeat(count[finder.pair])
    return Passages(
        segment, section.astype(np.int64), backwards > 0, enters, leaves, ways, covered[finder.pair]
    )


class _Finder:
    def __init__(self, railway: Railway) -> None:
        self.railway, network = railway, railway.network
        self.pair, self.pairs = encode(
            list(zip(network.segments["from"].tolist(), network.segments["to"].tolist()))
        )
        self.declared: dict[tuple[str, str], tuple[int, bool]] = {}
        # The quickest run between two neighbours; 0 for a section on which every train passes an end.
        self.time: defaultdict[str, dict[str, int]] = defaultdict(dict)
        quickest = np.full(len(self.pairs), limits.MILLISECONDS)
        np.minimum.at(quickest, self.pair, network.shortest_runs())
        for (start, end), run in zip(self.pairs, quickest.tolist()):
            self.time[start][end] = self.time[end][start] = min(run, self.time[start].get(end, run))
        for row, (start, end) in enumerate(zip(network.sections["from"], network.sections["to"])):
            self.declared |= {(start, end): (row, False), (end, start): (row, True)}
            self.time[start][end] = self.time[end][start] = self.time[start].get(end, 0)

    @cached_property
    def trips(self) -> dict[str, list[_Way]]:
        """For each station, the lists of stops of the vehicles that call there, from turnaround to turnaround."""
        segments, calling = self.railway.network.segments, defaultdict(list)
        trains = find_trains(segments.changed({"train": None}), self.railway.onward, self.railway.turns())
        origins, ends, bounds = (
            segments["from"][trains.order].tolist(),
            segments["to"][trains.last],
            trains.bounds.tolist(),
        )
        for trip in dict.fromkeys(
            (*origins[first:last], end) for first, last, end in zip(bounds, bounds[1:], ends)
        ):
            for station in set(trip):
                calling[station].append(trip)
        return calling

    def stopping_ways(self, start: str, end: str) -> list[_Way]:
        """The ways on which one train goes between two stations, in either direction, with stops in between."""
        found = []
        for trip in self.trips.get(start, []):
            if end in trip:
                first, last = trip.index(start), trip.index(end)
                found.append(trip[first : last + 1] if first < last else trip[last : first + 1][::-1])
        return [way for way in found if len(way) > 2]

    def length(self, way: _Way) -> int:
        return sum(self.time[start][end] for start, end in pairwise(way))

    def refuse_stops_inside(self) -> None:
        """Such trains would escape the section's rules without a word."""
        sections, problems = self.railway.network.sections, Problems()
        for row, (start, end) in enumerate(zip(sections["from"], sections["to"])):
            for way in self.stopping_ways(start, end):
                direct = self.time[start][end]
                undeclared = not any(pair in self.declared for pair in pairwise(way))
                if undeclared and (not direct or self.length(way) <= _DECLARED_DETOUR * direct + _ALLOWANCE):
                    problems.add(
                        sections.place(row),
                        f"section {start}–{end} has stops inside it: trains call at {some_of(way[1:-1])}",
                        f"Declare {some_of(map('–'.join, pairwise(way)))} instead. "
                        "A halt where trains cannot pass each other has platforms: 1.",
                    )
        problems.raise_any()

    def way(self, pair: tuple[str, str]) -> _Way:
        """The stations from one end of a segment to the other; just those two if it passes no section."""
        way, tried = list(pair), set()
        at = 0
        while at < len(way) - 1:
            hop = way[at], way[at + 1]
            finer = () if hop in self.declared or hop in tried else self._finer(*hop, set(way) - {*hop})
            tried.add(hop)
            way[at + 1 : at + 1] = finer[1:-1]
            at += not finer
        return tuple(way) if any(hop in self.declared for hop in pairwise(way)) else pair

    def _finer(self, start: str, end: str, behind: set[str]) -> _Way:
        """The quickest other way that is not too long: over sections, shorter runs, and stopping trains' runs."""
        direct = self.time[start][end]
        usable = {hop for way in self.stopping_ways(start, end) for hop in pairwise(way)}
        heap: list[tuple[int, int, _Way, bool]] = [(0, 0, (start,), True)]
        seen = set(behind)
        while heap and start != end:
            time, _, way, declared = heapq.heappop(heap)
            if (here := way[-1]) == end:
                return way
            if here not in seen:
                seen.add(here)
                for there, run in self.time[here].items():
                    fits = (here, there) in self.declared or (here, there) in usable or run < direct
                    still = declared and (here, there) in self.declared
                    longest = (_DECLARED_DETOUR if still else _DETOUR) * direct + _ALLOWANCE
                    if fits and (here, there) != (start, end) and time + run <= longest:
                        heapq.heappush(heap, (time + run, len(way), (*way, there), still))
        return ()

    def steps(self, way: _Way) -> list[tuple[int, bool, float, float]]:
        """A way's sections. The stopping trains' running times share the run out, else equal parts do."""
        times = [self.time[start][end] for start, end in pairwise(way)]
        marks = [0, *accumulate(times if all(times) else [1] * len(times))]
        return [
            (*self.declared[hop], before / marks[-1], after / marks[-1])
            for hop, (before, after) in zip(pairwise(way), pairwise(marks))
            if hop in self.declared
        ]
