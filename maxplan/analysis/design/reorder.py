"""The best timetable that can be found, in any order of the trains."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from maxplan.analysis.cycle.eigen import Anchor
from maxplan.analysis.design.blame import Blame, Requirement, explained, fullest, overfull
from maxplan.analysis.design.doubts import doubts
from maxplan.analysis.design.families import Families, families_of
from maxplan.analysis.design.measures import Measures, Wait, measures, waits
from maxplan.analysis.design.orders import Order, order_changes
from maxplan.analysis.design.pins import asked_pins, given_pins
from maxplan.analysis.design.task import Task, usual_steps
from maxplan.analysis.design.timing import given_steps, settled, tidied, timed_network
from maxplan.analysis.timetable.stability import stability
from maxplan.arrays import Ticks
from maxplan.errors import InputError, MaxplanError
from maxplan.graph.brief import Brief, brief_of
from maxplan.graph.build import build_graph
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import train_or_event_name
from maxplan.solver.periodic import decide
from maxplan.solver.periodic.lattice import MOST_STEPS, stride_for
from maxplan.solver.periodic.search import search
from maxplan.timetable.links import link

Progress = Callable[[float, float | None], None]
_CHECKING = 4e-5  # seconds a constraint that are kept for checking and writing


@dataclass(frozen=True, eq=False)
class Design:
    status: str  # found, impossible or undecided
    brief: Brief
    step: Fraction
    buffer: Fraction
    ended: str  # time limit, sweeps, interrupt or no more gain
    can_prove: bool  # the SAT solver is installed
    timetable: EventGraph | None = None
    before: Measures | None = None
    after: Measures | None = None
    held_before: bool = False  # the given timetable has no violation
    is_unchanged: bool = False
    is_coarse: bool = False  # a finer step might allow what this one does not
    order_changes: list[Order] = field(default_factory=list)
    reordered: list[str] = field(default_factory=list)
    waits: list[Wait] = field(default_factory=list)
    pinned: list[int] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    fullest: list[str] = field(default_factory=list)
    blame: Blame = Blame("", [])

    @property
    def weighted_slack(self) -> Fraction | None:
        return self.after and self.after.weighted_slack

    @property
    def weighted_slack_before(self) -> Fraction | None:
        return self.before and self.before.weighted_slack

    @property
    def conflict(self) -> list[Requirement]:
        return self.blame.requirements


def reorder(
    network: Brief | EventGraph,
    *,
    time_limit: float | None = None,
    sweeps: int | None = None,
    seed: int = 0,
    buffer: Fraction | float = 0,
    step: Fraction | float | None = None,
    anchor: Anchor | Sequence[Anchor] | None = None,
    progress: Progress | None = None,
) -> Design:
    """Choose times, pairings and the order of trains afresh, for the least weighted slack that can be found.

    On all but the smallest networks, a second process searches too. Ctrl-C ends the search with its best so far.

    Args:
        network: From `load_brief`; or from `load`, if it has a period.
        time_limit: In seconds. By default 60, or none with `sweeps`.
        sweeps: End after so many sweeps of the search. Then the same `seed` gives the same result.
        seed: Of the random numbers.
        buffer: Is added to every minimum time between different trains.
        step: All times are multiples of this. By default the resolution of the file's times.
        anchor: An event and its time, such as `("x1", 0)`; or a list of them.
        progress: Is told the share of the search that is done, and roughly the least weighted slack so far.

    Returns:
        The `status`. If it is "found": the `timetable`, which any analysis takes; `weighted_slack`, and
        `weighted_slack_before` if one was given; and the trains that were `reordered`. If it is "impossible":
        the `conflict`, some requirements that cannot hold together. It is "undecided" if the search ended with neither.

    Raises:
        InputError: The network is a whole day or too large, or an argument is out of range.
    """
    seconds = time_limit if time_limit is not None else math.inf if sweeps else 60
    if (
        not seconds >= 0
        or seed < 0
        or (sweeps is not None and sweeps < 1)
        or (seconds == math.inf and not sweeps)
    ):
        raise InputError("the time limit and the seed must be 0 or more, and the sweeps 1 or more")
    deadline, brief = time.monotonic() + seconds, _as_brief(network)
    graph, families = brief.graph, families_of(brief.graph, brief.has_times)
    extra = _whole_ticks(graph, buffer, "the buffer")
    asked = asked_pins(brief, anchor)
    pins = given_pins(brief) | asked
    tried = usual_steps(brief, families, [extra, *np.diff(list(pins.values())).tolist()])
    before = measures(graph) if brief.has_times else None
    held = brief.has_times and _holds(graph)
    deadline -= min(seconds / 10, _CHECKING * len(graph.rule))

    times, blame, ended = None, None, "no more gain"
    for ticks in tried if step is None else [_step(graph, families, step)]:
        task = Task.of(brief, families, extra, ticks, pins)
        blame = overload = overfull(task)
        if overload:
            break
        times, blame, ended = _searched(brief, task, (seed, deadline, sweeps), progress)
        if not blame or ended == "interrupt":
            break

    will_do = held and not extra and not asked
    status = "found" if times is not None or will_do else "impossible" if blame else "undecided"
    design = Design(
        status,
        brief,
        Fraction(ticks, graph.scale),
        Fraction(extra, graph.scale),
        ended,
        decide.is_available(),
        before=before,
        held_before=held,
        pinned=list(pins),
    )
    if status != "found":
        is_coarse = ticks != tried[-1] and not overload
        return replace(design, blame=blame or design.blame, is_coarse=is_coarse, fullest=fullest(task))
    if times is not None:
        made = _checked(brief, task, times)
        after = measures(made)
        # What was given may lie between the steps, and be the better for it.
        if not (before and will_do and step is None) or after.weighted_slack < before.weighted_slack:
            return _described(replace(design, after=after), made, families)
    return _described(replace(design, after=before, is_unchanged=True), graph, families)


def _checked(brief: Brief, task: Task, times: Ticks) -> EventGraph:
    """The timetable with these times, turned round the period to meet its fixed ones."""
    times = times + next((time - times[event] for event, time in task.pins.items()), 0)
    made = build_graph(link(timed_network(brief, task.families, task.activities, times)))
    if not _holds(made):
        raise MaxplanError("the new timetable failed the exact check. This is a bug in maxplan.")
    return made


def _described(design: Design, made: EventGraph, families: Families) -> Design:
    graph = design.brief.graph
    names = np.array([train_or_event_name(graph, event) for event in families.leader.tolist()], dtype=object)
    given = graph if design.brief.has_times else None
    changes, trains = order_changes(given, made, names)
    return replace(
        design,
        timetable=made,
        order_changes=changes,
        reordered=trains,
        waits=waits(given, made, names),
        doubts=doubts(given, made, families, changes),
    )


def _as_brief(network: Brief | EventGraph) -> Brief:
    if isinstance(network, Brief):
        return network
    if network.railway is None or network.railway.written is None:
        raise InputError("a new timetable needs a network that was read from a file")
    return brief_of(network.railway.written)


def _whole_ticks(graph: EventGraph, value: Fraction | float, what: str) -> int:
    if not 0 <= (ticks := round(graph.ticks(value, what))) <= (graph.period or 0):
        raise InputError(f"{what} must be from 0 to the period")
    return ticks


def _step(graph: EventGraph, families: Families, step: Fraction | float) -> int:
    ticks = _whole_ticks(graph, step, "the step")
    if not ticks or (families.every % ticks).any():
        common = graph.text(Fraction(int(np.gcd.reduce(families.every)), graph.scale))
        raise InputError(
            f"the step must be above 0 and divide {common}, since the trains repeat in multiples of that"
        )
    return ticks


def _holds(graph: EventGraph) -> bool:
    return stability(graph, require="feasible").passed


def _searched(
    brief: Brief, task: Task, effort: tuple[int, float, int | None], progress: Progress | None
) -> tuple[Ticks | None, Blame | None, str]:
    """The time of each event; or what is to blame."""
    draft, graph, (seed, deadline, sweeps) = task.draft(), task.graph, effort
    problem, given = draft.problem(), given_steps(brief, task.families, draft)
    if (stride := stride_for(problem)) is None:
        raise InputError(
            f"{graph.network.file}: the search needs to cut the period into at most {MOST_STEPS} equal parts, each a whole "
            "number of steps, that fit every repeat. Choose a rounder period with --tau, or another --step."
        )

    def tell(done: float, cost: float | None) -> None:
        if progress:
            progress(done, None if cost is None else (cost * task.step + draft.least_slack) / graph.scale)

    steps, conflict, ended = search(
        problem, stride, given, seed, max(deadline - time.monotonic(), 0), sweeps, tell
    )
    if steps is None:
        reasons = list(draft.reasons)
        return None, explained(task, [reasons[at] for at in conflict]) if conflict else None, ended
    steps = settled(problem, tidied(problem, draft, steps), given, graph, task.families, task.step)
    return np.array([steps[variable] * task.step + offset for variable, offset in draft.points]), None, ended
