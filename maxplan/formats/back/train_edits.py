"""Which trains differ between a source and the timetable that is to be written into it."""

from collections import defaultdict
from typing import NamedTuple

from maxplan.timetable.timetable import Timetable
from maxplan.timetable.train import Train


class TrainEdit(NamedTuple):
    """One train that differs. With both `old` and `new`, its times or its calls have changed."""

    old: Train | None  # None if it is added
    new: Train | None  # None if it is cancelled
    # For an added train: the one of the source that is most like it, to copy what a timetable does not know.
    like: Train | None = None

    @property
    def name(self) -> str:
        train = self.new or self.old
        assert train
        return train.name


def train_edits(before: Timetable, after: Timetable) -> list[TrainEdit]:
    """Returns an edit for each train that differs. Trains are paired by their names."""
    old_trains = dict(before.trains)
    new_trains = dict(after.trains)
    edits = []
    for name, old in old_trains.items():
        new = new_trains.get(name)
        if new is None or new.line != old.line or new.calls != old.calls:
            edits.append(TrainEdit(old, new))
    by_line = defaultdict(list)
    for train in old_trains.values():
        by_line[train.line].append(train)
    for name, new in new_trains.items():
        if name not in old_trains:
            edits.append(
                TrainEdit(None, new, _most_alike(new, by_line[new.line] or list(old_trains.values())))
            )
    return edits


def _most_alike(train: Train, others: list[Train]) -> Train | None:
    """Returns the train that runs most of the same way; of equals, the nearest in time. None if none shares any."""
    hops = _hops(train)

    def distance(other: Train) -> tuple[int, int]:
        return len(hops ^ _hops(other)), abs(other.start_ticks - train.start_ticks)

    return min((other for other in others if hops & _hops(other)), key=distance, default=None)


def _hops(train: Train) -> set[tuple[str, str]]:
    stations = [call.station_id for call in train.calls]
    return set(zip(stations, stations[1:]))
