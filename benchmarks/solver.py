"""The cycle time against Boost's maximum_cycle_ratio, against the LP, and against the releases."""

import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import maxplan
from benchmarks import graphs
from benchmarks.graphs import Graph
from benchmarks.measure import row, table, timed
from benchmarks.releases import RELEASES, ROOT, unpack
from maxplan.solver.arcs import Arcs
from maxplan.solver.linear import ratio_by_lp

BOOST_TOLERANCE = 0.005
LARGEST_LP = 10_000


class BoostRun(NamedTuple):
    seconds: float
    ratio: float


class Sample(NamedTuple):
    """The seconds for one graph; nan for a method that was left out."""

    with_timetable: float
    without_timetable: float
    boost: float = np.nan
    lp: float = np.nan
    agrees: bool = False  # Boost's answer is ours, within its tolerance


def compile_boost(folder: Path) -> Path | None:
    """Returns the program that runs Boost; None if it cannot be built."""
    source = Path(__file__).with_name("boost_ratio.cpp")
    try:
        subprocess.run(
            ["g++", "-O2", "-DNDEBUG", "-o", folder / "boost", source], check=True, capture_output=True
        )
    except (OSError, subprocess.CalledProcessError):
        print("\nBoost is left out: install g++ and libboost-graph-dev.")
        return None
    return folder / "boost"


def time_boost(program: Path, graph: Graph) -> BoostRun:
    """Returns Boost's run in the faster arc direction."""
    runs = []
    for source, target in ((graph.source, graph.target), (graph.target, graph.source)):
        data = np.concatenate([[len(graph.planned), len(source)], source, target, graph.time, graph.periods])
        output = subprocess.run([program], input=data.tobytes(), capture_output=True, check=True).stdout
        ratio, seconds = output.split()
        runs.append(BoostRun(float(seconds), float(ratio)))
    return min(runs)


def our_cycle_time(graph: Graph, period: int | None) -> Fraction | None:
    """Returns the cycle time. With no period, the solver does not get the timetable."""
    planned = graph.planned if period else None
    return maxplan.cycle_time(maxplan.from_arrays(*graph.constraints, planned=planned, period=period))


def measure(graph: Graph, period: int, program: Path | None) -> Sample:
    """Returns the seconds that each method takes for one graph."""
    with_timetable, exact = timed(partial(our_cycle_time, graph, period))
    without_timetable, again = timed(partial(our_cycle_time, graph, None))
    assert exact == again
    sample = Sample(with_timetable, without_timetable)
    if program:
        boost = time_boost(program, graph)
        sample = sample._replace(boost=boost.seconds, agrees=abs(boost.ratio - exact) <= BOOST_TOLERANCE)
    if len(graph.planned) <= LARGEST_LP:
        seconds, by_lp = timed(partial(ratio_by_lp, Arcs(len(graph.planned), *graph.constraints)))
        assert by_lp == exact
        sample = sample._replace(lp=seconds)
    return sample


def compare(
    name: str, cases: list[Callable[[], Graph]], program: Path | None, period: int = graphs.PERIOD
) -> None:
    """Prints one row, of medians over the cases."""
    samples = []
    for make in cases:
        graph = make()
        samples.append(measure(graph, period, program))
    seconds = statistics.median(sample.with_timetable for sample in samples)
    agreeing = sum(sample.agrees for sample in samples)
    row(
        name,
        f"{len(graph.planned):,}",
        f"{seconds * 1000:,.0f}",
        _median_text(sample.boost / sample.with_timetable for sample in samples),
        _median_text(sample.boost / sample.without_timetable for sample in samples),
        _median_text(sample.lp / sample.with_timetable for sample in samples),
        f"{agreeing} of {len(cases)}" if program else "-",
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
    our_cycle_time(graphs.railway(50_000, "tight", 0), None)  # imports are not timed
    for kind in graphs.BUFFER:
        for size in sizes:
            compare(kind, [partial(graphs.railway, size, kind, seed) for seed in range(seeds)], program)
    for kind in graphs.BUFFER:
        for size in sizes[2:]:
            cases = [partial(_shuffled_railway, size, kind, seed) for seed in range(seeds)]
            compare(f"{kind}, shuffled", cases, program)
    compare("one ring", [partial(graphs.ring, sizes[-1], seed) for seed in range(seeds)], program)
    for name, path in real.items():
        graph = maxplan.load(path)
        arcs = graph.arcs
        case = partial(Graph, arcs.source, arcs.target, arcs.time, arcs.periods, graph.planned)
        compare(name, [case] * seeds, program, graph.period)
    against_releases(folder, sizes[-1], seeds)


def against_releases(folder: Path, size: int, repeats: int) -> None:
    """Prints our CPU time for each kind of graph, and its ratio to that of each release."""
    homes = [ROOT, *(unpack(release, folder) for release in RELEASES)]
    ratio_headers = [f"Ours / {release}" for release in RELEASES]
    table(
        f"The cycle time of {size:,} events, against the releases", "Graph", "Ours (CPU ms)", *ratio_headers
    )

    def print_row(name: str, arguments: dict[str, object]) -> None:
        np.savez(folder / "graph.npz", **arguments)
        ours, *releases = _cpu_seconds(homes, folder / "graph.npz", repeats)
        ratios = [f"{np.median(ours / theirs):.2f}" for theirs in releases]
        row(name, f"{np.median(ours) * 1000:,.0f}", *ratios)

    timetable = {"period": graphs.PERIOD}
    for kind in graphs.BUFFER:
        graph = graphs.railway(size, kind, 0)
        print_row(kind, graph._asdict() | timetable)
        print_row(f"{kind}, shuffled", graphs.shuffle(graph, 0)._asdict() | timetable)
        print_row(f"{kind}, no timetable", dict(zip(Graph._fields, graph.constraints)))
    print_row("one ring", graphs.ring(size, 0)._asdict() | timetable)


def _cpu_seconds(homes: list[Path], arguments: Path, repeats: int) -> np.ndarray:
    """Returns the seconds by version of maxplan and by repeat. They take turns, so that a busy moment hits all alike.

    Only one process lives at a time: beside one that holds on to its memory, the same code is slower.
    """
    seconds = np.empty((len(homes), repeats))
    answers = set()
    for repeat in range(repeats):
        for version, home in enumerate(homes):
            output = subprocess.check_output(
                [sys.executable, "-P", Path(__file__).with_name("solver_worker.py"), arguments],
                env=os.environ | {"PYTHONPATH": str(home)},
            )
            cpu_time, answer = output.split()
            seconds[version, repeat] = float(cpu_time)
            answers.add(answer)
    assert len(answers) == 1
    return seconds


def _shuffled_railway(size: int, kind: str, seed: int) -> Graph:
    return graphs.shuffle(graphs.railway(size, kind, seed), seed)


def _median_text(ratios: Iterable[float]) -> str:
    median = statistics.median(ratios)
    return "-" if np.isnan(median) else f"{median:.1f}"
