"""The rows of stop_times.txt that give a train its calls, made from the rows of the train that it was."""

from collections.abc import Sequence
from contextlib import suppress
from difflib import SequenceMatcher
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from maxplan.derive.trips import ImportLog
from maxplan.formats.back.request import CannotHold
from maxplan.formats.fields import integer
from maxplan.formats.gtfs import stop_times
from maxplan.formats.gtfs.back.platforms import Platforms
from maxplan.formats.gtfs.back.tables import Row, TableText
from maxplan.formats.gtfs.back.times import ARRIVAL, DEPARTURE, TimeCells
from maxplan.timetable.train import Call, Train

_SEQUENCE = "stop_sequence"
_DISTANCE = "shape_dist_traveled"
_ALL_BUT_TIMES = attrgetter("station_id", "picks_up", "sets_down", "platform")


class NewCalls(NamedTuple):
    rows: list[Row]  # one for each call
    origins: list[Row | None]  # the row that each was made from
    keeps_shape: bool  # it starts and ends on the old train's way
    keeps_start: bool
    keeps_end: bool


class CallRows:
    """Reads and makes rows of stop_times.txt."""

    def __init__(self, table: TableText, platforms: Platforms) -> None:
        self.table = table
        self.times = TimeCells(table)
        self._platforms = platforms
        self._sequences: dict[str, int] = {}  # by cell

    def sequence_of(self, row: Row) -> int:
        column = self.table.columns[_SEQUENCE]
        cell = row.cells[column] if column < len(row.cells) else ""
        if cell not in self._sequences:
            self._sequences[cell] = integer(row[_SEQUENCE], _SEQUENCE, row.place)
        return self._sequences[cell]

    def in_sequence(self, rows: list[Row]) -> list[Row]:
        """Returns a trip's rows in running order, without those that only repeat another."""
        column = self.table.columns[_SEQUENCE]
        with suppress(
            KeyError, IndexError
        ):  # nearly all trips are in order, and have only cells that are known
            sequences = [self._sequences[row.cells[column]] for row in rows]
            if sequences == sorted(set(sequences)):
                return rows
        by_sequence = {self.sequence_of(row): row for row in reversed(rows)}
        return [by_sequence[sequence] for sequence in sorted(by_sequence)]

    def as_read(self, row: Row) -> stop_times.Call:
        """Returns what the reader makes of a row."""
        return stop_times.Call(
            sequence=self.sequence_of(row),
            line=row.place.line,
            stop=row["stop_id"],
            arrives=self.times.read(row, ARRIVAL),
            departs=self.times.read(row, DEPARTURE),
            no_pickup=row["pickup_type"] == "1",
            no_drop_off=row["drop_off_type"] == "1",
            distance=row[_DISTANCE],
        )

    def for_train(self, new: Train, old: Train | None, old_rows: list[Row]) -> NewCalls:
        """Returns the rows of a train. `old_rows` are those of the train that it was, or is to be like."""
        old_calls = old.calls if old else ()
        if len(old_rows) != len(old_calls):
            raise CannotHold(f"{old_rows[0].place}: train {new.name} has stops that are served on demand.")
        if list(map(_ALL_BUT_TIMES, old_calls)) == list(map(_ALL_BUT_TIMES, new.calls)):
            rows = [Row(self.table, row.number, row.cells.copy()) for row in old_rows]
            calls = NewCalls(rows, list(old_rows), keeps_shape=True, keeps_start=True, keeps_end=True)
        else:
            calls = self._with_other_calls(new, old_calls, old_rows)
        self._set_times(calls, new)
        return calls

    def _with_other_calls(self, new: Train, old_calls: Sequence[Call], old_rows: list[Row]) -> NewCalls:
        """Returns the rows of a train whose stops differ from the old one's. They still have the old times."""
        places = _old_places([call.station_id for call in old_calls], [call.station_id for call in new.calls])
        origins = [None if place is None else old_rows[place] for place in places]
        rows = []
        for at, (call, place) in enumerate(zip(new.calls, places)):
            row = self._new_row(old_rows, origins[:at]) if place is None else old_rows[place].copy()
            if place is None or call.platform not in ("", old_calls[place].platform):
                row["stop_id"] = self._platforms.stop_for(new, at)
            if at < len(places) - 1:
                _set_allowed(row, "pickup_type", call.picks_up)
            if at > 0:
                _set_allowed(row, "drop_off_type", call.sets_down)
            rows.append(row)
        calls = NewCalls(
            rows,
            origins,
            keeps_shape=places[0] is not None and places[-1] is not None,
            keeps_start=places[0] == 0,
            keeps_end=places[-1] == len(old_rows) - 1,
        )
        self._number(calls)
        _fit_to_ends(calls, new)
        return calls

    def _new_row(self, old_rows: list[Row], earlier: list[Row | None]) -> Row:
        """Returns a row for a new call. It has the cells that all of the trip's rows share, and the headsign so far."""
        if not old_rows:
            return self.table.blank_row()
        row = next(filter(None, reversed(earlier)), old_rows[0]).copy()
        for key in list(self.table.columns):
            if key != "stop_headsign" and len({other[key] for other in old_rows}) > 1:
                row[key] = ""
        return row

    def _number(self, calls: NewCalls) -> None:
        """Gives each new call a stop_sequence. The later ones keep theirs if there is room."""
        latest = 0
        for at, (row, origin) in enumerate(zip(calls.rows, calls.origins)):
            wanted = self.sequence_of(origin) if origin else 1
            latest = max(wanted, latest + 1) if at else wanted
            if origin is None or latest != wanted:
                row[_SEQUENCE] = str(latest)

    def _set_times(self, calls: NewCalls, train: Train) -> None:
        rows = calls.rows
        arrivals = [call.arrival_ticks or 0 for call in train.calls]
        departures = [call.departure_ticks or 0 for call in train.calls]
        # A timetable does not know how long a train stands at its two ends, so that stays as it was.
        arrivals[0] = max(departures[0] - (self.times.dwell(rows[0]) if calls.keeps_start else 0), 0)
        departures[-1] = arrivals[-1] + (self.times.dwell(rows[-1]) if calls.keeps_end else 0)
        if self.times.are_usual(rows, ARRIVAL) and self.times.are_usual(rows, DEPARTURE):
            self.times.write_usual(rows, ARRIVAL, arrivals)
            self.times.write_usual(rows, DEPARTURE, departures)
        else:
            self._set_each_time(calls, arrivals, departures)

    def _set_each_time(self, calls: NewCalls, arrivals: list[int], departures: list[int]) -> None:
        """Writes times into cells of any kind. Blanks stay wherever the reader would fill them in with just these."""
        rows = calls.rows
        blanks = []
        for at, (row, arrives, departs) in enumerate(zip(rows, arrivals, departures)):
            has_arrival = self.times.read(row, ARRIVAL) is not None
            has_departure = self.times.read(row, DEPARTURE) is not None
            if not has_arrival and not has_departure and calls.origins[at] and 0 < at < len(rows) - 1:
                blanks.append(at)
                continue
            one_will_do = arrives == departs and has_arrival != has_departure
            if has_arrival or not one_will_do:
                self.times.write(row, ARRIVAL, arrives)
            if has_departure or not one_will_do:
                self.times.write(row, DEPARTURE, departs)
            if calls.origins[at] is None and "timepoint" in self.table.columns:
                row["timepoint"] = "1"
        for at in self._blanks_to_fill(rows, blanks, arrivals, departures):
            self.times.write(rows[at], ARRIVAL, arrivals[at])
            self.times.write(rows[at], DEPARTURE, departures[at])
            if "timepoint" in self.table.columns:
                rows[at]["timepoint"] = "0"

    def _blanks_to_fill(
        self, rows: list[Row], blanks: list[int], arrivals: list[int], departures: list[int]
    ) -> list[int]:
        """Returns the blank calls between any two timepoints between which the reader would guess other times."""
        if not blanks:
            return []
        guessed = stop_times.leg_times(list(map(self.as_read, rows)), "", self.table.label, ImportLog())
        to_fill = []
        for _, numbered in groupby(enumerate(blanks), key=lambda pair: pair[1] - pair[0]):
            gap = [at for _, at in numbered]
            if any(guessed[2 * at - 1 : 2 * at + 1] != [arrivals[at], departures[at]] for at in gap):
                to_fill += gap
        return to_fill


def _old_places(old: list[str], new: list[str]) -> list[int | None]:
    """Returns, for each of the new stations, its place among the old ones; None if it has none."""
    if old == new:
        return list(range(len(new)))
    places: list[int | None] = [None] * len(new)
    for match in SequenceMatcher(None, old, new, autojunk=False).get_matching_blocks():
        places[match.b : match.b + match.size] = range(match.a, match.a + match.size)
    return places


def _set_allowed(row: Row, key: str, is_allowed: bool) -> None:
    """Says whether passengers may board or alight. A stop on request stays one."""
    if (row[key] != "1") != is_allowed:
        row[key] = "0" if is_allowed else "1"


def _fit_to_ends(calls: NewCalls, train: Train) -> None:
    """Takes out what is true only of the old train's way: its distances, and its destination."""
    for row in () if calls.keeps_shape else calls.rows:
        row[_DISTANCE] = ""
    for row in () if calls.keeps_end else calls.rows:
        if row["stop_headsign"]:
            row["stop_headsign"] = train.calls[-1].station
