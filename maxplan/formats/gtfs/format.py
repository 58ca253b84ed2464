"""GTFS in the registry of formats."""

from pathlib import Path
from typing import TYPE_CHECKING

from maxplan.derive.trips import Assumptions
from maxplan.formats import options
from maxplan.formats.derive_options import PERIOD_OPTIONS, assumption_options, assumptions_of, repeat_of
from maxplan.formats.export import SPAN_OPTIONS, tell_what_is_left_out, trains_to_export, write_export
from maxplan.formats.format import BackWriter, Format, Target, Values, Writer, Written
from maxplan.formats.gtfs.feed import is_gtfs
from maxplan.formats.gtfs.reader import FeedChoice, read
from maxplan.formats.gtfs.routes import ROUTE_TYPES
from maxplan.formats.import_summary import ImportSummary, import_trips
from maxplan.formats.lintim.files import is_lintim
from maxplan.formats.options import Option
from maxplan.formats.source import Source
from maxplan.graph.build import as_graph
from maxplan.timetable.timetable import Timetable

if TYPE_CHECKING:
    from maxplan.formats.back.request import BackRequest
    from maxplan.formats.back.runs import Run

_HELP = """Import a GTFS feed: a zip archive or a folder.

\b
Example:
  maxplan import gtfs feed.zip --route 11 --route 12 --window 10:00-14:00 -o blue.yaml
"""
_OPTIONS = (
    Option("date", "The service day. Default: the busiest ordinary weekday.", "YYYY-MM-DD", options.date),
    Option("route", "A route's id or short name. Repeatable.", "ROUTE", kind="list"),
    Option(
        "mode", "rail (default), train, metro, tram, bus, ferry, all, or a route_type.", "MODE", kind="list"
    ),
    *PERIOD_OPTIONS,
    Option("ignore_blocks", "Match trips at terminals, whatever block_id says.", kind="switch"),
    *assumption_options(Assumptions()),
)
_EXPORT_HELP = """Write a fresh GTFS feed, with the trains of one day.

It asks for what neither the network nor its source says.

\b
Example:
  maxplan export gtfs cured.yaml -o feed.zip --agency Metro --url https://example.org --timezone Asia/Seoul --date 2026-12-14
"""
_EXPORT_OPTIONS = (
    *SPAN_OPTIONS,
    Option("agency", "Who runs the trains. Default: as in the source.", "NAME", str.strip),
    Option("url", "Their web site.", "URL", str.strip),
    Option("timezone", "Their time zone, as Europe/Zurich.", "ZONE", str.strip),
    Option(
        "date",
        "The first day on which the trains run. Default: the imported day.",
        "YYYY-MM-DD",
        options.date,
    ),
    Option(
        "last_date", "They run daily until this day. Default: on that one only.", "YYYY-MM-DD", options.date
    ),
    Option("mode", "Of all lines. Default: each line's own, else train.", choices=tuple(ROUTE_TYPES)),
    Option("stations", "A CSV file with id, lat and lon, if the network has no coordinates.", "FILE"),
)


def _recognises(source: Source) -> bool:
    bundle = source.bundle
    if bundle is None:
        return False
    # Some operators publish an archive of feeds.
    return is_gtfs(bundle) or (bool(bundle.archives()) and not is_lintim(bundle))


def _choice_of(values: Values) -> FeedChoice:
    return FeedChoice(
        day=values["date"],
        repeat=repeat_of(values),
        routes=values["route"],
        modes=values["mode"],
        possible_transfers=values["hold"] is not None,
        ignore_blocks=values["ignore_blocks"],
        apart=values["apart"],
    )


def _read(source: Source, values: Values) -> ImportSummary:
    trips = read(source.path, source.reading, _choice_of(values), source.progress)
    return import_trips(trips, assumptions_of(values, Assumptions()))


def _write(timetable: Timetable, target: Target, values: Values) -> Written:
    """Writes a fresh feed, and returns what was done."""
    from maxplan.formats.gtfs.publisher import publisher_of
    from maxplan.formats.gtfs.writer import FreshFeed

    graph = as_graph(timetable)
    trains = trains_to_export(graph, target, values)
    publisher = publisher_of(graph, trains, values, target.reading)
    tables_read = [] if values["stations"] is None else [Path(values["stations"])]
    feed = FreshFeed(graph, trains, publisher)
    written = write_export(feed.archive(), trains, target, tables_read)
    for notice in feed.notices():
        target.notify(notice)
    tell_what_is_left_out(graph, target, is_feed=True)
    return written


def _write_back(request: "BackRequest") -> list[bytes]:
    from maxplan.formats.gtfs.back.writer import changed_feed

    return [changed_feed(request, _choice_of(request.values))]


def _read_runs(source: Source, values: Values) -> list["Run"]:
    from maxplan.formats.gtfs.back.checking import runs_in_feed

    return runs_in_feed(source, _choice_of(values), values["same"])


_BACK_WRITER = BackWriter(lambda path: ".zip", _write_back, read_runs=_read_runs)
_WRITER = Writer((".zip",), _write, _EXPORT_OPTIONS, _EXPORT_HELP)
FORMAT = Format("gtfs", _recognises, _read, _OPTIONS, _HELP, writer=_WRITER, back_writer=_BACK_WRITER)
