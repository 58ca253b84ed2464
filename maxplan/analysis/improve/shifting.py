"""Which small shifts of whole trains make delays spread least, and at what price?"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from maxplan.analysis.cycle.critical import critical_of
from maxplan.analysis.cycle.fleet import whole_fleet
from maxplan.analysis.delay.hotspots import Hotspots, find_hotspots
from maxplan.analysis.delay.propagation import non_negative
from maxplan.analysis.improve.improvement import Change, Improvement
from maxplan.analysis.improve.shift_order import groups_in_order, savings_in_turn
from maxplan.analysis.improve.shifter import (
    ShiftRange,
    ShouldStop,
    TrainMoves,
    best_moves,
    counting_only,
    knock_on_saved,
    moving_only,
    shifting_problem,
)
from maxplan.analysis.timetable.waiting import mean_waits
from maxplan.arrays import Counts, Ticks
from maxplan.errors import InputError, MaxplanError, option
from maxplan.graph.build import compile_network
from maxplan.graph.conflicts import conflicts
from maxplan.graph.graph import EventGraph
from maxplan.graph.retime import retime_network
from maxplan.graph.window import Window
from maxplan.solver.tension import TensionProblem
from maxplan.timetable.timetable import Timetable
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


@dataclass(frozen=True, eq=False, repr=False)
class Shifting(Improvement):
    """`shifts` and `changes` list the same trains, the most useful first."""

    presenter: ClassVar[str] = "improve.shifting"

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
    limit: int | None  # on the trains that move
    timed_out: bool

    @cached_property
    def timetable(self) -> Timetable:
        """The shifted timetable, which the command's -o writes. Any violations stay as they were."""
        return self.improved.timetable

    @property
    def shifts_for_half(self) -> int:
        """How many of the first shifts give half of the gain."""
        for count, shift in enumerate(self.shifts, 1):
            still_to_gain = shift.knock_on - self.shifts[-1].knock_on
            if 2 * still_to_gain <= self.saved_in_all:
                return count
        return len(self.shifts)


class _ShiftAnswer(NamedTuple):
    moves: TrainMoves
    shifts: list[Shift]
    saved_in_all: Fraction


class _SearchTimer:
    """Reports the progress of a search, and remembers whether it was told to stop."""

    def __init__(self, seconds: float, progress: Callable[[int, int], None] | None) -> None:
        self.timed_out = False
        self._deadline = time.monotonic() + seconds
        self._progress = progress

    def should_stop(self, share_done: float) -> bool:
        if self._progress:
            self._progress(int(100 * share_done), 100)
        self.timed_out = time.monotonic() >= self._deadline
        return self.timed_out


def shift_trains(
    graph: EventGraph,
    *,
    late: Fraction | float | str | None,
    max_shift: Fraction | float | str | None,
    step: Fraction | float | str | None,
    limit: int | None,
    window: Window | None,
    time_limit: float,
    progress: Callable[[int, int], None] | None,
) -> Shifting:
    """Returns the best shifts for a timed graph. `improve` describes the parameters; `limit` is its `changes`."""
    timer = _SearchTimer(time_limit - _CHECKING * graph.arcs.size, progress)
    allowed = shift_range(graph, max_shift, step)
    if limit is not None and limit < 1:
        raise InputError("the number of changes must be 1 or more")
    before = find_hotspots(graph, late=late, window=window)
    answer = _search(before, allowed, limit, timer.should_stop)
    event_moves = answer.moves.steps[graph.train_of] * allowed.step
    after = _measure_after_shifts(before, event_moves) if answer.shifts else before
    cycle_time = critical_of(after.graph).cycle_time
    mean_wait_before, mean_wait = mean_waits(graph, event_moves)
    return Shifting(
        graph=graph,
        target=None,
        cycle_time_before=critical_of(graph).cycle_time,
        cycle_time=cycle_time,
        trains_added=0,
        trains_moved=0,
        transfers_dropped=0,
        optimal=answer.moves.is_best,
        gap=0 if answer.moves.is_best else None,
        changes=_as_changes(graph, answer.shifts, cycle_time),
        transfer_wait_before=before.plan.transfer_wait,
        transfer_wait=after.plan.transfer_wait,
        critical_circuits=list(critical_of(graph).circuits),
        improved=after.graph,
        late=before.late,
        max_shift=Fraction(allowed.most_ticks, graph.scale),
        step=Fraction(allowed.step, graph.scale),
        shifts=answer.shifts,
        knock_on_before=before.knock_on,
        knock_on=after.knock_on,
        mean_wait_before=mean_wait_before,
        mean_wait=mean_wait,
        fleet_before=whole_fleet(graph),
        fleet=whole_fleet(after.graph),
        before=before,
        after=after,
        saved_in_all=answer.saved_in_all,
        limit=limit,
        timed_out=timer.timed_out,
    )


