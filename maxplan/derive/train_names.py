"""What an imported train is called: by the operator's number, else by its line and when it starts."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from maxplan.derive.trips import SourceTrips, Trip, unique
from maxplan.timetable.values import HOUR, MINUTE, say_clock


class _PossibleNames(NamedTuple):
    short: str
    longer: str
    longest: str


def train_names(trips: Sequence[Trip], source: SourceTrips) -> list[str]:
    """Returns, for each trip, the shortest of its possible names that no other train has."""
    possible = [_possible_names(trip, source) for trip in trips]
    names = [choices.short for choices in possible]
    names = _replace_repeats(names, [choices.longer for choices in possible])
    names = _replace_repeats(names, [choices.longest for choices in possible])
    return unique(names)


def _replace_repeats(names: list[str], replacements: list[str]) -> list[str]:
    uses = Counter(names)
    return [name if uses[name] == 1 else replacement for name, replacement in zip(names, replacements)]


def _possible_names(trip: Trip, source: SourceTrips) -> _PossibleNames:
    """Returns three names for the trip, each with more detail than the one before."""
    line = f"Line {trip.line}" if len(trip.line) < 3 or trip.line.isdigit() else trip.line
    origin = source.name_of(trip.stations[0])
    destination = source.name_of(trip.stations[-1])
    if not source.on_clock:
        name = f"{line} from {origin} at {_minute_in_period(trip.departs[0], source.period)}"
        return _PossibleNames(name, name, f"{name} to {destination}")
    exact_time = say_clock(trip.departs[0])
    time = exact_time[:5]  # without seconds
    if trip.number:
        return _PossibleNames(trip.number, f"{line} {trip.number}", f"{line} {trip.number} {time}")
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
