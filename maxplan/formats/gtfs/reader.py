"""From a feed to the trips of one period."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from operator import and_
from pathlib import Path
from typing import NamedTuple

from maxplan.derive import periods
from maxplan.derive.journey import Journey, JourneyKey
from maxplan.derive.trips import Continuation, DayTrain, ImportLog, SourceTrips, Trip, stems, trip_name
from maxplan.errors import InputError
from maxplan.files.csv_rows import unguard
from maxplan.files.decoding import Reading
from maxplan.formats.gtfs import blocks, claims, transfers
from maxplan.formats.gtfs.agencies import agency_names, read_agencies, shared_agency
from maxplan.formats.gtfs.calendar import Calendar
from maxplan.formats.gtfs.feed import Feed, ReportBytes, open_feed
from maxplan.formats.gtfs.journeys import Frequencies, Series, TripHeader, make_journeys, without_duplicates
from maxplan.formats.gtfs.routes import choose_routes, read_routes, shared_mode, source_lines
from maxplan.formats.gtfs.rules import Rulebook, TransferRule, read_rules
from maxplan.formats.gtfs.stop_times import CallReader
from maxplan.formats.gtfs.stops import read_stops
from maxplan.timetable.values import DAY, HOUR

_NIGHT_ENDS = 8 * HOUR  # a later window holds no trains of the day before
_MOST_STARTS = 10**6  # that one trip counts for, in choosing the busiest day


class FeedChoice(NamedTuple):
    """Which part of a feed to import."""

    day: date | None = None
    repeat: periods.Repeat = periods.Repeat()
    routes: Sequence[str] = ()
    modes: Sequence[str] = ()
    possible_transfers: bool = False
    ignore_blocks: bool = False
    apart: Sequence[str] = ()


class _Journeys(NamedTuple):
    """All journeys that bear on the chosen day."""

    today: list[Journey]  # on the chosen routes, with any duplicates
    last_night: list[Journey]  # those of the day before that start after midnight, on today's clock
    elsewhere: list[Journey]  # on other routes, but in a block with one of today's


def read(path: Path, reading: Reading, choice: FeedChoice, progress: ReportBytes) -> SourceTrips:
    """Returns the chosen trips of a feed, folded into a period if they have one."""
    tally = ImportLog()
    feed = open_feed(path, reading, lambda feed: has_routes(feed, choice), tally)
    reader = FeedReader(feed, choice, tally)
    day = reader.choose_day()
    journeys = reader.read_journeys(day, progress)
    today, original = without_duplicates(journeys.today, feed.label("stop_times"), tally)
    reader.log_namesakes(today)

    period, folded = periods.fold_day(
        str(feed.path), today, reader.line_of, choice.repeat, tally, night=journeys.last_night
    )
    # In a day, ids count through the duplicates too, so that leaving one out changes no other trip's.
    id_stems = reader.id_stems(journeys.today) if period == DAY else {}
    series = reader.trips_of(folded, id_stems)
    rules = read_rules(feed, original, tally)
    book = Rulebook(rules, reader.stops)
    agencies = read_agencies(feed)
    routes = [reader.routes[key] for key in {repeats[0].route for repeats in folded}]
    agency = shared_agency(agencies, {route.agency_id for route in routes})
    return SourceTrips(
        name=f"{agency_names(agencies) or path.stem}, {day}",
        source=f"the GTFS feed {path.resolve().name}",
        period=period,
        stations=reader.stops.details,
        trips=list(series),
        tally=tally,
        day_trains=[] if period == DAY else reader.day_trains(today, series),
        lines=source_lines(reader.routes, agencies, agency),
        format="gtfs",
        date=day,
        agency=agency,
        mode=shared_mode(routes),
        on_clock=True,
        lists_passes=False,
        walks=book.walks(reader.line_of),
        continuations=reader.vehicle_links(today, journeys.elsewhere, series, rules, period),
        interchanges=transfers.interchanges(series, book, period, tally, possible=choice.possible_transfers),
    )


def has_routes(feed: Feed, choice: FeedChoice) -> bool:
    try:
        return bool(choose_routes(feed, read_routes(feed), choice.routes, choice.modes))
    except InputError:
        return False


class FeedReader:
    """A feed's small tables, and the steps that need them."""

    def __init__(self, feed: Feed, choice: FeedChoice, tally: ImportLog) -> None:
        self.feed = feed
        self.choice = choice
        self.tally = tally
        self.routes = read_routes(feed)
        self.line_of = {key: route.line for key, route in self.routes.items()}
        self.stops = read_stops(feed, choice.apart, tally)
        self.frequencies = Frequencies(feed)
        self.calendar = Calendar(feed)
        chosen_routes = choose_routes(feed, self.routes, choice.routes, choice.modes)
        self.headers = self.read_headers()
        self.chosen_trips = {trip for trip, header in self.headers.items() if header.route in chosen_routes}

    def read_headers(self) -> dict[str, TripHeader]:
        """Returns the rows of trips.txt by their ids, without the broken ones."""
        headers: dict[str, TripHeader] = {}
        rows = self.feed.rows("trips", "trip_id route_id service_id", "block_id trip_short_name")
        for place, (trip, route, service, block, number) in rows:
            header = TripHeader(route, service, "" if self.choice.ignore_blocks else block, unguard(number))
            if route not in self.routes:
                reason = f"{place}: trip {trip} is on route '{route[:60]}', which routes.txt does not have"
                self.tally.drop(trip, "broken trips", reason)
            elif headers.setdefault(trip, header) != header:
                reason = f"{place}: trip {trip} is given again, differently; the first row counts"
                self.tally.drop(trip, "duplicate trips", reason)
        if self.tally.dropped and not headers:
            raise InputError(self.tally.dropped[0].reason)
        return headers

    def choose_day(self) -> date:
        """Returns the service day, and logs it."""
        trips_by_service = Counter[str]()
        for trip in self.chosen_trips:
            starts = min(self.frequencies.count_starts(trip), _MOST_STARTS)
            trips_by_service[self.headers[trip].service] += starts
        day = self.calendar.choose_day(self.choice.day, trips_by_service)
        why = "" if self.choice.day else ", the busiest ordinary weekday"
        self.tally.notes.append(f"Service day (--date): {day:%A} {day}{why}.")
        return day

    def trips_on(self, day: date) -> set[str]:
        """Returns the trips of all routes that run on this day."""
        services = {header.service for header in self.headers.values()}
        running = {service for service in services if self.calendar.runs(service, day)}
        return {trip for trip, header in self.headers.items() if header.service in running}

    def trips_of_night_before(self, day: date) -> set[str]:
        """Returns the chosen trips of the day before, if the window is early enough to hold any."""
        window = self.choice.repeat.window
        if window is None or window.start >= _NIGHT_ENDS or day == date.min:
            return set()
        return self.trips_on(day - timedelta(1)) & self.chosen_trips

    def read_journeys(self, day: date, progress: ReportBytes) -> _Journeys:
        """Returns the journeys that bear on this day. It reads stop_times.txt, which takes most of the time."""
        running = self.trips_on(day)
        wanted = running & self.chosen_trips
        night = self.trips_of_night_before(day)
        wanted_blocks = {self.headers[trip].block for trip in wanted} - {""}
        elsewhere = {trip for trip in running - wanted if self.headers[trip].block in wanted_blocks}
        unlisted = self.frequencies.trips - self.headers.keys()
        left_out = self.tally.left_out
        left_out["frequencies of trips that trips.txt does not list"] = len(unlisted)
        left_out["trips of other routes or modes"] = len(self.headers) - len(self.chosen_trips)
        left_out[f"trips that do not run on {day}"] = len(self.chosen_trips) - len(wanted)

        call_reader = CallReader(self.feed, self.stops, self.headers, self.tally)
        calls = call_reader.read(wanted | night | elsewhere, progress)
        journeys = make_journeys(
            self.feed,
            calls,
            headers=self.headers,
            frequencies=self.frequencies,
            stops=self.stops,
            tally=self.tally,
        )
        today = [journey for journey in journeys if journey.trip_id in wanted]
        if not today:
            raise self.no_journey_error(len(wanted), day)
        after_midnight = [
            journey for journey in journeys if journey.trip_id in night and journey.start >= DAY
        ]
        return _Journeys(
            today=today,
            last_night=[journey._replace(start=journey.start - DAY, block="") for journey in after_midnight],
            elsewhere=[journey for journey in journeys if journey.trip_id in elsewhere],
        )

    def no_journey_error(self, trip_count: int, day: date) -> InputError:
        start = f"{self.feed.label('stop_times')}: none of the {trip_count:,} trips of {day}"
        if not self.tally.dropped:
            return InputError(f"{start} has two stops")
        reasons = "".join(f"\n  {dropped.reason}" for dropped in self.tally.dropped[:5])
        return InputError(f"{start} can be read:{reasons}")

    def log_namesakes(self, journeys: list[Journey]) -> None:
        served = set[str]().union(*{journey.stops for journey in journeys})
        joined = self.stops.merged & served
        self.tally.repaired["stops with no parent station, joined to a namesake nearby"] = len(joined)

    def name_of(self, journey: Journey) -> str:
        return trip_name(self.line_of[journey.route], journey.start)

    def id_stems(self, journeys: list[Journey]) -> dict[JourneyKey, str]:
        """Returns, by each journey's key, what the ids of its segments start with."""
        by_line = sorted(journeys, key=lambda journey: self.line_of[journey.route])
        return dict(zip((journey.key for journey in by_line), stems(map(self.name_of, by_line))))

    def trips_of(self, folded: list[list[Journey]], id_stems: dict[JourneyKey, str]) -> Series:
        """Returns a trip for each series of journeys, with the times of its first."""
        series = {}
        for journeys in folded:
            first = journeys[0]
            start = first.start
            trip = Trip(
                name=id_stems.get(first.key) or self.name_of(first),
                line=self.line_of[first.route],
                stations=first.stations,
                departs=[start + offset for offset in first.departure_offsets],
                arrives=[start + offset for offset in first.arrival_offsets],
                platforms=first.stops,
                number=self.headers[first.trip_id].number,
                source_id=first.trip_id,
                passes=_passes(first),
                no_pickup=first.no_pickup,
                no_drop_off=first.no_drop_off,
            )
            series[trip] = journeys
        return series

    def day_trains(self, today: list[Journey], series: Series) -> list[DayTrain]:
        return periods.day_trains(
            today, series, self.line_of, lambda trip: self.headers[trip].number, has_ids=True
        )

    def vehicle_links(
        self,
        today: list[Journey],
        elsewhere: list[Journey],
        series: Series,
        rules: list[TransferRule],
        period: int,
    ) -> list[Continuation]:
        """Returns the feed's links between the trips. In a day, it also marks the trips whose blocks tell all."""
        sound_blocks = claims.sound_blocks([*today, *elsewhere], self.stops, self.tally)
        if period == DAY:
            blocks.mark_duties(sound_blocks, series)
        linked_trips = claims.linked_trip_claims(today, rules, self.stops, self.tally)
        in_blocks = claims.block_claims(sound_blocks, today)
        return blocks.vehicle_links(linked_trips, in_blocks, series, period, self.tally)


def _passes(journey: Journey) -> Sequence[bool]:
    """Returns, for each stop, whether it lies in mid-trip and nobody may board or alight there."""
    if not any(journey.no_pickup):
        return ()
    is_closed = list(map(and_, journey.no_pickup, journey.no_drop_off))
    return [False, *is_closed[1:-1], False]
