"""From a feed to the trips of one period."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

from maxplan.errors import InputError, some_of
from maxplan.files.decoding import Reading
from maxplan.importers.gtfs import blocks, periods, transfers
from maxplan.importers.gtfs.calendar import Calendar
from maxplan.importers.gtfs.feed import Feed, open_feed
from maxplan.importers.gtfs.journeys import (
    Header,
    Journey,
    Series,
    count_starts,
    read_frequencies,
    read_journeys,
    without_duplicates,
)
from maxplan.importers.gtfs.periods import Window
from maxplan.importers.gtfs.routes import Route, choose_routes, read_routes
from maxplan.importers.gtfs.rules import Rulebook, read_rules
from maxplan.importers.gtfs.stops import read_stops
from maxplan.importers.trips import Tally, Timetable, Trip, stems
from maxplan.network.values import DAY, HOUR, MINUTE, SECOND, show, write_clock

_NIGHT_ENDS = 8 * HOUR  # a later window holds no trains of the day before


class Choice(NamedTuple):
    """Which part of a feed to import."""

    day: date | None = None
    window: Window | None = None
    routes: Sequence[str] = ()
    modes: Sequence[str] = ()
    period: int | None = None
    tolerance: int = 0
    possible_transfers: bool = False
    ignore_blocks: bool = False
    apart: Sequence[str] = ()


def read(path: Path, reading: Reading, choice: Choice, progress: Callable[[int, int], None]) -> Timetable:
    tally = Tally()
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

    today, is_early = running(day), choice.window and choice.window.start < _NIGHT_ENDS and day > date.min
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
    period, folded = _fold(feed, journeys, late, routes, choice, tally)
    series = _series(folded, listed if period == DAY else [], routes, headers)
    rules, others = (
        read_rules(feed, original, tally),
        [journey for journey in seen if journey.trip_id in elsewhere],
    )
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
        lists_passes=False,
        continuations=blocks.vehicle_links(journeys, others, series, rules, stops, period, tally),
        interchanges=transfers.interchanges(
            series, Rulebook(rules, stops), period, tally, possible=choice.possible_transfers
        ),
    )


def _has_routes(feed: Feed, choice: Choice) -> bool:
    try:
        return bool(choose_routes(feed, read_routes(feed), choice.routes, choice.modes))
    except InputError:
        return False


def _headers(feed: Feed, routes: dict[str, Route], choice: Choice, tally: Tally) -> dict[str, Header]:
    headers: dict[str, Header] = {}
    for place, (trip, route, service, block, number) in feed.rows(
        "trips", "trip_id route_id service_id", "block_id trip_short_name"
    ):
        header = Header(route, service, "" if choice.ignore_blocks else block, number)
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
    folded: list[list[Journey]], listed: list[Journey], routes: dict[str, Route], headers: dict[str, Header]
) -> Series:
    """Ids count through all `listed` journeys, so that leaving out a duplicate changes no other trip's."""

    def name(journey: Journey) -> str:
        return f"{routes[journey.route].line[:24].strip()}_{write_clock(journey.start)[:5].replace(':', '')}"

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
        )
        series[trip] = journeys
    return series


def _fold(
    feed: Feed,
    day: list[Journey],
    night: list[Journey],
    routes: dict[str, Route],
    choice: Choice,
    tally: Tally,
) -> tuple[int, list[list[Journey]]]:
    """The period, and the series of journeys that repeat at it. `night` are the day before's trains after midnight."""
    whole_day = DAY, [[journey] for journey in day]
    if choice.period == DAY:
        unused = ", so --window is not used" if choice.window else ""
        tally.notes.append(f"The whole service day is taken, with all of its trips{unused}.")
        return whole_day
    window = choice.window or periods.whole_day(day)
    night = window.of(night)
    journeys = sorted([*window.of(day), *night], key=lambda journey: journey[:2])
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
            + (
                "Give --window to `maxplan hotspots` or another analysis to look at those hours. "
                "A period may fit fewer routes (--route), or with a --tolerance."
                if choice.window
                else "A period may fit a part of it: try --route, --window or --tolerance."
            )
        )
        tally.notes.append(f"Each route's own interval in {sample}: {own}.")
        return whole_day
    series, misfits = periods.fold(journeys, window, period, choice.tolerance)
    if misfits:
        own = _own_periods(
            [journey for journey in journeys if journey.route in misfits], routes, window, choice
        )
        raise InputError(
            f"{feed.path}: some trips do not repeat every {_typed(period)} in {window}. "
            f"Their routes, with their own periods: {own}.\n"
            "  Leave them out with --route, choose another --window, allow a --tolerance, or use --period 24h."
            + "".join(f"\n  A trip was left out: {dropped.reason}" for dropped in tally.dropped[:3])
        )
    tally.left_out[f"trips that start outside {window}"] = len(day) + len(night) - len(journeys)
    tally.repaired["night trains of the day before, which run in the window"] = len(night)
    tally.left_out["trips that repeat an imported one"] = len(journeys) - len(series)
    within = f", to within {_typed(choice.tolerance)}" if choice.tolerance else ""
    if all(len(repeating) > 1 for repeating in series):
        tally.notes.append(
            f"Period (--period): {_typed(period)}, at which the trips repeat in {window} (--window){within}."
        )
    else:
        text = f"Period (--period): {_typed(period)} is assumed. In {window} (--window), {'some trips were' if any(len(own) > 1 for own in series) else 'each trip was'} seen only once"
        tally.notes.append(f"{text}.")
        tally.doubts.append(
            f"The end of {window} is joined to its start, which may link trains that never meet. --period 24h takes the trips as they are."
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
    words = {period: f"{_typed(period)}" for period in by_period} | {DAY: "none"}
    return "; ".join(
        f"{words[period]} for {some_of(names, 6)}" for period, names in sorted(by_period.items())[:6]
    ) + "; and others" * (len(by_period) > 6)


def _typed(milliseconds: int) -> str:
    """A time that can be typed back."""
    return (
        f"{milliseconds // MINUTE} min" if milliseconds % MINUTE == 0 else f"{show(milliseconds / SECOND)}s"
    )
