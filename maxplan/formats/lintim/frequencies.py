"""Data sets with one set of events for each line, however often it runs: FREQUENCY_AS_ATTRIBUTE."""

import math
from collections import Counter
from dataclasses import replace

from maxplan import limits
from maxplan.derive.trips import Leg, Separation, SourceTrips, Trip
from maxplan.errors import InputError


def repeat_lines(timetable: SourceTrips, frequencies: dict[str, int]) -> None:
    """Writes out the further runs, evenly spaced. The settings are no safe sign of this model, so the trips tell."""
    period, starts = timetable.period, Counter((trip.line, *trip.stations[:2]) for trip in timetable.trips)
    if any(count > 1 for count in starts.values()) or all(
        frequencies.get(line, 1) <= 1 for line, *_ in starts
    ):
        return
    runs = {trip: max(frequencies.get(trip.line, 1), 1) for trip in timetable.trips}
    pairs = sum(runs[gap.before[0]] * runs[gap.after[0]] for gap in timetable.separations)
    if max(sum(2 * count * len(trip.departs) for trip, count in runs.items()), pairs) > limits.EVENTS:
        raise InputError(
            f"{timetable.source}: with each line's frequency, it is over the limit of {limits.EVENTS:,} events"
        )
    copies = {
        trip: [_shifted(trip, k, k * period // count) for k in range(count)] for trip, count in runs.items()
    }

    def legs(leg: Leg) -> list[Leg]:
        return [(copy, leg[1]) for copy in copies[leg[0]]]

    def offset(copy: Trip, trip: Trip) -> int:
        return copy.departs[0] - trip.departs[0]

    timetable.trips = [copy for own in copies.values() for copy in own]
    timetable.tally.repaired["further runs of lines that have one set of events"] = len(
        timetable.trips
    ) - len(runs)
    timetable.interchanges = [
        change._replace(feeders=legs(change.feeders[0]), connections=legs(change.connections[0]))
        for change in timetable.interchanges
    ]
    links = []
    for link in timetable.continuations:
        for copy in copies[link.before]:
            waits = {
                after: (link.wait + offset(after, link.after) - offset(copy, link.before) - link.minimum)
                % period
                + link.minimum
                for after in copies[link.after]
            }
            after = min(waits, key=waits.__getitem__)
            links.append(link._replace(before=copy, after=after, wait=waits[after]))
    timetable.continuations = links

    # A headway has one row for each further run, with both bounds shifted by a whole number of steps.
    separations: dict[tuple[Leg, bool, Leg, bool], Separation] = {}
    for gap in timetable.separations:
        step = period // math.lcm(runs[gap.before[0]], runs[gap.after[0]])
        minimum = gap.minimum % step if gap.kind == "headway" and step < period else gap.minimum
        for before in legs(gap.before):
            for then in legs(gap.after):
                wait = gap.wait + offset(then[0], gap.after[0]) - offset(before[0], gap.before[0])
                wait = wait % period if gap.kind == "headway" else (wait - minimum) % period + minimum
                own = gap._replace(before=before, after=then, wait=wait, minimum=minimum)
                separations.setdefault((before, gap.before_is_arrival, then, gap.after_is_arrival), own)
    timetable.separations = list(separations.values())


def _shifted(trip: Trip, number: int, time: int) -> Trip:
    if not number:
        return trip
    name = (
        f"{trip.name.removesuffix('1')}{number + 1}"
        if trip.name[-2:] in ("a1", "b1")
        else f"{trip.name}-{number + 1}"
    )
    return replace(
        trip,
        name=name,
        departs=[at + time for at in trip.departs],
        arrives=[at + time for at in trip.arrives],
    )
