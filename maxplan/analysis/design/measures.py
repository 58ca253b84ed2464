"""What a timetable gives its passengers and its operator. Times are in the network's unit."""

from collections import defaultdict
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np

from maxplan.analysis.cycle.fleet import lines, whole_fleet
from maxplan.analysis.timetable.style_settings import style_settings
from maxplan.arrays import Labels, Ticks, total, totals, weighted_sum
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.graph.weights import weights
from maxplan.timetable.values import MILLION

SlackPart = Literal["runs", "stops", "turnarounds", "transfers", "constraints"]

_RULE_OF_PART: dict[SlackPart, Rule] = {
    "runs": Rule.RUN,
    "stops": Rule.DWELL,
    "turnarounds": Rule.TURNAROUND,
    "transfers": Rule.TRANSFER,
    "constraints": Rule.CONSTRAINT,
}


class Measures(NamedTuple):
    """The figures of one timetable, for one period."""

    slack: dict[SlackPart, Fraction]  # weighted; only of the parts that the network has
    journeys: list[Fraction]  # by train: from its first departure to its last arrival
    shortest_journeys: list[Fraction]  # the same, at its minimum times
    fleet: int
    fleet_by_line: dict[str, int]

    @property
    def weighted_slack(self) -> Fraction:
        return sum(self.slack.values(), Fraction(0))

    @property
    def transfer_wait(self) -> Fraction:
        return self.slack.get("transfers", Fraction(0))

    @property
    def journey_time(self) -> Fraction:
        return sum(self.journeys, Fraction(0))


class JourneyTimes(NamedTuple):
    """The mean journey time of a line's trains between two ends."""

    line: str
    origin: str  # the station's id
    destination: str
    shortest: Fraction
    before: Fraction | None
    after: Fraction


class ConnectionTimes(NamedTuple):
    """The time from the one event of a connection to the other, as a mean over its repeats."""

    from_train: str
    to_train: str
    station: str
    passengers: Fraction
    minimum: Fraction
    before: Fraction | None
    after: Fraction


class _ConnectionKey(NamedTuple):
    """What the repeats of a connection have in common."""

    from_train: str
    to_train: str
    station: str
    weight: int  # millionths
    minimum: int  # ticks


def measures_of(graph: EventGraph) -> Measures:
    """Returns the figures of a graph's own times."""
    spans = graph.planned_spans(np.arange(len(graph.rule)))
    weighted_slack = weighted_sum((weights(graph), spans - graph.arcs.time))
    return Measures(
        slack={
            part: Fraction(total(weighted_slack[graph.rule == rule]), graph.scale * MILLION)
            for part, rule in _RULE_OF_PART.items()
            if rule in graph.rule
        },
        journeys=_sums_by_train(graph, spans),
        shortest_journeys=_sums_by_train(graph, graph.arcs.time),
        fleet=whole_fleet(graph),
        fleet_by_line={line.line: line.fleet for line in lines(graph)},
    )


def journey_times(graph: EventGraph, before: Measures | None, after: Measures) -> list[JourneyTimes]:
    """Returns the journey times for each line and pair of ends."""
    segments = graph.network.segments
    first = graph.trains.first
    routes = zip(segments["line"][first], segments["from"][first], segments["to"][graph.trains.last])
    trains_by_route = defaultdict(list)
    for train, route in enumerate(routes):
        trains_by_route[route].append(train)
    return [
        JourneyTimes(
            line,
            origin,
            destination,
            shortest=_mean(after.shortest_journeys, trains),
            before=_mean(before.journeys, trains) if before else None,
            after=_mean(after.journeys, trains),
        )
        for (line, origin, destination), trains in trains_by_route.items()
    ]


def connection_times(before: EventGraph | None, after: EventGraph, names: Labels) -> list[ConnectionTimes]:
    """Returns the transfers, and the constraints that have a weight; those with most waiting first.

    `names` are by event, with one name for each family.
    """
    if not style_settings(after).lists_connections:
        return []
    old_times = _mean_connection_times(before, names) if before else {}
    connections = [
        ConnectionTimes(
            key.from_train,
            key.to_train,
            key.station,
            passengers=Fraction(key.weight, MILLION),
            minimum=Fraction(key.minimum, after.scale),
            before=old_times.get(key),
            after=time,
        )
        for key, time in _mean_connection_times(after, names).items()
    ]
    return sorted(connections, key=_weighted_wait, reverse=True)


def _weighted_wait(connection: ConnectionTimes) -> Fraction:
    return connection.passengers * (connection.after - connection.minimum)


def _sums_by_train(graph: EventGraph, times: Ticks) -> list[Fraction]:
    """Returns, for each train, the sum of these times over its runs and stops. `times` are by constraint."""
    within_train = graph.is_vehicle & ~graph.links_trains
    trains = graph.train_of[graph.arcs.source[within_train]]
    sums = totals(times[within_train], trains, len(graph.trains.names))
    return [Fraction(int(ticks), graph.scale) for ticks in sums]


def _mean(times: list[Fraction], trains: list[int]) -> Fraction:
    return sum((times[train] for train in trains), Fraction(0)) / len(trains)


def _mean_connection_times(graph: EventGraph, names: Labels) -> dict[_ConnectionKey, Fraction]:
    """Returns each connection's planned time, as a mean over its repeats."""
    weight = weights(graph)
    arcs = np.flatnonzero((graph.rule == Rule.TRANSFER) | ((graph.rule == Rule.CONSTRAINT) & (weight > 0)))
    connections = graph.arcs.take(arcs)
    spans = defaultdict(list)
    for source, target, millionths, minimum, span in zip(
        connections.source.tolist(),
        connections.target.tolist(),
        weight[arcs].tolist(),
        connections.time.tolist(),
        graph.planned_spans(arcs).tolist(),
    ):
        station = graph.station_of(source) or graph.station_of(target)
        spans[_ConnectionKey(names[source], names[target], station, millionths, minimum)].append(span)
    return {key: Fraction(sum(ticks), len(ticks) * graph.scale) for key, ticks in spans.items()}
