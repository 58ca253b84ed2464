"""How long do passengers wait, if they come to the platform at random?"""

import numpy as np

from maxplan.arrays import Ticks, encode, in_cyclic_order
from maxplan.graph.graph import EventGraph
from maxplan.timetable.values import HOUR


def mean_waits(graph: EventGraph, moves: Ticks) -> tuple[float | None, float | None]:
    """For any train to the next station, in the unit: as planned, and with each event moved so much.

    That is `sum(gap²) / (2 sum(gap))` over the gaps between departures. On a day, one above an hour is a break in
    service, and counts neither before nor after.
    """
    assert graph.planned is not None and graph.period
    segments, planned = graph.network.segments, graph.planned[graph.departures] % graph.period
    way, _ = encode(list(zip(segments["from"].tolist(), segments["to"].tolist())))
    gaps = []
    for times in (planned, planned + moves[graph.departures]):
        later, earlier, wraps = in_cyclic_order(way, times)
        gaps.append((times[later] - times[earlier] + wraps * graph.period) / graph.scale)
    served = gaps[0] <= (HOUR / graph.scale if graph.is_day else np.inf)
    if not gaps[0][served].any():
        return None, None
    before, after = (float((gap[served] ** 2).sum() / (2 * gap[served].sum() or 1)) for gap in gaps)
    return before, after
