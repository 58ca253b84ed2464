"""What tells one train from another, in columns that are quick to compare."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from maxplan.arrays import Indices
from maxplan.graph.graph import EventGraph

StationKey = Callable[[str], str]  # from a station's id to what it is known by in both networks

_MADE_FROM_TIME = re.compile(r" from | \d\d:\d\d(-\d+)?$")


class TrainColumns(NamedTuple):
    """Each list goes by the `number` of a public `Train`.

    That class is not used here: it has no event numbers, and it makes an object for each call.
    """

    names: list[str]
    given_names: list[str]  # "" where a train is named after a segment's id, or by an import
    source_ids: list[str]  # "" where a train has none, or shares it with another
    lines: list[str]
    stations: list[tuple[str, ...]]
    times: list[tuple[int, ...]]  # by event, in ticks; empty in a counted file with no times
    events: list[list[int]]


def train_columns(graph: EventGraph, station_key: StationKey, repeats_after: int | None) -> TrainColumns:
    """Returns a graph's trains. If times repeat after some ticks, each train starts in the first period."""
    index = graph.trains
    events = graph.train_events()
    times = _running_times(graph, events)
    event_bounds = (index.bounds * graph.network.events_per_segment).tolist()
    parts = [slice(start, end) for start, end in pairwise(event_bounds)]
    return TrainColumns(
        names=list(index.names),
        given_names=_given_names(graph),
        source_ids=_source_ids(graph),
        lines=graph.network.segments["line"][index.first].tolist(),
        stations=_stations(graph, station_key),
        times=[_from_first_period(times[part], repeats_after) for part in parts],
        events=[events[part].tolist() for part in parts],
    )


def _given_names(graph: EventGraph) -> list[str]:
    has_name = graph.network.segments.given("train")[graph.trains.first]
    return [
        name if is_given and not _is_made_up(graph, name) else ""
        for name, is_given in zip(graph.trains.names, has_name)
    ]


def _source_ids(graph: EventGraph) -> list[str]:
    ids = graph.network.segments["trip"][graph.trains.first].tolist()
    uses = Counter(ids)
    return [key if uses[key] == 1 else "" for key in ids]


def _is_made_up(graph: EventGraph, name: str) -> bool:
    """Returns whether this is the name of a repeat, or one that an import made from a time."""
    return "@" in name or (graph.network.is_imported and _MADE_FROM_TIME.search(name) is not None)


def _stations(graph: EventGraph, station_key: StationKey) -> list[tuple[str, ...]]:
    index = graph.trains
    segments = graph.network.segments
    origins = list(map(station_key, segments["from"][index.order]))
    destinations = list(map(station_key, segments["to"][index.order]))
    return [(origins[start], *destinations[start:end]) for start, end in pairwise(index.bounds.tolist())]


def _running_times(graph: EventGraph, events: Indices) -> list[int]:
    """Returns these events' times, which rise along each train even past the period's end; or none at all."""
    if graph.planned is None:
        return []
    times: list[int] = (graph.planned + graph.laps * (graph.period or 0))[events].tolist()
    return times


def _from_first_period(times: list[int], period: int | None) -> tuple[int, ...]:
    """Returns a train's times, moved by whole periods so that it starts in the first."""
    if not period:
        return tuple(times)
    whole_periods = times[0] - times[0] % period
    return tuple(time - whole_periods for time in times)
