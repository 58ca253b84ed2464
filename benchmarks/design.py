"""New timetables, beside HiGHS with as much time: on PESPlib, and on generated railways with single track."""

import random
import statistics
import time
from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import maxplan
from benchmarks.measure import DATA, row, table
from maxplan.analysis.design.families import families_of
from maxplan.analysis.design.task import Task
from maxplan.graph.brief import as_brief
from maxplan.solver.periodic.problem import Problem
from maxplan.timetable.values import MINUTE

SECONDS = 60
SEEDS = range(3)
BEST_KNOWN = {"R1L1": 29_824_049, "R2L2": 38_783_647, "R4L4": 35_799_285, "BL1": 6_134_104}


class _Leg(NamedTuple):
    """A generated segment. Stations are numbers."""

    id: str
    line: int
    start: int
    end: int
    is_last: bool  # its train turns round at the end

    @property
    def section(self) -> int:
        """A section has the number of its outer station."""
        return max(self.start, self.end)


class _SearchFigures(NamedTuple):
    """Both are infinite if no timetable was found."""

    weighted_slack: float
    seconds_until_valid: float


def railway(stations: int, lines: int, busiest: int, seed: int) -> str:
    """Returns a brief on a tree of track, which is single up to `busiest` trains an hour.

    Line 0 runs every half hour, and the others every hour.
    """
    rng = random.Random(seed)
    parent = [0]  # by station: its neighbour towards station 0
    for station in range(1, stations):
        parent.append(station - 1 if rng.random() < 0.75 else rng.randrange(station))
    runs = [rng.randint(3, 7) for _ in parent]  # by section
    legs = [leg for line in range(lines) for leg in _random_line(rng, parent, line)]
    calls = Counter(leg.end for leg in legs)
    trains = Counter[int]()  # an hour, by section
    for leg in legs:
        trains[leg.section] += 2 if leg.line == 0 else 1

    text = ["period: 60", "defaults: {dwell: 1, turnaround: 5, transfer: 3, headway: 3, clearance: 1}"]
    text.append("stations:")
    for station, count in calls.items():
        text.append(f"  S{station}: {{platforms: {2 + count // 6}}}")
    text.append("sections:")
    for section, count in trains.items():
        text.append(
            f"  - {{from: S{parent[section]}, to: S{section}, tracks: {2 if count > busiest else 1}}}"
        )
    text.append("segments:")
    for leg in legs:
        text.append(_segment_text(leg, runs[leg.section], passengers=rng.randint(10, 60)))
    text.append("transfers:")
    transfers = _possible_transfers(legs, parent)
    for feeder, connection in rng.sample(transfers, min(len(transfers), 4 * lines)):
        text.append(f"  - {{from: {feeder.id}, to: {connection.id}, passengers: {rng.randint(2, 20)}}}")
    return "\n".join(text) + "\n"


def _random_line(rng: random.Random, parent: list[int], line: int) -> list[_Leg]:
    """Returns the legs of a line with 4 to 12 stations, there and back."""

    def way_to_root(station: int) -> list[int]:
        return [station, *way_to_root(parent[station])] if station else [0]

    way: list[int] = []
    while not 4 <= len(way) <= 12:
        first, last = rng.sample(range(len(parent)), 2)
        up = way_to_root(first)
        down = way_to_root(last)
        top = next(station for station in up if station in down)
        way = up[: up.index(top) + 1] + down[: down.index(top)][::-1]
    return [
        _Leg(f"L{line}_{start}_{end}", line, start, end, is_last=end in (way[0], way[-1]))
        for start, end in pairwise(way + way[-2::-1])
    ]


def _segment_text(leg: _Leg, run: int, passengers: int) -> str:
    keys = f"id: {leg.id}, line: {leg.line}, from: S{leg.start}, to: S{leg.end}"
    keys += f", run: {run}, passengers: {passengers}"
    if leg.line == 0:
        keys += ", every: 30"
    if leg.is_last:
        keys += ", stop_passengers: 1"
    return f"  - {{{keys}}}"


def _possible_transfers(legs: list[_Leg], parent: list[int]) -> list[tuple[_Leg, _Leg]]:
    """Returns the changes to another line, at a terminal or a junction, that do not lead straight back."""
    return [
        (feeder, connection)
        for feeder in legs
        if feeder.is_last or parent.count(feeder.end) > 1
        for connection in legs
        if connection.start == feeder.end
        and connection.line != feeder.line
        and connection.end != feeder.start
    ]


