"""Which trip each vehicle runs next, where the source does not say."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from itertools import accumulate

from maxplan.importers.trips import Assumptions, Continuation, Timetable, Trip

_Key = Callable[[Trip], Hashable]

# What an arrival and a departure must share, best first: the line; the route run backwards; the terminal.
_PREFERENCES: list[tuple[_Key, _Key]] = [
    (lambda trip: (trip.stations[-1], trip.line), lambda trip: (trip.stations[0], trip.line)),
    (lambda trip: (trip.stations[-1], trip.stations[0]), lambda trip: (trip.stations[0], trip.stations[-1])),
    (lambda trip: trip.stations[-1], lambda trip: trip.stations[0]),
]


def continuations(timetable: Timetable, assumptions: Assumptions) -> list[Continuation]:
    """The source's own links, and then matches at each terminal."""
    if assumptions.turnaround is None:
        return [link for link in timetable.continuations if not link.turns]
    links = list(timetable.continuations)
    for arrival_key, departure_key in _PREFERENCES:
        linked_on, linked_to = {link.before for link in links}, {link.after for link in links}
        terminals: defaultdict[Hashable, list[tuple[int, bool, Trip]]] = defaultdict(list)
        ready = {}
        for trip in timetable.trips:
            if trip not in linked_on and not trip.ends_duty:
                ready[trip] = trip.arrives[-1] + (assumptions.minimum("turnaround", trip.min_turnaround) or 0)
                terminals[arrival_key(trip)].append((ready[trip] % timetable.period, False, trip))
            if trip not in linked_to and not trip.starts_duty:
                terminals[departure_key(trip)].append((trip.departs[0] % timetable.period, True, trip))
        for events in terminals.values():
            for before, after in _first_in_first_out(
                [event[1:] for event in sorted(events, key=lambda e: e[:2])]
            ):
                wait = (
                    ready[before] - before.arrives[-1] + (after.departs[0] - ready[before]) % timetable.period
                )
                links.append(Continuation(before, after, wait, before.min_turnaround))
    return links


def _first_in_first_out(events: list[tuple[bool, Trip]]) -> list[tuple[Trip, Trip]]:
    """Pair the arrivals with the departures, given round the period as (is a departure, trip).

    Where their numbers differ, the ones that would wait longest are left over: queueing them would put
    one more train ahead of every later arrival.
    """
    waiting, unserved, paired = [], [], set()
    for at, (departs, _) in enumerate(events):
        if not departs:
            waiting.append(at)
        elif waiting:
            paired |= {waiting.pop(), at}
        else:
            unserved.append(at)
    paired.update(*zip(reversed(waiting), unserved))
    events = [event for at, event in enumerate(events) if at in paired]

    # Start where the queue is empty, which takes the fewest trains.
    queue = [0, *accumulate(-1 if departs else 1 for departs, _ in events)]
    start = queue.index(min(queue))
    events = events[start:] + events[:start]
    return list(
        zip((trip for departs, trip in events if not departs), (trip for departs, trip in events if departs))
    )
