"""Which small shifts of whole trains make delays spread least, and at what price?"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.analysis.cycle.critical import critical_of
from maxplan.analysis.cycle.fleet import whole_fleet
from maxplan.analysis.delay.hotspots import Hotspots, find_hotspots
from maxplan.analysis.delay.propagation import non_negative
from maxplan.analysis.improve.improve import Change, Improvement
from maxplan.analysis.improve.shift_order import in_order, savings
from maxplan.analysis.improve.shifter import Moves, best_moves, caused_by, shifting_problem
from maxplan.analysis.timetable.waiting import mean_waits
from maxplan.arrays import Counts
from maxplan.errors import InputError, MaxplanError
from maxplan.graph.build import build_graph
from maxplan.graph.graph import EventGraph
from maxplan.graph.retime import retimed
from maxplan.graph.window import Window
from maxplan.solver.tension import TensionProblem
from maxplan.timetable.links import link
from maxplan.timetable.values import DAY, MINUTE, SECOND

MAX_SHIFT = 2 * MINUTE
_CHECKING = 6e-6  # seconds for each event, kept back for ordering the shifts and checking the new timetable


class Shift(NamedTuple):
    train: str
    event: str  # its first departure
    amount: Fraction  # later; below 0, earlier
    group: int  # shifts with one number need each other's room
    saves: Fraction  # by its group, after the shifts before it
    knock_on: Fraction  # that is then left, of all trains


@dataclass(frozen=True, eq=False)
class Shifting(Improvement):
    late: Fraction
    max_shift: Fraction
    step: Fraction
    shifts: list[Shift]
    knock_on_before: Fraction
    knock_on: Fraction
    mean_wait_before: float | None
    mean_wait: float | None
    fleet_before: int
    fleet: int
    before: Hotspots
    after: Hotspots
    saved_in_all: Fraction  # with a window, over the whole day
    limit: int | None
    timed_out: bool


def own_step(graph: EventGraph) -> int:
    """The resolution of the planned times, from a second to a minute."""
    assert graph.planned is not None
    return max(int(np.gcd.reduce(graph.planned, initial=MINUTE)), SECOND)


def shift_trains(
    graph: EventGraph,
    late: Fraction | float | None,
    max_shift: Fraction | float | None,
    step: Fraction | float | None,
    limit: int | None,
    window: Window | None,
    time_limit: float,
    progress: Callable[[int, int], None] | None,
) -> Shifting:
    deadline, timed_out = time.monotonic() + time_limit - _CHECKING * graph.arcs.size, False

    def stop(done: float) -> bool:
        nonlocal timed_out
        if progress:
            progress(int(100 * done), 100)
        timed_out = time.monotonic() >= deadline
        return timed_out

    most, ticks = _steps(graph, max_shift, step)
    if limit is not None and limit < 1:
        raise InputError("the number of changes must be 1 or more")
    before = find_hotspots(graph, late, window)
    x, is_best, shifts, saved = np.zeros(len(graph.trains.names) + 1, dtype=np.int64), False, list[Shift](), 0
    if problem := shifting_problem(before, most, ticks, stop):
        trains = graph.train_of[before.starts]
        problem = problem.only(np.isin(np.arange(len(x)), trains))
        own = caused_by(problem, trains)
        # Counting the whole day keeps a window from pushing its harm onto the hours around it.
        x, is_best = best_moves(problem, limit, stop)
        if own.cost(x) > own.cost(0 * x):
            x, is_best = Moves(0 * x, False)
        shifts, saved = listed(before, problem, x, ticks), problem.cost(0 * x) - problem.cost(x)
    after = _checked(before, x[graph.train_of] * ticks) if shifts else before
    return _result(before, after, shifts, x * ticks, (most, ticks, limit, is_best, timed_out, saved))


def listed(found: Hotspots, problem: TensionProblem, x: Counts, step: int) -> list[Shift]:
    """The most useful first, by the knock-on that `problem` counts."""
    graph, groups = found.graph, in_order(problem, x)
    saved = savings(problem, x, groups)
    left, first = problem.cost(0 * x) - saved.cumsum(), graph.network.segments["id"][graph.trains.first]
    return [
        Shift(
            graph.trains.names[train],
            first[train],
            Fraction(int(x[train]) * step, graph.scale),
            number,
            found.in_unit(saves),
            found.in_unit(rest),
        )
        for number, (trains, saves, rest) in enumerate(zip(groups, saved.tolist(), left.tolist()), 1)
        for train in trains.tolist()
    ]


def _steps(
    graph: EventGraph, max_shift: Fraction | float | None, step: Fraction | float | None
) -> tuple[int, int]:
    """How many steps a train may move, and the ticks of one."""
    if not graph.timed:
        raise InputError(
            "shifting moves trains in a timetable, so it needs a timed network, with departs and arrives.\n"
            "  For this one, `maxplan schedule --objective margin` spreads the slack."
        )
    most = MAX_SHIFT if max_shift is None else non_negative(graph, max_shift, "the largest shift")
    ticks = min(own_step(graph), most) if step is None else non_negative(graph, step, "the step")
    if not 0 < most <= DAY:
        raise InputError("--max-shift must be above 0, and at most 24 h")
    if not 0 < ticks <= most or ticks % 1:
        raise InputError(
            f"--step must be from 0.001 s to the --max-shift of {graph.text(Fraction(most, graph.scale))}"
        )
    return int(most // ticks), int(ticks)


def _checked(before: Hotspots, by_event: Counts) -> Hotspots:
    """Reads the shifted timetable afresh, and measures it with the same trains."""
    graph = before.graph
    assert graph.planned is not None and graph.period
    shifted = build_graph(link(retimed(graph, graph.planned + by_event, graph.period)))
    after = find_hotspots(shifted, before.late, before.window, starts=before.starts)
    if len(after.plan.violations) > len(before.plan.violations):
        raise MaxplanError("the shifted timetable failed the exact check")
    return after


def _result(
    before: Hotspots,
    after: Hotspots,
    shifts: list[Shift],
    moves: Counts,
    search: tuple[int, int, int | None, bool, bool, int],
) -> Shifting:
    graph, (most, step, limit, is_best, timed_out, saved) = before.graph, search
    cycle_time, segments = critical_of(after.graph).cycle_time, graph.network.segments
    row = dict(zip(graph.trains.names, graph.trains.first.tolist()))
    waits = mean_waits(graph, moves[graph.train_of])
    return Shifting(
        graph=graph,
        target=None,
        cycle_time_before=critical_of(graph).cycle_time,
        cycle_time=cycle_time,
        trains_added=0,
        trains_moved=0,
        transfers_dropped=0,
        optimal=is_best,
        gap=0 if is_best else None,
        changes=[
            Change(
                "shift", shift.event, None, shift.amount, str(segments.place(row[shift.train])), cycle_time
            )
            for shift in shifts
        ],
        transfer_wait_before=before.plan.transfer_wait,
        transfer_wait=after.plan.transfer_wait,
        critical_circuits=list(critical_of(graph).circuits),
        improved=after.graph,
        late=before.late,
        max_shift=Fraction(most * step, graph.scale),
        step=Fraction(step, graph.scale),
        shifts=shifts,
        knock_on_before=before.knock_on,
        knock_on=after.knock_on,
        mean_wait_before=waits[0],
        mean_wait=waits[1],
        fleet_before=whole_fleet(graph),
        fleet=whole_fleet(after.graph),
        before=before,
        after=after,
        saved_in_all=before.in_unit(saved),
        limit=limit,
        timed_out=timed_out,
    )