def shift_range(
    graph: EventGraph,
    max_shift: Fraction | float | str | None = None,
    step: Fraction | float | str | None = None,
) -> ShiftRange:
    """Returns how far a train may move, from the user's two times in the unit or from their defaults."""
    most = MAX_SHIFT if max_shift is None else non_negative(graph, max_shift, "the largest shift")
    step_ticks = min(_resolution(graph), most) if step is None else non_negative(graph, step, "the step")
    if not 0 < most <= DAY:
        raise InputError(f"{option('max_shift')} must be above 0, and at most 24 h")
    if not 0 < step_ticks <= most or step_ticks % 1:
        largest = graph.text(Fraction(most, graph.scale))
        raise InputError(f"{option('step')} must be from 0.001 s to the {option('max_shift')} of {largest}")
    return ShiftRange(most_steps=int(most // step_ticks), step=int(step_ticks))


def _resolution(graph: EventGraph) -> int:
    """Returns the resolution of the planned times in ticks, from a second to a minute."""
    assert graph.planned is not None
    return max(int(np.gcd.reduce(graph.planned, initial=MINUTE)), SECOND)


def _search(before: Hotspots, allowed: ShiftRange, limit: int | None, stop: ShouldStop) -> _ShiftAnswer:
    """Returns the best shifts of the trains that `before` tried: with a window, those that start in it."""
    graph = before.graph
    no_moves = TrainMoves(np.zeros(len(graph.trains.names) + 1, dtype=np.int64), is_best=False)
    problem = shifting_problem(before, allowed, stop)
    if problem is None:
        return _ShiftAnswer(no_moves, [], Fraction(0))
    trains = graph.train_of[before.starts]
    # Counting the whole day keeps a window from pushing its harm onto the hours around it.
    problem = moving_only(problem, trains)
    moves = best_moves(problem, limit, stop)
    if knock_on_saved(counting_only(problem, trains), moves.steps) < 0:  # the window itself would get worse
        return _ShiftAnswer(no_moves, [], Fraction(0))
    shifts = rank_shifts(before, problem, moves.steps, allowed.step)
    return _ShiftAnswer(moves, shifts, before.in_unit(knock_on_saved(problem, moves.steps)))


def rank_shifts(hotspots: Hotspots, problem: TensionProblem, steps: Counts, step: int) -> list[Shift]:
    """Returns a shift for each train that moves: the most useful first, by the knock-on that `problem` counts."""
    graph = hotspots.graph
    groups = groups_in_order(problem, steps)
    savings = savings_in_turn(problem, steps, groups).tolist()
    first_departures = graph.network.segments["id"][graph.trains.first]
    knock_on = problem.cost(np.zeros_like(steps))
    shifts = []
    for number, (trains, saving) in enumerate(zip(groups, savings), 1):
        knock_on -= saving
        for train in trains.tolist():
            shift = Shift(
                train=graph.trains.names[train],
                event=first_departures[train],
                amount=Fraction(int(steps[train]) * step, graph.scale),
                group=number,
                saves=hotspots.in_unit(saving),
                knock_on=hotspots.in_unit(knock_on),
            )
            shifts.append(shift)
    return shifts


def _measure_after_shifts(before: Hotspots, event_moves: Ticks) -> Hotspots:
    """Returns the hotspots of the shifted timetable. It is built afresh, and the same trains are tried."""
    graph = before.graph
    assert graph.planned is not None and graph.period
    shifted = compile_network(retime_network(graph, graph.planned + event_moves, graph.period))
    after = find_hotspots(shifted, late=before.late, window=before.window, starts=before.starts)
    is_in_new_closure = len(conflicts(shifted).in_closures()) > len(conflicts(graph).in_closures())
    if is_in_new_closure or len(after.plan.violations) > len(before.plan.violations):
        raise MaxplanError("the shifted timetable failed the exact check")
    return after


def _as_changes(graph: EventGraph, shifts: list[Shift], cycle_time: Fraction | None) -> list[Change]:
    first_segment = dict(zip(graph.trains.names, graph.trains.first.tolist()))
    changes = [
        Change.of_segment(graph, "shift", first_segment[shift.train], shift.amount) for shift in shifts
    ]
    return [change._replace(cycle_time=cycle_time) for change in changes]
