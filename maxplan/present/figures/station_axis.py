"""The heights of the stations down the side of a time-distance diagram."""

from collections import defaultdict
from itertools import pairwise, product

import numpy as np

from maxplan.arrays import Floats
from maxplan.graph.graph import EventGraph
from maxplan.present.figures.routes import Route


class StationAxis:
    """The stations of a route from top to bottom, as far apart as trains take between them.

    A junction stands once in each band that it belongs to, and a ring's first station at both ends.
    """

    def __init__(self, graph: EventGraph, route: Route) -> None:
        self.stations = [station for band in route.bands for station in band]
        self.heights = _heights(graph, route)
        self._band_of_row = [number for number, band in enumerate(route.bands) for _ in band]
        self._rows_of_station = defaultdict(list)
        for row, station in enumerate(self.stations):
            self._rows_of_station[station].append(row)

    def heights_of_run(self, origin: str, destination: str) -> tuple[float, float]:
        """Returns the heights of a run's two ends: within one band if it can be, and as close as they can be."""

        def awkwardness(rows: tuple[int, int]) -> tuple[bool, bool, int]:
            start, end = rows
            return start == end, self._band_of_row[start] != self._band_of_row[end], abs(start - end)

        choices = product(self._rows_of_station[origin], self._rows_of_station[destination])
        start, end = min(choices, key=awkwardness)
        return self.heights[start], self.heights[end]


def _heights(graph: EventGraph, route: Route) -> Floats:
    """Returns how far below the first station each one stands, in the network's unit of time."""
    segments = graph.network.segments
    rows = route.segments
    station_pairs = map(frozenset, zip(segments["from"][rows], segments["to"][rows]))
    run_times = dict(zip(station_pairs, (graph.shortest_runs[rows] / graph.scale).tolist()))
    usual_run = float(np.median(list(run_times.values()))) or 1
    gaps_by_band = [
        [run_times.get(frozenset(pair), usual_run) for pair in pairwise(band)] for band in route.bands
    ]
    room_for_name = 0.75 * (float(np.concatenate(gaps_by_band).mean()) or 1)
    steps = []
    for gaps in gaps_by_band:
        steps.append(2 * room_for_name)  # between two bands
        steps.extend(np.maximum(gaps, room_for_name))
    heights: Floats = np.cumsum(steps) - steps[0]
    return heights
