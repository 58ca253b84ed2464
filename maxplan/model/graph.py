"""The event graph: what every analysis takes."""

from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from functools import cached_property

import numpy as np

from maxplan.arrays import Array
from maxplan.errors import InputError, suggest
from maxplan.files.decoding import tidy
from maxplan.network.links import Railway
from maxplan.network.names import ARRIVAL
from maxplan.network.values import show
from maxplan.solver.arcs import Arcs
from maxplan.solver.ratio import Hint


class Rule(IntEnum):
    """Where a constraint comes from. In a counted file, a stop and a transfer include the run before them."""

    RUN = 0
    DWELL = 1
    TURNAROUND = 2
    TRANSFER = 3
    HEADWAY = 4
    CONSTRAINT = 5


@dataclass(frozen=True, eq=False, repr=False)
class EventGraph:
    """Events and the constraints between them. Make one with `load`, `from_arrays` or `from_matrix`.

    `events` and `unit` are public; the rest is the package's own. Times are whole ticks, `scale` to the
    unit. Events come in file order: the segments, each with its arrival in a timed file, then `events`.
    """

    arcs: Arcs
    rule: Array
    scale: int
    unit: str = ""
    planned: Array | None = None
    period: int | None = None
    railway: Railway | None = None
    row: Array | None = None  # each arc's row in the transfers, the constraints or else the segments

    def __repr__(self) -> str:
        return f"<EventGraph: {self.arcs.size} events, {len(self.rule)} constraints>"

    @cached_property
    def timed(self) -> bool:
        return self.railway is not None and self.railway.network.timed

    @property
    def hint(self) -> Hint | None:
        return Hint(self.planned, self.period) if self.planned is not None and self.period else None

    @property
    def is_vehicle(self) -> Array:
        """The constraints that follow one train."""
        return self.rule <= Rule.TURNAROUND

    @property
    def includes_run(self) -> Array:
        """The constraints whose time includes the run that starts at their source."""
        return self.rule <= (Rule.RUN if self.timed else Rule.TRANSFER)

    @property
    def departures(self) -> Array:
        """Each segment's departure event."""
        return np.arange(len(self.railway.network.segments) if self.railway else 0) * (1 + self.timed)

    @cached_property
    def events(self) -> list[str]:
        """The names of the events."""
        if self.railway is None:
            return list(map(str, range(self.arcs.size)))
        network = self.railway.network
        ids = network.segments["id"]
        names: list[str] = self._by_event(
            ids, ids + ARRIVAL if self.timed else ids, network.events["id"]
        ).tolist()
        return names

    @cached_property
    def lines(self) -> Array:
        """Each event's line; "" for none."""
        return self._of_segments("line", "line")

    @cached_property
    def stations(self) -> Array:
        """The id of each event's station; "" for none."""
        return self._of_segments("from", "to")

    @cached_property
    def station_names(self) -> dict[str, str]:
        if self.railway is None:
            return {}
        stations = self.railway.network.stations
        return {key: name for key, name in zip(stations["id"], stations["name"]) if name}

    def station_name(self, station: str) -> str:
        return self.station_names.get(station, station)

    @cached_property
    def index(self) -> dict[str, int]:
        return dict(zip(self.events, range(self.arcs.size)))

    def find(self, event: str | int) -> int:
        """An event's number."""
        name = tidy(str(event))
        try:
            return self.events.index(name)
        except ValueError:
            raise InputError(
                f"there is no event {name}. {suggest(name, self.events, 'The events are')}"
            ) from None

    def text(self, value: Fraction | float) -> str:
        """A time in the unit, for a sentence."""
        return f"{show(value)} {self.unit}".strip()

    def ticks(self, value: Fraction | float, what: str) -> Fraction:
        """A time in the unit, in ticks. A float counts as the decimal that it prints as."""
        try:
            return Fraction(str(value)) * self.scale
        except (ValueError, ZeroDivisionError):
            raise InputError(f"{what} must be a finite number, not {value}") from None

    def _of_segments(self, departure: str, arrival: str) -> Array:
        if self.railway is None:
            return np.full(self.arcs.size, "", dtype=object)
        segments = self.railway.network.segments
        return self._by_event(segments[departure], segments[arrival], "")

    def _by_event(self, departure: Array, arrival: Array, other: Array | str) -> Array:
        values, end = np.empty(self.arcs.size, dtype=object), len(departure) * (1 + self.timed)
        values[end:] = other
        values[: end : 1 + self.timed] = departure
        if self.timed:
            values[1:end:2] = arrival
        return values
