"""Where a train runs between two of its calls, judging by the trains that stop on the way."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices
from maxplan.timetable.changes.draft import Draft
from maxplan.timetable.values import MINUTE

# A way with stops is another railway if its runs take more than so many times as long, and so much more.
_SLOWER = 2.5
_ALLOWANCE = 2 * MINUTE


class Way(NamedTuple):
    """A part of one train's trip."""

    rows: Indices
    stations: list[str]  # one more than the rows


def ways_with_stops(draft: Draft, start: str, end: str, run: int) -> Iterator[Way]:
    """Yields each way from `start` to `end` with calls between, that a train which takes `run` could be on."""
    leaves_start = draft.segments["from"] == start
    reaches_end = draft.segments["to"] == end
    trains = list(draft.trains.values())
    if not trains:
        return
    all_rows = np.concatenate(trains)
    train_at = np.arange(len(trains)).repeat([len(rows) for rows in trains])
    for number in np.intersect1d(train_at[leaves_start[all_rows]], train_at[reaches_end[all_rows]]).tolist():
        rows = trains[number]
        for first in np.flatnonzero(leaves_start[rows]).tolist():
            part = rows[first : first + int(reaches_end[rows[first:]].argmax()) + 1]
            stations = draft.stations_of(part)
            has_loop = len(set(stations)) < len(stations)
            is_slow = draft.run[part].sum() > _SLOWER * run + _ALLOWANCE
            if len(part) > 1 and stations[-1] == end and not has_loop and not is_slow:
                yield Way(part, stations)


def track_label(draft: Draft, row: int) -> str:
    """Returns the `track` that a new run most likely takes: that of the most similar one between its stations."""
    segments = draft.segments
    if "track" not in segments.columns:
        return ""
    is_alike = (segments["from"] == segments["from"][row]) & (segments["to"] == segments["to"][row])
    is_alike[row] = False
    others = np.flatnonzero(is_alike)
    if not len(others):
        return ""
    apart = np.abs(segments["departs"][others] - segments["departs"][row])
    has_other_line = segments["line"][others] != segments["line"][row]
    has_other_platform = segments["platform"][others] != segments["platform"][row]
    has_other_platform &= segments["platform"][row] != ""
    label: str = segments["track"][others[np.lexsort((apart, has_other_line, has_other_platform))[0]]]
    return label
