"""The days on which the changes hold, and the services that say so. Days are ordinals, as in `calendar.py`."""

from collections.abc import Collection
from datetime import date
from itertools import count
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices
from maxplan.errors import count_of, some_of
from maxplan.formats.gtfs.back.tables import FeedTables
from maxplan.formats.gtfs.calendar import WEEK, Calendar, Weeks

_WEEKDAYS = WEEK.split()


class _Pattern(NamedTuple):
    """A set of days, as a row of calendar.txt and its exceptions."""

    first: int
    last: int
    weekdays: list[int]  # 0 is Monday
    added: list[int]
    removed: list[int]


def fresh_id(wanted: str, taken: set[str]) -> str:
    """Returns this id, or one like it, that is not taken; and takes it."""
    choices = (wanted if number == 1 else f"{wanted}_{number}" for number in count(1))
    key = next(choice for choice in choices if choice not in taken)
    taken.add(key)
    return key


class Services:
    """Splits services into the days that are like the analysed one, and the others.

    A day is like it if the imported routes run just the same trips.
    """

    def __init__(self, tables: FeedTables, calendar: Calendar, imported: Collection[str], day: date) -> None:
        """`imported` are the services that have trips of the imported routes, on any day."""
        self._tables = tables
        self._calendar = calendar
        self._day = day
        running = sorted(service for service in imported if calendar.runs(service, day))
        self._days_of = {service: calendar.days_of(service) for service in running}
        days = min(self._days_of.values(), key=len)
        for service in imported:
            days = days[calendar.runs_on_each(service, days) == (service in self._days_of)]
        self.like_days = days
        self._taken = {*calendar.weeks, *calendar.exceptions}
        self._for_like_days = next((service for service in running if not self.has_other_days(service)), None)
        self._for_other_days: dict[str, str] = {}

    def has_other_days(self, service: str) -> bool:
        """Returns whether a service of the analysed day also runs on days unlike it."""
        return len(self._days_of[service]) > len(self.like_days)

    def has_just_like_days(self, service: str) -> bool:
        return service in self._days_of and not self.has_other_days(service)

    def runs_on_a_like_day(self, service: str) -> bool:
        return bool(self._calendar.runs_on_each(service, self.like_days).any())

    def for_like_days(self) -> str:
        """Returns a service that runs on just the days like the analysed one. It is made if there is none."""
        if self._for_like_days is None:
            self._for_like_days = self._add(f"like_{_digits(self._day.toordinal())}", self.like_days)
        return self._for_like_days

    def for_other_days(self, service: str) -> str:
        """Returns a new service with the days of this one that are unlike the analysed one."""
        if service not in self._for_other_days:
            days = np.setdiff1d(self._days_of[service], self.like_days)
            name = f"{service}_unlike_{_digits(self._day.toordinal())}"
            self._for_other_days[service] = self._add(name, days)
        return self._for_other_days[service]

    def in_words(self) -> str:
        """Returns the sentences that say on which days the changes hold."""
        day = f"{self._day:%A} {self._day}"
        if len(self.like_days) == 1:
            return f"The changes hold on {day} only: no other day has just the same trains."
        days = count_of(len(self.like_days), "day")
        return (
            f"The changes hold on the {days} with the same trains as {day}: {_say_days(self.like_days)}. "
            "All other days stay as they were."
        )

    def _add(self, name: str, days: Indices) -> str:
        """Adds a service with these days to the tables and to the calendar, and returns its id."""
        service = fresh_id(name, self._taken)
        pattern = _pattern_of(days)
        if "calendar" in self._tables.feed.files and pattern.weekdays:
            weeks = self._tables.open("calendar", f"service_id {WEEK} start_date end_date")
            flags = {key: str(int(number in pattern.weekdays)) for number, key in enumerate(_WEEKDAYS)}
            dates = {"start_date": _digits(pattern.first), "end_date": _digits(pattern.last)}
            weeks.add([weeks.blank_row(service_id=service, **flags, **dates)])
            runs_on = tuple(number in pattern.weekdays for number in range(7))
            self._calendar.weeks[service].add(Weeks(pattern.first, pattern.last, runs_on))
            kinds = dict.fromkeys(pattern.added, "1") | dict.fromkeys(pattern.removed, "2")
        else:
            kinds = dict.fromkeys(days.tolist(), "1")
        self._calendar.exceptions[service] = {day: kind == "1" for day, kind in kinds.items()}
        exceptions = self._tables.open("calendar_dates", "service_id date exception_type")
        for day, kind in sorted(kinds.items()):
            exceptions.add([exceptions.blank_row(service_id=service, date=_digits(day), exception_type=kind)])
        return service


def _pattern_of(days: Indices) -> _Pattern:
    """Returns the days as the weekdays on which most weeks have them, with the exceptions."""
    span = np.arange(days[0], days[-1] + 1)
    is_usual = 2 * np.bincount((days - 1) % 7, minlength=7) > np.bincount((span - 1) % 7, minlength=7)
    regular = span[is_usual[(span - 1) % 7]]
    return _Pattern(
        first=int(days[0]),
        last=int(days[-1]),
        weekdays=np.flatnonzero(is_usual).tolist(),
        added=np.setdiff1d(days, regular).tolist(),
        removed=np.setdiff1d(regular, days).tolist(),
    )


def _digits(day: int) -> str:
    return date.fromordinal(day).isoformat().replace("-", "")


def _say_days(days: Indices) -> str:
    """Returns such as "Monday to Friday from 2026-01-05 to 2026-06-30, but not 2026-04-03"."""
    pattern = _pattern_of(days)
    if len(days) <= 3 or not pattern.weekdays:
        return _say_dates(days.tolist())
    names = [_WEEKDAYS[number].capitalize() for number in pattern.weekdays]
    are_in_a_row = pattern.weekdays[-1] - pattern.weekdays[0] == len(names) - 1
    words = f"{names[0]} to {names[-1]}" if are_in_a_row and len(names) > 2 else ", ".join(names)
    words += f" from {date.fromordinal(pattern.first)} to {date.fromordinal(pattern.last)}"
    if pattern.added:
        words += f", and also {_say_dates(pattern.added)}"
    if pattern.removed:
        words += f", but not {_say_dates(pattern.removed)}"
    return words


def _say_dates(days: list[int]) -> str:
    return some_of(map(date.fromordinal, days))
