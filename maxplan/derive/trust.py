"""Checking an import's vehicles against common sense, and saying which option would mend what looks wrong."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

from maxplan.derive.trips import Assumptions, Continuation, SourceTrips, Trip
from maxplan.derive.vehicles.linking import Linker
from maxplan.derive.vehicles.matching import is_stabled
from maxplan.errors import count_of, option, some_of
from maxplan.timetable.values import MINUTE, SECOND

_MOST_LINES = 3  # that are told of one by one
_MANY_OPEN = 0.25  # of a line's ends
_MAYBE_ONE_PLACE = 1500  # metres
_LONGEST_TRIED = 10  # minutes of turnaround


class TripEnd(NamedTuple):
    trip: Trip
    is_arrival: bool

    @property
    def station(self) -> str:
        return self.trip.stations[-1 if self.is_arrival else 0]

    @property
    def is_end_of_duty(self) -> bool:
        """Whether the source says that the vehicle starts or ends its work here."""
        return self.trip.ends_duty if self.is_arrival else self.trip.starts_duty


class ShorterTurnaround(NamedTuple):
    time: int
    vehicles_saved: int


class Trust(NamedTuple):
    """The figures by which a user can judge an import's vehicles."""

    under_way: int  # the most trains that are on a trip at one time
    under_way_by_line: dict[str, int]
    open_ends: list[TripEnd]
    duty_ends: int  # of those: where the source says that the vehicle starts or ends its work
    shorter_turnaround: ShorterTurnaround | None
    doubts: list[str]


def assess(source: SourceTrips, assumptions: Assumptions, linker: Linker, links: list[Continuation]) -> Trust:
    """Returns how far to trust these links, which `linker` made."""
    by_line = defaultdict(list)
    for trip in source.trips:
        by_line[trip.line].append(trip)
    under_way = {line: _most_at_once(trips, {}, source.period) for line, trips in by_line.items()}
    open_ends = _open_ends(source.trips, links)
    unexplained = [end for end in open_ends if not end.is_end_of_duty]
    doubts: list[str] = []
    if assumptions.turnaround is not None:
        doubts += _doubts_on_open_ends(source, unexplained, by_line)
        doubts += _doubts_on_idle_trains(source, links, by_line, under_way)
    if len(doubts) > _MOST_LINES:
        more = count_of(len(doubts) - _MOST_LINES, "more line")
        doubts = [*doubts[:_MOST_LINES], f"The figures of {more} look wrong in the same ways."]
    return Trust(
        under_way=_most_at_once(source.trips, {}, source.period),
        under_way_by_line=under_way,
        open_ends=open_ends,
        duty_ends=len(open_ends) - len(unexplained),
        shorter_turnaround=_shorter_turnaround(source, assumptions, linker, links),
        doubts=doubts,
    )


def _open_ends(trips: list[Trip], links: list[Continuation]) -> list[TripEnd]:
    """Returns the arrivals with no next trip, and then the departures with none before."""
    goes_on = {link.before for link in links if link.parts is None}
    comes_from = {link.after for link in links if link.joins is None}
    arrivals = [TripEnd(trip, is_arrival=True) for trip in trips if trip not in goes_on]
    departures = [TripEnd(trip, is_arrival=False) for trip in trips if trip not in comes_from]
    return arrivals + departures


def _most_at_once(trips: Iterable[Trip], waits: dict[Trip, int], period: int) -> int:
    """Returns the most trains that are on one of these trips, or waiting after it."""
    at_zero = 0
    changes = []
    for trip in trips:
        start = trip.departs[0]
        end = trip.arrives[-1] + waits.get(trip, 0)
        at_zero += end // period - start // period
        changes += [(start % period, 1), (end % period, -1)]
    return at_zero + max(accumulate((change for _, change in sorted(changes)), initial=0))


def _waits(links: Iterable[Continuation]) -> dict[Trip, int]:
    """Returns the wait after each trip's end, by the first link from there to the start of another."""
    waits: dict[Trip, int] = {}
    for link in links:
        if link.is_end_to_start:
            waits.setdefault(link.before, link.wait)
    return waits


