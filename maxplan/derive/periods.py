"""Finding the period at which a day's journeys repeat."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from maxplan.derive.trips import ImportLog, Journey
from maxplan.errors import InputError, some_of
from maxplan.timetable.values import DAY, HOUR, MINUTE, SECOND, show, write_clock


class StartWindow(NamedTuple):
    """The journeys that start from `start` up to, but not at, `end`."""

    start: int
    end: int
    is_day: bool = False  # then a service may take a journey and a period to start up, or to run down

    def __str__(self) -> str:
        return f"{write_clock(self.start)[:5]}-{write_clock(self.end)[:5]}"

    def of(self, journeys: list[Journey]) -> list[Journey]:
        return [journey for journey in journeys if self.start <= journey.start < self.end]


class Repeat(NamedTuple):
    """Where to look for a period, and which."""

    window: StartWindow | None = None
    period: int | None = None
    tolerance: int = 0


def whole_day(journeys: list[Journey]) -> StartWindow:
    return StartWindow(journeys[0].start, journeys[-1].start + SECOND, True)


def midday(journeys: list[Journey]) -> StartWindow:
    """Between the peaks, where a day's routes are likeliest to have a period."""
    window = StartWindow(10 * HOUR, 14 * HOUR)
    return (
        window
        if journeys[0].start <= window.start < window.end <= journeys[-1].start
        else whole_day(journeys)
    )


def shortest_period(journeys: list[Journey], window: StartWindow, tolerance: int) -> int | None:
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
    journeys: list[Journey], window: StartWindow, period: int, tolerance: int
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
    pattern: list[Journey], window: StartWindow, period: int, tolerance: int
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


def fold_day(
    source: str,
    day: list[Journey],
    night: list[Journey],
    lines: Mapping[str, str],
    choice: Repeat,
    tally: ImportLog,
    option: str = "--route",
) -> tuple[int, list[list[Journey]]]:
    """The period, and the series of journeys that repeat at it. `night` are the day before's trains after midnight.

    `lines` names the routes, and `option` is how a user chooses among them.
    """
    unfolded = DAY, [[journey] for journey in day]
    if choice.period == DAY:
        unused = ", so --window is not used" if choice.window else ""
        tally.notes.append(f"The whole service day is taken, with all of its trips{unused}.")
        return unfolded
    window = choice.window or whole_day(day)
    night = window.of(night)
    journeys = sorted([*window.of(day), *night], key=lambda journey: journey[:2])
    if not journeys:
        span = StartWindow(day[0].start, day[-1].start)
        raise InputError(f"{source}: no trip starts in the window {window}. That day, trips start in {span}.")
    room = window.end - window.start if choice.window else DAY
    if choice.period and not 2 * choice.tolerance < choice.period <= room:
        raise InputError(
            f"--period must fit into the window {window}, and be over twice the tolerance; or it may be 24h"
        )
    period = choice.period or shortest_period(journeys, window, choice.tolerance)
    if period is None:
        sample = choice.window or midday(day)
        own = _own_periods(sample.of(day), lines, sample, choice) or "none runs then"
        tally.notes.append(
            f"The whole service day is taken, because the trips do not repeat at one interval in {window}. "
            + (
                "Give --window to `maxplan hotspots` or another analysis to look at those hours. "
                f"A period may fit fewer routes ({option}), or with a --tolerance."
                if choice.window
                else f"A period may fit a part of it: try {option}, --window or --tolerance."
            )
        )
        tally.notes.append(f"Each route's own interval in {sample}: {own}.")
        return unfolded
    series, misfits = fold(journeys, window, period, choice.tolerance)
    if misfits:
        own = _own_periods(
            [journey for journey in journeys if journey.route in misfits], lines, window, choice
        )
        raise InputError(
            f"{source}: some trips do not repeat every {_typed(period)} in {window}. "
            f"Their routes, with their own periods: {own}.\n"
            f"  Leave them out with {option}, choose another --window, allow a --tolerance, or use --period 24h."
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


def _own_periods(
    journeys: list[Journey], lines: Mapping[str, str], window: StartWindow, choice: Repeat
) -> str:
    by_route, by_period = defaultdict(list), defaultdict(list)
    for journey in journeys:
        by_route[journey.route].append(journey)
    for key, own in sorted(by_route.items()):
        line = lines[key]
        name = (
            line
            if key == line or key in line.replace("(", " ").replace(")", " ").split()
            else f"{line} (id {key})"
        )
        by_period[shortest_period(own, window, choice.tolerance) or DAY].append(name)
    words = {period: f"{_typed(period)}" for period in by_period} | {DAY: "none"}
    return "; ".join(
        f"{words[period]} for {some_of(names, 6)}" for period, names in sorted(by_period.items())[:6]
    ) + "; and others" * (len(by_period) > 6)


def _typed(milliseconds: int) -> str:
    """A time that can be typed back."""
    return (
        f"{milliseconds // MINUTE} min" if milliseconds % MINUTE == 0 else f"{show(milliseconds / SECOND)}s"
    )
