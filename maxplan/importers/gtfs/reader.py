"""From a feed to the trips of one period."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from maxplan.errors import InputError, error_at, some_of
from maxplan.files.decoding import Reading
from maxplan.importers.gtfs import blocks, periods, transfers
from maxplan.importers.gtfs.calendar import Calendar
from maxplan.importers.gtfs.feed import Feed
from maxplan.importers.gtfs.journeys import Header, Journey, read_frequencies, read_journeys
from maxplan.importers.gtfs.periods import Window
from maxplan.importers.gtfs.routes import Route, choose_routes, read_routes
from maxplan.importers.gtfs.stops import read_stops
from maxplan.importers.trips import Tally, Timetable, Trip
from maxplan.network.values import DAY, MINUTE, show, write_clock


class Choice(NamedTuple):
    """Which part of a feed to import."""

    day: date | None = None
    window: Window | None = None
    routes: Sequence[str] = ()
    modes: Sequence[str] = ()
    period: int | None = None
    tolerance: int = 0
    possible_transfers: bool = False


def read(path: Path, reading: Reading, choice: Choice, progress: Callable[[int, int], None]) -> Timetable:
    feed, tally = Feed(path, reading), Tally()
    routes, stops, repeats, calendar = (
        read_routes(feed),
        read_stops(feed),
        read_frequencies(feed),
        Calendar(feed),
    )
    chosen, headers = choose_routes(feed, routes, choice.routes, choice.modes), _headers(feed, routes)
    on_routes = {trip: header.service for trip, header in headers.items() if header.route in chosen}
    load = Counter[str]()
    for trip, service in on_routes.items():
        load[service] += min(sum(map(len, repeats[trip])), 10**6) if trip in repeats else 1
    day = calendar.choose(choice.day, load)
    services = {service for service in load if calendar.runs(service, day)}
    wanted = {trip for trip, service in on_routes.items() if service in services}
    tally.left_out["frequencies of trips that trips.txt does not list"] = len(repeats.keys() - headers.keys())
    tally.left_out["trips of other routes or modes"] = len(headers) - len(on_routes)
    tally.left_out[f"trips that do not run on {day}"] = len(on_routes) - len(wanted)
    tally.notes.append(
        f"Service day (--date): {day:%A} {day}{'' if choice.day else ', the busiest ordinary weekday'}."
    )

    journeys = read_journeys(feed, headers, wanted, repeats, stops, tally, progress)
    if not journeys:
        raise InputError(
            f"{feed.label('stop_times')}: none of the {len(wanted):,} trips of {day} has two stops"
        )
    tally.repaired["stops with no parent station, joined to a namesake nearby"] = len(
        stops.merged & set[str]().union(*{journey.stops for journey in journeys})
    )
    period, folded = _fold(feed, journeys, routes, choice, tally)
    series = {_trip(repeating[0], routes, headers): repeating for repeating in folded}
    rules = transfers.read_rules(feed)
    agencies = [name for _, (name, _) in feed.rows("agency", "", "agency_name agency_url")]
    return Timetable(
        name=f"{some_of(filter(None, dict.fromkeys(agencies)), 2) or path.stem}, {day}",
        source=f"the GTFS feed {path.resolve().name}",
        period=period,
        stations=stops.details,
        trips=list(series),
        tally=tally,
        colours={route.line: route.colour for route in routes.values() if route.colour is not None},
        on_clock=True,
        continuations=blocks.vehicle_links(journeys, series, rules, period, tally),
        interchanges=transfers.interchanges(
            series, rules, stops, period, tally, possible=choice.possible_transfers
        ),
    )


def _headers(feed: Feed, routes: dict[str, Route]) -> dict[str, Header]:
    headers: dict[str, Header] = {}
    for place, (trip, *rest) in feed.rows("trips", "trip_id route_id service_id", "block_id trip_short_name"):
        header = Header(*rest)
        if header.route not in routes:
            raise error_at(place, f"route_id: there is no route '{header.route}' in routes.txt")
        if headers.setdefault(trip, header) != header:
            raise error_at(place, f"trip {trip} is given twice")
    return headers


def _trip(journey: Journey, routes: dict[str, Route], headers: dict[str, Header]) -> Trip:
    line, times = routes[journey.route].line, [journey.start + offset for offset in journey.offsets]
    name = f"{line[:24].strip()}_{write_clock(journey.start)[:5].replace(':', '')}"
    return Trip(
        name,
        line,
        journey.stations,
        times[::2],
        times[1::2],
        journey.stops,
        headers[journey.trip_id].number,
        journey.trip_id,
    )


def _fold(
    feed: Feed, day: list[Journey], routes: dict[str, Route], choice: Choice, tally: Tally
) -> tuple[int, list[list[Journey]]]:
    """The period, and the series of journeys that repeat at it."""
    whole_day = DAY, [[journey] for journey in day]
    if choice.period == DAY:
        unused = ", so --window is not used" if choice.window else ""
        tally.notes.append(f"The whole service day is taken, with all of its trips{unused}.")
        return whole_day
    window = choice.window or periods.whole_day(day)
    journeys = window.of(day)
    if not journeys:
        span = Window(day[0].start, day[-1].start)
        raise InputError(
            f"{feed.path}: no trip starts in the window {window}. That day, trips start in {span}."
        )
    room = window.end - window.start if choice.window else DAY
    if choice.period and not 2 * choice.tolerance < choice.period <= room:
        raise InputError(
            f"--period must fit into the window {window}, and be over twice the tolerance; or it may be 24h"
        )
    period = choice.period or periods.shortest_period(journeys, window, choice.tolerance)
    if period is None:
        sample = choice.window or periods.midday(day)
        own = _own_periods(sample.of(day), routes, sample, choice) or "none runs then"
        tally.notes.append(
            f"The whole service day is taken, because the trips do not repeat at one interval in {window}. "
            "Narrow down with --route, --window or --tolerance."
        )
        tally.notes.append(f"Each route's own interval in {sample}: {own}.")
        return whole_day
    series, misfits = periods.fold(journeys, window, period, choice.tolerance)
    if misfits:
        own = _own_periods(
            [journey for journey in journeys if journey.route in misfits], routes, window, choice
        )
        raise InputError(
            f"{feed.path}: some trips do not repeat every {show(period / MINUTE)} min in {window}. "
            f"Their routes, with their own periods: {own}.\n"
            "  Leave them out with --route, choose another --window, allow a --tolerance, or use --period 24h."
        )
    tally.left_out[f"trips that start outside {window}"] = len(day) - len(journeys)
    tally.left_out["trips that repeat an imported one"] = len(journeys) - len(series)
    within = f", to within {show(choice.tolerance / MINUTE)} min" if choice.tolerance else ""
    tally.notes.append(
        f"Period (--period): {show(period / MINUTE)} min, at which the trips repeat in {window} (--window){within}."
    )
    return period, series


def _own_periods(journeys: list[Journey], routes: dict[str, Route], window: Window, choice: Choice) -> str:
    by_route, by_period = defaultdict(list), defaultdict(list)
    for journey in journeys:
        by_route[journey.route].append(journey)
    for key, own in sorted(by_route.items()):
        line = routes[key].line
        name = line if key in line.replace("(", " ").replace(")", " ").split() else f"{line} (id {key})"
        by_period[periods.shortest_period(own, window, choice.tolerance) or DAY].append(name)
    words = {period: f"{show(period / MINUTE)} min" for period in by_period} | {DAY: "none"}
    return "; ".join(f"{words[period]} for {', '.join(names)}" for period, names in sorted(by_period.items()))
