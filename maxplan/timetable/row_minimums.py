"""The rows that hold one kind of minimum time, and whose time each one holds.

An import writes an assumed time into a row where `defaults` cannot do: in a constraint, between two stations, or
where it lowered the time to the plan. Such a time is a copy of the default, and must change with it.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Mask, Ticks
from maxplan.errors import Problems
from maxplan.timetable.copies import count_copies
from maxplan.timetable.links import find_onward
from maxplan.timetable.names import NameIndex, rows_of
from maxplan.timetable.network import MISSING, Network, Table, first_given

_COUPLINGS = ("divide", "join")  # kinds of constraint, which hold a turnaround or a stop


class RowMinimums(NamedTuple):
    """One kind of minimum time in one table. Each array has an entry for each row of that table."""

    table: str
    key: str  # the column of the time
    real_key: str  # the column of the time before it was lowered
    applies: Mask  # the row has a minimum time of this kind
    station: Indices  # the row of the station whose value goes before the default; -1 for none
    is_fixed: Mask  # the time is stated or measured
    needs_own_time: Mask  # without one the row is not sound, or means something else
    is_as_planned: Mask  # it is a stop whose time an import took from the plan


def has_word(segments: Table, key: str, word: str) -> Mask:
    """Returns, for each segment, whether its `stated` or `measured` lists this word."""
    if key not in segments.columns:
        return np.zeros(len(segments), dtype=bool)
    texts = segments[key].tolist()
    matching = {text for text in set(texts) if word in text.split()}
    return np.array([text in matching for text in texts], dtype=bool)


class Layout:
    """How the rows of a network hang together. No minimum time changes that, so it serves for many edits."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._segments = network.segments

    @cached_property
    def names(self) -> NameIndex:
        return NameIndex(self._network, count_copies(self._network), Problems())

    @cached_property
    def onward(self) -> Indices:
        return find_onward(self._segments, self.names).row

    @cached_property
    def turns(self) -> Mask:
        """For each segment, whether its vehicle turns round after it."""
        runs_back = self._segments["to"][self.onward] == self._segments["from"]
        turns: Mask = (self.onward >= 0) & (runs_back | (self._segments["terminus"] == 1))
        return turns

    @cached_property
    def runs_on_as_another(self) -> Mask:
        trains = self._segments["train"]
        runs_on: Mask = (self.onward >= 0) & ~self.turns & (trains[self.onward] != trains)
        return runs_on

    @cached_property
    def goes_on_elsewhere(self) -> Mask:
        is_elsewhere: Mask = self._segments["from"][self.onward] != self._segments["to"]
        return is_elsewhere

    @cached_property
    def station_reached(self) -> Indices:
        listed = {station: row for row, station in enumerate(self._network.stations["id"].tolist())}
        return rows_of(self._segments["to"], listed)

    @cached_property
    def constraints_from(self) -> Indices:
        return self._segments_of_constraints("from")

    @cached_property
    def constraints_to(self) -> Indices:
        return self._segments_of_constraints("to")

    def _segments_of_constraints(self, key: str) -> Indices:
        # The rows beyond the last segment are events, which an import does not write.
        rows = self.names.find_events(self._network.constraints, key).row
        segments: Indices = np.minimum(rows, len(self._segments) - 1)
        return segments


