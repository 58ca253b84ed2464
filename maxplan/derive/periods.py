"""Finding the period at which a day's journeys repeat."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from maxplan.derive.journey import Journey
from maxplan.derive.trips import DayTrain, ImportLog, Trip
from maxplan.errors import InputError, option, some_of
from maxplan.timetable.values import DAY, HOUR, MINUTE, SECOND, show, write_clock

_MOST_NAMED = 6  # periods, and routes with each, that a message lists


class StartWindow(NamedTuple):
    """The journeys that start from `start` up to, but not at, `end`."""

    start: int
    end: int
    # Then a service may take a journey and a period to start up, or to run down.
    covers_service: bool = False

    def __str__(self) -> str:
        return f"{write_clock(self.start)[:5]}-{write_clock(self.end)[:5]}"

    @property
    def length(self) -> int:
        return self.end - self.start

    def select(self, journeys: Sequence[Journey]) -> list[Journey]:
        return [journey for journey in journeys if self.start <= journey.start < self.end]


class Repeat(NamedTuple):
    """Where to look for a period, and which."""

    window: StartWindow | None = None
    period: int | None = None
    tolerance: int = 0


class FoldedDay(NamedTuple):
    period: int
    series: list[list[Journey]]  # each has the journeys that repeat each other, earliest first


class _Series(NamedTuple):
    """Journeys that repeat each other, earliest first."""

    journeys: list[Journey]
    is_complete: bool  # it has a journey in every period of the window


def fold_day(
    source: str,
    day: list[Journey],
    lines: Mapping[str, str],
    choice: Repeat,
    tally: ImportLog,
    *,
    night: Sequence[Journey] = (),
    route_option: Literal["route", "line"] = "route",
) -> FoldedDay:
    """Returns the period, and the series of journeys that repeat at it. With no period, that is the whole day.

    `day` is sorted by start, and `night` has the day before's trains after midnight. `lines` names the routes,
    and `route_option` is how a user chooses among them.
    """
    unfolded = FoldedDay(DAY, [[journey] for journey in day])
    if choice.period == DAY:
        unused = ", so --window is not used" if choice.window else ""
        tally.notes.append(f"The whole service day is taken, with all of its trips{unused}.")
        return unfolded

    window = choice.window or _whole_service(day)
    night = window.select(night)
    journeys = sorted([*window.select(day), *night], key=lambda journey: journey.key)
    if not journeys:
        span = StartWindow(day[0].start, day[-1].start)
        raise InputError(f"{source}: no trip starts in the window {window}. That day, trips start in {span}.")
    _check_period(choice, window)
    period = choice.period or _shortest_period(journeys, window, choice.tolerance)
    if period is None:
        tally.notes += _notes_on_no_period(day, lines, choice, route_option)
        return unfolded

    all_series = _all_series(journeys, window, period, choice.tolerance)
    misfit_routes = {series.journeys[0].route for series in all_series if not series.is_complete}
    if misfit_routes:
        misfits = [journey for journey in journeys if journey.route in misfit_routes]
        raise InputError(
            f"{source}: some trips do not repeat every {_as_typed(period)} in {window}. Their routes, "
            f"with their own periods: {_periods_by_route(misfits, lines, window, choice.tolerance)}.\n"
            f"  {_hint_on_misfits(route_option, tally)}"
        )
    tally.left_out[f"trips that start outside {window}"] = len(day) + len(night) - len(journeys)
    tally.repaired["night trains of the day before, which run in the window"] = len(night)
    tally.left_out["trips that repeat an imported one"] = len(journeys) - len(all_series)
    _log_period(all_series, period, window, choice.tolerance, tally)
    return FoldedDay(period, [series.journeys for series in all_series])


def day_trains(
    day: list[Journey],
    series: Mapping[Trip, list[Journey]],
    lines: Mapping[str, str],
    number_of: Callable[[str], str],
    *,
    has_ids: bool,
) -> list[DayTrain]:
    """Returns all trains of a day that is folded into these series. `number_of` takes a journey's `trip_id`.

    `has_ids` says that those ids are the source's own.
    """
    trip_of = {journey.key: trip for trip, journeys in series.items() for journey in journeys}
    keys_of_day = {journey.key for journey in day}
    night = [
        journey for journeys in series.values() for journey in journeys if journey.key not in keys_of_day
    ]
    return [
        DayTrain(
            line=lines[journey.route],
            number=number_of(journey.trip_id),
            source_id=journey.trip_id if has_ids else "",
            start=journey.start,
            origin=journey.stations[0],
            destination=journey.stations[-1],
            trip=trip_of.get(journey.key),
            is_of_day_before=journey.key not in keys_of_day,
        )
        for journey in sorted([*day, *night], key=lambda journey: journey.start)
    ]


def _whole_service(journeys: list[Journey]) -> StartWindow:
    return StartWindow(journeys[0].start, journeys[-1].start + SECOND, covers_service=True)


def _midday(journeys: list[Journey]) -> StartWindow:
    """Returns the hours between the peaks, where a day's routes are likeliest to have a period."""
    window = StartWindow(10 * HOUR, 14 * HOUR)
    if journeys[0].start <= window.start and window.end <= journeys[-1].start:
        return window
    return _whole_service(journeys)


