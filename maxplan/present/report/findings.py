"""The analyses that a report holds."""

from typing import NamedTuple

from maxplan.analysis.delay.hotspots import Hotspots, hotspots_if_cheap
from maxplan.analysis.delay.recovery import Recovery, recovery
from maxplan.analysis.delay.simulate import simulate_delay
from maxplan.analysis.improve.cures import Cures, cures
from maxplan.analysis.improve.improve import Improvement, improve
from maxplan.analysis.timetable.plan import Plan
from maxplan.analysis.timetable.stability import Stability, stability
from maxplan.graph.graph import EventGraph
from maxplan.graph.window import Window
from maxplan.present.delay.late_trains import DelayView
from maxplan.present.figures.scenario import Scenario, simulate

_ADVICE_SECONDS = 10


class Weak(NamedTuple):
    found: Hotspots
    cures: Cures
    runs: list[DelayView]  # for each place, the delay of its worst train


class Findings(NamedTuple):
    stability: Stability
    plan: Plan
    advice: Improvement | None  # None for a day, whose cycle time says little, and while there are conflicts
    recovery: Recovery | None  # None where there are violations, and beside a day's hotspots
    delay: DelayView | None
    weak: Weak | None = None  # of a day
    aside: str = ""  # to follow the verdict


def findings_of(plan: Plan, window: str | None, scenario: Scenario, aside: str) -> Findings:
    graph = plan.graph
    run = simulate(plan, scenario) if scenario.has_delay else None
    verdict = stability(graph, tau=plan.tau, window=window)
    weak = advice = fragile = None
    if plan.is_day:
        weak = _weak_places(graph, verdict.window)
    elif not verdict.conflicts and not verdict.deadlock:
        advice = improve(graph, time_limit=_ADVICE_SECONDS)
    if not weak and not plan.violations:
        fragile = recovery(graph, tau=plan.tau)
    return Findings(verdict, plan, advice, fragile, run, weak, aside)


def _weak_places(graph: EventGraph, window: Window | None) -> Weak | None:
    hotspots = hotspots_if_cheap(graph, window)
    if hotspots is None:
        return None
    remedies = cures(hotspots, _ADVICE_SECONDS)
    runs = []
    for cure in remedies.places:
        event = graph.events[hotspots.starts[cure.spot.worst]]
        runs.append(DelayView.of(simulate_delay(graph, [(event, 0, hotspots.late)])))
    return Weak(hotspots, remedies, runs)
