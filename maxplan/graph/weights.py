"""How much the slack of each constraint counts in a new timetable."""

from maxplan.arrays import Counts
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import STOPS, Rule
from maxplan.timetable.network import first_given
from maxplan.timetable.values import MILLION


def weights(graph: EventGraph) -> Counts:
    """Returns each constraint's weight, in millionths of a passenger.

    Unless the file says otherwise, a run or a transfer weighs 1, and a stop as much as the run before it.
    All else weighs 0.
    """
    if graph.row is None:
        return graph.passengers
    segments = graph.network.segments
    on_run = first_given(segments["passengers"], MILLION)
    on_stop = first_given(segments["stop_passengers"], on_run)
    on_constraint = first_given(graph.network.constraints["passengers"], 0)
    weight = graph.passengers.copy()  # it has those of the transfers
    for arcs, by_row in (
        (graph.rule == Rule.RUN, on_run),
        (STOPS.mask(graph.rule), on_stop),
        (graph.rule == Rule.CONSTRAINT, on_constraint),
    ):
        weight[arcs] = by_row[graph.row[arcs]]
    return weight
