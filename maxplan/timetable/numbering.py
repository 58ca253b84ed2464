"""How the events of a timed network are numbered: each segment's departure, then its arrival.

Each function takes one number, or an array of them.
"""

from typing import Any, TypeVar

from maxplan.arrays import Array

_Numbers = TypeVar("_Numbers", int, Array)


def departure_event(segment: _Numbers) -> _Numbers:
    return 2 * segment


def arrival_event(segment: _Numbers) -> _Numbers:
    return event_of(segment, True)


def event_of(segment: _Numbers, is_arrival: Any) -> _Numbers:
    """Returns the segment's arrival where `is_arrival` is true, else its departure."""
    event: _Numbers = 2 * segment + is_arrival
    return event


def segment_of(event: _Numbers) -> _Numbers:
    return event // 2


def is_arrival_event(event: int | Array) -> Any:
    return event % 2 == 1
