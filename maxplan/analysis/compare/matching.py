"""Which train and event of one network is which of another, however each is written."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices
from maxplan.graph.graph import EventGraph
from maxplan.timetable.values import HOUR


class Train(NamedTuple):
    row: int
    name: str
    is_named: bool  # by its file; not after a segment's id, or by an import
    line: str
    stations: tuple[str, ...]
    times: tuple[int, ...]  # its first within the period, and the others from there on
    events: list[int]


class Matching(NamedTuple):
    pairs: list[tuple[Train, Train]]
    removed: list[Train]
    added: list[Train]
    event: Indices  # for each old event the new one, or -1
    stations: tuple[Callable[[str], str], Callable[[str], str]]  # what a station is known by, in each


def _trains(graph: EventGraph, station: Callable[[str], str]) -> list[Train]:
    trains, segments, found = graph.trains, graph.network.segments, []
    events = graph.train_events()
    times = (
        [] if graph.planned is None else (graph.planned + graph.laps * (graph.period or 0))[events].tolist()
    )
    origin, destination = ([station(key) for key in segments[end][trains.order]] for end in ("from", "to"))
    step, named, lines = (
        1 + graph.timed,
        segments.given("train")[trains.first],
        segments["line"][trains.first],
    )
    for row, (low, high) in enumerate(zip(trains.bounds.tolist(), trains.bounds[1:].tolist())):
        own, name = times[step * low : step * high], trains.names[row]
        shift = own[0] - own[0] % graph.period if own and graph.timed and graph.period else 0
        is_named = (
            bool(named[row]) and "@" not in name and not (graph.network.is_imported and " from " in name)
        )
        way = (origin[low], *destination[low:high])
        found.append(
            Train(
                row,
                name,
                is_named,
                lines[row],
                way,
                tuple(time - shift for time in own),
                events[step * low : step * high].tolist(),
            )
        )
    return found


def match(old: EventGraph, new: EventGraph) -> Matching:
    """Trains are one by name and times; else by times; else by name; else by being near in time on one way."""
    ids = [set(graph.stations.tolist()) for graph in (old, new)]
    names = [set(map(graph.station_name, own)) for graph, own in zip((old, new), ids)]
    by_name = len(names[0] & names[1]) > len(ids[0] & ids[1])
    stations = (old.station_name, new.station_name) if by_name else (str, str)
    left, pairs = [_trains(old, stations[0]), _trains(new, stations[1])], list[tuple[Train, Train]]()

    def pair_by(key: Callable[[Train], Hashable], within: int | None = None) -> None:
        alike = defaultdict[Hashable, tuple[list[Train], list[Train]]](lambda: ([], []))
        for side, trains in enumerate(left):
            for train in trains:
                alike[key(train)][side].append(train)
        for ones, others in alike.values():
            pairs.extend(
                zip(ones, others) if within is None else _nearest(ones, others, within, new.period or 0)
            )
        for side in (0, 1):
            taken = {pair[side].row for pair in pairs}
            left[side] = [train for train in left[side] if train.row not in taken]

    pair_by(lambda train: (train.name, train.stations, train.times))
    if old.timed:
        pair_by(lambda train: (train.line, train.stations, train.times))
        pair_by(lambda train: (train.stations, train.times))
    pair_by(lambda train: train.name if train.is_named or not old.network.is_imported else id(train))
    if old.timed and new.timed:
        near = HOUR // 4 if new.is_day else new.period
        pair_by(lambda train: (train.line, train.stations, train.name * train.is_named), near)
        pair_by(lambda train: (train.line, train.stations[0], train.times[0], train.name * train.is_named))
    else:
        pair_by(lambda train: (train.line, train.stations))
    return Matching(sorted(pairs), left[0], left[1], _events(old, new, pairs), stations)


def _nearest(ones: list[Train], others: list[Train], within: int, period: int) -> list[tuple[Train, Train]]:
    if not ones or not others:
        return []
    starts, order = np.array([train.times[0] for train in others]), []
    for at, train in enumerate(ones):
        apart = abs((starts - train.times[0] + period // 2) % period - period // 2)
        order += [
            (apart[other], at, other) for other in np.argsort(apart)[:4].tolist() if apart[other] <= within
        ]
    pairs: dict[int, int] = {}
    taken = set()
    for _, one, other in sorted(order):
        if one not in pairs and other not in taken:
            pairs[one] = other
            taken.add(other)
    return [(ones[one], others[other]) for one, other in pairs.items()]


def _events(old: EventGraph, new: EventGraph, pairs: list[tuple[Train, Train]]) -> Indices:
    event = np.full(old.arcs.size, -1)
    for one, other in pairs if old.timed == new.timed else ():
        if one.stations == other.stations or not old.timed:
            event[one.events] = other.events
            continue
        # Its even events leave a station, and its odd ones reach the next.
        places = {(other.stations[(at + 1) // 2], at % 2): own for at, own in enumerate(other.events)}
        event[one.events] = [
            places.pop((one.stations[(at + 1) // 2], at % 2), -1) for at in range(len(one.events))
        ]
    loose = {new.events[at]: at for at in np.flatnonzero(new.train_of < 0).tolist()}
    for at in np.flatnonzero(old.train_of < 0).tolist():
        event[at] = loose.get(old.events[at], -1)
    return event
