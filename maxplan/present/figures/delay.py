"""How a delay spreads and dies out: its total over time, above a heat map of whom it hits."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from maxplan.analysis.delay.by_train import Cell
from maxplan.analysis.delay.simulate import Simulation
from maxplan.arrays import Floats, Indices, encode
from maxplan.errors import InputError
from maxplan.graph.naming import example_delay, train_or_event_name
from maxplan.graph.rules import WITHIN_TRIP
from maxplan.present.delay.late_trains import DelayView
from maxplan.present.delay.simulate import answer, summary
from maxplan.present.delay.style import style_of
from maxplan.present.figures.canvas import LegendEntry, add_legend, new_figure
from maxplan.present.figures.colours import BLUE, PALE, RED
from maxplan.present.figures.heat_map import draw_heat_map
from maxplan.present.figures.labels import short_name
from maxplan.present.figures.options import DelayRows
from maxplan.present.figures.time_axis import set_time_axis
from maxplan.present.style import figure_style, page_style
from maxplan.timetable.values import MINUTE

_MOST_ROWS = 18
_ROW_HEIGHT = 0.22  # inches
_MOST_PERIOD_COLUMNS = 60
_MOST_TIME_COLUMNS = 20
_ROUND_WIDTHS = (1, 2, 5, 10, 15, 30)  # of a column, in minutes


class _Columns(NamedTuple):
    """How time is cut into columns."""

    first: Indices  # for each cell of the simulation, the first column that it covers
    last: Indices
    edges: Floats
    are_periods: bool  # else they are times, in the unit

    @property
    def number(self) -> int:
        return len(self.edges) - 1


class _CountedCells(NamedTuple):
    """The late events that the figure adds up. One that covers several columns is here once for each."""

    cells: list[Cell]
    columns: Indices


class _Layer(NamedTuple):
    """One kind of delay, in the stacked bars."""

    name: str
    delays: Floats  # for each counted cell, in the plan's steps
    style: dict[str, Any]


def draw(run: DelayView, by: DelayRows | None = None) -> Figure:
    """Returns the figure of a simulated delay. By default the rows are trains, or in a counted network lines."""
    result = run.result
    graph = result.graph
    if not result.cells:
        raise InputError(f"nothing is late, so there is nothing to draw. Try {example_delay(graph)}")
    by = by or figure_style(graph).delay_rows
    columns = _columns(run)
    counted = _worst_of_each_train(result, columns)
    names, delays = _delays_by_row(result, counted, columns, by)
    shown = _worst_rows(delays)

    note = summary(run)
    if len(shown) < len(names):
        note += f" The {len(shown)} worst of {len(names)} {by}s are shown."
    rows_height = _ROW_HEIGHT * len(shown)
    figure = new_figure(answer(run), note, 4.4 + rows_height)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[2, 0.6 + rows_height])
    legend = _draw_totals(top, result, counted, columns)
    draw_heat_map(
        bottom,
        np.where(delays[shown] > 0, delays[shown], np.nan),
        [short_name(names[row], 40) for row in shown],
        meaning=f"Delay ({graph.unit})",
        colours="Blues",
        edges=columns.edges,
    )
    bottom.set_ylabel(by.capitalize())
    _name_columns(bottom, run, columns)
    add_legend(figure, legend)
    return figure


def _worst_of_each_train(result: Simulation, columns: _Columns) -> _CountedCells:
    """Returns each train's worst cell in each column. In a counted network, every cell counts."""
    graph = result.graph
    by_train = style_of(result.plan).sums_up_by_train
    worst: dict[tuple[object, int], Cell] = {}  # by train and column
    for cell, first, last in zip(result.cells, columns.first.tolist(), columns.last.tolist()):
        train = train_or_event_name(graph, cell.event) if by_train else (cell.period, cell.event)
        for column in range(first, last + 1):
            if (train, column) not in worst or cell.delay > worst[train, column].delay:
                worst[train, column] = cell
    return _CountedCells(list(worst.values()), np.array([column for _, column in worst]))


def _delays_by_row(
    result: Simulation, counted: _CountedCells, columns: _Columns, by: DelayRows
) -> tuple[list[str], Floats]:
    """Returns the names of all rows, and the total delay in each row and column."""
    graph = result.graph
    labels = graph.lines if by == "line" else graph.stations
    names = [
        result.train_name(cell.event, cell.period) if by == "train" else labels[cell.event]
        for cell in counted.cells
    ]
    rows, keys = encode([name or graph.events[cell.event] for name, cell in zip(names, counted.cells)])
    delays = np.zeros((len(keys), columns.number))
    np.add.at(delays, (rows, counted.columns), [cell.delay / result.plan.scale for cell in counted.cells])
    return [graph.station_name(key) if by == "station" else key for key in keys], delays


def _worst_rows(delays: Floats) -> Indices:
    """Returns the rows with the most delay, in the order in which the delay reaches them."""
    worst = np.argsort(-delays.sum(axis=1), kind="stable")[:_MOST_ROWS]
    first_late_column = (delays[worst] > 0).argmax(axis=1)
    return worst[np.lexsort((worst, first_late_column))]


