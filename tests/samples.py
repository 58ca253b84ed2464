"""Small networks, fixed and random."""

import random
from itertools import pairwise
from pathlib import Path

import maxplan

ROOT = Path(__file__).parent.parent

TIMED = """\
name: Intercity and branch
period: 60
defaults: {turnaround: 5, transfer: 3}
segments:
  - {id: IC-out, line: IC, from: West, to: Junction, departs: 5, arrives: 59, run: 52}
  - {id: IC-back, line: IC, from: Junction, to: West, departs: 5, arrives: 59, run: 52}
  - {id: R-out, line: R, from: Junction, to: Lake, departs: 3, arrives: 13, run: 8, every: 30}
  - {id: R-back, line: R, from: Lake, to: Junction, departs: 18, arrives: 28, run: 8, every: 30}
transfers:
  - {from: IC-out, to: R-out}
"""

VALLEY = """\
period: 60
defaults: {dwell: 30s, turnaround: 5, transfer: 3}
stations: {Aach: , Birk: {name: Birkfeld}, Cross: , Dorf: , Mill: }
segments:
  - {id: d1, line: RB1, train: RB 101, from: Aach, to: Birk, departs: "07:44", arrives: "07:59", run: 14}
  - {id: d2, line: RB1, from: Birk, to: Cross, departs: "08:01", arrives: "08:14", run: 12}
  - {id: d3, line: RB1, from: Cross, to: Dorf, departs: "08:15", arrives: "08:29", run: 13}
  - {id: u3, line: RB1, train: RB 102, from: Dorf, to: Cross, departs: "08:36", arrives: "08:50", run: 13}
  - {id: u2, line: RB1, from: Cross, to: Birk, departs: "08:51", arrives: "09:04", run: 12}
  - {id: u1, line: RB1, from: Birk, to: Aach, departs: "09:06", arrives: "09:21", run: 14}
  - {id: b1, line: RB2, train: RB 201, from: Cross, to: Mill, departs: "08:18", arrives: "08:27", run: 8}
  - {id: b2, line: RB2, train: RB 202, from: Mill, to: Cross, departs: "08:33", arrives: "08:42", run: 8}
transfers:
  - {from: d2, to: b1}
"""


def example(name):
    return (ROOT / f"networks/{name}.yaml").read_text(encoding="utf-8")


def loop(run=10, trains=1, more=""):
    return f"segments:\n  - {{id: a, line: L, from: A, to: A, run: {run}, trains: {trains}{more}}}\n"


