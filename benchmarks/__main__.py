"""Prints the tables of docs/performance.md."""

import argparse
import compileall
import os
import platform
from importlib.metadata import version
from pathlib import Path

import maxplan
from benchmarks import (
    commands,
    cure,
    days,
    design,
    files,
    observed,
    punctuality,
    releases,
    solver,
    studies,
    track,
    writing,
)
from benchmarks.measure import DATA, scratch

PARTS = [
    "days",
    "release",
    "cure",
    "design",
    "observed",
    "solver",
    "commands",
    "growth",
    "track",
    "punctuality",
    "writing",
    "studies",
]

parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
parser.add_argument("--only", choices=PARTS, action="append", help="run this part; repeatable")
parser.add_argument(
    "--largest", type=int, default=6, choices=[4, 5, 6], help="go up to 10 to this power events"
)
parser.add_argument("--seeds", type=int, default=5, help="seeds, or repeats, that each median is taken over")
options = parser.parse_args()
parts = options.only or PARTS

libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "pyyaml"))
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {libraries}")
compileall.compile_dir(Path(maxplan.__file__).parent, quiet=1)  # as installing does
with scratch() as name:
    folder = Path(name)
    real = files.import_real(folder) if {*parts} & {"solver", "commands", "punctuality"} else {}
    if "days" in parts and DATA.is_dir():
        days.run(folder, options.seeds)
    if "studies" in parts and DATA.is_dir():
        studies.run(folder, options.seeds)
    if "release" in parts:
        releases.run(folder, options.seeds)
    if "cure" in parts:
        cure.run()
    if "design" in parts:
        design.run(folder)
    if "observed" in parts and DATA.is_dir():
        observed.run(folder, options.seeds)
    if "solver" in parts:
        solver.run(folder, [10**power for power in range(3, options.largest + 1)], options.seeds, real)
    if "commands" in parts:
        commands.run(folder, real, options.seeds)
    if "growth" in parts:
        days.growth(folder, 10**options.largest)
        commands.growth(folder, 10**options.largest)
    if "track" in parts:
        track.run(folder, 10**options.largest, options.seeds)
    if "writing" in parts:
        writing.growth(folder, 10**options.largest)
        if DATA.is_dir():
            writing.run(folder, options.seeds)
    if "punctuality" in parts and real:
        punctuality.run(next(iter(real.values())), options.seeds)
