"""Recovery times: a heat map, or the most fragile events of a large network."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from maxplan.analysis.delay.recovery import Recovery
from maxplan.arrays import Floats
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import train_or_event_name
from maxplan.graph.times import to_floats
from maxplan.present.delay.recovery import REACH, one_a_train
from maxplan.present.events import time_cell
from maxplan.present.figures.canvas import new_figure
from maxplan.present.figures.colours import BLUE, GRID_GREY
from maxplan.present.figures.heat_map import draw_heat_map, font_size_for
from maxplan.present.figures.labels import short_name
from maxplan.present.style import figure_style, page_style

_MOST_EVENTS = 20
_MOST_LETTERS_ACROSS = 70  # with more, the names of the columns stand upright


def draw(result: Recovery) -> Figure:
    """Returns the whole matrix of a small counted network, and else the most fragile events."""
    if result.matrix is None or not figure_style(result.graph).draws_recovery_matrix:
        return _fragile_events_figure(result)
    return _matrix_figure(result, np.array([row.floats() for row in result.matrix.values()], dtype=float))


def _matrix_figure(result: Recovery, times: Floats) -> Figure:
    """Returns a heat map of the recovery times from each event to each other."""
    graph = result.graph
    title = "Recovery times"
    if page_style(result.plan).shows_repeating:
        title += f" at a period of {graph.text(result.tau)}"
    note = "The largest delay at the row's event that never reaches the column's. A blank means that no delay can."
    names = [short_name(name, 20) for name in graph.events]
    figure = new_figure(title, note, min(3.2 + 0.2 * len(names), 9.5))
    axes = figure.add_subplot()
    draw_heat_map(axes, times, names, meaning=f"Recovery time ({graph.unit})", colours="Blues_r")
    rotation = 90 if len(names) * max(map(len, names)) > _MOST_LETTERS_ACROSS else 0
    axes.set_xticks(range(len(names)), names, rotation=rotation, fontsize=font_size_for(len(names)))
    axes.set(xlabel="Event reached", ylabel="Event delayed")
    return figure


def _fragile_events_figure(result: Recovery) -> Figure:
    """Returns bars for the events with the shortest recovery times, beside a curve for all events."""
    graph = result.graph
    ranking = one_a_train(result, result.ranking)
    events = ranking[:_MOST_EVENTS].tolist()
    if events:
        note = f"The {len(events)} of {graph.arcs.size:,} events with the shortest recovery time: the delay above which another trip is hit. Of equals, those that hit most come first."
    else:
        note = "No delay can pass from one trip to another."
    figure = new_figure("The most fragile events", note, 5.6)
    left, right = figure.subplots(1, 2, width_ratios=[1.5, 1])
    _draw_reach(left, result, events)
    _draw_share_passing_on(right, result)
    return figure


def _draw_reach(axes: Axes, result: Recovery, events: list[int]) -> None:
    """Draws a bar for how far a delay at each event reaches, with its recovery time beside it."""
    graph = result.graph
    rows = range(len(events))
    bars = axes.barh(rows, [result.reach.get(event, 0) for event in events], color=BLUE)
    recovery_times = [f"above {graph.text(result.recovery.at(event) or 0)}" for event in events]
    axes.bar_label(bars, recovery_times, fontsize=7, padding=3)
    axes.set_yticks(rows, [_event_name(graph, event) for event in events], fontsize=8)
    axes.invert_yaxis()
    axes.set(xlabel=REACH, xlim=(0, axes.get_xlim()[1] * 1.9))  # with room for the text beside the bars


def _event_name(graph: EventGraph, event: int) -> str:
    parts = [short_name(train_or_event_name(graph, event), 26), short_name(graph.station_of(event), 18)]
    if page_style(graph).tells_events_by_time:
        parts.append(time_cell(graph, event))
    return ", ".join(part for part in parts if part)


def _draw_share_passing_on(axes: Axes, result: Recovery) -> None:
    """Draws, for each size of delay, the share of events from which it passes on to another trip."""
    graph = result.graph
    rising_times = to_floats(result.recovery.ticks[result.ranking], result.recovery.scale)
    if len(rising_times):
        delays = np.linspace(0, np.quantile(rising_times, 0.95) or 1, 200)
        percentages = 100 * rising_times.searchsorted(delays, side="right") / graph.arcs.size
        axes.step(delays, percentages, where="post", color=BLUE)
    axes.set(
        xlabel=f"Size of a delay ({graph.unit})", ylabel="Events from which it passes on (%)", ylim=(0, 100)
    )
    axes.set_xlim(left=0)
    axes.grid(color=GRID_GREY)
