"""Which train, event and station of one network is which of another, however each is written."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from maxplan.analysis.compare.side import ComparedTrain, PairingStep, Side, TrainPair, steps_for_any_style
from maxplan.arrays import Indices
from maxplan.graph.graph import EventGraph

StationKey = Callable[[str], str]  # from a station's id to what it is known by in both networks

_NEAREST_TRIED = 4  # new trains for each old one


class Comparison(NamedTuple):
    """Two networks, and what is the same thing in both."""

    old: Side
    new: Side
    pairs: list[TrainPair]  # in the order of the old network
    removed: list[ComparedTrain]
    added: list[ComparedTrain]
    new_event: Indices  # for each old event; -1 for none
    old_station_key: StationKey
    new_station_key: StationKey

    @property
    def has_one_style(self) -> bool:
        """Whether both are counted or both timed. If not, their events and constraints do not correspond."""
        return self.old.style == self.new.style


def match(old: Side, new: Side) -> Comparison:
    """Returns what is the same in two networks.

    Trains are one by name and times; else by times; else by name; else by being near in time on one way.
    """
    old_station_key, new_station_key = _station_keys(old.graph, new.graph)
    old_left = _trains(old, old_station_key)
    new_left = _trains(new, new_station_key)
    has_one_style = old.style == new.style
    steps = new.pairing_steps(old) if has_one_style else steps_for_any_style(old)
    pairs: list[TrainPair] = []
    for step in steps:
        more = _pairs_by(step, old_left, new_left, new.graph.period or 0)
        old_left = _without(old_left, {old_train.row for old_train, _ in more})
        new_left = _without(new_left, {new_train.row for _, new_train in more})
        pairs += more
    pairs.sort(key=lambda pair: pair[0].row)

    new_event = np.full(old.graph.arcs.size, -1)
    if has_one_style:
        _match_events_of_trains(new_event, new, pairs)
    _match_loose_events(new_event, old.graph, new.graph)
    return Comparison(old, new, pairs, old_left, new_left, new_event, old_station_key, new_station_key)


def _station_keys(old: EventGraph, new: EventGraph) -> tuple[StationKey, StationKey]:
    """Returns how stations are known in each: by name if the two share more names than ids, else by id."""
    old_ids = set(old.stations.tolist())
    new_ids = set(new.stations.tolist())
    shared_names = set(map(old.station_name, old_ids)) & set(map(new.station_name, new_ids))
    if len(shared_names) > len(old_ids & new_ids):
        return old.station_name, new.station_name
    return str, str


def _trains(side: Side, station_key: StationKey) -> list[ComparedTrain]:
    graph = side.graph
    index = graph.trains
    segments = graph.network.segments
    # These four go train after train, in running order.
    events = graph.train_events()
    times = _running_times(graph, events)
    origins = list(map(station_key, segments["from"][index.order]))
    destinations = list(map(station_key, segments["to"][index.order]))

    has_name = segments.given("train")[index.first]
    lines = segments["line"][index.first]
    events_per_segment = graph.network.events_per_segment
    bounds = index.bounds.tolist()
    trains = []
    for row, name in enumerate(index.names):
        start = bounds[row]
        end = bounds[row + 1]
        its_events = slice(events_per_segment * start, events_per_segment * end)
        train = ComparedTrain(
            row=row,
            name=name,
            given_name=name if has_name[row] and not _is_made_up(graph, name) else "",
            line=lines[row],
            stations=(origins[start], *destinations[start:end]),
            times=_from_first_period(times[its_events], side.repeats_after),
            events=events[its_events].tolist(),
        )
        trains.append(train)
    return trains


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


def _is_made_up(graph: EventGraph, name: str) -> bool:
    """Returns whether this is the name of a repeat, or one that an import made from a time and a station."""
    return "@" in name or (graph.network.is_imported and " from " in name)


def _without(trains: list[ComparedTrain], rows: set[int]) -> list[ComparedTrain]:
    return [train for train in trains if train.row not in rows]


def _pairs_by(
    step: PairingStep, old_trains: list[ComparedTrain], new_trains: list[ComparedTrain], period: int
) -> list[TrainPair]:
    new_by_key = _by_key(new_trains, step)
    pairs: list[TrainPair] = []
    for key, old_alike in _by_key(old_trains, step).items():
        new_alike = new_by_key.get(key)
        if not new_alike:
            continue
        if step.within is None:
            pairs += zip(old_alike, new_alike)
        else:
            pairs += _nearest_pairs(old_alike, new_alike, step.within, period)
    return pairs


def _by_key(trains: list[ComparedTrain], step: PairingStep) -> dict[Hashable, list[ComparedTrain]]:
    groups = defaultdict(list)
    for train in trains:
        groups[step.key(train)].append(train)
    return groups


def _nearest_pairs(
    old_trains: list[ComparedTrain], new_trains: list[ComparedTrain], within: int, period: int
) -> list[TrainPair]:
    """Returns pairs that start at most `within` ticks apart, either way round the period. The nearest pair first."""
    new_starts = np.array([train.times[0] for train in new_trains])
    half = period // 2
    candidates = []
    for old_number, train in enumerate(old_trains):
        apart = abs((new_starts - train.times[0] + half) % period - half)
        for new_number in np.argsort(apart)[:_NEAREST_TRIED].tolist():
            if apart[new_number] <= within:
                candidates.append((apart[new_number], old_number, new_number))
    pairs = []
    old_taken = set()
    new_taken = set()
    for _, old_number, new_number in sorted(candidates):
        if old_number not in old_taken and new_number not in new_taken:
            pairs.append((old_trains[old_number], new_trains[new_number]))
            old_taken.add(old_number)
            new_taken.add(new_number)
    return pairs


def _match_events_of_trains(new_event: Indices, new: Side, pairs: list[TrainPair]) -> None:
    """Fills in `new_event` for the events of paired trains."""
    for old_train, new_train in pairs:
        if old_train.stations == new_train.stations:
            new_event[old_train.events] = new_train.events
        else:
            new_event[old_train.events] = new.match_events(old_train, new_train)


def _match_loose_events(new_event: Indices, old: EventGraph, new: EventGraph) -> None:
    """Fills in `new_event` for the events on no train, which are known by their names."""
    by_name = {new.events[event]: event for event in np.flatnonzero(new.train_of < 0).tolist()}
    for event in np.flatnonzero(old.train_of < 0).tolist():
        new_event[event] = by_name.get(old.events[event], -1)
