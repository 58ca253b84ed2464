"""The differences in trains, and in the events that are on no train."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from maxplan.analysis.compare.difference import Difference
from maxplan.analysis.compare.matching import Comparison
from maxplan.analysis.compare.side import ComparedTrain
from maxplan.errors import some_of

_MOST_STATIONS_NAMED = 3


def train_differences(comparison: Comparison) -> Iterator[Difference]:
    for train in comparison.added:
        yield Difference(f"train {train.name} added", None, comparison.new.describe_way(train), "added")
    for train in comparison.removed:
        yield Difference(f"train {train.name} removed", comparison.old.describe_way(train), None, "removed")
    for before, after in comparison.pairs:
        yield from _identity_differences(comparison, before, after)
        if comparison.has_one_style and before.times != after.times:
            yield from _time_differences(comparison, before, after)


def _identity_differences(
    comparison: Comparison, before: ComparedTrain, after: ComparedTrain
) -> Iterator[Difference]:
    """Yields the changes to one train's name, line and stops."""
    if before.given_name and after.given_name and before.name != after.name:
        yield Difference(f"train {before.name} renamed", before.name, after.name, "train")
    if before.line != after.line:
        yield Difference(f"line of train {after.name}", before.line or None, after.line or None, "train")
    if before.stations != after.stations:
        old_stops = comparison.old.describe_stops(before)
        new_stops = comparison.new.describe_stops(after)
        yield Difference(f"stops of train {after.name}", old_stops, new_stops, "train")


def _time_differences(
    comparison: Comparison, before: ComparedTrain, after: ComparedTrain
) -> Iterator[Difference]:
    """Yields at most one change, with the first time of the train that differs."""
    old = comparison.old
    new = comparison.new
    what = f"train {after.name} retimed"
    if not before.times or not after.times:  # only one of the networks has times
        yield Difference(
            what, old.describe_time(before.events[0]), new.describe_time(after.events[0]), "retimed"
        )
        return
    moves = _moves_by_event(comparison, before, after)
    first_moved = next((event for event, move in moves.items() if move), None)
    if first_moved is None:
        return
    what += f", {_describe_moves(comparison, moves)}"
    if old.graph.is_arrival(first_moved):
        what += "; its first new time is an arrival"
    new_time = new.describe_time(int(comparison.new_event[first_moved]))
    yield Difference(what, old.describe_time(first_moved), new_time, "retimed")


def _moves_by_event(comparison: Comparison, before: ComparedTrain, after: ComparedTrain) -> dict[int, int]:
    """Returns how many ticks later each old event is now, for those that the train still has.

    The train's start is taken to have moved the shorter way round the period.
    """
    period = comparison.new.repeats_after
    whole_periods = period * round((after.times[0] - before.times[0]) / period) if period else 0
    new_times = dict(zip(after.events, after.times))
    new_events = comparison.new_event[before.events].tolist()
    return {
        event: new_times[new_event] - time - whole_periods
        for event, new_event, time in zip(before.events, new_events, before.times)
        if new_event in new_times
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