class MinimumFinder:
    """Finds the minimum times in the rows of a network as it is written. It need not be sound."""

    def __init__(self, network: Network, layout: Layout | None = None) -> None:
        self._network = network
        self._segments = network.segments
        self._layout = layout or Layout(network)
        self._names = self._layout.names
        self._onward = self._layout.onward

    def find(self, kind: str) -> list[RowMinimums]:
        """Returns the rows with a "headway", "dwell", "turnaround" or "transfer"."""
        if kind == "transfer":
            return [self._transfers()]
        in_segments = self._headways() if kind == "headway" else self._stops(kind)
        return [in_segments, self._constraints(kind)]

    @property
    def turns(self) -> Mask:
        return self._layout.turns

    @cached_property
    def planned_stops(self) -> Ticks:
        """For each segment whose vehicle goes on, the planned time until it does."""
        segments = self._segments
        period = self._network.period or 1
        within_period = (segments["departs"][self._onward] - segments["arrives"]) % period
        stops: Ticks = within_period + period * first_given(segments["skip"], 0)
        return stops

    def runs_on(self, turnaround: int) -> Mask:
        """Returns where a vehicle goes straight on as another train, with its planned stop cut to `turnaround`."""
        is_cut = self._segments["dwell"] == np.minimum(self.planned_stops, turnaround)
        runs_on: Mask = self._layout.runs_on_as_another & is_cut
        return runs_on

    def is_fixed(self, word: str) -> Mask:
        """Returns, for each segment, whether its "run", "stop" or "headway" is stated or measured."""
        return has_word(self._segments, "stated", word) | has_word(self._segments, "measured", word)

    def _headways(self) -> RowMinimums:
        no_row = np.zeros(len(self._segments), dtype=bool)
        return RowMinimums(
            table="segments",
            key="headway",
            real_key="real_headway",
            applies=~no_row,
            station=np.full(len(no_row), -1),
            is_fixed=self.is_fixed("headway"),
            needs_own_time=no_row,
            is_as_planned=no_row,
        )

    def _stops(self, kind: str) -> RowMinimums:
        segments = self._segments
        # A train that reverses on its way has a dwell of its own, which keeps the turnaround from applying.
        is_turnaround = self.turns & (segments.given("turnaround") | ~segments.given("dwell"))
        is_fixed = self.is_fixed("stop")
        if kind == "turnaround":
            applies = is_turnaround
            needs_own_time = self._layout.goes_on_elsewhere | segments.given("dwell")
            is_as_planned = np.zeros(len(segments), dtype=bool)
        else:
            applies = (self._onward >= 0) & ~is_turnaround
            is_fixed |= segments["passes"] == 1
            needs_own_time = self.turns
            is_as_planned = self._stops_as_planned()
        return RowMinimums(
            table="segments",
            key=kind,
            real_key="real_stop",
            applies=applies,
            station=self._layout.station_reached,
            is_fixed=is_fixed,
            needs_own_time=needs_own_time,
            is_as_planned=is_as_planned,
        )

    def _stops_as_planned(self) -> Mask:
        origin = self._network.origin
        if origin.dwell is not None:
            return np.zeros(len(self._segments), dtype=bool)
        is_as_planned: Mask = self._segments["dwell"] == self.planned_stops
        for turnaround in (origin.turnaround or 0, self._network.default("turnaround")):
            is_as_planned |= self.runs_on(turnaround)
        return is_as_planned

    def _transfers(self) -> RowMinimums:
        transfers = self._network.transfers
        feeder = self._names.find_segments(transfers, "from").row
        connection = self._names.find_segments(transfers, "to").row
        return RowMinimums(
            table="transfers",
            key="time",
            real_key="real_time",
            applies=np.ones(len(transfers), dtype=bool),
            station=self._layout.station_reached[feeder],
            is_fixed=transfers["stated"] == 1,
            needs_own_time=self._segments["to"][feeder] != self._segments["from"][connection],
            is_as_planned=np.zeros(len(transfers), dtype=bool),
        )

    def _constraints(self, kind: str) -> RowMinimums:
        constraints = self._network.constraints
        before = self._layout.constraints_from
        after = self._layout.constraints_to
        applies = constraints["kind"] == kind
        station = np.full(len(constraints), -1)
        if kind != "headway":
            runs_back = self._segments["to"][after] == self._segments["from"][before]
            applies |= np.isin(constraints["kind"], _COUPLINGS) & (runs_back == (kind == "turnaround"))
            station = self._layout.station_reached[before]
        return RowMinimums(
            table="constraints",
            key="time",
            real_key="real_time",
            applies=applies,
            station=station,
            is_fixed=constraints["stated"] == 1,
            needs_own_time=np.ones(len(constraints), dtype=bool),
            is_as_planned=np.zeros(len(constraints), dtype=bool),
        )


def station_times(network: Network, kind: str, rows: RowMinimums) -> Ticks:
    """Returns, for each row, the time that its station gives it; else MISSING."""
    if kind not in network.stations.fields:
        return np.full(len(rows.station), MISSING)
    times = network.stations[kind]
    if kind == "turnaround":
        times = first_given(times, network.stations["dwell"])
    of_rows: Ticks = np.append(times, MISSING)[rows.station]
    return of_rows
