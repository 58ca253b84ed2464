"""Comparing timed networks. There a train has a departure and an arrival for each segment, each with its time."""

from collections.abc import Hashable, Iterator
from itertools import pairwise

from maxplan.analysis.compare.columns import TrainColumns
from maxplan.analysis.compare.difference import LocalChange
from maxplan.analysis.compare.side import (
    SAME_NAME_AND_TIMES,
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
from maxplan.timetable.values import HOUR, MINUTE

_FARTHEST_NAMELESS_MOVE = HOUR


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
        renamed = PairingStep(lambda trains: zip(trains.lines, trains.stations, trains.times))
        on_other_line = PairingStep(lambda trains: zip(trains.stations, trains.times))
        moved = PairingStep(
            lambda trains: zip(trains.lines, trains.stations, trains.given_names), within=self.farthest_move
        )
        with_other_stops = PairingStep(_keys_of_starts)
        # A train that stands where another stood is that one: a feed may give out its ids afresh each time.
        unmoved = [SAME_NAME_AND_TIMES, renamed, on_other_line]
        moved_far = PairingStep(_keys_of_nameless_runs, within=_FARTHEST_NAMELESS_MOVE)
        steps = [*unmoved, PairingStep(_keys_of_ids), same_name(old), moved, with_other_stops]
        are_imports = old.graph.network.is_imported and self.graph.network.is_imported
        all_have_ids = all(old.trains.source_ids) and all(self.trains.source_ids)
        return [*steps, moved_far] if are_imports and not all_have_ids else steps

    def match_events(self, old: Side, pair: TrainPair) -> list[int]:
        new_events = dict(zip(_event_places(self.trains.stations[pair.new]), self.trains.events[pair.new]))
        return [new_events.pop(place, -1) for place in _event_places(old.trains.stations[pair.old])]

    def describe_way(self, train: int) -> str:
        last_arrival = self.trains.events[train][-1]
        return f"{self.describe_start_and_end(train)} {self.describe_time(last_arrival)}"

    def describe_stops(self, train: int) -> str:
        events = self.trains.events[train]
        arrivals = filter(is_arrival_event, events)
        return ", ".join(map(self.graph.station_of, [events[0], *arrivals]))

    def times_and_spans(self, arcs: Indices) -> tuple[Ticks, Counts]:
        return self.graph.arcs.time[arcs], self.graph.planned_spans(arcs)

    def span_change(self, old: Side, before: StatedLink, after: StatedLink) -> LocalChange | None:
        """Returns only a change of over half a period. A smaller one, or a run's, shows as a retimed train."""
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
        """Yields nothing: each run is a link of its own."""
        yield from ()

    def link_place(self, arc: int) -> str:
        """Returns just one event for a link within a train, as in "of RB 101 leaving Birk at 08:01"."""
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


def _keys_of_ids(trains: TrainColumns) -> Iterator[Hashable]:
    """Yields, for each train, its line and its id in the source. One with no id gets a key that fits no other."""
    for line, source_id in zip(trains.lines, trains.source_ids):
        yield (line, source_id) if source_id else object()


def _keys_of_nameless_runs(trains: TrainColumns) -> Iterator[Hashable]:
    """Yields, for each train with no name of its own, its line, its stations and its running times."""
    for number, times in enumerate(trains.times):
        if trains.given_names[number]:
            yield object()
        else:
            yield trains.lines[number], trains.stations[number], tuple(time - times[0] for time in times)


def _keys_of_starts(trains: TrainColumns) -> Iterator[Hashable]:
    """Yields, for each train, its line, where and when it starts, and its given name."""
    for line, stations, times, name in zip(trains.lines, trains.stations, trains.times, trains.given_names):
        yield line, stations[0], times[0], name


def _event_places(stations: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    """Yields, for each event of a train with these stations, the station and what the train does there."""
    for origin, destination in pairwise(stations):
        yield origin, "leaves"
        yield destination, "arrives"
