"""What `-o` adds to a command on a whole day, beside a release; and how the cost of writing grows with size."""

import gc
import resource
import statistics
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import maxplan
from benchmarks import files
from benchmarks.measure import DATA, MAXPLAN, row, side_by_side, table
from benchmarks.releases import command_of
from maxplan.formats.network.saving import write_network
from maxplan.timetable.edits import SetValues, apply_edits
from maxplan.timetable.network import Network

RELEASE = "fe99931"
CUT_OFF = 25  # seconds of CPU time, for one run of the release

_DAYS = {"Seoul": DATA / "gtfs/seoul-2020/seoul-weekday-gtfs.zip", "New York": files.NEW_YORK}
_COMMANDS = (
    "improve --time-limit 600",  # moves some trains. The limit is out of reach, so the work is always the same
    "schedule",  # moves none
    "schedule --tau 25h",  # the worst case: nearly every time changes, to the millisecond
)
_LARGEST_INLINE = 10**4  # rows


def run(folder: Path, repeats: int) -> None:
    """Prints CPU times. Each version reads the YAML file that its own import wrote."""
    release = command_of(RELEASE, folder)
    table("What `-o` adds", "Day", "From", "Command", "Without (s)", "With / without", f"In {RELEASE}")
    for city, feed in _DAYS.items():
        our_day = folder / "our-day.yaml"
        released_day = folder / "released-day.yaml"
        _cpu_seconds([*MAXPLAN, "import", "gtfs", feed, "--period", "24h", "-o", our_day])
        _cpu_seconds([*release, "import", "gtfs", feed, "--period", "24h", "-o", released_day])
        for source, our_file, released_file in (("YAML", our_day, released_day), ("feed", feed, feed)):
            for words in _COMMANDS:
                ours = _our_cells([*MAXPLAN, *words.split(), our_file], folder / "ours.yaml", repeats)
                theirs = _release_cell([*release, *words.split(), released_file], folder / "theirs.yaml")
                row(city, source, f"`{words}`", *ours, theirs)
    writing_back(folder, repeats)


def writing_back(folder: Path, repeats: int) -> None:
    """Prints the median CPU times of reading New York's feed, and of writing its cure back with the check."""
    table("Writing back", "Feed", "Trains changed", "Reading (s)", "Writing back (s)", "Writing / reading")
    day = maxplan.read(files.NEW_YORK, notify=lambda notice: None)
    cured = maxplan.improve(day, by="shifting", time_limit=600).timetable
    reading = []
    writing = []
    for _ in range(repeats):
        fresh = maxplan.Timetable.of(cured.network)  # it has not listed its trains yet
        fresh.keep_compiled(cured.compiled)
        gc.collect()
        gc.disable()  # as on the command line
        start = time.process_time()
        maxplan.read(files.NEW_YORK, notify=lambda notice: None)
        middle = time.process_time()
        written = maxplan.write(fresh, folder / "cured.zip", notify=lambda notice: None)
        writing.append(time.process_time() - middle)
        reading.append(middle - start)
        gc.enable()
    read_in = statistics.median(reading)
    written_in = statistics.median(writing)
    ratio = f"{written_in / read_in:.2f}"
    row("New York", f"{written.changed_trains:,}", f"{read_in:.1f}", f"{written_in:.1f}", ratio)


def _our_cells(command: list[object], output: Path, repeats: int) -> list[str]:
    """Returns the median seconds without `-o`, and the median ratio."""
    runs = [side_by_side([command, [*command, "-o", output]]) for _ in range(repeats)]
    seconds = statistics.median(without.seconds for without, _ in runs)
    ratio = statistics.median(writing.seconds / without.seconds for without, writing in runs)
    return [f"{seconds:.1f}", f"{ratio:.2f}"]


def _release_cell(command: list[object], output: Path) -> str:
    """Returns the ratio of one run with `-o` to one without."""
    without = _cpu_seconds(command)
    try:
        return f"{_cpu_seconds([*command, '-o', output], CUT_OFF) / without:.2f}"
    except TimeoutError:
        return f"over {CUT_OFF / without:.1f}: cut off after {CUT_OFF} s"


def _cpu_seconds(command: Sequence[object], limit: int | None = None) -> float:
    """Returns the CPU time of a command. Raises TimeoutError if it is stopped at the limit."""

    def set_limit() -> None:
        if limit is not None:
            resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))

    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, preexec_fn=set_limit)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if limit is not None and done.returncode < 0:
        raise TimeoutError
    if done.returncode:
        raise RuntimeError(f"{command} exited with {done.returncode}: {done.stderr}")
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def growth(folder: Path, largest: int) -> None:
    """Prints the cost of writing at two sizes. Where it is linear, ten times the rows take ten times as long."""
    table("Ten times the rows", "Writing", "Rows", "Time grows by", "Then (s)", "Then / reading")
    for name, size, in_csv, keeps_text in (
        ("afresh", largest, True, False),
        ("into CSV", largest, True, True),
        ("into YAML", min(largest, _LARGEST_INLINE), False, True),
    ):
        writing = []
        for rows in (size // 10, size):
            path = files.counted(folder / f"growth-{rows}.yaml", rows, csv=in_csv)
            start = time.process_time()
            network = maxplan.load(path).timetable.network
            reading = time.process_time() - start
            writing.append(_seconds_to_write(network if keeps_text else network._replace(as_read=None), path))
        small, large = writing
        row(name, f"{size:,}", f"{large / small:.1f}", f"{large:.2f}", f"{large / reading:.2f}")


def _seconds_to_write(network: Network, path: Path) -> float:
    """Returns the CPU time to write the network with a new `run` in every tenth row."""
    rows = np.arange(0, len(network.segments), 10)
    edit = SetValues("segments", "run", network.segments["run"][rows] + 1000, rows)
    network = apply_edits(network, [edit])
    gc.disable()  # as on the command line
    start = time.process_time()
    write_network(network, path)
    seconds = time.process_time() - start
    gc.enable()
    return seconds
