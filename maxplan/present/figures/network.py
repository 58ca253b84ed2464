"""The map of a network, with its critical circuit standing out."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from maxplan.graph.constraints import Circuit
from maxplan.graph.graph import EventGraph
from maxplan.present.cycle.circuits import limit_sentence
from maxplan.present.figures.canvas import LegendEntry, add_legend, new_figure
from maxplan.present.figures.colours import RED
from maxplan.present.figures.labels import Labeller, LabelPlace, short_name
from maxplan.present.figures.station_map import Edge, StationMap, edge_between
from maxplan.present.style import page_style

_MOST_NAMES = 70
_NAMES_THAT_SURELY_FIT = 12
_BESIDE = [(7, 0), (-7, 0), (0, 7), (0, -7)]
_DIAGONAL = [(5, 5), (-5, 5), (5, -5), (-5, -5)]
_FURTHER = [(0, 14), (0, -14), (14, 0), (-14, 0)]
_HALO: dict[str, Any] = {"color": "#F5BE96", "linewidth": 11}


def draw(graph: EventGraph, circuits: list[Circuit]) -> Figure:
    """Returns the map. The first of `circuits` stands out, but not in a day, where it mostly measures the night."""
    station_map = StationMap(graph)
    figure = new_figure(graph.network.name or "Network", _note(station_map, circuits), station_map.height)
    axes = figure.add_subplot()
    legend = station_map.draw_lines(axes)
    shows_circuit = bool(circuits) and page_style(graph).shows_cycle_time
    critical_edges = _edges_of(graph, circuits[0]) if shows_circuit else []
    if critical_edges:
        legend.append(_draw_halo(axes, station_map, critical_edges))
    critical_stations = {station for edge in critical_edges for station in edge}
    station_map.mark_stations(axes, station_map.stations - critical_stations)
    station_map.mark_stations(axes, critical_stations, "D", RED)
    add_legend(figure, legend)
    _name_stations(axes, station_map, critical_stations)
    return figure


def _note(station_map: StationMap, circuits: list[Circuit]) -> str:
    """Returns the sentences below the title."""
    sentences = []
    if page_style(station_map.graph).shows_cycle_time:
        sentences.append(limit_sentence(circuits) if circuits else "There is no circuit.")
    if station_map.note:
        sentences.append(station_map.note)
    if len(station_map.stations) > _NAMES_THAT_SURELY_FIT:
        sentences.append("Any name with no room is left out.")
    return " ".join(sentences)


def _edges_of(graph: EventGraph, circuit: Circuit) -> list[Edge]:
    """Returns the stations that each step of a circuit joins. A stop or a transfer joins a station to itself."""
    arcs = graph.arcs.take(circuit.steps.arcs)
    pairs = zip(graph.stations[arcs.source], graph.stations[arcs.target])
    return sorted({edge_between(start, end) for start, end in pairs if start and end})


def _draw_halo(axes: Axes, station_map: StationMap, edges: list[Edge]) -> LegendEntry:
    """Draws a wide band behind these edges, and returns the legend's entry."""
    # A step within one station is drawn only where a line makes a loop there.
    paths = [station_map.path_of(edge) for edge in edges if edge[0] != edge[1] or edge in station_map.edges]
    axes.add_collection(LineCollection(paths, capstyle="round", zorder=1, **_HALO))
    sample = Line2D([], [], marker="D", markerfacecolor=RED, markeredgecolor="black", **_HALO)
    return LegendEntry(sample, "Critical circuit")


def _name_stations(axes: Axes, station_map: StationMap, critical_stations: set[str]) -> None:
    """Names as many stations as have room. The critical ones, ends and junctions tell most, so they go first."""
    position = station_map.position
    labeller = Labeller(axes)
    for station in station_map.stations:
        labeller.reserve_marker(position[station], station_map.marker_size / 2)
    track = np.concatenate(
        [np.linspace(position[start], position[end], 40) for start, end in station_map.edges]
    )

    def importance(station: str) -> tuple[int, int]:
        is_end_or_junction = station_map.degree[station] != 2
        reasons = [is_end_or_junction, station in critical_stations]
        return sum(reasons), station_map.degree[station]

    for station in sorted(station_map.stations, key=importance, reverse=True)[:_MOST_NAMES]:
        name = short_name(station_map.graph.station_name(station), 30)
        places = [LabelPlace(position[station], offset) for offset in _BESIDE + _DIAGONAL + _FURTHER]
        labeller.put(name, places, size=9 if station_map.is_small else 7.5, avoid=track)
