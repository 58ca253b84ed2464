"""A stretch: the track between two stations, with all stations on it. And which trains run over it, and when."""

from collections.abc import Iterator
from functools import cached_property
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import Mask, Ticks, encode
from maxplan.timetable.links import Railway
from maxplan.timetable.network import Network
from maxplan.timetable.values import DAY, say_clock
from maxplan.timetable.ways import Hop, Way, WayFinder


class DailyWindow(NamedTuple):
    """From `start` up to `end`, in ticks, on every day. Where it crosses midnight, `end` is above 24 h."""

    start: int
    end: int

    @classmethod
    def between(cls, start: int, end: int) -> "DailyWindow":
        """Returns the window between two times of day. An end that is not after the start is in the next day."""
        length = (end - start) % DAY or DAY
        return cls(start % DAY, start % DAY + length)

    def __str__(self) -> str:
        return f"{say_clock(self.start)}-{say_clock(self.end)}"

    def overlaps(self, departs: Ticks, length: Ticks) -> Mask:
        """Returns whether each run is under way in the window. One that only touches an end of it is not."""
        leaves_in_it = (departs - self.start) % DAY < self.end - self.start
        is_under_way_at_start = (self.start - departs) % DAY < length
        return np.asarray(leaves_in_it | is_under_way_at_start)


class Stretch(NamedTuple):
    stations: Way
    hop_times: list[int]  # the quickest run from each station to the next; 0 where none is known


class Coverage(NamedTuple):
    """What one segment runs over of a stretch. Hop 0 leads from the stretch's first station to its second."""

    hops: list[int]
    backwards: bool


class StretchFinder:
    """Finds stretches in one railway. Its track need not be declared.

    A train is taken to pass the stations at which one stopping train calls, and those of declared sections. Without
    `only_sure` more ways are guessed, which on undeclared track are often another line.
    """

    def __init__(self, railway: Railway, *, only_sure: bool = True) -> None:
        network = railway.network
        hop_of_segment, self._hops = encode(hops_of(network))
        # A slowed section must not change the ways that trains are taken to go, so the plan counts too.
        runs = network.shortest_runs()
        if network.timed:
            runs = np.minimum(runs, network.planned_runs())
        quickest = np.full(len(self._hops), limits.MILLISECONDS)
        np.minimum.at(quickest, hop_of_segment, runs)
        self._finder = WayFinder(railway, dict(zip(self._hops, quickest.tolist())), only_sure=only_sure)
        self._sections = list(zip(network.sections["from"], network.sections["to"]))

    def stretches(self, start: str, end: str) -> list[Stretch]:
        """Returns each way between two stations that a train takes or a section declares, the quickest first."""
        ways = dict.fromkeys(way for whole in self._whole_ways for way in _pieces_between(whole, start, end))
        if (start, end) in ways:
            ways = {(start, end): None}
        stretches = [Stretch(way, self._finder.hop_times(way)) for way in ways]
        return sorted(stretches, key=lambda stretch: (sum(stretch.hop_times), stretch.stations))

    def declared_way(self, ends: Hop) -> Stretch:
        """Returns the way of a run over the declared sections; just its two ends if it passes none."""
        is_known = ends in self._hops or ends[::-1] in self._hops
        way = self._finder.way_of(ends) if is_known else ends
        return Stretch(way, self._finder.hop_times(way) if is_known else [0])

    def coverage(self, stretch: Stretch) -> dict[Hop, Coverage]:
        """Returns what is run over of a stretch, for each from and to of a segment that touches it."""
        number_of = {hop: number for number, hop in enumerate(pairwise(stretch.stations))}
        covered = {}
        for ends, way in self._ways.items():
            forwards = [number_of[hop] for hop in pairwise(way) if hop in number_of]
            backwards = [number_of[hop] for hop in pairwise(way[::-1]) if hop in number_of]
            if forwards or backwards:
                covered[ends] = Coverage(forwards or backwards, backwards=not forwards)
        return covered

    @cached_property
    def _ways(self) -> dict[Hop, Way]:
        return {hop: self._finder.stations_passed(hop) for hop in self._hops}

    @cached_property
    def _whole_ways(self) -> list[Way]:
        """The way of each trip from end to end, with the stations that it passes; and each section."""
        whole_ways: list[Way] = list(self._sections)
        for trip in dict.fromkeys(chain.from_iterable(self._finder.trips_at.values())):
            later_stations = (self._ways[hop][1:] for hop in pairwise(trip))
            whole_ways.append((trip[0], *chain.from_iterable(later_stations)))
        return whole_ways


def hops_of(network: Network) -> list[Hop]:
    """Returns each segment's from and to."""
    return list(zip(network.segments["from"].tolist(), network.segments["to"].tolist()))


def _pieces_between(way: Way, start: str, end: str) -> Iterator[Way]:
    """Yields each piece of a way between two stations, turned so that it begins at `start`."""
    places = [at for at, station in enumerate(way) if station in (start, end)]
    for first, last in pairwise(places):
        if way[first] != way[last]:
            piece = way[first : last + 1]
            yield piece if piece[0] == start else piece[::-1]
