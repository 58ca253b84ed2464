"""How does a delay spread, and when has it died out?"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sized
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from maxplan import limits
from maxplan.analysis.delay.by_train import NO_CAUSE, Cell, DelaySummary, LateTrain, summarise_by_train
from maxplan.analysis.delay.delay_run import DelayOutcome, DelayRun, Injected
from maxplan.analysis.delay.propagation import Propagation, non_negative, tau_in_unit
from maxplan.analysis.timetable.plan import Plan, period_of, plan_in_use
from maxplan.arrays import Labels
from maxplan.errors import InputError, option
from maxplan.graph.build import as_graph
from maxplan.graph.constraints import Circuit, Constraint, Constraints
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import planned_time, train_name_at
from maxplan.graph.picking import Picked, RepeatEvent
from maxplan.graph.rules import Rule
from maxplan.result import Result
from maxplan.timetable.timetable import Timetable

Delay = tuple[str, int, Fraction | float | str]  # event, period, amount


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


class Overtake(NamedTuple):
    train: str
    passes: str


class DelayTotals(NamedTuple):
    """The sums over the events of a line, of a station, or of the whole network."""

    name: str
    late_events: int
    primary: Fraction
    knock_on: Fraction
    structural: Fraction


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Result):
    """What becomes of some delays.

    `outcome` is "dies out", "circulates" (for ever), "drifts" (τ < λ) or "undecided" (at the limit of work).
    """

    presenter: ClassVar[str] = "delay.simulate"

    graph: EventGraph
    tau: Fraction
    periods: int
    outcome: DelayOutcome
    recovered_at: int | None  # back on plan
    died_out_at: int | None  # back on the baseline, which violations keep off plan
    circuit: Circuit | None  # that keeps the delay alive
    dropped_transfers: list[DroppedTransfer]
    overtakes: list[Overtake]
    plan: Plan
    cells: list[Cell]  # late in the run or in its baseline, in the periods that are shown
    all_cells: list[Cell]  # the same, as far as the run was followed
    picked: Picked | None = None  # in a folded day: an event of period 0, with its time of day

    def train_name(self, event: int, period: int) -> str:
        """Returns the name of an event's train; "" for none. In a folded day, each repeat has its own."""
        return train_name_at(self.graph, event, self._time_of_day(event, period))

    def _time_of_day(self, event: int, period: int) -> int | None:
        """Returns when an event is planned in a folded day; None in any other timetable."""
        graph = self.graph
        if not graph.is_folded:
            return None
        assert graph.planned is not None and graph.period
        first = self.injected_cells[0].event if self.injected_cells else 0
        anchor = self.picked or Picked(first, planned_time(graph, first))
        return int(graph.planned[event]) + (_period_of_day(graph, anchor) + period) * graph.period

    @cached_property
    def injected_cells(self) -> list[Cell]:
        """The cells that were given a delay of their own."""
        return [cell for cell in self.all_cells if cell.primary]

    @cached_property
    def by_train(self) -> DelaySummary:
        return _with_names_of_repeats(self, summarise_by_train(self.plan, self.all_cells))

    @property
    def trains(self) -> list[LateTrain]:
        return self.by_train.trains

    @property
    def trains_hit(self) -> int:
        return self.by_train.trains_hit

    @property
    def train_knock_on(self) -> Fraction:
        return self.by_train.knock_on

    @property
    def clears_after(self) -> Fraction | None:
        return self.by_train.clears_after if self.outcome == "dies out" else None

    @cached_property
    def rows(self) -> list[LateEvent]:
        """The events that are off their baseline."""
        return list(map(self._row, self.chosen_cells(everything=False)))

    @cached_property
    def all_rows(self) -> list[LateEvent]:
        """Every event in every period, late or not."""
        return list(map(self._row, self.chosen_cells(everything=True)))

    @cached_property
    def totals(self) -> DelayTotals:
        return self._totals("", self.cells)

    def totals_by(self, labels: Labels) -> list[DelayTotals]:
        """Returns the sums for each label of the events, such as their lines. The worst hit is first."""
        by_label: defaultdict[str, list[Cell]] = defaultdict(list)
        for cell in self.cells:
            by_label[labels[cell.event]].append(cell)
        totals = [self._totals(label, cells) for label, cells in by_label.items()]
        return sorted(totals, key=lambda sums: (-sums.knock_on, -sums.primary - sums.structural))

    def chosen_cells(self, *, everything: bool) -> Iterator[Cell]:
        """Returns the cells that are off their baseline, or with `everything` all cells of the periods."""
        if not everything:
            return (cell for cell in self.cells if cell.delay != cell.structural)
        size = self.graph.arcs.size
        if self.periods * size > limits.LATE_CELLS:
            raise InputError(
                f"{self.periods:,} periods of {size:,} events are beyond the limit of {limits.LATE_CELLS:,} rows. "
                f"Leave out {option('all_rows', flag='--all')}, or ask for fewer {option('periods')}."
            )
        return (self.cell_at(period, event) for period in range(self.periods) for event in range(size))

    def cell_at(self, period: int, event: int) -> Cell:
        """Returns an event's cell in one of the periods that are shown, late or not."""
        return self._cells_by_place.get((period, event)) or Cell(period, event)

    @cached_property
    def _cells_by_place(self) -> dict[tuple[int, int], Cell]:
        return {(cell.period, cell.event): cell for cell in self.cells}

    def _totals(self, name: str, cells: list[Cell]) -> DelayTotals:
        scale = self.plan.scale
        return DelayTotals(
            name=name,
            late_events=sum(cell.delay > 0 for cell in cells),
            primary=Fraction(sum(cell.primary for cell in cells), scale),
            knock_on=Fraction(sum(cell.knock_on for cell in cells), scale),
            structural=Fraction(sum(cell.structural for cell in cells), scale),
        )

    def _row(self, cell: Cell) -> LateEvent:
        scale = self.plan.scale
        planned = cell.planned_steps(self.plan)
        return LateEvent(
            event=self.graph.events[cell.event],
            period=cell.period,
            planned=Fraction(planned, scale),
            baseline=Fraction(planned + cell.structural, scale),
            actual=Fraction(planned + cell.delay, scale),
            primary=Fraction(cell.primary, scale),
            knock_on=Fraction(cell.knock_on, scale),
            cause=None if cell.cause == NO_CAUSE else Constraints(self.graph, np.array([cell.cause]))[0],
        )


