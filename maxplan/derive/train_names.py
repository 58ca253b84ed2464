"""What an imported train is called: by the operator's number, else by its line and when it starts."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from maxplan.derive.trips import DayTrain, SourceTrips, Trip, unique
from maxplan.timetable.values import HOUR, MINUTE, say_clock


class _PossibleNames(NamedTuple):
    short: str
    longer: str
    longest: str


def train_names(trips: Sequence[Trip], source: SourceTrips) -> list[str]:
    """Returns a name for each trip. The trips are sorted by their lines."""
    trains = [
        DayTrain(
            trip.line, trip.number, trip.source_id, trip.departs[0], trip.stations[0], trip.stations[-1], trip
        )
        for trip in trips
    ]
    return _shortest_names(trains, source)


def day_train_names(source: SourceTrips) -> dict[DayTrain, str]:
    """Returns the name that each train of a folded day has in an import of the whole day."""
    by_line = sorted(source.day_trains, key=lambda train: train.line)
    today = [train for train in by_line if not train.is_of_day_before]
    last_night = [train for train in by_line if train.is_of_day_before]
    names = unique([*_shortest_names(today, source), *_shortest_names(last_night, source)])
    return dict(zip([*today, *last_night], names))


def _shortest_names(trains: Sequence[DayTrain], source: SourceTrips) -> list[str]:
    """Returns, for each train, the shortest of its possible names that no other has."""
    possible = [_possible_names(train, source) for train in trains]
    names = [choices.short for choices in possible]
    names = _replace_repeats(names, [choices.longer for choices in possible])
    names = _replace_repeats(names, [choices.longest for choices in possible])
    return unique(names)


def _replace_repeats(names: list[str], replacements: list[str]) -> list[str]:
    uses = Counter(names)
    return [name if uses[name] == 1 else replacement for name, replacement in zip(names, replacements)]


def _possible_names(train: DayTrain, source: SourceTrips) -> _PossibleNames:
    """Returns three names for the train, each with more detail than the one before."""
    line = f"Line {train.line}" if len(train.line) < 3 or train.line.isdigit() else train.line
    origin = source.name_of(train.origin)
    destination = source.name_of(train.destination)
    if not source.on_clock:
        name = f"{line} from {origin} at {_minute_in_period(train.start, source.period)}"
        return _PossibleNames(name, name, f"{name} to {destination}")
    exact_time = say_clock(train.start)
    time = exact_time[:5]  # without seconds
    if train.number:
        return _PossibleNames(train.number, f"{line} {train.number}", f"{line} {train.number} {time}")
    return _PossibleNames(
        f"{line} {time} from {origin}",
        f"{line} {exact_time} from {origin}",
        f"{line} {exact_time} from {origin} to {destination}",
    )


def _minute_in_period(time: int, period: int) -> str:
    """Returns such as ":05", "odd :05" in a period of two hours, or "minute 5"."""
    minute = time % period // MINUTE
    if period == 2 * HOUR:
        hour = "odd" if minute >= 60 else "even"
        return f"{hour} :{minute % 60:02d}"
    return f":{minute:02d}" if HOUR % period == 0 else f"minute {minute}"
