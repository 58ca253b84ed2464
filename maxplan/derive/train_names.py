"""What an imported train is called: by the operator's number, else by its line and when it starts."""

from collections import Counter
from collections.abc import Sequence

from maxplan.derive.trips import SourceTrips, Trip, unique
from maxplan.timetable.values import HOUR, MINUTE, say_clock


def train_names(trips: Sequence[Trip], timetable: SourceTrips) -> list[str]:
    """Each train takes the shortest of its possible names that no other train has."""
    options = [_possible_names(trip, timetable) for trip in trips]
    names = [own[0] for own in options]
    for level in (1, 2):
        uses = Counter(names)
        names = [name if uses[name] == 1 else own[level] for name, own in zip(names, options)]
    return unique(names)


def _possible_names(trip: Trip, timetable: SourceTrips) -> tuple[str, str, str]:
    line = f"Line {trip.line}" if len(trip.line) < 3 or trip.line.isdigit() else trip.line
    origin, end = (timetable.name_of(key) for key in (trip.stations[0], trip.stations[-1]))
    if not timetable.on_clock:
        name = f"{line} from {origin} at {_minute(trip.departs[0] % timetable.period // MINUTE, timetable.period)}"
        return name, name, f"{name} to {end}"
    time = say_clock(trip.departs[0])
    if trip.number:
        return trip.number, f"{line} {trip.number}", f"{line} {trip.number} {time[:5]}"
    return (
        f"{line} {time[:5]} from {origin}",
        f"{line} {time} from {origin}",
        f"{line} {time} from {origin} to {end}",
    )


def _minute(minute: int, period: int) -> str:
    if period == 2 * HOUR:
        return f"{'odd' if minute >= 60 else 'even'} :{minute % 60:02d}"
    return f":{minute:02d}" if HOUR % period == 0 else f"minute {minute}"
