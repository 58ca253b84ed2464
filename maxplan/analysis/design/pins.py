"""Pins: the events whose times are not to be chosen."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from maxplan.analysis.cycle.eigen import Anchor
from maxplan.graph.brief import CompiledBrief
from maxplan.graph.graph import EventGraph

Pins = dict[int, int]  # ticks, by event


def pins_in_file(brief: CompiledBrief) -> Pins:
    """Returns the `events` that have a time. Beside trains, they stand for the world outside, such as a main line.

    In a counted file, and in one with no trains, those times are the given timetable, and may change.
    """
    segments = brief.source.segments
    events = brief.source.events
    if not len(segments) or segments.given("trains").any():
        return {}
    first_event = brief.graph.arcs.size - len(events)
    rows = np.flatnonzero(events.given("at")).tolist()
    return {first_event + row: int(events["at"][row]) for row in rows}


def pins_of_anchors(graph: EventGraph, anchor: Anchor | Sequence[Anchor] | None) -> Pins:
    """Returns the pins that one anchor, or a list of them, asks for."""
    if not anchor:
        return {}
    is_single = isinstance(anchor[0], str)
    anchors = cast("Sequence[Anchor]", [anchor] if is_single else anchor)
    return {graph.find(event): round(graph.moment(time, "the anchor's time")) for event, time in anchors}
