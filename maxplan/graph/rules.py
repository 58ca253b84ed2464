"""Where constraints come from, and the form in which each rule hands its own over."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Array, Counts, Indices, Mask, Ticks


class Rule(IntEnum):
    """Where a constraint comes from. In a counted file, a stop and a transfer include the run before them.

    The numbers only let rules be kept in arrays. Their order means nothing: ask a `RuleSet` instead.
    """

    RUN = 0
    DWELL = 1
    TURNAROUND = 2
    TRANSFER = 3
    HEADWAY = 4
    CONSTRAINT = 5
    SINGLE_TRACK = 6
    FOLLOWING = 7  # the headway on a declared section, in the order of entry
    PLATFORM = 8
    ONE_TRACK_OPEN = 9  # single track for a while, since a closure takes the other


class RuleSet:
    """Some rules that are treated alike."""

    def __init__(self, *rules: Rule) -> None:
        self.rules = frozenset(rules)
        self._is_member = np.array([rule in self.rules for rule in Rule])

    def __contains__(self, rule: int) -> bool:
        return bool(self._is_member[rule])

    def mask(self, rules: Array) -> Mask:
        """Returns, for each of these rules, whether it is in the set."""
        return self._is_member[rules]


WITHIN_TRIP = RuleSet(Rule.RUN, Rule.DWELL)
STOPS = RuleSet(Rule.DWELL, Rule.TURNAROUND)
OF_VEHICLE = RuleSet(Rule.RUN, Rule.DWELL, Rule.TURNAROUND)
OF_DECLARED_TRACK = RuleSet(Rule.SINGLE_TRACK, Rule.FOLLOWING, Rule.PLATFORM, Rule.ONE_TRACK_OPEN)
# The file says which two events these link. The others link whichever trains follow each other.
PAIRED_BY_FILE = RuleSet(*OF_VEHICLE.rules, Rule.TRANSFER, Rule.CONSTRAINT)


class Part(NamedTuple):
    """Some constraints, as in `Arcs`. A single value serves all of them."""

    source: Indices
    target: Indices
    time: Ticks
    periods: Counts
    rule: Array | Rule
    row: (
        Indices  # of the transfer, constraint, section, station or closure that makes it; else of the segment
    )


def concatenate_parts(parts: list[Part]) -> Part:
    """Returns one part with the constraints of all, and a whole array in each field."""

    def column(field: str) -> Array:
        return np.concatenate([np.broadcast_to(getattr(part, field), len(part.row)) for part in parts])

    return Part(*map(column, Part._fields))