def _draw_totals(
    axes: Axes, result: Simulation, counted: _CountedCells, columns: _Columns
) -> list[LegendEntry]:
    """Draws a stacked bar for each column, and returns the legend's entries."""
    middles = (columns.edges[1:] + columns.edges[:-1]) / 2
    widths = 0.85 * np.diff(columns.edges)
    stacked = np.zeros(columns.number)
    legend = []
    for layer in _layers(result, counted.cells):
        heights = np.bincount(
            counted.columns, np.maximum(layer.delays, 0) / result.plan.scale, columns.number
        )
        if heights.any():
            bars = axes.bar(middles, heights, widths, stacked, edgecolor="white", linewidth=0, **layer.style)
            legend.append(LegendEntry(bars, layer.name))
            stacked = stacked + heights
    axes.set_ylabel(f"Total delay ({result.graph.unit})")
    axes.set_ylim(0, stacked.max() * 1.08)
    return legend


def _layers(result: Simulation, cells: list[Cell]) -> list[_Layer]:
    """Returns the cells' delays, split by kind. In a timed network, all of a delayed train's delay is primary."""
    graph = result.graph
    if style_of(result.plan).sums_up_by_train:
        names = ["The delayed train", "Other trains", "From violations"]
        delayed_trains = {graph.train_names[train.first.event] for train in result.trains if train.primary}
    else:
        names = ["Primary", "Knock-on", "Structural"]
        delayed_trains = set()
    added = np.array([cell.added for cell in cells], dtype=float)
    on_delayed_train = [graph.train_names[cell.event] in delayed_trains for cell in cells]
    primary = np.where(on_delayed_train, added, np.array([cell.primary for cell in cells], dtype=float))
    structural = np.array([cell.structural for cell in cells], dtype=float)
    return [
        _Layer(names[0], primary, {"color": RED, "hatch": "//"}),
        _Layer(names[1], added - primary, {"color": BLUE}),
        _Layer(names[2], structural, {"color": PALE, "hatch": ".."}),
    ]


def _name_columns(axes: Axes, run: DelayView, columns: _Columns) -> None:
    result = run.result
    if columns.are_periods:
        shows_repeating = page_style(result.plan).shows_repeating
        axes.set_xlabel(f"Period (of {result.graph.text(result.tau)})" if shows_repeating else "Day")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    else:
        set_time_axis(axes, run.clock, columns.edges[0], columns.edges[-1])


def _columns(run: DelayView) -> _Columns:
    """Returns columns of time where that tells more than columns of periods."""
    style = figure_style(run.result.graph)
    periods = np.array([cell.period for cell in run.result.cells])
    lasts_few_periods = np.ptp(periods) < 3
    clock_tells_periods_apart = run.clock.on_clock and style.clock_tells_periods_apart
    if style.allows_columns_of_time and (lasts_few_periods or clock_tells_periods_apart):
        return _time_columns(run)
    periods_in_column = math.ceil(run.result.periods / _MOST_PERIOD_COLUMNS)
    number = math.ceil(run.result.periods / periods_in_column)
    column = periods // periods_in_column
    return _Columns(column, column, np.arange(number + 1) * periods_in_column - 0.5, are_periods=True)


def _time_columns(run: DelayView) -> _Columns:
    """Returns columns of a round number of minutes, from the first late event to the last."""
    scale = run.result.graph.scale
    ticks = [run.ticks(cell, actual=True) + run.clock.origin for cell in run.result.cells]
    times = np.array([float(time / scale) for time in ticks])
    width = _minutes_in_column(np.ptp(times) * scale / MINUTE) * (MINUTE / scale)
    leftmost = times.min() // width
    rightmost = times.max() // width
    return _Columns(
        first=(_late_since(run.result, times) // width - leftmost).astype(np.int64),
        last=(times // width - leftmost).astype(np.int64),
        edges=np.arange(leftmost, rightmost + 2) * width,
        are_periods=False,
    )


def _minutes_in_column(minutes_shown: float) -> float:
    for width in _ROUND_WIDTHS:
        if minutes_shown <= _MOST_TIME_COLUMNS * width:
            return width
    return 60 * (1 + minutes_shown // (_MOST_TIME_COLUMNS * 60))


def _late_since(result: Simulation, times: Floats) -> Floats:
    """Returns, for each cell, the time of its train's late event before it, else its own time.

    A train stays late between two of its events, however far apart they are.
    """
    graph = result.graph
    time_of = {(cell.period, cell.event): time for cell, time in zip(result.cells, times)}
    since = times.copy()
    for at, cell in enumerate(result.cells):
        if cell.cause >= 0 and graph.rule[cell.cause] in WITHIN_TRIP:
            period = cell.period - graph.arcs.periods[cell.cause]
            since[at] = time_of.get((period, graph.arcs.source[cell.cause]), times[at])
    return since
