"""One day's trips with their times: stop_times.txt, and frequencies.txt, which repeats them."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.derive.trips import ImportLog, Journey, Trip
from maxplan.errors import FileLine, InputError, error_at
from maxplan.files.decoding import tidy_name
from maxplan.formats.fields import integer, scaled
from maxplan.formats.gtfs.feed import Feed, time_of_day
from maxplan.formats.gtfs.stops import Stops
from maxplan.timetable.values import DAY, SECOND


class TripHeader(NamedTuple):
    route: str
    service: str
    block: str
    number: str


Series = dict[Trip, list[Journey]]  # the journeys that each imported trip stands for, its own first


Repeats = dict[
    str, set[range] | InputError
]  # the start times of each trip that repeats, or what is wrong with them


class _Call(NamedTuple):
    """A row of stop_times.txt."""

    sequence: int
    line: int
    stop: str
    arrives: int | None
    departs: int | None
    no_pickup: bool
    no_drop_off: bool
    distance: str


def read_frequencies(feed: Feed) -> Repeats:
    """`end_time` itself is not a start."""
    repeats: Repeats = {}
    for place, (trip, start, end, headway) in feed.rows(
        "frequencies", "trip_id start_time end_time headway_secs"
    ):
        try:
            first, last = time_of_day(start, "start_time", place), time_of_day(end, "end_time", place)
            if last < first:
                raise error_at(
                    place,
                    f"end_time {end} is before start_time {start}; past midnight, it is written 25:00:00",
                )
            band = range(first, max(last, first + 1), integer(headway, "headway_secs", place, 1) * SECOND)
        except InputError as error:
            repeats[trip] = error
        else:
            if isinstance(bands := repeats.setdefault(trip, set()), set):
                bands.add(band)
    return repeats


def count_starts(repeats: Repeats, trip: str) -> int:
    bands = repeats.get(trip)
    return sum(map(len, bands)) if isinstance(bands, set) else 1


def read_journeys(
    feed: Feed,
    headers: dict[str, TripHeader],
    wanted: set[str],
    repeats: Repeats,
    stops: Stops,
    tally: ImportLog,
    progress: Callable[[int, int], None],
) -> list[Journey]:
    """A user cannot mend an operator's feed, so a broken trip is left out and named."""
    journeys: list[Journey] = []
    events, label = 0, feed.label("stop_times")
    all_calls, broken = _calls(feed, headers, wanted, stops, tally, progress)
    for trip, fault in broken.items():
        tally.drop(trip, "broken trips", str(fault))
        del all_calls[trip]
    for trip, calls in all_calls.items():
        bands = repeats.get(trip)
        try:
            if isinstance(bands, InputError):
                raise bands
            calls = _in_order(calls, trip, label)
            times = _times(calls, trip, label, tally)
        except InputError as error:
            tally.drop(trip, "broken trips", str(error))
            continue
        if times is None:
            continue
        events += len(times) * count_starts(repeats, trip)
        if events > 2 * limits.EVENTS:
            raise InputError(
                f"{feed.path}: this day is far over the limit of {limits.EVENTS:,} events. Choose fewer routes."
            )
        _, _, stop_ids, _, _, no_pickup, no_drop_off, _ = zip(*calls)
        route, _, block, _ = headers[trip]
        stations, offsets = (
            tuple(map(stops.station_of.__getitem__, stop_ids)),
            [time - times[0] for time in times],
        )
        starts = sorted(set[int]().union(*bands)) if isinstance(bands, set) else times[:1]
        block = "" if bands else block  # one block cannot hold all of a trip's vehicles
        journeys += (
            Journey(start, trip, route, block, stop_ids, stations, offsets, no_pickup, no_drop_off)
            for start in starts
        )
    return sorted(journeys, key=lambda journey: journey[:2])


def without_duplicates(
    journeys: list[Journey], label: str, tally: ImportLog
) -> tuple[list[Journey], dict[str, str]]:
    """Two trains of a route cannot be at the same stops in the same seconds. Also gives each copy's original."""
    seen: defaultdict[tuple[int, str, int], list[int]] = defaultdict(list)
    kept, original = list[Journey](), {}
    for journey in journeys:
        alike = seen[journey.start, journey.route, journey.end]
        at = next(
            (at for at in alike if (kept[at].stops, kept[at].offsets) == (journey.stops, journey.offsets)),
            None,
        )
        if at is None:
            alike.append(len(kept))
            kept.append(journey)
        else:
            original[journey.trip_id] = first = kept[at].trip_id
            kept[at] = kept[at]._replace(block=kept[at].block or journey.block)
            tally.drop(
                journey.trip_id,
                "duplicate trips",
                f"{label}: trip {journey.trip_id} has the stops and times of trip {first}",
            )
    return kept, original


