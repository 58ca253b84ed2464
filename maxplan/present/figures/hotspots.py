"""Hotspots: line by hour, and on the map."""

from collections import defaultdict

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from maxplan.analysis.delay.hotspots import Hotspots
from maxplan.analysis.delay.spots import weak_places
from maxplan.present.delay.hotspots import answer, by_line
from maxplan.present.figures.canvas import BLUE, RED, Labeller, add_legend, heat_map, label, new_figure
from maxplan.present.figures.network import Map
from maxplan.present.page import RowFilter

_MOST_LINES, _MOST_NAMES = 30, 10
_LARGEST = 15  # the radius of a station's circle, in points


def draw(found: Hotspots) -> Figure:
    chart, rows = Map(found.graph), min(len(by_line(found)[1]), _MOST_LINES)
    heights = [1 + 0.22 * rows, min(chart.height, 6.5)]
    note = f"{answer(found, next(weak_places(found), None), RowFilter())} {chart.note}"
    figure = new_figure(f"Hotspots of {found.graph.network.name or 'the network'}", note, sum(heights) + 1.4)
    above, below = figure.subplots(2, 1, height_ratios=heights)
    _draw_hours(above, found)
    _draw_places(figure, below, chart, found)
    return figure


def _draw_hours(axes: Axes, found: Hotspots) -> None:
    hours, lines = by_line(found)
    names, unit = list(lines)[:_MOST_LINES], found.graph.unit
    columns = hours if found.plan.is_day else [None]
    cells = [[lines[name].get(hour) for hour in columns] for name in names]
    means = np.array(
        [[float(cell.knock_on / cell.trains) if cell else np.nan for cell in row] for row in cells]
    )
    rows = [label(name or "(no line)", 22) for name in names]
    if found.plan.is_day:
        heat_map(axes, means, np.arange(len(hours) + 1) - 0.5, rows, f"Knock-on ({unit})", "Oranges")
        axes.set_xticks(range(len(hours)), [f"{hour:02}" for hour in hours], fontsize=8)
        axes.set_xlabel("Hour in which the train leaves")
    else:
        axes.barh(range(len(rows)), means[:, 0], color=BLUE, tick_label=rows)
        axes.invert_yaxis()
        axes.set_xlabel(f"Knock-on ({unit})")
    some = f", on the worst {len(names)} of {len(lines)} lines" * (len(names) < len(lines))
    axes.set_title(f"What one late train costs the others on average{some}", loc="left", fontsize=9.5)


def _draw_places(figure: Figure, axes: Axes, chart: Map, found: Hotspots) -> None:
    shares = defaultdict[str, float](float)
    for place in found.places:
        if place.station in chart.position:
            shares[place.station] += float(place.knock_on / found.knock_on)
    stations = sorted(shares, key=lambda station: -shares[station])
    radius = [_LARGEST * (shares[station] / shares[stations[0]]) ** 0.5 for station in stations]
    legend = chart.draw(axes)
    if len(chart.degree) <= 150:
        chart.mark(axes, chart.degree.keys() - shares.keys(), "o", "white")
    points = chart.at(stations)
    axes.scatter(
        points[:, 0],
        points[:, 1],
        s=(2 * np.array(radius)) ** 2,
        c=RED,
        alpha=0.7,
        edgecolors="black",
        linewidths=0.6,
        zorder=6,
    )
    # Long outer branches would leave no room for the centre, where the circles are.
    core = points[
        : max(_MOST_NAMES, 1 + int(np.cumsum([shares[station] for station in stations]).searchsorted(0.8)))
    ]
    half = 0.6 * np.ptp(core, axis=0).max() if len(core) >= _MOST_NAMES else np.inf
    if is_cut := 0 < half < max(chart.extent) / 4:
        centre = (core.min(axis=0) + core.max(axis=0)) / 2
        axes.ignore_existing_data_limits = True
        axes.update_datalim([centre - 0.55 * np.ptp(core, axis=0), centre + 0.55 * np.ptp(core, axis=0)])
        axes.autoscale_view()
    axes.set_title(
        f"Where delay jumps from one train to another{'; the outer parts are left out' * bool(is_cut)}",
        loc="left",
        fontsize=9.5,
    )
    circle = Line2D(
        [], [], marker="o", linestyle="", markersize=10, color=RED, markeredgecolor="black", alpha=0.7
    )
    add_legend(figure, [*legend, (circle, "Share of knock-on")])

    labeller, named = Labeller(axes), list(zip(stations, radius))[:_MOST_NAMES]
    named += [
        (station, 4) for station in chart.degree if station not in dict(named) and len(chart.degree) <= 30
    ]
    for station, size in named:
        labeller.reserve(chart.position[station], 0.5 * size)
    for station, size in named:
        ways = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)]
        places = [
            (chart.position[station], (x * far, y * far))
            for far in (int(size) + 1, int(size) + 7)
            for x, y in ways
        ]
        labeller.put(
            f"{label(found.graph.station_name(station), 28)}{f' {shares[station]:.0%}' * (shares[station] >= 0.005)}",
            places,
            fontsize=8,
        )
