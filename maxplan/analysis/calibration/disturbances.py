"""What happened beyond the model's prediction: the disturbances, and how long trains waited behind late ones.

In this file, `delay` is what was observed, in seconds, by day and event. It is NaN where it is not known.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from maxplan.analysis.calibration.minimums import FEWEST_OBSERVATIONS
from maxplan.analysis.delay.disturbances import Place, places_of, wider
from maxplan.analysis.delay.propagation import may_overtake
from maxplan.arrays import Floats, Indices, group_by
from maxplan.graph.graph import EventGraph
from maxplan.timetable.values import MINUTE, SECOND

_CLASS_STARTS = np.array([0, 120, 300])  # of the classes of lateness, in seconds
_SMALLEST_POOL = 10
_LONGEST_WAIT = 30  # minutes


class Overtaking(NamedTuple):
    longest_wait: int | None  # in ticks; None if trains keep their order
    cases: int  # how often a train caught up with a late one


class Pool(NamedTuple):
    """The extra delays that were seen at one place, of trains that were already so late."""

    place: Place
    late: int  # in ticks
    extras: Floats  # in seconds


class _Pushes(NamedTuple):
    """How late the delays before each event make it, by day. A headway here is one that overtaking can lift."""

    ready: Floats  # by event: its delay if it had no such headway
    by_headway: Floats  # the delay that each headway asks of its event
    waits: Floats  # by headway: how far that is beyond `ready`


def _pushes(graph: EventGraph, delay: Floats) -> _Pushes:
    arcs = graph.arcs
    is_headway = may_overtake(graph)
    slack = (graph.planned_spans(np.arange(len(graph.rule))) - arcs.time) / SECOND
    by_arc = np.nan_to_num(delay[:, arcs.source] - slack, nan=0)
    ready = np.zeros_like(delay)
    _raise_to(ready, arcs.target[~is_headway], by_arc[:, ~is_headway])
    by_headway = by_arc[:, is_headway]
    return _Pushes(ready, by_headway, by_headway - ready[:, arcs.target[is_headway]])


def _raise_to(delay: Floats, events: Indices, pushes: Floats) -> None:
    """Raises each day's delay of these events to at least their pushes."""
    for delays_of_day, pushes_of_day in zip(delay, pushes):
        np.maximum.at(delays_of_day, events, pushes_of_day)


def measure_overtaking(graph: EventGraph, delay: Floats) -> Overtaking:
    """Returns the longest wait, in whole minutes, at which most trains still stayed behind a late one."""
    headways = np.flatnonzero(may_overtake(graph))
    ahead = graph.arcs.source[headways]
    behind = graph.arcs.target[headways]
    actual_gap = graph.planned_spans(headways) / SECOND + delay[:, behind] - delay[:, ahead]
    waits = _pushes(graph, delay).waits
    is_case = (waits > 0) & ~np.isnan(actual_gap)
    cases = int(is_case.sum())
    if cases < FEWEST_OBSERVATIONS:
        return Overtaking(None, cases)

    # A limit gains a point for each train within it that stayed behind, and loses one for each that passed.
    minutes = np.minimum(np.ceil(waits[is_case] / 60), _LONGEST_WAIT + 1).astype(int)
    points = np.where(actual_gap[is_case] > 0, 1, -1)
    best_limit = int(np.bincount(minutes, points, _LONGEST_WAIT + 2).cumsum().argmax())
    return Overtaking(None if best_limit > _LONGEST_WAIT else best_limit * MINUTE, cases)


def measure_disturbances(graph: EventGraph, delay: Floats, longest_wait: int | None) -> list[Pool]:
    """Returns each delay less what the delays before it explain, pooled by place and by how late the train was."""
    explained = _explained_delays(graph, delay, longest_wait)
    extra = _round_coarsely(delay - explained)

    # Where a train's last event was not seen, it is not known what this one adds.
    is_one_train = graph.train_of[graph.arcs.source] == graph.train_of[graph.arcs.target]
    on_way = graph.arcs.take(graph.is_vehicle & is_one_train)
    extra[:, on_way.target] = np.where(np.isnan(delay[:, on_way.source]), np.nan, extra[:, on_way.target])

    late_class = _CLASS_STARTS.searchsorted(explained, "right") - 1
    return _pools(graph, extra, late_class)


def _explained_delays(graph: EventGraph, delay: Floats, longest_wait: int | None) -> Floats:
    """Returns how late each event would be through the observed delays before it alone."""
    explained, by_headway, waits = _pushes(graph, delay)
    if longest_wait is not None:
        by_headway[waits > longest_wait / SECOND] = 0  # the train passes instead
    _raise_to(explained, graph.arcs.target[may_overtake(graph)], by_headway)
    return explained


def _round_coarsely(seconds: Floats) -> Floats:
    """Returns the times in steps that grow with them, so that a row of the file stays short."""
    size = abs(seconds)
    step = np.select([size < 60, size < 180, size < 900], [10, 30, 60], 300)
    return np.asarray(np.rint(seconds / step) * step)


def _pools(graph: EventGraph, extra: Floats, late_class: Indices) -> list[Pool]:
    """Returns the pools that are large enough. Each extra counts for its place and for all the wider ones."""
    place_of_event, places = places_of(graph)
    order, bounds = group_by(place_of_event, len(places))
    parts = defaultdict[tuple[Place, int], list[Floats]](list)
    members = defaultdict[Place, set[Place]](set)
    for number, place in enumerate(places):
        events = order[bounds[number] : bounds[number + 1]]
        extras = extra[:, events].ravel()
        classes = late_class[:, events].ravel()
        by_class = [extras[(classes == late) & ~np.isnan(extras)] for late in range(len(_CLASS_STARTS))]
        for wider_place in wider(place):
            members[wider_place].add(place)
            for late, seen in enumerate(by_class):
                parts[wider_place, late].append(seen)

    pools = []
    for place, late in sorted(parts):
        seen = np.concatenate(parts[place, late])
        is_anywhere = not (place.line or place.source or place.target)
        # The pool of the only line on a segment would repeat that of the segment.
        is_only_line = place.line and place.source and len(members[place._replace(line="")]) == 1
        if not is_only_line and len(seen) >= (1 if is_anywhere else _SMALLEST_POOL):
            pools.append(Pool(place, int(_CLASS_STARTS[late]) * SECOND, seen))
    return pools
