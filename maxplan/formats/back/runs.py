"""A timetable's trains as plain values, which are quick to make and to compare."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from maxplan.timetable.timetable import Timetable
from maxplan.timetable.train import Trains


class Run(NamedTuple):
    """What must read back the same of a train. Its name need not: an import makes some from a train's time."""

    line: str
    stations: tuple[str, ...]  # their ids
    times: tuple[int | None, ...]  # each leg's departure and arrival in turn
    passes: tuple[bool, ...]  # for each station between the first and the last


class Details(NamedTuple):
    """The rest of what a train's calls say."""

    platforms: tuple[str, ...]  # by station
    no_pickup: tuple[bool, ...]  # by leg
    no_drop_off: tuple[bool, ...]


def runs_of(timetable: Timetable) -> dict[str, Run]:
    """Returns each train's run, by its name."""
    trains = timetable.trains
    if not isinstance(trains, Trains):  # it has none
        return {}
    segments = trains.railway.network.segments
    index = trains.index
    lines = segments["line"][index.first].tolist()
    origins = segments["from"][index.order].tolist()
    ends = segments["to"][index.last].tolist()
    passes = (segments["passes"][index.order] == 1).tolist()
    runs = {}
    for number, (first, end) in enumerate(pairwise(index.bounds.tolist())):
        times = trains.times[2 * first : 2 * end]
        stations = (*origins[first:end], ends[number])
        runs[index.names[number]] = Run(lines[number], stations, tuple(times), tuple(passes[first : end - 1]))
    return runs


def details_of(timetable: Timetable) -> dict[str, Details]:
    """Returns each train's details, by its name."""
    trains = timetable.trains
    if not isinstance(trains, Trains):
        return {}
    segments = trains.railway.network.segments
    index = trains.index
    platforms = segments["platform"][index.order].tolist()
    end_platforms = segments["end_platform"][index.last].tolist()
    no_pickup = np.equal(segments["no_pickup"][index.order], 1).tolist()
    no_drop_off = np.equal(segments["no_drop_off"][index.order], 1).tolist()
    return {
        name: Details(
            (*platforms[first:end], end_platform), tuple(no_pickup[first:end]), tuple(no_drop_off[first:end])
        )
        for name, end_platform, (first, end) in zip(
            index.names, end_platforms, pairwise(index.bounds.tolist())
        )
    }