def _calls(
    feed: Feed,
    headers: dict[str, TripHeader],
    wanted: set[str],
    stops: Stops,
    tally: ImportLog,
    progress: Callable[[int, int], None],
) -> tuple[dict[str, list[_Call]], dict[str, InputError]]:
    """The rows of each wanted trip, and the first mistake of each that has one."""
    broken: dict[str, InputError] = {}
    label, calls = feed.label("stop_times"), {trip: list[_Call]() for trip in sorted(wanted)}
    # Millions of rows share a few thousand texts, so each is read once.
    seen_times: dict[str, int | None] = {}
    seen_numbers: dict[str, int] = {}
    seen_stops: dict[str, str] = {}
    required = "trip_id stop_sequence stop_id arrival_time departure_time"
    optional = "pickup_type drop_off_type shape_dist_traveled start_pickup_drop_off_window"

    def too_wide(trip: str, error: InputError) -> None:
        if tidy_name(trip) not in headers:  # then it cannot be told whose row it is
            raise error
        if tidy_name(trip) in calls:
            broken.setdefault(tidy_name(trip), error)

    rows = feed.stream("stop_times", required, optional, progress, too_wide)
    for line, trip, number, stop, arrives, departs, pickup, drop_off, distance, on_demand in rows:
        if trip not in calls:
            if trip in headers:
                continue
            if (trip := tidy_name(trip)) not in calls:
                tally.left_out["stop times of trips that trips.txt does not list"] += trip not in headers
                continue
        if on_demand and on_demand.strip():
            tally.left_out["stop times that are served on demand"] += 1
            continue
        if not (
            number in seen_numbers and stop in seen_stops and arrives in seen_times and departs in seen_times
        ):
            place = FileLine(label, line)
            try:
                if tidy_name(stop) not in stops.details:
                    raise error_at(place, f"stop_id: there is no stop '{stop[:60]}' in stops.txt")
                seen_numbers[number], seen_stops[stop] = (
                    integer(number, "stop_sequence", place),
                    tidy_name(stop),
                )
                for key, text in (("arrival_time", arrives), ("departure_time", departs)):
                    if text not in seen_times:
                        seen_times[text] = time_of_day(text, key, place) if text.strip() else None
            except InputError as error:
                broken.setdefault(trip, error)
                continue
        calls[trip].append(
            _Call(
                seen_numbers[number],
                line,
                seen_stops[stop],
                seen_times[arrives],
                seen_times[departs],
                pickup == "1",
                drop_off == "1",
                distance,
            )
        )
    return calls, broken


def _in_order(calls: list[_Call], trip: str, label: str) -> list[_Call]:
    """By stop_sequence, without rows that only repeat another."""
    calls.sort()
    ordered = calls[:1]
    for before, call in pairwise(calls):
        if call.sequence != before.sequence:
            ordered.append(call)
        elif (call.stop, call.arrives, call.departs) != (before.stop, before.arrives, before.departs):
            raise error_at(
                FileLine(label, call.line),
                f"trip {trip} has stop_sequence {call.sequence} twice, first on line {before.line}",
            )
    return ordered


def _times(calls: list[_Call], trip: str, label: str, tally: ImportLog) -> list[int] | None:
    """Each leg's departure and arrival in turn; None for a trip that has no legs."""
    if len(calls) < 2:
        tally.left_out["trips with fewer than two stops"] += 1
        return None
    given: list[int | None] = []
    for call in calls:  # one time of a stop stands for both
        given += [
            call.departs if call.arrives is None else call.arrives,
            call.arrives if call.departs is None else call.departs,
        ]
    if given[0] is None or given[-1] is None:
        raise error_at(
            FileLine(label, calls[0 if given[0] is None else -1].line),
            f"trip {trip} needs a time at its first and last stop",
        )
    known = [time for time in given[1:-1] if time is not None]
    if known != sorted(known):
        known = list(_past_midnight(given, calls, trip, label))
        tally.repaired["trips whose times start again at midnight"] += 1
    if len(known) == len(given) - 2:
        return known
    tally.repaired["blank times, spread between the timepoints"] += given.count(None) // 2
    position = np.repeat(_positions(calls, label), 2)[1:-1]
    times, blank = np.zeros(len(position), dtype=np.int64), np.array([time is None for time in given[1:-1]])
    times[~blank] = known
    times[blank] = np.rint(np.interp(position[blank], position[~blank], known) / SECOND) * SECOND
    result: list[int] = np.maximum.accumulate(times).tolist()
    return result


def _past_midnight(given: list[int | None], calls: list[_Call], trip: str, label: str) -> Iterator[int]:
    """Some feeds write 00:05 for 24:05. Any other step back in time is a mistake."""
    latest = 0
    for at, time in enumerate(given[1:-1], 1):
        if time is not None:
            time += DAY * (latest - time > DAY // 2)
            if time < latest:
                raise error_at(
                    FileLine(label, calls[at // 2].line), f"the times of trip {trip} run backwards here"
                )
            yield (latest := time)


def _positions(calls: list[_Call], label: str) -> list[int]:
    """Distances along the trip where all are given and rise; else the stops count as evenly spaced."""
    if all(call.distance.strip() for call in calls):
        distances = [
            scaled(call.distance, 1000, "shape_dist_traveled", FileLine(label, call.line)) for call in calls
        ]
        if all(near < far for near, far in pairwise(distances)):
            return distances
    return list(range(len(calls)))
