"""Following injected delays period by period, until it is certain what becomes of them."""

from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from maxplan import limits
from maxplan.analysis.cycle.critical import Spanning, critical_of, spanning_circuits
from maxplan.analysis.delay.by_train import NO_CAUSE, Cell
from maxplan.analysis.delay.propagation import Propagation, is_dropped
from maxplan.analysis.delay.sparse_engine import OutgoingArcs, PeriodDelays, SparseEngine
from maxplan.errors import InputError
from maxplan.graph.constraints import Circuit

DelayOutcome: TypeAlias = Literal["dies out", "circulates", "drifts", "undecided"]
Injected: TypeAlias = dict[int, dict[int, int]]  # period -> event -> delay, in the plan's steps

_SHOWN_AFTER = 5  # periods after the last injected delay, where it never dies out
_PATIENCE = 500  # periods in which dropping transfers may yet stop a drift
_ON_PLAN = PeriodDelays({}, {}, {})


class DroppedArc(NamedTuple):
    """A transfer, or an order of two trains, that was given up."""

    period: int
    arc: int
    wait: int  # that keeping it would have needed, in the plan's steps


class DelayRun:
    """A run with the injected delays, beside a baseline with none. `follow` fills in its fields."""

    def __init__(self, rules: Propagation, injected: Injected, periods: int | None) -> None:
        """The run covers at least `periods`, if that is given."""
        self.plan = rules.plan
        self.cells: list[Cell] = []  # late in the run or in the baseline
        self.dropped: list[DroppedArc] = []
        self.outcome: DelayOutcome | None = None
        self.circuit: Circuit | None = None  # that keeps the delay alive
        self.has_structural_delay = _has_structural_delay(rules)

        self._rules = rules
        self._critical = critical_of(self.plan.graph)
        self._injected = injected
        self._periods_asked = periods
        self._has_violations = bool((self.plan.slack < 0).any())
        outgoing = OutgoingArcs(self.plan)
        self._baseline = SparseEngine(rules, outgoing)
        self._actual = SparseEngine(rules, outgoing)

        self._period = 0  # the next one to simulate
        self._last_injected = max(injected, default=-1)
        self._last_off_baseline = self._last_injected
        self._worst_delay: dict[int, int] = {}  # by event
        self._remembered_state: object = None  # see `_state_repeats`
        self._remembered_at = 0

    def follow(self) -> DelayOutcome:
        """Simulates as many periods as are needed, and returns the outcome."""
        while self.outcome is None or self._needs_more_periods():
            if len(self.cells) + len(self.dropped) > limits.LATE_CELLS or self._period > limits.PERIODS:
                self._refuse_if_incomplete()
                return self.outcome or "undecided"
            late_events = self._step()
            self._period += 1
            if self.outcome is None and self._period > self._last_injected:
                self.outcome = self._certain_outcome(late_events)
        return self.outcome

    @property
    def died_out_at(self) -> int | None:
        """The first period from which the run is back on its baseline."""
        return self._last_off_baseline + 1 if self.outcome == "dies out" else None

    @property
    def periods_shown(self) -> int:
        return self._periods_asked or min(self._period, self._periods_wanted())

    def _periods_wanted(self) -> int:
        """Returns those asked for; else up to the first that is clear of the delay; else a few."""
        if self._periods_asked:
            return self._periods_asked
        if self.died_out_at is not None:
            return self.died_out_at + 1
        return max(self._last_injected, 1) + _SHOWN_AFTER

    def _needs_more_periods(self) -> bool:
        if self._period < self._periods_wanted():
            return True
        return self.outcome == "circulates" and self._still_spreads()

    def _refuse_if_incomplete(self) -> None:
        """Raises if the limit of work comes before an injected delay, or before a period that was asked for."""
        if self._period <= self._last_injected or self._period < (self._periods_asked or 0):
            raise InputError(f"over the limit of {limits.LATE_CELLS:,} late events by period {self._period}")

    def _step(self) -> list[int]:
        """Simulates the next period, and returns its late events."""
        period = self._period
        injected = self._injected.get(period, {})
        if not (self._has_violations or injected or period in self._actual.pending):
            return []
        baseline = self._baseline.step(period, {}) if self._has_violations else _ON_PLAN
        actual = self._actual.step(period, injected)
        self.cells += (
            Cell(
                period,
                event,
                baseline.delay.get(event, 0),
                injected.get(event, 0),
                actual.delay.get(event, 0),
                actual.cause.get(event, NO_CAUSE),
            )
            for event in sorted(baseline.delay.keys() | actual.delay.keys())
        )
        worst = self._worst_delay
        worst |= {event: delay for event, delay in actual.delay.items() if delay > worst.get(event, 0)}
        self.dropped += (DroppedArc(period, arc, wait) for arc, wait in actual.dropped.items())
        if actual.delay != baseline.delay:
            self._last_off_baseline = max(period, self._last_off_baseline)
        return list(actual.delay)

    def _still_spreads(self) -> bool:
        """Returns whether some event is yet to be later than it has been.

        A transfer that may be dropped is no sign of that.
        """
        return any(
            push > self._worst_delay.get(event, 0) and not self._rules.droppable[arc]
            for pushes in self._actual.pending.values()
            for event, by_arc in pushes.items()
            for arc, push in by_arc.items()
        )

    @property
    def _periods_since_injection(self) -> int:
        return self._period - self._last_injected

    def _certain_outcome(self, late_events: list[int]) -> DelayOutcome | None:
        """Returns the outcome if it is certain by now, and notes the circuit behind it."""
        critical = self._critical
        if self._drifts():
            self.circuit = critical.circuits[0]
            return "drifts"
        if self._actual.pending == self._baseline.pending:
            return "dies out"
        if self._periods_since_injection < _SHOWN_AFTER or not late_events:
            return None
        if not self.has_structural_delay and self._traps.events[late_events].any():
            self.circuit = self._trap_through(late_events)
            return "circulates"
        if (self._has_violations or self._rules.max_wait is not None) and self._state_repeats():
            if critical.cycle_time == self.plan.tau:
                self.circuit = next(iter(critical.circuits), None)
            return "circulates"
        return None

    def _drifts(self) -> bool:
        """Returns whether the trains run ever later, since the period is below the cycle time."""
        if not self.has_structural_delay:
            return False
        cycle_time = self._critical.cycle_time
        if cycle_time is None or cycle_time <= self.plan.tau:
            return False
        if self._rules.max_wait is None:
            return True
        # Dropping transfers may yet break the slow circuits, so that gets some time to show.
        return self._periods_since_injection >= _PATIENCE or len(self.cells) >= limits.LATE_CELLS // 10

    @cached_property
    def _traps(self) -> Spanning:
        """Circuits with no slack and no transfer to drop: a delay that reaches one goes round for ever."""
        is_tight = (self.plan.slack == 0) & ~self._rules.droppable
        return spanning_circuits(self.plan.graph.arcs, np.flatnonzero(is_tight))

    def _trap_through(self, late_events: list[int]) -> Circuit:
        """Returns a trap with one of these events on it, or else the first."""
        graph = self.plan.graph
        circuits = self._traps.circuits
        reached = (arcs for arcs in circuits if np.isin(graph.arcs.source[arcs], late_events).any())
        return Circuit.of(graph, next(reached, circuits[0]))

    def _state_repeats(self) -> bool:
        """Returns whether both runs have been in this state before.

        This is Brent's method: it compares with a state that is remembered at ever longer intervals.
        """
        state = (self._baseline.outlook(self._period), self._actual.outlook(self._period))
        if state == self._remembered_state:
            return True
        if self._periods_since_injection >= 2 * self._remembered_at:
            self._remembered_state = state
            self._remembered_at = self._periods_since_injection
        return False


def _has_structural_delay(rules: Propagation) -> bool:
    """Returns whether some violated constraint is kept, so that trains are late with no delay given."""
    slack = rules.plan.slack
    is_violated = slack < 0
    if rules.max_wait is None:
        return bool(is_violated.any())
    is_given_up = rules.droppable & is_dropped(-slack, 0, rules.max_wait).astype(bool)
    return bool((is_violated & ~is_given_up).any())
