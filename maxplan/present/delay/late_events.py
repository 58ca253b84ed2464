"""The spread of a delay, told by event."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Literal

import numpy as np

from maxplan.analysis.delay import by_train
from maxplan.analysis.delay.by_train import NO_CAUSE
from maxplan.analysis.delay.simulate import DroppedTransfer, Simulation
from maxplan.analysis.timetable.plan import Plan
from maxplan.arrays import Labels
from maxplan.graph.constraints import constraint_kinds
from maxplan.present.delay.late_trains import DelayView, held_by
from maxplan.present.events import EVENT_HEADER, event_cells, line_cell
from maxplan.present.page import (
    Cell,
    LateCell,
    NumericCell,
    RowFilter,
    TextTable,
    in_unit,
    length,
    length_heading,
)
from maxplan.present.tables import Column, ResultTable
from maxplan.present.timetable.period_tables import period_grids


def row_table(view: DelayView) -> ResultTable:
    """Returns the events for programs. There may be millions, so each column is made at once."""
    graph = view.result.graph
    cells = list(view.result.chosen_cells(everything=view.everything))
    causes = np.array([cell.cause for cell in cells if cell.cause != NO_CAUSE], dtype=np.int64)
    kind_of = dict(zip(causes.tolist(), constraint_kinds(graph, causes)))
    source_of = {arc: graph.events[graph.arcs.source[arc]] for arc in kind_of}
    columns = [
        Column("event", values=lambda: [graph.events[cell.event] for cell in cells]),
        Column("period", values=lambda: [cell.period for cell in cells]),
        *_time_columns(view.result.plan, cells),
        Column("cause", values=lambda: [source_of.get(cell.cause) for cell in cells]),
        Column("cause_kind", values=lambda: [kind_of.get(cell.cause) for cell in cells]),
        Column(
            "train",
            values=lambda: [view.result.train_name(cell.event, cell.period) or None for cell in cells],
        ),
    ]
    return ResultTable("rows", "row", cells, columns)


def _time_columns(plan: Plan, cells: list[by_train.Cell]) -> list[Column]:
    """Returns the cells' times and the three parts of their delay, in the unit."""
    scale = plan.scale
    planned = [cell.planned_steps(plan) for cell in cells]

    def planned_plus(delays: Iterable[int]) -> list[float]:
        return [(time + delay) / scale for time, delay in zip(planned, delays)]

    return [
        Column("planned", values=lambda: [time / scale for time in planned]),
        Column("baseline", values=lambda: planned_plus(cell.structural for cell in cells)),
        Column("actual", values=lambda: planned_plus(cell.delay for cell in cells)),
        Column("primary", values=lambda: [cell.primary / scale for cell in cells]),
        Column("knock_on", values=lambda: [cell.knock_on / scale for cell in cells]),
        Column("structural", values=lambda: [cell.structural / scale for cell in cells]),
    ]


def event_grid(view: DelayView, shown: RowFilter) -> TextTable:
    """Returns the chosen events that are late, structural delay included: the worst, in order of time."""
    result = view.result
    graph = result.graph
    style = view.style
    is_chosen = shown.events(graph)
    cells = [cell for cell in result.cells if cell.delay and is_chosen[cell.event]]
    cells.sort(key=lambda cell: (not cell.primary, -cell.added, -cell.delay))
    count = shown.cut(len(cells))
    cells[:count] = sorted(cells[:count], key=lambda cell: (cell.period, result.plan.times[cell.event]))

    def delay_cell(steps: int) -> Cell:
        return length(graph, Fraction(steps, result.plan.scale)) if steps else ""

    def row(cell: by_train.Cell) -> list[Cell]:
        train = result.train_name(cell.event, cell.period)
        *names, _ = event_cells(graph, cell.event, train=train)  # its time gives way to that of this period
        return [
            style.period_cell(cell.period),
            *names,
            style.planned_cell(cell.event, _time_cell(view, cell)),
            LateCell(f"{_time_cell(view, cell, actual=True)} *"),
            delay_cell(cell.primary),
            delay_cell(cell.knock_on),
            delay_cell(cell.structural),
            held_by(view, cell),
        ]

    header = ["Period", *EVENT_HEADER, "Actual", "Primary", "Knock-on", "Structural", "Held by"]
    title = "Late events" if len(cells) <= count else "The latest events"
    return shown.grid(length_heading(graph, title), header, cells, row)


