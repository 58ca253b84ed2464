"""One of the two networks that are compared. `counted.py` and `timed.py` hold what depends on its style."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import ClassVar, NamedTuple

import numpy as np

from maxplan.analysis.compare.columns import StationKey, TrainColumns, train_columns
from maxplan.analysis.compare.difference import DifferenceKind, LocalChange
from maxplan.arrays import Counts, Indices, Ticks
from maxplan.graph.constraints import constraint_kinds
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import describe_event, planned_time, train_or_event_name
from maxplan.graph.rules import OF_VEHICLE, Rule
from maxplan.timetable.network import MISSING


class TrainPair(NamedTuple):
    """The numbers that one train has in the two networks."""

    old: int
    new: int


class PairingStep(NamedTuple):
    """One way to tell that an old train and a new one are the same: they have the same key."""

    keys: Callable[[TrainColumns], Iterable[Hashable]]  # one for each train
    # If given, the two must also start within so many ticks, and the nearest are paired first.
    within: int | None = None


@dataclass(order=True, slots=True)
class StatedLink:
    """A constraint that a file states. Two are equal if all but their numbers are."""

    arc: int = field(compare=False)
    time: int
    span: int  # in a timed file the planned time between its events; in a counted one, periods
    passengers: int
    longest: int


class Side(ABC):
    """A graph, as a comparison sees it. A method that takes `old` is called on the new side, of the same style."""

    style: ClassVar[str]

    def __init__(self, graph: EventGraph, station_key: StationKey) -> None:
        self.graph = graph
        self.station_key = station_key
        self.trains = train_columns(graph, station_key, self.repeats_after)

    @property
    @abstractmethod
    def repeats_after(self) -> int | None:
        """Times that differ by so many ticks mean the same; None if every time means only itself."""

    @abstractmethod
    def pairing_steps(self, old: "Side") -> list[PairingStep]:
        """Returns the ways to pair trains, the surest first."""

    @abstractmethod
    def match_events(self, old: "Side", pair: TrainPair) -> list[int]:
        """Returns the new event for each event of the old train, or -1. The two have different stations."""

    @abstractmethod
    def describe_way(self, train: int) -> str:
        """Returns such as "Aach 08:00 to Cross 08:14"."""

    @abstractmethod
    def describe_stops(self, train: int) -> str:
        """Returns a train's stations, in words."""

    @abstractmethod
    def times_and_spans(self, arcs: Indices) -> tuple[Ticks, Counts]:
        """Returns the `time` and the `span` of a `StatedLink` for each of these constraints."""

    @abstractmethod
    def span_change(self, old: "Side", before: StatedLink, after: StatedLink) -> LocalChange | None:
        """Returns the change, if a link now leads to the event of another period."""

    @abstractmethod
    def run_changes(self, old: "Side", pairs: list[TrainPair]) -> Iterator[LocalChange]:
        """Yields the changes to minimum runs that no link shows."""

    def length(self, ticks: int | None) -> Fraction | None:
        """Returns a length of time in this network's unit; None if none is given."""
        if ticks is None or ticks == MISSING:
            return None
        return Fraction(int(ticks), self.graph.scale)

    def comparable_time(self, event: int) -> int | None:
        """Returns an event's time in ticks, in a form that is the same in whichever period it is written."""
        if self.graph.planned is None:
            return None
        time = planned_time(self.graph, event)
        return time % self.repeats_after if self.repeats_after else time

    def describe_time(self, event: int) -> str | None:
        """Returns such as "08:15" or "minute 15"; None in a network with no times."""
        if self.graph.planned is None:
            return None
        return self.graph.clock._replace(seconds=False).phrase(planned_time(self.graph, event))

    def describe_start_and_end(self, train: int) -> str:
        """Returns such as "Aach 08:00 to Cross"."""
        graph = self.graph
        events = self.trains.events[train]
        first = events[0]
        destination = graph.network.segments["to"][graph.segment_of[events[-1]]]
        words = (graph.station_of(first), self.describe_time(first), "to", graph.station_name(destination))
        return " ".join(word for word in words if word)

    def link_name(self, arc: int) -> str:
        """Returns such as "dwell" or "transfer"."""
        rule = Rule(int(self.graph.rule[arc]))
        if rule in OF_VEHICLE:
            return rule.name.lower()
        return constraint_kinds(self.graph, np.array([arc]))[0]

    def link_kind(self, arc: int) -> DifferenceKind:
        """Returns the kind of difference that it is when this link comes, goes or leads elsewhere."""
        rule = self.graph.rule[arc]
        if rule in OF_VEHICLE:
            return "vehicle"
        return "transfer" if rule == Rule.TRANSFER else "constraint"

    def link_place(self, arc: int) -> str:
        """Returns such as "from RB 101 reaching Cross at 08:14 to RB 102"."""
        graph = self.graph
        source = describe_event(graph, int(graph.arcs.source[arc]))
        target = int(graph.arcs.target[arc])
        if graph.is_vehicle[arc]:
            return f"from {source} to {train_or_event_name(graph, target)}"
        return f"from {source} to {describe_event(graph, target)}"


SAME_NAME_AND_TIMES = PairingStep(lambda trains: zip(trains.names, trains.stations, trains.times))


def same_name(old: Side) -> PairingStep:
    """Returns the step that pairs trains by name. A name that an import made up pairs nothing."""
    if old.graph.network.is_imported:
        return PairingStep(lambda trains: [name or object() for name in trains.given_names])
    return PairingStep(lambda trains: trains.names)


def steps_for_any_style(old: Side) -> list[PairingStep]:
    """Returns the ways to pair trains that also work where one network has no times."""
    same_way = PairingStep(lambda trains: zip(trains.lines, trains.stations))
    return [SAME_NAME_AND_TIMES, same_name(old), same_way]
