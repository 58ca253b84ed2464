"""Which transfers are held."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator

from maxplan.derive.trips import Assumptions, Interchange, Leg, SourceTrips
from maxplan.timetable.values import HOUR

LONGEST_PLANNED = 3 * HOUR  # in a whole day, the last arrival does not connect with tomorrow's first train
_NOT_HELD = "possible transfers that are neither planned nor within --hold"


def held_transfers(
    timetable: SourceTrips, assumptions: Assumptions
) -> dict[tuple[Leg, Leg], tuple[int, ...]]:
    """By feeder and connection: the planned wait; and the source's minimum time, longest time and passengers."""
    held, period = dict[tuple[Leg, Leg], tuple[int, ...]](), timetable.period
    for interchange in timetable.interchanges:
        minimum = assumptions.minimum("transfer", interchange.minimum) or 0
        legs = sorted(interchange.connections, key=lambda leg: leg[0].departs[leg[1]] % period)
        times = [trip.departs[at] % period for trip, at in legs]
        # Two laps, so that a search can run past the end of the period.
        legs, times = legs * 2, times + [time + period for time in times]
        stated = interchange.minimum, interchange.longest, interchange.passengers
        if interchange.wait is not None:
            held[interchange.feeders[0], legs[0]] = interchange.wait, *stated
            continue
        if interchange.planned and legs:
            for feeder, connection, wait in _planned(interchange, legs, times, period):
                if wait <= LONGEST_PLANNED:
                    held[feeder, connection] = wait, *stated
                else:
                    timetable.tally.left_out["planned transfers with a wait of over 3 hours"] += 1
        for feeder in interchange.feeders:
            ready = (feeder[0].arrives[feeder[1]] + minimum) % period
            latest = -1 if assumptions.hold is None else ready + min(assumptions.hold, period - 1)
            within = range(bisect_left(times, ready), bisect_right(times, latest))
            timetable.tally.left_out[_NOT_HELD] += not (within or interchange.planned)
            for at in within:
                if legs[at][0] is not feeder[0] or legs[at][1] != feeder[1] + 1:
                    held.setdefault((feeder, legs[at]), (minimum + times[at] - ready, *stated))
    return held


def _planned(
    interchange: Interchange, legs: list[Leg], times: list[int], period: int
) -> Iterator[tuple[Leg, Leg, int]]:
    """Each feeder meets the first departure that its passengers can reach, which waits for the last such feeder."""
    walk = max(interchange.minimum, 0)
    best: dict[Leg, tuple[int, Leg]] = {}
    for trip, leg in interchange.feeders:
        ready = (trip.arrives[leg] + walk) % period
        at = bisect_left(times, ready)
        wait = times[at] - ready + walk
        if legs[at] != (trip, leg + 1) and (legs[at] not in best or wait < best[legs[at]][0]):
            best[legs[at]] = wait, (trip, leg)
    return ((feeder, connection, wait) for connection, (wait, feeder) in best.items())
