"""The order of times in a list of trains, whose day may go on after midnight."""

from collections.abc import Sequence

from maxplan.formats.sheet.trains import SheetTrain
from maxplan.timetable.values import DAY, HOUR

_LATE_EVENING = 22 * HOUR
_DEAD_OF_NIGHT = 3 * HOUR


class ServiceDay:
    """The day of some trains, as they stand in a sheet. It begins in the pause between the last and the first."""

    def __init__(self, trains: Sequence[SheetTrain]) -> None:
        first = trains[0].calls[0].departs % DAY
        last = trains[-1].calls[0].departs % DAY
        if first < _DEAD_OF_NIGHT or first <= last < _LATE_EVENING:
            self._begins = 0
        elif _DEAD_OF_NIGHT <= last < first:  # the trains run through the night
            self._begins = (last + first) // 2
        else:
            self._begins = _DEAD_OF_NIGHT

    def time(self, start: int) -> int:
        """Returns a train's start in this day: 00:30 is 24:30, if it belongs to the evening."""
        return start + DAY if start < self._begins else start

    def starts_by(self, train: SheetTrain, start: int) -> bool:
        """Returns whether a train starts no later than this."""
        return self.time(train.calls[0].departs) <= self.time(start)
