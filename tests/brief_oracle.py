"""Tiny random briefs, and their least weighted slack by trying every timetable in whole minutes."""

import random
from itertools import combinations, pairwise, product
from math import prod
from typing import NamedTuple

_TURNAROUND = 1
_LAPS = range(-5, 6)  # two runs are compared so many periods apart, which is more than any trip lasts


class Leg(NamedTuple):
    name: str
    start: str
    end: str
    run: int
    longest: int | None
    passengers: int


class Line(NamedTuple):
    trips: list[list[Leg]]  # one, or two that its vehicles run in turn
    every: int

    @property
    def legs(self):
        return [leg for trip in self.trips for leg in trip]


class Transfer(NamedTuple):
    feeder: str
    connection: str
    time: int
    longest: int | None
    passengers: int


class TinyBrief(NamedTuple):
    period: int
    headway: int | None
    clearance: int
    dwell: int
    max_dwell: int | None
    max_turnaround: int | None
    tracks: dict[frozenset[str], int]  # by the two ends of a section
    platforms: dict[str, int]
    lines: list[Line]
    transfers: list[Transfer]

    def text(self):
        """Returns it as a network file."""
        defaults = _mapping(
            headway=self.headway,
            clearance=self.clearance,
            dwell=self.dwell,
            max_dwell=self.max_dwell,
            max_turnaround=self.max_turnaround,
            turnaround=_TURNAROUND,
        )
        rows = [f"period: {self.period}", f"defaults: {defaults}", "stations:"]
        for name in "ABC":
            rows.append(f"  {name}: {_mapping(platforms=self.platforms.get(name))}")
        rows.append("sections:")
        for ends, tracks in self.tracks.items():
            rows.append(f"  - {_mapping(from_=min(ends), to=max(ends), tracks=tracks)}")
        rows.append("segments:")
        for number, line in enumerate(self.lines):
            rows += [f"  - {_segment(number, line, leg)}" for leg in line.legs]
        rows.append("transfers:")
        for feeder, connection, time, longest, passengers in self.transfers:
            rows.append(
                f"  - {_mapping(from_=feeder, to=connection, time=time, max=longest, passengers=passengers)}"
            )
        return "\n".join(rows) + "\n"


class Run(NamedTuple):
    start: str
    end: str
    departs: int
    arrives: int

    def later(self, minutes):
        return Run(self.start, self.end, self.departs + minutes, self.arrives + minutes)


class Stay(NamedTuple):
    station: str
    arrives: int
    departs: int

    def later(self, minutes):
        return Stay(self.station, self.arrives + minutes, self.departs + minutes)


class Candidate(NamedTuple):
    """A timetable that keeps all bounds. Its trains may still be in each other's way."""

    slack: int
    runs: list[Run]
    stays: list[Stay]


def _mapping(**values):
    pairs = [f"{key.rstrip('_')}: {value}" for key, value in values.items() if value is not None]
    return "{" + ", ".join(pairs) + "}"


def _segment(number, line, leg):
    ends_vehicle = len(line.trips) == 1 and leg == line.legs[-1]
    return _mapping(
        id=leg.name,
        line=number,
        from_=leg.start,
        to=leg.end,
        next="none" if ends_vehicle else None,
        every=line.every,
        run=leg.run,
        max_run=leg.longest,
        passengers=leg.passengers,
    )


def random_brief(seed, most_timetables=20_000):
    """Returns a brief that has over 50 timetables to try, and at most so many."""
    rng = random.Random(seed)
    while True:
        brief = _any_brief(rng)
        if 50 < prod(map(len, _choices(brief))) <= most_timetables:
            return brief


def _any_brief(rng):
    period = rng.choice([6, 8, 10, 12])
    lines = [_random_line(rng, number, period) for number in range(rng.randint(1, 3))]
    headway = rng.choice([None, 0, 1, 1, 2])
    clearance = rng.randint(0, 1)
    dwell = rng.randint(0, 1)
    max_dwell = rng.choice([dwell, dwell + 2, None])
    max_turnaround = rng.choice([3, None, None])
    tracks = {frozenset(ends): rng.choice([0, 1, 1, 2]) for ends in ("AB", "BC")}  # 0 for undeclared
    platforms = {name: rng.choice([0, 0, 1, 2]) for name in "ABC"}
    return TinyBrief(
        period,
        headway,
        clearance,
        dwell,
        max_dwell,
        max_turnaround,
        tracks={ends: count for ends, count in tracks.items() if count},
        platforms={name: count for name, count in platforms.items() if count},
        lines=lines,
        transfers=_random_transfers(rng, lines),
    )


