"""How a delay spreads and dies out."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from maxplan.analysis.delay.by_train import Cell
from maxplan.analysis.delay.simulate import Simulation
from maxplan.arrays import Floats, Indices, encode
from maxplan.errors import InputError
from maxplan.graph.naming import example_delay, train_or_event_name
from maxplan.graph.rules import Rule
from maxplan.present.delay.late_trains import DelayView
from maxplan.present.delay.simulate import answer, summary
from maxplan.present.figures.canvas import BLUE, PALE, RED, add_legend, heat_map, label, new_figure, time_axis
from maxplan.timetable.values import MINUTE

_MOST_ROWS = 18
_MOST_COLUMNS = 60
_STYLES: dict[str, dict[str, Any]] = {
    "Primary": {"color": RED, "hatch": "//"},
    "Knock-on": {"color": BLUE},
    "Structural": {"color": PALE, "hatch": ".."},
}


_BY_TRAIN = {"Primary": "The delayed train", "Knock-on": "Other trains", "Structural": "From violations"}


def draw(run: DelayView, by: str | None = None) -> Figure:
    """`by` is "train", "line" or "station". By default a timed network is told by train."""
    result, graph = run.result, run.result.graph
    if not result.cells:
        raise InputError(f"nothing is late, so there is nothing to draw. Try {example_delay(graph)}")
    by = by or ("train" if graph.timed else "line")
    first, last, edges, by_period = _columns(run)
    cells, column = _worst_of_each_train(result, first, last)
    labels = {"train": graph.train_names, "line": graph.lines, "station": graph.stations}[by]
    row, names = encode([labels[cell.event] or graph.events[cell.event] for cell in cells])
    grid = np.zeros((len(names), len(edges) - 1))
    np.add.at(grid, (row, column), [cell.delay / result.plan.scale for cell in cells])
    worst = np.argsort(-grid.sum(axis=1), kind="stable")[:_MOST_ROWS]
    worst = worst[np.lexsort((worst, (grid[worst] > 0).argmax(axis=1)))]

    cut = f" The {len(worst)} worst of {len(names)} {by}s are shown." if len(worst) < len(names) else ""
    figure = new_figure(answer(run), summary(run) + cut, 4.4 + 0.22 * len(worst))
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[2, 0.6 + 0.22 * len(worst)])
    base, legend = np.zeros(len(edges) - 1), []
    middle, width = (edges[1:] + edges[:-1]) / 2, 0.85 * np.diff(edges)
    for name, amounts in _kinds(result, cells).items():
        if (amount := np.bincount(column, np.maximum(amounts, 0) / result.plan.scale, len(base))).any():
            legend.append(
                (
                    top.bar(middle, amount, width, base, edgecolor="white", linewidth=0, **_STYLES[name]),
                    _BY_TRAIN[name] if graph.timed else name,
                )
            )
            base = base + amount
    top.set_ylabel(f"Total delay ({graph.unit})")
    top.set_ylim(0, base.max() * 1.08)
    rows = [label(graph.station_name(names[at]) if by == "station" else names[at], 40) for at in worst]
    heat_map(
        bottom, np.where(grid[worst] > 0, grid[worst], np.nan), edges, rows, f"Delay ({graph.unit})", "Blues"
    )
    bottom.set_ylabel(by.capitalize())
    if by_period:
        bottom.set_xlabel("Day" if result.plan.is_day else f"Period (of {graph.text(result.tau)})")
        bottom.xaxis.set_major_locator(MaxNLocator(integer=True))
    else:
        time_axis(bottom, run.clock, edges[0], edges[-1])
    add_legend(figure, legend)
    return figure


def _worst_of_each_train(result: Simulation, first: Indices, last: Indices) -> tuple[list[Cell], Indices]:
    """The cells that count, each with its column. A timed train counts once in a column."""
    graph, worst = result.graph, dict[tuple[object, int], Cell]()
    for cell, start, end in zip(result.cells, first.tolist(), last.tolist()):
        for column in range(start, end + 1):
            key = train_or_event_name(graph, cell.event) if graph.timed else cell[:2], column
            worst[key] = max(worst.get(key, cell), cell, key=lambda cell: cell.delay)
    return list(worst.values()), np.array([column for _, column in worst])


def _kinds(result: Simulation, cells: list[Cell]) -> dict[str, Floats]:
    """In a timed network, all of a delayed train's own delay counts as primary."""
    graph = result.graph
    delayed = {train.train for train in result.trains if train.primary and graph.timed}
    primary = [cell.added if graph.train_names[cell.event] in delayed else cell.primary for cell in cells]
    own, added, structural = (
        np.array(values, dtype=float)
        for values in (primary, [cell.added for cell in cells], [cell.structural for cell in cells])
    )
    return dict(zip(_STYLES, (own, added - own, structural)))


class _Columns(NamedTuple):
    first: Indices  # the columns that each cell covers
    last: Indices
    edges: Floats
    are_periods: bool  # within a few periods, times tell more


def _columns(run: DelayView) -> _Columns:
    result, graph = run.result, run.result.graph
    periods = np.array([cell.period for cell in result.cells])
    if not graph.timed or (np.ptp(periods) >= 3 and (graph.is_day or not run.clock.on_clock)):
        width = -(-result.periods // _MOST_COLUMNS)
        return _Columns(
            periods // width, periods // width, np.arange(-(-result.periods // width) + 1) * width - 0.5, True
        )
    times = np.array(
        [float((run.ticks(cell, actual=True) + run.clock.origin) / graph.scale) for cell in result.cells]
    )
    span = np.ptp(times) * graph.scale / MINUTE
    step = next((step for step in (1, 2, 5, 10, 15, 30) if span <= 20 * step), 60 * (1 + span // 1200))
    step *= MINUTE / graph.scale
    first, last = times.min() // step, times.max() // step
    # A train stays late between two of its events, however far apart they are.
    when, since = {cell[:2]: time for cell, time in zip(result.cells, times)}, times.copy()
    for at, cell in enumerate(result.cells):
        if cell.cause >= 0 and graph.rule[cell.cause] <= Rule.DWELL:
            before = cell.period - graph.arcs.periods[cell.cause], graph.arcs.source[cell.cause]
            since[at] = when.get(before, times[at])
    start, end = ((values // step - first).astype(np.int64) for values in (since, times))
    return _Columns(start, end, np.arange(first, last + 2) * step, False)
