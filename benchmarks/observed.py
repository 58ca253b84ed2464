"""Calibration: its speed, and how well it predicts later days."""

import csv
import gzip
import json
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

from benchmarks.measure import DATA, MAXPLAN, in_turn, process, row, table

_PAIRS = {
    "Warsaw": ("warsaw/*march-april*", "warsaw/*may*"),
    "London to Norwich": ("london-norwich/2023*", "london-norwich/2024*"),
}
_READ = "import csv, sys\nfor _ in csv.reader(open(sys.argv[1], newline='')): pass"


def million(path: Path) -> Path:
    """Warsaw's earlier records, repeated ten weeks apart."""
    with gzip.open(next(DATA.glob("observed/" + _PAIRS["Warsaw"][0])), "rt") as stream:
        header, *rows = csv.reader(stream)
    with path.open("w", newline="") as out:
        writer, moved = csv.writer(out), {}
        writer.writerow(header)
        for at in range(1_000_000):
            lap, cells = divmod(at, len(rows))
            cells = list(rows[cells])
            for column in (0, 5, 6, 7, 8):
                if (day := cells[column][:10]) and (day, lap) not in moved:
                    moved[day, lap] = str(date.fromisoformat(day) + timedelta(70 * lap))
                cells[column] = day and moved[day, lap] + cells[column][10:]
            writer.writerow(cells)
    return path


def run(folder: Path, repeats: int) -> None:
    table(
        "Later days",
        "Records",
        "Observed on time",
        "Predicted",
        "With assumed delays",
        "Error by line",
        "By repeating the earlier days",
    )
    for name, patterns in _PAIRS.items():
        earlier, later = (sorted(DATA.glob(f"observed/{pattern}")) for pattern in patterns)
        process([*MAXPLAN, "import", "observed", *earlier, "-o", folder / "measured.yaml"])
        command = [*MAXPLAN, "punctuality", folder / "measured.yaml", "--format", "json"]
        found, assumed = (
            json.loads(subprocess.run([*command, *more], capture_output=True, check=True).stdout)
            for more in (["--against", *later], ["--mean-delay", "5%", "--runs", "8", "--periods", "2"])
        )
        shares, errors = (
            (found["observed"]["on_time"], found["on_time"], assumed["on_time"]),
            found["errors"]["lines"],
        )
        row(
            name,
            *(f"{share:.1%}" for share in shares),
            *(f"{100 * errors[key]:.1f}" for key in ("model", "earlier")),
        )

    table("A million rows", "Ours (s)", "Ours / `csv`", "Ours (MB)")
    path = million(folder / "million.csv")
    ours, base = in_turn(
        [
            [*MAXPLAN, "import", "observed", path, "-o", folder / "million.yaml"],
            [sys.executable, "-c", _READ, path],
        ],
        repeats,
    )
    row(f"{ours.seconds:.1f}", f"{ours.seconds / base.seconds:.1f}", f"{ours.megabytes:,.0f}")
