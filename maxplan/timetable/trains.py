"""Which segments make one train, and what each train is called."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Labels, Mask
from maxplan.errors import Problems
from maxplan.timetable.network import Table


class TrainIndex(NamedTuple):
    """A train is one trip: segments joined by stops. Trains are numbered in the order of the file."""

    names: Labels
    of_segment: Indices
    order: Indices  # train t runs the segments `order[bounds[t]:bounds[t + 1]]`, in that order
    bounds: Indices

    @property
    def first(self) -> Indices:
        """Each train's first segment."""
        return self.order.take(self.bounds[:-1])

    @property
    def last(self) -> Indices:
        return self.order.take(self.bounds[1:] - 1)

    def segments(self, train: int) -> Indices:
        return self.order[self.bounds[train] : self.bounds[train + 1]]


def find_trains(segments: Table, onward: Indices, turns: Mask) -> TrainIndex:
    """A train ends where its vehicle does not go on, where it turns round, or where its name changes.

    It keeps going through a reversal only if the segments on both sides have its name.
    """
    given: list[str] = segments["train"].tolist()
    ids, runs = segments["id"], []
    for chain, is_ring in _chains(_through(segments["train"], onward, turns)):
        for lap in _laps(chain, segments, given) if is_ring else [chain]:
            runs += _by_name(lap, given)
    runs.sort(key=lambda run: run[1][0])
    order = np.fromiter((row for _, rows in runs for row in rows), np.int64, len(segments))
    lengths = np.array([len(rows) for _, rows in runs], dtype=np.int64)
    of_segment = np.empty(len(segments), dtype=np.int64)
    of_segment[order] = np.arange(len(runs)).repeat(lengths)
    names = np.array([name or ids[rows[0]] for name, rows in runs], dtype=object)
    return TrainIndex(names, of_segment, order, np.append(0, lengths.cumsum()))


def with_unique_names(trains: TrainIndex, segments: Table) -> TrainIndex:
    """Raises InputError where two trains of a timed file have one name."""
    uses, problems = Counter(trains.names.tolist()), Problems()
    names, first_rows, seen = trains.names.copy(), trains.first, dict[str, int]()
    for train in (at for at, name in enumerate(names) if uses[name] > 1):
        name, row = names[train], int(first_rows[train])
        if "trains" in segments.columns:  # counted: a name may well be meant for several segments
            names[train] = f"{name} ({segments['id'][row]})"
        elif (first := seen.setdefault(name, row)) != row:
            problems.add(
                segments.place(row, "train"),
                f"train {name} is used twice, first at {segments.place(first, 'train')}",
                "Give each trip a name of its own, or join the two parts with next.",
            )
    problems.raise_any()
    return trains._replace(names=names)


def _through(names: Labels, onward: Indices, turns: Mask) -> list[int]:
    """The segment that each one's train runs next, or -1. Of trains that join, only one goes on."""
    same_name = (names == names[onward]) & (names != "")
    rows = np.flatnonzero((onward >= 0) & (same_name | ~turns))
    rows = rows[np.lexsort((-rows, same_name[rows]))]  # the last one wins: of that name, else the first row
    before, through = np.full(len(onward), -1), np.full(len(onward), -1)
    before[onward[rows]] = rows
    through[before[before >= 0]] = np.flatnonzero(before >= 0)
    result: list[int] = through.tolist()
    return result


def _chains(through: list[int]) -> Iterator[tuple[list[int], bool]]:
    """Each chain of segments, and whether it closes a ring."""
    reached, seen = set(through), [False] * len(through)
    for start in sorted(range(len(through)), key=reached.__contains__):
        chain, row = [], start
        while row >= 0 and not seen[row]:
            seen[row] = True
            chain.append(row)
            row = through[row]
        if chain:
            yield chain, row >= 0


def _laps(ring: list[int], segments: Table, given: list[str]) -> list[list[int]]:
    """A ring starts where its name changes; with no change, each time it comes to its first stretch."""
    named = [at for at, row in enumerate(ring) if given[row]]
    for before, at in zip(named[-1:] + named, named):
        if given[ring[at]] != given[ring[before]]:
            return [ring[at:] + ring[:at]]
    origin, destination = segments["from"][ring], segments["to"][ring]
    starts = np.flatnonzero((origin == origin[0]) & (destination == destination[0])).tolist()
    return [ring[start:end] for start, end in zip(starts, [*starts[1:], len(ring)])]


def _by_name(chain: list[int], given: list[str]) -> list[tuple[str, list[int]]]:
    """Cut where the name changes. A segment with no name belongs to the train that it comes with."""
    runs, name, start = [], "", 0
    for at, row in enumerate(chain):
        if given[row] and given[row] != name:
            if name:
                runs.append((name, chain[start:at]))
                start = at
            name = given[row]
    return [*runs, (name, chain[start:])]
