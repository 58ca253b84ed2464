"""The New York day, against the latest release; and growth on generated days."""

import compileall
import io
import subprocess
import sys
import tarfile
from pathlib import Path

from benchmarks import files
from benchmarks.commands import growth_row, growth_table
from benchmarks.measure import DATA, MAXPLAN, in_turn, process, row, table

RELEASE = "6a79f0a"


def install_release(folder: Path, commit: str = RELEASE) -> list[object]:
    """The command that runs it, with the same Python and libraries."""
    root = Path(__file__).parents[1]
    archive = subprocess.run(["git", "archive", commit], cwd=root, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder / commit, filter="data")
    compileall.compile_dir(folder / commit / "maxplan", quiet=1)
    return ["env", f"PYTHONPATH={folder / commit}", sys.executable, "-P", "-m", "maxplan"]


def run(folder: Path, day: Path, repeats: int) -> None:
    """Each version reads the file that its own import wrote."""
    release, old, page = install_release(folder), folder / "released.yaml", folder / "report.html"
    importing = [*release, "import", *files.NEW_YORK_DAY, "-o", old]
    process(importing)
    from_zip = [*MAXPLAN, "hotspots", files.NEW_YORK]
    table("The New York day", "Ours", "Against", "Ours (s)", "Ours / theirs", "Ours (MB)")
    for name, ours, peer_name, peer in (
        (
            "`import gtfs`",
            [*MAXPLAN, "import", *files.NEW_YORK_DAY, "-o", folder / "again.yaml"],
            "the release",
            importing,
        ),
        *(
            (f"`{words}`", [*MAXPLAN, *words.split(), day], "the release", [*release, *words.split(), old])
            for words in ("stability", "stability --format json")
        ),
        (
            "`report`",
            [*MAXPLAN, "report", day, "-o", page],
            "the release",
            [*release, "report", old, "-o", page],
        ),
        ("`hotspots` from the zip", from_zip, "the release's import alone", importing),
        (
            "`improve --step 1s` from the zip",
            [*MAXPLAN, "improve", files.NEW_YORK, "--step", "1s"],
            "that `hotspots`",
            from_zip,
        ),
    ):
        cost, base = in_turn([ours, peer], repeats)
        row(
            name,
            peer_name,
            f"{cost.seconds:.2f}",
            f"{cost.seconds / base.seconds:.2f}",
            f"{cost.megabytes:,.0f}",
        )


def sheet(folder: Path, repeats: int) -> None:
    sources = (
        ("sheet", DATA / "seoul-csv/timetable_weekday_2020.cp949.csv"),
        ("gtfs", DATA / "gtfs/seoul-2020/seoul-weekday-gtfs.zip"),
    )
    cost, base = in_turn(
        [[*MAXPLAN, "import", *source, "-o", folder / "seoul.yaml"] for source in sources], repeats
    )
    row(
        "`import sheet`, Seoul's day",
        "that day as GTFS",
        f"{cost.seconds:.2f}",
        f"{cost.seconds / base.seconds:.2f}",
        f"{cost.megabytes:,.0f}",
    )


def growth(folder: Path, largest: int) -> None:
    growth_table("Generated days", largest)
    feeds = [files.feed(folder / f"feed-{size}", size) for size in (largest // 10, largest)]
    days = [feed.with_suffix(".yaml") for feed in feeds]
    growth_row(
        "import gtfs",
        [["import", "gtfs", feed, "--period", "24h", "-o", day] for feed, day in zip(feeds, days)],
    )
    for command, ending in (
        ("hotspots", ""),
        ("improve", ""),
        ("plot hotspots", "png"),
        ("plot timetable", "png"),
        ("report", "html"),
    ):
        output = ["-o", folder / f"out.{ending}"] if ending else []
        growth_row(command, [[*command.split(), day, *output] for day in days])