def random_arcs(seed, most_events=7, time_factor=1, period_factor=1):
    """With self-loops, parallel arcs, ties, dead ends, several components, negative times and zero periods."""
    rng = random.Random(seed)
    size, spread = rng.randint(1, most_events), rng.choice([2, 4, 30])
    arcs = []
    for _ in range(rng.randint(1, 5 * size // 2)):
        source = rng.randrange(size)
        target = (source + 1) % size if rng.random() < 0.3 else rng.randrange(size)
        time = rng.randint(-spread // 2, spread) * time_factor + rng.randrange(time_factor)
        periods = rng.choice([0, 0, 1, 1, 1, 2, 3]) * period_factor
        arcs.append((source, target, time, periods and periods + rng.randrange(period_factor)))
    return arcs


def random_graphs(count, **options):
    """Those of `count` seeds that have no deadlock, each with its arcs."""
    for seed in range(count):
        arcs = random_arcs(seed, **options)
        try:
            yield arcs, maxplan.from_arrays(*map(list, zip(*arcs)))
        except maxplan.InputError as error:
            assert "deadlock" in str(error)


def random_counted(seed):
    """Two or three shuttles through one hub: the segments (id, line, from, to, run, trains), and transfers."""
    rng = random.Random(seed)
    lines = range(rng.randint(2, 3))
    segments = []
    for n in lines:
        segments.append((f"o{n}", n, "H", f"S{n}", rng.randint(3, 20), rng.randint(1, 2)))
        segments.append((f"i{n}", n, f"S{n}", "H", rng.randint(3, 20), rng.randint(0, 1)))
    transfers = [
        (f"i{a}", f"o{b}", rng.randint(1, 9), rng.randint(1, 4)) for a in lines for b in lines if a != b
    ]
    return segments, [transfer for transfer in transfers if rng.random() < 0.8]


def counted_text(segments, transfers):
    rows = [
        "  - {{id: {}, line: {}, from: {}, to: {}, run: {}, trains: {}}}\n".format(*row) for row in segments
    ]
    held = ["  - {{from: {}, to: {}, time: {}, passengers: {}}}\n".format(*row) for row in transfers]
    return "segments:\n" + "".join(rows) + "transfers:\n" + "".join(held)


def random_timed(seed):
    """Lines that share a track, with repeats, long runs, skips and ties; it may have violations."""
    rng = random.Random(seed)
    text = f"period: 60\ndefaults: {{turnaround: 2, transfer: 1, headway: {rng.choice([0, 0, 1, 2])}}}\nsegments:\n"
    for n in range(3):
        every = rng.choice([60, 60, 30, 20])
        for name, start, end in ((f"o{n}", "A", "B"), (f"i{n}", "B", "A")):
            departs, run = rng.randrange(0, 60, 5), rng.choice([5, 10, 25, 70])
            text += f"  - {{id: {name}, line: {n}, from: {start}, to: {end}, departs: {departs}, "
            text += f"arrives: {departs + run}, run: {run - rng.randint(0, 4)}, every: {every}, skip: {rng.randint(0, 1)}}}\n"
    text += "transfers:\n" + "".join(
        f"  - {{from: i{rng.randrange(3)}, to: o{rng.randrange(3)}}}\n" for _ in range(2)
    )
    return text + "constraints:\n  - {from: o0.arr, to: i1, time: 1, kind: junction}\n"


def day_text(trips, head="defaults: {turnaround: 3, headway: 2}", supplement=1):
    """A day. A trip is (name, line, stations, first minute, minutes a hop, the vehicle's next trip or None)."""
    rows = []
    for name, line, stations, start, hop, then in trips:
        for at, (origin, end) in enumerate(pairwise(stations)):
            departs, arrives = (divmod(start + hop * step, 60) for step in (at, at + 1))
            onward = f"{name}{at + 1}" if at + 2 < len(stations) else f"{then}0" if then else "none"
            rows.append(
                f"  - {{id: {name}{at}, train: {name}, line: {line}, from: {origin}, to: {end}, run: {hop - supplement}, "
                f'departs: "{departs[0]:02}:{departs[1]:02}", arrives: "{arrives[0]:02}:{arrives[1]:02}", next: {onward}}}\n'
            )
    return f"period: 24h\n{head}\nsegments:\n" + "".join(rows)


# Three trains close behind each other in the morning, and one alone at noon.
RUSH = day_text(
    [
        ("a", "S", "ABC", 480, 10, None),
        ("b", "S", "ABC", 482, 10, None),
        ("c", "S", "ABC", 485, 10, None),
        ("d", "S", "ABC", 720, 10, None),
    ]
)


def random_day(seed, vehicles=3):
    """Vehicles that go out and back over shared track, near midnight or not; it may have violations."""
    rng, trips = random.Random(seed), []
    start = rng.choice([420, 1425])
    for n in range(vehicles):
        stations, hop = rng.choice(["ABC", "ABC", "DBC"]), rng.randint(3, 4)
        start += rng.randint(1, 6)
        back = start + 2 * hop + rng.randint(2, 7)
        trips.append((f"o{n}_", stations[0], stations, start, hop, rng.choice([f"i{n}_", f"i{n}_", None])))
        trips.append((f"i{n}_", stations[0], stations[::-1], back, hop, None))
    head = "defaults: {turnaround: 2" + rng.choice([", headway: 1}", ", headway: 1}", ", headway: 2}", "}"])
    return day_text(trips, head, rng.choice([0, 0.5, 1]))
