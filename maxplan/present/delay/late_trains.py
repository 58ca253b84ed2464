"""The spread of a delay through a timed network, told by train."""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.analysis.delay import by_train
from maxplan.analysis.delay.by_train import NO_CAUSE, LateTrain
from maxplan.analysis.delay.simulate import Simulation
from maxplan.errors import count_of, some_of
from maxplan.graph.clock import Clock
from maxplan.graph.constraints import constraint_kinds
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import destination
from maxplan.present.delay.style import CountedStyle, style_of
from maxplan.present.delay.words import table_for_people
from maxplan.present.events import line_cell
from maxplan.present.page import LateCell, RowFilter, TextTable, length
from maxplan.present.tables import Column, ResultTable
from maxplan.timetable.values import DAY

_MOST_REPEATS_NAMED = 6


class DelayView(NamedTuple):
    """A simulation, with the options for showing it."""

    result: Simulation
    clock: Clock
    by_event: bool = False  # a row for each late event, even where there are trains
    everything: bool = False  # every row, not only those off their baseline

    @classmethod
    def of(
        cls, result: Simulation, time: int | None = None, *, by_event: bool = False, everything: bool = False
    ) -> "DelayView":
        """Returns the view in which the first injected delay lies at `time` on the clock, or else at its written time."""
        first_event = result.injected_cells[0].event if result.injected_cells else 0
        if time is None and result.picked:
            first_event, time = result.picked
        return cls(result, result.plan.clock_through(first_event, time), by_event, everything)

    @property
    def style(self) -> CountedStyle:
        return style_of(self.result.plan)

    def ticks(self, cell: by_train.Cell, *, actual: bool = False) -> Fraction:
        """Returns a cell's planned time, or its `actual` one."""
        plan = self.result.plan
        steps = cell.planned_steps(plan)
        if actual:
            steps += cell.delay
        return Fraction(steps, plan.fineness)

    def length_text(self, steps: int) -> str:
        """Returns a length of time in the plan's steps, in words."""
        return self.result.graph.text(Fraction(steps, self.result.plan.scale))


def answer(view: DelayView) -> str:
    """Returns such as "5 min at Port at 08:20 makes 14 other trains late, by 41 min in all; the last is …"."""
    harm = f"{_delays_make(view)} {_trains_late(view.result)}"
    if view.result.outcome != "dies out":
        return f"{harm} so far."
    return f"{harm}; {_when_it_ends(view)}."


def _delays_make(view: DelayView) -> str:
    injected = view.result.injected_cells
    amount = view.length_text(sum(cell.primary for cell in injected))
    if len(injected) > 1:
        return f"{len(injected)} delays, of {amount} together, make"
    place = _place_name(view.result.graph, injected[0].event)
    return f"{amount} at {place} at {view.clock.phrase(view.ticks(injected[0]))} makes"


def _place_name(graph: EventGraph, event: int) -> str:
    station = graph.station_of(event)
    if station.isdecimal():
        return f"station {station}"  # a bare number would read as a time
    return station or graph.events[event]


def _trains_late(result: Simulation) -> str:
    if not result.trains_hit:
        return "no other train late"
    text = f"{count_of(result.trains_hit, 'other train')} late, by {result.graph.text(result.train_knock_on)}"
    return f"{text} in all" if result.trains_hit > 1 else text


def _when_it_ends(view: DelayView) -> str:
    result = view.result
    first = result.injected_cells[0]
    late_cells = (cell for cell in result.all_cells if cell.added > 0)
    last = max(late_cells, key=lambda cell: view.ticks(cell, actual=True), default=first)
    end = view.ticks(last, actual=True)
    when = view.clock.phrase(end)
    if view.clock.on_clock and end - view.ticks(first) >= DAY // 2:  # a time of day alone would mislead
        when += f", {result.graph.text(result.by_train.clears_after)} later"
    if result.trains_hit:
        return f"the last is back on time at {when}"
    if result.graph.ends_trip(last.event):
        return f"it ends its trip {view.length_text(last.added)} late, at {when}"
    return f"it is back on time at {when}"


def delayed_trains_sentence(result: Simulation) -> str:
    """Returns which trains were given the delays."""
    graph = result.graph
    cells = [cell for cell in result.injected_cells if graph.train_of[cell.event] >= 0]
    trains = dict.fromkeys(
        f"{result.train_name(cell.event, cell.period)}, to {destination(graph, cell.event)}" for cell in cells
    )
    if not trains:
        return ""
    subject = "trains are" if len(trains) > 1 else "train is"
    return f"The delayed {subject} {'; '.join(trains)}."


