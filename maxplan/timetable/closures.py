"""Slowing a stretch of track, and closing one.

Times are ticks. A mistake raises InputError with no place, so that the caller can put its own line before it.
"""

from itertools import accumulate, pairwise, product
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Ticks
from maxplan.errors import InputError, option, some_of, suggest
from maxplan.timetable.edits import AddRows, SetClock, SetValues, apply_edits
from maxplan.timetable.links import Railway, link
from maxplan.timetable.network import Network
from maxplan.timetable.settings import with_stated_marks
from maxplan.timetable.stretches import DailyWindow, Stretch, StretchFinder, hops_of
from maxplan.timetable.values import DAY, SECOND

_RIVAL = 1.5  # another way that takes at most so many times as long may be the one that is meant


class _Place(NamedTuple):
    """A stretch that a user named, and what it was found in."""

    railway: Railway
    finder: StretchFinder
    stretch: Stretch


def with_slow_section(
    network: Network, start: str, end: str, *, by: int, window: tuple[int, int] | None = None
) -> Network:
    """Returns the network in which the minimum run between two stations is longer, both ways. The plan stays.

    `by` is for the whole stretch, and its sections share it by their running times. With a `window`, a run is
    slowed if it is under way at some time in it.
    """
    if by <= 0:
        raise InputError("a section is slowed by a time above 0")
    daily = _daily_window(network, window)
    place = _find_place(network, start, end)
    if daily:
        network = place.railway.network  # the window may take only some of the repeats of a row
    extra = _extra_times(network, place, by)
    if daily:
        extra[~daily.overlaps(network.segments["departs"], network.planned_runs())] = 0
    rows = np.flatnonzero(extra)
    if not len(rows):
        raise InputError(f"no train runs between {start} and {end}" + (f" in {daily}" if daily else ""))
    runs = network.shortest_runs()[rows] + extra[rows]
    network = apply_edits(network, [SetValues("segments", "run", runs, rows)])
    return with_stated_marks(network, "run", rows)


def with_closure(
    network: Network, start: str, end: str, *, window: tuple[int, int] | None = None, tracks: int | None = 0
) -> Network:
    """Returns the network with one more row of `closures`. `tracks` stay open. With no `window`, it never opens."""
    if not network.timed:
        raise InputError("a closure needs a timed network, with departs and arrives")
    if tracks not in (None, 0, 1):
        raise InputError(f"tracks must be 0 or 1, not {tracks}: so many stay open")
    daily = _daily_window(network, window)
    stations = _find_place(network, start, end).stretch.stations
    row: dict[str, list[str | int]] = {"from": [stations[0]], "to": [stations[-1]]}
    if daily:
        row["starts"] = [daily.start]
        row["ends"] = [daily.end]
    if tracks:
        _refuse_single_track(network, stations)
        row["tracks"] = [tracks]
    return apply_edits(network, [AddRows("closures", row), SetClock("closures", on_clock=True)])


def _daily_window(network: Network, window: tuple[int, int] | None) -> DailyWindow | None:
    if window is None:
        return None
    if not network.timed or network.period != DAY:
        raise InputError(
            "a window is a part of a day, but this timetable is the same in every period. "
            f"Leave the window out, or use a whole day: a source gives one with {option('period', '24h')}."
        )
    start, end = window
    if abs(end - start) > DAY:
        raise InputError("a window must be at most 24 h long")
    return DailyWindow.between(start, end)


def _find_place(network: Network, start: str, end: str) -> _Place:
    """Returns the one stretch between two stations, which are given by id or by name."""
    starts = _station_ids(network, start)
    ends = _station_ids(network, end)
    if starts == ends:
        raise InputError(f"a section needs two different stations, but both are {start}")
    railway = link(network)
    finder = StretchFinder(railway)
    choices = [stretches for pair in product(starts, ends) if (stretches := finder.stretches(*pair))]
    if not choices:
        raise InputError(
            f"no train runs between {start} and {end}. Name two stations on the way of one train."
        )
    if len(choices) > 1:
        pairs = (f"[{best.stations[0]}, {best.stations[-1]}]" for best, *_ in choices)
        raise InputError(f"several sections lie between {start} and {end}. Give their ids: {some_of(pairs)}")
    quickest, *others = choices[0]
    for other in others:
        if _are_rivals(quickest, other):
            raise InputError(
                f"trains take two ways between {start} and {end}: by {_name(network, quickest.stations[1])} and "
                f"by {_name(network, other.stations[1])}. Name a station on the one that is meant, in two changes."
            )
    return _Place(railway, finder, quickest)


def _are_rivals(quickest: Stretch, other: Stretch) -> bool:
    is_another_line = set(quickest.stations[1:-1]).isdisjoint(other.stations[1:-1])
    return is_another_line and sum(other.hop_times) <= _RIVAL * sum(quickest.hop_times)


def _station_ids(network: Network, wanted: str) -> list[str]:
    """Returns the station with this id; else those with this name."""
    stations = network.stations
    names = dict(zip(stations["id"], stations["name"]))
    if not names:
        for table in (network.segments, network.sections):
            names |= dict.fromkeys([*table["from"], *table["to"]], "")
    if wanted in names:
        return [wanted]
    ids = [station for station, name in names.items() if (name or station).casefold() == wanted.casefold()]
    if not ids:
        known = dict.fromkeys(name or station for station, name in names.items())
        raise InputError(f"there is no station {wanted}. {suggest(wanted, known, 'The stations are')}")
    return ids


def _name(network: Network, station: str) -> str:
    return str(dict(zip(network.stations["id"], network.stations["name"])).get(station) or station)


def _extra_times(network: Network, place: _Place, by: int) -> Ticks:
    """Returns each segment's share of the time that is lost on the whole stretch."""
    times = place.stretch.hop_times
    if not all(times):
        times = [1] * len(times)
    # Rounding the running sum gives whole seconds that add up to `by`.
    step = SECOND if by % SECOND == 0 else 1
    so_far = [round(by * time / sum(times) / step) * step for time in accumulate(times, initial=0)]
    shares = [after - before for before, after in pairwise(so_far)]
    coverage = place.finder.coverage(place.stretch)
    extra = {ends: sum(shares[hop] for hop in covered.hops) for ends, covered in coverage.items()}
    return np.array([extra.get(ends, 0) for ends in hops_of(network)], dtype=np.int64)


def _refuse_single_track(network: Network, stations: tuple[str, ...]) -> None:
    hops = set(map(frozenset, pairwise(stations)))
    sections = network.sections
    for start, end, tracks in zip(sections["from"], sections["to"], sections["tracks"]):
        if tracks == 1 and frozenset((start, end)) in hops:
            raise InputError(
                f"{_name(network, start)}–{_name(network, end)} has only one track, so none can stay open. "
                "Leave tracks out to close it."
            )
