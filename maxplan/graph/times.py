"""Exact times for all events, kept as arrays."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

import numpy as np

from maxplan.arrays import Array, Floats, Mask, Ticks, magnitude
from maxplan.graph.graph import EventGraph


def to_floats(values: Array, scale: Array | int) -> Floats:
    """`values / scale`, each the float nearest to the exact quotient."""
    if max(magnitude(values), magnitude(scale)) >= 2**53:
        values = values.astype(object)
    return np.asarray(values / scale, dtype=float)


class Times(Mapping[str, Fraction | None]):
    """Each event's time in the network's unit, by name; None where it has none."""

    __slots__ = ("graph", "known", "scale", "ticks")  # a timetable may have a million periods

    def __init__(
        self, graph: EventGraph, ticks: Ticks, scale: Array | int, known: Mask | None = None
    ) -> None:
        self.graph, self.ticks, self.scale = graph, ticks, scale
        self.known = np.ones(len(ticks), dtype=bool) if known is None else known

    def at(self, event: int) -> Fraction | None:
        scale = self.scale[event] if isinstance(self.scale, np.ndarray) else self.scale
        return Fraction(int(self.ticks[event]), int(scale)) if self.known[event] else None

    def floats(self) -> list[float | None]:
        """In the order of the events."""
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
        shown = ", ".join(f"{name!r}: {self.at(event)}" for event, name in enumerate(self.graph.events[:8]))
        return f"{{{shown}{', ...' * (len(self) > 8)}}}"
