"""Comparing counted networks. There a train is one segment with one event, and links count trains."""

from collections.abc import Iterator

from maxplan.analysis.compare.difference import LocalChange
from maxplan.analysis.compare.side import PairingStep, Side, StatedLink, TrainPair, steps_for_any_style
from maxplan.arrays import Counts, Indices, Ticks
from maxplan.graph.rules import Rule


class CountedSide(Side):
    style = "counted"

    @property
    def repeats_after(self) -> None:
        return None

    def pairing_steps(self, old: Side) -> list[PairingStep]:
        return steps_for_any_style(old)

    def match_events(self, old: Side, pair: TrainPair) -> list[int]:
        return self.trains.events[pair.new]

    def describe_way(self, train: int) -> str:
        return self.describe_start_and_end(train)

    def describe_stops(self, train: int) -> str:
        return self.describe_start_and_end(train)

    def times_and_spans(self, arcs: Indices) -> tuple[Ticks, Counts]:
        """Returns them without the run before a link, and without a feeder's trains. Those are told elsewhere."""
        graph = self.graph
        links = graph.arcs.take(arcs)
        if not len(graph.departures):
            return links.time, links.periods
        segment = graph.segment_of[links.source]
        runs = graph.includes_run[arcs] * graph.shortest_runs[segment]
        feeder_trains = (graph.rule[arcs] == Rule.TRANSFER) * graph.network.segments["trains"][segment]
        return links.time - runs, links.periods - feeder_trains

    def span_change(self, old: Side, before: StatedLink, after: StatedLink) -> LocalChange | None:
        if before.span == after.span:
            return None
        kind = self.link_kind(after.arc)
        counts = "trains on" if kind == "vehicle" else "periods of"
        topic = f"{counts} the {self.link_name(after.arc)}"
        return LocalChange(
            topic, self.link_place(after.arc), before.span, after.span, kind, stands_alone=True
        )

    def run_changes(self, old: Side, pairs: list[TrainPair]) -> Iterator[LocalChange]:
        """Yields every changed run, since no link of a counted file is a run alone."""
        for pair in pairs:
            before = _shortest_run(old, pair.old)
            after = _shortest_run(self, pair.new)
            if before != after:
                place = f"of {self.trains.names[pair.new]}"
                yield LocalChange("minimum run", place, self.length(before), self.length(after), "minimum")


def _shortest_run(side: Side, train: int) -> int:
    return int(side.graph.shortest_runs[side.graph.trains.segments(train)[0]])
