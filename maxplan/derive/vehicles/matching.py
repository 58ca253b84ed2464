"""Pairing the arrivals at one place with its departures."""

from collections.abc import Callable, Iterator
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple

from maxplan.derive.trips import Trip
from maxplan.timetable.values import DAY, HOUR

_LONGEST_QUEUED = HOUR


class Meeting(NamedTuple):
    """Trips that end at one place, and trips that start there."""

    arrivals: list[Trip]
    departures: list[Trip]


class Match(NamedTuple):
    arrival: Trip
    departure: Trip
    wait: int


class _Event(NamedTuple):
    time: int  # within the period: when a vehicle is ready, or when one is needed
    is_departure: bool
    trip: Trip


def is_stabled(wait: int, period: int) -> bool:
    """Returns whether a train that waits so long is put away, and so is in nobody's queue. That is only so in a day."""
    return period == DAY and wait > _LONGEST_QUEUED


def match(
    meeting: Meeting, rest: Callable[[Trip], int], period: int, *, with_stabled: bool
) -> Iterator[Match]:
    """Yields the pairs that take the fewest vehicles, each with its wait. A vehicle is ready `rest` after it arrives.

    Vehicles go first in, first out. Those that are put away for hours are paired only `with_stabled`.
    """
    rests = {trip: rest(trip) for trip in meeting.arrivals}
    events = [_Event((trip.arrives[-1] + rests[trip]) % period, False, trip) for trip in meeting.arrivals]
    events += [_Event(trip.departs[0] % period, True, trip) for trip in meeting.departures]
    events.sort(key=attrgetter("time", "is_departure"))
    queued = set[int]()  # places in `events`
    stabled = set[int]()
    for arrival, departure in _last_in_first_out(events):
        wait = (events[departure].time - events[arrival].time) % period
        group = stabled if is_stabled(wait, period) else queued
        group.update((arrival, departure))

    groups = [queued, stabled] if with_stabled else [queued]
    for group in groups:
        for ready, needed in _first_in_first_out([events[index] for index in sorted(group)]):
            wait = rests[ready.trip] + (needed.time - ready.time) % period
            yield Match(ready.trip, needed.trip, wait)


def _last_in_first_out(events: list[_Event]) -> list[tuple[int, int]]:
    """Returns pairs of places in `events`: each departure with the latest arrival that waits.

    This is used only to find the vehicles that stay unpaired, and those that are stabled. Where the numbers differ,
    those that would wait longest are left over: queueing them would put one more train ahead of every later arrival.
    """
    waiting = []
    unserved = []
    pairs = []
    for index, event in enumerate(events):
        if not event.is_departure:
            waiting.append(index)
        elif waiting:
            pairs.append((waiting.pop(), index))
        else:
            unserved.append(index)
    # Those that wait at the end of the period serve the first departures of the next.
    return [*pairs, *zip(reversed(waiting), unserved)]


def _first_in_first_out(events: list[_Event]) -> Iterator[tuple[_Event, _Event]]:
    """Returns each arrival with its departure. It starts where the queue is empty, which takes the fewest trains."""
    queue_lengths = [0, *accumulate(-1 if event.is_departure else 1 for event in events)]
    start = queue_lengths.index(min(queue_lengths))
    events = events[start:] + events[:start]
    arrivals = [event for event in events if not event.is_departure]
    departures = [event for event in events if event.is_departure]
    return zip(arrivals, departures)
