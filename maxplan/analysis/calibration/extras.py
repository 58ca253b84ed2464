"""What happened beyond the model's prediction: the disturbances, and how long trains waited behind late ones."""

from collections import defaultdict

import numpy as np

from maxplan.analysis.calibration.minimums import FEW
from maxplan.analysis.delay.disturbances import Place, places_of, wider
from maxplan.analysis.delay.propagation import may_overtake
from maxplan.arrays import Floats, group_by
from maxplan.graph.graph import EventGraph
from maxplan.timetable import schema
from maxplan.timetable.network import Table
from maxplan.timetable.tallies import write_tally
from maxplan.timetable.values import MILLION, MINUTE, SECOND

_CLASSES = np.array([0, 120, 300])  # seconds late
_SMALLEST_POOL = 10
_LONGEST_WAIT = 30  # minutes


def _pushes(graph: EventGraph, delay: Floats) -> tuple[Floats, Floats, Floats]:
    """By day, in seconds: each event's delay by all but headways; and each headway's push, with what that asks beyond."""
    arcs, passable = graph.arcs, may_overtake(graph)
    slack = (graph.planned_spans(np.arange(len(graph.rule))) - arcs.time) / SECOND
    pushes, ready = np.nan_to_num(delay[:, arcs.source] - slack, nan=0), np.zeros_like(delay)
    for own, push in zip(ready, pushes[:, ~passable]):
        np.maximum.at(own, arcs.target[~passable], push)
    return ready, pushes[:, passable], pushes[:, passable] - ready[:, arcs.target[passable]]


def overtake_after(graph: EventGraph, delay: Floats) -> tuple[int | None, int]:
    """The longest wait, in whole minutes, at which most trains still stayed behind; and the cases that this rests on."""
    arcs, passable = graph.arcs, np.flatnonzero(may_overtake(graph))
    wait = _pushes(graph, delay)[2]
    gap = (
        graph.planned_spans(passable) / SECOND
        + delay[:, arcs.target[passable]]
        - delay[:, arcs.source[passable]]
    )
    cases = (wait > 0) & ~np.isnan(gap)
    if cases.sum() < FEW:
        return None, int(cases.sum())
    minutes = np.minimum(np.ceil(wait[cases] / 60), _LONGEST_WAIT + 1).astype(int)
    # The limit that tells most cases rightly.
    right = np.bincount(minutes, np.where(gap[cases] > 0, 1, -1), _LONGEST_WAIT + 2).cumsum()
    best = int(right.argmax())
    return None if best > _LONGEST_WAIT else best * MINUTE, int(cases.sum())


def _rounded(seconds: Floats) -> Floats:
    """Coarser as they grow, so that a row stays short."""
    step = np.select([abs(seconds) < bound for bound in (60, 180, 900)], [10, 30, 60], 300)
    return np.asarray(np.rint(seconds / step) * step)


def tally_of(seconds: Floats) -> str:
    times, counts = np.unique(seconds.astype(np.int64) * SECOND, return_counts=True)
    return write_tally(times.tolist(), counts.tolist(), "min")


def disturbances(graph: EventGraph, delay: Floats, patience: int | None) -> Table:
    """Each observed delay less what the delays before it explain, pooled by place and by how late that made it."""
    ready, pushes, waits = _pushes(graph, delay)
    pushes[waits > (np.inf if patience is None else patience / SECOND)] = 0
    for own, push in zip(ready, pushes):
        np.maximum.at(own, graph.arcs.target[may_overtake(graph)], push)
    # An event whose train's last one was not seen is explained by nothing.
    on_way = graph.arcs.take(
        graph.is_vehicle & (graph.train_of[graph.arcs.source] == graph.train_of[graph.arcs.target])
    )
    extra = _rounded(delay - ready)
    extra[:, on_way.target] = np.where(np.isnan(delay[:, on_way.source]), np.nan, extra[:, on_way.target])
    lateness, (number, places) = _CLASSES.searchsorted(ready, "right") - 1, places_of(graph)
    order, bounds = group_by(number, len(places))
    pools, members = defaultdict[tuple[Place, int], list[Floats]](list), defaultdict[Place, set[Place]](set)
    for at, place in enumerate(places):
        events = order[bounds[at] : bounds[at + 1]]
        own, classes = extra[:, events].ravel(), lateness[:, events].ravel()
        by_class = [own[(classes == late) & ~np.isnan(own)] for late in range(len(_CLASSES))]
        for key in wider(place):
            members[key].add(place)
            for late, seen in enumerate(by_class):
                pools[key, late].append(seen)
    rows = []
    for (place, late), parts in sorted(pools.items()):
        seen, is_widest = np.concatenate(parts), place[1:] == ("", "", "")
        repeats_wider = place[1] and place[2] and len(members[wider(place)[1]]) == 1
        if not repeats_wider and len(seen) >= (1 if is_widest else _SMALLEST_POOL):
            rows.append((*place, _CLASSES[late] * SECOND, len(seen) * MILLION, tally_of(seen)))
    fields = schema.TABLES["disturbances"]
    return Table.of(fields, dict(zip(fields, zip(*rows))))
