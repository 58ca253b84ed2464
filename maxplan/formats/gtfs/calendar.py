"""Which services run on which day. Days are counted as ordinals, in which day 1 is a Monday."""

import re
from collections import Counter, defaultdict
from datetime import date
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Mask
from maxplan.errors import FileLine, InputError, error_at, option
from maxplan.formats.fields import integer
from maxplan.formats.gtfs.feed import Feed

WEEK = "monday tuesday wednesday thursday friday saturday sunday"
_SATURDAY = 5
_MIDWEEK = (1, 2, 3)  # Tuesday to Thursday
_ADDED = 1  # the values of exception_type
_REMOVED = 2
_HORIZON = 400  # days of each calendar row that are searched: some run to the year 9999


class Weeks(NamedTuple):
    """A row of calendar.txt."""

    first_day: int
    last_day: int
    runs_on: tuple[bool, ...]  # from Monday


def parse_date(text: str) -> date:
    """Returns the date that is written YYYYMMDD or YYYY-MM-DD. Raises ValueError for any other text."""
    match = re.fullmatch(r"(\d{4})[-/.]?(\d\d)[-/.]?(\d\d)", text.strip())
    if not match:
        raise ValueError(text)
    return date(*map(int, match.groups()))


def _read_day(text: str, what: str, place: FileLine) -> int:
    try:
        return parse_date(text).toordinal()
    except ValueError:
        raise error_at(place, f"{what}: '{text[:60]}' is not a date such as 20240131") from None


class Calendar:
    """The rows of calendar.txt and calendar_dates.txt."""

    def __init__(self, feed: Feed) -> None:
        self.path = feed.path
        self.weeks: defaultdict[str, set[Weeks]] = defaultdict(set)  # by service
        # Whether it runs, by service and day.
        self.exceptions: defaultdict[str, dict[int, bool]] = defaultdict(dict)
        rows = feed.rows("calendar", f"service_id start_date end_date {WEEK}")
        for place, (service, start, end, *week) in rows:
            runs_on = tuple(integer(flag, name, place) > 0 for flag, name in zip(week, WEEK.split()))
            first_day = _read_day(start, "start_date", place)
            last_day = _read_day(end, "end_date", place)
            self.weeks[service].add(Weeks(first_day, last_day, runs_on))
        for place, (service, day, kind) in feed.rows("calendar_dates", "service_id date exception_type"):
            code = integer(kind, "exception_type", place)
            if code not in (_ADDED, _REMOVED):
                raise error_at(place, f"exception_type: '{kind}' is neither 1 nor 2")
            self.exceptions[service][_read_day(day, "date", place)] = code == _ADDED

    def runs(self, service: str, day: date) -> bool:
        number = day.toordinal()
        is_regular = any(
            weeks.first_day <= number <= weeks.last_day and weeks.runs_on[day.weekday()]
            for weeks in self.weeks[service]
        )
        return self.exceptions[service].get(number, is_regular)

    def days_of(self, service: str) -> Indices:
        """Returns all days on which a service runs, in order."""
        spans = [np.arange(weeks.first_day, weeks.last_day + 1) for weeks in self.weeks[service]]
        days = np.unique(np.concatenate([np.array(list(self.exceptions[service]), dtype=np.int64), *spans]))
        return days[self.runs_on_each(service, days)]

    def choose_day(self, wanted: date | None, trips: Counter[str]) -> date:
        """Returns the day asked for, which must have service; else the busiest ordinary weekday.

        `trips` counts the trips of each service.
        """
        if wanted and any(self.runs(service, wanted) for service in trips):
            return wanted
        load = self._trips_by_day(trips)
        if not load:
            raise InputError(f"{self.path}: the chosen routes have no service on any date")
        if wanted:
            raise self._no_service_on(wanted, trips, load)

        def rank(day: date) -> tuple[int, bool, date]:
            # Of equals, take a midweek day: the other ones are the likelier to be an unlisted holiday.
            may_be_holiday = day.weekday() not in _MIDWEEK or day.day == 1
            return -load[day.toordinal()], may_be_holiday, day

        return min(map(date.fromordinal, self._ordinary_weekdays(trips, load)), key=rank)

    def _no_service_on(self, wanted: date, trips: Counter[str], load: dict[int, int]) -> InputError:
        last_days = [weeks.last_day for service in trips for weeks in self.weeks[service]]
        first = date.fromordinal(min(load))
        last = date.fromordinal(max([*load, *last_days]))
        nearest = date.fromordinal(min(load, key=lambda day: abs(day - wanted.toordinal())))
        return InputError(
            f"{self.path}: no service on {wanted} for the chosen routes. "
            f"They run from {first} to {last}: try {option('date', str(nearest))}"
        )

    def _ordinary_weekdays(self, trips: Counter[str], load: dict[int, int]) -> list[int]:
        """Returns the weekdays with no exception. If there is service only at weekends, those days stand in."""
        weekdays = [day for day in load if (day - 1) % 7 < _SATURDAY] or list(load)
        special = self._exception_days(trips)
        regular = [day for day in weekdays if day not in special]
        busiest_regular = max((load[day] for day in regular), default=0)
        if 2 * busiest_regular >= max(load[day] for day in weekdays):
            return regular
        # The feed lists its days one by one, so an ordinary day is one with as many trips as another.
        days_with_load = Counter(load[day] for day in weekdays)
        return [day for day in weekdays if days_with_load[load[day]] > 1] or weekdays

    def _exception_days(self, services: Counter[str]) -> set[int]:
        return {day for service in services for day in self.exceptions[service]}

    def _trips_by_day(self, trips: Counter[str]) -> dict[int, int]:
        """Returns the number of trips on each day that has some."""
        spans = {
            range(weeks.first_day, min(weeks.last_day, weeks.first_day + _HORIZON) + 1)
            for service in trips
            for weeks in self.weeks[service]
        }
        days = np.array(sorted(self._exception_days(trips).union(*spans)), dtype=np.int64)
        load = np.zeros(len(days), dtype=np.int64)
        for service, count in trips.items():
            load += count * self.runs_on_each(service, days)
        return {day: count for day, count in zip(days.tolist(), load.tolist()) if count}

    def runs_on_each(self, service: str, days: Indices) -> Mask:
        """Returns `runs` for each of these days, which are sorted."""
        runs = np.zeros(len(days), dtype=bool)
        if not len(days):
            return runs
        for weeks in self.weeks[service]:
            is_within = (weeks.first_day <= days) & (days <= weeks.last_day)
            runs |= is_within & np.array(weeks.runs_on)[(days - 1) % 7]
        exceptions = self.exceptions[service]
        listed = np.array(list(exceptions), dtype=np.int64)
        places = np.minimum(days.searchsorted(listed), len(days) - 1)
        is_asked = days[places] == listed
        runs[places[is_asked]] = np.array(list(exceptions.values()), dtype=bool)[is_asked]
        return runs
