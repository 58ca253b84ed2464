"""The stations down the side of a time-distance diagram: those of some lines, or of a corridor."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

from maxplan.arrays import Floats, Indices
from maxplan.errors import InputError
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule

_Path = tuple[str, ...]
_DETOUR = 2.5  # how much longer a stopping train may take than one that runs through on its track


class Subject(NamedTuple):
    """What a diagram shows."""

    title: str
    segments: Indices
    bands: list[list[str]]  # stations in a row: the main route, then each branch from its junction


class StationAxis:
    """A junction stands once in each band that it belongs to, and a ring's first station at both ends."""

    def __init__(self, graph: EventGraph, subject: Subject) -> None:
        segments, rows = graph.network.segments, subject.segments
        pairs = map(frozenset, zip(segments["from"][rows], segments["to"][rows]))
        runs = dict(zip(pairs, (graph.shortest_runs[rows] / graph.scale).tolist()))
        usual = float(np.median(list(runs.values()))) or 1
        gaps = [[runs.get(frozenset(pair), usual) for pair in pairwise(band)] for band in subject.bands]
        room = 0.75 * (float(np.concatenate(gaps).mean()) or 1)  # for a name
        steps = [step for band in gaps for step in (2 * room, *np.maximum(band, room))]
        self.heights: Floats = np.cumsum(steps) - steps[0]
        self.stations = [station for band in subject.bands for station in band]
        self._band = [number for number, band in enumerate(subject.bands) for _ in band]
        self._places = defaultdict(list)
        for at, station in enumerate(self.stations):
            self._places[station].append(at)

    def ends(self, origin: str, destination: str) -> tuple[float, float]:
        """The heights of a run: within one band if it can be, and as short as it can be."""
        first, last = min(
            ((one, other) for one in self._places[origin] for other in self._places[destination]),
            key=lambda pair: (
                pair[0] == pair[1],
                self._band[pair[0]] != self._band[pair[1]],
                abs(pair[0] - pair[1]),
            ),
        )
        return self.heights[first], self.heights[last]


def of_lines(graph: EventGraph, lines: Sequence[str]) -> Subject:
    """A line that runs one way only is drawn with its opposite."""
    if not len(graph.departures):
        raise InputError("this network has no lines to draw. Try `maxplan plot graph`.")
    lines = list(dict.fromkeys(name for line in lines for name in (line, *opposite(graph, line))))
    rows = np.flatnonzero(np.isin(graph.network.segments["line"], lines))
    bands: list[list[str]] = []
    for path in sorted(dict.fromkeys(_paths(graph, rows)), key=len, reverse=True):
        _fit_in(path, bands)
    title = f"Line{'s' * (len(lines) > 1)} {', '.join(lines)}" if all(lines) else "Timetable"
    return Subject(title, rows, bands)


def of_train(graph: EventGraph, train: int) -> Subject:
    """All trains, of any line and in both directions, on the way that this one takes."""
    segments, own = graph.network.segments, graph.trains.segments(train)
    hops = set(zip(segments["from"][own], segments["to"][own]))
    hops |= {(end, start) for start, end in hops}
    rows = np.flatnonzero([hop in hops for hop in zip(segments["from"].tolist(), segments["to"].tolist())])
    bands: list[list[str]] = []
    for path in _paths(graph, own):
        _fit_in(path, bands)
    return Subject(f"All trains on the way of {graph.trains.names[train]}", rows, bands)


