"""How much the slack of each constraint counts in a new timetable."""

from maxplan.arrays import Counts
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.timetable.network import first_given
from maxplan.timetable.values import MILLION


def weights(graph: EventGraph) -> Counts:
    """By constraint, in millionths."""
    if graph.row is None:
        return graph.passengers
    segments, weight = graph.network.segments, graph.passengers.copy()
    aboard = first_given(segments["passengers"], MILLION)
    for which, column in (
        (graph.is_vehicle, first_given(segments["stop_passengers"], aboard)),
        (graph.rule == Rule.RUN, aboard),
        (graph.rule == Rule.CONSTRAINT, first_given(graph.network.constraints["passengers"], 0)),
    ):
        weight[which] = column[graph.row[which]]
    return weight
