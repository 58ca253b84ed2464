"""The planned times of events, as the analyses of delay group and list them."""

from fractions import Fraction

from maxplan.analysis.timetable.plan import Plan
from maxplan.analysis.timetable.style_settings import style_settings
from maxplan.arrays import Indices
from maxplan.timetable.values import HOUR

HOURS_A_DAY = 24


def hours_of_day(plan: Plan, events: Indices) -> list[int] | None:
    """Returns the hour, from 0 to 23, in which each event is planned. None unless the plan is a day."""
    if not style_settings(plan).groups_by_hour:
        return None
    hours: list[int] = (plan.times[events] // (HOUR * plan.fineness) % HOURS_A_DAY).tolist()
    return hours


def listed_times(plan: Plan, events: Indices) -> list[Fraction]:
    """Returns the events' planned times for a list of trains, in the unit.

    A file on the clock keeps its written times. Those of another timed file lie within the period.
    """
    graph = plan.graph
    settings = style_settings(graph)
    if settings.keeps_written_clock and graph.clock.on_clock and graph.written_times is not None:
        return [Fraction(ticks, graph.scale) for ticks in graph.written_times[events].tolist()]
    times = plan.times[events]
    if settings.lists_times_within_period:
        times = times % plan.period
    return [Fraction(steps, plan.scale) for steps in times.tolist()]
