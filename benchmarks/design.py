"""New timetables, beside HiGHS with as much time: on PESPlib, and on generated railways with single track."""

import random
import statistics
import time
from collections import Counter
from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import maxplan
from benchmarks.measure import DATA, row, table
from maxplan.analysis.design.families import families_of
from maxplan.analysis.design.task import Task

SECONDS, SEEDS = 60, range(3)
BEST_KNOWN = {"R1L1": 29_824_049, "R2L2": 38_783_647, "R4L4": 35_799_285, "BL1": 6_134_104}


def railway(stations: int, lines: int, busiest: int, seed: int) -> str:
    """A tree of track, single up to `busiest` trains an hour. Hourly lines, the first half-hourly, share it."""
    rng, parent = random.Random(seed), [0]
    parent += [at - 1 if rng.random() < 0.75 else rng.randrange(at) for at in range(1, stations)]
    runs, legs, trains = [rng.randint(3, 7) for _ in parent], [], Counter[int]()

    def to_root(at: int) -> list[int]:
        return [at, *to_root(parent[at])] if at else [0]

    for line in range(lines):
        way: list[int] = []
        while not 4 <= len(way) <= 12:
            up, down = map(to_root, rng.sample(range(stations), 2))
            top = next(at for at in up if at in down)
            way = up[: up.index(top) + 1] + down[: down.index(top)][::-1]
        for start, end in pairwise(way + way[-2::-1]):
            legs.append((f"L{line}_{start}_{end}", line, start, end, end in (way[0], way[-1])))
            trains[max(start, end)] += 1 + (line == 0)  # a section has the number of its outer station

    text = [
        "period: 60",
        "defaults: {dwell: 1, turnaround: 5, transfer: 3, headway: 3, clearance: 1}",
        "stations:",
    ]
    calls = Counter(leg[3] for leg in legs)
    text += [f"  S{at}: {{platforms: {2 + count // 6}}}" for at, count in calls.items()]
    text.append("sections:")
    text += [
        f"  - {{from: S{parent[at]}, to: S{at}, tracks: {1 + (count > busiest)}}}"
        for at, count in trains.items()
    ]
    text.append("segments:")
    for key, line, start, end, turns in legs:
        more = (
            f"passengers: {rng.randint(10, 60)}"
            + ", every: 30" * (line == 0)
            + ", stop_passengers: 1" * turns
        )
        text.append(
            f"  - {{id: {key}, line: {line}, from: S{start}, to: S{end}, run: {runs[max(start, end)]}, {more}}}"
        )
    changes = [
        (feeder, key)
        for feeder, own, came, here, ends in legs
        for key, line, start, end, _ in legs
        if here == start and own != line and came != end and (ends or parent.count(here) > 1)
    ]
    text.append("transfers:")
    for feeder, key in rng.sample(changes, min(len(changes), 4 * lines)):
        text.append(f"  - {{from: {feeder}, to: {key}, passengers: {rng.randint(2, 20)}}}")
    return "\n".join(text) + "\n"


def by_highs(path: Path, seconds: float) -> float | None:
    """The integer program on a cycle basis: each link outside a spanning tree of the tightest closes one circuit."""
    brief = maxplan.load_brief(path, notify=len)
    size, period, links, limits = (
        Task.of(brief, families_of(brief.graph, False), 0, 60_000, {}).draft().problem()
    )
    count, ends = len(links.source), list(zip(links.source.tolist(), links.target.tolist()))
    graph, parts, tree = nx.empty_graph(size), nx.utils.UnionFind(), []
    for link in np.lexsort((-links.weight, links.span)).tolist():
        if parts[ends[link][0]] != parts[ends[link][1]]:
            parts.union(*ends[link])
            graph.add_edge(*ends[link], link=link)
            tree.append(link)
    # The variables are each link's slack, and then the periods that it spans. A time is a sum along the tree.
    ways: dict[int, dict[int, int]] = {event: {} for event in range(size)}
    for above, event in nx.dfs_edges(graph):
        link = graph[above][event]["link"]
        ways[event] = ways[above] | {link: 1 if ends[link][1] == event else -1}
    terms = [(event, *term) for event, way in ways.items() for term in way.items()]
    rows, columns, signs = np.array(terms).T
    paths, unit = (
        sparse.csr_matrix((signs, (rows, columns)), (size, count)),
        sparse.identity(count, format="csr"),
    )
    circuits = paths[links.target] - paths[links.source] - unit
    cycles = sparse.diags(links.cycle.astype(float))
    in_tree, steps = np.isin(np.arange(count), tree), period // links.cycle - 1
    longest = links.lower + links.span + in_tree * steps * links.cycle
    low = circuits.maximum(0) @ links.lower + circuits.minimum(0) @ longest
    high = circuits.maximum(0) @ longest + circuits.minimum(0) @ links.lower
    order = sparse.csr_matrix(
        (limits.factor, (limits.limit, count + limits.link)), (len(limits.bound), 2 * count)
    )
    result = milp(
        np.append(links.weight, np.zeros(count)),
        constraints=[
            LinearConstraint(sparse.hstack([circuits, circuits @ cycles]), *[-(circuits @ links.lower)] * 2),
            LinearConstraint(order, ub=limits.bound),
        ],
        integrality=np.ones(2 * count),  # it finds more with whole slacks too
        bounds=Bounds(
            np.append(np.zeros(count), np.where(in_tree, 0, -(-low // links.cycle))),
            np.append(links.span, np.where(in_tree, steps, high // links.cycle)),
        ),
        options={"time_limit": seconds},
    )
    return result.fun


def searched(path: Path, seed: int, seconds: float) -> tuple[float, float]:
    """The weighted slack, and the seconds until the first valid timetable. Both times include the reading."""
    start, valid = time.perf_counter(), []

    def note(_: float, slack: float | None) -> None:
        if slack is not None:
            valid.append(time.perf_counter() - start)

    brief = maxplan.load_brief(path, notify=len)
    design = maxplan.reorder(
        brief, time_limit=seconds - (time.perf_counter() - start), seed=seed, progress=note
    )
    return (np.inf, np.inf) if design.weighted_slack is None else (float(design.weighted_slack), valid[0])


def compare(name: str, path: Path, best: float | None) -> None:
    slacks, firsts = zip(*(searched(path, seed, SECONDS) for seed in SEEDS))
    theirs = by_highs(path, SECONDS)
    best = best or min(*slacks, theirs or np.inf)
    gaps = (
        "none" if slack in (None, np.inf) else f"{slack / best - 1:+.1%}"
        for slack in (statistics.median(slacks), max(slacks), theirs)
    )
    row(name, *([f"{best:,.0f}", f"{max(firsts):.1f}"] if best < np.inf else ["none", "-"]), *gaps)


def run(folder: Path) -> None:
    table("New timetables", "Instance", "Best", "Valid after (s)", "Median", "Worst", "HiGHS")
    for name, best in BEST_KNOWN.items():
        if (path := DATA / f"pesplib/{name}.txt").is_file():
            compare(name, path, best)
    for stations, lines, busiest, seed in (20, 5, 6, 0), (60, 12, 6, 0), (20, 5, 10, 0), (20, 5, 12, 2):
        (path := folder / "railway.yaml").write_text(railway(stations, lines, busiest, seed))
        compare(f"{stations} stations, {lines} lines, single up to {busiest} trains an hour", path, None)
