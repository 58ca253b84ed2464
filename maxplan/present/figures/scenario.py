"""The delays that a figure or a report is to show. Nothing here needs matplotlib."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias

from maxplan.analysis.delay.simulate import Delay, simulate_delay
from maxplan.analysis.timetable.plan import Plan
from maxplan.analysis.timetable.schedule import timetable_in_use
from maxplan.errors import InputError, option
from maxplan.graph.graph import EventGraph
from maxplan.graph.picking import pick
from maxplan.present.delay.late_trains import DelayView

Length: TypeAlias = Fraction | float | str  # of time: in the network's unit, or as text such as "90s"
DelayRows: TypeAlias = Literal["train", "line", "station"]  # what a row of the figure of a delay stands for


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The options of `plot` and `report` that describe delays, under the same names."""

    delays: Sequence[Delay] = ()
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


def plan_to_draw(graph: EventGraph, tau: Length | None) -> Plan:
    """Returns the times that are drawn: at this period, else at the timetable's own, else at its cycle time."""
    return timetable_in_use(graph, tau=None if tau is None else graph.in_unit(tau, "tau"))


def simulate_scenario(plan: Plan, scenario: Scenario) -> DelayView:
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
        delays.insert(0, (graph.events[departure.event], 0, _late_by(graph, scenario.late)))
    elif scenario.late is not None:
        raise InputError(
            f"{option('late')} needs a departure: pick one with {option('train')}, {option('at')} or {option('time')}"
        )
    run = simulate_delay(graph, delays, tau=plan.tau, periods=scenario.periods, max_wait=scenario.max_wait)
    return DelayView.of(run, on_clock)


def _late_by(graph: EventGraph, late: Length) -> Fraction:
    amount = graph.in_unit(late, "late")
    if amount < 0:
        raise InputError(f"{option('late')} must not be negative")
    return amount
