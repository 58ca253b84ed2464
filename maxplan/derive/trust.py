"""Checking an import's vehicles against common sense, and saying which option would mend what looks wrong."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

from maxplan.derive.trips import Assumptions, Continuation, SourceTrips, Trip
from maxplan.derive.vehicles.linking import Linker
from maxplan.derive.vehicles.matching import STABLED
from maxplan.errors import count_of, some_of
from maxplan.timetable.values import DAY, MINUTE, SECOND

_MOST_LINES = 3  # that are told of one by one
_MANY_OPEN = 0.25  # of a line's ends


class Trust(NamedTuple):
    under_way: int  # the most trains that are on a trip at one time
    under_way_by_line: dict[str, int]
    open_ends: list[tuple[Trip, bool]]  # each with whether it is the arrival
    duty_ends: int  # of those: where the source says that the vehicle starts or ends its work
    shorter_turnaround: tuple[int, int] | None  # and the vehicles that it would save
    doubts: list[str]


def assess(
    timetable: SourceTrips, assumptions: Assumptions, linker: Linker, links: list[Continuation]
) -> Trust:
    trips, by_line = timetable.trips, defaultdict(list)
    for trip in trips:
        by_line[trip.line].append(trip)
    goes_on = {link.before for link in links if link.parts is None}
    comes_from = {link.after for link in links if link.joins is None}
    ends = [(trip, True) for trip in trips if trip not in goes_on] + [
        (trip, False) for trip in trips if trip not in comes_from
    ]
    unexplained = [
        (trip, arrives) for trip, arrives in ends if not (trip.ends_duty if arrives else trip.starts_duty)
    ]
    under_way = {line: _most_at_once(own, {}, timetable.period) for line, own in by_line.items()}
    doubts = []
    if assumptions.turnaround is not None:
        doubts = [
            *_loose_ends(timetable, unexplained, by_line),
            *_idle_lines(timetable, links, by_line, under_way),
        ]
    if more := len(doubts[_MOST_LINES:]):
        doubts[_MOST_LINES:] = [f"The figures of {count_of(more, 'more line')} look wrong in the same ways."]
    saving = _shorter_turnaround(timetable, assumptions, linker, links)
    return Trust(
        _most_at_once(trips, {}, timetable.period),
        under_way,
        ends,
        len(ends) - len(unexplained),
        saving,
        doubts,
    )


def _most_at_once(trips: Iterable[Trip], waits: dict[Trip, int], period: int) -> int:
    """The most trains that are on one of these trips, or waiting after it."""
    at_zero, changes = 0, []
    for trip in trips:
        start, end = trip.departs[0], trip.arrives[-1] + waits.get(trip, 0)
        at_zero += end // period - start // period
        changes += [(start % period, 1), (end % period, -1)]
    return at_zero + max(accumulate((change for _, change in sorted(changes)), initial=0))


def _waits(links: Iterable[Continuation]) -> dict[Trip, int]:
    return {link.before: link.wait for link in reversed(list(links)) if link.parts is link.joins is None}


def _shorter_turnaround(
    timetable: SourceTrips, assumptions: Assumptions, linker: Linker, links: list[Continuation]
) -> tuple[int, int] | None:
    """The longest turnaround, down to a minute, that saves as many vehicles as that minute would."""
    assumed = assumptions.turnaround
    if not assumed or len(links) == len(timetable.continuations):
        return None

    def fleet(turnaround: int) -> int:
        return _most_at_once(
            timetable.trips,
            _waits(linker.links(assumptions._replace(turnaround=turnaround))),
            timetable.period,
        )

    shortest = MINUTE if assumed > MINUTE else assumed // 2 // SECOND * SECOND
    least, now = fleet(shortest), _most_at_once(timetable.trips, _waits(links), timetable.period)
    if least >= now:
        return None
    longer = range(min((assumed - 1) // MINUTE, 10) * MINUTE, shortest, -MINUTE)
    return next((time for time in longer if fleet(time) <= least), shortest), now - least


def _loose_ends(
    timetable: SourceTrips, ends: list[tuple[Trip, bool]], by_line: dict[str, list[Trip]]
) -> Iterator[str]:
    for line, count in Counter(trip.line for trip, _ in ends).most_common():
        if count > _MANY_OPEN * 2 * len(by_line[line]):
            own = [
                (trip.stations[-1 if arrives else 0], arrives) for trip, arrives in ends if trip.line == line
            ]
            stuck, fresh = (
                [key for key, _ in Counter(k for k, side in own if side == arrives).most_common()]
                for arrives in (True, False)
            )
            where = [
                f"{verb} at {some_of(map(timetable.name_of, keys), 2)}"
                for verb, keys in (("end", stuck), ("start", fresh))
                if keys
            ]
            yield (
                f"Line {line} has {count / (2 * len(by_line[line])):.0%} of its ends open: trains {' and '.join(where)} "
                f"with no trip to match. {_cure(timetable, stuck, by_line[line])}"
            )


def _cure(timetable: SourceTrips, stuck: list[str], trips: list[Trip]) -> str:
    """Where trains end, the nearest place at which the line starts may be the same one."""
    options = [
        (distance, end, start)
        for end in stuck[:2]
        for start in {trip.stations[0] for trip in trips} - {end}
        if (distance := timetable.station(end).distance(timetable.station(start))) is not None
        and distance < 1500
    ]
    if options:
        _, end, start = min(options)
        return f'If {timetable.name_of(end)} and {timetable.name_of(start)} are one place, add --same "{end}={start}".'
    return "If two of these are one place, add --same A=B; if the way back is another route, import that too."


def _idle_lines(
    timetable: SourceTrips,
    links: list[Continuation],
    by_line: dict[str, list[Trip]],
    under_way: dict[str, int],
) -> Iterator[str]:
    waits = _waits(
        link for link in links if link.work is None and (timetable.period != DAY or link.wait <= STABLED)
    )
    claimed = {link.before.line for link in timetable.continuations}
    for line, trips in by_line.items():
        if (fleet := _most_at_once(trips, waits, timetable.period)) > 2 * under_way[line] + 1:
            cure = (
                "If the source's blocks are no vehicles, add --ignore-blocks"
                if line in claimed and timetable.on_clock
                else "Try a shorter --turnaround"
            )
            yield f"Line {line} keeps {fleet} trains busy, though at most {under_way[line]} are under way. {cure}."
