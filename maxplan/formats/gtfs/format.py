"""GTFS in the registry of formats."""

from maxplan.derive.trips import Assumptions
from maxplan.formats import options
from maxplan.formats.derive_options import PERIOD_OPTIONS, assumption_options, assumptions_of, repeat_of
from maxplan.formats.format import Format, Values
from maxplan.formats.gtfs.feed import is_gtfs
from maxplan.formats.gtfs.reader import FeedChoice, read
from maxplan.formats.import_summary import ImportSummary, import_trips
from maxplan.formats.lintim.files import is_lintim
from maxplan.formats.options import Option
from maxplan.formats.source import Source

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


def _recognises(source: Source) -> bool:
    bundle = source.bundle
    if bundle is None:
        return False
    # Some operators publish an archive of feeds.
    return is_gtfs(bundle) or (bool(bundle.archives()) and not is_lintim(bundle))


def _read(source: Source, values: Values) -> ImportSummary:
    choice = FeedChoice(
        day=values["date"],
        repeat=repeat_of(values),
        routes=values["route"],
        modes=values["mode"],
        possible_transfers=values["hold"] is not None,
        ignore_blocks=values["ignore_blocks"],
        apart=values["apart"],
    )
    trips = read(source.path, source.reading, choice, source.progress)
    return import_trips(trips, assumptions_of(values, Assumptions()))


FORMAT = Format("gtfs", _recognises, _read, _OPTIONS, _HELP)
