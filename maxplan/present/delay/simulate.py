"""The spread of a delay."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from maxplan.analysis.delay import by_train
from maxplan.analysis.delay.simulate import DroppedTransfer, Simulation
from maxplan.arrays import Labels
from maxplan.errors import count_of, some_of
from maxplan.graph.constraints import constraint_kinds
from maxplan.graph.naming import train_or_event_name
from maxplan.present.delay import late_trains
from maxplan.present.delay.late_trains import DelayView
from maxplan.present.events import EVENT_HEADER, event_cells, event_word, line_cell
from maxplan.present.page import (
    Cell,
    Facts,
    LateCell,
    NumericCell,
    Page,
    RowFilter,
    Sheet,
    TextTable,
    in_unit,
    length,
    length_heading,
)
from maxplan.present.timetable.period_tables import FEW_EVENTS, period_grids
from maxplan.timetable.values import show

_TOTALS = ["late_events", "primary", "knock_on", "structural"]


def answer(run: DelayView) -> str:
    result = run.result
    if _is_told_by_train(result):
        return late_trains.answer(run)
    return outcome(result)


def _is_told_by_train(result: Simulation) -> bool:
    return result.graph.timed and any(cell.primary for cell in result.all_cells)


def outcome(result: Simulation) -> str:
    graph, injected = result.graph, any(cell.primary for cell in result.cells)
    if result.recovered_at is not None:
        if not injected:
            return "No delay was injected, and the timetable runs to plan."
        return f"The timetable recovers in period {result.recovered_at}."
    if result.outcome == "dies out":
        start = f"The delay has died out in period {result.died_out_at}, but the" if injected else "The"
        return f"{start} timetable never runs to plan: its violations make trains late in every {graph.period_word}."
    if result.outcome == "undecided":
        return "The timetable has not recovered within the limits of the simulation; it may do so later."
    if result.circuit is None:
        return "The timetable never recovers: the pattern of delays repeats itself."
    circuit = f"{result.circuit.title()} ({result.circuit.load()})"
    span = "a day" if result.plan.is_day else f"a period of {graph.text(result.tau)}"
    if result.outcome == "drifts":
        needed = graph.text(result.circuit.time / result.circuit.trains)
        return f"The timetable never recovers: {span} is too short for {circuit}, which needs {needed}."
    return f"The timetable never recovers: in {span}, {circuit} has no slack, so the delay goes round it for ever."


def totals(result: Simulation, labels: Labels) -> dict[str, list[Any]]:
    """Late events and the three kinds of delay, by label, the worst hit first."""
    sums: defaultdict[str, list[int]] = defaultdict(lambda: [0, 0, 0, 0])
    for cell in result.cells:
        row = sums[labels[cell.event]]
        row[:] = (
            row[0] + (cell.delay > 0),
            row[1] + cell.primary,
            row[2] + cell.knock_on,
            row[3] + cell.structural,
        )
    ranked = sorted(sums.items(), key=lambda item: (-item[1][2], -sum(item[1][1:])))
    return {
        label: [row[0], *(Fraction(steps, result.plan.scale) for steps in row[1:])] for label, row in ranked
    }


def overall(result: Simulation) -> list[Any]:
    return totals(result, np.full(result.graph.arcs.size, "", dtype=object)).get("", [0, 0, 0, 0])


def summary(run: DelayView) -> str:
    """What follows the answer."""
    result, graph = run.result, run.result.graph
    _, primary, knock_on, structural = overall(result)
    sentences = []
    if _is_told_by_train(result):
        sentences += [
            late_trains.delayed(run),
            late_trains.repeats(run),
            "" if result.outcome == "dies out" else outcome(result),
        ]
        if structural:
            sentences.append(
                "Violations make trains late even with no delay; only what comes on top is counted."
            )
    elif result.cells and not graph.timed:
        hit = count_of(sum(cell.knock_on > 0 for cell in result.cells), "further event")
        sentences.append(
            f"In periods 0 to {result.periods - 1}, {graph.text(primary)} of primary delay cause "
            f"{graph.text(knock_on)} of knock-on delay, spread over {hit}."
        )
        if structural:
            sentences.append(
                f"Structural delay, which arises with no disturbance, adds {graph.text(structural)}."
            )
    if result.overtakes:
        sentences.append(
            f"Trains change their order: {some_of((f'{one} passes {other}' for one, other in result.overtakes), 4)}."
        )
    if result.dropped_transfers:
        sentences.append(f"Trains leave without {count_of(len(result.dropped_transfers), 'transfer')}.")
    return " ".join(filter(None, sentences))


def page(run: DelayView, shown: RowFilter) -> Page:
    result, graph = run.result, run.result.graph
    late = {cell[:2]: cell for cell in result.cells}

    def against_plan(period: int, event: int) -> Cell:
        cell = late.get((period, event)) or by_train.Cell(period, event, 0, 0, 0, -1)
        planned = _time(run, cell)
        return LateCell(f"{planned} → {_time(run, cell, actual=True)} *") if cell.delay else planned

    blocks: list[str | TextTable] = [summary(run)]
    if run.everything or (graph.arcs.size <= FEW_EVENTS and not graph.timed):
        title = "Planned → actual" if run.clock.on_clock else in_unit(graph, "Planned → actual")
        blocks += period_grids(
            f"{title}; * marks a late event", graph, range(result.periods), against_plan, shown
        )
    blocks += [late_grid(run, shown), _dropped_grid(run, shown)]
    if not graph.timed:
        blocks += _total_grids(result, shown)
    elif _is_told_by_train(result) and not run.by_event:
        blocks += [late_trains.line_grid(run, shown), "--events shows each late arrival and departure."]
    return Page(answer(run), blocks)


def _time(run: DelayView, cell: by_train.Cell, *, actual: bool = False) -> NumericCell:
    graph, ticks = run.result.graph, run.ticks(cell, actual=actual)
    return NumericCell(
        run.clock.cell(ticks) if graph.timed or run.clock.on_clock else show(ticks / graph.scale)
    )


def _total_grids(result: Simulation, shown: RowFilter) -> Iterator[TextTable]:
    graph, chosen = result.graph, shown.events(result.graph)
    for heading, labels in (("Line", graph.lines), ("Station", graph.stations)):
        wanted = set(labels[chosen].tolist()) - {""}
        name = graph.station_name if heading == "Station" else str
        rows = [
            [name(label), *sums[:3], sums[3] or ""]
            for label, sums in totals(result, labels).items()
            if label in wanted
        ]
        header = [heading, "Late events", "Primary", "Knock-on", "Structural"]
        yield shown.grid(in_unit(graph, f"Total delay by {heading.lower()}"), header, rows, list)


def late_grid(run: DelayView, shown: RowFilter) -> TextTable:
    result, graph = run.result, run.result.graph
    if _is_told_by_train(result) and not run.by_event:
        return late_trains.train_grid(run, shown)
    chosen = shown.events(graph)
    cells = [cell for cell in result.cells if cell.delay and chosen[cell.event]]
    cells.sort(key=lambda cell: (not cell.primary, -cell.added, -cell.delay))
    cut = shown.cut(len(cells))
    cells[:cut] = sorted(cells[:cut], key=lambda cell: (cell.period, result.plan.times[cell.event]))

    def row(cell: by_train.Cell) -> list[Cell]:
        parts = (
            Fraction(steps, result.plan.scale) for steps in (cell.primary, cell.knock_on, cell.structural)
        )
        return [
            "" if graph.timed else cell.period,
            *event_cells(graph, cell.event)[:-1],
            NumericCell(f"{event_word(graph, cell.event)} " * graph.timed + _time(run, cell)),
            LateCell(f"{_time(run, cell, actual=True)} *"),
            *(length(graph, part) if part else "" for part in parts),
            late_trains.held_by(run, cell),
        ]

    header = ["Period", *EVENT_HEADER, "Actual", "Primary", "Knock-on", "Structural", "Held by"]
    title = length_heading(graph, "Late events" if len(cells) <= cut else "The latest events")
    return shown.grid(title, header, cells, row)


def _dropped_grid(run: DelayView, shown: RowFilter) -> TextTable:
    graph, chosen = run.result.graph, shown.events(run.result.graph)

    def ends(drop: DroppedTransfer) -> list[int]:
        return [graph.index[drop.transfer.source], graph.index[drop.transfer.target]]

    def row(drop: DroppedTransfer) -> list[Cell]:
        feeder, train = ends(drop)
        when = _time(run, by_train.Cell(drop.period, train, 0, 0, 0, -1)) if graph.timed else drop.period
        place = line_cell(graph, train), graph.station_of(train)
        return [
            when,
            train_or_event_name(graph, feeder),
            train_or_event_name(graph, train),
            *place,
            length(graph, drop.wait),
        ]

    header = ["Planned" if graph.timed else "Period", "Feeder", "Train that left", "Line", "Station"]
    drops = [drop for drop in run.result.dropped_transfers if chosen[ends(drop)].any()]
    return shown.grid("Dropped transfers", [*header, length_heading(graph, "Would have waited")], drops, row)


def _rows(run: DelayView) -> Sheet:
    graph, plan = run.result.graph, run.result.plan
    cells = list(run.result.chosen_cells(everything=run.everything))
    causes = np.array([cell.cause for cell in cells if cell.cause >= 0], dtype=np.int64)
    kind_of = dict(zip(causes.tolist(), constraint_kinds(graph, causes)))

    def row(cell: by_train.Cell) -> tuple[Any, ...]:
        planned = plan.time_of(cell.event, cell.period)
        steps = (
            planned,
            planned + cell.structural,
            planned + cell.delay,
            cell.primary,
            cell.knock_on,
            cell.structural,
        )
        cause = graph.events[graph.arcs.source[cell.cause]] if cell.cause >= 0 else None
        times = (step / plan.scale for step in steps)
        train = graph.train_names[cell.event] or None
        return graph.events[cell.event], cell.period, *times, cause, kind_of.get(cell.cause), train

    keys = ["event", "period", "planned", "baseline", "actual", *_TOTALS[1:], "cause", "cause_kind", "train"]
    return Sheet.of(keys, map(row, cells))


def facts(run: DelayView, shown: RowFilter) -> Facts:
    result, graph = run.result, run.result.graph
    keys = (
        "tau",
        "recovered_at",
        "died_out_at",
        "outcome",
        "periods",
        "trains_hit",
        "train_knock_on",
        "clears_after",
    )
    drops = (
        (*drop.transfer[:2], drop.period, drop.wait, drop.transfer.location)
        for drop in result.dropped_transfers
    )
    sheets = {
        "row": _rows(run),
        "dropped_transfer": Sheet.of(["from", "to", "period", "wait", "location"], drops),
    }
    for key, labels in (("line", graph.lines), ("station", graph.stations)):
        sheets[key] = Sheet.of(
            [key, *_TOTALS], ([label or None, *sums] for label, sums in totals(result, labels).items())
        )
    sheets["train"] = late_trains.train_sheet(result)
    return Facts(
        {key: getattr(result, key) for key in keys}
        | dict(zip(_TOTALS, overall(result)))
        | {"unit": graph.unit},
        {f"{key}s": sheet for key, sheet in sheets.items()},
        sheets,
    )
