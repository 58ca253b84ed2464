"""The form of a periodic scheduling problem, in whole steps."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from maxplan.arrays import Counts, Floats, Indices, Mask, Ticks, totals


class Links(NamedTuple):
    """With `laps, slack = divmod(time[target] - time[source] - lower, cycle)`, the slack is at most `span`."""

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
    link: Indices
    factor: Counts
    bound: Counts  # by limit
    reason: Indices


class Problem(NamedTuple):
    size: int
    period: int
    links: Links
    limits: Limits

    def excess(self, times: Ticks) -> Counts:
        """By limit: above 0 where it is broken."""
        limit, link, factor, bound, _ = self.limits
        laps = self.links.gaps(times) // self.links.cycle
        return np.asarray(totals(factor * laps[link], limit, len(bound)) - bound)

    def holds(self, times: Ticks) -> bool:
        return bool((self.links.slack(times) <= self.links.span).all() and (self.excess(times) <= 0).all())

    def cost(self, times: Ticks) -> float:
        return float((self.links.weight * self.links.slack(times)).sum())

    @property
    def is_binding(self) -> Mask:
        """The links that can make times wrong, by their spans or in limits."""
        binding = self.links.is_bounded
        binding[self.limits.link] = True
        return binding

    def only(self, reasons: list[int]) -> "Problem":
        """With no spans and limits but those of these requirements."""
        (limit, link, factor, bound, reason), links = self.limits, self.links
        span, kept = (
            np.where(np.isin(links.reason, reasons), links.span, links.cycle - 1),
            np.isin(reason, reasons),
        )
        terms = kept[limit]
        limits = Limits(
            (kept.cumsum() - 1)[limit[terms]], link[terms], factor[terms], bound[kept], reason[kept]
        )
        return self._replace(links=links._replace(span=span), limits=limits)

    def parts(self, joining: Mask) -> Indices:
        """For each event, the number of its part, where only these links join events."""
        ends = self.links.source[joining], self.links.target[joining]
        matrix = sparse.csr_matrix((joining[joining], ends), shape=(self.size, self.size))
        return np.asarray(connected_components(matrix, directed=False)[1], dtype=np.int64)
