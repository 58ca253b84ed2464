"""The differences in trains, and in the events that are on no train."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from maxplan.analysis.compare.difference import Difference
from maxplan.analysis.compare.matching import Comparison
from maxplan.analysis.compare.side import TrainPair
from maxplan.errors import some_of

_MOST_STATIONS_NAMED = 3


def train_differences(comparison: Comparison) -> Iterator[Difference]:
    """Yields the trains that were added, then those that were removed, then the changes to the others."""
    old = comparison.old
    new = comparison.new
    for train in comparison.added:
        yield Difference(f"train {new.trains.names[train]} added", None, new.describe_way(train), "added")
    for train in comparison.removed:
        yield Difference(f"train {old.trains.names[train]} removed", old.describe_way(train), None, "removed")
    for pair in comparison.pairs:
        yield from _identity_differences(comparison, pair)
        if comparison.has_one_style and old.trains.times[pair.old] != new.trains.times[pair.new]:
            yield from _time_differences(comparison, pair)


def _identity_differences(comparison: Comparison, pair: TrainPair) -> Iterator[Difference]:
    """Yields the changes to one train's name, line and stops."""
    old = comparison.old.trains
    new = comparison.new.trains
    old_name = old.names[pair.old]
    name = new.names[pair.new]
    if old.given_names[pair.old] and new.given_names[pair.new] and _is_renamed(comparison, pair):
        yield Difference(f"train {old_name} renamed", old_name, name, "train")
    old_line = old.lines[pair.old]
    new_line = new.lines[pair.new]
    if old_line != new_line:
        yield Difference(f"line of train {name}", old_line or None, new_line or None, "train")
    if old.stations[pair.old] != new.stations[pair.new]:
        old_stops = comparison.old.describe_stops(pair.old)
        new_stops = comparison.new.describe_stops(pair.new)
        yield Difference(f"stops of train {name}", old_stops, new_stops, "train")


def _is_renamed(comparison: Comparison, pair: TrainPair) -> bool:
    """Returns whether a train has another name. An import puts the line before a number only while that recurs."""
    names = (comparison.old.trains.names[pair.old], comparison.new.trains.names[pair.new])
    short, long = sorted(names, key=len)
    line = comparison.new.trains.lines[pair.new]
    has_line_added = long in (f"{line} {short}", f"Line {line} {short}")
    return short != long and not (has_line_added and comparison.new.graph.network.is_imported)


def _time_differences(comparison: Comparison, pair: TrainPair) -> Iterator[Difference]:
    """Yields at most one change, with the first time of the train that differs."""
    old = comparison.old
    new = comparison.new
    what = f"train {new.trains.names[pair.new]} retimed"
    if not old.trains.times[pair.old] or not new.trains.times[pair.new]:  # only one network has times
        old_start = old.describe_time(old.trains.events[pair.old][0])
        new_start = new.describe_time(new.trains.events[pair.new][0])
        yield Difference(what, old_start, new_start, "retimed")
        return
    moves = _moves_by_event(comparison, pair)
    first_moved = next((event for event, move in moves.items() if move), None)
    if first_moved is None:
        return
    what += f", {_describe_moves(comparison, moves)}"
    if old.graph.is_arrival(first_moved):
        what += "; its first new time is an arrival"
    new_time = new.describe_time(int(comparison.new_event[first_moved]))
    yield Difference(what, old.describe_time(first_moved), new_time, "retimed")


def _moves_by_event(comparison: Comparison, pair: TrainPair) -> dict[int, int]:
    """Returns how many ticks later each old event is now, for those that the train still has.

    The train's start is taken to have moved the shorter way round the period.
    """
    old_events = comparison.old.trains.events[pair.old]
    old_times = comparison.old.trains.times[pair.old]
    new_times = comparison.new.trains.times[pair.new]
    period = comparison.new.repeats_after
    whole_periods = period * round((new_times[0] - old_times[0]) / period) if period else 0
    time_of_new_event = dict(zip(comparison.new.trains.events[pair.new], new_times))
    new_events = comparison.new_event[old_events].tolist()
    return {
        event: time_of_new_event[new_event] - time - whole_periods
        for event, new_event, time in zip(old_events, new_events, old_times)
        if new_event in time_of_new_event
    }


def _describe_moves(comparison: Comparison, moves: dict[int, int]) -> str:
    """Returns such as "2 min later", or "up to 3 min earlier at Birk, Cross"."""
    new = comparison.new.graph
    largest = max(moves.values(), key=abs)
    direction = "later" if largest > 0 else "earlier"
    text = f"{new.text(Fraction(abs(largest), new.scale))} {direction}"
    amounts = set(moves.values())
    if len(amounts - {0}) > 1:
        text = f"up to {text}"
    if len(amounts) > 1:
        stations = dict.fromkeys(comparison.old.graph.station_of(event) for event in moves if moves[event])
        text += f" at {some_of(stations, _MOST_STATIONS_NAMED)}"
    return text


def loose_event_differences(comparison: Comparison) -> Iterator[Difference]:
    """Yields the changes to the events that are on no train."""
    old = comparison.old
    new = comparison.new
    for event in np.flatnonzero(old.graph.train_of < 0).tolist():
        name = old.graph.events[event]
        new_event = int(comparison.new_event[event])
        if new_event < 0:
            yield Difference(f"event {name} removed", name, None, "constraint")
        elif old.comparable_time(event) != new.comparable_time(new_event):
            yield Difference(
                f"event {name} retimed", old.describe_time(event), new.describe_time(new_event), "constraint"
            )
    for event in np.setdiff1d(np.flatnonzero(new.graph.train_of < 0), comparison.new_event).tolist():
        name = new.graph.events[event]
        yield Difference(f"event {name} added", None, name, "constraint")
