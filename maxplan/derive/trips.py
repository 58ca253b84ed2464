"""The one form that every reader yields: trips with planned times, in milliseconds."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from maxplan.files.decoding import tidy_name
from maxplan.timetable.network import MISSING
from maxplan.timetable.values import MINUTE, SECOND, say_duration, show, write_clock

_METRES = 0.1112  # in a millionth of a degree of latitude
_LONGEST_NAME = 24  # letters of a line or a number that go into an id

# The kinds of minimum time that can be assumed. They are also keys of a network's `defaults`.
AssumedKind = Literal["dwell", "turnaround", "headway", "transfer"]


class SourceStation(NamedTuple):
    """A station as the source describes it. Coordinates are in millionths."""

    name: str = ""
    lat: int = MISSING
    lon: int = MISSING
    x: int = MISSING
    y: int = MISSING

    def metres_to(self, other: "SourceStation") -> tuple[float, float] | None:
        """Returns how far east and north the other lies; None where a place is not known."""
        if MISSING in (self.lat, self.lon, other.lat, other.lon):
            return None
        east = _METRES * (other.lon - self.lon) * math.cos(math.radians(self.lat / 1e6))
        north = _METRES * (other.lat - self.lat)
        return east, north

    def distance(self, other: "SourceStation") -> float | None:
        """Returns the metres to the other; None where a place is not known."""
        way = self.metres_to(other)
        return None if way is None else math.hypot(*way)


class SourceLine(NamedTuple):
    """A line as the source describes it. The fields are keys of a network's `lines`."""

    colour: int = MISSING
    text_colour: int = MISSING
    mode: str = ""
    route: str = ""
    short_name: str = ""
    long_name: str = ""
    agency: str = ""  # only if the lines have several
    url: str = ""


class Agency(NamedTuple):
    """Who runs the trains. Each field is empty if it is not known."""

    name: str = ""
    url: str = ""
    timezone: str = ""


