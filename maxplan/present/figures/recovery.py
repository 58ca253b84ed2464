"""Recovery times: a heat map, or the most fragile events of a large network."""

import numpy as np
from matplotlib.figure import Figure

from maxplan.analysis.delay.recovery import Recovery
from maxplan.graph.naming import train_or_event_name
from maxplan.graph.times import to_floats
from maxplan.present.delay.recovery import REACH, one_a_train
from maxplan.present.events import time_cell
from maxplan.present.figures.canvas import BLUE, heat_map, label, new_figure

_MOST_EVENTS = 20


def draw(result: Recovery) -> Figure:
    graph = result.graph
    if result.matrix is None or graph.timed:
        return _most_fragile(result)
    title = "Recovery times" + ("" if result.plan.is_day else f" at a period of {graph.text(result.tau)}")
    note = "The largest delay at the row's event that never reaches the column's. A blank means that no delay can."
    names = [label(name, 20) for name in graph.events]
    figure = new_figure(title, note, min(3.2 + 0.2 * len(names), 9.5))
    axes = figure.add_subplot()
    values = np.array([row.floats() for row in result.matrix.values()], dtype=float)
    heat_map(axes, values, np.arange(len(names) + 1) - 0.5, names, f"Recovery time ({graph.unit})", "Blues_r")
    upright = len(names) * max(map(len, names)) > 70
    axes.set_xticks(range(len(names)), names, rotation=90 * upright, fontsize=8 if len(names) <= 40 else 6.5)
    axes.set(xlabel="Event reached", ylabel="Event delayed")
    return figure


def _most_fragile(result: Recovery) -> Figure:
    graph, ranked = result.graph, result.ranking
    times = to_floats(result.recovery.ticks[ranked], result.recovery.scale)
    first = (one_a_train(result, ranked) if graph.timed else ranked)[:_MOST_EVENTS].tolist()
    note = f"The {len(first)} of {graph.arcs.size:,} events with the shortest recovery time: the delay above which another trip is hit. Of equals, those that hit most come first."
    figure = new_figure(
        "The most fragile events", note if first else "No delay can pass from one trip to another.", 5.6
    )
    left, right = figure.subplots(1, 2, width_ratios=[1.5, 1])
    names = [
        ", ".join(
            filter(
                None,
                [
                    label(train_or_event_name(graph, e), 26),
                    label(graph.station_of(e), 18),
                    time_cell(graph, e) if graph.timed else "",
                ],
            )
        )
        for e in first
    ]
    bars = left.barh(range(len(first)), [result.reach.get(event, 0) for event in first], color=BLUE)
    left.bar_label(
        bars,
        [f"above {graph.text(result.recovery.at(event) or 0)}" for event in first],
        fontsize=7,
        padding=3,
    )
    left.set_yticks(range(len(first)), names, fontsize=8)
    left.invert_yaxis()
    left.set(xlabel=REACH, xlim=(0, left.get_xlim()[1] * 1.9))
    if first:
        sizes = np.linspace(0, np.quantile(times, 0.95) or 1, 200)
        right.step(
            sizes, 100 * times.searchsorted(sizes, side="right") / graph.arcs.size, where="post", color=BLUE
        )
    right.set(
        xlabel=f"Size of a delay ({graph.unit})",
        ylabel="Events from which it passes on (%)",
        ylim=(0, 100),
    )
    right.set_xlim(left=0)
    right.grid(color="#E6E6E6")
    return figure
