"""Timing calls and whole processes."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

DATA = Path(os.environ.get("MAXPLAN_DATA", Path(__file__).parents[2] / "shared/data")).resolve()
MAXPLAN = [sys.executable, "-m", "maxplan"]


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = call()
    return time.perf_counter() - start, result


def process(command: Sequence[object]) -> Cost:
    """A small go-between starts it, because a child's peak memory is never below its parent's."""
    between = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL);"
        "print(status, time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    done = subprocess.run(
        [sys.executable, "-S", "-c", between, *map(str, command)], capture_output=True, text=True
    )
    status, seconds, kilobytes = done.stdout.split()
    if status != "0":
        raise RuntimeError(f"{command} exited with {status}: {done.stderr}")
    return Cost(float(seconds), int(kilobytes) / 1024)


def in_turn(commands: Sequence[Sequence[object]], repeats: int) -> list[Cost]:
    """Each command's median. They take turns, so that a busy moment hits all alike."""
    rounds = [[process(command) for command in commands] for _ in range(repeats)]
    return [Cost(*map(statistics.median, zip(*costs))) for costs in zip(*rounds)]


def table(title: str, *header: str) -> None:
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def scratch() -> "tempfile.TemporaryDirectory[str]":
    return tempfile.TemporaryDirectory(prefix="maxplan-bench-")
