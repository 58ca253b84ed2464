"""Whole commands beside the latest release, to see that none has become slower."""

import compileall
import io
import statistics
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks import files, observed, track
from benchmarks.measure import DATA, MAXPLAN, row, side_by_side, table

RELEASES = ["6a79f0a", "fe99931"]
LATEST = RELEASES[-1]
ROOT = Path(__file__).parents[1]


class _Own(NamedTuple):
    """Stands for a file that each version has for itself."""

    ending: str


_OWN_FILE = _Own(".yaml")  # the network that its last import wrote


class _Case(NamedTuple):
    name: str
    words: list[object]
    more_repeats: int = 1  # a factor, for a command that is too quick to time well


def unpack(release: str, folder: Path) -> Path:
    """Returns a folder that holds the release's package, compiled as after an install."""
    home = folder / release
    if not home.exists():
        archive = subprocess.run(
            ["git", "archive", release], cwd=ROOT, check=True, capture_output=True
        ).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
            tar.extractall(home, filter="data")
        compileall.compile_dir(home / "maxplan", quiet=1)
    return home


def command_of(release: str, folder: Path) -> list[object]:
    """Returns the command that runs a release, with the same Python and libraries."""
    return ["env", f"PYTHONPATH={unpack(release, folder)}", sys.executable, "-P", "-m", "maxplan"]


def run(folder: Path, repeats: int) -> None:
    """Prints a row for each command, with the medians of its runs."""
    versions = {"ours": MAXPLAN, "theirs": command_of(LATEST, folder)}

    def command(version: str, case: _Case) -> list[object]:
        words = [
            folder / f"{version}{word.ending}" if isinstance(word, _Own) else word for word in case.words
        ]
        return [*versions[version], *words]

    table(
        f"Beside {LATEST}", "Input", "Command", "Ours (CPU s)", "Time, ours / theirs", "Memory, ours / theirs"
    )
    for subject, cases in _cases(folder):
        for case in cases:
            runs = []
            for _ in range(repeats * case.more_repeats):
                ours, theirs = side_by_side([command(version, case) for version in versions])
                runs.append((ours.seconds, ours.seconds / theirs.seconds, ours.megabytes / theirs.megabytes))
            row(subject, f"`{case.name}`", *(f"{statistics.median(column):.2f}" for column in zip(*runs)))


def _cases(folder: Path) -> Iterator[tuple[str, list[_Case]]]:
    """Yields each input with its commands. An import comes before the commands that read its file."""

    def on(network: object, *commands: str) -> list[_Case]:
        return [_Case(words, [*words.split(), network]) for words in commands]

    def importing(kind: str, *words: object) -> _Case:
        return _Case(f"import {kind}", ["import", kind, *words, "-o", _OWN_FILE])

    yield "The paper's Seoul", [_Case("eigen", ["eigen", "seoul.yaml"], more_repeats=8)]
    yield "100,000 segments in YAML", on(files.counted(folder / "inline.yaml", 100_000, csv=False), "eigen")
    yield "The same in CSV", on(files.counted(folder / "beside.yaml", 100_000, csv=True), "eigen")
    yield (
        "100,000 timed events",
        on(
            files.timed(folder / "timed.yaml", 100_000),
            *("model", "model --format json", "schedule", "stability", "recovery"),
            "punctuality --runs 8 --periods 4",
        ),
    )
    yield "100,000 trains on one track", on(track.shuttles(folder, 100_000, 240), "eigen")
    if not DATA.is_dir():
        return
    yield (
        "New York's day",
        [
            importing(*files.NEW_YORK_DAY),
            *on(_OWN_FILE, "eigen", "stability", "stability --format json", "schedule"),
            *on(_OWN_FILE, "recovery --from 1_1001_5", "simulate-delay --delay 1_1001_5:0:10"),
            _Case("plot timetable", ["plot", "timetable", _OWN_FILE, "-o", _Own(".png")]),
            _Case("report", ["report", _OWN_FILE, "-o", _Own(".html")]),
            _Case("export sheet", ["export", "sheet", _OWN_FILE, "-o", _Own(".csv")]),
        ],
    )
    yield "New York's feed", on(files.NEW_YORK, "hotspots", "improve --step 1s")
    yield "Seoul's sheet", [importing("sheet", files.SEOUL_SHEET)]
    yield "Switzerland", [importing(*files.SWITZERLAND), *on(_OWN_FILE, "punctuality")]
    yield "PESPlib R1L1", on(next(DATA.glob("pesplib/R1L1*")), "schedule --reorder --sweeps 10")
    yield "A million records", [importing("observed", observed.million(folder / "million.csv"))]
