"""What a timetable gives its passengers and its operator."""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.analysis.cycle.fleet import lines, whole_fleet
from maxplan.arrays import Labels, total, totals, weighted_sum
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.graph.weights import weights
from maxplan.timetable.values import MILLION

_PARTS = {
    "runs": Rule.RUN,
    "stops": Rule.DWELL,
    "turnarounds": Rule.TURNAROUND,
    "transfers": Rule.TRANSFER,
    "constraints": Rule.CONSTRAINT,
}


class Measures(NamedTuple):
    """Times are in the unit."""

    slack: dict[str, Fraction]  # weighted, of runs, stops, turnarounds, transfers and constraints
    journeys: list[Fraction]  # by train: from its first departure to its last arrival
    shortest: list[Fraction]  # the same, at its minimum times
    fleet: int
    fleets: dict[str, int]  # by line

    @property
    def weighted_slack(self) -> Fraction:
        return sum(self.slack.values(), Fraction(0))

    @property
    def transfer_wait(self) -> Fraction:
        return self.slack.get("transfers", Fraction(0))


class Wait(NamedTuple):
    """The times are from the one event to the other, as a mean over the repeats."""

    from_train: str
    to_train: str
    station: str
    passengers: Fraction
    minimum: Fraction
    before: Fraction | None
    after: Fraction


def measures(graph: EventGraph) -> Measures:
    arcs, span = graph.arcs, graph.planned_spans(np.arange(len(graph.rule)))
    cost = weighted_sum((weights(graph), span - arcs.time))
    inside = graph.is_vehicle & ~graph.links_trains
    journeys, shortest = (
        [
            Fraction(int(time), graph.scale)
            for time in totals(times[inside], graph.train_of[arcs.source[inside]], len(graph.trains.names))
        ]
        for times in (span, arcs.time)
    )
    return Measures(
        {
            name: Fraction(total(cost[graph.rule == rule]), graph.scale * MILLION)
            for name, rule in _PARTS.items()
            if rule in graph.rule
        },
        journeys,
        shortest,
        whole_fleet(graph),
        {line.line: line.fleet for line in lines(graph)},
    )


def waits(before: EventGraph | None, after: EventGraph, names: Labels) -> list[Wait]:
    """Of the transfers, and the constraints that have a weight; the dearest first. `names` are by event, one for each family."""
    old, new = (_waits(graph, names) if graph and graph.timed else {} for graph in (before, after))
    found = [
        Wait(*key[:3], Fraction(key[3], MILLION), Fraction(key[4], after.scale), old.get(key), time)
        for key, time in new.items()
    ]
    return sorted(found, key=lambda wait: wait.passengers * (wait.minimum - wait.after))


def _waits(graph: EventGraph, names: Labels) -> dict[tuple[str, str, str, int, int], Fraction]:
    weight, spans = weights(graph), defaultdict(list)
    arcs = np.flatnonzero((graph.rule == Rule.TRANSFER) | ((graph.rule == Rule.CONSTRAINT) & (weight > 0)))
    columns = graph.arcs.source[arcs], graph.arcs.target[arcs], weight[arcs], graph.arcs.time[arcs]
    for source, target, passengers, minimum, span in zip(
        *(own.tolist() for own in (*columns, graph.planned_spans(arcs)))
    ):
        station = graph.station_of(source) or graph.station_of(target)
        spans[names[source], names[target], station, passengers, minimum].append(span)
    return {key: Fraction(sum(own), len(own) * graph.scale) for key, own in spans.items()}
