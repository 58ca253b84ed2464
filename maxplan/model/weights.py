"""How much the slack of each constraint counts in a new timetable."""

from maxplan.arrays import Counts
from maxplan.model.graph import EventGraph
from maxplan.model.rules import Rule
from maxplan.network.network import either
from maxplan.network.values import MILLION


def weights(graph: EventGraph) -> Counts:
    """By constraint, in millionths."""
    if graph.row is None:
        return graph.passengers
    segments, weight = graph.network.segments, graph.passengers.copy()
    aboard = either(segments["passengers"], MILLION)
    for which, column in (
        (graph.is_vehicle, either(segments["stop_passengers"], aboard)),
        (graph.rule == Rule.RUN, aboard),
        (graph.rule == Rule.CONSTRAINT, either(graph.network.constraints["passengers"], 0)),
    ):
        weight[which] = column[graph.row[which]]
    return weight