def of_corridor(
    graph: EventGraph, starts: Sequence[str], ends: Sequence[str], lines: Sequence[str]
) -> Subject:
    """All trains, or those of `lines`, along the quickest way between two stations. Each may have several ids."""
    segments = graph.network.segments
    rows = np.flatnonzero(np.isin(segments["line"], lines)) if lines else np.arange(len(segments))
    origin, destination, runs = segments["from"][rows], segments["to"][rows], graph.shortest_runs[rows]
    track, slowest_first = nx.Graph(), np.argsort(-runs)
    track.add_nodes_from([*starts, *ends])
    track.add_weighted_edges_from(
        zip(origin[slowest_first], destination[slowest_first], runs[slowest_first].tolist())
    )
    distance, ways = nx.multi_source_dijkstra(track, set(starts))
    first, last = graph.station_name(starts[0]), graph.station_name(ends[0])
    if not (reached := [end for end in ends if end in ways and end not in starts]):
        raise InputError(f"no track of {'these lines' if lines else 'any line'} leads from {first} to {last}")
    paths = list(dict.fromkeys(_paths(graph, rows)))
    band = _with_stops(ways[min(reached, key=distance.__getitem__)], paths, track)
    on_it = np.isin(origin, band) & np.isin(destination, band)
    return Subject(f"{first} to {last}", rows[on_it], [band])


def opposite(graph: EventGraph, line: str) -> list[str]:
    """Where a line runs one way only, as in many feeds, the line that best runs it backwards."""
    segments, ways = graph.network.segments, defaultdict(set)
    for name, start, end in set(zip(segments["line"], segments["from"], segments["to"])):
        ways[name].add((start, end))
    back = {(end, start) for start, end in ways[line]}
    likeness = {name: len(back & own) / len(back | own) for name, own in sorted(ways.items())}
    best = max(likeness, key=likeness.__getitem__)
    return [best] if likeness[line] < 0.5 <= likeness[best] else []


def _paths(graph: EventGraph, rows: Indices) -> Iterator[_Path]:
    """The stations of each trip, cut where it turns round or comes to a station again."""
    origin, destination = graph.network.segments["from"], graph.network.segments["to"]
    stops = graph.arcs.take(graph.rule == Rule.DWELL)
    through = dict(zip(graph.segment_of[stops.source].tolist(), graph.segment_of[stops.target].tolist()))
    left = dict.fromkeys(rows.tolist())
    reached = {through.get(row) for row in left}
    for row in sorted(left, key=reached.__contains__):
        trip: dict[str, int] = {}
        while row in left and origin[row] not in trip:
            del left[row]
            trip[origin[row]], row = row, through.get(row, -1)
        if own := list(trip.values()):
            yield (*trip, destination[own[-1]])


def _fit_in(path: _Path, bands: list[list[str]]) -> None:
    """Add a trip's new stations: between two that it shares with a band, at a band's end, or as a branch."""
    known = {station for band in bands for station in band}
    cuts = sorted({0, len(path) - 1, *(at for at, station in enumerate(path) if station in known)})
    for piece in (list(path[start : end + 1]) for start, end in pairwise(cuts)):
        if not any(_joins(way, band) for band in bands for way in (piece, piece[::-1])):
            bands.append(piece if piece[0] in known or piece[-1] not in known else piece[::-1])


def _joins(piece: list[str], band: list[str]) -> bool:
    if piece[0] in band and piece[-1] in band and piece[0] != piece[-1]:
        at = band.index(piece[0]) + 1
        if band[at : at + 1] == piece[-1:]:
            band[at:at] = piece[1:-1]
            return True
        return len(piece) == 2
    if piece[-1] not in band and band[0] != band[-1] and piece[0] in (band[0], band[-1]):
        band[:] = [*band, *piece[1:]] if piece[0] == band[-1] else [*piece[:0:-1], *band]
        return True
    return False


def _with_stops(way: list[str], paths: list[_Path], track: "nx.Graph[str]") -> list[str]:
    """The quickest way may pass stations without stopping. Put in those at which slower trains call."""
    band = way[:1]
    for start, end in pairwise(way):
        options: list[_Path] = [(start, end)]
        for path in (own for one in paths if start in one and end in one for own in (one, one[::-1])):
            piece = path[path.index(start) : path.index(end) + 1]
            time = sum(track.edges[pair]["weight"] for pair in pairwise(piece))
            if time <= _DETOUR * track.edges[start, end]["weight"] and not set(piece[1:-1]) & {*band, *way}:
                options.append(piece)
        band += max(options, key=len)[1:]
    return band
