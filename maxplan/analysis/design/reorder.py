"""The best timetable that can be found, in any order of the trains."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from maxplan.analysis.cycle.eigen import Anchor
from maxplan.analysis.design.capacity import fullest_places
from maxplan.analysis.design.doubts import doubts_about
from maxplan.analysis.design.families import Families, families_of
from maxplan.analysis.design.measures import Measures, connection_times, journey_times, measures_of
from maxplan.analysis.design.orders import compare_orders
from maxplan.analysis.design.pins import pins_in_file, pins_of_anchors
from maxplan.analysis.design.result import Design
from maxplan.analysis.design.searching import Attempt, SearchOptions, SearchProgress, attempt_in_turn
from maxplan.analysis.design.task import Task, usual_steps
from maxplan.analysis.design.timing import timed_network
from maxplan.analysis.timetable.stability import stability
from maxplan.arrays import Ticks
from maxplan.errors import InputError, MaxplanError
from maxplan.graph.brief import CompiledBrief, Period, as_brief
from maxplan.graph.build import compile_network
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import train_or_event_name
from maxplan.solver.periodic import decide
from maxplan.timetable.timetable import Timetable

USUAL_SECONDS = 60
# Of the time limit, so much is kept for checking and writing: seconds for each constraint, but at most a share.
_CHECKING_SECONDS = 4e-5
_CHECKING_SHARE = 0.1


def reorder(
    network: Timetable | EventGraph | CompiledBrief,
    *,
    period: Period | None = None,
    time_limit: float | None = None,
    sweeps: int | None = None,
    seed: int = 0,
    buffer: Fraction | float = 0,
    step: Fraction | float | None = None,
    anchor: Anchor | Sequence[Anchor] | None = None,
    progress: SearchProgress | None = None,
) -> Design:
    """Returns a timetable whose times, pairings and order of trains are chosen afresh, for the least weighted slack.

    On all but the smallest networks, a second process searches too. Ctrl-C ends the search with its best so far.

    Args:
        network: A timetable, with or without times. Or what `load` or `load_brief` returns; then the new
            timetable is a graph.
        period: In the network's unit, or text such as "2h". It goes before the timetable's own. Times that were
            planned for another period are set aside.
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
        InputError: The network has no period, is a whole day or is too large; or an argument is out of range.
    """
    seconds = _seconds_allowed(time_limit, sweeps, seed)
    deadline = time.monotonic() + seconds
    brief = as_brief(network, period)
    graph = brief.graph
    if graph.closures:
        raise InputError(
            f"{graph.network.closures.place(0)}: the search for a new order cannot keep to a closure. "
            "Leave it out. Where one track stays open, declare that section with tracks: 1."
        )
    deadline -= min(_CHECKING_SHARE * seconds, _CHECKING_SECONDS * len(graph.rule))

    families = families_of(graph, brief.has_times)
    buffer_ticks = _ticks_within_period(graph, buffer, "the buffer")
    anchors = pins_of_anchors(graph, anchor)
    pins = pins_in_file(brief) | anchors
    usual = usual_steps(brief, families, buffer_ticks, pins)
    steps = usual if step is None else [_step_ticks(graph, families, step)]
    tasks = (Task.of(brief, families, buffer=buffer_ticks, step=ticks, pins=pins) for ticks in steps)
    design = _undecided_design(
        brief, steps[0], buffer_ticks, list(pins), given_as_timetable=isinstance(network, Timetable)
    )
    attempt = attempt_in_turn(tasks, SearchOptions(seed, deadline, sweeps, progress))
    design = replace(design, ended=attempt.ended, step=Fraction(attempt.task.step, graph.scale))

    given_will_do = design.held_before and not buffer_ticks and not anchors
    if attempt.times is not None:
        new_graph = _checked_graph(attempt.task, attempt.times)
        measures = measures_of(new_graph)
        # The given times may lie between the usual steps, and be the better for it.
        rival = design.before if given_will_do and step is None else None
        if rival is None or measures.weighted_slack < rival.weighted_slack:
            return _with_timetable(design, new_graph, measures, families)
    if given_will_do:
        assert design.before is not None
        return _with_timetable(replace(design, is_unchanged=True), graph, design.before, families)
    return _without_timetable(design, attempt, finest_step=usual[-1])


def _seconds_allowed(time_limit: float | None, sweeps: int | None, seed: int) -> float:
    """Returns how long the search may take. Raises InputError if a number is out of range, or it would never end."""
    if time_limit is None:
        time_limit = math.inf if sweeps else USUAL_SECONDS
    has_end = time_limit < math.inf if sweeps is None else sweeps >= 1
    if not (time_limit >= 0 and seed >= 0 and has_end):
        raise InputError("the time limit and the seed must be 0 or more, and the sweeps 1 or more")
    return time_limit


def _ticks_within_period(graph: EventGraph, value: Fraction | float, what: str) -> int:
    ticks = round(graph.ticks(value, what))
    if not 0 <= ticks <= (graph.period or 0):
        raise InputError(f"{what} must be from 0 to the period")
    return ticks


def _step_ticks(graph: EventGraph, families: Families, step: Fraction | float) -> int:
    ticks = _ticks_within_period(graph, step, "the step")
    if not ticks or (families.every % ticks).any():
        common = graph.text(Fraction(int(np.gcd.reduce(families.every)), graph.scale))
        raise InputError(
            f"the step must be above 0 and divide {common}, since the trains repeat in multiples of that"
        )
    return ticks


def _undecided_design(
    brief: CompiledBrief, step: int, buffer: int, pinned: list[int], *, given_as_timetable: bool
) -> Design:
    """Returns the result as far as it is known before the search. That work counts against the time limit too."""
    graph = brief.graph
    return Design(
        status="undecided",
        ended="no more gain",
        step=Fraction(step, graph.scale),
        buffer=Fraction(buffer, graph.scale),
        brief=brief,
        before=measures_of(graph) if brief.has_times else None,
        held_before=brief.has_times and _holds(graph),
        pinned=pinned,
        can_prove=decide.is_available(),
        given_as_timetable=given_as_timetable,
    )


def _holds(graph: EventGraph) -> bool:
    return stability(graph, require="feasible").passed


def _checked_graph(task: Task, times: Ticks) -> EventGraph:
    """Returns the timetable with these times, turned round the period to meet its pins.

    It is compiled afresh and checked exactly, so that no fault of the search can pass.
    """
    if task.pins:  # the search kept the gaps between them, so one turn meets all
        event, pinned_time = next(iter(task.pins.items()))
        times = times + (pinned_time - times[event])
    graph = compile_network(timed_network(task.brief, task.families, task.activities, times))
    if not _holds(graph):
        raise MaxplanError("the new timetable failed the exact check. This is a bug in maxplan.")
    return graph


def _with_timetable(design: Design, after: EventGraph, measures: Measures, families: Families) -> Design:
    """Returns the design with this timetable, and with its comparison to the given one."""
    graph = design.brief.graph
    before = graph if design.brief.has_times else None
    names = np.array([train_or_event_name(graph, event) for event in families.leader.tolist()], dtype=object)
    reordering = compare_orders(before, after, names)
    return replace(
        design,
        status="found",
        graph=after,
        after=measures,
        journeys=journey_times(after, design.before, measures),
        connections=connection_times(before, after, names),
        order_changes=reordering.changes,
        reordered=reordering.trains,
        doubts=doubts_about(before, after, families, reordering.changes),
    )


def _without_timetable(design: Design, attempt: Attempt, finest_step: int) -> Design:
    """Returns the design with all that is known of why no timetable was found."""
    is_coarse = attempt.task.step != finest_step and not attempt.is_overfull
    design = replace(design, is_coarse=is_coarse, fullest=fullest_places(attempt.task))
    blame = attempt.blame
    if blame is None:
        return design
    return replace(design, status="impossible", conflict=blame.requirements, reason=blame.sentence or None)
