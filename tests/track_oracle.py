"""Random lines with single track and halts, and a plain check of all pairs of their trains."""

import random
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple


class Line(NamedTuple):
    text: str
    period: int
    tracks: dict  # by the set of a section's two ends
    platforms: dict
    headway: int
    clearance: int


def random_line(seed):
    """Some trains turn round and some end; some repeat, and some runs are longer than the period."""
    rng = random.Random(seed)
    names = "ABCDE"[: rng.randint(2, 5)]
    period, headway, clearance = rng.choice([30, 60, 60, 120, 1440]), rng.randint(0, 3), rng.randint(0, 2)
    tracks = {frozenset(pair): rng.choice([1, 1, 1, 2]) for pair in zip(names, names[1:])}
    platforms = {name: count for name in names if (count := rng.choice([0, 1, 1, 2, 2, 3]))}
    text = f"period: {period}\ndefaults: {{headway: {headway}, clearance: {clearance}, dwell: 1, turnaround: 1}}\n"
    text += "stations:\n" + "".join(f"  {n}: {{platforms: {platforms.get(n, '')}}}\n" for n in names)
    text += "sections:\n" + "".join(
        "  - {{from: {}, to: {}, tracks: {}}}\n".format(*rng.sample(sorted(ends), 2), n)
        for ends, n in tracks.items()
    )
    text += "segments:\n"
    for line in range(rng.randint(1, 3)):
        first, last = rng.sample(range(len(names)), 2)
        way = names[first : last + 1] or names[last : first + 1][::-1]
        closed, every = rng.random() < 0.5, period // rng.choice([1, 1, 2])
        stops, time = (
            way + way[-2::-1] * closed,
            rng.randrange(period) if period < 1440 else rng.randrange(1380, 1470),
        )
        for at, (start, end) in enumerate(zip(stops, stops[1:])):
            run = rng.randint(2, 7) + period * (period < 100 and rng.random() < 0.04)
            text += f"  - {{id: t{line}x{at}, line: {line}, from: {start}, to: {end}, departs: {time}, arrives: {time + run}, "
            text += f"run: {run - rng.randint(0, 1)}, every: {every}{', next: none' * (not closed and at == len(stops) - 2)}}}\n"
            time += run + rng.choice([1, 1, 2, 5])
    return Line(text, period, tracks, platforms, headway, clearance)


def movements(graph, periods, late=None):
    """Every run as (from, to, departs, arrives) and every stay as (station, arrives, departs).

    They are read off the tables, and moved by the delays in `late`, by (event, period).
    """
    segments, period = graph.network.segments, Fraction(graph.period, graph.scale)

    def actual(event, time):
        return time + (late or {}).get(
            (event, (time - Fraction(int(graph.planned[graph.index[event]]), graph.scale)) / period), 0
        )

    rows = {}
    for at, name in enumerate(segments["id"]):
        departs, arrives = (Fraction(int(segments[key][at]), graph.scale) for key in ("departs", "arrives"))
        onward = segments["id"][graph.onward[at]] if graph.onward[at] >= 0 else None
        rows[name] = (
            segments["from"][at],
            segments["to"][at],
            departs % period,
            arrives - departs,
            onward,
            max(segments["skip"][at], 0),
        )
    runs, stays, reached = [], [], {row[4] for row in rows.values()}
    for name, (start, end, first, run, onward, skip) in rows.items():
        for k in periods:
            planned = first + k * period
            departs, arrives = actual(name, planned), actual(f"{name}.arr", planned + run)
            runs.append((start, end, departs, arrives))
            stop = onward and (rows[onward][2] - planned - run) % period + int(skip) * period
            stays.append((end, arrives, actual(onward, planned + run + stop) if onward else arrives))
            stays += [] if name in reached else [(start, departs, departs)]
    return runs, stays


def collisions(line, runs, stays):
    """The places at which the rules are broken."""
    found = set()
    for (start, end, enters, leaves), (other, other_end, then, until) in permutations(runs, 2):
        if {start, end} == {other, other_end} and (enters, leaves) <= (then, until):
            following = start == other and min(then - enters, until - leaves) < line.headway
            opposing = (
                start != other
                and line.tracks[frozenset((start, end))] == 1
                and then < leaves + line.clearance
            )
            found |= {frozenset((start, end))} if following or opposing else set()
    for at, (station, arrives, _) in enumerate(stays):
        there = [
            stay
            for other, stay in enumerate(stays)
            if other != at
            and stay[0] == station
            and (stay[1] == arrives or stay[1] < arrives < stay[2] + line.clearance)
        ]
        found |= {frozenset(station)} if len(there) >= line.platforms.get(station, 99) else set()
    return found
