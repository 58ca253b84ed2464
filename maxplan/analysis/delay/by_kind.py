"""What the analyses of delay do differently for a counted network, a timed one and a whole day."""

from fractions import Fraction

from maxplan.analysis.timetable.plan import Plan
from maxplan.arrays import Indices
from maxplan.graph.graph import EventGraph
from maxplan.timetable.values import HOUR

HOURS_A_DAY = 24
_MEASURED_DAYS = 4


def hours_of_day(plan: Plan, events: Indices) -> list[int] | None:
    """Returns the hour, from 0 to 23, in which each event is planned. None unless the plan is a day."""
    if not plan.is_day:
        return None
    hours: list[int] = (plan.times[events] // (HOUR * plan.fineness) % HOURS_A_DAY).tolist()
    return hours


def listed_times(plan: Plan, events: Indices) -> list[Fraction]:
    """Returns the events' planned times for a list of trains, in the unit.

    A file on the clock keeps its written times. Those of another timed file lie within the period.
    """
    graph = plan.graph
    times = plan.times[events]
    if graph.timed:
        if graph.clock.on_clock and graph.written_times is not None:
            return [Fraction(ticks, graph.scale) for ticks in graph.written_times[events].tolist()]
        times = times % plan.period
    return [Fraction(steps, plan.scale) for steps in times.tolist()]


def periods_for_measured_delays(graph: EventGraph) -> int | None:
    """Returns the length of a run with measured delays, or None if the size of the network decides it.

    Measured days hardly touch each other, so many short runs do as well as long ones.
    """
    return _MEASURED_DAYS if graph.is_day else None
