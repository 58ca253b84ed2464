"""Tiny random briefs, and their least weighted slack by trying every timetable in whole minutes."""

import random
from itertools import combinations, pairwise, product
from math import prod
from typing import NamedTuple


class Leg(NamedTuple):
    name: str
    start: str
    end: str
    run: int
    longest: int | None
    passengers: int


class Line(NamedTuple):
    trips: list  # one, or two that its vehicles run in turn
    every: int


class Brief(NamedTuple):
    period: int
    headway: int | None
    clearance: int
    dwell: int
    max_dwell: int | None
    max_turnaround: int | None
    tracks: dict  # by the set of a section's two ends
    platforms: dict
    lines: list
    transfers: list  # (feeder, connection, time, longest, passengers)

    def text(self):
        def keys(**values):
            return ", ".join(
                f"{key.rstrip('_')}: {value}" for key, value in values.items() if value is not None
            )

        defaults = {key: getattr(self, key) for key in self._fields[1:6]}
        lines = [f"period: {self.period}", f"defaults: {{{keys(**defaults, turnaround=1)}}}", "stations:"]
        lines += [f"  {name}: {{{keys(platforms=self.platforms.get(name))}}}" for name in "ABC"]
        lines += [
            "sections:",
            *(f"  - {{{keys(from_=min(ends), to=max(ends), tracks=n)}}}" for ends, n in self.tracks.items()),
        ]
        lines.append("segments:")
        for number, (trips, every) in enumerate(self.lines):
            for leg in (leg for trip in trips for leg in trip):
                ends = "none" if len(trips) == 1 and leg == trips[0][-1] else None
                way = keys(id=leg.name, line=number, from_=leg.start, to=leg.end, next=ends, every=every)
                lines.append(
                    f"  - {{{way}, {keys(run=leg.run, max_run=leg.longest, passengers=leg.passengers)}}}"
                )
        lines.append("transfers:")
        lines += [
            f"  - {{{keys(from_=a, to=b, time=t, max=most, passengers=w)}}}"
            for a, b, t, most, w in self.transfers
        ]
        return "\n".join(lines) + "\n"


def random_brief(seed, most=20_000):
    """One with at most so many timetables."""
    rng = random.Random(seed)
    while True:
        period, lines = rng.choice([6, 8, 10, 12]), []
        for number in range(rng.randint(1, 3)):
            way = rng.choice(["AB", "BA", "BC", "CB", "ABC", "CBA"])
            trips = [
                [
                    Leg(
                        f"t{number}{start}{end}",
                        start,
                        end,
                        run := rng.randint(1, 3),
                        rng.choice([run, run, run + 1, run + 2, None]),
                        rng.randint(0, 4),
                    )
                    for start, end in pairwise(stops)
                ]
                for stops in [way, way[::-1]][: rng.randint(1, 2)]
            ]
            lines.append(Line(trips, period // rng.choice([1, 1, 1, 2])))
        legs = [leg for line in lines for trip in line.trips for leg in trip]
        pairs = [
            (one.name, other.name)
            for one, other in product(legs, legs)
            if one.end == other.start and one.name[1] != other.name[1]
        ]
        brief = Brief(
            period,
            rng.choice([None, 0, 1, 1, 2]),
            rng.randint(0, 1),
            dwell := rng.randint(0, 1),
            rng.choice([dwell, dwell + 2, None]),
            rng.choice([3, None, None]),
            {frozenset(ends): tracks for ends in ("AB", "BC") if (tracks := rng.choice([0, 1, 1, 2]))},
            {name: count for name in "ABC" if (count := rng.choice([0, 0, 1, 2]))},
            lines,
            [
                (*pair, time := rng.randint(0, 3), rng.choice([time + 2, None, None]), rng.randint(1, 5))
                for pair in rng.sample(pairs, min(len(pairs), 3))
            ],
        )
        if 50 < prod(map(len, _choices(brief))) <= most:
            return brief


def _choices(brief):
    """For each trip: its first departure, and the length of each run and stop."""

    def lengths(least, most):
        return range(least, least + brief.period if most is None else most + 1)

    choices = []
    for line in brief.lines:
        for trip in line.trips:
            choices.append(range(line.every if choices else 1))
            for leg in trip:
                choices += [lengths(leg.run, leg.longest), lengths(brief.dwell, brief.max_dwell)]
            choices.pop()
    return choices


def least_slack(brief):
    """None if no timetable holds."""
    priced = (_priced(brief, iter(choice)) for choice in product(*_choices(brief)))
    ranked = sorted(filter(None, priced), key=lambda found: found[0])
    return next((cost for cost, runs, stays in ranked if _is_clear(brief, runs, stays)), None)


def _priced(brief, choice):
    """The weighted slack; each run as (from, to, departs, arrives); and each stay as (station, arrives, departs)."""
    cost, runs, stays, times = 0, [], [], {}
    for trips, every in brief.lines:
        copies, own_runs, own_stays = range(0, brief.period, every), [], []
        for trip in trips:
            time = next(choice)
            for leg in trip:
                if leg != trip[0]:
                    stop = next(choice)
                    cost += len(copies) * trip[0].passengers * (stop - brief.dwell)
                    own_stays.append((leg.start, time, time := time + stop))
                run = next(choice)
                cost += len(copies) * leg.passengers * (run - leg.run)
                times[leg.name] = time, time + run, every
                own_runs.append((leg.start, leg.end, time, time := time + run))
        for trip, back in zip(trips, trips[::-1]):
            departs, arrives = times[back[0].name][0], times[trip[-1].name][1]
            if trip is back:
                own_stays += [(trip[0].start, departs, departs), (trip[-1].end, arrives, arrives)]
                continue
            turn = 1 + (departs - arrives - 1) % every
            if turn > (brief.max_turnaround or turn):
                return None
            cost += len(copies) * trip[-1].passengers * (turn - 1)
            own_stays.append((trip[-1].end, arrives, arrives + turn))
        runs += [
            (*ends, departs + later, arrives + later)
            for *ends, departs, arrives in own_runs
            for later in copies
        ]
        stays += [
            (station, arrives + later, departs + later)
            for station, arrives, departs in own_stays
            for later in copies
        ]
    for feeder, connection, least, most, passengers in brief.transfers:
        for later in range(0, brief.period, times[feeder][2]):
            wait = (times[connection][0] - times[feeder][1] - later - least) % times[connection][2]
            if most is not None and least + wait > most:
                return None
            cost += passengers * wait
    return cost, runs, stays


def _is_clear(brief, runs, stays):
    period = brief.period
    for station, platforms in brief.platforms.items():
        held = [
            minute % period
            for place, arrives, departs in stays
            if place == station
            for minute in range(arrives, max(departs + brief.clearance, arrives + 1))
        ]
        if max(map(held.count, held), default=0) > platforms:
            return False
    for (start, end, departs, arrives), other in combinations(runs, 2):
        tracks = brief.tracks.get(frozenset((start, end)))
        for lap in range(-5 * period, 6 * period, period) if {start, end} == set(other[:2]) else ():
            (enters, leaves), (then, until) = sorted([(departs, arrives), (other[2] + lap, other[3] + lap)])
            if start != other[0]:
                is_clear = tracks != 1 or then >= leaves + brief.clearance
            elif tracks:  # with no headway given, a second lies between two trains
                is_clear = min(then - enters, until - leaves) >= (
                    0.01 if brief.headway is None else brief.headway
                )
            else:
                is_clear = min(then - enters, abs(until - leaves)) >= (brief.headway or 0)
            if not is_clear:
                return False
    return True
