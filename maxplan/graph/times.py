"""Exact times for all events, kept as arrays."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

import numpy as np

from maxplan.arrays import EXACT_IN_FLOAT, Array, Floats, Mask, Ticks, magnitude
from maxplan.graph.graph import EventGraph

_MOST_SHOWN = 8  # events in a repr


def to_floats(values: Array, scale: Array | int) -> Floats:
    """Returns `values / scale`, each the float nearest to the exact quotient."""
    if max(magnitude(values), magnitude(scale)) >= EXACT_IN_FLOAT:
        values = values.astype(object)
    return np.asarray(values / scale, dtype=float)


class Times(Mapping[str, Fraction | None]):
    """Each event's time in the network's unit, by name; None where it has none."""

    __slots__ = ("graph", "known", "scale", "ticks")  # a timetable may have a million periods

    def __init__(
        self, graph: EventGraph, ticks: Ticks, scale: Array | int, known: Mask | None = None
    ) -> None:
        self.graph = graph
        self.ticks = ticks
        self.scale = scale  # ticks to the unit: one number, or one for each event
        self.known = np.ones(len(ticks), dtype=bool) if known is None else known

    def at(self, event: int) -> Fraction | None:
        """Returns the time of the event with this number."""
        scale = self.scale[event] if isinstance(self.scale, np.ndarray) else self.scale
        return Fraction(int(self.ticks[event]), int(scale)) if self.known[event] else None

    def floats(self) -> list[float | None]:
        """Returns the times as floats, in the order of the events."""
        values = to_floats(self.ticks, self.scale).astype(object)
        values[~self.known] = None
        result: list[float | None] = values.tolist()
        return result

    def __getitem__(self, event: str | int) -> Fraction | None:
        return self.at(self.graph.index[str(event)])

    def __iter__(self) -> Iterator[str]:
        return iter(self.graph.events)

    def __len__(self) -> int:
        return len(self.ticks)

    def __repr__(self) -> str:
        items = [f"{name!r}: {self.at(event)}" for event, name in enumerate(self.graph.events[:_MOST_SHOWN])]
        if len(self) > _MOST_SHOWN:
            items.append("...")
        return "{" + ", ".join(items) + "}"
