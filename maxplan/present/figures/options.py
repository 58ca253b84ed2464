"""The options that `plot` and `report` share, and the times and delays that they stand for.

Nothing here needs matplotlib.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import Literal, TypeAlias

from maxplan.analysis.delay.simulate import Delay, simulate_delay
from maxplan.analysis.timetable.plan import Plan
from maxplan.analysis.timetable.schedule import timetable_in_use
from maxplan.errors import InputError, option
from maxplan.graph.graph import EventGraph
from maxplan.graph.picking import event_name, pick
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

    def __post_init__(self) -> None:
        for delay in self.delays:
            if isinstance(delay, str) or len(delay) != 3:
                raise InputError(
                    f"{option('delays')} must be a list of (event, period, amount), as [('x1', 0, 5)]"
                )
        if self.periods is not None and not (isinstance(self.periods, Integral) and self.periods >= 1):
            raise InputError(f"{option('periods')} must be a whole number, 1 or more")

    @property
    def picks_departure(self) -> bool:
        return any(value is not None for value in (self.train, self.at, self.time))

    @property
    def has_delay(self) -> bool:
        return bool(self.delays) or self.late is not None or self.picks_departure


def plan_to_draw(graph: EventGraph, tau: Length | None) -> Plan:
    """Returns the times that are drawn: at this period, else at the timetable's own, else at its cycle time."""
    return timetable_in_use(graph, tau=None if tau is None else positive_length(graph, tau, "tau"))


def text_list(value: str | Iterable[str], name: str) -> list[str]:
    """Returns the option with this name, which is one text or several, as a list."""
    if isinstance(value, str):
        return [value]
    if isinstance(value, Iterable):
        texts = list(value)
        if all(isinstance(text, str) for text in texts):
            return texts
    raise InputError(f"{option(name)} must be text or a list of texts, not {value!r}")


def positive_length(graph: EventGraph, value: Length, name: str) -> Fraction:
    """Returns the option with this name in the network's unit. Raises InputError unless it is above 0."""
    length = graph.in_unit(value, name)
    if length <= 0:
        raise InputError(f"{option(name)} must be above 0")
    return length


def _non_negative_length(graph: EventGraph, value: Length, name: str) -> Fraction:
    length = graph.in_unit(value, name)
    if length < 0:
        raise InputError(f"{option(name)} must be 0 or more")
    return length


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
        delays.insert(
            0, (event_name(graph, departure), 0, _non_negative_length(graph, scenario.late, "late"))
        )
    elif scenario.late is not None:
        raise InputError(
            f"{option('late')} needs a departure: pick one with {option('train')}, {option('at')} or {option('time')}"
        )
    max_wait = None
    if scenario.max_wait is not None:
        max_wait = _non_negative_length(graph, scenario.max_wait, "max_wait")
    run = simulate_delay(graph, delays, tau=plan.tau, periods=scenario.periods, max_wait=max_wait)
    return DelayView.of(run, on_clock)
