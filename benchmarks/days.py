"""Real days, and growth on generated days."""

from pathlib import Path

from benchmarks import files
from benchmarks.commands import growth_row, growth_table
from benchmarks.measure import DATA, MAXPLAN, in_turn, row, table


def run(folder: Path, repeats: int) -> None:
    """Prints what the two main questions cost on New York's feed, and what a sheet costs beside a feed."""
    table("Real days", "Ours", "Against", "Ours (s)", "Ours / theirs", "Ours (MB)")

    def compare(name: str, ours: list[object], peer_name: str, peer: list[object]) -> None:
        cost, base = in_turn([[*MAXPLAN, *ours], [*MAXPLAN, *peer]], repeats)
        row(
            name,
            peer_name,
            f"{cost.seconds:.2f}",
            f"{cost.seconds / base.seconds:.2f}",
            f"{cost.megabytes:,.0f}",
        )

    output = ["-o", folder / "again.yaml"]
    hotspots = ["hotspots", files.NEW_YORK]
    compare(
        "`hotspots`, New York's feed", hotspots, "`import gtfs`", ["import", *files.NEW_YORK_DAY, *output]
    )
    compare("`improve --step 1s`", ["improve", files.NEW_YORK, "--step", "1s"], "that `hotspots`", hotspots)
    compare(
        "`import sheet`, Seoul's day",
        ["import", "sheet", files.SEOUL_SHEET, *output],
        "that day as GTFS",
        ["import", "gtfs", DATA / "gtfs/seoul-2020/seoul-weekday-gtfs.zip", *output],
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
