"""Reading a fresh sheet again, to tell its user of any train that an import would lose or change."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from maxplan.derive.periods import Repeat
from maxplan.errors import InputError, count_of, some_of
from maxplan.files.decoding import Reading
from maxplan.files.grids import read_grids
from maxplan.formats.sheet.reader import SheetChoice, read
from maxplan.timetable.train import Call, Train
from maxplan.timetable.values import DAY, HOUR, SECOND

_LONGEST_STEP = 12 * HOUR
_MOST_READ = 5000  # calls


class _Run(NamedTuple):
    """What must be the same in a train that is read again."""

    times: tuple[int, ...]  # seconds of the day: all departures, and then all arrivals
    passes: tuple[int, ...]  # the numbers of the calls at which it runs through


def reading_faults(trains: list[Train], path: Path) -> list[str]:
    """Returns a notice for each way in which the sheet at this path does not give these trains.

    Reading takes far longer than writing. So a large sheet is only checked for the known limits.
    """
    if sum(len(train.calls) for train in trains) > _MOST_READ:
        reasons = _reasons(trains)
        return [f"An import of {path} may lose or change some trains.", *reasons] if reasons else []
    try:
        trips = read(
            read_grids(path, Reading(None, lambda _: None)), SheetChoice(repeat=Repeat(period=DAY))
        ).trips
    except InputError as error:
        first_fault, _, _ = str(error).partition("\n")
        return [f"{path} cannot be imported again: {first_fault}", *_reasons(trains)]
    unclaimed = Counter(_run([*trip.departs, *trip.arrives], trip.passes) for trip in trips)
    lost = []
    for train in trains:
        run = _run_of(train)
        unclaimed[run] -= 1
        if unclaimed[run] < 0:
            lost.append(train)
    if not lost:
        return []
    names = some_of((train.name for train in lost), 5)
    return [
        f"An import of {path} will lose or change {count_of(len(lost), 'train')}: {names}.",
        *_reasons(lost),
    ]


def _run(times: Iterable[int], passes: Iterable[bool]) -> _Run:
    seconds = tuple([round(time / SECOND) % (DAY // SECOND) for time in times])
    return _Run(seconds, tuple([number for number, is_pass in enumerate(passes) if is_pass]))


def _run_of(train: Train) -> _Run:
    departs = [call.departure_ticks or 0 for call in train.calls[:-1]]
    arrives = [call.arrival_ticks or 0 for call in train.calls[1:]]
    return _run(departs + arrives, [not call.stops for call in train.calls])


def _reasons(trains: list[Train]) -> list[str]:
    """Returns the known limits of a sheet that these trains meet, each with the first such train."""
    reasons: dict[str, tuple[Train, Call]] = {}
    for train in trains:
        for before, call in zip(train.calls, train.calls[1:]):
            arrives = call.arrival_ticks or 0
            run = arrives - (before.departure_ticks or 0)
            stop = (call.departure_ticks or arrives) - arrives
            if max(run, stop) >= _LONGEST_STEP:
                reasons.setdefault("a run or a stop of 12 h or more is taken for a slip", (train, call))
            if arrives + stop >= 2 * DAY:
                reasons.setdefault("48:00 and later is no time of day", (train, call))
            if stop and not call.stops:
                reasons.setdefault("a train that stands still is taken to stop", (train, call))
            if call.station_id == before.station_id:
                reasons.setdefault("two calls in a row at one station are taken as one", (train, call))
    return [
        f"In a sheet, {reason}: {train.name} at {call.station}." for reason, (train, call) in reasons.items()
    ]