def repeats_sentence(result: Simulation) -> str:
    """Returns what the answer leaves out by counting a train once."""
    delays = []
    for train in result.trains:
        delays += train.repeats[1:] if train.primary else train.repeats
    if len(delays) == result.trains_hit:
        return ""
    verb = "is" if len(delays) == 1 else "are"
    which = f": {some_of(_other_late_repeats(result), _MOST_REPEATS_NAMED)}" if result.graph.is_folded else ""
    return (
        f"That counts each train once. With their later repeats, {count_of(len(delays), 'other trip')} {verb} late, "
        f"by {result.graph.text(sum(delays, Fraction(0)))} in all{which}."
    )


def _other_late_repeats(result: Simulation) -> list[str]:
    """Returns the names of the late trips that were given no delay, in the order in which they become late."""
    cells = [cell for cell in result.all_cells if cell.added > 0]
    cells.sort(key=lambda cell: cell.planned_steps(result.plan))
    delayed = {result.train_name(cell.event, cell.period) for cell in result.injected_cells}
    names = dict.fromkeys(result.train_name(cell.event, cell.period) for cell in cells)
    return [name for name in names if name and name not in delayed]


def held_by(view: DelayView, cell: by_train.Cell) -> str:
    """Returns such as "headway behind RB 101"."""
    if cell.cause == NO_CAUSE:
        return ""
    graph = view.result.graph
    kind = constraint_kinds(graph, np.array([cell.cause]))[0]
    source = graph.arcs.source[cell.cause]
    train = view.result.train_name(source, cell.period - int(graph.arcs.periods[cell.cause]))
    return view.style.held_by(kind, source, cell.event, train)


def train_table(view: DelayView) -> ResultTable:
    result = view.result
    graph = result.graph

    def first_planned(train: LateTrain) -> Fraction:
        return Fraction(train.first.planned_steps(result.plan), result.plan.scale)

    def where_and_when(cell: by_train.Cell) -> str:
        return f"{graph.station_of(cell.event)}, {view.clock.phrase(view.ticks(cell))}"

    def delay_at_end(train: LateTrain) -> str:
        return view.length_text(train.last.added) if graph.ends_trip(train.last.event) else ""

    def cause(train: LateTrain) -> str:
        return "the delay given" if train.first.primary else held_by(view, train.first)

    columns = [
        Column("train", "Train"),
        Column("line", value=lambda train: train.line or None),
        Column(heading="Line", text=lambda train: line_cell(graph, train.first.event)),
        Column("delay", "Worst delay", text=lambda train: LateCell(graph.text(train.delay))),
        Column("delayed", value=lambda train: train.primary),
        Column("event", value=lambda train: graph.events[train.first.event]),
        Column("planned", "Late from", first_planned, lambda train: where_and_when(train.first)),
        Column(heading="Until", text=lambda train: where_and_when(train.last)),
        Column(heading="Late at its end", text=delay_at_end),
        Column(heading="Held by", text=cause),
        Column(heading="Repeats late", text=lambda train: len(train.repeats) if train.repeats[1:] else ""),
    ]
    return ResultTable("trains", "train", result.trains, columns, "Late trains, with their planned times")


def train_grid(view: DelayView, shown: RowFilter) -> TextTable:
    """Returns the trains that are late on the chosen line or at the chosen station: the worst, in order of time."""
    result = view.result
    train_of = result.graph.train_of
    is_chosen = shown.events(result.graph)
    late_there = {
        train_of[cell.event] for cell in result.all_cells if cell.added > 0 and is_chosen[cell.event]
    }
    trains = [train for train in result.trains if train_of[train.first.event] in late_there]
    trains.sort(key=lambda train: (not train.primary, -train.delay))
    count = shown.cut(len(trains))
    trains[:count] = sorted(trains[:count], key=lambda train: view.ticks(train.first))
    table = train_table(view).text_table(shown, trains)
    return table._replace(title="The latest trains, with their planned times") if table.left_out else table


def line_grid(result: Simulation, shown: RowFilter) -> TextTable:
    """Returns the other late trains by line. It is empty unless they are on several."""
    delays: defaultdict[str, list[Fraction]] = defaultdict(list)
    for train in result.trains:
        if train.line and not train.primary:
            delays[train.line].append(train.delay)
    lines = sorted(delays, key=lambda line: -sum(delays[line])) if len(delays) > 1 else []
    columns = [
        Column(heading="Line", text=str),
        Column(heading="Trains", text=lambda line: len(delays[line])),
        Column(heading="In all", text=lambda line: length(result.graph, sum(delays[line]))),
    ]
    return table_for_people("Other trains made late, by line", lines, columns, shown)