def _shorter_turnaround(
    source: SourceTrips, assumptions: Assumptions, linker: Linker, links: list[Continuation]
) -> ShorterTurnaround | None:
    """Returns the longest turnaround, down to a minute, that saves as many vehicles as that minute would."""
    assumed = assumptions.turnaround
    if not assumed or len(links) == len(source.continuations):
        return None

    def fleet_with(turnaround: int) -> int:
        other_links = linker.links(assumptions._replace(turnaround=turnaround))
        return _most_at_once(source.trips, _waits(other_links), source.period)

    shortest = MINUTE if assumed > MINUTE else assumed // 2 // SECOND * SECOND
    smallest_fleet = fleet_with(shortest)
    saved = _most_at_once(source.trips, _waits(links), source.period) - smallest_fleet
    if saved <= 0:
        return None
    longest = min((assumed - 1) // MINUTE, _LONGEST_TRIED) * MINUTE
    for time in range(longest, shortest, -MINUTE):
        if fleet_with(time) <= smallest_fleet:
            return ShorterTurnaround(time, saved)
    return ShorterTurnaround(shortest, saved)


def _doubts_on_open_ends(
    source: SourceTrips, ends: list[TripEnd], by_line: dict[str, list[Trip]]
) -> Iterator[str]:
    """Yields a doubt for each line that has many of these ends."""
    for line, count in Counter(end.trip.line for end in ends).most_common():
        all_ends = 2 * len(by_line[line])
        if count <= _MANY_OPEN * all_ends:
            continue
        line_ends = [end for end in ends if end.trip.line == line]
        last_stations = _commonest_first(end.station for end in line_ends if end.is_arrival)
        first_stations = _commonest_first(end.station for end in line_ends if not end.is_arrival)
        places = []
        if last_stations:
            places.append(f"end at {some_of(map(source.name_of, last_stations), 2)}")
        if first_stations:
            places.append(f"start at {some_of(map(source.name_of, first_stations), 2)}")
        yield (
            f"Line {line} has {count / all_ends:.0%} of its ends open: trains {' and '.join(places)} "
            f"with no trip to match. {_cure_for_open_ends(source, last_stations, by_line[line])}"
        )


def _commonest_first(stations: Iterable[str]) -> list[str]:
    return [station for station, _ in Counter(stations).most_common()]


def _cure_for_open_ends(source: SourceTrips, last_stations: list[str], trips: list[Trip]) -> str:
    """Returns advice. Where trains end, the nearest station at which their line starts may be the same place."""
    first_stations = {trip.stations[0] for trip in trips}
    nearby = []
    for end in last_stations[:2]:
        for start in first_stations - {end}:
            distance = source.station(end).distance(source.station(start))
            if distance is not None and distance < _MAYBE_ONE_PLACE:
                nearby.append((distance, end, start))
    if not nearby:
        return (
            f"If two of these are one place, add {option('same', 'A=B')}; "
            "if the way back is another route, import that too."
        )
    _, end, start = min(nearby)
    same = f'{option("same")} "{end}={start}"'  # always quoted: an id may hold signs that a shell reads
    return f"If {source.name_of(end)} and {source.name_of(start)} are one place, add {same}."


def _doubts_on_idle_trains(
    source: SourceTrips, links: list[Continuation], by_line: dict[str, list[Trip]], under_way: dict[str, int]
) -> Iterator[str]:
    """Yields a doubt for each line on which more trains wait at terminals than run."""
    waits = _waits(link for link in links if link.work is None and not is_stabled(link.wait, source.period))
    lines_with_claims = {link.before.line for link in source.continuations}
    for line, trips in by_line.items():
        fleet = _most_at_once(trips, waits, source.period)
        if fleet <= 2 * under_way[line] + 1:
            continue
        cure = f"Try a shorter {option('turnaround')}"
        if line in lines_with_claims and source.on_clock:
            cure = f"If the source's blocks are no vehicles, add {option('ignore_blocks', True)}"
        yield f"Line {line} keeps {fleet} trains busy, though at most {under_way[line]} are under way. {cure}."
