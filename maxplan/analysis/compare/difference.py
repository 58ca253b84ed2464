"""One change from a network to another."""

from fractions import Fraction
from typing import Literal, NamedTuple

ComparedValue = Fraction | int | str | None  # a Fraction is a length of time, in the new network's unit
DifferenceKind = Literal[
    "period",
    "added",
    "removed",
    "retimed",
    "train",
    "minimum",
    "bound",
    "passengers",
    "transfer",
    "vehicle",
    "constraint",
    "track",
]


class Difference(NamedTuple):
    what: str
    before: ComparedValue
    after: ComparedValue
    kind: DifferenceKind


class LocalChange(NamedTuple):
    """A difference in one constraint. Its place is kept apart, so that many alike can be told as one."""

    topic: str  # such as "minimum dwell"
    place: str  # such as "of RB 101 reaching Birk at 08:00"
    before: ComparedValue
    after: ComparedValue
    kind: DifferenceKind
    stands_alone: bool = False  # it is never told as one with others
    is_from_source: bool = (
        False  # between two imports: their sources say so, and it does not follow from the trains
    )

    def as_difference(self) -> Difference:
        return Difference(f"{self.topic} {self.place}", self.before, self.after, self.kind)
