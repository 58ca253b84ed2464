"""The changes from one network to another."""

from collections.abc import Callable

from maxplan.analysis.compare.columns import StationKey
from maxplan.analysis.compare.constraints import constraint_differences
from maxplan.analysis.compare.counted import CountedSide
from maxplan.analysis.compare.difference import Difference
from maxplan.analysis.compare.matching import match, station_keys
from maxplan.analysis.compare.side import Side
from maxplan.analysis.compare.timed import DaySide, TimedSide
from maxplan.analysis.compare.track import track_differences
from maxplan.analysis.compare.trains import loose_event_differences, train_differences
from maxplan.graph.graph import EventGraph
from maxplan.graph.styles import by_style


def find_changes(old_graph: EventGraph, new_graph: EventGraph) -> list[Difference]:
    """Returns all differences: in the period, the trains, the constraints and the track, in that order."""
    old_station_key, new_station_key = station_keys(old_graph, new_graph)
    old = _side_of(old_graph, old_station_key)
    new = _side_of(new_graph, new_station_key)
    comparison = match(old, new)
    changes = []
    if old_graph.period != new_graph.period:
        changes.append(
            Difference("period", new.length(old_graph.period), new.length(new_graph.period), "period")
        )
    if not comparison.has_one_style:
        changes.append(Difference("style", old.style, new.style, "period"))
    changes += train_differences(comparison)
    changes += loose_event_differences(comparison)
    if comparison.has_one_style:
        changes += constraint_differences(comparison)
    changes += track_differences(comparison)
    return changes


def _side_of(graph: EventGraph, station_key: StationKey) -> Side:
    make_side: Callable[[EventGraph, StationKey], Side] = by_style(
        graph, counted=CountedSide, timed=TimedSide, day=DaySide
    )
    return make_side(graph, station_key)