def _check_period(choice: Repeat, window: StartWindow) -> None:
    longest = window.length if choice.window else DAY
    if choice.period and not 2 * choice.tolerance < choice.period <= longest:
        raise InputError(
            f"{option('period')} must fit into the window {window}, and be over twice the tolerance; or it may be 24h"
        )


def _shortest_period(journeys: list[Journey], window: StartWindow, tolerance: int) -> int | None:
    """Returns the shortest period that all of the window's journeys fit, and that the window holds twice."""
    patterns = sorted(_patterns(journeys), key=len)
    # Any two trips repeat at some period. Where the edges of the day excuse the others, it takes three.
    fewest = 3 if window.covers_service else 1

    def fits(period: int) -> bool:
        return all(
            series.is_complete and len(series.journeys) >= fewest
            for pattern in patterns
            for series in _series_of(pattern, window, period, tolerance)
        )

    for period in _possible_periods(patterns[0], tolerance):
        if 2 * tolerance < period <= window.length // 2 and fits(period):
            return period
    return None


def _possible_periods(pattern: list[Journey], tolerance: int) -> list[int]:
    """Returns the periods at which the pattern's first journey could repeat, in the order to try them."""
    gaps = {journey.start - pattern[0].start for journey in pattern}
    if not tolerance:
        return sorted(gaps)
    # Within the tolerance, a whole number of minutes is the likelier period.
    whole_minutes = {(gap // MINUTE + up) * MINUTE for gap in gaps for up in (0, 1)}

    def rank(period: int) -> tuple[int, int]:
        handicap = 0 if period in whole_minutes else 2 * tolerance
        return period + handicap, period

    return sorted(gaps | whole_minutes, key=rank)


def _patterns(journeys: list[Journey]) -> list[list[Journey]]:
    """Returns the journeys in groups that have the same route and stations."""
    patterns = defaultdict(list)
    for journey in journeys:
        patterns[journey.route, journey.stations].append(journey)
    return list(patterns.values())


def _all_series(journeys: list[Journey], window: StartWindow, period: int, tolerance: int) -> list[_Series]:
    """Returns the series of all patterns, earliest first."""
    all_series: list[_Series] = []
    for pattern in _patterns(journeys):
        all_series += _series_of(pattern, window, period, tolerance)
    return sorted(all_series, key=lambda series: series.journeys[0].key)


def _series_of(pattern: list[Journey], window: StartWindow, period: int, tolerance: int) -> Iterator[_Series]:
    """Yields the series that the journeys of one pattern make at this period."""
    starts = [journey.start for journey in pattern]
    used = set[int]()  # the places in `pattern` of those that repeat an earlier one
    edge = 0  # so near to an end of the window, a journey may be missing
    if window.covers_service:
        edge = max(journey.duration for journey in pattern) + period
    may_be_single = not edge or window.length < 2 * period

    def find_repeat(first: int, due: int) -> int | None:
        low = bisect_left(starts, due - tolerance, first + 1)
        high = bisect_right(starts, due + tolerance)
        for index in range(low, high):
            if index not in used and _runs_alike(pattern[first], due, pattern[index], tolerance):
                return index
        return None

    for first, model in enumerate(pattern):
        if first in used:
            continue
        journeys = [model]
        is_complete = model.start - period - tolerance < window.start + edge
        for due in range(model.start + period, window.end + tolerance, period):
            repeat = find_repeat(first, due)
            if repeat is not None:
                used.add(repeat)
                journeys.append(pattern[repeat])
            elif due + tolerance < window.end - edge:
                is_complete = False
                break
        yield _Series(journeys, is_complete and (len(journeys) > 1 or may_be_single))


def _runs_alike(model: Journey, due: int, other: Journey, tolerance: int) -> bool:
    """Returns whether `other` has the times that `model` would have if it started at `due`."""
    shift = other.start - due
    return all(
        abs(shift + offset - expected) <= tolerance for expected, offset in zip(model.offsets, other.offsets)
    )


def _log_period(
    all_series: list[_Series], period: int, window: StartWindow, tolerance: int, tally: ImportLog
) -> None:
    """Logs whether the trips were seen to repeat at the period, or are only assumed to."""
    is_repeated = [len(series.journeys) > 1 for series in all_series]
    heading = f"Period (--period): {_as_typed(period)}"
    if all(is_repeated):
        within = f", to within {_as_typed(tolerance)}" if tolerance else ""
        tally.notes.append(f"{heading}, at which the trips repeat in {window} (--window){within}.")
        return
    which = "some trips were" if any(is_repeated) else "each trip was"
    tally.notes.append(f"{heading} is assumed. In {window} (--window), {which} seen only once.")
    tally.doubts.append(
        f"The end of {window} is joined to its start, which may link trains that never meet. "
        f"{option('period', '24h')} takes the trips as they are."
    )


def _notes_on_no_period(
    day: list[Journey], lines: Mapping[str, str], choice: Repeat, route_option: str
) -> list[str]:
    """Returns why the whole day is taken. Notes go into the file, so they name flags whoever imports it."""
    if choice.window:
        advice = (
            "Give --window to `maxplan hotspots` or another analysis to look at those hours. "
            f"A period may fit fewer routes (--{route_option}), or with a --tolerance."
        )
    else:
        advice = f"A period may fit a part of it: try --{route_option}, --window or --tolerance."
    window = choice.window or _whole_service(day)
    sample = choice.window or _midday(day)
    intervals = _periods_by_route(sample.select(day), lines, sample, choice.tolerance) or "none runs then"
    return [
        f"The whole service day is taken, because the trips do not repeat at one interval in {window}. {advice}",
        f"Each route's own interval in {sample}: {intervals}.",
    ]


def _hint_on_misfits(route_option: str, tally: ImportLog) -> str:
    hint = (
        f"Leave them out with {option(route_option)}, choose another {option('window')}, "
        f"allow a {option('tolerance')}, or use {option('period', '24h')}."
    )
    for dropped in tally.dropped[:3]:
        hint += f"\n  A trip was left out: {dropped.reason}"
    return hint


def _periods_by_route(
    journeys: list[Journey], lines: Mapping[str, str], window: StartWindow, tolerance: int
) -> str:
    """Returns such as "20 min for R, S; none for X"."""
    by_route = defaultdict(list)
    for journey in journeys:
        by_route[journey.route].append(journey)
    names_by_period = defaultdict(list)
    for route in sorted(by_route):
        period = _shortest_period(by_route[route], window, tolerance) or DAY
        names_by_period[period].append(_route_name(route, lines[route]))
    parts = []
    for period in sorted(names_by_period)[:_MOST_NAMED]:
        interval = "none" if period == DAY else _as_typed(period)
        parts.append(f"{interval} for {some_of(names_by_period[period], _MOST_NAMED)}")
    if len(names_by_period) > _MOST_NAMED:
        parts.append("and others")
    return "; ".join(parts)


def _route_name(route: str, line: str) -> str:
    """Returns the line's name, with the route's id unless that is in it already."""
    words = line.replace("(", " ").replace(")", " ").split()
    return line if route == line or route in words else f"{line} (id {route})"


def _as_typed(time: int) -> str:
    """Returns a time in words that can be typed back."""
    return f"{time // MINUTE} min" if time % MINUTE == 0 else f"{show(time / SECOND)}s"
