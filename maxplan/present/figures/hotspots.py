"""Hotspots: by line and hour, and on the map."""

from collections import defaultdict

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from maxplan.analysis.delay.hotspots import Hotspots
from maxplan.analysis.delay.spots import weak_places
from maxplan.arrays import Floats
from maxplan.present.delay.hotspot_sentences import answer
from maxplan.present.delay.hotspot_tables import HoursByLine, by_line
from maxplan.present.figures.canvas import LegendEntry, add_legend, new_figure
from maxplan.present.figures.colours import BLUE, RED
from maxplan.present.figures.heat_map import draw_heat_map
from maxplan.present.figures.labels import Labeller, LabelPlace, short_name
from maxplan.present.figures.station_map import StationMap
from maxplan.present.page import RowFilter
from maxplan.present.style import figure_style

_MOST_LINES = 30
_MOST_NAMES = 10  # of stations, unless the map is small
_LARGEST_RADIUS = 15  # of a station's circle, in points
_PLAIN_RADIUS = 4  # that a name keeps from any other station
_SMALLEST_SHARE_SHOWN = 0.005  # a smaller one would be written as 0%
_DIRECTIONS = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)]


def draw(result: Hotspots) -> Figure:
    """Returns the mean knock-on of each line, above a map of where delay jumps between trains."""
    station_map = StationMap(result.graph)
    table = by_line(result)
    heights = [1 + 0.22 * min(len(table.lines), _MOST_LINES), min(station_map.height, 6.5)]
    title = f"Hotspots of {result.graph.network.name or 'the network'}"
    note = f"{answer(result, next(weak_places(result), None), RowFilter())} {station_map.note}"
    figure = new_figure(title, note, sum(heights) + 1.4)
    above, below = figure.subplots(2, 1, height_ratios=heights)
    _draw_lines(above, result, table)
    shares = _shares_of_knock_on(result, station_map)
    add_legend(figure, _draw_places(below, station_map, shares))
    _name_places(below, station_map, shares)
    return figure


def _draw_lines(axes: Axes, result: Hotspots, table: HoursByLine) -> None:
    """Draws each line's mean knock-on: for a day as a heat map by hour, else as bars."""
    lines = list(table.lines)[:_MOST_LINES]
    names = [short_name(line or "(no line)", 22) for line in lines]
    meaning = f"Knock-on ({result.graph.unit})"

    def mean_knock_on(line: str, hour: int | None) -> float:
        trials = table.lines[line].get(hour)
        return float(trials.knock_on / trials.trains) if trials else np.nan

    if figure_style(result.plan).hotspots_by_hour:
        means = np.array([[mean_knock_on(line, hour) for hour in table.hours] for line in lines])
        draw_heat_map(axes, means, names, meaning=meaning, colours="Oranges")
        axes.set_xticks(range(len(table.hours)), [f"{hour:02}" for hour in table.hours], fontsize=8)
        axes.set_xlabel("Hour in which the train leaves")
    else:
        axes.barh(
            range(len(lines)), [mean_knock_on(line, None) for line in lines], color=BLUE, tick_label=names
        )
        axes.invert_yaxis()
        axes.set_xlabel(meaning)
    title = "What one late train costs the others on average"
    if len(lines) < len(table.lines):
        title += f", on the worst {len(lines)} of {len(table.lines)} lines"
    axes.set_title(title, loc="left", fontsize=9.5)


def _shares_of_knock_on(result: Hotspots, station_map: StationMap) -> dict[str, float]:
    """Returns the share of all knock-on that jumps between trains at each station, the largest first."""
    shares: dict[str, float] = defaultdict(float)
    for place in result.places:
        if place.station in station_map.position:
            shares[place.station] += float(place.knock_on / result.knock_on)
    return {station: shares[station] for station in sorted(shares, key=shares.__getitem__, reverse=True)}


def _radii(shares: dict[str, float]) -> list[float]:
    """Returns the radius of each station's circle, in points. Its area follows the station's share."""
    largest = max(shares.values(), default=1)
    return [_LARGEST_RADIUS * (share / largest) ** 0.5 for share in shares.values()]


def _draw_places(axes: Axes, station_map: StationMap, shares: dict[str, float]) -> list[LegendEntry]:
    """Draws the map, with a circle for each station's share. Returns the legend's entries."""
    legend = station_map.draw_lines(axes)
    if not station_map.is_large:
        station_map.mark_stations(axes, station_map.stations - shares.keys())
    points = station_map.points_of(shares)
    sizes = (2 * np.array(_radii(shares))) ** 2
    axes.scatter(
        points[:, 0], points[:, 1], s=sizes, c=RED, alpha=0.7, edgecolors="black", linewidths=0.6, zorder=6
    )
    title = "Where delay jumps from one train to another"
    core = _core_points(station_map, shares)
    if core is not None:
        _zoom_to(axes, core)
        title += "; the outer parts are left out"
    axes.set_title(title, loc="left", fontsize=9.5)
    circle = Line2D(
        [], [], marker="o", linestyle="", markersize=10, color=RED, markeredgecolor="black", alpha=0.7
    )
    return [*legend, LegendEntry(circle, "Share of knock-on")]


def _core_points(station_map: StationMap, shares: dict[str, float]) -> Floats | None:
    """Returns the points of the stations with most of the knock-on, if they lie in a small part of the map.

    Long outer branches would then leave no room for their circles.
    """
    if len(shares) < _MOST_NAMES:
        return None
    stations_with_most = 1 + int(np.cumsum(list(shares.values())).searchsorted(0.8))
    points = station_map.points_of(shares)[: max(_MOST_NAMES, stations_with_most)]
    size_with_margin = 1.2 * np.ptp(points, axis=0).max()
    return points if 0 < size_with_margin < max(station_map.extent) / 2 else None


def _zoom_to(axes: Axes, points: Floats) -> None:
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    reach = 0.55 * np.ptp(points, axis=0)
    axes.ignore_existing_data_limits = True
    axes.update_datalim([centre - reach, centre + reach])
    axes.autoscale_view()


def _name_places(axes: Axes, station_map: StationMap, shares: dict[str, float]) -> None:
    """Names the stations with the largest shares. On a small map, the others are named too."""
    radius_of = dict(zip(shares, _radii(shares)[:_MOST_NAMES]))
    if station_map.is_small:
        for station in station_map.stations:
            radius_of.setdefault(station, _PLAIN_RADIUS)
    labeller = Labeller(axes)
    for station, radius in radius_of.items():
        labeller.reserve_marker(station_map.position[station], 0.5 * radius)
    for station, radius in radius_of.items():
        text = short_name(station_map.graph.station_name(station), 28)
        if shares.get(station, 0) >= _SMALLEST_SHARE_SHOWN:
            text += f" {shares[station]:.0%}"
        places = [
            LabelPlace(station_map.position[station], (right * distance, up * distance))
            for distance in (int(radius) + 1, int(radius) + 7)
            for right, up in _DIRECTIONS
        ]
        labeller.put(text, places, size=8)
