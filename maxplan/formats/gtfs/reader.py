"""From a feed to the trips of one period."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from operator import and_
from pathlib import Path
from typing import NamedTuple

from maxplan.derive import periods
from maxplan.derive.trips import ImportLog, Journey, SourceTrips, Trip, stems, trip_name
from maxplan.errors import InputError, some_of
from maxplan.files.csv_rows import unguard
from maxplan.files.decoding import Reading
from maxplan.formats.gtfs import blocks, transfers
from maxplan.formats.gtfs.calendar import Calendar
from maxplan.formats.gtfs.feed import Feed, open_feed
from maxplan.formats.gtfs.journeys import (
    Series,
    TripHeader,
    count_starts,
    read_frequencies,
    read_journeys,
    without_duplicates,
)
from maxplan.formats.gtfs.routes import Route, choose_routes, read_routes
from maxplan.formats.gtfs.rules import Rulebook, read_rules
from maxplan.formats.gtfs.stops import read_stops
from maxplan.timetable.values import DAY, HOUR

_NIGHT_ENDS = 8 * HOUR  # a later window holds no trains of the day before


class FeedChoice(NamedTuple):
    """Which part of a feed to import."""

    day: date | None = None
    repeat: periods.Repeat = periods.Repeat()
    routes: Sequence[str] = ()
    modes: Sequence[str] = ()
    possible_transfers: bool = False
    ignore_blocks: bool = False
    apart: Sequence[str] = ()


def read(
    path: Path, reading: Reading, choice: FeedChoice, progress: Callable[[int, int], None]
) -> SourceTrips:
    tally = ImportLog()
    feed = open_feed(path, reading, lambda feed: _has_routes(feed, choice), tally)
    routes, stops, repeats, calendar = (
        read_routes(feed),
        read_stops(feed, choice.apart, tally),
        read_frequencies(feed),
        Calendar(feed),
    )
    chosen, headers = (
        choose_routes(feed, routes, choice.routes, choice.modes),
        _headers(feed, routes, choice, tally),
    )
    on_routes = {trip: header.service for trip, header in headers.items() if header.route in chosen}
    load = Counter[str]()
    for trip, service in on_routes.items():
        load[service] += min(count_starts(repeats, trip), 10**6)
    day = calendar.choose(choice.day, load)

    def running(when: date) -> set[str]:
        services = {
            service
            for service in {header.service for header in headers.values()}
            if calendar.runs(service, when)
        }
        return {trip for trip, header in headers.items() if header.service in services}

    today, is_early = (
        running(day),
        choice.repeat.window and choice.repeat.window.start < _NIGHT_ENDS and day > date.min,
    )
    wanted, night = (
        today & on_routes.keys(),
        running(day - timedelta(1)) & on_routes.keys() if is_early else set(),
    )
    in_blocks = {headers[trip].block for trip in wanted} - {""}
    elsewhere = {trip for trip in today - wanted if headers[trip].block in in_blocks}
    tally.left_out["frequencies of trips that trips.txt does not list"] = len(repeats.keys() - headers.keys())
    tally.left_out["trips of other routes or modes"] = len(headers) - len(on_routes)
    tally.left_out[f"trips that do not run on {day}"] = len(on_routes) - len(wanted)
    tally.notes.append(
        f"Service day (--date): {day:%A} {day}{'' if choice.day else ', the busiest ordinary weekday'}."
    )

    seen = read_journeys(feed, headers, wanted | night | elsewhere, repeats, stops, tally, progress)
    listed = [journey for journey in seen if journey.trip_id in wanted]
    if not listed:
        reasons = "".join(f"\n  {dropped.reason}" for dropped in tally.dropped[:5])
        raise InputError(
            f"{feed.label('stop_times')}: none of the {len(wanted):,} trips of {day} {'can be read:' if reasons else 'has two stops'}{reasons}"
        )
    journeys, original = without_duplicates(listed, feed.label("stop_times"), tally)
    tally.repaired["stops with no parent station, joined to a namesake nearby"] = len(
        stops.merged & set[str]().union(*{journey.stops for journey in journeys})
    )
    late = [
        journey._replace(start=journey.start - DAY, block="")
        for journey in seen
        if journey.trip_id in night and journey.start >= DAY
    ]
    period, folded = periods.fold_day(
        str(feed.path),
        journeys,
        late,
        {key: route.line for key, route in routes.items()},
        choice.repeat,
        tally,
    )
    series = _series(folded, listed if period == DAY else [], routes, headers)
    rules, others = (
        read_rules(feed, original, tally),
        [journey for journey in seen if journey.trip_id in elsewhere],
    )
    book = Rulebook(rules, stops)
    agencies = [name for _, (name, _) in feed.rows("agency", "", "agency_name agency_url")]
    return SourceTrips(
        name=f"{some_of(filter(None, dict.fromkeys(agencies)), 2) or path.stem}, {day}",
        source=f"the GTFS feed {path.resolve().name}",
        period=period,
        stations=stops.details,
        trips=list(series),
        tally=tally,
        colours={route.line: route.colour for route in routes.values() if route.colour is not None},
        format="gtfs",
        date=day,
        on_clock=True,
        lists_passes=False,
        walks=book.walks({key: route.line for key, route in routes.items()}),
        continuations=blocks.vehicle_links(journeys, others, series, rules, stops, period, tally),
        interchanges=transfers.interchanges(series, book, period, tally, possible=choice.possible_transfers),
    )


def _has_routes(feed: Feed, choice: FeedChoice) -> bool:
    try:
        return bool(choose_routes(feed, read_routes(feed), choice.routes, choice.modes))
    except InputError:
        return False


def _headers(
    feed: Feed, routes: dict[str, Route], choice: FeedChoice, tally: ImportLog
) -> dict[str, TripHeader]:
    headers: dict[str, TripHeader] = {}
    for place, (trip, route, service, block, number) in feed.rows(
        "trips", "trip_id route_id service_id", "block_id trip_short_name"
    ):
        header = TripHeader(route, service, "" if choice.ignore_blocks else block, unguard(number))
        if route not in routes:
            tally.drop(
                trip,
                "broken trips",
                f"{place}: trip {trip} is on route '{route[:60]}', which routes.txt does not have",
            )
        elif headers.setdefault(trip, header) != header:
            tally.drop(
                trip,
                "duplicate trips",
                f"{place}: trip {trip} is given again, differently; the first row counts",
            )
    if tally.dropped and not headers:
        raise InputError(tally.dropped[0].reason)
    return headers


def _series(
    folded: list[list[Journey]],
    listed: list[Journey],
    routes: dict[str, Route],
    headers: dict[str, TripHeader],
) -> Series:
    """Ids count through all `listed` journeys, so that leaving out a duplicate changes no other trip's."""

    def name(journey: Journey) -> str:
        return trip_name(routes[journey.route].line, journey.start)

    listed = sorted(listed, key=lambda journey: routes[journey.route].line)
    stem, series = dict(zip((journey[:2] for journey in listed), stems(map(name, listed)))), {}
    for journeys in folded:
        own = journeys[0]
        times, number = [own.start + offset for offset in own.offsets], headers[own.trip_id].number
        trip = Trip(
            stem.get(own[:2]) or name(own),
            routes[own.route].line,
            own.stations,
            times[::2],
            times[1::2],
            own.stops,
            number,
            own.trip_id,
            passes=_passes(own),
            no_pickup=own.no_pickup,
            no_drop_off=own.no_drop_off,
        )
        series[trip] = journeys
    return series


def _passes(journey: Journey) -> list[bool]:
    """Returns, for each stop, whether it lies in mid-trip and nobody may board or alight there."""
    is_closed = list(map(and_, journey.no_pickup, journey.no_drop_off))
    return [False, *is_closed[1:-1], False]
