"""Choosing each minimum time, and keeping note of where the plan undercuts one."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Mask, Ticks
from maxplan.derive.trips import Assumptions
from maxplan.timetable.network import MISSING, first_given


class Between(NamedTuple):
    """The events that some minimum times separate. Segment s has the events 2s and 2s + 1."""

    first: Indices
    then: Indices


class Undercut(NamedTuple):
    kind: str
    first: int
    then: int
    minimum: int
    planned: int
    is_own: bool  # the source's, not an assumed one


class Minimums:
    def __init__(self, assumptions: Assumptions) -> None:
        self.assume, self.stated = assumptions, Counter[str]()
        self.lowered: list[Undercut] = []

    def chosen(self, key: str, stated: Ticks, planned: Ticks, between: Between) -> Ticks:
        """The source's minimum, else the assumed one, else the plan; then fitted to the plan."""
        stated = np.full_like(stated, MISSING) if key in self.assume.override else stated
        self.stated[key] += int((stated != MISSING).sum())
        return self.fitted(key, self.wanted(key, stated, planned), planned, stated != MISSING, between)

    def wanted(self, key: str, stated: Ticks, planned: Ticks) -> Ticks:
        """Returns the source's minimum, else the assumed one, else the plan."""
        if key in self.assume.override:
            stated = np.full_like(stated, MISSING)
        assumed = getattr(self.assume, key)
        return first_given(stated, MISSING if assumed is None else assumed, planned)

    def fitted(self, kind: str, wanted: Ticks, planned: Ticks, is_own: Mask, between: Between) -> Ticks:
        """Lowered to the planned time where that is less; but a strict import keeps the source's own."""
        lower = (wanted > planned) & ~(is_own & self.assume.strict)
        columns = (*between, wanted, planned, is_own)
        self.lowered += (Undercut(kind, *row) for row in zip(*(column[lower].tolist() for column in columns)))
        return np.where(lower, planned, wanted)
