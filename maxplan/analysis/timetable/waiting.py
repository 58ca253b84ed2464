"""How long do passengers wait, if they come to the platform at random?"""

from typing import NamedTuple

from maxplan.analysis.timetable.style_settings import style_settings
from maxplan.arrays import Floats, Indices, Ticks, encode, in_cyclic_order
from maxplan.graph.graph import EventGraph


class MeanWaits(NamedTuple):
    """In the unit. None where no two trains follow each other without a break in service."""

    before: float | None
    after: float | None


def mean_waits(graph: EventGraph, moves: Ticks) -> MeanWaits:
    """Returns the mean wait for any train to the next station: as planned, and with each event moved so much.

    A gap that is a break in service as planned counts neither before nor after.
    """
    assert graph.planned is not None and graph.period
    segments = graph.network.segments
    way, _ = encode(list(zip(segments["from"].tolist(), segments["to"].tolist())))
    departs = graph.planned[graph.departures] % graph.period
    before = _gaps(graph, way, departs)
    after = _gaps(graph, way, departs + moves[graph.departures])
    in_service = before <= style_settings(graph).longest_gap_in_service / graph.scale
    if not before[in_service].any():
        return MeanWaits(None, None)
    return MeanWaits(_mean_wait(before[in_service]), _mean_wait(after[in_service]))


def _gaps(graph: EventGraph, way: Indices, departs: Ticks) -> Floats:
    """Returns the gaps between departures that go the same way, in the unit."""
    later, earlier, wraps = in_cyclic_order(way, departs)
    gaps: Floats = (departs[later] - departs[earlier] + wraps * graph.period) / graph.scale
    return gaps


def _mean_wait(gaps: Floats) -> float:
    """Returns `sum(gap²) / (2 sum(gap))`: people arrive in proportion to a gap, and wait for half of it."""
    return float((gaps**2).sum() / (2 * gaps.sum() or 1))
