"""How full is each section? The compression of UIC leaflet 406."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.arrays import totals
from maxplan.graph.graph import EventGraph
from maxplan.graph.track.points import Runs
from maxplan.graph.track.sections import Queue, clearances, headways
from maxplan.graph.window import Window
from maxplan.timetable.values import DAY, HOUR


class Occupancy(NamedTuple):
    """A section in its worst hour. With two tracks, the worse of them."""

    source: str
    target: str
    hour: int  # from the start of the period
    trains: int  # that enter in that hour
    occupancy: Fraction  # a share of the hour
    tracks: int
    row: int


def occupancies(graph: EventGraph, window: Window | None = None) -> list[Occupancy]:
    """The fullest first. Each train counts with the least gap to the next one, at their planned running times."""
    network, passages, period = graph.network, graph.passages, graph.period
    if (
        not graph.timed
        or passages is None
        or graph.planned is None
        or not period
        or not len(passages.segment)
    ):
        return []
    runs, sections = Runs(network, graph.planned % period), network.sections
    track = 2 * passages.section + (passages.backwards & (sections["tracks"][passages.section] == 2))
    queue = Queue(runs, passages, track, track >= 0)
    first, (then, _) = queue.order, queue.behind(1)
    on_it, whole_run = queue.leaves - queue.enters, runs.length[passages.segment]
    following = headways(network, passages)[then] + np.maximum(on_it[first] - on_it[then], 0)
    # A train that skips stations holds the section from its departure to its arrival.
    held = whole_run[first] * (1 - passages.enters[first]) + whole_run[then] * passages.enters[then]
    opposing = np.rint(held).astype(np.int64) + clearances(network)[passages.section[first]]
    gap = np.where(passages.backwards[first] == passages.backwards[then], following, opposing)

    found = []
    hours = min(math.lcm(period, HOUR), max(period, DAY), 7 * DAY) // HOUR
    for hour in range(hours):
        entries = (queue.enters[first] - hour * HOUR) // period - (
            queue.enters[first] - (hour + 1) * HOUR
        ) // period
        entries *= (
            window is None
            or (hour * HOUR + HOUR - 1 - window.start) % DAY < window.end - window.start + HOUR - 1
        )
        found.append([totals(values, track[first], 2 * len(sections)) for values in (entries * gap, entries)])
    time, trains = (np.stack(column, axis=1).reshape(len(sections), 2 * hours) for column in zip(*found))
    return sorted(
        (
            Occupancy(
                sections["from"][row],
                sections["to"][row],
                at % hours,
                int(trains[row, at]),
                Fraction(int(time[row, at]), HOUR),
                int(sections["tracks"][row]),
                row,
            )
            for row, at in enumerate(np.lexsort((-trains, -time))[:, 0].tolist())
            if trains[row, at]
        ),
        key=lambda section: -section.occupancy,
    )
