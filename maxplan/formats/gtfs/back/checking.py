"""Reading a feed's trains and nothing else, to check what was written."""

from collections.abc import Sequence
from operator import and_

from maxplan.derive.journey import Journey
from maxplan.derive.overrides import joined_stations
from maxplan.derive.trips import ImportLog
from maxplan.formats.back.runs import Run
from maxplan.formats.gtfs.back.plain_runs import plain_runs
from maxplan.formats.gtfs.feed import open_feed
from maxplan.formats.gtfs.journeys import without_duplicates
from maxplan.formats.gtfs.reader import FeedChoice, FeedReader, has_routes
from maxplan.formats.source import Source


def reader_of(source: Source, choice: FeedChoice) -> FeedReader:
    """Returns a reader whose log goes nowhere."""
    tally = ImportLog()
    feed = open_feed(source.path, source.reading, lambda feed: has_routes(feed, choice), tally)
    return FeedReader(feed, choice, tally)


def runs_in_feed(source: Source, choice: FeedChoice, same: Sequence[tuple[str, str]]) -> list[Run]:
    """Returns the trains of the chosen day, as an import would have them. `same` are stations that are one."""
    reader = reader_of(source, choice._replace(ignore_blocks=True))
    day = reader.choose_day()
    runs = plain_runs(reader, day)
    if runs is None:
        today = reader.read_journeys(day, source.progress).today
        runs = [_run_of(journey, reader) for journey in without_duplicates(today, "", reader.tally)[0]]
    if not same:
        return runs
    details = reader.stops.details
    names = {
        key: (details[key].name if key in details else "") or key for run in runs for key in run.stations
    }
    joined = joined_stations(names, same)
    return [run._replace(stations=tuple(joined[key] for key in run.stations)) for run in runs]


def _run_of(journey: Journey, reader: FeedReader) -> Run:
    return Run(
        line=reader.line_of[journey.route],
        stations=journey.stations,
        times=tuple([journey.start + offset for offset in journey.offsets]),
        passes=tuple(map(and_, journey.no_pickup[1:-1], journey.no_drop_off[1:-1])),
    )
