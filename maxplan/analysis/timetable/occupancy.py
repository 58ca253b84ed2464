"""How full is each section? The compression of UIC leaflet 406."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.analysis.timetable.style_settings import style_settings
from maxplan.arrays import Counts, Indices, Ticks, totals
from maxplan.graph.graph import EventGraph
from maxplan.graph.track.points import PlannedRuns
from maxplan.graph.track.routes import Passages
from maxplan.graph.track.sections import Queue, clearances, headways
from maxplan.graph.window import Window
from maxplan.timetable.network import Network
from maxplan.timetable.values import DAY, HOUR

_TRACKS = 2  # counted for each section; on single track the second stays empty
_LONGEST_SEARCH = 7 * DAY  # for the worst hour


class Occupancy(NamedTuple):
    """A section in its worst hour. With two tracks, the worse of them."""

    source: str
    target: str
    hour: int  # from the start of the period
    trains: int  # that enter in that hour
    occupancy: Fraction  # a share of the hour
    tracks: int
    row: int  # of the section in the network's table


class _Entries(NamedTuple):
    """Each entry of a train into a section, in one period."""

    track: Indices  # numbered through all sections
    time: Ticks  # within the period
    gap: Ticks  # the least time until the next train may enter


def occupancies(graph: EventGraph, window: Window | None = None) -> list[Occupancy]:
    """Returns the sections that trains use, the fullest first.

    Each train counts with the least gap to the next one, at their planned running times.
    """
    passages = graph.passages
    if not style_settings(graph).checks_track_by_time or passages is None or not len(passages.segment):
        return []
    assert graph.planned is not None and graph.period
    sections = graph.network.sections
    entries = _entries(graph.network, passages, graph.planned % graph.period)
    busy, trains = _use_by_hour(entries, graph.period, len(sections), window)
    hours = busy.shape[1] // _TRACKS
    worst_columns = np.lexsort((-trains, -busy))[:, 0]
    used = [
        Occupancy(
            source=sections["from"][row],
            target=sections["to"][row],
            hour=column % hours,
            trains=int(trains[row, column]),
            occupancy=Fraction(int(busy[row, column]), HOUR),
            tracks=int(sections["tracks"][row]),
            row=row,
        )
        for row, column in enumerate(worst_columns.tolist())
        if trains[row, column]
    ]
    return sorted(used, key=lambda section: -section.occupancy)


def _entries(network: Network, passages: Passages, planned: Ticks) -> _Entries:
    runs = PlannedRuns(network, planned)
    is_on_second_track = passages.backwards & (network.sections["tracks"][passages.section] == 2)
    track = _TRACKS * passages.section + is_on_second_track
    queue = Queue(runs, passages, track, track >= 0)
    first = queue.order
    second, _ = queue.behind(1)

    time_on_section = queue.leaves - queue.enters
    catching_up = np.maximum(time_on_section[first] - time_on_section[second], 0)
    gap_if_following = headways(network, passages)[second] + catching_up

    # A train that skips stations holds the section from its departure to its arrival.
    whole_run = runs.length[passages.segment]
    held = whole_run[first] * (1 - passages.enters[first]) + whole_run[second] * passages.enters[second]
    gap_if_opposing = np.rint(held).astype(np.int64) + clearances(network)[passages.section[first]]

    is_following = passages.backwards[first] == passages.backwards[second]
    return _Entries(
        track[first], queue.enters[first], np.where(is_following, gap_if_following, gap_if_opposing)
    )


def _use_by_hour(
    entries: _Entries, period: int, sections: int, window: Window | None
) -> tuple[Ticks, Counts]:
    """Returns the time that trains need, and their number.

    Each has a row for each section: first the hours of its first track, then those of its second.
    """
    hours = min(math.lcm(period, HOUR), max(period, DAY), _LONGEST_SEARCH) // HOUR
    busy = []
    trains = []
    for start in range(0, hours * HOUR, HOUR):
        repeats = (entries.time - start) // period - (entries.time - start - HOUR) // period
        if not _touches(window, start):
            repeats = np.zeros_like(repeats)
        busy.append(totals(repeats * entries.gap, entries.track, _TRACKS * sections))
        trains.append(totals(repeats, entries.track, _TRACKS * sections))
    shape = (sections, _TRACKS * hours)
    return np.stack(busy, axis=1).reshape(shape), np.stack(trains, axis=1).reshape(shape)


def _touches(window: Window | None, start: int) -> bool:
    """Returns whether any part of the hour from `start` lies in the window. With no window, all do."""
    if window is None:
        return True
    last_tick = start + HOUR - 1
    return (last_tick - window.start) % DAY < window.end - window.start + HOUR - 1
