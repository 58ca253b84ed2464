"""A timed network's timetable as travellers know it: a column for each train, and the stations down the side."""

import numpy as np

from maxplan.errors import count_of
from maxplan.formats.sheet.layout import TrainTable, tables_of
from maxplan.graph.graph import EventGraph
from maxplan.graph.runs import has_times_between
from maxplan.present.delay.hotspots import line_name
from maxplan.present.page import Cell, NumericCell, RowFilter, TextTable, capital
from maxplan.timetable.train import Train
from maxplan.timetable.values import MINUTE, say_clock

_ABREAST = 8  # trains
_LONGEST_NAME = 14  # letters; an import's longer names are made of what the table shows anyway
_MOST_TABLES = 8


def timetable_grids(graph: EventGraph, trains: list[Train], shown: RowFilter) -> list[str | TextTable]:
    """Returns the tables of each line and direction, with a sentence for whatever is left out."""
    is_chosen = np.zeros(len(graph.trains.names) + 1, dtype=bool)  # the last stands for events of no train
    is_chosen[graph.train_of[shown.events(graph)]] = True
    tables = tables_of([train for train in trains if is_chosen[train.number]])
    printed = tables if shown.top is not None else tables[:_MOST_TABLES]
    blocks = [block for table in printed for block in _blocks_of(graph, table, shown)]
    if more := len(tables) - len(printed):
        blocks.append(
            f"{count_of(more, 'more table')} left out; --line picks one, and `maxplan export sheet` writes all."
        )
    return blocks


def _blocks_of(graph: EventGraph, table: TrainTable, shown: RowFilter) -> list[str | TextTable]:
    """Returns one table in pieces that fit a terminal. Unasked, a long one gives only its first piece."""
    count = shown.cut(len(table.trains))
    if shown.top is None and count < len(table.trains):
        count = min(len(table.trains), _ABREAST)
    blocks: list[str | TextTable] = [
        _grid(graph, table, slice(first, min(first + _ABREAST, count))) for first in range(0, count, _ABREAST)
    ]
    if more := len(table.trains) - count:
        blocks.append(
            f"{count_of(more, 'more train')} left out; --window picks a time, and --top 0 shows all."
        )
    return blocks


def _grid(graph: EventGraph, table: TrainTable, columns: slice) -> TextTable:
    """Returns these columns of a table, without the rows in which they have no time."""
    trains = table.trains[columns]
    seconds = has_times_between(trains, MINUTE)
    rows: list[list[Cell]] = []
    station_above = None
    for row in table.rows:
        cells = row.cells[columns]
        if not any(isinstance(cell, int) for cell in cells):
            continue
        texts = [cell if isinstance(cell, str) else say_clock(cell, seconds=seconds) for cell in cells]
        name = "" if row.station == station_above else graph.station_name(row.station)
        rows.append([name, row.label, *map(NumericCell, texts)])
        station_above = row.station
    title = " to ".join(map(graph.station_name, table.ends))
    if table.line:
        title = f"{capital(line_name(table.line))}: {title}"
    return TextTable(title, ["Station", "", *(_heading(graph, train) for train in trains)], rows)


def _heading(graph: EventGraph, train: Train) -> str:
    if graph.network.is_imported and len(train.name) > _LONGEST_NAME:
        return say_clock(train.start_ticks)[:5]
    return train.name
