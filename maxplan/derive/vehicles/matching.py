"""Pairing the arrivals at one place with its departures."""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from maxplan.derive.trips import Trip
from maxplan.timetable.values import DAY, HOUR

STABLED = HOUR  # in a day, a train that waits longer than this is put away, and is in nobody's queue


class _Event(NamedTuple):
    time: int  # within the period: when a vehicle is ready, or when one is needed
    is_departure: bool
    trip: Trip


def match(
    arrivals: Sequence[Trip],
    departures: Sequence[Trip],
    rest: Callable[[Trip], int],
    period: int,
    *,
    stabled: bool,
) -> Iterator[tuple[Trip, Trip, int]]:
    """Pairs, each with its wait, that take the fewest vehicles. A vehicle is ready `rest` after it arrives.

    Vehicles go first in, first out. In a day, those that are put away for hours are paired only if `stabled`.
    """
    events = [_Event((trip.arrives[-1] + rest(trip)) % period, False, trip) for trip in arrivals]
    events += [_Event(trip.departs[0] % period, True, trip) for trip in departures]
    events.sort(key=lambda event: event[:2])
    brief, long = set[int](), set[int]()
    for one, other in _last_in_first_out(events):
        is_long = period == DAY and (events[other].time - events[one].time) % period > STABLED
        (long if is_long else brief).update((one, other))
    for chosen in [brief, long] if stabled else [brief]:
        for ready, needed in _first_in_first_out([events[at] for at in sorted(chosen)]):
            yield ready.trip, needed.trip, rest(ready.trip) + (needed.time - ready.time) % period


def _last_in_first_out(events: list[_Event]) -> list[tuple[int, int]]:
    """This tells who is paired at all, and who stands for long.

    Where the numbers differ, those that would wait longest are left over: queueing them would put one more
    train ahead of every later arrival.
    """
    waiting, unserved, pairs = [], [], []
    for at, event in enumerate(events):
        if not event.is_departure:
            waiting.append(at)
        elif waiting:
            pairs.append((waiting.pop(), at))
        else:
            unserved.append(at)
    return [*pairs, *zip(reversed(waiting), unserved)]


def _first_in_first_out(events: list[_Event]) -> Iterator[tuple[_Event, _Event]]:
    """Starts where the queue is empty, which takes the fewest trains."""
    queue = [0, *accumulate(-1 if event.is_departure else 1 for event in events)]
    start = queue.index(min(queue))
    events = events[start:] + events[:start]
    return zip(
        (event for event in events if not event.is_departure),
        (event for event in events if event.is_departure),
    )