def planned_and_actual_grids(view: DelayView, shown: RowFilter) -> list[str | TextTable]:
    """Returns the timetable of all periods, with the actual time beside each late event's."""
    result = view.result

    def against_plan(period: int, event: int) -> Cell:
        cell = result.cell_at(period, event)
        planned = _time_cell(view, cell)
        return LateCell(f"{planned} → {_time_cell(view, cell, actual=True)} *") if cell.delay else planned

    what = "Planned → actual" if view.clock.on_clock else in_unit(result.graph, "Planned → actual")
    title = f"{what}; * marks a late event"
    return period_grids(title, result.graph, range(result.periods), against_plan, shown)


def dropped_table(view: DelayView) -> ResultTable:
    graph = view.result.graph
    style = view.style

    def feeder(drop: DroppedTransfer) -> int:
        return graph.index[drop.transfer.source]

    def leaver(drop: DroppedTransfer) -> int:
        return graph.index[drop.transfer.target]

    def feeder_name(drop: DroppedTransfer) -> str:
        return view.result.train_name(feeder(drop), drop.period - drop.transfer.periods)

    def when(drop: DroppedTransfer) -> Cell:
        return style.when_cell(drop.period, _time_cell(view, by_train.Cell(drop.period, leaver(drop))))

    columns = [
        Column(heading=style.when_heading, text=when),
        Column("from", value=lambda drop: drop.transfer.source),
        Column(heading="Feeder", text=feeder_name),
        Column("to", value=lambda drop: drop.transfer.target),
        Column(
            heading="Train that left", text=lambda drop: view.result.train_name(leaver(drop), drop.period)
        ),
        Column(heading="Line", text=lambda drop: line_cell(graph, leaver(drop))),
        Column(heading="Station", text=lambda drop: graph.station_of(leaver(drop))),
        Column("period"),
        Column(
            "wait", length_heading(graph, "Would have waited"), text=lambda drop: length(graph, drop.wait)
        ),
        Column("location", value=lambda drop: drop.transfer.location),
    ]
    drops = view.result.dropped_transfers
    return ResultTable("dropped_transfers", "dropped_transfer", drops, columns, "Dropped transfers")


def dropped_grid(view: DelayView, shown: RowFilter) -> TextTable:
    """Returns the dropped transfers with an end on the chosen line or at the chosen station."""
    graph = view.result.graph
    is_chosen = shown.events(graph)
    drops = [
        drop
        for drop in view.result.dropped_transfers
        if is_chosen[graph.index[drop.transfer.source]] or is_chosen[graph.index[drop.transfer.target]]
    ]
    return dropped_table(view).text_table(shown, drops)


def totals_table(result: Simulation, by: Literal["line", "station"]) -> ResultTable:
    graph = result.graph
    labels = graph.lines if by == "line" else graph.stations
    name_of = str if by == "line" else graph.station_name
    columns = [
        Column(by, by.capitalize(), lambda sums: sums.name or None, lambda sums: name_of(sums.name)),
        Column("late_events", "Late events"),
        Column("primary", "Primary"),
        Column("knock_on", "Knock-on"),
        Column("structural", "Structural", text=lambda sums: sums.structural or ""),
    ]
    return ResultTable(
        f"{by}s", by, result.totals_by(labels), columns, in_unit(graph, f"Total delay by {by}")
    )


def totals_grids(result: Simulation, shown: RowFilter) -> list[TextTable]:
    """Returns the sums of the chosen lines, and those of the chosen stations."""
    graph = result.graph
    is_chosen = shown.events(graph)

    def grid(table: ResultTable, labels: Labels) -> TextTable:
        wanted = set(labels[is_chosen].tolist()) - {""}
        return table.text_table(shown, [sums for sums in table.rows if sums.name in wanted])

    return [
        grid(totals_table(result, "line"), graph.lines),
        grid(totals_table(result, "station"), graph.stations),
    ]


def _time_cell(view: DelayView, cell: by_train.Cell, *, actual: bool = False) -> NumericCell:
    return view.style.time_cell(view.clock, view.ticks(cell, actual=actual))
