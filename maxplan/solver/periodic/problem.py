"""The form of a periodic scheduling problem, in whole steps."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from maxplan.arrays import Counts, Floats, Indices, Mask, Ticks, totals


class Links(NamedTuple):
    """Pairs of events whose slack is at most `span`.

    A link's gap is `time[target] - time[source] - lower`, and `laps, slack = divmod(gap, cycle)`.
    """

    source: Indices
    target: Indices
    lower: Ticks
    span: Ticks
    cycle: Ticks  # divides the period
    weight: Floats  # the cost of one step of slack
    along: Mask  # a hint: its two ends are best moved together
    reason: Indices  # the caller's number for the requirement behind its span

    def take(self, which: Indices | Mask) -> "Links":
        return Links(*(column[which] for column in self))

    @property
    def is_bounded(self) -> Mask:
        """The links whose span rules out some slack."""
        return np.asarray(self.span < self.cycle - 1)

    def gaps(self, times: Ticks) -> Ticks:
        return np.asarray(times.take(self.target) - times.take(self.source) - self.lower)

    def slack(self, times: Ticks) -> Ticks:
        return np.asarray(self.gaps(times) % self.cycle)


class Limits(NamedTuple):
    """Rules about order: over the terms of a limit, `sum(factor * laps[link])` is at most its `bound`.

    At each event, the terms' `factor / cycle` cancel. So a limit does not mind in which period a time is told.
    """

    limit: Indices  # by term, rising
    link: Indices  # by term
    factor: Counts  # by term
    bound: Counts  # by limit
    reason: Indices  # by limit

    def only(self, is_kept: Mask) -> "Limits":
        """Returns the chosen limits, numbered afresh."""
        terms = is_kept[self.limit]
        number = is_kept.cumsum() - 1
        return Limits(
            limit=number[self.limit[terms]],
            link=self.link[terms],
            factor=self.factor[terms],
            bound=self.bound[is_kept],
            reason=self.reason[is_kept],
        )


class Problem(NamedTuple):
    """Times are sought for events 0..size-1 that keep all spans and limits, at the least cost."""

    size: int
    period: int
    links: Links
    limits: Limits

    def excess(self, times: Ticks) -> Counts:
        """Returns how far each limit's sum lies above its bound. It is broken where that is above 0."""
        limits = self.limits
        laps = self.links.gaps(times) // self.links.cycle
        sums = totals(limits.factor * laps[limits.link], limits.limit, len(limits.bound))
        return np.asarray(sums - limits.bound)

    def holds(self, times: Ticks) -> bool:
        """Returns whether these times keep every span and every limit."""
        return bool((self.links.slack(times) <= self.links.span).all() and (self.excess(times) <= 0).all())

    def cost(self, times: Ticks) -> float:
        """Returns the weighted slack."""
        return float((self.links.weight * self.links.slack(times)).sum())

    @property
    def is_binding(self) -> Mask:
        """The links that can make times wrong, by their spans or in limits."""
        binding = self.links.is_bounded
        binding[self.limits.link] = True
        return binding

    def only(self, reasons: list[int]) -> "Problem":
        """Returns the problem with no spans and limits but those of these requirements."""
        links = self.links
        span = np.where(np.isin(links.reason, reasons), links.span, links.cycle - 1)
        limits = self.limits.only(np.isin(self.limits.reason, reasons))
        return self._replace(links=links._replace(span=span), limits=limits)

    def parts(self, joining: Mask) -> Indices:
        """Returns the number of each event's connected part, where only these links join events."""
        ends = (self.links.source[joining], self.links.target[joining])
        matrix = sparse.csr_matrix((joining[joining], ends), shape=(self.size, self.size))
        _, part = connected_components(matrix, directed=False)
        return np.asarray(part, dtype=np.int64)


class Finding(NamedTuple):
    """What a search has found: valid times, or requirements that conflict. Both are None while it is undecided."""

    times: Ticks | None = None
    conflict: list[int] | None = None  # of the caller's `reason` numbers
