"""What should change, to lower the cycle time or the knock-on delay?"""

import math
from collections.abc import Callable
from fractions import Fraction

from maxplan.analysis.improve.improvement import Improvement as Improvement
from maxplan.analysis.improve.levers import Levers
from maxplan.analysis.improve.ranking import rank_single_changes
from maxplan.analysis.improve.style import ImprovingMethod, default_method, style_of
from maxplan.analysis.improve.target import reach_target
from maxplan.analysis.timetable.plan import period_of
from maxplan.errors import InputError, command, option
from maxplan.graph.build import as_graph
from maxplan.graph.deadlock import need_runnable
from maxplan.graph.graph import EventGraph
from maxplan.graph.window import Span, window_of
from maxplan.timetable.timetable import Timetable

TIME_LIMIT = 30.0  # seconds

_LEVERS = {"adding": Levers.for_adding, "moving": Levers.for_moving, "dropping": Levers.for_dropping}


def improve(
    graph: Timetable | EventGraph,
    *,
    target: Fraction | float | str | None = None,
    by: ImprovingMethod | None = None,
    time_limit: float = TIME_LIMIT,
    late: Fraction | float | str | None = None,
    max_shift: Fraction | float | str | None = None,
    step: Fraction | float | str | None = None,
    changes: int | None = None,
    window: Span | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Improvement:
    """Returns the cheapest way to λ <= `target`; with no target, the single changes that lower λ.

    By "shifting" it moves whole trains so that the knock-on of `hotspots` falls. That is the method for a day.

    Args:
        graph: A timetable from `read`, or a graph from `load`.
        target: The cycle time to reach. Like every time, it is a number in the network's unit, or text such as "90s".
        by: "adding" trains, "moving" them along their line first, "dropping" transfers, or "shifting" trains.
            The default is "adding". But a `Timetable` with no `target` is shifted, as by the command, if it is a
            day or an option of shifting is given. A graph is shifted only when `by` says so.
        time_limit: The seconds after which the best answer so far is returned.
        late: For shifting, like all that follow: the delay that is tried. By default 5 minutes.
        max_shift: How far a train may move either way. By default 2 minutes.
        step: Shifts are multiples of this. By default the resolution of the network's times.
        changes: The most trains that may move.
        window: On a day, only the trains that start then move: "07:00-09:00", or two times in the unit.
        progress: Is called with the steps done and their total.

    Returns:
        The `changes`, the changed `timetable` and the `improved` graph; `cycle_time_before` and `cycle_time`;
        `trains_added`, `trains_moved` and `transfers_dropped`; and whether the answer is `optimal`, or else its
        `gap`. Shifting adds the `shifts`, and `knock_on`, `mean_wait` and `fleet`, each also with `_before`.

    Raises:
        InfeasibleError: No changes of that kind reach the target.
        InputError: That kind of change does not apply to this network.
    """
    if not 0 <= time_limit < math.inf:
        raise InputError("the time limit must be 0 or more seconds")
    is_timetable = isinstance(graph, Timetable)
    graph = as_graph(graph)
    has_target = target is not None
    has_shift_options = any(value is not None for value in (late, max_shift, step, changes, window))
    if by is None and is_timetable:
        by = default_method(graph, has_target=has_target, has_shift_options=has_shift_options)
    elif by is None:
        by = "adding"

    if by == "shifting":
        from maxplan.analysis.improve.shifting import shift_trains

        _check_shifting(graph, has_target=has_target)
        return shift_trains(
            graph,
            late=late,
            max_shift=max_shift,
            step=step,
            limit=changes,
            window=window_of(graph, window),
            time_limit=time_limit,
            progress=progress,
        )
    _check_lowering(graph, by, has_shift_options=has_shift_options)
    if target is None:
        return rank_single_changes(graph, time_limit)
    return reach_target(_LEVERS[by](graph), period_of(graph, target), time_limit)


def _check_shifting(graph: EventGraph, *, has_target: bool) -> None:
    """Raises an error unless this graph can be shifted as asked."""
    if has_target:
        raise InputError(
            f"shifting cuts knock-on delay and leaves the cycle time alone, so it takes no {option('target')}"
        )
    if "shifting" not in style_of(graph).methods:
        schedule = command("schedule --objective margin", "schedule(timetable, objective='margin')")
        raise InputError(
            "shifting moves trains in a timetable, so it needs a timed network, with departs and arrives.\n"
            f"  For this one, {schedule} spreads the slack."
        )


def _check_lowering(graph: EventGraph, by: ImprovingMethod, *, has_shift_options: bool) -> None:
    """Raises an error unless this graph's cycle time can be lowered as asked."""
    if has_shift_options:
        options = ", ".join(map(option, ("late", "max_shift", "step", "changes")))
        raise InputError(f"{options} and {option('window')} go with {option('by', 'shifting')}")
    if not graph.has_network:
        raise InputError("improve needs a network that was read from a file")
    if by not in _LEVERS:
        raise InputError(f"{option('by')} must be adding, moving, dropping or shifting, not {by}")
    if by not in style_of(graph).methods:
        raise InputError(
            f"{option('by', by)} does not apply to a timed file, where the planned times say where each train is. "
            f"Use {option('by', 'adding')} or {option('by', 'dropping')}."
        )
    need_runnable(graph)
