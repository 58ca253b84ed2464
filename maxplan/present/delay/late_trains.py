"""The spread of a delay through a timed network, told by train."""

from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.analysis.delay import by_train
from maxplan.analysis.delay.by_train import LateTrain
from maxplan.analysis.delay.simulate import Simulation
from maxplan.errors import count_of
from maxplan.graph.clock import Clock
from maxplan.graph.constraints import constraint_kinds
from maxplan.graph.naming import destination, train_or_event_name
from maxplan.present.events import line_cell
from maxplan.present.page import Cell, LateCell, RowFilter, Sheet, TextTable, length
from maxplan.timetable.values import DAY


class DelayView(NamedTuple):
    result: Simulation
    clock: Clock
    by_event: bool = False
    everything: bool = False  # every row, not only those off their baseline

    @classmethod
    def of(cls, result: Simulation, time: int | None = None, **view: bool) -> "DelayView":
        """The first injected delay lies at `time` on the clock, by default at its written time."""
        first = next((cell.event for cell in result.all_cells if cell.primary), 0)
        return cls(result, result.plan.clock_through(first, time), **view)

    def ticks(self, cell: by_train.Cell, *, actual: bool = False) -> Fraction:
        plan = self.result.plan
        return Fraction(plan.time_of(cell.event, cell.period) + actual * cell.delay, plan.fineness)


def answer(run: DelayView) -> str:
    """Such as "5 min at Port at 08:20 makes 14 other trains late, by 41 min in all; the last is back on time at 10:20"."""
    result, graph = run.result, run.result.graph
    given = [cell for cell in result.all_cells if cell.primary]
    amount = graph.text(Fraction(sum(cell.primary for cell in given), result.plan.scale))
    if len(given) > 1:
        text = f"{len(given)} delays, of {amount} together, make "
    else:
        place = graph.station_of(given[0].event) or graph.events[given[0].event]
        text = f"{amount} at {place} at {run.clock.phrase(run.ticks(given[0]))} makes "
    hit = f"{count_of(result.trains_hit, 'other train')} late, by {graph.text(result.train_knock_on)}"
    text += hit + " in all" * (result.trains_hit > 1) if result.trains_hit else "no other train late"
    if result.outcome != "dies out":
        return f"{text} so far."
    late = (cell for cell in result.all_cells if cell.added > 0)
    last = max(late, key=lambda cell: run.ticks(cell, actual=True), default=given[0])
    end = run.ticks(last, actual=True)
    is_far = run.clock.on_clock and end - run.ticks(given[0]) >= DAY // 2  # a time of day alone would mislead
    when = run.clock.phrase(end) + (f", {graph.text(result.toll.clears_after)} later" if is_far else "")
    if not result.trains_hit and graph.ends_trip(last.event):
        return (
            f"{text}; it ends its trip {graph.text(Fraction(last.added, result.plan.scale))} late, at {when}."
        )
    return f"{text}; {'the last' if result.trains_hit else 'it'} is back on time at {when}."


def delayed(run: DelayView) -> str:
    """Says which trains were given the delays."""
    graph = run.result.graph
    given = [cell for cell in run.result.all_cells if cell.primary and graph.train_of[cell.event] >= 0]
    trains = dict.fromkeys(
        f"{train_or_event_name(graph, cell.event)}, to {destination(graph, cell.event)}" for cell in given
    )
    return f"The delayed train{'s are' if len(trains) > 1 else ' is'} {'; '.join(trains)}." if trains else ""


def repeats(run: DelayView) -> str:
    """The answer counts a train once. This says what that leaves out."""
    trains = run.result.trains
    others = [delay for train in trains for delay in train.repeats[train.primary :]]
    if len(others) == run.result.trains_hit:
        return ""
    total = run.result.graph.text(sum(others, Fraction(0)))
    return f"That counts each train once. With their later repeats, {count_of(len(others), 'other trip')} {'is' if len(others) == 1 else 'are'} late, by {total} in all."


def held_by(run: DelayView, cell: by_train.Cell) -> str:
    """Such as "headway behind RB 101"."""
    graph = run.result.graph
    if cell.cause < 0:
        return ""
    kind, source = constraint_kinds(graph, np.array([cell.cause]))[0], graph.arcs.source[cell.cause]
    if not graph.timed:
        return f"{kind} from {graph.events[source]}"
    if kind in ("run", "dwell") and graph.train_of[source] == graph.train_of[cell.event]:
        return "its own delay"
    words = {"headway": "headway behind", "transfer": "transfer from", "dwell": "its vehicle, from"}
    return f"{words.get(kind, f'{kind} after')} {train_or_event_name(graph, source)}"


def train_grid(run: DelayView, shown: RowFilter) -> TextTable:
    result, graph = run.result, run.result.graph
    chosen = shown.events(graph)
    seen = {graph.train_of[cell.event] for cell in result.all_cells if cell.added > 0 and chosen[cell.event]}
    trains = [train for train in result.trains if graph.train_of[train.first.event] in seen]
    cut = shown.cut(len(trains))
    trains.sort(key=lambda train: (not train.primary, -train.delay))
    trains[:cut] = sorted(trains[:cut], key=lambda train: run.ticks(train.first))

    def row(train: LateTrain) -> list[Cell]:
        first, last = train.first, train.last
        return [
            train.train,
            line_cell(graph, first.event),
            LateCell(graph.text(train.delay)),
            f"{graph.station_of(first.event)}, {run.clock.phrase(run.ticks(first))}",
            f"{graph.station_of(last.event)}, {run.clock.phrase(run.ticks(last))}",
            graph.text(Fraction(last.added, result.plan.scale)) if graph.ends_trip(last.event) else "",
            "the delay given" if first.primary else held_by(run, first),
            len(train.repeats) if len(train.repeats) > 1 else "",
        ]

    title = "Late trains" if len(trains) <= cut else "The latest trains"
    header = [
        "Train",
        "Line",
        "Worst delay",
        "Late from",
        "Until",
        "Late at its end",
        "Held by",
        "Repeats late",
    ]
    return shown.grid(f"{title}, with their planned times", header, trains, row)


def line_grid(run: DelayView, shown: RowFilter) -> TextTable:
    hit = [train for train in run.result.trains if not train.primary and train.line]
    count, knock_on = Counter(train.line for train in hit), dict[str, Fraction]()
    for train in hit:
        knock_on[train.line] = knock_on.get(train.line, Fraction(0)) + train.delay
    lines = sorted(knock_on, key=knock_on.__getitem__, reverse=True) if len(count) > 1 else []
    return shown.grid(
        "Other trains made late, by line",
        ["Line", "Trains", "In all"],
        lines,
        lambda line: [line, count[line], length(run.result.graph, knock_on[line])],
    )


def train_sheet(result: Simulation) -> Sheet:
    graph = result.graph

    def record(train: LateTrain) -> list[object]:
        first = train.first
        planned = Fraction(result.plan.time_of(first.event, first.period), result.plan.scale)
        return [
            train.train,
            train.line or None,
            train.delay,
            train.primary,
            graph.events[first.event],
            planned,
        ]

    return Sheet.of(["train", "line", "delay", "delayed", "event", "planned"], map(record, result.trains))