def slack_by_highs(path: Path, seconds: float) -> float | None:
    """Returns the least weighted slack that HiGHS finds, by the integer program on a cycle basis.

    The variables are each link's slack, and then the cycles that it spans. Each link outside a spanning tree
    closes one circuit.
    """
    brief = as_brief(maxplan.load_brief(path, notify=len))
    families = families_of(brief.graph, has_times=False)
    problem = Task.of(brief, families, buffer=0, step=MINUTE, pins={}).problem_builder().problem()
    links = problem.links
    limits = problem.limits
    count = len(links.source)
    tree = _tightest_spanning_tree(problem)
    paths = _paths_in_tree(problem, tree)
    circuits = paths[links.target] - paths[links.source] - sparse.identity(count, format="csr")

    in_tree = np.isin(np.arange(count), [link for *_, link in tree.edges(data="link")])
    most_cycles_in_tree = problem.period // links.cycle - 1
    longest = links.lower + links.span + in_tree * most_cycles_in_tree * links.cycle
    least_round = circuits.maximum(0) @ links.lower + circuits.minimum(0) @ longest
    most_round = circuits.maximum(0) @ longest + circuits.minimum(0) @ links.lower
    least_cycles = np.where(in_tree, 0, -(-least_round // links.cycle))
    most_cycles = np.where(in_tree, most_cycles_in_tree, most_round // links.cycle)

    circuit_sums = sparse.hstack([circuits, circuits @ sparse.diags(links.cycle.astype(float))])
    to_close = -(circuits @ links.lower)
    limit_sums = sparse.csr_matrix(
        (limits.factor, (limits.limit, count + limits.link)), (len(limits.bound), 2 * count)
    )
    result = milp(
        np.append(links.weight, np.zeros(count)),
        constraints=[
            LinearConstraint(circuit_sums, to_close, to_close),
            LinearConstraint(limit_sums, ub=limits.bound),
        ],
        integrality=np.ones(2 * count),  # it finds more with whole slacks too
        bounds=Bounds(np.append(np.zeros(count), least_cycles), np.append(links.span, most_cycles)),
        options={"time_limit": seconds},
    )
    return result.fun


def _tightest_spanning_tree(problem: Problem) -> nx.Graph:
    """Returns a spanning forest of the links with the least span. Each edge has its `link`."""
    links = problem.links
    tree = nx.empty_graph(problem.size)
    parts = nx.utils.UnionFind()
    for link in np.lexsort((-links.weight, links.span)).tolist():
        source = int(links.source[link])
        target = int(links.target[link])
        if parts[source] != parts[target]:
            parts.union(source, target)
            tree.add_edge(source, target, link=link)
    return tree


def _paths_in_tree(problem: Problem, tree: nx.Graph) -> sparse.csr_matrix:
    """Returns, by event and link, 1 or -1 where the link is on the way from the root. A time is that sum."""
    links = problem.links
    signs_by_event: dict[int, dict[int, int]] = {event: {} for event in range(problem.size)}
    for above, event in nx.dfs_edges(tree):
        link = tree[above][event]["link"]
        signs_by_event[event] = signs_by_event[above] | {link: 1 if links.target[link] == event else -1}
    terms = [(event, link, sign) for event, way in signs_by_event.items() for link, sign in way.items()]
    rows, columns, signs = np.array(terms).T
    return sparse.csr_matrix((signs, (rows, columns)), (problem.size, len(links.source)))


def measure_search(path: Path, seed: int, seconds: float) -> _SearchFigures:
    """Returns what `reorder` reaches. The time limit, and the time that is measured, include the reading."""
    start = time.perf_counter()
    times_with_timetable = []

    def note_time(_done: float, slack: float | None) -> None:
        if slack is not None:
            times_with_timetable.append(time.perf_counter() - start)

    brief = maxplan.load_brief(path, notify=len)
    seconds_left = seconds - (time.perf_counter() - start)
    design = maxplan.reorder(brief, time_limit=seconds_left, seed=seed, progress=note_time)
    if design.weighted_slack is None:
        return _SearchFigures(np.inf, np.inf)
    return _SearchFigures(float(design.weighted_slack), times_with_timetable[0])


def compare(name: str, path: Path, best_known: float | None) -> None:
    """Prints one instance's row. With no `best_known`, the gaps are to the best that either method found."""
    searches = [measure_search(path, seed, SECONDS) for seed in SEEDS]
    slacks = [search.weighted_slack for search in searches]
    by_highs = slack_by_highs(path, SECONDS)
    best = best_known or min(*slacks, by_highs or np.inf)
    gaps = [
        "none" if slack in (None, np.inf) else f"{slack / best - 1:+.1%}"
        for slack in (statistics.median(slacks), max(slacks), by_highs)
    ]
    if best == np.inf:
        row(name, "none", "-", *gaps)
    else:
        slowest = max(search.seconds_until_valid for search in searches)
        row(name, f"{best:,.0f}", f"{slowest:.1f}", *gaps)


def run(folder: Path) -> None:
    table("New timetables", "Instance", "Best", "Valid after (s)", "Median", "Worst", "HiGHS")
    for name, best in BEST_KNOWN.items():
        path = DATA / f"pesplib/{name}.txt"
        if path.is_file():
            compare(name, path, best)
    path = folder / "railway.yaml"
    for stations, lines, busiest, seed in (20, 5, 6, 0), (60, 12, 6, 0), (20, 5, 10, 0), (20, 5, 12, 2):
        path.write_text(railway(stations, lines, busiest, seed))
        compare(f"{stations} stations, {lines} lines, single up to {busiest} trains an hour", path, None)
