"""The events whose times are not to be chosen."""

from collections.abc import Sequence

import numpy as np

from maxplan.analysis.cycle.eigen import Anchor
from maxplan.graph.brief import Brief

Pins = dict[int, int]  # ticks, by event


def given_pins(brief: Brief) -> Pins:
    """Beside trains, an event with a time stands for the world outside, such as a main-line connection."""
    segments, events = brief.source.segments, brief.source.events
    if not len(segments) or segments.given("trains").any():
        return {}
    first = brief.graph.arcs.size - len(events)
    return {first + row: int(events["at"][row]) for row in np.flatnonzero(events.given("at")).tolist()}


def asked_pins(brief: Brief, anchor: Anchor | Sequence[Anchor] | None) -> Pins:
    graph = brief.graph
    anchors: Sequence[Anchor] = [] if not anchor else [anchor] if isinstance(anchor[0], str) else anchor  # type: ignore[assignment, list-item]
    return {graph.find(event): round(graph.ticks(time, "the anchor's time")) for event, time in anchors}