@dataclass(eq=False, slots=True)
class Trip:
    """A train of the network to be built, which runs once in each period. It stands for each `Journey` that repeats it.

    Leg i runs from `stations[i]` to `stations[i + 1]`, and becomes one segment.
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
    max_times: Sequence[int] = ()  # of each run and each stop in turn
    loads: Sequence[int] = ()  # their passengers, in millionths
    min_turnaround: int = MISSING
    min_headway: int = MISSING  # that the train behind it must keep
    ends_duty: bool = False  # the source says that the vehicle does not go on
    starts_duty: bool = False
    # By station; empty where the source does not say.
    passes: Sequence[bool] = ()  # the train runs through
    no_pickup: Sequence[bool] = ()
    no_drop_off: Sequence[bool] = ()

    @property
    def leg_count(self) -> int:
        return len(self.departs)


Leg = tuple[Trip, int]  # a trip, and the number of one of its legs


def departure_time(leg: Leg) -> int:
    trip, index = leg
    return trip.departs[index]


def arrival_time(leg: Leg) -> int:
    trip, index = leg
    return trip.arrives[index]


def next_leg(leg: Leg) -> Leg:
    """Returns the leg that a passenger who stays on board takes next. It is only for comparing: it may not exist."""
    trip, index = leg
    return trip, index + 1


class DayTrain(NamedTuple):
    """One train of a day that is folded into a period. It has what its name is made from."""

    line: str
    number: str
    source_id: str
    start: int
    origin: str
    destination: str
    trip: Trip | None  # that stands for it; None if it starts outside the window
    is_of_day_before: bool = False


class Work(NamedTuple):
    """What a vehicle does between two trips, on routes that are not imported."""

    runs: int  # their time in all
    stops: int
    layovers: tuple[int, ...]


class Continuation(NamedTuple):
    """One vehicle runs both trips, `wait` apart."""

    before: Trip
    after: Trip
    wait: int
    minimum: int = MISSING
    turns: bool = True  # False where it runs straight on
    parts: int | None = None  # where a train divides in mid-trip: the leg of `before` that brings it there
    joins: int | None = None  # where trains join in mid-trip: the leg of `after` that takes them on
    work: Work | None = None

    @property
    def is_end_to_start(self) -> bool:
        return self.parts is None and self.joins is None

    @property
    def arriving_leg(self) -> Leg:
        return self.before, self.before.leg_count - 1 if self.parts is None else self.parts

    @property
    def departing_leg(self) -> Leg:
        return self.after, self.joins or 0


class Interchange(NamedTuple):
    """Passengers can change from any of these legs to any of those."""

    feeders: Sequence[Leg]
    connections: Sequence[Leg]
    minimum: int = MISSING
    planned: bool = False
    wait: int | None = None  # of a planned one between just two legs, if the source says which repeats meet
    longest: int = MISSING
    passengers: int = MISSING  # in millionths


class Separation(NamedTuple):
    """Any other minimum time that the source states between two events, which are planned `wait` apart."""

    before: Leg
    before_is_arrival: bool
    after: Leg
    after_is_arrival: bool
    wait: int
    minimum: int
    kind: str


class Walk(NamedTuple):
    """The time that the source gives passengers to change, whether or not a train waits for them."""

    from_station: str
    to_station: str
    time: int
    from_line: str = ""  # any line, if empty
    to_line: str = ""


class DroppedTrip(NamedTuple):
    trip: str
    reason: str  # with its file and line


@dataclass
class ImportLog:
    """What an import has to tell its user."""

    notes: list[str] = field(default_factory=list)
    key_notes: list[str] = field(default_factory=list)  # those of the notes that even a short notice gives
    left_out: Counter[str] = field(default_factory=Counter)
    repaired: Counter[str] = field(default_factory=Counter)
    guessed: Counter[str] = field(default_factory=Counter)  # each with the option that overrides it
    guessed_at: dict[str, list[str]] = field(default_factory=dict)  # the stations or blocks of each guess
    dropped: list[DroppedTrip] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # what may make the result wrong, each with its cure

    def add_key_note(self, note: str) -> None:
        """Adds a note that even a short notice gives."""
        self.notes.append(note)
        self.key_notes.append(note)

    def guess(self, what: str, places: Iterable[str]) -> None:
        """Logs a guess. `places` has one entry for each time that it was made."""
        counts = Counter(places)
        if counts:
            self.guessed[what] += counts.total()
            self.guessed_at.setdefault(what, []).extend(place for place, _ in counts.most_common())

    def drop(self, trip: str, kind: str, reason: str) -> None:
        """Logs a trip that is left out for a fault of its own."""
        self.left_out[kind] += 1
        self.dropped.append(DroppedTrip(trip, reason))


@dataclass
class SourceTrips:
    """All that a reader found in its source."""

    name: str
    source: str  # in words
    period: int
    stations: dict[str, SourceStation]
    trips: list[Trip]
    tally: ImportLog
    continuations: list[Continuation] = field(default_factory=list)
    interchanges: Iterable[Interchange] = ()
    separations: list[Separation] = field(default_factory=list)
    lines: dict[str, SourceLine] = field(default_factory=dict)
    on_clock: bool = False  # times count from midnight, not from the start of a period
    lists_passes: bool = True  # a trip names every station on its way, not only its stops
    walks: list[Walk] = field(default_factory=list)
    day_trains: list[DayTrain] = field(default_factory=list)  # by their start; none unless a day is folded
    format: str = ""  # its name in the registry of formats
    date: datetime.date | None = None  # the service day
    agency: Agency = field(default_factory=Agency)
    mode: str = ""  # as `Origin.mode`

    def station(self, key: str) -> SourceStation:
        return self.stations.get(key, SourceStation())

    def guess(self, what: str, stations: Iterable[str]) -> None:
        """Logs a guess that was made once at each of these stations."""
        self.tally.guess(what, map(self.name_of, stations))

    def name_of(self, station: str) -> str:
        return self.station(station).name or station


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
    same: tuple[tuple[str, str], ...] = ()  # pairs of stations that are one
    apart: tuple[str, ...] = ()  # stations that are never joined to a neighbour
    turn_at: tuple[str, ...] = ()  # stations at which no train runs straight on
    run_on: tuple[str, ...] = ()  # stations at which trains run straight on if they can
    shared_tracks: tuple[str, ...] = ()  # lines that share their track, whatever their platforms and times
    separate_tracks: tuple[str, ...] = ()  # lines that share no track with others
    # A study's own, by a station's id or name. They only decide which trips are linked.
    station_turnarounds: tuple[tuple[str, int], ...] = ()

    def assumed_times(self) -> dict[AssumedKind, int]:
        """Returns the minimum times that are assumed at all, by their kind."""
        times: dict[AssumedKind, int | None] = {
            "dwell": self.dwell,
            "turnaround": self.turnaround,
            "headway": self.headway,
            "transfer": self.transfer,
        }
        return {kind: time for kind, time in times.items() if time is not None}

    def in_brief(self) -> str:
        """Returns the assumptions as a part of a sentence."""
        parts = []
        if self.supplement:
            parts.append(f"runs can be {show(self.supplement * 100)}% shorter than planned")
        parts += [f"a {kind} needs {say_duration(time)}" for kind, time in self.assumed_times().items()]
        return ", ".join(parts)

    def minimum(self, kind: AssumedKind, stated: int) -> int | None:
        """Returns the stated minimum; or the assumed one, if that is MISSING or overridden."""
        assumed: int | None = getattr(self, kind)
        return assumed if stated == MISSING or kind in self.override else stated


def trip_name(line: str, start: int, number: str = "") -> str:
    """Returns a name such as "S1_0805": the line, with the train's number or else its start."""
    hours_and_minutes = write_clock(start)[:5].replace(":", "")
    return f"{line[:_LONGEST_NAME].strip()}_{number[:_LONGEST_NAME] or hours_and_minutes}"


def stems(trips: Iterable[str]) -> list[str]:
    """Returns, for the trips of these names, what the ids of their segments start with."""
    return unique(_as_id(name) for name in trips)


def _as_id(name: str) -> str:
    dashed = re.sub(r"[^\w-]+", "-", tidy_name(name))
    return dashed.strip("-").replace("-_", "_")


def unique(names: Iterable[str]) -> list[str]:
    """Returns the names with a number after each repeat, in the order given: "a", "a-2", "a-3"."""
    names = list(names)
    taken = set(names)
    uses = Counter[str]()
    result = []
    for name in names:
        uses[name] += 1
        while uses[name] > 1 and f"{name}-{uses[name]}" in taken:
            uses[name] += 1
        unique_name = name if uses[name] == 1 else f"{name}-{uses[name]}"
        taken.add(unique_name)
        result.append(unique_name)
    return result
