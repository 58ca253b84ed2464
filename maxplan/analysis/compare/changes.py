"""The changes from one network to another."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from maxplan.analysis.compare.columns import StationKey
from maxplan.analysis.compare.constraints import gather_equal_changes, local_changes
from maxplan.analysis.compare.counted import CountedSide
from maxplan.analysis.compare.difference import Difference
from maxplan.analysis.compare.matching import match, station_keys
from maxplan.analysis.compare.side import Side
from maxplan.analysis.compare.timed import DaySide, TimedSide
from maxplan.analysis.compare.track import track_differences
from maxplan.analysis.compare.trains import loose_event_differences, train_differences
from maxplan.graph.build import as_graph
from maxplan.graph.graph import EventGraph
from maxplan.graph.styles import by_style
from maxplan.timetable.network import Network
from maxplan.timetable.origin import ASSUMED_KINDS
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.whole_day import whole_day


class Changes(NamedTuple):
    """All differences between two networks."""

    own: list[Difference]  # in the period, the trains, the constraints and the track, in that order
    derived: list[Difference]  # in what two imports worked out from their trains, where those differ
    added: list[str]  # the names of trains
    removed: list[str]


def graphs_to_compare(old: EventGraph, new: EventGraph) -> tuple[EventGraph, EventGraph]:
    """Returns the two as whole days, where a folded period would hide a difference; else as they are."""
    return (_day_of(old), _day_of(new)) if _needs_whole_days(old, new) else (old, new)


def _needs_whole_days(old: EventGraph, new: EventGraph) -> bool:
    """Returns whether both have a day, and their periods do not tell all that differs between those."""
    if not all(graph.is_folded or graph.is_day for graph in (old, new)):
        return False
    if not (old.is_folded and new.is_folded) or old.period != new.period:
        return True
    old_source = old.network.source
    new_source = new.network.source
    if old_source and new_source and old_source.stamps != new_source.stamps:
        return True
    repeats = (old.network.repeats, new.network.repeats)
    return not all(np.array_equal(repeats[0][key], repeats[1][key]) for key in repeats[0].fields)


def _day_of(graph: EventGraph) -> EventGraph:
    return as_graph(Timetable.of(whole_day(graph.written_network))) if graph.is_folded else graph


def find_changes(old_graph: EventGraph, new_graph: EventGraph) -> Changes:
    """Returns what differs between two networks."""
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
    of_trains = list(train_differences(comparison))
    changes += of_trains
    changes += loose_event_differences(comparison)
    derived: list[Difference] = []
    if comparison.has_one_style:
        local = local_changes(comparison)
        if of_trains and _are_imported_alike(old_graph.network, new_graph.network):
            derived += gather_equal_changes([change for change in local if not change.is_from_source])
            local = [change for change in local if change.is_from_source]
        changes += gather_equal_changes(local)
    changes += track_differences(comparison)
    return Changes(
        own=changes,
        derived=derived,
        added=[new.trains.names[train] for train in comparison.added],
        removed=[old.trains.names[train] for train in comparison.removed],
    )


def _are_imported_alike(old: Network, new: Network) -> bool:
    """Returns whether these are two sources, from which their imports worked out the rest on the same assumptions."""
    if old.source is None or new.source is None or old.source.stamps == new.source.stamps:
        return False
    if old.is_what_if or new.is_what_if or not (old.is_imported and new.is_imported):
        return False
    has_same_runs = old.origin.supplement == new.origin.supplement
    return has_same_runs and all(_minimums(old, kind) == _minimums(new, kind) for kind in ASSUMED_KINDS)


def _minimums(network: Network, kind: str) -> tuple[int, dict[str, int]]:
    """Returns the default of one kind of minimum time, and the stations' own."""
    stations = network.stations
    rows = np.flatnonzero(stations.given(kind))
    return network.default(kind), {stations["id"][row]: int(stations[kind][row]) for row in rows}


def _side_of(graph: EventGraph, station_key: StationKey) -> Side:
    make_side: Callable[[EventGraph, StationKey], Side] = by_style(
        graph, counted=CountedSide, timed=TimedSide, day=DaySide
    )
    return make_side(graph, station_key)
