"""The analyses that a report holds."""

from dataclasses import dataclass

from maxplan.analysis.delay.hotspots import Hotspots, hotspots_if_cheap
from maxplan.analysis.delay.recovery import Recovery, recovery
from maxplan.analysis.delay.simulate import simulate_delay
from maxplan.analysis.improve.cures import Cures, cures
from maxplan.analysis.improve.improve import Improvement, improve
from maxplan.analysis.timetable.plan import Plan
from maxplan.analysis.timetable.stability import Stability, stability
from maxplan.graph.graph import EventGraph
from maxplan.graph.window import Span, Window
from maxplan.present.delay.late_trains import DelayView
from maxplan.present.delay.style import style_of
from maxplan.present.figures.options import Scenario, simulate_scenario
from maxplan.present.style import page_style

_SEARCH_SECONDS = 10  # for advice, or for cures


@dataclass(frozen=True)
class DayFindings:
    """Where a day's timetable is weakest, and what would help there."""

    hotspots: Hotspots
    cures: Cures
    runs: list[DelayView]  # for each place of `cures`, the delay of its worst train


@dataclass(frozen=True, kw_only=True)
class Findings:
    """All that a report tells."""

    plan: Plan
    stability: Stability
    day: DayFindings | None  # None if it is no day, or its hotspots would take too long
    advice: Improvement | None  # None for a day, whose cycle time says little, and while there are conflicts
    recovery: Recovery | None  # None where there are violations, and beside a day's hotspots
    delay: DelayView | None  # None unless the user gave one


def find_all(plan: Plan, window: Span | None, scenario: Scenario) -> Findings:
    """Returns the results of the analyses that suit this timetable."""
    graph = plan.graph
    delay = simulate_scenario(plan, scenario) if scenario.has_delay else None
    verdict = stability(graph, tau=plan.tau, window=window)
    day = _day_findings(graph, verdict.window) if style_of(plan).leads_with_hotspots else None
    is_bare_graph = graph.railway is None  # from arrays or a matrix, with no trains to change
    is_beyond_advice = verdict.conflicts or verdict.deadlock or is_bare_graph
    can_advise = page_style(plan).shows_cycle_time and not is_beyond_advice
    advice = improve(graph, time_limit=_SEARCH_SECONDS) if can_advise else None
    recovery_times = None if day or plan.violations else recovery(graph, tau=plan.tau)
    return Findings(
        plan=plan, stability=verdict, day=day, advice=advice, recovery=recovery_times, delay=delay
    )


def _day_findings(graph: EventGraph, window: Window | None) -> DayFindings | None:
    """Returns the hotspots with their cures, or None if finding them would take too long."""
    hotspots = hotspots_if_cheap(graph, window)
    if hotspots is None:
        return None
    remedies = cures(hotspots, _SEARCH_SECONDS)
    runs = []
    for cure in remedies.places:
        event = graph.events[hotspots.starts[cure.spot.worst]]
        runs.append(DelayView.of(simulate_delay(graph, [(event, 0, hotspots.late)])))
    return DayFindings(hotspots, remedies, runs)
