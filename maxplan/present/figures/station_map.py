"""Stations and lines on a map, for a figure to mark."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, KeysView
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from maxplan.arrays import Floats
from maxplan.errors import InputError, command
from maxplan.graph.graph import EventGraph
from maxplan.present.figures.canvas import WIDTH, LegendEntry
from maxplan.present.figures.colours import GREY, PALETTE, colour_in_name, line_colours
from maxplan.present.figures.labels import POINTS_IN_AN_INCH
from maxplan.present.figures.layout import lay_out
from maxplan.timetable.network import Table

Edge: TypeAlias = tuple[str, str]  # two stations that a segment joins, in sorted order

_SMALL_MAP = 30  # stations, at most
_MEDIUM_MAP = 150
_MOST_SEGMENTS_WITH_LOOPS = 70  # on a larger map, a move between the platforms of one station is clutter
_MOST_THICK_LINES = 12
_MOST_LINES_IN_A_NAME = 8
_MOST_LEGEND_ENTRIES = 24
_LOOP_RADIUS = 20  # points
_MILLION = 1e6  # coordinates are kept as whole millionths
_DASHES: list[Any] = [  # one for each colour of the palette
    "-",
    (0, (4, 1.5)),
    (0, (1, 1.2)),
    (0, (5, 1.2, 1, 1.2)),
    (0, (8, 2)),
    (0, (2, 2)),
    (0, (3, 1, 1, 1, 1, 1)),
    (0, (1, 3)),
]


class _LineGroup(NamedTuple):
    """Lines that are drawn as one."""

    edges: list[Edge]
    name: str
    style: dict[str, Any]


class StationMap:
    """Where the stations lie, and which lines join them."""

    def __init__(self, graph: EventGraph) -> None:
        if not len(graph.departures):
            hint = command("plot graph", "plot(timetable, 'graph')")
            raise InputError(f"this network has no stations to draw. Try {hint}.")
        self.graph = graph
        self._edges_by_line = _edges_by_line(graph.network.segments)
        self.edges = list(dict.fromkeys(edge for edges in self._edges_by_line.values() for edge in edges))
        self.degree = Counter(station for edge in self.edges for station in edge)  # each station's edges
        self.is_small = len(self.stations) <= _SMALL_MAP
        self.is_large = len(self.stations) > _MEDIUM_MAP

        coordinates = _coordinates(graph.network.stations)
        known = {station: coordinates[station] for station in self.stations if station in coordinates}
        self.position = lay_out(self.stations, self.edges, known)
        self.note = "" if len(known) == len(self.stations) else "The layout is schematic."

        size = np.ptp(self.points_of(self.stations), axis=0)
        self.extent = size + (size.max() or 1) * 0.3  # the width and the height, with a margin
        width, height = self.extent
        self.height = float(np.clip(WIDTH * height / width + 1, 4, 10))  # of its figure, in inches
        self._units_in_a_point = max(width / WIDTH, height / (self.height - 1)) / POINTS_IN_AN_INCH  # roughly

    @property
    def stations(self) -> KeysView[str]:
        return self.degree.keys()

    @property
    def marker_size(self) -> float:
        """Returns the diameter of a station's marker, in points."""
        if self.is_small:
            return 7
        return 3 if self.is_large else 4.5

    def points_of(self, stations: Iterable[str]) -> Floats:
        """Returns a row of x and y for each station."""
        return np.array([self.position[station] for station in stations]).reshape(-1, 2)

    def path_of(self, edge: Edge, aside: float = 0) -> Floats:
        """Returns the points of a straight line, moved `aside` points. From a station to itself, it is a loop."""
        start, end = self.points_of(edge)
        if edge[0] == edge[1]:
            angles = np.linspace(0, 2 * np.pi, 40)
            circle = np.column_stack([np.sin(angles), 1 - np.cos(angles)])
            return np.asarray(start + self._units_in_a_point * (_LOOP_RADIUS + aside) * circle)
        across = np.array([start[1] - end[1], end[0] - start[0]])
        return np.asarray([start, end] + across * (aside * self._units_in_a_point / (np.hypot(*across) or 1)))

    def draw_lines(self, axes: Axes) -> list[LegendEntry]:
        """Draws the lines, side by side where they share track. Returns the legend's entries."""
        groups = _line_groups(self.graph, self._edges_by_line)
        groups_on = Counter(edge for group in groups for edge in group.edges)
        drawn_on: Counter[Edge] = Counter()
        for group in groups:
            spacing = 1.5 * group.style["linewidth"]
            paths = []
            for edge in group.edges:
                places_from_middle = drawn_on[edge] - (groups_on[edge] - 1) / 2
                paths.append(self.path_of(edge, spacing * places_from_middle))
                drawn_on[edge] += 1
            axes.add_collection(LineCollection(paths, zorder=2, **group.style))
        self._show_whole(axes)
        return [
            LegendEntry(Line2D([], [], **group.style), group.name) for group in groups[:_MOST_LEGEND_ENTRIES]
        ]

    def _show_whole(self, axes: Axes) -> None:
        points = self.points_of(self.stations)
        centre = (points.min(axis=0) + points.max(axis=0)) / 2
        reach = self.extent / 2.2  # matplotlib adds the rest of the margin
        axes.set_axis_off()
        axes.update_datalim([centre - reach, centre + reach])
        axes.autoscale_view()
        axes.set_aspect("equal", adjustable="datalim")

    def mark_stations(
        self, axes: Axes, stations: Iterable[str], marker: str = "o", colour: str = "white"
    ) -> None:
        """Draws one of matplotlib's markers at each of these stations."""
        axes.plot(
            *self.points_of(sorted(stations)).T,
            marker,
            markersize=self.marker_size,
            markerfacecolor=colour,
            markeredgecolor="black",
            markeredgewidth=0.6,
            zorder=5,
        )


