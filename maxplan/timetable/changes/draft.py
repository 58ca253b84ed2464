"""A timetable while its trains are being changed.

Rows are only added or marked as gone, so their numbers hold from the first change to the last. Each link
remembers how long it was planned to take. That keeps it between the same two trains, however far they move.
"""

from dataclasses import dataclass, replace

import numpy as np

from maxplan.arrays import Array, Indices, Labels, Mask, Ticks
from maxplan.timetable.links import Railway
from maxplan.timetable.names import References
from maxplan.timetable.network import MISSING, Table, first_given
from maxplan.timetable.numbering import arrival_event, departure_event, event_of, segment_of
from maxplan.timetable.trains import with_unique_names

OTHER_EVENT = -1  # stands for any row of `events`. No change moves those


@dataclass
class Links:
    """The transfers, or the constraints."""

    table: Table
    source: Indices  # an event
    target: Indices
    span: Ticks  # from the one to the other, before any change
    is_kept: Mask

    def add(self, table: Table, source: Indices, target: Indices, span: Ticks) -> None:
        self.table = self.table.with_rows_of(table)
        self.source = np.append(self.source, source)
        self.target = np.append(self.target, target)
        self.span = np.append(self.span, span)
        self.is_kept = np.append(self.is_kept, np.ones(len(table), dtype=bool))


class Draft:
    """The tables of a timed network, with `every` written out, that changes edit in place."""

    def __init__(self, railway: Railway) -> None:
        self.railway = railway  # as it was before any change
        self.network = railway.network
        self.period = self.network.period or 1
        self.segments = self.network.segments
        self._own_columns: set[str] = set()  # those that are copies already, and may be edited
        count = len(self.segments)

        # By segment:
        self.is_kept = np.ones(count, dtype=bool)
        self.position = np.arange(count, dtype=float)  # orders the rows of the result
        self.onward = railway.onward.copy()
        self.turns = railway.turns() & (self.onward >= 0)
        self.run = self.network.planned_runs()
        skips = first_given(self.segments["skip"], 0) - railway.leaves_early()
        to_next = self.segments["departs"][self.onward] - self.segments["arrives"]
        self.stop = to_next % self.period + skips * self.period  # as planned before any change

        # By event:
        self.moved = np.zeros(2 * count, dtype=np.int64)
        self.is_new = np.zeros(2 * count, dtype=bool)

        index = with_unique_names(railway.trains(), self.segments)
        self.trains = dict(zip(index.names.tolist(), np.split(index.order, index.bounds[1:-1])))  # their rows
        self.cancelled: set[str] = set()
        self.transfers = self._links(
            self.network.transfers,
            References(railway.feeder, railway.feeder, np.ones(len(railway.feeder), dtype=bool)),
            References(railway.connection, railway.connection, np.zeros(len(railway.feeder), dtype=bool)),
        )
        self.constraints = self._links(self.network.constraints, railway.before, railway.after)

    def _links(self, table: Table, source: References, target: References) -> Links:
        """Returns the rows of a table with their events, and with how long each is planned to take."""
        count = len(self.segments)
        departs = np.append(self.segments["departs"], self.network.events["at"])
        arrives = np.append(self.segments["arrives"], self.network.events["at"])

        def times(end: References) -> Ticks:
            return np.where(end.arrival, arrives[end.row], departs[end.row])

        def events(end: References) -> Indices:
            return np.where(end.row < count, event_of(end.row, end.arrival), OTHER_EVENT)

        span = (times(target) - times(source)) % self.period + first_given(table["skip"], 0) * self.period
        return Links(table, events(source), events(target), span, np.ones(len(table), dtype=bool))

    # Reading.

    def stations_of(self, rows: Indices) -> list[str]:
        """Returns the stations of a train's calls."""
        return [*self.segments["from"][rows].tolist(), self.segments["to"][rows[-1]]]

    def train_of(self, row: int) -> str:
        return str(next(name for name, rows in self.trains.items() if row in rows))

    def event_times(self) -> Ticks:
        """Returns each event's time within the period."""
        times: Ticks = np.column_stack([self.segments["departs"], self.segments["arrives"]]).ravel()
        return times % self.period

    def growth(self, source: Indices, target: Indices) -> Ticks:
        """Returns how much further apart the changes have put these pairs of events."""
        moved = np.append(self.moved, 0)  # for OTHER_EVENT
        growth: Ticks = moved[target] - moved[source]
        return growth

    def stops_after(self, rows: Indices) -> Ticks:
        """Returns the planned time from these arrivals until their vehicles go on. It may be negative."""
        stops: Ticks = self.stop[rows] + self.growth(arrival_event(rows), departure_event(self.onward[rows]))
        return stops

    def are_kept(self, events: Indices) -> Mask:
        kept: Mask = (events == OTHER_EVENT) | self.is_kept[segment_of(events)]
        return kept

    # Editing.

    def put(self, key: str, rows: Indices | int, values: Array | Labels | int | str) -> None:
        """Gives these segments new values of a key."""
        if key not in self._own_columns:
            self.segments = self.segments.with_columns({key: self.segments[key].copy()})
            self._own_columns.add(key)
        self.segments[key][rows] = values

    def clear(self, rows: Indices | int, *keys: str) -> None:
        for key in keys:
            if key in self.segments.columns:
                self.put(key, rows, "" if self.segments.fields[key].is_text else MISSING)

    def shift(self, rows: Indices, by: int) -> None:
        """Makes these segments later."""
        for key in ("departs", "arrives"):
            self.put(key, rows, self.segments[key][rows] + by)
        self.moved[departure_event(rows)] += by
        self.moved[arrival_event(rows)] += by

    def add_rows(self, table: Table) -> Indices:
        """Adds segments whose vehicles do not go on, and returns their rows."""
        count = len(table)
        rows = len(self.segments) + np.arange(count)
        runs = self.network._replace(segments=table).planned_runs()
        self.segments = self.segments.with_rows_of(replace(table, on_clock=self.segments.on_clock))
        self._own_columns = set(self.segments.columns)
        self.is_kept = np.append(self.is_kept, np.ones(count, dtype=bool))
        self.position = np.append(self.position, rows)
        self.onward = np.append(self.onward, np.full(count, -1))
        self.turns = np.append(self.turns, np.zeros(count, dtype=bool))
        self.run = np.append(self.run, runs)
        self.stop = np.append(self.stop, np.zeros(count, dtype=np.int64))
        self.moved = np.append(self.moved, np.zeros(2 * count, dtype=np.int64))
        self.is_new = np.append(self.is_new, np.ones(2 * count, dtype=bool))
        return rows

    def end_vehicles_at(self, rows: Indices) -> None:
        """Lets the vehicles of these segments go on to no other."""
        self.onward[rows] = -1
        self.turns[rows] = False
        self.clear(rows, "terminus", "skip", "passes", "max_dwell", "max_turnaround", "stop_passengers")
        self.forget_minimum_stop(rows)

    def forget_minimum_stop(self, rows: Indices) -> None:
        """Takes out the minimum time of the stop after these segments, and the marks of who gave it."""
        self.clear(rows, "dwell", "turnaround", "real_stop")
        for key in ("stated", "measured"):
            if key in self.segments.columns:
                for row in rows.tolist():
                    words = [word for word in self.segments[key][row].split() if word != "stop"]
                    self.put(key, row, " ".join(words))
