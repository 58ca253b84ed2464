"""Comparing timed networks. There a train has a departure and an arrival for each segment, each with its time."""

from collections.abc import Iterator

from maxplan.analysis.compare.difference import LocalChange
from maxplan.analysis.compare.side import (
    SAME_NAME_AND_TIMES,
    ComparedTrain,
    PairingStep,
    Side,
    StatedLink,
    TrainPair,
    same_name,
)
from maxplan.arrays import Counts, Indices, Ticks
from maxplan.graph.naming import describe_event
from maxplan.graph.rules import WITHIN_TRIP, Rule
from maxplan.timetable.numbering import is_arrival_event
from maxplan.timetable.values import MINUTE


class TimedSide(Side):
    style = "timed"

    @property
    def repeats_after(self) -> int:
        assert self.graph.period
        return self.graph.period

    @property
    def farthest_move(self) -> int:
        """How many ticks a train may move and still count as the same train. In a period, any number."""
        return self.repeats_after

    def pairing_steps(self, old: Side) -> list[PairingStep]:
        return [
            SAME_NAME_AND_TIMES,
            PairingStep(lambda train: (train.line, train.stations, train.times)),  # renamed
            PairingStep(lambda train: (train.stations, train.times)),  # on another line
            same_name(old),
            PairingStep(lambda train: (train.line, train.stations, train.given_name), self.farthest_move),
            PairingStep(lambda train: (train.line, train.stations[0], train.times[0], train.given_name)),
        ]

    def match_events(self, old_train: ComparedTrain, new_train: ComparedTrain) -> list[int]:
        new_events = dict(zip(_event_places(new_train), new_train.events))
        return [new_events.pop(place, -1) for place in _event_places(old_train)]

    def describe_way(self, train: ComparedTrain) -> str:
        return f"{self.describe_start_and_end(train)} {self.describe_time(train.events[-1])}"

    def describe_stops(self, train: ComparedTrain) -> str:
        arrivals = filter(is_arrival_event, train.events)
        return ", ".join(map(self.graph.station_of, [train.events[0], *arrivals]))

    def times_and_spans(self, arcs: Indices) -> tuple[Ticks, Counts]:
        return self.graph.arcs.time[arcs], self.graph.planned_spans(arcs)

    def span_change(self, old: Side, before: StatedLink, after: StatedLink) -> LocalChange | None:
        """A change of up to half a period, or of a run, follows from the trains' new times, which are told."""
        period = self.repeats_after
        if old.graph.period != period or self.graph.rule[after.arc] == Rule.RUN:
            return None
        if 2 * abs(after.span - before.span) <= period:
            return None
        return LocalChange(
            topic=f"planned {self.link_name(after.arc)}",
            place=self.link_place(after.arc),
            before=self.length(before.span),
            after=self.length(after.span),
            kind=self.link_kind(after.arc),
            stands_alone=True,
        )

    def run_changes(self, old: Side, pairs: list[TrainPair]) -> Iterator[LocalChange]:
        """There are none: each run is a link of its own."""
        yield from ()

    def link_place(self, arc: int) -> str:
        """Within a train one event tells the place, as in "of RB 101 leaving Birk at 08:01"."""
        graph = self.graph
        source = int(graph.arcs.source[arc])
        target = int(graph.arcs.target[arc])
        if graph.rule[arc] in WITHIN_TRIP and graph.train_of[source] == graph.train_of[target]:
            return f"of {describe_event(graph, source)}"
        return super().link_place(arc)


class DaySide(TimedSide):
    @property
    def farthest_move(self) -> int:
        return 15 * MINUTE


def _event_places(train: ComparedTrain) -> Iterator[tuple[str, str]]:
    """Yields, for each event of a train, its station and what the train does there."""
    for origin, destination in zip(train.stations, train.stations[1:]):
        yield origin, "leaves"
        yield destination, "arrives"
