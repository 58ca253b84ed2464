"""A timed network's timetable as travellers know it: a column for each train, and the stations down the side."""

import numpy as np

from maxplan.errors import count_of
from maxplan.formats.sheet.layout import TrainTable, tables_of
from maxplan.graph.graph import EventGraph
from maxplan.graph.runs import Run
from maxplan.present.delay.hotspots import line_name
from maxplan.present.page import Cell, NumericCell, RowFilter, TextTable, capital
from maxplan.timetable.values import MINUTE, say_clock

_ABREAST = 8  # trains
_LONGEST_NAME = 14  # letters; an import's longer names are made of what the table shows anyway
_MOST_TABLES = 8


def timetable_grids(graph: EventGraph, runs: list[Run], shown: RowFilter) -> list[str | TextTable]:
    chosen = np.zeros(len(graph.trains.names) + 1, dtype=bool)
    chosen[graph.train_of[shown.events(graph)]] = True
    tables, blocks = tables_of([run for run in runs if chosen[run.train]]), list[str | TextTable]()
    first = tables if shown.top is not None else tables[:_MOST_TABLES]
    for table in first:
        count = shown.cut(len(table.runs))
        count = min(len(table.runs), _ABREAST) if shown.top is None and count < len(table.runs) else count
        blocks += [
            _grid(graph, table, slice(at, min(at + _ABREAST, count))) for at in range(0, count, _ABREAST)
        ]
        if more := len(table.runs) - count:
            blocks.append(
                f"{count_of(more, 'more train')} left out; --window picks a time, and --top 0 shows all."
            )
    if more := len(tables) - len(first):
        blocks.append(
            f"{count_of(more, 'more table')} left out; --line picks one, and `maxplan export sheet` writes all."
        )
    return blocks


def _grid(graph: EventGraph, table: TrainTable, columns: slice) -> TextTable:
    runs = table.runs[columns]
    seconds = any((time or 0) % MINUTE for run in runs for stop in run.stops for time in stop[1:])
    rows: list[list[Cell]] = []
    before = None
    for row in table.rows:
        if any(isinstance(cell, int) for cell in row.cells[columns]):
            cells = [
                NumericCell(cell if isinstance(cell, str) else say_clock(cell, seconds=seconds))
                for cell in row.cells[columns]
            ]
            rows.append([graph.station_name(row.station) * (row.station != before), row.label, *cells])
            before = row.station
    names = [
        say_clock(run.start)[:5] if graph.network.is_imported and len(run.name) > _LONGEST_NAME else run.name
        for run in runs
    ]
    way = " to ".join(map(graph.station_name, table.ends))
    return TextTable(
        f"{capital(line_name(table.line))}: {way}" if table.line else way, ["Station", "", *names], rows
    )
