"""Whole processes: starting, reading, importing, and growth with size."""

import sys
from importlib.util import find_spec
from pathlib import Path

from benchmarks import files
from benchmarks.measure import MAXPLAN, in_turn, row, table

PYTHON = [sys.executable, "-c"]
_PARTRIDGE = """\
import datetime, sys, partridge
services = partridge.read_service_ids_by_date(sys.argv[1])[datetime.date(2018, 6, 26)]
partridge.load_feed(sys.argv[1], {"trips.txt": {"service_id": services}}).stop_times
"""
_LOAD_YAML = "import sys, yaml; yaml.load(open(sys.argv[1]), yaml.CSafeLoader)"


def _against(
    name: str, peer_name: str, peer: list[object], commands: dict[str, list[object]], repeats: int
) -> None:
    base, *costs = in_turn([peer, *([*MAXPLAN, *command] for command in commands.values())], repeats)
    for what, cost in zip(commands, costs):
        row(
            f"{what} {name}".strip(),
            peer_name,
            f"{cost.seconds:.2f}",
            f"{cost.seconds / base.seconds:.2f}",
            f"{cost.megabytes:,.0f}",
        )


def run(folder: Path, real: dict[str, Path], repeats: int) -> None:
    table("Whole processes", "Ours", "Against", "Ours (s)", "Ours / theirs", "Ours (MB)")
    bare = [*PYTHON, "import click, yaml, numpy, rich"]
    _against(
        "",
        "importing click, yaml, numpy and rich",
        bare,
        {"`eigen seoul.yaml`": ["eigen", "seoul.yaml"]},
        8 * repeats,
    )

    inline, beside = (
        files.counted(folder / f"counted-{csv}.yaml", 100_000, csv=csv) for csv in (False, True)
    )
    reading = {"`eigen`, YAML": ["eigen", inline], "`eigen`, CSV": ["eigen", beside]}
    _against(
        "of 100,000 segments", "`CSafeLoader` on the YAML", [*PYTHON, _LOAD_YAML, inline], reading, repeats
    )

    if day := real.get("New York day"):
        event = "1_1001_5"
        analyses = {
            "`stability`,": ["stability", day],
            "`recovery --from`,": ["recovery", day, "--from", event],
            "`simulate-delay`,": ["simulate-delay", day, "--delay", f"{event}:0:10"],
        }
        _against("New York day", "`eigen` on it", [*MAXPLAN, "eigen", day], analyses, repeats)
        if find_spec("partridge"):
            importing = {"`import gtfs`,": ["import", *files.NEW_YORK_DAY, "-o", folder / "again.yaml"]}
            _against(
                "New York day",
                "partridge loading its stop times",
                [*PYTHON, _PARTRIDGE, files.NEW_YORK],
                importing,
                repeats,
            )


def growth_table(name: str, largest: int) -> None:
    table(
        f"{name}, from {largest // 10:,} to {largest:,} events",
        "Command",
        "Time grows by",
        "Memory grows by",
        "Then (s)",
        "Then (MB)",
    )


def growth_row(name: str, commands: list[list[object]]) -> None:
    small, large = in_turn([[*MAXPLAN, *command] for command in commands], 1)
    ratios = (f"{after / before:.1f}" for before, after in zip(small, large))
    row(f"`{name}`", *ratios, f"{large.seconds:.1f}", f"{large.megabytes:,.0f}")


def growth(folder: Path, largest: int) -> None:
    growth_table("The tight graph", largest)
    networks = [files.timed(folder / f"timed-{size}.yaml", size) for size in (largest // 10, largest)]
    for command in (
        "model",
        "model --format json",
        "eigen",
        "schedule",
        "stability",
        "recovery",
        "recovery --from s0",
        "simulate-delay --delay s0:0:120",
        "punctuality --runs 8 --periods 4",
    ):
        growth_row(command, [[*command.split(), network] for network in networks])
