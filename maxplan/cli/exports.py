"""`maxplan export`: a network's timetable for others to read."""

from typing import TYPE_CHECKING, Any

import click

from maxplan.cli import networks, options, parse
from maxplan.cli.streams import notice
from maxplan.errors import InputError, count_of, some_of

if TYPE_CHECKING:
    from maxplan.formats.gtfs.writer import Publisher
    from maxplan.graph.graph import EventGraph
    from maxplan.graph.runs import Run

_SHARED = options.together(
    click.argument("network", type=click.Path(allow_dash=True, readable=False)),
    options.encoding,
    click.option(
        "--from",
        "start",
        metavar="HH:MM",
        help="With --until: every train that starts then. Default: each train once.",
    ),
    click.option("--until", metavar="HH:MM", help="The end of that time."),
)


@click.group("export")
def group() -> None:
    """Write a timetable as a sheet or a GTFS feed.

    \b
    Example:
      maxplan export sheet junction --from 06:00 --until 10:00 -o morning.xlsx
    """


def _runs(graph: "EventGraph", start: str | None, until: str | None) -> "list[Run]":
    from maxplan.graph.runs import runs_of
    from maxplan.timetable.values import DAY, SECOND

    span = None
    if start is not None or until is not None:
        first, last = (
            parse.time_of_day(text, option)
            for text, option in ((start or "0:00", "--from"), (until or "24:00", "--until"))
        )
        span = first, last + DAY * (last <= first)
    if not (runs := runs_of(graph, span)):
        raise InputError(f"no train starts from {start or '00:00'} until {until or '24:00'}")
    if span is None and not graph.is_day:
        notice("Each train is written once. --from and --until repeat them over a day.")
    if any((time or 0) % SECOND for run in runs for stop in run.stops for time in stop[1:]):
        notice("Times are rounded to the second.")
    return runs


def _save(graph: "EventGraph", path: str, content: bytes, runs: "list[Run]", *others: str) -> None:
    from pathlib import Path

    from maxplan.files.atomic import write_files

    write_files({Path(path): content}, networks.input_files(graph).union(map(Path, others)))
    notice(f"Wrote {path}, with {count_of(len(runs), 'train')}.")


@group.command()
@_SHARED
@options.output("An .xlsx or .csv file.", required=True)
def sheet(network: str, encoding: str | None, start: str | None, until: str | None, output: str) -> None:
    """Write a table for each line and direction, with a column for each train.

    \b
    Example:
      maxplan export sheet junction --from 06:00 --until 10:00 -o morning.xlsx
    """
    from maxplan.formats.sheet.writer import as_csv, as_workbook

    if not output.lower().endswith((".xlsx", ".csv")):
        raise InputError(f"{output}: the name must end in .xlsx or .csv")
    graph = networks.open_graph(network, encoding)
    runs = _runs(graph, start, until)
    _save(graph, output, (as_csv if output.lower().endswith(".csv") else as_workbook)(graph, runs), runs)


def _publisher(
    graph: "EventGraph", runs: "list[Run]", encoding: str | None, given: dict[str, Any]
) -> "Publisher":
    """Asks for all that is missing at once."""
    import re
    import zoneinfo
    from pathlib import Path

    from maxplan.files.decoding import Reading
    from maxplan.formats.gtfs.writer import Publisher, known_places, read_places

    places = known_places(graph)
    if given["stations"] is not None:
        places |= read_places(graph, Path(given["stations"]), Reading(encoding, notice))
    examples = {
        "agency": '"Valley Rail"',
        "url": "https://example.org",
        "timezone": "Europe/Zurich",
        "date": "2026-12-14",
    }
    asked = [
        f"--{key}, as in --{key} {example}"
        for key, example in examples.items()
        if not (given[key] or "").strip()
    ]
    if unplaced := dict.fromkeys(
        stop.station for run in runs for stop in run.stops if stop.station not in places
    ):
        asked.append(
            f"where {some_of(map(graph.station_name, unplaced), 5)} lie: give them lat and lon in the network, or --stations FILE with the columns id, lat and lon"
        )
    if asked:
        raise InputError(
            "A GTFS feed needs what the network does not say:" + "".join(f"\n  {text}" for text in asked)
        )
    if not re.fullmatch(r"https?://[\w-]+(\.[\w-]+)+\S*", given["url"]):
        raise InputError(f"--url: write it as https://example.org, not '{given['url']}'")
    if (zones := zoneinfo.available_timezones()) and given["timezone"] not in zones:
        raise InputError(
            f"--timezone: there is no zone {given['timezone']}. Write it as Europe/Zurich or Asia/Seoul."
        )
    first, last = (
        parse.date(given["date"], "--date"),
        parse.date(given["last_date"] or given["date"], "--last-date"),
    )
    if last < first:
        raise InputError("--last-date lies before --date")
    return Publisher(given["agency"], given["url"], given["timezone"], first, last, given["mode"], places)


@group.command()
@_SHARED
@options.output("The .zip file to write.", required=True)
@click.option("--agency", metavar="NAME", help="Who runs the trains.")
@click.option("--url", metavar="URL", help="Their web site.")
@click.option("--timezone", metavar="ZONE", help="Their time zone, as Europe/Zurich.")
@click.option("--date", metavar="YYYY-MM-DD", help="The first day on which the trains run.")
@click.option(
    "--last-date", metavar="YYYY-MM-DD", help="They run daily until this day. Default: on that one only."
)
@click.option(
    "--mode",
    type=click.Choice(["train", "metro", "tram", "bus", "ferry"]),
    default="train",
    help="Default: train.",
)
@click.option(
    "--stations", metavar="FILE", help="A CSV file with id, lat and lon, if the network has no coordinates."
)
def gtfs(
    network: str, encoding: str | None, start: str | None, until: str | None, output: str, **given: Any
) -> None:
    """Write a GTFS feed, with blocks and held transfers.

    It asks for what a network does not say.

    \b
    Example:
      maxplan export gtfs cured.yaml -o feed.zip --agency Metro --url https://example.org --timezone Asia/Seoul --date 2026-12-14
    """
    from maxplan.formats.gtfs.writer import feed

    if not output.lower().endswith(".zip"):
        raise InputError(f"{output}: the name must end in .zip")
    graph = networks.open_graph(network, encoding)
    runs = _runs(graph, start, until)
    _save(graph, output, feed(graph, runs, _publisher(graph, runs, encoding, given)), runs)


COMMANDS = [group]
