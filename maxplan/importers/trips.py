"""The one form that every reader yields: trips with planned times, in milliseconds."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from maxplan.network.network import MISSING
from maxplan.network.values import MINUTE, SECOND


class Station(NamedTuple):
    """Coordinates are in millionths."""

    name: str = ""
    lat: int = MISSING
    lon: int = MISSING
    x: int = MISSING
    y: int = MISSING


@dataclass(eq=False, slots=True)
class Trip:
    """A train's journey. Leg i runs from `stations[i]` to `stations[i + 1]`.

    The minimum times are those that the source states; it need not state any.
    """

    name: str  # the stem of its segments' ids
    line: str
    stations: Sequence[str]
    departs: Sequence[int]  # by leg
    arrives: Sequence[int]
    platforms: Sequence[str] = ()  # by station
    number: str = ""  # the operator's
    source_id: str = ""
    min_runs: Sequence[int] = ()
    min_dwells: Sequence[int] = ()  # after each leg but the last
    min_turnaround: int = MISSING
    min_headway: int = MISSING
    ends_duty: bool = False  # the source says that the vehicle does not go on
    starts_duty: bool = False


Leg = tuple[Trip, int]


class Continuation(NamedTuple):
    """The source says that one vehicle runs both trips, `wait` apart."""

    before: Trip
    after: Trip
    wait: int
    minimum: int = MISSING
    turns: bool = True  # False where a ring merely closes


class Interchange(NamedTuple):
    """Passengers can change from any of these legs to any of those."""

    feeders: Sequence[Leg]
    connections: Sequence[Leg]
    minimum: int = MISSING
    planned: bool = False
    laps: int = 0  # whole periods that a planned one lasts beyond the first departure


class Separation(NamedTuple):
    """Any other minimum time that the source states between two events, which are planned `wait` apart."""

    before: Leg
    before_is_arrival: bool
    after: Leg
    after_is_arrival: bool
    wait: int
    minimum: int
    kind: str


@dataclass
class Tally:
    """What an import has to tell its user."""

    notes: list[str] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    repaired: Counter[str] = field(default_factory=Counter)


@dataclass
class Timetable:
    name: str
    source: str  # in words
    period: int
    stations: dict[str, Station]
    trips: list[Trip]
    tally: Tally
    continuations: list[Continuation] = field(default_factory=list)
    interchanges: Iterable[Interchange] = ()
    separations: list[Separation] = field(default_factory=list)
    colours: dict[str, int] = field(default_factory=dict)  # by line
    on_clock: bool = False  # times count from midnight, not from the start of a period


class Assumptions(NamedTuple):
    """Minimum times for where the source states none."""

    supplement: Fraction = Fraction(5, 100)  # a share of the planned run
    dwell: int | None = None  # None: as planned
    turnaround: int | None = 3 * MINUTE  # None: trips are not linked by their vehicles
    headway: int | None = 90 * SECOND  # None: trains are not linked by their track
    transfer: int = 2 * MINUTE
    hold: int | None = None  # None: only planned transfers are held
    override: frozenset[str] = frozenset()  # these go before the source's own minimum times
    strict: bool = False  # the source's own minimum times are never lowered

    def minimum(self, key: str, stated: int) -> int | None:
        assumed: int | None = getattr(self, key)
        return assumed if stated == MISSING or key in self.override else stated


def unique(names: Iterable[str]) -> list[str]:
    """Repeated names get a number, in the order given."""
    names, seen, result = list(names), Counter[str](), []
    taken = set(names)
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name}-{seen[name]}" in taken:
            seen[name] += 1
        result.append(name if seen[name] == 1 else f"{name}-{seen[name]}")
        taken.add(result[-1])
    return result
