"""What a time-distance diagram shows: the segments of some lines or of a corridor, and their stations in order."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import networkx as nx
import numpy as np

from maxplan.arrays import Indices
from maxplan.errors import InputError, command
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule

_StationPath: TypeAlias = tuple[str, ...]  # the stations of a trip, in order
_Band: TypeAlias = list[str]  # stations that stand in one row on the axis

_LONGEST_DETOUR = (
    2.5  # how many times longer a stopping train may take than one that runs through on its track
)
_NO_SEGMENT = -1


class Route(NamedTuple):
    """What a diagram shows."""

    title: str
    segments: Indices
    bands: list[_Band]  # the main way, then each branch from its junction


def route_of_lines(graph: EventGraph, lines: Sequence[str]) -> Route:
    """Returns the route of these lines. A line that runs one way only is drawn with its opposite."""
    if not len(graph.departures):
        hint = command("plot graph", "plot(timetable, 'graph')")
        raise InputError(f"this network has no lines to draw. Try {hint}.")
    lines = list(dict.fromkeys(name for line in lines for name in line_with_opposite(graph, line)))
    rows = np.flatnonzero(np.isin(graph.network.segments["line"], lines))
    longest_first = sorted(_station_paths(graph, rows), key=len, reverse=True)
    title = "Timetable"
    if all(lines):
        noun = "Lines" if len(lines) > 1 else "Line"
        title = f"{noun} {', '.join(lines)}"
    return Route(title, rows, _bands_of(longest_first))


def route_of_train(graph: EventGraph, train: int) -> Route:
    """Returns all trains, of any line and in both directions, on the way that this one takes."""
    origins = graph.network.segments["from"]
    destinations = graph.network.segments["to"]
    train_rows = graph.trains.segments(train)
    hops = set(zip(origins[train_rows], destinations[train_rows]))
    hops |= {(end, start) for start, end in hops}
    rows = np.flatnonzero([hop in hops for hop in zip(origins.tolist(), destinations.tolist())])
    title = f"All trains on the way of {graph.trains.names[train]}"
    return Route(title, rows, _bands_of(_station_paths(graph, train_rows)))


def route_of_corridor(
    graph: EventGraph, starts: Sequence[str], ends: Sequence[str], lines: Sequence[str]
) -> Route:
    """Returns all trains, or those of `lines`, along the quickest way between two stations.

    `starts` and `ends` are the ids of the two stations, as one name may have several.
    """
    segments = graph.network.segments
    rows = np.flatnonzero(np.isin(segments["line"], lines)) if lines else np.arange(len(segments))
    track = _track_of(graph, rows)
    track.add_nodes_from([*starts, *ends])
    run_time_to, way_to = nx.multi_source_dijkstra(track, set(starts))
    start_name = graph.station_name(starts[0])
    end_name = graph.station_name(ends[0])
    reachable_ends = [end for end in ends if end in way_to and end not in starts]
    if not reachable_ends:
        whose = "these lines" if lines else "any line"
        raise InputError(f"no track of {whose} leads from {start_name} to {end_name}")
    quickest_way = way_to[min(reachable_ends, key=run_time_to.__getitem__)]
    band = _way_with_stops(quickest_way, _station_paths(graph, rows), track)
    is_on_band = np.isin(segments["from"][rows], band) & np.isin(segments["to"][rows], band)
    return Route(f"{start_name} to {end_name}", rows[is_on_band], [band])


def line_with_opposite(graph: EventGraph, line: str) -> list[str]:
    """Returns the line and, if it runs one way only as in many feeds, the line that best runs it backwards."""
    segments = graph.network.segments
    hops_by_line = defaultdict(set)
    for name, start, end in set(zip(segments["line"], segments["from"], segments["to"])):
        hops_by_line[name].add((start, end))
    way_back = {(end, start) for start, end in hops_by_line[line]}
    likeness = {
        name: len(way_back & hops) / len(way_back | hops) for name, hops in sorted(hops_by_line.items())
    }
    best = max(likeness, key=likeness.__getitem__)
    runs_one_way = likeness[line] < 0.5
    return [line, best] if runs_one_way and likeness[best] >= 0.5 else [line]


def _track_of(graph: EventGraph, rows: Indices) -> "nx.Graph[str]":
    """Returns the stations that these segments join. Each edge weighs as much as the quickest run over it."""
    segments = graph.network.segments
    slowest_first = rows[np.argsort(-graph.shortest_runs[rows])]  # the last weight given for an edge stays
    run_times = graph.shortest_runs[slowest_first].tolist()
    track = nx.Graph()
    track.add_weighted_edges_from(
        zip(segments["from"][slowest_first], segments["to"][slowest_first], run_times)
    )
    return track


def _station_paths(graph: EventGraph, rows: Indices) -> list[_StationPath]:
    """Returns the different paths of the trips on these segments.

    A trip is cut where it turns round, or comes to a station again.
    """
    origins = graph.network.segments["from"]
    destinations = graph.network.segments["to"]
    stops = graph.arcs.take(graph.rule == Rule.DWELL)
    next_row = dict(zip(graph.segment_of[stops.source].tolist(), graph.segment_of[stops.target].tolist()))
    rows_left = set(rows.tolist())
    continuations = {next_row.get(row) for row in rows_left}
    paths = []
    # The starts of trips come first, so that no trip is taken up in its middle unless it is a ring.
    for first_row in sorted(rows.tolist(), key=lambda row: row in continuations):
        if first_row not in rows_left:
            continue
        stations: dict[str, None] = {}  # a set that keeps its order
        row = last_row = first_row
        while row in rows_left and origins[row] not in stations:
            rows_left.remove(row)
            stations[origins[row]] = None
            last_row = row
            row = next_row.get(row, _NO_SEGMENT)
        paths.append((*stations, destinations[last_row]))
    return list(dict.fromkeys(paths))


def _bands_of(paths: Iterable[_StationPath]) -> list[_Band]:
    """Returns bands that hold the stations of all paths. The first path gives the main way."""
    bands: list[_Band] = []
    for path in paths:
        placed_stations = {station for band in bands for station in band}
        # Between two cuts, all stations are new.
        cuts = {0, len(path) - 1} | {at for at, station in enumerate(path) if station in placed_stations}
        for start, end in pairwise(sorted(cuts)):
            piece = list(path[start : end + 1])
            if any(_try_to_join(piece, band) or _try_to_join(piece[::-1], band) for band in bands):
                continue
            if piece[-1] in placed_stations and piece[0] not in placed_stations:
                piece.reverse()  # a branch starts at its junction
            bands.append(piece)
    return bands


def _try_to_join(piece: list[str], band: _Band) -> bool:
    """Adds a piece's new stations to a band, between two neighbours or at an end. Returns whether it fits."""
    first = piece[0]
    last = piece[-1]
    if last in band:
        if first not in band or first == last:
            return False
        after_first = band.index(first) + 1
        if after_first < len(band) and band[after_first] == last:
            band[after_first:after_first] = piece[1:-1]
            return True
        return len(piece) == 2  # a train that runs through brings no new station
    is_ring = band[0] == band[-1]
    if is_ring or first not in (band[0], band[-1]):
        return False
    if first == band[-1]:
        band.extend(piece[1:])
    else:
        band[:0] = reversed(piece[1:])
    return True


def _way_with_stops(way: list[str], paths: list[_StationPath], track: "nx.Graph[str]") -> _Band:
    """Returns the way with the stations put in that its fast trains pass, and at which slower ones call."""
    band = way[:1]
    for start, end in pairwise(way):
        longest_time = _LONGEST_DETOUR * track.edges[start, end]["weight"]
        placed_stations = {*band, *way}
        best: _StationPath = (start, end)
        for piece in _pieces_between(paths, start, end):
            time = sum(track.edges[pair]["weight"] for pair in pairwise(piece))
            if len(piece) > len(best) and time <= longest_time and placed_stations.isdisjoint(piece[1:-1]):
                best = piece
        band += best[1:]
    return band


def _pieces_between(paths: list[_StationPath], start: str, end: str) -> list[_StationPath]:
    """Returns the parts of the paths that lead from `start` to `end`, whichever way their trains run."""
    pieces = []
    for path in paths:
        if start in path and end in path:
            for stations in (path, path[::-1]):
                pieces.append(stations[stations.index(start) : stations.index(end) + 1])
    return [piece for piece in pieces if piece]
