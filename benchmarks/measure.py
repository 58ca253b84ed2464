"""Timing calls and whole processes."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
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


# It starts each command, because a child's peak memory is never below its parent's.
_GO_BETWEEN = """\
import os, resource, subprocess, sys, time
if sys.argv[1] == "one core":
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
start = time.perf_counter()
status = subprocess.call(sys.argv[2:], stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
seconds = used.ru_utime + used.ru_stime if sys.argv[1] == "one core" else time.perf_counter() - start
print(status, seconds, used.ru_maxrss)
"""


def process(command: Sequence[object], *, on_one_core: bool = False) -> Cost:
    """Returns a command's time by the clock; or, on one core, its CPU time."""
    cores = "one core" if on_one_core else "any"
    done = subprocess.run(
        [sys.executable, "-S", "-c", _GO_BETWEEN, cores, *map(str, command)], capture_output=True, text=True
    )
    status, seconds, kilobytes = done.stdout.split()
    if status != "0":
        raise RuntimeError(f"{command} exited with {status}: {done.stderr}")
    return Cost(float(seconds), int(kilobytes) / 1024)


def side_by_side(commands: Sequence[Sequence[object]]) -> list[Cost]:
    """Returns each command's CPU time. They share one core at the same time, so a slow moment hits all alike."""
    with ThreadPoolExecutor(len(commands)) as threads:
        return list(threads.map(partial(process, on_one_core=True), commands))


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
