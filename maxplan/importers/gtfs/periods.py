"""Finding the period at which a day's journeys repeat."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from maxplan.importers.gtfs.journeys import Journey
from maxplan.network.values import HOUR, MINUTE, SECOND, write_clock


class Window(NamedTuple):
    """The journeys that start from `start` up to, but not at, `end`."""

    start: int
    end: int
    is_day: bool = False  # then a service may take a journey and a period to start up, or to run down

    def __str__(self) -> str:
        return f"{write_clock(self.start)[:5]}-{write_clock(self.end)[:5]}"

    def of(self, journeys: list[Journey]) -> list[Journey]:
        return [journey for journey in journeys if self.start <= journey.start < self.end]


def whole_day(journeys: list[Journey]) -> Window:
    return Window(journeys[0].start, journeys[-1].start + SECOND, True)


def midday(journeys: list[Journey]) -> Window:
    """Between the peaks, where a day's routes are likeliest to have a period."""
    window = Window(10 * HOUR, 14 * HOUR)
    return (
        window
        if journeys[0].start <= window.start < window.end <= journeys[-1].start
        else whole_day(journeys)
    )


def shortest_period(journeys: list[Journey], window: Window, tolerance: int) -> int | None:
    """The shortest period that all of the window's journeys fit, and that the window holds twice."""
    patterns = sorted(_patterns(journeys), key=len)
    gaps = {journey.start - patterns[0][0].start for journey in patterns[0]}
    # Within the tolerance, a whole number of minutes is the likelier period.
    rounded = {(gap // MINUTE + up) * MINUTE for gap in gaps for up in (0, 1) if tolerance}
    for period in sorted(gaps | rounded, key=lambda gap: (gap + 2 * tolerance * (gap not in rounded), gap)):
        if 2 * tolerance < period <= (window.end - window.start) // 2 and all(
            fits and (not window.is_day or len(series) > 2)  # any two trips repeat at some period
            for pattern in patterns
            for series, fits in _series(pattern, window, period, tolerance)
        ):
            return period
    return None


def fold(
    journeys: list[Journey], window: Window, period: int, tolerance: int
) -> tuple[list[list[Journey]], set[str]]:
    """The series of journeys that repeat each other, earliest first; and the routes with some that do not."""
    found = [item for pattern in _patterns(journeys) for item in _series(pattern, window, period, tolerance)]
    ordered = sorted((series for series, _ in found), key=lambda series: series[0][:2])
    return ordered, {series[0].route for series, fits in found if not fits}


def _patterns(journeys: list[Journey]) -> list[list[Journey]]:
    patterns = defaultdict(list)
    for journey in journeys:
        patterns[journey.route, journey.stations].append(journey)
    return list(patterns.values())


def _series(
    pattern: list[Journey], window: Window, period: int, tolerance: int
) -> Iterator[tuple[list[Journey], bool]]:
    """Each series, and whether it has a journey in every period of the window."""
    starts, used = [journey.start for journey in pattern], set[int]()
    edge = window.is_day * (max(journey.offsets[-1] for journey in pattern) + period)
    for first, model in enumerate(pattern):
        if first in used:
            continue
        series, fits = [model], model.start - period - tolerance < window.start + edge
        for due in range(model.start + period, window.end + tolerance, period):
            near = range(
                bisect_left(starts, due - tolerance, first + 1), bisect_right(starts, due + tolerance)
            )
            match = next(
                (at for at in near if at not in used and _alike(model, due, pattern[at], tolerance)), None
            )
            if match is not None:
                used.add(match)
                series.append(pattern[match])
            elif due + tolerance < window.end - edge:
                fits = False
                break
        yield series, fits and (not edge or len(series) > 1 or window.end - window.start < 2 * period)


def _alike(model: Journey, due: int, other: Journey, tolerance: int) -> bool:
    return all(
        abs(due + one - other.start - two) <= tolerance for one, two in zip(model.offsets, other.offsets)
    )
