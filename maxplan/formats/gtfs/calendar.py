"""Which services run on which day."""

import re
from collections import Counter, defaultdict
from datetime import date

import numpy as np

from maxplan.errors import FileLine, InputError, error_at
from maxplan.formats.fields import integer
from maxplan.formats.gtfs.feed import Feed

_WEEK = "monday tuesday wednesday thursday friday saturday sunday"
_HORIZON = 400  # days of each calendar row that are searched: some run to the year 9999


def parse_date(text: str) -> date:
    """YYYYMMDD or YYYY-MM-DD; raises ValueError."""
    match = re.fullmatch(r"(\d{4})[-/.]?(\d\d)[-/.]?(\d\d)", text.strip())
    if not match:
        raise ValueError(text)
    return date(*map(int, match.groups()))


def _day(text: str, what: str, place: FileLine) -> int:
    try:
        return parse_date(text).toordinal()
    except ValueError:
        raise error_at(place, f"{what}: '{text[:60]}' is not a date such as 20240131") from None


class Calendar:
    """Days are ordinals, in which day 1 is a Monday."""

    def __init__(self, feed: Feed) -> None:
        self.path = feed.path
        self.weeks: defaultdict[str, set[tuple[int, int, tuple[bool, ...]]]] = defaultdict(set)
        self.exceptions: defaultdict[str, dict[int, bool]] = defaultdict(dict)
        for place, (service, start, end, *week) in feed.rows(
            "calendar", f"service_id start_date end_date {_WEEK}"
        ):
            runs = tuple(integer(flag, name, place) > 0 for flag, name in zip(week, _WEEK.split()))
            self.weeks[service].add((_day(start, "start_date", place), _day(end, "end_date", place), runs))
        for place, (service, day, kind) in feed.rows("calendar_dates", "service_id date exception_type"):
            if (code := integer(kind, "exception_type", place)) not in (1, 2):
                raise error_at(place, f"exception_type: '{kind}' is neither 1 nor 2")
            self.exceptions[service][_day(day, "date", place)] = code == 1

    def runs(self, service: str, day: date) -> bool:
        number = day.toordinal()
        regular = any(
            start <= number <= end and week[day.weekday()] for start, end, week in self.weeks[service]
        )
        return self.exceptions[service].get(number, regular)

    def choose(self, wanted: date | None, trips: Counter[str]) -> date:
        """The day asked for, if it has service; else the busiest ordinary weekday. `trips` counts by service."""
        if wanted and any(self.runs(service, wanted) for service in trips):
            return wanted
        load = self._load(trips)
        if not load:
            raise InputError(f"{self.path}: the chosen routes have no service on any date")
        if wanted:
            last = max([*load, *(end for service in trips for _, end, _ in self.weeks[service])])
            nearest = date.fromordinal(min(load, key=lambda day: abs(day - wanted.toordinal())))
            span = f"{date.fromordinal(min(load))} to {date.fromordinal(last)}"
            raise InputError(
                f"{self.path}: no service on {wanted} for the chosen routes. They run from {span}: try --date {nearest}"
            )

        weekdays = [day for day in load if (day - 1) % 7 < 5] or list(load)
        special = {day for service in trips for day in self.exceptions[service]}
        regular = [day for day in weekdays if day not in special]
        if 2 * max(map(load.__getitem__, regular), default=0) < max(map(load.__getitem__, weekdays)):
            # The feed lists its days one by one, so an ordinary day is one with as many trips as another.
            alike = Counter(load[day] for day in weekdays)
            regular = [day for day in weekdays if alike[load[day]] > 1] or weekdays
        # Of equals, take a midweek day: the other ones are the likelier to be an unlisted holiday.
        dates = map(date.fromordinal, regular)
        return min(
            dates,
            key=lambda day: (-load[day.toordinal()], day.weekday() not in (1, 2, 3) or day.day == 1, day),
        )

    def _load(self, trips: Counter[str]) -> dict[int, int]:
        """The trips on each day that has some."""
        spans = {
            (start, min(end, start + _HORIZON)) for service in trips for start, end, _ in self.weeks[service]
        }
        listed = {day for service in trips for day in self.exceptions[service]}
        days = np.array(
            sorted(listed.union(*(range(start, end + 1) for start, end in spans))), dtype=np.int64
        )
        load = np.zeros(len(days), dtype=np.int64)
        for service, count in trips.items():
            runs = np.zeros(len(days), dtype=bool)
            for start, end, week in self.weeks[service]:
                runs |= (start <= days) & (days <= end) & np.array(week)[(days - 1) % 7]
            runs[days.searchsorted(list(self.exceptions[service]))] = list(self.exceptions[service].values())
            load += count * runs
        return {day: count for day, count in zip(days.tolist(), load.tolist()) if count}
