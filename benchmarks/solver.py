"""The cycle time against Boost's maximum_cycle_ratio, and against the LP."""

import statistics
import subprocess
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np

import maxplan
from benchmarks import graphs
from benchmarks.graphs import Graph
from benchmarks.measure import row, table, timed
from maxplan.solver.arcs import Arcs
from maxplan.solver.linear import ratio_by_lp

BOOST_TOLERANCE = 0.005
LARGEST_LP = 10_000


def compile_boost(folder: Path) -> Path | None:
    source = Path(__file__).with_name("boost_ratio.cpp")
    try:
        subprocess.run(
            ["g++", "-O2", "-DNDEBUG", "-o", folder / "boost", source], check=True, capture_output=True
        )
    except (OSError, subprocess.CalledProcessError):
        print("\nBoost is left out: install g++ and libboost-graph-dev.")
        return None
    return folder / "boost"


def boost(program: Path, graph: Graph) -> tuple[float, float]:
    """The seconds and the answer in the faster arc direction."""
    results = []
    for source, target in ((graph.source, graph.target), (graph.target, graph.source)):
        data = np.concatenate([[len(graph.planned), len(source)], source, target, graph.time, graph.periods])
        ratio, seconds = subprocess.run(
            [program], input=data.tobytes(), capture_output=True, check=True
        ).stdout.split()
        results.append((float(seconds), float(ratio)))
    return min(results)


def ours(graph: Graph, period: int | None) -> Fraction | None:
    planned = graph.planned if period else None
    return maxplan.cycle_time(maxplan.from_arrays(*graph[:4], planned=planned, period=period))


def compare(
    name: str, cases: list[Callable[[], Graph]], program: Path | None, period: int = graphs.PERIOD
) -> None:
    samples, differ = [], 0
    for make in cases:
        graph = make()
        (with_times, exact), (without, again) = (
            timed(partial(ours, graph, given)) for given in (period, None)
        )
        assert exact == again
        peer = lp = float("nan")
        if program:
            peer, approximate = boost(program, graph)
            differ += abs(approximate - exact) > BOOST_TOLERANCE
        if len(graph.planned) <= LARGEST_LP:
            lp, by_lp = timed(partial(ratio_by_lp, Arcs(len(graph.planned), *graph[:4])))
            assert by_lp == exact
        samples.append((with_times * 1000, peer / with_times, peer / without, lp / with_times))
    milliseconds, *ratios = map(statistics.median, zip(*samples))
    agreement = f"{len(cases) - differ} of {len(cases)}" if program else "-"
    row(
        name,
        f"{len(graph.planned):,}",
        f"{milliseconds:,.0f}",
        *("-" if np.isnan(r) else f"{r:.1f}" for r in ratios),
        agreement,
    )


def run(folder: Path, sizes: list[int], seeds: int, real: dict[str, Path]) -> None:
    program = compile_boost(folder)
    header = (
        "Graph",
        "Events",
        "Ours (ms)",
        "Boost / ours",
        "The same, no timetable",
        "LP / ours",
        "Boost agrees",
    )
    table("The cycle time", *header)
    ours(graphs.railway(50_000, "tight", 0), None)  # imports are not timed
    for kind in graphs.BUFFER:
        for size in sizes:
            compare(kind, [partial(graphs.railway, size, kind, seed) for seed in range(seeds)], program)
    for kind in graphs.BUFFER:
        for size in sizes[2:]:
            compare(
                f"{kind}, shuffled", [partial(_shuffled, size, kind, seed) for seed in range(seeds)], program
            )
    compare("one ring", [partial(graphs.ring, sizes[-1], seed) for seed in range(seeds)], program)
    for name, path in real.items():
        graph = maxplan.load(path)
        compare(name, [partial(Graph, *graph.arcs[1:], graph.planned)] * seeds, program, graph.period)


def _shuffled(size: int, kind: str, seed: int) -> Graph:
    return graphs.shuffled(graphs.railway(size, kind, seed), seed)