def edge_between(one: str, other: str) -> Edge:
    return min(one, other), max(one, other)


def _edges_by_line(segments: Table) -> dict[str, list[Edge]]:
    """Returns the different edges that each line runs over."""
    edges = defaultdict(list)
    for line, start, end in dict.fromkeys(zip(segments["line"], segments["from"], segments["to"])):
        if start != end or len(segments) <= _MOST_SEGMENTS_WITH_LOOPS:
            edges[line].append(edge_between(start, end))
    if not edges:  # there is nothing but loops
        edges[""] = [(station, station) for station in segments["from"]]
    return {line: list(dict.fromkeys(edges[line])) for line in edges}


def _coordinates(stations: Table) -> dict[str, Floats]:
    """Returns x and y for the stations that the file places. If all are in one spot, that places none."""
    for east, north in (("lon", "lat"), ("x", "y")):
        is_placed = stations.given(east) & stations.given(north)
        if not is_placed.any():
            continue
        points = np.column_stack([stations[east][is_placed], stations[north][is_placed]]) / _MILLION
        if east == "lon":  # a degree of longitude is shorter away from the equator
            points[:, 0] *= math.cos(math.radians(points[:, 1].mean()))
        return dict(zip(stations["id"][is_placed], points)) if np.ptp(points, axis=0).any() else {}
    return {}


def _line_groups(graph: EventGraph, edges_by_line: dict[str, list[Edge]]) -> list[_LineGroup]:
    """Returns the lines in groups, each with its style. Those with no colour of their own get dashes too."""
    width = 1.8 if len(edges_by_line) <= _MOST_THICK_LINES else 1
    spare_styles = zip(PALETTE, _DASHES)
    groups = []
    for shared, lines in _lines_alike(graph, edges_by_line).items():
        colour, dashes = (shared, "-") if isinstance(shared, str) else next(spare_styles)
        name = ", ".join(line or "(no line)" for line in lines)
        if len(lines) > _MOST_LINES_IN_A_NAME:
            name = f"Track of {len(lines)} lines"
        edges = sorted({edge for line in lines for edge in edges_by_line[line]})
        groups.append(_LineGroup(edges, name, {"color": colour, "linestyle": dashes, "linewidth": width}))
    return groups


def _lines_alike(
    graph: EventGraph, edges_by_line: dict[str, list[Edge]]
) -> dict[str | frozenset[Edge], list[str]]:
    """Returns the lines by what they share: a colour or, if they have none, all their track."""
    colours = line_colours(
        graph, [*graph.network.coloured_lines()["id"], *filter(colour_in_name, edges_by_line)]
    )
    track_of = {line: frozenset(edges) for line, edges in edges_by_line.items() if line not in colours}
    can_tell_apart = len(set(track_of.values())) <= len(PALETTE)
    alike: dict[str | frozenset[Edge], list[str]] = defaultdict(list)
    for line in edges_by_line:
        if line in colours:
            alike[colours[line]].append(line)
        elif can_tell_apart:
            alike[track_of[line]].append(line)
    if not can_tell_apart:
        alike[GREY].extend(track_of)
    return alike
