"""Which train, event and station of one network is which of another, however each is written."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from maxplan.analysis.compare.columns import StationKey
from maxplan.analysis.compare.side import PairingStep, Side, TrainPair, steps_for_any_style
from maxplan.arrays import Indices
from maxplan.graph.graph import EventGraph

_NEAREST_TRIED = 4  # new trains for each old one


class Comparison(NamedTuple):
    """Two networks, and what is the same thing in both."""

    old: Side
    new: Side
    pairs: list[TrainPair]  # in the order of the old network
    removed: list[int]  # old trains
    added: list[int]  # new trains
    new_event: Indices  # for each old event; -1 for none

    @property
    def has_one_style(self) -> bool:
        """Whether both are counted or both timed. If not, their events and constraints do not correspond."""
        return self.old.style == self.new.style


def match(old: Side, new: Side) -> Comparison:
    """Returns what is the same in two networks.

    Trains are paired in steps, the surest first. Each step sees only the trains that are still unpaired.
    """
    has_one_style = old.style == new.style
    steps = new.pairing_steps(old) if has_one_style else steps_for_any_style(old)
    old_unpaired = list(range(len(old.trains.names)))
    new_unpaired = list(range(len(new.trains.names)))
    pairs: list[TrainPair] = []
    for step in steps:
        pairs += _pairs_of_step(step, old, new, old_unpaired, new_unpaired)
        old_unpaired = _without(old_unpaired, {pair.old for pair in pairs})
        new_unpaired = _without(new_unpaired, {pair.new for pair in pairs})
    pairs.sort()

    new_event = np.full(old.graph.arcs.size, -1)
    if has_one_style:
        _match_events_of_trains(new_event, old, new, pairs)
    _match_loose_events(new_event, old.graph, new.graph)
    return Comparison(old, new, pairs, removed=old_unpaired, added=new_unpaired, new_event=new_event)


def station_keys(old: EventGraph, new: EventGraph) -> tuple[StationKey, StationKey]:
    """Returns how stations are known in each: by name if the two share more names than ids, else by id."""
    old_ids = set(old.stations.tolist())
    new_ids = set(new.stations.tolist())
    shared_names = set(map(old.station_name, old_ids)) & set(map(new.station_name, new_ids))
    if len(shared_names) > len(old_ids & new_ids):
        return old.station_name, new.station_name
    return str, str


def _pairs_of_step(
    step: PairingStep, old: Side, new: Side, old_trains: list[int], new_trains: list[int]
) -> Iterator[TrainPair]:
    """Yields the pairs that one step finds among these trains."""
    new_by_key = _group_by_key(new, new_trains, step)
    for key, old_alike in _group_by_key(old, old_trains, step).items():
        new_alike = new_by_key.get(key)
        if not new_alike:
            continue
        if step.within is None:
            yield from map(TrainPair, old_alike, new_alike)
        else:
            old_starts = _start_times(old, old_alike)
            new_starts = _start_times(new, new_alike)
            yield from _nearest_pairs(old_starts, new_starts, step.within, new.graph.period or 0)


def _group_by_key(side: Side, trains: list[int], step: PairingStep) -> dict[Hashable, list[int]]:
    keys = list(step.keys(side.trains))
    groups = defaultdict(list)
    for train in trains:
        groups[keys[train]].append(train)
    return groups


def _without(trains: list[int], paired: set[int]) -> list[int]:
    return [train for train in trains if train not in paired]


def _start_times(side: Side, trains: list[int]) -> dict[int, int]:
    return {train: side.trains.times[train][0] for train in trains}


def _nearest_pairs(
    old_starts: dict[int, int], new_starts: dict[int, int], within: int, period: int
) -> list[TrainPair]:
    """Returns pairs that start at most `within` ticks apart, either way round the period. The nearest pair first."""
    new_trains = list(new_starts)
    new_times = np.array(list(new_starts.values()))
    half = period // 2
    distances = {}
    for old_train, time in old_starts.items():
        apart = abs((new_times - time + half) % period - half)
        for near in np.argsort(apart)[:_NEAREST_TRIED].tolist():
            if apart[near] <= within:
                distances[TrainPair(old_train, new_trains[near])] = apart[near]
    pairs = []
    old_taken = set()
    new_taken = set()
    for pair in sorted(distances, key=lambda pair: (distances[pair], pair)):
        if pair.old not in old_taken and pair.new not in new_taken:
            pairs.append(pair)
            old_taken.add(pair.old)
            new_taken.add(pair.new)
    return pairs


def _match_events_of_trains(new_event: Indices, old: Side, new: Side, pairs: list[TrainPair]) -> None:
    """Fills in `new_event` for the events of paired trains."""
    for pair in pairs:
        old_events = old.trains.events[pair.old]
        if old.trains.stations[pair.old] == new.trains.stations[pair.new]:
            new_event[old_events] = new.trains.events[pair.new]
        else:
            new_event[old_events] = new.match_events(old, pair)


def _match_loose_events(new_event: Indices, old: EventGraph, new: EventGraph) -> None:
    """Fills in `new_event` for the events on no train, which are known by their names."""
    by_name = {new.events[event]: event for event in np.flatnonzero(new.train_of < 0).tolist()}
    for event in np.flatnonzero(old.train_of < 0).tolist():
        new_event[event] = by_name.get(old.events[event], -1)
