"""Windows: a part of a day, to which an analysis is limited."""

from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from maxplan.arrays import Mask
from maxplan.errors import InputError, option
from maxplan.graph.graph import EventGraph
from maxplan.timetable.values import DAY, clock_span, say_clock

Span: TypeAlias = str | tuple[Fraction | float, Fraction | float]  # "07:00-09:00", or two times in the unit


class Window(NamedTuple):
    """From `start` up to, but not including, `end`, in ticks. It may cross midnight."""

    start: int
    end: int

    def __str__(self) -> str:
        return f"{say_clock(self.start)}-{say_clock(self.end)}"


def window_of(graph: EventGraph, span: Span | None) -> Window | None:
    """Returns the window that a user gave; None for none. Raises InputError unless a train leaves in it."""
    if span is None:
        return None
    if not graph.is_day:
        raise InputError(
            f"{option('window')} picks a part of a day, but this network is no day: its period is not 24 h"
        )
    if isinstance(span, str):
        window = Window(*clock_span(span, "h"))
    elif len(span) != 2:
        raise InputError(f'{option("window")} must be two times, or a text such as "07:00-09:00"')
    else:
        start, end = (round(graph.moment(time, "the window")) for time in span)
        window = Window(start, end if end > start else end + DAY)
    if not 0 < window.end - window.start <= DAY:
        raise InputError(f"{option('window')} must be at most 24 h long")
    if not events_in_window(graph, window)[graph.departures].any():
        raise InputError(f"no train leaves in the window {window}")
    return window


def events_in_window(graph: EventGraph, window: Window | None) -> Mask:
    """Returns, for each event, whether it is planned in the window. With none, all are."""
    if window is None or graph.planned is None:
        return np.ones(graph.arcs.size, dtype=bool)
    return np.asarray((graph.planned - window.start) % DAY < window.end - window.start)


def constraints_in_window(graph: EventGraph, window: Window | None) -> Mask:
    """Returns, for each constraint, whether one of its events is planned in the window."""
    if window is None:
        return np.ones(len(graph.rule), dtype=bool)
    inside = events_in_window(graph, window)
    return np.asarray(inside[graph.arcs.source] | inside[graph.arcs.target])
