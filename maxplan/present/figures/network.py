"""The map: stations and lines, with the critical circuit standing out."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from maxplan.arrays import Array, Floats
from maxplan.errors import InputError
from maxplan.graph.constraints import Circuit
from maxplan.graph.graph import EventGraph
from maxplan.present.cycle.circuits import limit_sentence
from maxplan.present.figures.canvas import (
    GREY,
    PALETTE,
    RED,
    Labeller,
    add_legend,
    label,
    line_colours,
    named_colour,
    new_figure,
)
from maxplan.present.figures.layout import lay_out
from maxplan.timetable.network import Table

_DASHES: list[Any] = [
    "-",
    (0, (4, 1.5)),
    (0, (1, 1.2)),
    (0, (5, 1.2, 1, 1.2)),
    (0, (8, 2)),
    (0, (2, 2)),
    (0, (3, 1, 1, 1, 1, 1)),
    (0, (1, 3)),
]
_AROUND = [
    (7, 0),
    (-7, 0),
    (0, 7),
    (0, -7),
    (5, 5),
    (-5, 5),
    (5, -5),
    (-5, -5),
    (0, 14),
    (0, -14),
    (14, 0),
    (-14, 0),
]
_MOST_LABELS = 70
_MOST_ENTRIES = 24  # of the legend
_HALO: dict[str, Any] = {"color": "#F5BE96", "linewidth": 11}

_Edge = tuple[str, str]


class _Stroke(NamedTuple):
    edges: list[_Edge]
    name: str
    style: dict[str, Any]


class Map:
    """Stations and lines, for a figure to mark."""

    def __init__(self, graph: EventGraph) -> None:
        if not len(graph.departures):
            raise InputError("this network has no stations to draw. Try `maxplan plot graph`.")
        self.graph, segments = graph, graph.network.segments
        ways: defaultdict[str, dict[_Edge, None]] = defaultdict(dict)
        for line, start, end in dict.fromkeys(zip(segments["line"], segments["from"], segments["to"])):
            # On a large map, a move between platforms is clutter.
            if start != end or len(segments) <= _MOST_LABELS:
                ways[line][min(start, end), max(start, end)] = None
        self.ways = ways or {"": {(station, station): None for station in segments["from"]}}
        self.edges = list(dict.fromkeys(edge for own in self.ways.values() for edge in own))
        self.degree = degree = Counter(station for edge in self.edges for station in edge)
        known = _coordinates(graph.network.stations)
        self.position = lay_out(
            degree, self.edges, {station: known[station] for station in degree if station in known}
        )
        self.note = "" if all(station in known for station in degree) else "The layout is schematic."
        self.points = points = self.at(degree)
        self.extent = width, height = np.ptp(points, axis=0) + (np.ptp(points, axis=0).max() or 1) * 0.3
        self.height = float(np.clip(9 * height / width + 1, 4, 10))  # in inches
        self.step = (
            max(width / 9, height / (self.height - 1)) / 72
        )  # about one point of the page, in map units
        self.dot = 7 if len(degree) <= 30 else 4.5 if len(degree) <= 150 else 3

    def at(self, stations: Iterable[str]) -> Floats:
        return np.array([self.position[station] for station in stations]).reshape(-1, 2)

    def draw(self, axes: Axes) -> list[tuple[Any, str]]:
        """Returns the legend's entries."""
        axes.set_axis_off()
        legend = _draw_lines(axes, _strokes(self.graph, self.ways), self.position, self.step)
        centre, half = (self.points.min(axis=0) + self.points.max(axis=0)) / 2, np.divide(self.extent, 2.2)
        axes.update_datalim([centre - half, centre + half])
        axes.autoscale_view()
        axes.set_aspect("equal", adjustable="datalim")
        return legend

    def mark(self, axes: Axes, stations: Iterable[str], marker: str, colour: str) -> None:
        style: dict[str, Any] = {
            "markerfacecolor": colour,
            "markeredgecolor": "black",
            "markeredgewidth": 0.6,
        }
        axes.plot(*self.at(sorted(stations)).T, marker, markersize=self.dot, zorder=5, **style)


