"""How the work of deriving track constraints grows with the trains on one section."""

import statistics
from functools import partial
from pathlib import Path

import maxplan
from benchmarks.measure import row, table, timed
from maxplan.graph.build import build_graph

_HEAD = """\
unit: s
defaults: {headway: 60, clearance: 30, turnaround: 10}
stations: {A: {platforms: 2}, B: {platforms: 2}}
sections: [{from: A, to: B, tracks: 1}]
"""


def shuttles(folder: Path, trains: int, run: int) -> Path:
    """A train every 300 s, two in one direction and then two in the other."""
    ends = ["A,B", "A,B", "B,A", "B,A"]
    rows = (f"t{n},{ends[n % 4]},{300 * n},{300 * n + run},t{(n + 2) % trains}\n" for n in range(trains))
    (folder / "track.csv").write_text("id,from,to,departs,arrives,next\n" + "".join(rows))
    (folder / "track.yaml").write_text(f"{_HEAD}period: {300 * trains}\nsegments: track.csv\n")
    return folder / "track.yaml"


def run(folder: Path, largest: int, repeats: int) -> None:
    sizes = [largest // 100, largest // 10]
    table("Track", "Timetable", *(f"{size:,} trains (ms)" for size in sizes), "Time grows by")
    for name, time in (("No conflict", 240), ("Every second train in conflict", 290)):
        railways = [maxplan.load(shuttles(folder, size, time)).railway for size in sizes]
        rounds = [[timed(partial(build_graph, railway))[0] for railway in railways] for _ in range(repeats)]
        small, large = map(statistics.median, zip(*rounds))
        row(name, f"{1000 * small:,.0f}", f"{1000 * large:,.0f}", f"{large / small:.1f}")
