"""Where constraints come from, and the form in which each rule hands its own over."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Array, Counts, Indices, Ticks


class Rule(IntEnum):
    """Where a constraint comes from. In a counted file, a stop and a transfer include the run before them."""

    RUN = 0
    DWELL = 1
    TURNAROUND = 2
    TRANSFER = 3
    HEADWAY = 4
    CONSTRAINT = 5
    SINGLE_TRACK = 6  # from here on, the rules of declared track
    FOLLOWING = 7  # the headway on a section, in the order of entry
    PLATFORM = 8


class Part(NamedTuple):
    """Some constraints, as in `Arcs`. A single value serves all of them."""

    source: Indices
    target: Indices
    time: Ticks
    periods: Counts
    rule: Array | Rule
    row: Indices  # of the transfer, constraint, section or station that makes it; else of the segment


def concatenate_parts(parts: list[Part]) -> Part:
    return Part(
        *(
            np.concatenate([np.broadcast_to(column, len(part.row)) for column, part in zip(columns, parts)])
            for columns in zip(*parts)
        )
    )
