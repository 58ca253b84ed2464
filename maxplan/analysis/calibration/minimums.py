"""How long runs, stops and turnarounds really take. A train shows how fast it can be only when it is late."""

from typing import NamedTuple

import numpy as np

from maxplan.arrays import Floats, Indices, Mask, group_by
from maxplan.derive.records import Records
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.timetable.values import HOUR, SECOND

FEW = 20  # observations, below which a wider pool is used
LATE = 120  # seconds, from which a train hurries
_QUICK = 0.1  # the share of hurrying trains that beat the minimum
_HELD = 0.7  # of the departures, where the vehicle is really the one that arrived


class Measured(NamedTuple):
    """In milliseconds."""

    kind: str  # run, stop or turnaround
    start: str
    end: str  # for a stop, the next station
    planned: int
    usual: int  # the planned time, and the median of what each took beyond its own plan
    minimum: int | None
    observations: int
    late_observations: int  # of those, the ones that the minimum rests on; with too few, it rests on all


def _quantile(values: Floats, share: float) -> int:
    """One of the values, in milliseconds."""
    place = int(share * (len(values) - 1))
    return int(np.partition(values, place)[place] * SECOND)


def _measure(kind: str, start: str, end: str, planned: Floats, taken: Floats, is_late: Mask) -> Measured:
    sample = taken[is_late] if is_late.sum() >= FEW else taken
    minimum = _quantile(sample, _QUICK) if len(sample) >= FEW else None
    plan = _quantile(planned, 0.5)
    usual = max(plan + _quantile(taken - planned, 0.5), 0)
    return Measured(kind, start, end, plan, usual, minimum, len(taken), int(is_late.sum()))


def runs_and_stops(records: Records) -> list[Measured]:
    rows, names, found = np.flatnonzero(records.goes_on), records.names["station"], []
    arrival, departure = records.arrival_delay, records.departure_delay
    hops, hop = np.unique(records.station[rows] * len(names) + records.station[rows + 1], return_inverse=True)
    order, bounds = group_by(hop, len(hops))
    for kind, planned, before, after in (
        ("run", records.arrives[rows + 1] - records.departs[rows], departure[rows], arrival[rows + 1]),
        ("stop", records.departs[rows] - records.arrives[rows], arrival[rows], departure[rows]),
    ):
        taken = planned + after - before
        for at, key in enumerate(hops.tolist()):
            own = order[bounds[at] : bounds[at + 1]]
            if len(own := own[taken[own] >= 0]):
                found.append(
                    _measure(
                        kind,
                        names[key // len(names)],
                        names[key % len(names)],
                        planned[own],
                        taken[own],
                        before[own] >= LATE,
                    )
                )
    return found


def turnarounds(graph: EventGraph, delay: Floats) -> tuple[list[Measured], Indices]:
    """From the delays by day and event: the turnarounds by station, and the segments whose guessed one is not real.

    A link is tested on the days when the train arrived too late for the departure. Then that must have waited.
    """
    arcs = np.flatnonzero(
        graph.is_vehicle & (graph.train_of[graph.arcs.source] != graph.train_of[graph.arcs.target])
    )
    arcs = arcs[graph.planned_spans(arcs) < 3 * HOUR]
    _, source, target, _, _ = graph.arcs.take(arcs)
    planned = np.broadcast_to(graph.planned_spans(arcs) / SECOND, (len(delay), len(arcs)))
    taken = planned + delay[:, target] - delay[:, source]
    tested = (delay[:, source] >= np.maximum(planned, LATE)) & ~np.isnan(taken)
    held, found, unreal = tested & (taken > 0), [], np.zeros(len(arcs), dtype=bool)
    for station in dict.fromkeys(graph.stations[source].tolist()):
        own = graph.stations[source] == station
        cases, kept = tested[:, own].sum(axis=0), held[:, own].sum(axis=0)
        # Each link's own cases, and two more like the station's others.
        share = (kept + 2 * (kept.sum() + 1) / (cases.sum() + 1)) / (cases + 2)
        unreal[own] = share < _HELD
        if (seen := (own & ~unreal & (graph.rule[arcs] == Rule.TURNAROUND)) & (taken > 0)).any():
            one = _measure("turnaround", station, "", planned[seen], taken[seen], held[seen])
            # One that had time to wait says nothing of how fast it can turn.
            quick = _quantile(taken[seen & held], _QUICK) if one.late_observations >= FEW // 4 else None
            found.append(one._replace(minimum=quick))
    return found, graph.segment_of[source[unreal]]
