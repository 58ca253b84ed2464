"""Whole commands beside the latest release, to see that none has become slower."""

import compileall
import io
import subprocess
import sys
import tarfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks import files, observed, track
from benchmarks.measure import DATA, MAXPLAN, Cost, process, row, table

RELEASES = ["6a79f0a", "fe99931"]
LATEST = RELEASES[-1]
ROOT = Path(__file__).parents[1]

_OWN_FILE = "<own>"  # stands for the network that the same version's last import wrote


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
    """Prints a row for each command, from each version's quickest run. A busy moment can only slow a run."""
    versions = {"ours": MAXPLAN, "theirs": command_of(LATEST, folder)}
    table(f"Beside {LATEST}", "Input", "Command", "Ours (s)", "Time, ours / theirs", "Memory, ours / theirs")
    for subject, cases in _cases(folder):
        for case in cases:
            costs: dict[str, list[Cost]] = {name: [] for name in versions}
            for _ in range(repeats * case.more_repeats):
                for name, command in versions.items():
                    words = [folder / f"{name}.yaml" if word == _OWN_FILE else word for word in case.words]
                    costs[name].append(process([*command, *words]))
            ours = min(costs["ours"])
            theirs = min(costs["theirs"])
            figures = (ours.seconds, ours.seconds / theirs.seconds, ours.megabytes / theirs.megabytes)
            row(subject, f"`{case.name}`", *(f"{figure:.2f}" for figure in figures))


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
            _Case("plot timetable", ["plot", "timetable", _OWN_FILE, "-o", folder / "out.png"]),
            _Case("report", ["report", _OWN_FILE, "-o", folder / "out.html"]),
            _Case("export sheet", ["export", "sheet", _OWN_FILE, "-o", folder / "out.csv"]),
        ],
    )
    yield "New York's feed", on(files.NEW_YORK, "hotspots", "improve --step 1s")
    yield "Seoul's sheet", [importing("sheet", files.SEOUL_SHEET)]
    yield "Switzerland", [importing(*files.SWITZERLAND), *on(_OWN_FILE, "punctuality")]
    yield "PESPlib R1L1", on(next(DATA.glob("pesplib/R1L1*")), "schedule --reorder --sweeps 10")
    yield "A million records", [importing("observed", observed.million(folder / "million.csv"))]
