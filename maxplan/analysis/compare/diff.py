"""What changed from one network to another, and what does that do?"""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from maxplan.analysis.compare.changes import Difference, changes
from maxplan.analysis.cycle.critical import critical_of
from maxplan.analysis.cycle.fleet import whole_fleet
from maxplan.analysis.delay.hotspots import Hotspots, hotspots_if_cheap
from maxplan.analysis.timetable.stability import Stability, stability
from maxplan.graph.graph import EventGraph


class KeyFigures(NamedTuple):
    """Those that need a period are None with none."""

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


@dataclass(frozen=True, eq=False)
class Diff:
    changes: list[Difference]
    before: KeyFigures
    after: KeyFigures
    graphs: tuple[EventGraph, EventGraph]
    verdicts: tuple[Stability | None, Stability | None]
    hotspots: tuple[Hotspots | None, Hotspots | None]


def diff(old: EventGraph, new: EventGraph, *, tau: Fraction | float | None = None) -> Diff:
    """Compare two networks by what they mean, not by how they are written.

    Args:
        old: The network as it was.
        new: The network as it is to be. All times, `tau` too, are in its unit.
        tau: The period at which both are measured. By default each one's own.

    Returns:
        The `changes`, each with `what`, `before`, `after` and `kind`; and the measures `before` and `after`.
    """
    ticks = None if tau is None else new.ticks(tau, "the period")
    (before, *one), (after, *other) = (_measured(graph, ticks, new.scale) for graph in (old, new))
    return Diff(changes(old, new), before, after, (old, new), (one[0], other[0]), (one[1], other[1]))  # type: ignore[arg-type]


def _measured(
    graph: EventGraph, ticks: Fraction | None, scale: int
) -> tuple[KeyFigures, Stability | None, Hotspots | None]:
    def converted(time: Fraction | None) -> Fraction | None:
        return None if time is None else time * graph.scale / scale

    sizes = len(graph.trains.names), whole_fleet(graph)
    if ticks is None and graph.period is None:
        return (
            KeyFigures(
                None, None, converted(critical_of(graph).cycle_time), None, None, None, *sizes, None, None
            ),
            None,
            None,
        )
    tau = None if ticks is None else ticks / graph.scale
    result, found = stability(graph, tau=tau), hotspots_if_cheap(graph, None, tau)
    harm = (found.knock_on, found.in_unit(found.harm.max())) if found else (None, None)
    verdict = result.passed, result.verdict, converted(result.cycle_time), converted(result.reserve)
    return (
        KeyFigures(
            *verdict,
            len(result.violations),
            len(result.conflicts),
            *sizes,
            converted(harm[0]),
            converted(harm[1]),
        ),
        result,
        found,
    )