def simulate_delay(
    graph: Timetable | EventGraph,
    delays: Iterable[Delay] = (),
    *,
    tau: Fraction | float | str | None = None,
    periods: int | None = None,
    max_wait: Fraction | float | str | None = None,
    overtake_after: Fraction | float | str | None = None,
) -> Simulation:
    """Returns what happens when the timetable in use runs with `delays`, beside a baseline with none.

    With no `periods`, the rows go on until the delay has died out. The outcome does not depend on `periods`.
    A time is a number in the network's unit, or text such as "90s".

    Args:
        graph: A timetable, or a graph from `load`, `from_arrays` or `from_matrix`.
        delays: Each names an event, the period in which it is delayed, and by how much.
            `departure` finds an event by its train, station or time.
        tau: The period. By default the network's own.
        periods: How many periods to give rows for.
        max_wait: A transfer that would hold its train longer than this is dropped. By default none is.
        overtake_after: A train passes a late one rather than wait longer than this, unless a section forbids it.

    Returns:
        The `outcome`; the periods `recovered_at` and `died_out_at`; `rows`, for the events that are off
        their baseline, and `all_rows`; and `dropped_transfers`. By train: the late `trains`, the number of other
        `trains_hit`, the sum of their worst delays `train_knock_on`, and how long it takes, `clears_after`.

    Raises:
        InputError: An event is unknown, there is no period, or the run passes the limit of late events.

    >>> from maxplan import from_matrix
    >>> simulate_delay(from_matrix([[4]]), [("0", 0, 3)], tau=5).recovered_at
    3
    """
    graph = as_graph(graph)
    given = [_read_delay(graph, delay) for delay in delays]
    picks = [delay.picked for delay in given if delay.picked]
    picked = min(picks, key=lambda pick: _period_of_day(graph, pick), default=None)
    if picked:
        given = [_counted_from(graph, picked, delay) for delay in given]
    if periods is not None and not 1 <= periods <= limits.PERIODS:
        raise InputError(f"the number of periods must be from 1 to the limit of {limits.PERIODS:,}")
    plan = plan_in_use(graph, period_of(graph, tau_in_unit(graph, tau))).in_finer_steps(
        *(delay.ticks for delay in given)
    )
    rules = Propagation.of(plan, max_wait, overtake_after)

    run = DelayRun(rules, _by_period(given, rules.plan, periods or limits.PERIODS), periods)
    outcome = run.follow()
    periods_shown = run.periods_shown
    simulation = Simulation(
        graph=graph,
        tau=run.plan.tau,
        periods=periods_shown,
        outcome=outcome,
        recovered_at=None if run.has_structural_delay else run.died_out_at,
        died_out_at=run.died_out_at,
        circuit=run.circuit,
        dropped_transfers=_dropped_transfers(run),
        overtakes=[],
        plan=run.plan,
        cells=[cell for cell in run.cells if cell.period < periods_shown],
        all_cells=run.cells,
        picked=picked,
    )
    return replace(simulation, overtakes=_overtakes(run, simulation))


