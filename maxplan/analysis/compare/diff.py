"""What changed from one network to another, and what does that do?"""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, NamedTuple

from maxplan.analysis.compare.changes import find_changes, graphs_to_compare
from maxplan.analysis.compare.difference import Difference
from maxplan.analysis.cycle.critical import critical_of
from maxplan.analysis.cycle.fleet import whole_fleet
from maxplan.analysis.delay.hotspots import Hotspots, hotspots_if_cheap
from maxplan.analysis.delay.spots import Spot, weak_places
from maxplan.analysis.timetable.stability import Stability, stability
from maxplan.graph.build import as_graph
from maxplan.graph.graph import EventGraph
from maxplan.result import Result
from maxplan.timetable.timetable import Timetable


class KeyFigures(NamedTuple):
    """The measures of one network, in the new network's unit. Those that need a period are None with none."""

    passed: bool | None
    verdict: str | None
    cycle_time: Fraction | None
    reserve: Fraction | None
    violations: int | None
    conflicts: int | None
    trains: int
    fleet: int
    knock_on: Fraction | None
    worst_knock_on: Fraction | None


@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    """One of the two networks, with the analyses that its key figures come from."""

    graph: EventGraph
    stability: Stability | None  # None with no period
    hotspots: Hotspots | None  # the same, and where they would take too long

    @cached_property
    def weakest_spot(self) -> Spot | None:
        return next(weak_places(self.hotspots), None) if self.hotspots else None


@dataclass(frozen=True, eq=False, repr=False)
class Diff(Result):
    """What changed from the `old` network to the `new` one, and their key figures `before` and `after`."""

    presenter: ClassVar[str] = "compare.diff"

    changes: list[Difference]
    before: KeyFigures
    after: KeyFigures
    old: Assessment
    new: Assessment
    # Between two sources whose trains differ: the vehicles, tracks and minimum times that were worked out otherwise.
    derived: list[Difference] = field(default_factory=list)
    added: list[str] = field(default_factory=list)  # the names of trains
    removed: list[str] = field(default_factory=list)

    @property
    def graphs(self) -> tuple[EventGraph, EventGraph]:
        return self.old.graph, self.new.graph

    @property
    def verdicts(self) -> tuple[Stability | None, Stability | None]:
        return self.old.stability, self.new.stability

    @property
    def hotspots(self) -> tuple[Hotspots | None, Hotspots | None]:
        return self.old.hotspots, self.new.hotspots


def diff(
    old: Timetable | EventGraph, new: Timetable | EventGraph, *, tau: Fraction | float | str | None = None
) -> Diff:
    """Returns how two networks differ in what they mean, not in how they are written.

    A day that was folded into a period is compared as that day.

    Args:
        old: The timetable or graph as it was.
        new: The same as it is to be. All times, `tau` too, are in its unit.
        tau: The period at which both are measured. By default each one's own.

    Returns:
        The `changes`, each with `what`, `before`, `after` and `kind`; and the measures `before` and `after`.
    """
    old = as_graph(old)
    new = as_graph(new)
    period = None if tau is None else new.ticks(tau, "the period")
    old_day, new_day = graphs_to_compare(old, new)
    changes = find_changes(old_day, new_day)
    # Another period means nothing for a day.
    old_assessment = _assess(old_day if period is None else old, period)
    new_assessment = _assess(new_day if period is None else new, period)
    return Diff(
        changes=changes.own,
        derived=changes.derived,
        added=changes.added,
        removed=changes.removed,
        before=_key_figures(old_assessment, new.scale),
        after=_key_figures(new_assessment, new.scale),
        old=old_assessment,
        new=new_assessment,
    )


def _assess(graph: EventGraph, period: Fraction | None) -> Assessment:
    """Returns the analyses at this period in ticks; with None, at the network's own."""
    if period is None and graph.period is None:
        return Assessment(graph, stability=None, hotspots=None)
    tau = None if period is None else period / graph.scale
    return Assessment(graph, stability(graph, tau=tau), hotspots_if_cheap(graph, None, tau))


def _key_figures(assessment: Assessment, scale: int) -> KeyFigures:
    """Returns the figures with their times in a unit of `scale` ticks."""
    graph = assessment.graph
    check = assessment.stability
    hotspots = assessment.hotspots

    def in_new_unit(time: Fraction | None) -> Fraction | None:
        return None if time is None else time * graph.scale / scale

    return KeyFigures(
        passed=check.passed if check else None,
        verdict=check.verdict if check else None,
        cycle_time=in_new_unit(check.cycle_time if check else critical_of(graph).cycle_time),
        reserve=in_new_unit(check.reserve) if check else None,
        violations=len(check.violations) if check else None,
        conflicts=len(check.conflicts) if check else None,
        trains=len(graph.trains.names),
        fleet=whole_fleet(graph),
        knock_on=in_new_unit(hotspots.knock_on) if hotspots else None,
        worst_knock_on=in_new_unit(hotspots.in_unit(hotspots.harm.max())) if hotspots else None,
    )
