"""Choosing each minimum time, and keeping note of where the plan undercuts one."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Mask, Ticks
from maxplan.derive.trips import AssumedKind, Assumptions
from maxplan.timetable.network import MISSING, first_given


class Between(NamedTuple):
    """The pairs of events that some minimum times separate."""

    first: Indices
    then: Indices


class Undercut(NamedTuple):
    """A place where the plan gives less than the minimum time, which was therefore lowered."""

    kind: str
    first: int  # an event
    then: int
    minimum: int
    planned: int
    is_stated: bool  # the source stated the minimum; else it was assumed


class FittedTime(NamedTuple):
    """A minimum time as the network gets it."""

    time: int
    real: int = MISSING  # what it was before, if it was lowered to the plan
    is_stated: bool = False


class FittedTimes(NamedTuple):
    """`FittedTime` for many rows at once."""

    time: Ticks
    real: Ticks
    is_stated: Mask


class Minimums:
    """Makes the minimum times of one import, and keeps count of those that were stated or lowered."""

    def __init__(self, assumptions: Assumptions) -> None:
        self.assumptions = assumptions
        self.stated = Counter[str]()  # by kind
        self.lowered: list[Undercut] = []

    def choose(
        self,
        kind: AssumedKind,
        stated: Ticks,
        planned: Ticks,
        between: Between,
        *,
        needs_none: Mask | bool = False,
    ) -> FittedTimes:
        """Returns the source's minimum, else the assumed one, else the planned time; fitted to the plan.

        Where a row `needs_none`, as a train that passes needs no stop, a plan below the assumed time is no fault.
        """
        if kind in self.assumptions.override:
            stated = np.full_like(stated, MISSING)
        is_stated = stated != MISSING
        self.stated[kind] += int(is_stated.sum())
        assumed = self.assumptions.minimum(kind, MISSING)
        wanted = first_given(stated, MISSING if assumed is None else assumed, planned)
        wanted = np.where(needs_none & ~is_stated, np.minimum(wanted, planned), wanted)
        return self.fit(kind, wanted, planned, is_stated, between)

    def fit(self, kind: str, wanted: Ticks, planned: Ticks, is_stated: Mask, between: Between) -> FittedTimes:
        """Returns the wanted times, lowered to the plan where that is less. A strict import keeps stated ones."""
        is_lowered = (wanted > planned) & ~(is_stated & self.assumptions.strict)
        columns = (between.first, between.then, wanted, planned, is_stated)
        rows = zip(*(column[is_lowered].tolist() for column in columns))
        self.lowered += (Undercut(kind, *row) for row in rows)
        return FittedTimes(
            time=np.where(is_lowered, planned, wanted),
            real=np.where(is_lowered, wanted, MISSING),
            is_stated=is_stated,
        )

    def choose_one(self, kind: AssumedKind, stated: int, planned: int, events: tuple[int, int]) -> FittedTime:
        """Returns what `choose` does, for one pair of events."""
        is_stated = stated != MISSING and kind not in self.assumptions.override
        self.stated[kind] += is_stated
        wanted = self.assumptions.minimum(kind, stated)
        return self.fit_one(kind, planned if wanted is None else wanted, planned, is_stated, events)

    def fit_one(
        self, kind: str, wanted: int, planned: int, is_stated: bool, events: tuple[int, int]
    ) -> FittedTime:
        """Returns what `fit` does, for one pair of events."""
        if wanted <= planned or (is_stated and self.assumptions.strict):
            return FittedTime(wanted, is_stated=is_stated)
        self.lowered.append(Undercut(kind, *events, wanted, planned, is_stated))
        return FittedTime(planned, real=wanted, is_stated=is_stated)
