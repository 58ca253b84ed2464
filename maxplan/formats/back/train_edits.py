"""Which trains differ between a source and the timetable that is to be written into it."""

from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

from maxplan.formats.back.runs import Run, details_of, runs_of
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.train import Train, Trains


class TrainEdit(NamedTuple):
    """One train that differs. With both `old` and `new`, its times or its calls have changed."""

    old: Train | None  # None if it is added
    new: Train | None  # None if it is cancelled
    # For an added train: the one of the source that is most like it, to copy what a timetable does not know.
    like: Train | None = None
    is_split_off: bool = False  # it is the later part of `like`, so its name is made up

    @property
    def name(self) -> str:
        train = self.new or self.old
        assert train
        return train.name


def train_edits(
    before: Timetable, after: Timetable, new_runs: dict[str, Run] | None = None
) -> list[TrainEdit]:
    """Returns an edit for each train that differs. Trains are paired by their names.

    `new_runs` are the `runs_of(after)`, if those are at hand.
    """
    old_runs = runs_of(before)
    new_runs = runs_of(after) if new_runs is None else new_runs
    old_details = details_of(before)
    new_details = details_of(after)
    edits = []
    for name, run in old_runs.items():
        if name not in new_runs:
            edits.append(TrainEdit(before.trains[name], None))
        elif new_runs[name] != run or new_details[name] != old_details[name]:
            edits.append(TrainEdit(before.trains[name], after.trains[name]))
    models = _named_models(after)
    added = {name: run for name, run in new_runs.items() if name not in old_runs}
    whole_trains = _whole_trains(before, after, added)
    for name, run in added.items():
        if name in whole_trains:
            whole = before.trains[whole_trains[name]]
            edits.append(TrainEdit(None, after.trains[name], whole, is_split_off=True))
        else:
            like = models[name] if models.get(name) in old_runs else _most_alike(run, old_runs)
            edits.append(TrainEdit(None, after.trains[name], None if like is None else before.trains[like]))
    return edits


def _whole_trains(before: Timetable, after: Timetable, added: Collection[str]) -> dict[str, str]:
    """Returns the source's train for each added one that is a part of it: the two share a run."""
    old = before.trains
    new = after.trains
    if not (added and isinstance(old, Trains) and isinstance(new, Trains)):
        return {}
    owners = dict(_runs_and_trains(old))
    return {name: owners[run] for run, name in _runs_and_trains(new) if name in added and run in owners}


def _runs_and_trains(trains: Trains) -> Iterator[tuple[str, str]]:
    """Returns the id of each segment, with the name of its train."""
    ids = trains.railway.network.segments["id"]
    return zip(ids.tolist(), trains.index.names[trains.index.of_segment].tolist())


def _named_models(timetable: Timetable) -> dict[str, str]:
    """Returns the train that the user named as `like`, for each that a change has added."""
    log = timetable.network.change_log
    if log is None:
        return {}
    from maxplan.timetable.changes.records import AddLike

    return {change.name: change.model for change in log.changes if isinstance(change, AddLike)}


def _most_alike(run: Run, runs: dict[str, Run]) -> str | None:
    """Returns the train that runs most of the same way; of equals, the nearest in time. None if none shares any.

    It is of the same line, if that has trains.
    """
    others = {name: other for name, other in runs.items() if other.line == run.line} or runs
    hops = set(pairwise(run.stations))
    hops_of = {
        stations: set(pairwise(stations)) for stations in {other.stations for other in others.values()}
    }
    unshared = {stations: len(hops ^ its_hops) for stations, its_hops in hops_of.items() if hops & its_hops}

    def distance(name: str) -> tuple[int, int]:
        other = others[name]
        return unshared[other.stations], abs((other.times[0] or 0) - (run.times[0] or 0))

    return min(
        (name for name, other in others.items() if other.stations in unshared), key=distance, default=None
    )