def _random_line(rng, number, period):
    way = rng.choice(["AB", "BA", "BC", "CB", "ABC", "CBA"])
    trips = []
    for stations in [way, way[::-1]][: rng.randint(1, 2)]:
        trip = []
        for start, end in pairwise(stations):
            run = rng.randint(1, 3)
            longest = rng.choice([run, run, run + 1, run + 2, None])
            trip.append(Leg(f"t{number}{start}{end}", start, end, run, longest, passengers=rng.randint(0, 4)))
        trips.append(trip)
    return Line(trips, every=period // rng.choice([1, 1, 1, 2]))


def _random_transfers(rng, lines):
    legs = [(number, leg) for number, line in enumerate(lines) for leg in line.legs]
    pairs = [
        (feeder.name, connection.name)
        for (from_line, feeder), (to_line, connection) in product(legs, legs)
        if feeder.end == connection.start and from_line != to_line
    ]
    transfers = []
    for feeder, connection in rng.sample(pairs, min(len(pairs), 3)):
        time = rng.randint(0, 3)
        longest = rng.choice([time + 2, None, None])
        transfers.append(Transfer(feeder, connection, time, longest, passengers=rng.randint(1, 5)))
    return transfers


def _choices(brief):
    """Returns the range of each number to choose: by trip, its first departure and then its runs and stops in turn."""

    def lengths(least, most):
        return range(least, least + brief.period if most is None else most + 1)

    choices = []
    for line in brief.lines:
        for trip in line.trips:
            choices.append(range(line.every if choices else 1))  # the very first may as well be 0
            for leg in trip:
                if leg != trip[0]:
                    choices.append(lengths(brief.dwell, brief.max_dwell))
                choices.append(lengths(leg.run, leg.longest))
    return choices


def least_slack(brief):
    """Returns the least weighted slack; None if no timetable holds."""
    candidates = (_candidate(brief, iter(numbers)) for numbers in product(*_choices(brief)))
    for candidate in sorted(filter(None, candidates), key=lambda candidate: candidate.slack):
        if _has_platforms(brief, candidate.stays) and _has_track(brief, candidate.runs):
            return candidate.slack
    return None


def _candidate(brief, numbers):
    """Returns the timetable that these numbers choose; None if it breaks an upper bound."""
    slack = 0
    runs = []
    stays = []
    first_runs = {}  # by leg's name: the run of its first repeat
    for line in brief.lines:
        once = _line_candidate(brief, line, numbers)
        if once is None:
            return None
        first_runs.update(zip((leg.name for leg in line.legs), once.runs))
        for minutes in range(0, brief.period, line.every):
            slack += once.slack
            runs += [run.later(minutes) for run in once.runs]
            stays += [stay.later(minutes) for stay in once.stays]

    every = {leg.name: line.every for line in brief.lines for leg in line.legs}
    for transfer in brief.transfers:
        departs = first_runs[transfer.connection].departs
        for minutes in range(0, brief.period, every[transfer.feeder]):
            arrives = first_runs[transfer.feeder].arrives + minutes
            wait = (departs - arrives - transfer.time) % every[transfer.connection]
            if transfer.longest is not None and transfer.time + wait > transfer.longest:
                return None
            slack += transfer.passengers * wait
    return Candidate(slack, runs, stays)


def _line_candidate(brief, line, numbers):
    """Returns one repeat of a line; None if a turnaround is too long."""
    trips = [_trip_candidate(brief, trip, numbers) for trip in line.trips]
    slack = sum(trip.slack for trip in trips)
    runs = [run for trip in trips for run in trip.runs]
    stays = [stay for trip in trips for stay in trip.stays]
    if len(trips) == 1:  # it needs a platform for an instant at each end
        stays.append(Stay(runs[0].start, runs[0].departs, runs[0].departs))
        stays.append(Stay(runs[-1].end, runs[-1].arrives, runs[-1].arrives))
        return Candidate(slack, runs, stays)
    for legs, there, back in zip(line.trips, trips, reversed(trips)):
        last = there.runs[-1]
        wait = (back.runs[0].departs - last.arrives - _TURNAROUND) % line.every
        if brief.max_turnaround is not None and _TURNAROUND + wait > brief.max_turnaround:
            return None
        slack += legs[-1].passengers * wait
        stays.append(Stay(last.end, last.arrives, last.arrives + _TURNAROUND + wait))
    return Candidate(slack, runs, stays)


def _trip_candidate(brief, trip, numbers):
    slack = 0
    runs = []
    stays = []
    time = next(numbers)
    for leg_before, leg in pairwise([None, *trip]):
        if leg_before:
            stop = next(numbers)
            slack += leg_before.passengers * (stop - brief.dwell)
            stays.append(Stay(leg.start, time, time + stop))
            time += stop
        run = next(numbers)
        slack += leg.passengers * (run - leg.run)
        runs.append(Run(leg.start, leg.end, time, time + run))
        time += run
    return Candidate(slack, runs, stays)


def _has_platforms(brief, stays):
    """Returns whether every station has a platform for each of its trains, in every minute."""
    for station, platforms in brief.platforms.items():
        minutes_taken = [
            minute % brief.period
            for stay in stays
            if stay.station == station
            for minute in range(stay.arrives, max(stay.departs + brief.clearance, stay.arrives + 1))
        ]
        if max(map(minutes_taken.count, minutes_taken), default=0) > platforms:
            return False
    return True


def _has_track(brief, runs):
    """Returns whether all runs between the same two stations keep clear of each other."""
    return all(
        _keep_clear(brief, run, other.later(lap * brief.period))
        for run, other in combinations(runs, 2)
        if {run.start, run.end} == {other.start, other.end}
        for lap in _LAPS
    )


def _keep_clear(brief, run, other):
    tracks = brief.tracks.get(frozenset((run.start, run.end)))
    first, then = sorted([run, other], key=lambda each: (each.departs, each.arrives))
    if first.start != then.start:
        return tracks != 1 or then.departs >= first.arrives + brief.clearance
    at_start = then.departs - first.departs
    at_end = then.arrives - first.arrives
    if not tracks:  # outside a declared section, trains may overtake
        return min(at_start, abs(at_end)) >= (brief.headway or 0)
    if brief.headway is None:  # then a second lies between two trains
        return min(at_start, at_end) > 0
    return min(at_start, at_end) >= brief.headway
