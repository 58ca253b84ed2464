"""The table of segments while an import fills it in: one row for each leg of each trip."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from maxplan.arrays import Array, Indices, Labels, Mask
from maxplan.derive.train_names import train_names
from maxplan.derive.trips import Leg, SourceTrips, Trip, stems
from maxplan.timetable import schema
from maxplan.timetable.names import ARRIVAL
from maxplan.timetable.network import MISSING, Table, unless_zero
from maxplan.timetable.numbering import is_arrival_event, segment_of


class SegmentRows:
    """Each line's legs lie together and in running order, so `next` is needed only where a trip ends."""

    def __init__(self, source: SourceTrips) -> None:
        self.source = source
        self.trips = sorted(source.trips, key=lambda trip: trip.line)
        self.leg_counts = np.array([trip.leg_count for trip in self.trips])
        self.last_rows = self.leg_counts.cumsum() - 1
        self.first_rows = self.last_rows + 1 - self.leg_counts
        self._first_row_of: dict[Trip, int] = dict(zip(self.trips, self.first_rows.tolist()))

        self.ids = _segment_ids(self.trips)
        self.lines = self.by_trip([trip.line for trip in self.trips], object)
        self.trains = self.by_trip(train_names(self.trips, source), object)
        self.origins = self.by_leg(lambda trip: trip.stations[:-1], object)
        self.destinations = self.by_leg(lambda trip: trip.stations[1:], object)
        self.departs = self.by_leg(lambda trip: trip.departs)
        self.arrives = self.by_leg(lambda trip: trip.arrives)
        # Where the source has no platforms, the stations stand for them.
        self.origin_platforms = self.by_leg(lambda trip: (trip.platforms or trip.stations)[:-1], object)
        self.destination_platforms = self.by_leg(lambda trip: (trip.platforms or trip.stations)[1:], object)

        # The further columns, by their keys in the file. Several steps each fill in a part of these ones.
        self.columns: dict[str, Array] = {
            key: np.full(len(self), MISSING)
            for key in ("dwell", "turnaround", "terminus", "skip", "real_stop")
        }
        # Which minimum times the source stated, by the words of the column `stated`.
        self.is_stated: dict[str, Mask] = {
            word: np.zeros(len(self), dtype=bool) for word in ("run", "stop", "headway")
        }

    def __len__(self) -> int:
        return len(self.ids)

    def by_leg(self, values: Callable[[Trip], Iterable[Any]], dtype: type = np.int64) -> Array:
        """Returns the values of all trips, one trip after another."""
        return np.fromiter(chain.from_iterable(map(values, self.trips)), dtype)

    def by_trip(self, values: list[Any], dtype: type = np.int64) -> Array:
        """Returns a column in which each leg has the value of its trip."""
        return np.array(values, dtype=dtype).repeat(self.leg_counts)

    def blank_texts(self) -> Labels:
        return np.full(len(self), "", dtype=object)

    def row_of(self, leg: Leg) -> int:
        trip, index = leg
        return self._first_row_of[trip] + index

    def event_names(self, events: Indices) -> Labels:
        names: Labels = self.ids[segment_of(events)]
        names[is_arrival_event(events)] += ARRIVAL
        return names

    def event_stations(self, events: Indices) -> Labels:
        rows = segment_of(events)
        return np.where(is_arrival_event(events), self.destinations[rows], self.origins[rows])

    def table(self) -> Table:
        """Returns the finished table."""
        source_ids = self.blank_texts()
        source_ids[self.first_rows] = [trip.source_id for trip in self.trips]
        columns = {
            "id": self.ids,
            "line": self.lines,
            "train": self.trains,
            "trip": source_ids,
            "own_name": self._own_name_flags(),
            "from": self.origins,
            "to": self.destinations,
            "departs": self.departs,
            "arrives": self.arrives,
            **self.columns,
            "skip": unless_zero(self.columns["skip"]),
            "stated": self._stated_words(),
        }
        return replace(lean_table("segments", columns), on_clock=self.source.on_clock)

    def _own_name_flags(self) -> Array:
        """Returns, in each train's first row, whether its name is the one that the source gives it."""
        flags = np.full(len(self), MISSING)
        flags[self.first_rows] = self.trains[self.first_rows] == [trip.number for trip in self.trips]
        return flags

    def _stated_words(self) -> Labels:
        words = self.blank_texts()
        for word, is_stated in self.is_stated.items():
            words[is_stated] = [f"{before} {word}".lstrip() for before in words[is_stated]]
        return words


def _segment_ids(trips: list[Trip]) -> Labels:
    """Returns such as "S1_0805_1", "S1_0805_2" and so on, for each trip."""
    endings = [f"_{number}" for number in range(1, max(trip.leg_count for trip in trips) + 1)]
    ids = []
    for trip, stem in zip(trips, stems(trip.name for trip in trips)):
        ids += [stem + ending for ending in endings[: trip.leg_count]]
    return np.array(ids, dtype=object)


def lean_table(name: str, columns: dict[str, Any]) -> Table:
    """Returns the network's table of this name, without the optional columns that say nothing."""
    table = Table.of(schema.TABLES[name], columns)
    optional = [key for key in columns if not table.fields[key].required]
    return table.with_columns({key: None for key in optional if not table.given(key).any()})


def flag_column(is_true: Mask) -> Array:
    """Returns flags as a file that is read gives them: 1, or nothing."""
    return np.where(is_true, 1, MISSING)
