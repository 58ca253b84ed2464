"""The delays that a figure or a report is to show."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from maxplan.analysis.delay.simulate import simulate_delay
from maxplan.analysis.timetable.plan import Plan
from maxplan.errors import InputError, option
from maxplan.graph.picking import pick
from maxplan.present.delay.late_trains import DelayView

Length: TypeAlias = Fraction | float | str  # in the unit, or as text such as "90s"
GivenDelay: TypeAlias = tuple[str, int, Fraction | float]  # an event, a period, and how late


class Scenario(NamedTuple):
    delays: Sequence[GivenDelay] = ()
    late: Length | None = None  # of the departure that the next three pick
    train: str | None = None
    at: str | None = None
    time: str | None = None
    max_wait: Length | None = None
    periods: int | None = None

    @property
    def picks_departure(self) -> bool:
        return any(value is not None for value in (self.train, self.at, self.time))

    @property
    def has_delay(self) -> bool:
        return bool(self.delays) or self.late is not None or self.picks_departure


def simulate(plan: Plan, scenario: Scenario) -> DelayView:
    """Returns how the scenario's delays spread. With none, that is the undisturbed run."""
    graph = plan.graph
    delays = list(scenario.delays)
    on_clock = None
    if scenario.picks_departure:
        departure = pick(graph, scenario.train, scenario.at, scenario.time)
        if scenario.late is None:
            raise InputError(f"say how late that departure is, as in {option('late', 5)}")
        if not delays:
            on_clock = departure.on_clock
        delays.insert(0, (graph.events[departure.event], 0, graph.in_unit(scenario.late, "late")))
    elif scenario.late is not None:
        raise InputError(
            f"{option('late')} needs a departure: pick one with {option('train')}, {option('at')} or {option('time')}"
        )
    max_wait = None if scenario.max_wait is None else graph.in_unit(scenario.max_wait, "max_wait")
    run = simulate_delay(graph, delays, tau=plan.tau, periods=scenario.periods, max_wait=max_wait)
    return DelayView.of(run, on_clock)
