"""Lines for the journeys whose records name none."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from maxplan.derive.records import Records

_MOST_LINES_TRIED = 200  # for a short working to join


class _Ends(NamedTuple):
    """A journey's first and last station."""

    start: int
    end: int

    def lie_along(self, way: list[int]) -> bool:
        return self.start in way and self.end in way and way.index(self.start) < way.index(self.end)


def add_missing_lines(records: Records) -> None:
    """Makes a line of each direction between two ends. A short working joins the line that it is part of."""
    line_names = records.names["line"]
    if "" not in line_names:
        return
    unnamed = np.flatnonzero(records.line == line_names.index(""))
    ways = [records.station[records.bounds[at] : records.bounds[at + 1]].tolist() for at in unnamed.tolist()]
    ends_of_journeys = [_Ends(way[0], way[-1]) for way in ways]
    longest_way = {_Ends(way[0], way[-1]): way for way in sorted(ways, key=len)}

    station_names = records.names["station"]
    way_of_line: dict[int, list[int]] = {}
    line_of_ends = {}
    for ends, _ in Counter(ends_of_journeys).most_common():
        line = next((line for line, way in way_of_line.items() if ends.lie_along(way)), None)
        if line is None:
            line = len(line_names)
            line_names.append(f"{station_names[ends.start]}–{station_names[ends.end]}")
            if len(way_of_line) < _MOST_LINES_TRIED:
                way_of_line[line] = longest_way[ends]
        line_of_ends[ends] = line
    records.line[unnamed] = [line_of_ends[ends] for ends in ends_of_journeys]
