"""Closures: which trains run over a closed stretch, and the constraints where one of its tracks stays open.

A segment is on the stretch for its whole run, since it has no times at the stations that it passes.
"""

from collections.abc import Iterator
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Mask
from maxplan.graph.rules import Part, Rule
from maxplan.graph.track.points import PlannedRuns, keep_apart
from maxplan.graph.track.sections import clearances
from maxplan.timetable.links import Railway
from maxplan.timetable.network import MISSING, Network, first_given
from maxplan.timetable.stretches import Coverage, DailyWindow, Stretch, StretchFinder, hops_of
from maxplan.timetable.ways import Hop, Way

_NO_SEGMENT = -1
_MOST_MET = 8  # opposing trains that one train is linked to


class Visit(NamedTuple):
    """One train's way over a stretch in one direction, with any stops on it."""

    first: int  # a segment
    last: int
    backwards: bool
    enters: int  # the departure of `first`, within the period
    leaves: int  # the arrival of `last`; perhaps in a later period
    first_while_closed: int  # the first of its segments that runs in the closure's time; else -1

    @property
    def is_while_closed(self) -> bool:
        return self.first_while_closed != _NO_SEGMENT


class Closure(NamedTuple):
    """One row of `closures`."""

    row: int
    ends: Hop
    stations: Way  # from the one end to the other; empty if no train runs there
    window: DailyWindow | None  # None if it never opens
    open_tracks: int
    visits: list[Visit]  # at any time, in the order of entry

    @property
    def visits_while_closed(self) -> list[Visit]:
        return [visit for visit in self.visits if visit.is_while_closed]

    @property
    def segments(self) -> list[int]:
        """The first and the last segment of each visit."""
        return [row for visit in self.visits for row in (visit.first, visit.last)]

    @property
    def when(self) -> str:
        """Its time in words, such as "10:00-14:00"."""
        return str(self.window or "at all times")


def find_closures(railway: Railway) -> tuple[Closure, ...]:
    """Returns a `Closure` for each row of the table."""
    table = railway.network.closures
    if not len(table):
        return ()
    finder = StretchFinder(railway)
    closures = []
    for row, ends in enumerate(zip(table["from"], table["to"])):
        window = None
        if table["starts"][row] != MISSING:
            window = DailyWindow.between(int(table["starts"][row]), int(table["ends"][row]))
        stretches = finder.stretches(*ends)
        stations = stretches[0].stations if stretches else ()
        visits = _visits(railway, finder.coverage(stretches[0]), window) if stretches else []
        open_tracks = int(first_given(table["tracks"][row], 0))
        closures.append(Closure(row, ends, stations, window, open_tracks, visits))
    return tuple(closures)


def doubtful_runs(railway: Railway, closure: Closure) -> list[Hop]:
    """Returns the from and to of runs in the closure's time that may pass it, though they are not taken to."""
    if not closure.stations:
        return []
    stretch = Stretch(closure.stations, hop_times=[])
    possible = StretchFinder(railway, only_sure=False).coverage(stretch).keys()
    doubtful = possible - StretchFinder(railway).coverage(stretch).keys()
    hops = compress(hops_of(railway.network), _runs_in_window(railway.network, closure.window))
    return list(dict.fromkeys(hop for hop in hops if hop in doubtful))


def _runs_in_window(network: Network, window: DailyWindow | None) -> Mask:
    if window is None:
        return np.ones(len(network.segments), dtype=bool)
    return window.overlaps(network.segments["departs"], network.planned_runs())


def _visits(railway: Railway, coverage: dict[Hop, Coverage], window: DailyWindow | None) -> list[Visit]:
    network = railway.network
    period = network.period or 1
    departs = network.segments["departs"]
    runs = network.planned_runs()
    is_closed = _runs_in_window(network, window)
    backwards = {row: coverage[hop].backwards for row, hop in enumerate(hops_of(network)) if hop in coverage}
    visits = []
    for rows in _unbroken_runs(railway, backwards):
        enters = int(departs[rows[0]] % period)
        stops = (departs[rows[1:]] - departs[rows[:-1]] - runs[rows[:-1]]) % period
        visit = Visit(
            first=rows[0],
            last=rows[-1],
            backwards=backwards[rows[0]],
            enters=enters,
            leaves=enters + int(runs[rows].sum() + stops.sum()),
            first_while_closed=next((row for row in rows if is_closed[row]), _NO_SEGMENT),
        )
        visits.append(visit)
    return sorted(visits, key=lambda visit: (visit.enters, visit.leaves))


def _unbroken_runs(railway: Railway, backwards: dict[int, bool]) -> Iterator[list[int]]:
    """Yields the segments that one train runs in a row and in one direction, of those in `backwards`."""
    trains = railway.trains()
    for train in np.unique(trains.of_segment[list(backwards)]).tolist():
        rows: list[int] = []
        for row in trains.segments(train).tolist():
            if rows and backwards.get(row) != backwards[rows[-1]]:
                yield rows
                rows = []
            if row in backwards:
                rows.append(row)
        if rows:
            yield rows


def one_track_parts(network: Network, runs: PlannedRuns, closure: Closure) -> list[Part]:
    """Returns the constraints by which opposing trains take turns, in their planned order.

    The whole stretch is one single track: trains cannot cross at the stations on it.
    """
    if closure.open_tracks != 1:
        return []
    clearance = _clearance(network, closure.stations)
    turns = list(_turns(closure.visits_while_closed, runs.period, clearance))
    if not turns:
        return []
    freeing = np.array([turn.ahead.last for turn in turns])
    claiming = np.array([turn.behind.first for turn in turns])
    leaves = np.array([turn.ahead.leaves for turn in turns])
    frees = runs.cause(freeing, np.ones(len(turns)))._replace(lap=leaves // runs.period)
    claims = runs.effect(claiming, np.zeros(len(turns))).later(np.array([turn.laps for turn in turns]))
    gaps = np.full(len(turns), clearance)
    return [keep_apart(frees, claims, gaps, Rule.ONE_TRACK_OPEN, np.full(len(turns), closure.row))]


class _Turn(NamedTuple):
    ahead: Visit
    behind: Visit  # it comes the other way
    laps: int  # so many periods later


def _turns(visits: list[Visit], period: int, clearance: int) -> Iterator[_Turn]:
    """Yields each visit with the opposing ones that follow it, up to the first that comes late enough."""
    for place, ahead in enumerate(visits):
        met = 0
        for later_place in range(place + 1, place + len(visits)):
            laps, at = divmod(later_place, len(visits))
            behind = visits[at]
            if behind.backwards == ahead.backwards:
                continue
            yield _Turn(ahead, behind, laps)
            met += 1
            if met == _MOST_MET or behind.enters + laps * period >= ahead.leaves + clearance:
                break


def _clearance(network: Network, stations: Way) -> int:
    """Returns the longest clearance of the sections on a stretch; with none declared, the default, else 0."""
    hops = set(map(frozenset, pairwise(stations)))
    sections = zip(network.sections["from"], network.sections["to"], clearances(network).tolist())
    declared = [clearance for start, end, clearance in sections if frozenset((start, end)) in hops]
    return int(max(declared, default=first_given(network.default("clearance"), 0)))
