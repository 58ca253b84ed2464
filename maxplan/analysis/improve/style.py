"""How improving differs between a counted file, a timed file and a day."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from maxplan.analysis.cycle.critical import critical_of
from maxplan.arrays import Indices, Mask
from maxplan.graph.bounds import bounds
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.graph.styles import by_style
from maxplan.timetable.values import DAY

ImprovingMethod = Literal["adding", "moving", "dropping", "shifting"]


class ImprovingStyle(NamedTuple):
    methods: tuple[ImprovingMethod, ...]  # those that apply
    prefers_shifting: bool  # where the user names no method
    train_column: str  # of the segments: it grows by 1 for each added train
    place_for_train: str  # in words, to follow "There is no"
    # For each constraint, the segment whose added trains relax it; -1 for none.
    segment_of_constraint: Callable[[EventGraph], Indices]
    # The segments whose added train would stand at a station with a limited number of platforms.
    segments_with_few_platforms: Callable[[EventGraph], Indices]


def style_of(graph: EventGraph) -> ImprovingStyle:
    return by_style(graph, counted=_COUNTED, timed=_TIMED, day=_DAY)


def default_method(graph: EventGraph, *, has_target: bool, has_shift_options: bool) -> ImprovingMethod:
    """Returns the method for a user who names none: shifting on a day or with its options, else adding."""
    if has_target or "shifting" not in style_of(graph).methods:
        return "adding"
    if has_shift_options:
        return "shifting"
    # A day whose trains need more than 24 h is beyond shifting, and there the cycle time does have meaning.
    if style_of(graph).prefers_shifting and (critical_of(graph).ratio or 0) <= DAY:
        return "shifting"
    return "adding"


def is_on_single_track(graph: EventGraph) -> Mask:
    """Returns, for each segment of a counted file, whether it runs on a single track.

    That has room for one train, so these segments keep their counts.
    """
    return np.isin(graph.departures, graph.arcs.source[graph.rule == Rule.SINGLE_TRACK])


def _segments_of_runs(graph: EventGraph) -> Indices:
    """Returns `segment_of_constraint` for a counted file: an added train relaxes all that includes its run."""
    segment = graph.segment_of[graph.arcs.source]
    is_fixed = np.isin(segment, np.flatnonzero(is_on_single_track(graph)))
    return np.where(graph.includes_run & ~is_fixed, segment, -1)


def _segments_of_turnarounds(graph: EventGraph) -> Indices:
    """Returns `segment_of_constraint` for a timed file, where a train is added at a turnaround.

    That then lasts a whole period more, so one whose `max` is too low takes no train. An import's `max` is ignored.
    """
    assert graph.row is not None
    takes_train = graph.rule == Rule.TURNAROUND
    if not graph.network.is_imported:
        capped = bounds(graph)
        is_too_short = capped.longest < graph.planned_spans(capped.arcs) + graph.period
        takes_train[capped.arcs[is_too_short]] = False
    return np.where(takes_train, graph.row, -1)


def _segments_to_counted_platforms(graph: EventGraph) -> Indices:
    return np.flatnonzero(graph.at_station_reached("platforms") > 0)


def _no_segments(graph: EventGraph) -> Indices:
    return np.zeros(0, dtype=np.int64)


_COUNTED = ImprovingStyle(
    methods=("adding", "moving", "dropping"),
    prefers_shifting=False,
    train_column="trains",
    place_for_train="run to add one to",
    segment_of_constraint=_segments_of_runs,
    segments_with_few_platforms=_no_segments,
)
_TIMED = ImprovingStyle(
    methods=("adding", "dropping", "shifting"),
    prefers_shifting=False,
    train_column="skip",
    place_for_train="turnaround with room to add one",
    segment_of_constraint=_segments_of_turnarounds,
    segments_with_few_platforms=_segments_to_counted_platforms,
)
_DAY = _TIMED._replace(prefers_shifting=True)
