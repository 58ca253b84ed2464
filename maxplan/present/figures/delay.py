"""How a delay spreads and dies out."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from maxplan.analysis.delay.simulate import Simulation
from maxplan.arrays import Floats, Indices, encode
from maxplan.errors import InputError
from maxplan.present.figures.canvas import BLUE, PALE, RED, add_legend, heat_map, label, new_figure, time_axis
from maxplan.present.simulate import answer, summary

_MOST_ROWS = 18
_MOST_COLUMNS = 60
_KINDS = [
    ("primary", "Primary", RED, "//"),
    ("knock_on", "Knock-on", BLUE, ""),
    ("structural", "Structural", PALE, ".."),
]


def draw(run: Simulation, by: str = "line") -> Figure:
    graph, scale = run.graph, run.plan.scale
    if not run.cells:
        raise InputError(f"nothing is late, so there is nothing to draw. Try --delay {graph.events[0]}:0:5")
    labels = graph.lines if by == "line" else graph.stations
    row, names = encode([labels[cell.event] or graph.events[cell.event] for cell in run.cells])
    column, edges, by_period = _columns(run)
    grid = np.zeros((len(names), len(edges) - 1))
    np.add.at(grid, (row, column), [cell.delay / scale for cell in run.cells])
    worst = np.sort(np.argsort(-grid.sum(axis=1), kind="stable")[:_MOST_ROWS])

    note = summary(run) + (
        f" The {len(worst)} worst of {len(names)} {by}s are shown." if len(worst) < len(names) else ""
    )
    figure = new_figure(answer(run), note, 4.4 + 0.22 * len(worst))
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[2, 0.6 + 0.22 * len(worst)])
    base, legend = np.zeros(len(edges) - 1), []
    for key, name, colour, hatch in _KINDS:
        amount = np.bincount(column, [max(getattr(cell, key), 0) / scale for cell in run.cells], len(base))
        if amount.any():
            middle, width = (edges[1:] + edges[:-1]) / 2, 0.85 * np.diff(edges)
            legend.append(
                (
                    top.bar(
                        middle, amount, width, base, color=colour, hatch=hatch, edgecolor="white", linewidth=0
                    ),
                    name,
                )
            )
            base = base + amount
    top.set_ylabel(f"Total delay ({graph.unit})")
    top.set_ylim(0, base.max() * 1.08)
    rows = [label(graph.station_name(names[at]) if by == "station" else names[at]) for at in worst]
    heat_map(
        bottom, np.where(grid[worst] > 0, grid[worst], np.nan), edges, rows, f"Delay ({graph.unit})", "Blues"
    )
    bottom.set_ylabel(by.capitalize())
    if by_period:
        bottom.set_xlabel(f"Period (of {graph.text(run.tau)})")
        bottom.xaxis.set_major_locator(MaxNLocator(integer=True))
    else:
        time_axis(bottom, graph, edges[0], edges[-1])
    add_legend(figure, legend)
    return figure


def _columns(run: Simulation) -> tuple[Indices, Floats, bool]:
    """Each cell's column, the columns' edges, and whether they are periods: within a few, times tell more."""
    periods = np.array([cell.period for cell in run.cells])
    if not run.graph.timed or np.ptp(periods) >= 3:
        width = -(-run.periods // _MOST_COLUMNS)
        return periods // width, np.arange(-(-run.periods // width) + 1) * width - 0.5, True
    times = np.array(
        [
            (int(run.plan.times[cell.event]) + cell.period * run.plan.period) / run.plan.scale
            for cell in run.cells
        ]
    )
    edges = np.asarray(MaxNLocator(20, steps=[1, 2, 5, 10]).tick_values(times.min(), times.max() + 1))
    edges = np.append(edges, 2 * edges[-1] - edges[-2])
    return edges.searchsorted(times, side="right") - 1, edges, False
