"""Records of when trains really ran, as their reader yields them."""

from typing import NamedTuple

import numpy as np

from maxplan.arrays import Array, Floats, Indices, Mask
from maxplan.derive.trips import ImportLog


class Records(NamedTuple):
    """A row for each stop, journey after journey. A journey is one train on one day. Times are seconds."""

    bounds: Indices  # journey j has the rows bounds[j] to bounds[j + 1]
    day: Array  # by journey
    train: Indices
    line: Indices
    station: Indices  # by row
    arrives: Array  # planned, from the midnight of the service day
    departs: Array
    arrival_delay: Floats  # NaN where not known; below 0 for early
    departure_delay: Floats
    names: dict[str, list[str]]  # of the trains, lines and stations
    tally: ImportLog
    source: str

    @property
    def journey(self) -> Indices:
        """The journey of each row."""
        return np.arange(len(self.day)).repeat(np.diff(self.bounds))

    @property
    def goes_on(self) -> Mask:
        """The rows that are not their journey's last."""
        mask = np.ones(len(self.station), dtype=bool)
        mask[self.bounds[1:] - 1] = False
        return mask
