"""Reading a feed's trains and nothing else, to check what was written."""

from collections.abc import Sequence
from operator import and_

from maxplan.derive.overrides import joined_stations
from maxplan.derive.trips import ImportLog
from maxplan.formats.back.runs import Run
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
    today = reader.read_journeys(reader.choose_day(), source.progress).today
    journeys, _ = without_duplicates(today, "", reader.tally)
    served = dict.fromkeys(
        key for stations in dict.fromkeys(one.stations for one in journeys) for key in stations
    )
    details = reader.stops.details
    joined = joined_stations(
        {key: (details[key].name if key in details else "") or key for key in served}, same
    )
    return [
        Run(
            line=reader.line_of[journey.route],
            stations=tuple(map(joined.__getitem__, journey.stations)),
            times=tuple([journey.start + offset for offset in journey.offsets]),
            passes=tuple(map(and_, journey.no_pickup[1:-1], journey.no_drop_off[1:-1])),
        )
        for journey in journeys
    ]