class _GivenDelay(NamedTuple):
    event: int
    period: int
    ticks: Fraction
    picked: Picked | None  # if it is for one repeat of a folded day


def _period_of_day(graph: EventGraph, picked: Picked) -> int:
    """Returns how many periods after its planned time a picked event lies."""
    assert graph.planned is not None and graph.period and picked.on_clock is not None
    return round((picked.on_clock - int(graph.planned[picked.event])) / graph.period)


def _counted_from(graph: EventGraph, first: Picked, delay: _GivenDelay) -> _GivenDelay:
    """Returns the delay of a repeat in its own period, where `first` lies in period 0."""
    if delay.picked is None:
        return delay
    return delay._replace(
        period=delay.period + _period_of_day(graph, delay.picked) - _period_of_day(graph, first)
    )


def _with_names_of_repeats(simulation: Simulation, summary: DelaySummary) -> DelaySummary:
    """Returns the summary in which each train is called as its worst hit repeat is."""
    trains = [
        train._replace(train=simulation.train_name(train.first.event, train.first.period))
        for train in summary.trains
    ]
    return summary._replace(trains=trains)


def _read_delay(graph: EventGraph, delay: Delay) -> _GivenDelay:
    if isinstance(delay, str) or not isinstance(delay, Sized) or len(delay) != 3:
        raise InputError(f"{option('delays')} must be a list of (event, period, amount), but has {delay!r}")
    event, period, amount = delay
    number = graph.find(event)
    picked = Picked(number, event.on_clock) if isinstance(event, RepeatEvent) and graph.is_folded else None
    return _GivenDelay(number, period, non_negative(graph, amount, "a delay"), picked)


def _by_period(delays: list[_GivenDelay], plan: Plan, periods: int) -> Injected:
    """Returns the delays by period and event. Several of one event add up."""
    injected: Injected = {}
    for delay in delays:
        if not 0 <= delay.period < periods:
            raise InputError(f"a delay in period {delay.period} lies outside periods 0 to {periods - 1:,}")
        by_event = injected.setdefault(delay.period, {})
        by_event[delay.event] = by_event.get(delay.event, 0) + int(delay.ticks * plan.fineness)
    return injected


def _dropped_transfers(run: DelayRun) -> list[DroppedTransfer]:
    """Returns those of the periods that are shown."""
    graph = run.plan.graph
    periods = run.periods_shown
    drops = sorted(
        drop for drop in run.dropped if drop.period < periods and graph.rule[drop.arc] == Rule.TRANSFER
    )
    transfers = Constraints(graph, np.array([drop.arc for drop in drops], dtype=np.int64))
    return [
        DroppedTransfer(transfer, drop.period, Fraction(drop.wait, run.plan.scale))
        for transfer, drop in zip(transfers, drops)
    ]


def _overtakes(run: DelayRun, simulation: Simulation) -> list[Overtake]:
    """Returns each pair of trains that change their order, once."""
    arcs = run.plan.graph.arcs
    overtakes = (
        Overtake(
            simulation.train_name(arcs.target[drop.arc], drop.period),
            simulation.train_name(arcs.source[drop.arc], drop.period - int(arcs.periods[drop.arc])),
        )
        for drop in run.dropped
        if run.plan.graph.rule[drop.arc] != Rule.TRANSFER
    )
    return list(dict.fromkeys(overtakes))
