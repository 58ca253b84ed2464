"""How does a delay spread, and when has it died out?"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.analysis.cycle.critical import Critical, Spanning, critical_of, spanning_circuits
from maxplan.analysis.delay.by_train import Cell, LateTrain, Toll, toll
from maxplan.analysis.delay.propagation import Propagation, is_dropped, non_negative
from maxplan.analysis.delay.sparse_engine import Period, Spread, Wiring
from maxplan.analysis.timetable.plan import Plan, period_of, plan_in_use
from maxplan.errors import InputError
from maxplan.graph.constraints import Circuit, Constraint, Constraints
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule

Delay = tuple[str, int, Fraction | float]  # event, period, amount

_SHOWN_AFTER = 5  # periods after the last injected delay, where it never dies out
_PATIENCE = 500  # periods
_ON_PLAN = Period({}, {}, {})


class LateEvent(NamedTuple):
    event: str
    period: int
    planned: Fraction
    baseline: Fraction
    actual: Fraction
    primary: Fraction
    knock_on: Fraction
    cause: Constraint | None


class DroppedTransfer(NamedTuple):
    transfer: Constraint
    period: int  # of the train that left
    wait: Fraction  # that keeping it would have needed


@dataclass(frozen=True, eq=False)
class Simulation:
    """`outcome` is "dies out", "circulates" (for ever), "drifts" (τ < λ) or "undecided" (at the limit of work)."""

    graph: EventGraph
    tau: Fraction
    periods: int
    outcome: str
    recovered_at: int | None  # back on plan
    died_out_at: int | None  # back on the baseline, which violations keep off plan
    circuit: Circuit | None  # that keeps the delay alive
    dropped_transfers: list[DroppedTransfer]
    plan: Plan
    cells: list[Cell]  # late in the run or in its baseline, in the periods that are shown
    all_cells: list[Cell]  # the same, as far as the run was followed
    overtakes: list[tuple[str, str]]  # each train that passes, with the one that it passes

    @cached_property
    def toll(self) -> Toll:
        return toll(self.plan, self.all_cells)

    @property
    def trains(self) -> list[LateTrain]:
        return self.toll.trains

    @property
    def trains_hit(self) -> int:
        return self.toll.trains_hit

    @property
    def train_knock_on(self) -> Fraction:
        return self.toll.knock_on

    @property
    def clears_after(self) -> Fraction | None:
        return self.toll.clears_after if self.outcome == "dies out" else None

    @cached_property
    def rows(self) -> list[LateEvent]:
        """The events that are off their baseline."""
        rows = []
        for cell in self.chosen_cells(everything=False):
            planned = self.plan.time_of(cell.event, cell.period)
            steps = (planned, planned + cell.structural, planned + cell.delay, cell.primary, cell.knock_on)
            plan, baseline, actual, primary, knock_on = (Fraction(step, self.plan.scale) for step in steps)
            cause = Constraints(self.graph, np.array([cell.cause]))[0] if cell.cause >= 0 else None
            rows.append(
                LateEvent(
                    self.graph.events[cell.event],
                    cell.period,
                    plan,
                    baseline,
                    actual,
                    primary,
                    knock_on,
                    cause,
                )
            )
        return rows

    def chosen_cells(self, *, everything: bool) -> Iterator[Cell]:
        if not everything:
            return (cell for cell in self.cells if cell.delay != cell.structural)
        if self.periods * self.graph.arcs.size > limits.LATE_CELLS:
            raise InputError(
                f"{self.periods:,} periods of {self.graph.arcs.size:,} events are beyond the limit of "
                f"{limits.LATE_CELLS:,} rows. Leave out --all, or ask for fewer --periods."
            )
        late, events = {cell[:2]: cell for cell in self.cells}, range(self.graph.arcs.size)
        return (
            late.get((k, event)) or Cell(k, event, 0, 0, 0, -1)
            for k in range(self.periods)
            for event in events
        )


def simulate_delay(
    graph: EventGraph,
    delays: Iterable[Delay] = (),
    *,
    tau: Fraction | float | None = None,
    periods: int | None = None,
    max_wait: Fraction | float | None = None,
    overtake_after: Fraction | float | None = None,
) -> Simulation:
    """Run the timetable in use with `delays`, each an (event, period, amount), beside a baseline with none.

    With no `periods`, the rows go on until the delay has died out. The outcome does not depend on `periods`.

    Args:
        graph: The network, from `load`, `from_arrays` or `from_matrix`.
        delays: Each names an event, the period in which it is delayed, and by how much.
        tau: The period, in the network's unit. By default the network's own.
        periods: How many periods to give rows for.
        max_wait: A transfer that would hold its train longer than this is dropped. By default none is.
        overtake_after: A train passes a late one rather than wait longer than this, unless a section forbids it.

    Returns:
        The `outcome`; the periods `recovered_at` and `died_out_at`; `rows`, for the events that are off
        their baseline; and `dropped_transfers`. By train: the late `trains`, the number of other
        `trains_hit`, the sum of their worst delays `train_knock_on`, and how long it takes, `clears_after`.

    Raises:
        InputError: An event is unknown, there is no period, or the run passes the limit of late events.

    >>> from maxplan import from_matrix
    >>> simulate_delay(from_matrix([[4]]), [("0", 0, 3)], tau=5).recovered_at
    3
    """
    critical = critical_of(graph)
    given = [(graph.find(event), k, non_negative(graph, amount, "a delay")) for event, k, amount in delays]
    if periods is not None and not 1 <= periods <= limits.PERIODS:
        raise InputError(f"the number of periods must be from 1 to the limit of {limits.PERIODS:,}")
    plan = plan_in_use(graph, period_of(graph, tau)).refined(*(amount for _, _, amount in given))
    rules = Propagation.of(plan, max_wait, overtake_after)
    injected: defaultdict[int, defaultdict[int, int]] = defaultdict(lambda: defaultdict(int))
    for event, k, amount in given:
        if not 0 <= k < (periods or limits.PERIODS):
            raise InputError(
                f"a delay in period {k} lies outside periods 0 to {(periods or limits.PERIODS) - 1:,}"
            )
        injected[k][event] += int(amount * rules.plan.fineness)
    return _Study(critical, rules, injected, periods).run()


class _Study:
    def __init__(
        self,
        critical: Critical,
        rules: Propagation,
        injected: defaultdict[int, defaultdict[int, int]],
        periods: int | None,
    ) -> None:
        self.critical, self.rules, self.plan = critical, rules, rules.plan
        self.injected, self.periods = injected, periods
        wiring = Wiring(rules.plan)
        self.baseline, self.actual = Spread(rules, wiring), Spread(rules, wiring)
        self.last_injected = max(injected, default=-1)
        self.cells: list[Cell] = []
        self.worst: dict[int, int] = {}
        self.dropped: list[tuple[int, int, int]] = []
        self.circuit: Circuit | None = None
        self.seen: tuple[int, object] | None = None

        slack = self.plan.slack
        self.violated = bool((slack < 0).any())
        let_go = rules.droppable & is_dropped(
            -slack, 0, 0 if rules.max_wait is None else rules.max_wait
        ).astype(bool)
        self.structural = bool(((slack < 0) & ~let_go).any())

    def run(self) -> Simulation:
        outcome, k, last_off = "", 0, self.last_injected
        a_few = max(self.last_injected, 1) + _SHOWN_AFTER
        while (
            not outcome
            or k < (self.periods or (last_off + 2 if outcome == "dies out" else a_few))
            or (outcome == "circulates" and self._still_spreads())
        ):
            if len(self.cells) + len(self.dropped) > limits.LATE_CELLS or k > limits.PERIODS:
                if k <= self.last_injected or k < (self.periods or 0):
                    raise InputError(f"over the limit of {limits.LATE_CELLS:,} late events by period {k}")
                outcome = outcome or "undecided"
                break
            late, differs = self._step(k)
            last_off = max(k, last_off) if differs else last_off
            k += 1
            if k > self.last_injected and not outcome:
                outcome = self._judge(k, late)

        died_out = last_off + 1 if outcome == "dies out" else None
        shown = self.periods or min(k, a_few if died_out is None else died_out + 1)
        graph, scale = self.plan.graph, self.plan.scale
        dropped = sorted(
            drop for drop in self.dropped if drop[0] < shown and graph.rule[drop[1]] == Rule.TRANSFER
        )
        transfers = Constraints(graph, np.array([arc for _, arc, _ in dropped], dtype=np.int64))
        return Simulation(
            graph=graph,
            tau=self.plan.tau,
            periods=shown,
            outcome=outcome,
            recovered_at=None if self.structural else died_out,
            died_out_at=died_out,
            circuit=self.circuit,
            dropped_transfers=[
                DroppedTransfer(t, k, Fraction(wait, scale)) for t, (k, _, wait) in zip(transfers, dropped)
            ],
            plan=self.plan,
            cells=[cell for cell in self.cells if cell.period < shown],
            all_cells=self.cells,
            overtakes=list(
                dict.fromkeys(
                    (graph.train_names[graph.arcs.target[arc]], graph.train_names[graph.arcs.source[arc]])
                    for _, arc, _ in self.dropped
                    if graph.rule[arc] != Rule.TRANSFER
                )
            ),
        )

    def _step(self, k: int) -> tuple[list[int], bool]:
        """Returns the late events, and whether the run differs from its baseline."""
        injected: dict[int, int] = self.injected.get(k, {})
        if not (self.violated or injected or k in self.actual.pending):
            return [], False
        base = self.baseline.step(k, {}) if self.violated else _ON_PLAN
        run = self.actual.step(k, injected)
        self.cells += (
            Cell(
                k,
                event,
                base.delay.get(event, 0),
                injected.get(event, 0),
                run.delay.get(event, 0),
                run.cause.get(event, -1),
            )
            for event in sorted(base.delay.keys() | run.delay.keys())
        )
        self.worst |= {event: delay for event, delay in run.delay.items() if delay > self.worst.get(event, 0)}
        self.dropped += ((k, arc, wait) for arc, wait in run.dropped.items())
        return list(run.delay), run.delay != base.delay

    def _still_spreads(self) -> bool:
        """Whether some event is yet to be later than it has been. A transfer that may be dropped is no sign."""
        return any(
            push > self.worst.get(event, 0) and not self.rules.droppable[arc]
            for pushes in self.actual.pending.values()
            for event, by_arc in pushes.items()
            for arc, push in by_arc.items()
        )

    def _judge(self, k: int, late: list[int]) -> str:
        """The outcome, if it is certain before period k; else ""."""
        since, cycle_time = k - self.last_injected, self.critical.cycle_time if self.structural else None
        if cycle_time is not None and cycle_time > self.plan.tau:
            # Dropping transfers may yet break the slow circuits, so that gets some time to show.
            patience_left = since < _PATIENCE and len(self.cells) < limits.LATE_CELLS // 10
            if self.rules.max_wait is None or not patience_left:
                self.circuit = self.critical.circuits[0]
                return "drifts"
        if self.actual.pending == self.baseline.pending:
            return "dies out"
        if since < _SHOWN_AFTER or not late:
            return ""
        if not self.structural and self._traps.events[late].any():
            circuits = self._traps.circuits
            hit = (arcs for arcs in circuits if np.isin(self.plan.graph.arcs.source[arcs], late).any())
            self.circuit = Circuit.of(self.plan.graph, next(hit, circuits[0]))
            return "circulates"
        if (self.violated or self.rules.max_wait is not None) and self._repeats(k, since):
            self.circuit = (
                next(iter(self.critical.circuits), None)
                if self.critical.cycle_time == self.plan.tau
                else None
            )
            return "circulates"
        return ""

    @cached_property
    def _traps(self) -> Spanning:
        """Circuits with no slack and no transfer to drop: a delay that reaches one goes round for ever."""
        return spanning_circuits(
            self.plan.graph.arcs, np.flatnonzero((self.plan.slack == 0) & ~self.rules.droppable)
        )

    def _repeats(self, k: int, since: int) -> bool:
        """Brent's method: compare with a state remembered at ever longer intervals."""
        state = self.baseline.outlook(k), self.actual.outlook(k)
        if self.seen and state == self.seen[1]:
            return True
        if not self.seen or since >= 2 * self.seen[0]:
            self.seen = since, state
        return False