def draw(graph: EventGraph, circuits: list[Circuit]) -> Figure:
    chart = Map(graph)
    degree, position = chart.degree, chart.position
    circuits = [] if graph.is_day else circuits  # a day's circuit mostly measures the night
    notes = [
        limit_sentence(circuits) if circuits else "" if graph.is_day else "There is no circuit.",
        chart.note,
    ]
    notes += ["Any name with no room is left out." if len(degree) > 12 else ""]
    figure = new_figure(graph.network.name or "Network", " ".join(filter(None, notes)), chart.height)
    axes = figure.add_subplot()
    legend = chart.draw(axes)

    critical = _critical_edges(graph, circuits[0]) if circuits else []
    on_circuit = {station for edge in critical for station in edge}
    if on_circuit:
        halo = [
            _path(position, edge, 0, chart.step)
            for edge in critical
            if edge[0] != edge[1] or edge in chart.edges
        ]
        axes.add_collection(LineCollection(halo, capstyle="round", zorder=1, **_HALO))
        legend.append(
            (
                Line2D([], [], marker="D", markerfacecolor=RED, markeredgecolor="black", **_HALO),
                "Critical circuit",
            )
        )
    chart.mark(axes, degree.keys() - on_circuit, "o", "white")
    chart.mark(axes, on_circuit, "D", RED)
    add_legend(figure, legend)

    labeller = Labeller(axes)
    for point in chart.points:
        labeller.reserve(point, chart.dot / 2)
    track = np.concatenate([np.linspace(position[start], position[end], 40) for start, end in chart.edges])
    # The critical stations, ends and junctions tell a reader most.
    ranked = sorted(
        degree, key=lambda station: ((degree[station] == 2) - (station in on_circuit), -degree[station])
    )
    for station in ranked[:_MOST_LABELS]:
        places = [(position[station], offset) for offset in _AROUND]
        labeller.put(
            label(graph.station_name(station), 30),
            places,
            avoid=track,
            fontsize=9 if len(degree) <= 30 else 7.5,
        )
    return figure


def _coordinates(stations: Table) -> dict[str, Floats]:
    for east, north in (("lon", "lat"), ("x", "y")):
        if (given := stations.given(east) & stations.given(north)).any():
            points = np.column_stack([stations[east][given], stations[north][given]]) / 1e6
            points[:, 0] *= math.cos(math.radians(points[:, 1].mean())) if east == "lon" else 1
            return dict(zip(stations["id"][given], points)) if np.ptp(points, axis=0).any() else {}
    return {}


def _critical_edges(graph: EventGraph, circuit: Circuit) -> list[_Edge]:
    arcs = graph.arcs.take(circuit.steps.arcs)
    pairs = zip(graph.stations[arcs.source], graph.stations[arcs.target])
    return sorted({(min(pair), max(pair)) for pair in pairs if all(pair)})


def _path(position: dict[str, Array], edge: _Edge, aside: float, step: float) -> Floats:
    """A straight line, moved `aside` points; from a station to itself, a loop."""
    start, end = position[edge[0]], position[edge[1]]
    if edge[0] == edge[1]:
        angle = np.linspace(0, 2 * np.pi, 40)
        return np.asarray(start + step * (20 + aside) * np.column_stack([np.sin(angle), 1 - np.cos(angle)]))
    across = np.array([start[1] - end[1], end[0] - start[0]])
    return np.asarray([start, end] + across * (aside * step / (np.hypot(*across) or 1)))


def _strokes(graph: EventGraph, ways: dict[str, dict[_Edge, None]]) -> list[_Stroke]:
    """Lines of one colour share a stroke; so do those with no colour that run over the same track."""
    colours = line_colours(graph, [*graph.network.lines["id"], *filter(named_colour, ways)])
    alike = defaultdict(list)
    for line, own in ways.items():
        alike[colours.get(line) or frozenset(own)].append(line)
    plain = [line for line in ways if line not in colours]
    if sum(not isinstance(key, str) for key in alike) > len(PALETTE):  # too many to tell apart
        alike = defaultdict(list, {key: lines for key, lines in alike.items() if isinstance(key, str)})
        alike[GREY] += plain
    strokes, spare = [], zip(PALETTE, _DASHES)
    for key, lines in alike.items():
        colour, dashes = (key, "-") if isinstance(key, str) else next(spare)
        name = (
            f"Track of {len(lines)} lines"
            if len(lines) > 8
            else ", ".join(line or "(no line)" for line in lines)
        )
        style = {"color": colour, "linestyle": dashes, "linewidth": 1 if len(ways) > 12 else 1.8}
        strokes.append(_Stroke(sorted({edge for line in lines for edge in ways[line]}), name, style))
    return strokes


def _draw_lines(
    axes: Axes, strokes: list[_Stroke], position: dict[str, Floats], step: float
) -> list[tuple[Any, str]]:
    """Strokes over the same track lie side by side. Returns the legend's entries."""
    sharing, drawn = Counter(edge for stroke in strokes for edge in stroke.edges), Counter[_Edge]()
    for edges, _, style in strokes:
        apart = 1.5 * style["linewidth"]
        paths = [
            _path(position, edge, apart * (drawn[edge] - (sharing[edge] - 1) / 2), step) for edge in edges
        ]
        drawn.update(edges)
        axes.add_collection(LineCollection(paths, zorder=2, **style))
    return [(Line2D([], [], **stroke.style), stroke.name) for stroke in strokes[:_MOST_ENTRIES]]
