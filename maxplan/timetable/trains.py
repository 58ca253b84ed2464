"""Which segments make one train, and what each train is called."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Labels, Mask
from maxplan.errors import Problems
from maxplan.timetable.network import Table


class TrainIndex(NamedTuple):
    """A train is one trip: segments joined by stops. Trains are numbered in the order of the file."""

    names: Labels  # by train; one with no name is called by the id of its first segment
    of_segment: Indices  # each segment's train
    order: Indices  # train t runs the segments `order[bounds[t]:bounds[t + 1]]`, in that order
    bounds: Indices

    @property
    def first(self) -> Indices:
        """Each train's first segment."""
        return self.order.take(self.bounds[:-1])

    @property
    def last(self) -> Indices:
        """Each train's last segment."""
        return self.order.take(self.bounds[1:] - 1)

    def segments(self, train: int) -> Indices:
        """Returns one train's segments, in running order."""
        return self.order[self.bounds[train] : self.bounds[train + 1]]


class _Chain(NamedTuple):
    """Segments that a vehicle runs one after another. They may belong to several trains."""

    rows: list[int]
    is_ring: bool  # after the last comes the first again


class _Trip(NamedTuple):
    name: str  # "" if none of its segments has one
    rows: list[int]


def find_trains(segments: Table, onward: Indices, turns: Mask) -> TrainIndex:
    """Returns the trains that the segments make.

    A train ends where its vehicle does not go on, where it turns round, or where its name changes.
    It keeps going through a reversal only if the segments on both sides have its name.

    Args:
        segments: The table of segments.
        onward: The segment that each one's vehicle goes on to; -1 for none.
        turns: For each segment, whether the vehicle turns round after it.
    """
    following = _next_in_chain(segments["train"], onward, turns)
    if (index := _trains_in_consecutive_rows(segments, following)) is not None:
        return index
    name_of_segment: list[str] = segments["train"].tolist()
    trips: list[_Trip] = []
    for chain in _chains(following.tolist()):
        laps = _cut_ring(chain.rows, segments, name_of_segment) if chain.is_ring else [chain.rows]
        for lap in laps:
            trips += _cut_where_name_changes(lap, name_of_segment)
    trips.sort(key=lambda trip: trip.rows[0])

    order = np.fromiter((row for trip in trips for row in trip.rows), np.int64, len(segments))
    lengths = np.array([len(trip.rows) for trip in trips], dtype=np.int64)
    of_segment = np.empty(len(segments), dtype=np.int64)
    of_segment[order] = np.arange(len(trips)).repeat(lengths)
    ids = segments["id"]
    names = np.array([trip.name or ids[trip.rows[0]] for trip in trips], dtype=object)
    return TrainIndex(names, of_segment, order, bounds=np.append(0, lengths.cumsum()))


def with_unique_names(trains: TrainIndex, segments: Table) -> TrainIndex:
    """Returns the trains with a different name for each. Raises InputError if a timed file repeats one.

    In a counted file a name may well be meant for several segments, so there each gets its id added.
    """
    is_counted = "trains" in segments.columns
    uses = Counter(trains.names.tolist())
    names = trains.names.copy()
    first_segments = trains.first
    first_use: dict[str, int] = {}  # a row of the segments, by name
    problems = Problems()
    for train, name in enumerate(trains.names):
        if uses[name] == 1:
            continue
        row = int(first_segments[train])
        if is_counted:
            names[train] = f"{name} ({segments['id'][row]})"
        elif first_use.setdefault(name, row) != row:
            problems.add(
                segments.place(row, "train"),
                f"train {name} is used twice, first at {segments.place(first_use[name], 'train')}",
                "Give each trip a name of its own, or join the two parts with next.",
            )
    problems.raise_any()
    return trains._replace(names=names)


def _next_in_chain(names: Labels, onward: Indices, turns: Mask) -> Indices:
    """Returns the segment that follows each one in its chain; -1 for none.

    Of trains that join, only one goes on: the one whose name is kept, else the first in the file.
    """
    keeps_name = (names == names[onward]) & (names != "")
    rows = np.flatnonzero((onward >= 0) & (keeps_name | ~turns))
    rows = rows[np.lexsort((-rows, keeps_name[rows]))]  # the best last, so that it overwrites the others
    previous = np.full(len(onward), -1)
    previous[onward[rows]] = rows
    has_previous = previous >= 0
    following = np.full(len(onward), -1)
    following[previous[has_previous]] = np.flatnonzero(has_previous)
    return following


def _trains_in_consecutive_rows(segments: Table, following: Indices) -> TrainIndex | None:
    """Returns the trains if each one's rows follow each other and have one name, as in an import; else None.

    Then no chain need be followed, which takes long in a large file.
    """
    names = segments["train"]
    is_named = segments.given("train")
    keeps_name = names == names[following]
    goes_on = (following >= 0) & (keeps_name | ~is_named | ~is_named[following])
    rows = np.arange(len(segments))
    if not (keeps_name & (following == rows + 1))[goes_on].all():
        return None
    bounds = np.append(0, np.flatnonzero(~goes_on) + 1)
    first = bounds[:-1]
    train_names = np.where(is_named[first], names[first], segments["id"][first])
    return TrainIndex(train_names, np.arange(len(first)).repeat(np.diff(bounds)), rows, bounds)


def _chains(following: list[int]) -> Iterator[_Chain]:
    """Yields the chains that have a first segment, and then the rings."""
    has_previous = set(following).__contains__
    is_taken = [False] * len(following)
    for row in sorted(range(len(following)), key=has_previous):
        rows = []
        while row >= 0 and not is_taken[row]:
            is_taken[row] = True
            rows.append(row)
            row = following[row]
        if rows:
            yield _Chain(rows, is_ring=row >= 0)


def _cut_ring(ring: list[int], segments: Table, name_of_segment: list[str]) -> list[list[int]]:
    """Returns a ring as open chains.

    It is opened at one place where the name changes. If there is none, it is cut into laps: each time that
    it runs between the two stations of its first segment.
    """
    with_name = [at for at, row in enumerate(ring) if name_of_segment[row]]
    for before, at in pairwise(with_name[-1:] + with_name):
        if name_of_segment[ring[at]] != name_of_segment[ring[before]]:
            return [ring[at:] + ring[:at]]
    origin = segments["from"][ring]
    destination = segments["to"][ring]
    starts = np.flatnonzero((origin == origin[0]) & (destination == destination[0])).tolist()
    return [ring[start:end] for start, end in pairwise([*starts, len(ring)])]


def _cut_where_name_changes(chain: list[int], name_of_segment: list[str]) -> list[_Trip]:
    """Returns the trips of an open chain. A segment with no name belongs to the train that it comes with."""
    trips = []
    name = ""
    start = 0
    for at, row in enumerate(chain):
        if name_of_segment[row] and name_of_segment[row] != name:
            if name:
                trips.append(_Trip(name, chain[start:at]))
                start = at
            name = name_of_segment[row]
    trips.append(_Trip(name, chain[start:]))
    return trips
