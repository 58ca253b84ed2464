"""Where an import's trains cannot be taken to pass each other. A feed does not tell of loops, except by using them."""

from collections import defaultdict
from itertools import permutations

import numpy as np

from maxplan.analysis.design.activities import plain_tracks
from maxplan.graph.brief import Brief
from maxplan.graph.rules import Rule
from maxplan.timetable.network import MISSING


def queues(brief: Brief) -> list[list[int]]:
    """Each is the runs on one track, or the stops between two, that keep their order in the given timetable."""
    graph = brief.graph
    if not (graph.network.is_imported and brief.has_times):
        return []
    assert graph.planned is not None and graph.railway and graph.row is not None
    track = {row: at for at, own in enumerate(plain_tracks(graph)) for row, _ in own}
    runs, stations = np.flatnonzero(graph.rule == Rule.RUN), graph.network.stations
    platforms = np.append(stations["platforms"], MISSING)[graph.railway.arrives_at]
    groups = defaultdict[tuple[object, ...], list[int]](list)  # by place, and then by tracks
    for row, own in track.items():
        groups[own,].append(int(runs[row]))
    for arc in np.flatnonzero((graph.rule == Rule.DWELL) & ~graph.links_trains).tolist():
        row = int(graph.row[arc])
        ways = track.get(row), track.get(int(graph.onward[row]))
        if None not in ways and platforms[row] == MISSING:
            groups[graph.stations[2 * row + 1], *ways].append(arc)

    def has_overtaking(arcs: list[int]) -> bool:
        assert graph.planned is not None
        times = zip(
            graph.planned[graph.arcs.source[arcs]].tolist(), graph.planned_spans(np.array(arcs)).tolist()
        )
        return any(
            (then - start - 1) % graph.period + 1 + short < long
            for (start, long), (then, short) in permutations(times, 2)
        )

    loops = {key[0] for key, arcs in groups.items() if has_overtaking(arcs)}
    return [arcs for key, arcs in groups.items() if key[0] not in loops and len(arcs) > 1]
