"""The cells that change in a train's column of a table, when it gets other times or calls."""

from itertools import groupby

from maxplan.files.grid_edit import NewCell, Position
from maxplan.formats.sheet.back.draft import Draft
from maxplan.formats.sheet.back.pairing import Pairing
from maxplan.formats.sheet.back.retiming import Habits, Retiming, Slot, renamed_ends
from maxplan.formats.sheet.back.table_shape import TableShape, columns_of
from maxplan.formats.sheet.headings import LabelledRow
from maxplan.formats.sheet.trains import SheetTrain, TimeEntry
from maxplan.formats.sheet.words import ARRIVAL, DEPARTURE, Meaning
from maxplan.timetable.train import Train
from maxplan.timetable.values import DAY, HOUR

_SWAPPED: dict[Meaning, Meaning] = {ARRIVAL: DEPARTURE, DEPARTURE: ARRIVAL}


class ColumnChange:
    """Makes the column of `old` that of `new`."""

    def __init__(
        self, draft: Draft, shape: TableShape, pairing: Pairing, old: SheetTrain, new: Train
    ) -> None:
        self._draft = draft
        self._shape = shape
        self._pairing = pairing
        self._old = old
        self._new = new
        self._old_indices = pairing.old_calls(old, new)
        rows = shape.table.rows[::-1] if old.is_backwards else shape.table.rows
        # The table's stations in the order in which the train runs, each with its rows.
        self._stations = [list(group) for _, group in groupby(rows, lambda row: row.station)]

    def cells(self) -> dict[Position, NewCell]:
        """Returns the cells that need a text, by their old position."""
        shape = self._shape
        habits = Habits(bool(shape.half_day_starts), shape.zero_is_no_stop)
        retiming = Retiming(self._draft, self._old, self._new, habits)
        old_places = [self._place_of(entries[0]) for entries in retiming.entries_by_call]
        places = self._new_places(old_places)
        cells: dict[Position, NewCell] = {}
        for call, old_index, place in zip(self._new.calls, self._old_indices, places):
            slots = self._slots(self._stations[place])
            cells |= retiming.cells_of_call(call, old_index, slots)
        return self._marks(old_places, places, cells) | self._headings() | cells

    def _place_of(self, entry: TimeEntry) -> int:
        row, _ = self._shape.position(entry.row, entry.column)
        for place, rows in enumerate(self._stations):
            if any(each.row == row for each in rows):
                return place
        raise self._draft.refusal((entry.row, entry.column), self._new.name, "its station is not clear here.")

    def _new_places(self, old_places: list[int]) -> list[int]:
        """Returns the index in `_stations` for each new call."""
        known = [None if index is None else old_places[index] for index in self._old_indices]
        places: list[int] = []
        for number, (call, place) in enumerate(zip(self._new.calls, known)):
            if place is None:
                start = places[-1] + 1 if places else 0
                end = next((later for later in known[number:] if later is not None), len(self._stations))
                key = self._pairing.station_key(call.station)
                fitting = [
                    index
                    for index in range(start, end)
                    if self._pairing.station_key(self._stations[index][0].station) == key
                ]
                if not fitting:
                    self._refuse_station(call.station, min(start, len(self._stations) - 1))
                place = fitting[0]
            places.append(place)
        return places

    def _refuse_station(self, station: str, place: int) -> None:
        position = self._shape.position(self._stations[place][0].row, self._shape.table.station_column)
        line = "column" if self._shape.view.is_turned else "row"
        raise self._draft.refusal(
            position, self._new.name, f"its table has no {line} for {station} here. Add one."
        )

    def _slots(self, rows: list[LabelledRow]) -> list[Slot]:
        """Returns the train's cells in these rows, with what each really holds."""
        assert self._old.place_in_table
        slots = []
        for row in rows:
            for column in self._old.place_in_table.columns:
                role = column.role or row.role
                if self._old.has_swapped_labels:
                    role = _SWAPPED.get(role, role)
                slots.append(Slot(self._shape.position(row.row, column.column), role))
        return slots

    def _marks(
        self, old_places: list[int], places: list[int], timed: dict[Position, NewCell]
    ) -> dict[Position, NewCell]:
        """Returns the marks for no stop: where a time goes, and where the train's way grows or shrinks."""
        old_cells = {(entry.row, entry.column) for entry in self._old.entries}
        if old_cells == timed.keys():
            return {}
        cells = {}
        marks = self._shape.marks
        for place, rows in enumerate(self._stations):
            is_on_the_way = places[0] < place < places[-1]
            was_on_the_way = old_places[0] < place < old_places[-1]
            mark = marks.on_the_way if is_on_the_way and place not in places else marks.off_the_way
            if place in places and not self._shape.zero_is_no_stop:
                mark = None
            for position, _ in self._slots(rows):
                is_old_mark = is_on_the_way != was_on_the_way and self._shape.is_mark(
                    self._draft.text(position)
                )
                if position in old_cells or (is_old_mark and place not in places):
                    cells[position] = NewCell(position, self._draft.text(mark) if mark else "", mark)
        return cells

    def _headings(self) -> dict[Position, NewCell]:
        """Returns the headings that change: the origin, the destination, and AM or PM."""
        shape = self._shape
        names = renamed_ends(self._old, self._new, self._old_indices)
        cells = {}
        for row in set(shape.own_rows) - shape.station_rows if names else ():
            for column in columns_of(self._old):
                if name := names.get(shape.text(row, column)):
                    cells[shape.position(row, column)] = NewCell(shape.position(row, column), name)
        return cells | self._half_day_heading()

    def _half_day_heading(self) -> dict[Position, NewCell]:
        """Returns the train's cell of AM or PM, if it moves into the other half of the day."""
        shape = self._shape
        column = columns_of(self._old)[0]
        topmost_time = self._new.end_ticks if self._old.is_backwards else self._new.start_ticks
        half = topmost_time % DAY // (12 * HOUR) * (12 * HOUR)
        if shape.half_day_starts.get(column, half) == half:
            return {}
        if shape.half_day_row is None or shape.half_day_row not in shape.own_rows:
            reason = "it would run in the other half of the day than its heading of AM or PM says."
            raise self._draft.refusal(shape.position(shape.table.top, column), self._new.name, reason)
        position = shape.position(shape.half_day_row, column)
        return {
            position: NewCell(position, self._draft.text(position).translate(str.maketrans("apAP", "paPA")))
        }
